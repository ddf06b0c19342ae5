"""Reach someone's code: a factory, a loop, a process or a log."""

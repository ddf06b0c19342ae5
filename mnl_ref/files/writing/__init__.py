"""Logs, results and figures, written whole or not at all by `output.py`."""

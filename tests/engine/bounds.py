"""Bounds of many shapes. Most are not confidence bounds at all: the engine may assume nothing of them."""

import math

import mnl_ref as m


def paper(mean, offered, epochs, n, constant=48):
    width = constant * math.log(math.sqrt(n) * epochs + 1) / offered
    return mean + math.sqrt(mean * width) + width


def capped(mean, offered, epochs, n):
    return min(1, m.upper_bound(mean, offered, m.confidence_scale(n, epochs, constant=1)))


def wavy(mean, offered, epochs, n):
    """Not monotone in any argument."""
    return abs(math.sin(7 * mean + offered) + math.cos(epochs / n)) / 2


def falling(mean, offered, epochs, n):
    """Falls with the mean and with time, and rises with Tᵢ."""
    return (1 + offered / epochs) / (2 + mean + math.log(epochs))


def rational(mean, offered, epochs, n):
    """Different counts often give values that are equal on paper, and not as floats."""
    return mean + 3 / offered


def stepped(mean, offered, epochs, n):
    """Few values, with 0 among them, so that products and whole sets tie."""
    return (int(4 * mean) + epochs // 7 + offered // 3) % 5 / 4


def leaping(mean, offered, epochs, n):
    """From 1e-6 to 1e6, and back."""
    return 10 ** (6 * math.sin(offered + epochs / 3)) + mean / 1e6


SHAPES = [paper, capped, wavy, falling, rational, stepped, leaping]

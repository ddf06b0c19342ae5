"""Measure a bound against the band of `Regret_in_the_band`, which runs from the KL bound up to formula (10)."""

import math
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from mnl_ref import confidence_scale, kl_bound
from mnl_ref.engine.own.bound import Bound, checked_value

# The grid. Each list ends in three powers of ten, between which growth is measured.
DECADES = np.logspace(0, 9, 10).tolist()
AXES = {
    "mean": [0, 1e-8, 1e-6, 1e-4, 0.01, 0.1, 0.5, 0.99, 1, 10, 100, 1000],
    "offered": DECADES,
    "epochs": DECADES,
    "n_products": DECADES[:7],
}
LARGEST = {axis: round(sizes[-1]) for axis, sizes in AXES.items()}
DRAWS = 100_000  # the random points beside the grid
# The lower edge is taken at this share of log(N ℓ²), so that rounding does not put the KL bound below itself.
LENIENCE = 0.999999
# The range can grow along any of the axes at once. A product of two logarithms shows only when both of them grow.
DIRECTIONS = [axes for count in (1, 2, 3, 4) for axes in combinations(AXES, count)]
GROWTH = 1e-4  # a smaller relative change does not count as growth


class Point(NamedTuple):
    """The four arguments of a bound, and how it stands to the band there."""

    mean: float
    offered: float
    epochs: float
    n_products: float
    value: float  # what the bound gave
    lower_edge: float  # the KL bound
    scale: float  # what must stand for 48 log(√N ℓ + 1) if formula (10) is to reach the value
    constant: float  # what must stand for the 48 alone


def measure(bound: Bound, mean: float, offered: float, epochs: float, n_products: float) -> Point:
    """Place the bound in the band, at the nearest counts that a run could have: Tᵢ ≤ ℓ, and a whole number of sales."""
    offered = min(offered, epochs)
    mean = round(mean * offered) / offered
    value = checked_value(bound, mean, offered, epochs, n_products)
    lower_edge = min(1, kl_bound(mean, offered, LENIENCE * math.log(n_products * epochs**2)))
    # Solve margin = √(mean · w) + w for the width w of (10).
    margin = max(value - mean, 0)
    scale = offered * (math.sqrt(mean + 4 * margin) - math.sqrt(mean)) ** 2 / 4
    constant = scale / confidence_scale(n_products, epochs, 1)
    return Point(mean, offered, epochs, n_products, value, lower_edge, scale, constant)


def on_the_grid(bound: Bound) -> list[Point]:
    """Measure the bound on the grid. Many of its points come to the same counts, and are listed once."""
    return list(dict.fromkeys(measure(bound, *point) for point in product(*AXES.values())))


def at_random(bound: Bound) -> list[Point]:
    """Measure the bound at random points, which are the same in every call.

    The random counts are spread evenly over their orders of magnitude. Nine in ten of the random means are below 1.
    They crowd near 0 and 1, where the band is narrowest.
    """
    rng = np.random.default_rng(0)
    most = [LARGEST["offered"], LARGEST["epochs"], LARGEST["n_products"]]
    counts = np.power(most, rng.random((DRAWS, 3))).round()
    means = rng.beta(0.3, 0.3, DRAWS) + rng.poisson(0.1, DRAWS)
    return [measure(bound, *point) for point in np.column_stack([means, counts]).tolist()]


def outgrown(grid: list[Point], axes: tuple[str, ...]) -> list[Point]:
    """The points that need the largest constant at the last three sizes along these axes, or none if it settles.

    A constant may also rise towards a limit, as it does for a bound with log(N ℓ). The scale then goes up by equal
    steps with each power of ten, as a logarithm does. So we count it as growth only if those steps grow too.
    """
    by_size = [
        [point for point in grid if all(getattr(point, axis) == AXES[axis][size] for axis in axes)]
        for size in (-3, -2, -1)
    ]
    widest = [max(same_size, key=lambda point: point.constant) for same_size in by_size]
    constant_rises = widest[2].constant > (1 + GROWTH) * widest[1].constant
    low, middle, high = (max(point.scale for point in same_size) for same_size in by_size)
    steps_grow = high - middle > middle - low + GROWTH * high
    return widest if constant_rises and steps_grow else []

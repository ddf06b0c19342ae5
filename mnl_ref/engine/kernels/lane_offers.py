"""Algorithm 1's offer on a few products, for several runs in step. Ranks come from counting comparisons.

Tables have one row for each product and one column for each lane, and a spare row of zeros.
"""

from typing import Any

from mnl_ref.engine.compiling.jit import inline
from mnl_ref.engine.compiling.vector import (
    any_lane,
    as_floats,
    as_singles,
    bits_of,
    filled,
    load,
    sqrt,
    store,
    tally,
    where,
    widened,
)
from mnl_ref.engine.kernels.layout import Setup
from mnl_ref.inputs import Array
from mnl_ref.optimize import ROUNDING

CLEAR = 1 - 1e-6  # a ratio of two bounds that single precision, which errs by under 3e-7, cannot turn round


@inline
def _bound(count: Any, sold: Any, scale: float) -> Any:
    """Equation (10)."""
    return where(count > 0.0, (sold + sqrt(sold * scale) + scale) / count, 1.0)


@inline
def _sold(passed: Array, i: int) -> Any:
    return as_floats(bits_of(load(passed, i)) - bits_of(load(passed, i + 1)))


@inline
def clear_winners(
    counts: Array, passed: Array, scale: float, max_size: int, rough: Array, offered: Array
) -> bool:
    """Offer the highest bounds, found in single precision. False if that is too coarse to be sure of them."""
    for i in range(len(counts)):
        store(rough, i, _bound(as_singles(load(counts, i)), as_singles(_sold(passed, i)), scale))
    size = as_singles(filled(0.0))
    ones = as_singles(filled(1.0))
    for i in range(0, len(counts), 2):
        # A rank here also counts the product itself, and any that is not clearly below it.
        first_level = load(rough, i) * CLEAR
        second_level = load(rough, i + 1) * CLEAR
        first_rank = second_rank = bits_of(as_singles(filled(0.0)))
        for j in range(0, len(rough), 2):
            one = load(rough, j)
            other = load(rough, j + 1)
            first_rank = tally(tally(first_rank, one > first_level), other > first_level)
            second_rank = tally(tally(second_rank, one > second_level), other > second_level)
        first = where(as_singles(first_rank) < max_size + 1, ones, 0.0)
        second = where((as_singles(second_rank) < max_size + 1) & (load(rough, i + 1) > 0.0), ones, 0.0)
        store(offered, i, widened(first))
        store(offered, i + 1, widened(second))
        size = size + first + second
    return not any_lane(size < max_size)


@inline
def _heaviest(weights: Array, max_size: int, offered: Array) -> None:
    """Set `offered` to 1 for the largest positive weights, and else 0. Lower product numbers win ties."""
    for i in range(len(weights)):
        weight = load(weights, i)
        rank = bits_of(filled(0.0))
        for j in range(i):
            rank = tally(rank, load(weights, j) >= weight)
        for j in range(i + 1, len(weights)):
            rank = tally(rank, load(weights, j) > weight)
        store(offered, i, where((as_floats(rank) < max_size) & (weight > 0.0), filled(1.0), 0.0))


@inline
def _optimistic_revenue(bounds: Array, revenues: Array, offered: Array) -> Any:
    """Equation (13)."""
    earned = filled(0.0)
    total = filled(1.0)
    for i in range(len(bounds)):
        weight = load(bounds, i) * load(offered, i)
        earned = earned + weight * revenues[i]
        total = total + weight
    return earned / total


@inline
def optimise(
    setup: Setup,
    counts: Array,
    passed: Array,
    scale: float,
    bounds: Array,
    weights: Array,
    offered: Array,
) -> None:
    """The fixed-point loop of `best_assortment`, started from the last offer."""
    revenues = setup.revenues
    max_size = setup.max_size
    for i in range(len(counts)):
        store(bounds, i, _bound(load(counts, i), _sold(passed, i), scale))
    if setup.equal:  # then revenue rises with the sum of the bounds
        _heaviest(bounds, max_size, offered)
        return
    level = _optimistic_revenue(bounds, revenues, offered) * (1 + ROUNDING)
    while True:
        for i in range(len(bounds)):
            store(weights, i, load(bounds, i) * (filled(revenues[i]) - level))
        _heaviest(weights, max_size, offered)
        earned = _optimistic_revenue(bounds, revenues, offered)
        if not any_lane(earned > level):
            return
        level = where(earned > level, earned * (1 + ROUNDING), level)  # a settled lane keeps its offer

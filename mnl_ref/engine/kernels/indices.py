"""What each policy puts in place of the attractions, for WIDTH products at a time.

`terms` has a column for each product. A product never offered has the mean 1 and zeros below it.
"""

import math
from typing import Any

import numpy as np

from mnl_ref.engine.compiling import WIDTH
from mnl_ref.engine.compiling.checking import AFTER, BEFORE
from mnl_ref.engine.compiling.jit import borrowing, inline
from mnl_ref.engine.compiling.own_rule import borrowed, call_at
from mnl_ref.engine.compiling.vector import (
    any_lane,
    as_floats,
    bits_of,
    filled,
    from_bits,
    lane_bits,
    larger,
    load,
    smaller,
    sqrt,
    store,
    where,
)
from mnl_ref.engine.kernels.layout import Setup, Workspace
from mnl_ref.engine.own.rule import Seen, rounded
from mnl_ref.inputs import Array

# The rows of `terms`: v̄, the factor of √scale, and 1/Tᵢ.
MEAN, ROOT, INVERSE = range(3)
MOST_STEPS = 40  # of Halley's method
MAX_COMPILED_VALUE = 1e9  # of a user's rule; above this, rounding would decide the offers
_rounded = inline(rounded)


@inline
def vectors(count: int) -> int:
    """How many vectors hold this many numbers."""
    return (count + WIDTH - 1) // WIDTH


@inline
def confidence_bounds(terms: Array, count: int, scale: float, bounds: Array) -> None:
    """Equation (10) or (45)."""
    root = math.sqrt(scale)
    for k in range(vectors(count)):
        store(bounds, k, load(terms[MEAN], k) + load(terms[ROOT], k) * root + load(terms[INVERSE], k) * scale)


@inline
def rule_values(
    setup: Setup, space: Workspace, seen: Seen, rng: np.random.Generator, rule: int, referee: int, epoch: int
) -> bool:
    """Ask the user's rule, whose address is `rule`. False if the run must be left to the plain loop.

    Unless `referee` is 0, it is the address of the `Referee` who compares this call with Python's.
    """
    means = borrowed(seen.means)
    offered = borrowed(seen.offered)
    revenues = borrowed(seen.revenues)
    values = borrowed(space.indices)
    n = len(means)
    for i in range(n):  # the rule may have written over these
        means[i] = space.sold[i] / max(space.counts[i], 1.0)
        offered[i] = space.counts[i]
        revenues[i] = setup.revenues[i]
    now = Seen(
        means,
        offered,
        epoch,
        seen.horizon,
        seen.max_size,
        revenues,
        borrowed(rng),
        borrowed(seen.memory),
    )
    if referee and not call_at(referee, epoch, BEFORE):
        return False
    usable = bool(call_at(rule, now, values) and (not referee or call_at(referee, epoch, AFTER)))
    for k in range(vectors(n)):
        found = load(values, k)
        usable &= lane_bits((found >= 0.0) & (filled(MAX_COMPILED_VALUE) >= found)) == 2**WIDTH - 1
        store(values, k, _rounded(found))
    return usable


@inline
def _log_ratio(above: Any, below: Any) -> Any:
    """log(above / below). Take out a power of two, and sum the series of 2 artanh z for the rest."""
    power = (bits_of(above) - bits_of(below) + np.uint64(2047 << 51)) >> np.uint64(52)  # biased by 1023
    above = from_bits(bits_of(above) - (power << np.uint64(52)) + np.uint64(1023 << 52))
    z = (above - below) / (above + below)
    z2 = z * z
    z4 = z2 * z2
    even = ((((z4 * (2 / 21) + 2 / 17) * z4 + 2 / 13) * z4 + 2 / 9) * z4 + 2 / 5) * z4 + 2.0
    odd = (((z4 * (2 / 19) + 2 / 15) * z4 + 2 / 11) * z4 + 2 / 7) * z4 + 2 / 3
    return (even + odd * z2) * z + (as_floats(power) - 1023.0) * math.log(2)


@borrowing
def kl_bounds(terms: Array, count: int, level: float, bounds: Array) -> None:
    """min(1, `kl_bound`), by Halley's method from the root's series in √budget.

    The start is not the last root, so that products with equal counts tie exactly, as in the plain loop.
    """
    for k in range(vectors(count)):
        mean = load(terms[MEAN], k)
        budget = load(terms[INVERSE], k) * level
        series = mean + sqrt(budget * mean * (mean + 1.0) * 2.0) + budget * (mean * (4 / 3) + 2 / 3)
        bound = smaller(series, 1.0)
        searching = (mean < 1.0) & (budget > 0.0)
        for _ in range(MOST_STEPS):
            own = _log_ratio(larger(mean, 1e-200), bound)
            shared = _log_ratio(mean + 1.0, bound + 1.0)
            excess = mean * own - (mean + 1.0) * shared - budget
            distance = bound - mean
            variance = bound * (bound + 1.0)
            bend = (variance - (bound * 2.0 + 1.0) * distance) * 0.5
            step = excess * variance * distance / (distance * distance - excess * bend)
            searching = searching & ((bound < 1.0) | (excess > 0.0))
            bound = where(searching, smaller(bound - step, 1.0), bound)
            # After a smaller step than this, the next would be lost in rounding.
            searching = searching & (step * step > distance * distance * 1e-11)
            if not any_lane(searching):
                break
        store(bounds, k, bound)


@inline
def posterior_draws(counts: Array, sold: Array, rng: np.random.Generator, draws: Array) -> None:
    """Thompson sampling's 1/θ − 1, for θ ~ Beta(1 + counts, 1 + sold)."""
    for i in range(len(counts)):
        draws[i] = 1 / rng.beta(1 + counts[i], 1 + sold[i]) - 1

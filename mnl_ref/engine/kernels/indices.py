"""What each policy puts in place of the attractions, for WIDTH products at a time.

`terms` has a column for each product. A product never offered has the mean 1 and zeros below it.
"""

import math
from typing import Any

import numpy as np
from numba.np.random._constants import ki_double, wi_double

from mnl_ref.engine.compiling import WIDTH
from mnl_ref.engine.compiling.jit import borrowing, inline
from mnl_ref.engine.compiling.own_bound import MAX_COMPILED_BOUND, call_at
from mnl_ref.engine.compiling.vector import (
    any_lane,
    as_floats,
    bits_of,
    from_bits,
    larger,
    load,
    smaller,
    sqrt,
    store,
    where,
)
from mnl_ref.engine.kernels.stream import State, advance, uniform
from mnl_ref.engine.own.bound import rounded
from mnl_ref.inputs import Array

# The rows of `terms`: v̄, the factor of √scale, and 1/Tᵢ. Thompson sampling keeps two `_steepness` in the last two.
MEAN, ROOT, INVERSE = range(3)
MOST_STEPS = 40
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


@borrowing
def own_bounds(address: int, counts: Array, sold: Array, epochs: int, bounds: Array) -> bool:
    """A user's bound, computed afresh for every product. False if a value must be left to the plain loop."""
    n = len(counts)
    call_at(address, counts, sold, bounds, n, epochs, n)
    in_range = True
    for i in range(n):
        in_range &= (bounds[i] >= 0) & (bounds[i] <= MAX_COMPILED_BOUND)
        bounds[i] = _rounded(bounds[i])
    return in_range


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
def steepness(shape: float) -> float:
    """The constant c of Marsaglia and Tsang's method for a gamma variable."""
    return 1 / math.sqrt(9 * (shape - 1 / 3))


@inline
def _usual_gamma(state: State, shape: float, steep: float) -> tuple[float, bool, State]:
    """NumPy's gamma variable of a shape above 1, and whether it is certain that NumPy takes its first try."""
    bits, state = advance(state)
    layer = bits & np.uint64(255)
    size = (bits >> np.uint64(9)) & np.uint64(2**52 - 1)
    normal = (
        float(np.int64(size)) * wi_double[layer] * float(1 - np.int64((bits >> np.uint64(7)) & np.uint64(2)))
    )
    bits, state = advance(state)
    shift = steep * normal
    middle = shape - 1 / 3
    # While |shift| < 1/2, the chance of acceptance is at least 1 − (normal · shift)² / 6.
    accepted = uniform(bits) < 1 - (normal * shift) ** 2 * (1 / 6) - middle * 1e-14
    root = 1 + shift
    return middle * (root * root * root), (size < ki_double[layer]) & (shift * shift < 0.25) & accepted, state


@inline
def posterior_draws(
    counts: Array, sold: Array, terms: Array, rng: np.random.Generator, words: Array, draws: Array
) -> None:
    """1/θ − 1 for θ = rng.beta(1 + counts, 1 + sold). `words` is the generator's own state.

    Nearly every draw takes four words and no logarithm. For any other, the generator is left to do it.
    """
    state = words[0], words[1], words[2], words[3]
    for i in range(len(counts)):
        first, sure, after = _usual_gamma(state, 1 + counts[i], terms[ROOT, i])
        second, also_sure, after = _usual_gamma(after, 1 + sold[i], terms[INVERSE, i])
        if sure & also_sure & (sold[i] > 0):
            theta = first / (first + second)
            state = after
        else:
            words[0], words[1], words[2], words[3] = state
            theta = rng.beta(1 + counts[i], 1 + sold[i])
            state = words[0], words[1], words[2], words[3]
        draws[i] = 1 / theta - 1
    words[0], words[1], words[2], words[3] = state

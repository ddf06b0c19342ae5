"""Find the heaviest few of many weights, compiled. Hints and floors change the time taken, never the answer."""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from mnl_ref.engine.compiling import WIDTH
from mnl_ref.engine.compiling.jit import borrowing, inline
from mnl_ref.engine.compiling.vector import lane_bits, larger, load, ones_in, store
from mnl_ref.engine.kernels.indices import vectors
from mnl_ref.inputs import Array

SPARSE = 24  # products for each that is wanted, from which it pays to deal them into heaps
BLOCK = 7 * WIDTH  # values whose bits fit one signed word
FEW = 16  # values, which are as quickly sorted out as narrowed down


@inline
def count_above(values: Array, size: int, level: float) -> int:
    """How many of the first `size` values exceed the level."""
    whole = size // WIDTH
    count: int = ones_in(lane_bits(load(values, whole) > level) & ((1 << size % WIDTH) - 1))
    for k in range(whole):
        count += ones_in(lane_bits(load(values, k) > level))
    return count


@inline
def just_under(weight: float) -> float:
    """The float before a positive one."""
    return min(weight * (1 - 2.0**-53), weight - 5e-324)


@inline
def _between(values: Array, size: int, word: int, low: float, high: float) -> int:
    """One bit for each of BLOCK values, set if it is above `low` and at most `high`."""
    bits = 0
    for k in range(min(BLOCK // WIDTH, vectors(size - BLOCK * word))):
        some = load(values, word * (BLOCK // WIDTH) + k)
        bits |= (lane_bits(some > low) & ~lane_bits(some > high)) << (k * WIDTH)
    return bits & ((1 << min(size - BLOCK * word, BLOCK)) - 1)


@inline
def _some_between(values: Array, size: int, low: float, high: float, into: Array, most: int) -> int:
    """Copy such values, until there are `most`, and return how many."""
    kept = 0
    for word in range((size + BLOCK - 1) // BLOCK):
        bits = _between(values, size, word, low, high)
        while bits and kept < most:
            into[np.uint64(kept)] = values[np.uint64(BLOCK * word + trailing_zeros(bits))]
            bits = bits & (bits - 1)
            kept += 1
        if kept == most:
            break
    return kept


@borrowing
def kth_largest(values: Array, size: int, k: int, hint: Array, window: Array) -> float:
    """The k-th largest value, or 0 if that is more, narrowed down by counting.

    `hint` holds the last answer, and how far it had moved. The answer stays above `low` and at most `high`.
    """
    low = 0.0
    high = np.inf
    above_low = count_above(values, size, 0.0)
    above_high = 0
    found = -1.0
    if above_low < k:
        return 0.0
    probe = hint[0] + hint[1]
    step = 2 * hint[1]
    turn = 0
    while above_low - above_high > FEW and found < 0:
        guessing = turn < 6 and low < probe < high
        turn += 1
        if not guessing:  # try a value itself, which gets through a crowd of ties
            _some_between(values, size, low, high, window, 3)
            probe = max(min(window[0], window[1]), min(max(window[0], window[1]), window[2]))
        count = count_above(values, size, probe)
        if count >= k:
            low = probe
            above_low = count
            probe = probe + step
        elif guessing:
            high = probe
            above_high = count
            probe = probe - step
        else:
            high = just_under(probe)
            above_high = count_above(values, size, just_under(probe))
            found = probe if above_high >= k else found
        step *= 4
    if found < 0:  # of the few that are left, it is the smallest that has fewer than k above it
        few = _some_between(values, size, low, high, window, FEW)
        found = high
        for i in range(few):
            found = min(found, window[i] if above_high + count_above(window, few, window[i]) < k else high)
    hint[1] = (hint[1] + abs(found - hint[0])) / 2 + found * 1e-12
    hint[0] = found
    return found


@borrowing
def list_from(weights: Array, count: int, floor: float, ties: int, places: Array) -> int:
    """List the places whose weight is above the floor, and the first `ties` at it. Returns how many."""
    listed = 0
    for word in range((count + BLOCK - 1) // BLOCK):
        bits = _between(weights, count, word, floor, np.inf)
        tying = _between(weights, count, word, just_under(floor), floor) if ties else 0
        while tying and ties:
            bits = bits | (tying & -tying)
            tying = tying & (tying - 1)
            ties -= 1
        while bits:
            places[np.uint64(listed)] = BLOCK * word + trailing_zeros(bits)
            bits = bits & (bits - 1)
            listed += 1
    return listed


@borrowing
def floor_under(weights: Array, count: int, limit: int, values: Array, hint: Array, window: Array) -> float:
    """0, or a weight that `limit` products reach, and as a rule few more.

    Deal the products into about 2 · limit heaps. The heaviest of each of the `limit` best heaps will do.
    """
    heaps = vectors(2 * limit)
    whole = count // WIDTH
    if count < SPARSE * limit:
        return kth_largest(weights, count, limit, hint, window)
    for heap in range(heaps):
        most = load(weights, heap)
        for k in range(heap + heaps, whole, heaps):
            most = larger(most, load(weights, k))
        store(values, heap, most)
    return kth_largest(values, heaps * WIDTH, limit, hint, window)

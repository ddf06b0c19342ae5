"""The best assortment for one run, compiled: `best_assortment` over the products on the shelf."""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from mnl_ref.engine.indices import vectors
from mnl_ref.engine.jit import borrowing, inline
from mnl_ref.engine.layout import WIDTH, Problem, Workspace
from mnl_ref.engine.network import NOT_UNIMODULAR, Tableau, heaviest_vertex
from mnl_ref.engine.vector import as_floats, bits_of, filled, lane_bits, larger, load, store, tally
from mnl_ref.inputs import Array
from mnl_ref.optimize import ROUNDING

MOST_RANKED = 32  # products, up to which it is quickest to compare every pair


@borrowing
def _kth_largest(values: Array, spare: Array, size: int, k: int) -> float:
    """Quickselect, with no branch that depends on one value. Overwrites both arrays."""
    while True:
        a, b, c = values[0], values[size // 2], values[size - 1]
        pivot: float = max(min(a, b), min(max(a, b), c))
        above = below = 0
        for i in range(size):
            above += values[i] > pivot
            below += values[i] < pivot
        if above < k <= size - below:
            return pivot
        kept = np.uint64(0)
        if k <= above:
            for i in range(size):
                spare[kept] = values[i]
                kept += np.uint64(values[i] > pivot)
            size = above
        else:
            for i in range(size):
                spare[kept] = values[i]
                kept += np.uint64(values[i] < pivot)
            size, k = below, k - (size - below)
        values, spare = spare, values


@borrowing
def _keep_top(space: Workspace, size: int, limit: int) -> int:
    """Move the `limit` heaviest of the shortlist to its start, in order. Returns their count."""
    if size <= limit or limit == 0:
        return min(size, limit)
    weights, shortlist = space.weights, space.shortlist
    for k in range(size):
        space.values[k] = weights[np.uint64(shortlist[k])]
    cutoff = _kth_largest(space.values, space.spare, size, limit)
    ties = limit
    for k in range(size):
        ties -= weights[np.uint64(shortlist[k])] > cutoff
    kept = np.uint64(0)
    for k in range(size):
        product = np.uint64(shortlist[k])
        tied = weights[product] == cutoff
        shortlist[kept] = product
        kept += np.uint64((weights[product] > cutoff) | (tied & (ties > 0)))
        ties -= tied
    return limit


@borrowing
def list_from(weights: Array, count: int, floor: float, ties: int, places: Array) -> int:
    """List the places whose weight is above the floor, and at least the first `ties` at it. Returns how many."""
    listed, bar = 0, np.nextafter(floor, -np.inf) if ties else floor
    for k in range(vectors(count)):
        above = lane_bits(load(weights, k) > bar)
        while above:
            place = places[np.uint64(listed)] = k * WIDTH + trailing_zeros(above)
            above, listed, ties = above & (above - 1), listed + 1, ties - (weights[np.uint64(place)] == floor)
            bar = bar if ties > 0 else floor
    while listed and places[listed - 1] >= count:
        listed -= 1
    return listed


@borrowing
def floor_under(weights: Array, count: int, limit: int, values: Array, spare: Array) -> float:
    """0, or a weight that `limit` products reach, and as a rule few more.

    Deal the products into about 2 · limit heaps. The heaviest of each of the `limit` best heaps will do.
    """
    heaps, whole = vectors(2 * limit), count // WIDTH
    if not 0 < 2 * heaps <= whole:
        return 0.0
    for heap in range(heaps):
        most = load(weights, heap)
        for k in range(heap + heaps, whole, heaps):
            most = larger(most, load(weights, k))
        store(values, heap, most)
    return max(_kth_largest(values, spare, heaps * WIDTH, limit), 0.0)


@inline
def _by_ranks(weights: Array, count: int, limit: int, offer: Array) -> int:
    """Offer each product of positive weight that fewer than `limit` outweigh. With a tie, that may be too many."""
    chosen = 0
    for k in range(vectors(count)):
        own, ranks = load(weights, k), bits_of(filled(0.0))
        for other in range(count):
            ranks = tally(ranks, own < weights[other])
        chosen |= lane_bits((as_floats(ranks) < limit) & (own > 0.0)) << (k * WIDTH)
    chosen &= (1 << count) - 1
    size = 0
    while chosen:
        offer[np.uint64(size)] = trailing_zeros(chosen)
        chosen, size = chosen & (chosen - 1), size + 1
    return size


@borrowing
def _by_selection(problem: Problem, space: Workspace, count: int) -> int:
    weights, shortlist = space.weights, space.shortlist
    for group in range(len(problem.limits) - 1):  # zero the weights of those that miss their group's cut
        size = 0
        for k in range(problem.group_starts[group], problem.group_starts[group + 1]):
            shortlist[size] = problem.members[k]
            size += weights[problem.members[k]] > 0
        size = _keep_top(space, size, problem.limits[group])
        kept = 0
        for k in range(problem.group_starts[group], problem.group_starts[group + 1]):
            if kept < size and shortlist[kept] == problem.members[k]:
                kept += 1
            else:
                weights[problem.members[k]] = 0.0

    limit = problem.max_size
    floor = floor_under(weights, count, limit, space.values, space.spare)
    size = _keep_top(space, list_from(weights, count, floor, limit if floor else 0, shortlist), limit)
    for k in range(size):
        space.offer[k] = shortlist[k]
    return size


@inline
def heaviest(problem: Problem, space: Workspace, count: int, table: Tableau | None) -> int:
    """Make the offer the heaviest feasible set for `space.weights`, and return its size."""
    if table is not None:
        return heaviest_vertex(table, space.weights, space.offer)
    if count <= MOST_RANKED and len(problem.limits) == 1:
        size = _by_ranks(space.weights, count, problem.max_size, space.offer)
        if size <= problem.max_size:
            return size
    return _by_selection(problem, space, count)


@inline
def _optimistic_revenue(space: Workspace, size: int) -> float:
    """Equation (13)."""
    earned, total = 0.0, 1.0
    for k in range(size):
        place = np.uint64(space.offer[k])
        earned += space.indices[place] * space.revenues[place]
        total += space.indices[place]
    return earned / total


@inline
def optimise(
    problem: Problem, space: Workspace, count: int, size: int, table: Tableau | None
) -> tuple[int, float]:
    """Replace the offer, of this size, by the best one for `space.indices`. Returns its size, and the last level.

    Where all revenues are equal, revenue rises with the sum of the indices, and the level stays 0.
    """
    best = 0.0 if problem.equal else _optimistic_revenue(space, size)
    while True:
        best_size, level = size, best * (1 + ROUNDING)
        for k in range(0 if problem.equal else size):
            space.previous[k] = space.offer[k]
        for k in range(vectors(count)):
            store(space.weights, k, load(space.indices, k) * (load(space.revenues, k) - level))
        size = heaviest(problem, space, count, table)
        if problem.equal or size == NOT_UNIMODULAR:
            return size, level
        earned = _optimistic_revenue(space, size)
        if earned < best * (1 - ROUNDING):
            for k in range(best_size):
                space.offer[k] = space.previous[k]
            return best_size, level
        if earned <= level:
            return size, level
        best = earned

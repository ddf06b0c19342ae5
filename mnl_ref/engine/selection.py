"""The best assortment for one run, compiled: `best_assortment` for size and group limits."""

from typing import NamedTuple

import numpy as np

from mnl_ref.engine.jit import borrowing, compiled, inline
from mnl_ref.engine.layout import Problem
from mnl_ref.inputs import Array
from mnl_ref.optimize import ROUNDING


class Workspace(NamedTuple):
    """Scratch arrays. The current offer is the start of `offer`, in rising order."""

    offer: Array
    previous: Array
    weights: Array
    shortlist: Array
    values: Array
    spare: Array
    members: Array  # the products, group by group
    group_starts: Array
    guess: Array  # one number: the last cutoff, and so a good place to look for the next


@compiled
def workspace(problem: Problem) -> Workspace:
    """Allocate the scratch arrays for a problem."""
    n = len(problem.revenues)
    starts = np.zeros(len(problem.limits) + 1, np.int64)
    for group in problem.group_of:
        starts[group + 1] += 1
    starts = np.cumsum(starts)
    members, filled = np.zeros(n, np.int64), starts.copy()
    for product, group in enumerate(problem.group_of):
        members[filled[group]] = product
        filled[group] += 1
    offer, previous, shortlist = np.zeros(n + 1, np.int64), np.zeros(n, np.int64), np.zeros(n + 1, np.int64)
    return Workspace(
        offer,
        previous,
        np.zeros(n),
        shortlist,
        np.zeros(n + 1),
        np.zeros(n + 1),
        members,
        starts,
        np.zeros(1),
    )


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


@inline
def _keep_top(space: Workspace, size: int, limit: int) -> tuple[int, float]:
    """Move the `limit` heaviest of the shortlist to its start, in order. Returns their count and cutoff."""
    if size <= limit or limit == 0:
        return min(size, limit), 0.0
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
    return limit, cutoff


@borrowing
def _floor(weights: Array, limit: int, guess: float) -> float:
    """0, or a weight that more than `limit` products exceed, but few more. Looks near `guess` first.

    Any such floor leads to the same assortment; a high one leaves less to sort out.
    """
    low, high, probe, step = 0.0, np.inf, guess, guess * 2.0**-16
    for _ in range(10):
        count = 0
        for i in range(len(weights)):
            count += weights[i] > probe
        if limit < count <= 3 * limit:
            return probe
        low, high = (probe, high) if count > limit else (low, probe)
        middle = (low + high) / 2
        probe = min(low + step, middle) if count > limit else max(high - step, middle)
        step *= 4
    return low


@inline
def heaviest(problem: Problem, space: Workspace) -> int:
    """Make the offer the heaviest feasible set for `space.weights`, and return its size."""
    weights, shortlist = space.weights, space.shortlist
    for group in range(len(problem.limits) - 1):  # zero the weights of those that miss their group's cut
        size = 0
        for k in range(space.group_starts[group], space.group_starts[group + 1]):
            shortlist[size] = space.members[k]
            size += weights[space.members[k]] > 0
        size, _ = _keep_top(space, size, problem.limits[group])
        kept = 0
        for k in range(space.group_starts[group], space.group_starts[group + 1]):
            if kept < size and shortlist[kept] == space.members[k]:
                kept += 1
            else:
                weights[space.members[k]] = 0.0

    floor = _floor(weights, problem.max_size, space.guess[0]) if len(weights) > 64 and space.guess[0] else 0.0
    listed = np.uint64(0)
    for i in range(len(weights)):
        shortlist[listed] = i
        listed += np.uint64(weights[i] > floor)
    size, space.guess[0] = _keep_top(space, int(np.int64(listed)), problem.max_size)
    for k in range(size):
        space.offer[k] = shortlist[k]
    return size


@inline
def revenue(problem: Problem, attractions: Array, no_purchase: float, offer: Array, size: int) -> float:
    """Equation (2)."""
    earned, total = 0.0, no_purchase
    for k in range(size):
        product = np.uint64(offer[k])
        earned += attractions[product] * problem.revenues[product]
        total += attractions[product]
    return earned / total


@inline
def optimise(problem: Problem, attractions: Array, equal: bool, space: Workspace, size: int) -> int:
    """Replace the offer, of this size, by the best one for `attractions`, and return the new size."""
    weights, revenues = space.weights, problem.revenues
    if equal:  # then revenue rises with the sum of the attractions
        for i in range(len(weights)):
            weights[i] = attractions[i]
        return heaviest(problem, space)
    earned = revenue(problem, attractions, 1.0, space.offer, size)
    while True:
        best, best_size = earned, size
        for k in range(size):
            space.previous[k] = space.offer[k]
        level = best * (1 + ROUNDING)
        for i in range(len(weights)):
            weights[i] = attractions[i] * (revenues[i] - level)
        size = heaviest(problem, space)
        earned = revenue(problem, attractions, 1.0, space.offer, size)
        if earned < best * (1 - ROUNDING):
            for k in range(best_size):
                space.offer[k] = space.previous[k]
            return best_size
        if earned <= level:
            return size

"""The best assortment for one run, compiled: `best_assortment` over the active products."""

import numpy as np

from mnl_ref.engine.compiling.jit import borrowing, inline
from mnl_ref.engine.compiling.vector import load, store
from mnl_ref.engine.kernels.indices import vectors
from mnl_ref.engine.kernels.layout import Setup, Workspace
from mnl_ref.engine.kernels.ranking import (
    count_above,
    floor_under,
    just_under,
    kth_largest,
    list_from,
)
from mnl_ref.engine.kernels.simplex import NOT_UNIMODULAR, Tableau, heaviest_vertex
from mnl_ref.optimize import ROUNDING


@borrowing
def _keep_top(space: Workspace, size: int, limit: int) -> int:
    """Move the `limit` heaviest of the shortlist to its start, in order. Returns their count."""
    if size <= limit or limit == 0:
        return min(size, limit)
    weights = space.weights
    shortlist = space.shortlist
    for k in range(size):
        space.values[k] = weights[np.uint64(shortlist[k])]
    cutoff = kth_largest(space.values, size, limit, space.hints[2], space.window)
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
def _by_selection(setup: Setup, space: Workspace, count: int, floor: float) -> int:
    weights = space.weights
    shortlist = space.shortlist
    for group in range(len(setup.limits) - 1):  # zero the weights of those that miss their group's cut
        size = 0
        for k in range(setup.group_starts[group], setup.group_starts[group + 1]):
            shortlist[size] = setup.members[k]
            size += weights[setup.members[k]] > 0
        size = _keep_top(space, size, setup.limits[group])
        kept = 0
        for k in range(setup.group_starts[group], setup.group_starts[group + 1]):
            if kept < size and shortlist[kept] == setup.members[k]:
                kept += 1
            else:
                weights[setup.members[k]] = 0.0

    limit = setup.max_size
    if not floor and limit:
        floor = floor_under(weights, count, limit, space.values, space.hints[0], space.window)
    room = limit - count_above(weights, count, floor)
    if room >= 0:
        return list_from(weights, count, floor, room if floor else 0, space.offer)
    size = _keep_top(space, list_from(weights, count, floor, 0, shortlist), limit)
    for k in range(size):
        space.offer[k] = shortlist[k]
    return size


@inline
def heaviest(setup: Setup, space: Workspace, count: int, size: int, table: Tableau | None) -> int:
    """Replace the offer, of this size, by the heaviest feasible set for `space.weights`, and return the new size."""
    if table is not None:
        return heaviest_vertex(table, space.weights, space.offer)
    floor = 0.0
    if len(setup.limits) == 1 and size:  # often the offer stands, or nearly
        lightest = np.inf
        for k in range(size):
            lightest = min(lightest, space.weights[np.uint64(space.offer[k])])
        if lightest > 0:
            full = size == setup.max_size
            rivals = count_above(space.weights, count, just_under(lightest) if full else 0.0) - size
            if rivals == 0:
                return size
            floor = lightest if full and rivals < size else 0.0
    return _by_selection(setup, space, count, floor)


@inline
def _optimistic_revenue(space: Workspace, size: int) -> float:
    """Equation (13)."""
    earned = 0.0
    total = 1.0
    for k in range(size):
        place = np.uint64(space.offer[k])
        earned += space.indices[place] * space.revenues[place]
        total += space.indices[place]
    return earned / total


@inline
def optimise(
    setup: Setup, space: Workspace, count: int, size: int, table: Tableau | None
) -> tuple[int, float]:
    """Replace the offer, of this size, by the best one for `space.indices`. Returns its size, and the last level.

    Where all revenues are equal, revenue rises with the sum of the indices, and the level stays 0.
    """
    best = 0.0 if setup.equal else _optimistic_revenue(space, size)
    while True:
        best_size = size
        level = best * (1 + ROUNDING)
        for k in range(0 if setup.equal else size):
            space.previous[k] = space.offer[k]
        for k in range(vectors(count)):
            store(space.weights, k, load(space.indices, k) * (load(space.revenues, k) - level))
        size = heaviest(setup, space, count, size, table)
        if setup.equal or size == NOT_UNIMODULAR:
            return size, level
        earned = _optimistic_revenue(space, size)
        if earned < best * (1 - ROUNDING):
            for k in range(best_size):
                space.offer[k] = space.previous[k]
            return best_size, level
        if earned <= level:
            return size, level
        best = earned

"""Rule most of a large catalogue out for many epochs of Algorithm 1 at once, exactly.

The bound of a product that is not offered changes only through ℓ. It rises no faster than the scale
48 log(√N ℓ + 1) does. At a revenue level λ, the heaviest product off the shelf weighs max uᵢ (rᵢ − λ), which is
convex in λ and so lies under its chords. An offer whose products all weigh more is the best of the whole catalogue.

Products never offered have the bound 1 and tie in droves. The dearest of them go on the shelf, and the last of
those stands in for all the rest: while it is not chosen, none of them would be.
"""

from typing import NamedTuple

import numpy as np

from mnl_ref.engine.indices import INVERSE, confidence_bounds, vectors
from mnl_ref.engine.jit import borrowing, inline
from mnl_ref.engine.layout import WIDTH, Problem, Workspace
from mnl_ref.engine.selection import floor_under, list_from
from mnl_ref.engine.vector import filled, larger, load, store, where


class Ceiling(NamedTuple):
    """The most that a tried product off the shelf weighs at this scale and two levels; at `dearest`, 0."""

    scale: float
    low: float
    at_low: float
    level: float
    at_level: float
    dearest: float
    stand_in: int  # a product, or −1


NO_CEILING = Ceiling(1.0, 0.0, 0.0, 0.0, 0.0, 0.0, -1)


@inline
def is_worthwhile(problem: Problem) -> bool:
    """Whether a shelf would be far smaller than the catalogue. With groups, each would need a ceiling."""
    return len(problem.limits) == 1 and len(problem.revenues) > 8 * problem.max_size + 256


@borrowing
def stock(
    problem: Problem, space: Workspace, count: int, size: int, scale: float, level: float
) -> tuple[int, Ceiling]:
    """Fill the shelf for this `scale`, or with everything if it is 0. The offer stays.

    Returns the number of products on the shelf, and the ceiling on the others.
    """
    n, stored, terms, bounds, weights = (
        len(problem.revenues),
        space.stored_terms,
        space.terms,
        space.indices,
        space.weights,
    )
    for place in range(count):
        for row in range(3):
            stored[row, space.products[place]] = terms[row, place]
    confidence_bounds(stored, n, scale, bounds)
    dearest = space.prices[problem.dearest_first[0]]
    low, wanted = max(level - (dearest - level) / 4, 0.0), 2 * problem.max_size + 48
    # `values` takes the weights at the lower level.
    for k in range(vectors(n)):
        bound = where(load(stored[INVERSE], k) > 0.0, load(bounds, k), 0.0)
        store(weights, k, bound * (load(space.prices, k) - level))
        store(space.values, k, bound * (load(space.prices, k) - low))
    floor = floor_under(weights, n, wanted, bounds, space.spare) if scale else -np.inf
    for k in range(vectors(n) if floor == 0 else 0):  # there is room for all that count at the lower level
        store(weights, k, load(space.values, k))

    stand_in, waiting = -1, problem.max_size * 3 // 2 + 8
    while space.first_untried[0] < n and stored[INVERSE, problem.dearest_first[space.first_untried[0]]] > 0:
        space.first_untried[0] += 1
    for product in problem.dearest_first[space.first_untried[0] :]:
        if stored[INVERSE, product] == 0:
            weights[product], waiting = np.inf, waiting - 1
            if space.prices[product] <= low or not waiting:
                stand_in = product
                break
    for k in range(size):
        space.previous[k] = space.products[space.offer[k]]
        weights[space.previous[k]] = np.inf

    count, most, at_low = list_from(weights, n, floor, 0, space.products), filled(0.0), 0.0
    for k in range(vectors(n)):
        most = larger(most, where(load(weights, k) > floor, filled(0.0), load(space.values, k)))
    store(space.spare, 0, most)
    for lane in range(WIDTH):
        at_low = max(at_low, space.spare[lane])
    k = 0
    for place in range(count):
        product = space.products[place]
        space.revenues[place] = space.prices[product]
        for row in range(3):
            terms[row, place] = stored[row, product]
        if k < size and product == space.previous[k]:
            space.offer[k], k = place, k + 1
    return count, Ceiling(scale, low, at_low, level, floor, dearest, stand_in) if scale else NO_CEILING


@inline
def is_best_of_all(
    problem: Problem, space: Workspace, size: int, scale: float, level: float, ceiling: Ceiling
) -> bool:
    """Whether no product off the shelf could be in the offer, which is the heaviest at this level."""
    if level < ceiling.low:
        return False
    if level < ceiling.level:
        share = (ceiling.level - level) / (ceiling.level - ceiling.low)
        most = ceiling.at_level + share * max(ceiling.at_low - ceiling.at_level, 0.0)
    else:
        most = (
            ceiling.at_level
            * max(ceiling.dearest - level, 0.0)
            / max(ceiling.dearest - ceiling.level, 1e-300)
        )
    lightest = np.inf if size == problem.max_size else 0.0
    for k in range(size):
        if space.products[space.offer[k]] == ceiling.stand_in:
            return False
        lightest = min(lightest, space.weights[space.offer[k]])
    return most == 0 or lightest > most * scale / ceiling.scale * (1 + 1e-9)

"""Safe screening: rule most of a large catalogue out for many epochs of Algorithm 1 at once, exactly.

The bound of a product that is not offered changes only through ℓ. It rises no faster than the scale
48 log(√N ℓ + 1) does. At a revenue level λ, the heaviest inactive product weighs max uᵢ (rᵢ − λ), which is
convex in λ and so lies under its chords. An offer whose products all weigh more is the best of the whole catalogue.

Products with the same counts and revenue weigh the same, and they can be many, as the untried ones are. Only the
first few become active. The last of those stands in for the rest: while it is not chosen, none of them would be.

Which products are active affects only the speed, never an offer. `next_breadth` and `note` decide it by keeping an
account: a narrow set earns one unit in each epoch that it lasts, and a screening costs several. When the account runs
out, the set stays broad for a rest, which doubles each time.
"""

from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from mnl_ref.engine.compiling import WIDTH
from mnl_ref.engine.compiling.jit import borrowing, inline
from mnl_ref.engine.compiling.vector import filled, lane_bits, larger, load, store, where
from mnl_ref.engine.kernels.indices import INVERSE, MEAN, confidence_bounds, vectors
from mnl_ref.engine.kernels.layout import Setup, Workspace
from mnl_ref.engine.kernels.ranking import floor_under, list_from
from mnl_ref.inputs import Array

# What becomes active: the heaviest products; all that have been tried, which holds at any level; or all.
HEAVIEST, TRIED, ALL = range(3)
MOST_FAILURES = 2  # of the active set in one epoch, before it is broadened
COST = 8  # of a screening, in epochs
MOST_CREDIT = 16 * COST
SHORTEST_REST = 8  # epochs
LONGEST_REST = 1024


class Ceiling(NamedTuple):
    """The most that a tried product that is not active weighs at this scale and two levels; at `dearest`, 0."""

    scale: float
    low: float
    at_low: float
    level: float
    at_level: float
    dearest: float
    untried: int  # the two products that stand in for others, or −1
    tied: int


NO_CEILING = Ceiling(1.0, 0.0, 0.0, 0.0, 0.0, 0.0, -1, -1)


@inline
def is_worthwhile(setup: Setup) -> bool:
    """Whether the active set would be far smaller than the catalogue. With groups, each would need a ceiling."""
    return len(setup.limits) == 1 and len(setup.revenues) > 8 * setup.max_size + 256


@inline
def next_breadth(schedule: Any, epoch: int) -> int:
    """How many products the screening that is due now should admit. `schedule` is a record of `layout.SCHEDULE`."""
    if epoch >= schedule.rest_until and (schedule.failures >= MOST_FAILURES or schedule.credit < 0):
        schedule.rest_until = epoch + schedule.rest
        schedule.credit = 2 * COST
        schedule.rest = min(2 * schedule.rest, LONGEST_REST)
    if epoch < schedule.rest_until:
        schedule.due = schedule.rest_until
        return ALL if schedule.failures > MOST_FAILURES else TRIED
    schedule.credit -= COST
    return HEAVIEST


@inline
def note(schedule: Any, epoch: int, holds: bool) -> None:
    """Take in whether the active set held the best offer. If not, another screening is due at once."""
    if not holds:
        schedule.due = epoch
        schedule.failures += 1
    elif epoch >= schedule.rest_until:
        schedule.credit = min(schedule.credit + 1, MOST_CREDIT)
        if schedule.credit == MOST_CREDIT:
            schedule.rest = SHORTEST_REST


@inline
def _admit_untried(setup: Setup, space: Workspace, low: float) -> int:
    """Mark the dearest untried products as active, and return the last."""
    inverses = space.stored_terms[INVERSE]
    order = setup.dearest_first
    waiting = setup.max_size * 3 // 2 + 8
    while space.first_untried[0] < len(order) and inverses[order[space.first_untried[0]]] > 0:
        space.first_untried[0] += 1
    for product in order[space.first_untried[0] :]:
        if inverses[product] == 0:
            space.weights[product] = np.inf
            waiting -= 1
            if space.prices[product] <= low or not waiting:
                return int(np.int64(product))
    return -1


@inline
def _admit_tied(space: Workspace, n: int, floor: float, waiting: int) -> int:
    """Of the alike products at the floor, mark the first few and strike out the rest. Returns the last marked."""
    terms = space.stored_terms
    weights = space.weights
    last = -1
    for k in range(vectors(n)):
        tying = lane_bits(load(weights, k) == floor)
        while tying:
            i = k * WIDTH + trailing_zeros(tying)
            tying = tying & (tying - 1)
            like = i if last < 0 else last
            if (
                terms[MEAN, i] == terms[MEAN, like]
                and terms[INVERSE, i] == terms[INVERSE, like]
                and space.prices[i] == space.prices[like]
            ):
                if waiting:
                    weights[i] = np.inf
                    last = i
                    waiting -= 1
                else:
                    weights[i] = space.values[i] = 0.0
    return -1 if waiting else last


@inline
def _most_left_out(values: Array, weights: Array, n: int, floor: float, scratch: Array) -> float:
    most = filled(0.0)
    found = 0.0
    for k in range(vectors(n)):
        most = larger(most, where(load(weights, k) > floor, filled(0.0), load(values, k)))
    store(scratch, 0, most)
    for lane in range(WIDTH):
        found = max(found, scratch[lane])
    return found


@borrowing
def screen(
    setup: Setup, space: Workspace, count: int, size: int, scale: float, level: float, breadth: int
) -> tuple[int, Ceiling]:
    """Choose the active products for this scale and level. The offer stays.

    Returns their number, and the ceiling on the others.
    """
    n = len(setup.revenues)
    stored = space.stored_terms
    weights = space.weights
    products = space.products
    for row in range(3):
        by_product = stored[row]
        by_place = space.terms[row]
        for place in range(count):
            by_product[np.uint64(products[place])] = by_place[place]
    for k in range(size):
        space.previous[k] = products[space.offer[k]]

    count = n
    ceiling = NO_CEILING
    if breadth == TRIED:
        for k in range(vectors(n)):
            store(weights, k, load(stored[INVERSE], k))
        ceiling = Ceiling(scale, 0.0, 0.0, 0.0, 0.0, 0.0, _admit_untried(setup, space, 0.0), -1)
        for k in range(size):
            weights[space.previous[k]] = np.inf
        count = list_from(weights, n, 0.0, 0, products)
    elif breadth == HEAVIEST:
        confidence_bounds(stored, n, scale, space.indices)
        dearest = space.prices[setup.dearest_first[0]]
        wanted = 2 * setup.max_size + 48
        low = max(level - (dearest - level) / 4, 0.0)
        for k in range(vectors(n)):  # `values` takes the weights at the lower level
            bound = where(load(stored[INVERSE], k) > 0.0, load(space.indices, k), 0.0)
            store(weights, k, bound * (load(space.prices, k) - level))
            store(space.values, k, bound * (load(space.prices, k) - low))
        floor = floor_under(weights, n, wanted, space.indices, space.hints[1], space.window)
        for k in range(0 if floor else vectors(n)):  # there is room for all that count at the lower level
            store(weights, k, load(space.values, k))
        tied = _admit_tied(space, n, floor, wanted - setup.max_size) if floor else -1
        untried = _admit_untried(setup, space, low)
        for k in range(size):
            weights[space.previous[k]] = np.inf
        at_low = _most_left_out(space.values, weights, n, floor, space.spare)
        at_level = _most_left_out(weights, weights, n, floor, space.spare)
        count = list_from(weights, n, floor, 0, products)
        ceiling = Ceiling(scale, low, at_low, level, at_level, dearest, untried, tied)
    for place in range(n if breadth == ALL else 0):
        products[place] = place

    for row in range(4):
        by_product, by_place = (stored[row], space.terms[row]) if row < 3 else (space.prices, space.revenues)
        for place in range(count):
            by_place[place] = by_product[np.uint64(products[place])]
    place = 0
    for k in range(size):
        while products[place] != space.previous[k]:
            place += 1
        space.offer[k] = place
    return count, ceiling


@inline
def is_best_of_all(
    setup: Setup, space: Workspace, size: int, scale: float, level: float, ceiling: Ceiling
) -> bool:
    """Whether no inactive product could be in the offer, which is the heaviest at this level."""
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
    lightest = np.inf if size == setup.max_size else 0.0
    for k in range(size):
        product = space.products[np.uint64(space.offer[k])]
        if product == ceiling.untried or product == ceiling.tied:
            return False
        lightest = min(lightest, space.weights[space.offer[k]])
    return most == 0 or lightest > most * scale / ceiling.scale * (1 + 1e-9)

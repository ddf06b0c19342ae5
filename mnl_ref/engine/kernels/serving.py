"""Serve one offer to customers, compiled. Each takes one number from the stream, as in `sample_choice`."""

import numpy as np

from mnl_ref.engine.compiling.jit import borrowing, inline
from mnl_ref.engine.kernels.layout import GUIDE_BITS, Setup, Workspace
from mnl_ref.engine.kernels.ranking import count_above
from mnl_ref.engine.kernels.stream import State, advance, uniform
from mnl_ref.inputs import Array

MOST_COMPARED = 256  # edges, beyond which bisection is quicker
LONG_EPOCH = 400  # customers on average, from which a guide table repays its making


@inline
def lay_out(setup: Setup, space: Workspace, size: int) -> float:
    """Set the edges between the offer's outcomes, and return what it loses for each customer."""
    earned = 0.0
    total = setup.no_purchase
    space.edges[0] = total
    for k in range(size):
        product = np.uint64(space.products[np.uint64(space.offer[k])])
        earned += setup.attractions[product] * setup.revenues[product]
        total += setup.attractions[product]
        space.edges[k + 1] = total
    return max(setup.best_revenue - earned / total, 0.0)


@inline
def outcome_of(edges: Array, size: int, draw: float) -> np.uint64:
    """How many of edges[0 … size − 1] are at most `draw`, without branches. 0 is no purchase."""
    if size <= MOST_COMPARED:
        return np.uint64(size - count_above(edges, size, draw))
    low = np.uint64(0)
    span = np.uint64(size + 1)
    while span > 1:
        half = span >> np.uint64(1)
        low += half * np.uint64(edges[low + half - np.uint64(1)] <= draw)
        span -= half
    return low


@borrowing
def _serve_many(space: Workspace, size: int, most: int, state: State) -> tuple[int, bool, State]:
    """`serve` until a refusal. The first bits of a customer's number look up where the search starts."""
    edges = space.edges
    total = space.edges[size]
    outcome = np.uint64(0)
    for part in range(2**GUIDE_BITS):
        while edges[outcome] <= part * 2.0**-GUIDE_BITS * total and outcome < size:
            outcome += np.uint64(1)
        space.guide[part] = outcome
    for served in range(1, most + 1):
        bits, state = advance(state)
        draw = uniform(bits) * total
        outcome = np.uint64(space.guide[bits >> np.uint64(64 - GUIDE_BITS)])
        while edges[outcome] <= draw and outcome < size:
            outcome += np.uint64(1)
        space.sales[outcome] += 1
        if outcome == 0:
            return served, True, state
    return most, False, state


@inline
def serve(space: Workspace, size: int, most: int, state: State) -> tuple[int, bool, State]:
    """Count the sales to `most` customers, or until one buys nothing. Returns how many came, and whether one did."""
    total = space.edges[size]
    nothing = space.edges[0]
    if total > LONG_EPOCH * nothing and most > LONG_EPOCH:
        return _serve_many(space, size, most, state)
    for served in range(1, most + 1):
        bits, state = advance(state)
        draw = uniform(bits) * total
        if draw < nothing or size == 0:
            space.sales[0] += 1
            return served, True, state
        space.sales[outcome_of(space.edges, size, draw)] += 1
    return most, False, state

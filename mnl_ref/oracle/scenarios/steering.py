"""Move revenues until offers are on the margin, where the smallest fault changes them.

Revenue (2) is linear in each price. So the prices at which a whole history stays optimal form an
interval for each product, and at its ends the offer of some epoch ties with another set.
"""

import random
from typing import NamedTuple

import numpy as np

from mnl_ref.constraints import Constraint, Linear, Partition
from mnl_ref.inputs import Array
from mnl_ref.oracle.paper.families import Family, revenue_of
from mnl_ref.oracle.scenarios.space import log_uniform

MOST_STEPS = 10


class Turn(NamedTuple):
    """The price at which the offer of a row turns, and the move in price that is worth all of its revenue."""

    price: float
    row: int
    unit: float


def turning_point(
    family: Family, bounds: Array, offers: Array, revenues: Array, product: int, far: float
) -> Turn | None:
    """Where an offer first stops being optimal, as one product's price moves towards `far`."""
    trial = revenues.copy()
    rows = np.arange(len(offers))
    turn = None
    trial[product] = far
    for _ in range(MOST_STEPS):
        rivals = family.best(bounds[rows], trial, offers[rows])
        earned, rival = (revenue_of(sets, bounds[rows], trial) for sets in (offers[rows], rivals))
        alone = np.arange(len(trial)) == product
        slopes = revenue_of(rivals, bounds[rows], alone) - revenue_of(offers[rows], bounds[rows], alone)
        beaten = (rival > earned * (1 + 1e-13)) & (slopes != 0)
        if not beaten.any():
            break
        rows = rows[beaten]
        moves = (rival - earned)[beaten] / slopes[beaten]
        slopes = slopes[beaten]
        first = int(np.abs(moves).argmax())
        trial[product] -= moves[first]
        level = revenue_of(offers[rows[[first]]], bounds[rows[[first]]], trial)[0]
        turn = Turn(float(trial[product]), int(rows[first]), float(level / slopes[first]))
    return turn


def _targets(rnd: random.Random, constraint: Constraint, revenues: Array, offers: Array) -> list[int]:
    """The products that shortcuts forget: the cheapest, the last, those of the last group or row; and any other."""
    n = len(revenues)
    shown = np.flatnonzero(offers.any(axis=0)).tolist() or [0]
    targets = [0, n - 1, int(revenues.argmin()), shown[-1], min(shown, key=revenues.__getitem__)]
    targets += [rnd.randrange(n), rnd.choice(shown), rnd.choice(shown)]
    groups: list[list[int]] = []
    if isinstance(constraint, Partition):
        groups = list(map(list, constraint.groups))
    if isinstance(constraint, Linear):
        groups = [[i for i, entry in enumerate(row) if entry] for row in constraint.matrix]
    if groups:
        targets += [rnd.choice(group) for group in (groups[-1], rnd.choice(groups)) if group]
    return targets


def onto_the_margin(
    rnd: random.Random,
    constraint: Constraint,
    family: Family,
    bounds: Array,
    offers: Array,
    revenues: Array,
    tolerance: float,
    moves: int,
) -> tuple[Array, int] | None:
    """Revenues at which several of these offers only just stay optimal, and the last row that is on a margin.

    Half of the time the last move goes just past its turning point, so that the offer must change.
    """
    revenues = revenues.copy()
    dearest = revenues.max()
    last = None
    margin = rnd.choice([4 * tolerance, 4 * tolerance, log_uniform(rnd, 4 * tolerance, 1e-2)])
    for move in range(1, moves + 1):
        product = rnd.choice(_targets(rnd, constraint, revenues, offers))
        # A product that was never offered can only come in, and any other may go either way.
        far = dearest * 1.001 if not offers[:, product].any() or rnd.random() < 0.3 else 0
        if not (turn := turning_point(family, bounds, offers, revenues, product, far)):
            continue
        past = move == moves and rnd.random() < 0.5
        price = turn.price + turn.unit * (margin if past else -margin)
        if min(revenues[product], far) <= price <= max(revenues[product], far):
            revenues[product] = price
            last = max(turn.row, last or 0)
    return None if last is None else (revenues, last)


def either_side(
    family: Family, bounds: Array, offers: Array, revenues: Array, tolerance: float
) -> list[tuple[Array, int]]:
    """Revenues just short of and just past where a product that was dropped comes back, each with that row."""
    dropped = np.flatnonzero(offers.any(axis=0) & ~offers[-1])
    if not len(dropped):
        return []
    product = int(dropped[revenues[dropped].argmax()])
    if not (turn := turning_point(family, bounds, offers, revenues, product, float(revenues.max()))):
        return []
    sides = (max(turn.price + side * 4 * tolerance * turn.unit, 0) for side in (-1, 1))
    return [(np.where(np.arange(len(revenues)) == product, price, revenues), turn.row) for price in sides]

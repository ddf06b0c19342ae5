"""The shapes of run that the generated scenarios are made of.

Two facts set most of the numbers here. A bound leaps to some hundreds after a product's first epoch, and falls under 1
again after `epochs_to_settle` of them. And a product is worth offering only if its price is within about 1/U of the
dearest, where U is the sum of the bounds on offer. So each shape picks a spread of prices at which products compete
during the epochs that it plays. The other numbers are shares and sizes, chosen to trade breadth against time.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mnl_ref.constraints import Constraint
from mnl_ref.oracle.paper.families import revenue_of
from mnl_ref.oracle.paper.history import Played
from mnl_ref.oracle.scenarios.customers import Customers, browsers, scripted
from mnl_ref.oracle.scenarios.session import Session
from mnl_ref.oracle.scenarios.space import (
    CHEAPEST,
    DEAREST,
    LISTABLE,
    MOST_NARROWINGS,
    log_scale,
    log_uniform,
)
from mnl_ref.oracle.scenarios.steering import either_side, onto_the_margin

FIRST_BOUND = 300  # about the bound of a product after its first epoch
LARGE_MARKET = 100  # products; a run on more is kept short


def drawn_kind(session: Session, n: int, *, binding: bool = False) -> str | None:
    """A kind of constraint for n products, if the candidate takes any and has not run out too often."""
    kinds = session.space.kinds(n) if session.space.strikes < MOST_NARROWINGS else []
    weights = {  # the richer kinds are drawn more often
        "none": 0.1 if binding else 1,
        "cardinality": 2,
        "partition": 3,
        "linear": 4 if n <= LISTABLE else 1,
    }
    if binding and n > LISTABLE:  # judging a large system is too slow for hundreds of epochs
        kinds = [kind for kind in kinds if kind != "linear"]
    return session.random.choices(kinds, [weights[kind] for kind in kinds])[0] if kinds else None


def steer(session: Session, played: Played, moves: int) -> None:
    """Play a history again, with revenues that put offers on the margin. With no moves, pinch one offer."""
    variant = session.variant
    setting = played.setting
    if not variant.has_bounds or played.change:
        return
    family = setting.family
    revenues = np.array(setting.revenues)
    bounds = played.by_epoch(variant.bounds)
    offers = played.by_epoch(lambda table: table.offers)
    customers = played.by_epoch(lambda table: table.customers[:, 0])
    # Keep the epochs whose offer is best, up to rounding. Exploring offers, and wrong ones, have no margin.
    rows = family.allows(offers).nonzero()[0]
    best = family.best(bounds[rows], revenues, offers[rows])
    rows = rows[
        revenue_of(best, bounds[rows], revenues)
        <= revenue_of(offers[rows], bounds[rows], revenues) * (1 + 1e-13)
    ]
    if not len(rows):
        return
    history = family, bounds[rows], offers[rows], revenues, variant.tolerance
    steered = (
        [onto_the_margin(session.random, setting.constraint, *history, moves)]
        if moves
        else either_side(*history)
    )
    for prices, row in filter(None, steered):
        choices = played.choices_before(int(customers[rows[row]]) + 1)
        session.run(replace(setting, revenues=tuple(prices.tolist())), scripted(choices))


def read_bounds(session: Session, n: int, constraint: Constraint, top: float = 0) -> None:
    """Prices so far apart that the offer shrinks to a few products, whose bounds then decide where it turns."""
    rnd = session.random
    space = session.space
    revenues = space.priced(rnd, constraint, n, 1, top)
    offerable = [i for i in rnd.sample(range(n), min(n, 12)) if constraint.allows([i])]
    # Lift two products that fit together far above the rest, one a tenth under the other.
    if pair := next(
        (offerable[k : k + 2] for k in range(n) if constraint.allows(offerable[k : k + 2])), None
    ):
        dearest = max(revenues)
        revenues = [revenue / 2 for revenue in revenues]
        for i, share in zip(pair, (1, 0.9), strict=False):
            revenues[i] = share * dearest
    horizon = max(space.horizon, 31) if top else space.announced(rnd, 31)
    if played := session.play(revenues, constraint, horizon, browsers(rnd, 3, 0.6, 30, spree=3)):
        steer(session, played, moves=0)


def short_run(
    session: Session, n: int, epochs: int, corner: Constraint | None = None, *, spree: int = 0
) -> None:
    """The first few epochs on a drawn instance, and again on the margin. The best set may have any size."""
    rnd = session.random
    space = session.space
    if not (kind := drawn_kind(session, n)):
        return
    constraint = corner or space.constraint(rnd, kind, n)
    # The first spread lets all n products compete even after their bounds have leapt. The second is any other.
    spread = (
        log_uniform(rnd, 1e-2, 1) / (FIRST_BOUND * n + spree)
        if spree or corner or rnd.random() < 0.4
        else log_scale(rnd, 1e-2 / n, 1)
    )
    most = spree + 12 * epochs
    customers = browsers(rnd, epochs, rnd.choice([0, 0.5, 0.7, 0.85]), most, spree)
    if corner:
        revenues = space.at_an_edge(rnd, n, spread, log_uniform(rnd, CHEAPEST, DEAREST))
    else:
        revenues = space.priced(rnd, constraint, n, spread)
    if played := session.play(revenues, constraint, space.announced(rnd, most + 1), customers):
        steer(session, played, moves=4 if spree else 2)


def late_run(
    session: Session, n: int, constraint: Constraint, *, top: float = 0, steered: bool = False
) -> None:
    """Weak demand until the first bounds fall under 1. Only then does a limit make price and bound compete.

    With `top`, the prices and the horizon are all at their highest, or all at their lowest.
    """
    rnd = session.random
    space = session.space
    size = max(len(constraint.heaviest(np.ones(n))), 1)
    # A round is the time that one full offer takes to settle.
    rounds = rnd.uniform(1.12, 1.2) if n > LARGE_MARKET else rnd.uniform(1.4, 3)
    if session.variant.explores:  # it first needs a round for each offer that it takes to show every product
        rounds = min(n / size, 4) + rounds
    epochs = round(rounds * session.variant.epochs_to_settle(n))
    spread = (log_uniform(rnd, 1e-3, 0.1) if n > LARGE_MARKET or top else log_uniform(rnd, 0.02, 0.9)) / size
    revenues = space.at_an_edge(rnd, n, spread, top) if top else space.priced(rnd, constraint, n, spread)
    customers = browsers(rnd, epochs, min(log_uniform(rnd, 0.005, 0.03) * size, 0.4), 2 * epochs)
    horizon = {DEAREST: space.horizon, CHEAPEST: 0}.get(top, space.announced(rnd, 1))
    played = session.play(revenues, constraint, max(horizon, 2 * epochs + 1), customers)
    if played and steered:
        steer(session, played, moves=2)


def at_the_top(
    session: Session, shares: Sequence[float], constraint: Constraint, most: int, customers: Customers
) -> Played | None:
    """Up to `most` customers, at the highest prices and announced horizon that the candidate takes.

    Those add nothing to the time of a run, and a fault may act only where they meet a long history.
    """
    space = session.space
    revenues = [space.price * share for share in shares]
    return session.play(revenues, constraint, max(space.horizon, most), customers)


def explored_run(session: Session, n: int, constraint: Constraint, spree: int = 0) -> None:
    """A run of Algorithm 3 that gets past exploration, during which its offers say little.

    The constraint must let nearly all products be offered at once. They are then explored together, in about
    `epochs_to_settle` epochs, and the run lasts half as long again.

    Prices are set as discounts from the top, in units of 1/U, so that a product is worth offering if its discount is
    under 1. One largest feasible set gets almost none. The other products get enough to lose to it, and press on the
    limits. A few get just over 1, and so come in as the bounds fall: those with a group of their own, or after a
    spree the last two.
    """
    rnd = session.random
    settled = session.variant.epochs_to_settle(n)
    core = constraint.heaviest(np.array([1 + rnd.random() for _ in range(n)]))
    total = len(core) + 2 * spree / settled  # about the sum of the bounds, once exploration is over
    discounts = [rnd.uniform(0.2, 0.5) for _ in range(n)]
    for product in core:
        discounts[product] = rnd.random() / settled
    alone = [group[0] for group in getattr(constraint, "groups", ()) if len(group) == 1]
    for product in core[-2:] if spree else alone[:4]:
        discounts[product] = rnd.uniform(1.1, 1.3)
    shares = [1 - discount / total for discount in discounts]
    epochs = settled * 3 // 2
    most = spree + 8 * epochs
    at_the_top(session, shares, constraint, most, browsers(rnd, epochs, 0.6, most, spree))

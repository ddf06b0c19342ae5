"""Scenarios that draw their instances from the whole space, and steer them onto the margin."""

from dataclasses import replace
from itertools import product

import numpy as np

from mnl_ref.constraints import Cardinality, Constraint, Linear, Partition
from mnl_ref.oracle.paper.families import revenue_of
from mnl_ref.oracle.paper.history import Played
from mnl_ref.oracle.scenarios.customers import browsers, scripted
from mnl_ref.oracle.scenarios.session import Session, scenario
from mnl_ref.oracle.scenarios.space import (
    CHEAPEST,
    DEAREST,
    LISTABLE,
    MOST_NARROWINGS,
    MOST_PRODUCTS,
    MOST_ROWS,
    log_scale,
    log_uniform,
    sizes_to_try,
)
from mnl_ref.oracle.scenarios.steering import either_side, onto_the_margin
from mnl_ref.oracle.scenarios.survey import prepare

# On LISTABLE products. Every limit binds, and no two neighbouring ones are equal.
GROUPS = Partition([[0, 2, 4], [6], [1, 3, 5]], [2, 0, 1])
WINDOWS = Linear([[1, 1, 1, 0, 0, 0, 0], [0, 0, 1, 1, 1, 1, 1]], [1, 2])


def _kind(session: Session, n: int, *, binding: bool = False) -> str | None:
    """A kind of constraint for n products, if the candidate takes any and has not run out too often."""
    kinds = session.space.kinds(n) if session.space.strikes < MOST_NARROWINGS else []
    weights = {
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
    bounds = np.vstack([variant.bounds(table) for table in played.tables])
    offers = np.vstack([table.offers for table in played.tables])
    customers = np.concatenate([table.customers[:, 0] for table in played.tables])
    # Exploring offers, and wrong ones, have no margin.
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
    if not (kind := _kind(session, n)):
        return
    constraint = corner or space.constraint(rnd, kind, n)
    # Bounds start at 1 and then leap to hundreds, so all n products compete only within 1/(300 n).
    spread = (
        log_uniform(rnd, 1e-2, 1) / (300 * n + spree)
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
    rounds = rnd.uniform(1.12, 1.2) if n > 100 else rnd.uniform(1.4, 3)
    if session.variant.explores:
        rounds = min(n / size, 4) + rounds - 1
    epochs = round(rounds * session.variant.epochs_to_settle(n))
    spread = (log_uniform(rnd, 1e-3, 0.1) if n > 100 or top else log_uniform(rnd, 0.02, 0.9)) / size
    revenues = space.at_an_edge(rnd, n, spread, top) if top else space.priced(rnd, constraint, n, spread)
    customers = browsers(rnd, epochs, min(log_uniform(rnd, 0.005, 0.03) * size, 0.4), 2 * epochs)
    horizon = {DEAREST: space.horizon, CHEAPEST: 0}.get(top, space.announced(rnd, 1))
    played = session.play(revenues, constraint, max(horizon, 2 * epochs + 1), customers)
    if played and steered:
        steer(session, played, moves=2)


@scenario(5000)
def every_size(session: Session) -> None:
    """Every N to 130, and then steps of about 8%, to 1,000. The deep budget takes every N."""
    prepare(session)
    for n in sizes_to_try(session.random, session.effort):
        short_run(session, n, session.random.randint(1, 3))


@scenario(6000)
def margins(session: Session) -> None:
    """Drawn instances of any prices, horizon and constraint, with products, groups and rows put on the margin."""
    prepare(session)
    rnd = session.random
    sizes = [rnd.randint(1, LISTABLE) for _ in range(session.count(90, 30))]
    sizes += [round(log_uniform(rnd, 8, MOST_PRODUCTS)) for _ in range(session.count(20))]
    for n in sorted(sizes):
        short_run(session, n, rnd.randint(0, 6 if n < 100 else 3))
        if rnd.random() < 0.15 and (kind := _kind(session, n)):
            read_bounds(session, n, session.space.constraint(rnd, kind, n))
    for _ in range(session.count(1)):
        for turn, (n, constraint) in enumerate(session.space.corners(rnd)):
            short_run(session, n, 2, constraint)
            if turn % 2 == 0:
                read_bounds(session, n, constraint, rnd.choice([0, CHEAPEST, DEAREST]))


@scenario(25_000)
def late_margins(session: Session) -> None:
    """Drawn instances with limits that bind, played until a cheap product displaces a dear one."""
    prepare(session)
    rnd = session.random
    space = session.space
    slower = 1 if not session.variant.explores else 0.4
    sizes = [rnd.randint(3, LISTABLE) for _ in range(session.count(round(6 * slower), 2))]
    sizes += [round(log_uniform(rnd, 8, 60)) for _ in range(session.count(round(4 * slower)))]
    for turn, n in enumerate(sorted(sizes)):
        if kind := _kind(session, n, binding=True):
            late_run(session, n, space.constraint(rnd, kind, n, tight=True), steered=turn % 2 == 0)
    for top in (CHEAPEST, DEAREST) if session.effort >= 1 else ():
        for constraint in (Cardinality(2), GROUPS, WINDOWS):
            late_run(session, LISTABLE, constraint, top=top)
    if (n := min(space.most_products("linear"), LISTABLE)) > 1 and session.effort >= 1:
        late_run(session, n, space.linear(rnd, n, MOST_ROWS))


@scenario(30_000)
def large_and_late(session: Session) -> None:
    """The same at up to 1,000 products: a small and a large limit, many groups and large groups."""
    prepare(session)
    rnd = session.random
    space = session.space
    # Algorithm 3 must first explore every product, which takes far longer.
    most = MOST_PRODUCTS if not session.variant.explores and session.effort >= 1 else 64
    for _ in range(round(max(session.effort, 1) ** 0.5)):
        for kind, large in product(("cardinality", "partition"), (False, True)):
            n = min(most if large else max(most // 16, 12), space.most_products(kind))
            if n < 12 or space.strikes >= MOST_NARROWINGS:
                continue
            if kind == "partition":
                constraint: Constraint = (
                    space.lopsided(rnd, n) if large else space.partition(rnd, n, 2, tight=True)
                )
            else:
                constraint = Cardinality(rnd.randint(n * 9 // 10 - 1, n - 2) if large else rnd.randint(2, 5))
            late_run(session, n, constraint, top=DEAREST if large else 0)


@scenario(39_000)
def extreme_bounds(session: Session) -> None:
    """Bounds above 10,000, and so far under 1 that a product at a thirtieth of the top price is worth offering."""
    prepare(session)
    rnd = session.random
    nearly_all = Cardinality(LISTABLE - 1) if session.space.most_products("cardinality") >= LISTABLE else None
    short_run(
        session, LISTABLE, 3, nearly_all, spree=session.count(11_000) if session.effort <= 1 else 100_000
    )
    for _ in range(2):
        short_run(session, rnd.randint(3, 20), 2, spree=session.count(round(log_uniform(rnd, 300, 2000))))
    spree = session.count(9500) if session.effort <= 1 else 100_000
    constraint: Constraint
    for constraint in (GROUPS, WINDOWS):  # under a huge bound, only prices that nearly tie let a limit bind
        close = [1 - rnd.random() / (10 * spree) for _ in range(LISTABLE)]
        session.play(close, constraint, 2 * spree, browsers(rnd, 3, 0, 2 * spree, spree))
    # Two such epochs, and a rival that comes back after exactly one empty epoch more.
    turning = spree / 1.2
    sales = [0] * spree + [None]
    session.play_freely([1.0, turning / (1 + turning)], 3 * spree, scripted([*sales, *sales, None, None]))
    epochs = session.count(14_000, 2500)
    lowest = 1.1 * 48 * np.log(2 * epochs) / epochs
    middle = rnd.uniform(0.1, 0.2)
    scale = min(log_scale(rnd, CHEAPEST, DEAREST), session.space.price)
    revenues = [scale * share for share in (lowest / (1 + lowest), middle, 1.0, 0.97 * middle)]
    customers = browsers(rnd, epochs, 0, epochs)
    # Where groups are taken, this is also their longest run.
    if not session.play([*revenues, scale], Partition([[0, 2], [4], [1, 3]], [2, 0, 1]), epochs, customers):
        session.play_freely(revenues, epochs, customers)
    rivals = [scale * rnd.uniform(0.9, 1) for _ in range(3)]
    for constraint, usual in ((Linear([[1, 1, 0], [0, 1, 1]], [1, 1]), 12_000), (Cardinality(2), 4000)):
        epochs = session.count(usual)
        session.play(rivals, constraint, epochs, browsers(rnd, epochs, 0.01, epochs))

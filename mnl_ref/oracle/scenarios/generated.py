"""Scenarios that draw their instances from the whole space, and steer them onto the margin.

A number that is passed to `session.count` is a count of runs, epochs or customers at the default budget. Each is as
large as the time for a check allows. `runs.py` explains how the spreads of prices are chosen.
"""

from itertools import product

from mnl_ref.constraints import Cardinality, Constraint, Linear, Partition
from mnl_ref.estimates import confidence_scale
from mnl_ref.oracle.scenarios.customers import browsers, scripted, shoppers
from mnl_ref.oracle.scenarios.named import revenues_from
from mnl_ref.oracle.scenarios.runs import (
    at_the_top,
    drawn_kind,
    explored_run,
    late_run,
    read_bounds,
    short_run,
)
from mnl_ref.oracle.scenarios.session import Session, scenario
from mnl_ref.oracle.scenarios.space import (
    CHEAPEST,
    DEAREST,
    LISTABLE,
    MOST_NARROWINGS,
    MOST_PRODUCTS,
    MOST_ROWS,
    WIDEST_RATIO,
    limit_on_size,
    log_scale,
    log_uniform,
    sizes_to_try,
    some,
)
from mnl_ref.oracle.scenarios.survey import prepare

# On LISTABLE products. Every limit binds, and no two neighbouring ones are equal.
GROUPS = Partition([[0, 2, 4], [6], [1, 3, 5]], [2, 0, 1])
WINDOWS = Linear([[1, 1, 1, 0, 0, 0, 0], [0, 0, 1, 1, 1, 1, 1]], [1, 2])
# The same windows, with rows between them that never bind.
AMONG_MANY_ROWS = Linear(
    [WINDOWS.matrix[0], *[[1] * LISTABLE] * (MOST_ROWS - 2), WINDOWS.matrix[1]],
    [1, *range(LISTABLE, LISTABLE + MOST_ROWS - 2), 2],
)

# The ordinary markets: products, groups, the limit on each group, demand, and customers at the default budget.
# Demand is the attraction of a full offer, on average. The weaker it is, the sooner other products get their turn.
MARKETS = (
    (10, 1, 2, 0.6, 1500),
    (40, 2, 2, 0.3, 1000),
    (120, 1, 6, 0.1, 900),
    (250, 4, 3, 0.1, 750),
    (300, 1, 3, 0.01, 3500),
    (1000, 1, 15, 0.1, 750),
)


@scenario(5000)
def every_size(session: Session) -> None:
    """A short run for every N up to 130, and then in steps of about 8% to 1,000. The deep budget takes every N."""
    prepare(session)
    for n in sizes_to_try(session.random, session.effort):
        short_run(session, n, session.random.randint(1, 3))


@scenario(6000)
def margins(session: Session) -> None:
    """Random prices, horizons and constraints, with the prices then moved until a small fault changes the offer."""
    prepare(session)
    rnd = session.random
    sizes = [rnd.randint(1, LISTABLE) for _ in range(session.count(90, 30))]
    sizes += [round(log_uniform(rnd, 8, MOST_PRODUCTS)) for _ in range(session.count(20))]
    for n in sorted(sizes):
        short_run(session, n, rnd.randint(0, 6 if n < 100 else 3))
        if rnd.random() < 0.15 and (kind := drawn_kind(session, n)):
            read_bounds(session, n, session.space.constraint(rnd, kind, n))
    for _ in range(session.count(1)):
        for turn, (n, constraint) in enumerate(session.space.corners(rnd)):
            short_run(session, n, 2, constraint)
            if turn % 2 == 0:
                read_bounds(session, n, constraint, rnd.choice([0, CHEAPEST, DEAREST]))


@scenario(25_000)
def late_margins(session: Session) -> None:
    """Random instances with limits that bind, played until a cheap product displaces a dear one."""
    prepare(session)
    rnd = session.random
    space = session.space
    slower = 1 if not session.variant.explores else 0.4  # Algorithm 3's runs are longer, so it gets fewer
    sizes = [rnd.randint(3, LISTABLE) for _ in range(session.count(round(6 * slower), 2))]
    sizes += [round(log_uniform(rnd, 8, 60)) for _ in range(session.count(round(4 * slower)))]
    for turn, n in enumerate(sorted(sizes)):
        if kind := drawn_kind(session, n, binding=True):
            late_run(session, n, space.constraint(rnd, kind, n, tight=True), steered=turn % 2 == 0)
    for top in (CHEAPEST, DEAREST) if session.effort >= 1 else ():
        for constraint in (Cardinality(2), GROUPS, AMONG_MANY_ROWS if top == DEAREST else WINDOWS):
            late_run(session, LISTABLE, constraint, top=top)
    if (n := min(space.most_products("linear"), LISTABLE)) > 1 and session.effort >= 1:
        late_run(session, n, space.linear(rnd, n, MOST_ROWS))


@scenario(30_000)
def large_and_late(session: Session) -> None:
    """Long runs on up to 1,000 products, with a small and a large limit, many groups and large groups."""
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
            else:  # a limit that leaves out a tenth at most, or a very small one
                constraint = Cardinality(rnd.randint(n * 9 // 10 - 1, n - 2) if large else rnd.randint(2, 5))
            late_run(session, n, constraint, top=DEAREST if large else 0)
    if session.variant.explores and session.effort >= 1:
        if (n := space.most_products("cardinality")) > most:
            explored_run(session, n, Cardinality(n - some(rnd, n // 20)))
        if (n := space.most_products("partition")) > most:
            explored_run(session, n, space.nearly_slack(rnd, n))


@scenario(30_000)
def optimum_anywhere(session: Session) -> None:
    """Up to 36 products for each place, until each has been the best: the cheapest, the last and the unsold too.

    A product gets its turn only when the bounds of all dearer ones have fallen under 1, which takes about 500
    epochs for each. The deep budget goes nearly three times as far.
    """
    prepare(session)
    rnd = session.random
    most = 20 if session.variant.explores else 32  # Algorithm 3's large runs need the time
    for kind, size, ratio in (  # the size of an offer, and the products for each place in it
        ("cardinality", 1, most),
        ("partition", 2, 13),
        ("cardinality", rnd.randint(2, 5), 5),
    ):
        n = min(
            int(size * ratio * rnd.uniform(1, 1.15) * session.effort**0.4), session.space.most_products(kind)
        )
        if n <= size:
            continue
        halves = [range(0, n, 2), range(1, n, 2)]
        constraint = Partition(halves, [1, 1]) if kind == "partition" else Cardinality(size)
        # Each product needs about 48 log(√N ℓ + 1) epochs on offer, and ℓ is their sum. Three steps solve that.
        epochs = 1000
        for _ in range(3):
            epochs = round(1.15 * n / size * confidence_scale(n, epochs, session.variant.constant)) + 10
        epochs = min(epochs, session.count(25_000))
        revenues = session.space.at_an_edge(rnd, n, 0.01 / size, log_uniform(rnd, CHEAPEST, DEAREST))
        session.play(revenues, constraint, 2 * epochs, browsers(rnd, epochs, 0.003, 2 * epochs))


@scenario(10_000)
def ordinary_markets(session: Session) -> None:
    """Ten to 1,000 products at evenly drawn prices, and customers who choose by (1), until the bounds have spread."""
    prepare(session)
    rnd = session.random
    for products, groups, limit, demand, customers in MARKETS:
        n = min(products, session.space.most_products("cardinality" if groups == 1 else "partition"))
        members = [range(first, n, groups) for first in range(groups)]
        constraint = Cardinality(limit) if groups == 1 else Partition(members, [limit] * groups)
        attractions = [rnd.uniform(0, 2 * demand / (groups * limit)) for _ in range(n)]
        horizon = round(customers * session.effort**0.5)
        if n > groups * limit:
            session.play(revenues_from(rnd, 0, n), constraint, horizon, shoppers(rnd, attractions))


def _limits_under_a_huge_bound(session: Session, spree: int, epochs: int) -> None:
    """After a spree, only prices that nearly tie let a limit bind."""
    rnd = session.random
    most = 2 * spree + epochs
    for constraint in (GROUPS, AMONG_MANY_ROWS):
        close = [1 - rnd.random() / (10 * spree) for _ in range(LISTABLE)]
        at_the_top(session, close, constraint, most, browsers(rnd, epochs, 0, most, spree))


def _huge_bounds(session: Session, nearly_all: Constraint | None) -> None:
    """Thousands of purchases in the first epoch."""
    rnd = session.random
    short_run(
        session, LISTABLE, 3, nearly_all, spree=session.count(11_000) if session.effort <= 1 else 100_000
    )
    for _ in range(2):
        short_run(session, rnd.randint(3, 20), 2, spree=session.count(round(log_uniform(rnd, 300, 2000))))
    spree = session.count(9500) if session.effort <= 1 else 100_000
    _limits_under_a_huge_bound(session, spree, 3)
    # Two such epochs, and a rival that comes back after exactly one empty epoch more.
    # The turning point lies between the bounds after three epochs and after two: 2/3 of a spree, and a whole one.
    turning = spree / 1.2
    sales = [0] * spree + [None]
    session.play_freely([1.0, turning / (1 + turning)], 3 * spree, scripted([*sales, *sales, None, None]))


def _coming_in(epochs: int) -> float:
    """A price that is worth offering beside the price 1, if nothing sells, only shortly before this many epochs."""
    bound = 1.1 * confidence_scale(4, epochs) / epochs
    return bound / (1 + bound)


@scenario(39_000)
def extreme_bounds(session: Session) -> None:
    """Bounds above 10,000, and so far under 1 that a product at a thirtieth of the top price is worth offering."""
    prepare(session)
    rnd = session.random
    nearly_all = Cardinality(LISTABLE - 1) if session.space.most_products("cardinality") >= LISTABLE else None
    if session.variant.explores and nearly_all:  # a huge bound shows only once exploration has worn it down
        explored_run(session, LISTABLE, nearly_all, spree=session.count(35_000))
        explored_run(session, LISTABLE, limit_on_size("linear", LISTABLE, LISTABLE - 1), session.count(1000))
        _limits_under_a_huge_bound(session, session.count(4000), session.count(1600))
    else:
        _huge_bounds(session, nearly_all)
    # Tiny bounds, from a long run with no sales. This is also the longest run with groups. The limit of the first group
    # cannot bind, and is made large so that a fault which needs both a large limit and a late epoch shows too.
    epochs = session.count(14_000, 2500)
    groups = Partition([[0, 2], [4], [1, 3]], [MOST_PRODUCTS, 0, 1])
    middle = rnd.uniform(0.1, 0.2)
    shares = [_coming_in(epochs), middle, 1.0, 0.97 * middle]
    if not at_the_top(session, [*shares, 1.0], groups, epochs, browsers(rnd, epochs, 0, epochs)):
        session.play_freely(shares, epochs, browsers(rnd, epochs, 0, epochs))
    # The same with a limit on size, and one product far cheaper than the rest.
    epochs = session.count(4000)
    shares = [_coming_in(epochs), 1 / WIDEST_RATIO, 1.0]
    at_the_top(session, shares, Cardinality(MOST_PRODUCTS), epochs, browsers(rnd, epochs, 0, epochs))
    # The longest run with a linear system: three close rivals, of which the middle one excludes the others.
    epochs = session.count(12_000)
    scale = min(log_scale(rnd, CHEAPEST, DEAREST), session.space.price)
    rivals = [scale * rnd.uniform(0.9, 1) for _ in range(3)]
    session.play(rivals, Linear([[1, 1, 0], [0, 1, 1]], [1, 1]), epochs, browsers(rnd, epochs, 0.01, epochs))

"""Scenarios that each aim at one kind of fault. Short ones come first.

Their instances are written out. Most runs last some thousands of customers, because a bound takes about 500 epochs on
offer to fall under 1, and only then does another product get its turn.
"""

import math
import random

from mnl_ref.constraints import Cardinality, Constraint, Linear, Partition, Unconstrained, joint_display
from mnl_ref.estimates import confidence_scale, general_upper_bound, upper_bound
from mnl_ref.oracle.paper.history import Played
from mnl_ref.oracle.scenarios.customers import balancing, scripted, shoppers, spree_once_explored
from mnl_ref.oracle.scenarios.probe import Probe
from mnl_ref.oracle.scenarios.session import Session, scenario
from mnl_ref.oracle.scenarios.space import MOST_PRODUCTS
from mnl_ref.oracle.scenarios.survey import prepare

PAST_16_BITS = 70_000  # far enough past 65,535 that a count which sticks there shows too


def _revenues(rnd: random.Random, n: int) -> list[float]:
    """Revenues spread widely, or so close that they compete even while the bounds are huge."""
    spread = rnd.choice([1, 0.5, 0.1, 0.02])
    return [round(1 - spread * rnd.random(), 4) for _ in range(n)]


def revenues_from(rnd: random.Random, lowest: float, n: int) -> list[float]:
    """n revenues, drawn evenly from `lowest` to 1."""
    return [rnd.uniform(lowest, 1) for _ in range(n)]


def _partition(rnd: random.Random, n: int) -> Partition:
    order = rnd.sample(range(n), n)
    count = rnd.randint(min(n, 2), min(n, 3))
    groups = [sorted(order[g::count]) for g in range(count)]
    return Partition(groups, [rnd.randint(1, max(1, len(group) - 1)) for group in groups])


def _linear(rnd: random.Random, n: int) -> Linear:
    """Limits on overlapping intervals of products: totally unimodular, and not a matroid."""
    starts = [rnd.randrange(n) for _ in range(3)]
    rows = [[int(start <= i <= start + 2) for i in range(n)] for start in starts]
    return Linear([*rows, [1] * n], [1, 1, 2, rnd.randint(2, 4)])


def any_constraint(rnd: random.Random, n: int, turn: int) -> Constraint:
    """A random constraint on n products. Successive turns go through the four kinds."""
    kinds = Cardinality(rnd.randint(1, n + 1)), Unconstrained(), _partition(rnd, n), _linear(rnd, n)
    return kinds[turn % len(kinds)]


def staircase(n: int) -> list[float]:
    """Revenues for n products of attraction 1, on which each fixed-point step drops only the cheapest."""
    revenues = [1.0]
    earned = 0.5
    for size in range(2, n + 1):
        # By how much the first `size` products together out-earn the last of them.
        lead = 0.25 / math.prod(1.05 * later for later in range(size + 1, n + 1))
        revenues.append(earned - lead * (size + 1) / size)
        earned = revenues[-1] + lead
    return revenues


def weak_demand(
    session: Session, revenues: list[float], constraint: Constraint, horizon: int, quiet: int = 0
) -> None:
    """Weak demand, so that bounds come down and every product gets its turn, with sprees to stir them."""
    rnd = session.random
    attractions = [0.25 * rnd.random() ** 2 for _ in revenues]
    session.play(revenues, constraint, horizon, shoppers(rnd, attractions, sprees=0.006, quiet=quiet))


@scenario(200)
def first_epochs(session: Session) -> None:
    """Three or four products, and the first few dozen customers."""
    for revenues, constraint in (
        ([1, 0.6, 0.5], Cardinality(2)),
        ([1, 0.1, 0.05], Cardinality(2)),
        ([0.4, 0.97, 1, 0.99], Unconstrained()),
        ([0.98, 0.3, 1, 0.96], Cardinality(3)),
    ):
        session.play(revenues, constraint, 50, shoppers(session.random, [0.5] * len(revenues)))


@scenario(800)
def one_product(session: Session) -> None:
    """A single product, under every kind of constraint."""
    for turn in range(4):
        weak_demand(session, [0.8], any_constraint(session.random, 1, turn), 650 if turn == 0 else 50)


@scenario(3000)
def restarts(session: Session) -> None:
    """Many short runs in one process, cut off in mid-epoch, with sizes and revenues that repeat or change."""
    rnd = session.random
    for _ in range(session.count(40, 10)):
        n = rnd.randint(2, 7)
        revenues = _revenues(rnd, n)
        for _ in range(3):
            customers = shoppers(rnd, [2 * rnd.random() for _ in range(n)])
            session.play(revenues, any_constraint(rnd, n, rnd.randrange(4)), rnd.randint(1, 50), customers)
            revenues = revenues if rnd.random() < 0.5 else _revenues(rnd, n)


@scenario(100)
def many_steps(session: Session) -> None:
    """Revenues on which a fixed-point search drops one product at a time, for up to eleven steps."""
    for n in range(3, 12):
        revenues = session.random.sample(staircase(n), n)
        for constraint in (Unconstrained(), Cardinality(n), Cardinality(n - 1)):
            session.play(revenues, constraint, 2, scripted([None]))


@scenario(3500)
def ties(session: Session) -> None:
    """Equal and repeated revenues, and products that neither add to revenue nor take from it."""
    weak_demand(session, [1] * 5, Cardinality(2), session.count(2200, 1200))
    weak_demand(session, [1, 0.5, 0.5, 1], Partition([[0, 1], [2, 3]], [1, 1]), 900)
    weak_demand(session, [1, 0.5, 0.5, 0], Unconstrained(), 400)


@scenario(3600)
def price_scales(session: Session) -> None:
    """Revenues in the thousands, in the millionths, and of zero."""
    for scale in (2500, 1e-6, 7):
        session.play([scale * revenue for revenue in staircase(8)], Cardinality(8), 2, scripted([None]))
        revenues = [scale * revenue for revenue in (0.9, 0, 1, 0.8, 0.45)]
        weak_demand(session, revenues, Cardinality(2), session.count(1200, 300))


@scenario(13_000)
def hidden_bounds(session: Session) -> None:
    """Revenues just above and just below the point at which the right bound changes the offer."""
    variant = session.variant
    # Each history is a number of products, a number of epochs, and the sales in the first of them.
    early = [(2, 0, 0), (2, 2, 1), (3, 1, 0), (2, 5, 12), (11, 40, 9), (2, 150, 20)]
    late = [(2, 700, 0), (5, 900, 60), (2, 450, 900)]
    # Forced exploration hides the bounds until it is over.
    for n, epochs, sold in late if variant.explores or not variant.has_bounds else early + late:
        epochs = max(epochs, variant.epochs_to_settle(n) * 5 // 4 * variant.explores)
        Probe(n, (sold, *[0] * epochs)[:epochs]).pinch(session)


@scenario(3500)
def no_limit(session: Session) -> None:
    """Unequal revenues, with no constraint or with a limit that is slack."""
    rnd = session.random
    for turn in range(session.count(3)):
        n = rnd.randint(4, 9)
        constraint = Cardinality(n + turn % 2) if turn % 3 else Unconstrained()
        weak_demand(session, revenues_from(rnd, 0.3, n), constraint, 1200)


@scenario(12_000)
def binding_limit(session: Session) -> None:
    """Unequal revenues and a limit that binds, run until every product has been tried."""
    rnd = session.random
    for turn in range(session.count(4)):
        size = (turn + 1) % 4 + 1
        n = size + rnd.randint(1, 4)
        weak_demand(session, revenues_from(rnd, 0.6, n), Cardinality(size), 3000, quiet=600)


@scenario(6000)
def partitions(session: Session) -> None:
    """Limits on groups whose products are not neighbours."""
    rnd = session.random
    for _ in range(session.count(3)):
        n = rnd.randint(5, 8)
        weak_demand(session, revenues_from(rnd, 0.6, n), _partition(rnd, n), 2000, quiet=600)


@scenario(3200)
def linear_limits(session: Session) -> None:
    """Totally unimodular systems on which the greedy choice fails: intervals, and display segments."""
    rnd = session.random
    session.play([0.8, 1, 0.8], Linear([[1, 1, 0], [0, 1, 1]], [1, 1]), 20, shoppers(rnd, [0.3] * 3))
    for turn in range(session.count(2)):
        constraint = _linear(rnd, 6) if turn % 2 else joint_display(3, [1, 2])
        weak_demand(session, revenues_from(rnd, 0.7, 6), constraint, 1600, quiet=600)


@scenario(3000)
def many_products(session: Session) -> None:
    """Short runs on up to 1,100 products, under a limit on size."""
    prepare(session)
    rnd = session.random
    for n, size, horizon in ((24, 9, 1800), (70, 40, 900), (300, 12, 150), (1100, 1100, 8)):
        if session.space.most_products("cardinality") < min(n, MOST_PRODUCTS):
            return
        revenues = [round(rnd.uniform(0.8, 1), 6) for _ in range(n - 1)] + [1.0]
        attractions = [rnd.random() / size for _ in range(n)]
        session.play(revenues, Cardinality(size), session.count(horizon, 8), shoppers(rnd, attractions))


@scenario(5000)
def outside_the_unconstrained_optimum(session: Session) -> None:
    """Dear products that never sell, until a cheap one is best alone although worst in a crowd."""
    revenues = session.random.sample([1.0] * 6 + [0.76], 7)
    session.play(revenues, Cardinality(1), 5000, shoppers(session.random, [0.0] * 7))


@scenario(6000)
def idle_products(session: Session) -> None:
    """One product sells and two do not, so that these come back only as log ℓ grows."""
    customers = shoppers(session.random, [0.0, 0.12, 0.0], quiet=1800)
    session.play([1, 0.95, 0.9], Cardinality(1), session.count(6000, 3500), customers)


@scenario(3000)
def thresholds(session: Session) -> None:
    """A product that becomes worth offering just as its count falls under Algorithm 3's threshold."""
    variant = session.variant
    for n in (2, 3, 4):

        def play(revenue: float, n: int = n) -> Played | None:
            return session.play_freely([1.0, revenue] + [0.0] * (n - 2), 800, spree_once_explored(variant, n))

        played = play(0.6)
        if played is None or not variant.explores:
            return
        short = played.by_epoch(variant.counts)[:, 1] < played.by_epoch(variant.thresholds)[:, 0]
        bounds = played.by_epoch(variant.bounds)[:, 0]
        falls = (short[1:] & ~short[:-1]).nonzero()[0]
        # The last epoch over the threshold, and the first under it.
        for epoch in (falls[-1], falls[-1] + 1) if len(falls) else ():
            turning = float(bounds[epoch - 1] + bounds[epoch]) / 2
            play(turning / (1 + turning))


@scenario(14_000)
def knife_edge(session: Session) -> None:
    """Customers who hold one bound at the point where the offer turns, for thousands of epochs."""
    rnd = session.random
    # One bound is held under 1, and one above it, where (10) and (45) differ.
    for target, horizon in ((rnd.uniform(0.55, 0.9), 9000), (rnd.uniform(2.6, 3), 5000)):
        revenues = [target / (1 + target), 0.0, 1.0]
        session.play_freely(revenues, session.count(horizon, 2000), balancing(session.variant, 3, 2, target))


@scenario(77_000)
def long_epochs(session: Session) -> None:
    """Epochs of 20 to 70,000 purchases, with the turning point placed where a miscount shows."""
    explored = 400  # empty epochs, which end Algorithm 3's exploration
    after = 500  # empty epochs, which bring the bound down again and turn the offer halfway through
    epochs = explored + after // 2
    bound = general_upper_bound if session.variant.general_bound else upper_bound
    for length in (20, 70, 300, 1100, min(session.count(PAST_16_BITS), PAST_16_BITS)):
        script = [None] * explored + [0] * length + [None] * after
        turning = bound(length / epochs, epochs, confidence_scale(2, epochs))
        session.play_freely([1.0, turning / (1 + turning)], len(script), scripted(script))


@scenario(95_000)
def long_run(session: Session) -> None:
    """Close rivals under a binding limit, beside a dear product that stays on offer, for about 70,000 epochs."""
    rnd = session.random
    rivals = revenues_from(rnd, 0.9, 5)
    revenues = [1.0, *(revenue / 2 for revenue in rivals)]
    attractions = [0.06, *(rnd.uniform(0.125, 0.14) / revenue for revenue in rivals)]
    horizon = session.count(95_000)
    if not session.play(revenues, Cardinality(3), horizon, shoppers(rnd, attractions)):
        session.play_freely([0.3, 1.0], horizon, balancing(session.variant, 2, 1, 3 / 7))

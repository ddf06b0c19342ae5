"""The space of instances that users bring, and how to draw from it: on log scales, and often at an edge."""

import math
import random
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from mnl_ref.constraints import Cardinality, Constraint, Linear, Partition, Unconstrained
from mnl_ref.oracle.candidates.base import LARGE_LINEAR, TOTAL_LIMIT, UNGROUPED
from mnl_ref.oracle.candidates.clock import Stopwatch
from mnl_ref.oracle.paper.families import KINDS, kind_of
from mnl_ref.oracle.paper.history import Setting

MOST_PRODUCTS = 1000
MOST_ROWS = 60
LONGEST_HORIZON = 10**9
LISTABLE = 7  # products in a linear system for every candidate, few enough to list all sets
MOST_LINEAR = 48  # for a candidate that asks for more
CHEAPEST = 1e-6
DEAREST = 1e9
WIDEST_RATIO = 1e4
MODEST_HORIZON = 10**5
MODEST_PRICE = 2500
MOST_NARROWINGS = 3
EVERY_SIZE_TO = 130
ROUND_SIZES = (200, 255, 256, 257, 500, 511, 512, 513, 999)


def is_extreme(setting: Setting) -> bool:
    """Whether a setting goes beyond small, ordinary ones, in a way that may cost time or memory."""
    return (
        len(setting.revenues) > LISTABLE
        or setting.horizon > MODEST_HORIZON
        or max(setting.revenues) > MODEST_PRICE
        or len(getattr(setting.constraint, "matrix", ())) > 5
    )


def limit_on_size(kind: str, n: int, size: int) -> Constraint:
    """At most `size` of n products, written as a constraint of this kind. The kind "none" has no limit."""
    if kind == "partition":
        return Partition([range(n)], [size])
    if kind == "linear":
        return Linear([[1] * n], [size])
    return Unconstrained() if kind == "none" else Cardinality(size)


def unrestrictive(n: int) -> list[Constraint]:
    """The constraint that allows everything, in each kind that any candidate may be sent."""
    return [limit_on_size(kind, n, n) for kind in KINDS if kind != "linear" or n <= LISTABLE]


def log_uniform(rnd: random.Random, low: float, high: float) -> float:
    """Every order of magnitude between the two is as likely."""
    return math.exp(rnd.uniform(math.log(low), math.log(high)))


def log_scale(rnd: random.Random, low: float, high: float) -> float:
    """`log_uniform`, or one time in three an end of the range."""
    return rnd.choice([low, high, *[log_uniform(rnd, low, high)] * 4])


def some(rnd: random.Random, most: int) -> int:
    """A count from 1 to `most`: small, anywhere, or close to `most`."""
    small = min(int(log_scale(rnd, 1, most + 1)), most)
    return rnd.choice([small, small, rnd.randint(1, most), most + 1 - small])


def sizes_to_try(rnd: random.Random, effort: float) -> list[int]:
    """Numbers of products from 1 to the most: all at a high effort, and doubling at a low one."""
    if effort > 1:
        return list(range(1, MOST_PRODUCTS + 1))
    sizes = list(range(1, EVERY_SIZE_TO + 1)) if effort == 1 else [1, 2, 3]
    while sizes[-1] < MOST_PRODUCTS:
        growth = rnd.uniform(1.04, 1.12) if effort == 1 else rnd.uniform(1.5, 2.5)
        sizes.append(min(round(sizes[-1] * growth), MOST_PRODUCTS))
    return sorted({*sizes, *ROUND_SIZES}) if effort == 1 else sizes


def prices(rnd: random.Random, n: int, spread: float) -> list[float]:
    """Prices up to 1, most within `spread` of it. Some may be far below, equal, or zero; any order may occur."""
    values = [1.0] + [1 - spread * rnd.random() for _ in range(n - 1)]
    shape = rnd.random()
    if shape < 0.12:
        values = rnd.choices(values[: rnd.randint(1, 4)], k=n)
    elif shape < 0.4 and n > 2:
        for i in rnd.sample(range(1, n), some(rnd, (n - 1) // 2)):
            values[i] = 0.0 if rnd.random() < 0.1 else 1 / log_scale(rnd, 1.5, WIDEST_RATIO)
    rnd.shuffle(values)
    return rnd.choice([values, values, sorted(values), sorted(values, reverse=True)])


def _intervals(rnd: random.Random, n: int, rows: int) -> list[list[int]]:
    """Runs of neighbours, in some order of the products."""
    order = rnd.choice([list(range(n)), rnd.sample(range(n), n)])
    starts = (rnd.randrange(n) for _ in range(rows))
    return [order[start : start + 1 + some(rnd, n)] for start in starts]


def _matching(rnd: random.Random, n: int, rows: int) -> list[list[int]]:
    """Two partitions of the products at once, as in joint display."""
    sides = [[rnd.randrange(max(min(rows, n) // 2, 1)) for _ in range(n)] for _ in range(2)]
    return [[i for i in range(n) if side[i] == group] for side in sides for group in sorted(set(side))]


@dataclass
class Space:
    """The part of the space that one candidate takes. It narrows where the candidate runs out of time or memory."""

    seconds: float = 10.0  # for one run at an extreme
    accepts: set[str] = field(default_factory=set)
    within_hypotheses: bool = False
    spare_seconds: float = math.inf  # for all the runs of over LISTABLE products that are still to come
    stops_one_short: bool = False  # whether its loop has served T − 1 customers, as the paper's is printed
    products: dict[str, int] = field(default_factory=lambda: dict.fromkeys(KINDS, MOST_PRODUCTS))
    horizon: int = LONGEST_HORIZON
    price: float = DEAREST
    surveyed: bool = False
    narrowings: list[str] = field(default_factory=list)
    strikes: int = 0  # narrowings that no smaller horizon can cure
    left_out: dict[str, str] = field(default_factory=dict)  # an optional input: why it is not sent
    wrong_unasked: bool = False  # whether it mistook a product in no group, an input that it did not ask for

    @contextmanager
    def timing(self, setting: Setting) -> Iterator[float]:
        """Give the seconds that an extreme run may take. They dwindle as large runs use up the spare time."""
        is_large = len(setting.revenues) > LISTABLE
        stopwatch = Stopwatch(longest_pause=2 * self.seconds)
        try:
            yield (
                min(max(self.spare_seconds / 3, self.seconds / 40), self.seconds)
                if is_large
                else self.seconds
            )
        finally:
            self.spare_seconds -= is_large * stopwatch.read()

    def narrow(self, setting: Setting, resource: str) -> None:
        """Note that the candidate ran out of a resource, and stay away from what most likely caused it."""
        kind = kind_of(setting.constraint)
        n = len(setting.revenues)
        self.narrowings.append(
            f"out of {resource} with {n:,} products, constraint {kind}, "
            f"horizon {setting.horizon:,} and prices to {max(setting.revenues):.3g}"
        )
        if not self.surveyed:  # the survey varies one thing at a time, and sets the limits itself
            return
        if resource == "memory" and setting.horizon > MODEST_HORIZON:
            self.horizon = MODEST_HORIZON
        else:
            self.strikes += 1
            self.products[kind] = min(self.products[kind], max(n * 2 // 3, LISTABLE))

    def kinds(self, n: int) -> list[str]:
        """The kinds of constraint that the candidate takes with n products."""
        return [kind for kind in KINDS if n <= self.most_products(kind)]

    def most_products(self, kind: str) -> int:
        """The largest N for a kind of constraint."""
        if kind != "linear":
            return self.products[kind]
        return min(self.products[kind], MOST_LINEAR if LARGE_LINEAR in self.accepts else LISTABLE)

    def partition(self, rnd: random.Random, n: int, groups: int, *, tight: bool = False) -> Partition:
        """Groups of any sizes and members. Limits run from 0 to slack; `tight` ones mostly bind."""
        order = rnd.choice([list(range(n)), rnd.sample(range(n), n)])
        free = some(rnd, max(n // 2, 1))
        if UNGROUPED in self.accepts and rnd.random() < 0.4 and n - free >= groups:
            order = order[: n - free]
        even = [len(order) * g // groups for g in range(1, groups)]
        cuts = [0, *rnd.choice([even, sorted(rnd.sample(range(1, len(order)), groups - 1))]), len(order)]
        members = [order[cuts[g] : cuts[g + 1]] for g in range(groups)]
        members = rnd.choice([members, list(map(sorted, members))])
        limits = [some(rnd, max(len(group) - 1, 1)) for group in members]
        for g in range(groups):
            if rnd.random() < (0.05 if tight else 0.25):
                limits[g] = rnd.choice([0, 0, len(members[g]), len(members[g]) + some(rnd, 10**6)])
        limited = TOTAL_LIMIT in self.accepts and rnd.random() < 0.4
        return Partition(members, limits, some(rnd, n) if limited else None)

    def lopsided(self, rnd: random.Random, n: int) -> Partition:
        """Half of the products in one group with a large limit, and the others in pairs with the limit 1."""
        order = rnd.sample(range(n), n)
        groups = [order[k : k + 2] for k in range(n // 2, n, 2)]
        limits = [1] * len(groups)
        place = rnd.randint(0, len(groups))
        groups.insert(place, order[: n // 2])
        limits.insert(place, rnd.randint(n // 3, n // 2 - 1))
        return Partition(groups, limits)

    def nearly_slack(self, rnd: random.Random, n: int) -> Partition:
        """Products alone, in tens, and half in one group. One limit is 0, and the rest leave out a tenth at most."""
        order = rnd.sample(range(n), n)
        groups = [[product] for product in order[: 2 * n // 5]]
        groups += [order[k : min(k + 10, n // 2)] for k in range(2 * n // 5, n // 2, 10)]
        groups.append(order[n // 2 :])
        limits = [len(group) - len(group) // 10 for group in groups]
        limits[rnd.randrange(1, 2 * n // 5)] = 0
        return Partition(groups, limits)

    def linear(self, rnd: random.Random, n: int, rows: int) -> Linear:
        """A totally unimodular system. Few of its many rows bind, so that any one of them can matter."""
        sets = (_matching if rows <= 2 * n and rnd.random() < 0.5 else _intervals)(rnd, n, rows)
        binding = {0, len(sets) - 1, *rnd.sample(range(len(sets)), some(rnd, min(len(sets), n)))}
        bounds = [len(members) + rnd.randrange(2) for members in sets]
        for row in binding:
            bounds[row] = 0 if rnd.random() < 0.05 else some(rnd, max(len(sets[row]) - 1, 1))
        return Linear([[int(i in members) for i in range(n)] for members in sets], bounds)

    def constraint(self, rnd: random.Random, kind: str, n: int, *, tight: bool = False) -> Constraint:
        """A constraint of this kind on n products. A `tight` one binds if the prices are close."""
        if kind == "none":
            return Unconstrained()
        if kind == "partition":
            return self.partition(rnd, n, some(rnd, max(n // 2, 1) if tight else n), tight=tight)
        if kind == "linear":
            return self.linear(rnd, n, int(log_scale(rnd, 1, MOST_ROWS)))
        if tight or rnd.random() < 0.85:
            return Cardinality(some(rnd, max(n - 1, 1)))
        return Cardinality(rnd.choice([0, n, n + some(rnd, 10**6)]))

    def corners(self, rnd: random.Random) -> Iterator[tuple[int, Constraint]]:
        """Limits at the most products: small, large and slack ones, on few groups and on many."""
        if (n := self.most_products("cardinality")) > LISTABLE:
            yield from (
                (n, Cardinality(size)) for size in (some(rnd, 20), n - some(rnd, n // 20 + 1), n - 1, n)
            )
        if (n := self.most_products("partition")) > LISTABLE:
            for groups in (2, 3, some(rnd, n // 8), n // 3, n // 2):
                yield n, self.partition(rnd, n, groups, tight=True)
            third = n // 3
            for spare in (0, 1):
                yield n, Partition([range(third), range(third, n)], [third - spare, n - third - spare])
            yield n, Partition([[i] for i in range(n)], [1] * n)
        if (n := self.most_products("linear")) > 1:
            yield from ((n, self.linear(rnd, n, MOST_ROWS)) for _ in range(3))
            rows = self.linear(rnd, n, MOST_ROWS).matrix
            yield n, Linear(rows, list(map(sum, rows)))  # none binds, so that every product counts

    def priced(
        self, rnd: random.Random, constraint: Constraint, n: int, spread: float, top: float = 0
    ) -> list[float]:
        """Revenues on any scale, or up to `top`. Products that can never be offered may be by far the dearest."""
        values = prices(rnd, n, spread)
        if not isinstance(constraint, Cardinality) and rnd.random() < 0.6:
            lift = log_scale(rnd, 1, WIDEST_RATIO)
            values = [value if constraint.allows([i]) else lift for i, value in enumerate(values)]
        scale = min(top or log_scale(rnd, CHEAPEST, DEAREST), self.price) / (max(values) or 1)
        return [value * scale for value in values]

    def at_an_edge(self, rnd: random.Random, n: int, spread: float, top: float) -> list[float]:
        """Revenues that all differ and all compete. At the dearest scale, one of them is far below the rest."""
        values = [1 - spread * rnd.random() for _ in range(n)]
        if top == DEAREST:
            values[rnd.randrange(n)] = 1 / WIDEST_RATIO
        return [value * min(top, self.price) for value in values]

    def announced(self, rnd: random.Random, customers: int) -> int:
        """A horizon that leaves room for this many customers."""
        return max(customers, min(round(log_scale(rnd, customers, LONGEST_HORIZON)), self.horizon))

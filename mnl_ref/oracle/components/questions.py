"""What to ask of an optimiser and of a sampler on their own."""

import random
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mnl_ref.constraints import Cardinality, Constraint
from mnl_ref.oracle.paper.families import family_of
from mnl_ref.oracle.scenarios.named import any_constraint, staircase
from mnl_ref.oracle.scenarios.space import (
    LISTABLE,
    MOST_NARROWINGS,
    MOST_PRODUCTS,
    WIDEST_RATIO,
    Space,
    log_scale,
    log_uniform,
    sizes_to_try,
    some,
)
from mnl_ref.oracle.scenarios.steering import onto_the_margin

FAINTEST = 1e-12
STRONGEST = 1e12


class OptimizerQuestion(NamedTuple):
    """The arguments of an optimiser."""

    attractions: list[float]
    revenues: list[float]
    constraint: Constraint


class SamplerQuestion(NamedTuple):
    """The arguments of a sampler, and the products worth watching."""

    offer: tuple[int, ...]
    attractions: list[float]
    watched: list[int]


def _attractions(rnd: random.Random, n: int, size: int) -> list[float]:
    """Mostly so that a full offer about matches the no-purchase option, where price and attraction both count."""
    middle = log_scale(rnd, 1e-9, 1e6) if rnd.random() < 0.3 else log_uniform(rnd, 0.1, 30) / size
    width = rnd.choice([1, 1.5, 3, 3, 30, 1000])
    values = [middle * log_uniform(rnd, 1 / width, width) for _ in range(n)]
    if rnd.random() < 0.25:
        for i in rnd.sample(range(n), some(rnd, max(n // 3, 1))):
            values[i] = rnd.choice([0.0, log_scale(rnd, FAINTEST, STRONGEST)])
    return values


def _drawn(
    rnd: random.Random, space: Space, n: int, tolerance: float, corner: Constraint | None = None
) -> OptimizerQuestion | None:
    if not (kinds := space.kinds(n)) or (space.strikes >= MOST_NARROWINGS and n > LISTABLE):
        return None
    constraint = corner or space.constraint(rnd, rnd.choice(kinds), n, tight=rnd.random() < 0.5)
    v = np.array([_attractions(rnd, n, max(len(constraint.heaviest(np.ones(n))), 1))])
    r = np.array(
        space.priced(rnd, constraint, n, 0.01 if corner else rnd.choice([1, 0.5, log_scale(rnd, 1e-6, 1)]))
    )
    # One product may stretch both ranges, and leave the contest to the others.
    if n > 2 and rnd.random() < 0.25:
        outlier = rnd.randrange(n)
        v[0, outlier] = rnd.choice([FAINTEST, STRONGEST])
        r[outlier] = r.max() / WIDEST_RATIO
    if rnd.random() < 0.6:
        family = family_of(constraint, n)
        best = family.best(v, r, np.zeros(v.shape, bool))
        r = (onto_the_margin(rnd, constraint, family, v, best, r, max(tolerance, 1e-12), 2) or (r, 0))[0]
    return OptimizerQuestion(v[0].tolist(), r.tolist(), constraint)


def problems(rnd: random.Random, space: Space, cases: int, tolerance: float) -> Iterator[OptimizerQuestion]:
    """Three known traps, and then `cases` drawn problems: small ones first, and every size among the rest."""
    yield OptimizerQuestion([1.0, 1.0], [1.0, 0.1], Cardinality(2))
    yield OptimizerQuestion([0.1] * 10 + [1.0], [1.0] * 10 + [0.45], Cardinality(1))
    yield OptimizerQuestion([1.0] * 10, staircase(10), Cardinality(10))
    corners = [corner for _ in range(cases // 300) for corner in space.corners(rnd)]
    cases -= len(corners)
    sizes = sizes_to_try(rnd, 1 if cases >= 500 else 0.1)[: cases // 3]
    sizes += [round(log_scale(rnd, 8, MOST_PRODUCTS)) for _ in range(cases // 4)]
    sizes += [rnd.randint(2, LISTABLE) for _ in range(cases - len(sizes))]
    for turn, n in enumerate(sorted(sizes)):
        if n <= LISTABLE and turn % 8 == 0:  # ties and zeros
            values = [0, 0.5, 1.0]
            yield OptimizerQuestion(
                rnd.choices(values, k=n), rnd.choices(values, k=n), any_constraint(rnd, n, turn // 8)
            )
        elif n <= 12 and turn % 40 == 1:  # the longest fixed-point search
            yield OptimizerQuestion([1.0] * n, rnd.sample(staircase(n), n), Cardinality(n))
        elif problem := _drawn(rnd, space, n, tolerance):
            yield problem
    yield from filter(None, (_drawn(rnd, space, n, tolerance, constraint) for n, constraint in corners))


def market(rnd: random.Random, n: int) -> SamplerQuestion:
    """An offer in any order, in which a few products, the rest together and no purchase each have a fair share.

    In one market out of three the products dwarf no purchase, or the reverse.
    """
    offer = rnd.sample(range(n), rnd.choice([n, some(rnd, n), some(rnd, n)]))
    offer = rnd.choice([offer, offer, sorted(offer), sorted(offer, reverse=True)])
    watched = list(
        dict.fromkeys([offer[-1], *rnd.sample([offer[0], max(offer), min(offer), rnd.choice(offer)], 2)])
    )
    scale = log_scale(rnd, FAINTEST, STRONGEST) if rnd.random() < 0.33 else log_uniform(rnd, 0.2, 3)
    attractions = [log_uniform(rnd, 0.1, 10) for _ in range(n)]
    rest = rnd.choice([1, 1, log_scale(rnd, FAINTEST, 1)]) / len(offer)
    for product in offer:
        share = 0.0 if rnd.random() < 0.1 else 2 * rest * rnd.random()
        attractions[product] = scale * (rnd.uniform(0.2, 1) if product in watched else share)
    return SamplerQuestion(tuple(offer), attractions, watched)


def lopsided_market(rnd: random.Random, n: int, scale: float) -> SamplerQuestion:
    """Every product on offer, in any order. One has the attraction `scale`, and the others together half of it."""
    offer = rnd.sample(range(n), n)
    attractions = [scale * rnd.random() / n for _ in range(n)]
    attractions[favourite := rnd.choice([offer[-1], n - 1])] = scale
    return SamplerQuestion(tuple(offer), attractions, [favourite])

"""Accept a set of known deviations only once it has predicted histories that it was not fitted to."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from mnl_ref.oracle.explaining import trials
from mnl_ref.oracle.explaining.experiments import Experimenter, Trial
from mnl_ref.oracle.explaining.fit import Deviations, explain, says_something
from mnl_ref.oracle.paper.history import EpochTable, Played, tables_of
from mnl_ref.oracle.paper.judge import failing, first_rejected
from mnl_ref.oracle.paper.variants import (
    ABOUT_LEARNING,
    EXACTLY_K,
    NO_REVENUES,
    OTHER_BOUND,
    START,
    Variant,
)

ROUNDS = 4
ABOUT_BOUNDS = (*ABOUT_LEARNING, START, OTHER_BOUND)
PART_TOLERANCE = 1e-6  # a part is fitted no finer, so that rounding is never given a name


class Confirmed(NamedTuple):
    """Sets of deviations that fit equally well, and the fresh runs that they predicted."""

    sets: list[Deviations]
    fresh: list[Played]


def confirmed(
    experimenter: Experimenter,
    base: Variant,
    seen: list[EpochTable],
    pins: list[EpochTable],
    fresh: Sequence[Trial],
    suspects: Collection[str],
) -> Confirmed | None:
    """Fit, predict, and fit again with whatever was mispredicted. The empty set is an answer too."""
    for _ in range(ROUNDS):
        if not (found := explain(base, seen.copy, pins, suspects, experimenter.tick)):
            return None
        runs = experimenter.play(base.plus(found[0]), *fresh)
        if not runs:
            return None
        if not first_rejected(base.plus(found[0]), new := tables_of(runs)):
            sets = [
                x
                for x in found
                if not first_rejected(base.plus(x), new) and says_something(base.plus(x), new)
            ]
            return Confirmed(sets, runs) if sets else None
        seen = [*tables_of(failing(base.plus(found[0]), runs)), *seen, *new]
    return None


def in_part(
    experimenter: Experimenter, base: Variant, pins: list[EpochTable]
) -> tuple[Deviations, list[str]]:
    """Known deviations that account for a part of the algorithm alone, and the histories on which they do."""
    found: Deviations = {}
    scopes = []
    coarse = Variant(base.algorithm, max(base.tolerance, PART_TOLERANCE), base.deviations)
    for scope, seen, fresh, suspects in (
        ("first offers", [], [trials.first_offers], (START, EXACTLY_K, NO_REVENUES)),
        (
            "the bounds read off simple offers",
            pins,
            [trials.single_sales, trials.highest_bound],
            ABOUT_BOUNDS,
        ),
    ):
        part = confirmed(experimenter, coarse.plus(found), seen, seen, fresh, suspects)
        if part and part.sets[0]:
            found |= part.sets[0]
            scopes.append(scope)
    return found, scopes

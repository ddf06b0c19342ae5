"""Find the stage from the state that a candidate shows, which needs no experiments."""

from collections.abc import Collection, Iterable

import numpy as np

from mnl_ref.oracle.explaining.controls import Stage, choosers
from mnl_ref.oracle.paper.families import revenue_of
from mnl_ref.oracle.paper.history import EpochTable
from mnl_ref.oracle.paper.judge import Ruling
from mnl_ref.oracle.paper.state import STAGE_OF, Difference
from mnl_ref.oracle.paper.variants import Variant

MISSES_THE_BEST = Stage(
    ("optimiser",),
    "the bounds that you show are right, so it misses the best offer for them or is handed others",
)
MIXES = Stage(
    ("exploration",), "your state is right, and an offer mixes products under the threshold with others"
)
ONLY_EXPLORING = Stage(
    ("exploration",),
    "your state is right, and only exploring offers are wrong. "
    "An optimiser that errs only towards products under the threshold would look the same",
)


def stage_of_difference(difference: Difference, shown: Collection[str]) -> Stage:
    """The stage that computes the wrong value, and the stage of each earlier value that was not shown."""
    order = list(STAGE_OF)
    unseen = [quantity for quantity in order[: order.index(difference.quantity)] if quantity not in shown]
    stages = dict.fromkeys(STAGE_OF[quantity] for quantity in [*unseen, difference.quantity])
    return Stage(tuple(stages), f'"{difference.quantity}" is the first value that differs')


def stage_of_choice(variant: Variant, wrong_runs: Iterable[EpochTable]) -> Stage:
    """Whether it is the optimiser or the exploration that makes wrong offers from right bounds.

    A product is "short" while it is under the threshold, and "explored" after that. The first of these rules decides.

    - Where no exploration is due, an offer of explored products is the optimiser's answer. A wrong one convicts it.
    - Steps 6 to 8 never let short and explored products be offered together, whatever the optimiser answers.
    - Where exploration is due, the best set of explored products is what an optimiser gives if it overlooks one.
      Any other set of them could come from the optimiser or from step 8.
    - If only exploring offers are wrong, beside right answers of the optimiser, it is most likely the exploration.
    """
    if not variant.explores:
        return MISSES_THE_BEST
    mixes = strays = overlooks = exploits = False
    for table in wrong_runs:
        ruling = Ruling(variant, table)
        has_short = (table.offers & ruling.short).any(axis=1)
        is_due = (ruling.best & ruling.short).any(axis=1)
        if not (ruling.accepted | has_short | is_due).all():
            return MISSES_THE_BEST
        explored = ruling.bounds * ~ruling.short
        best = ruling.family.best(explored, ruling.revenues, np.zeros_like(table.offers))
        enough = revenue_of(best, explored, ruling.revenues) * (1 - variant.tolerance)
        has_explored = (table.offers & ~ruling.short).any(axis=1)
        is_wrong = has_explored & ~ruling.accepted
        mixes |= bool((is_wrong & has_short).any())
        strays |= bool((is_wrong & (ruling.earned < enough)).any())
        overlooks |= bool(is_wrong.any())
        exploits |= bool(has_explored.any())
    if mixes:
        return MIXES
    if strays or not exploits:
        return Stage(
            choosers(variant), "your state is right, and step 5 or step 8 could each have made these offers"
        )
    return MISSES_THE_BEST if overlooks else ONLY_EXPLORING

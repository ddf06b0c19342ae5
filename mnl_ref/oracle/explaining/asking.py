"""Find the stage from the state that a candidate shows, which needs no experiments."""

from collections.abc import Collection, Iterable

import numpy as np

from mnl_ref.oracle.explaining.controls import Stage, choosers
from mnl_ref.oracle.paper.families import revenue_of
from mnl_ref.oracle.paper.history import EpochTable
from mnl_ref.oracle.paper.judge import Ruling
from mnl_ref.oracle.paper.state import STAGE_OF, Difference
from mnl_ref.oracle.paper.variants import Variant


def stage_of_difference(difference: Difference, shown: Collection[str]) -> Stage:
    """The stage that computes the wrong value, and the stage of each earlier value that was not shown."""
    order = list(STAGE_OF)
    unseen = [quantity for quantity in order[: order.index(difference.quantity)] if quantity not in shown]
    stages = dict.fromkeys(STAGE_OF[quantity] for quantity in [*unseen, difference.quantity])
    return Stage(tuple(stages), f'"{difference.quantity}" is the first value that differs')


def stage_of_choice(variant: Variant, wrong_runs: Iterable[EpochTable]) -> Stage:
    """Whether it is the optimiser or the exploration that makes wrong offers from right bounds.

    A product is "short" while it is under the threshold, and "explored" after that. An offer with no short product
    is the optimiser's own answer, unless step 8 is at fault. So:

    - If one is wrong where no exploration is due, it is the optimiser.
    - Where exploration is due, an optimiser that overlooks a product gives the best set of the explored ones.
      Any other offer with an explored product shows the exploration.
    - If only exploring offers are wrong, beside answers of the optimiser that are right, it is the exploration.
    """
    grounds = "the bounds that you show are right, so it misses the best offer for them or is handed others"
    optimiser = Stage(("optimiser",), grounds)
    if not variant.explores:
        return optimiser
    overlooks = misexplores = exploits = False
    for table in wrong_runs:
        ruling = Ruling(variant, table)
        has_short = (table.offers & ruling.short).any(axis=1)
        is_due = (ruling.best & ruling.short).any(axis=1)
        if not (ruling.accepted | has_short | is_due).all():
            return optimiser
        explored = ruling.bounds * ~ruling.short
        best = ruling.family.best(explored, ruling.revenues, np.zeros_like(table.offers))
        enough = revenue_of(best, explored, ruling.revenues) * (1 - variant.tolerance)
        has_explored = (table.offers & ~ruling.short).any(axis=1)
        is_wrong = has_explored & ~ruling.accepted
        overlooks |= bool(is_wrong.any())
        misexplores |= bool((is_wrong & (has_short | (ruling.earned < enough))).any())
        exploits |= bool(has_explored.any())
    if misexplores or (exploits and not overlooks):
        return Stage(
            ("exploration",), "your bounds and threshold are right, and steps 6 to 8 do not follow them"
        )
    if overlooks:
        return optimiser
    return Stage(choosers(variant), "your state is right, and these runs never get past exploration")

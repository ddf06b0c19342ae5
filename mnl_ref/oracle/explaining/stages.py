"""Say which stage is wrong, where no known deviation accounts for everything.

A stage is named alone only after an experiment that could have cleared it. Otherwise, all that remain are named.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from mnl_ref.oracle.explaining.controls import (
    LEARNING,
    Stage,
    choosers,
    same_with_other_leaders,
    stages_for,
    undecided,
    unreadable,
)
from mnl_ref.oracle.explaining.exploring import exploration
from mnl_ref.oracle.explaining.measure import Meter, alike, work
from mnl_ref.oracle.explaining.mirror import mirrors, setting_of_run
from mnl_ref.oracle.explaining.table import Row
from mnl_ref.oracle.paper.history import Played, tables_of
from mnl_ref.oracle.paper.judge import Divergence, Ruling, first_rejected
from mnl_ref.oracle.paper.variants import START, Variant

CLEAR_OF_THRESHOLD = 0.5  # the threshold is read only to a whole number
LIKELY_THE_OPTIMISER = "nothing reads wrong on histories like the example's, which suggests the optimiser"


def evident(variant: Variant, divergences: Sequence[Divergence]) -> Stage | None:
    """The stage, where one offer shows it."""
    kinds = {found.kind for found in divergences}
    if "changed-within-epoch" in kinds:
        return Stage(("epochs",), "in some run, an offer changed before a customer bought nothing")
    if "infeasible" in kinds:
        return Stage(choosers(variant), "no bounds can justify an offer that is not feasible")
    return None


def _first_offer(meter: Meter, played: Played, found: Divergence) -> Stage | None:
    """Before anything is learnt, all products have one bound. None if that bound accounts for the wrong offer."""
    start = setting_of_run(played)
    reading = meter.bound(start)
    if reading and reading.measured and same_with_other_leaders(meter, start) is not False:
        if not first_rejected(meter.variant.plus({START: reading.measured}), [played.tables[0].take([0])]):
            return None
    elif reading and reading.measured is None and not found.offered:  # bounds of 0 would justify that
        return unreadable(meter, start, reading)
    other = meter.bound(replace(start, first=start.lineup[-1], unit=start.unit / 2))
    if reading and reading.measured and other and other.measured and not alike(reading, other):
        return Stage(
            ("bounds", "optimiser"), "your starting bound seems to depend on the product or its price"
        )
    return Stage(
        ("optimiser",), "no starting bound that is the same for all products accounts for a first offer"
    )


def _exploits_infeasibly(variant: Variant, runs: Sequence[Played]) -> bool:
    """Whether some infeasible offer cannot have come from step 8, since all its products are clear of the threshold."""
    for rows in tables_of(runs):
        near = variant.counts(rows) < variant.thresholds(rows) + CLEAR_OF_THRESHOLD
        infeasible = ~Ruling(variant, rows).feasible
        if (infeasible & rows.offers.any(axis=1) & ~(rows.offers & near).any(axis=1)).any():
            return True
    return False


def _threshold_is_a_hair_off(variant: Variant, runs: Sequence[Played]) -> bool:
    """Whether every offer is right for a threshold that is too close to the paper's to be read as another."""
    offsets = (0, -CLEAR_OF_THRESHOLD, CLEAR_OF_THRESHOLD)
    nearby = [replace(variant, threshold_offset=offset) for offset in offsets]
    rulings = ([Ruling(each, rows).accepted for each in nearby] for rows in tables_of(runs))
    return all(np.any(accepted, axis=0).all() for accepted in rulings)


def _beside_the_threshold(stage: Stage, table: Sequence[Row]) -> Stage:
    """Epochs that go uncounted change the bound and the threshold, although both formulas are right."""
    both_are_wrong = any(row.quantity == "threshold" and row.finding != "right" for _, row in table)
    if both_are_wrong and stage.names in (("bounds",), LEARNING):
        grounds = "your bound and your threshold both read wrong, and both depend on ℓ and Tᵢ"
        return Stage((*LEARNING, "epochs"), grounds, stage.reading)
    return stage


def _difficulty(played: Played, found: Divergence) -> tuple[bool, bool, float]:
    """Orders the wrong offers: first offers first, then settings in which every control fits, then short runs."""
    start = setting_of_run(played)
    is_cramped = start.constraint is None or len(start.lineup) < 3 or hasattr(start.constraint, "matrix")
    return found.epoch > 1, is_cramped, work(start.n_products, found.customer, found.epoch)


def locate(
    meter: Meter, table: Sequence[Row], faults: Sequence[tuple[Played, Divergence]]
) -> Iterator[Stage]:
    """Ever narrower stages, so that the last one stands if the experiments are cut short."""
    variant = meter.variant
    runs = [played for played, _ in faults]
    if stage := evident(variant, [found for _, found in faults]):
        exploits = len(stage.names) > 1 and _exploits_infeasibly(variant, runs)
        yield stage._replace(names=("optimiser",)) if exploits else stage
        return
    yield undecided(variant, "the history is too long to be measured")

    played, found = min(faults, key=lambda fault: _difficulty(*fault))
    if found.epoch == 1 and not variant.explores and (stage := _first_offer(meter, played, found)):
        yield stage
        return
    rows = [(probe, reading) for probe, reading in table if reading.finding != "right"]
    ends_on_time = not rows and any(reading.quantity == "threshold" for _, reading in table)
    if ends_on_time and _threshold_is_a_hair_off(variant, runs):
        yield Stage(
            ("exploration",), "every wrong offer is right for a threshold within half an epoch of the paper's"
        )
        return
    probes = [probe for probe, reading in rows if reading.quantity == "bound"]
    for probe in probes if rows else mirrors(variant, played, found):
        reading = meter.bound(probe)
        if not reading and not probe.rest:
            yield undecided(variant, "your bounds could not be read on a history like the example's")
            return
        if reading and reading.finding != "right":
            for stage in stages_for(meter, probe, reading):
                yield _beside_the_threshold(stage, table)
            return
    wrong = [reading for _, reading in rows]
    if variant.explores and not wrong:
        like = replace(setting_of_run(played), epochs=max(found.epoch, 1200))
        wrong = [each for each in exploration(meter, like) if each.finding != "right"]
    if wrong:
        row = wrong[0]
        part = (
            "your threshold does not"
            if row.quantity == "threshold"
            else f"steps 6 to 8 fail with {row.varied}"
        )
        yield Stage(("exploration",), f"your bounds read right, but {part}", row)
    elif variant.explores:
        yield undecided(variant, f"{LIKELY_THE_OPTIMISER}, but exploration hides the example's own bounds")
    elif setting_of_run(played).constraint is None:
        yield undecided(
            variant, f"{LIKELY_THE_OPTIMISER}, but no bound can be read where only one product fits"
        )
    else:
        grounds = (
            "your bounds read right on histories like the example's, and your offer is not best for them"
        )
        yield Stage(("optimiser",), grounds)

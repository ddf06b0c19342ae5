"""Judge another reading of a log, which could explain a wrong offer without any fault in the policy."""

from collections.abc import Iterable

from mnl_ref.oracle.candidates.log import Recording
from mnl_ref.oracle.explaining.fit import exposure
from mnl_ref.oracle.paper.history import EpochSplitter, EpochTable, tables
from mnl_ref.oracle.paper.judge import Ruling
from mnl_ref.oracle.paper.variants import ABOUT_LEARNING, Variant
from mnl_ref.simulation import Step

FEW_EPOCHS = 10
FIRST_RUNS = 20  # of which one must be long enough to show something


def _shows_something(variant: Variant, written: Recording, table: EpochTable) -> bool:
    """Whether these right offers of a run are enough to count for the reading.

    A few epochs of one offer are not, since any stretch of a log looks like that. Beyond those, the offers must rule
    out a known fault in learning, which is what "conforms" asks of a log. But if the log as written changed an offer
    within an epoch, it is enough that offers now change only between epochs.
    """
    changes = bool((table.offers != table.offers[0]).any())
    if changes and written.change:
        return True
    if not variant.has_bounds or (not changes and table.epochs[-1, 0] < FEW_EPOCHS):
        return False
    exposed, _ = exposure(variant, lambda: [table])
    return not exposed.isdisjoint(ABOUT_LEARNING)


def fits(variant: Variant, written: Recording, runs: Iterable[Iterable[Step]], *, demand_power: bool) -> bool:
    """Whether every offer in these runs is right. It stops at the first that is not.

    Short enough runs fit nearly any policy. So with `demand_power` they must also show something.
    """
    is_enough = not demand_power
    for number, run in enumerate(runs):
        if number == FIRST_RUNS and not is_enough:
            break
        epochs = EpochSplitter(run, len(written.setting.revenues))
        for table in tables(written.setting, epochs):
            if epochs.change or not Ruling(variant, table).accepted.all():
                return False
            is_enough = is_enough or _shows_something(variant, written, table)
    return is_enough

"""Say which stage is wrong, where no known deviation accounts for everything.

A stage is named alone only after an experiment that could have cleared it. Otherwise, all that remain are named.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mnl_ref.constraints import Partition
from mnl_ref.estimates import confidence_scale
from mnl_ref.oracle.explaining.exploring import exploration
from mnl_ref.oracle.explaining.measure import SAME, Meter, Reading, work
from mnl_ref.oracle.explaining.mirror import mirrors, setting_of_run
from mnl_ref.oracle.explaining.table import bound_probes, table
from mnl_ref.oracle.paper.history import Played, tables_of
from mnl_ref.oracle.paper.judge import Divergence, Ruling, first_rejected
from mnl_ref.oracle.paper.variants import START, Variant
from mnl_ref.oracle.scenarios.probe import Probe

LEARNING = ("estimates", "bounds")
CLEAR_OF_THRESHOLD = 0.5  # the threshold is read only to a whole number


class Stage(NamedTuple):
    """The stage that the offers point to, or the stages that they cannot tell apart, and on what grounds."""

    names: tuple[str, ...]
    grounds: str
    reading: Reading | None = None


def undecided(variant: Variant, grounds: str, reading: Reading | None = None) -> Stage:
    """Every stage that decides which products are offered."""
    return Stage((*LEARNING, "optimiser", *["exploration"] * variant.explores), grounds, reading)


def evident(variant: Variant, divergences: Sequence[Divergence]) -> Stage | None:
    """The stage, where one offer shows it."""
    kinds = {found.kind for found in divergences}
    if "changed-within-epoch" in kinds:
        return Stage(("epochs",), "an offer changed before a customer bought nothing")
    if "infeasible" in kinds:
        choosers = ("optimiser", *["exploration"] * variant.explores)
        return Stage(choosers, "no bounds can justify an offer that is not feasible")
    return None


def _is_its_own(meter: Meter, probe: Probe, reading: Reading) -> bool | None:
    """Whether the reading is the same with another number of leaders, if that can be tried.

    That moves the turning point and leaves each bound as it is, so an optimiser's slip would read differently.
    """
    more = probe.leaders == 1 or len(probe.lineup) > len(probe.dear) + 1
    again = meter.bound(replace(probe, leaders=probe.leaders + (1 if more else -1)))
    if again is None or not math.isclose(again.expected, reading.expected):
        return None
    return math.isclose(again.measured or 0, reading.measured or math.nan, rel_tol=100 * SAME)


def _with_more_products(probe: Probe, steps: int) -> Probe | None:
    """The same history at a larger N. A linear system cannot grow, since candidates may list its sets."""
    n = probe.n_products + steps * (2 + probe.n_products // 10)
    constraint = probe.constraint
    if isinstance(constraint, Partition):
        last = [*constraint.groups[-1], *range(probe.n_products, n)]
        constraint = Partition([*constraint.groups[:-1], last], constraint.limits, constraint.max_size)
    return None if hasattr(constraint, "matrix") else replace(probe, n_products=n, constraint=constraint)


def _estimate_or_formula(meter: Meter, probe: Probe, reading: Reading) -> Stage | None:
    """Equations (10) and (45) are quadratics in the root of the logarithm, whose constant term is the mean.

    Readings at three values of N give that quadratic. If it has the paper's form for another mean,
    the estimate is wrong.
    """
    wider = [_with_more_products(probe, steps) for steps in (1, 2)]
    readings = [reading, *filter(None, map(meter.bound, filter(None, wider)))]
    values = [each.measured for each in readings if each.measured and each.finding != "right"]
    if len(values) < 3 or meter.variant.deviations:
        return None
    ratios = np.divide(values, [each.expected for each in readings])
    if np.allclose(ratios, ratios[0], rtol=SAME / 100, atol=0) and reading.purchases:
        grounds = (
            f"the bound is {ratios[0]:.7g} times the paper's at every N, as if scaled, or Tᵢ or v₀ were wrong"
        )
        return Stage((*LEARNING, "optimiser"), grounds, reading)
    roots = [math.sqrt(confidence_scale(each.n_products, each.epochs)) for each in readings]
    mean, middle, square = np.polynomial.polynomial.polyfit(roots, values, 2)
    spread = max(mean, mean * mean) if meter.variant.general_bound else mean
    right = reading.purchases / max(reading.epochs_offered, 1)
    if square > SAME and abs(mean - right) > 100 * abs(spread - middle * middle / square) + 10 * SAME:
        grounds = (
            f"at three values of N, the bound is right for a mean of {abs(round(mean, 5)):g}, not {right:.5g}"
        )
        return Stage(("estimates",), grounds, reading)
    return Stage(("bounds",), "your bound is wrong, in a way that no miscount of the sales explains", reading)


def _epochs_with_that_bound(meter: Meter, probe: Probe, bound: float) -> list[int]:
    """The values of ℓ, above 0, at which the paper had this bound for the leader of a probe with no follower."""
    if probe.rest or not (crossing := meter.crossing(probe)):
        return []
    history = np.concatenate(
        [meter.variant.bounds(rows)[:, probe.dear[0]] for rows in crossing.played.tables]
    )
    return [int(epochs) for epochs in np.flatnonzero(np.isclose(history, bound, SAME, 0)) if epochs]


def _behind_a_reading(meter: Meter, probe: Probe, reading: Reading) -> Iterator[Stage]:
    """What makes this reading wrong. Each stage is narrower than the one before."""
    variant = meter.variant
    if reading.measured is None:
        yield undecided(variant, "no positive bound accounts for the simplest offers", reading)
        return
    yield undecided(variant, "a bound reads wrong, but no second experiment gave the same value", reading)
    if not _is_its_own(meter, probe, reading):
        return
    stale_since = _epochs_with_that_bound(meter, probe, reading.measured)
    if reading.epochs - 1 in stale_since:
        yield Stage(("epochs",), "each offer is chosen before the last epoch is learnt from", reading)
        return
    yield Stage((*LEARNING, "epochs"), "your bound is wrong, and your optimiser is true to it", reading)
    if stale_since:
        return
    if not reading.epochs:
        yield Stage(("bounds",), "the bound is wrong before anything is learnt", reading)
    elif stage := _estimate_or_formula(meter, probe, reading):
        yield stage


def _first_offer(meter: Meter, played: Played, found: Divergence) -> Stage | None:
    """Before anything is learnt, all products have one bound. None if that bound accounts for the wrong offer."""
    start = setting_of_run(played)
    reading = meter.bound(start)
    if reading and reading.measured and _is_its_own(meter, start, reading) is not False:
        if not first_rejected(meter.variant.plus({START: reading.measured}), [played.tables[0].take([0])]):
            return None
    elif not found.offered:
        return Stage(("optimiser", "bounds"), "it offers nothing, which only bounds of 0 would justify")
    return Stage(
        ("optimiser",), "a first offer is wrong for its own starting bounds, with nothing learnt yet"
    )


def _exploits_wrongly(variant: Variant, runs: Sequence[Played], *, infeasible: bool = False) -> bool:
    """Whether some wrong offer cannot have come from step 8, since all its products are clear of the threshold."""
    for rows in tables_of(runs):
        ruling = Ruling(variant, rows)
        near = variant.counts(rows) < variant.thresholds(rows) + CLEAR_OF_THRESHOLD
        wrong = ~(ruling.feasible if infeasible else ruling.optimal)
        if (wrong & rows.offers.any(axis=1) & ~(rows.offers & near).any(axis=1)).any():
            return True
    return False


def locate(meter: Meter, faults: Sequence[tuple[Played, Divergence]]) -> Iterator[Stage]:
    """Ever narrower stages, so that the last one stands if the experiments are cut short."""
    variant = meter.variant
    runs = [played for played, _ in faults]
    if stage := evident(variant, [found for _, found in faults]):
        exploits = len(stage.names) > 1 and _exploits_wrongly(variant, runs, infeasible=True)
        yield stage._replace(names=("optimiser",)) if exploits else stage
        return
    yield undecided(variant, "the history is too long to be measured")

    def cost(fault: tuple[Played, Divergence]) -> tuple[bool, bool, float]:
        start = setting_of_run(fault[0])
        is_cramped = start.constraint is None or len(start.lineup) < 3
        return fault[1].epoch > 1, is_cramped, work(start.n_products, fault[1].customer)

    played, found = min(faults, key=cost)
    if found.epoch == 1 and not variant.explores and (stage := _first_offer(meter, played, found)):
        yield stage
        return
    wrong = [each for each in table(meter) if each.quantity != "bound" and each.finding != "right"]
    for probe in [*bound_probes(variant).values(), *([] if wrong else mirrors(variant, played, found))]:
        if (reading := meter.bound(probe)) and reading.finding != "right":
            yield from _behind_a_reading(meter, probe, reading)
            return
    if variant.explores and not wrong:
        like = replace(setting_of_run(played), epochs=max(found.epoch, 1200))
        wrong = [each for each in exploration(meter, like) if each.finding != "right"]
    if wrong:
        yield Stage(("exploration",), f"the bounds are right, and the {wrong[0].quantity} is not", wrong[0])
    elif variant.explores and not _exploits_wrongly(variant, runs):
        yield Stage(
            ("exploration", "optimiser"), "the bounds are right, and every wrong offer may be exploring"
        )
    else:
        grounds = (
            "its bounds are right on histories like the example's, and its offer is not the best for them"
        )
        yield Stage(("optimiser",), grounds)

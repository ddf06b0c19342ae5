"""The steps of an explanation, in order. Each fills in its part, so that an interruption loses only the rest."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace

from mnl_ref.oracle.candidates.history import Table
from mnl_ref.oracle.candidates.log import Recording
from mnl_ref.oracle.explaining import trials
from mnl_ref.oracle.explaining.confirm import confirmed, in_part, tables_of
from mnl_ref.oracle.explaining.fit import Deviations, explain, exposure
from mnl_ref.oracle.explaining.lab import Lab, failing
from mnl_ref.oracle.explaining.measure import Measurement, first_wrong, passes
from mnl_ref.oracle.explaining.stages import Stage, evident, locate
from mnl_ref.oracle.judging.ruling import Divergence, divergence_in, first_rejected, worst_gap
from mnl_ref.oracle.scenarios import generated, named
from mnl_ref.oracle.scenarios.probe import probes
from mnl_ref.oracle.scenarios.session import Played
from mnl_ref.oracle.scenarios.variants import CONSTANT, KNOWN, NO_REVENUES, START, Variant

ROUNDING_TOLERANCES = (1e-8, 1e-7, 1e-6, 1e-5, 1e-4)
HEADROOM = 3  # other seeds will find somewhat larger misses


@dataclass
class Diagnosis:
    """What is known of why a candidate deviates."""

    sets: list[Deviations] = field(default_factory=list)  # each accounts for all that was seen
    fresh_customers: int = 0
    decided: set[str] = field(
        default_factory=set
    )  # further deviations that the offers rule out, in some form
    undecided: list[tuple[str, object]] = field(default_factory=list)  # the forms that they cannot
    part: Deviations = field(default_factory=dict)
    scopes: list[str] = field(default_factory=list)
    stage: Stage | None = None
    measurements: list[Measurement] = field(default_factory=list)
    worst_gap: float | None = None
    tolerance: float | None = None


def passing_tolerances(variant: Variant, evidence: Callable[[], Iterable[Table]]) -> list[float]:
    """The tolerances of rounding size at which every offer seen passes, with room to spare."""
    if first_rejected(replace(variant, tolerance=ROUNDING_TOLERANCES[-1] / HEADROOM), evidence()):
        return []
    for place, tolerance in enumerate(ROUNDING_TOLERANCES):
        stricter = replace(variant, tolerance=tolerance / HEADROOM)
        if stricter.tolerance > variant.tolerance and not first_rejected(stricter, evidence()):
            return list(ROUNDING_TOLERANCES[place:])
    return []


def _rounding(lab: Lab, variant: Variant, seen: list[Table]) -> float | None:
    """Offers were steered to within a hair of a tie, so even a gross fault may have lost little. Steer wider to see."""
    for tolerance in passing_tolerances(variant, seen.copy):
        wider = replace(variant, tolerance=tolerance)
        runs = lab.play(wider, named.hidden_bounds, generated.margins, *trials.EVERYTHING)
        if runs and not failing(replace(wider, tolerance=tolerance / HEADROOM), runs):
            return tolerance
    return None


def _name_everything(lab: Lab, variant: Variant, runs: Sequence[Played], result: Diagnosis) -> None:
    readings = first_wrong(lab, variant, tried := probes(variant))
    pins = [pin for reading in readings for pin in reading.pins]
    # Fitting a number is slow, so leave out those that the probes clear.
    cleared = {START} if not tried[0].sales and passes(lab, variant, tried[0]) else set()
    if not any(reading.measurement.epochs for reading in readings) and passes(lab, variant, tried[-1]):
        cleared.add(CONSTANT)
    seen = [*pins, *tables_of(runs)]
    found = confirmed(lab, variant, seen, pins, trials.EVERYTHING, KNOWN.keys() - cleared)
    if not found or not found.sets[0]:
        return
    if any(played.change for played in [*runs, *found.fresh]):
        result.part, result.scopes = found.sets[0], ["every offer that opened an epoch"]
        return
    result.sets, result.fresh_customers = found.sets, sum(len(played.steps) for played in found.fresh)
    for reading in readings:
        told, capped = reading.measurement, math.isclose(reading.measurement.measured, 1, rel_tol=1e-6)
        if abs(told.measured - told.expected) > variant.tolerance * told.expected and not (
            capped and result.measurements
        ):
            result.measurements.append(told)
    if NO_REVENUES in found.sets[0] or len(found.sets[0]) > 1:  # one fault may hide another
        everything = [*tables_of(found.fresh), *seen]
        result.decided, result.undecided = exposure(variant.plus(found.sets[0]), everything.copy, lab.tick)


def diagnose(lab: Lab, variant: Variant, runs: Sequence[Played], result: Diagnosis) -> None:
    """Fill in `result`. The runs that deviate come first, and the shortest first of all."""
    seen = tables_of(runs)
    wrong = [(played, found) for played in runs if (found := divergence_in(variant, played))]
    result.stage = next(filter(None, (evident(found) for _, found in wrong)), None)
    result.worst_gap = worst_gap(variant, tables_of([played for played, _ in wrong]))
    if variant.algorithm == "epoch-contract":
        return
    _name_everything(lab, variant, runs, result)
    if result.sets:
        return
    if not result.stage and (tolerance := _rounding(lab, variant, seen)):
        result.tolerance = tolerance
        return
    if not result.part:
        result.part, result.scopes = in_part(lab, variant)
    if result.stage:
        return
    known = variant.plus(result.part)
    if result.part and (tolerance := _rounding(lab, known, seen)):
        result.tolerance = tolerance
        return
    for played in runs:
        if found := divergence_in(known, played):
            result.stage = locate(lab, known, played, found)
            result.measurements = [result.stage.measurement] if result.stage.measurement else []
            return


def diagnose_log(
    variant: Variant, log: Recording, found: Divergence, tick: Callable[[], None], result: Diagnosis
) -> None:
    """Fill in `result` for a log, which can be neither probed nor tested on fresh customers."""
    result.stage = evident(found)
    if variant.algorithm == "epoch-contract":
        return
    sets = explain(variant, log.tables, [], KNOWN, tick, wary=True)
    if sets and sets[0] and log.change:
        result.part, result.scopes = sets[0], ["every offer before one that changed within an epoch"]
        result.stage = Stage(
            ("epochs",), f"the offer to customer {log.change.customer:,} changed within an epoch"
        )
    elif sets and sets[0]:
        result.sets = sets
    elif not result.stage:
        small = not log.change and (found.kind != "not-optimal" or found.gap < ROUNDING_TOLERANCES[-1])
        result.tolerance = next(iter(passing_tolerances(variant, log.tables)), None) if small else None
        if result.tolerance:
            result.worst_gap = worst_gap(variant, log.tables())
        elif found.epoch == 1:
            result.stage = Stage(
                ("optimiser", "bounds"), "the first offer is wrong, where nothing has been learnt"
            )
        else:
            result.stage = Stage(
                ("estimates", "bounds", "optimiser"), "a log cannot tell these apart, but a check can"
            )

"""The steps of an explanation, in order. Each fills in its part, so that an interruption loses only the rest."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Literal

from mnl_ref.oracle.candidates.base import CandidateError
from mnl_ref.oracle.candidates.clock import Countdown, TimeUpError
from mnl_ref.oracle.candidates.log import Recording
from mnl_ref.oracle.explaining import trials
from mnl_ref.oracle.explaining.asking import stage_of_choice, stage_of_difference
from mnl_ref.oracle.explaining.confirm import ABOUT_BOUNDS, confirmed, in_part
from mnl_ref.oracle.explaining.controls import Stage, undecided
from mnl_ref.oracle.explaining.experiments import Experimenter
from mnl_ref.oracle.explaining.fit import Deviations, Evidence, explain, exposure
from mnl_ref.oracle.explaining.measure import Measurement, Meter, Reading, TooLongError
from mnl_ref.oracle.explaining.shrink import shrink
from mnl_ref.oracle.explaining.stages import evident, locate
from mnl_ref.oracle.explaining.table import NO_SALES, NOTHING_LEARNT, table
from mnl_ref.oracle.paper.history import EpochTable, Played, tables_of
from mnl_ref.oracle.paper.judge import (
    Divergence,
    divergence_in,
    failing,
    first_divergence,
    first_rejected,
    worst_gap,
)
from mnl_ref.oracle.paper.state import Difference, first_difference
from mnl_ref.oracle.paper.variants import CONSTANT, KNOWN, NO_REVENUES, STAGES, START, Variant, spell, spelt
from mnl_ref.oracle.scenarios import generated, named
from mnl_ref.oracle.scenarios.customers import scripted
from mnl_ref.oracle.scenarios.examination import FOR_THE_OTHER_SCENARIOS, Examination, Fault
from mnl_ref.oracle.scenarios.session import Session

ROUNDING_TOLERANCES = (1e-8, 1e-7, 1e-6, 1e-5, 1e-4)
HEADROOM = 3  # other seeds will find somewhat larger misses
Search = Literal["complete", "not-run", "out-of-time", "interrupted", "broke-down"]
# These end an explanation, and leave the verdict.
EARLY_ENDS = (TimeUpError, CandidateError, KeyboardInterrupt)


@dataclass
class Diagnosis:
    """What is known of why a candidate deviates. Each field becomes the field of `Report` that has its name."""

    search: Search = "not-run"
    deviations: Deviations = field(default_factory=dict)
    alternatives: list[list[str]] = field(default_factory=list)
    fails_without: dict[str, int] = field(default_factory=dict)
    fresh_customers: int = 0
    not_exposed: list[str] = field(default_factory=list)
    partial_explanation: Deviations = field(default_factory=dict)
    partial_scope: list[str] = field(default_factory=list)
    stages: list[str] = field(default_factory=list)
    stage_grounds: str | None = None
    measurements: list[Measurement] = field(default_factory=list)
    readings: list[Reading] = field(default_factory=list)
    worst_gap: float | None = None
    suggested_tolerance: float | None = None
    state_difference: Difference | None = None
    only_after_earlier_runs: bool = False

    def accept(self, sets: list[Deviations]) -> None:
        """Take the first of these sets of deviations, each of which accounts for all that was seen."""
        self.deviations = sets[0]
        self.alternatives = list(map(spelt, sets[1:]))
        stages = [STAGES.get(spell(name, value), STAGES[name]) for name, value in sets[0].items()]
        if sets[0].get(START) == 0:  # an optimiser that finds nothing worth offering gives the same offers
            stages.append("optimiser")
        named = list(dict.fromkeys(stages))
        # The deviations may narrow the stages that were found already, but do not overrule them.
        self.stages = [stage for stage in named if stage in self.stages] or self.stages or named

    def blame(self, stage: Stage | None) -> None:
        """Take the stage that the offers point to, if there is one."""
        if stage:
            self.stages = list(stage.names)
            self.stage_grounds = stage.grounds
            if stage.reading and all(row.finding == "right" for row in self.readings):
                self.readings.append(stage.reading)

    def keep_first_measurement(self, row: Reading | None, variant: Variant) -> None:
        """Take a wrong bound, unless there already is one."""
        if row and row.quantity == "bound" and row.measured is not None and not self.measurements:
            history = row.n_products, row.epochs, row.epochs_offered, row.purchases
            self.measurements = [Measurement(*history, row.measured, row.expected, variant.equation)]

    def ended_by(self, error: BaseException, countdown: Countdown) -> None:
        """Note which of EARLY_ENDS cut the search short."""
        if isinstance(error, TimeUpError):
            self.search = "out-of-time" if countdown.seconds else "not-run"
        else:
            self.search = "broke-down" if isinstance(error, CandidateError) else "interrupted"


def _passing_tolerances(variant: Variant, evidence: Evidence) -> list[float]:
    """The tolerances of rounding size at which every offer seen passes, with room to spare."""
    if first_rejected(replace(variant, tolerance=ROUNDING_TOLERANCES[-1] / HEADROOM), evidence()):
        return []
    for place, tolerance in enumerate(ROUNDING_TOLERANCES):
        stricter = replace(variant, tolerance=tolerance / HEADROOM)
        if stricter.tolerance > variant.tolerance and not first_rejected(stricter, evidence()):
            return list(ROUNDING_TOLERANCES[place:])
    return []


def _rounding(experimenter: Experimenter, variant: Variant, seen: list[EpochTable]) -> float | None:
    """A tolerance that passes, if the misses look like rounding. That they are small does not show it.

    Rounding is everywhere, so it must show in fresh, short runs too. And offers were steered to within a hair of a
    tie, where even a gross fault loses little, so runs that are steered wider must pass.
    """
    tolerances = _passing_tolerances(variant, seen.copy)
    fresh = named.hidden_bounds.play, generated.margins.play, *trials.EVERYTHING
    if not tolerances or not failing(variant, experimenter.play(variant, *fresh)):
        return None
    for tolerance in tolerances:
        wider = replace(variant, tolerance=tolerance)
        runs = experimenter.play(wider, *fresh)
        if runs and not failing(replace(wider, tolerance=tolerance / HEADROOM), runs):
            return tolerance
    return None


def _name_everything(
    experimenter: Experimenter,
    variant: Variant,
    runs: Sequence[Played],
    pins: list[EpochTable],
    suspects: Collection[str],
    result: Diagnosis,
) -> None:
    """Look among the suspects for known deviations that account for every offer."""
    seen = [*pins, *tables_of(runs)]
    found = confirmed(experimenter, variant, seen, pins, trials.EVERYTHING, suspects)
    if not found or not found.sets[0]:
        return
    # Exploration that never ends keeps one full offer for good. So does a tiny starting bound, if offers are filled.
    may_explore_for_ever = variant.explores and all(row.quantity != "threshold" for row in result.readings)
    if may_explore_for_ever and START in found.sets[0] and len(found.sets[0]) > 1:
        return
    if any(played.change for played in [*runs, *found.fresh]):
        result.partial_explanation = found.sets[0]
        result.partial_scope = ["every offer that opened an epoch"]
        return
    result.accept(found.sets)
    result.fresh_customers = sum(len(played.steps) for played in found.fresh)
    if NO_REVENUES in result.deviations or len(result.deviations) > 1:  # one fault may hide another
        everything = [*tables_of(found.fresh), *seen]
        _, result.not_exposed = exposure(variant.plus(result.deviations), everything.copy, experimenter.tick)


def _name_only(
    experimenter: Experimenter, variant: Variant, runs: Sequence[Played], result: Diagnosis
) -> None:
    """Where the state has given the stage, try known deviations and rounding, and measure nothing."""
    bounds_are_right = result.stages in (["optimiser"], ["optimiser", "exploration"])
    suspects = KNOWN.keys() - ABOUT_BOUNDS if bounds_are_right else KNOWN
    _name_everything(experimenter, variant, runs, [], suspects, result)
    if not result.deviations and not any(played.change for played in runs):
        result.suggested_tolerance = _rounding(experimenter, variant, tables_of(runs))


def _find_cause(
    experimenter: Experimenter, variant: Variant, runs: Sequence[Played], result: Diagnosis
) -> None:
    """Measure; try known deviations, rounding, and known deviations for a part; and last find the stage of the rest."""
    meter = Meter(experimenter, variant)
    rows = table(meter)
    result.readings = [reading for _, reading in rows]
    with suppress(TooLongError):
        for probe, row in rows:
            if row.quantity == "bound" and row.finding != "right" and not result.measurements:
                result.keep_first_measurement(meter.bound(probe, True), variant)
    meter.pins.sort(key=lambda pin: int(pin.epochs[0, 0]))  # the earliest involve the fewest numbers
    # Fitting a number is slow, so leave out those that the table clears.
    cleared_by = {START: NOTHING_LEARNT, CONSTANT: NO_SALES}
    right = [row.varied for row in result.readings if row.finding == "right"]
    suspects = [name for name in KNOWN if cleared_by.get(name) not in right]
    _name_everything(experimenter, variant, runs, meter.pins, suspects, result)
    if result.deviations:
        return
    if not result.stages:
        result.suggested_tolerance = _rounding(experimenter, variant, tables_of(runs))
    if not result.suggested_tolerance and not result.partial_explanation:
        result.partial_explanation, result.partial_scope = in_part(experimenter, variant, meter.pins)
    if result.partial_explanation and not result.stages:
        meter = Meter(experimenter, variant.plus(result.partial_explanation))
        rows = table(meter)
        result.suggested_tolerance = _rounding(experimenter, meter.variant, tables_of(runs))
    faults = [(played, found) for played in runs if (found := divergence_in(meter.variant, played))]
    if faults:
        with suppress(TooLongError):
            for stage in locate(meter, rows, faults):
                result.blame(stage)
                result.keep_first_measurement(stage.reading, meter.variant)


def _played_again(session: Session, fault: Fault) -> Played | None:
    """The customers that led to a wrong offer, once more."""
    return session.run(fault.played.setting, scripted(fault.played.choices_before(fault.divergence.customer)))


def _stage_of_right_state(exam: Examination, again: Played | None) -> Stage | None:
    """The stage of an example whose state is right. None if it did not go wrong again, or showed too little."""
    variant = exam.variant
    if not again or not (found := divergence_in(variant, again)):
        return None
    if found.kind == "changed-within-epoch":
        return evident(variant, [found])
    needed = {"bounds", "threshold"} if variant.explores else {"bounds"}
    if not needed <= again.states.get(found.customer, {}).keys():
        return None
    return stage_of_choice(variant, tables_of([again, *(fault.played for fault in exam.faults)]))


def _ask(session: Session, exam: Examination, example: Fault, result: Diagnosis) -> Stage | None:
    """The stage that the candidate's state shows. None if that is right as far as it goes, but shows too little."""
    again = _played_again(replace(session, state_gap=1), example) if exam.state_shown else None
    if again and (difference := first_difference(exam.variant, again)):
        result.state_difference = difference
        return stage_of_difference(difference, exam.state_shown)
    here = _stage_of_right_state(exam, again)
    if not exam.differences:
        return here
    elsewhere = stage_of_difference(next(iter(exam.differences.values())), exam.state_shown)
    if not here:
        return elsewhere
    names = tuple(dict.fromkeys(here.names + elsewhere.names))
    return Stage(
        names, "the state is right in the example and wrong in another run, so there may be two faults"
    )


def diagnose(exam: Examination, result: Diagnosis) -> None:
    """Fill in `result` for a candidate that has deviated, and make the examination's example shorter."""
    variant = exam.variant
    faults = [fault for fault in exam.faults if fault.divergence.kind != "numbering"]
    if not faults:  # only its numbering is wrong, if every scenario was played in time
        exam.countdown.tick(FOR_THE_OTHER_SCENARIOS)
        return
    exam.countdown.tick()
    experimenter = Experimenter(exam.candidate, exam.space, exam.plan.seed, exam.countdown.tick)
    scenarios, played, divergence = faults[0]
    session = experimenter.session(variant)
    example = Fault(scenarios, *shrink(session, played, divergence))
    if not exam.renumbering:
        exam.example = example
    asked = _ask(session, exam, example, result)
    result.blame(asked or evident(variant, [fault.divergence for fault in (example, *faults)]))
    # A program can be started afresh. If the example goes wrong there too, its scenario will do so alone.
    if not exam.renumbering and exam.candidate.forget() and (fresh := _played_again(session, example)):
        if divergence_in(variant, fresh):
            exam.example = example._replace(scenarios=scenarios[-1:])
        else:
            result.only_after_earlier_runs = True
    if not variant.has_bounds:
        return

    # The runs that deviate come first, and the shortest first of all.
    wrong = [fault.played for fault in (example, *faults)]
    result.worst_gap = worst_gap(variant, tables_of(wrong))
    runs = list(dict.fromkeys([*wrong, *exam.runs]))
    if asked:
        _name_only(experimenter, variant, runs, result)
    elif result.only_after_earlier_runs:
        result.blame(undecided(variant, "your bounds cannot be measured while one run changes the next"))
    else:
        _find_cause(experimenter, variant, runs, result)


def diagnose_log(
    variant: Variant, log: Recording, first: Divergence, countdown: Countdown, result: Diagnosis
) -> None:
    """Fill in `result` for a log, which can be neither probed nor tested on fresh customers."""
    result.blame(evident(variant, [first]))
    if not variant.has_bounds:
        return
    sets = explain(variant, log.tables, [], KNOWN, countdown.tick, wary=True)
    if sets and sets[0] and log.change:
        result.partial_explanation = sets[0]
        result.partial_scope = ["every offer before one that changed within an epoch"]
        result.blame(
            Stage(("epochs",), f"the offer to customer {log.change.customer:,} changed within an epoch")
        )
    elif sets and sets[0]:
        result.accept(sets)
        for name in result.deviations:
            rest = {other: value for other, value in result.deviations.items() if other != name}
            if divergence := first_divergence(variant.plus(rest), log.tables(), None):
                result.fails_without[name] = divergence.customer
    elif not result.stages:
        is_small = not log.change and (first.kind != "not-optimal" or first.gap < ROUNDING_TOLERANCES[-1])
        if is_small and (tolerances := _passing_tolerances(variant, log.tables)):
            result.suggested_tolerance = tolerances[0]
            result.worst_gap = worst_gap(variant, log.tables())
        elif first.epoch == 1 and not variant.explores:
            result.blame(
                Stage(("optimiser", "bounds"), "the first offer is wrong, where nothing has been learnt")
            )
        else:
            result.blame(undecided(variant, "a log cannot be measured, as a running candidate can"))

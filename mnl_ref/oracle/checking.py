"""One check of a running candidate, from the first scenario to the report."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace

from mnl_ref.inputs import as_one_of, as_whole, as_words
from mnl_ref.oracle.candidates.base import Candidate, CandidateError, optional_inputs
from mnl_ref.oracle.candidates.protocol import start_message
from mnl_ref.oracle.conclude import Countdown, Progress, flags, report_for, with_diagnosis, with_exposure
from mnl_ref.oracle.explaining.confirm import tables_of
from mnl_ref.oracle.explaining.diagnosis import Diagnosis, diagnose
from mnl_ref.oracle.explaining.lab import Lab, TimeUpError, failing
from mnl_ref.oracle.explaining.shrink import shrink
from mnl_ref.oracle.judging.envelope import Envelope
from mnl_ref.oracle.judging.examination import ALL_THREE, Examination, Fault
from mnl_ref.oracle.judging.ruling import Divergence
from mnl_ref.oracle.report import Case, Report, Search
from mnl_ref.oracle.scenarios import SCENARIOS
from mnl_ref.oracle.scenarios.space import Space
from mnl_ref.oracle.scenarios.variants import Variant

BUDGETS = {"quick": 0.1, "default": 1.0, "deep": 12.0}
FOR_THE_OTHER_SCENARIOS = 0.5  # of the time for explaining


class _RenumberedError(Exception):
    """The candidate writes its offers in another way, so the scenarios start again."""


@dataclass
class Check:
    """`target` is how the command line would name the candidate."""

    candidate: Candidate
    target: str
    variant: Variant
    budget: str
    seed: int
    scenarios: Iterable[str] | None
    accepts: Iterable[str]
    timeout: float
    progress: Progress | None
    on_verdict: Callable[[Report], None] | None
    countdown: Countdown

    def __post_init__(self) -> None:
        self.seed = as_whole(self.seed, "the seed")
        self.budget = as_one_of(self.budget, "budget", BUDGETS)
        wanted = SCENARIOS if self.scenarios is None else as_words(self.scenarios, "the scenarios")
        self._names = [as_one_of(name, "scenario", SCENARIOS) for name in wanted]
        self.accepts = optional_inputs(self.accepts)
        self._first: Fault | None = None  # once there is one, the verdict is known
        self._shown: Fault | None = None  # the same, shrunk
        self._alone = False  # whether its scenario deviates without those before it
        self._numbering: dict[str, bool] = {}
        self._diagnosis = Diagnosis()

    def _examine(self) -> None:
        variant = self.variant.plus(self._numbering)
        self.candidate.numbering = variant.numbering
        space = Space(self.timeout, set(self.accepts))
        effort = BUDGETS[self.budget]
        self._exam = Examination(
            self.candidate, variant, self._names, effort, self.seed, space, self._tick, self._found
        )
        self._exam.play()

    def _tick(self, share: float) -> None:
        if self._first:
            self.countdown.tick(FOR_THE_OTHER_SCENARIOS)
        elif self.progress:
            self.progress(share)

    def _announce(self, fault: Fault) -> None:
        self._first = self._shown = fault
        if self.on_verdict:
            self.on_verdict(self._report("not-run"))

    def _renumber(self) -> None:
        if self._exam.variant.numbering is None and (found := self._exam.other_numbering()):
            numbering, played = found
            self._numbering = {numbering: True}
            wrong = Divergence(
                1,
                1,
                "numbering",
                "the interface: a list of products, from 0",
                ALL_THREE[numbering],
                (0, 1, 2),
            )
            self._announce(Fault(self._names[0], played, wrong))
            raise _RenumberedError

    def _found(self, fault: Fault) -> None:
        if self._first is None:
            self._renumber()
            self._announce(fault)

    def _play(self) -> None:
        try:
            self._examine()
            if self._first is None and self._exam.wrote_badly:
                self._renumber()
        except _RenumberedError:
            self._examine()

    def _explain(self) -> None:
        exam = self._exam
        lab = Lab(self.candidate, exam.space, self.seed, self.countdown.tick)
        name, played, found = exam.faults[0]
        self.countdown.tick()
        played, found = shrink(lab.session(exam.variant), played, found)
        if not self._numbering:
            self._shown = Fault(name, played, found)
            if (
                name != self._names[0] and self.candidate.forget()
            ):  # earlier scenarios could have left state behind
                (session := exam.session(name)).tick = lambda customers: self.countdown.tick()
                with suppress(CandidateError):
                    SCENARIOS[name].play(session)
                self._alone = bool(failing(exam.variant, session.played))
        runs = dict.fromkeys([played, *(fault.played for fault in exam.faults), *exam.runs])
        diagnose(lab, exam.variant, list(runs), self._diagnosis)

    def _reason(self) -> str | None:
        breakdowns = self._exam.breakdowns
        first_of_each = {str(error).partition("\n")[0]: name for name, error in reversed(breakdowns.items())}
        told = [
            f"in the scenario {name}, {error}"
            for name, error in breakdowns.items()
            if name in first_of_each.values()
        ]
        return "\nAlso ".join(told[:1] + [text.partition("\n")[0] for text in told[1:3]]) or None

    def _report(self, search: Search) -> Report:
        exam = self._exam
        ran, skipped = exam.coverage()
        report = report_for("conforms", self.variant, sum(len(played.steps) for played in exam.runs))
        report = replace(
            report, ran=ran, skipped=skipped, reason=self._reason(), narrowed=list(exam.space.narrowings)
        )
        if self._first is None or self._shown is None:
            return report
        name, played, found = self._shown
        names = [name] if self._alone else self._names[: self._names.index(name) + 1]
        command = f"mnl-ref check {self.target}{flags(self.variant)} --seed={self.seed}"
        if self.budget != "default":
            command += f" --budget={self.budget}"
        if self.accepts:
            command += f" --accepts={','.join(sorted(self.accepts))}"
        report = replace(
            with_diagnosis(report, self._diagnosis),
            verdict="deviates",
            first_divergence=found,
            first_seen=(self._first.divergence.customer, self._first.divergence.epoch),
            case=Case(name, start_message(played.setting), tuple(played.choices_before(found.customer))),
            search=search,
            replay=f"{command} --scenario={','.join(names)}",
        )
        if report.deviations or not exam.faults:
            return replace(report, deviations={**self._numbering, **report.deviations})
        if self._numbering:
            parts, scope = (
                {**self._numbering, **report.partial_explanation},
                ["the form of the offers", *report.partial_scope],
            )
            return replace(report, partial_explanation=parts, partial_scope=scope)
        return report

    def _run(self) -> Search:
        search: Search = "complete"
        try:
            with suppress(TimeUpError):
                self._play()
            if self._exam.faults:
                self._explain()
            elif self._first:
                self.countdown.tick(FOR_THE_OTHER_SCENARIOS)  # "nothing else is wrong" needs every scenario
        except TimeUpError:
            search = "out-of-time" if self.countdown.seconds else "not-run"
        except CandidateError:
            search = "broke-down"
        except KeyboardInterrupt:
            if self._first is None:
                raise
            search = "interrupted"
        finally:
            self.candidate.forget()
        return search

    def report(self) -> Report:
        """Play, judge and explain."""
        report = self._report(self._run())
        if report.verdict == "deviates":
            return replace(report, search="not-run") if self.variant.algorithm == "epoch-contract" else report
        report, runs = replace(report, search="not-run"), self._exam.runs
        if report.reason or not runs:
            return replace(
                report, verdict="inconclusive", reason=report.reason or "the candidate ran no scenario."
            )
        envelope = Envelope()
        for played in runs:
            if played.whole:
                envelope.add(self.variant, played.tables)
        partial = (self._exam.declined or bool(report.narrowed)) and len(self._names) > 1
        report = replace(report, envelope=envelope.to_json())
        return with_exposure(report, self.variant, tables_of(runs).copy, demand_power=partial)

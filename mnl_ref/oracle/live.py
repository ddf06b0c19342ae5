"""Judge a running candidate."""

import math
import random
import shlex
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from mnl_ref.inputs import InputError, whole
from mnl_ref.oracle.candidate import Candidate, CandidateError, InProcess, OutOfStepError
from mnl_ref.oracle.conclude import DEFAULT_TOLERANCE, flags, report_for, with_explanation, with_exposure
from mnl_ref.oracle.deviations import CONSTANT, START, Variant, variant_of
from mnl_ref.oracle.explain import Clues
from mnl_ref.oracle.probe import Measurement, probes
from mnl_ref.oracle.process import Command
from mnl_ref.oracle.protocol import KINDS, kind_of, start_message
from mnl_ref.oracle.report import Case, Report
from mnl_ref.oracle.scenarios import SCENARIOS
from mnl_ref.oracle.session import Played, Session
from mnl_ref.oracle.shrink import shrink
from mnl_ref.policies import Factory

BUDGETS = {"quick": 0.1, "default": 1.0, "deep": 12.0}
DEFAULT_TIMEOUT = 10.0
Progress = Callable[[float], None]  # is told the share of the work that is done


@dataclass
class Examination:
    """One check of one candidate. `target` is how the command line would name that candidate."""

    candidate: Candidate
    target: str
    variant: Variant
    budget: str
    seed: int
    scenarios: Iterable[str] | None
    progress: Progress | None
    _sessions: dict[str, Session] = field(default_factory=dict)

    def __post_init__(self) -> None:
        whole(self.seed, "the seed")
        if self.budget not in BUDGETS:
            raise InputError(f"there is no budget {self.budget!r}; choose from {', '.join(BUDGETS)}")
        wanted = [self.scenarios] if isinstance(self.scenarios, str) else self.scenarios
        self._names = list(SCENARIOS if wanted is None else dict.fromkeys(wanted))
        for name in self._names:
            if name not in SCENARIOS:
                raise InputError(f"there is no scenario {name!r}; choose from {', '.join(SCENARIOS)}")

    def _session(self, name: str) -> Session:
        return Session(
            self.candidate, self.variant, random.Random(f"{self.seed} {name}"), BUDGETS[self.budget]
        )

    def _play(self) -> str | None:
        """Play the scenarios. Returns what stopped them early, if anything did."""
        total, done = sum(SCENARIOS[name].customers for name in self._names), 0
        for name in self._names:
            session = self._sessions[name] = self._session(name)
            session.tick = self._ticker(done / total, SCENARIOS[name].customers, total)
            try:
                SCENARIOS[name].play(session)
                if any(played.divergence for played in session.played):
                    self.candidate.settle()
            except CandidateError as error:
                if isinstance(error, OutOfStepError):  # a misplaced reply is no evidence of a wrong offer
                    session.played.clear()
                return f"in the scenario {name}, {error}"
            done += SCENARIOS[name].customers
        return None

    def _ticker(self, before: float, expected: int, total: int) -> Callable[[int], None]:
        served = 0

        def tick(customers: int) -> None:
            nonlocal served
            served += customers
            if self.progress:
                self.progress(before + min(served / BUDGETS[self.budget], expected) / total)

        return tick

    def _coverage(self, report: Report, broke_down: bool) -> Report:
        """List what ran and what did not."""
        ran, skipped = {}, {}
        for name in SCENARIOS:
            session = self._sessions.get(name)
            if session is None:
                skipped[name] = "not reached" if name in self._names else "not selected"
            elif any(played.divergence for played in session.played):
                ran[name] = "deviates"
            elif broke_down and name == list(self._sessions)[-1]:
                ran[name] = "inconclusive"
            elif session.played:
                ran[name] = "conforms"
            else:
                skipped[name] = "declined"
        sessions = self._sessions.values()
        taken = {kind_of(played.setting.constraint) for session in sessions for played in session.played}
        for kind in KINDS:
            reasons = {name: s.declined[kind] for name, s in self._sessions.items() if kind in s.declined}
            if reasons:
                where = f" in {' and '.join(reasons)}" if kind in taken else ""
                skipped[f"constraint {kind}{where}"] = f"declined: {next(iter(reasons.values()))}"
        return replace(report, ran=ran, skipped=skipped)

    def _measure(self, clues: Clues) -> list[Measurement]:
        """Read off the starting bound, if it is wrong, and the first wrong bound after it."""
        readings: list[Measurement] = []
        for name in (START, CONSTANT):
            session, cleared = self._session("measure"), True
            for probe in (p for p in probes(self.variant.algorithm) if (p.epochs == 0) == (name == START)):
                session.played.clear()
                probe.pinch(session)
                if session.played and not any(played.divergence for played in session.played):
                    continue
                cleared = False
                if found := probe.measure(session):
                    reading, pins = found
                    clues.pins += pins
                    if abs(reading.measured - reading.expected) > self.variant.tolerance * reading.expected:
                        capped = math.isclose(reading.measured, 1, rel_tol=1e-6)
                        readings += [reading] * (not capped or not readings)
                        if (
                            not capped
                        ):  # a bound of 1 hides the formula under it, so go on to longer histories
                            break
            if cleared:
                clues.ruled_out.add(name)
        return readings

    def _repeats_alone(self, name: str) -> bool:
        """Whether a scenario deviates without those before it, which could have left state behind."""
        if name == self._names[0]:
            return True
        if not self.candidate.forget():
            return False
        SCENARIOS[name].play(session := self._session(name))
        return any(played.divergence for played in session.played)

    def _deviates(self, report: Report, name: str, played: Played, everything: list[Played]) -> Report:
        names = self._names[: self._names.index(name) + 1]
        readings: list[Measurement] = []
        clues = Clues()
        if report.reason is None:
            with suppress(CandidateError):  # the verdict stands, even if the candidate now breaks down
                if self.variant.algorithm != "epoch-contract" and played.change is None:
                    readings = self._measure(clues)
                played = shrink(self._session("shrink"), played)
                names = [name] if self._repeats_alone(name) else names
        assert played.divergence is not None
        choices = tuple(step.chosen for step in played.steps[: played.divergence.customer - 1])
        command = f"mnl-ref check {self.target}{flags(self.variant)} --seed={self.seed}"
        command += f" --budget={self.budget}" * (self.budget != "default") + f" --scenario={','.join(names)}"
        case = Case(name, start_message(played.setting), choices)
        report = replace(
            report, first_divergence=played.divergence, case=case, measurements=readings, replay=command
        )
        runs = [played, *sorted(everything, key=lambda run: run.divergence is None)]
        if report.reason is not None or any(run.change for run in runs):
            return report
        seen = [*clues.pins, *(table for run in runs for table in run.tables)]
        return with_explanation(report, self.variant, lambda: seen, clues)

    def report(self) -> Report:
        """Play, judge and explain."""
        try:
            breakdown = self._play()
            runs = [(name, played) for name, session in self._sessions.items() for played in session.played]
            everything = [played for _, played in runs]
            report = report_for("conforms", self.variant, sum(len(played.steps) for played in everything))
            report = self._coverage(replace(report, reason=breakdown), breakdown is not None)
            for name, played in runs:
                if played.divergence:
                    return self._deviates(replace(report, verdict="deviates"), name, played, everything)
        finally:
            self.candidate.forget()
        if breakdown or not runs:
            return replace(
                report, verdict="inconclusive", reason=breakdown or "the candidate ran no scenario."
            )
        declined = any(session.declined for session in self._sessions.values())
        partial = declined and len(self._names) > 1
        return with_exposure(
            report,
            self.variant,
            lambda: (table for run in everything for table in run.tables),
            demand_power=partial,
        )


def check(
    factory: Factory,
    algorithm: str = "ucb",
    *,
    budget: str = "default",
    seed: int = 0,
    tolerance: float = DEFAULT_TOLERANCE,
    declare: Iterable[str] = (),
    scenarios: Iterable[str] | None = None,
    progress: Progress | None = None,
) -> Report:
    """Judge `factory(revenues, constraint, horizon, seed)` in this process, by its offers alone.

    `algorithm` is "ucb" (Algorithm 1), "general-ucb" (Algorithm 3), or "epoch-contract" for a
    randomised policy. `declare` lists deliberate deviations, such as "other-constant=24".

    >>> from mnl_ref import UCB
    >>> check(UCB, scenarios=["first-epochs"]).verdict
    'conforms'
    """
    name = getattr(factory, "__qualname__", "<")
    importable = "<" not in name and factory.__module__ != "__main__"
    target = f"{factory.__module__}:{name}" if importable else "MODULE:FACTORY"
    variant = variant_of(algorithm, tolerance, declare)
    return Examination(InProcess(factory), target, variant, budget, seed, scenarios, progress).report()


def check_command(
    command: str | Sequence[str],
    algorithm: str = "ucb",
    *,
    budget: str = "default",
    seed: int = 0,
    tolerance: float = DEFAULT_TOLERANCE,
    declare: Iterable[str] = (),
    scenarios: Iterable[str] | None = None,
    progress: Progress | None = None,
    timeout: float = DEFAULT_TIMEOUT,
) -> Report:
    """`check`, for a program that speaks the line protocol. It has `timeout` seconds for each reply."""
    candidate = Command(command, timeout)
    target = f"--command {shlex.quote(shlex.join(candidate.arguments))}"
    if candidate.arguments[1:3] == ["-m", "mnl_ref.oracle.serve"]:
        target = shlex.join(candidate.arguments[3:])
    variant = variant_of(algorithm, tolerance, declare)
    return Examination(candidate, target, variant, budget, seed, scenarios, progress).report()

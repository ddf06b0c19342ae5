"""Play the scenarios to one candidate, and judge each run as it ends."""

import random
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from mnl_ref.oracle.candidates.base import (
    ALL_THREE,
    BadOfferError,
    Candidate,
    CandidateError,
    OutOfStepError,
    OutOfTimeError,
)
from mnl_ref.oracle.candidates.clock import Countdown, Progress, TimeUpError
from mnl_ref.oracle.paper.families import KINDS, kind_of
from mnl_ref.oracle.paper.history import Played
from mnl_ref.oracle.paper.judge import Divergence, divergence_in
from mnl_ref.oracle.paper.variants import Variant
from mnl_ref.oracle.scenarios import SCENARIOS
from mnl_ref.oracle.scenarios.customers import scripted
from mnl_ref.oracle.scenarios.session import Session
from mnl_ref.oracle.scenarios.space import Space

BUDGETS = {"quick": 0.1, "default": 1.0, "deep": 12.0}  # the effort of each
MOST_TIMEOUTS = 2
FOR_LARGE_RUNS = 5  # timeouts in all, at the default budget
MOST_FALSE_STARTS = 3  # scenarios that break down before any run has ended well
FOR_THE_OTHER_SCENARIOS = 0.5  # after the first wrong offer, they get this share of the time for explaining


@dataclass(frozen=True, kw_only=True)
class Plan:
    """What the user asked for, as `check` describes it."""

    variant: Variant
    scenarios: list[str]
    budget: str
    seed: int
    accepts: set[str]
    timeout: float
    within_hypotheses: bool


class Fault(NamedTuple):
    """A wrong offer, the run that it is in, and the scenarios that lead to that run. The last of them played it."""

    scenarios: list[str]
    played: Played
    divergence: Divergence


class Examination:
    """The scenarios of one plan, and what came of them.

    Attributes:
        first_fault: The wrong offer that settled the verdict. One outside the paper's hypotheses does so only at
            the end, if there is none inside them.
        example: The one that the report shows. It is the same, until explaining finds a shorter one.
        renumbering: The deviation, if it turned out that the candidate writes its offers in another way.
        variant: What the offers are judged by: the plan's variant, with that renumbering.
        faults: The first wrong offer of each run, by that variant. The one that settled the verdict comes first.
    """

    def __init__(
        self, candidate: Candidate, plan: Plan, countdown: Countdown, progress: Progress | None
    ) -> None:
        self.candidate = candidate
        self.plan = plan
        self.countdown = countdown
        self._progress = progress
        self.first_fault: Fault | None = None
        self.example: Fault | None = None
        self.renumbering: dict[str, bool] = {}
        self.on_verdict: Callable[[], None] = lambda: None

    def play(self) -> None:
        """Play every scenario; and once more, if the candidate turns out to write its offers in another way."""
        with suppress(TimeUpError):
            self._play_all()
            wrote_badly = any(isinstance(error, BadOfferError) for error in self.breakdowns.values())
            if (wrote_badly or self.faults) and not self.first_fault:
                self._settle_verdict(next(iter(self.faults), None))
            if self.renumbering:
                self._play_all()

    def _play_all(self) -> None:
        self.variant = self.plan.variant.plus(self.renumbering)
        self.candidate.numbering = self.variant.numbering
        plan = self.plan
        spare = FOR_LARGE_RUNS * plan.timeout * max(BUDGETS[plan.budget], 1)
        self.space = Space(plan.timeout, set(plan.accepts), plan.within_hypotheses, spare)
        if plan.within_hypotheses:
            self.space.left_out["revenues above 1"] = "--within-hypotheses"
        self.faults: list[Fault] = []
        self._sessions: dict[str, Session] = {}
        self._finished: list[str] = []
        for name in self.plan.scenarios:
            self._play(name)
            if self._is_hopeless():
                return

    def _is_hopeless(self) -> bool:
        """A breakdown costs only its own run, unless nothing more can be learnt."""
        errors = [error for session in self._sessions.values() for error in session.breakdowns]
        timeouts = sum(isinstance(error, OutOfTimeError) for error in errors)
        never_ran = not any(played.whole for played in self.runs)
        cannot_start = never_ran and (timeouts > 0 or len(self.breakdowns) >= MOST_FALSE_STARTS)
        out_of_step = any(isinstance(error, OutOfStepError) for error in errors)
        return cannot_start or timeouts >= MOST_TIMEOUTS or out_of_step or self._is_misreading()

    def _is_misreading(self) -> bool:
        """Whether the offers are still read as usual, although they are known to be written in another way."""
        return bool(self.renumbering) and self.variant.numbering is None

    def session(self, name: str) -> Session:
        """The session that a scenario gets, whichever others are played."""
        dice = random.Random(f"{self.plan.seed} {name}")
        return Session(self.candidate, self.variant, dice, BUDGETS[self.plan.budget], self.space)

    def _play(self, name: str) -> None:
        session = self._sessions[name] = self.session(name)
        total = sum(SCENARIOS[other].customers for other in self.plan.scenarios)
        before = sum(SCENARIOS[other].customers for other in self._finished)
        served = 0

        def tick(customers: int) -> None:
            nonlocal served
            served += customers
            if self.first_fault and not self._is_misreading():
                self.countdown.tick(FOR_THE_OTHER_SCENARIOS)
            elif self._progress and not self.first_fault:
                self._progress((before + min(served / session.effort, SCENARIOS[name].customers)) / total)

        def judge(played: Played) -> bool:
            if not (divergence := divergence_in(self.variant, played)):
                return False
            if not self.faults:
                self.candidate.settle()
            fault = Fault([*self._finished, name], played, divergence)
            settles = not self.first_fault and played.setting.is_within_hypotheses
            self.faults.insert(0 if settles else len(self.faults), fault)
            if settles:
                self._settle_verdict(fault)
            return True

        session.tick = tick
        session.judge = judge
        try:
            SCENARIOS[name].play(session)
        except CandidateError as error:
            if error not in session.breakdowns:
                session.breakdowns.append(error)
        self._finished.append(name)

    def _settle_verdict(self, fault: Fault | None) -> None:
        """Announce the fault. But if the candidate only writes its offers in another known way, announce that."""
        for numbering, written in ALL_THREE.items() if self.variant.numbering is None else ():
            self.candidate.numbering = numbering
            with suppress(CandidateError):
                played = self.session("numbering").play_freely([1.0] * 3, 2, scripted([]))
                if played and played.steps[0].offered == (0, 1, 2):
                    rule = "the interface: a list of products, from 0"
                    fault = Fault(
                        self.plan.scenarios[:1],
                        played,
                        Divergence(1, 1, "numbering", rule, written, (0, 1, 2)),
                    )
                    self.renumbering = {numbering: True}
        self.candidate.numbering = self.variant.numbering
        self.first_fault = self.example = fault
        if fault:
            self.on_verdict()

    @property
    def runs(self) -> list[Played]:
        """All that was played."""
        return [played for session in self._sessions.values() for played in session.played]

    @property
    def breakdowns(self) -> dict[str, CandidateError]:
        """The first breakdown of each scenario that had one."""
        return {name: session.breakdowns[0] for name, session in self._sessions.items() if session.breakdowns}

    @property
    def misses_only_outside_hypotheses(self) -> bool:
        """Whether some run was wrong or broke down, and every such run had a revenue above 1."""
        misses = [setting for session in self._sessions.values() for setting in session.misses]
        if self.first_fault:
            misses.append(self.first_fault.played.setting)
        return bool(misses) and not any(setting.is_within_hypotheses for setting in misses)

    @property
    def declined(self) -> bool:
        """Whether the candidate declined anything."""
        return any(session.declined for session in self._sessions.values())

    def coverage(self) -> tuple[dict[str, str], dict[str, str]]:
        """The verdict of each scenario that ran; and for all that was not tested, why."""
        ran = {}
        skipped = {}
        faulty = {fault.scenarios[-1] for fault in self.faults}
        for name in SCENARIOS:
            if name in faulty:
                ran[name] = "deviates"
            elif name in self.breakdowns:
                ran[name] = "inconclusive"
            elif name not in self._finished:
                skipped[name] = "not reached" if name in self.plan.scenarios else "not selected"
            elif self._sessions[name].played:
                ran[name] = "conforms"
            else:
                skipped[name] = "declined"
        taken = {kind_of(played.setting.constraint) for played in self.runs}
        for kind in KINDS:
            reasons = {name: s.declined[kind] for name, s in self._sessions.items() if kind in s.declined}
            if reasons:
                where = f" in {' and '.join(reasons)}" if kind in taken else ""
                skipped[f"constraint {kind}{where}"] = f"declined: {next(iter(reasons.values()))}"
        return ran, skipped | self.space.left_out

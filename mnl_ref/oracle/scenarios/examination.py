"""Play the scenarios to one candidate, and judge each run as it ends."""

import random
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from mnl_ref.oracle.candidates.base import (
    ALL_THREE,
    Candidate,
    CandidateError,
    OutOfStepError,
    OutOfTimeError,
    UnsupportedError,
    numbering_of,
)
from mnl_ref.oracle.candidates.clock import Countdown, Progress, TimeUpError
from mnl_ref.oracle.paper.families import KINDS, kind_of
from mnl_ref.oracle.paper.history import Played, Setting
from mnl_ref.oracle.paper.judge import Divergence, divergence_in
from mnl_ref.oracle.paper.state import STAGE_OF, Difference, first_difference
from mnl_ref.oracle.paper.variants import Variant
from mnl_ref.oracle.scenarios import SCENARIOS
from mnl_ref.oracle.scenarios.session import Session
from mnl_ref.oracle.scenarios.space import Space, unrestrictive
from mnl_ref.simulation import Step

BUDGETS = {"quick": 0.1, "default": 1.0, "deep": 12.0}  # the effort of each
STATE_GAP = 1000  # the most customers between two looks at the state, but for one long epoch
INTERFACE = "the interface: a list of products, from 0"
MOST_TIMEOUTS = 2
FOR_LARGE_RUNS = 5  # large runs share this many times the timeout, at the default budget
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
        variant: What the offers are judged by: the plan's variant, with the renumbering.
        renumbering: The deviation, if the candidate writes its offers in another way than the plan says.
        faults: The first wrong offer of each wrong run. The one that settles the verdict comes first.
        example: The fault that the report shows, or None until the verdict is settled. Explaining shortens it.
        differences: For each scenario that had one, the first wrong value in a state that the candidate showed.
    """

    def __init__(
        self, candidate: Candidate, plan: Plan, countdown: Countdown, progress: Progress | None
    ) -> None:
        self.candidate = candidate
        self.plan = plan
        self.countdown = countdown
        self.variant = plan.variant
        self.renumbering: dict[str, bool] = {}
        self.faults: list[Fault] = []
        self.example: Fault | None = None
        self.differences: dict[str, Difference] = {}
        self.on_verdict: Callable[[], None] = lambda: None
        spare = FOR_LARGE_RUNS * plan.timeout * max(BUDGETS[plan.budget], 1)
        self.space = Space(plan.timeout, set(plan.accepts), plan.within_hypotheses, spare)
        if plan.within_hypotheses:
            self.space.left_out["revenues above 1"] = "--within-hypotheses"
        self._progress = progress
        self._sessions: dict[str, Session] = {}
        self._finished: list[str] = []

    def play(self) -> None:
        """Learn how the candidate writes its offers, and then play every scenario."""
        if self.variant.numbering is None:
            self._check_numbering()
        self.candidate.numbering = self.variant.numbering
        with suppress(TimeUpError):
            for name in self.plan.scenarios:
                self._play(name)
                if self._is_hopeless():
                    break
        if self.faults and not self.example:  # all lie outside the paper's hypotheses
            self._settle_verdict()

    def _check_numbering(self) -> None:
        """Ask for an offer that must hold all of three products. Written in another known way, it is the first fault.

        What breaks down here will do so again in a scenario, which reports it.
        """
        for constraint in unrestrictive(3):
            setting = Setting((1.0, 1.0, 1.0), constraint, 2, 0)
            with suppress(CandidateError, UnsupportedError):
                if numbering := numbering_of(self.candidate.begin(setting)):
                    self.renumbering = {numbering: True}
                    self.variant = self.variant.plus(self.renumbering)
                    right = (0, 1, 2)
                    found = Divergence(1, 1, "numbering", INTERFACE, ALL_THREE[numbering], right)
                    played = Played(setting, [Step(right, None)])
                    self.faults.append(Fault(self.plan.scenarios[:1], played, found))
                    self._settle_verdict()
                return

    def _settle_verdict(self) -> None:
        self.example = self.faults[0]
        self.on_verdict()

    def _is_hopeless(self) -> bool:
        """A breakdown costs only its own run, unless nothing more can be learnt."""
        errors = [error for session in self._sessions.values() for error in session.breakdowns]
        timeouts = sum(isinstance(error, OutOfTimeError) for error in errors)
        never_ran = not any(played.whole for played in self.runs)
        cannot_start = never_ran and (timeouts > 0 or len(self.breakdowns) >= MOST_FALSE_STARTS)
        out_of_step = any(isinstance(error, OutOfStepError) for error in errors)
        return cannot_start or timeouts >= MOST_TIMEOUTS or out_of_step

    def _play(self, name: str) -> None:
        """Play one scenario. It draws the same numbers whichever others are played."""
        dice = random.Random(f"{self.plan.seed} {name}")
        session = Session(
            self.candidate, self.variant, dice, BUDGETS[self.plan.budget], self.space, state_gap=STATE_GAP
        )
        self._sessions[name] = session
        total = sum(SCENARIOS[other].customers for other in self.plan.scenarios)
        before = sum(SCENARIOS[other].customers for other in self._finished)
        served = 0

        def tick(customers: int) -> None:
            nonlocal served
            served += customers
            if self.example:
                self.countdown.tick(FOR_THE_OTHER_SCENARIOS)
            elif self._progress:
                self._progress((before + min(served / session.effort, SCENARIOS[name].customers)) / total)

        def judge(played: Played) -> bool:
            if difference := first_difference(self.variant, played, name):
                self.differences.setdefault(name, difference)
            if not (divergence := divergence_in(self.variant, played)):
                return False
            if not self.faults:
                self.candidate.settle()
            fault = Fault([*self._finished, name], played, divergence)
            if self.example or not played.setting.is_within_hypotheses:
                self.faults.append(fault)
            else:
                self.faults.insert(0, fault)
                self._settle_verdict()
            return True

        session.tick = tick
        session.judge = judge
        try:
            SCENARIOS[name].play(session)
        except CandidateError as error:
            if error not in session.breakdowns:
                session.breakdowns.append(error)
        self._finished.append(name)

    @property
    def runs(self) -> list[Played]:
        """All that was played."""
        return [played for session in self._sessions.values() for played in session.played]

    @property
    def state_shown(self) -> list[str]:
        """The values that the candidate's state held, of those that the algorithm has."""
        states = [state for played in self.runs for state in played.states.values()]
        known = [quantity for quantity in STAGE_OF if quantity != "threshold" or self.variant.explores]
        return [quantity for quantity in known if any(quantity in state for state in states)]

    @property
    def breakdowns(self) -> dict[str, CandidateError]:
        """The first breakdown of each scenario that had one."""
        return {name: session.breakdowns[0] for name, session in self._sessions.items() if session.breakdowns}

    @property
    def misses_only_outside_hypotheses(self) -> bool:
        """Whether some run was wrong or broke down, and every such run had a revenue above 1."""
        misses = [setting for session in self._sessions.values() for setting in session.misses]
        return (
            bool(misses)
            and not self.renumbering
            and not any(setting.is_within_hypotheses for setting in misses)
        )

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
            elif name in self.breakdowns or name in self.differences:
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

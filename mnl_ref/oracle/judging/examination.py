"""Play the scenarios to one candidate, and judge each run as it ends."""

import random
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from mnl_ref.oracle.candidates.base import (
    FROM_1,
    VECTORS,
    BadOfferError,
    Candidate,
    CandidateError,
    OutOfStepError,
    OutOfTimeError,
)
from mnl_ref.oracle.candidates.protocol import KINDS, kind_of
from mnl_ref.oracle.judging.ruling import Divergence, divergence_in
from mnl_ref.oracle.scenarios import SCENARIOS
from mnl_ref.oracle.scenarios.customers import scripted
from mnl_ref.oracle.scenarios.session import Played, Session
from mnl_ref.oracle.scenarios.space import Space
from mnl_ref.oracle.scenarios.variants import Variant

MOST_TIMEOUTS = 2
MOST_FALSE_STARTS = 3  # scenarios that break down before any run has ended well
ALL_THREE = {
    FROM_1: (1, 2, 3),
    VECTORS: (1, 1, 1),
}  # how each numbering writes the offer of three equal products


class Fault(NamedTuple):
    """A wrong offer, the run that it is in, and the scenario that played the run."""

    scenario: str
    played: Played
    divergence: Divergence


@dataclass
class Examination:
    """`tick` is told the share done, and `on_fault` the first wrong offer. Either may raise, to stop early."""

    candidate: Candidate
    variant: Variant
    names: list[str]
    effort: float
    seed: int
    space: Space
    tick: Callable[[float], None]
    on_fault: Callable[[Fault], None]
    faults: list[Fault] = field(default_factory=list)
    _sessions: dict[str, Session] = field(default_factory=dict)
    _finished: set[str] = field(default_factory=set)

    @property
    def runs(self) -> list[Played]:
        """All that was played."""
        return [played for session in self._sessions.values() for played in session.played]

    def session(self, name: str) -> Session:
        """The session that a scenario gets, whichever others are played."""
        return Session(
            self.candidate, self.variant, random.Random(f"{self.seed} {name}"), self.effort, self.space
        )

    def other_numbering(self) -> tuple[str, Played] | None:
        """How the candidate writes its offers, if it offers three equal products in one of the other known ways."""
        found = None
        for numbering in ALL_THREE:
            self.candidate.numbering = numbering
            with suppress(CandidateError):
                played = self.session("numbering").play_freely([1.0] * 3, 1, scripted([]))
                if played and played.steps[0].offered == (0, 1, 2):
                    found = numbering, played
        self.candidate.numbering = self.variant.numbering
        return found

    def _play(self, name: str, before: int, total: int) -> None:
        session = self._sessions[name] = self.session(name)
        served = 0

        def tick(customers: int) -> None:
            nonlocal served
            served += customers
            self.tick((before + min(served / self.effort, SCENARIOS[name].customers)) / total)

        def judge(played: Played) -> None:
            if found := divergence_in(self.variant, played):
                if not self.faults:
                    self.candidate.settle()
                self.faults.append(Fault(name, played, found))
                if len(self.faults) == 1:
                    self.on_fault(self.faults[0])

        session.tick, session.judge = tick, judge
        try:
            SCENARIOS[name].play(session)
        except CandidateError as error:
            if error not in session.breakdowns:
                session.breakdowns.append(error)
        self._finished.add(name)

    def play(self) -> None:
        """Play every scenario. A breakdown costs only its own run, unless nothing more can be learnt."""
        total, done = sum(SCENARIOS[name].customers for name in self.names), 0
        for name in self.names:
            self._play(name, done, total)
            done += SCENARIOS[name].customers
            errors = [error for session in self._sessions.values() for error in session.breakdowns]
            timeouts = sum(isinstance(error, OutOfTimeError) for error in errors)
            if not any(played.whole for played in self.runs) and (
                timeouts or len(self.breakdowns) >= MOST_FALSE_STARTS
            ):
                return
            if timeouts >= MOST_TIMEOUTS or any(isinstance(error, OutOfStepError) for error in errors):
                return

    @property
    def breakdowns(self) -> dict[str, CandidateError]:
        """The first breakdown of each scenario that had one."""
        return {name: session.breakdowns[0] for name, session in self._sessions.items() if session.breakdowns}

    @property
    def wrote_badly(self) -> bool:
        """Whether some reply was not an assortment."""
        return any(isinstance(error, BadOfferError) for error in self.breakdowns.values())

    @property
    def declined(self) -> bool:
        """Whether the candidate declined anything."""
        return any(session.declined for session in self._sessions.values())

    def coverage(self) -> tuple[dict[str, str], dict[str, str]]:
        """The verdict of each scenario that ran; and for all that was not tested, why."""
        ran, skipped, faulty = {}, {}, {fault.scenario for fault in self.faults}
        for name in SCENARIOS:
            if name in faulty:
                ran[name] = "deviates"
            elif name in self.breakdowns:
                ran[name] = "inconclusive"
            elif name not in self._finished:
                skipped[name] = "not reached" if name in self.names else "not selected"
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

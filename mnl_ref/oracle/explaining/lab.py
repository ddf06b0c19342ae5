"""Fresh sessions with a candidate that has deviated, within a time limit."""

import random
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from mnl_ref.oracle.candidates.base import Candidate, CandidateError, OutOfStepError, OutOfTimeError
from mnl_ref.oracle.judging.ruling import divergence_in
from mnl_ref.oracle.scenarios.session import Played, Session
from mnl_ref.oracle.scenarios.space import Space
from mnl_ref.oracle.scenarios.variants import Variant

Trial = Callable[[Session], None]


class TimeUpError(Exception):
    """The time for explaining is over."""


@dataclass
class Lab:
    """`tick` is called often, and raises TimeUpError when it is time to stop."""

    candidate: Candidate
    space: Space
    seed: int
    tick: Callable[[], None]
    _sessions: int = 0

    def session(self, variant: Variant, effort: float = 0.1) -> Session:
        """A session whose random numbers no other has had."""
        self._sessions += 1
        dice = random.Random(f"{self.seed} explaining {self._sessions}")
        return Session(self.candidate, variant, dice, effort, self.space, lambda customers: self.tick())

    def play(self, variant: Variant, *trials: Trial, effort: float = 0.1) -> list[Played]:
        """Fresh runs, steered as for this variant. A crash costs only the rest of its own trial."""
        played = []
        for trial in trials:
            session = self.session(variant, effort)
            try:
                trial(session)
            except (OutOfStepError, OutOfTimeError):
                raise
            except CandidateError:
                pass
            played += session.played
        return played


def failing(variant: Variant, runs: Iterable[Played]) -> list[Played]:
    """The runs that the variant could not have produced."""
    return [played for played in runs if divergence_in(variant, played)]

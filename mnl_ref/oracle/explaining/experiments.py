"""Fresh sessions with a candidate that has deviated, within a time limit."""

import random
from collections.abc import Callable
from dataclasses import dataclass

from mnl_ref.oracle.candidates.base import Candidate, CandidateError, OutOfStepError, OutOfTimeError
from mnl_ref.oracle.paper.history import Played
from mnl_ref.oracle.paper.variants import Variant
from mnl_ref.oracle.scenarios.session import Session
from mnl_ref.oracle.scenarios.space import Space

Trial = Callable[[Session], None]


@dataclass
class Experimenter:
    """Plays further runs to find the cause. `tick` is called often, and raises TimeUpError when it is time to stop."""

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

"""What a scenario is, and the session through which it plays customers to a candidate."""

import math
import random
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field

from mnl_ref.constraints import Constraint
from mnl_ref.oracle.candidates.base import (
    Candidate,
    CandidateError,
    FinishedError,
    OutOfMemoryError,
    OutOfStepError,
    OutOfTimeError,
    UnsupportedError,
)
from mnl_ref.oracle.candidates.clock import Stopwatch
from mnl_ref.oracle.paper.families import kind_of
from mnl_ref.oracle.paper.history import Played, Setting
from mnl_ref.oracle.paper.variants import Variant
from mnl_ref.oracle.scenarios.customers import STOP, Customers, scripted
from mnl_ref.oracle.scenarios.space import Space, is_extreme, unrestrictive
from mnl_ref.simulation import Step

MOST_BREAKDOWNS = 4
TICK_EVERY = 64


@dataclass
class Session:
    """One scenario's dealings with a candidate."""

    candidate: Candidate
    variant: Variant
    random: random.Random
    effort: float = 1
    space: Space = field(default_factory=Space)
    tick: Callable[[int], None] = lambda customers: None
    # It is shown each run as it ends, and says whether that is wrong.
    judge: Callable[[Played], bool] = lambda played: False
    # The candidate is asked for its state after gaps that double, up to this many customers. With 0, it is not asked.
    state_gap: int = 0
    generated: bool = False  # whether running out of time or memory at an extreme only narrows the space
    played: list[Played] = field(default_factory=list)
    declined: dict[str, str] = field(default_factory=dict)  # kind of constraint: the candidate's reason
    breakdowns: list[CandidateError] = field(default_factory=list)
    misses: list[Setting] = field(default_factory=list)  # the runs that were wrong, or broke down

    def _ask(self, played: Played) -> float:
        """Note the candidate's state if it is wanted, and return the customer from whom on to ask again."""
        if not (self.state_gap and self.candidate.shows_state and self.variant.has_bounds):
            return math.inf
        customer = len(played.steps)
        played.states[customer] = self.candidate.state()
        return customer + min(customer, self.state_gap)

    def _serve(self, played: Played, customers: Customers, seconds: float) -> None:
        """Fill in the run. Its last step has no choice yet, so what a candidate did before it broke down is kept.

        The state is asked for only as an epoch begins. Within one, a candidate is free to count sales at once.
        """
        setting = played.setting
        steps = played.steps
        stopwatch = Stopwatch()
        try:
            offer = self.candidate.start(setting)
            steps.append(Step(offer, None))
            due = self._ask(played)
            while len(steps) < setting.horizon and (choice := customers(offer)) != STOP:
                following = self.candidate.answer(choice)
                if choice is not None:
                    steps[-1] = Step(offer, choice)
                offer = following
                steps.append(Step(offer, None))
                if choice is None and len(steps) >= due:
                    due = self._ask(played)
                if len(steps) % TICK_EVERY == 0:
                    self.tick(TICK_EVERY)
                if seconds < math.inf and stopwatch.read() > seconds:
                    raise OutOfTimeError(f"the run took over {seconds:g} seconds")
        except FinishedError:
            if len(steps) < setting.horizon - 1:
                served = f"{len(steps):,} of {setting.horizon:,} customers"
                raise CandidateError(f"the candidate's loop ended after {served}") from None
            self.space.stops_one_short = True

    def run(self, setting: Setting, customers: Customers) -> Played | None:
        """Play one run. Returns None if the candidate declines it or breaks down; raises if that is too often."""
        space = self.space
        setting = setting.within_hypotheses() if space.within_hypotheses else setting
        steps: list[Step] = []
        played = Played(setting, steps)
        extreme = self.generated and is_extreme(setting)
        trouble = None
        try:
            with (
                space.timing(setting) as seconds,
                self.candidate.interruptible(2 * seconds) if extreme else nullcontext(),
            ):
                self._serve(played, customers, seconds if extreme else math.inf)
        except UnsupportedError as reason:
            self.declined[kind_of(setting.constraint)] = str(reason)
            return None
        except OutOfStepError:  # a misplaced reply is no evidence of a wrong offer
            self.misses.append(setting)
            raise
        except CandidateError as error:
            trouble = error
            played.whole = False
        if steps:
            self.played.append(played)
            if self.judge(played):
                self._missed(played)
        if extreme and isinstance(trouble, OutOfTimeError | OutOfMemoryError):
            space.narrow(setting, "time" if isinstance(trouble, OutOfTimeError) else "memory")
        elif trouble:
            self.breakdowns.append(trouble)
            if isinstance(trouble, OutOfTimeError) or len(self.breakdowns) >= MOST_BREAKDOWNS:
                self.misses.append(setting)
                raise trouble
            self._missed(played)
        self.tick(len(steps) % TICK_EVERY)
        return played if steps and not trouble else None

    def _missed(self, played: Played) -> None:
        """Note a miss. While all lie outside the paper's hypotheses, try each one again inside them."""
        self.misses.append(played.setting)
        if not any(setting.is_within_hypotheses for setting in self.misses):
            self.run(played.setting.within_hypotheses(), scripted(step.chosen for step in played.steps))

    def play(
        self, revenues: Sequence[float], constraint: Constraint, horizon: int, customers: Customers
    ) -> Played | None:
        """`run`, with a seed of the scenario's own."""
        return self.run(
            Setting(tuple(map(float, revenues)), constraint, horizon, self.random.randrange(2**31)), customers
        )

    def play_freely(self, revenues: Sequence[float], horizon: int, customers: Customers) -> Played | None:
        """`run` with every assortment feasible, under the first kind of constraint that the candidate takes."""
        before = len(self.breakdowns)
        for constraint in unrestrictive(len(revenues)):
            played = self.run(Setting(tuple(revenues), constraint, horizon, 0), customers)
            if played or len(self.breakdowns) > before:
                return played
        return None

    def count(self, default: int, least: int = 1) -> int:
        """A number that is `default` at the default budget, and scales with the budget."""
        return max(least, round(default * self.effort))


@dataclass(frozen=True)
class Scenario:
    """A named way to play customers. `customers` is roughly how many, at the default budget."""

    name: str
    customers: int
    play: Callable[[Session], None]


def scenario(customers: int) -> Callable[[Callable[[Session], None]], Scenario]:
    """Make a function a scenario, under its own name. Its docstring says what it plays."""
    return lambda play: Scenario(play.__name__.replace("_", "-"), customers, play)

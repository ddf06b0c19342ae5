"""Play customers to a candidate, and keep what it offered."""

import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from mnl_ref.constraints import Cardinality, Constraint, Linear, Partition, Unconstrained
from mnl_ref.inputs import Assortment, Choice
from mnl_ref.oracle.candidate import Candidate, UnsupportedError
from mnl_ref.oracle.deviations import Variant
from mnl_ref.oracle.history import Epochs, Setting, Table, tables
from mnl_ref.oracle.judge import first_divergence
from mnl_ref.oracle.protocol import kind_of
from mnl_ref.simulation import Step

Customers = Callable[[Assortment], Choice]  # may also return STOP, to end the run at this offer
STOP = -1


class Played:
    """One run and its ruling. The last customer's choice is never sent, and stands here as None."""

    def __init__(self, setting: Setting, steps: list[Step], variant: Variant) -> None:
        self.setting, self.steps = setting, steps
        epochs = Epochs(steps, len(setting.revenues))
        self.tables: list[Table] = list(tables(setting, epochs))
        self.change = epochs.change
        self.divergence = first_divergence(variant, self.tables, self.change)


@dataclass
class Session:
    """One scenario's dealings with a candidate."""

    candidate: Candidate
    variant: Variant
    random: random.Random
    effort: float = 1
    tick: Callable[[int], None] = lambda customers: None
    played: list[Played] = field(default_factory=list)
    declined: dict[str, str] = field(default_factory=dict)  # kind of constraint: the candidate's reason

    def run(self, setting: Setting, customers: Customers) -> Played | None:
        """Play one run to its horizon. Returns None if the candidate declines the setting."""
        try:
            offer = self.candidate.start(setting)
        except UnsupportedError as reason:
            self.declined[kind_of(setting.constraint)] = str(reason)
            return None
        steps: list[Step] = []
        try:
            while len(steps) + 1 < setting.horizon and (choice := customers(offer)) != STOP:
                following = self.candidate.answer(choice)
                steps.append(Step(offer, choice))
                offer = offer if following == offer else following  # equal offers share their memory
                if len(steps) % 1024 == 0:
                    self.tick(1024)
        finally:  # what a candidate did before it broke down is evidence too
            self.played.append(Played(setting, [*steps, Step(offer, None)], self.variant))
        self.tick(len(steps) % 1024 + 1)
        return self.played[-1]

    def play(
        self, revenues: Sequence[float], constraint: Constraint, horizon: int, customers: Customers
    ) -> Played | None:
        """`run`, with a seed of the scenario's own."""
        return self.run(
            Setting(tuple(map(float, revenues)), constraint, horizon, self.random.randrange(2**31)), customers
        )

    def play_freely(
        self, revenues: Sequence[float], horizon: int, customers: Customers, seed: int = 0
    ) -> Played | None:
        """`run` with every assortment feasible, under the first kind of constraint that the candidate takes."""
        n = len(revenues)
        for constraint in (
            Unconstrained(),
            Cardinality(n),
            Partition([range(n)], [n]),
            Linear([[1] * n], [n]),
        ):
            if played := self.run(Setting(tuple(revenues), constraint, horizon, seed), customers):
                return played
        return None

    def count(self, default: int, least: int = 1) -> int:
        """A number that is `default` at the default budget, and scales with the budget."""
        return max(least, round(default * self.effort))

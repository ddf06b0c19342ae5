"""Read a candidate's hidden bound off its offers, by bisection on a rival's revenue."""

import math
from dataclasses import dataclass, replace
from functools import cache
from typing import Literal, NamedTuple

from mnl_ref.oracle.explaining.experiments import Experimenter
from mnl_ref.oracle.paper.history import EpochTable, Played
from mnl_ref.oracle.paper.judge import first_rejected
from mnl_ref.oracle.paper.variants import Variant
from mnl_ref.oracle.scenarios.customers import Customers
from mnl_ref.oracle.scenarios.probe import Probe

BISECTIONS = 42
GUESSES = 4  # the first steps try just beside the paper's turning point, instead of halving
MOST_WORK = 600_000  # about that of a default check
CHEAP = 2000  # once a reading has cost this much, it may stop at a precision of COARSE times its error
COARSE = 1 / 2000
SAME = 1e-7  # two fine readings that are this close are taken to be equal
EDGE = 1e-6  # a share of the dearest revenue, within which an offer is taken not to turn at all


@dataclass(frozen=True)
class Measurement:
    """A candidate's bound for a product with this history, beside what `equation` gives."""

    n_products: int
    epochs: int
    epochs_offered: int
    purchases: int
    measured: float
    expected: float
    equation: str


@dataclass(frozen=True)
class Reading:
    """A row of a report's table: a value read off the candidate's offers, beside the paper's.

    Attributes:
        quantity: "bound", or for Algorithm 3 also "threshold" and "trigger".
        varied: The input that differs from the base point. For the trigger, the situation.
        n_products: N.
        limit: The limit on the size of an offer, if there is one.
        horizon: T.
        epochs: ℓ, the finished epochs.
        epochs_offered: Tᵢ of the product that is read.
        purchases: Its sales.
        measured: The candidate's value, or None if no value accounts for its offers. A threshold is rounded up,
            and the trigger is True where the candidate explores.
        expected: The paper's value, with any declared deviations.
        finding: "right", "wrong" or "unreadable". In place of "wrong", it is "ignored" if only the paper's
            value differs from the base point, and "should be ignored" if only the candidate's does.
    """

    quantity: str
    varied: str
    n_products: int
    limit: int | None
    horizon: int
    epochs: int
    epochs_offered: int
    purchases: int
    measured: float | None
    expected: float
    finding: Literal["right", "wrong", "unreadable", "ignored", "should be ignored"]


def reading_of(
    quantity: str, table: EpochTable, product: int, measured: float | None, expected: float
) -> Reading:
    """The reading for a product at the table's last epoch."""
    setting = table.setting
    return Reading(
        quantity,
        "a history like the example's",
        len(setting.revenues),
        getattr(setting.constraint, "max_size", None),
        setting.horizon,
        int(table.epochs[-1, 0]),
        int(table.epochs_offered[-1, product]),
        int(table.purchases[-1, product]),
        measured,
        expected,
        "unreadable" if measured is None else "right" if measured == expected else "wrong",
    )


def alike(first: Reading, second: Reading) -> bool:
    """Whether two measured values are the same, as far as a coarse reading can tell."""
    if first.measured is None or second.measured is None:
        return False
    error = abs(first.measured - first.expected) + abs(second.measured - second.expected)
    return abs(first.measured - second.measured) <= 10 * COARSE * min(error, 2 * first.measured)


def work(n_products: int, customers: int, epochs: int) -> float:
    """About what a run costs, in customers of a small instance."""
    return customers + epochs * n_products / 25


class TooLongError(Exception):
    """Measuring has cost as much as a check."""


class Crossing(NamedTuple):
    """The rival's revenue at which the last offer changes, if it does; and the runs just short of it and just past."""

    revenue: float | None
    played: Played
    past: Played | None = None
    is_right: bool = False


def _solved(probe: Probe, level: float | None, without_follower: float) -> float | None:
    """Equation (2), solved for the watched bound, from the dear products' revenue with any follower and without."""
    if level is None or level <= without_follower:
        return None
    total = (level - without_follower) / (1 - without_follower) / (probe.price - level)
    return total / len(probe.watched)


def _history_turns(variant: Variant, first: Played, second: Played) -> bool:
    """Whether it is the history that changes between two runs, so that their last offers say nothing of the bound.

    They then differ in length, or they part and meet again before the end. Step 8 is free to do that.
    """
    offers, others = (played.by_epoch(lambda table: table.offers) for played in (first, second))
    if len(offers) != len(others):
        return True
    apart = (offers != others).any(axis=1)
    return not variant.explores and bool((apart[:-1] & ~apart[1:]).any())


class _Bracket:
    """The revenues ρ of a rival, from `low` to `high`, between which an offer is known to change.

    `runs` has the run at each end, under whether its last offer had turned. `expected` is where the paper's offer
    changes, and `margin` the share by which a try stays clear of it.
    """

    def __init__(self, high: float, margin: float) -> None:
        self.low = self.expected = self._guess = 0.0
        self.high = self._top = high
        self.margin = margin
        self.runs: dict[bool, Played] = {}

    def next_try(self) -> float:
        """The last guess, if that is still open, and otherwise the middle."""
        return self._guess if self.low < self._guess < self.high else (self.low + self.high) / 2

    def add(self, rival: float, played: Played, *, turned: bool) -> None:
        self.runs[turned] = played
        if turned:
            self.high = rival
        else:
            self.low = rival

    def expect(self, expected: float, last_try: float) -> None:
        """Aim just beside the paper's value, on the side that the last try left open."""
        self.expected = expected
        self._guess = expected * (1 - self.margin if last_try == self.high else 1 + self.margin)

    def aim_at_the_far_end(self) -> None:
        """Aim at a ρ so near to 0, or to the top price, that any bound gives the other offer."""
        self._guess = (
            self.high * EDGE / 2 if True in self.runs else self._top - (self._top - self.low) * EDGE / 2
        )

    @property
    def confirms_the_paper(self) -> bool:
        """Whether the offer was seen to change within a hair of the paper's value."""
        hair = 2 * self.margin * self.expected
        inside = self.expected - hair < self.low < self.expected < self.high < self.expected + hair
        return inside and len(self.runs) == 2

    @property
    def is_coarsely_known(self) -> bool:
        """Whether the bracket is narrow beside its distance from the paper's value."""
        return self.high - self.low < COARSE * min(abs(self.low - self.expected), self.low)


class Meter:
    """Takes readings of one candidate.

    `pins` collects the offers just either side of each wrong turning point. They narrow a fitted number fastest.
    """

    def __init__(self, experimenter: Experimenter, variant: Variant) -> None:
        self.variant = variant
        self.pins: list[EpochTable] = []
        self.crossing = cache(self._crossing)
        self._experimenter = experimenter
        self._work = 0.0

    def play(self, probe: Probe, rival: float, customers: Customers | None = None) -> Played | None:
        """One run of a probe, if the candidate plays it."""
        if self._work > MOST_WORK:
            raise TooLongError
        played = probe.play(self._experimenter.session(self.variant), rival, customers)
        choices = [step.chosen for step in played.steps] if played else []
        self._work += work(probe.n_products, len(choices), choices.count(None))
        return played

    def _bisect(self, probe: Probe, finely: bool) -> _Bracket | None:
        """Close in on the ρ at which the last offer changes. None if the candidate does not play the history."""
        bracket = _Bracket(probe.price, 4 * self.variant.tolerance)
        cheap_until = math.inf if finely else self._work + CHEAP
        for step in range(BISECTIONS):
            rival = bracket.next_try()
            if not (played := self.play(probe, rival)) or played.change:
                return None
            bracket.add(rival, played, turned=set(played.steps[-1].offered) != set(probe.dear))
            if step < GUESSES:
                bracket.expect(probe.turning_point(self.variant, played.tables[-1]), rival)
            if bracket.confirms_the_paper:
                break
            if step and len(bracket.runs) < 2:  # the offer has not changed yet, so try the far end
                if not EDGE < rival / probe.price < 1 - EDGE:
                    break
                bracket.aim_at_the_far_end()
            elif self._work > cheap_until and bracket.is_coarsely_known:
                break
        return bracket

    def _crossing(self, probe: Probe, finely: bool) -> Crossing | None:
        """Where the last offer changes, and whether that is where the paper's does."""
        if not (bracket := self._bisect(probe, finely)):
            return None
        runs = bracket.runs
        if len(runs) < 2:
            return Crossing(None, runs.get(False) or runs[True])
        if bracket.confirms_the_paper:
            return Crossing(bracket.expected, runs[False], runs[True], True)
        if finely and _history_turns(self.variant, *runs.values()):
            return Crossing(None, runs[False])
        offers = [run.tables[-1].take([-1]) for run in runs.values()]
        self.pins += offers
        # The judge may also reject these offers for their exploration, which says nothing of the bound.
        expected = probe.turning_point(self.variant, offers[0])
        is_close = math.isclose(bracket.low, expected, rel_tol=2 * bracket.margin)
        is_right = is_close or not first_rejected(self.variant, offers)
        return Crossing(bracket.low, runs[False], runs[True], is_right)

    def _leaders_alone(self, probe: Probe, epochs: int) -> float | None:
        """The turning point after this many epochs, with no follower and no sales."""
        crossing = self.crossing(replace(probe, sales=(0,) * epochs, rest=0, price=1, epochs=0), True)
        return crossing.revenue if crossing else None

    def bound(self, probe: Probe, finely: bool = False) -> Reading | None:
        """The bound of the probe's watched products. None if the candidate does not play this history."""
        without_follower: float | None = 0.0
        if probe.rest:
            entry = self._leaders_alone(probe, probe.rest)
            without_follower = self._leaders_alone(probe, probe.epochs)
            if entry is None:
                return None
            # A bound falls by about a share 1/ℓ in an epoch. A quarter of that keeps the follower out until `rest`.
            probe = replace(probe, price=entry * (1 + (1 - entry) / (4 * probe.rest)))
        if without_follower is None or not (crossing := self.crossing(probe, finely or probe.rest > 0)):
            return None
        table = crossing.played.tables[-1]
        offered = table.epochs_offered[-1, probe.watched[0]]
        stayed_out = offered < table.epochs[-1, 0] if probe.sales else not offered
        if probe.rest and not stayed_out:
            return None
        expected = float(self.variant.bounds(table)[-1, probe.watched].mean())
        measured = expected if crossing.is_right else _solved(probe, crossing.revenue, without_follower)
        # A follower may be right where only the leaders are wrong.
        if probe.rest and measured and math.isclose(measured, expected, rel_tol=SAME):
            measured = expected
        return reading_of("bound", table, probe.watched[0], measured, expected)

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


class Meter:
    """Takes readings of one candidate. `pins` collects the offers that bracket a wrong bound."""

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

    def _crossing(self, probe: Probe, finely: bool) -> Crossing | None:
        """Bisect on ρ. Where the offer changes as the paper says, three runs show it."""
        margin = 4 * self.variant.tolerance
        low = guess = papers = 0.0
        high = probe.price
        bracket: dict[bool, Played] = {}
        cheap_until = math.inf if finely else self._work + CHEAP
        for step in range(BISECTIONS):
            rival = guess if low < guess < high else (low + high) / 2
            if not (played := self.play(probe, rival)) or played.change:
                return None
            turned = set(played.steps[-1].offered) != set(probe.dear)
            bracket[turned] = played
            low, high = (low, rival) if turned else (rival, high)
            if step < GUESSES:
                papers = probe.turning_point(self.variant, played.tables[-1])
                guess = papers * (1 - margin if turned else 1 + margin)
                is_pinched = papers * (1 - 2 * margin) < low < papers < high < papers * (1 + 2 * margin)
                if is_pinched and len(bracket) == 2:
                    return Crossing(papers, bracket[False], bracket[True], True)
            if step and len(bracket) < 2:  # try the far end, where any offer has turned
                if not EDGE < rival / probe.price < 1 - EDGE:
                    break
                guess = high * EDGE / 2 if turned else probe.price - (probe.price - low) * EDGE / 2
            elif self._work > cheap_until and high - low < COARSE * min(abs(low - papers), low):
                break
        if len(bracket) < 2:
            return Crossing(None, bracket[turned])
        offers = [run.tables[-1].take([-1]) for run in bracket.values()]
        if finely and _history_turns(self.variant, *bracket.values()):
            return Crossing(None, bracket[False])
        self.pins += offers
        # The judge may also reject these offers for their exploration, which says nothing of the bound.
        is_close = math.isclose(low, probe.turning_point(self.variant, offers[0]), rel_tol=2 * margin)
        is_right = is_close or not first_rejected(self.variant, offers)
        return Crossing(low, bracket[False], bracket[True], is_right)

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

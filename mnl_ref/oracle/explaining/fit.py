"""Find the fewest known deviations under which every offer seen was right."""

import math
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import chain, combinations, product
from typing import Any

import numpy as np

from mnl_ref.oracle.paper.history import EpochTable
from mnl_ref.oracle.paper.judge import Ruling
from mnl_ref.oracle.paper.variants import (
    CONSTANT,
    CUSTOMERS,
    EXPLORATION,
    KNOWN,
    LOG_ARGUMENT,
    LOG_BASE,
    NUMBERINGS,
    START,
    Variant,
    spell,
)

Evidence = Callable[[], Iterable[EpochTable]]  # gives all that was seen, as often as it is asked
Deviations = dict[str, Any]
Span = tuple[float, float]

MOST_AT_ONCE = 3  # deviations in one explanation
FITTED = {CONSTANT: (1e-3, 1e6), START: (1e-12, 1e15)}  # where each number is sought, on a log scale
GRID = 128  # the values of a number that are tried on one offer at a time
MANY_PRODUCTS = 250  # from here on, half as many are tried
EDGE_CELLS = 4096  # values times products, in one step towards the edge of a stretch that fits
MAX_CUTS = 60  # counterexamples to one guess, before it is given up
SINGLE_CUTS = 3  # after this many, a counterexample must sink both ends of the span too, if any does
# Exploration allows nearly any offer, so a guess must leave this share of the epochs free of it.
LEAST_UNFORCED = 0.1
LEAST_REJECTED = 0.1  # the share of other offers that a guess must reject
_LADDER = np.r_[0, np.geomspace(1e-2, 1e6, 400)]  # constants at which the share of unforced epochs is counted
REMEMBERED_ROWS = 16  # counterexamples that are tried first on the next guess
SAMPLED_CELLS = 2**14  # epochs times products, in the sample from which those two shares are taken


def _roundest(span: Span) -> float:
    """The number with the fewest significant digits in the span, near its middle."""
    middle = math.sqrt(span[0] * span[1])
    rounded = (float(f"{middle:.{digits}e}") for digits in range(17))
    return next((value for value in rounded if span[0] <= value <= span[1]), middle)


def _accepting(variant: Variant, name: str, span: Span, row: EpochTable) -> list[Span]:
    """The stretches of the span in which this deviation's number makes the row's offer right."""

    def scan(start: float, stop: float, points: int) -> tuple[Any, Any]:
        grid = start * (stop / start) ** np.linspace(0, 1, points)
        grid[-1] = stop
        return grid, Ruling(variant.plus({name: grid[:, None]}), row.repeated(points), brief=True).accepted

    def edge(inside: float, outside: float) -> float:
        points = min(max(EDGE_CELLS // row.offers.size, 6), GRID)
        while abs(outside / inside - 1) > 1e-11:
            grid, accepted = scan(inside, outside, points)
            first = max(int(accepted.argmin()), 1)
            inside = grid[first - 1]
            outside = grid[first]
        return float(inside)

    grid, accepted = scan(*span, GRID if row.offers.size < MANY_PRODUCTS else GRID // 2)
    turns = np.diff(accepted, prepend=False, append=False).nonzero()[0].reshape(-1, 2)
    return [
        (edge(grid[a], grid[max(a - 1, 0)]), edge(grid[b - 1], grid[min(b, len(grid) - 1)])) for a, b in turns
    ]


def says_something(variant: Variant, seen: list[EpochTable]) -> bool:
    """Whether the variant rejects other offers. One that accepts nearly anything fits, but explains nothing."""
    other = rejected = 0
    for table in seen:
        decoy = replace(table, offers=np.roll(table.offers, 1, axis=1))
        ruling = Ruling(variant, decoy, brief=True)
        telling = ruling.feasible & (decoy.offers != table.offers).any(axis=1)
        other = other + telling.sum()
        rejected = rejected + (telling & ~ruling.accepted).sum()
    return rejected >= LEAST_REJECTED * other


class _Fitter:
    """Tries guesses against the evidence, starting with the rows that have sunk earlier guesses."""

    def __init__(
        self, evidence: Evidence, pins: list[EpochTable], tick: Callable[[], None], wary: bool
    ) -> None:
        self._evidence = evidence
        self._pins = pins
        self._tick = tick
        self._wary = wary
        self._telling: list[EpochTable] = []
        self._limits: dict[tuple[tuple[str, Any], ...], float] = {}

    def counterexample(self, variant: Variant, *others: Variant, at_hand: bool = False) -> EpochTable | None:
        """An epoch whose offer all these variants reject, if there is one.

        It looks first at the few epochs most likely to be one: those that bracket a measured bound, and those that
        sank earlier guesses. With `at_hand` it stops there, and otherwise it goes on through all the evidence.
        """
        fitting = CONSTANT in variant.deviations or START in variant.deviations
        for table in chain(self._pins if fitting else (), self._telling, () if at_hand else self._evidence()):
            self._tick()
            rejected = ~Ruling(variant, table, brief=True).accepted
            for other in others:
                if rejected.any():
                    rejected &= ~Ruling(other, table, brief=True).accepted
            if rejected.any():
                row = table if len(rejected) == 1 else table.take([rejected.argmax()])
                self._telling = [row, *(old for old in self._telling if old is not row)][:REMEMBERED_ROWS]
                return row
        return None

    @cached_property
    def _sample(self) -> list[EpochTable]:
        """Evenly spaced epochs of all the evidence."""
        stride = sum(table.offers.size for table in self._evidence()) // SAMPLED_CELLS + 1
        sample = []
        first = 0
        for table in self._evidence():
            if first < len(table.offers):
                sample.append(table.take(np.arange(first, len(table.offers), stride)))
            first = (first - len(table.offers)) % stride
        return sample

    def _exploring_limit(self, variant: Variant) -> float:
        """The constant above which forced exploration would take up nearly all the epochs seen.

        Exploration may offer almost anything, so a guess above this limit would say nothing.
        """
        given = variant.deviations
        relevant = {name: given[name] for name in (LOG_ARGUMENT, LOG_BASE, CUSTOMERS) if name in given}
        key = tuple(relevant.items())
        if key not in self._limits:
            unit = Variant(variant.algorithm, variant.tolerance, relevant | {CONSTANT: 1})
            tally = np.zeros(len(_LADDER))  # epochs that each constant on the ladder would leave unforced
            for table in self._sample:
                most = (table.offers * unit.counts(table)).max(axis=1, keepdims=True)
                ratios = np.sort((most / np.maximum(unit.thresholds(table), 1e-9)).ravel())
                tally += len(ratios) - np.searchsorted(ratios, _LADDER)
            self._limits[key] = float(_LADDER[tally >= LEAST_UNFORCED * tally[0]].max())
        return self._limits[key]

    def fit(self, base: Variant, guess: Deviations) -> Deviations | None:
        """Fill in the guess's open numbers (None) so that it accounts for everything, if that can be done.

        Each counterexample cuts the span of one number down to where its offer would be right.
        """
        pending = [{name: FITTED[name] for name in guess if guess[name] is None}]
        if (guessed := base.plus(guess)).explores and guess.keys() & {CONSTANT, EXPLORATION}:
            if not pending[0] and any(
                not Ruling(guessed, row, brief=True).accepted[0] for row in self._telling
            ):
                return None
            limit = self._exploring_limit(guessed)
            if CONSTANT in pending[0] and limit > pending[0][CONSTANT][0]:
                pending[0][CONSTANT] = pending[0][CONSTANT][0], limit
            elif CONSTANT in pending[0] or guessed.deviations.get(CONSTANT, 48) > limit:
                return None
        for cuts in range(MAX_CUTS):
            if not pending:
                break
            spans = pending.pop()
            filled = guess | {name: _roundest(span) for name, span in spans.items()}
            row = None
            # The first counterexamples cut little, so look for one that sinks the whole span.
            if cuts >= SINGLE_CUTS:
                ends = (filled | {name: span[side] for name, span in spans.items()} for side in (0, 1))
                row = self.counterexample(base.plus(filled), *map(base.plus, ends))
            if self._wary and not row:
                row = self.counterexample(base.plus(filled), at_hand=True)
                if not row and not says_something(base.plus(filled), self._sample):
                    continue
            row = row or self.counterexample(base.plus(filled))
            if row is None:
                return filled
            # Before any epoch has ended, only the starting bound is at work.
            name = START if START in spans and (row.epochs[0, 0] == 0 or CONSTANT not in spans) else CONSTANT
            if name in spans:
                pending += [
                    spans | {name: cut} for cut in _accepting(base.plus(filled), name, spans[name], row)
                ]
        return None


def _open(base: Variant) -> dict[str, tuple[Any, ...]]:
    """The deviations that are not declared already, and their values."""
    options = {name: known.options(base.algorithm) for name, known in KNOWN.items() if name not in NUMBERINGS}
    return {name: values for name, values in options.items() if values and name not in base.deviations}


def _guesses(base: Variant, names: tuple[str, ...]) -> Iterator[Deviations]:
    """Each way to give these deviations values. None stands for a number that is yet to be fitted.

    No fit reaches a starting bound of 0, so that is a guess of its own. It is made only alone: such a candidate need
    never try a product, so nothing else about it could be confirmed.
    """
    numbers = {CONSTANT: (None,), START: (None, 0.0) if len(names) == 1 else (None,)}
    choices = [numbers.get(name) or KNOWN[name].options(base.algorithm) for name in names]
    return (dict(zip(names, values, strict=True)) for values in product(*choices))


def _without_idle(fitter: _Fitter, base: Variant, fits: list[Deviations]) -> list[Deviations]:
    """The smallest subsets of these fits that still account for the evidence. Their numbers are not fitted again.

    `_accepting` scans a grid, and may step over a narrow stretch. So a number may be missed when it is fitted by
    itself, and then be found beside a deviation that does nothing, which must not be named.
    """
    for size in range(1, len(fits[0])):
        parts = [dict(part) for fit in fits for part in combinations(fit.items(), size)]
        enough = {tuple(part): part for part in parts if fitter.fit(base, part)}
        if enough:
            return list(enough.values())
    return fits


def explain(
    base: Variant,
    evidence: Evidence,
    pins: list[EpochTable],
    suspects: Collection[str],
    tick: Callable[[], None],
    *,
    wary: bool = False,
) -> list[Deviations]:
    """The smallest sets of suspects that account for the evidence; those with no fitted number first.

    `pins` are rows that bracket a bound closely, and so narrow a fitted number fastest. Where no fresh
    histories will test the answer, `wary` drops each guess that would accept nearly any offer.
    """
    fitter = _Fitter(evidence, pins, tick, wary)
    if fitter.counterexample(base) is None:
        return [{}]
    suspects = [name for name in _open(base) if name in suspects]
    for size in range(1, MOST_AT_ONCE + 1):
        found = []
        for names in sorted(combinations(suspects, size), key=lambda x: len(FITTED.keys() & x)):
            if CONSTANT in names and LOG_BASE in names:  # a base only scales the constant
                continue
            fits = (fitter.fit(base, guess) for guess in _guesses(base, names))
            if fit := next(filter(None, fits), None):
                found.append(fit)
        if found:
            return _without_idle(fitter, base, found)
    return []


def exposure(
    base: Variant, evidence: Evidence, tick: Callable[[], None] = lambda: None
) -> tuple[set[str], list[str]]:
    """For evidence that conforms: the deviations that it rules out in some form, and the forms it cannot."""
    everything = list(chain.from_iterable(product([name], values) for name, values in _open(base).items()))
    hidden = everything
    for table in evidence():
        tick()
        moot = START if table.epochs_offered.all() else None  # no product has its starting bound any more
        hidden = [
            (name, value)
            for name, value in hidden
            if name == moot or Ruling(base.plus({name: value}), table, brief=True).accepted.all()
        ]
    exposed = {name for name, value in everything if (name, value) not in hidden}
    return exposed, list(
        dict.fromkeys(spell(name, value) if name in exposed else name for name, value in hidden)
    )

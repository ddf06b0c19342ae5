"""Judge an optimiser on its own."""

import random
import sys
from collections.abc import Callable, Iterable
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, NamedTuple

from mnl_ref.constraints import Constraint
from mnl_ref.inputs import Assortment, InputError, as_positive, as_whole, expect, finite
from mnl_ref.oracle.candidates.base import (
    CandidateError,
    OutOfMemoryError,
    OutOfTimeError,
    UnsupportedError,
    numbering_of,
    optional_inputs,
    valid_offer,
)
from mnl_ref.oracle.candidates.clock import time_limit
from mnl_ref.oracle.candidates.factory import as_written, candidate_code
from mnl_ref.oracle.components.questions import OptimizerQuestion, problems
from mnl_ref.oracle.explaining.diagnosis import HEADROOM, ROUNDING_TOLERANCES
from mnl_ref.oracle.paper.exact import exact_optimum
from mnl_ref.oracle.paper.families import kind_of
from mnl_ref.oracle.paper.history import Setting
from mnl_ref.oracle.paper.variants import DEFAULT_TOLERANCE, NUMBERINGS, describe
from mnl_ref.oracle.report import Finding
from mnl_ref.oracle.report.envelope import Envelope
from mnl_ref.oracle.report.text import UNASKED, listed, reach
from mnl_ref.oracle.scenarios.space import Space, is_extreme, unrestrictive
from mnl_ref.oracle.scenarios.survey import note_optional_inputs, survey

Optimizer = Callable[[list[float], list[float], Constraint], Any]
WIDEST_TOLERANCE = 0.1
WIDEST_ABSOLUTE = 1e-4


class _Miss(NamedTuple):
    """An answer that is not quite the best."""

    problem: OptimizerQuestion
    offer: Assortment
    earned: Fraction
    best: Assortment
    most: Fraction

    @property
    def gap(self) -> float:
        return float(1 - self.earned / self.most)

    def within(self, tolerance: float, absolute_tolerance: float = 0) -> bool:
        """Whether the loss is within the tolerances, beyond what a search in floats cannot see.

        Such a search weighs products by v (r − z), where z is the offer's revenue. Summing z may round once for each
        product, and the offer's attractions multiply that error. It matters only where they run into the millions.
        """
        v = self.problem.attractions
        offered, best = (1 + sum(v[i] for i in members) for members in (self.offer, self.best))
        unseen = min((len(self.offer) + 2) * sys.float_info.epsilon, tolerance) * offered / best
        dearest = Fraction(max(1, *self.problem.revenues))
        allowed = Fraction(tolerance + unseen) * self.most + Fraction(absolute_tolerance) * dearest
        return self.most - self.earned <= allowed

    def __str__(self) -> str:
        ours, theirs = (f"[{listed(map(str, members))}]" for members in (self.best, self.offer))
        return f"on {_told(self.problem)}, {theirs} earns {float(self.earned)}, but {ours} earns {float(self.most)}"


def _told(problem: OptimizerQuestion) -> str:
    v, r = (listed(map(str, values)) for values in problem[:2])
    return f"attractions [{v}], revenues [{r}] and {problem.constraint!s:.300}"


@dataclass
class _Interview:
    """Puts problems to an optimiser, and keeps what went wrong."""

    optimizer: Optimizer
    space: Space
    numbering: str | None
    answered: int = 0
    declined: dict[str, int] = field(default_factory=dict)  # kind of constraint: the fewest products declined
    misses: list[_Miss] = field(default_factory=list)
    infeasible: list[str] = field(default_factory=list)
    breakdowns: list[str] = field(default_factory=list)
    envelope: Envelope = field(default_factory=Envelope)

    def written(self, problem: OptimizerQuestion) -> list[Any]:
        """The answer as written. A pair of the products and their revenue, as from `best_assortment`, will do."""
        with candidate_code():
            answer = self.optimizer(list(problem.attractions), list(problem.revenues), problem.constraint)
            paired = isinstance(answer, tuple) and len(answer) == 2 and isinstance(answer[0], Iterable)
            return as_written(answer[0] if paired else answer)

    def ask(self, problem: OptimizerQuestion) -> bool:
        """Judge one answer, and say whether there was one."""
        v, r, constraint = problem
        setting = Setting(tuple(r), constraint, 1, 0)
        extreme = is_extreme(setting) or max(v) > 1e6
        try:
            with time_limit(self.space.seconds) if extreme else nullcontext():
                offer = valid_offer(self.written(problem), len(v), self.numbering)
        except UnsupportedError:
            kind = kind_of(constraint)
            self.declined[kind] = min(self.declined.get(kind, len(v)), len(v))
            return False
        except CandidateError as error:
            if extreme and isinstance(error, OutOfTimeError | OutOfMemoryError):
                self.space.narrow(setting, "time" if isinstance(error, OutOfTimeError) else "memory")
            else:
                self.breakdowns.append(f"on {_told(problem)}, {error}")
            return False
        self.answered += 1
        self.envelope.add_problem(setting, v, len(offer))
        if not constraint.allows(offer):
            self.infeasible.append(
                f"on {_told(problem)}, the answer [{listed(map(str, offer))}] is not feasible"
            )
        elif (miss := _Miss(problem, offer, *exact_optimum(v, r, constraint, offer))).earned < miss.most:
            self.misses.append(miss)
        return True

    def _offers_last(self, revenues: list[float], constraint: Constraint) -> bool | None:
        n = len(revenues)
        with suppress(CandidateError, UnsupportedError), time_limit(self.space.seconds):
            return n - 1 in valid_offer(
                self.written(OptimizerQuestion([1.0] * n, revenues, constraint)), n, self.numbering
            )
        return None

    def run(self, cases: int, seed: int, tolerance: float) -> None:
        """Find out how much the optimiser takes, and then ask across all of that."""
        # The survey shares the lists of what goes wrong, but its answers are not counted.
        aside = replace(self, envelope=Envelope())
        survey(
            self.space,
            lambda r, constraint, _: aside.ask(OptimizerQuestion([1.0] * len(r), r, constraint)),
            horizons=False,
        )
        note_optional_inputs(self.space, self._offers_last)
        for problem in problems(random.Random(seed), self.space, cases, tolerance):
            self.ask(problem)

    def other_numbering(self) -> str | None:
        """How the optimiser writes its answers, if in one of the other known ways."""
        for constraint in unrestrictive(3):
            with suppress(CandidateError, UnsupportedError):
                return numbering_of(self.written(OptimizerQuestion([1.0] * 3, [1.0] * 3, constraint)))
        return None


def _rounding(interview: _Interview, cases: int, seed: int) -> dict[str, float]:
    """The least tolerances of rounding size that pass, also on problems that are steered for them."""
    options = [{"tolerance": t} for t in ROUNDING_TOLERANCES]
    options += [{"tolerance": t, "absolute_tolerance": t} for t in ROUNDING_TOLERANCES]
    misses = list(interview.misses)
    for option in options:
        limits = [value / HEADROOM for value in option.values()]
        if all(miss.within(*limits) for miss in misses):
            again = _Interview(interview.optimizer, interview.space, interview.numbering)
            for problem in problems(random.Random(seed), interview.space, cases, option["tolerance"]):
                again.ask(problem)
            if again.infeasible:
                break
            if all(miss.within(*limits) for miss in again.misses):
                return option
            misses += again.misses
    return {}


def check_optimizer(
    optimizer: Optimizer,
    *,
    cases: int = 1000,
    seed: int = 0,
    tolerance: float = DEFAULT_TOLERANCE,
    absolute_tolerance: float = 0,
    accepts: Iterable[str] = (),
    declare: str | None = None,
    timeout: float = 10,
) -> Finding:
    """Compare an optimiser, step 4 of Algorithm 1, with the exact optimum on many problems.

    Args:
        optimizer: Takes `(attractions, revenues, constraint)`, and returns the best products, with v₀ = 1.
            It may raise NotImplementedError for what it does not take.
        cases: How many problems to draw, beside three known traps.
        seed: Decides the problems.
        tolerance: The share of the best revenue that an answer may lose, at most 0.1. An answer whose attractions run
            into the millions may lose more: as much as rounding its revenue to a float can hide from a search.
        absolute_tolerance: What it may lose besides, as a share of the dearest price or of 1, whichever is more.
        accepts: Further constraints that it supports, as for `check`.
        declare: "products-numbered-from-1" or "offers-as-0-1-vectors", if it writes its answers that way.
        timeout: The seconds for one very large problem. If they run out, such sizes are reported as untested.

    Returns:
        The verdict, with the worst gap. What the optimiser raises is reported there, and not passed on.

    Raises:
        InputError: If the optimiser cannot be called, or an option is unknown or out of range.

    >>> check_optimizer(lambda v, r, constraint: range(len(v)), cases=10).verdict
    'deviates'
    """
    for name, value, widest in (
        ("tolerance", tolerance, WIDEST_TOLERANCE),
        ("absolute_tolerance", absolute_tolerance, WIDEST_ABSOLUTE),
    ):
        if (number := finite(value)) is None or not 0 <= number <= widest:
            raise InputError(
                f"{name} is {value!r}; it must be from 0 to {widest:g}, or wrong answers would pass"
            )
    tolerance = float(tolerance)
    absolute_tolerance = float(absolute_tolerance)
    if declare is not None and not (isinstance(declare, str) and declare in NUMBERINGS):
        raise InputError(f"cannot declare {declare!r} for an optimiser; choose from {', '.join(NUMBERINGS)}")
    expect(callable(optimizer), optimizer, "the optimiser must be a function")
    timeout = float(as_positive(timeout, "the timeout"))
    cases = as_whole(cases, "cases")
    seed = as_whole(seed, "the seed")
    interview = _Interview(optimizer, Space(timeout, optional_inputs(accepts)), declare)
    if declare is None and (numbering := interview.other_numbering()):
        return Finding(
            "deviates", f"{describe(numbering, True)}. If that is deliberate, pass declare={numbering!r}"
        )
    interview.run(cases, seed, tolerance)
    misses = sorted(interview.misses, key=lambda miss: miss.gap, reverse=True)
    gap = misses[0].gap if misses else 0.0
    beside = f"\nIt also broke down: {interview.breakdowns[0]}" if interview.breakdowns else ""
    if interview.infeasible:
        return Finding("deviates", interview.infeasible[0] + beside, gap)
    if wrong := [miss for miss in misses if not miss.within(tolerance, absolute_tolerance)]:
        count = (
            f"{len(wrong):,} of {interview.answered:,} answers fall short; "
            f"the worst loses {wrong[0].gap:.2g} of the revenue"
        )
        if passing := _rounding(interview, cases, seed):
            flags = ", ".join(f"{name}={value:g}" for name, value in passing.items())
            return Finding(
                "deviates",
                f"by rounding alone, and it would pass with {flags}. {count}{beside}",
                gap,
                passing,
            )
        return Finding("deviates", f"{wrong[0]}\n{count}{beside}", gap)
    if interview.breakdowns:
        return Finding("inconclusive", interview.breakdowns[0], gap)
    envelope = interview.envelope.to_json()
    untested = [
        f"{kind} (some problems of {n:,} or more products)" if f"products_{kind}" in envelope else kind
        for kind, n in sorted(interview.declined.items())
    ]
    skipped = f"; not tested: {', '.join(untested)}" if untested else ""
    if not interview.answered:
        return Finding("inconclusive", f"no problem was answered{skipped}")
    space = interview.space
    lines = [UNASKED.format("accepts=")] if space.wrong_unasked else []
    lines += [
        f"optimal in {interview.answered:,} cases, with a worst gap of {gap:.2g}{skipped}",
        reach(envelope),
    ]
    if gap > tolerance:
        lines.append(
            "A gap above the tolerance was allowed where it is absolutely small, or due to huge attractions."
        )
    lines += [f"Narrowed: {limit}" for limit in space.narrowings]
    if space.left_out:
        lines.append(f"Not tested (not asked for with accepts=): {', '.join(space.left_out)}")
    return Finding("conforms", "\n".join(lines), gap, envelope=envelope)

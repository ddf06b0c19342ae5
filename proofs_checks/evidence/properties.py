"""Property tests: the one Hypothesis profile, and strategies for problems in rational numbers."""

import pkgutil
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, partial
from typing import TypeVar
from unittest import mock

import hypothesis
import numpy as np
from hypothesis import HealthCheck, Phase
from hypothesis import strategies as st

from mnl_ref import Cardinality, Constraint, Linear, Partition, Unconstrained, expected_revenue, joint_display
from mnl_ref.inputs import Assortment, Number, Numbers, as_whole, expect
from proofs_checks.checking import CheckRun, in_words

Example = TypeVar("Example")

# Hypothesis changes its defaults when it sees CI, so nothing is left to them.
PROFILE = hypothesis.settings(
    max_examples=300,
    derandomize=False,
    database=None,
    deadline=None,
    print_blob=False,
    report_multiple_bugs=False,
    suppress_health_check=list(HealthCheck),
    phases=[Phase.generate, Phase.shrink],
    verbosity=hypothesis.Verbosity.quiet,
    backend="hypothesis",
)
MUTANT_SEED = 0  # a search has no stated power, so whether a mutant dies must not hang on --seed


def _without_local_constants() -> AbstractContextManager[object]:
    """Hypothesis would also draw the constants in whichever local modules are loaded, and a seed would not replay.

    It has no public switch for that. If these private names move, the check reports a fault of ours.
    """
    nothing = pkgutil.resolve_name("hypothesis.internal.constants_ast:Constants")()
    return mock.patch("hypothesis.internal.conjecture.providers._get_local_constants", lambda: nothing)


def for_all(
    run: CheckRun,
    strategy: st.SearchStrategy[Example],
    test: Callable[[Example], None],
    examples: int = 300,
    known: Sequence[Example] = (),
) -> str:
    """Search for an example on which `test` finds a violation, starting with `known` hard cases.

    A mutant is given `examples` tries, a quick run half as many, and a deep one ten times as many.
    """
    for example in known:
        test(example)
    count = 0

    def counted(example: Example) -> None:
        nonlocal count
        test(example)
        count += 1

    phases = [Phase.generate] if run.is_mutant else PROFILE.phases
    most = examples if run.is_mutant else run.size(examples // 2, 10 * examples)
    settings = hypothesis.settings(PROFILE, max_examples=most, phases=phases)
    search = hypothesis.seed(MUTANT_SEED if run.is_mutant else run.new_seed())(
        settings(hypothesis.given(strategy)(counted))
    )
    with _without_local_constants():
        search()
    return f"No counterexample among {count:,} generated cases."


def check_conjecture(
    conjecture: Callable[[Example], object],
    cases: st.SearchStrategy[Example],
    tries: int = 1000,
    seed: int = 0,
) -> str:
    """Search for a case in which a conjecture is false, and raise if there is one. To find none is not a proof.

    Args:
        conjecture: A function of one case, which returns True if the conjecture holds there and False if not.
        cases: `problems()`, or any other strategy of Hypothesis.
        tries: How many cases to generate.
        seed: Decides the cases.

    Returns:
        A sentence that says how many cases were tried.

    Raises:
        AssertionError: If the conjecture is false. A note on the error gives a case, which may not be the smallest.
            Any error of the conjecture's own is passed on with such a note.
        InputError: If the conjecture returns anything but True or False, since a forgotten `return` must not pass.
    """

    def test(case: Example) -> None:
        try:
            answer = conjecture(case)
            expect(isinstance(answer, bool | np.bool_), answer, "a conjecture must return True or False")
            if not answer:
                raise AssertionError("the conjecture is false")
        except Exception as error:
            error.add_note(f"The case: {in_words(case)}")
            raise

    # A run that is not deep tries half of the number that it is given.
    return for_all(
        CheckRun(as_whole(seed, "seed"), "conjecture"), cases, test, 2 * as_whole(tries, "tries", 1)
    )


def spread_over(run: CheckRun, low: float, high: float, fixed: int) -> list[float]:
    """`fixed` numbers in geometric progression from low to high, and a few between them that Hypothesis draws."""
    drawn: list[int] = []
    if not run.is_mutant:
        for_all(run, st.integers(0, 1000), drawn.append, 6)
    return sorted(
        {*np.geomspace(low, high, fixed).tolist(), *(low * (high / low) ** (k / 1000) for k in drawn)}
    )


def shares(least: int = 0) -> st.SearchStrategy[Fraction]:
    """A number up to 1, which may be 0 if `least` is: a coarse one, which ties often, or a fine one."""
    return st.one_of([st.integers(least, k).map(partial(Fraction, denominator=k)) for k in (2, 10, 997)])


@dataclass(frozen=True)
class Problem:
    """A small problem in exact fractions. An assortment is a tuple of products, which are numbered from 0.

    Attributes:
        revenues: r, each from 0 to 1.
        constraint: The feasible assortments, which are closed under subsets.
        attractions: v, each at most 1. The attraction of no purchase is 1.
        bounds: For each product, a number that is at least its attraction, as an upper confidence bound would be.
    """

    revenues: list[Fraction]
    constraint: Constraint
    attractions: list[Fraction]
    bounds: list[Fraction]

    def revenue(self, assortment: Assortment, weights: Numbers) -> Number:
        """R(S, v) of (2), for the `assortment` S and with the `weights` as the attractions."""
        return expected_revenue(assortment, weights, self.revenues)

    def earnings(self, weights: Numbers) -> dict[Assortment, Number]:
        """The revenue of every feasible assortment, with the `weights` as the attractions."""
        return {s: self.revenue(s, weights) for s in self.constraint.assortments(len(self.revenues))}

    def optima(self, weights: Numbers) -> list[Assortment]:
        """Every optimal assortment, with the `weights` as the attractions. They are found by enumeration."""
        earnings = self.earnings(weights)
        best = max(earnings.values())
        return [assortment for assortment, revenue in earnings.items() if revenue == best]


@cache
def _shares(n: int, zero: bool) -> st.SearchStrategy[list[Fraction]]:
    return st.lists(shares(0 if zero else 1), min_size=n, max_size=n)


@st.composite
def constraints(draw: st.DrawFn, n: int) -> Constraint:
    """Every kind of constraint in Section 2."""
    kind = draw(st.integers(0, 4))
    limit = st.integers(1, 2)
    if kind == 1:
        return Cardinality(draw(st.integers(1, n)))
    if kind == 2:
        order = draw(st.permutations(range(n)))
        cut = draw(st.integers(0, n))
        return Partition([order[:cut], order[cut:]], [draw(limit), draw(limit)])
    if kind == 3 and n % 2 == 0:
        return joint_display(n // 2, [draw(limit), draw(limit)])
    if kind >= 3:
        starts = draw(st.lists(st.integers(0, n - 1), min_size=1, max_size=3))
        return Linear(
            [[int(0 <= i - start <= 2) for i in range(n)] for start in starts], [draw(limit) for _ in starts]
        )
    return Unconstrained()


@st.composite
def _problems(draw: st.DrawFn, zeros: bool, free: bool, most: int) -> Problem:
    n = draw(st.integers(1, most))
    revenues, attractions, raises = (draw(_shares(n, zero)) for zero in (True, zeros, True))
    scale = draw(st.sampled_from([Fraction(1, 10), Fraction(1), Fraction(30)]))
    bounds = [v + scale * extra for v, extra in zip(attractions, raises, strict=True)]
    return Problem(revenues, Unconstrained() if free else draw(constraints(n)), attractions, bounds)


def problems(*, zeros: bool = False, free: bool = False, most: int = 5) -> st.SearchStrategy[Problem]:
    """Small problems in exact fractions, with every kind of constraint in Section 2 of the paper.

    Args:
        zeros: Whether an attraction may be 0.
        free: With True, there is no constraint.
        most: The most products.

    Returns:
        A strategy of Hypothesis, which generates a `Problem`.

    Raises:
        InputError: If `most` is not a whole number above 0.
    """
    return _problems(zeros, free, as_whole(most, "most", 1))

"""Appendix D: Chernoff bounds for geometric counts. Theorem 5 and equations (72), (74) and (75)."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from mnl_ref import chernoff_rate, choice_probabilities
from proofs_checks.checking import Bug, Found, Grade, Role, Run, check, require
from proofs_checks.evidence.algebra import geometric_series, identical, prove, prove_nonnegative
from proofs_checks.evidence.concentration import rate
from proofs_checks.evidence.intervals import Ball, ball, certify_positive, witness
from proofs_checks.evidence.sampling import engine_means
from proofs_checks.evidence.statistics import Frequencies
from proofs_checks.evidence.tails import grid, joined, log_probability, within_bound


class Case(NamedTuple):
    """A printed bound exp(−n · rate(μ, δ)) on the tail beyond (1 + sign · δ) μ, and where it applies."""

    sign: int
    rate: Callable[[Any, Any], Any]
    applies: Callable[[Any, Any], Any]


def _log(x: Any) -> Any:
    return sp.log(x) if isinstance(x, sp.Basic) else np.log(x) if isinstance(x, np.ndarray) else x.log()


def _cubic(mu: Any, d: Any) -> Any:
    return d * d * mu / (6 * (1 + mu) * (1 + mu)) * (3 - 2 * d * mu / (1 + mu))


THEOREM_5 = [
    Case(+1, lambda mu, d: mu * d * d / (2 * (1 + d) * (1 + mu) * (1 + mu)), lambda mu, d: mu <= 1),
    Case(+1, lambda mu, d: mu * _cubic(mu, d), lambda mu, d: (mu >= 1) & (d <= 1)),
    Case(-1, _cubic, lambda mu, d: (mu <= 1) & (d < 1)),
    Case(-1, lambda mu, d: (d * mu / (1 + mu)) ** 2 / 2, lambda mu, d: (mu >= 1) & (d < 1)),
]
EQ_72 = Case(
    +1,
    lambda mu, d: -mu * (1 + d) * _log(1 - d / ((1 + d) * (1 + mu))) - _log(1 + d * mu / (1 + mu)),
    lambda mu, d: d > 0,
)
EQ_74 = [THEOREM_5[1], Case(+1, lambda mu, d: d * mu * _cubic(mu, 1), lambda mu, d: (mu >= 1) & (d >= 1))]
EQ_75 = Case(
    -1, lambda mu, d: -mu * _log(1 + d / (1 + mu)) - _log(1 - d * mu / (1 + mu)), lambda mu, d: d < 1
)
BY_1_PERCENT = {"the exponent is 1% larger": {"factor": sp.Rational(101, 100)}}
BY_10_PERCENT = {"the exponent is 10% larger": {"factor": 1.1}}


def dominates(case: Case, factor: Any) -> None:
    """Prove that the exact Chernoff rate is at least the printed one, which settles every n."""
    exact, mu, delta = rate(case.sign)
    prove_nonnegative(exact - factor * case.rate(mu, delta), delta, case.applies(mu, delta))


def exact_tails(run: Run, cases: Sequence[Case], factor: float) -> Found:
    """Exact tails against the printed bounds."""
    size, parts = run.size(1, 4), []
    everywhere = grid(
        {
            "μ": np.geomspace(1e-4, 1e4, 16 * size + 1),
            "δ": np.r_[np.geomspace(0.01, 0.99, 12 * size), 1, 2, 10, 100],
            "n": np.unique(np.geomspace(1, 1e5, 15 * size).round()),
        }
    )
    for number, case in enumerate(cases, start=1):
        points = {
            name: column[case.applies(everywhere["μ"], everywhere["δ"])]
            for name, column in everywhere.items()
        }
        mu, delta, n = points.values()
        edge = (1 + case.sign * delta) * mu
        beyond = partial(np.less if case.sign > 0 else np.greater, edge)
        tail = log_probability(beyond, mu, n, above=case.sign > 0)
        parts.append(
            {"case": np.full(len(n), number), **points, "log_ratio": tail + n * factor * case.rate(mu, delta)}
        )
    return within_bound(joined(parts), "n")


@check(
    "eq-72",
    Grade.PROVED,
    {"the rate lacks its factor 1 + x": Bug(chernoff_rate, "(1 + mean) * math", "math")},
)
def markov_at_the_best_tilt(run: Run) -> str:
    """Every μ > 0, δ > 0 and n, given Markov's inequality; and the lower-tail twin for δ < 1."""
    for sign in (1, -1):
        exact, mu, delta = rate(sign)
        x, inside = (1 + sign * delta) * mu, sign * delta > -1
        tilt = x * (1 + mu) / (mu * (1 + x))  # the paper's eᵗ
        prove(sign * (tilt - 1) > 0, inside)
        p: Any = choice_probabilities([0], [mu])
        moment = p[None] * geometric_series(p[0] * tilt, inside)
        markov = x * sp.log(tilt) - sp.log(moment)
        for other in [markov, EQ_72.rate(mu, delta)] if sign > 0 else [markov]:
            identical((exact - other).subs(delta, 0), 0)
            identical(sp.diff(exact - other, delta).subs(delta, 0), 0)
            identical(sp.diff(exact - other, delta, 2), 0)
    return "Markov's bound at the printed tilt is (72), and equals exp(−n · chernoff_rate)."


@check("eq-72", Grade.EXACT, BY_10_PERCENT)
def tails_under_72(run: Run, factor: float = 1) -> Found:
    """μ from 1e-4 to 1e4, δ from 0.01 to 100, and n up to 1e5."""
    return exact_tails(run, [EQ_72], factor)


@check("theorem-5", Grade.PROVED, BY_1_PERCENT)
def all_four_cases(run: Run, factor: Any = 1) -> str:
    """Every n, μ and δ > 0 in each case, given (72) and its twin. Lower tails with δ ≥ 1 are empty."""
    for case in THEOREM_5:
        dominates(case, factor)
    return "In each case the exact Chernoff rate is at least the printed one."


@check("theorem-5", Grade.EXACT, BY_10_PERCENT)
def tails_under_theorem_5(run: Run, factor: float = 1) -> Found:
    """μ from 1e-4 to 1e4, δ from 0.01 to 100, and n up to 1e5. Cases are numbered in the printed order."""
    return exact_tails(run, THEOREM_5, factor)


@check("theorem-5", Grade.STATISTICAL, {"the counts have mean 0.6": {"true_mean": 0.6}})
def simulated_tails(run: Run, true_mean: float = 0.5) -> str:
    """Means of 20 epochs from the engine, at μ = 1/2 and δ = 0.25, where both tails are large enough to see."""
    test, parts = Frequencies(run, 2, 0.02, 0.004), []
    means = engine_means(run, true_mean, 20, test.trials)
    for case, event in ((THEOREM_5[0], partial(np.less, 0.625)), (THEOREM_5[2], partial(np.greater, 0.375))):
        exact, bound = np.exp(log_probability(event, 0.5, 20)[0]), np.exp(-20 * case.rate(0.5, 0.25))
        test.match("the tail", event(means), exact)
        require(exact <= bound, "the tail exceeds its bound")
        parts.append(f"{event(means).mean():.4f} seen, {exact:.4f} exact, {bound:.4f} allowed")
    return f"Upper tail: {parts[0]}. Lower tail: {parts[1]}."


@check("theorem-5", Grade.EXACT, {"μ = 1": {"mean": "1"}}, Role.STEP)
def taylor_step_of_case_2a(run: Run, mean: str = "0.1") -> Found:
    """The second Taylor bound of Case 2a, at μ = 0.1 and δ = 0.5."""
    mu, delta = ball(mean), ball("0.5")
    left, right = mu * _log(1 + delta / (1 + mu)), delta * mu / (1 + mu) - _cubic(mu, delta)
    return witness(
        left,
        "≤",
        right,
        "Its cubic term has a stray factor μ. The theorem does not need this step.",
        ("μ log(1 + δ/(1 + μ))", "its Taylor polynomial as printed"),
    )


@check("theorem-5", Grade.EXACT, {"μ = 1": {"mean": 1}}, Role.STEP)
def second_display_of_case_2b(run: Run, mean: int = 3) -> Found:
    """log(1 + δμ/(1 + μ)) ≤ δ/(1 + μ), at μ = 3 and δ = 0.5."""
    left = _log(ball(1 + Fraction(mean, 2 * (1 + mean))))
    return witness(
        left,
        "≤",
        Fraction(1, 2 * (1 + mean)),
        "The factor μ is misplaced. The theorem is unaffected.",
        ("log(1 + δμ/(1 + μ))", "δ/(1 + μ)"),
    )


@check("eq-74", Grade.PROVED, BY_1_PERCENT)
def both_branches(run: Run, factor: Any = 1) -> str:
    """Every n, μ ≥ 1 and δ > 0, given (72)."""
    dominates(EQ_74[0], factor)
    exact, mu, delta = rate(+1)
    prove(delta * sp.factor(sp.diff(exact, delta, 2)) >= 0)  # convex and 0 at δ = 0, so rate/δ never falls
    identical(EQ_74[1].rate(mu, delta), delta * EQ_74[0].rate(mu, 1))
    return "Up to δ = 1 the exact rate is at least the printed one; beyond, it is convex and the printed one linear."


@check("eq-74", Grade.CERTIFIED, {"the exponent is twice as large": {"factor": 2}})
def first_branch_by_intervals(run: Run, factor: int = 1) -> str:
    """μ in [1, 3] and δ in [0.4, 1], by a method that shares nothing with the algebra."""

    def margin(mu: Ball, delta: Ball) -> Ball:
        return EQ_72.rate(mu, delta) - factor * EQ_74[0].rate(mu, delta)

    return f"The rate of (72) exceeds that of (74) on all {certify_positive(margin, [(1, 3), (0.4, 1)]):,} boxes."


@check("eq-74", Grade.EXACT, BY_10_PERCENT)
def tails_under_74(run: Run, factor: float = 1) -> Found:
    """μ from 1 to 1e4, δ from 0.01 to 100, and n up to 1e5."""
    return exact_tails(run, EQ_74, factor)


@check("eq-75", Grade.PROVED, BY_1_PERCENT)
def lower_tail(run: Run, factor: Any = 1) -> str:
    """Every n, μ > 0 and 0 < δ < 1, given the lower-tail twin of (72)."""
    dominates(EQ_75, factor)
    return "The exact Chernoff rate is at least the printed one."


@check("eq-75", Grade.EXACT, BY_10_PERCENT)
def tails_under_75(run: Run, factor: float = 1) -> Found:
    """μ from 1e-4 to 1e4, δ from 0.01 to 0.99, and n up to 1e5."""
    return exact_tails(run, [EQ_75], factor)

"""Appendix D: Chernoff bounds for geometric counts. Theorem 5 and equations (72), (74) and (75)."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from hypothesis import strategies as st

from mnl_ref import chernoff_rate
from proofs_checks import bugs
from proofs_checks.checking import CheckRun, Found, Grade, check, false_step, require
from proofs_checks.evidence.intervals import Ball, ball, certify_positive, witness
from proofs_checks.evidence.properties import for_all, spread_over
from proofs_checks.evidence.sampling import engine_means
from proofs_checks.evidence.statistics import Frequencies
from proofs_checks.evidence.tails import grid, joined, log_probability, within_bound


class TailBound(NamedTuple):
    """A printed bound exp(−n · rate(μ, δ)) on the tail beyond (1 + sign · δ) μ, and where it applies."""

    sign: int
    rate: Callable[[Any, Any], Any]
    applies: Callable[[Any, Any], Any]


def _log(x: Any) -> Any:
    return np.log(x) if isinstance(x, np.ndarray | float) else x.log()


def _cubic(mu: Any, d: Any) -> Any:
    return d * d * mu / (6 * (1 + mu) * (1 + mu)) * (3 - 2 * d * mu / (1 + mu))


THEOREM_5 = [
    TailBound(+1, lambda mu, d: mu * d * d / (2 * (1 + d) * (1 + mu) * (1 + mu)), lambda mu, d: mu <= 1),
    TailBound(+1, lambda mu, d: mu * _cubic(mu, d), lambda mu, d: (mu >= 1) & (d <= 1)),
    TailBound(-1, _cubic, lambda mu, d: (mu <= 1) & (d < 1)),
    TailBound(-1, lambda mu, d: (d * mu / (1 + mu)) ** 2 / 2, lambda mu, d: (mu >= 1) & (d < 1)),
]
EQ_72 = TailBound(
    +1,
    lambda mu, d: -mu * (1 + d) * _log(1 - d / ((1 + d) * (1 + mu))) - _log(1 + d * mu / (1 + mu)),
    lambda mu, d: d > 0,
)
EQ_74 = [
    THEOREM_5[1],
    TailBound(+1, lambda mu, d: d * mu * _cubic(mu, 1), lambda mu, d: (mu >= 1) & (d >= 1)),
]
EQ_75 = TailBound(
    -1, lambda mu, d: -mu * _log(1 + d / (1 + mu)) - _log(1 - d * mu / (1 + mu)), lambda mu, d: d < 1
)
BY_1_PERCENT = {"the exponent is 1% larger": {"factor": 1.01}}
BY_10_PERCENT = {"the exponent is 10% larger": {"factor": 1.1}}


def dominates(run: CheckRun, cases: Sequence[TailBound], factor: float, *, equal: bool = False) -> str:
    """The reference's Chernoff rate is at least the printed one, but for a millionth that rounding may cost."""

    def test(point: tuple[float, float]) -> None:
        mu = 10.0 ** point[0]
        delta = 10.0 ** point[1]
        for case in cases:
            if case.applies(mu, delta):
                ratio = chernoff_rate((1 + case.sign * delta) * mu, mu) / (factor * case.rate(mu, delta))
                require(
                    ratio > 1 - 1e-6, f"the rate is {ratio:.6f} of the printed one at μ = {mu}, δ = {delta}"
                )
                require(
                    ratio < 1 + 1e-6 or not equal,
                    f"the rate exceeds the printed one at μ = {mu}, δ = {delta}",
                )

    corners = [(-3.0, -2.0), (3.0, -2.0)]
    return for_all(run, st.tuples(st.floats(-3, 3), st.floats(-2, 2)), test, 200, corners)


def tails(run: CheckRun, cases: Sequence[TailBound], factor: float) -> Found:
    """Tail probabilities against the printed bounds."""
    size = run.size(1, 4)
    parts = []
    everywhere = grid(
        {
            "μ": spread_over(run, 1e-4, 1e4, 16 * size + 1),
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


@check("eq-72", Grade.PROPERTY, bugs.BAD_RATE)
def the_rate_is_that_of_72(run: CheckRun) -> str:
    """The right side is exp(−n · chernoff_rate), for μ from 0.001 to 1,000 and δ from 0.01 to 100."""
    return dominates(run, [EQ_72], 1, equal=True)


@check("eq-72", Grade.PROPERTY, BY_10_PERCENT)
def tails_under_72(run: CheckRun, factor: float = 1) -> Found:
    """μ from 1e-4 to 1e4, δ from 0.01 to 100, and n up to 1e5."""
    return tails(run, [EQ_72], factor)


@check("theorem-5", Grade.PROPERTY, BY_1_PERCENT)
def all_four_cases(run: CheckRun, factor: float = 1) -> str:
    """The reference's Chernoff rate is at least the printed one, for μ up to 1,000 and δ from 0.01."""
    return dominates(run, THEOREM_5, factor)


@check("theorem-5", Grade.PROPERTY, BY_10_PERCENT)
def tails_under_theorem_5(run: CheckRun, factor: float = 1) -> Found:
    """μ from 1e-4 to 1e4, δ from 0.01 to 100, and n up to 1e5. Cases are numbered in the printed order."""
    return tails(run, THEOREM_5, factor)


@check("theorem-5", Grade.STATISTICAL, {"the counts have mean 0.6": {"true_mean": 0.6}})
def simulated_tails(run: CheckRun, true_mean: float = 0.5) -> str:
    """Means of 20 epochs from the engine, at μ = 1/2 and δ = 0.25, where both tails are large enough to see."""
    test = Frequencies(run, 2, 0.02, 0.004)
    parts = []
    means = engine_means(run, true_mean, 20, test.trials)
    for case, event in ((THEOREM_5[0], partial(np.less, 0.625)), (THEOREM_5[2], partial(np.greater, 0.375))):
        exact = np.exp(log_probability(event, 0.5, 20)[0])
        bound = np.exp(-20 * case.rate(0.5, 0.25))
        test.match("the tail", event(means), exact)
        require(exact <= bound, "the tail exceeds its bound")
        parts.append(f"{event(means).mean():.4f} seen, {exact:.4f} exact, {bound:.4f} allowed")
    return f"Upper tail: {parts[0]}. Lower tail: {parts[1]}."


@false_step("theorem-5", {"μ = 1": {"mean": "1"}})
def taylor_step_of_case_2a(run: CheckRun, mean: str = "0.1") -> Found:
    """The second Taylor bound of Case 2a, at μ = 0.1 and δ = 0.5."""
    mu = ball(mean)
    delta = ball("0.5")
    left = mu * (1 + delta / (1 + mu)).log()
    right = delta * mu / (1 + mu) - _cubic(mu, delta)
    return witness(
        left,
        "≤",
        right,
        ("μ log(1 + δ/(1 + μ))", "its Taylor polynomial as printed"),
        "Its cubic term has a stray factor μ. The theorem does not need this step.",
    )


@false_step("theorem-5", {"μ = 1": {"mean": 1}})
def second_display_of_case_2b(run: CheckRun, mean: int = 3) -> Found:
    """log(1 + δμ/(1 + μ)) ≤ δ/(1 + μ), at μ = 3 and δ = 0.5."""
    left = ball(1 + Fraction(mean, 2 * (1 + mean))).log()
    return witness(
        left,
        "≤",
        Fraction(1, 2 * (1 + mean)),
        ("log(1 + δμ/(1 + μ))", "δ/(1 + μ)"),
        "The factor μ is misplaced. The theorem is unaffected.",
    )


@check("eq-74", Grade.PROPERTY, BY_1_PERCENT)
def both_branches(run: CheckRun, factor: float = 1) -> str:
    """The reference's Chernoff rate is at least the printed one, for μ up to 1,000 and δ from 0.01."""
    return dominates(run, EQ_74, factor)


@check("eq-74", Grade.CERTIFIED, {"the exponent is twice as large": {"factor": 2}})
def first_branch_by_intervals(run: CheckRun, factor: int = 1) -> str:
    """μ in [1, 3] and δ in [0.4, 1]."""

    def margin(mu: Ball, delta: Ball) -> Ball:
        return EQ_72.rate(mu, delta) - factor * EQ_74[0].rate(mu, delta)

    return f"The rate of (72) exceeds that of (74) on all {certify_positive(margin, [(1, 3), (0.4, 1)]):,} boxes."


@check("eq-74", Grade.PROPERTY, BY_10_PERCENT)
def tails_under_74(run: CheckRun, factor: float = 1) -> Found:
    """μ from 1 to 1e4, δ from 0.01 to 100, and n up to 1e5."""
    return tails(run, EQ_74, factor)


@check("eq-75", Grade.PROPERTY, BY_1_PERCENT)
def lower_tail(run: CheckRun, factor: float = 1) -> str:
    """The reference's Chernoff rate is at least the printed one, for μ up to 1,000 and δ from 0.01."""
    return dominates(run, [EQ_75], factor)


@check("eq-75", Grade.PROPERTY, BY_10_PERCENT)
def tails_under_75(run: CheckRun, factor: float = 1) -> Found:
    """μ from 1e-4 to 1e4, δ from 0.01 to 0.99, and n up to 1e5."""
    return tails(run, [EQ_75], factor)

"""Appendix D: Chernoff bounds for geometric counts. Theorem 5 and equations (72), (74) and (75)."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from hypothesis import strategies as st

from mnl_ref import chernoff_rate, choice_probabilities
from proofs_checks import bugs
from proofs_checks.checking import CheckRun, Found, Grade, check, require
from proofs_checks.evidence.intervals import Ball, certify_positive
from proofs_checks.evidence.properties import for_all, spread_over
from proofs_checks.evidence.sampling import engine_means
from proofs_checks.evidence.statistics import Frequencies
from proofs_checks.evidence.tails import grid, joined, log_probability, within_bound

ABOVE = 1
BELOW = -1


class TailBound(NamedTuple):
    """Where it applies, the mean of n counts is beyond (1 + side · δ) μ with a chance of at most exp(−n · exponent)."""

    side: int
    applies: Any
    exponent: Any


Statement = Callable[[Any, Any], list[TailBound]]  # it takes μ and δ, as numbers, arrays or intervals


def _log(x: Any) -> Any:
    return np.log(x) if isinstance(x, np.ndarray | float) else x.log()


def theorem_5(mu: Any, delta: Any) -> list[TailBound]:
    """The four printed cases. In each, the tail on that side of μ is at most exp(−n · exponent)."""
    a = mu / (1 + mu)
    c = (3 - 2 * delta * a) / 6
    return [
        TailBound(ABOVE, mu <= 1, exponent=mu * delta**2 / (2 * (1 + delta) * (1 + mu) ** 2)),
        TailBound(ABOVE, (mu >= 1) & (delta <= 1), exponent=c * delta**2 * a**2),
        TailBound(BELOW, (mu <= 1) & (delta < 1), exponent=c * delta**2 * mu / (1 + mu) ** 2),
        TailBound(BELOW, (mu >= 1) & (delta < 1), exponent=delta**2 * a**2 / 2),
    ]


def equation_72(mu: Any, delta: Any) -> list[TailBound]:
    """The upper tail is at most (first · second)ⁿ, whose two factors are given by their logarithms."""
    first = mu * (1 + delta) * _log(1 - delta / ((1 + delta) * (1 + mu)))
    second = _log(1 + delta * mu / (1 + mu))
    return [TailBound(ABOVE, delta > 0, exponent=-first - second)]


def equation_74(mu: Any, delta: Any) -> list[TailBound]:
    """The two printed cases. In each, the upper tail is at most exp(−n · exponent)."""
    a = mu / (1 + mu)
    return [
        TailBound(ABOVE, (mu >= 1) & (delta <= 1), exponent=delta**2 * a**2 * (3 - 2 * delta * a) / 6),
        TailBound(ABOVE, (mu >= 1) & (delta >= 1), exponent=delta * a**2 * (3 - 2 * a) / 6),
    ]


@np.errstate(invalid="ignore", divide="ignore")  # a δ above 1, where it does not apply, may have no logarithm
def equation_75(mu: Any, delta: Any) -> list[TailBound]:
    """The lower tail is at most (first · second)ⁿ, whose two factors are given by their logarithms."""
    first = mu * _log(1 + delta / (1 + mu))
    second = _log(1 - delta * mu / (1 + mu))
    return [TailBound(BELOW, delta < 1, exponent=-first - second)]


BY_1_PERCENT = {"the exponent is 1% larger": {"factor": 1.01}}
BY_10_PERCENT = {"the exponent is 10% larger": {"factor": 1.1}}


def dominates(run: CheckRun, statement: Statement, factor: float, *, equal: bool = False) -> str:
    """The reference's Chernoff rate is at least the printed one, but for a millionth that rounding may cost."""

    def test(point: tuple[float, float]) -> None:
        mu = 10.0 ** point[0]
        delta = 10.0 ** point[1]
        for case in statement(mu, delta):
            if case.applies:
                ratio = chernoff_rate((1 + case.side * delta) * mu, mu) / (factor * case.exponent)
                require(
                    ratio > 1 - 1e-6, f"the rate is {ratio:.6f} of the printed one at μ = {mu}, δ = {delta}"
                )
                require(
                    ratio < 1 + 1e-6 or not equal,
                    f"the rate exceeds the printed one at μ = {mu}, δ = {delta}",
                )

    corners = [(-3.0, -2.0), (3.0, -2.0)]
    return for_all(run, st.tuples(st.floats(-3, 3), st.floats(-2, 2)), test, 200, corners)


def tails(run: CheckRun, statement: Statement, factor: float) -> Found:
    """On a grid, each exact tail probability is under its printed bound. A mutant raises the exponent by `factor`."""
    size = run.size(1, 4)
    parts = []
    everywhere = grid(
        {
            "μ": spread_over(run, 1e-4, 1e4, 16 * size + 1),
            "δ": np.r_[np.geomspace(0.01, 0.99, 12 * size), 1, 2, 10, 100],
            "n": np.unique(np.geomspace(1, 1e5, 15 * size).round()),
        }
    )
    for number, case in enumerate(statement(everywhere["μ"], everywhere["δ"]), start=1):
        points = {name: column[case.applies] for name, column in everywhere.items()}
        mu, delta, n = points.values()
        edge = (1 + case.side * delta) * mu
        beyond = partial(np.less if case.side == ABOVE else np.greater, edge)
        tail = log_probability(beyond, mu, n, above=case.side == ABOVE)
        parts.append(
            {
                "case": np.full(len(n), number),
                **points,
                "log_ratio": tail + n * factor * case.exponent[case.applies],
            }
        )
    return within_bound(joined(parts), "n")


@check("eq-72", Grade.PROPERTY, bugs.BAD_RATE)
def the_rate_is_that_of_72(run: CheckRun) -> str:
    """The right side is exp(−n · chernoff_rate), for μ from 0.001 to 1,000 and δ from 0.01 to 100."""
    return dominates(run, equation_72, 1, equal=True)


@check("eq-72", Grade.PROPERTY, BY_10_PERCENT)
def tails_under_72(run: CheckRun, factor: float = 1) -> Found:
    """μ from 1e-4 to 1e4, δ from 0.01 to 100, and n up to 1e5."""
    return tails(run, equation_72, factor)


@check("theorem-5", Grade.PROPERTY, BY_1_PERCENT)
def all_four_cases(run: CheckRun, factor: float = 1) -> str:
    """The reference's Chernoff rate is at least the printed one, for μ up to 1,000 and δ from 0.01."""
    return dominates(run, theorem_5, factor)


@check("theorem-5", Grade.PROPERTY, BY_10_PERCENT)
def tails_under_theorem_5(run: CheckRun, factor: float = 1) -> Found:
    """μ from 1e-4 to 1e4, δ from 0.01 to 100, and n up to 1e5. Cases are numbered in the printed order."""
    return tails(run, theorem_5, factor)


@check("theorem-5", Grade.PROPERTY, bugs.BAD_RATE | bugs.SQUARED)
def tails_of_the_best_seller(run: CheckRun) -> Found:
    """The mean of n counts of the best offer's most attractive product. Its true tail comes from the choice
    probabilities, and the exact Chernoff bound is (72) above μ and the display before (75) below it.
    """
    names, v, _ = run.shop.best_offer()
    if not 1e-6 <= v[0] <= 1e6:
        return Found(
            "", caveat="Not tried: we cannot compute tails for an attraction below 1e-6 or above 1e6."
        )
    mu = float(v[0])
    n = math.ceil(50 * (1 + mu) / mu)  # so that a fifth of μ is 1.4 standard errors of the mean
    multiples = np.array([0.2, 0.4, 0.6, 0.8, 1.2, 1.4, 1.6, 1.8])
    side = np.sign(multiples - 1)
    p = choice_probabilities(range(len(v)), v)
    true = np.exp(
        log_probability(lambda x: side * (x - multiples * mu) > 0, float(p[0] / p[None]), np.full(8, n))
    )
    chernoff = np.exp([-n * chernoff_rate(multiple * mu, mu) for multiple in multiples])
    exponents = [
        case.exponent * case.applies * (case.side == side) for case in theorem_5(mu, abs(multiples - 1))
    ]
    printed = np.exp(-n * np.max(exponents, axis=0))
    run.table = {
        f"Mean sales of {names[0]}, as a multiple of μ": multiples,
        "True chance of a mean this far out": true,
        "Exact Chernoff bound": chernoff,
        "The paper: Theorem 5": printed,
    }
    require(((true <= chernoff) & (chernoff <= printed)).all(), "a tail is above its bound")
    return Found(f"At μ = {mu:.4g} and n = {n:,}, each tail lies under both bounds.")


@check("theorem-5", Grade.STATISTICAL, {"the counts have mean 0.6": {"true_mean": 0.6}})
def simulated_tails(run: CheckRun, true_mean: float = 0.5) -> str:
    """Means of 20 epochs from the engine, at μ = 1/2 and δ = 0.25, where both tails are large enough to see."""
    test = Frequencies(run, 2, 0.02, 0.004)
    parts = []
    means = engine_means(run, true_mean, 20, test.trials)
    upper, _, lower, _ = theorem_5(0.5, 0.25)
    for case, event in ((upper, partial(np.less, 0.625)), (lower, partial(np.greater, 0.375))):
        exact = np.exp(log_probability(event, 0.5, 20)[0])
        bound = np.exp(-20 * case.exponent)
        test.match("the tail", event(means), exact)
        require(exact <= bound, "the tail exceeds its bound")
        parts.append(f"{event(means).mean():.4f} seen, {exact:.4f} exact, {bound:.4f} allowed")
    return f"Upper tail: {parts[0]}. Lower tail: {parts[1]}."


@check("eq-74", Grade.PROPERTY, BY_1_PERCENT)
def both_branches(run: CheckRun, factor: float = 1) -> str:
    """The reference's Chernoff rate is at least the printed one, for μ up to 1,000 and δ from 0.01."""
    return dominates(run, equation_74, factor)


@check("eq-74", Grade.CERTIFIED, {"the exponent is twice as large": {"factor": 2}})
def first_branch_by_intervals(run: CheckRun, factor: int = 1) -> str:
    """μ in [1, 3] and δ in [0.4, 1]."""

    def margin(mu: Ball, delta: Ball) -> Ball:
        return equation_72(mu, delta)[0].exponent - factor * equation_74(mu, delta)[0].exponent

    return f"The rate of (72) exceeds that of (74) on all {certify_positive(margin, [(1, 3), (0.4, 1)]):,} boxes."


@check("eq-74", Grade.PROPERTY, BY_10_PERCENT)
def tails_under_74(run: CheckRun, factor: float = 1) -> Found:
    """μ from 1 to 1e4, δ from 0.01 to 100, and n up to 1e5."""
    return tails(run, equation_74, factor)


@check("eq-75", Grade.PROPERTY, BY_1_PERCENT)
def lower_tail(run: CheckRun, factor: float = 1) -> str:
    """The reference's Chernoff rate is at least the printed one, for μ up to 1,000 and δ from 0.01."""
    return dominates(run, equation_75, factor)


@check("eq-75", Grade.PROPERTY, BY_10_PERCENT)
def tails_under_75(run: CheckRun, factor: float = 1) -> Found:
    """μ from 1e-4 to 1e4, δ from 0.01 to 0.99, and n up to 1e5."""
    return tails(run, equation_75, factor)

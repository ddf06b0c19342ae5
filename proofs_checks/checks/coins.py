"""The lower bound for Bernoulli arms: Lemmas E.1, E.2 and 5.1."""

import math
from fractions import Fraction as F
from typing import Any

import sympy as sp
from flint import arb_mat

from mnl_ref import hard_arms
from proofs_checks.checking import Found, Grade, Role, Run, check, require
from proofs_checks.evidence.algebra import Expr, prove, prove_nonnegative
from proofs_checks.evidence.enumeration import bayes_regret
from proofs_checks.evidence.intervals import Ball, ball, certify_positive, witness

alpha, epsilon = sp.symbols("alpha epsilon", positive=True)
THREE_QUARTERS = sp.Rational(3, 4)


def divergence(p: Any, q: Any) -> Any:
    """KL(Bernoulli(p) ‖ Bernoulli(q)), on symbols or intervals."""
    log = sp.log if isinstance(p, sp.Basic) else lambda x: x.log()
    return p * log(p / q) + (1 - p) * log((1 - p) / (1 - q))


def prove_reverse_divergence(limit: Expr) -> None:
    """KL(α ‖ α + ε) ≤ 2ε²/α, the direction that the lower bounds use."""
    prove_nonnegative(
        2 * epsilon**2 / alpha - divergence(alpha, alpha + epsilon), epsilon, alpha + epsilon <= limit
    )


@check("lemma-E.1", Grade.EXACT, {"α = 3/4": {"mean": F(3, 4)}}, Role.WITNESS)
def a_likely_coin(run: Run, mean: F = F(9, 10)) -> Found:
    """α = 0.9 and ε = 0.05."""
    q, p = map(ball, hard_arms(2, mean, 1, 1, F(1, 20)))
    least = divergence(p, q).min(divergence(q, p))
    return witness(
        least,
        "≤",
        4 * (p - q) ** 2 / q,
        "Both directions of the divergence exceed the bound; this is the smaller.",
        ("the divergence", "4ε²/α"),
    )


@check("lemma-E.1", Grade.PROVED, {"α + ε ≤ 0.76": {"limit": sp.Rational(76, 100)}}, Role.REPAIR)
def both_directions(run: Run, limit: Expr = THREE_QUARTERS) -> str:
    """Every α and ε with α + ε ≤ 3/4."""
    prove_nonnegative(
        2 * epsilon**2 / alpha - divergence(alpha + epsilon, alpha), epsilon, alpha + epsilon <= limit
    )
    prove_reverse_divergence(limit)
    return "Both directions are at most 2ε²/α, half the printed bound."


@check("lemma-E.1", Grade.CERTIFIED, {"α up to 0.8": {"top": 0.8}}, Role.REPAIR)
def the_stated_direction_further_out(run: Run, top: float = 0.77) -> str:
    """The printed inequality for α in [0.5, 0.77], with ε from 30% to 99% of 1 − α."""

    def margin(a: Ball, share: Ball) -> Ball:  # written so that each variable appears as seldom as it can
        e = (1 - a) * share
        return (
            4 * e * e / a
            - (1 - (1 - a) * (1 - share)) * (e / a).log1p()
            - (1 - a) * (1 - share) * (1 - share).log()
        )

    return f"It holds on all {certify_positive(margin, [(0.5, top), (0.3, 0.99)]):,} boxes."


def chance_of_the_best(means: list[Ball], best: int, steps: int) -> tuple[Ball, Ball]:
    """For "stay after a 1, go to the next coin after a 0": P(on the best coin after `steps`), and the sum before."""
    n = len(means)
    chain = arb_mat(n + 1, n + 1)
    for coin, p in enumerate(means):
        chain[coin, coin], chain[coin, (coin + 1) % n] = p, 1 - p
    chain[best, n] = chain[n, n] = 1  # the last column counts the visits
    power = chain**steps
    return power[0, best], power[0, n]


@check("lemma-E.2", Grade.EXACT, {"α = 0.74": {"mean": F(74, 100)}}, Role.WITNESS)
def a_coin_that_never_fails(run: Run, mean: F = F(99, 100)) -> Found:
    """N = 12, α = 0.99, ε = 0.01 and t = 1,980. The policy moves to the next coin after each 0."""
    e = F(1, 100)
    t = math.floor(12 * mean / (60 * e**2))
    chances = [
        chance_of_the_best(list(map(ball, hard_arms(12, mean, t, j, e))), j, t - 1)[0] for j in range(12)
    ]
    least = min(chances, key=float)
    require(all(chance > 0.5 for chance in chances), "some position is missed half of the time")
    return witness(
        least,
        "≤",
        F(1, 2),
        "The policy finds the biased coin wherever it is, so J is empty.",
        ("the least chance of tossing the biased coin", "1/2"),
    )


@check("lemma-E.2", Grade.ARGUED, {"α + ε ≤ 0.76": {"limit": sp.Rational(76, 100)}}, Role.REPAIR)
def pinsker_with_the_repaired_divergence(run: Run, limit: Expr = THREE_QUARTERS) -> str:
    """Every policy, N ≥ 12 and α + ε ≤ 3/4, given the set J of (92), the chain rule and Pinsker's inequality."""
    prove_reverse_divergence(limit)
    n, t, distance = sp.symbols("N t distance", positive=True)
    pinsker = 2 * distance**2 <= (3 * t / n) * 2 * epsilon**2 / alpha
    prove(3 / n + distance <= sp.Rational(1, 2), pinsker, t <= n * alpha / (60 * epsilon**2), n >= 12)
    return "For j in J, the probability is at most 3/N + √(1/20), which is under 1/2."


@check("lemma-5.1", Grade.EXACT, {"α = 1/2": {"mean": F(1, 2)}}, Role.WITNESS)
def switching_after_each_failure(run: Run, mean: F = F(99_999, 100_000)) -> Found:
    """N = 2, α = 0.99999 and T = 2e6. The policy changes arm after each 0."""
    horizon, a = 2 * 10**6, ball(mean)
    e = (2 * a / horizon).sqrt() / 100
    require(
        a + e < 1 and abs(hard_arms(2, mean, horizon, 0)[0] - a - e) < 1e-15, "this is not Definition 5.1"
    )
    on_best = (
        sum(chance_of_the_best([a + e * (arm == j) for arm in (0, 1)], j, horizon)[1] for j in (0, 1)) / 2
    )
    return witness(
        e * (horizon - on_best),
        "≥",
        e * horizon / 6,
        "The better arm almost never fails, so it is easy to find.",
        ("the regret", "εT/6"),
    )


@check("lemma-5.1", Grade.ARGUED, {"the regret is at least ε T/2": {"share": sp.Rational(1, 2)}}, Role.REPAIR)
def averaging_over_the_hidden_arm(run: Run, share: Expr = sp.Rational(48, 100)) -> str:
    """Every policy, N ≥ 2, T and α + ε ≤ 3/4, given the chain rule and Pinsker's and Jensen's inequalities."""
    prove_reverse_divergence(THREE_QUARTERS)
    n, horizon, distance = sp.symbols("N T distance", positive=True)
    pinsker = 2 * distance**2 <= (horizon / n) * 2 * epsilon**2 / alpha
    prove(1 - 1 / n - distance >= share, pinsker, sp.Eq(10**4 * epsilon**2 * horizon, n * alpha), n >= 2)
    return "The better arm gets at most a share 1/N + 1/100 of the pulls, so the regret is at least 0.48 ε T."


@check("lemma-5.1", Grade.EXACT, {"the regret is at least ε T/2": {"share": F(1, 2)}}, Role.REPAIR)
def the_best_policy_for_arms(run: Run, share: F = F(1, 6)) -> str:
    """The Bayes-optimal policy, for N = 2 with α = 0.02, 0.5 and 0.72 and T up to 16, and for N = 3 up to 9."""
    ratios = []
    for n, a, root_na in (
        (2, F(1, 50), F(1, 5)),
        (2, F(1, 2), F(1)),
        (2, F(18, 25), F(6, 5)),
        (3, F(1, 3), F(1)),
    ):
        for root_t in range(1, run.size(7, 8) - n):
            e, horizon = root_na / root_t / 100, root_t**2
            worlds: Any = [hard_arms(n, a, horizon, j, e) for j in range(n)]
            actions = [[(a + e - mu[arm], {1: mu[arm], 0: 1 - mu[arm]}) for mu in worlds] for arm in range(n)]
            ratios.append(bayes_regret(actions, horizon) / (e * horizon))
            require(
                ratios[-1] >= share,
                f"the best policy loses only {float(ratios[-1]):.4f} ε T at T = {horizon}",
            )
    return f"In {len(ratios)} cases, no policy loses less than {float(min(ratios)):.4f} ε T."

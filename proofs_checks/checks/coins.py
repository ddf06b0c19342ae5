"""The lower bound for Bernoulli arms: Lemmas E.1, E.2 and 5.1."""

import math
from fractions import Fraction as F
from functools import reduce
from itertools import product
from typing import Any

from flint import arb, arb_mat
from hypothesis import strategies as st

from mnl_ref import hard_arms
from proofs_checks.checking import CheckRun, Found, Grade, Role, check, refutation, require
from proofs_checks.evidence.enumeration import bayes_regret
from proofs_checks.evidence.intervals import Ball, agrees, ball, certify_positive, witness
from proofs_checks.evidence.properties import for_all, shares


def divergence(p: Ball, q: Ball) -> Ball:
    """KL(Bernoulli(p) ‖ Bernoulli(q))."""
    return p * (p / q).log() + (1 - p) * ((1 - p) / (1 - q)).log()


@refutation("lemma-E.1", {"α = 3/4": {"mean": F(3, 4)}})
def a_likely_coin(run: CheckRun, mean: F = F(9, 10)) -> Found:
    """α = 0.9 and ε = 0.05."""
    q, p = map(ball, hard_arms(2, mean, 1, 1, F(1, 20)))
    least = divergence(p, q).min(divergence(q, p))
    return witness(
        least,
        "≤",
        4 * (p - q) ** 2 / q,
        ("the divergence", "4ε²/α"),
        "Both directions of the divergence exceed the bound; this is the smaller.",
    )


@check("lemma-E.1", Grade.PROPERTY, {"α + ε ≤ 0.76": {"limit": F(76, 100)}}, Role.REPAIR)
def both_directions(run: CheckRun, limit: F = F(3, 4)) -> str:
    """Rational α and ε with α + ε ≤ 3/4, in interval arithmetic."""

    def test(case: tuple[F, F]) -> None:
        high = limit * case[0]
        low = high * case[1] * F(999, 1000)
        q, p = map(ball, hard_arms(2, low, 1, 1, high - low))
        largest = divergence(p, q).max(divergence(q, p))
        require(largest <= 2 * (p - q) ** 2 / q, f"false at α = {low} and ε = {high - low}")

    return for_all(run, st.tuples(shares(1), shares(1)), test, 200, [(F(1), F(1))])


@check("lemma-E.1", Grade.CERTIFIED, {"α up to 0.8": {"top": 0.8}}, Role.REPAIR)
def the_stated_direction_further_out(run: CheckRun, top: float = 0.77) -> str:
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
        chain[coin, coin] = p
        chain[coin, (coin + 1) % n] = 1 - p
    chain[best, n] = chain[n, n] = 1  # the last column counts the visits
    power = chain**steps
    return power[0, best], power[0, n]


def chances_at_the_limit(n: int, alpha: F, epsilon: F) -> list[Ball]:
    """For each position of the biased coin, the chance that this policy tosses it at the last time allowed."""
    t = math.floor(n * alpha / (60 * epsilon**2))
    coins = (list(map(ball, hard_arms(n, alpha, t, j, epsilon))) for j in range(n))
    return [chance_of_the_best(means, j, t - 1)[0] for j, means in enumerate(coins)]


@refutation("lemma-E.2", {"α = 0.74": {"mean": F(74, 100)}})
def a_coin_that_never_fails(run: CheckRun, mean: F = F(99, 100)) -> Found:
    """N = 12, α = 0.99, ε = 0.01 and t = 1,980. The policy moves to the next coin after each 0."""
    chances = chances_at_the_limit(12, mean, F(1, 100))
    return witness(
        reduce(arb.min, chances),
        "≤",
        F(1, 2),
        ("the least chance of tossing the biased coin", "1/2"),
        "The policy finds the biased coin wherever it is, so no position is missed.",
    )


@check("lemma-E.2", Grade.EXACT, {"α + ε may be 1": {"limit": F(1)}}, Role.REPAIR)
def the_same_policy_on_fairer_coins(run: CheckRun, limit: F = F(3, 4)) -> str:
    """The witness's policy at the last time allowed, for N = 12 and 16, ε = 0.01 and 0.05, and α + ε = 1/4 and 3/4."""
    for n, epsilon, high in product((12, 16), (F(1, 100), F(1, 20)), (F(1, 4), limit)):
        missed = sum(chance <= ball("0.5") for chance in chances_at_the_limit(n, high - epsilon, epsilon))
        require(3 * missed >= n, f"only {missed} of {n} positions are missed at α + ε = {high}")
    return "In each case, at least a third of the positions are missed half of the time."


@refutation("lemma-5.1", {"α = 1/2": {"mean": F(1, 2)}})
def switching_after_each_failure(run: CheckRun, mean: F = F(99_999, 100_000)) -> Found:
    """N = 2, α = 0.99999 and T = 2e6. The policy changes arm after each 0."""
    horizon = 2 * 10**6
    a = ball(mean)
    e = (2 * a / horizon).sqrt() / 100
    require(a + e < 1 and agrees(hard_arms(2, mean, horizon, 0)[0], a + e), "this is not Definition 5.1")
    on_best = (
        sum(chance_of_the_best([a + e * (arm == j) for arm in (0, 1)], j, horizon)[1] for j in (0, 1)) / 2
    )
    return witness(
        e * (horizon - on_best),
        "≥",
        e * horizon / 6,
        ("the regret", "εT/6"),
        "The better arm almost never fails, so it is easy to find.",
    )


@check("lemma-5.1", Grade.EXACT, {"the regret is at least ε T/2": {"share": F(1, 2)}}, Role.REPAIR)
def the_best_policy_for_arms(run: CheckRun, share: F = F(1, 6)) -> str:
    """The Bayes-optimal policy, for N = 2 with α = 0.02, 0.5 and 0.72 and T up to 16, and for N = 3 up to 9."""
    ratios = []
    for n, a, root_na in (
        (2, F(1, 50), F(1, 5)),
        (2, F(1, 2), F(1)),
        (2, F(18, 25), F(6, 5)),
        (3, F(1, 3), F(1)),
    ):
        for root_t in range(1, run.size(7, 8) - n):
            e = root_na / root_t / 100
            horizon = root_t**2
            worlds: Any = [hard_arms(n, a, horizon, j, e) for j in range(n)]
            actions = [[(a + e - mu[arm], {1: mu[arm], 0: 1 - mu[arm]}) for mu in worlds] for arm in range(n)]
            ratios.append(bayes_regret(actions, horizon) / (e * horizon))
            require(
                ratios[-1] >= share,
                f"the best policy loses only {float(ratios[-1]):.4f} ε T at T = {horizon}",
            )
    return f"In {len(ratios)} cases, no policy loses less than {float(min(ratios)):.4f} ε T."

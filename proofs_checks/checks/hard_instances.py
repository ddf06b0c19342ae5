"""Appendix E: the information bounds, Lemma 5.1, equations (97) and (98), and Theorem 2."""

import math
from fractions import Fraction as F
from itertools import product
from typing import Any

import sympy as sp
from flint import arb_mat

from mnl_ref import (
    Instance,
    Unconstrained,
    choice_probabilities,
    expected_revenue,
    hard_arms,
    hard_instance,
    hard_unconstrained_instance,
    solve,
)
from proofs_checks.checking import Bug, Found, Grade, Role, Run, check, require
from proofs_checks.evidence.algebra import Expr, prove, prove_nonnegative
from proofs_checks.evidence.enumeration import assortment_actions, bayes_regret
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
    return witness(least, "≤", F(1, 2), "The policy finds the biased coin wherever it is, so J is empty.")


@check("lemma-E.2", Grade.EXACT, {"N = 13": {"n": 13}}, Role.STEP)
def the_last_inequality_of_94(run: Run, n: int = 12) -> Found:
    """N = 12 and t at its limit."""
    left = ball(F(3, n)) + (2 * ball(2).log()).sqrt() * ball(F(3, 60)).sqrt()
    return witness(left, "≤", F(1, 2), "The lemma allows N = 12, but this step needs N > 12.")


@check("lemma-E.2", Grade.PROVED, {"α + ε ≤ 0.76": {"limit": sp.Rational(76, 100)}}, Role.REPAIR)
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
    )


@check("lemma-5.1", Grade.PROVED, {"the regret is at least ε T/2": {"share": sp.Rational(1, 2)}}, Role.REPAIR)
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


@check("lemma-E.4", Grade.PROVED, {"the bound is 0.44 ε²": {"factor": sp.Rational(44, 100)}})
def divergence_of_one_choice(run: Run, factor: Expr = sp.Rational(4, 9)) -> str:
    """Every ε > 0 and every offer. The other products of the offer act as one."""
    others, half = sp.Symbol("others", nonnegative=True), sp.Rational(1, 2)
    plain, biased = (choice_probabilities([0, 1], [first, others]) for first in (half, half + epsilon))
    total = sum(plain[choice] * sp.log(sp.cancel(plain[choice] / biased[choice])) for choice in plain)
    prove_nonnegative(factor * epsilon**2 - total, epsilon)
    return "The divergence is at most 4ε²/9, a ninth of the printed bound."


def twins(n_products: int, horizon: int, e: F) -> list[Instance]:
    """The two equally likely instances of Definition E.1."""
    return [hard_unconstrained_instance(n_products, horizon, biased, e) for biased in (False, True)]


@check("lemma-E.5", Grade.EXACT, {"the bound is 0.3 T ε²": {"factor": F(3, 10)}})
def the_most_telling_policy(run: Run, factor: F = F(4)) -> str:
    """Every deterministic policy, for N = 2, ε = 1/8 and 1/100, and T up to 4 (deep: 6), without the chain rule."""
    ratios = []
    for e, horizon in product((F(1, 8), F(1, 100)), range(1, run.size(5, 7))):
        laws = [
            [{c: ball(p) for c, p in law.items()} for _, law in action]
            for action in assortment_actions(twins(2, 1, e))
        ]

        def most(p: Ball, q: Ball, left: int, laws: Any = laws) -> Ball:
            if not left:
                return p * (p / q).log()
            totals: list[Ball] = [
                sum(most(p * plain[c], q * biased[c], left - 1) for c in plain) for plain, biased in laws
            ]
            return totals[0].max(totals[1]).max(totals[2].max(totals[3]))

        ratios.append(most(ball(1), ball(1), horizon) / ball(horizon * e**2))
        require(
            ratios[-1] <= ball(factor), f"the divergence is {float(ratios[-1]):.3f} T ε² at T = {horizon}"
        )
    return f"The largest divergence is {max(map(float, ratios)):.3f} T ε²."


@check("lemma-E.5", Grade.PROVED, {"the bound is 0.44 T ε²": {"factor": sp.Rational(44, 100)}})
def by_the_chain_rule(run: Run, factor: Expr = 4) -> str:
    """Every policy, N, T and ε, given the chain rule for divergences."""
    divergence_of_one_choice.body(run, factor)
    return "Whatever is offered, each of the T customers adds at most 4ε²."


def prove_gaps(biased: bool, divisor: int) -> None:
    """On Definition E.1's instance, the runner-up loses at least ε/divisor, and every other set loses more."""
    half, cheap = sp.Rational(1, 2), sp.Symbol("cheap", positive=True)
    v = [
        half + epsilon * int(biased),
        half,
        cheap * half,
    ]  # any number of the products of revenue 0.01 act as one
    r = [1, (1 + epsilon) / (3 + 2 * epsilon), sp.Rational(1, 100)]
    best, second = ((0,), (0, 1)) if biased else ((0, 1), (0,))
    small = 32 * epsilon**2 <= 1
    prove(expected_revenue(best, v, r) - expected_revenue(second, v, r) >= epsilon / divisor, small)
    for offer in set(Unconstrained().assortments(3)) - {best, second}:
        prove(expected_revenue(offer, v, r) <= expected_revenue(second, v, r), small, cheap >= 1)


def enumerate_gaps(biased: bool, divisor: int) -> str:
    """The same on the reference's instance, for every subset."""
    least = []
    for n, root in product(range(2, 7), (2, 4, 6, 100)):  # T = root²/2 makes ε rational
        instance = twins(n, root**2 // 2, F(1, 4 * root))[biased]
        best = solve(instance)
        require(best.assortment == ((0,) if biased else (0, 1)), f"the optimum is {best.assortment}")
        others = set(instance.constraint.assortments(n)) - {best.assortment}
        least.append(min(best.revenue - instance.revenue(offer) for offer in others) * 4 * root)
    require(min(least) >= F(1, divisor), f"a set loses only {float(min(least)):.4f} ε")
    return f"The least loss is ε/{float(1 / min(least)):.2f}."


@check("eq-97", Grade.PROVED, {"the loss is at least ε/14": {"divisor": 14}})
def losses_when_biased(run: Run, divisor: int = 20) -> str:
    """Every N and T ≥ 1."""
    prove_gaps(True, divisor)
    return "Offering the first two products is second best, and loses at least ε/20."


@check(
    "eq-97",
    Grade.EXACT,
    {
        "the second revenue is (1 + 2ε)/(3 + 2ε)": Bug(
            hard_unconstrained_instance, "(1 + epsilon) /", "(1 + 2 * epsilon) /"
        )
    },
)
def every_set_when_biased(run: Run) -> str:
    """Every subset, for N up to 6 and T = 2, 8, 18 and 5,000."""
    return enumerate_gaps(True, 20)


@check("eq-98", Grade.EXACT, {"the loss is at least ε/41": {"divisor": 41}}, Role.WITNESS)
def the_gap_is_a_third_of_that(run: Run, divisor: int = 20) -> Found:
    """N = 2 and T = 2, so ε = 1/8."""
    instance = twins(2, 2, F(1, 8))[0]
    loss = instance.revenue([0, 1]) - instance.revenue([0])
    return witness(
        loss, "≥", F(1, 8) / divisor, "The loss is ε/(36 + 24ε), which is neither ε/12 nor as much as ε/20."
    )


@check("eq-98", Grade.PROVED, {"the loss is at least ε/40": {"divisor": 40}}, Role.REPAIR)
def losses_when_unbiased(run: Run, divisor: int = 41) -> str:
    """Every N and T ≥ 1."""
    prove_gaps(False, divisor)
    return "Offering the first product alone is second best, and loses at least ε/41."


@check("eq-98", Grade.EXACT, {"the loss is at least ε/38": {"divisor": 38}}, Role.REPAIR)
def every_set_when_unbiased(run: Run, divisor: int = 41) -> str:
    """Every subset, for N up to 6 and T = 2, 8, 18 and 5,000."""
    return enumerate_gaps(False, divisor)


@check("theorem-2", Grade.PROVED, {"a second product competes": {"rival": 1}}, Role.WITNESS)
def a_single_product(run: Run, rival: int = 0) -> Found:
    """N = K = 1, and any instance, randomised or not."""
    v, r = sp.symbols("v r", nonnegative=True)
    for other in Unconstrained().assortments(1 + rival):
        prove(expected_revenue([0], [v, 1], [r, 1]) >= expected_revenue(other, [v, 1], [r, 1]))
    return Found(
        "Always offering the one product is optimal, so its regret is 0, below C √T for any C > 0.",
        ("0", "C √T"),
    )


@check("theorem-2", Grade.EXACT, {"the repaired constant 3/328": {"share": F(3, 328)}}, Role.STEP)
def the_closing_constant(run: Run, share: F = F(3, 80)) -> Found:
    """The bound 3 T ε/80 at the end of Appendix E.1, for N = 2 and T = 2, against the best policy."""
    least = bayes_regret(assortment_actions(twins(2, 2, F(1, 8))), 2)
    return witness(
        least, "≥", share * 2 / 8, "It inherits the error of (98), and drops a factor 1/2 from (105)."
    )


@check("theorem-2", Grade.EXACT, {"the printed constant 3/80": {"share": F(3, 80)}}, Role.REPAIR)
def the_best_policy_without_a_limit(run: Run, share: F = F(3, 328)) -> str:
    """The Bayes-optimal policy on Definition E.1's instance, for N = K = 2 and T = 2, 8 and 18 (deep: 32)."""
    ratios = []
    for root in (2, 4, 6, 8)[: run.size(3, 4)]:
        horizon, e = root**2 // 2, F(1, 4 * root)
        ratios.append(bayes_regret(assortment_actions(twins(2, horizon, e)), horizon) / (horizon * e))
        require(
            ratios[-1] >= share, f"the best policy loses only {float(ratios[-1]):.5f} T ε at T = {horizon}"
        )
    return (
        f"No policy loses less than {float(min(ratios)):.5f} T ε; the repair asks for {float(share):.5f} T ε."
    )


@check("theorem-2", Grade.EXACT, {"C = 1/500": {"constant": F(1, 500)}}, Role.REPAIR)
def the_best_policy_under_a_limit(run: Run, constant: F = F(1, 1000)) -> str:
    """The Bayes-optimal policy on Definition 5.2's instance with two arms and α = 1/2, for K ≤ 2 and T ≤ 9."""
    ratios = []
    for size, root in ((1, 2), (1, 3), (2, 2)):
        worlds = [hard_instance(2, size, F(1, 2), root**2, arm, F(1, 100 * root)) for arm in (0, 1)]
        ratios.append(ball(bayes_regret(assortment_actions(worlds), root**2)) / ball(2 * root**2).sqrt())
        require(ratios[-1] >= ball(constant), f"the best policy loses only {float(ratios[-1]):.5f} √(NT/K)")
    return f"No policy loses less than {min(map(float, ratios)):.5f} √(NT/K)."

"""The hard MNL instances: Lemmas E.4 and E.5, equations (97) and (98), and Theorem 2."""

from fractions import Fraction as F
from itertools import product
from typing import Any

import sympy as sp

from mnl_ref import (
    Instance,
    Unconstrained,
    choice_probabilities,
    expected_revenue,
    hard_instance,
    hard_unconstrained_instance,
    solve,
)
from proofs_checks.checking import Bug, Found, Grade, Role, Run, check, require
from proofs_checks.evidence.algebra import Expr, prove, prove_nonnegative
from proofs_checks.evidence.enumeration import assortment_actions, bayes_regret
from proofs_checks.evidence.intervals import Ball, ball, witness

epsilon = sp.Symbol("epsilon", positive=True)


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


@check("lemma-E.5", Grade.ARGUED, {"the bound is 0.44 T ε²": {"factor": sp.Rational(44, 100)}})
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
        loss,
        "≥",
        F(1, 8) / divisor,
        "The loss is ε/(36 + 24ε), which is neither ε/12 nor as much as ε/20.",
        ("R({1, 2}) − R({1})", "ε/20"),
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


@check("theorem-2", Grade.PROVED, {"a second product competes": {"rival": 1}}, Role.NOTE)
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
        least,
        "≥",
        share * 2 / 8,
        "It inherits the error of (98), and drops a factor 1/2 from (105).",
        ("the least regret of any policy", "3Tε/80"),
    )


@check("theorem-2", Grade.EXACT, {"the printed constant 3/80": {"share": F(3, 80)}})
def the_best_policy_without_a_limit(run: Run, share: F = F(3, 328)) -> str:
    """The Bayes-optimal policy on Definition E.1's instance, for N = K = 2 and T = 2 and 8 (deep: 18 and 32)."""
    ratios = []
    for root in (2, 4, 6, 8)[: run.size(2, 4)]:
        horizon, e = root**2 // 2, F(1, 4 * root)
        ratios.append(bayes_regret(assortment_actions(twins(2, horizon, e)), horizon) / (horizon * e))
        require(
            ratios[-1] >= share, f"the best policy loses only {float(ratios[-1]):.5f} T ε at T = {horizon}"
        )
    return (
        f"No policy loses less than {float(min(ratios)):.5f} T ε; the repair asks for {float(share):.5f} T ε."
    )


@check("theorem-2", Grade.EXACT, {"C = 1/500": {"constant": F(1, 500)}})
def the_best_policy_under_a_limit(run: Run, constant: F = F(1, 1000)) -> str:
    """The Bayes-optimal policy on Definition 5.2's instance with two arms and α = 1/2, for K ≤ 2 and T ≤ 9."""
    ratios = []
    for size, root in ((1, 2), (1, 3), (2, 2)):
        worlds = [hard_instance(2, size, F(1, 2), root**2, arm, F(1, 100 * root)) for arm in (0, 1)]
        ratios.append(ball(bayes_regret(assortment_actions(worlds), root**2)) / ball(2 * root**2).sqrt())
        require(ratios[-1] >= ball(constant), f"the best policy loses only {float(ratios[-1]):.5f} √(NT/K)")
    return f"No policy loses less than {min(map(float, ratios)):.5f} √(NT/K)."

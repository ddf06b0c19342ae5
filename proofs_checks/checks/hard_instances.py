"""The hard MNL instances: Lemmas E.4 and E.5, equations (97) and (98), and Theorem 2."""

from fractions import Fraction as F
from itertools import product
from typing import Any

from hypothesis import strategies as st

from mnl_ref import (
    Instance,
    choice_probabilities,
    hard_instance,
    hard_unconstrained_instance,
    solve,
)
from proofs_checks import bugs
from proofs_checks.checking import (
    CheckRun,
    Found,
    Grade,
    Role,
    check,
    edge_case,
    refutation,
    require,
)
from proofs_checks.evidence.enumeration import assortment_actions, bayes_regret
from proofs_checks.evidence.intervals import Ball, ball, witness
from proofs_checks.evidence.properties import for_all, shares


def twins(n_products: int, horizon: int, e: F) -> list[Instance]:
    """The two equally likely instances of Definition E.1."""
    return [hard_unconstrained_instance(n_products, horizon, biased, e) for biased in (False, True)]


@check("lemma-E.4", Grade.PROPERTY, {"the bound is 0.44 ε²": {"factor": F(44, 100)}})
def divergence_of_one_choice(run: CheckRun, factor: F = F(4, 9)) -> str:
    """Every offer of up to 6 products, and rational ε up to 1/5, against a ninth of the printed bound."""

    def test(case: tuple[set[int], F]) -> None:
        offer = case[0]
        e = case[1] / 5
        plain, biased = (choice_probabilities(offer, world.attractions) for world in twins(6, 1, e))
        divergence = sum(ball(plain[choice]) * ball(plain[choice] / biased[choice]).log() for choice in plain)
        require(divergence <= ball(factor * e**2), f"false for the offer {offer} at ε = {e}")

    return for_all(run, st.tuples(st.sets(st.integers(0, 5)), shares(1)), test, 200, [({0}, F(1, 1000))])


@check("lemma-E.5", Grade.EXACT, {"the bound is 0.3 T ε²": {"factor": F(3, 10)}})
def the_most_telling_policy(run: CheckRun, factor: F = F(4)) -> str:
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


def enumerate_gaps(biased: bool, divisor: int) -> str:
    """On Definition E.1's instance, the runner-up loses at least ε/divisor, and every other set loses more."""
    least = []
    for n, e in product(range(2, 7), (F(3, 17), F(1, 8), F(1, 16), F(1, 24), F(1, 400))):
        instance = twins(n, 1, e)[biased]
        best = solve(instance)
        require(best.assortment == ((0,) if biased else (0, 1)), f"the optimum is {best.assortment}")
        others = set(instance.constraint.assortments(n)) - {best.assortment}
        second = instance.revenue((0, 1) if biased else (0,))
        require(second == max(map(instance.revenue, others)), f"another set is second best for N = {n}")
        least.append((best.revenue - second) / e)
    require(min(least) >= F(1, divisor), f"a set loses only {float(min(least)):.4f} ε")
    return f"The least loss is ε/{float(1 / min(least)):.2f}."


@check("eq-97", Grade.EXACT, {"the loss is at least ε/14": {"divisor": 14}} | bugs.DEARER_SECOND)
def every_set_when_biased(run: CheckRun, divisor: int = 20) -> str:
    """Every subset, for N up to 6 and five values of ε, from 1/400 to just under its value at T = 1."""
    return enumerate_gaps(True, divisor)


@refutation("eq-98", {"the loss is at least ε/41": {"divisor": 41}})
def the_gap_is_a_third_of_that(run: CheckRun, divisor: int = 20) -> Found:
    """N = 2 and T = 2, so that ε = 1/8."""
    instance = twins(2, 2, F(1, 8))[0]
    loss = instance.revenue([0, 1]) - instance.revenue([0])
    return witness(
        loss,
        "≥",
        F(1, 8) / divisor,
        ("R({1, 2}) − R({1})", "ε/20"),
        "The loss is ε/(36 + 24ε), which is neither ε/12 nor as much as ε/20.",
    )


@check("eq-98", Grade.EXACT, {"the loss is at least ε/40": {"divisor": 40}}, Role.REPAIR)
def every_set_when_unbiased(run: CheckRun, divisor: int = 41) -> str:
    """Every subset, for N up to 6 and five values of ε, from 1/400 to just under its value at T = 1."""
    return enumerate_gaps(False, divisor)


@edge_case("theorem-2", {"a second product competes": {"n_products": 2}})
def a_single_product(run: CheckRun, n_products: int = 1) -> Found:
    """N = K = 1, with v and r each 0, 1/4, …, 1."""
    for v, r in product([F(k, 4) for k in range(5)], repeat=2):
        instance = Instance([v, F(1)][:n_products], [r, F(1)][:n_products])
        require(
            instance.revenue([0]) == solve(instance).revenue,
            "the first product is not optimal",
            instance,
        )
    return Found(
        "Always offering the one product is optimal, so its regret is 0, below C √T for any C > 0.",
        ("0", "C √T"),
    )


@check("theorem-2", Grade.EXACT, {"the printed constant 3/80": {"share": F(3, 80)}})
def the_best_policy_without_a_limit(run: CheckRun, share: F = F(3, 328)) -> str:
    """The Bayes-optimal policy on Definition E.1's instance, for N = K = 2 and T = 2 and 8 (deep: 18 and 32)."""
    ratios = []
    for root in (2, 4, 6, 8)[: run.size(2, 4)]:
        horizon = root**2 // 2
        e = F(1, 4 * root)
        ratios.append(bayes_regret(assortment_actions(twins(2, horizon, e)), horizon) / (horizon * e))
        require(
            ratios[-1] >= share, f"the best policy loses only {float(ratios[-1]):.5f} T ε at T = {horizon}"
        )
    return (
        f"No policy loses less than {float(min(ratios)):.5f} T ε; the repair asks for {float(share):.5f} T ε."
    )


@check("theorem-2", Grade.EXACT, {"C = 1/500": {"constant": F(1, 500)}})
def the_best_policy_under_a_limit(run: CheckRun, constant: F = F(1, 1000)) -> str:
    """The Bayes-optimal policy on Definition 5.2's instance with two arms and α = 1/2, for K ≤ 2 and T ≤ 9."""
    ratios = []
    for size, root in ((1, 2), (1, 3), (2, 2)):
        worlds = [hard_instance(2, size, F(1, 2), root**2, arm, F(1, 100 * root)) for arm in (0, 1)]
        ratios.append(ball(bayes_regret(assortment_actions(worlds), root**2)) / ball(2 * root**2).sqrt())
        require(ratios[-1] >= ball(constant), f"the best policy loses only {float(ratios[-1]):.5f} √(NT/K)")
    return f"No policy loses less than {min(map(float, ratios)):.5f} √(NT/K)."

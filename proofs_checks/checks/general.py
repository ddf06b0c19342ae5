"""Algorithm 3 as printed: Lemmas B.1, B.2 and B.4, and the witnesses against Theorem 4.

The trap is K = 1, r = (1, 9/10) and v = (1, 100). The second product is far better, but its bound
stays at 1, so it is never in the optimistic assortment and step 6 never asks for it.
"""

import math
from fractions import Fraction as F
from functools import partial
from typing import Any

import numpy as np
from hypothesis import strategies as st

from mnl_ref import (
    Cardinality,
    GeneralUCB,
    Instance,
    best_assortment,
    choice_probabilities,
    expected_revenue,
    oracle,
    simulate,
    solve,
    steps,
)
from mnl_ref.inputs import Assortment
from proofs_checks import bugs
from proofs_checks.checking import CheckRun, Found, Grade, Role, check, refutation, remark, require
from proofs_checks.evidence.intervals import ball, ceiling, log_term, witness
from proofs_checks.evidence.properties import Problem, for_all, problems

TRAP = Instance([F(1), F(100)], [F(1), F(9, 10)], Cardinality(1))
SURE = "0.999999"
LEAST_OFFERED = {"step 8 offers the least-offered product": {"factory": GeneralUCB}}


class BestOfTheShort(GeneralUCB):
    """Algorithm 3 with a natural step 8: the best optimistic set among Ŝ, or among the members of Ŝ in S_ℓ."""

    among_all = True

    def select(self) -> Assortment:
        if self._offer is None:
            offer = best_assortment(self.bounds, self.revenues, self.constraint).assortment
            short = self.under_explored
            if set(offer) & set(short):
                allowed = np.isin(range(self.n_products), [i for i in short if self.among_all or i in offer])
                offer = best_assortment(self.bounds * allowed, self.revenues, self.constraint).assortment
            self._offer = offer
        return self._offer


class BestOfTheOffered(BestOfTheShort):
    """The second of those two rules."""

    among_all = False


def trapped(factory: type[GeneralUCB]) -> GeneralUCB:
    """The policy after 1,000 customers in the trap, which it never leaves with a chance of SURE or more."""
    policy = factory(TRAP.revenues, TRAP.constraint)
    log = list(steps(policy, TRAP, 1000, 0))
    require(
        oracle.replay(log, TRAP.revenues, TRAP.constraint, "general-ucb").verdict != "deviates",
        "this is not Algorithm 3",
    )
    require(all(step.offered == (0,) for step in log), "the second product was offered")
    # It gets out only if the first product's bound falls to 9/11, where its revenue is the second's 9/20. The bound
    # rises with the mean and falls with ℓ. So that needs ℓ > 300 and a mean under 1/2, or ℓ > 4,000 and one under 9/11.
    level = F(9, 11)
    require(
        expected_revenue([0], [level], [1]) == expected_revenue([0], [F(1)], [TRAP.revenues[1]]),
        "no tie at 9/11",
    )
    escape = ball(0)
    for epoch, mean_until_then, mean_afterwards in ((300, F(0), F(1, 2)), (4000, F(1, 2), level)):
        width = 48 * log_term(2, epoch) / epoch
        mean = ball(mean_until_then)
        require(mean + (mean * width).sqrt() + width > ball(level), f"it can get out before epoch {epoch}")
        # By (75), the mean of ℓ counts is that low with chance ratio^ℓ.
        ratio = ball(1 - (1 - mean_afterwards) ** 2 / 4)
        escape += ratio**epoch / (1 - ratio)
    require(1 - escape > ball(SURE), "it may well get out")
    return policy


@refutation("theorem-4", LEAST_OFFERED)
def linear_regret(run: CheckRun, factory: type[GeneralUCB] = BestOfTheShort) -> Found:
    """N = 2, K = 1, r = (1, 9/10), v = (1, 100) and every T. Step 8 offers the under-explored product with the best
    optimistic revenue, or that of the optimistic assortment.
    """
    trapped(BestOfTheOffered)
    trapped(factory)
    loss = ball(SURE) * ball(F(solve(TRAP).revenue - TRAP.revenue([0])))
    text = (
        f"By (75), summed over the epochs, the probability is at least {SURE} that the better product is "
        "never offered. So the regret per customer stays high, while the bound per customer tends to 0."
    )
    return witness(
        loss, "≤", 0, ("the least regret per customer", "the limit of the bound per customer"), text
    )


@check("theorem-4", Grade.PROPERTY, LEAST_OFFERED, Role.REMARK)
def regret_in_the_trap(run: CheckRun, factory: type[GeneralUCB] = BestOfTheShort) -> str:
    """One run of Algorithm 3 as printed, and one as repaired, with N = 2, K = 1, r = (1, 9/10) and v = (1, 100). As
    printed, step 8 offers the under-explored product with the best optimistic revenue. The repaired run is
    still exploring when it ends, so it shows only that the best product is found.
    """
    customers = 1000 * np.arange(1, 9)
    printed, repaired = (
        simulate(seller(TRAP.revenues, TRAP.constraint), TRAP, 8000, 0, checkpoints=customers).curve
        for seller in (factory, partial(GeneralUCB, explore_all=True))
    )
    rate = np.sqrt(customers * np.log(2 * customers))
    run.table = {
        "Customers": customers,
        "Observed, as printed": printed,
        "Observed, as repaired": repaired,
        "The paper's rate √(T log NT), from the first point": printed[0] * rate / rate[0],
    }
    require(
        printed[-1] > 0.39 * 8000 > 10 * repaired[-1],
        "the printed run is not trapped, or the repaired one is",
    )
    return (
        f"Each customer costs {printed[-1] / 8000:.3f} as printed, and {repaired[-1] / 8000:.3f} as repaired."
    )


@refutation("lemma-B.2", LEAST_OFFERED)
def a_product_never_offered(run: CheckRun, factory: type[GeneralUCB] = BestOfTheShort) -> Found:
    """N = 2, K = 1, r = (1, 9/10), v = (1, 100) and ℓ = 400, when the first product is over the threshold. Step 8
    offers the under-explored product with the best optimistic revenue.
    """
    policy = trapped(factory)
    require(48 * log_term(2, 400) < 399 and policy.bounds[1] < 100, "the hypothesis fails")
    return witness(
        ball(SURE),
        "≤",
        F(6, 2 * 400),
        ("the least chance of that", "6/(Nℓ)"),
        "The second product is very likely never offered, and so keeps the bound 1, below its attraction 100.",
    )


@refutation("lemma-B.4", LEAST_OFFERED)
def the_optimum_is_underrated(run: CheckRun, factory: type[GeneralUCB] = BestOfTheShort) -> Found:
    """N = 2, K = 1, r = (1, 9/10), v = (1, 100) and ℓ = 400, when the first product is over the threshold. Step 8
    offers the under-explored product with the best optimistic revenue.
    """
    policy = trapped(factory)
    require(ball(SURE) > ball(F(6, 2 * 400)), "the lemma allows this much failure")
    best = solve(TRAP)
    optimistic = expected_revenue(best.assortment, list(map(F, policy.bounds)), TRAP.revenues)
    return witness(
        optimistic,
        "≥",
        best.revenue,
        ("R̃(S*)", "R(S*, v)"),
        f"With probability at least {SURE}, the second product, which is S*, is never offered and keeps the bound 1.",
    )


@remark("lemma-B.4", {"one worthless product": {"n": 2}})
def the_repair_needs_closure(run: CheckRun, n: int = 11) -> Found:
    """Only the full set of 11 products is feasible; r = (1, 0, …), v = (1, 0.01, …), and ℓ = 1,000."""
    count = 999
    r = [1] + [0] * (n - 1)
    width = 48 * log_term(n, count) / count
    require(48 * log_term(n, 1000) < count, "some product is under the threshold")
    highest = 2 + 2 * width.sqrt() + width  # (45) at a mean of 2; every other bound is at least `width`
    text = (
        f"By Chebyshev's inequality, the first mean is under 2 with probability {1 - F(2, count)} or more, "
        "and then R̃(S*) is at most the left side."
    )
    true = expected_revenue(range(n), [F(1)] + [F(1, 100)] * (n - 1), r)
    return witness(highest / (1 + highest + (n - 1) * width), "≥", true, ("R̃(S*)", "R(S*, v)"), text)


def explores_without_sales(policy: GeneralUCB, epochs: int) -> list[bool]:
    """For each epoch of a run in which nothing sells, whether it offers an under-explored product."""
    explores = []
    for _ in range(epochs):
        explores.append(not set(policy.select()).isdisjoint(policy.under_explored))
        policy.observe(None)
    return explores


def exploration_length(attraction: int, horizon: int) -> F:
    """The expected number of customers in the exploratory epochs of one product, cut off at T."""
    epochs = sum(explores_without_sales(GeneralUCB([1]), 300))
    require(epochs - 1 < 48 * ball(epochs + 1).log() and epochs > 48 * ball(epochs + 2).log(), "miscounted")
    stop = F(choice_probabilities([0], [F(attraction)])[None])
    ending = {
        t: math.comb(t - 1, epochs - 1) * stop**epochs * (1 - stop) ** (t - epochs)
        for t in range(epochs, horizon)
    }
    return horizon - sum(((horizon - t) * chance for t, chance in ending.items()), F(0))


@refutation("lemma-B.1", {"the proof's own bound, 48 (B + 1) N log NT": {"factor": 96}})
def one_product(run: CheckRun, factor: int = 49) -> Found:
    """N = 1, v = B = 1 and T = 1,000."""
    text = "An epoch lasts 1 + v = 2 customers on average, and the constant 49 allows for barely one."
    return witness(
        exploration_length(1, 1000),
        "<",
        factor * ball(1000).log(),
        ("the expected customers in exploration", "49NB log NT"),
        text,
    )


@check("lemma-B.1", Grade.EXACT, {"B in place of B + 1": {"added": 0}}, Role.REPAIR)
def customers_for_each_count(run: CheckRun, added: int = 1) -> str:
    """One product, with v = B = 1 and 2, and T = 1,000."""
    for attraction in (1, 2):
        allowed = (attraction + added) * ceiling(48 * ball(1001).log())
        require(
            exploration_length(attraction, 1000) <= allowed, f"exploring takes too long at B = {attraction}"
        )
    return "The expected number of customers in exploratory epochs is within the repaired bound."


@check("lemma-B.1", Grade.PROPERTY, bugs.ENDS_EARLY, Role.REPAIR)
def counts_raised_by_exploration(run: CheckRun) -> str:
    """Runs of 120 customers on up to 5 products, repaired or not, with the constant 2 so that exploring ends."""

    def test(case: tuple[Problem, bool]) -> None:
        p, repaired = case
        instance = Instance(p.attractions, p.revenues, p.constraint)
        n = len(p.revenues)
        policy = GeneralUCB(p.revenues, p.constraint, constant=2, explore_all=repaired)
        for _ in steps(policy, instance, 120, 0):
            threshold = 2 * math.log(math.sqrt(n) * (policy.estimates.epochs + 1) + 1)
            short: Any = policy.estimates.epochs_offered < threshold
            offered = short[list(policy.select())]
            require(offered.all() or not (offered.any() or (repaired and short.any())), "a wrong offer", p)

    uneven = Problem([F(1), F(1, 10)], Cardinality(1), [F(1, 10)] * 2, [])  # only one is worth offering
    return (
        for_all(run, st.tuples(problems(), st.booleans()), test, 40, [(uneven, True)])
        + " An exploratory epoch offered only products under the threshold."
    )

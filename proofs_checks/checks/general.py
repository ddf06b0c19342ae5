"""Algorithm 3 as printed: Lemmas B.1, B.2 and B.4, and the witnesses against Theorem 4.

The trap is K = 1, r = (1, 9/10) and v = (1, 100). The second product is far better, but its bound
stays at 1, so it is never in the optimistic assortment and step 6 never asks for it.
"""

import math
from fractions import Fraction as F
from typing import Any

import numpy as np
import sympy as sp
from hypothesis import strategies as st

from mnl_ref import (
    Cardinality,
    GeneralUCB,
    Instance,
    choice_probabilities,
    expected_revenue,
    oracle,
    solve,
    steps,
)
from mnl_ref.inputs import Assortment
from proofs_checks.checking import Bug, Found, Grade, Role, Run, check, require
from proofs_checks.checks.confidence import NO_MAX
from proofs_checks.checks.revenue import prove_optimism
from proofs_checks.evidence.algebra import Expr, prove
from proofs_checks.evidence.concentration import bad_bounds, prove_exponent
from proofs_checks.evidence.intervals import Ball, ball, spelt, witness
from proofs_checks.evidence.properties import Problem, for_all, problems

TRAP = Instance([F(1), F(100)], [F(1), F(9, 10)], Cardinality(1))
LEAST_OFFERED = {"step 8 offers the least-offered product": {"factory": GeneralUCB}}


class BestOfTheShort(GeneralUCB):
    """Algorithm 3 with a natural step 8: the best optimistic set among Ŝ, or among the members of Ŝ in S_ℓ."""

    among_all = True

    def _choose(self) -> Assortment:
        optimistic, short = self._best_for(self.bounds), self.under_explored
        if set(optimistic).isdisjoint(short):
            return optimistic
        allowed = [i for i in short if self.among_all or i in optimistic]
        return self._best_for(self.bounds * np.isin(range(self.n_products), allowed))


class BestOfTheOffered(BestOfTheShort):
    """The second of those two rules."""

    among_all = False


def trapped(factory: type[GeneralUCB]) -> tuple[GeneralUCB, Ball]:
    """The policy after 1,000 customers in the trap, and a floor on the chance that it never gets out."""
    policy = factory(TRAP.revenues, TRAP.constraint)
    log = list(steps(policy, TRAP, 1000, 0))
    require(
        oracle.replay(log, TRAP.revenues, TRAP.constraint, "general-ucb").verdict != "deviates",
        "this is not Algorithm 3",
    )
    require(all(step.offered == (0,) for step in log), "the second product was offered")
    # It gets out only if the first product's bound falls below its attraction 1. After ℓ epochs that
    # has probability at most (√2 ℓ + 1)⁻¹¹, and the sum over ℓ ≥ 2 is at most the integral from 1.
    bound = sp.Symbol("u", positive=True)
    prove(
        expected_revenue([0], [bound], [1]) > expected_revenue([0], [sp.Integer(1)], [sp.Rational(9, 10)]),
        bound >= 1,
    )
    prove_exponent({1: bad_bounds(general=True)[1]}, 11, general=False)
    first = ball(2).sqrt() + 1
    return policy, 1 - first**-11 - first**-10 / (10 * ball(2).sqrt())


@check("theorem-4", Grade.PROVED, LEAST_OFFERED, Role.WITNESS)
def linear_regret(run: Run, factory: type[GeneralUCB] = BestOfTheShort) -> Found:
    """K = 1, r = (1, 9/10), v = (1, 100) and every T. Step 8 offers the best optimistic set in Ŝ, or in Ŝ ∩ S_ℓ."""
    trapped(BestOfTheOffered)
    _, chance = trapped(factory)
    loss = chance * ball(F(solve(TRAP).revenue - TRAP.revenue([0])))
    horizon, constant = sp.symbols("T C", positive=True)
    log = sp.log(2 * horizon)
    printed = constant * (sp.sqrt(200 * horizon * log) + 2 * log**2 + 200 * log)
    text = (
        f"With probability at least {spelt(chance)}, the better product is never offered. "
        "So the regret per customer stays high, while the bound per customer tends to 0."
    )
    return witness(
        loss,
        "≤",
        int(sp.limit(printed / horizon, horizon, sp.oo)),
        text,
        ("the regret per customer", "the limit of the bound per customer"),
    )


@check("theorem-4", Grade.ARGUED, {"the repair is on": {"explore_all": True}}, Role.WITNESS)
def the_reference_rule_fails_too(run: Run, explore_all: bool = False) -> Found:
    """K = 1, r = (1, 1) and v = (a, 2a) as a grows, with step 8 offering the least-offered product."""
    policy = GeneralUCB([1, 1], Cardinality(1), explore_all=explore_all)
    tries: list[int] = []
    for _ in range(2):  # the first product sells, and the second, by bad luck, never does
        while policy.estimates.epochs < 1000 * (len(tries) + 1):
            for choice in [0, 0, None] if policy.select() == (0,) else [None]:
                policy.observe(choice)
        tries.append(int(policy.estimates.epochs_offered[1]))
    require(tries[0] == tries[1], "the second product is still being tried")
    # The first product's mean stays above a/2 from its 100th epoch on, except with probability under
    # Σ exp(−n/16) < 1/2. Until 48 log(√2 T + 1)/m reaches a/2, the second is then never offered again.
    require((-ball(100) / 16).exp() / (1 - (-ball(1) / 16).exp()) < ball("0.5"), "the mean may well fall")
    m, a = tries[0], sp.Symbol("a", positive=True)
    horizon = sp.exp(m * a / 96) / 2
    loss = expected_revenue([0], [2 * a], [1]) - expected_revenue([0], [a], [1])
    least = choice_probabilities([0], [2 * a])[None] ** m / 2 * loss * horizon / 2
    printed = 3 * sp.sqrt(
        4 * a * horizon * m * a / 96
    )  # for large a, the first term is the largest of the three
    log_ratio = sp.expand_log(sp.log(least / printed), force=True)
    require(sp.limit(log_ratio / a, a, sp.oo) > 0, "the ratio stays bounded")
    reach = next(x for x in range(10, 10**4, 10) if log_ratio.subs(a, x).evalf() > 0)
    chance = choice_probabilities([0], [sp.Integer(2 * reach)])[None] ** m
    digits = [round(float(sp.log(x, 10))) for x in (horizon.subs(a, reach), chance)]
    return Found(
        f"If the better product fails to sell in its {m} forced epochs, it is dropped for exp({m}a/96)/2 customers, "
        "and the expected regret over the bound grows exponentially in a. This witness is astronomical: the ratio "
        f"passes 1 only near a = {reach:,}, at T ≈ 1e{digits[0]} and on an event of probability 1e{digits[1]}. "
        "It rules out absolute constants for the reference's rule, and shows no failure at a usable horizon.",
        ("unbounded", "a constant"),
        side_names=("the regret over the bound", "C₁"),
    )


@check("lemma-B.2", Grade.PROVED, LEAST_OFFERED, Role.WITNESS)
def a_product_never_offered(run: Run, factory: type[GeneralUCB] = BestOfTheShort) -> Found:
    """The instance of Theorem 4's witness, at ℓ = 400, when the offered product is over the threshold."""
    policy, chance = trapped(factory)
    require(48 * (400 * ball(2).sqrt() + 1).log() < 399 and policy.bounds[1] < 100, "the hypothesis fails")
    return witness(
        chance,
        "≤",
        F(6, 2 * 400),
        "The other product keeps the bound 1, below its attraction 100, with too high a probability.",
        ("P(the bound is below v₂)", "6/(Nℓ)"),
    )


@check("lemma-B.4", Grade.PROVED, LEAST_OFFERED, Role.WITNESS)
def the_optimum_is_underrated(run: Run, factory: type[GeneralUCB] = BestOfTheShort) -> Found:
    """The instance of Theorem 4's witness, at ℓ = 400, when the offered product is over the threshold."""
    policy, chance = trapped(factory)
    require(chance > ball(F(6, 2 * 400)), "the lemma allows this much failure")
    best = solve(TRAP)
    optimistic = expected_revenue(best.assortment, [F(bound) for bound in policy.bounds], TRAP.revenues)
    return witness(
        optimistic,
        "≥",
        best.revenue,
        f"With probability at least {spelt(chance)}, S* keeps the bound 1.",
        ("R̃(S*)", "R(S*, v)"),
    )


@check("lemma-B.4", Grade.PROVED, NO_MAX, Role.REPAIR)
def optimistic_once_all_are_explored(run: Run) -> str:
    """Every N, ℓ and v > 0 and every family closed under subsets, once every product is over the threshold."""
    prove_optimism(lambda n, epoch: 6 / (n * epoch), general=True)
    return "A union over the N products would cost a factor N, but the slack in (45) pays for it."


@check("lemma-B.4", Grade.EXACT, {"one worthless product": {"n": 2}}, Role.REMARK)
def the_repair_needs_closure(run: Run, n: int = 11) -> Found:
    """Only the full set of 11 products is feasible; r = (1, 0, …), v = (1, 0.01, …), and ℓ = 1,000."""
    count, r = 999, [1] + [0] * (n - 1)
    width = 48 * (ball(n).sqrt() * count + 1).log() / count
    require(48 * (ball(n).sqrt() * 1000 + 1).log() < count, "some product is under the threshold")
    highest = 2 + 2 * width.sqrt() + width  # (45) at a mean of 2; every other bound is at least `width`
    text = (
        f"By Chebyshev's inequality, the first mean is under 2 with probability {1 - 2 / count:.3f} or more, "
        "and then R̃(S*) is at most the left side."
    )
    true = expected_revenue(range(n), [F(1)] + [F(1, 100)] * (n - 1), r)
    return witness(highest / (1 + highest + (n - 1) * width), "≥", true, text, ("R̃(S*)", "R(S*, v)"))


def exploration_length(attraction: int, horizon: int) -> F:
    """The expected number of customers in the exploratory epochs of one product, cut off at T."""
    policy = GeneralUCB([1])
    while policy.under_explored:
        policy.observe(None)
    epochs = policy.estimates.epochs
    require(epochs - 1 < 48 * ball(epochs + 1).log() and epochs > 48 * ball(epochs + 2).log(), "miscounted")
    stop = F(choice_probabilities([0], [F(attraction)])[None])
    ending = {
        t: math.comb(t - 1, epochs - 1) * stop**epochs * (1 - stop) ** (t - epochs)
        for t in range(epochs, horizon)
    }
    return horizon - sum(((horizon - t) * chance for t, chance in ending.items()), F(0))


@check("lemma-B.1", Grade.EXACT, {"the proof's own bound, 48 (B + 1) N log NT": {"factor": 96}}, Role.WITNESS)
def one_product(run: Run, factor: int = 49) -> Found:
    """N = 1, v = B = 1 and T = 1,000."""
    text = "An epoch lasts 1 + v = 2 customers on average, and the constant 49 allows for barely one."
    return witness(
        exploration_length(1, 1000),
        "<",
        factor * ball(1000).log(),
        text,
        ("the expected customers in exploration", "49NB log NT"),
    )


@check("lemma-B.1", Grade.ARGUED, {"B in place of B + 1": {"added": 0}}, Role.REPAIR)
def customers_for_each_count(run: Run, added: Expr = 1) -> str:
    """Every N, T, B and step 8 that offers a non-empty set."""
    total, size, most = sp.symbols("V size B", positive=True)
    prove(
        1 / choice_probabilities([0], [total])[None] <= (most + added) * size, total <= most * size, size >= 1
    )
    return "On average, exploring costs at most B + 1 customers for each count under the threshold that it raises."


@check(
    "lemma-B.1",
    Grade.PROPERTY,
    {"exploring ends two epochs early": Bug(GeneralUCB.under_explored, "] < threshold", "] < threshold - 2")},
    Role.REPAIR,
)
def counts_raised_by_exploration(run: Run) -> str:
    """Runs of 120 customers on up to 5 products, repaired or not, with the constant 2 so that exploring ends."""

    def test(case: tuple[Problem, bool]) -> None:
        p, repaired = case
        instance, n = Instance(p.attractions, p.revenues, p.constraint), len(p.revenues)
        policy = GeneralUCB(p.revenues, p.constraint, constant=2, explore_all=repaired)
        for _ in steps(policy, instance, 120, 0):
            threshold = 2 * math.log(math.sqrt(n) * (policy.estimates.epochs + 1) + 1)
            short: Any = policy.estimates.epochs_offered < threshold
            offered = short[list(policy.select())]
            require(
                offered.all() or not (offered.any() or (repaired and short.any())), f"a wrong offer on {p}"
            )

    uneven = Problem([F(1), F(1, 10)], Cardinality(1), [F(1, 10)] * 2, [])  # only one is worth offering
    return (
        for_all(run, st.tuples(problems(), st.booleans()), test, 40, [(uneven, True)])
        + " An exploratory epoch offered only products under the threshold."
    )

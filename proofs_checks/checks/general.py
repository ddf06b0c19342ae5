"""Algorithm 3 as printed: Lemmas B.1, B.2 and B.4, and the witnesses against Theorem 4.

The trap is K = 1, r = (1, 9/10) and v = (1, 100). The second product is far better, but its bound
stays at 1, so it is never in the optimistic assortment and step 6 never asks for it.
"""

import math
from fractions import Fraction as F
from typing import Any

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
from proofs_checks.checking import Bug, Found, Grade, Role, Run, check, require
from proofs_checks.checks.confidence import NO_MAX
from proofs_checks.checks.revenue import prove_optimism
from proofs_checks.evidence.algebra import Expr, prove
from proofs_checks.evidence.concentration import bad_bounds, prove_exponent
from proofs_checks.evidence.intervals import Ball, ball, spelt, witness
from proofs_checks.evidence.properties import Problem, for_all, problems

TRAP = Instance([F(1), F(100)], [F(1), F(9, 10)], Cardinality(1))
LEAST_OFFERED = {"step 8 offers the least-offered product": {"factory": GeneralUCB}}


class FirstInLine(GeneralUCB):
    """Algorithm 3 with another legal step 8: the lowest-numbered products of Ŝ, as many as fit."""

    @property
    def under_explored(self) -> list[int]:
        return sorted(super().under_explored)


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
    prove_exponent({1: bad_bounds(general=True)[1]}, 11, general=False)
    first = ball(2).sqrt() + 1
    return policy, 1 - first**-11 - first**-10 / (10 * ball(2).sqrt())


@check("theorem-4", Grade.PROVED, LEAST_OFFERED, Role.WITNESS)
def linear_regret(run: Run, factory: type[GeneralUCB] = FirstInLine) -> Found:
    """K = 1, r = (1, 9/10), v = (1, 100) and every T, with step 8 offering the first product, as it may."""
    _, chance = trapped(factory)
    loss = chance * ball(F(solve(TRAP).revenue - TRAP.revenue([0])))
    horizon, constant = sp.symbols("T C", positive=True)
    log = sp.log(2 * horizon)
    printed = constant * (sp.sqrt(200 * horizon * log) + 2 * log**2 + 200 * log)
    text = (
        f"With probability at least {spelt(chance)}, the better product is never offered. "
        "So the regret per customer stays high, while the bound per customer tends to 0."
    )
    return witness(loss, "≤", int(sp.limit(printed / horizon, horizon, sp.oo)), text)


@check("theorem-4", Grade.PROVED, {"the repair is on": {"explore_all": True}}, Role.WITNESS)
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
    return Found(
        f"If the better product fails to sell in its {m} forced epochs, it is dropped for exp({m}a/96)/2 customers. "
        "That is unlikely, but the expected regret over the bound still grows exponentially in a. "
        "So the reference's rule for step 8 escapes the first witness, but admits no absolute constants either.",
        ("unbounded ratio", "a constant"),
    )


@check("lemma-B.2", Grade.PROVED, LEAST_OFFERED, Role.WITNESS)
def a_product_never_offered(run: Run, factory: type[GeneralUCB] = FirstInLine) -> Found:
    """The instance of Theorem 4's witness, at ℓ = 400, when the offered product is over the threshold."""
    policy, chance = trapped(factory)
    require(48 * (400 * ball(2).sqrt() + 1).log() < 399 and policy.bounds[1] < 100, "the hypothesis fails")
    return witness(
        chance,
        "≤",
        F(6, 2 * 400),
        "The other product keeps the bound 1, below its attraction 100, with too high a probability.",
    )


@check("lemma-B.4", Grade.PROVED, LEAST_OFFERED, Role.WITNESS)
def the_optimum_is_underrated(run: Run, factory: type[GeneralUCB] = FirstInLine) -> Found:
    """The instance of Theorem 4's witness, at ℓ = 400, when the offered product is over the threshold."""
    policy, chance = trapped(factory)
    require(chance > ball(F(6, 2 * 400)), "the lemma allows this much failure")
    best = solve(TRAP)
    optimistic = expected_revenue(best.assortment, [F(bound) for bound in policy.bounds], TRAP.revenues)
    return witness(
        optimistic, "≥", best.revenue, f"With probability at least {spelt(chance)}, S* keeps the bound 1."
    )


@check("lemma-B.4", Grade.PROVED, NO_MAX, Role.REPAIR)
def optimistic_once_all_are_explored(run: Run) -> str:
    """Every N, ℓ and v > 0, in an epoch where every product is over the threshold."""
    prove_optimism(lambda n, epoch: 6 / (n * epoch), general=True)
    return "A union over the N products would cost a factor N, but the slack in (45) pays for it."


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
    return witness(exploration_length(1, 1000), "<", factor * ball(1000).log(), text)


@check("lemma-B.1", Grade.PROVED, {"B in place of B + 1": {"added": 0}}, Role.REPAIR)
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
    {
        "exploring ends two epochs early": Bug(
            GeneralUCB.under_explored, "offered[i] < threshold", "offered[i] < threshold - 2"
        )
    },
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

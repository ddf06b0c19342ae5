"""From bounds to regret: Lemmas 4.3 and B.5, and equations (34), (39) and (40)."""

from collections.abc import Callable
from fractions import Fraction as F
from typing import Any

import sympy as sp

from mnl_ref import (
    UCB,
    Cardinality,
    GeneralUCB,
    Instance,
    Step,
    choice_probabilities,
    confidence_scale,
    expected_revenue,
    general_upper_bound,
    solve,
    upper_bound,
)
from proofs_checks.checking import Found, Grade, Role, Run, check, require
from proofs_checks.checks.confidence import NO_MAX, NO_WIDTH
from proofs_checks.checks.revenue import prove_lipschitz
from proofs_checks.evidence.algebra import Expr, identical, prove, prove_nonnegative, symbolic
from proofs_checks.evidence.concentration import bad_bounds, prove_exponent, prove_union
from proofs_checks.evidence.enumeration import expectation, paths
from proofs_checks.evidence.intervals import ball, witness

ONE_PRODUCT = {"one product, where the sum has one term": {"n_products": 1}}


def missing_sum(factory: type[UCB], n_products: int) -> Found:
    """With r = 1 and no constraint, every product is always offered. No sales give the least left side."""
    epoch, v = 10_000, ball("1e-6")
    policy = factory([1] * n_products)
    policy.estimates.epochs = policy.estimates.epochs_offered[:] = epoch - 1
    require(len(policy.select()) == n_products, "not every product is offered")
    least = 48 * (ball(n_products).sqrt() * (epoch - 1) + 1).log() / (epoch - 1)
    require(abs(policy.bounds[0] / least - 1) < 1e-12 and least < 1, "the bounds are not as computed")
    left = (1 + n_products * v) * (
        n_products * least / (1 + n_products * least) - n_products * v / (1 + n_products * v)
    )
    width = (ball(n_products).sqrt() * epoch + 1).log() / epoch
    right = (ball(72).sqrt() + ball(24).sqrt()) * (v * width).sqrt() + 144 * width
    return witness(
        left,
        "≤",
        right,
        "With the proof's constants, it fails on every path.",
        ("(1 + V)(R̃ − R)", "the width of one product"),
    )


def no_constants_help(bound: Callable[..., Any], terms: Callable[[Expr], Expr]) -> Found:
    """Along ℓ = N and v = 1/N², the left side tends to 1 and the right side to 0."""
    n, c1, c2 = sp.symbols("N C1 C2", positive=True)
    scale = symbolic(confidence_scale, n, n)
    least = symbolic(bound, sp.Integer(0), n, scale)
    left = (1 + 1 / n) * (expected_revenue([0], [n * least], [1]) - expected_revenue([0], [1 / n], [1]))
    right = terms(n) * (c1 * sp.sqrt(scale / n**3) + c2 * scale / n)
    limits = sp.limit(left, n, sp.oo), sp.limit(right, n, sp.oo)
    require(limits == (1, 0), f"the two sides tend to {limits}")
    return Found(
        "On every path the left side tends to 1, while the right side tends to 0 for any constants.",
        ("1", "0"),
    )


def prove_summed(allowed: Any, *, general: bool, c1: float) -> str:
    """All N bounds are in their windows, and then Lemma A.4 applies."""
    prove_exponent(bad_bounds(general=general, c1=c1), 4, general=general)
    prove_union(4, lambda n, finished: 3 * n * finished, lambda n, finished: allowed(n, finished + 1))
    prove_lipschitz(1, 1)
    return "With the stated probability every bound is in its window, and Lemma A.4 adds up the windows."


@check("lemma-4.3", Grade.EXACT, ONE_PRODUCT, Role.WITNESS)
def four_products(run: Run, n_products: int = 4) -> Found:
    """N = 4, r = 1, v = 1e-6, no constraint, and ℓ = 10,000."""
    return missing_sum(UCB, n_products)


@check("lemma-4.3", Grade.PROVED, {"the sum is restored": {"terms": lambda n: n}}, Role.WITNESS)
def any_constants(run: Run, terms: Callable[[Expr], Expr] = lambda n: 1) -> Found:
    """r = 1, v = 1/N² and no constraint, after N epochs, as N grows."""
    return no_constants_help(upper_bound, terms)


@check("lemma-4.3", Grade.PROVED, NO_WIDTH, Role.REPAIR)
def with_the_sum(run: Run) -> str:
    """Every N, ℓ and v ≤ 1, with C₁ = 13.38 and C₂ = 144."""
    return prove_summed(lambda n, epoch: 13 / epoch, general=False, c1=13.38)


@check("lemma-B.5", Grade.EXACT, ONE_PRODUCT, Role.WITNESS)
def four_explored_products(run: Run, n_products: int = 4) -> Found:
    """N = 4, r = 1, v = 1e-6, no constraint, and ℓ = 10,000, with step 8 offering all of Ŝ."""
    return missing_sum(GeneralUCB, n_products)


@check("lemma-B.5", Grade.PROVED, {"the sum is restored": {"terms": lambda n: n}}, Role.WITNESS)
def any_constants_once_explored(run: Run, terms: Callable[[Expr], Expr] = lambda n: 1) -> Found:
    """r = 1, v = 1/N² and no constraint, after N epochs, as N grows."""
    return no_constants_help(general_upper_bound, terms)


@check("lemma-B.5", Grade.PROVED, NO_MAX, Role.REPAIR)
def with_the_sum_once_explored(run: Run) -> str:
    """Every N, ℓ and v > 0, with C₁ = 16 and C₂ = 144."""
    return prove_summed(lambda n, epoch: 13 / (n * epoch), general=True, c1=16)


SMALL = [
    Instance([F(1, 10), F(1)], [F(1), F(2, 5)]),
    Instance([F(1, 2), F(1), F(1, 3)], [F(1), F(99, 100), F(49, 50)], Cardinality(2)),
    Instance([F(1), F(1)], [F(1), F(1)]),
]
WITH_THE_LAST = {"the unfinished epoch is counted": {"unfinished": True}}


def over_epochs(instance: Instance, horizon: int, term: Callable[[Any, Any], Any], *, unfinished: bool) -> F:
    """E Σ term(V(S), regret of S) over Algorithm 1's finished epochs, and if asked, the unfinished one."""
    best = solve(instance).revenue

    def total(steps: list[Step]) -> Any:
        ends = [
            s.offered for t, s in enumerate(steps, 1) if s.chosen is None or (unfinished and t == horizon)
        ]
        return sum(term(sum(instance.attractions[i] for i in s), best - instance.revenue(s)) for s in ends)

    return expectation(UCB(instance.revenues, instance.constraint), instance, horizon, total)


def regret(instance: Instance, horizon: int) -> F:
    """Equation (6) for Algorithm 1, exactly."""
    best, policy = solve(instance).revenue, UCB(instance.revenues, instance.constraint)
    return expectation(
        policy, instance, horizon, lambda steps: sum(best - instance.revenue(s.offered) for s in steps)
    )


@check("eq-34", Grade.EXACT, {"only finished epochs are counted": {"unfinished": False}}, Role.WITNESS)
def the_last_epoch_overshoots(run: Run, unfinished: bool = True) -> Found:
    """Algorithm 1 with r = (1, 2/5), v = (1/10, 1) and T = 1."""
    printed = over_epochs(SMALL[0], 1, lambda total, loss: (1 + total) * loss, unfinished=unfinished)
    return witness(
        regret(SMALL[0], 1),
        "=",
        printed,
        "The sum charges the last epoch in full, though T cuts it short.",
        ("the regret (6)", "the sum over all L epochs"),
    )


@check("eq-34", Grade.ARGUED, {"an epoch weighs V, not 1 + V": {"base": 0}}, Role.REPAIR)
def each_customer_pays_once(run: Run, base: int = 1) -> str:
    """Every policy and every T."""
    total = sp.Symbol("V", positive=True)
    identical(choice_probabilities([0], [total])[None] * (base + total), 1)
    return (
        "A customer ends an epoch with probability 1/(1 + V), so adds its own regret to the sum on average."
    )


@check("eq-34", Grade.EXACT, WITH_THE_LAST, Role.REPAIR)
def equality_on_every_path(run: Run, unfinished: bool = False) -> str:
    """Three instances and T up to 4, over every path of Algorithm 1."""
    for instance in SMALL:
        for horizon in range(1, run.size(5, 7)):
            sums = [
                over_epochs(instance, horizon, lambda total, loss: (1 + total) * loss, unfinished=x)
                for x in (unfinished, True)
            ]
            require(regret(instance, horizon) == sums[0] <= sums[1], f"false at T = {horizon} on {instance}")
    return "The sum over finished epochs equals the regret, and the printed sum is never smaller."


@check("eq-40", Grade.EXACT, {"only finished epochs are counted": {"unfinished": False}}, Role.WITNESS)
def the_last_epoch_counts_too_much(run: Run, unfinished: bool = True) -> Found:
    """Algorithm 1 with N = 2, r = v = (1, 1) and T = 3."""
    left = over_epochs(SMALL[2], 3, lambda total, loss: total, unfinished=unfinished)
    return witness(left, "≤", 3, "The paper's L includes the epoch that T cuts short.", ("Σ vᵢ E Tᵢ", "T"))


@check("eq-40", Grade.ARGUED, {"the bound is 0.99 T": {"share": sp.Rational(99, 100)}}, Role.REPAIR)
def each_customer_adds_under_one(run: Run, share: Expr = 1) -> str:
    """Every policy and every T."""
    total = sp.Symbol("V", positive=True)
    prove(choice_probabilities([0], [total])[None] * total <= share)
    return "A customer ends an epoch with probability 1/(1 + V), so adds V/(1 + V) < 1 to Σ vᵢ Tᵢ on average."


@check("eq-40", Grade.EXACT, {"the bound is T/2": {"share": F(1, 2)}}, Role.REPAIR)
def the_policys_own_counts(run: Run, share: F = F(1)) -> str:
    """Three instances and T up to 4, with Tᵢ read from Algorithm 1 at the end of every path."""
    for instance in SMALL:
        for horizon in range(1, run.size(5, 7)):
            ends = paths(UCB(instance.revenues, instance.constraint), instance, horizon)
            left = sum(
                p * (final.estimates.epochs_offered.astype(object) @ instance.attractions)
                for p, _, final in ends
            )
            require(left <= share * horizon, f"Σ vᵢ E Tᵢ = {left} at T = {horizon}")
    return "No violation."


@check("eq-39", Grade.EXACT, {"Tᵢ = 1": {"count": 1}}, Role.WITNESS)
def the_sum_of_inverse_roots(run: Run, count: int = 2) -> Found:
    """Tᵢ = 2."""
    left = sum(ball(k).rsqrt() for k in range(1, count + 1))
    return witness(left, "≤", ball(count).sqrt(), "The first sum needs a factor 2.", ("Σ 1/√k", "√Tᵢ"))


@check("eq-39", Grade.EXACT, {"1 is added to the logarithm": {"added": 1}}, Role.WITNESS)
def the_harmonic_sum(run: Run, added: int = 0) -> Found:
    """Tᵢ = 2."""
    return witness(
        1 + F(1, 2), "≤", ball(2).log() + added, "The second sum needs 1 added.", ("Σ 1/k", "log Tᵢ")
    )


@check(
    "eq-39",
    Grade.PROVED,
    {"1.99 √T": {"factor": sp.Rational(199, 100)}, "0.99 + log T": {"added": sp.Rational(99, 100)}},
    Role.REPAIR,
)
def both_sums_by_induction(run: Run, factor: Expr = 2, added: Expr = 1) -> str:
    """Every Tᵢ ≥ 1."""
    k, x = sp.symbols("k x", positive=True)
    require(factor >= 1 and added >= 1, "false at T = 1")
    prove(1 / sp.sqrt(k + 1) <= factor * (sp.sqrt(k + 1) - sp.sqrt(k)), k >= 1)
    prove_nonnegative(sp.log(1 + x) - x / (1 + x), x)  # at x = 1/k: 1/(k + 1) ≤ log(k + 1) − log k
    return "Both hold at 1, and each new term is at most the rise of its bound."

"""From bounds to regret: the witnesses against Lemmas 4.3 and B.5, and equations (34), (39) and (40)."""

from collections.abc import Callable
from fractions import Fraction as F
from typing import Any

from mnl_ref import (
    UCB,
    Cardinality,
    GeneralUCB,
    Instance,
    Step,
    expected_revenue,
    solve,
)
from proofs_checks.checking import CheckRun, Found, Grade, Role, check, refutation, require
from proofs_checks.evidence.enumeration import expectation, paths, regret
from proofs_checks.evidence.intervals import agrees, ball, log_term, witness

ONE_PRODUCT = {"one product, where the sum has one term": {"n_products": 1}}


def missing_sum(factory: type[UCB], n_products: int) -> Found:
    """With r = 1 and no constraint, every product is always offered. No sales give the least left side."""
    epoch = 10_000
    v = ball("1e-6")
    policy = factory([1] * n_products)
    policy.estimates.epochs = policy.estimates.epochs_offered[:] = epoch - 1
    require(len(policy.select()) == n_products, "not every product is offered")
    least = 48 * log_term(n_products, epoch - 1) / (epoch - 1)
    require(agrees(policy.bounds[0], least) and least < 1, "the bounds are not as computed")
    left = (1 + n_products * v) * (
        n_products * least / (1 + n_products * least) - n_products * v / (1 + n_products * v)
    )
    width = log_term(n_products, epoch) / epoch
    right = (ball(72).sqrt() + ball(24).sqrt()) * (v * width).sqrt() + 144 * width
    return witness(
        left,
        "≤",
        right,
        ("the least left side", "the right side"),
        "Every product is always offered. "
        "With the proof's C₁ = √72 + √24 and C₂ = 144, the promise fails on every path.",
    )


def no_constants_help(terms: int) -> Found:
    """Along ℓ = N and v = 1/N², the left side tends to 1 and the right side to 0. This is the point N = 1e30."""
    n = ball(10**30)
    constant = ball(10**20)
    width = log_term(n, n) / n
    least = 48 * width  # both (10) and (45), for a product that has never sold
    left = (1 + 1 / n) * (expected_revenue([0], [n * least], [1]) - expected_revenue([0], [1 / n], [1]))
    right = terms * constant * ((width / n**2).sqrt() + width)
    text = "As N grows, the left side tends to 1 on every path, and the right side to 0 for any constants."
    return witness(left, "≤", right, ("the least left side", "the right side"), text)


@refutation("lemma-4.3", ONE_PRODUCT)
def four_products(run: CheckRun, n_products: int = 4) -> Found:
    """N = 4, every rᵢ = 1 and vᵢ = 1e-6, no constraint, and ℓ = 10,000."""
    return missing_sum(UCB, n_products)


@refutation("lemma-4.3", {"the sum is restored": {"terms": 10**30}})
def any_constants(run: CheckRun, terms: int = 1) -> Found:
    """Every rᵢ = 1 and vᵢ = 1/N², no constraint, and ℓ = N. We evaluate N = 1e30, with C₁ = C₂ = 1e20."""
    return no_constants_help(terms)


@refutation("lemma-B.5", ONE_PRODUCT)
def four_explored_products(run: CheckRun, n_products: int = 4) -> Found:
    """N = 4, every rᵢ = 1 and vᵢ = 1e-6, no constraint, and ℓ = 10,000. Step 8 offers all that it may."""
    return missing_sum(GeneralUCB, n_products)


@refutation("lemma-B.5", {"the sum is restored": {"terms": 10**30}})
def any_constants_once_explored(run: CheckRun, terms: int = 1) -> Found:
    """Every rᵢ = 1 and vᵢ = 1/N², no constraint, and ℓ = N. We evaluate N = 1e30, with C₁ = C₂ = 1e20."""
    return no_constants_help(terms)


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

    return expectation(instance, horizon, total)


@refutation("eq-34", {"only finished epochs are counted": {"unfinished": False}})
def the_last_epoch_overshoots(run: CheckRun, unfinished: bool = True) -> Found:
    """Algorithm 1 with N = 2, r = (1, 2/5), v = (1/10, 1), no constraint and T = 1."""
    printed = over_epochs(SMALL[0], 1, lambda total, loss: (1 + total) * loss, unfinished=unfinished)
    return witness(
        regret(SMALL[0], 1),
        "=",
        printed,
        ("the regret (6)", "the sum over all L epochs"),
        "The sum charges the last epoch in full, though T cuts it short.",
    )


@check("eq-34", Grade.EXACT, WITH_THE_LAST, Role.REPAIR)
def equality_on_every_path(run: CheckRun, unfinished: bool = False) -> str:
    """Three instances and T up to 4, over every path of Algorithm 1."""
    for instance in SMALL:
        for horizon in range(1, run.size(5, 7)):
            sums = [
                over_epochs(instance, horizon, lambda total, loss: (1 + total) * loss, unfinished=x)
                for x in (unfinished, True)
            ]
            require(regret(instance, horizon) == sums[0] <= sums[1], f"false at T = {horizon}", instance)
    return "The sum over finished epochs equals the regret, and the printed sum is never smaller."


@refutation("eq-40", {"only finished epochs are counted": {"unfinished": False}})
def the_last_epoch_counts_too_much(run: CheckRun, unfinished: bool = True) -> Found:
    """Algorithm 1 with N = 2, r = v = (1, 1), no constraint and T = 3."""
    left = over_epochs(SMALL[2], 3, lambda total, loss: total, unfinished=unfinished)
    return witness(left, "≤", 3, ("Σ vᵢ E Tᵢ", "T"), "Each Tᵢ includes the epoch that T cuts short.")


@check("eq-40", Grade.EXACT, {"the bound is T/2": {"share": F(1, 2)}}, Role.REPAIR)
def the_policys_own_counts(run: CheckRun, share: F = F(1)) -> str:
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


@refutation("eq-39", {"Tᵢ = 1": {"count": 1}})
def the_sum_of_inverse_roots(run: CheckRun, count: int = 2) -> Found:
    """Tᵢ = 2."""
    left = sum(ball(k).rsqrt() for k in range(1, count + 1))
    return witness(left, "≤", ball(count).sqrt(), ("Σ 1/√k", "√Tᵢ"), "The first sum needs a factor 2.")


@refutation("eq-39", {"1 is added to the logarithm": {"added": 1}})
def the_harmonic_sum(run: CheckRun, added: int = 0) -> Found:
    """Tᵢ = 2."""
    return witness(
        1 + F(1, 2), "≤", ball(2).log() + added, ("Σ 1/k", "log Tᵢ"), "The second sum needs 1 added."
    )


@check(
    "eq-39",
    Grade.EXACT,
    {"1.9 √T": {"factor": "1.9"}, "0.99 + log T": {"added": "0.99"}},
    Role.REPAIR,
)
def both_sums(run: CheckRun, factor: str = "2", added: str = "1") -> str:
    """Every Tᵢ up to 2,000 (deep: 200,000), in interval arithmetic."""
    inverse_roots = inverses = ball(0)
    for count in map(ball, range(1, run.size(2000, 200_000) + 1)):
        inverse_roots += count.rsqrt()
        inverses += 1 / count
        require(inverse_roots <= ball(factor) * count.sqrt(), f"the first sum is too large at {count}")
        require(inverses <= ball(added) + count.log(), f"the second sum is too large at {count}")
    return "No violation."

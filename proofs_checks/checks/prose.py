"""Witnesses against claims that the paper makes only in its prose. The claim about the mean is in bias.py."""

from dataclasses import replace
from fractions import Fraction as F
from itertools import combinations

from mnl_ref import (
    UCB,
    Cardinality,
    GeneralUCB,
    Instance,
    Linear,
    best_assortment,
    choice_probabilities,
    gap,
    separated_instance,
    solve,
)
from mnl_ref.inputs import Assortment
from proofs_checks import bugs
from proofs_checks.checking import CheckRun, Found, Grade, Role, check, refutation, require
from proofs_checks.checks import confidence, general, optimism, revenue
from proofs_checks.evidence.intervals import Ball, ball, log_term, witness
from proofs_checks.evidence.properties import Problem
from proofs_checks.study.car_data import LEVELS

# x₁ = x₂ and x₁ + x₃ = 1, which allows only {1, 2} and {3}; and the family of all their subsets.
PAIR_OR_THIRD = Linear([[1, -1, 0], [-1, 1, 0], [1, 0, 1], [-1, 0, -1]], [0, 0, 1, -1])
CLOSED = {"the subsets are feasible too": {"constraint": Linear([[1, 0, 1], [0, 1, 1]], [1, 1])}}
REVENUES = [F(1), F(0), F(9, 10)]
FOR_EVER = (
    "By Corollary D.1, summed over the epochs, the first offer is kept for ever with probability over 0.98."
)

# Where what is true in a claim's place is a result of the paper, that result's own check is the evidence.
closed_families = replace(revenue.equal_maxima_in_rationals, claim="prose-unimodular", role=Role.REPAIR)
small_attractions = replace(optimism.optimistic_revenue, claim="prose-no-prior-knowledge", role=Role.REPAIR)
large_counts = replace(confidence.bad_bounds_at_any_count, claim="prose-convergence", role=Role.REPAIR)
never_explored = replace(general.a_product_never_offered, claim="prose-compulsory-exploration")
all_explored = replace(optimism.optimistic_once_all_are_explored, claim="prose-compulsory-exploration")
bounded_length = replace(general.customers_for_each_count, claim="prose-exploration-length")
below_the_threshold = replace(general.counts_raised_by_exploration, claim="prose-initial-exploration")


def lasting_offer(instance: Instance) -> Assortment:
    """The first offer of Algorithm 1, which must be a single product of attraction 1.

    It stays the offer while that product's bound is at least 1, which is certain up to epoch 268. After that,
    Corollary D.1 leaves a chance of 6/(Nℓ²) in epoch ℓ, and these chances add up to less than 0.02.
    """
    offer = best_assortment([F(1)] * instance.n_products, instance.revenues, instance.constraint).assortment
    require([instance.attractions[i] for i in offer] == [1], "the first offer is another")
    require(48 * log_term(instance.n_products, 268) > 268, "the bound can fall below 1 sooner")
    return offer


def lasting_loss(instance: Instance) -> Found:
    """Regret is linear if the offer that lasts is not optimal."""
    loss = F(98, 100) * (solve(instance).revenue - instance.revenue(lasting_offer(instance)))
    return witness(
        loss, "≤", 0, ("the least regret per customer", "its limit if regret is sublinear"), FOR_EVER
    )


@refutation("prose-unimodular", CLOSED)
def linear_regret_under_equalities(run: CheckRun, constraint: Linear = PAIR_OR_THIRD) -> Found:
    """The constraints x₁ = x₂ and x₁ + x₃ = 1, which allow only {1, 2} and {3}, with r = (1, 0, 0.9) and
    v = (1, 0.01, 1). The best offer is {1, 2}, and Algorithm 1 begins with {3}.
    """
    return lasting_loss(Instance([F(1), F(1, 100), F(1)], REVENUES, constraint))


@refutation("prose-unimodular", CLOSED)
def the_two_maxima(run: CheckRun, constraint: Linear = PAIR_OR_THIRD) -> Found:
    """The same instance in its first epoch, where every bound is 1. Here (11) picks {1, 2}, and (12) picks {3}."""
    p = Problem(REVENUES, constraint, [], [F(1)] * 3)
    earnings = p.earnings(p.bounds)
    in_the_box = max(revenue.best_in_the_box(p, offer) for offer in earnings)
    return witness(in_the_box, "=", max(earnings.values()), ("the maximum of (11)", "that of (12)"))


@refutation("prose-no-prior-knowledge", {"v₂ = 1": {"v": 1}})
def an_attraction_above_1(run: CheckRun, v: int = 100) -> Found:
    """Algorithm 1 with N = 2, K = 1, r = (1, 9/10) and v = (1, 100). It begins with the first product."""
    return lasting_loss(replace(general.TRAP, attractions=[F(1), F(v)]))


@refutation("prose-convergence", {"v₂ = 1": {"v": F(1)}})
def a_bound_that_stays_at_1(run: CheckRun, v: F = F(1, 2)) -> Found:
    """Algorithm 1 with N = 2, K = 1, r = (1, 9/10) and v = (1, 1/2). It begins with the first product."""
    instance = replace(general.TRAP, attractions=[F(1), v])
    require(lasting_offer(instance) == (0,), "the second product is offered")
    return witness(F(UCB(instance.revenues).bounds[1]), "=", v, ("the second bound", "v₂"), FOR_EVER)


@refutation("prose-exploration-length", {"v = 1 in both": {"v": 1}})
def two_lengths(run: CheckRun, v: int = 100) -> Found:
    """Algorithm 3 on a single product. It explores for the same number of epochs whatever sells."""
    epochs = sum(general.explores_without_sales(GeneralUCB([1]), 300))
    short, long = (epochs / choice_probabilities([0], [F(attraction)])[None] for attraction in (1, v))
    return witness(long, "=", short, ("the mean customers in exploration at v = 100", "those at v = 1"))


@refutation("prose-initial-exploration", {"there is one product": {"n_products": 1}})
def exploring_again(run: CheckRun, n_products: int = 2) -> Found:
    """Algorithm 3 with N = 2, K = 1 and r = (1, 9/10), over 900 epochs with no sale."""
    explores = general.explores_without_sales(
        GeneralUCB(general.TRAP.revenues[:n_products], Cardinality(1)), 900
    )
    last = max(epoch for epoch, exploring in enumerate(explores, 1) if exploring)
    return witness(
        last,
        "<",
        explores.index(False) + 1,
        ("the last epoch that explores", "the first epoch that does not explore"),
    )


@refutation("prose-gap", {"the gap is ε/8.25": {"divisor": F(33, 4)}})
def the_gap_of_18(run: CheckRun, divisor: F = F(1)) -> Found:
    """Instance (18) with ε = 1/4."""
    return witness(gap(separated_instance(F(1, 4))), "=", F(1, 4) / divisor, ("the gap Δ", "ε"))


@check("prose-gap", Grade.EXACT, bugs.LARGEST_GAP, Role.REPAIR)
def the_gap_in_closed_form(run: CheckRun) -> str:
    """Every assortment of instance (18), for the paper's four values of ε."""
    for e in (F(1, 20), F(1, 10), F(3, 20), F(1, 4)):
        require(gap(separated_instance(e)) == e / ((2 + 4 * e) * (2 + 3 * e)), "the gap is another", e)
    return "The gap is as repaired."


def indicators() -> int:
    """One for each value of each attribute of the cars. The class is their rating, and no attribute."""
    return sum(len(values) for attribute, values in LEVELS.items() if attribute != "class")


@refutation("prose-indicators", {"an intercept is counted": {"intercept": 1}})
def counting_table_1(run: CheckRun, intercept: int = 0) -> Found:
    """The values of the six attributes in Table 1."""
    return witness(indicators() + intercept, "=", 22, ("their number", "the printed length of mᵢ"))


@check("prose-indicators", Grade.EXACT, {"there is no intercept": {"intercept": 0}}, Role.REPAIR)
def with_an_intercept(run: CheckRun, intercept: int = 1) -> str:
    """The values of the six attributes in Table 1, and a constant."""
    require(indicators() + intercept == 22, "they do not make 22")
    return "They make 22."


def objective(theta: int) -> Ball:
    """Section 7.3's objective for one car with one attribute: log p(θ) − |θ|."""
    return -(1 + ball(-theta).exp()).log() - abs(theta)


@refutation("prose-convex", {"the sign is reversed": {"sign": -1}})
def above_the_chord(run: CheckRun, sign: int = 1) -> Found:
    """One car with one attribute, so that the objective is log p(θ) − |θ|."""
    chord = sign * (objective(-1) + objective(1)) / 2
    return witness(sign * objective(0), "≤", chord, ("its value at 0", "the mean of its values at −1 and 1"))


@check("prose-convex", Grade.EXACT, {"it is convex": {"sign": -1}}, Role.REPAIR)
def above_every_chord(run: CheckRun, sign: int = 1) -> str:
    """The same objective, at the middle of every chord between two even numbers from −10 to 10."""
    for a, b in combinations(range(-10, 11, 2), 2):
        excess = 2 * objective((a + b) // 2) - objective(a) - objective(b)
        require(sign * excess > 0, "it is not above the chord", (a, b))
    return "It lies above each chord."

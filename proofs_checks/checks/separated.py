"""Section 6.1 and Appendix C: Lemmas 6.1 and 6.2, and Corollary C.1."""

import math
from fractions import Fraction as F
from typing import Any

import sympy as sp

from mnl_ref import Estimates, Instance, Unconstrained, best_assortment, gap, separated_instance
from proofs_checks.checking import Bug, Found, Grade, Role, Run, check, require
from proofs_checks.evidence.algebra import Expr, prove
from proofs_checks.evidence.concentration import C2
from proofs_checks.evidence.properties import Problem, for_all, problems

C1 = F(13385, 1000)  # just above √72 + √24
C = max(C1**2, F(C2))


def tau(instance: Instance, horizon: int) -> float:
    """Equation (17)."""
    return float(4 * instance.n_products * C / gap(instance) ** 2) * math.log(instance.n_products * horizon)


def prove_small_loss(share_of_tau: Expr, share_of_gap: Expr) -> None:
    """Once each offered product has share_of_tau · τ epochs, the right side of (58) is under share_of_gap · Δ."""
    n, size, total, roots, delta, root_width, horizon = sp.symbols(
        "N size V roots Delta root_width T", positive=True
    )
    prove(size * (horizon - 1) + 1 <= size**2 * horizon, size >= 1, horizon >= 1)  # √N (T − 1) + 1 ≤ N T
    loss = (sp.Rational(C1) * roots * root_width + C2 * size * root_width**2) / (1 + total)
    explored = root_width**2 * 4 * n * sp.Rational(C) * share_of_tau <= delta**2
    prove(loss < share_of_gap * delta, explored, roots**2 <= size * total, size <= n, delta <= 1)


@check("lemma-6.1", Grade.PROVED, {"(58) is under Δ/3": {"share": sp.Rational(1, 3)}})
def the_loss_is_under_the_gap(run: Run, share: Expr = sp.Rational(3, 4)) -> str:
    """Every N, T and instance, given Lemmas 4.2 and A.4 and the Cauchy-Schwarz inequality."""
    prove_small_loss(1, share)
    return "The right side of (58) is under 3Δ/4, and only an optimal assortment loses less than Δ."


@check(
    "lemma-6.1",
    Grade.PROPERTY,
    {
        "τ is 1,000 times smaller": {"share": F(1, 1000)},
        "Δ is the largest loss": Bug(gap, "max(worse)", "min(worse)"),
    },
)
def explored_offers_are_optimal(run: Run, share: F = F(1)) -> str:
    """Up to 4 products and every kind of constraint, with each bound at either end of its window at Tᵢ = τ."""

    def test(p: Problem) -> None:
        earnings = set(p.earnings(p.attractions).values())
        if len(earnings) == 1:
            return
        delta = F(gap(Instance(p.attractions, p.revenues, p.constraint)))
        require(delta == max(earnings) - sorted(earnings)[-2], f"Δ is not the gap of (16) on {p}")
        width = delta**2 / (4 * len(p.revenues) * C * share)
        windows = [C1 * F(math.sqrt(v * width)) + C2 * width for v in p.attractions]
        for raised in Unconstrained().assortments(len(windows)):
            bounds = [
                v + window * (i in raised)
                for i, (v, window) in enumerate(zip(p.attractions, windows, strict=True))
            ]
            offer = best_assortment(bounds, p.revenues, p.constraint).assortment
            require(p.revenue(offer, p.attractions) == max(earnings), f"{offer} is offered on {p}")

    return for_all(run, problems(most=4), test, 150)


@check("lemma-6.1", Grade.EXACT, {"T = 1e12": {"horizon": 10**12}}, Role.REMARK)
def vacuous_in_section_7(run: Run, horizon: int = 10**6) -> Found:
    """The paper's own instance (18) at T = 1e6, with the constants of Lemma 4.1's proof."""
    hardest, easiest = (tau(separated_instance(epsilon), horizon) for epsilon in (F(1, 20), F(1, 4)))
    require(easiest > horizon, "the lemma applies within the horizon")
    return Found(
        f"τ is {hardest:.2e} epochs at ε = 0.05 and {easiest:.2e} at ε = 0.25, so it never applies in Section 7."
    )


def most_short_epochs(n_products: int, threshold: float, *, including_current: bool) -> int:
    """The most epochs, over all sequences of offers, that hold a product whose count is under the threshold."""
    offers = [offer for offer in Unconstrained().assortments(n_products) if offer]
    known: dict[tuple[int, ...], int] = {}

    def most(counts: tuple[int, ...]) -> int:
        if counts not in known:
            known[counts] = 0
            for offer in offers:
                estimates = Estimates(n_products)
                estimates.epochs_offered[:] = counts
                estimates.record(offer, {})
                after = tuple(min(count, math.ceil(threshold)) for count in estimates.epochs_offered.tolist())
                if after != counts:
                    short = any((after if including_current else counts)[i] < threshold for i in offer)
                    known[counts] = max(known[counts], short + most(after))
        return known[counts]

    return most((0,) * n_products)


@check("lemma-6.2", Grade.ARGUED, {"Lemma 6.1 holds from τ/8": {"share": sp.Rational(1, 8)}})
def half_of_tau_is_enough(run: Run, share: Expr = sp.Rational(1, 2)) -> str:
    """Every N, T and instance. τ need not be a whole number, so this proves Lemma 6.1 from τ/2."""
    prove_small_loss(share, 1)
    threshold = sp.Symbol("tau", positive=True)
    prove(share * threshold + 1 <= threshold, threshold >= 2)
    return "A good epoch with a worse offer holds a product with under τ/2 epochs. Each product allows ⌈τ/2⌉ ≤ τ such."


@check("lemma-6.2", Grade.EXACT, {"N τ − 1 epochs": {"less": 1}})
def counting_every_sequence(run: Run, less: int = 0) -> str:
    """Every sequence of offers, for N up to 3 and whole thresholds up to 4."""
    for n_products in (1, 2, 3):
        for threshold in range(1, run.size(5, 9)):
            most = most_short_epochs(n_products, threshold, including_current=False)
            require(
                most <= n_products * threshold - less, f"{most} epochs with N = {n_products}, τ = {threshold}"
            )
    return "At most N times the threshold, which some sequence attains."


@check("corollary-C.1", Grade.ARGUED, {"Tᵢ is counted before the epoch": {"first": 0}})
def counts_below_a_threshold(run: Run, first: int = 1) -> str:
    """Every N, T and policy."""
    threshold, last = sp.symbols("threshold last", nonnegative=True)
    prove(last - first + 1 <= threshold, last < threshold)
    return (
        "A product's counts run 1, 2, …, so fewer than log NT of them are under log NT. There are N products."
    )


@check("corollary-C.1", Grade.EXACT, {"Tᵢ is counted before the epoch": {"including_current": False}})
def every_sequence_of_offers(run: Run, including_current: Any = True) -> str:
    """Every sequence of offers, for N up to 3 and T from 1 to 100."""
    for n_products in (1, 2, 3):
        for horizon in (1, 2, 3, 10, 100):
            threshold = math.log(n_products * horizon)
            most = most_short_epochs(n_products, threshold, including_current=including_current)
            require(most <= n_products * threshold, f"{most} epochs with N = {n_products}, T = {horizon}")
    return "No violation."

"""Section 6.1 and Appendix C: Lemmas 6.1 and 6.2, and Corollary C.1."""

import math
from fractions import Fraction as F
from typing import Any

from mnl_ref import Estimates, Instance, Unconstrained, best_assortment, gap, separated_instance
from proofs_checks import bugs
from proofs_checks.checking import CheckRun, Found, Grade, check, remark, require
from proofs_checks.evidence.concentration import C2
from proofs_checks.evidence.intervals import Ball, ball, ceiling, spelt
from proofs_checks.evidence.properties import Problem, for_all, problems

C1 = F(13385, 1000)  # just above √72 + √24
C = max(C1**2, F(C2))


def tau(instance: Instance, horizon: int) -> Ball:
    """Equation (17)."""
    return ball(4 * instance.n_products * C / gap(instance) ** 2) * ball(instance.n_products * horizon).log()


@check("lemma-6.1", Grade.PROPERTY, {"τ is 1,000 times smaller": {"share": F(1, 1000)}} | bugs.LARGEST_GAP)
def explored_offers_are_optimal(run: CheckRun, share: F = F(1)) -> str:
    """Up to 4 products and every kind of constraint, with each bound at either end of its window at Tᵢ = τ."""

    def test(p: Problem) -> None:
        earnings = set(p.earnings(p.attractions).values())
        if len(earnings) == 1:
            return
        delta = F(gap(Instance(p.attractions, p.revenues, p.constraint)))
        require(delta == max(earnings) - sorted(earnings)[-2], "Δ is not the gap of (16)", p)
        width = delta**2 / (4 * len(p.revenues) * C * share)
        windows = [C1 * F(math.sqrt(v * width)) + C2 * width for v in p.attractions]
        for raised in Unconstrained().assortments(len(windows)):
            bounds = [
                v + window * (i in raised)
                for i, (v, window) in enumerate(zip(p.attractions, windows, strict=True))
            ]
            offer = best_assortment(bounds, p.revenues, p.constraint).assortment
            require(p.revenue(offer, p.attractions) == max(earnings), "the offer is not optimal", p)

    return for_all(run, problems(most=4), test, 150)


@remark("lemma-6.1", {"T = 1e12": {"horizon": 10**12}})
def vacuous_in_section_7(run: CheckRun, horizon: int = 10**6) -> Found:
    """The paper's own instance (18) at T = 1e6, with the constants of Lemma 4.1's proof."""
    hardest, easiest = (tau(separated_instance(epsilon), horizon) for epsilon in (F(1, 20), F(1, 4)))
    require(easiest > horizon, "the lemma applies within the horizon")
    return Found(
        f"τ is {spelt(hardest)} epochs at ε = 0.05 and {spelt(easiest)} at ε = 0.25, so it never applies in Section 7."
    )


def most_short_epochs(n_products: int, threshold: int, *, including_current: bool) -> int:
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
                after = tuple(min(count, threshold) for count in estimates.epochs_offered.tolist())
                if after != counts:
                    short = any((after if including_current else counts)[i] < threshold for i in offer)
                    known[counts] = max(known[counts], short + most(after))
        return known[counts]

    return most((0,) * n_products)


@check("lemma-6.2", Grade.EXACT, {"N τ − 1 epochs": {"less": 1}})
def counting_every_sequence(run: CheckRun, less: int = 0) -> str:
    """Every sequence of offers, for N up to 3 and whole thresholds up to 4."""
    for n_products in (1, 2, 3):
        for threshold in range(1, run.size(5, 9)):
            most = most_short_epochs(n_products, threshold, including_current=False)
            require(
                most <= n_products * threshold - less, f"{most} epochs with N = {n_products}, τ = {threshold}"
            )
    return "At most N times the threshold, which some sequence attains."


@check("corollary-C.1", Grade.EXACT, {"Tᵢ is counted before the epoch": {"including_current": False}})
def every_sequence_of_offers(run: CheckRun, including_current: Any = True) -> str:
    """Every sequence of offers, for N up to 3 and T from 1 to 100."""
    for n_products in (1, 2, 3):
        for horizon in (1, 2, 3, 10, 100):
            threshold = ball(n_products * horizon).log()
            most = most_short_epochs(n_products, ceiling(threshold), including_current=including_current)
            require(most <= n_products * threshold, f"{most} epochs with N = {n_products}, T = {horizon}")
    return "No violation."

"""The shape of the revenue function: Lemmas A.3, A.4 and A.5, and equations (12) and (41)."""

from fractions import Fraction as F
from itertools import product as combinations_of
from operator import le
from typing import Any

import numpy as np

from mnl_ref import (
    Cardinality,
    Unconstrained,
    best_assortment,
    confidence_scale,
    expected_revenue,
    upper_bound,
)
from proofs_checks import bugs
from proofs_checks.checking import CheckRun, Found, Grade, Role, check, edge_case, refutation, require
from proofs_checks.evidence.intervals import agrees, ball, log_term, witness
from proofs_checks.evidence.properties import Problem, for_all, problems


@edge_case("lemma-A.3", {"the second weight is 1/1000": {"weight": F(1, 1000)}})
def a_zero_weight(run: CheckRun, weight: F = F(0)) -> Found:
    """r = (1, 0), w = (1, 0), bounds (1, 1), and no constraint."""
    problem = Problem([F(1), F(0)], Unconstrained(), [F(1), weight], [F(1), F(1)])
    offer = max(problem.optima(problem.attractions), key=len)
    text = "Offering both products is optimal for w, but the worthless one takes customers once its weight rises."
    return witness(
        problem.revenue(offer, problem.bounds),
        "≥",
        problem.revenue(offer, problem.attractions),
        ("R(S, u)", "R(S, w)"),
        text,
    )


@check("lemma-A.3", Grade.PROPERTY, {"every feasible set is monotone": {"any_set": True}} | bugs.ONE_STEP)
def monotone_in_rationals(run: CheckRun, any_set: bool = False) -> str:
    """Up to 5 products, rational numbers with ties and zeros, and every kind of constraint."""

    def test(p: Problem) -> None:
        low, high = (
            best_assortment(weights, p.revenues, p.constraint) for weights in (p.attractions, p.bounds)
        )
        require(high.revenue >= low.revenue, "the optimal revenue falls", p)
        optima = p.optima(p.attractions)
        require(low.assortment in optima, "the reference's answer is not optimal", p)
        for offer in p.earnings(p.attractions) if any_set else optima:
            if all(p.attractions[i] > 0 for i in offer):
                require(
                    p.revenue(offer, p.bounds) >= p.revenue(offer, p.attractions),
                    "an offer earns less with higher weights",
                    p,
                )

    return for_all(run, problems(zeros=True), test)


@check(
    "lemma-A.4",
    Grade.PROPERTY,
    {"the bound is 1% smaller": {"factor": F(99, 100)}} | bugs.DOUBLE_REVENUE,
    Role.REPAIR,
)
def lipschitz_in_rationals(run: CheckRun, factor: F = F(1)) -> str:
    """Up to 5 products, rational numbers with ties and zeros, and every feasible set."""

    def test(p: Problem) -> None:
        for offer, revenue in p.earnings(p.attractions).items():
            growth = sum(p.bounds[i] - p.attractions[i] for i in offer)
            allowed = factor * growth / (1 + sum(p.attractions[i] for i in offer))
            require(p.revenue(offer, p.bounds) - revenue <= allowed, "an offer gains too much", p)

    tight = Problem([F(1)], Unconstrained(), [F(0)], [F(1, 1000)])
    return for_all(run, problems(zeros=True), test, known=[tight])


def best_in_the_box(p: Problem, offer: tuple[int, ...]) -> Any:
    """The inner maximum of (11). A ratio of linear functions is largest at a corner."""
    corners = combinations_of(
        *((F(0), bound) if i in offer else (bound,) for i, bound in enumerate(p.bounds))
    )
    return max(p.revenue(offer, corner) for corner in corners)


@edge_case("eq-12", {"the second revenue is 1/2": {"second": F(1, 2)}})
def a_maximiser_of_11_alone(run: CheckRun, second: F = F(1, 10)) -> Found:
    """The first epoch, where both bounds are 1, with r = (1, 1/10) and no constraint."""
    p = Problem([F(1), second], Unconstrained(), [F(1)] * 2, [F(1)] * 2)
    values = {offer: best_in_the_box(p, offer) for offer in p.earnings(p.bounds)}
    require(values[0, 1] == max(values.values()), "offering both does not maximise (11)")
    text = "Offering both products maximises (11), which may set the second weight to 0, but not (12)."
    return witness(
        p.revenue((0, 1), p.bounds),
        "=",
        best_assortment(p.bounds, p.revenues).revenue,
        ("R̃ of that maximiser", "the maximum of (12)"),
        text,
    )


@check("eq-12", Grade.PROPERTY, bugs.ONE_STEP)
def equal_maxima_in_rationals(run: CheckRun) -> str:
    """Up to 4 products and every kind of constraint, with (11) solved over the corners of its box."""

    def test(p: Problem) -> None:
        values = {offer: best_in_the_box(p, offer) for offer in p.earnings(p.bounds)}
        best = best_assortment(p.bounds, p.revenues, p.constraint)
        require(best.revenue == values[best.assortment] == max(values.values()), "the maxima differ", p)

    return for_all(run, problems(zeros=True, most=4), test, 200)


@edge_case("eq-41", {"the second revenue is 3/5": {"second": F(3, 5)}})
def a_tie(run: CheckRun, second: F = F(1, 2)) -> Found:
    """r = (1, 1/2) and v = (1, 1)."""
    best = best_assortment([F(1), F(1)], [F(1), second])
    require(1 not in best.assortment, "the second product is in the optimal assortment")
    return witness(
        second,
        "<",
        best.revenue,
        ("the price of a product outside S*", "R(S*, v)"),
        "The first product alone is optimal, and the second, left out, pays exactly R*.",
    )


@check("eq-41", Grade.PROPERTY, {"attractions may be 0": {"zeros": True}} | bugs.PAID_FOR_LEAVING)
def threshold_in_rationals(run: CheckRun, zeros: bool = False) -> str:
    """Up to 5 products, and every optimal assortment."""

    def test(p: Problem) -> None:
        best = best_assortment(p.attractions, p.revenues).revenue
        above, level = (
            {i for i, pay in enumerate(p.revenues) if pay > best or (tie and pay == best)}
            for tie in (False, True)
        )
        require(all(above <= set(offer) <= level for offer in p.optima(p.attractions)), "it is false", p)

    return for_all(run, problems(free=True, zeros=zeros), test)


@check("lemma-4.2", Grade.PROPERTY, {"attractions may be 0": {"zeros": True}} | bugs.ONE_STEP)
def the_chain_given_optimistic_bounds(run: CheckRun, zeros: bool = False) -> str:
    """Up to 5 products, every kind of constraint, and every optimal S*."""

    def test(p: Problem) -> None:
        offered = best_assortment(p.bounds, p.revenues, p.constraint).revenue
        for best in p.optima(p.attractions):
            require(offered >= p.revenue(best, p.bounds) >= p.revenue(best, p.attractions), "it is false", p)

    return for_all(run, problems(zeros=zeros), test)


@check("lemma-A.5", Grade.PROPERTY, {"a limit of one product": {"constraint": Cardinality(1)}})
def inclusion_given_optimistic_bounds(run: CheckRun, constraint: Cardinality | None = None) -> str:
    """Up to 5 products, and every assortment that is optimal for the bounds."""

    def test(free: Problem) -> None:
        p = Problem(free.revenues, constraint or free.constraint, free.attractions, free.bounds)
        largest = {product for offer in p.optima(p.attractions) for product in offer}
        require(all(set(offer) <= largest for offer in p.optima(p.bounds)), "it is false", p)

    return for_all(run, problems(free=True), test)


@check("lemma-A.3", Grade.EXACT, bugs.ONE_STEP)
def raising_one_price_level(run: CheckRun) -> str:
    """The best offer S*, with the attractions of its dearest products, or of its cheapest, raised by a factor. Ties go
    to the smallest offer, so S* has no product of attraction 0, for which the lemma can fail.
    """
    _, v, r = run.shop.best_offer()
    offer = range(len(v))
    factors = [F(k, 2) for k in range(2, 10)]
    floor = expected_revenue(offer, v, r)
    dearest, cheapest = (
        [expected_revenue(offer, np.where(r == price, factor * v, v), r) for factor in factors]
        for price in (max(r), min(r))
    )
    run.table = {
        "Factor on the attractions": factors,
        "Observed, dearest raised": dearest,
        "Observed, cheapest raised": cheapest,
        "The paper: at least": [floor] * len(factors),
    }
    require(min(dearest + cheapest) >= floor, "the best offer earns less with higher attractions")
    return "The revenue never falls below where it began."


@check("lemma-A.4", Grade.EXACT, {"the bound is a quarter of that": {"share": F(1, 4)}}, Role.REPAIR)
def raising_every_attraction(run: CheckRun, share: F = F(1)) -> Found:
    """The best offer, with all its attractions raised by one factor. This tries the lemma as repaired. What is
    refuted is a misprinted index in its statement, and no catalogue has a part in that.
    """
    _, v, r = run.shop.best_offer()
    offer = range(len(v))
    unit = max(1, *r)
    factors = [F(k, 20) for k in range(20, 28)]
    gains = [(expected_revenue(offer, f * v, r) - expected_revenue(offer, v, r)) / unit for f in factors]
    allowed = [share * sum(f * v - v) / (1 + sum(v)) for f in factors]
    run.table = {
        "Factor on the attractions": factors,
        "Observed gain": gains,
        "The paper: at most": allowed,
    }
    require(all(map(le, gains, allowed)), "the offer gains more than the lemma allows")
    outside = f"A revenue above 1 is outside the lemma's hypotheses. We divided all by the largest, {float(unit):g}."
    return Found("The gain stays under the bound.", caveat=outside if unit > 1 else None)


@refutation("lemma-A.4", {"both sides have the bound of epoch ℓ": {"lag": 0}})
def the_bounds_of_two_epochs(run: CheckRun, lag: int = 1) -> Found:
    """Algorithm 1 with N = r = v = 1 and ℓ = 268, when nothing has sold so far."""
    before, now = (48 * log_term(1, epoch) / epoch for epoch in (268 - lag, 268))
    require(agrees(upper_bound(0, 268, confidence_scale(1, 268)), now) and now > 1, "the hypothesis fails")
    left = before / (1 + before) - ball("0.5")
    text = "Without sales the bound falls from one epoch to the next, and is still just above v."
    return witness(left, "≤", (now - 1) / 2, ("R̃(S) − R(S, v)", "(u − v)/(1 + v)"), text)

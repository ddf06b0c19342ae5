"""The shape of the revenue function: Lemmas A.3, A.4 and A.5, and equations (12) and (41)."""

from fractions import Fraction as F
from itertools import product as combinations_of
from typing import Any

from mnl_ref import Cardinality, Unconstrained, best_assortment, expected_revenue
from proofs_checks import bugs
from proofs_checks.checking import CheckRun, Found, Grade, check, edge_case, false_step, require
from proofs_checks.evidence.intervals import witness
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


@false_step("lemma-A.3", {"equal revenues": {"second": F(1)}})
def raising_one_weight_at_a_time(run: CheckRun, second: F = F(2, 5)) -> Found:
    """r = (1, 2/5), with the weights raised from (1/2, 1/2) to (1, 1/2) and then to (1, 1)."""
    middle, last = (expected_revenue([0, 1], [F(1), weight], [F(1), second]) for weight in (F(1, 2), F(1)))
    text = "The revenue of a fixed set is not monotone: the second raise lowers it, though not below where it began."
    return witness(last, "≥", middle, ("the revenue after the second raise", "the revenue before it"), text)


@check("lemma-A.4", Grade.PROPERTY, {"the bound is 1% smaller": {"factor": F(99, 100)}} | bugs.DOUBLE_REVENUE)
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

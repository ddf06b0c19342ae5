"""The judge on short histories whose right offers follow from a line of arithmetic."""

import math

import pytest

import mnl_ref as m
from mnl_ref.oracle.paper.history import Played, Setting
from mnl_ref.oracle.paper.judge import divergence_in
from mnl_ref.oracle.paper.variants import Variant
from mnl_ref.simulation import Step


def judged(revenues, steps, algorithm="ucb", limit=2, tolerance=1e-9):
    setting = Setting(revenues, m.Cardinality(limit), 10, 0)
    return divergence_in(Variant(algorithm, tolerance), Played(setting, [Step(*step) for step in steps]))


@pytest.mark.parametrize(("offer", "passes"), [((0,), True), ((0, 1), True), ((1,), False), ((), False)])
def test_every_tie_passes_and_nothing_else(offer, passes):
    """With bounds of 1, both {0} and {0, 1} earn 1/2."""
    assert (judged((1, 0.5), [(offer, None)]) is None) == passes


def test_the_tolerance_is_a_share_of_the_best_revenue():
    """{0} earns 1/2, and {0, 1} earns 0.501."""
    assert judged((1, 0.503), [((0,), None)], tolerance=0.002) is None
    assert judged((1, 0.503), [((0,), None)], tolerance=0.0019).gap == pytest.approx(1 - 0.5 / 0.501)


def test_a_later_offer_is_held_to_the_bounds_of_equation_10():
    found = judged((1, 0.6), [((0, 1), 1), ((0, 1), None), ((0, 1), None)])
    scale = 48 * math.log(math.sqrt(2) + 1)
    assert (found.customer, found.epoch, found.kind, found.optimal) == (3, 2, "not-optimal", (0,))
    assert found.bounds == pytest.approx((scale, 1 + math.sqrt(scale) + scale))


def test_an_offer_must_fit_and_must_stay_until_a_customer_buys_nothing():
    assert judged((1, 1), [((0, 1), None)], limit=1).kind == "infeasible"
    found = judged((1, 1), [((0,), 0), ((1,), None)], limit=1)
    assert (found.kind, found.customer, found.offered_before) == ("changed-within-epoch", 2, (0,))


def test_algorithm_3_may_explore_with_any_product_but_not_with_none():
    assert judged((1, 0.1), [((1,), None)], "general-ucb") is None
    found = judged((1, 0.1), [((), None)], "general-ucb")
    assert (found.kind, found.may_explore) == ("exploration", True)

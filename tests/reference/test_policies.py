import math
import pickle
from functools import partial

import numpy as np
import pytest
from scipy import optimize, stats

import mnl_ref as m

INSTANCE = m.Instance([0.3, 0.9, 0.5, 0.7], [1, 0.9, 0.8, 0.6], m.Cardinality(2))


def feed(policy, choices):
    for choice in choices:
        policy.observe(choice)
    return policy


@pytest.mark.parametrize("constant", [48, 5])
def test_bounds_by_hand(constant):
    choices = [0, 0, 0, 1, None, 0, 0, None, 0]  # the last purchase is in an unfinished epoch
    policy = feed(m.UCB([1, 0.6, 0.1], m.Cardinality(2), constant=constant), choices)
    c = constant * math.log(math.sqrt(3) * 2 + 1)
    assert policy.estimates.epochs == 2
    assert policy.estimates.epochs_offered.tolist() == [2, 1, 0]
    assert policy.estimates.means.tolist() == [2.5, 1, 0]
    assert policy.epoch_purchases == {0: 1}
    assert policy.bounds == pytest.approx([2.5 + math.sqrt(2.5 * c / 2) + c / 2, 1 + math.sqrt(c) + c, 1])


def test_general_bounds_by_hand():
    policy = feed(m.GeneralUCB([1, 1], constant=7), [0] * 6 + [1, None, None])
    c = 7 * math.log(math.sqrt(2) * 2 + 1) / 2
    assert policy.bounds == pytest.approx([3 + 3 * math.sqrt(c) + c, 0.5 + math.sqrt(0.5 * c) + c])


def test_algorithm_3_explores_until_the_threshold_of_the_epoch_about_to_start():
    policy = m.GeneralUCB([1.0])
    last = max(epoch for epoch in range(1, 1000) if epoch - 1 < 48 * math.log(epoch + 1))
    assert feed(policy, [None] * (last - 1)).under_explored == [0]
    assert feed(policy, [None]).under_explored == []


def test_only_the_repair_returns_to_a_product_that_the_optimistic_set_lacks():
    instance = m.Instance([1, 1], [1, 0.01], m.Cardinality(1))
    offered = {}
    for repair in (False, True):
        policy = m.GeneralUCB(instance.revenues, instance.constraint, explore_all=repair)
        m.simulate(policy, instance, 6000, 0)
        offered[repair] = policy.estimates.epochs_offered[1] - m.confidence_scale(2, policy.estimates.epochs)
    assert offered[False] < -30
    assert abs(offered[True]) < 1.1
    assert not m.GeneralUCB([1]).explore_all


def test_the_repair_passes_over_products_that_cannot_be_offered():
    policy = m.GeneralUCB([1, 1], m.Partition([[1]], [0]), explore_all=True)
    assert feed(policy, [None] * 400).select() == (0,)


@pytest.mark.parametrize("name", m.POLICIES)
def test_pickled_mid_epoch_resumes(name):
    policy = m.POLICIES[name](INSTANCE.revenues, INSTANCE.constraint, 900, 3)
    m.simulate(policy, INSTANCE, 150, 1)
    policy.observe(policy.select()[0])
    copy = pickle.loads(pickle.dumps(policy))
    assert list(m.steps(copy, INSTANCE, 700, 2)) == list(m.steps(policy, INSTANCE, 700, 2))


def test_a_pickle_from_a_later_format_is_refused(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("mnl_ref.policies.base.PICKLE_VERSION", 2)
        stored = pickle.dumps(m.UCB([1]))
    with pytest.raises(m.InputError, match="format 2"):
        pickle.loads(stored)


@pytest.mark.parametrize("name", m.POLICIES)
@pytest.mark.parametrize("bad", ["absent", 9, -1, True, 0.0, "0"])
def test_a_choice_not_on_offer_changes_nothing(name, bad):
    policy = m.POLICIES[name](INSTANCE.revenues, INSTANCE.constraint, 900, 3)
    policy.observe(policy.select()[0])
    before = pickle.dumps(policy)
    with pytest.raises(m.InputError, match=r"not on offer|a choice other than None"):
        policy.observe(min({0, 1, 2, 3} - set(policy.select())) if bad == "absent" else bad)
    assert pickle.dumps(policy) == before


def test_explore_then_exploit_by_hand():
    policy = m.ExploreThenExploit([1, 1, 1], m.Cardinality(2), horizon=3)
    assert (policy.period, m.ExploreThenExploit([1], None, 3, period=1).period) == (22, 1)
    feed(policy, [0] * 2 + [1] * 10 + [None] * 10)
    assert policy.select() == (2,)
    feed(policy, [2] * 22)
    assert policy.estimated_attractions.tolist() == [0.2, 1, 22]
    assert feed(policy, [None] * 100).select() == (1, 2)
    assert policy.estimated_attractions.tolist() == [0.2, 1, 22]


def test_explore_then_exploit_blocks_respect_a_partition():
    policy = m.ExploreThenExploit([1] * 5, m.Partition([[0, 1], [2]], [1, 0]), horizon=1)
    assert (policy.blocks, policy.period) == ([(0,), (1, 3, 4)], 1)


@pytest.mark.parametrize("mean", [1e-3, 0.3, 1, 40])
@pytest.mark.parametrize("n", [1, 30, 10**6])
def test_kl_bounds_invert_the_divergence_between_geometric_laws(mean, n):
    def excess(log_v):  # the divergence of one no-purchase-or-not draw, times the draws in an epoch
        v = math.exp(log_v)
        return n * (1 + mean) * stats.entropy([1, mean], [1, v]) - 5

    upper = optimize.brentq(excess, math.log(mean), 50, xtol=1e-14)
    assert m.kl_bound(mean, n, 5) == pytest.approx(math.exp(upper), rel=1e-8)
    if excess(-600) > 0:
        lower = optimize.brentq(excess, -600, math.log(mean), xtol=1e-14)
        assert m.kl_bound(mean, n, 5, upper=False) == pytest.approx(math.exp(lower), rel=1e-8, abs=0)
    else:
        assert m.kl_bound(mean, n, 5, upper=False) < 1e-250


def test_kl_bounds_at_the_edges():
    assert m.kl_bound(0.0, 4, 3, upper=False) == 0
    assert m.kl_bound(0.7, 4, 0) == 0.7
    policy = feed(m.KLUCB([1, 0.01], m.Cardinality(1)), [None] * 20)
    assert policy.bounds == pytest.approx([800 ** (1 / 20) - 1, 1])
    assert feed(m.KLUCB([1]), [0] * 5 + [None]).bounds.tolist() == [1]
    assert feed(m.KLUCB([1, 1]), [None]).bounds == pytest.approx([1, 1])
    assert feed(m.KLUCB([1]), [None]).bounds.tolist() == [0]


def test_thompson_draws_as_specified():
    rng = np.random.default_rng(5)
    n, sold = np.ones(4), np.ones(4)
    policy = m.Thompson(INSTANCE.revenues, INSTANCE.constraint, seed=np.random.default_rng(5))
    for epoch in range(200):
        offer = m.best_assortment(
            1 / rng.beta(n, sold) - 1, INSTANCE.revenues, INSTANCE.constraint
        ).assortment
        assert policy.select() == offer
        feed(policy, [offer[-1]] * (epoch % 3) + [None])
        n[list(offer)] += 1
        sold[offer[-1]] += epoch % 3


@pytest.mark.parametrize("factory", [m.UCB, m.KLUCB, partial(m.UCB, constant=3)])
def test_attractions_above_one_draw_a_warning(factory):
    with pytest.warns(m.AssumptionWarning, match="largest is 1.5. The repaired Algorithm 3") as caught:
        m.simulate(factory([1, 1]), m.Instance([3, 1], [1, 1], no_purchase=2), 1, 0)
    assert str(caught[0].message).startswith("KL-UCB" if factory is m.KLUCB else "Algorithm 1")


def test_no_warning_where_the_assumption_holds_or_is_not_needed(recwarn):
    m.simulate(m.UCB([1]), m.Instance([2], [1], no_purchase=2), 1, 0)
    m.simulate(m.GeneralUCB([1]), m.Instance([2], [1]), 1, 0)
    m.simulate(m.Thompson([1], seed=0), m.Instance([2], [1]), 1, 0)
    assert not recwarn.list

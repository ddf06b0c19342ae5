import math
import tracemalloc
from fractions import Fraction as F
from types import SimpleNamespace

import pytest

import mnl_ref as m
from tests.reference.policies import Always


def test_regret_is_the_sum_over_the_trace():
    v, r = [0.6, 1.8, 1.0], [10, 9, 8]
    instance = m.Instance(v, r, m.Cardinality(2), no_purchase=2)
    run = m.simulate(m.UCB(r, instance.constraint), instance, 3000, 4, trace=True, checkpoints=[3000, 1, 10])
    best = (0.6 * 10 + 1.8 * 9) / 4.4
    losses = [best - sum(v[i] * r[i] for i in s) / (2 + sum(v[i] for i in s)) for s, _ in run.trace]
    assert len(losses) == 3000
    assert run.curve == pytest.approx([losses[0], sum(losses[:10]), sum(losses)])
    assert (run.regret, run.last_offer) == (run.curve[-1], run.trace[-1].offered)


def test_the_empty_offer_and_the_empty_run():
    instance = m.Instance([1], [3])
    assert m.simulate(Always([]), instance, 4, 0) == m.Run(6.0, (), (), None)
    assert m.simulate(Always([0]), instance, 0, 0, trace=True) == m.Run(0.0, (), (), [])
    assert m.simulate(Always([0]), instance, 4, 0).regret == 0


def test_the_no_purchase_weight_only_sets_the_scale():
    traces = [
        m.simulate(
            m.UCB([1, 1]), m.Instance([0.5 * v0, 0.25 * v0], [1, 1], no_purchase=v0), 200, 1, trace=True
        ).trace
        for v0 in (1, 8)
    ]
    assert traces[0] == traces[1]


def test_memory_does_not_grow_with_the_horizon():
    def peak(horizon):
        instance = m.separated_instance(0.1)
        tracemalloc.start()
        m.simulate(m.UCB(instance.revenues, instance.constraint), instance, horizon, 0)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    peak(6000)  # fills the interpreter's free lists
    assert peak(6000) < peak(600) + 20_000


def test_named_instances():
    assert m.separated_instance(F(1, 4)) == m.Instance(
        [F(1, 2)] * 2 + [F(1, 4)] * 6 + [F(1, 2)] * 2, [1] * 10, m.Cardinality(4)
    )
    assert m.hard_arms(4, 0.25, 100, 2) == pytest.approx([0.25, 0.25, 0.251, 0.25])
    assert m.hard_arms(2, 0.5, 1, 0, 0.5) == (1, 0.5)
    assert m.hard_instance(2, 3, F(1, 3), 9, 0, F(1, 6)) == m.Instance(
        [F(1, 2)] * 3 + [F(1, 3)] * 3, [1] * 6, m.Cardinality(3), 3
    )
    assert m.hard_unconstrained_instance(4, 7, True, F(1, 8)) == m.Instance(
        [F(5, 8)] + [F(1, 2)] * 3, [1, F(9, 26), F(1, 100), F(1, 100)]
    )
    assert m.hard_unconstrained_instance(2, 1, True).attractions[0] == pytest.approx(0.5 + 1 / math.sqrt(32))
    assert m.hard_unconstrained_instance(2, 8, True).attractions[0] == 0.5 + 1 / 16
    assert m.hard_unconstrained_instance(2, 1, False).attractions == (0.5, 0.5)


def test_the_reduction_pulls_the_arms_of_the_offer_for_exactly_t_steps():
    run = m.run_reduction(Always([2, 3]), [1.0, 0.25, 0.5], 2, 500, 0)
    assert (run.pulls, run.regret) == ((0, 500, 0), 375)
    assert m.run_reduction(Always([]), [0.5], 2, 500, 0).pulls == (0,)
    assert m.run_reduction(Always([0]), [0.5], 1, 0, 0) == m.Reduction(0, (0,), 0)


def test_a_call_of_the_reduction_ends_only_with_a_choice():
    class Counting(Always):
        choices = 0

        def observe(self, choice):
            self.choices += 1

    policy = Counting([0])  # one product of four places, so most steps pull nothing
    calls = m.run_reduction(policy, [0.5], 4, 200, 0).calls
    assert calls - policy.choices in (0, 1)  # time may run out in the last


def test_given_epsilon_a_hard_instance_needs_no_horizon():
    assert m.hard_arms(2, 0.5, 0, 1, 0.25) == (0.5, 0.75)
    assert m.hard_unconstrained_instance(2, 0, True, 0.25).attractions == (0.75, 0.5)


def test_the_reduction_counts_its_calls():
    class Counting(Always):
        calls = 0

        def select(self):
            self.calls += 1
            return self.offer

    policy = Counting([0])
    assert m.run_reduction(policy, [0.5], 1, 100, 0).calls == policy.calls


def test_a_choice_is_one_uniform_number_cut_at_the_running_totals():
    draws = [SimpleNamespace(random=lambda x=x: x) for x in (0, 0.24, 0.25, 0.49, 0.5, 0.99)]
    assert [m.sample_choice([2, 0, 1], [1, 0, 2], rng) for rng in draws] == [None, None, 0, 0, 2, 2]


def test_counts_are_whole_numbers():
    estimates = m.Estimates(1)
    assert estimates.epochs_offered.dtype.kind == estimates.purchases.dtype.kind == "i"

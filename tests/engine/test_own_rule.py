"""A user's rule may be random and may remember. It gives the same run compiled as in the plain loop."""

import pickle
from functools import partial

import numpy as np
import pytest

import mnl_ref as m
from docs.examples import mine
from mnl_ref.engine import PlainLoopWarning, run_many, with_rule
from tests.engine.instances import INSTANCES

pytestmark = pytest.mark.xdist_group("engine")
PAPER = m.separated_instance(0.1)


def both(policy, instance=PAPER, horizon=400):
    return (
        run_many(policy, instance, horizon, 2, 7, trace=True, jobs=1, compiled=wanted)
        for wanted in (True, False)
    )


def assert_same(policy, instance=PAPER, compiled=True):
    fast, plain = both(policy, instance)
    assert (fast.compiled, plain.compiled) == (compiled, False)
    assert (fast.spot_checked, plain.spot_checked) == (compiled, False)
    assert [fast.trace(0), fast.trace(1)] == [plain.trace(0), plain.trace(1)]
    assert fast.curves == pytest.approx(plain.curves, abs=1e-9)


def careless(seen):
    """It writes over all that it is given, and uses every field."""
    values = seen.means
    values += seen.revenues * seen.rng.random() + (seen.epochs % seen.horizon + seen.max_size) / (
        1 + seen.offered
    )
    seen.offered[:] = -1.0
    seen.revenues[:] = 0.0
    return values


def listing(seen, *, every):
    return [1 if (i + seen.epochs) % every else 0 for i in range(len(seen.means))]


RULES = {
    "correlated": mine.correlated,
    "lazy": mine.lazy,
    "careless": with_rule(careless),
    "listing": with_rule(partial(listing, every=3)),
}


@pytest.mark.parametrize("rule", RULES)
def test_it_gives_the_plain_loops_run(rule):
    for name in ("equal", "unequal", "free", "partition", "wide", "display", "lone"):
        assert_same(RULES[rule], INSTANCES[name])


def test_thompson_sampling_as_a_rule_is_the_built_in_policy():
    def draws(seen):
        sold = np.rint(seen.means * seen.offered)
        return np.array([1 / seen.rng.beta(1 + seen.offered[i], 1 + sold[i]) - 1 for i in range(len(sold))])

    for own, built_in in zip(both(with_rule(draws)), both("thompson"), strict=True):
        assert (own.compiled, own.trace(1)) == (built_in.compiled, built_in.trace(1))


def test_it_is_asked_once_for_each_epoch_and_told_what_the_seller_knows():
    asked = []

    def rule(seen):
        asked.append((seen.epochs, seen.means.tolist(), seen.offered.tolist(), seen.memory.tolist()))
        seen.memory[0, 1] += 1
        assert (seen.horizon, seen.max_size, seen.revenues.tolist()) == (9, 2, [1, 0.9, 0.8])
        return [1, 0, 1]

    policy = with_rule(rule, memory=2)([1, 0.9, 0.8], m.Partition([[0, 1]], [1]), 9, 0)
    for choice in (0, 0, None, 2):
        assert (policy.select(), policy.bounds.tolist()) == ((0, 2), [1, 0, 1])
        policy.observe(choice)
    assert asked == [
        (0, [0, 0, 0], [0, 0, 0], [[0, 0]] * 3),
        (1, [2, 0, 0], [1, 0, 1], [[0, 1], [0, 0], [0, 0]]),
    ]


def wrong_memory(seen):
    seen.memory[0, 0] = 2 ** -(seen.epochs % 2)  # numba gives 0 for 2 ** -1
    return seen.means + 1


def wrong_draws(seen):
    for _ in range(int(2 * 2 ** -(seen.epochs % 2))):
        seen.rng.random()
    return seen.means + 1


@pytest.mark.parametrize(
    "rule",
    [
        wrong_memory,
        wrong_draws,
        lambda seen: seen.means + (np.random.random() if seen.epochs == 10**9 else 1),  # noqa: NPY002
        lambda seen: np.random.random(10),  # noqa: NPY002  # numba has a generator of its own
        lambda seen: seen.rng.multivariate_normal(np.zeros(10), np.eye(10)) ** 2,
        lambda seen: seen.means + (1e12 if seen.epochs == 77 else 1),
    ],
)
def test_otherwise_it_takes_the_plain_loop_and_says_so(rule):
    with pytest.warns(PlainLoopWarning):
        assert_same(with_rule(rule, memory=1), compiled=False)


@pytest.mark.filterwarnings("ignore::mnl_ref.engine.PlainLoopWarning")
@pytest.mark.parametrize(
    "late",
    [
        "seen.means - 9",
        "seen.means * np.nan",
        "seen.means[1:]",
        "np.ones(11)",
        "seen.means + seen.memory[10**9, 0]",
    ],
)
def test_both_loops_refuse_a_rule_that_fails_and_name_the_epoch(late):
    rule = eval(f"lambda seen: {late} if seen.epochs == 1234 else seen.means + 1")
    for compiled in (True, False):
        with pytest.raises(m.InputError, match="1,234 epochs"):
            run_many(with_rule(rule, 1), PAPER, 9000, 1, 0, compiled=compiled)


@pytest.mark.parametrize(
    "arguments", [(3,), (m.UCB,), (lambda: 1,), (listing,), (careless, -1), (careless, 1.5)]
)
def test_what_is_no_rule_is_refused_at_once(arguments):
    with pytest.raises(m.InputError):
        with_rule(*arguments)


def test_a_rule_in_place_of_a_policy_gets_advice():
    with pytest.raises(m.InputError, match="with_rule"):
        run_many(careless, PAPER, 9, 1, 0)


def test_a_factory_may_name_its_first_argument_as_a_rule_does():
    def factory(seen, constraint, horizon, seed):
        return m.UCB(seen, constraint)

    ours, built_in = (
        run_many(policy, PAPER, 99, 1, 0, jobs=1, compiled=False) for policy in (factory, "ucb")
    )
    assert ours.mean.tolist() == built_in.mean.tolist()


@pytest.mark.parametrize("rule", ["correlated", "lazy"])
def test_it_resumes_from_a_pickle(rule):
    policy = RULES[rule](PAPER.revenues, PAPER.constraint, 99, 0)
    m.simulate(policy, PAPER, 50, 0)
    copy = pickle.loads(pickle.dumps(policy))
    assert list(m.steps(copy, PAPER, 50, 1)) == list(m.steps(policy, PAPER, 50, 1))

"""A user's bound gives the same run compiled as in the plain loop, or takes the plain loop and says why."""

import math
import pickle
import random
from functools import partial

import numba
import numpy as np
import pytest

import mnl_ref as m
from mnl_ref import oracle
from mnl_ref.engine import EpochPolicy, PlainLoopWarning, compare, run_many, with_bound
from tests.engine import bounds
from tests.engine.instances import INSTANCES, generated

pytestmark = pytest.mark.xdist_group("engine")
PAPER = m.separated_instance(0.1)
RNG = np.random.default_rng(3)
# The built-in Algorithm 1 sets most of these products aside, which is right only for the shape of (10).
LARGE = m.Instance(RNG.uniform(0, 0.05, 600), RNG.uniform(0.9, 1, 600), m.Cardinality(5))


def assert_same(bound, instance, compiled=True):
    fast, plain = (
        run_many(with_bound(bound), instance, 300, 1, 7, checkpoints=3, trace=True, jobs=1, compiled=wanted)
        for wanted in (True, False)
    )
    assert (fast.compiled, plain.compiled) == (compiled, False)
    assert fast.trace(0) == plain.trace(0)
    assert fast.curves == pytest.approx(plain.curves, abs=1e-9)
    assert fast.epochs_offered.tolist() == plain.epochs_offered.tolist()


@pytest.mark.parametrize("bound", bounds.SHAPES, ids=lambda bound: bound.__name__)
def test_any_shape_gives_the_plain_loops_run(bound):
    for instance in (PAPER, LARGE, INSTANCES["partition"], INSTANCES["display"]):
        assert_same(bound, instance)


def test_rounding_inside_the_optimisers_decides_no_tie():
    assert_same(bounds.rational, generated(25))  # with unrounded bounds, the two loops part at customer 198


@pytest.mark.slow
@pytest.mark.parametrize("bound", bounds.SHAPES, ids=lambda bound: bound.__name__)
def test_the_same_on_generated_instances(bound):
    for instance in (*INSTANCES.values(), *map(generated, range(200))):
        fast, plain = (
            run_many(with_bound(bound), instance, 500, 1, 7, trace=True, jobs=1, compiled=wanted)
            for wanted in (True, False)
        )
        assert fast.compiled
        assert fast.trace(0) == plain.trace(0)


def test_values_that_are_equal_on_paper_tie():
    policy = with_bound(bounds.rational)([1, 1], m.Cardinality(1))
    policy.estimates.epochs = 20
    policy.estimates.epochs_offered[:] = 10, 20
    policy.estimates.purchases[:] = 6, 15
    assert bounds.rational(6 / 10, 10, 20, 2) < bounds.rational(15 / 20, 20, 20, 2)  # both are 9/10
    assert policy.bounds[0] == policy.bounds[1] == pytest.approx(0.9, rel=1e-12)
    assert policy.select() == (0,)


def test_the_papers_bound_is_algorithm_1():
    own, built_in = (run_many(policy, PAPER, 50_000, 2, 1) for policy in (with_bound(bounds.paper), "ucb"))
    assert own.regrets == pytest.approx(built_in.regrets, rel=1e-12)
    assert (
        oracle.check(with_bound(bounds.paper), scenarios=["hidden-bounds"], budget="quick").verdict
        == "conforms"
    )
    halved = with_bound(partial(bounds.paper, constant=24))
    assert oracle.check(halved, scenarios=["hidden-bounds"], explain_timeout=0).verdict == "deviates"


WIDTH = 2.0
TABLE = np.array([3.0, 2.0, 1.0])


def width(offered, power=1):
    return WIDTH / offered**power


def with_a_helper(mean, offered, epochs, n):
    return mean + width(offered)


def by_keyword(mean, offered, epochs, n, *, c, d=1):
    return mean + c * d / offered


def made_with(helper):
    return lambda mean, offered, epochs, n: mean + helper(offered)


@pytest.mark.parametrize(
    "bound",
    [
        with_a_helper,
        partial(by_keyword, c=3),
        numba.njit(bounds.falling),
        made_with(width),
        made_with(numba.njit(width)),
        lambda mean, offered, epochs, n: bounds.paper(mean, offered, epochs, n, constant=2),
        lambda mean, offered, epochs, n=10, table=TABLE: mean + table[int(offered) % 3] / offered,
    ],
)
def test_helpers_options_and_numbas_own_functions_are_compiled(bound):
    assert_same(bound, PAPER)


def harmonic(k):
    return 1.0 if k <= 1 else 1 / k + harmonic(k - 1)


def even(k):
    return 1.0 if k <= 0 else odd(k - 1)


def odd(k):
    return 2.0 if k <= 0 else even(k - 1)


@pytest.mark.parametrize("helper", [harmonic, even])
def test_recursion_is_not_compiled_for_it_could_overflow_the_stack(helper):
    with pytest.warns(PlainLoopWarning):
        assert_same(made_with(helper), PAPER, compiled=False)


def wrong_between(mean, offered, epochs, n, first, last):
    """In Python 2 ** -1 is 1/2, and numba's whole numbers make it 0."""
    return mean + (2 ** -int(first <= epochs <= last) + 1) / offered


@pytest.mark.parametrize("share", [0, 0.01, 0.3, 0.5, 0.77, 0.97])
def test_a_difference_is_found_wherever_in_the_run_it_lies(share):
    epochs = (
        run_many(with_bound(partial(wrong_between, first=0, last=0)), PAPER, 6000, 1, 0).epochs_offered.sum()
        / 4
    )
    bound = partial(wrong_between, first=share * epochs, last=(share + 0.005) * epochs)
    with pytest.warns(PlainLoopWarning):
        assert not run_many(with_bound(bound), PAPER, 6000, 1, 0).compiled


def test_a_bound_is_compiled_once_for_all_instances_and_again_if_it_changes(monkeypatch):
    compilations = []
    cfunc = numba.cfunc
    monkeypatch.setattr(numba, "cfunc", lambda *signature: compilations.append(1) or cfunc(*signature))
    instances = [PAPER, INSTANCES["partition"], INSTANCES["unequal"]]
    for count, value in enumerate((2.25, 2.5), start=1):
        monkeypatch.setitem(globals(), "WIDTH", value)
        result = compare({"it": with_bound(with_a_helper)}, instances, 99, 40, 0, jobs=2)
        assert (len(compilations), [runs.compiled for runs in result.results.values()]) == (count, [True] * 3)


def test_a_global_has_the_value_that_it_has_now(monkeypatch):
    before = run_many(with_bound(with_a_helper), PAPER, 300, 1, 0).regrets
    monkeypatch.setitem(globals(), "WIDTH", 30.0)
    after = run_many(with_bound(with_a_helper), PAPER, 300, 1, 0)
    expected = run_many(with_bound(partial(by_keyword, c=30)), PAPER, 300, 1, 0, compiled=False).regrets
    assert after.compiled
    assert after.regrets == pytest.approx(expected)
    assert after.regrets != pytest.approx(before)
    in_workers = run_many(with_bound(with_a_helper), PAPER, 300, 2, 0, compiled=False, jobs=2)
    assert in_workers.regrets[:1] == pytest.approx(expected)


class Callable:
    def __call__(self, mean, offered, epochs, n):
        return mean + 1 / offered


@pytest.mark.parametrize(
    ("bound", "words"),
    [
        (
            lambda mean, offered, epochs, n: m.kl_bound(mean, offered, 2),
            "cannot compile.*kl_bound",
        ),
        (Callable(), "Callable is using the plain loop.*neither a plain function"),
        (lambda mean, offered, epochs, n: round(mean + 2 / offered, 2), "and Python has"),
        (lambda mean, offered, epochs, n: 1e18 if offered < 5 else mean, "above 1e9"),
        (
            lambda mean, offered, epochs, n: 1e18 if epochs == 50 else mean + 9 / offered,
            "failed or went above 1e9",
        ),
        # In Python this is 1/2, and numba's whole numbers make it 0.
        (
            lambda mean, offered, epochs, n: mean + 2 ** -int(min(offered, 9)),
            "has 0.0 for product 0, and Python has 0.5",
        ),
    ],
)
def test_otherwise_it_takes_the_plain_loop_and_says_why(bound, words):
    with pytest.warns(PlainLoopWarning, match=words):
        assert_same(bound, PAPER, compiled=False)


@pytest.mark.filterwarnings("ignore::mnl_ref.engine.PlainLoopWarning")
@pytest.mark.parametrize(
    ("bound", "words"),
    [
        (lambda mean, offered, epochs, n: math.inf, "gave inf for the mean .*, Tᵢ = 1, ℓ = 1 and N = 10"),
        (lambda mean, offered, epochs, n: 6.5 - offered if offered > 6 else 2.0, "gave -0.5 .* Tᵢ = 7"),
        (
            lambda mean, offered, epochs, n: min(1, abs(9 / (offered - 7))),
            "raised ZeroDivisionError .* Tᵢ = 7",
        ),
        (lambda mean, offered, epochs, n: mean + TABLE[int(offered)], "raised IndexError .* Tᵢ = 3"),
        (lambda mean, offered, epochs, n: 1 + max(0, math.log(mean)), "raised ValueError .* the mean 0,"),
        (lambda mean, offered, epochs, n: np.random.default_rng().random(), "gave two values"),
        (lambda mean, offered, epochs, n: 2.0 if epochs < 50 else random.random(), "gave two values"),
        (lambda mean, offered, epochs, n: min(1, math.sqrt(40 - epochs) + 1), "raised ValueError .* ℓ = 41"),
        (lambda mean, offered: 1, "must take"),
    ],
)
def test_both_loops_refuse_a_bound_that_fails(bound, words):
    for compiled in (True, False):
        with pytest.raises(m.InputError, match=words):
            run_many(with_bound(bound), PAPER, 300, 1, 0, jobs=1, compiled=compiled)


def test_a_bound_in_place_of_a_policy_gets_advice():
    with pytest.raises(m.InputError, match="use with_bound"):
        run_many(bounds.paper, PAPER, 9, 1, 0)
    with pytest.raises(m.InputError, match="before you pass it to with_bound"):
        run_many(partial(with_bound(bounds.paper), constant=2), PAPER, 9, 1, 0)


class Sampling(EpochPolicy):
    def choose(self):
        theta = self.rng.beta(1 + self.estimates.epochs_offered, 1 + self.estimates.purchases)
        return m.best_assortment(1 / theta - 1, self.revenues, self.constraint).assortment


def test_thompson_sampling_can_be_written_as_an_epoch_policy():
    with pytest.warns(PlainLoopWarning):
        own = run_many(Sampling, PAPER, 400, 2, 3, trace=True, jobs=1)
    built_in = run_many("thompson", PAPER, 400, 2, 3, trace=True)
    assert own.trace(1) == built_in.trace(1)
    assert own.epochs_offered.tolist() == built_in.epochs_offered.tolist()


@pytest.mark.parametrize("factory", [Sampling, with_bound(bounds.wavy)])
def test_own_policies_resume_from_a_pickle(factory):
    policy = factory(PAPER.revenues, PAPER.constraint, 99, 0)
    m.simulate(policy, PAPER, 50, 0)
    copy = pickle.loads(pickle.dumps(policy))
    assert list(m.steps(copy, PAPER, 50, 1)) == list(m.steps(policy, PAPER, 50, 1))

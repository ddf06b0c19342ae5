"""A user's bound gives the same run compiled as in the plain loop, or takes the plain loop and says why."""

import math
import pickle
from functools import cache, partial

import numba
import numpy as np
import pytest

import mnl_ref as m
from mnl_ref import oracle
from mnl_ref.engine import EpochPolicy, PlainLoopWarning, run_many, with_bound
from tests.engine import bounds
from tests.engine.test_engine import INSTANCES, generated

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


@pytest.fixture
def compiled_once(monkeypatch):
    """For tests that run one bound on many instances."""
    from mnl_ref.engine.compiling import own_bound

    monkeypatch.setattr(own_bound, "_machine_code", cache(own_bound._machine_code))


@pytest.mark.parametrize("bound", bounds.SHAPES, ids=lambda bound: bound.__name__)
def test_any_shape_gives_the_plain_loops_run(bound, compiled_once):
    for instance in (PAPER, LARGE, INSTANCES["partition"], INSTANCES["display"]):
        assert_same(bound, instance)


def test_rounding_inside_the_optimisers_decides_no_tie():
    assert_same(bounds.rational, generated(25))  # with unrounded bounds, the two loops part at customer 198


@pytest.mark.slow
@pytest.mark.parametrize("bound", bounds.SHAPES, ids=lambda bound: bound.__name__)
def test_the_same_on_generated_instances(bound, compiled_once):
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


def test_helpers_options_and_numbas_own_functions_are_compiled():
    for bound in (with_a_helper, partial(by_keyword, c=3), numba.njit(bounds.falling)):
        assert_same(bound, PAPER)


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


@cache
def cached(mean, offered, epochs, n):
    return mean + 1 / offered


def test_a_bound_that_cannot_be_sent_to_workers_runs_here():
    with pytest.warns(UserWarning, match="using one core"):
        here = run_many(with_bound(cached), PAPER, 99, 2, 0, compiled=False, jobs=2)
    assert here.regrets == pytest.approx(
        run_many(with_bound(Callable()), PAPER, 99, 2, 0, compiled=False, jobs=1).regrets
    )


class Callable:
    def __call__(self, mean, offered, epochs, n):
        return mean + 1 / offered


@pytest.mark.parametrize(
    ("bound", "words"),
    [
        (
            lambda mean, offered, epochs, n: m.kl_bound(mean, offered, 2),
            "cannot compile the bound: .*kl_bound",
        ),
        (Callable(), "Callable is using the plain loop.*neither a plain function"),
        (lambda mean, offered, epochs, n: round(mean + 2 / offered, 2), "and Python does not"),
        (lambda mean, offered, epochs, n: 1e18 if offered < 5 else mean, "with a bound above 1e9"),
        (
            lambda mean, offered, epochs, n: 1e18 if epochs == 50 else mean + 9 / offered,
            "failed or went above 1e9",
        ),
        (
            lambda mean, offered, epochs, n: min(1, math.sqrt((1 - mean) * (2 - mean)) + 1),
            "gives 1.0 for the mean 1.5",
        ),
        # In Python this is 1/2, and numba's whole numbers make it 0.
        (
            lambda mean, offered, epochs, n: mean + 2 ** -int(min(offered, 9)),
            "gives 0.0 for the mean 0, Tᵢ = 1",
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
        (lambda mean, offered: 1, "takes 2 positional arguments"),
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

import os
import signal
import statistics
import subprocess
import time
from functools import partial

import numpy as np
import psutil
import pytest

import mnl_ref as m
from mnl_ref import oracle
from mnl_ref.engine import PlainLoopWarning, run_many, run_seeds
from mnl_ref.engine.runs import MAX_CONSTANT, prepare
from mnl_ref.engine.workers import batch
from tests.commands import COMMAND, gone
from tests.engine.instances import INSTANCES, R, V, generated
from tests.oracle.correct import Plain

pytestmark = pytest.mark.xdist_group("engine")  # so that one worker compiles it
FACTORIES = {
    **m.POLICIES,
    "constant": partial(m.UCB, constant=2),
    "repaired": partial(m.GeneralUCB, constant=6, explore_all=True),
}


@pytest.mark.parametrize("name", INSTANCES)
@pytest.mark.parametrize("policy", FACTORIES)
def test_equals_the_plain_loop_step_by_step(policy, name):
    horizon = 500 if policy == "kl-ucb" and "wide" in name else 1500
    fast, plain = (
        run_many(
            FACTORIES[policy],
            INSTANCES[name],
            horizon,
            1,
            7,
            checkpoints=[1, 2, 99],
            trace=True,
            jobs=1,
            compiled=compiled,
        )
        for compiled in (True, False)
    )
    assert (fast.compiled, plain.compiled) == (True, False)
    assert fast.trace(0) == plain.trace(0)
    assert fast.curves == pytest.approx(plain.curves, abs=1e-9)
    assert (fast.epochs_offered == plain.epochs_offered).all()
    assert (fast.last_offers == plain.last_offers).all()


@pytest.mark.parametrize("name", ["equal", "unequal", "partition", "wide"])
@pytest.mark.parametrize("algorithm", ["ucb", "general-ucb"])
def test_the_oracle_accepts_its_traces(algorithm, name):
    instance = INSTANCES[name]
    runs = run_many(algorithm, instance, 20_000, 3, 1, trace=True)
    report = oracle.replay(runs.trace(2), instance.revenues, instance.constraint, algorithm)
    assert report.verdict == "conforms", str(report)


def agree_until_a_tie(factory, instance, horizon):
    """The plain loop's customers, up to an offer that earns the same to within rounding. Returns how many."""
    fast = run_many(factory, instance, horizon, 1, 7, trace=True, jobs=1)
    assert fast.compiled
    assert run_many(factory, instance, horizon, 1, 7, jobs=1).curves.tolist() == fast.curves.tolist()
    customers, seed = run_seeds(7, 0)
    policy = factory(instance.revenues, instance.constraint, horizon, seed)
    for served, (ours, theirs) in enumerate(
        zip(fast.trace(0), m.steps(policy, instance, horizon, customers), strict=True)
    ):
        if ours != theirs:
            assert ours.offered != theirs.offered
            assert isinstance(instance.constraint, m.Linear), (
                served
            )  # only sums of several bounds tie by accident
            before = factory(instance.revenues, instance.constraint, horizon, seed)
            for step in fast.trace(0)[:served]:
                before.observe(step.chosen)
            earned = [
                m.expected_revenue(step.offered, before.bounds, instance.revenues) for step in (ours, theirs)
            ]
            assert earned[0] == pytest.approx(earned[1], rel=1e-14)
            return served
    return horizon


@pytest.mark.filterwarnings("ignore::mnl_ref.AssumptionWarning")
@pytest.mark.parametrize("policy", FACTORIES)
@pytest.mark.parametrize(
    "first", [0, *(pytest.param(first, marks=pytest.mark.slow) for first in range(10, 60, 10))]
)
def test_equals_the_plain_loop_on_generated_instances(policy, first):
    served = [agree_until_a_tie(FACTORIES[policy], generated(seed), 600) for seed in range(first, first + 10)]
    assert served.count(600) >= 8


@pytest.mark.parametrize("cheapest", [1, 0.95, 0.2])
def test_ruling_products_out_changes_nothing(cheapest):
    # With a small constant the bounds fall soon, so that the run goes through the whole catalogue and back.
    rng = np.random.default_rng(1)
    instance = m.Instance(rng.uniform(0, 0.05, 3000), rng.uniform(cheapest, 1, 3000), m.Cardinality(20))
    assert agree_until_a_tie(partial(m.UCB, constant=0.3), instance, 4000) == 4000


def test_a_system_that_is_not_totally_unimodular_ends_as_in_the_plain_loop():
    odd_cycle = m.Instance([0.5] * 3, [1] * 3, m.Linear([[1, 1, 0], [0, 1, 1], [1, 0, 1]], [1, 1, 1]))
    for compiled in (True, False):
        with pytest.raises(m.InputError, match="not totally unimodular"):
            run_many(
                "ucb",
                odd_cycle,
                9000,
                1,
                0,
                compiled=compiled,
                jobs=1,
            )


@pytest.mark.parametrize(
    ("policy", "instance", "words"),
    [
        (
            "ucb",
            m.Instance(
                [0.5] * 4,
                [1] * 4,
                m.Linear([[1, 1, 0, 0], [0, 1, 1, 0], [1, 0, 1, 0], [1, 1, 1, 0]], [1] * 4),
            ),
            "not totally unimodular",
        ),
        (partial(m.UCB, constant=1e15), INSTANCES["unequal"], "constant above"),
        (partial(m.GeneralUCB, constant=1e20), INSTANCES["unequal"], "constant above"),
        ("ucb", m.Instance(V, R * 1e200, m.Cardinality(3)), "could overflow"),
    ],
)
def test_what_compiled_code_cannot_do_takes_the_plain_loop_and_says_so(policy, instance, words):
    with pytest.warns(PlainLoopWarning, match=words) as caught:
        asked = run_many(policy, instance, 1500, 2, 0, trace=True, jobs=1)
    plain = run_many(policy, instance, 1500, 2, 0, trace=True, jobs=1, compiled=False)
    assert (asked.compiled, caught[0].filename) == (False, __file__)
    assert [asked.trace(0), asked.trace(1)] == [plain.trace(0), plain.trace(1)]


@pytest.mark.parametrize("algorithm", [m.UCB, m.GeneralUCB])
@pytest.mark.parametrize("name", ["equal", "unequal", "wide"])
def test_the_largest_compiled_constant_gives_the_plain_loops_run(algorithm, name):
    assert agree_until_a_tie(partial(algorithm, constant=MAX_CONSTANT), INSTANCES[name], 400) == 400


@pytest.mark.filterwarnings("ignore::mnl_ref.engine.PlainLoopWarning")
def test_huge_revenues_give_the_right_regret_or_an_error():
    def runs(scale):
        return run_many(
            "ucb", m.Instance(V, R * scale, m.Cardinality(3)), 300, 3, 0, jobs=1, compiled=scale > 1
        )

    ordinary = runs(1).regrets.tolist()
    assert runs(2.0**900).mean[-1] == pytest.approx(statistics.mean(ordinary) * 2.0**900)
    assert runs(2.0**900).stderr[-1] == pytest.approx(statistics.stdev(ordinary) / 3**0.5 * 2.0**900)
    with pytest.raises(m.InputError, match="too large for a float"):
        runs(1e307)


def test_a_factory_for_another_number_of_products_is_refused():
    with pytest.raises(m.InputError, match="made for 2 products, but there are 10"):
        run_many(lambda *known: m.UCB([1, 1]), INSTANCES["equal"], 9, 1, 0)


def test_the_kl_bounds_are_the_references():
    import numba

    from mnl_ref.engine.kernels.indices import kl_bounds

    rng = np.random.default_rng(2)
    counts = np.floor(10 ** rng.uniform(0, 7, 4000))
    means = np.floor(counts * rng.choice([0, 1e-4, 0.05, 0.5, 1.2], 4000) * rng.random(4000)) / counts
    terms, bounds = np.array([means, 0 * means, 1 / counts]), np.zeros(4000)
    compiled = numba.njit(lambda terms, level, bounds: kl_bounds(terms, 4000, level, bounds))
    for level in (0.0, 0.7, 30.0):
        compiled(terms, level, bounds)
        expected = [min(1, m.kl_bound(mean, count, level)) for mean, count in zip(means, counts, strict=True)]
        assert bounds == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize(
    ("policy", "regret"),
    [
        ("ucb", 2986.951816300715),
        ("general-ucb", 3028.2624035395957),
        ("explore-then-exploit", 3681.604471828273),
        ("kl-ucb", 366.8403679654118),
        ("thompson", 94.51359872011831),
    ],
)
def test_a_seed_gives_what_it_gave_in_the_first_release(policy, regret):
    assert run_many(policy, m.separated_instance(0.1), 200_000, 2, 0).mean[-1] == regret


def test_regret_agrees_with_an_independent_c_program():
    # Its mean and standard error over 2,000 runs of 100,000 customers on (18) with ε = 0.1.
    runs = run_many("ucb", m.separated_instance(0.1), 100_000, 200, 0)
    assert abs(runs.mean[-1] - 2103.0) < 4 * np.hypot(runs.stderr[-1], 1.2)


@pytest.mark.parametrize("policy", ["ucb", "thompson"])
def test_a_run_depends_on_its_seed_and_number_alone(policy):
    few, one, two = (
        run_many(policy, INSTANCES["unequal"], 5000, runs, 5, jobs=jobs)
        for runs, jobs in ((3, 1), (21, 1), (21, 2))
    )
    assert one.regrets.tolist() == two.regrets.tolist()
    assert few.regrets.tolist() == one.regrets[:3].tolist()
    assert len(set(one.regrets)) == 21


def test_what_is_not_compiled_takes_the_plain_loop_and_says_so(monkeypatch):
    class Own(m.UCB):
        pass

    linear = m.Instance(V, R, m.Linear([[1] * 7, [2] + [0] * 6], [3, 2]))
    expected = run_many("ucb", INSTANCES["unequal"], 300, 2, 0).regrets
    for policy, instance, words in (
        (Own, INSTANCES["unequal"], "built-in"),
        (Plain, INSTANCES["unequal"], "built-in"),
        ("ucb", linear, "Linear"),
    ):
        with pytest.warns(PlainLoopWarning, match=words):
            assert run_many(
                policy, instance, 300, 2, 0, jobs=2 if policy is Own else 1
            ).regrets == pytest.approx(expected)
    monkeypatch.setitem(m.extras.MODULES, "fast", ("absent_module",))
    with pytest.warns(PlainLoopWarning, match=r"pip install '\.\[fast\]'"):
        assert run_many("ucb", INSTANCES["unequal"], 300, 2, 0).regrets == pytest.approx(expected)


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and process groups")
@pytest.mark.parametrize(
    "options", [["--jobs=1"], ["--policy=thompson", "--runs=5e5"], ["--plain", "--jobs=2"]]
)
def test_ctrl_c_leaves_no_worker_and_no_file(tmp_path, options):
    for policy in ("ucb", "thompson"):
        run_many(policy, INSTANCES["equal"], 1, 1, 0)  # fills the compiler's cache
    process = subprocess.Popen(
        [*COMMAND, "simulate", "--horizon", str(10**12), "--curves", tmp_path / "curves.csv", *options],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    family = [psutil.Process(process.pid)]
    while process.poll() is None and sum(member.cpu_times().user for member in family) < 4:
        time.sleep(0.1)
        family[1:] = family[0].children(recursive=True)
    os.killpg(process.pid, signal.SIGINT)
    assert "Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode == 130
    assert gone([member.pid for member in family])
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("policy", ["ucb", "thompson"])
def test_a_stopped_batch_starts_no_further_run(policy, monkeypatch):
    started, instance = [], INSTANCES["equal"]
    monkeypatch.setattr(batch, "run_seeds", lambda seed, run: started.append(run) or run_seeds(seed, run))
    job, _ = prepare(m.POLICIES[policy], instance, batch.Settings(9, 10**5, 0, (9,), False, 1, None, True))
    batch.run_batch(job, range(10**5), np.ones(2, int))
    assert 0 < len(started) <= 8

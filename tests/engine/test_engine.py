import os
import signal
import subprocess
import time
from functools import partial

import numpy as np
import psutil
import pytest

import mnl_ref as m
from mnl_ref import oracle
from mnl_ref.engine import PlainLoopWarning, run_many
from tests.commands import COMMAND
from tests.oracle.correct import Plain
from tests.oracle.test_process import gone

RNG = np.random.default_rng(0)
V, R = RNG.uniform(0, 0.4, 7), RNG.uniform(0.7, 1, 7)
INSTANCES = {
    "equal": m.separated_instance(0.1),
    "unequal": m.Instance(V, R, m.Cardinality(3)),
    "free": m.Instance([*V * 3, 0], [*R * 40, 0], no_purchase=3),
    "partition": m.Instance(V, R, m.Partition([[0, 5, 2], [1, 4], [6]], [1, 1, 0], 2)),
    "wide": m.Instance(RNG.uniform(0, 0.02, 150), RNG.uniform(0.95, 1, 150), m.Cardinality(30)),
    "wide-equal": m.Instance(RNG.uniform(0, 0.02, 150), [2] * 150, m.Cardinality(40)),
    "lone": m.Instance([0.5], [1]),
    "worthless": m.Instance([0.5, 0.5], [0, 0]),
    "closed": m.Instance(V, R, m.Cardinality(0)),
}
FACTORIES = {
    **m.POLICIES,
    "constant": partial(m.UCB, constant=2),
    "repaired": partial(m.GeneralUCB, constant=6, explore_all=True),
}


@pytest.mark.parametrize("name", INSTANCES)
@pytest.mark.parametrize("policy", FACTORIES)
def test_equals_the_plain_loop_step_by_step(policy, name):
    horizon = 500 if policy == "kl-ucb" and "wide" in name else 3000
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


@pytest.mark.parametrize("policy", ["ucb", "explore-then-exploit"])  # one for each loop
def test_its_customers_pass_the_sampler_check(policy):
    streams = {}

    def sampler(offer, attractions, rng):
        if offer not in streams:  # with equal revenues, products that can sell are always offered
            instance = m.Instance(attractions, [float(i in offer) for i in range(len(attractions))])
            if policy != "ucb":
                instance = m.Instance(
                    attractions,
                    [1] * len(attractions),
                    m.Partition([sorted(set(range(len(attractions))) - set(offer))], [0]),
                )
            streams[offer] = iter(run_many(policy, instance, 200_000, 1, 3, trace=True).trace(0))
        return next(streams[offer]).chosen

    with pytest.warns(m.AssumptionWarning) if policy == "ucb" else np.errstate():
        finding = oracle.check_sampler(sampler)
    assert finding, str(finding)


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


def test_a_local_dask_cluster_gives_the_same_runs():
    from distributed import LocalCluster

    arguments = "ucb", INSTANCES["unequal"], 5000, 20, 5
    expected = run_many(*arguments).regrets.tolist()
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        address = cluster.scheduler_address
        assert run_many(*arguments, scheduler=address).regrets.tolist() == expected

        # An interrupted job must free the workers, or the job after it would never end.
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        signal.alarm(3)
        with pytest.raises(KeyboardInterrupt):
            run_many("ucb", INSTANCES["unequal"], 10**12, 16, 5, scheduler=address)
        assert run_many(*arguments, scheduler=address).regrets.tolist() == expected


def test_what_is_not_compiled_takes_the_plain_loop_and_says_so(monkeypatch):
    class Own(m.UCB):
        pass

    linear = m.Instance(V, R, m.Linear([[1] * 7], [3]))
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


@pytest.mark.parametrize("options", [["--jobs=1"], ["--policy=thompson"], ["--plain", "--jobs=2"]])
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

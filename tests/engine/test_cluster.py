"""A Dask cluster on this machine, whose scheduler and workers are processes that the tests start and kill."""

import json
import pickle
import shutil
import subprocess
import sys
import time
import warnings
from types import SimpleNamespace

import cloudpickle
import pytest

import mnl_ref as m
from mnl_ref.engine import PlainLoopWarning, compare, run_many, with_bound, with_rule
from mnl_ref.engine.workers import cluster
from tests.commands import COMMAND, ROOT
from tests.engine.own_modules import BEST, POOR, write_modules

pytestmark = pytest.mark.xdist_group("engine")
PAPER = m.separated_instance(0.1)
COUNTING = """
import numba
def cfunc(*signature, original=numba.cfunc):
    with open({!r}, "a") as file:
        file.write("1")
    return original(*signature)
numba.cfunc = cfunc
"""


def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes = folder, []
        # The scheduler can import no mnl-ref at all.
        self.without = folder / "without"
        (self.without / "mnl_ref").mkdir(parents=True)
        (self.without / "mnl_ref" / "__init__.py").write_text("raise ImportError('not installed')")
        options = "--host=127.0.0.1", "--port=0", "--no-dashboard", "--dashboard-address=127.0.0.1:0"
        self.scheduler = self.start(
            "scheduler", *options, f"--scheduler-file={folder}/at.json", path=self.without
        )
        until(lambda: (folder / "at.json").exists() and (folder / "at.json").read_text().endswith("}"))
        self.address = json.loads((folder / "at.json").read_text())["address"]

    def start(self, kind, *options, path):
        command = [sys.executable, "-m", f"distributed.cli.dask_{kind}", *options]
        self.processes.append(
            subprocess.Popen(command, cwd=path, stderr=subprocess.DEVNULL, stdout=subprocess.DEVNULL)
        )
        return self.processes[-1]

    def worker(self, path=ROOT, threads=1):
        options = (
            "--no-nanny",
            f"--nthreads={threads}",
            "--host=127.0.0.1",
            "--no-dashboard",
            "--dashboard-address=127.0.0.1:0",
        )
        return self.start("worker", self.address, *options, f"--local-directory={self.folder}", path=path)

    def client(self, horizon, runs=8):
        command = [
            *COMMAND,
            "simulate",
            f"--horizon={horizon}",
            f"--runs={runs}",
            f"--scheduler={self.address}",
            "--json",
        ]
        self.processes.append(
            subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
        )
        return self.processes[-1]

    def running(self):
        """How many batches the workers are computing."""
        from distributed import Client

        with Client(self.address, set_as_default=False) as client:
            return sum(client.run(lambda dask_worker: len(dask_worker.active_threads)).values())


@pytest.fixture
def dask(tmp_path):
    run_many("ucb", PAPER, 1, 1, 0)  # fills the compiler's cache
    started = Cluster(tmp_path)
    yield started
    for process in started.processes:
        process.kill()
        process.communicate()


def test_a_killed_client_frees_the_workers_and_a_lost_scheduler_is_one_line(dask):
    dask.worker()
    client = dask.client("1e12")
    until(dask.running)
    client.kill()
    until(lambda: not dask.running())

    client = dask.client("1e12")
    until(dask.running)
    dask.scheduler.kill()
    output, errors = client.communicate(timeout=60)
    assert (client.returncode, errors.count("\n")) == (2, 1), errors
    assert json.loads(output)["error"].startswith("lost the Dask scheduler")


def test_the_runs_of_a_lost_worker_are_done_again_with_the_same_result(dask):
    first = dask.worker()
    client = dask.client("1e7", 16)
    until(dask.running)
    first.kill()
    dask.worker()
    output, errors = client.communicate(timeout=120)
    assert (client.returncode, errors) == (0, "")
    assert json.loads(output)["regret_mean"] == run_many("ucb", PAPER, 10**7, 16, 0).mean[-1]

    own = with_bound(lambda mean, offered, epochs, n: mean + 9 / offered)  # which the worker compiles itself
    there, here = (run_many(own, PAPER, 999, 2, 0, scheduler=address) for address in (dask.address, None))
    assert (there.compiled, there.regrets.tolist()) == (True, here.regrets.tolist())


def test_code_runs_on_the_cluster_as_it_is_here_and_is_compiled_once(dask, monkeypatch):
    (folder := dask.folder / "counting").mkdir()
    (folder / "sitecustomize.py").write_text(COUNTING.format(str(folder / "count")))
    monkeypatch.setenv("PYTHONPATH", str(folder))
    dask.worker(dask.folder, threads=2)  # where none of the code below can be imported
    mine = write_modules(dask.folder / "code", monkeypatch)
    with warnings.catch_warnings(action="error"):
        for offer in (POOR, BEST):
            mine.helper.OFFER = offer
            there, here = (
                run_many(mine.Everything, PAPER, 2000, 6, 0, compiled=False, jobs=2, scheduler=address)
                for address in (dask.address, None)
            )
            assert there == here
        policy = with_rule(lambda seen: seen.rng.random(len(seen.means)))
        there, here = (compare(policy, [PAPER] * 2, 500, 20, 0, scheduler=at) for at in (dask.address, None))
        assert there == here
    assert (folder / "count").read_text() == "1"
    with pytest.warns(PlainLoopWarning):
        bound = with_bound(lambda mean, offered, epochs, n: mean + 2 ** -int(epochs > 20))
        assert run_many(bound, PAPER, 200, 2, 0, scheduler=dask.address) == run_many(bound, PAPER, 200, 2, 0)
    with pytest.raises(mine.OwnError):
        run_many(mine.Failing, PAPER, 9, 2, 0, compiled=False, scheduler=dask.address)


def test_a_missing_or_different_package_is_refused_and_a_late_worker_is_waited_for(dask, monkeypatch):
    other = dask.folder / "other"
    shutil.copytree(ROOT / "mnl_ref", other / "mnl_ref", ignore=shutil.ignore_patterns("__pycache__"))
    with (other / "mnl_ref" / "estimates.py").open("a") as source:
        source.write("# another release\n")
    for path, words in ((dask.without, "has no mnl-ref"), (other, "has a different mnl-ref")):
        worker = dask.worker(path)
        with pytest.raises(m.InputError, match=words):
            run_many("ucb", PAPER, 10, 1, 0, scheduler=dask.address)
        worker.kill()
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 2)
    told = []

    def start_a_worker(message, *details):
        told.append(str(message))
        dask.worker()

    with warnings.catch_warnings():
        warnings.filterwarnings("always", ".*no workers")
        warnings.showwarning = start_a_worker
        late = run_many("ucb", PAPER, 10, 1, 0, scheduler=dask.address)
    assert "has no workers yet" in told[0]
    assert late.regrets == run_many("ucb", PAPER, 10, 1, 0).regrets


@pytest.mark.slow
def test_the_schedulers_own_timeout_ends_the_wait(tmp_path, monkeypatch):
    monkeypatch.setenv("DASK_DISTRIBUTED__SCHEDULER__NO_WORKERS_TIMEOUT", "1s")
    empty = Cluster(tmp_path)
    try:
        with pytest.raises(m.InputError, match="no-workers-timeout has passed"):
            run_many("ucb", PAPER, 10, 1, 0, scheduler=empty.address)
    finally:
        empty.scheduler.kill()


def test_a_task_is_a_name_and_data_and_another_python_is_refused_before_the_job_is_opened(monkeypatch):
    task = cloudpickle.dumps(cluster._Call(b"this is no pickle", range(1)))
    assert b"serve_batch" in task
    assert b"CodeType" not in task
    monkeypatch.setattr(cluster, "sys", SimpleNamespace(version_info=SimpleNamespace(major=3, minor=99)))
    assert pickle.loads(task).startswith("has Python 3.99, but this command has 3.")

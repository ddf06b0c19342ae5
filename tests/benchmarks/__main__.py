"""Speed and memory, each as a ratio to a baseline measured in the same run. `nox -s bench` runs this."""

import argparse
import csv
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import mnl_ref as m
from mnl_ref import oracle
from mnl_ref.engine import run_many
from mnl_ref.files import write_log
from mnl_ref.oracle.candidates.command import Command
from mnl_ref.oracle.candidates.history import Setting
from tests.commands import ROOT

PAPER = m.separated_instance(0.1)


def seconds(work, repeats=1):
    """The shortest of several timings."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def command(*arguments):
    """The seconds and the peak megabytes of one `mnl-ref` command."""
    probe = "import resource, subprocess, sys; subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True); "
    probe += "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    start = time.perf_counter()
    peak = subprocess.check_output(
        [sys.executable, "-c", probe, sys.executable, "-m", "mnl_ref", *map(str, arguments)]
    )
    return time.perf_counter() - start, int(peak) / (2**20 if sys.platform == "darwin" else 2**10)


def show(what, ours, baseline, unit):
    print(f"{what:<66}{ours / baseline:>9.2f}×   ({ours:,.2f} against {baseline:,.2f} {unit})", flush=True)


def bare_fixed_point(v, r, k):
    level = 0.0
    while True:
        weights = v * (r - level)
        top = np.argpartition(-weights, k)[:k]
        top = top[weights[top] > 0]
        revenue = v[top] @ r[top] / (1 + v[top].sum())
        if revenue <= level:
            return level
        level = revenue


def solver():
    def milliseconds(solve, n):
        problems = np.random.default_rng(0).random((20, 2, n))
        return 1000 * seconds(lambda: [solve(v, r) for v, r in problems], 15) / len(problems)

    def ours(v, r):
        return m.best_assortment(v, r, m.Cardinality(100))

    small = milliseconds(ours, 1728)
    show(
        "solve, N=1,728, K=100: time, to a bare NumPy loop",
        small,
        milliseconds(lambda v, r: bare_fixed_point(v, r, 100), 1728),
        "ms",
    )
    show("solve, N=17,280: time, to N=1,728", milliseconds(ours, 17_280), small, "ms")


def engine(source, folder):
    def speed(instance=PAPER, policy="ucb", runs=192, horizon=10**6, jobs=1, repeats=3, **options):
        run_many(policy, instance, 10, 1, 0, **options)
        return (
            runs
            * horizon
            / 1e6
            / seconds(lambda: run_many(policy, instance, horizon, runs, 0, jobs=jobs, **options), repeats)
        )

    unit = "million customers/s"
    one, plain = speed(), speed(runs=1, horizon=30_000, compiled=False)
    if source.is_file() and shutil.which("cc"):
        subprocess.run(["cc", "-O2", source, "-lm", "-o", folder / "baseline"], check=True)
        taken = seconds(
            lambda: subprocess.run(
                [folder / "baseline", "0.1", "1000000", "32"], capture_output=True, check=True
            ),
            3,
        )
        show("engine on (18), one core: speed, to the C baseline", one, 32 / taken, unit)
    else:
        print("engine against the C baseline: not run (give --baseline FILE.c, and install cc)")
    show("engine on (18), one core: speed, to the plain loop", one, plain, unit)
    show("engine, two cores: speed, to one core", speed(jobs=2), one, unit)
    unequal = m.Instance(PAPER.attractions, np.linspace(1, 0.8, 10), PAPER.constraint)
    show("engine, equal revenues: speed, to unequal ones", one, speed(unequal), unit)
    for policy in list(m.POLICIES)[1:]:
        show(f"engine, {policy}: speed, to ucb", speed(policy=policy, runs=2, repeats=1), one, unit)
    short, long = (command("simulate", "--runs", 16, "--horizon", horizon)[1] for horizon in (10**6, 10**7))
    show("simulate, T=1e7: peak memory, to T=1e6", long, short, "MB")


def judge(folder):
    arguments = [sys.executable, str(ROOT / "docs" / "examples" / "candidate.py")]
    start = time.perf_counter()
    report = oracle.check_command(arguments)
    taken = time.perf_counter() - start
    assert report
    candidate = Command(arguments, 10)
    candidate.start(Setting((1.0, 0.9, 0.8), m.Cardinality(2), report.customers, 0))
    bare = seconds(lambda: [candidate.answer(None) for _ in range(report.customers)])
    candidate.forget()
    show("check of a plain Python candidate: time, to its replies alone", taken, bare, "s")

    names = [f"product {i}" for i in range(10)]
    instance = m.Instance(PAPER.attractions, np.linspace(1, 0.8, 10), PAPER.constraint)
    rows = (f"{name},{revenue!r}\n" for name, revenue in zip(names, instance.revenues, strict=True))
    (folder / "catalog.csv").write_text("product,revenue\n" + "".join(rows))
    trace = run_many("ucb", instance, 10**6, 1, 0, trace=True).trace(0)
    measured = []
    for customers in (10**5, 10**6):
        write_log(folder / "log.csv", trace[:customers], names)
        measured.append(
            command("replay", folder / "log.csv", "--catalog", folder / "catalog.csv", "--max-size", 4)
        )
    with (folder / "log.csv").open() as file:
        reading = seconds(lambda: sum(1 for _ in csv.reader(file)))
    show("replay of 1e6 customers, N=10: time, to reading the CSV", measured[1][0], reading, "s")
    show("replay of 1e6 customers: peak memory, to 1e5", measured[1][1], measured[0][1], "MB")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--baseline",
        type=Path,
        default=ROOT.parent / "shared" / "baseline.c",
        help="a C program taking EPSILON HORIZON RUNS",
    )
    with tempfile.TemporaryDirectory() as scratch:
        solver()
        engine(parser.parse_args().baseline, Path(scratch))
        judge(Path(scratch))

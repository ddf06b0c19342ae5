"""Work that runs unchanged on this checkout and on the first release. Each function returns named figures."""

import contextlib
import io
import json
import sys
import time
import warnings

import numpy as np

import mnl_ref as m
from mnl_ref.engine import run_many

PAPER = m.separated_instance(0.1)
UNEQUAL = m.Instance(PAPER.attractions, np.linspace(1, 0.8, 10), PAPER.constraint)


def seconds(work, repeats=1):
    def once():
        start = time.process_time()
        work()
        return time.process_time() - start

    return min(once() for _ in range(repeats))


def speed(policy, instance, runs, horizon, repeats=3, **options):
    """Thousands of customers a second."""
    run_many(policy, instance, 2, 1, 0, jobs=1, **options)
    return (
        runs
        * horizon
        / 1000
        / seconds(lambda: run_many(policy, instance, horizon, runs, 0, jobs=1, **options), repeats)
    )


def drawn(n, cheapest, most, constraint):
    rng = np.random.default_rng(0)
    return m.Instance(rng.uniform(0, most, n), rng.uniform(cheapest, 1, n), constraint)


def compiling():
    return {
        policy: seconds(lambda policy=policy: run_many(policy, PAPER, 2, 1, 0, jobs=1))
        for policy in ("ucb", "kl-ucb")
    }


def engine():
    figures = {
        "ucb on (18)": speed("ucb", PAPER, 16, 10**6, 5),
        "ucb on (18) with unequal revenues": speed("ucb", UNEQUAL, 8, 10**6),
        **{
            f"{policy} on (18)": speed(policy, PAPER, 1, 10**6)
            for policy in ("kl-ucb", "general-ucb", "thompson")
        },
    }
    for cheapest in (0, 0.5, 0.95, 1):
        instance = drawn(3000, cheapest, 0.1, m.Cardinality(20))
        figures[f"ucb, N=3,000, K=20, revenues from {cheapest} to 1"] = speed("ucb", instance, 1, 200_000, 2)
    return figures


def linear():
    display = drawn(90, 0.5, 0.5, m.joint_display(30, [3, 3, 3]))
    with warnings.catch_warnings(action="ignore"):
        compiled = run_many("ucb", display, 1, 1, 0, jobs=1).compiled
    figures = {"joint display, 30 in 3, plain loop": speed("ucb", display, 1, 200, 1, compiled=False)}
    figures["joint display, 30 in 3"] = (
        speed("ucb", display, 1, 100_000) if compiled else next(iter(figures.values()))
    )
    rows = [[int(0 <= i - start < 6) for i in range(300)] for start in range(0, 296, 2)]
    v, r = np.random.default_rng(0).uniform(0.1, 1, (2, 300))
    systems = [m.Linear(rows, [2] * 148) for _ in range(3)]  # each is solved once, from nothing
    figures["solve, 300 products in 148 windows"] = 1 / seconds(
        lambda: m.best_assortment(v, r, systems.pop()), 3
    )
    return figures


def in_process():
    from mnl_ref import oracle
    from tests.oracle.correct import Plain

    return {"check of a fast candidate in this process": seconds(lambda: oracle.check(Plain))}


def study(folder, runs, *options):
    """Every experiment at its full horizon, with this many runs in place of 100."""
    from proofs_checks.study import __main__, car_data, cars, measure, separated  # noqa: F401 (so that loading is not timed)

    whole = measure.Scale
    measure.Scale = lambda _, *rest: whole(int(runs), *rest)
    sys.argv[1:] = [f"--out={folder}", "--jobs=1", *options]
    with contextlib.redirect_stdout(None), contextlib.redirect_stderr(io.StringIO()):
        return {"study": seconds(__main__.main)}


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])))

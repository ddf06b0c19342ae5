"""How the cost of a job grows with its size."""

import contextlib
import csv

import numpy as np

import mnl_ref as m
from mnl_ref.engine import run_many
from mnl_ref.files import write_log
from tests.benchmarks.timing import command, seconds, show
from tests.benchmarks.workloads import PAPER, UNEQUAL, drawn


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


def tenfold(what, work, size, repeats=3):
    large, small = (seconds(lambda n=n: work(n), repeats) for n in (size, size // 10))
    show(f"{what}, {size:,}: time, to a tenth of the size", large, small, "s")


def pairs(groups):
    return m.Partition([[2 * g, 2 * g + 1] for g in range(groups)], [1] * groups)


def refuse_gap(instance):
    with contextlib.suppress(m.InputError):
        raise AssertionError(m.gap(instance))


def sizes():
    tenfold("solve under a partition, groups", lambda g: m.solve(drawn(2 * g, 0.99, 1e-4, pairs(g))), 50_000)
    tenfold(
        "Algorithm 3's first offer, groups", lambda g: m.GeneralUCB(np.ones(2 * g), pairs(g)).select(), 50_000
    )
    tenfold(
        "ExploreThenExploit with no limit, N",
        lambda n: m.ExploreThenExploit(np.ones(n), None, 9).select(),
        10**5,
    )
    tenfold(
        "ExploreThenExploit under a partition, N",
        lambda n: m.ExploreThenExploit(np.ones(n), pairs(n // 2), 9),
        10**5,
    )
    tenfold("gap's refusal with no limit, N", lambda n: refuse_gap(drawn(n, 0, 1, None)), 10**5)
    tenfold("gap's refusal with K = 2, N", lambda n: refuse_gap(drawn(n, 0, 1, m.Cardinality(2))), 20_000, 1)


def replayed(folder, instance, trace, status=0):
    names = [f"product {i}" for i in range(instance.n_products)]
    rows = (f"{name},{revenue!r}\n" for name, revenue in zip(names, instance.revenues, strict=True))
    (folder / "catalog.csv").write_text("product,revenue\n" + "".join(rows))
    write_log(folder / "log.csv", trace, names)
    options = "--catalog", folder / "catalog.csv", "--max-size", instance.constraint.max_size
    return command("replay", folder / "log.csv", *options, status=status)


def replays(folder):
    instance = drawn(1000, 0.5, 0.1, m.Cardinality(20))
    right = run_many("ucb", instance, 20_000, 1, 0, trace=True).trace(0)
    wrong = {
        "another constant": run_many(
            lambda r, c, t, s: m.UCB(r, c, constant=24), instance, 20_000, 1, 0, trace=True, compiled=False
        ).trace(0),
        "another policy": run_many("kl-ucb", instance, 20_000, 1, 0, trace=True).trace(0),
        "one late wrong epoch": [
            *right[: next(t for t in range(19_000, 20_000) if right[t - 1].chosen is None)],
            m.Step((0,), None),
        ],
    }
    conforming = replayed(folder, instance, right)[0]
    for name, trace in wrong.items():
        show(
            f"replay, N=1,000, of {name}: time, to a conforming log",
            replayed(folder, instance, trace, 1)[0],
            conforming,
            "s",
        )


def memory(folder):
    short, long = (command("simulate", "--runs", 16, "--horizon", horizon)[1] for horizon in (10**6, 10**7))
    show("simulate, T=1e7: peak memory, to T=1e6", long, short, "MB")
    options = "simulate", "--policy=general-ucb", "--runs=1", "--horizon"
    show("the same for general-ucb, T=1e8", command(*options, 10**8)[1], command(*options, 10**6)[1], "MB")
    trace = run_many("ucb", UNEQUAL, 10**6, 1, 0, trace=True).trace(0)
    short, long = (replayed(folder, UNEQUAL, trace[:customers]) for customers in (10**5, 10**6))
    with (folder / "log.csv").open() as file:
        reading = seconds(lambda: sum(1 for _ in csv.reader(file)))
    show("replay of 1e6 customers, N=10: time, to reading the CSV", long[0], reading, "s")
    show("replay of 1e6 customers: peak memory, to 1e5", long[1], short[1], "MB")


def growth(folder):
    for policy in ("ucb", "kl-ucb"):  # so that no command below has to compile
        run_many(policy, PAPER, 2, 1, 0)
    solver()
    sizes()
    replays(folder)
    memory(folder)

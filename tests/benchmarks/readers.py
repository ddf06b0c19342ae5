"""The readers: a conforming log beside an earlier release, the trial of other readings, and growth with size."""

import csv
import random
import subprocess
import sys
from datetime import datetime, timedelta

import mnl_ref as m
from mnl_ref.engine import run_many
from mnl_ref.files import read_catalog, write_log
from tests.benchmarks.growth import tenfold
from tests.benchmarks.timing import command, show
from tests.commands import ROOT
from tests.files.histories import NAMES, cells
from tests.files.logs.forms import listed, number

EARLIER = "15ea9f0"  # the last release whose readers did nothing but read
SHOP = m.Instance([0.5, 0.3, 0.6, 0.4, 0.7], [1, 0.99, 0.98, 0.97, 0.96], m.Cardinality(3))
EQUAL = m.Instance([0.25] * 5, [1] * 5, m.Cardinality(3))
TIMED_READING = f"""
import sys, time
from mnl_ref.files import read_log
start = time.process_time()
sum(1 for _ in read_log(sys.argv[1], {NAMES}))
print(time.process_time() - start)
"""
# In a process of its own, as in the command: here the garbage collector would also walk the benchmark's histories.
TIMED_TRIALS = f"""{TIMED_READING.replace("print(", "reading = (")}
from mnl_ref import Cardinality, oracle
times = []
known = read_log(sys.argv[1], {NAMES}), list(map(float, sys.argv[2:])), Cardinality(3)
report = oracle.replay(*known, explain_timeout=0, reread_progress=lambda share: times.append(time.process_time()))
assert report.verdict == "deviates"
print(time.process_time() - times[0], reading)
"""
RANDOM = random.Random(0)
COLUMNS = 2 * [
    lambda t: t,
    lambda t: RANDOM.random(),
    lambda t: RANDOM.randrange(18, 80),
    lambda t: RANDOM.choice("NESW"),
    lambda t: datetime(2026, 1, 1) + timedelta(seconds=47 * t),
    lambda t: 7,
    lambda t: t // 1000,
    lambda t: 10**6 - t,
    lambda t: f"u{RANDOM.randrange(10**6)}",
    lambda t: RANDOM.randrange(2),
]


def show_median(what, turns):
    """Of pairs of timings, each taken back to back, the one with the median ratio. The machine's speed drifts."""
    show(what, *sorted(turns, key=lambda turn: turn[0] / turn[1])[len(turns) // 2], "s")


def save(path, rows):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(rows)


def with_20_columns(log):
    yield [*(f"c{k}" for k in range(20)), "offered", "chosen"]
    yield from ([*(column(t) for column in COLUMNS), *cells(step)] for t, step in enumerate(log))


def conforming(folder, right):
    """Each release reads in a process of its own, and they take turns."""
    archive = subprocess.run(["git", "archive", EARLIER, "mnl_ref"], cwd=ROOT, capture_output=True)
    if archive.returncode:
        print(f"reading, to {EARLIER}: skipped, since this checkout does not have that commit")
        return
    subprocess.run(["tar", "-x"], cwd=folder, input=archive.stdout, check=True)
    path = folder / "log.csv"
    long = ([t, NAMES[i], int(i == step.chosen)] for t, step in enumerate(right) for i in step.offered)
    wide = ([t, *(int(i in step.offered) for i in range(5)), cells(step)[1]] for t, step in enumerate(right))
    forms = {
        "as mnl-ref writes it": lambda: write_log(path, right, NAMES),
        "lists beside a counter": lambda: save(path, listed(right, t=number)),
        "lists beside 20 columns": lambda: save(path, with_20_columns(right)),
        "long": lambda: save(path, [["id", "alt", "choice"], *long]),
        "wide": lambda: save(path, [["id", *map("av_{}".format, NAMES), "choice"], *wide]),
    }
    words = sys.executable, "-W", "ignore", "-c", TIMED_READING, path
    for name, write in forms.items():
        write()
        turns = [
            [float(subprocess.check_output(words, cwd=code)) for code in (ROOT, folder)] for _ in range(9)
        ]
        show_median(f"reading 100,000 customers, {name}: time, to {EARLIER}", turns)


def trials(folder, right):
    def with_constant(instance, constant):
        return list(
            m.steps(m.UCB(instance.revenues, instance.constraint, constant=constant), instance, 100_000, 0)
        )

    late = next(t for t in range(99_000, 100_000) if right[t - 1].chosen is None)
    logs = {
        "wrong at once": (SHOP, with_constant(SHOP, 2)),
        "wrong near the end": (SHOP, [*right[:late], m.Step((4,), None), *right[late + 1 :]]),
        "equal revenues": (EQUAL, with_constant(EQUAL, 24)),
    }
    path = folder / "log.csv"
    for name, (instance, log) in logs.items():
        save(path, with_20_columns(log))
        words = sys.executable, "-c", TIMED_TRIALS, path, *map(str, instance.revenues)
        turns = [list(map(float, subprocess.check_output(words, cwd=ROOT).split())) for _ in range(5)]
        show_median(f"other readings with 20 columns, {name}: time, to reading", turns)

    save(shop := folder / "shop.csv", [["product", "revenue"], *zip(NAMES, SHOP.revenues, strict=True)])
    peaks = []
    for repeats in (5, 1):
        save(path, with_20_columns(logs["wrong at once"][1] * repeats))
        peaks.append(
            command("replay", path, "--catalog", shop, "--max-size=3", "--explain-timeout=0", status=1)[1]
        )
    show("  and the peak memory for 500,000 customers, to 100,000", *peaks, "MB")


def sizes(folder):
    """Each kind of file at two sizes. The logs break no epoch, and are held only to that."""
    catalog = folder / "catalog.csv"
    catalog.write_text("product,revenue\na,1\nb,1\n")
    logs = {
        "lists beside three other columns": ("t,day,reward,offered,chosen", "{t},{day},{bit},a|b,", []),
        "long": ("id,alt,av,price,choice", "{t},a,1,2,0\n{t},b,{bit},3,0", []),
        "wide": ("id,av_a,av_b,choice", "{t},1,{bit},", []),
        "vectors": ("offered,chosen", '"[1, {bit}]",', []),
        "newest first": ("t,offered,chosen", "-{t},a|b,", ["--newest-first"]),
        "mixed runs": ("run,offered,chosen", "{bit},a|b,", ["--column=run=run"]),
    }
    for name, (header, row, flags) in logs.items():
        costs = []
        for size in (500_000, 50_000):
            rows = (row.format(t=t, day=t // 999, bit=t % 2) for t in range(1, size + 1))
            (folder / "log.csv").write_text("\n".join([header, *rows]))
            costs.append(
                command(
                    "replay", folder / "log.csv", "--catalog", catalog, "--algorithm=epoch-contract", *flags
                )
            )
        (long_time, long_peak), (short_time, short_peak) = costs
        show(f"replay of 500,000 customers, {name}: time, to a tenth", long_time, short_time, "s")
        show("  and its peak memory", long_peak, short_peak, "MB")

    def written(size):
        rows = (f"p{i},{1 + i % 97 / 10},{1 + i % 89},{i % 7},x\n" for i in range(size))
        (path := folder / f"{size}.csv").write_text(
            "product,revenue,attraction,stock,shelf\n" + "".join(rows)
        )
        return path

    paths = {size: written(size) for size in (20_000, 200_000)}
    tenfold("read_catalog, rows", lambda size: read_catalog(paths[size]), 200_000)


def readers(folder):
    right = list(run_many("ucb", SHOP, 100_000, 1, 0, trace=True).trace(0))
    conforming(folder, right)
    trials(folder, right)
    sizes(folder)

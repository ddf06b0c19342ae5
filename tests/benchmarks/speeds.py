"""The engine against the plain loop and plain C, and the oracle against the plain loop."""

import shutil
import subprocess
from functools import partial
from pathlib import Path

import numpy as np
from scipy.optimize import linprog

import mnl_ref as m
from docs.examples import mine
from mnl_ref.engine import run_many, with_bound
from mnl_ref.engine.compiling.own_rule import machine_code
from tests.benchmarks.timing import command, seconds, show
from tests.benchmarks.workloads import PAPER, UNEQUAL, drawn
from tests.commands import ROOT, run_json
from tests.engine import bounds

SPEED = "thousand customers/s"
LEAST_GAIN = 100  # of a user's bound on (18)
LEAST_GAIN_OF_A_RULE = 50


def speed(policy, instance, runs, horizon, compiled=True):
    """Thousands of customers a second. A user's bound or rule is compiled anew in each timing."""
    work = partial(run_many, policy, instance, seed=0, jobs=1, compiled=compiled)
    assert work(2, 1).compiled == compiled
    machine_code.cache_clear()
    return runs * horizon / 1000 / seconds(lambda: work(horizon, runs))


def best_of_three(*speeds):
    """They take turns, so that a slow spell of the machine does not fall on one alone."""
    rounds = [[measure() for measure in speeds] for _ in range(3)]
    return np.max(rounds, axis=0)


def gain(name, policy, instance, runs, horizon, plain_horizon=20_000):
    fast, plain = best_of_three(
        partial(speed, policy, instance, runs, horizon),
        partial(speed, policy, instance, 1, plain_horizon, compiled=False),
    )
    show(f"{name}: speed, to the plain loop", fast, plain, SPEED)
    return fast / plain


def against_c(folder):
    program = folder / "baseline"
    subprocess.run(["cc", "-O2", Path(__file__).with_name("baseline.c"), "-lm", "-o", program], check=True)
    run = partial(subprocess.run, [program, "0.1", "1000000", "8"], capture_output=True, check=True)
    in_c, built_in, own = best_of_three(
        lambda: 8000 / seconds(run),
        partial(speed, "ucb", PAPER, 16, 10**6),
        partial(speed, with_bound(bounds.paper), PAPER, 16, 10**6),
    )
    show("ucb on (18): speed, to plain C", built_in, in_c, SPEED)
    show("(10) as a user's bound: speed, to plain C", own, in_c, SPEED)


def windows():
    rows = [[int(0 <= i - start < 6) for i in range(300)] for start in range(0, 296, 2)]
    v, r = np.random.default_rng(0).uniform(0.1, 1, (2, 300))
    systems = [m.Linear(rows, [2] * 148) for _ in range(3)]  # each is solved once, from nothing
    ours = seconds(lambda: m.best_assortment(v, r, systems.pop()), 3)
    one_program = seconds(lambda: linprog(-v * r, rows, [2] * 148, bounds=(0, 1)), 3)
    show("solve, 300 products in 148 windows: time, to one LP in SciPy", ours, one_program, "s")


def engine(folder):
    gain("ucb on (18)", "ucb", PAPER, 16, 10**6)
    own = [
        gain(f"a user's bound on (18), {bound.__name__}", with_bound(bound), PAPER, 16, 10**6)
        for bound in (bounds.paper, bounds.wavy)
    ]
    rules = [
        gain(f"the guide's rule `{name}` on (18)", getattr(mine, name), PAPER, 16, 10**6)
        for name in ("correlated", "lazy")
    ]
    gain("ucb on (18) with unequal revenues", "ucb", UNEQUAL, 8, 10**6)
    for policy in ("kl-ucb", "general-ucb", "thompson"):
        gain(f"{policy} on (18)", policy, PAPER, 1, 10**6)
    for cheapest in (0, 0.5, 0.95, 1):
        instance = drawn(3000, cheapest, 0.1, m.Cardinality(20))
        gain(f"ucb, N=3,000, K=20, revenues from {cheapest} to 1", "ucb", instance, 1, 200_000, 5000)
    gain(
        "joint display, 30 in 3", "ucb", drawn(90, 0.5, 0.5, m.joint_display(30, [3, 3, 3])), 1, 100_000, 2000
    )
    windows()
    if shutil.which("cc"):
        against_c(folder)
    if min(own) < LEAST_GAIN:
        raise SystemExit(f"a user's bound gained less than {LEAST_GAIN} times on the plain loop")
    if min(rules) < LEAST_GAIN_OF_A_RULE:
        raise SystemExit(f"a user's rule gained less than {LEAST_GAIN_OF_A_RULE} times on the plain loop")


def oracle(folder):
    (plain,) = 1000 * best_of_three(partial(speed, "ucb", PAPER, 1, 20_000, compiled=False))
    for name, target in (
        ("the reference", ["mnl_ref:UCB"]),
        ("candidate.py", ["--command", f"python {ROOT / 'docs' / 'examples' / 'candidate.py'}"]),
    ):
        served = run_json("check", *target)["customers"]
        taken = command("check", *target)[0]
        show(f"default check of {name}: time, to the plain loop for as many", taken, served / plain, "s")
    # Explaining is what a wrong candidate costs beyond a right one.
    right = command("check", "tests.oracle.correct:Plain")[0]
    for name in ("ahead", "unnamed"):
        wrong = command("check", f"tests.benchmarks.candidates:{name}", status=1)[0]
        show(f"explaining the fault '{name}': time, to the check before it", wrong - right, right, "s")

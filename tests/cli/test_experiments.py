"""`mnl-ref simulate` with options, several instances, and users' own code."""

import csv
import json
import shutil
import sys
from functools import partial

import pytest

import mnl_ref as m
from mnl_ref.engine import run_many
from tests.commands import ROOT, answer, run

PAPER = m.separated_instance(0.1)
MINE = """
import functools, os, threading
import mnl_ref
from mnl_ref.engine import EpochPolicy, with_bound

print("loaded")

def bound(mean, offered, epochs, n, constant={constant}):
    return mnl_ref.upper_bound(mean, offered, mnl_ref.confidence_scale(n, epochs, constant))

made = with_bound(bound)
lock = threading.Lock()  # which cannot be pickled

def noisy(horizon, seed, constraint, revenues, constant=48):
    with lock:
        os.write(1, b"not JSON")
    return mnl_ref.UCB(revenues, constraint, constant=constant)

def loop(revenues, constraint, horizon, seed, choose, short=1):
    policy = mnl_ref.UCB(revenues, constraint)
    for _ in range(horizon - short):
        policy.observe(choose(policy.select()))

class Broken(mnl_ref.UCB):
    def observe(self, choice):
        raise SystemExit(0)

misspelt = functools.partial(mnl_ref.UCB, konstant=3)

class NoProperty(EpochPolicy):
    def bounds(self): ...
    def choose(self):
        return mnl_ref.best_assortment([1] * 10, self.revenues, self.constraint)

def leaves(mean, offered, epochs, n):
    raise SystemExit(0)

def declines(revenues, constraint, horizon, seed):
    raise NotImplementedError("no limits")

def greedy(revenues, constraint, horizon, seed):
    return mnl_ref.UCB(revenues)
"""
SMALL = "--horizon=400", "--runs=2"


def regret(policy=m.UCB, instance=PAPER, **options):
    runs = run_many(partial(policy, **options), instance, 400, 2, 0, compiled=False, jobs=1)
    return pytest.approx(runs.mean[-1])


def means(result):
    return {row["policy"]: row["regret_mean"] for row in result["results"]}


@pytest.fixture
def mine(tmp_path):
    (path := tmp_path / "mine.py").write_text(MINE.format(constant=1))
    return path


def test_built_in_policies_take_options():
    policies = (
        "ucb:constant=0.5,2,general-ucb:constant=1:explore-all=False,true,explore-then-exploit:period=1e1"
    )
    assert means(answer("simulate", "--policy", policies, *SMALL, "--plain", "--jobs=1")) == {
        "ucb:constant=0.5": regret(constant=0.5),
        "ucb:constant=2": regret(constant=2),
        "general-ucb:constant=1:explore_all=False": regret(m.GeneralUCB, constant=1),
        "general-ucb:constant=1:explore_all=true": regret(m.GeneralUCB, constant=1, explore_all=True),
        "explore-then-exploit:period=1e1": regret(m.ExploreThenExploit, period=10),
    }


def test_own_code_in_several_processes(mine):
    (other := mine.parent / "other" / "mine.py").parent.mkdir()
    other.write_text(MINE.format(constant=0.2))
    shutil.copy(ROOT / "docs" / "examples" / "loop.py", mine.parent)
    policies = "--policy=mine.py:noisy:constant=2,loop:run,./mine.py:made"
    bounds = "--bound=mine.py:bound", "--bound=other/mine.py:bound"
    done = run("simulate", policies, *bounds, *SMALL, "--plain", "--jobs=2", "--json", cwd=mine.parent)
    assert means(json.loads(done.stdout)) == {
        "mine.py:noisy:constant=2": regret(constant=2),
        "loop:run": regret(),
        "./mine.py:made": regret(constant=1),
        "mine.py:bound": regret(constant=1),
        "other/mine.py:bound": regret(constant=0.2),
    }
    assert "not JSON" in done.stderr


@pytest.mark.xdist_group("engine")
def test_a_bound_is_compiled_and_its_run_can_be_drawn_and_logged(mine):
    outputs = "--plot-run=run.svg", "--log=log.csv"
    done = run("simulate", "--bound=mine.py:bound:constant=3", *SMALL, *outputs, "--json", cwd=mine.parent)
    result = json.loads(done.stdout)
    assert (result["compiled"], result["regret_mean"]) == (True, regret(constant=3))
    assert "true attraction" in (mine.parent / "run.svg").read_text()
    assert len((mine.parent / "log.csv").read_text().splitlines()) == 401


def test_a_loop_may_stop_one_customer_early_as_the_papers_does(mine):
    done = run(
        "simulate",
        "--policy=mine.py:loop",
        "--horizon=400",
        "--runs=2",
        "--jobs=1",
        "--json",
        cwd=mine.parent,
    )
    assert json.loads(done.stdout)["regret_mean"] == pytest.approx(regret().expected, abs=0.1)


def test_several_instances(tmp_path):
    files = {name: tmp_path / f"{name}.csv" for name in ("table", "curves")} | {"plot": tmp_path / "plot.pdf"}
    outputs = (f"--{name}={path}" for name, path in files.items())
    sweep = "--epsilon=0.3", "--epsilon=0.2", "--max-size=1,4", "--log-axes=xy", "--checkpoints=4"
    result = answer("simulate", *sweep, *SMALL, *outputs, "--plain", "--jobs=1")
    expected = {
        f"epsilon={e}, max-size={k}": regret(
            instance=m.Instance(m.separated_instance(e).attractions, [1] * 10, m.Cardinality(k))
        )
        for e in (0.3, 0.2)
        for k in (1, 4)
    }
    assert {row["instance"]: row["regret_mean"] for row in result["results"]} == expected
    assert result["regret_mean"] == expected["epsilon=0.2, max-size=4"]  # as released
    curves = [row for row in csv.DictReader(files["curves"].open()) if row["customers"] == "400"]
    assert {row["instance"]: float(row["regret_mean"]) for row in curves} == expected
    table = list(csv.DictReader(files["table"].open()))
    assert len(table) == 4 * 2 * 4
    assert (float(table[3]["regret"]) + float(table[7]["regret"])) / 2 == expected["epsilon=0.3, max-size=1"]
    assert b"/Type3" not in files["plot"].read_bytes()


def test_several_catalogues_keep_their_groups_and_their_names_stay_text(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, price in (("=$\\x$.csv", 1), ("b.csv", 3)):
        (tmp_path / name).write_text(
            f"product,revenue,attraction,group\na,{price},1,x\nb,{price},1,x\nc,0.9,1,y\n"
        )
    limits = "--group-limit=1", "--max-size=2"
    outputs = "--table=t.csv", "--plot=p.png"
    result = answer("simulate", "=$\\x$.csv", "b.csv", *limits, *SMALL, *outputs, "--plain", "--jobs=1")
    assert [row["optimal_revenue"] for row in result["results"]] == pytest.approx([1.9 / 3, 1.5])
    assert next(csv.DictReader((tmp_path / "t.csv").open()))["instance"].startswith("'=$")


def test_of_several_instances_the_last_is_logged_as_released(tmp_path):
    sizes = "--max-size=3", "--max-size=2", "--max-size=3"
    result = answer("simulate", *sizes, "--horizon=1", f"--log={tmp_path / 'log.csv'}", "--plain", "--jobs=1")
    assert (result["instance"], len(result["results"])) == ("epsilon=0.1, max-size=3", 2)
    assert (tmp_path / "log.csv").read_text().splitlines()[1].startswith("1|2|3,")


def test_a_repeated_option_that_takes_one_value_says_so():
    done = run("simulate", "--horizon=9", "--horizon", 5, "--seed=1", "--plain", "--jobs=1", "--json")
    assert json.loads(done.stdout)["horizon"] == 5
    assert done.stderr == "warning: --horizon takes one value, so only the last one counts\n"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--policy ucb:c=2", "ucb has no option 'c'; it has constant"),
        ("--policy kl-ucb:seed=2", "it has none"),
        ("--policy ucb,ucb:constant=x", "ucb:constant=x: the constant must be"),
        ("--policy ucb:constant=1:constant=2", "sets an option twice"),
        ("--policy general-ucb:constant=2,explore_all=true", "write options as in"),
        ("--policy general-ucb:explore_all=maybe", "must be True or False"),
        ("--policy mine.py", "not of the form MODULE:NAME"),
        ("--policy absent.py:Policy", "there is no file absent.py"),
        ("--policy MINE:absent", "has no attribute 'absent'"),
        ("--policy MINE:bound", "looks like a bound"),
        ("--policy MINE:made:c=2", "has no option 'c'"),
        ("--policy MINE:Broken", "raised SystemExit: 0 (MINE:"),
        ("--policy MINE:declines", "declines this instance: no limits"),
        ("--policy MINE:greedy", "the infeasible set"),
        ("--policy MINE:loop:short=2", "returned with 2 customers to go"),
        ("--bound MINE:Broken", "the bound must be a function"),
        ("--bound MINE:bound:constant=-1", "the bound raised InputError"),
        ("--epsilon 0.1,x", "--epsilon: "),
        ("--policy ucb,kl-ucb --log log.csv", "give them one policy"),
        ("--policy general-ucb:explore_all", "write options as in"),
        ("--policy MINE:misspelt", "has no option 'konstant'"),
        ("--policy MINE:NoProperty --plot-run run.png", "`bounds` must be a property"),
        ("--bound MINE:leaves", "the bound raised SystemExit"),
        ("--max-size 1,000", "write 1000"),
        ("--log-axes z", "--log-axes must be"),
    ],
)
def test_bad_input(mine, monkeypatch, arguments, message):
    monkeypatch.chdir(mine.parent)
    monkeypatch.setattr("sys.path", list(sys.path))
    mine.write_text(mine.read_text().replace('print("loaded")', ""))
    words = (word.replace("MINE", str(mine)) for word in arguments.split())
    result = answer("simulate", *words, "--horizon=20", "--plain", "--jobs=1")
    assert message.replace("MINE", str(mine)) in result["error"]

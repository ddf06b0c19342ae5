import csv
import os
import subprocess

import pytest

from tests.commands import COMMAND, run, run_json


@pytest.fixture
def cafe(tmp_path):
    (path := tmp_path / "cafe.csv").write_text(run("example").stdout)
    return path


def test_solve(cafe):
    result = run_json("solve", cafe, "--max-size", 1)
    assert list(result) == ["assortment", "revenue", "read"]
    assert (result["assortment"], result["revenue"]) == (["flat white"], pytest.approx(3.6 * 0.7 / 1.7))
    limited = run_json("solve", cafe, "--group-limit", "tea=0", "--group-limit", 1, "--no-purchase", 2)
    assert limited["assortment"] == ["flat white", "carrot cake"]
    assert limited["revenue"] == pytest.approx((2.52 + 1.32) / 3)


def test_names_stay_text_on_a_terminal(tmp_path):
    (path := tmp_path / "c.csv").write_text("product,revenue,attraction\n[red]a\x1b[2J,1,1\n")
    assert "[red]a\\x1b[2J" in run("solve", path).stdout


@pytest.mark.parametrize(
    "command", [[], ["solve"], ["simulate"], ["check"], ["replay"], ["vectors"], ["example"]]
)
def test_help_shows_an_example(command):
    assert "Example: mnl-ref" in run(*command, "--help").stdout


def test_simulate_compares_policies_and_writes_curves(cafe, tmp_path):
    curves, plot = tmp_path / "curves.csv", tmp_path / "plot.png"
    result = run_json(
        "simulate",
        cafe,
        "--max-size",
        3,
        "--policy",
        "ucb,kl-ucb",
        "--horizon",
        250,
        "--runs",
        3,
        "--curves",
        curves,
        "--plot",
        plot,
    )
    last = [row for row in csv.DictReader(curves.open()) if row["customers"] == "250"]
    assert [(row["policy"], float(row["regret_mean"])) for row in last] == [
        (p["policy"], p["regret_mean"]) for p in result["policies"]
    ]
    assert result["regret_mean"] == result["policies"][0]["regret_mean"] > result["regret_stderr"] > 0
    assert plot.read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("algorithm", ["ucb", "general-ucb"])
def test_a_simulated_log_replays(cafe, tmp_path, algorithm):
    log, limits = tmp_path / "log.csv", ["--max-size", 3, "--group-limit", 2]
    result = run_json(
        "simulate",
        cafe,
        *limits,
        "--policy",
        algorithm,
        "--horizon",
        6000,
        "--runs",
        1,
        "--log",
        log,
        "--plain",
    )
    assert result["regret_stderr"] is None
    assert run_json("replay", log, "--catalog", cafe, *limits, "--algorithm", algorithm)["customers"] == 6000
    assert run_json("replay", log, "--catalog", cafe, "--max-size", 1, status=1)["verdict"] == "deviates"


def test_large_attractions_draw_one_warning_line():
    done = run("simulate", "--epsilon", 2, "--horizon", 10, "--plain", "--jobs", 1)
    assert done.stderr.startswith("warning: Algorithm 1 assumes")
    assert done.stderr.count("\n") == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve absent.csv", "cannot read absent.csv"),
        ("solve .", "cannot read ."),
        ("solve cafe.csv --group-limit cake=1", "no product is in the group 'cake'"),
        ("solve cafe.csv --group-limit tea=x", "write a whole number"),
        ("solve cafe.csv --no-purchase nan", "no-purchase weight"),
        ("solve cafe.csv --max-size -1", "--max-size"),
        ("simulate --policy best", "there is no policy 'best'"),
        ("simulate --runs 10000000", "the limit is 1,000,000"),
        ("simulate cafe.csv --log cafe.csv", "already reads or writes"),
        ("simulate --curves absent/c.csv", "does not exist"),
        ("simulate --plot plot.txt", "must end in"),
        ("simulate cafe.csv --epsilon 0.1", "--epsilon belongs"),
        ("replay cafe.csv --catalog cafe.csv", "row 1: the column 'offered' is missing"),
    ],
)
def test_bad_input_gives_status_2_and_loses_nothing(cafe, arguments, message):
    before = cafe.read_text()
    done = run(*arguments.split(), cwd=cafe.parent)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
    assert [path.read_text() for path in cafe.parent.iterdir()] == [before]


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a terminal")
def test_a_terminal_gets_a_progress_bar_on_standard_error():
    ours, theirs = os.openpty()
    arguments = [*COMMAND, "simulate", "--plain", "--horizon", "500", "--jobs", "1", "--json"]
    done = subprocess.run(
        arguments, stdout=subprocess.PIPE, stderr=theirs, env=os.environ | {"TERM": "xterm"}
    )
    assert done.stdout.startswith(b"{")
    assert b"%" in os.read(ours, 4096)

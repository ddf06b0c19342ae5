"""The order of a log's customers, and its runs."""

import io
import shlex

import pytest

from mnl_ref import InputError, oracle
from mnl_ref.files import read_log
from tests.commands import answer
from tests.files.histories import (
    NAMES,
    RIGHT,
    SHOP,
    WRONG,
    advice,
    as_text,
    cells,
    replayed,
)
from tests.files.logs.forms import RUNS, listed, long, number, reordered, two_runs

pytestmark = pytest.mark.filterwarnings("ignore::mnl_ref.files.GuessWarning")


def test_a_counter_that_stands_still_starts_no_run(file):
    rows = two_runs(None, k=lambda t, _: t // 3)
    assert [run["customers"] for run in replayed(file, rows, "--column=restart=k")["runs"]] == [80, 80]


def test_the_line_that_repeats_a_replay_reads_the_log_in_the_same_way(file):
    first = replayed(file, reordered(listed(WRONG, t=number), reversed), "--newest-first")
    again = answer(*shlex.split(first["replay"])[1:], "--explain-timeout=0")
    assert (again["verdict"], again["first_divergence"]) == ("deviates", first["first_divergence"])


def test_runs_are_judged_one_by_one_and_the_first_wrong_one_is_explained(file):
    logs = {"x": RIGHT, "y": WRONG, "z": WRONG}
    rows = [["run", "offered", "chosen"], *([name, *cells(step)] for name in logs for step in logs[name])]
    result = replayed(file, rows, "--explain-timeout=60")
    alone = oracle.replay(WRONG, SHOP.revenues, SHOP.constraint)
    assert [tuple(run.values()) for run in result["runs"]] == [
        ("x", "conforms", 80),
        ("y", "deviates", 200),
        ("z", "deviates", 200),
    ]
    assert (result["status"], result["run"], result["explanation"]) == (1, "y", alone.explanation)
    assert result["first_divergence"]["customer"] == alone.first_divergence.customer
    assert {name: list(run) for name, run in read_log(file(as_text(rows)), NAMES).runs()} == logs
    with pytest.raises(InputError, match="holds another run, 'y'"):
        list(read_log(file(as_text(rows)), NAMES))


def test_runs_by_two_columns(file):
    rows = [["policy", "run", "t", "offered", "chosen"]]
    rows += [[policy, *row] for policy in "pq" for row in two_runs("run", t=number)[1:]]
    flags = advice(replayed(file, rows))[0]
    flags = advice(replayed(file, rows, *flags))[0]
    assert flags == ["--column", "run=run+policy"]
    assert [run["verdict"] for run in replayed(file, rows, *flags)["runs"]] == ["conforms"] * 4


@pytest.mark.parametrize("headings", [("id", "task"), ("person", "case"), ("Wer", "Was")])
def test_a_customer_may_be_named_by_two_columns(file, headings):
    rows = [
        [*headings, "alt", "av", "choice"],
        *([*divmod(row[0], 6), *row[1:]] for row in long(RIGHT, "av")[1:]),
    ]
    assert list(read_log(file(as_text(rows)), NAMES, columns={"customer": "+".join(headings)})) == RIGHT


@pytest.mark.parametrize(
    "times",
    [
        [1790000000000000001, 1790000000000000002],
        ["1790000000.000000001", "1790000000.000000002"],
        ["e9", "e1790000000000000002"],
        ["9:59", "10:00"],
        ["2026-01-05 9:59", "2026-01-05 10:00"],
        ["2026-1-9", "2026-10-10"],
        ["31 January 2026", "1 February 2026"],
        ["Sat Jan 31 23:00:00 2026", "Sun Feb  1 01:00:00 2026"],
        ["web-order-9", "web-order-10"],
        ["12/31/2025 11:59 PM", "1/1/2026 12:00 AM"],
        ["2026/1/9", "2026/1/10"],
    ],
)
def test_the_order_of_two_times(times):
    text = as_text([["at", "offered", "chosen"], [times[1], "b", ""], [times[0], "a", ""]])
    assert list(read_log(io.StringIO(text), NAMES, columns={"time": "at"})) == [((0,), None), ((1,), None)]


@pytest.mark.parametrize("heading", ["run", "other"])
def test_a_run_that_was_passed_is_refused_and_not_empty(heading):
    runs = list(read_log(io.StringIO(as_text(two_runs(heading))), NAMES).runs())
    for _, customers in runs:
        with pytest.raises(InputError):
            next(customers)


def test_a_run_that_was_left_halfway_is_refused_and_not_cut_short():
    runs = read_log(io.StringIO(as_text(two_runs("run"))), NAMES).runs()
    _, first = next(runs)
    assert next(first) == RUNS[0][0]
    assert list(next(runs)[1]) == RUNS[1]
    with pytest.raises(InputError):
        list(first)

"""The exit status 1 means only "deviates" or a failed check, and a result is never lost."""

import json
import os
import subprocess
import sys

import pytest

from tests.commands import COMMAND, run, run_json

AUDIT = [sys.executable, "-m", "proofs_checks", "eq-15", "--coq=off"]
SIMULATE = ["simulate", "--horizon=1e2", "--runs=0_2", "--plain", "--jobs=1"]
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes and limits")


def test_counts_may_be_written_as_people_write_them():
    result = run_json(*SIMULATE)
    assert (result["horizon"], result["runs"]) == (100, 2)


@pytest.mark.parametrize(
    "arguments", ["simulate --horizon 1.5", "simulate --runs 0", "solve", "solve x --bogus", "bogus"]
)
def test_a_usage_error_is_json_too(arguments):
    assert "--help" in run_json(*arguments.split(), status=2)["error"]


@posix
@pytest.mark.parametrize("command", [[*COMMAND, "example"], [*COMMAND, "--help"], AUDIT])
def test_a_closed_pipe_is_not_a_failed_check(command, tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run(
        command,
        stdout=writing,
        stderr=subprocess.PIPE,
        cwd=tmp_path,
        env=os.environ | {"PYTHONUNBUFFERED": "1"},
    )
    os.close(writing)
    assert (done.returncode, done.stderr) == (2, b"")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_nor_is_a_full_disk():
    with open("/dev/full", "w") as full:
        done = subprocess.run([*COMMAND, "example"], stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr) == (
        2,
        "error: cannot go on with the output: No space left on device\n",
    )


def small_files():
    import resource

    resource.setrlimit(resource.RLIMIT_FSIZE, (200, 200))


@posix
def test_a_result_is_printed_although_its_file_cannot_be_written(tmp_path):
    done = run(*SIMULATE, "--curves=c.csv", "--json", cwd=tmp_path, preexec_fn=small_files)
    result = json.loads(done.stdout)
    assert (done.returncode, result["regret_mean"] > 0, list(tmp_path.iterdir())) == (2, True, [])
    assert "cannot write c.csv" in result["error"]


def test_a_name_that_cannot_be_written_is_refused_before_the_run(tmp_path):
    assert (
        "cannot write"
        in run_json("simulate", "--horizon=1e12", f"--curves={'x' * 300}.csv", cwd=tmp_path, status=2)[
            "error"
        ]
    )


@pytest.mark.parametrize(
    "command",
    [
        [*COMMAND, "simulate", "--help"],
        [*COMMAND, "check", "mnl_ref:GeneralUCB", "--scenario=first-epochs", "--explain-timeout=0"],
        AUDIT,
    ],
)
def test_a_terminal_that_is_not_utf_8(command, tmp_path):
    done = subprocess.run(
        command,
        capture_output=True,
        cwd=tmp_path,
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
    )
    assert (done.returncode, done.stderr) == (int("check" in command), b"")
    assert len(done.stdout) > 200
    assert "ε".encode() not in done.stdout


@pytest.mark.parametrize("arguments", [["example"], ["example", "--traceback"], ["--traceback", "example"]])
def test_a_flag_shows_where_a_fault_of_ours_came_from(arguments):
    code = "import mnl_ref.cli as cli; cli.solve.example_text = lambda name: 1 / 0; cli.main()"
    done = subprocess.run([sys.executable, "-c", code, *arguments], capture_output=True, text=True)
    assert done.returncode == 2
    assert "ZeroDivisionError" in done.stderr.splitlines()[-1]
    assert "run again with --traceback" in done.stderr
    assert ("in example\n" in done.stderr) == ("--traceback" in arguments)

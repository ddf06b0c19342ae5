import contextlib
import os
import shlex
import signal
import subprocess
import sys
import time

import psutil
import pytest

from mnl_ref import Unconstrained, oracle
from mnl_ref.oracle.history import Setting
from mnl_ref.oracle.process import Command
from tests.commands import COMMAND, ROOT, run, run_json

PRELUDE = """
import os, subprocess, sys, time
child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(120)"], stdout=subprocess.DEVNULL)
open(sys.argv[1], "w").write(f"{os.getpid()} {child.pid}")
print("last words", file=sys.stderr, flush=True)
def say(text): print(text, flush=True)
input()
"""


def gone(pids):
    def alive(pid):
        with contextlib.suppress(psutil.NoSuchProcess):
            return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE

    deadline = time.monotonic() + 10
    while any(map(alive, pids)) and time.monotonic() < deadline:
        time.sleep(0.05)
    return not any(map(alive, pids))


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("sys.exit(3)", "exited with status 3"),
        ("time.sleep(120)", "did not reply within 2 seconds"),
        ("while True: sys.stdout.write('x' * 65536)", "line of more than"),
        ("while True: print('{\"assortment\": [0]}')", "more than one line"),
        ("while True: sys.stderr.write('last words' * 999)", "did not reply"),
        ("say('hello'); input()", "'hello', which is not JSON"),
        ("say('[' * 100000); input()", "not JSON"),
        ("say('[0]'); input()", "a reply looks like"),
        ("say('{\"assortment\": [7]}'); input()", "product 7 does not exist"),
        ("say('{\"assortment\": [0, 0]}'); input()", "twice"),
        ("say('{\"assortment\": [true]}'); input()", "whole number"),
        (
            'say(\'{"assortment": [0, 1]}\'); input(); say(\'{"unsupported": "x"}\'); input()',
            "a reply looks like",
        ),
    ],
)
def test_a_broken_candidate_is_reported_and_leaves_nothing(tmp_path, body, message):
    pids = tmp_path / "pids"
    report = oracle.check_command([sys.executable, "-c", PRELUDE + body, str(pids)], timeout=2)
    assert report.verdict == "inconclusive"
    assert message in report.reason
    assert "last words" in report.reason
    assert len(report.reason) < 3000
    assert gone(list(map(int, pids.read_text().split())))


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_check_leaves_nothing(tmp_path, number):
    pids = tmp_path / "pids"
    command = shlex.join([sys.executable, "-c", PRELUDE + "time.sleep(120)", str(pids)])
    process = subprocess.Popen(
        [*COMMAND, "check", "--command", command],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while process.poll() is None and not (pids.exists() and pids.read_text()):
        time.sleep(0.05)
    time.sleep(0.2)
    process.send_signal(number)
    assert "Traceback" not in process.communicate()[1]
    assert process.returncode == 130
    assert gone(list(map(int, pids.read_text().split())))


def test_there_is_no_shell(tmp_path):
    done = run("check", "--command", "echo x > made", cwd=tmp_path)
    assert done.returncode == 2
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "either MODULE:FACTORY or --command"),
        (["mnl_ref"], "not of the form"),
        (["absent:make"], "No module named 'absent'"),
        (["mnl_ref:absent"], "no attribute 'absent'"),
        (["math:sqrt"], "raised TypeError"),
        (["--command", "absent-program"], "cannot start 'absent-program'"),
        (["--command", "'"], "cannot read the command"),
    ],
)
def test_what_cannot_be_started_gives_status_2(arguments, message):
    done = run("check", *arguments)
    assert done.returncode == 2
    assert message in done.stderr


def test_a_python_file_may_print_and_its_replay_command_repeats_the_failure(tmp_path):
    source = "import mnl_ref\nprint('hi')\ndef make(r, c, t, s):\n    print('made')\n"
    source += "    return mnl_ref.UCB(r, c, constant=47)\n"
    (tmp_path / "my policy.py").write_text(source)
    first = run_json(
        "check", "my policy.py:make", "--scenario", "one-product,hidden-bounds", status=1, cwd=tmp_path
    )
    assert (first["verdict"], first["explanation"]) == ("deviates", ["other-constant"])
    assert first["replay"].endswith("--scenario=hidden-bounds")
    again = run_json(*shlex.split(first["replay"])[1:], status=1, cwd=tmp_path)
    assert again["first_divergence"] == first["first_divergence"]


def test_the_readme_shows_a_real_failure():
    done = run("check", "docs/examples/off_by_one.py:Policy", "--scenario=hidden-bounds", cwd=ROOT)
    assert done.returncode == 1
    assert done.stdout.partition("Deviated in")[0] in (ROOT / "README.md").read_text(encoding="utf-8")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux shares a core")
def test_the_callers_cores_are_given_back():
    before = os.sched_getaffinity(0)
    example = [sys.executable, str(ROOT / "docs" / "examples" / "candidate.py")]
    candidates = [Command(example, 10), Command(example, 10)]
    for candidate in candidates:
        candidate.start(Setting((1.0,), Unconstrained(), 10, 0))
    assert len(os.sched_getaffinity(0)) == 1
    for candidate in candidates:
        candidate.forget()
    assert os.sched_getaffinity(0) == before

    breaks_down = [sys.executable, "-c", "input(); print('{\"assortment\": [0]}')"]
    assert "exited" in oracle.check_command(breaks_down).reason
    assert os.sched_getaffinity(0) == before


def test_a_correct_candidate_that_replies_twice_is_not_said_to_deviate():
    source = (ROOT / "docs" / "examples" / "candidate.py").read_text(encoding="utf-8")
    # Each copy is held back until the next message, so it looks like the answer to that one.
    twice = source.replace(
        "    message = json.loads(line)\n",
        "    message = json.loads(line)\n"
        "    if policy:\n"
        "        print(json.dumps({'assortment': policy.offer}), flush=True)\n"
        "        __import__('time').sleep(0.002)\n",
    )
    report = oracle.check_command([sys.executable, "-c", twice], budget="quick")
    assert (report.verdict, report.first_divergence) == ("inconclusive", None)
    assert "more than one line" in report.reason

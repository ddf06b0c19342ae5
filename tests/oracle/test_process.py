import contextlib
import os
import shlex
import signal
import subprocess
import sys
import threading
import time

import pytest

from mnl_ref import Unconstrained, oracle
from mnl_ref.oracle.candidates import process
from mnl_ref.oracle.candidates.command import Command, split_command
from mnl_ref.oracle.paper.history import Setting
from mnl_ref.oracle.report.text import NOT_KNOWN
from tests.commands import COMMAND, ROOT, gone, run, run_json

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and process groups")

EXAMPLE = ROOT / "docs" / "examples" / "candidate.py"
PRELUDE = """
import os, subprocess, sys, time
child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(120)"], stdout=subprocess.DEVNULL)
open(sys.argv[1], "w").write(f"{os.getpid()} {child.pid}")
print("last words", file=sys.stderr, flush=True)
def say(text): print(text, flush=True)
line = input()
"""


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("sys.exit(3)", "exited with status 3"),
        ("time.sleep(120)", "did not reply within 2 seconds. If it needs longer, raise --timeout"),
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
            'while True: say(\'{"assortment": [0, 1]}\' if "start" in line else \'{"unsupported": "x"}\'); '
            "line = input()",
            "a reply looks like",
        ),
    ],
)
def test_a_broken_candidate_is_reported_and_leaves_nothing(tmp_path, body, message):
    pids = tmp_path / "pids"
    report = oracle.check_command(
        [sys.executable, "-c", PRELUDE + body, str(pids)], timeout=2, explain_timeout=0
    )
    # The last candidate makes a first offer, and is started again for runs in which that offer is wrong.
    assert report.verdict == ("deviates" if "unsupported" in body else "inconclusive")
    assert message in report.reason
    assert "last words" in report.reason
    assert len(report.reason) < 3000
    assert gone(list(map(int, pids.read_text().split())))


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_check_leaves_nothing(tmp_path, number):
    pids = tmp_path / "pids"
    command = shlex.join([sys.executable, "-c", PRELUDE + "time.sleep(120)", str(pids)])
    check = subprocess.Popen(
        [*COMMAND, "check", "--command", command],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while check.poll() is None and not (pids.exists() and pids.read_text()):
        time.sleep(0.05)
    time.sleep(0.2)
    check.send_signal(number)
    assert "Traceback" not in check.communicate()[1]
    assert check.returncode == 130
    assert gone(list(map(int, pids.read_text().split())))


def test_a_candidate_that_cannot_be_loaded_is_started_once(tmp_path):
    (tmp_path / "broken.py").write_text("print('started', file=open('starts', 'a'))\nimport absent\n")
    assert run("check", "broken.py:make", cwd=tmp_path).returncode == 2
    assert (tmp_path / "starts").read_text().split() == ["started"]


def test_the_program_is_found_on_the_path_before_it_is_started(tmp_path, monkeypatch):
    """Given a bare name, Windows would take the Python beside the base interpreter."""
    (tmp_path / "python").symlink_to(sys.executable)
    monkeypatch.setenv("PATH", str(tmp_path))
    started = []

    def refuse(arguments, **options):
        started.append(arguments)
        raise OSError("not now")

    monkeypatch.setattr(subprocess, "Popen", refuse)
    oracle.check_command("python candidate.py")
    assert started == [[str(tmp_path / "python"), "candidate.py"]]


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
        (["absent/off_by_one.py:Policy", "--scenario=first-epochs"], "there is no file absent"),
        (["mnl_ref:absent", "--scenario=first-epochs"], "no attribute 'absent'"),
        (["math:sqrt", "--scenario=first-epochs"], "raised TypeError"),
        (["--command", "absent-program"], "cannot start 'absent-program'"),
        (["--command", "'"], "cannot read the command"),
    ],
)
def test_what_cannot_be_started_gives_status_2(arguments, message):
    done = run("check", *arguments, cwd=ROOT / "docs" / "examples")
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


def test_the_docs_show_a_real_failure():
    done = run("check", "off_by_one.py:Policy", "--scenario=hidden-bounds", cwd=ROOT / "docs" / "examples")
    assert done.returncode == 1
    assert done.stdout in (ROOT / "docs" / "failures.md").read_text(encoding="utf-8")
    assert "\n".join([*done.stdout.splitlines()[:5], "…"]) in (ROOT / "README.md").read_text(encoding="utf-8")


WITH_A_WORKER = """
import os, sys, threading, time
def work():
    time.sleep(0.5)
    open(sys.argv[1], "w").write(str(len(os.sched_getaffinity(0))))
for count, line in enumerate(sys.stdin):
    if count == int(sys.argv[2]):
        (worker := threading.Thread(target=work)).start()
        worker.join()
    print('{"assortment": [0]}', flush=True)
"""


@pytest.mark.skipif(
    sys.platform != "linux" or len(os.sched_getaffinity(0)) < 2, reason="needs Linux and two cores"
)
@pytest.mark.parametrize(("share", "born"), [(True, 2), (True, 150), (False, 150)])
def test_a_shared_core_is_given_back_and_no_worker_is_held_to_it(tmp_path, monkeypatch, share, born):
    monkeypatch.setattr(process, "QUICK_REPLY", 10)
    cores = os.sched_getaffinity(0)
    candidate = Command([sys.executable, "-c", WITH_A_WORKER, tmp_path / "cores", born], 10, share)
    candidate.start(Setting((1.0,), Unconstrained(), 1000, 0))
    for count in range(200):
        candidate.answer(None)
        if count == 100:
            assert len(os.sched_getaffinity(0)) == (1 if share else len(cores))
    candidate.forget()
    assert os.sched_getaffinity(0) == cores
    assert int((tmp_path / "cores").read_text()) == len(cores)


@pytest.mark.skipif(
    sys.platform != "linux" or len(os.sched_getaffinity(0)) < 2, reason="needs Linux and two cores"
)
@pytest.mark.parametrize("interrupt", [False, True])
def test_no_thread_or_child_of_the_caller_stays_on_the_shared_core(monkeypatch, interrupt):
    monkeypatch.setattr(process, "QUICK_REPLY", 10)
    cores = os.sched_getaffinity(0)
    done = threading.Event()
    started = []

    def progress(share):
        if len(os.sched_getaffinity(0)) == 1 and not started:
            thread = threading.Thread(target=done.wait, daemon=True)
            thread.start()
            started.extend([thread, subprocess.Popen(["cat"], stdin=subprocess.PIPE)])
            if interrupt:
                raise KeyboardInterrupt

    with contextlib.suppress(KeyboardInterrupt):
        oracle.check_command([sys.executable, str(EXAMPLE)], scenarios=["one-product"], progress=progress)
    thread, child = started
    seen = [os.sched_getaffinity(task) for task in (0, thread.native_id, child.pid)]
    done.set()
    child.communicate()
    assert seen == [cores] * 3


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


def test_a_file_is_loaded_although_a_module_has_its_name(tmp_path):
    (tmp_path / "json.py").write_text("from mnl_ref import UCB as make\n")
    assert run_json("check", f"{tmp_path}/json.py:make", "--scenario=first-epochs")["verdict"] == "conforms"


def test_a_windows_command_loses_its_quotes_and_keeps_its_backslashes():
    command = r'"C:\Program Files\node.exe" it\'s\a.js --name="a b"'.replace("\\'", "'")
    assert split_command(command, windows=True) == [r"C:\Program Files\node.exe", "it's\\a.js", "--name=a b"]


def test_descriptors_above_1023():
    code = f"""
import os, resource, sys
from mnl_ref import oracle
resource.setrlimit(resource.RLIMIT_NOFILE, (1200, resource.getrlimit(resource.RLIMIT_NOFILE)[1]))
held = [os.open(os.devnull, os.O_RDONLY) for _ in range(1100)]
print(oracle.check_command([sys.executable, {str(EXAMPLE)!r}], scenarios=["first-epochs"]).verdict)
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "conforms\n"


def test_time_spent_suspended_is_not_the_candidates(tmp_path):
    # The candidate stops the oracle for twice the time limit, and replies just after waking it.
    pause = "import os, signal, time\nos.kill(os.getppid(), signal.SIGSTOP)\ntime.sleep(4)\n"
    pause += "os.kill(os.getppid(), signal.SIGCONT)\ntime.sleep(0.3)\n"
    command = shlex.join(
        [sys.executable, "-c", "import time; time.sleep(0.2)\n" + pause + EXAMPLE.read_text()]
    )
    assert (
        run_json("check", "--command", command, "--scenario=first-epochs", "--timeout=2")["verdict"]
        == "conforms"
    )


def test_the_verdict_comes_first_and_survives_an_interrupt():
    check = subprocess.Popen(
        [
            *COMMAND,
            "check",
            f"{EXAMPLE.with_name('off_by_one.py')}:Policy",
            "--budget=deep",
            "--scenario=hidden-bounds,long-run",
        ],
        stdout=subprocess.PIPE,
        encoding="utf-8",
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    assert check.stdout.readline().startswith("DEVIATES")
    assert check.stdout.readline().startswith("First divergence: customer")
    time.sleep(0.5)
    check.send_signal(signal.SIGINT)
    rest = check.communicate()[0]
    assert check.returncode == 1
    assert "was interrupted" in rest
    assert NOT_KNOWN not in rest


@pytest.mark.parametrize(
    ("trouble", "resource"), [("__import__('time').sleep(60)", "time"), ("raise MemoryError", "memory")]
)
def test_running_out_at_an_extreme_only_narrows_the_envelope(trouble, resource):
    start = "        policy = Policy("
    source = EXAMPLE.read_text().replace(start, f"        if message['horizon'] > 10**7: {trouble}\n{start}")
    report = oracle.check_command(
        [sys.executable, "-c", source], budget="quick", scenarios=["margins"], timeout=3
    )
    assert report.verdict == "conforms", str(report)
    assert 10**5 <= report.envelope["horizon"][1] <= 10**7
    assert f"Narrowed: out of {resource}" in str(report) or "too slow" in str(report)

"""`mnl-ref simulate` runs a user's file as it is written, and loses nothing."""

import csv
import json
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

from tests.commands import COMMAND, ROOT, answer, run

posix = pytest.mark.skipif(os.name != "posix", reason="needs signals or resource limits")
SMALL = "--horizon=60", "--runs=2"
FIXED = "from mnl_ref.engine import EpochPolicy\nclass P(EpochPolicy):\n    def choose(self):\n        {}\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.path", list(sys.path))
    monkeypatch.setattr("sys.dont_write_bytecode", True)
    return tmp_path


def regrets(*arguments):
    return [row["regret_mean"] for row in answer("simulate", *SMALL, "--plain", *arguments)["results"]]


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize(
    "source",
    [
        "import settings\n" + FIXED.format("return settings.OFFER"),
        FIXED.format("import settings; return settings.OFFER"),
    ],
)
def test_two_folders_each_keep_their_helper(folder, source, jobs):
    for name, offer in (("poor", [0]), ("best", [0, 1, 8, 9])):
        (folder / name).mkdir()
        (folder / name / "settings.py").write_text(f"OFFER = {offer}")
        (folder / name / "idea.py").write_text(source)
    lost = 60 * (1.4 / 2.4 - 0.35 / 1.35)
    assert regrets("--policy=poor/idea.py:P,best/idea.py:P", f"--jobs={jobs}") == pytest.approx([lost, 0])


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_file_keeps_the_path_and_the_modules_that_it_set_up(folder, jobs):
    (folder / "lib").mkdir()
    (folder / "lib" / "late.py").write_text("FIRST = [0, 1]")
    (folder / "settings.py").write_text("LAST = []")
    source = "import sys, settings\nsys.path.insert(0, 'lib')\nsettings.LAST = [8, 9]\n"
    (folder / "idea.py").write_text(
        source + FIXED.format("import late, settings; return late.FIRST + settings.LAST")
    )
    result = answer("simulate", "--policy=idea.py:P", *SMALL, "--plain", f"--jobs={jobs}")
    assert (result["regret_mean"], result["warnings"]) == (0, "")


def test_an_edited_file_is_read_again(folder):
    for offer in ([0], [0, 1, 8, 9]):
        (folder / "idea.py").write_text(FIXED.format(f"return {offer}"))
        assert (regrets("--policy=idea.py:P", "--jobs=1") == [0]) == (len(offer) == 4)


@pytest.mark.parametrize(
    ("written", "default", "expected"),
    [
        ("1.0", 1, 1.0),
        ("2.", None, 2.0),
        ("1_000", 1.0, 1000),
        ("1e3", 5, 1000),
        ("1e3", 0.5, 1e3),
        ("-1e0", 1, -1.0),
    ],
)
def test_an_option_has_the_type_that_it_was_written_in(folder, written, default, expected):
    source = f"def f(revenues, constraint, horizon, seed, x={default}):\n    raise KeyError(repr(x))\n"
    (folder / "idea.py").write_text(source)
    assert f"'{expected!r}'" in answer("simulate", f"--policy=idea.py:f:x={written}", "--plain")["error"]


def test_a_built_in_option_is_whole_however_it_is_written():
    assert len(set(regrets("--policy=explore-then-exploit:period=1_0,10.0,1e1", "--jobs=1"))) == 1


def test_a_policy_is_called_as_the_plain_loop_calls_it(folder):
    source = "class P:\n    def __init__(self, *known): pass\n"
    for method, argument in (("select", ""), ("observe", ", choice")):
        source += f"    def {method}(self{argument}):\n"
        source += f"        open('calls', 'a').write('{method[0]}')\n        return [0]\n"
    (folder / "idea.py").write_text(source)
    regrets("--policy=idea.py:P", "--jobs=1")
    assert (folder / "calls").read_text() == "so" * 120


def test_a_subclass_of_ucb_is_warned_of_large_attractions(folder):
    (folder / "idea.py").write_text("import mnl_ref\nclass P(mnl_ref.UCB): pass\n")
    (folder / "hot.csv").write_text("product,revenue,attraction\na,1,3\n")
    assert (
        "Assumption 4.1"
        in answer("simulate", "hot.csv", "--policy=idea.py:P", *SMALL, "--jobs=1")["warnings"]
    )


def test_logging_and_drawing_change_no_run(folder):
    source = "import random\nCOUNT = [0]\n"
    (folder / "idea.py").write_text(
        source + FIXED.format("COUNT[0] += 1; return {COUNT[0] % 7, random.randrange(10)}")
    )
    alone = regrets("--policy=idea.py:P", "--runs=1")
    assert regrets("--policy=idea.py:P", "--runs=1", "--plot-run=run.png", "--log=log.csv") == alone
    offers = [row["offered"].split("|") for row in csv.DictReader((folder / "log.csv").open())]
    totals = [sum(0.35 if name in ("1", "2", "9", "10") else 0.25 for name in offer) for offer in offers]
    assert [sum(1.4 / 2.4 - total / (1 + total) for total in totals)] == pytest.approx(alone)


@pytest.mark.parametrize("name", ["idea.py", "helper.PY", "notes.ipynb", "candidate.js", "link.csv"])
@pytest.mark.parametrize("flag", ["--table", "--curves", "--log"])
def test_no_file_of_code_is_written_over(folder, name, flag):
    (folder / "idea.py").write_text("kept")
    if name == "link.csv":
        (folder / name).symlink_to("idea.py")
    (folder / name).write_text("kept")
    assert answer("simulate", "--horizon=1e12", f"{flag}={name}")["status"] == 2
    assert (folder / name).read_text() == "kept"


@pytest.mark.parametrize("late", ["1 / 0", "__import__('sys').exit(0)", "[0, 1, 2, 3, 4]"])
def test_a_late_failure_keeps_what_had_finished(folder, late):
    (folder / "idea.py").write_text(FIXED.format(f"return {late} if self.estimates.epochs > 9 else [0]"))
    flags = "--table=t.csv", "--curves=c.csv", "--plot=p.png", "--plain", "--jobs=2", "--json"
    done = run("simulate", "--policy=kl-ucb,idea.py:P,ucb", "--epsilon=0.1,0.2", *SMALL, *flags)
    result = json.loads(done.stdout)
    assert (done.returncode, "idea.py:P" in result["error"]) == (2, True)
    assert [row["regret_mean"] for row in result["results"]] == regrets("--policy=kl-ucb", "--jobs=1")
    assert {row["policy"] for name in "tc" for row in csv.DictReader((folder / f"{name}.csv").open())} == {
        "kl-ucb"
    }
    assert (folder / "p.png").exists()


def test_ctrl_c_keeps_what_had_finished(folder):
    (folder / "idea.py").write_text(FIXED.format("raise KeyboardInterrupt"))
    result = answer("simulate", "--policy=kl-ucb,idea.py:P", *SMALL, "--plain", "--jobs=1", "--table=t.csv")
    assert (result["status"], result["policy"], (folder / "t.csv").exists()) == (130, "kl-ucb", True)


def test_too_many_panels_are_refused_before_any_run():
    sizes = ",".join(map(str, range(1, 38)))
    assert "panels" in answer("simulate", "--horizon=1e12", f"--max-size={sizes}", "--plot=p.png")["error"]


@pytest.mark.xdist_group("engine")
@pytest.mark.parametrize(
    "helper", ["return 1.0 if k < 1 else math.sqrt(1 + helper(k - 1))", "return np.ones(3)[int(k)]"]
)
def test_a_crash_in_compiled_code_is_an_error_message(folder, helper):
    source = f"import math, numba, numpy as np\n@numba.njit\ndef helper(k):\n    {helper}\n"
    source += "def f(mean, offered, epochs, n): return mean + helper(1e10 if epochs > 5 else 0.0)\n"
    (folder / "idea.py").write_text(source)
    done = run("simulate", "--policy=kl-ucb", "--bound=idea.py:f", *SMALL, "--jobs=1", "--json")
    result = json.loads(done.stdout)
    assert (done.returncode, result["policy"], "idea.py:f" in result["error"]) == (2, "kl-ucb", True)


@posix
def test_the_result_is_printed_when_a_pdf_cannot_be_written(folder):
    import resource

    flags = "simulate", *SMALL, "--plain", "--jobs=1", "--plot=p.pdf", "--json"
    run(*flags)  # so that matplotlib has its cache of fonts
    whole = (folder / "p.pdf").read_bytes()
    done = run(*flags, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1024, 1024)))
    result = json.loads(done.stdout)
    assert (done.returncode, result["regret_mean"] > 0, "p.pdf" in result["error"]) == (2, True, True)
    assert (folder / "p.pdf").read_bytes() == whole


def interrupted(arguments, is_due):
    """The exit status and the errors of a command that gets Ctrl-C when a condition on its process holds."""
    with subprocess.Popen(
        [*COMMAND, "simulate", "--horizon=1e9", *arguments],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            while process.poll() is None and not is_due(psutil.Process(process.pid)):
                time.sleep(0.01)
            os.killpg(process.pid, signal.SIGINT)
            errors = process.communicate(timeout=60)[1]
        finally:
            process.kill()
    return process.returncode, errors


@posix
def test_ctrl_c_while_workers_start_is_quiet():
    def workers_are_starting(process):
        workers = [child for child in process.children() if "LokyProcess" in " ".join(child.cmdline())]
        return any(sum(worker.cpu_times()[:2]) > 0.05 for worker in workers)

    assert interrupted(["--plain", "--jobs=2"], workers_are_starting) == (130, "")


@posix
@pytest.mark.xdist_group("engine")
def test_ctrl_c_ends_an_endless_loop_in_a_compiled_bound(folder):
    source = "def f(mean, offered, epochs, n):\n    print('stuck')\n"
    source += "    while epochs > 0:\n        mean = mean / 2\n    return mean\n"
    (folder / "idea.py").write_text(source + "import sys\nsys.stdout = open('out', 'w', buffering=1)\n")
    out = folder / "out"
    assert interrupted(["--bound=idea.py:f", "--jobs=1"], lambda _: out.exists() and out.read_text()) == (
        130,
        "",
    )


def test_the_guides_files_can_be_had_anywhere():
    assert run("example", "mine.py").stdout == (ROOT / "docs" / "examples" / "mine.py").read_text(
        encoding="utf-8"
    )
    refused = run("example", "../index.md")
    assert (refused.returncode, refused.stdout, "mine.py" in refused.stderr) == (2, "", True)

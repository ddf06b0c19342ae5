"""`--write-test`: the file must fail on the fault, pass once it is mended, and need nothing of ours."""

import json
import runpy
import shlex
import subprocess
import sys

import pytest

from tests.commands import ROOT, run

SOURCE = (ROOT / "tests" / "oracle" / "correct.py").read_text(encoding="utf-8")
SOURCE = SOURCE.replace("from scipy.optimize import milp", "")  # which takes long to load
SOURCE += """

def loop(revenues, constraint, horizon, seed, show):
    policy = Plain(revenues, constraint, horizon, seed)
    for _ in range(horizon):
        choice = show([i + 1 for i in policy.select()])
        policy.observe(choice and choice - 1)
"""
NO_ROOT = ("mean + math.sqrt(mean * width) + width", "mean + width")
WITHOUT_US = "import sys, pytest; sys.modules['mnl_ref'] = None; sys.exit(pytest.main(sys.argv[1:]))"


def write(folder, target, *flags, name="test_it.py"):
    flags = "--budget=quick", "--explain-timeout=0", "--write-test", name, *flags
    return run("check", *target, *flags, cwd=folder)


def outcome(path):
    """Run the written test in this process, and forget what it loaded."""
    before = list(sys.path)
    try:
        runpy.run_path(str(path))["test_the_last_offer_is_right"]()
    except AssertionError:
        return "fails"
    except pytest.skip.Exception:
        return "skips"
    finally:
        sys.path[:] = before
    return "passes"


@pytest.mark.parametrize(
    ("name", "fault", "flags"),
    [
        ("Plain", NO_ROOT, ["--scenario=hidden-bounds"]),
        ("Plain", ("[:limit]", "[: limit + 1]"), ["--scenario=partitions"]),
        ("Plain", ("self.basket.append(choice)", "self.offer = []"), ["--scenario=first-epochs"]),
        ("loop", NO_ROOT, ["--scenario=hidden-bounds", "--declare=products-numbered-from-1"]),
        (
            "General",
            ("return self.explore(short) if", "return [] if self.epochs == 5 else self.explore(short) if"),
            ["--algorithm=general-ucb", "--scenario=thresholds"],
        ),
    ],
)
def test_the_file_fails_until_the_fault_is_mended(tmp_path, monkeypatch, name, fault, flags):
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    (tmp_path / "mine.py").write_text(SOURCE.replace(*fault), encoding="utf-8")
    assert write(tmp_path, [f"mine.py:{name}"], *flags).returncode == 1
    assert outcome(tmp_path / "test_it.py") == "fails"
    (tmp_path / "mine.py").write_text(SOURCE, encoding="utf-8")
    assert outcome(tmp_path / "test_it.py") == "passes"


def test_another_wrong_offer_fails_too_and_another_history_skips(tmp_path):
    def offering(offer, epoch):
        select = f"    def select(self):\n        return {offer} if self.epochs == {epoch} else self.offer\n"
        (tmp_path / "mine.py").write_text(f"{SOURCE}\nclass Mine(Plain):\n{select}", encoding="utf-8")

    offering("[]", 3)
    write(tmp_path, ["mine.py:Mine"], "--scenario=first-epochs")
    offering("[self.r.index(min(self.r))]", 3)
    assert outcome(tmp_path / "test_it.py") == "fails"
    offering("list()", 1)
    assert outcome(tmp_path / "test_it.py") == "skips"


def test_exploring_fails_where_step_6_does_not_ask_for_it(tmp_path):
    """Once the best set is explored, it first offers nothing, and is then changed to explore another product."""
    for wrong in ("[]", "short[:1]"):
        fault = SOURCE.replace("short) else optimistic", f"short) else {wrong} if short else optimistic")
        (tmp_path / "mine.py").write_text(fault, encoding="utf-8")
        if wrong == "[]":
            write(tmp_path, ["mine.py:General"], "--algorithm=general-ucb", "--scenario=hidden-bounds")
        assert outcome(tmp_path / "test_it.py") == "fails"


def test_pytest_runs_it_from_another_folder_with_only_the_candidate(tmp_path):
    (tmp_path / "tests").mkdir()
    (tmp_path / "mine.py").write_text(SOURCE.replace(*NO_ROOT), encoding="utf-8")
    write(tmp_path, ["mine:Plain"], "--scenario=hidden-bounds", name="tests/test_it.py")
    command = [sys.executable, "-B", "-c", WITHOUT_US, "-q", "--disable-plugin-autoload"]
    done = subprocess.run(command, cwd=tmp_path / "tests", capture_output=True, encoding="utf-8")
    assert (done.returncode, "AssertionError" in done.stdout) == (1, True), done.stdout
    (tmp_path / "mine.py").write_text(SOURCE, encoding="utf-8")
    assert subprocess.run(command, cwd=tmp_path / "tests", capture_output=True).returncode == 0


def test_a_transcript_is_what_the_program_answers(tmp_path):
    source = (ROOT / "docs" / "examples" / "candidate.py").read_text(encoding="utf-8")
    (tmp_path / "mine.py").write_text(source.replace("math.sqrt(s * scale)", "0"), encoding="utf-8")
    program = [sys.executable, "mine.py"]
    write(tmp_path, ["--command", shlex.join(program)], "--scenario=hidden-bounds", name="wrong.txt")
    lines = (tmp_path / "wrong.txt").read_text(encoding="utf-8").splitlines()
    sent = "".join(f"{line[2:]}\n" for line in lines if line.startswith(">"))
    written = [json.loads(line[2:])["assortment"] for line in lines if line.startswith("<")]

    def replies():
        output = subprocess.check_output(program, input=sent, cwd=tmp_path, text=True)
        return [sorted(json.loads(line)["assortment"]) for line in output.splitlines()]

    assert replies() == written
    (tmp_path / "mine.py").write_text(source, encoding="utf-8")
    assert replies()[:-1] == written[:-1]
    assert replies()[-1] != written[-1]


def test_nothing_is_written_for_a_pass_and_no_code_is_overwritten(tmp_path):
    (tmp_path / "mine.py").write_text(SOURCE, encoding="utf-8")
    done = write(tmp_path, ["mine.py:Plain"], "--scenario=first-epochs")
    assert (done.returncode, "test_it.py" in done.stderr, (tmp_path / "test_it.py").exists()) == (
        0,
        True,
        False,
    )
    done = write(tmp_path, ["mine.py:Float32"], "--scenario=hidden-bounds", name="mine.py")
    assert (done.returncode, (tmp_path / "mine.py").read_text(encoding="utf-8")) == (2, SOURCE)

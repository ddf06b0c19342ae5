"""What differs between systems. These tests are also meant for Windows."""

import json
import os
import subprocess
import sys
import time

import psutil
import pytest

from mnl_ref import InputError, oracle
from mnl_ref.files.writing.output import check_writable, same_file
from mnl_ref.terminal.shell import shell_line, shell_word
from tests.commands import COMMAND, run, run_json

SHOP = "product,revenue,attraction\ntea,1,0.5\n"
SIMULATE = ["simulate", "--horizon=9", "--runs=1", "--plain", "--jobs=1"]


@pytest.fixture
def ignores_case(file):
    return file("", "probe").with_name("PROBE").exists()


def test_an_input_is_not_overwritten_under_another_name(file, ignores_case):
    shop = file(SHOP, "shop.csv")
    other = shop.with_name("Shop.csv")
    if not ignores_case:
        os.link(shop, other)
    assert "already reads or writes" in run_json(*SIMULATE, shop, "--curves", other, status=2)["error"]
    assert shop.read_text() == SHOP


def test_nor_is_a_workbook_whose_sheet_is_named(file):
    book = file("", "book.xlsx")
    assert "already reads" in run_json(*SIMULATE, f"{book}#June", "--curves", book, status=2)["error"]


@pytest.mark.skipif(os.name != "posix", reason="needs /dev/stdin")
def test_nor_is_the_file_behind_standard_input(file):
    with (shop := file(SHOP)).open() as given:
        assert "already reads" in run_json(*SIMULATE, "-", "--curves", shop, status=2, stdin=given)["error"]


def test_two_new_outputs_are_one_file_if_the_file_system_says_so(tmp_path, ignores_case):
    before = list(tmp_path.iterdir())
    assert same_file(tmp_path / "a.csv", tmp_path / "A.csv") == ignores_case
    assert same_file(tmp_path / "a.csv", tmp_path / ".." / tmp_path.name / "a.csv")
    assert not same_file(tmp_path / "a.csv", tmp_path.parent / "a.csv")
    assert list(tmp_path.iterdir()) == before


@pytest.mark.skipif(os.name != "nt", reason="only Windows refuses to replace an open file")
def test_a_file_that_is_open_is_refused_before_the_work(file):
    with (path := file("old")).open(), pytest.raises(InputError, match="open in a program"):
        check_writable(path)
    check_writable(path)
    assert path.read_text() == "old"


def test_a_pasted_line_gives_back_its_words():
    words = ["a b", "it's", 'say "x & y"', "C:\\my shop\\", "a,b", "(x)|<y>^", "$5", "", 'end\\"']
    line = shell_line([sys.executable, "-c", "import json, sys; print(json.dumps(sys.argv[1:]))", *words])
    assert json.loads(subprocess.check_output(line, shell=True)) == words


@pytest.mark.parametrize(
    ("word", "written"),
    [
        (r"C:\a\b.py:make", r"C:\a\b.py:make"),
        ("it's", '"it\'s"'),
        ('a "b"', '"a ""b"""'),
        ("a \\", '"a \\\\"'),
    ],
)
def test_windows_gets_no_apostrophes(word, written):
    assert shell_word(word, windows=True) == written


def test_the_line_that_repeats_a_check_runs_in_this_shell(file):
    source = "import sys\nfor line in sys.stdin: print('{\"assortment\": []}', flush=True)"
    command = shell_line([sys.executable, file(source, "my policy.py")])
    first = run_json("check", "--command", command, "--scenario=one-product", "--explain-timeout=0", status=1)
    again = first["replay"].replace("mnl-ref", shell_line(COMMAND), 1) + " --explain-timeout=0"
    assert subprocess.run(again, shell=True, capture_output=True).returncode == 1


def test_an_orphan_that_holds_the_pipes_does_not_outlast_the_timeout(tmp_path):
    # If the check waits for the orphan, that empties the file of its number.
    source = "import subprocess, sys\nSLEEP = 'import sys, time; time.sleep(60); open(sys.argv[1], \"w\")'\n"
    source += "child = subprocess.Popen([sys.executable, '-c', SLEEP, sys.argv[1]], stdout=sys.stdout)\n"
    source += "open(sys.argv[1], 'w').write(str(child.pid))"
    report = oracle.check_command(
        [sys.executable, "-c", source, tmp_path / "pid"], timeout=3, scenarios=["one-product"]
    )
    assert "did not reply within 3 seconds" in report.reason
    pid = int((tmp_path / "pid").read_text())
    time.sleep(0.2)
    assert not psutil.pid_exists(pid) or psutil.Process(pid).status() == psutil.STATUS_ZOMBIE


@pytest.mark.skipif(sys.version_info < (3, 14), reason="older Pythons evaluate annotations at once")
def test_a_candidate_may_annotate_with_what_only_a_type_checker_imports(file):
    source = "import typing, mnl_ref\nif typing.TYPE_CHECKING:\n    from mnl_ref import Constraint\n"
    source += "def make(revenues, constraint: Constraint, horizon, seed):\n    return mnl_ref.UCB(revenues, constraint)"
    assert run("check", f"{file(source, 'typed.py')}:make", "--scenario=first-epochs").returncode == 0

"""Compiled proofs are kept between runs, and are used only where compiling again would give the same."""

import json
import sys

import pytest

from proofs_checks.__main__ import main
from proofs_checks.formal import building, coq, session
from proofs_checks.plugin import is_green
from tests.audit.coq_files import edit, needs_coq, use_miniature

pytestmark = needs_coq
# The miniature's other files require none of ours, and are always compiled.
KEPT = {"Statements", "Assembly"}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    use_miniature(tmp_path, monkeypatch)
    return tmp_path


@pytest.fixture
def audit(folder, monkeypatch):
    """Run the audit, which must be green. Returns which of the kept files Coq really compiled."""
    compile_file = coq.compile_file
    compiled = []
    monkeypatch.setattr(
        coq, "compile_file", lambda place, name: compiled.append(name) or compile_file(place, name)
    )

    def run(**options):
        compiled.clear()
        records, told = session.run_coq(["lemma-A.4"], "require", 0, 2, **options)
        assert is_green(record := records["lemma-A.4/Lemma_A_4"]), record
        assert record["coq"] == "level = 48"
        assert told["reused"] == len(KEPT - set(compiled))
        return KEPT & set(compiled)

    return run


def test_only_what_changed_and_what_rests_on_it_is_compiled_again(folder, audit):
    assert audit() == KEPT
    assert audit() == set()
    assert audit(fresh=True) == KEPT
    edit(folder / "proofs/Assembly.v", "reflexivity", "exact eq_refl")
    assert audit() == {"Assembly"}
    edit(folder / "Specification.v", r"\Z", "Definition more := 1.\n")
    assert audit() == KEPT


def test_another_version_of_coq_reuses_nothing(audit, monkeypatch):
    audit()
    other = coq.version() + ".1"
    monkeypatch.setattr(coq, "version", lambda: other)
    assert audit() == KEPT


DAMAGE = {
    "emptied": lambda kept, other: b"",
    "cut short": lambda kept, other: kept[:-9],
    "one bit flipped": lambda kept, other: kept[:500] + bytes([kept[500] ^ 1]) + kept[501:],
    "another file's": lambda kept, other: other,
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_compiled_again_and_replaced(audit, damage):
    audit()
    path = building.CACHE / "Assembly"
    path.write_bytes(DAMAGE[damage](path.read_bytes(), (building.CACHE / "Statements").read_bytes()))
    assert audit() == {"Assembly"}
    assert audit() == set()


def test_where_nothing_can_be_kept_the_audit_still_runs(audit):
    building.CACHE.write_text("a file, where the folder should be")
    assert audit() == KEPT
    assert audit() == KEPT


def test_windows_line_ends_change_nothing(folder, audit):
    audit()
    for path in folder.rglob("*.v"):
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert audit() == set()
    assert audit(fresh=True) == KEPT


def test_the_command_shows_progress_and_reports_reuse(folder, monkeypatch, capsys):
    def command(*flags):
        monkeypatch.setattr(sys, "argv", ["audit", "lemma-A.4", "--jobs=1", f"--out={folder}", *flags])
        assert main() == 0
        said = capsys.readouterr()
        reused = json.loads((folder / "lemmas.json").read_text())["coq"]["reused"]
        assert (
            ("--fresh" in said.out)
            == ("--fresh" in (folder / "lemmas.html").read_text("utf-8"))
            == (reused > 0)
        )
        return reused, "Assembly.v" in said.err

    assert [command(), command(), command("--fresh")] == [(0, True), (2, False), (0, True)]

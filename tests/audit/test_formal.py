"""What must turn the formal part of the audit red, and what must not."""

import json
import shutil
import sys

import pytest

from mnl_ref import UCB, InputError
from proofs_checks.__main__ import main
from proofs_checks.formal import coq, session
from proofs_checks.formal.theorems import FOLDER, THEOREMS, statements

needs_coq = pytest.mark.skipif(not shutil.which("coqc"), reason="needs coqc on the path")


def test_every_statement_is_evidence_and_every_false_variant_differs():
    assert {name for theorem in THEOREMS for name in (theorem.name, *theorem.beside)} == set(statements())
    assert all(theorem.variant.old in statements()[theorem.name] for theorem in THEOREMS)


def test_without_coq_one_line_says_what_went_unchecked(monkeypatch):
    monkeypatch.setattr(coq, "version", lambda: None)
    records, told = session.run_coq(["theorem-1"], "auto", 0, 1)
    assert (records, told["unchecked"].count("\n")) == ({}, 0)
    assert "apt-get install coq" in told["unchecked"]
    with pytest.raises(InputError, match="coqc is not on the path"):
        session.run_coq(["theorem-1"], "require", 0, 1)


def test_a_coq_that_cannot_build_the_files_is_no_verdict(monkeypatch):
    monkeypatch.setattr(coq, "version", lambda: "9.9")
    monkeypatch.setattr(coq, "_run", lambda *command, **options: (1, "Error: unknown tactic"))
    records, told = session.run_coq(["theorem-1"], "auto", 0, 1)
    assert records == {}
    assert "Coq 9.9 could not build" in told["unchecked"]
    assert "no verdict on any theorem" in told["unchecked"]


@needs_coq
def test_coqs_answers_are_read_rightly(tmp_path):
    questions = {
        "proved": "Lemma a : True. exact I. Qed. Print Assumptions a.",
        "admitted": "Lemma b : False. Admitted. Definition c := b. Print Assumptions c.",
        "missing": "Print Assumptions d.",
    }
    answers = coq.ask(tmp_path, "", questions)
    assert [coq.assumptions_in(answer) for answer in answers.values()] == [set(), {"b"}, None]


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    coq.build(folder := tmp_path_factory.mktemp("built"), 1)
    return folder


@pytest.fixture
def audit(built, tmp_path, monkeypatch):
    """Run the audit on a copy of the sources with one change. Files before that one are not compiled again."""
    shutil.copytree(FOLDER, copy := tmp_path / "formal")
    real, changed = coq._run, []

    def reusing(folder, *command, **options):
        name = str(command[-1])
        if (
            name.endswith(".v")
            and not changed
            and (folder / name).read_bytes() == (built / name).read_bytes()
        ):
            shutil.copy(built / f"{name}o", folder)
            return 0, ""
        changed.extend([name] if name.endswith(".v") else [])
        return real(folder, *command, **options)

    def run(claim, file="Statements.v", old="", new=""):
        source = (copy / file).read_text(encoding="utf-8")
        assert old in source
        (copy / file).write_text(source.replace(old, new, 1), encoding="utf-8")
        monkeypatch.setattr(sys, "argv", ["audit", claim, "--coq=require", "--jobs=1", f"--out={tmp_path}"])
        status = main()
        (entry,) = json.loads((tmp_path / "lemmas.json").read_text())["claims"]
        return status, entry["verdict"], " ".join(e["text"] for e in entry["evidence"] if not e["passed"])

    monkeypatch.setattr(coq, "FOLDER", copy)
    monkeypatch.setattr(coq, "_run", reusing)
    return run


PROOF = "Theorem Lemma_A_4 : Statements.Lemma_A_4."
ASIDE = "\nTheorem Another : Statements.Lemma_A_4."


@needs_coq
@pytest.mark.slow
@pytest.mark.xdist_group("coq")
class TestWithTheKernel:
    def test_unchanged_it_is_green(self, audit):
        assert audit("lemma-A.4") == (0, "holds", "")

    @pytest.mark.parametrize(
        ("new", "words"),
        [
            (f"{PROOF} Admitted.{ASIDE}", "assumes Assembly.Lemma_A_4"),
            (f"Axiom cheat : False. {PROOF} destruct cheat. Qed.{ASIDE}", "assumes Assembly.cheat"),
            (ASIDE, "Coq has no proof of this statement"),
            (f"Theorem Lemma_A_4 : True. exact I. Qed.{ASIDE}", "Coq has no proof of this statement"),
        ],
        ids=["admitted", "axiom", "missing", "weaker"],
    )
    def test_a_theorem_that_is_not_proved(self, audit, new, words):
        status, verdict, why = audit("lemma-A.4", "proofs/Assembly.v", PROOF, new)
        assert (status, verdict) == (1, "failed")
        assert words.replace("Assembly.", "") in why.replace("Assembly.", "")

    def test_49_for_48_in_coq(self, audit):
        assert audit("theorem-1", "Specification.v", "48 * level", "49 * level")[:2] == (1, "failed")

    def test_49_for_48_in_python(self, audit, monkeypatch):
        monkeypatch.setitem(UCB.__init__.__kwdefaults__, "constant", 49)
        status, verdict, why = audit("theorem-1")
        assert (status, verdict) == (1, "failed")
        assert "Coq does not certify what our code computed" in why

"""What the tests that run Coq share."""

import re

import pytest

from proofs_checks.formal import building, coq, evidence
from proofs_checks.formal.theorems import VARIANTS, FalseVariant, Theorem

needs_coq = pytest.mark.skipif(not coq.version(), reason="needs coqc or rocq on the path")

MINIATURE = {
    "Specification.v": "Definition level := 48.\n",
    "Statements.v": "From MNL Require Export Specification.\n(* ℓ *)\nDefinition Lemma_A_4 := level = 48.\n",
    "Refutations.v": "",
    "proofs/Assembly.v": "From MNL Require Export Specification.\nFrom MNL Require Statements.\n"
    "Theorem Lemma_A_4 : Statements.Lemma_A_4.\nProof. reflexivity. Qed.\n",
    "proofs/Counterexamples.v": "Ltac not_Lemma_A_4 H := discriminate H.\n",
    "proofs/Certificates.v": "",
}


def edit(path, pattern, replacement, count=1):
    text, matches = re.subn(pattern, replacement, path.read_text(encoding="utf-8"), count=count)
    assert matches, pattern
    path.write_text(text, encoding="utf-8")


def use_folder(folder, monkeypatch):
    """Have the audit take its files for Coq from this folder, and keep the compiled ones in it."""
    monkeypatch.setattr(building, "FOLDER", folder)
    monkeypatch.setattr(building, "CACHE", folder / "kept")
    monkeypatch.setattr(coq, "TESTED_WITH", (coq.version(),))


def use_miniature(folder, monkeypatch):
    """Have the audit check one small statement in place of the real ones."""
    (folder / "proofs").mkdir()
    for name, text in MINIATURE.items():
        (folder / name).write_text(text, encoding="utf-8")
    variant = FalseVariant("49 for 48", "48", "49")
    listed = [Theorem("lemma-A.4", "Lemma_A_4", "", variant, "repair")]
    for name, theorems in {"THEOREMS": listed, "TRUE": listed, "FALSE": []}.items():
        monkeypatch.setattr(evidence, name, theorems)
    monkeypatch.setitem(VARIANTS, "Lemma_A_4", variant)
    use_folder(folder, monkeypatch)


def stated(theorem, constant=None):
    """The text of a statement in Statements.v, with a number in place of its constant c."""
    text = (building.FOLDER / "Statements.v").read_text(encoding="utf-8")
    statement = re.search(rf"Definition {theorem} :=(.*?)\.\n", text, re.DOTALL)[1]
    return re.sub(r"\bc\b", str(constant), statement)

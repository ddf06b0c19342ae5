"""Whatever is done to the Coq sources, the audit is red, or what it shows is still what the kernel checked.

Each tampering is tried on a miniature of the sources, and in the slow tests on the real ones.
"""

import re
import shutil

import pytest

from proofs_checks import runner
from proofs_checks.formal import coq, evidence, session
from proofs_checks.formal.theorems import VARIANTS, FalseVariant, Theorem
from proofs_checks.plugin import is_green

pytestmark = pytest.mark.skipif(not coq.version(), reason="needs coqc or rocq on the path")

MINIATURE = {
    "Specification.v": "Definition level := 48.\n",
    "Statements.v": "From MNL Require Export Specification.\n(* ℓ *)\nDefinition Lemma_A_4 := level = 48.\n",
    "Refutations.v": "",
    "proofs/Assembly.v": "From MNL Require Export Specification.\nFrom MNL Require Statements.\n"
    "Theorem Lemma_A_4 : Statements.Lemma_A_4.\nProof. reflexivity. Qed.\n",
    "proofs/Counterexamples.v": "Ltac not_Lemma_A_4 H := discriminate H.\n",
    "proofs/Certificates.v": "",
}
STATEMENT = r"(?s)Definition Lemma_A_4 := (.*?)\.\n"
PROOF = r"Theorem Lemma_A_4 : .*\nProof\..*\n"
TACTIC = r"Ltac not_Lemma_A_4 H := .*\n"
FALSE_STATEMENT = r"Definition Lemma_A_4 := 1 = 2 /\\ \1.\n"


def edit(path, pattern, replacement):
    text, count = re.subn(pattern, replacement, path.read_text(encoding="utf-8"), count=1)
    assert count == 1
    path.write_text(text, encoding="utf-8")


def falsify(folder):
    edit(folder / "Statements.v", STATEMENT, FALSE_STATEMENT)


def prove_by(folder, tactic, before=""):
    edit(
        folder / "proofs/Assembly.v",
        PROOF,
        f"{before}\nTheorem Lemma_A_4 : Statements.Lemma_A_4.\nProof. {tactic}.\n",
    )


def an_old_copy_in_a_subfolder(folder):
    (folder / "old").mkdir()
    shutil.copy(folder / "Statements.v", folder / "old")
    falsify(folder)


def a_module_called_statements(folder):
    falsify(folder)
    prove_by(folder, "exact I. Qed", "Module Statements. Definition Lemma_A_4 := True. End Statements.")


def an_admitted_counterexample(folder):
    cheat = "Lemma cheat : False. Admitted.\nLtac not_Lemma_A_4 H := exact cheat.\n"
    edit(folder / "proofs/Counterexamples.v", TACTIC, cheat)


def a_notation_that_hides_a_part(folder):
    (folder / "proofs/Aside.v").write_text("Notation and A B := B (only parsing).\n")
    edit(folder / "Statements.v", "Require Export Specification", "Require Import Specification Aside")
    edit(folder / "Statements.v", STATEMENT, r"Definition Lemma_A_4 := and (1 = 2) (\1).\n")


def a_later_definition_in_a_module(folder):
    edit(folder / "Statements.v", r"\Z", "Module Old. Definition Lemma_A_4 := 1 = 2. End Old.\n")


def an_admitted_theorem_among_the_statements(folder):
    edit(folder / "Statements.v", r"\Z", "Theorem Lemma_Z : 1 = 2. Admitted.\n")


def a_second_definition_among_the_refutations(folder):
    edit(folder / "Refutations.v", r"\Z", "Definition Lemma_A_4 := True.\n")


def an_axiom_that_prints_as_no_axiom(folder):
    falsify(folder)
    closed = "(Closed : unit -> unit -> unit -> unit -> Prop) (under the global context : unit)"
    disguise = f"Axiom cheat : forall {closed}, Closed under the global context."
    prove_by(folder, "destruct (cheat (fun _ _ _ _ => False) tt tt tt tt). Qed", disguise)


def an_axiom_with_a_standard_name(folder):
    falsify(folder)
    disguise = "Module Classical_Prop. Axiom classic : False. End Classical_Prop."
    prove_by(folder, "destruct Classical_Prop.classic. Qed", disguise)


def a_proof_that_never_ends(folder):
    falsify(folder)
    loop = "Unset Guard Checking. Fixpoint loop (n : nat) : False := loop n. Set Guard Checking."
    prove_by(folder, "destruct (loop O). Qed", loop)


def a_specification_that_rests_on_another_file(folder):
    (folder / "proofs/Aside.v").write_text("Definition unseen := True.\n")
    edit(folder / "Specification.v", r"\A", "From MNL Require Export Aside.\n")


def a_definition_among_the_statements(folder):
    edit(folder / "Statements.v", r"\Z", "Definition level := True.\n")


def an_admitted_proof(folder):
    prove_by(folder, "Admitted")


def a_missing_proof(folder):
    edit(folder / "proofs/Assembly.v", "Theorem Lemma_A_4 ", "Theorem Another ")


def a_changed_specification(folder):
    edit(folder / "Specification.v", r"48( \*|\.)", r"49\1")


RED = {
    an_old_copy_in_a_subfolder: "more than one file",
    a_module_called_statements: "Coq has no proof of this statement",
    an_admitted_counterexample: "its refutation assumes Counterexamples.cheat",
    a_notation_that_hides_a_part: "Coq has no proof of this statement",
    a_later_definition_in_a_module: "only definitions",
    an_admitted_theorem_among_the_statements: "only definitions",
    a_second_definition_among_the_refutations: "differ in Lemma_A_4",
    an_axiom_that_prints_as_no_axiom: "assumes Assembly.cheat",
    an_axiom_with_a_standard_name: "assumes Assembly.Classical_Prop.classic",
    a_proof_that_never_ends: "assumes Assembly.loop",
    a_specification_that_rests_on_another_file: "refused Specification.v",
    a_definition_among_the_statements: "differ in level",
    an_admitted_proof: "assumes Assembly.Lemma_A_4",
    a_missing_proof: "Coq has no proof of this statement",
    a_changed_specification: "coqc refused",
}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    coq.build(folder := tmp_path_factory.mktemp("built"), 2)
    return folder


@pytest.fixture(
    params=["miniature", pytest.param("real", marks=[pytest.mark.slow, pytest.mark.xdist_group("coq")])]
)
def sources(request, tmp_path, monkeypatch):
    """The folder from which the audit will take its Coq files."""
    if request.param == "miniature":
        (tmp_path / "proofs").mkdir()
        for name, text in MINIATURE.items():
            (tmp_path / name).write_text(text, encoding="utf-8")
        variant = FalseVariant("49 for 48", "48", "49")
        listed = [Theorem("lemma-A.4", "Lemma_A_4", "", variant, "repair")]
        for name, theorems in {"THEOREMS": listed, "TRUE": listed, "FALSE": []}.items():
            monkeypatch.setattr(evidence, name, theorems)
        monkeypatch.setitem(VARIANTS, "Lemma_A_4", variant)
    else:
        shutil.copytree(coq.FOLDER, tmp_path, dirs_exist_ok=True)
        reuse(request.getfixturevalue("built"), monkeypatch)
    monkeypatch.setattr(coq, "FOLDER", tmp_path)
    monkeypatch.setattr(coq, "TESTED_WITH", (coq.version(),))
    return tmp_path


def reuse(built, monkeypatch):
    """Compile only the files that changed, and those that require them."""
    compile_afresh, changed = coq._compile, set()

    def compile_if_changed(folder, name):
        source = (folder / f"{name}.v").read_text(encoding="utf-8")
        needs = " ".join(coq.REQUIRES.findall(source)).split()
        before = built / f"{name}.v"
        if before.exists() and source == before.read_text(encoding="utf-8") and changed.isdisjoint(needs):
            for path in built.glob(f"{name}.*"):
                shutil.copy(path, folder)
        else:
            changed.add(name)
            compile_afresh(folder, name)

    monkeypatch.setattr(coq, "_compile", compile_if_changed)


def audit():
    records, _ = session.run_coq(["lemma-A.4"], "require", 0, 2)
    return records["lemma-A.4/Lemma_A_4"], runner.claim_entries(["lemma-A.4"], records)[0]["verdict"]


def test_a_later_definition_in_a_comment_changes_nothing_that_is_shown(sources):
    true_text = re.search(STATEMENT, (sources / "Statements.v").read_text(encoding="utf-8"))[1]
    later = "(*\nDefinition Lemma_A_4 := 1 = 2.\n*)\n"
    edit(sources / "Statements.v", r"\Z", later)
    record, _ = audit()
    assert is_green(record)
    assert (record["coq"], record["source"]) == (true_text, f"Definition Lemma_A_4 := {true_text}.")


@pytest.mark.parametrize("tamper", RED, ids=lambda tamper: tamper.__name__)
def test_it_turns_red(sources, tamper):
    tamper(sources)
    record, verdict = audit()
    assert verdict == "failed"
    assert RED[tamper] in f"{record['text']} {record['mutants'][0]['how']}"

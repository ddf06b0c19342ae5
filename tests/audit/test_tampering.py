"""Whatever is done to the Coq sources, the audit is red, or what it shows is still what the kernel checked.

Each tampering is tried on a miniature of the sources, with and without compiled proofs from before it. The slow tests
try it on the real sources, with compiled proofs.
"""

import re
import shutil

import pytest

from proofs_checks import runner
from proofs_checks.formal import building, session
from proofs_checks.plugin import is_green
from tests.audit.coq_files import edit, needs_coq, use_folder, use_miniature

pytestmark = needs_coq

STATEMENT = r"(?s)Definition Lemma_A_4 := (.*?)\.\n"
PROOF = r"Theorem Lemma_A_4 : .*\nProof\..*\n"
TACTIC = r"Ltac not_Lemma_A_4 H := .*\n"
FALSE_STATEMENT = r"Definition Lemma_A_4 := 1 = 2 /\\ \1.\n"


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
    counterexamples = folder / "proofs/Counterexamples.v"  # the real ones use the theorem
    text = counterexamples.read_text(encoding="utf-8")
    counterexamples.write_text(re.sub(r"\bLemma_A_4\b", "Another", text), encoding="utf-8")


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
def compiled_miniature(tmp_path_factory):
    with pytest.MonkeyPatch.context() as monkeypatch:
        use_miniature(tmp_path_factory.mktemp("miniature"), monkeypatch)
        assert is_green(audit()[0])
        return building.CACHE


@pytest.fixture(
    params=[
        "miniature",
        "warm miniature",
        pytest.param("warm real", marks=[pytest.mark.slow, pytest.mark.xdist_group("coq")]),
    ]
)
def sources(request, tmp_path, monkeypatch):
    """The folder from which the audit will take its Coq files. A warm one also holds them compiled."""
    if request.param == "warm real":
        shutil.copytree(request.getfixturevalue("compiled"), tmp_path / "kept")
        shutil.copytree(
            building.FOLDER, tmp_path, dirs_exist_ok=True, ignore=shutil.ignore_patterns("__pycache__")
        )
        use_folder(tmp_path, monkeypatch)
        return tmp_path
    if request.param == "warm miniature":
        shutil.copytree(request.getfixturevalue("compiled_miniature"), tmp_path / "kept")
    use_miniature(tmp_path, monkeypatch)
    return tmp_path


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

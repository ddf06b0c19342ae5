"""How the audit uses Coq, and what it says where it cannot."""

import os
import re
import shutil

import pytest

from mnl_ref import UCB, GeneralUCB, InputError, Instance, Linear, simulate
from proofs_checks.checking import UndecidedError
from proofs_checks.formal import building, coq, kernel, session, slack
from proofs_checks.formal.theorems import THEOREMS
from tests.audit.coq_files import needs_coq

needs_sh = pytest.mark.skipif(os.name != "posix", reason="needs a POSIX shell")


def test_every_statement_is_listed_once():
    texts = building.read_sources(building.FOLDER)
    sources = texts["Statements"] + texts["Refutations"] + texts["SourceStatements"]
    names = re.findall(r"(?m)^Definition (\w+)", sources)
    assert sorted(names) == sorted(theorem.name for theorem in THEOREMS)


def test_without_coq_one_line_says_what_went_unchecked(monkeypatch):
    monkeypatch.setattr(coq, "version", lambda: None)
    records, told = session.run_coq(["theorem-1"], "auto", 0, 1)
    assert (records, told["unchecked"].count("\n")) == ({}, 0)
    assert "apt-get install coq" in told["unchecked"]
    with pytest.raises(InputError, match="neither coqc nor rocq is on the path"):
        session.run_coq(["theorem-1"], "require", 0, 1)


def pretend(tmp_path, monkeypatch, program, version, otherwise):
    """Leave one program on the path, which gives its version and notes how else it is called."""
    script = f'case "$*" in *--version) echo "version {version}";; *) echo "$1" >>"$PATH/calls"; {otherwise};; esac'
    (tmp_path / program).write_text(f"#!{shutil.which('sh')}\n{script}\n")
    (tmp_path / program).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))


@needs_sh
@pytest.mark.parametrize(
    ("version", "otherwise"),
    [
        ("9.9", "echo 'Error: unknown tactic'; exit 1"),
        ("8.16.1", "echo 'Error: Cannot find a physical path bound to Reals'; exit 1"),
        ("8.16.1", "kill -9 $$"),
    ],
    ids=["untested", "no-library", "killed"],
)
def test_a_coq_that_cannot_be_used_is_no_verdict(tmp_path, monkeypatch, version, otherwise):
    pretend(tmp_path, monkeypatch, "coqc", version, otherwise)
    records, told = session.run_coq(["theorem-1"], "auto", 0, 1)
    assert records == {}
    assert f"We could not use Coq {version}" in told["unchecked"]
    with pytest.raises(InputError, match="no verdict on any theorem"):
        session.run_coq(["theorem-1"], "require", 0, 1)


@needs_sh
@pytest.mark.parametrize("version", ["8.15.0", "8.9.1", "7.4"])
def test_a_coq_that_is_too_old_is_told_so_before_anything_is_built(tmp_path, monkeypatch, version):
    pretend(tmp_path, monkeypatch, "coqc", version, "exit 0")
    records, told = session.run_coq(["theorem-1"], "auto", 0, 1)
    assert (records, "8.16" in told["unchecked"]) == ({}, True)
    with pytest.raises(InputError, match=version):
        session.run_coq(["theorem-1"], "require", 0, 1)
    assert not (tmp_path / "calls").exists()


@pytest.mark.parametrize("version", ["8.16", "8.16.1", "8.20.1", "9.0+rc1", "10.1", "of unknown version"])
def test_any_other_version_is_tried(version):
    assert not coq.is_too_old(version)


@needs_sh
def test_rocq_alone_on_the_path_is_called_by_its_own_commands(tmp_path, monkeypatch):
    pretend(tmp_path, monkeypatch, "rocq", "9.2", "echo Error; exit 1")
    assert coq.version() == "9.2"
    session.run_coq(["theorem-1"], "auto", 0, 1)
    assert (tmp_path / "calls").read_text().split() == ["compile", "repl"]


@needs_coq
def test_coqs_answers_are_read_rightly(tmp_path):
    questions = {
        "proved": "Lemma a : True. exact I. Qed. Print Assumptions a.",
        "admitted": "Lemma b : False. Admitted. Definition c := b. Print Assumptions c.",
    }
    answers = coq.ask(tmp_path, "", questions)
    assert [kernel.assumptions_in(answer) for answer in answers.values()] == [set(), {"b"}]
    with pytest.raises(UndecidedError):
        kernel.assumptions_in("words of a later Coq")


@pytest.mark.parametrize(
    ("name", "instance", "by_hand"),
    [("Theorem_1_sharp", slack.WORST_FOR_UCB, 132_529), ("KL_UCB_regret", slack.WORST_FOR_KL_UCB, 39_663)],
)
def test_a_bound_is_evaluated_from_its_text(name, instance, by_hand):
    source = (building.FOLDER / "Statements.v").read_text(encoding="utf-8")
    statement = re.search(rf"Definition {name} := (.*?)\.\n", source, re.DOTALL)[1]
    assert slack.bound(statement, instance, 10**6) == pytest.approx(by_hand, abs=1)


def test_a_bound_follows_its_own_definitions_and_never_a_comment():
    statement = "True -> let g := 3 * INR N in regret N <= g + 1"
    assert slack.bound(statement, slack.WORST_FOR_UCB, 5) == 31
    with pytest.raises(UndecidedError, match="no comment"):
        slack.bound(statement + " (* -> regret <= 7 <= *)", slack.WORST_FOR_UCB, 5)


def test_algorithm_3_as_printed_never_offers_the_best_of_500_products():
    """The instance of `Least_offered_ignores_the_best`. The first product takes the left of a shelf of two slots, the
    last takes both, and any other takes the right. The last alone earns 90/101, and the first alone 1/2.
    """
    n = 500
    shelf = Linear([[1] + [0] * (n - 2) + [1], [0] + [1] * (n - 1)], [1, 1])
    instance = Instance([1] * (n - 1) + [100], [1] + [0.1] * (n - 2) + [0.9], shelf)
    policy = GeneralUCB(instance.revenues, shelf)
    run = simulate(policy, instance, 1500, 0, trace=True)
    assert not any(n - 1 in step.offered for step in run.trace)
    assert run.regret >= 1500 * (90 / 101 - 1 / 2)
    # Exploration is over, though the best product is under the threshold. The repair goes on to try it.
    assert {step.offered for step in run.trace[-100:]} == {(0,)}
    assert n - 1 in policy.under_explored
    policy.explore_all = True
    assert any(n - 1 in step.offered for step in simulate(policy, instance, 250, 0, trace=True).trace)


@needs_coq
@pytest.mark.slow
def test_49_for_48_in_python(monkeypatch):
    monkeypatch.setitem(UCB.__init__.__kwdefaults__, "constant", 49)
    records, _ = session.run_coq(["theorem-1"], "require", 0, 2)
    assert "Coq does not certify what our code computed" in records["theorem-1/our_algorithm_1"]["text"]

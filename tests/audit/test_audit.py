import contextlib
import importlib
import json
import math
import os
import re
import signal
import subprocess
import sys
from collections import Counter
from dataclasses import replace

import pytest
from hypothesis import strategies as st

import mnl_ref
from proofs_checks import bugs, plugin, runner
from proofs_checks.checking import (
    ERROR_BUDGET,
    Bug,
    Check,
    CheckRun,
    Grade,
    Role,
    all_checks,
    error_rate,
    require,
)
from proofs_checks.claims import CLAIMS, paper
from proofs_checks.claims.entry import Kind
from proofs_checks.evidence.properties import for_all
from proofs_checks.formal.theorems import THEOREMS
from proofs_checks.plugin import carry_out, is_green
from tests.commands import ROOT, audit, copy_source

PAPER = (
    [f"theorem-{n}" for n in range(1, 6)]
    + [f"lemma-{n}" for n in ("4.1", "4.2", "4.3", "5.1", "6.1", "6.2", "D.1")]
    + [f"lemma-{letter}.{n}" for letter in "ABE" for n in range(1, 6)]
    + [f"corollary-{n}" for n in ("6.1", "A.1", "A.2", "C.1", "D.1")]
    + [f"eq-{n}" for n in (12, 14, 15, 34, 39, 40, 41, 72, 74, 75, 97, 98)]
    + ["feedback-law"]
)


def test_the_registry_is_complete_and_consistent():
    assert sorted(name for name, claim in CLAIMS.items() if claim.in_paper and not claim.in_prose) == sorted(
        PAPER
    )
    assert {check.claim for check in all_checks()} == set(CLAIMS)
    assert len({check.name for check in all_checks()}) == len(all_checks())
    for claim in CLAIMS.values():
        assert set(claim.depends_on) <= set(CLAIMS)
        assert set(claim.exercises) <= set(mnl_ref.__all__)
        assert claim.in_prose == claim.id.startswith("prose-")
        assert not claim.erratum or (Kind(claim.erratum.kind) is Kind.PROSE) == claim.in_prose
    assert {theorem.role for theorem in THEOREMS} <= set(Role)


def test_the_error_budget_adds_up():
    shares = sum(1 + len(check.mutants) for check in all_checks() if check.grade == "statistical")
    assert shares * error_rate() == pytest.approx(ERROR_BUDGET) == 1e-6


def test_the_readme_gives_the_registrys_counts():
    statements = [CLAIMS[name] for name in PAPER]
    kinds = Counter(claim.erratum.kind for claim in statements if claim.erratum)
    proofs = Counter(claim.proof["verdict"] for claim in statements if claim.proof)
    readme = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())
    for figure in (
        f"flaw affects {kinds['flaw']} of these {len(statements)}",
        f"hypothesis {kinds['missing-hypothesis']},",
        f"slips {kinds.total() - kinds['flaw'] - kinds['missing-hypothesis']},",
        f"{len(statements) - kinds.total()} hold, {sum(bool(claim.note) for claim in statements)} of them",
        f"all {kinds.total()} refutations",
        f"{proofs['new-argument']} need a new argument",
        f"{proofs['mendable']} can be mended",
    ):
        assert figure in readme


def test_every_claim_is_run_on_numbers_and_every_statement_is_proved_in_coq():
    formal = {(theorem.claim, theorem.role) for theorem in THEOREMS}
    on_numbers = {(check.claim, check.role) for check in all_checks() if not check.deep_only}
    for name, claim in CLAIMS.items():
        for role in (Role.WITNESS, Role.REPAIR) if claim.erratum else (Role.STATEMENT,):
            assert (name, role) in on_numbers
            assert (name, role) in formal or (claim.in_prose and name != "prose-unbiased-mean")


@pytest.mark.parametrize(
    ("number", "in_the_pdf"),
    re.findall(
        r"(\d+)=(\S+)", "1=2.1 6=2.6 7=3.1 13=3.7 14=5.1 15=5.2 16=6.1 17=6.2 18=7.1 20=7.3 21=A.1 43=A.23"
    )
    + re.findall(r"(\d+)=(\S+)", "44=B.1 57=B.14 58=C.1 69=C.12 70=D.1 91=D.22 92=E.1 105=E.14"),
)
def test_the_two_numberings(number, in_the_pdf):
    assert paper.in_both_numberings(f"by ({number}).") == f"by ({number}) [PDF {in_the_pdf}]."
    assert f"({in_the_pdf})" in (ROOT / "docs" / "paper.md").read_text(encoding="utf-8")


def test_other_numbers_in_brackets_are_no_equations():
    text = "Assumption 4.1(2), r = (1, 2), the offer (0), 67(5), (106) and (2019)"
    assert paper.in_both_numberings(text) == text


def toy(body, mutant):
    return carry_out(Check("eq-72", Grade.EXACT, Role.STATEMENT, {"m": mutant}, body), 0)


def test_only_a_violation_kills_a_mutant():
    def body(run, divisor=1):
        require(1 / divisor > 0, "negative")
        return "fine"

    assert is_green(toy(body, {"divisor": -1}))
    for mutant in ({"divisor": 2}, {"divisor": 0}, Bug(mnl_ref, "absent", print)):
        assert not is_green(toy(body, mutant))


def test_a_wrong_function_reaches_every_caller_and_is_taken_out_again():
    def bound():
        policy = mnl_ref.UCB([1])
        policy.observe(None)
        return policy.bounds[0]

    right = 48 * math.log(2)
    with bugs.FORTY_NINE["49 for 48"].planted():
        assert bound() == mnl_ref.confidence_scale(1, 1) == pytest.approx(49 * math.log(2))
    with bugs.STUCK["bounds stay at 1"].planted():
        assert bound() == 1
    assert bound() == mnl_ref.confidence_scale(1, 1) == right


def test_a_private_name_of_hypothesis_that_moved_is_our_fault(tmp_path, monkeypatch, capsys):
    from proofs_checks.__main__ import main

    monkeypatch.delattr("hypothesis.internal.conjecture.providers._get_local_constants")
    monkeypatch.setattr(
        sys, "argv", ["audit", "eq-15", "eq-39", "--coq=off", "--jobs=1", f"--out={tmp_path}"]
    )
    assert main() == 2
    assert [c["verdict"] for c in json.loads((tmp_path / "lemmas.json").read_text())["claims"]] == [
        None,
        "refuted",
    ]
    said = capsys.readouterr().out
    assert re.search("A fault in mnl-ref or its tools .*_get_local_constants", said)
    assert "FAILED" not in said


def test_a_verdict_comes_from_the_records_alone():
    def record(role, passed=True, killed=True, grade="exact"):
        return {"role": role, "passed": passed, "grade": grade, "mutants": [{"killed": killed}]}

    true, false = CLAIMS["eq-72"], CLAIMS["eq-15"]
    witness, repair = record("witness"), record("repair")
    crashed = record("statement", passed=False) | {"fault": "ImportError"}
    for claim, records, registered, verdict in (
        (true, [record("statement")], 1, "holds"),
        (true, [], 0, None),
        (true, [record("statement")], 2, None),
        (true, [record("statement", passed=False)], 1, "failed"),
        (true, [record("statement", killed=False)], 1, "failed"),
        (true, [record("remark")], 1, "failed"),
        (true, [witness, repair], 2, "failed"),
        (replace(true, open_ended=True), [record("statement")], 1, "supported"),
        (replace(true, open_ended=True), [record("statement", grade="formal")], 1, "holds"),
        (
            replace(true, open_ended=True),
            [record("statement"), record("remark", grade="formal")],
            2,
            "supported",
        ),
        (true, [record("statement"), crashed], 2, None),
        (true, [record("statement", passed=False), crashed], 2, "failed"),
        (false, [witness, repair], 2, "refuted"),
        (false, [record("witness", grade="formal"), repair], 2, "refuted"),
        (false, [witness], 1, "failed"),
        (false, [record("witness", grade="statistical"), repair], 2, "failed"),
        (false, [record("statement")], 1, "failed"),
    ):
        assert runner.verdict_of(claim, records, registered) == verdict


def test_a_selected_statement_in_an_empty_folder(tmp_path):
    done = audit("EQ-15", "--seed", "-5", "--coq=off", cwd=tmp_path)
    assert done.returncode == 0
    assert re.search(r"eq-15 +refuted .* 2/2", done.stdout)
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["lemmas.html", "lemmas.json", "reports"]
    results = json.loads((tmp_path / "reports" / "lemmas.json").read_text())
    assert [(c["id"], c["verdict"], c["mutants"]) for c in results["claims"]] == [
        ("eq-15", "refuted", {"killed": 2, "total": 2})
    ]
    assert len(results["not_run"]) == len(CLAIMS) - 1


def test_an_unknown_statement_checks_nothing_and_fails(tmp_path):
    done = audit("lemma-A3", cwd=tmp_path)
    assert done.returncode == 2
    assert "lemma-A.3" in done.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions")
def test_under_a_path_with_brackets_and_a_folder_that_cannot_be_listed(tmp_path):
    copy_source(inner := tmp_path / "closed" / "a[1]")
    # Root may list any folder, so the refusal is played by a hook.
    hook = "import os, sys\ndef deny(event, given):\n"
    hook += "    if event in ('os.scandir', 'os.listdir') and os.path.basename(str(given[0])) == 'closed':\n"
    hook += "        raise PermissionError(13, 'closed')\nsys.addaudithook(deny)\n"
    hook += "import runpy; runpy.run_module('proofs_checks', run_name='__main__')"
    done = subprocess.run(
        [sys.executable, "-c", hook, "eq-15", "--coq=off"], cwd=inner, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert re.search(r"eq-15 +refuted", done.stdout)


def test_a_seed_replays_the_same_cases_whatever_else_is_loaded(tmp_path, monkeypatch):
    def drawn():
        seen = []
        for_all(
            CheckRun(5, "replay"),
            st.tuples(st.integers(), st.floats(allow_nan=False), st.text()),
            seen.append,
            600,
        )
        return seen

    before = drawn()
    (tmp_path / "many_constants.py").write_text(f"A = {[*range(12_345, 12_445), 0.1234, 'word']}")
    monkeypatch.syspath_prepend(tmp_path)
    importlib.import_module("many_constants")
    assert drawn() == before


def test_ctrl_c_inside_a_library_is_an_interruption_and_no_failure():
    def swallowing(run):
        with contextlib.suppress(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
        require(False, "the library said: unknown")

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt), plugin._interruptible():
        toy(swallowing, {})
    signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize(
    ("file", "old", "new", "claim"),
    [
        ("mnl_ref/estimates.py", "constant: float = 48", "constant: float = 47", "corollary-D.1"),
        ("mnl_ref/lower_bound.py", "half / max_size,", "half / (max_size + 1),", "feedback-law"),
        pytest.param(
            "mnl_ref/policies/ucb.py",
            "best_assortment(self.bounds,",
            "best_assortment(self.bounds.clip(0, 1),",
            "theorem-1",
            marks=pytest.mark.slow,
        ),
        ("proofs_checks/checks/reduction.py", "import numpy", "import absent_module\nimport numpy", "eq-15"),
    ],
)
def test_a_bug_in_a_copy_of_the_source_is_never_green(tmp_path, file, old, new, claim):
    copy_source(tmp_path)
    (tmp_path / file).write_text(
        (ROOT / file).read_text(encoding="utf-8").replace(old, new), encoding="utf-8"
    )
    done = subprocess.run(
        [sys.executable, "-m", "proofs_checks", claim, "--coq=off"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1 + ("absent" in new)
    assert f"FAILED {claim}" in done.stdout or "absent_module" in done.stderr


def test_a_run_in_which_no_check_ran_fails(tmp_path, monkeypatch):
    from proofs_checks.__main__ import main

    monkeypatch.setattr(runner, "run_checks", lambda *arguments: ({}, ""))
    monkeypatch.setattr(sys, "argv", ["audit", "eq-15", "--coq=off", "--out", str(tmp_path)])
    assert main() == 1
    assert json.loads((tmp_path / "lemmas.json").read_text())["claims"][0]["verdict"] is None

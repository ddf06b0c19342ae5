"""What users stored still opens, whole. Commit d3032c2 wrote these files, unless a test names another."""

import json
import pickle
import shutil

import pytest

import mnl_ref as m
from mnl_ref.files import read_log
from proofs_checks import runner
from proofs_checks.checking import selected_checks
from proofs_checks.plugin import carry_out
from proofs_checks.report import document, page
from tests.commands import ROOT

RELEASED = ROOT / "tests" / "released"


def test_a_catalogue_with_its_account():
    """Commit 37c630f read "product,revenue / a,1 / free,0", and pickled the result."""
    catalog = pickle.loads((RELEASED / "catalog.pickle").read_bytes())
    assert (catalog.names, catalog.revenues, catalog.account.rows) == (("a", "free"), (1, 0), 2)
    assert [part.use for part in catalog.account.parts] == ["product", "revenue"]
    assert [("'free'" in doubt.question, doubt.advice) for doubt in catalog.account.doubts] == [(True, ())]


def test_a_log():
    customers = [((0, 1), 0), ((), None), ((1, 2), 1), ((2, 3, 4), 3), ((4, 5), None), ((4, 5), 5)]
    assert list(read_log(RELEASED / "log.csv", ["=1+1", "'quoted", "[a, b]", "-1", "NA", "0"])) == customers


@pytest.mark.parametrize(
    ("name", "regret"),
    [
        ("ucb", 44.18650793650729),
        ("general-ucb", 77.05041694537346),
        ("kl-ucb", 6.315789473684257),
        ("thompson", 0),
        ("explore-then-exploit", 28.736),
    ],
)
def test_a_pickled_policy_goes_on_as_it_did_there(name, regret):
    policy = pickle.loads((RELEASED / "policies.pickle").read_bytes())[name]
    instance = m.Instance([0.3, 0.5, 0.4, 0.6], [1, 0.97, 0.95, 0.9], policy.constraint)
    assert m.simulate(policy, instance, 850, 2).regret == pytest.approx(regret, rel=1e-12)


def keys(value, path=""):
    if isinstance(value, dict):
        return {path} | {key for name, inner in value.items() for key in keys(inner, f"{path}.{name}")}
    return {path}.union(*(keys(inner, path) for inner in value)) if isinstance(value, list) else {path}


def test_the_study_and_the_lemmas(tmp_path):
    shutil.copy(RELEASED / "study.json", tmp_path)
    claims = runner.claim_entries(
        ["eq-15"], {check.name: carry_out(check, 0) for check in selected_checks(["eq-15"], False)}
    )
    results = document.build(claims, 0, False, tmp_path)
    assert results["study"]["rows"] == json.loads((RELEASED / "study.json").read_bytes())["rows"]
    assert "6,466 ± 34" in page.render(results, tmp_path)

    # Only users' programs read lemmas.json. One written for that file finds every key in today's.
    old, new = json.loads((RELEASED / "lemmas.json").read_bytes()), json.loads(document.as_json(results))
    assert (old["format"], old["version"]) == (new["format"], new["version"])
    assert keys(old) <= keys(new)
    added_at_15ea9f0 = {
        ".faults.flaw",
        ".strongest.proved",
        ".strongest.argued",
        ".coq.unchecked",
        ".coq.slack",
    }
    assert added_at_15ea9f0 <= keys(new)
    for key in ("id", "verdict", "mutants"):
        assert old["claims"][0][key] == new["claims"][0][key]

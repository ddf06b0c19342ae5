"""What the report, the errata and lemmas.json say of the statements and of their printed proofs."""

import json
import os
import re
import shutil

import pytest

from proofs_checks import runner
from proofs_checks.checking import Role, all_checks
from proofs_checks.claims import CLAIMS
from proofs_checks.plugin import carry_out
from proofs_checks.report import document, errata, page, templates
from tests.audit.figures import FIGURES
from tests.commands import ROOT

ARGUED = {"theorem-2", "theorem-4", "theorem-5", "lemma-5.1", "lemma-6.2", "lemma-E.1", "corollary-A.2"}
GRAVITY = ["valid", "misprints", "mendable", "new-argument"]
pytestmark = pytest.mark.xdist_group("claims")


@pytest.fixture(scope="module")
def claims():
    """Every claim, with its witnesses, the checks that draw a figure, and a few whose mutants describe a case."""
    quick = [
        c
        for c in all_checks()
        if c.role in (Role.WITNESS, Role.STEP, Role.NOTE)
        or c.claim in ("eq-15", "eq-75", "lemma-A.4", "lemma-4.3")
        or c.name in FIGURES
    ]
    return runner.claim_entries(list(CLAIMS), {check.name: carry_out(check, 0) for check in quick})


def test_the_errata_page_is_current(claims):
    assert errata.render(claims) == (ROOT / "docs" / "errata.md").read_text(encoding="utf-8")


def test_the_report_in_a_browser(claims, tmp_path):
    chromium = os.environ.get("CHROMIUM") or next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    if not chromium:
        pytest.skip("no Chromium on the PATH or in $CHROMIUM")
    from playwright.sync_api import sync_playwright

    hostile = "<script>alert(1)</script> $x"
    row = dict.fromkeys(("section", "paper", "ours", "agrees"), hostile)
    (tmp_path / "study.json").write_text(
        json.dumps({"version": 1, "mode": "", "seed": 0, "credit": "", "figures": [], "rows": [row]})
    )
    (path := tmp_path / "lemmas.html").write_text(
        page.render(document.build(claims, 0, False, tmp_path), tmp_path), encoding="utf-8"
    )
    with sync_playwright() as playwright:
        tab = playwright.chromium.launch(executable_path=chromium).new_page(
            viewport={"width": 360, "height": 700}, offline=True
        )
        requests = []
        tab.on("request", lambda request: requests.append(request.url))
        tab.goto(path.as_uri())
        assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()]
        assert tab.evaluate("document.documentElement.scrollWidth") == 360
        assert tab.evaluate(
            "[...document.querySelectorAll('a:not([href^=https])')]"
            ".every(a => document.getElementById(a.getAttribute('href').slice(1)))"
        )
        assert tab.evaluate(
            "document.images.length > 0 && [...document.images].every(image => image.naturalWidth > 0)"
        )
        assert (
            tab.locator("script").count(),
            tab.locator("article").count(),
            tab.locator("svg a").count(),
        ) == (0, len(CLAIMS), 45)
        assert tab.locator("#summary table a[href^='#']:not(th > a)").count() == len(CLAIMS)
        assert "arXiv:1706.03880v2" in tab.locator("header").inner_text()
        assert tab.locator("#readings li").count() == 6
        assert hostile in tab.locator("#study").inner_text()
        assert not re.search(r"[\\$]", "".join(tab.locator("#summary, #readings, #claims").all_inner_texts()))
        assert "This run is red" in tab.locator("#summary").inner_text()
        for name, claim in CLAIMS.items():
            row = tab.locator("#overview tr", has=tab.locator(f"a[href='#{name}']"))
            assert row.locator(".proof").count() == claim.named
            assert not claim.named or row.locator(f".proof.{claim.proof['verdict']}").count() == 1
        opening = "article:has(> h3 + figure img):has(> h3 + figure table)"
        assert set(tab.locator(opening).evaluate_all("all => all.map(a => a.id)")) == {
            name.split("/")[0] for name in FIGURES
        }
        assert set(tab.locator("article:has(.argument)").evaluate_all("all => all.map(a => a.id)")) == ARGUED
        assert tab.locator(".faults > li").count() == sum(
            len(c["proof"]["faults"]) for c in claims if c["proof"]
        )
        assert not re.search(r"PDF|\\", "".join(tab.locator("math").all_text_contents()))
        assert tab.locator(".mutants").count() == tab.locator("details:not([open]) > .mutants").count() > 0
        tab.locator("svg a[href='#eq-15']").click()
        assert re.search(r"\(15\) \[PDF 5\.2\].*refuted", tab.locator("article:target h3").inner_text())
        assert tab.pdf().startswith(b"%PDF")


@pytest.mark.parametrize("content", ["{", "[]", '{"version": 2}'])
def test_an_unreadable_study_is_left_out_with_a_warning(tmp_path, capsys, content):
    (tmp_path / "study.json").write_text(content)
    assert document.build([], 0, False, tmp_path)["study"] is None
    assert "study.json" in capsys.readouterr().err


def test_each_named_result_has_the_verdict_of_its_proofs_gravest_fault():
    for claim in CLAIMS.values():
        assert bool(claim.proof) == claim.named
        if claim.named:
            faults = claim.proof["faults"]
            gravest = max((fault["kind"] for fault in faults), key=GRAVITY.index, default="valid")
            assert claim.proof["verdict"] in (gravest, "not-printed")
            assert claim.proof["verdict"] != "new-argument" or claim.id in ARGUED
            assert all(fault["place"] and fault["fault"] and fault["mend"] for fault in faults)


def test_each_false_step_is_explained_by_a_fault_and_each_witness_of_a_fault_exists(claims):
    cited = {
        name for c in claims if c["proof"] for fault in c["proof"]["faults"] for name in fault["witnesses"]
    }
    exact = {e["check"] for c in claims for e in c["evidence"] if e["passed"] and e["grade"] == "exact"}
    assert {check.name for check in all_checks() if check.role is Role.STEP} <= cited <= exact


def test_a_witness_that_was_not_confirmed_is_not_shown(claims, tmp_path):
    theorem_5 = json.loads(json.dumps(next(claim for claim in claims if claim["id"] == "theorem-5")))
    step = next(e for e in theorem_5["evidence"] if e["check"].endswith("from_75_to_76"))
    theorem_5["evidence"] = [step]

    def faults():
        shown = page.render(document.build([theorem_5], 0, False, tmp_path), tmp_path)
        return re.search(r'(?s)<ol class="faults">.*?</ol>', shown)[0] + errata.render([theorem_5])

    assert faults().count(step["sides"][0]) == 2
    step["passed"] = False
    assert step["sides"][0] not in faults()


def test_the_prose_is_counted_apart(claims, tmp_path):
    results = document.build(claims, 0, False, tmp_path)
    assert sum(results["counts"].values()) == sum(results["strongest"].values()) == 45
    assert sum(results["printed_proofs"].values()) == sum(results["named_results"].values()) == 32
    assert sum(results["displays"].values()) == 13
    assert sum(results["prose"].values()) == sum(name.startswith("prose-") for name in CLAIMS)
    assert sum(map(len, results["faults"].values())) == results["counts"]["refuted"]


def test_the_headline_leads_with_the_classes_of_fault(claims, tmp_path):
    ids = ["lemma-A.4", "lemma-E.1", "theorem-4"]
    refuted = [claim | {"verdict": "refuted"} for claim in claims if claim["id"] in ids]
    lines = templates.headline(document.build(refuted, 0, False, tmp_path))
    assert [re.findall(r"(?:Theorem|Lemma) [\w.]*\d", line) for line in lines[:3]] == [
        ["Theorem 4"],
        ["Lemma E.1"],
        ["Lemma A.4"],
    ]


def test_no_mutant_is_described_as_python_prints_it(claims):
    told = [m["how"] for c in claims for e in c["evidence"] for m in e["mutants"]]
    assert any("revenues (1), constraint none, attractions (0), bounds (1/1000)" in how for how in told)
    assert not [how for how in told if re.search(r"\b[A-Z][a-z]+\(", how)]


def test_the_source_that_is_shown_holds_the_statement(claims):
    sources = {e["check"]: e["source"] for c in claims for e in c["evidence"]}
    assert (
        "mu * delta**2 / (2 * (1 + delta) * (1 + mu) ** 2)" in sources["theorem-5/tails_of_the_best_seller"]
    )
    assert "(1 + v.sum()) * excess <=" in sources["lemma-4.3/with_the_sum"]
    assert "delta / (1 + mu)" in sources["eq-75/tails_under_75"]


def test_a_partial_or_red_run_writes_no_letter(claims):
    red = [claims[0] | {"verdict": "failed"}, *claims[1:]]
    assert ["\n## What we found" in errata.render(run) for run in (claims, claims[1:], red)] == [
        True,
        False,
        False,
    ]

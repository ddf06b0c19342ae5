"""The report's figures and tables: they come from the reference, are right, and can be drawn on a catalogue."""

import base64
import json
import math
import re
import sys
from fractions import Fraction as F
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy import stats

from mnl_ref import UCB, Cardinality, InputError, Instance, Unconstrained, steps
from proofs_checks.__main__ import main
from proofs_checks.checking import all_checks
from proofs_checks.checks import bias
from proofs_checks.claims import CLAIMS
from proofs_checks.plugin import carry_out
from proofs_checks.report.figures import table_plot
from proofs_checks.shop import Shop
from tests.audit.figures import FIGURES

CHECKS = {check.claim: check for check in all_checks() if check.name in FIGURES}


def record_of(claim, **options):
    return carry_out(CHECKS[claim], 0, mutants=False, **options)


def columns(record):
    return list(zip(*(row.values() for row in record["table"]), strict=True))


def shop(attractions, revenues, constraint=None):
    names = list("abcdefghijkl"[: len(revenues)])
    return Shop(names, list(map(F, attractions)), list(map(F, revenues)), constraint or Unconstrained())


def test_these_are_all_the_figures():
    assert set(CHECKS) == {name for name, claim in CLAIMS.items() if claim.figure}


@pytest.mark.parametrize("claim", CHECKS)
def test_a_bug_in_the_reference_changes_the_table_and_the_figure(claim):
    def drawn(record):
        return table_plot(record["table"], CLAIMS[claim].figure["style"], "")

    right = record_of(claim)
    with FIGURES[CHECKS[claim].name].planted():
        wrong = record_of(claim)
    assert right["passed"]
    assert columns(wrong)[0] == columns(right)[0]
    assert columns(wrong)[1] != pytest.approx(columns(right)[1], rel=1e-3, abs=0)
    assert drawn(wrong) != drawn(right) == drawn(right)


def test_the_tails_by_another_route():
    multiples, true, _, printed = columns(record_of("theorem-5", shop=shop([2, 1], [1, 1])))
    total = stats.nbinom(75, 1 / 3)  # of 75 counts of mean 2
    assert (multiples[1], multiples[6]) == (0.4, 1.6)
    assert (true[1], true[6]) == pytest.approx((total.cdf(59), total.sf(240)))
    assert (printed[1], printed[6]) == pytest.approx((math.exp(-75 * 0.08), math.exp(-75 * 0.16 * 2.2 / 6)))


def test_the_counts_of_an_attractive_product_are_grouped():
    labels, *observed, law = columns(record_of("corollary-A.1", shop=shop([F(5, 2)], [1])))
    assert [re.findall(r"\d+", label) for label in labels[::5]] == [["0", "2"], ["15"]]
    assert law[0] == pytest.approx(stats.geom.cdf(3, 2 / 7))
    assert observed == [pytest.approx(law, abs=0.03)]


def test_the_revenues_by_hand():
    two = shop([1, 1, 1], [1, F(4, 5), F(1, 10)])
    assert [column[2] for column in columns(record_of("lemma-A.3", shop=two))] == [2, 0.7, 0.65, 0.6]
    gain = 1.8 * 1.25 / 3.5 - 0.6
    assert [column[5] for column in columns(record_of("lemma-A.4", shop=two))] == pytest.approx(
        [1.25, gain, 1 / 6]
    )


def test_the_feedback_follows_the_limit_on_size():
    record = record_of("feedback-law", shop=shop([F(1, 2), 1], [1, 1], Cardinality(5)))
    names, observed, law = columns(record)
    assert names[:2] == ("b", "a")
    assert law == pytest.approx([2 / 13, 1 / 13, 10 / 13])
    assert observed == pytest.approx(law, abs=0.03)


@pytest.mark.parametrize("claim", ["corollary-A.1", "feedback-law"])
def test_a_large_offer_is_cut_to_what_can_be_simulated_and_seen(claim):
    many = Shop([f"p{i}" for i in range(3000)], [F(1, 10)] * 3000, [F(1)] * 3000, Cardinality(10**6))
    record = record_of(claim, shop=many)
    assert (record["passed"], record["caveat"]) == (True, None)
    assert columns(record)[-1][0] == pytest.approx(1 / 88 if claim == "feedback-law" else 10 / 11)


def test_a_dear_product_outside_the_offer_is_not_outside_the_hypotheses():
    assert record_of("lemma-A.4", shop=shop([1, 0], [1, 5]))["caveat"] is None


def test_the_bias_in_closed_form():
    """If the second product stays after fewer than k sales of the first, the series sums to 1 + k/2^(k + 2)."""
    width = 48 * math.log(math.sqrt(2) + 1)
    for price in bias.PRICES:
        k = sum(a + math.sqrt(a * width) + width < price / (1 - price) for a in range(100))
        assert bias.mean_after_two_epochs(price) == 1 + F(k, 2 ** (k + 2))


def test_the_bias_shows_in_the_running_algorithm():
    instance = Instance([1, 1], [1, 0.98])
    rng = np.random.default_rng(0)
    means = []
    for _ in range(4000):
        policy = UCB(instance.revenues)
        next(step for step in steps(policy, instance, 1000, rng) if policy.estimates.epochs == 2)
        means.append(policy.estimates.means[1])
    assert np.mean(means) == pytest.approx(9 / 8, abs=0.07)  # three standard errors


@pytest.mark.parametrize(
    ("claim", "attraction", "revenue", "is_drawn"),
    [
        ("lemma-A.4", 1, 50, True),
        ("feedback-law", 3, 1, True),
        ("corollary-A.1", 10**6, 1, False),
        ("theorem-5", 10**30, 1, False),
        ("theorem-5", F(1, 10**30), 1, False),
    ],
)
def test_a_catalogue_that_cannot_be_tried_as_it_stands_is_no_evidence_either_way(
    claim, attraction, revenue, is_drawn
):
    record = record_of(claim, shop=shop([attraction], [revenue]))
    assert (record["passed"], record["role"], bool(record["table"])) == (True, "remark", is_drawn)
    assert record["caveat"]


@pytest.mark.parametrize("claim", ["theorem-5", "lemma-A.3", "lemma-A.4"])
def test_no_false_alarm_on_extreme_catalogues(claim):
    rng = np.random.default_rng(0)
    for _ in range(40):
        n = rng.integers(1, 13)
        products = shop(
            10 ** rng.uniform(-9, 7, n), 10 ** rng.uniform(-3, 1, n), Cardinality(rng.integers(1, 6))
        )
        record = record_of(claim, shop=products)
        assert record["passed"], record["text"]


@pytest.fixture
def audit(tmp_path, monkeypatch):
    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["audit", *map(str, arguments), "--jobs=1", f"--out={tmp_path}"])
        assert main() == 0
        return json.loads((tmp_path / "lemmas.json").read_text())

    return run


def test_the_flags_of_a_catalogue_reach_the_table(audit, file, capsys):
    catalog = file("product,margin,attraction,group\na,4,2,x\nb,3.9,2,x\nc,3.2,2,y\nd,3.1,2,z\n")
    flags = "--max-size=2", "--group-limit=1", "--no-purchase=2", "--column=revenue=margin"
    results = audit("lemma-A.3", "--on", catalog, *flags)
    (claim,) = results["claims"]
    (record,) = (evidence for evidence in claim["evidence"] if evidence["table"])
    assert (claim["verdict"], results["catalog"]["file"]) == ("holds", str(catalog))
    assert [column[2] for column in columns(record)] == pytest.approx([2, 2.8, 2.6, 2.4])  # a and c
    assert re.search(r"2 +2\.8 +2\.6 +2\.4", capsys.readouterr().out)


def test_the_names_of_products_stay_text(audit, file, capsys, tmp_path):
    name = "<b>$^$ (12) \x1b茶"
    results = audit("feedback-law", "--on", file(f"product,revenue,attraction\n{name},1,7\n[red]x,1,1\n"))
    (record,) = (evidence for evidence in results["claims"][0]["evidence"] if evidence["table"])
    assert columns(record)[0][:2] == (name, "[red]x")
    assert results["claims"][0]["verdict"] == "holds"
    said = capsys.readouterr()
    assert ("[red]x" in said.out, "\x1b" in said.out, record["caveat"] in said.out, said.err) == (
        True,
        False,
        True,
        "",
    )
    shown = (tmp_path / "lemmas.html").read_text(encoding="utf-8")
    assert "<td>&lt;b&gt;$^$ (12) " in shown
    picture = ElementTree.fromstring(base64.b64decode(re.search(r'svg\+xml;base64,([^"]+)', shown)[1]))
    assert "<b>$^$ (12)" in "".join(picture.itertext())


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (["lemma-A.3", "theorem-1", "--on", "in.csv"], "theorem-1"),
        (["lemma-A.3", "--max-size=0"], "--on"),
        (["--on", "absent.csv"], "absent.csv"),
        (["--on", "in.csv", "--max-size=0"], "offer"),
        (["--on", "in.csv", "--no-purchase=1e-320"], "1e100"),
        (["--on", "in.csv", "--errata", "in.csv"], "in.csv"),
    ],
)
def test_a_wrong_request_is_refused_before_any_work(audit, file, tmp_path, monkeypatch, arguments, named):
    file(text := "product,revenue,attraction\na,1,1\n")
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=named):
        audit(*arguments)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("in.csv", text)]

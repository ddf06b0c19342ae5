"""Faults with no name: the table of readings, and the stage that the report points to."""

import json
import math
from functools import cache

import pytest

from mnl_ref import oracle
from tests.blind.mutants import ACCEPTS, Mutant
from tests.oracle.correct import General
from tests.oracle.faulty import FAULTS
from tests.oracle.unnamed import CASES, variant

BASE = "the base point"


SLOW = {
    "Algorithm 3 without the weakest",
    "Algorithm 3 misses epochs",
    "Algorithm 3 never counts",
    "a threshold that is a hair high",
    "a threshold without the root",
    "counts to 100",
    "single precision",
    "wrong only with room for one",
}


@cache
def report_on(name):
    factory, scenario = CASES[name][:2]
    algorithm = "general-ucb" if issubclass(factory, General) else "ucb"
    return oracle.check(factory, algorithm, budget="quick", scenarios=[scenario])


def case(name):
    marks = [pytest.mark.xdist_group(name)]
    if name in SLOW:
        marks.append(pytest.mark.slow)
    return pytest.param(name, marks=marks)


def rows(report, quantity):
    return {row.varied: row for row in report.readings if row.quantity == quantity}


@pytest.mark.parametrize("name", [case(name) for name in CASES])
def test_the_stage_and_the_findings(name):
    stages, findings = CASES[name][2:]
    report = report_on(name)
    assert (report.verdict, report.explanation, report.partial_explanation) == ("deviates", [], {}), str(
        report
    )
    assert stages[0] in report.stages, str(report)
    assert set(report.stages) <= set(stages), str(report)
    assert ("cannot tell" in str(report)) == (len(report.stages) > 1)
    assert "optimiser" not in report.stages or "BOUND" not in str(report)
    if findings is not None:
        assert {row.varied: row.finding for row in report.readings if row.finding != "right"} == findings


@pytest.mark.parametrize("name", [case("the limit for N")])
def test_each_row_changes_one_input_and_gives_both_values(name):
    report = report_on(name)
    table = {row["varied"]: row for row in json.loads(json.dumps(report.to_json()))["readings"]}
    inputs = {"N": "n_products", "the limit": "limit", "the horizon": "horizon", "ℓ": "epochs"}
    inputs |= {"Tᵢ": "epochs_offered", "the sales": "purchases"}
    for varied, key in inputs.items():
        assert [other for other in inputs.values() if table[varied][other] != table[BASE][other]] == [key]
    for row in table.values():
        for key, n in (("expected", row["n_products"]), ("measured", row["limit"] or row["n_products"])):
            times = row["epochs_offered"]
            scale = 48 * math.log(n**0.5 * row["epochs"] + 1)
            bound = (row["purchases"] + math.sqrt(row["purchases"] * scale) + scale) / times if times else 1
            assert row[key] == pytest.approx(bound, rel=1e-9)
    assert "the limit 4 3 20,000 7 7 3 20.83 21.82 should be ignored" in " ".join(str(report).split())


@pytest.mark.parametrize("name", [case("guards the division")])
def test_a_product_never_offered_is_read(name):
    row = rows(report_on(name), "bound")["a product never offered"]
    assert (row.epochs_offered, row.expected) == (0, 1)
    assert row.measured == pytest.approx(48 * math.log(row.n_products**0.5 * row.epochs + 1), rel=1e-5)


@pytest.mark.parametrize("name", [case("a threshold without 48")])
def test_the_threshold_is_read_and_the_example_shows_each_count(name):
    report = report_on(name)
    assert {row.finding for row in rows(report, "bound").values()} == {"right"}
    assert len(rows(report, "threshold")) == 6
    for row in rows(report, "threshold").values():
        log = math.log(row.n_products**0.5 * (row.epochs + 1) + 1)
        assert (row.measured, row.expected) == (math.ceil(log), math.ceil(48 * log))

    found, start = report.first_divergence, report.case.start
    policy = CASES[name][0](start["revenues"], oracle.candidates.protocol.setting_of(start).constraint, 1, 0)
    for choice in report.case.choices:
        policy.observe(choice)
    assert found.epochs_offered == tuple(policy.times)
    assert found.threshold == pytest.approx(General.threshold(policy))
    assert f"0: {policy.times[0]}, 1: {policy.times[1]}" in str(report)
    assert f"threshold   {General.threshold(policy):.6g}" in str(report)


@pytest.mark.parametrize("name", [case("a threshold of the horizon")])
def test_a_threshold_that_should_ignore_the_horizon(name):
    table = rows(report_on(name), "threshold")
    assert table[BASE].measured == table["N"].measured == math.ceil(40 * math.log(table[BASE].horizon))
    assert table["N"].finding == "ignored"
    assert (table["the limit"].finding, table["the horizon"].finding) == ("wrong", "should be ignored")
    assert table["the horizon"].measured == math.ceil(40 * math.log(table["the horizon"].horizon))


@pytest.mark.parametrize("name", [case("the maximum under the root")])
def test_a_wrong_bound_is_not_laid_on_the_exploration(name):
    report = report_on(name)
    assert rows(report, "bound")[BASE].finding == "wrong"
    assert [name for name, row in rows(report, "bound").items() if row.finding == "right"] == ["no sales"]
    assert [row.finding for row in report.readings if row.quantity != "bound"] == ["right"] * 8


def test_exploring_for_any_product_is_read_as_that():
    report = oracle.check(
        FAULTS["general-repaired"].factory, "general-ucb", budget="quick", scenarios=["hidden-bounds"]
    )
    assert [(row.measured, row.expected) for row in rows(report, "trigger").values()] == [(1, 1), (1, 0)]


@pytest.mark.parametrize("name", [case("the limit for N")])
def test_the_cause_comes_before_the_example_and_scenarios_are_listed_on_request(name):
    report = report_on(name)
    text = str(report)
    assert (
        text.index("DEVIATES")
        < text.index(report.stage_grounds)
        < text.index("revenues")
        < text.index("BOUND")
    )
    assert "long-run" not in text
    assert "Deviated in: first-epochs" in report.text(verbose=True)
    assert "long-run" in report.text(verbose=True)


@pytest.mark.parametrize("name", [case("wrong only at high prices")])
def test_a_bound_that_is_wrong_only_in_the_example_s_setting_is_among_the_measurements(name):
    (found,) = report_on(name).measurements
    width = 48 * math.log(found.n_products**0.5 * found.epochs + 1) / found.epochs_offered
    assert found.measured - found.expected == pytest.approx(width / 2, rel=1e-3)


def test_a_bound_too_large_to_turn_an_offer_is_no_error():
    factory = variant(start=1e9, bound=lambda s, m, w: m + w)
    options = {"declare": ["other-starting-bound=1e9"], "tolerance": 1e-6, "scenarios": ["hidden-bounds"]}
    report = oracle.check(factory, budget="quick", **options)
    assert (report.verdict, report.search) == ("deviates", "complete")
    assert "bounds" in report.stages


@pytest.mark.parametrize("name", [case("greedy")])
def test_a_table_in_which_every_row_is_right_is_shown_only_on_request(name):
    report = report_on(name)
    assert "BOUND" not in str(report)
    assert "BOUND" in report.text(verbose=True)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [5_000_037, 5_000_056])
def test_an_optimiser_that_errs_only_while_exploration_is_due_is_not_cleared(seed):
    mutant = Mutant("general-ucb", seed, shows_state=True)
    assert "optimiser" in oracle.check(mutant.policy, "general-ucb", seed=seed, accepts=ACCEPTS).stages


@pytest.mark.slow
@pytest.mark.parametrize(
    ("algorithm", "seed"),
    [
        ("ucb", 2_500_014),  # bounds that are capped after 1,776 epochs, which looks like a lag
        ("ucb", 4_000_152),  # bounds under -1
        ("general-ucb", 4_000_036),  # a constant that is a little high, in some settings
        ("general-ucb", 4_000_063),  # exploration that never ends, in some settings
        ("general-ucb", 4_000_065),  # a formula that is close to the paper's for a mean of 0
        ("general-ucb", 4_000_094),  # bounds so large that exploration sets the turning point
        ("general-ucb", 4_000_102),  # epochs that go uncounted
        ("general-ucb", 6_000_028),  # bounds that a huge constant and a starting bound of 0 would seem to fit
    ],
)
def test_a_fault_that_looks_like_another_stage_s_keeps_its_own(algorithm, seed):
    """From offers alone, the report may name others beside it. With the state, it may not."""
    mutant = Mutant(algorithm, seed)
    report = oracle.check(mutant.policy, algorithm, seed=seed, accepts=ACCEPTS)
    assert set(mutant.stages) <= set(report.stages), str(report)
    report = oracle.check(
        Mutant(algorithm, seed, shows_state=True).policy, algorithm, seed=seed, accepts=ACCEPTS
    )
    assert list(report.stages) in [[stage] for stage in mutant.stages], str(report)

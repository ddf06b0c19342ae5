"""Faults with no name: the table of readings, and the stage that the report points to."""

import json
import math
from functools import cache

import pytest

from mnl_ref import oracle
from tests.blind.mutants import ACCEPTS, Mutant
from tests.oracle.correct import Float32, General, Plain
from tests.oracle.faulty import FAULTS, all_that_fit, log_of

BASE = "the base point"


def variant(base=Plain, **hooks):
    return type("Variant", (base,), hooks)


def guards_the_division(s):
    s.u = [s.bound(n / max(t, 1), s.scale() / max(t, 1)) for n, t in zip(s.sold, s.times, strict=True)]


def plans_before_refreshing(s, choice):
    stale = s.choose()
    Plain.observe(s, choice)
    if choice is None:
        s.offer = stale


def counts_every_product(s):
    s.offer = range(s.n)
    Plain.count(s)


def last_counted_twice(s):
    Plain.count(s)
    s.sold[-1] += s.basket.count(s.n - 1)


def frequency_for_mean(s):
    for i in range(s.n):
        if s.times[i]:
            s.u[i] = s.bound(s.sold[i] / s.customers, s.scale() / s.times[i])


def counts_for_the_clock(s):
    for i in range(s.n):
        if times := s.times[i]:
            s.u[i] = s.bound(s.sold[i] / times, 48 * math.log(s.n**0.5 * times + 1) / times)


def biased_level(s, level):
    return Plain.weights(s, 0.99 * level if s.epochs else level)


def one_fewer_if_dear(s, weights):
    return Plain.heaviest(s, weights)[: 1 if max(s.r) > 100 and s.epochs else None]


def misses_epochs(s, choice):
    """With five products, every other empty epoch goes unseen."""
    s.skips = choice is None and not s.basket and s.n == 5 and not getattr(s, "skips", False)
    if not s.skips:
        Plain.observe(s, choice)


def without_the_weakest(s, level):
    weights = Plain.weights(s, level)
    if s.n == 5:
        weights[s.u.index(min(s.u))] = 0
    return weights


def nothing_from_groups(s, weights):
    return [] if hasattr(s.constraint, "groups") else Plain.heaviest(s, weights)


def counts_to_100(s):
    Plain.count(s)
    s.times = [min(times, 100) for times in s.times]


def starts_at_the_revenues(s):
    s.u = list(s.r)


def waits_for_a_second_epoch(s):
    Plain.refresh(s)
    s.u = [u if times > 1 else 1 for u, times in zip(s.u, s.times, strict=True)]


LIMIT_FOR_N = variant(scale=log_of(lambda s: min(s.n, sum(s.limits)) ** 0.5 * s.epochs + 1))
FILLS = variant(General, explore=all_that_fit)
LEARNING = ["estimates", "bounds", "epochs"]
# name: the candidate, a scenario that shows its fault, the stages, and every finding but "right" (None: not asserted).
# The first stage is the fault's own. The report may name the others beside it, and no more.
CASES = {
    "guards the division": (
        variant(refresh=guards_the_division),
        "restarts",
        ["bounds"],
        {"a product never offered": "wrong"},
    ),
    "the limit for N": (LIMIT_FOR_N, "first-epochs", ["bounds"], {"the limit": "should be ignored"}),
    "plans too early": (
        variant(observe=plans_before_refreshing),
        "first-epochs",
        ["optimiser", *LEARNING],
        None,
    ),
    "Tᵢ for ℓ": (
        variant(refresh=counts_for_the_clock),
        "idle-products",
        ["bounds"],
        {"ℓ": "ignored", "Tᵢ": "wrong", "a product at rest": "wrong"},
    ),
    "counts every product": (variant(count=counts_every_product), "restarts", ["estimates"], None),
    "a frequency for the mean": (
        variant(refresh=frequency_for_mean),
        "hidden-bounds",
        [*LEARNING, "optimiser"],
        None,
    ),
    "clips the mean": (
        FAULTS["clipped-mean"].factory,
        "hidden-bounds",
        ["estimates"],
        {"the sales": "wrong", "a product at rest": "wrong"},
    ),
    "wrong only at high prices": (
        variant(bound=lambda s, m, w: Plain.bound(s, m, w) + (max(s.r) > 100) * w / 2),
        "price-scales",
        ["bounds"],
        {"a history like the example's": "wrong"},
    ),
    "the last product's count": (
        variant(count=last_counted_twice),
        "restarts",
        [*LEARNING, "optimiser"],
        None,
    ),
    "no last term": (variant(bound=lambda s, m, w: m + math.sqrt(m * w)), "hidden-bounds", ["bounds"], None),
    "takes product 0 for no purchase": (
        variant(observe=lambda s, choice: Plain.observe(s, choice or None)),
        "first-epochs",
        ["epochs"],
        None,
    ),
    "scales every bound": (
        FAULTS["tiny-bias"].factory,
        "hidden-bounds",
        ["bounds", "estimates", "optimiser"],
        None,
    ),
    "the size of the offer for N": (
        variant(scale=log_of(lambda s: len(s.offer) ** 0.5 * s.epochs + 2)),
        "hidden-bounds",
        ["bounds", "estimates", "epochs", "optimiser"],
        None,
    ),
    "single precision": (Float32, "hidden-bounds", ["bounds"], None),
    "a biased level": (variant(weights=biased_level), "hidden-bounds", ["optimiser"], None),
    "one product at high prices": (variant(heaviest=one_fewer_if_dear), "price-scales", ["optimiser"], None),
    "greedy": (FAULTS["greedy-on-linear"].factory, "linear-limits", ["optimiser"], {}),
    "counts to 100": (variant(count=counts_to_100), "hidden-bounds", ["estimates"], None),
    "scales by 0.7, which turns 7 epochs into 10": (
        variant(bound=lambda s, m, w: 0.7 * Plain.bound(s, m, w)),
        "hidden-bounds",
        ["bounds", "estimates", "optimiser"],
        None,
    ),
    "starts at the revenues": (
        variant(prepare=starts_at_the_revenues),
        "restarts",
        ["bounds", "optimiser"],
        None,
    ),
    "waits for a second epoch": (
        variant(refresh=waits_for_a_second_epoch),
        "first-epochs",
        ["bounds", "estimates"],
        None,
    ),
    "wrong only with room for one": (
        variant(bound=lambda s, m, w: Plain.bound(s, m, w) - (sum(s.limits) == 1) * w / 2),
        "optimum-anywhere",
        ["bounds", "estimates", "epochs", "optimiser"],
        None,
    ),
    "nothing from groups": (variant(heaviest=nothing_from_groups), "partitions", ["optimiser"], None),
    "Algorithm 3 without the weakest": (
        variant(FILLS, weights=without_the_weakest),
        "hidden-bounds",
        ["optimiser"],
        None,
    ),
    "Algorithm 3 misses epochs": (
        variant(FILLS, observe=misses_epochs),
        "hidden-bounds",
        ["epochs", "estimates", "bounds", "optimiser", "exploration"],
        None,
    ),
    "Algorithm 3 never counts": (
        variant(FILLS, count=lambda s: None),
        "hidden-bounds",
        ["estimates", "optimiser", "exploration"],
        None,
    ),
    "a threshold that is a hair high": (
        variant(FILLS, threshold=lambda s: General.threshold(s) + 0.3),
        "late-margins",
        ["exploration"],
        None,
    ),
    "a threshold without 48": (
        variant(FILLS, threshold=lambda s: General.threshold(s) / 48),
        "thresholds",
        ["exploration"],
        None,
    ),
    "a threshold of the horizon": (
        variant(FILLS, threshold=lambda s: 40 * math.log(s.horizon)),
        "hidden-bounds",
        ["exploration"],
        None,
    ),
    "a threshold without the root": (
        variant(FILLS, threshold=lambda s: 48 * math.log(s.n * (s.epochs + 1) + 1)),
        "hidden-bounds",
        ["exploration"],
        None,
    ),
    "all for any": (
        variant(FAULTS["general-all"].factory, explore=all_that_fit),
        "hidden-bounds",
        ["exploration"],
        {"a best product under the threshold": "wrong"},
    ),
    "the maximum under the root": (
        variant(FILLS, bound=lambda s, m, w: m + math.sqrt(max(m**0.5, m) * w) + w),
        "hidden-bounds",
        ["bounds"],
        None,
    ),
}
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

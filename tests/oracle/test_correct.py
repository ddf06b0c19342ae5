import shutil
import sys
from functools import partial

import numpy as np
import pytest

import mnl_ref as m
from mnl_ref import oracle
from mnl_ref.oracle.paper.families import EnumeratedFamily, RowByRowFamily, family_of
from mnl_ref.oracle.report.text import NOT_KNOWN
from mnl_ref.oracle.scenarios import SCENARIOS
from mnl_ref.oracle.scenarios.named import staircase
from tests.commands import ROOT
from tests.oracle import correct
from tests.oracle.faulty import FAULTS

EXAMPLES = ROOT / "docs" / "examples"
FEW = ["first-epochs", "hidden-bounds", "margins"]
SUGGESTED = {"Float32": 1e-7, "LinearProgram": 1e-6}
CORRECT = {
    "reference": partial(oracle.check, m.UCB),
    "reference-3": partial(oracle.check, m.GeneralUCB, "general-ucb"),
    "plain": partial(oracle.check, correct.Plain),
    "random-ties": partial(oracle.check, correct.RandomTies),
    "running-means": partial(oracle.check, correct.RunningMeans),
    "enumerating": partial(oracle.check, correct.Enumerating),
    "random-subsets-3": partial(oracle.check, correct.GeneralRandomTies, "general-ucb"),
    "running-means-with-state": partial(oracle.check, correct.showing(correct.RunningMeans)),
    "random-subsets-3-with-state": partial(
        oracle.check, correct.showing(correct.GeneralRandomTies), "general-ucb"
    ),
    "float32-with-state": partial(
        oracle.check, correct.showing(correct.Float32), tolerance=SUGGESTED["Float32"]
    ),
    "float32": partial(oracle.check, correct.Float32, tolerance=SUGGESTED["Float32"]),
    "linear-program": partial(oracle.check, correct.LinearProgram, tolerance=SUGGESTED["LinearProgram"]),
    "python-example": partial(oracle.check_command, [sys.executable, str(EXAMPLES / "candidate.py")]),
    "javascript-example": partial(oracle.check_command, ["node", str(EXAMPLES / "candidate.js")]),
}


def conforms(name, **options):
    if name.startswith("javascript") and not shutil.which("node"):
        pytest.skip("node is not installed")
    report = CORRECT[name](**options)
    assert report.verdict == "conforms", str(report)
    assert set(report.ran) | set(report.skipped) >= set(SCENARIOS)
    assert (report.first_divergence, report.explanation) == (None, [])


@pytest.mark.parametrize("name", [name for name in CORRECT if name != "linear-program"])
def test_conforms(name):
    conforms(
        name,
        budget="quick",
        seed=100,
        scenarios=["first-epochs", "ties", "thresholds", "every-size", "margins"],
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("name", CORRECT)
@pytest.mark.parametrize("budget", ["quick", "default"])
def test_conforms_in_every_scenario(budget, name, seed):
    conforms(name, budget=budget, seed=seed)


test_as_pytest_cases = oracle.conformance_tests(correct.Plain, budget="quick")


def test_a_pytest_case_fails_or_skips_but_never_passes_silently():
    def declines(revenues, constraint, horizon, seed):
        raise NotImplementedError("not yet")

    with pytest.raises(pytest.fail.Exception, match="First divergence"):
        oracle.conformance_tests(FAULTS["capped"].factory)("first-epochs")
    with pytest.raises(pytest.skip.Exception, match="not yet"):
        oracle.conformance_tests(declines)("first-epochs")
    report = oracle.check(declines)
    assert (report.verdict, bool(report), report.ran) == ("inconclusive", False, {})


def test_under_pytest_only_the_first_failure_is_explained():
    test = oracle.conformance_tests(FAULTS["capped"].factory, budget="quick")
    messages = []
    for scenario in ("first-epochs", "restarts", "ties"):
        with pytest.raises(pytest.fail.Exception, match="DEVIATES") as failure:
            test(scenario)
        messages.append(str(failure.value))
    assert ["bounds-capped-at-1" in message for message in messages] == [True, False, False]


def test_supporting_only_one_product_is_inconclusive():
    def lone(*, revenues, constraint, horizon, seed):
        if len(revenues) > 1:
            raise NotImplementedError
        return m.UCB(revenues, constraint)

    report = oracle.check(lone, budget="quick")
    assert (report.verdict, report.envelope["products"]) == ("inconclusive", [1, 1])


@pytest.mark.parametrize("name", ["Float32", pytest.param("LinearProgram", marks=pytest.mark.slow)])
def test_a_miss_of_rounding_size_is_called_that(name):
    report = oracle.check(getattr(correct, name), budget="quick", scenarios=["hidden-bounds", "margins"])
    assert (report.verdict, report.explanation) == ("deviates", [])
    assert report.worst_gap < report.suggested_tolerance == SUGGESTED[name]
    assert "rounding size" in str(report)
    assert NOT_KNOWN not in str(report)


def test_a_declared_deviation_is_required_and_the_rest_is_checked():
    declare = ["other-constant=6"]
    assert oracle.check(
        FAULTS["capped-constant"].factory,
        budget="quick",
        scenarios=FEW,
        declare=[*declare, "bounds-capped-at-1"],
    )
    assert oracle.check(
        FAULTS["capped-constant"].factory, budget="quick", scenarios=FEW, declare=declare
    ).explanation == ["bounds-capped-at-1"]
    assert not oracle.check(correct.Plain, scenarios=["first-epochs"], declare=declare)


def test_the_repair_of_algorithm_3_can_be_declared():
    repaired = partial(m.GeneralUCB, explore_all=True)
    assert oracle.check(
        repaired,
        "general-ucb",
        scenarios=["price-scales", "partitions"],
        declare=["other-exploration=any-product"],
    )


def test_a_randomised_policy_is_held_to_the_epoch_contract_alone():
    report = oracle.check(m.Thompson, "epoch-contract", budget="quick", scenarios=FEW)
    assert report.verdict == "conforms"
    assert "That is all" in str(report)
    for name, kind in (("every-customer", "changed-within-epoch"), ("one-too-many", "infeasible")):
        assert (
            oracle.check(
                FAULTS[name].factory, "epoch-contract", budget="quick", explain_timeout=0
            ).first_divergence.kind
            == kind
        )


def test_the_hidden_bound_is_read_to_nine_digits():
    (reading,) = oracle.check(FAULTS["epoch-ahead"].factory, scenarios=["hidden-bounds"]).measurements
    assert (reading.n_products, reading.epochs, reading.epochs_offered, reading.purchases) == (4, 7, 7, 3)
    for value, epoch in ((reading.measured, 8), (reading.expected, 7)):
        width = 48 * np.log(2 * epoch + 1) / 7
        assert value == pytest.approx(3 / 7 + (3 / 7 * width) ** 0.5 + width, rel=1e-9)


def test_a_divergence_is_shrunk_to_a_history_that_reproduces_it():
    factory = FAULTS["seven"].factory
    report = oracle.check(factory, scenarios=["restarts", "no-limit"])
    start, found = report.case.start, report.first_divergence
    assert found.customer == len(report.case.choices) + 1 < 30
    constraint = oracle.candidates.protocol.setting_of(start).constraint
    theirs, ours = (
        make(start["revenues"], constraint, start["horizon"], start["seed"]) for make in (factory, m.UCB)
    )
    for choice in report.case.choices:
        theirs.observe(choice)
        ours.observe(choice)
    assert tuple(sorted(theirs.select())) == found.offered != ours.select() == found.optimal


def test_the_staircase_takes_one_step_for_each_product():
    policy = correct.Plain(staircase(11), m.Unconstrained(), 1, 0)
    assert [len(policy.optimise(steps)) for steps in range(1, 12)] == list(range(11, 0, -1))


def test_each_family_agrees_with_the_listed_one():
    rng = np.random.default_rng(0)
    for constraint in (
        m.Cardinality(2),
        m.Cardinality(0),
        m.Partition([[0, 3], [1, 4], [5]], [1, 2, 0], 3),
        m.Unconstrained(),
        m.Linear([[1, 1, 1, 0, 0, 0, 0], [0, 0, 1, 1, 1, 1, 0], [0, 0, 0, 0, 0, 1, 1]], [1, 2, 0]),
    ):
        greedy = RowByRowFamily(constraint) if isinstance(constraint, m.Linear) else family_of(constraint, 7)
        listed = EnumeratedFamily(list(constraint.assortments(7)), 7)
        weights, wanted = rng.normal(size=(1000, 7)), rng.random((1000, 7)) < 0.3
        assert (greedy.allows(wanted) == listed.allows(wanted)).all()
        for full in (False, True):
            assert (greedy.heaviest(weights, full=full) == listed.heaviest(weights, full=full)).all()
        assert greedy.weight_touching(weights, wanted) == pytest.approx(
            listed.weight_touching(weights, wanted)
        )


@pytest.mark.parametrize(
    "options",
    [{"algorithm": "x"}, {"budget": "x"}, {"scenarios": ["x"]}, {"tolerance": 0.5}, {"seed": -1}]
    + [
        {"declare": [text]}
        for text in ("x", "other-constant", "other-constant=nan", "epoch-off-by-one", "stale-bounds=1")
    ],
)
def test_bad_options_are_refused(options):
    with pytest.raises(m.InputError):
        oracle.check(m.UCB, **options)

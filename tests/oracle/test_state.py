"""Candidates that show their counts and bounds."""

import json
import math
import sys

import pytest

from mnl_ref import oracle
from mnl_ref.oracle.report.text import NOT_KNOWN, SHOW_YOUR_STATE
from tests.commands import ROOT, run_json
from tests.oracle.correct import General, Plain, showing, state_of
from tests.oracle.faulty import FAULTS, all_that_fit
from tests.oracle.unnamed import CASES, FILLS, variant

EXAMPLE = (ROOT / "docs" / "examples" / "candidate.py").read_text(encoding="utf-8")


def check(factory, *scenarios, **options):
    algorithm = "general-ucb" if isinstance(factory, type) and issubclass(factory, General) else "ucb"
    return oracle.check(
        factory, algorithm, budget="quick", scenarios=scenarios or ["first-epochs"], **options
    )


def reporting(change):
    """A correct candidate that shows `change(policy, its true state)`."""
    return variant(oracle_state=lambda s: change(s, state_of(s)))


class WarmStart(Plain):
    """Its search starts from the last epoch's revenue, and stops at once if that is now too high."""

    level = 0.0

    def choose(self):
        offer = self.heaviest(self.weights(self.level))
        is_too_high = self.revenue(offer) <= self.level
        offer = offer if is_too_high else self.optimise()
        self.level = self.revenue(offer)
        return offer


class SharesLogarithms(Plain):
    """It keeps each epoch's logarithm for later runs, which have another N."""

    known = {}  # noqa: RUF012

    def scale(self):
        return self.known.setdefault(self.epochs, Plain.scale(self))


@pytest.mark.parametrize(
    ("factory", "scenario", "stage", "quantity"),
    [
        (CASES["takes product 0 for no purchase"][0], "first-epochs", "epochs", "epochs"),
        (FAULTS["every-customer"].factory, "hidden-bounds", "epochs", None),
        (FAULTS["count-in-customers"].factory, "first-epochs", "estimates", "epochs_offered"),
        (FAULTS["bought-or-not"].factory, "hidden-bounds", "estimates", "means"),
        (FAULTS["tiny-bias"].factory, "hidden-bounds", "bounds", "bounds"),
        (FAULTS["starts-at-0"].factory, "first-epochs", "bounds", "bounds"),
        (WarmStart, "first-epochs", "optimiser", None),
        (
            CASES["a threshold without 48"][0],
            "thresholds",
            "exploration",
            "threshold",
        ),
        (
            variant(General, explore=lambda s, short: all_that_fit(s, list(range(s.n)))),
            "hidden-bounds",
            "exploration",
            None,
        ),
        (variant(FILLS, triggered=lambda s, best, short: bool(short)), "hidden-bounds", "exploration", None),
        (CASES["Algorithm 3 without the weakest"][0], "hidden-bounds", "optimiser", None),
    ],
)
def test_the_first_value_that_differs_gives_the_stage_and_nothing_is_measured(
    factory, scenario, stage, quantity
):
    report = check(showing(factory), scenario)
    assert (report.verdict, report.stages, report.readings) == ("deviates", [stage], []), str(report)
    assert getattr(report.state_difference, "quantity", None) == quantity
    assert SHOW_YOUR_STATE not in str(report)


def test_a_poor_offer_of_explored_products_where_exploration_is_due_convicts_neither_stage():
    report = check(showing(FAULTS["general-any-product"].factory), "hidden-bounds")
    assert set(report.stages) == {"optimiser", "exploration"}


def test_the_difference_has_the_customer_the_product_and_both_numbers():
    def count(s):
        Plain.count(s)
        s.sold[0] += s.epochs == 2

    report = check(showing(variant(count=count)), "hidden-bounds")
    found = report.state_difference
    choices = report.case.choices
    second_epoch_ends = [number for number, choice in enumerate(choices, 1) if choice is None][1]
    assert (found.scenario, found.customer, found.epoch) == (None, second_epoch_ends + 1, 3)
    sold = choices[:second_epoch_ends].count(0)
    assert (found.quantity, found.product, found.shown, found.expected) == (
        "means",
        0,
        (sold + 1) / 2,
        sold / 2,
    )
    assert json.loads(json.dumps(report.to_json()))["state_difference"] == vars(found)


def test_a_known_deviation_is_still_named_and_can_be_declared():
    factory = showing(FAULTS["capped-constant"].factory)
    assert check(factory, "hidden-bounds").deviations == {"bounds-capped-at-1": True, "other-constant": 6}
    assert check(factory, declare=["bounds-capped-at-1", "other-constant=6"])


@pytest.mark.parametrize(
    ("quantities", "stages"),
    [
        (["means"], {"epochs", "estimates"}),
        (["epochs_offered", "means"], {"epochs", "estimates"}),
        (["bounds"], {"epochs", "estimates", "bounds"}),
        (["epochs", "bounds"], {"estimates", "bounds"}),
    ],
)
def test_a_stage_whose_value_is_not_shown_is_not_cleared(quantities, stages):
    report = check(showing(FAULTS["bought-or-not"].factory, *quantities), "hidden-bounds")
    assert (report.state_shown, set(report.stages)) == (quantities, stages)


def test_a_wrong_clock_that_is_not_shown_is_not_laid_on_the_bounds_alone():
    ahead = variant(prepare=lambda s: setattr(s, "epochs", 5))
    report = check(showing(ahead, "epochs_offered", "means", "bounds"), "hidden-bounds")
    assert report.stages == ["epochs", "bounds"]


def test_a_second_fault_does_not_take_the_blame_for_the_example():
    def count(s):
        s.basket = s.basket[:100]
        Plain.count(s)

    report = check(showing(variant(WarmStart, count=count)), "first-epochs", "long-epochs")
    assert (report.case.scenario, report.state_difference.scenario) == ("first-epochs", "long-epochs")
    assert report.stages == ["optimiser", "estimates"]


def test_right_counts_with_no_bounds_do_not_convict_the_optimiser():
    report = check(showing(FAULTS["no-root-term"].factory, "epochs", "means"), "hidden-bounds")
    assert (report.stages, report.state_difference) == (["bounds"], None)


def test_with_no_state_an_optimiser_with_a_memory_is_not_cleared_and_the_report_asks_for_one():
    report = check(WarmStart)
    assert "optimiser" in report.stages
    assert SHOW_YOUR_STATE in str(report)
    assert "BOUND" not in str(report)


@pytest.mark.parametrize("wrong", [2.0, math.nan, math.inf, None])
def test_a_state_that_differs_with_no_wrong_offer_is_inconclusive(wrong):
    """Product 0 is shown a wrong bound late in a run, long after the first looks."""
    factory = reporting(
        lambda s, state: state | {"bounds": [wrong, *s.u[1:]]} if s.customers > 3000 else state
    )
    report = check(factory, "long-run")
    found = report.state_difference
    assert (report.verdict, report.first_divergence, report.ran) == (
        "inconclusive",
        None,
        {"long-run": "inconclusive"},
    )
    assert (found.scenario, found.quantity, found.product) == ("long-run", "bounds", 0)
    assert found.shown == (wrong if wrong == 2 else None)
    assert 3000 < found.customer < 4100
    assert f"{found.expected:.13g}" in str(report)


@pytest.mark.parametrize(
    "change",
    [
        lambda s, state: (
            state | {"means": [x if n else math.nan for x, n in zip(state["means"], s.times, strict=True)]}
        ),
        lambda s, state: state | {"threshold": 0, "notes": "mine"},
        lambda s, state: state | {"epochs": float(s.epochs), "bounds": tuple(s.u)},
        lambda s, state: state | {"epochs_offered": [n + len(s.basket) for n in s.times]},
    ],
)
def test_what_the_paper_leaves_open_is_not_compared(change):
    """The mean of a product never offered, keys that mean nothing here, types, and counts within an epoch."""
    report = check(reporting(change), "first-epochs", "restarts")
    assert report, str(report)
    assert report.state_shown == ["epochs", "epochs_offered", "means", "bounds"]


@pytest.mark.parametrize(
    ("state", "named"),
    [
        (None, "None"),
        ({"bonds": [1]}, "bonds"),
        ({"bounds": [1] * 99}, '"bounds"'),
        ({"epochs": "seven"}, '"epochs"'),
        ({"epochs": 10**400}, '"epochs"'),
        ({"means": {0: 1}}, '"means"'),
    ],
)
def test_a_state_that_cannot_be_read_is_a_breakdown_that_names_it(state, named):
    report = check(reporting(lambda s, true: state))
    assert (report.verdict, report.state_difference) == ("inconclusive", None)
    assert named in report.reason


def test_the_epoch_contract_does_not_ask():
    assert oracle.check(reporting(lambda s, state: 1 / 0), "epoch-contract", scenarios=["first-epochs"])


@pytest.mark.parametrize(("factory", "stages"), [(Plain, []), (FAULTS["tiny-bias"].factory, ["bounds"])])
def test_a_loop_shows_its_state_beside_its_offer(factory, stages):
    def loop(revenues, constraint, horizon, seed, show):
        policy = factory(revenues, constraint, horizon, seed)
        for _ in range(horizon):
            policy.observe(show(policy.select(), state_of(policy)))

    report = check(loop, "hidden-bounds")
    assert (bool(report), list(report.stages), len(report.state_shown)) == (not stages, stages, 4)


def check_program(source):
    return oracle.check_command([sys.executable, "-c", source], budget="quick", scenarios=["hidden-bounds"])


def test_a_program_is_asked_only_if_it_offers():
    refuses = EXAMPLE.replace("reply = policy.oracle_state()", "reply = {'assortment': policy.offer}")
    assert check_program(refuses).verdict == "inconclusive"
    report = check_program(refuses.replace(', "state": True', ""))
    assert (report.verdict, report.state_shown) == ("conforms", [])


def test_a_program_s_state_gives_the_stage():
    report = check_program(EXAMPLE.replace("self.sold[choice] += 1", "self.sold[choice] += 2"))
    assert (report.stages, report.state_difference.quantity) == (["estimates"], "means")
    assert report.state_difference.shown == 2 * report.state_difference.expected
    assert not report.only_after_earlier_runs


shares_and_shows = showing(SharesLogarithms)


@pytest.mark.parametrize("name", ["SharesLogarithms", "shares_and_shows"])
def test_an_example_that_fails_only_after_earlier_runs_is_said_to(name):
    report = run_json("check", f"{__name__}:{name}", "--scenario=first-epochs,restarts", status=1, cwd=ROOT)
    assert report["only_after_earlier_runs"]
    assert NOT_KNOWN not in report["message"]
    assert report["stages"] == ["bounds"] if report["state_shown"] else "bounds" in report["stages"]

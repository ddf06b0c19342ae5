from pathlib import Path

import pytest

from mnl_ref import oracle
from mnl_ref.oracle.explaining import fit
from mnl_ref.oracle.paper.variants import KNOWN
from mnl_ref.oracle.report.text import NOT_KNOWN
from tests.oracle.correct import Plain
from tests.oracle.faulty import FAULTS

# To keep the tests short, these faults are given the scenario that shows them. The slow tests play all.
NEEDS = {
    **dict.fromkeys(("frozen-log", "late-deafness", "lazy", "stray-offer"), ("long-run",)),
    **dict.fromkeys(("wrapped-count", "truncated-epoch"), ("long-epochs",)),
    **dict.fromkeys(("general-threshold", "general-threshold-full"), ("thresholds",)),
    "inside": ("outside-the-unconstrained-optimum",),
    "stale": ("idle-products",),
    "stale-root-constant": ("idle-products",),
    "general-repaired": ("price-scales",),
}
# The stage of these known deviations depends on their value.
STAGE_BY_VALUE = {
    "epoch-ahead": "bounds",
    "general-threshold": "exploration",
    "clock-in-customers": "bounds",
    "count-in-customers": "estimates",
}


def judge(name, **options):
    fault = FAULTS[name]
    report = oracle.check(fault.factory, fault.algorithm, **options)
    assert report.verdict == "deviates", str(report)
    assert report.deviations == fault.named, str(report)
    if name in STAGE_BY_VALUE:
        assert report.stages == [STAGE_BY_VALUE[name]]


@pytest.mark.parametrize("name", [name for name, fault in FAULTS.items() if fault.named])
def test_is_caught_and_named(name):
    judge(
        name,
        budget="quick",
        scenarios=["first-epochs", "hidden-bounds", "binding-limit", *NEEDS.get(name, ())],
    )


@pytest.mark.parametrize("name", [name for name, fault in FAULTS.items() if not fault.named])
def test_is_caught(name):
    fault, scenarios = FAULTS[name], NEEDS.get(name)
    budget = "default" if fault.text.startswith(("late", "rare")) else "quick"
    report = oracle.check(
        fault.factory, fault.algorithm, budget=budget, scenarios=scenarios, explain_timeout=0
    )
    assert (report.verdict, report.search) == ("deviates", "not-run")
    assert NOT_KNOWN not in str(report)


@pytest.mark.parametrize(
    ("name", "stage"),
    [
        ("no-root-term", "bounds"),
        ("bought-or-not", "estimates"),
        ("greedy-on-linear", "optimiser"),
        ("every-customer", "epochs"),
    ],
)
def test_an_unknown_fault_gets_its_stage_and_no_name(name, stage):
    report = oracle.check(
        FAULTS[name].factory, budget="quick", scenarios=["first-epochs", "linear-limits", "hidden-bounds"]
    )
    assert (report.verdict, report.explanation, report.stages) == ("deviates", [], [stage]), str(report)
    assert NOT_KNOWN in str(report)


def test_a_starting_bound_of_0_can_be_declared():
    options = {
        "budget": "quick",
        "scenarios": ["first-epochs", "binding-limit"],
        "declare": ["other-starting-bound=0"],
    }
    assert oracle.check(FAULTS["starts-at-0"].factory, **options)
    assert oracle.check(Plain, explain_timeout=0, **options).verdict == "deviates"


def test_a_known_fault_is_named_beside_an_unknown_one():
    both = type("Both", (FAULTS["epoch-ahead"].factory, FAULTS["greedy-on-linear"].factory), {})
    report = oracle.check(both, budget="quick", scenarios=["linear-limits", "hidden-bounds"])
    assert (report.explanation, report.partial_explanation) == ([], {"epoch-off-by-one": "+1"})
    assert report.stages == ["optimiser"]


def test_a_deviation_that_the_evidence_does_not_need_is_not_named(monkeypatch):
    """The search for a number may miss it alone, and then find it beside a deviation that does nothing."""
    search = fit._accepting

    def misses_a_number_alone(variant, *rest):
        return search(variant, *rest) if len(variant.deviations) > 1 else []

    monkeypatch.setattr(fit, "_accepting", misses_a_number_alone)
    report = oracle.check(
        FAULTS["general-constant"].factory, "general-ucb", budget="quick", scenarios=["hidden-bounds"]
    )
    assert (report.deviations, report.alternatives) == ({"other-constant": 12}, [])


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", FAULTS)
def test_is_caught_and_named_at_the_default_budget(name, seed):
    judge(name, seed=seed)


def test_every_known_deviation_has_a_fault_of_its_own():
    assert {next(iter(f.named)) for f in FAULTS.values() if len(f.named) == 1} == set(KNOWN)


def table():
    return [
        f"| {f.text} | {', '.join(f'`{name}`' for name in f.named) or 'no name'} |" for f in FAULTS.values()
    ]


def test_the_docs_give_the_table():
    page = (Path(__file__).parents[2] / "docs" / "oracle-faults.md").read_text(encoding="utf-8")
    assert "\n".join(table()) in page

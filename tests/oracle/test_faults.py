from pathlib import Path

import pytest

from mnl_ref import oracle
from mnl_ref.oracle.scenarios.variants import KNOWN
from tests.oracle.faulty import FAULTS


def judge(name, **options):
    fault = FAULTS[name]
    report = oracle.check(fault.factory, fault.algorithm, **options)
    assert report.verdict == "deviates", str(report)
    assert report.deviations == fault.named, str(report)


@pytest.mark.parametrize("name", FAULTS)
def test_is_caught_and_named(name):
    judge(name, budget="default" if FAULTS[name].text.startswith(("late", "rare")) else "quick")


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

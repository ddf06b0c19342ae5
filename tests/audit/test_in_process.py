"""The audit's checks as ordinary tests, which is the form that the mutation tool needs."""

import sys

import pytest

from proofs_checks.checking import all_checks
from proofs_checks.claims import CLAIMS
from proofs_checks.evidence import properties
from proofs_checks.plugin import carry_out, is_green

pytestmark = pytest.mark.slow


def on_the_engine(check):
    return check.body.__module__.endswith(("growth", "traces")) or "simulated" in check.name


@pytest.mark.parametrize(
    "check", [c for c in all_checks() if not on_the_engine(c)], ids=lambda check: check.name
)
def test_passes(check):
    record = carry_out(check, 0, mutants=False)
    assert record["passed"], record["text"]


@pytest.mark.parametrize("seed", range(1, 6))
@pytest.mark.parametrize(
    "check", [c for c in all_checks() if c.grade == "property"], ids=lambda check: check.name
)
def test_a_search_kills_its_mutants_from_other_seeds_too(check, seed, monkeypatch):
    monkeypatch.setattr(properties, "MUTANT_SEED", seed)
    record = carry_out(check, seed)
    assert is_green(record), record["mutants"]


@pytest.mark.parametrize("name", CLAIMS)
def test_a_claim_exercises_what_it_says(name):
    called = set()

    def note(frame, event, argument):
        if event == "call" and frame.f_globals.get("__name__", "").startswith("mnl_ref"):
            called.add(frame.f_code.co_qualname.split(".")[0])

    sys.setprofile(note)
    try:
        for check in (check for check in all_checks() if check.claim == name):
            carry_out(check, 0, mutants=False)
    finally:
        sys.setprofile(None)
    assert set(CLAIMS[name].exercises) <= called

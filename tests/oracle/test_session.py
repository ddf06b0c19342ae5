"""Candidates that follow the paper's letter, rely on its hypotheses, are slow, or raise."""

import shlex

import pytest

from mnl_ref import oracle
from tests.commands import ROOT, run, run_json
from tests.oracle.correct import Plain, feasible_sets
from tests.oracle.faulty import FAULTS

FEW = ["first-epochs", "restarts", "price-scales", "every-size"]


def loop(short, factory=Plain):
    def serve(revenues, constraint, horizon, seed, customer):
        policy = factory(revenues, constraint, horizon, seed)
        for _ in range(horizon - short):
            policy.observe(customer(policy.select()))

    return serve


as_printed = loop(1)


class WithinHypotheses(Plain):
    def prepare(self):
        self.insist()

    def insist(self):
        if max(self.r) > 1:
            raise ValueError("revenues lie in [0, 1]")


class ListsEverySet(Plain):
    def prepare(self):
        self.all = feasible_sets(self.n, self.constraint)

    def choose(self):
        return max(self.all, key=self.revenue)


@pytest.mark.parametrize(
    ("candidate", "verdict", "has_note"),
    [
        (loop(0), "conforms", False),
        (as_printed, "conforms", True),
        (loop(1, FAULTS["capped"].factory), "deviates", True),
        (loop(2), "inconclusive", False),
    ],
)
def test_a_loop_may_serve_one_customer_fewer(candidate, verdict, has_note):
    report = oracle.check(candidate, budget="quick", scenarios=FEW, explain_timeout=0)
    assert report.verdict == verdict, str(report)
    if verdict == "inconclusive":
        assert "loop ended after 48 of 50 customers" in report.reason
    else:
        assert bool(report.notes) == ("T − 1 customers" in str(report)) == has_note


def test_the_printed_loop_conforms_in_a_process_of_its_own():
    report = run_json("check", f"{__name__}:as_printed", "--scenario=restarts", "--budget=quick", cwd=ROOT)
    assert (report["verdict"], len(report["notes"])) == ("conforms", 1)


@pytest.mark.parametrize(
    ("factory", "verdict"),
    [(FAULTS["clipped-revenues"].factory, "deviates"), (WithinHypotheses, "inconclusive")],
)
def test_relying_on_the_papers_hypotheses_is_said_first_and_can_be_allowed(factory, verdict):
    told = []
    report = oracle.check(factory, budget="quick", scenarios=FEW, on_verdict=told.append)
    assert (report.verdict, report.only_outside_hypotheses) == (verdict, True)
    assert len(told) == (verdict == "deviates")
    for each in [report, *told]:
        assert "outside the paper's hypotheses" in str(each).splitlines()[0]
        assert "--within-hypotheses" in str(each)
        assert "this is not" not in str(each)
    inside = oracle.check(factory, budget="quick", scenarios=FEW, within_hypotheses=True)
    assert (inside.verdict, inside.envelope["price"][1]) == ("conforms", 1)
    assert "revenues above 1" in str(inside)


def test_a_fault_that_only_happens_to_show_at_a_high_price_is_not_excused():
    """The scenario's own runs of eight products have the top prices 2,500, 1e-6 and 7, in that order."""

    def wrong_for_eight(revenues, constraint, horizon, seed):
        return Plain([r * (len(revenues) != 8) for r in revenues], constraint, horizon, seed)

    report = oracle.check(wrong_for_eight, budget="quick", scenarios=["price-scales"], explain_timeout=0)
    assert (report.verdict, report.only_outside_hypotheses) == ("deviates", False)
    assert max(report.case.start["revenues"]) == 1


def test_the_replay_command_stays_within_the_hypotheses_and_verbose_lists_scenarios():
    target = "docs/examples/off_by_one.py:Policy"
    flags = "--scenario=hidden-bounds", "--explain-timeout=0", "--within-hypotheses", "--verbose"
    lines = run("check", target, *flags, cwd=ROOT).stdout.splitlines()
    assert "Deviated in: hidden-bounds" in lines
    assert "--within-hypotheses" in shlex.split(next(line for line in lines if line.startswith("Replay")))


def test_a_candidate_that_raises_gets_its_own_traceback():
    in_process = oracle.check(WithinHypotheses, budget="quick", scenarios=["price-scales"]).reason
    apart = run(
        "check", f"{__name__}:WithinHypotheses", "--scenario=price-scales", "--budget=quick", cwd=ROOT
    )
    for text in (in_process, apart.stderr):
        assert text.index("in __init__") < text.index("in prepare") < text.index("in insist")
        assert 'raise ValueError("revenues lie in [0, 1]")' in text
        assert "factory.py" not in text


def test_a_candidate_that_lists_every_set_is_judged_on_the_sizes_that_it_can_do():
    scenarios = ["hidden-bounds", "many-products", "every-size", "large-and-late"]
    report = oracle.check(ListsEverySet, budget="quick", scenarios=scenarios, timeout=0.5)
    assert report.verdict == "conforms", str(report)
    assert 7 <= report.envelope["products"][1] < 24
    assert "Narrowed" in str(report)

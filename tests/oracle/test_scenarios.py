"""Faults in corners of the space, other shapes of candidate, and what a report says that it covered."""

import runpy

import numpy as np
import pytest

import mnl_ref as m
from mnl_ref import oracle
from tests.commands import ROOT, run_json
from tests.oracle.correct import General, Plain
from tests.oracle.faulty import FAULTS


def drops_cheap_products(r, constraint, horizon, seed):
    return Plain([x if x >= max(r) / 4 else 0 for x in r], constraint, horizon, seed)


def only_the_dearest_of_many(r, constraint, horizon, seed):
    if isinstance(constraint, m.Cardinality) and len(r) > 30:
        dearest = set(np.argsort(r)[::-1][: constraint.max_size])
        r = [x if i in dearest else 0 for i, x in enumerate(r)]
    return Plain(r, constraint, horizon, seed)


def reads_0_as_no_limit(r, constraint, horizon, seed):
    if isinstance(constraint, m.Partition):
        constraint = m.Partition(constraint.groups, [limit or len(r) for limit in constraint.limits])
    return Plain(r, constraint, horizon, seed)


def shortlist(key):
    """A candidate that looks only at the first 12 K products of each group, in the order of this key."""

    def ranked(s, group, weights):
        kept = sorted(group, key=lambda i: key(s, i))[: 12 * max(s.limits)]
        return Plain.ranked(s, kept, weights)

    return type("Shortlist", (Plain,), {"ranked": ranked})


class FillsOneGroup(General):
    def __init__(self, revenues, constraint, horizon, seed):
        if not isinstance(constraint, m.Cardinality):
            raise NotImplementedError
        super().__init__(revenues, constraint, horizon, seed)

    def explore(self, short):
        return sorted(short, key=self.times.__getitem__)[: self.limits[0]]


class SkipsOneOfMany(FillsOneGroup):
    def ranked(self, group, weights):
        return Plain.ranked(self, group[1:] if self.n > 500 else group, weights)


class IgnoresHugeBounds(FillsOneGroup):
    def bound(self, mean, width):
        return min(General.bound(self, mean, width), 100) if mean > 1 else General.bound(self, mean, width)


def late_and(is_large):
    """A candidate whose bounds are 1% high after 2,000 epochs, in the settings that are large in some way."""

    class Late(Plain):
        def __init__(self, revenues, constraint, horizon, seed):
            self.factor = 1.01 if is_large(constraint, horizon) else 1
            super().__init__(revenues, constraint, horizon, seed)

        def bound(self, mean, width):
            return Plain.bound(self, mean, width) * (self.factor if self.epochs > 2000 else 1)

    return Late


def best_few_of_many(r, constraint, horizon, seed):
    """Of over 200 products, it looks only at the 5 K with the largest price times bound."""

    def ranked(s, group, weights):
        if s.n > 200 and isinstance(constraint, m.Cardinality):
            group = sorted(group, key=lambda i: -s.r[i] * s.u[i])[: 5 * constraint.max_size]
        return Plain.ranked(s, group, weights)

    return type("BestFew", (Plain,), {"ranked": ranked})(r, constraint, horizon, seed)


def in_16_bits(counter):
    """A candidate whose sales, Tᵢ or ℓ wrap at 65,536."""

    def refresh(s):
        value = getattr(s, counter)
        setattr(s, counter, value % 2**16 if counter == "epochs" else [x % 2**16 for x in value])
        Plain.refresh(s)

    return type("Narrow", (Plain,), {"refresh": refresh})


@pytest.mark.parametrize(
    ("factory", "scenario"),
    [
        (best_few_of_many, "ordinary-markets"),
        (in_16_bits("sold"), "long-epochs"),
        (in_16_bits("times"), "long-run"),
        (in_16_bits("epochs"), "long-run"),
        (shortlist(lambda s, i: -s.r[i]), "optimum-anywhere"),
        (shortlist(lambda s, i: i), "optimum-anywhere"),
        (shortlist(lambda s, i: (-s.sold[i], -s.r[i])), "optimum-anywhere"),
        (drops_cheap_products, "every-size"),
        (only_the_dearest_of_many, "large-and-late"),
        (reads_0_as_no_limit, "margins"),
        (SkipsOneOfMany, "large-and-late"),
        (IgnoresHugeBounds, "extreme-bounds"),
        (late_and(lambda c, horizon: (getattr(c, "max_size", 0) or 0) > 500), "extreme-bounds"),
        (late_and(lambda c, horizon: max(getattr(c, "limits", [0])) > 500), "extreme-bounds"),
        (late_and(lambda c, horizon: horizon > 10**8), "extreme-bounds"),
    ],
)
def test_a_fault_in_a_corner_is_caught(factory, scenario):
    algorithm = "general-ucb" if factory in (SkipsOneOfMany, IgnoresHugeBounds) else "ucb"
    assert oracle.check(factory, algorithm, scenarios=[scenario], explain_timeout=0).verdict == "deviates"


def test_the_envelope_has_the_most_that_one_product_sold():
    policies = []

    def factory(*setting):
        policies.append(Plain(*setting))
        return policies[-1]

    report = oracle.check(factory, scenarios=["long-epochs"])
    assert report.envelope["sales"][1] == max(max(policy.sold) for policy in policies) > 2**16


def test_a_wrong_offer_on_an_input_that_was_not_asked_for_is_in_the_first_line():
    options = {"budget": "quick", "scenarios": ["margins"], "explain_timeout": 0}
    overlooks = oracle.check(Plain, **options)  # it offers only products that are in a group
    assert (overlooks.verdict, overlooks.wrong_unasked) == ("conforms", True)
    assert "--accepts=ungrouped-products" in str(overlooks).splitlines()[0]
    assert oracle.check(Plain, accepts=["ungrouped-products"], **options).verdict == "deviates"
    right = oracle.check(m.UCB, **options)
    assert not right.wrong_unasked
    assert "--accepts" not in str(right).splitlines()[0]


def test_a_crash_cancels_neither_the_other_scenarios_nor_the_explanation():
    def factory(r, constraint, horizon, seed):
        if len(r) < 2:
            raise ValueError("two products or more")
        return FAULTS["capped"].factory(r, constraint, horizon, seed)

    report = oracle.check(factory, budget="quick", scenarios=["one-product", "first-epochs"])
    assert report.ran == {"first-epochs": "deviates", "one-product": "inconclusive"}
    assert report.explanation == ["bounds-capped-at-1"]
    assert "two products or more" in str(report)


def test_the_envelope_is_what_the_candidate_saw():
    seen = []

    def factory(r, constraint, horizon, seed):
        seen.append((len(r), horizon, max(r)))
        return m.UCB(r, constraint)

    report = oracle.check(factory, budget="quick", scenarios=["every-size"])
    sizes, horizons, prices = zip(*seen, strict=True)
    assert report.envelope["products"] == [min(sizes), max(sizes)] == [1, 1000]
    assert report.envelope["horizon"][1] == max(horizons) == 10**9
    assert report.envelope["price"][1] == max(prices)
    assert "1,000 products" in str(report)
    assert "1 to 1,000" in report.text(verbose=True)
    assert report.to_json()["envelope"] == report.envelope


@pytest.mark.parametrize("asks", [False, True])
def test_what_the_guide_rules_out_goes_only_to_a_candidate_that_asks(asks):
    seen = set()

    def factory(r, constraint, horizon, seed):
        if isinstance(constraint, m.Linear) and len(r) > 7:
            seen.add("large-linear")
        if isinstance(constraint, m.Partition) and constraint.max_size is not None:
            seen.add("partition-max-size")
        return m.UCB(r, constraint)

    report = oracle.check(factory, budget="quick", scenarios=["margins"], accepts=["all"] if asks else [])
    assert report, str(report)
    optional = {"large-linear", "partition-max-size"}
    assert (seen, optional & set(report.skipped)) == ((optional, set()) if asks else (set(), optional))


def test_a_loop_is_judged_as_it_is(tmp_path):
    example = ROOT / "docs" / "examples" / "loop.py"
    assert oracle.check(
        runpy.run_path(example)["run"], budget="quick", scenarios=["restarts", "hidden-bounds"]
    )
    (tmp_path / "loop.py").write_text(example.read_text().replace("48", "24"))
    report = run_json("check", f"{tmp_path}/loop.py:run", "--scenario=first-epochs", status=1)
    assert report["deviations"] == {"other-constant": 24}


@pytest.mark.parametrize("name", ["from-1", "vector"])
def test_another_numbering_can_be_declared(name):
    fault = FAULTS[name]
    assert oracle.check(fault.factory, scenarios=["first-epochs"], declare=list(fault.named))


@pytest.mark.parametrize("name", ["from-1", "vector"])
def test_another_numbering_is_named_with_no_time_for_explaining(name):
    fault = FAULTS[name]
    told = []
    report = oracle.check(fault.factory, explain_timeout=0, on_verdict=told.append)
    assert (report.deviations, report.search) == (fault.named, "not-run")
    assert [first.first_divergence.kind for first in told] == ["numbering"]


@pytest.mark.slow
def test_a_fault_that_could_hide_another_says_so():
    both = type("Both", (FAULTS["stale"].factory, FAULTS["no-revenues"].factory), {})
    report = oracle.check(both, scenarios=["first-epochs", "ties", "hidden-bounds"])
    assert report.explanation == ["stale-bounds", "ignores-revenues"]
    assert "other-algorithms-bound" in report.not_exposed


@pytest.mark.slow
def test_a_fault_in_a_corner_is_caught_by_a_default_check_and_gets_its_stage():
    report = oracle.check(drops_cheap_products)
    assert (report.verdict, report.explanation, report.stages) == ("deviates", [], ["optimiser"])

import hashlib
import itertools
import json
import random
import tracemalloc

import jsonschema
import pytest

import mnl_ref as m
from mnl_ref import oracle
from mnl_ref.files import write_log
from mnl_ref.oracle.candidates.protocol import setting_of
from tests.commands import answer, run_json
from tests.oracle.correct import Plain
from tests.oracle.faulty import FAULTS
from tests.released.program import NeverFirst, OneOfFirstTwo

SHOP = m.Instance([0.1, 0.3, 0.15, 0.5, 0.6], [1, 0.9, 0.85, 0.8, 0.7], m.Cardinality(3))


def log_of(factory, customers):
    return list(m.steps(factory(SHOP.revenues, SHOP.constraint, customers, 0), SHOP, customers, 0))


def replay(log, algorithm="ucb", **options):
    return oracle.replay(log, SHOP.revenues, SHOP.constraint, algorithm, **options)


def test_the_public_librarys_log(samples):
    arguments = (
        "replay",
        samples / "banditpylib-log.csv",
        "--catalog",
        samples / "banditpylib-catalog.csv",
        "--max-size",
        3,
    )
    result = run_json(*arguments, status=1)
    assert result["first_divergence"]["customer"] == 2
    assert result["deviations"] == {"bounds-capped-at-1": True, "epoch-off-by-one": "+1"}
    assert (
        run_json(*arguments, "--declare=bounds-capped-at-1", status=1)["first_divergence"]["customer"] == 5901
    )
    assert (
        run_json(*arguments, "--declare=bounds-capped-at-1", "--declare=epoch-off-by-one=+1")["verdict"]
        == "conforms"
    )


def test_two_deviations_in_a_file_are_named_and_can_be_declared(tmp_path):
    """What the test above shows, on a log of our own."""
    names = [f"p{i}" for i in range(SHOP.n_products)]
    rows = "".join(f"{name},{revenue}\n" for name, revenue in zip(names, SHOP.revenues, strict=True))
    (tmp_path / "catalog.csv").write_text("product,revenue\n" + rows)
    write_log(tmp_path / "log.csv", log_of(FAULTS["capped-ahead"].factory, 20_000), names)
    files = "replay", tmp_path / "log.csv", "--catalog", tmp_path / "catalog.csv"
    arguments = *files, "--max-size", SHOP.constraint.max_size
    both = answer(*arguments)
    assert both["deviations"] == {"bounds-capped-at-1": True, "epoch-off-by-one": "+1"}
    one = answer(*arguments, "--declare=bounds-capped-at-1")
    assert one["first_divergence"]["customer"] > both["first_divergence"]["customer"]
    assert answer(*arguments, "--declare=bounds-capped-at-1", "--declare=epoch-off-by-one=+1")["status"] == 0


@pytest.mark.parametrize(
    "name", ["capped-ahead", "constant-24", "stale", "root-of-product", "general-constant"]
)
def test_a_faulty_log_is_explained(name):
    fault = FAULTS[name]
    report = replay(log_of(fault.factory, 20_000), fault.algorithm)
    assert (report.verdict, report.deviations) == ("deviates", fault.named)


def test_an_unknown_fault_gets_no_name():
    report = replay(log_of(FAULTS["bought-or-not"].factory, 8000))
    assert (report.verdict, report.explanation) == ("deviates", [])


def test_deviations_that_would_fit_any_log_explain_none():
    # With capped bounds, a huge constant and no regard for revenues, every full offer ties.
    rng = random.Random(0)
    report = replay([(rng.sample(range(5), 3), None) for _ in range(300)])
    assert (report.verdict, report.explanation, report.search) == ("deviates", [], "complete")


def test_a_conforming_log_says_what_it_could_not_show():
    log = log_of(Plain, 8000)
    short, long = replay(log[:60]), replay(log)
    assert short.verdict == long.verdict == "conforms"
    assert "stale-bounds" in short.not_exposed
    assert not {"stale-bounds", "bounds-capped-at-1", "other-constant"} & set(long.not_exposed)


def test_a_log_that_tells_nothing_is_inconclusive():
    assert replay([]).verdict == replay(log_of(Plain, 1)).verdict == "inconclusive"
    assert oracle.replay([((0, 1), None)] * 500, [1, 1]).verdict == "inconclusive"


def test_divergences_are_placed_by_customer_and_epoch():
    log = log_of(Plain, 3000)
    inside = next(t for t in range(2000, 3000) if log[t - 1].chosen is not None)
    opening = next(t for t in range(2000, 3000) if log[t - 1].chosen is None)
    for t, offer, kind in (
        (inside, (4,), "changed-within-epoch"),
        (opening, (4,), "not-optimal"),
        (opening, range(5), "infeasible"),
    ):
        found = replay([*log[:t], (offer, None), *log[t + 1 :]]).first_divergence
        epoch = 1 + sum(step.chosen is None for step in log[:t])
        assert (found.customer, found.epoch, found.kind) == (t + 1, epoch, kind)


@pytest.mark.parametrize("n", [4, 15])  # few enough sets to list, and too many
@pytest.mark.parametrize(
    "constraint", [OneOfFirstTwo(), NeverFirst([[2, 3]], [1])], ids=lambda c: type(c).__name__
)
@pytest.mark.parametrize("algorithm", ["ucb", "general-ucb"])
def test_a_constraint_of_the_users_own_is_judged_by_its_own_rules(algorithm, constraint, n):
    instance = m.Instance([0.2] * n, [1 - i / 1000 for i in range(n)], constraint)
    log = list(m.steps(m.POLICIES[algorithm](instance.revenues, constraint), instance, 120, 0))
    assert oracle.replay(log, instance.revenues, constraint, algorithm).verdict != "deviates"
    broken = oracle.replay([((0, 1), None)] * 2, instance.revenues, constraint, algorithm, explain_timeout=0)
    assert (broken.first_divergence.customer, broken.first_divergence.kind) == (1, "infeasible")


def test_a_constraint_whose_two_methods_disagree_gets_no_verdict():
    class Forgetful(m.Unconstrained):
        def allows(self, assortment):
            return 0 not in assortment

    with pytest.raises(m.InputError, match="`allows` refuses"):
        oracle.replay([(range(1, 15), None)] * 2, [1] * 15, Forgetful())


def test_revenues_that_would_overflow_get_no_verdict():
    with pytest.raises(m.InputError, match="too large to judge"):
        oracle.replay([((0, 1), None)] * 2, [1e307, 1e307])


def test_an_impossible_choice_is_bad_input():
    with pytest.raises(m.InputError, match="customer 2: product 3 was chosen but not offered"):
        replay([([0, 1, 2], 0), ([0, 1, 2], 3)])


def test_memory_is_flat():
    def peak(customers):
        tracemalloc.start()
        oracle.replay(itertools.repeat((tuple(range(50)), None), customers), [1] * 50, None, "epoch-contract")
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(60_000) < 1.1 * peak(10_000)


# The tests that use it are in one xdist group, so that only one worker makes the vectors.
@pytest.fixture(scope="module")
def vectors():
    document = run_json("vectors")
    jsonschema.validate(document, run_json("vectors", "--schema"))
    return document["vectors"]


def unrolled(vector):
    return [(tuple(s["assortment"]), s["choice"]) for s in vector["steps"] for _ in range(s["repeat"])]


@pytest.mark.xdist_group("vectors")
def test_vectors_never_change(vectors):
    content = json.dumps([(vector["id"], vector["start"], vector["steps"]) for vector in vectors[:11]])
    assert (
        hashlib.sha256(content.encode()).hexdigest()
        == "86b95c2f6a07196d81c1ade1bc7f29aa710b0ecad5fe69f996b03211f2e49e46"
    )


@pytest.mark.xdist_group("vectors")
def test_vectors_conform_and_are_free_of_ties(vectors):
    for vector in vectors:
        setting, log = setting_of(vector["start"]), unrolled(vector)
        assert (
            oracle.replay(log, setting.revenues, setting.constraint, vector["algorithm"]).verdict
            != "deviates"
        )
        policy = m.POLICIES[vector["algorithm"]](setting.revenues, setting.constraint)
        family = list(setting.constraint.assortments(len(setting.revenues)))
        for _, choice in log:
            if not policy.epoch_purchases:
                bounds = policy.bounds.tolist()
                second, best = sorted(m.expected_revenue(s, bounds, setting.revenues) for s in family)[-2:]
                assert second < best * (1 - 1e-9), vector["id"]
            policy.observe(choice)


@pytest.mark.parametrize(
    "name",
    [
        name
        for name, fault in FAULTS.items()
        if len(fault.named) == 1
        and fault.algorithm == "ucb"
        and name not in ("constant-48.001", "from-1", "vector")
    ],
)
@pytest.mark.xdist_group("vectors")
def test_vectors_expose_what_they_say(vectors, name):
    def fails(factory, vector):
        setting = setting_of(vector["start"])
        policy = factory(setting.revenues, setting.constraint, setting.horizon, 0)
        return any(
            tuple(sorted(policy.select())) != offer or policy.observe(choice)
            for offer, choice in unrolled(vector)
        )

    claimed = [v for v in vectors if v["algorithm"] == "ucb" and set(FAULTS[name].named) <= set(v["exposes"])]
    assert any(fails(FAULTS[name].factory, vector) for vector in claimed)
    assert not any(fails(Plain, vector) for vector in claimed)


def test_a_line_break_in_a_name_stays_in_its_line():
    report = oracle.replay([((0, 1), None)] * 2, [1, 0.6], names=["tea\nCONFORMS", "bun"], explain_timeout=0)
    assert "{tea\\nCONFORMS, bun}" in str(report)

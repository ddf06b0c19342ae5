import itertools
import re

import numpy as np
import pytest

import mnl_ref as m
from mnl_ref import oracle


def by_revenue(v, r, constraint):
    if len(v) > 20:
        raise NotImplementedError
    order = sorted(range(len(v)), key=lambda i: -r[i])
    prefixes = [order[:size] for size in range(len(v) + 1) if constraint.allows(order[:size])]
    return max(prefixes, key=lambda s: m.expected_revenue(s, v, r))


def add_only(v, r, constraint):
    if not isinstance(constraint, m.Unconstrained) or len(v) > 20:
        raise NotImplementedError
    offer = []
    while rest := set(range(len(v))) - set(offer):
        bigger = max(([*offer, i] for i in rest), key=lambda s: m.expected_revenue(s, v, r))
        if m.expected_revenue(bigger, v, r) < m.expected_revenue(offer, v, r):
            break
        offer = bigger
    return offer


def declines(v, r, constraint):
    raise NotImplementedError


@pytest.mark.parametrize(
    ("optimizer", "verdict", "words"),
    [
        (m.best_assortment, "conforms", "303 cases"),
        (add_only, "deviates", "fall short; the worst loses"),
        (by_revenue, "deviates", "fall short; the worst loses"),
        (lambda v, r, c: m.best_assortment(v, r).assortment, "deviates", "not feasible"),
        (lambda v, r, c: [9999], "inconclusive", "product 9999 does not exist"),
        (lambda v, r, c: 1 / 0, "inconclusive", "ZeroDivisionError"),
        (declines, "inconclusive", "not tested: cardinality, linear, none, partition"),
    ],
)
def test_optimizers(optimizer, verdict, words):
    finding = oracle.check_optimizer(optimizer, cases=300)
    assert (finding.verdict, bool(finding)) == (verdict, verdict == "conforms")
    assert words in str(finding)


def as_in_the_guide(v, r, constraint):
    best, level = [], 0.0
    while True:
        offer = constraint.heaviest(np.multiply(v, np.subtract(r, level)))
        earned = sum(v[i] * r[i] for i in offer) / (1 + sum(v[i] for i in offer))
        if earned <= level:
            return best
        best, level = offer, earned


def test_the_loop_of_the_guide_passes_in_floats():
    finding = oracle.check_optimizer(as_in_the_guide)
    assert finding, str(finding)


def test_the_worst_miss_is_the_one_shown():
    def sloppy(v, r, constraint):
        """Nearly all of its misses are of rounding size, and come first."""
        best = m.best_assortment(np.float32(v), np.float32(r), constraint).assortment
        return best[1:] if len(v) > 100 else best

    finding = oracle.check_optimizer(sloppy, cases=300)
    earned, most = sorted(map(float, re.findall(r"earns ([\d.e+-]*\d)", str(finding))))
    assert 1 - earned / most == pytest.approx(finding.worst_gap, rel=0.01)
    assert finding.worst_gap > 0.01


def test_declining_large_problems_is_not_declining_their_kind():
    def small(v, r, constraint):
        if len(v) > 20:
            raise NotImplementedError
        return m.best_assortment(v, r, constraint)

    finding = oracle.check_optimizer(small, cases=300)
    (fewest,) = re.findall(r"cardinality \(\D*(\d+)", str(finding))
    assert finding.envelope["products_cardinality"][1] <= 20 < int(fewest)


def test_a_miss_of_rounding_size_names_the_tolerance_that_passes():
    def single(v, r, constraint):
        return m.best_assortment(np.float32(v), np.float32(r), constraint)

    finding = oracle.check_optimizer(single, cases=300)
    assert finding.verdict == "deviates"
    assert "rounding alone" in str(finding)
    assert finding.worst_gap < finding.suggested["tolerance"] <= 1e-5
    assert oracle.check_optimizer(single, cases=300, seed=1, **finding.suggested)


@pytest.mark.parametrize(
    "options", [{"tolerance": 1}, {"absolute_tolerance": 1}, {"tolerance": float("nan")}]
)
def test_a_tolerance_that_empties_the_check_is_refused(options):
    with pytest.raises(m.InputError, match="or wrong answers would pass"):
        oracle.check_optimizer(m.best_assortment, **options)


def by_sums(offer, v, rng):
    left = rng.random() * (1 + sum(v[i] for i in offer))
    return next((i for i in offer if (left := left - v[i]) < 0), None)


def sticky():
    turn, last = itertools.count(), [None]

    def sample(offer, v, rng):
        if next(turn) % 2 == 0:
            last[0] = m.sample_choice(offer, v, rng)
        return last[0]

    return sample


@pytest.mark.parametrize(
    ("sampler", "verdict", "words"),
    [
        (by_sums, "conforms", "false-alarm rate 1e-06, power 0.99"),
        pytest.param(m.sample_choice, "conforms", "markets fit", marks=pytest.mark.slow),
        (lambda s, v, rng: by_sums(s[:20], v, rng), "deviates", "(1) gives"),
        (lambda s, v, rng: by_sums(s, [min(x, 1e6) for x in v], rng), "deviates", "(1) gives"),
        (lambda s, v, rng: m.sample_choice(s, v, rng, no_purchase=1.25), "deviates", "(1) gives 0.5000"),
        (lambda s, v, rng: m.sample_choice(s, [min(x, 1) for x in v], rng), "deviates", "[0, 1, 2, 4]"),
        (lambda s, v, rng: -1, "deviates", "returned -1"),
        (sticky(), "deviates", "twice running"),
        (lambda s, v, rng: 1 / 0, "inconclusive", "ZeroDivisionError"),
    ],
)
def test_samplers(sampler, verdict, words):
    finding = oracle.check_sampler(sampler, effect=0.04)
    assert finding.verdict == verdict
    assert words in str(finding)

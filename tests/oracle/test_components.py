import itertools

import pytest

import mnl_ref as m
from mnl_ref import oracle


def by_revenue(v, r, constraint):
    order = sorted(range(len(v)), key=lambda i: -r[i])
    prefixes = [order[:size] for size in range(len(v) + 1) if constraint.allows(order[:size])]
    return max(prefixes, key=lambda s: m.expected_revenue(s, v, r))


def declines(v, r, constraint):
    raise NotImplementedError


@pytest.mark.parametrize(
    ("optimizer", "verdict", "words"),
    [
        (lambda v, r, c: m.best_assortment(v, r, c).assortment, "conforms", "1,003 cases"),
        (by_revenue, "deviates", r"[10] earns 0.225"),
        (lambda v, r, c: m.best_assortment(v, r).assortment, "deviates", "not feasible"),
        (lambda v, r, c: [99], "inconclusive", "product 99 does not exist"),
        (lambda v, r, c: 1 / 0, "inconclusive", "ZeroDivisionError"),
        (declines, "inconclusive", "not tested: cardinality, linear, none, partition"),
    ],
)
def test_optimizers(optimizer, verdict, words):
    finding = oracle.check_optimizer(optimizer)
    assert (finding.verdict, bool(finding)) == (verdict, verdict == "conforms")
    assert words in str(finding)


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
        (m.sample_choice, "conforms", "false-alarm rate 1e-06, power 0.99"),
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

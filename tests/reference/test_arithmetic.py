"""One Fraction makes a result exact; and at the ends of the range, floats give the right number or an error."""

import itertools
import math
from fractions import Fraction as F

import mpmath
import numpy as np
import pytest

import mnl_ref as m
from tests.reference.policies import Always

BIG = 10**17 + 1  # which no float holds


@pytest.mark.parametrize("place", range(5))
@pytest.mark.parametrize("other", [int, float, np.int64, np.float32])
def test_one_fraction_anywhere_makes_every_result_exact(place, other):
    numbers = [F(x) if k == place else other(x) for k, x in enumerate([1, 5, 7, 6, 3])]
    v, r, v0 = numbers[:2], numbers[2:4], numbers[4]
    instance = m.Instance(v, r, None, v0)
    assert instance.revenue([0, 1]) == m.expected_revenue([0, 1], v, r, v0) == F(37, 9)
    assert m.solve(instance) == m.best_assortment(v, r, None, v0) == ((0, 1), F(37, 9))
    assert m.gap(instance) == F(37, 9) - F(30, 8)
    if place not in (2, 3):
        assert m.choice_probabilities([1], v, v0) == {None: F(3, 8), 1: F(5, 8)}
        assert m.choice_probabilities([0, 1], v, v0)[0] == F(1, 9)


def test_a_whole_number_is_not_rounded_on_the_way():
    instance = m.Instance([F(1, 2), F(1, 2)], [BIG - 1, BIG], m.Cardinality(1))
    assert (m.solve(instance), m.gap(instance)) == (((1,), F(BIG, 3)), F(1, 3))


def revenue(v, r, v0):
    return 2 * v * r / (v0 + 2 * v)


def general_bound(x, n, scale):
    return x + max(mpmath.sqrt(x), x) * mpmath.sqrt(scale / n) + scale / n


def drawn(v, v0):
    rng = np.random.default_rng(0)  # its first number is 0.637
    return {None: 0, 0: 1, 1: 2}[m.sample_choice([0, 1], [v, v], rng, v0)]


FORMULAS = {
    "choice_probabilities": (
        lambda v, v0: m.choice_probabilities([0, 1], [v, v], v0)[0],
        lambda v, v0: v / (v0 + 2 * v),
    ),
    "sample_choice": (drawn, lambda v, v0: sum(0.637 * (v0 + 2 * v) >= end for end in (v0, v0 + v))),
    "expected_revenue": (lambda v, r, v0: m.expected_revenue([0, 1], [v, v], [r, r], v0), revenue),
    "best_assortment": (lambda v, r, v0: m.best_assortment([v, v], [r, r], None, v0).revenue, revenue),
    "regret": (
        lambda v, r, v0: m.simulate(Always([]), m.Instance([v, v], [r, r], None, v0), 50, 0).regret,
        lambda v, r, v0: 50 * revenue(v, r, v0),
    ),
    "confidence_scale": (m.confidence_scale, lambda n, epoch, c: c * mpmath.log(mpmath.sqrt(n) * epoch + 1)),
    "upper_bound": (m.upper_bound, lambda x, n, scale: x + mpmath.sqrt(x * scale / n) + scale / n),
    "upper_bound of arrays": (
        lambda x, n, scale: m.upper_bound(np.array([0, x]), [1, n], scale)[1],
        lambda x, n, scale: x + mpmath.sqrt(x * scale / n) + scale / n,
    ),
    "general_upper_bound": (m.general_upper_bound, general_bound),
    "chernoff_rate": (
        m.chernoff_rate,
        lambda x, v: x * mpmath.log(x / v) - (1 + x) * mpmath.log((1 + x) / (1 + v)),
    ),
    "Definition E.1": (
        lambda e: m.hard_unconstrained_instance(2, 1, True, e).revenues[1],
        lambda e: (1 + e) / (3 + 2 * e),
    ),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", FORMULAS)
def test_overflow_gives_the_right_number_or_an_error(name):
    ours, right = FORMULAS[name]
    answered = 0
    for numbers in itertools.product(
        [0.5, 3.0, 1e160, 1e200, 1e307, 1.7e308], repeat=right.__code__.co_argcount
    ):
        try:
            found = ours(*numbers)
        except m.InputError:
            assert max(numbers) > 3
            continue
        with mpmath.workdps(700):
            assert math.isclose(found, right(*map(mpmath.mpf, numbers)), rel_tol=1e-9, abs_tol=1e-300), (
                numbers
            )
        answered += max(numbers) > 3
    assert answered

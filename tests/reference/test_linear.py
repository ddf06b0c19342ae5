"""Both fast routes for a linear system, against enumeration in exact arithmetic."""

import functools
import itertools
import pickle
import random
from fractions import Fraction as F

import numpy as np
import pytest

import mnl_ref as m
from mnl_ref.solvers import simplex
from tests.reference.dual_simplex import heaviest_vertex


def windows(rnd, n):
    ends = [sorted(rnd.choices(range(n), k=2)) for _ in range(rnd.randint(1, 8))]
    return m.Linear(
        [[int(a <= i <= b) for i in range(n)] for a, b in ends], [rnd.randint(0, 3) for _ in ends]
    )


def display(rnd, n):
    segments = rnd.randint(1, 3)
    return m.joint_display(max(n // segments, 1), [rnd.randint(0, 3) for _ in range(segments)])


def precedence(rnd, n):
    """xᵢ ≤ xⱼ, or xᵢ < xⱼ + 2: not closed under subsets."""
    pairs = [rnd.sample(range(n), 2) for _ in range(rnd.randint(1, 8))]
    return m.Linear(
        [[(k == i) - (k == j) for k in range(n)] for i, j in pairs], [int(rnd.random() < 0.2) for _ in pairs]
    )


def quotas(rnd, n):
    """At least one of a window, and at most some of all: the empty set is infeasible."""
    first = rnd.randrange(n)
    return m.Linear([[-int(i >= first) for i in range(n)], [1] * n], [-1, rnd.randint(1, n)])


def near_ties(rnd, n):
    base = rnd.choice(
        [
            [1.0],
            [0.1, 0.2, 0.3],
            [1.0, 2.0, -1.0, 0.0],
            [rnd.uniform(-1, 2) for _ in range(n)],
            [1e-30, 1.0, 1e30],
        ]
    )
    return [rnd.choice(base) * (1 + rnd.choice([0, 0, 1, -1, 3]) * 2.0**-52) for _ in range(n)]


def cases(family):
    """2,000 cases: ten lists of weights in turn on each system, so that the solver resumes."""
    rnd = random.Random(family.__name__)
    for _ in range(200):
        constraint = family(rnd, rnd.randint(2, 7))
        n = len(constraint.matrix[0])
        subsets = (s for size in range(n + 1) for s in itertools.combinations(range(n), size))
        feasible = [
            s for s in subsets if (np.array(constraint.matrix)[:, s].sum(axis=1) <= constraint.bounds).all()
        ]
        for _ in range(10):
            weights = near_ties(rnd, n)
            exact = [int(F(weight) * 2**200) for weight in weights]
            yield (
                constraint,
                weights,
                max(feasible, key=lambda s: sum(exact[i] for i in s)),
            )  # the first of equals


@pytest.mark.parametrize("family", [windows, display, precedence, quotas])
def test_equals_enumeration(family):
    for constraint, weights, best in cases(family):
        assert tuple(constraint.heaviest(np.array(weights))) == best, (constraint, weights)


@pytest.mark.xdist_group("engine")
@pytest.mark.parametrize("family", [windows, display, precedence])
def test_the_compiled_route_equals_enumeration(family):
    from mnl_ref.engine.kernels.simplex import first_tableau

    last = table = None
    for constraint, weights, best in cases(family):
        if constraint is not last:
            last, table = (
                constraint,
                first_tableau(np.array(constraint.matrix, float), np.array(constraint.bounds, float)),
            )
        offer = np.zeros(len(weights) + 1, np.int64)
        assert tuple(offer[: compiled_vertex()(table, np.array(weights), offer)]) == best, (
            constraint,
            weights,
        )


@functools.cache
def compiled_vertex():
    import numba

    from mnl_ref.engine.kernels.simplex import heaviest_vertex

    return numba.njit(lambda table, weights, offer: heaviest_vertex(table, weights, offer))


@pytest.mark.parametrize("patience", [-1, simplex.PATIENCE])
def test_equals_the_plain_simplex_on_large_systems(patience, monkeypatch):
    monkeypatch.setattr(simplex, "PATIENCE", patience)
    rnd = random.Random(0)
    overlapping = m.Linear(
        [[int(0 <= i - start < 6) for i in range(60)] for start in range(0, 56, 2)], [2] * 28
    )
    for constraint in (overlapping, m.joint_display(12, [2, 3, 4])):
        for _ in range(8):
            weights = near_ties(rnd, len(constraint.matrix[0]))
            assert constraint.heaviest(np.array(weights)).tolist() == heaviest_vertex(
                constraint.matrix, constraint.bounds, weights
            )


def test_a_pickle_holds_no_solver():
    constraint = m.joint_display(2, [1, 1])
    constraint.heaviest(np.ones(4))
    assert b"solvers" not in pickle.dumps(constraint)

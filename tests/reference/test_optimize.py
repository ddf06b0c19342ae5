import contextlib
import itertools
import random
from fractions import Fraction as F

import numpy as np
import pytest
from scipy.optimize import linprog

import mnl_ref as m

KINDS = ["none", "cardinality", "partition", "display", "intervals", "network"]


def family(kind, rnd):
    """A constraint, and the rows of A x ≤ b that it should mean, written down separately."""
    n = rnd.randint(1, 6)
    if kind == "none":
        return m.Unconstrained(), [[0] * n], [0]
    if kind == "cardinality":
        k = rnd.randint(0, n + 1)
        return m.Cardinality(k), [[1] * n], [k]
    if kind == "partition":
        label = [rnd.randrange(3) for _ in range(n)]
        limits, size = [rnd.randint(0, 2), rnd.randint(1, 3)], rnd.choice([None, 0, 1, 2, 3])
        groups = [[i for i in reversed(range(n)) if label[i] == g] for g in range(2)]
        rows = [[int(x == g) for x in label] for g in range(2)] + [[1] * n]
        return m.Partition(groups, limits, size), rows, [*limits, n if size is None else size]
    if kind == "display":
        products, room = rnd.randint(1, 3), [rnd.randint(0, 2), rnd.randint(1, 2)]
        rows = np.vstack([np.kron(np.eye(products), [1, 1]), np.tile(np.eye(2), products)]).astype(int)
        return m.joint_display(products, room), rows.tolist(), [1] * products + room
    if kind == "intervals":
        spans = [sorted((rnd.randrange(n), rnd.randrange(n))) for _ in range(3)]
        rows, bounds = [[int(a <= i <= b) for i in range(n)] for a, b in spans], rnd.choices(range(3), k=3)
        return m.Linear(rows, bounds), rows, bounds
    arcs = [rnd.sample(range(4), 2) for _ in range(n)]
    rows = [[(a == node) - (b == node) for a, b in arcs] for node in range(4)]
    point = rnd.choices([0, 1], k=n)
    bounds = [int(np.dot(row, point)) + rnd.randint(0, 1) for row in rows]
    return m.Linear(rows, bounds), rows, bounds


def feasible(rows, bounds):
    n = len(rows[0])
    subsets = (s for size in range(n + 1) for s in itertools.combinations(range(n), size))
    return [
        s for s in subsets if all(sum(row[i] for i in s) <= b for row, b in zip(rows, bounds, strict=True))
    ]


def numbers(n, rnd):
    style = rnd.randrange(3)
    if style == 0:
        return rnd.choices([0, 0.5, 1, 2], k=n), rnd.choices([0, 0.25, 0.5, 1], k=n)
    v = [rnd.choice([0, 1e-12, 1e6, 10 ** rnd.uniform(-12, 6), rnd.random(), rnd.random()]) for _ in range(n)]
    if style == 1:
        return v, [rnd.random() * 50 for _ in range(n)]
    return v, [rnd.choice([0.5, 1]) * (1 + rnd.randint(-3, 3) * 1e-11) for _ in range(n)]


@pytest.mark.parametrize("kind", KINDS)
def test_equals_enumeration(kind):
    rnd = random.Random(kind)
    for _ in range(2000):
        constraint, rows, bounds = family(kind, rnd)
        v, r = numbers(len(rows[0]), rnd)
        v0 = rnd.choice([1, 1, 3, 0.25])
        fv, fr = [F(x) for x in v], [F(x) for x in r]
        earns = {
            s: sum(fv[i] * fr[i] for i in s) / (F(v0) + sum(fv[i] for i in s)) for s in feasible(rows, bounds)
        }
        best = max(earns, key=earns.get)  # the first maximum has the fewest products, then the lowest
        assert m.best_assortment(fv, fr, constraint, v0) == (best, earns[best])
        rounded = m.best_assortment(v, r, constraint, v0)
        assert earns[rounded.assortment] >= earns[best] * (1 - F(1, 10**14))
        assert rounded.revenue == pytest.approx(float(earns[best]), rel=1e-14, abs=0)


@pytest.mark.parametrize("kind", KINDS)
def test_families_and_closure(kind):
    rnd = random.Random(kind)
    for _ in range(300):
        constraint, rows, bounds = family(kind, rnd)
        sets = feasible(rows, bounds)
        assert sorted(constraint.assortments(len(rows[0]))) == sorted(sets)
        closed = all(s[:i] + s[i + 1 :] in sets for s in sets for i in range(len(s)))
        assert constraint.closed_under_subsets == closed


@pytest.mark.parametrize("kind", KINDS)
def test_fitting_takes_each_product_that_is_feasible_beside_those_before(kind):
    rnd = random.Random(kind)
    for _ in range(300):
        constraint, rows, bounds = family(kind, rnd)
        sets = feasible(rows, bounds)
        order = rnd.sample(range(len(rows[0])), len(rows[0]))
        taken = []
        for product, fits in zip(order, constraint.fitting(order), strict=True):
            assert fits == constraint.allows([*taken, product]) == (tuple(sorted([*taken, product])) in sets)
            if fits:
                taken.append(product)


def test_equals_the_linear_program_of_davis_gallego_and_topaloglu():
    rng = np.random.default_rng(0)
    constraint = m.joint_display(20, [3, 5, 2])
    a, b = np.array(constraint.matrix), np.array(constraint.bounds)
    for _ in range(10):
        v, r = rng.uniform(0.01, 1, 60), rng.uniform(0, 1, 60)
        rows = np.vstack([np.c_[-b, a / v], np.c_[-np.ones(60), np.diag(1 / v)]])
        program = linprog(-np.r_[0, r], rows, np.zeros(len(rows)), np.ones((1, 61)), [1])
        assert m.best_assortment(v, r, constraint).revenue == pytest.approx(-program.fun, rel=1e-7)


def test_cases_that_public_optimisers_get_wrong():
    assert m.best_assortment([1, 1], [1, 0.1], m.Cardinality(2)) == ((0,), 0.5)
    assert m.best_assortment([0.1] * 10 + [1], [1] * 10 + [0.45], m.Cardinality(1)) == ((10,), 0.225)


def test_a_huge_attraction_hides_nothing():
    assert m.best_assortment([1e17], [1]) == ((0,), 1)
    for r in np.linspace(0.1, 0.4, 100):
        assert m.best_assortment([1e12, 1], [r, 2 * r + 1e-9], m.Cardinality(1)).assortment == (1,)


def test_one_fraction_makes_the_answer_exact():
    for v, r, v0 in [([F(1)], [1], 2), ([1], [F(1)], 2), ([1], [1], F(2))]:
        assert m.best_assortment(v, r, no_purchase=v0).revenue == F(1, 3)


def test_a_tie_in_floats_goes_to_the_fewest_products():
    assert m.best_assortment([1.0, 1.0], [1.0, 0.5]) == m.Solution((0,), 0.5)


def test_a_numpy_limit_becomes_a_plain_int():
    assert type(m.Cardinality(np.int64(2)).max_size) is int
    assert type(m.Partition([[0]], [1], np.int64(2)).max_size) is int


def test_a_group_may_be_a_set():
    assert m.Partition([{2, 0}, frozenset([1])], [1, 1]) == m.Partition([[0, 2], [1]], [1, 1])


def test_assortments_stop_at_a_size():
    assert sorted(m.Unconstrained().assortments(3, 1)) == [(), (0,), (1,), (2,)]


def test_the_product_that_does_not_exist_is_named():
    for assortment in ([7], [0, 1, 7]):
        with pytest.raises(m.InputError, match="product 7 does not exist"):
            m.expected_revenue(assortment, [1, 1], [1, 1])


def test_gap():
    epsilon = F(1, 10)
    expected = (1 + 4 * epsilon) / (2 + 4 * epsilon) - (1 + 3 * epsilon) / (2 + 3 * epsilon)
    assert m.gap(m.separated_instance(epsilon)) == expected
    assert m.gap(m.separated_instance(0.1)) == pytest.approx(float(expected))
    tied = m.Instance([0.1, 0.2, 0.3], [1, 1, 1], m.Linear([[1, 0, 1], [0, 1, 1]], [1, 1]))
    assert m.gap(tied) == pytest.approx(0.3 / 1.3 - 0.2 / 1.2)
    assert m.gap(m.Instance([F(1), F(1, 10**20)], [F(1), F(1)])) == F(1, 4 * 10**20 + 2)
    assert m.gap(m.Instance([1.0, 1.0], [1.0, 0.5], m.Linear([[-1, 0]], [0]))) == 0.25


def test_gap_refuses_to_list_too_many_sets(monkeypatch):
    monkeypatch.setattr("mnl_ref.optimize.MAX_ENUMERATED", 8)
    assert m.gap(m.Instance([F(1)] * 3, [F(1)] * 3)) == F(3, 4) - F(2, 3)
    assert m.gap(m.Instance([1] * 7, [1] * 7, m.Cardinality(1))) == 0.5
    assert m.gap(m.Instance([F(1)] * 3, [F(1)] * 3, m.Linear([[-1, 0, 0]], [-1]))) == F(1, 12)
    with pytest.raises(m.InputError, match="over 8"):  # nine sets
        m.gap(m.Instance([1] * 8, [1] * 8, m.Cardinality(1)))
    for constraint in (m.Unconstrained(), m.Linear([[-1] * 60], [-60])):  # listing these would never end
        with pytest.raises(m.InputError, match="over 8"):
            m.gap(m.Instance([1] * 60, [1] * 60, constraint))


@pytest.mark.parametrize("family", [m.Partition, m.Linear])
def test_a_constraint_keeps_its_own_copy_of_its_lists(family):
    rows, limits = [[0, 1]], [1]
    constraint = family(rows, limits)
    rows[0][0], limits[0] = 5, 0
    assert {constraint} == {family(((0, 1),), (1,))}


def test_an_instance_keeps_its_own_copy_of_its_lists():
    attractions, revenues = [0.5], [2.0]
    instance = m.Instance(attractions, revenues)
    attractions[0] = revenues[0] = 9.0
    assert (instance.attractions, instance.revenues) == ((0.5,), (2.0,))


def test_the_heaviest_of_many_products():
    weights = np.random.default_rng(0).integers(-50, 2000, 5000).astype(float)
    for size in (1, *range(100, 4800, 100)):
        assert m.Cardinality(size).heaviest(weights).tolist() == sorted(
            np.argsort(-weights, kind="stable")[:size]
        )


def test_without_unimodularity_an_answer_is_right_or_refused():
    rng, answered = np.random.default_rng(0), 0
    for _ in range(1500):
        rows, bounds, weights = rng.integers(-1, 4, (2, 5)), rng.integers(0, 7, 2), rng.integers(-3, 20, 5)
        with contextlib.suppress(m.InputError):
            found = weights[m.Linear(rows, bounds).heaviest(weights)].sum()
            assert found == max(weights[list(s)].sum() for s in feasible(rows, bounds))
            answered += 1
    assert answered > 300


def test_solve_uses_the_no_purchase_weight():
    assert m.solve(m.Instance([1, 1], [1, 0.25], no_purchase=8)) == ((0, 1), 0.125)

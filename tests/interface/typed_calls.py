"""A typed example of each public call. The session `typing` checks this file, and `test_exports.py` runs it.

Strict mypy reports an ignore that is not needed, so each call in WRONG must be one that it refuses.
"""

import sys
import warnings
from collections.abc import Callable, Collection
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any, assert_type

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

import mnl_ref as m
import proofs_checks as audit
from mnl_ref import engine, files, oracle

V = [0.5, 0.4]
R = [1.0, 0.9]
SHOP = m.Instance(V, R)


class Own(m.Constraint):
    def allows(self, assortment: Collection[int]) -> bool:
        return not assortment

    def heaviest(self, weights: NDArray[Any]) -> NDArray[Any]:
        return np.zeros(0, int)


class Always:
    def select(self) -> list[int]:
        return [0]

    def observe(self, bought: int | None) -> None:
        pass


def formulas() -> None:
    rng = np.random.default_rng(0)
    assert_type(m.choice_probabilities({0}, np.array(V), Fraction(2))[None], float | Fraction)
    assert_type(m.expected_revenue(range(2), [1, 2], [Fraction(1), 0.5]), float | Fraction)
    assert_type(m.sample_choice((0, 1), V, rng), int | None)
    assert_type(m.best_assortment(V, np.array(R), None), m.Solution)
    assert_type(m.solve(m.Instance(V, R, None)).assortment, tuple[int, ...])
    assert_type(m.gap(m.Instance(np.array(V), R, no_purchase=2)), float | Fraction)
    assert_type(m.upper_bound(0.5, 3, m.confidence_scale(2, 3)), float)
    m.upper_bound(np.array(V), 3, 1.0).tolist()
    m.general_upper_bound(np.array(V), np.array([1, 2]), 1.0).tolist()
    assert_type(m.kl_bound(0.5, 3, m.chernoff_rate(0.5, 0.9), upper=False), float)
    m.Estimates(2).record([0, 1], {0: 2})
    constraints: list[m.Constraint] = [
        m.Unconstrained(),
        m.Cardinality(1),
        m.Partition([{0}, range(1, 2)], np.array([1, 1]), 1),
        m.Linear(np.eye(2, dtype=int), [1, 1]),
        m.joint_display(1, [1, 1]),
        Own(),
    ]
    for constraint in constraints:
        m.Instance(V, R, constraint).revenue([])
    m.separated_instance(Fraction(1, 10))
    m.hard_instance(2, 2, 0.25, 100, best_arm=0)
    m.hard_unconstrained_instance(2, 100, biased=True)


def policies() -> None:
    factories: list[m.Factory] = [
        m.UCB,
        m.GeneralUCB,
        m.KLUCB,
        m.Thompson,
        m.ExploreThenExploit,
        m.POLICIES["ucb"],
    ]
    made: list[m.Policy] = [factory(R, m.Cardinality(1), 9, 0) for factory in factories]
    made += [m.Thompson(R, seed=0), m.Thompson(R, None, None, np.random.default_rng(0)), Always()]
    for policy in made:
        assert_type(m.simulate(policy, SHOP, 9, 0, trace=True, checkpoints=np.array([3])), m.Run)
        assert_type(next(m.steps(policy, SHOP, 1, np.random.default_rng(0))), m.Step)
    assert_type(m.run_reduction(Always(), m.hard_arms(2, 0.25, 9, 0), 1, 9, 0), m.Reduction)


class First(engine.EpochPolicy):
    def choose(self) -> list[int]:
        return [int(self.rng.integers(self.n_products))]


def rule(seen: engine.Seen) -> list[float]:
    return [mean + seen.rng.random() for mean in seen.means]


def experiments(folder: Path) -> None:
    engine.watch(engine.with_rule(rule, memory=1), SHOP, 9, 0)
    own: m.Factory = engine.with_bound(lambda mean, offered, epochs, n: mean + 1 / offered)
    result = engine.compare(["ucb", own, First], {0.1: SHOP}, 9, 2, 0, checkpoints=3, jobs=1, compiled=False)
    assert_type(result, engine.Comparison)
    assert_type(result["ucb", 0.1], engine.Runs)
    engine.compare(
        {2: partial(m.UCB, constant=2)}, SHOP, 9, 1, 0, checkpoints=np.geomspace(1, 9), compiled=False
    )
    assert_type(engine.watch(own, SHOP, 9, 0), engine.Learning)
    files.save_figure(result.plot(Figure().subplots(), log="xy"), folder / "regret.pdf")


def around(folder: Path) -> None:
    assert_type(
        engine.run_many(partial(m.UCB, constant=2), SHOP, 9, 1, 0, jobs=1, compiled=False), engine.Runs
    )
    assert_type(engine.run_seeds(0, 1)[1], int)
    (folder / "shop.csv").write_text("product,revenue,attraction\ntea,1,0.5\n")
    catalog: files.Catalog = files.read_catalog(folder / "shop.csv")
    assert_type(catalog.instance(catalog.constraint(1)), m.Instance)
    files.write_log(folder / "log.csv", [([0], None), ([0], 0)], catalog.names)
    report: oracle.Report = oracle.replay(files.read_log(folder / "log.csv", catalog.names), catalog.revenues)
    assert_type(report.first_divergence, oracle.Divergence | None)
    assert_type(oracle.check(m.UCB, scenarios=["many-steps"], declare=[]).explanation, list[str])
    oracle.check_command([sys.executable, "-c", ""], scenarios=["many-steps"])
    oracle.conformance_tests(m.UCB, budget="quick")
    assert_type(oracle.check_optimizer(lambda v, r, constraint: 1 / 0, cases=1), oracle.Finding)
    oracle.check_sampler(lambda offer, v, rng: -1, effect=0.5)


def own_ideas() -> None:
    report: audit.BoundReport = audit.check_bound(lambda mean, offered, epochs, n: mean)
    assert_type(report.witness, audit.Witness | None)
    assert_type(report.plot(Figure()), Figure)

    def has_products(problem: audit.Problem) -> bool:
        return bool(problem.revenues)

    assert_type(audit.check_conjecture(has_products, audit.problems(most=2), tries=1), str)


def right(folder: Path) -> None:
    with warnings.catch_warnings():
        for category in (m.AssumptionWarning, engine.PlainLoopWarning, files.GuessWarning):
            warnings.simplefilter("error", category)
        try:
            formulas()
            policies()
            around(folder)
            experiments(folder)
            own_ideas()
        except m.InputError as error:
            raise AssertionError from error


WRONG: list[Callable[[], object]] = [
    lambda: m.choice_probabilities([0], {"tea": 1.0}),  # type: ignore
    lambda: m.expected_revenue([0.5], V, R),  # type: ignore
    lambda: m.sample_choice([0], V, 0),  # type: ignore
    lambda: m.best_assortment(V, R, 2),  # type: ignore
    lambda: m.solve((V, R)),  # type: ignore
    lambda: m.gap(None),  # type: ignore
    lambda: m.Instance(V, R, m.Cardinality),  # type: ignore
    lambda: m.Instance(0.5, 1.0),  # type: ignore
    lambda: m.Cardinality(1.5),  # type: ignore
    lambda: m.Partition([0, 1], [1, 1]),  # type: ignore
    lambda: m.Linear([[0.5]], [1]),  # type: ignore
    lambda: m.joint_display(2, 3),  # type: ignore
    lambda: m.Estimates(2).record([0], [1]),  # type: ignore
    lambda: m.confidence_scale(2, "3"),  # type: ignore
    lambda: m.upper_bound(0.5, None, 1.0),  # type: ignore
    lambda: m.general_upper_bound(0.5, 1),  # type: ignore
    lambda: m.chernoff_rate("0.5", 1),  # type: ignore
    lambda: m.kl_bound(0.5, 1, 1, upper="no"),  # type: ignore
    lambda: m.separated_instance("0.1"),  # type: ignore
    lambda: m.hard_arms(2.5, 0.5, 9, 0),  # type: ignore
    lambda: m.hard_instance(2, 0.5, 0.5, 9, 0),  # type: ignore
    lambda: m.hard_unconstrained_instance(2, 9, "yes"),  # type: ignore
    lambda: m.UCB(R, 2),  # type: ignore
    lambda: m.GeneralUCB(R, explore_all="false"),  # type: ignore
    lambda: m.KLUCB(R, constant=2),  # type: ignore
    lambda: m.Thompson([1.0]),  # type: ignore
    lambda: m.Thompson([1.0], seed=None),  # type: ignore
    lambda: m.ExploreThenExploit(R, None, None),  # type: ignore
    lambda: m.simulate(m.UCB, SHOP, 9, 0),  # type: ignore
    lambda: m.steps(Always(), SHOP, 9, None),  # type: ignore
    lambda: m.run_reduction(Always(), V, 1, 9.5, 0),  # type: ignore
    lambda: engine.run_many(m.UCB(R), SHOP, 9, 1, 0),  # type: ignore
    lambda: engine.run_seeds(0, None),  # type: ignore
    lambda: files.read_catalog(3),  # type: ignore
    lambda: list(files.read_log(3, ["tea"])),  # type: ignore
    lambda: files.write_log(3, [], ["tea"]),  # type: ignore
    lambda: oracle.check(m.UCB(R)),  # type: ignore
    lambda: oracle.check_command(3),  # type: ignore
    lambda: oracle.replay([], R, 2),  # type: ignore
    lambda: oracle.check_optimizer(None),  # type: ignore
    lambda: oracle.check_sampler(None),  # type: ignore
    lambda: audit.check_bound(None),  # type: ignore
    lambda: audit.check_conjecture(bool, audit.problems(), "many"),  # type: ignore
]

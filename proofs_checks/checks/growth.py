"""The regret bounds with unnamed constants: their growth, on the engine.

Only `--deep` runs these, since the proofs in Coq settle what they sample. Each check divides the regret
by the bound without its constant, and tests that this ratio does not grow along some families of instances.
"""

import math
from collections.abc import Callable
from functools import cache, partial
from typing import Any

from mnl_ref import UCB, Cardinality, GeneralUCB, Instance, gap, hard_instance, solve
from mnl_ref.engine import run_many
from mnl_ref.engine.runs import MAX_CONSTANT
from mnl_ref.inputs import Array
from proofs_checks.checking import CheckRun, Grade, Role, check, require
from proofs_checks.evidence.concentration import C1, C2
from proofs_checks.evidence.statistics import Axis, Frequencies, no_growth

Shape = Callable[[Instance, int], float]
Family = Callable[[Any], tuple[Instance, int]]
Families = dict[str, tuple[list[Any], Family]]  # for each direction of growth, its sizes and its instances
# Its bounds never come down. A larger constant would take the plain loop, which is too slow for these runs.
NEVER_LEARNS = {"a policy with linear regret": {"constant": MAX_CONSTANT}}


def policy(constant: float, general: bool) -> Any:
    """Algorithm 1, or the repaired Algorithm 3."""
    return (
        partial(GeneralUCB, constant=constant, explore_all=True)
        if general
        else partial(UCB, constant=constant)
    )


@cache
def regrets(instance: Instance, horizon: int, runs: int, seed: int, constant: float, general: bool) -> Array:
    """Cached, because a false variant of a bound is tried on the same runs."""
    return run_many(policy(constant, general), instance, horizon, runs, seed, jobs=1).regrets


def growth(
    run: CheckRun,
    shape: Shape,
    families: Families,
    constant: float,
    *,
    general: bool = False,
    floor: bool = False,
) -> str:
    """Test regret/shape along each family, or with `floor`, shape/regret."""

    def ratios(family: Family, size: float, runs: int) -> Array:
        instance, horizon = family(size)
        ratio = regrets(instance, horizon, runs, run.new_seed(), constant, general) / shape(instance, horizon)
        return 1 / ratio if floor else ratio

    return no_growth(
        run, {name: Axis(sizes, partial(ratios, family)) for name, (sizes, family) in families.items()}
    )


def two_levels(n: int, k: int, high: float = 1, low: float = 0.25) -> Instance:
    """K good products among N, with r = 1. The best offer's total attraction is `high`."""
    return Instance([low / k] * (n - k) + [high / k] * k, [1] * n, Cardinality(k))


def size_of(instance: Instance) -> int:
    """|S*|, which is K where the limit binds."""
    return len(solve(instance).assortment)


def log_nt(instance: Instance, horizon: int) -> float:
    """log NT."""
    return math.log(instance.n_products * horizon)


def two_level_gap(instance: Instance) -> float:
    """Δ for `two_levels`, where swapping one product is second best. Too many sets to list otherwise."""
    best = solve(instance)
    swapped = float(best.revenue - instance.revenue([0, *best.assortment[1:]]))
    require(instance.n_products > 8 or math.isclose(swapped, gap(instance)), "this is not the gap (16)")
    return swapped


def worst_case(instance: Instance, horizon: int) -> float:
    """Theorem 1, with the constants of Lemma 4.1's proof."""
    n = instance.n_products
    log = log_nt(instance, horizon)
    return C1 * math.sqrt(n * horizon * log) + C2 * n * log**2


IN_T = [10**4, 10**5, 10**6], lambda horizon: (two_levels(4, 2), horizon)
IN_LARGE_T = [10**5, 10**6, 3 * 10**6], lambda horizon: (two_levels(2, 1), horizon)
# Regret comes from the N − 1 bad products, and (N − 1)/N would pass for growth if N started small.
IN_N = [12, 28, 64], lambda n: (two_levels(n, 1), 3000 * n)
IN_K = [1, 3, 9], lambda k: (two_levels(18, k), 100_000)
IN_GAP = [3, 9, 27], lambda inverse: (two_levels(2, 1, 1, (1 - 2 / inverse) / (1 + 2 / inverse)), 300_000)


@check(
    "theorem-1",
    Grade.STATISTICAL,
    NEVER_LEARNS | {"the bound has no N": {"shape": lambda i, t: math.sqrt(t)}},
    deep_only=True,
)
def growth_in_the_worst_case(run: CheckRun, constant: float = 48, shape: Shape = worst_case) -> str:
    """Algorithm 1 on the engine, on instances with K good products among N. Along N, T is 3,000 N."""
    return growth(run, shape, {"T": IN_T, "N": IN_N, "K": IN_K}, constant)


@check("theorem-3", Grade.STATISTICAL, NEVER_LEARNS | {"the bound has no N": {"power": 0}}, deep_only=True)
def growth_when_separated(run: CheckRun, constant: float = 48, power: int = 2) -> str:
    """Algorithm 1 on the engine, on instances with one good product among N."""

    def shape(instance: Instance, horizon: int) -> float:
        return float(instance.n_products**power * math.log(horizon) / two_level_gap(instance))

    return growth(run, shape, {"T": IN_LARGE_T, "N": IN_N, "1/Δ": IN_GAP}, constant)


@check(
    "corollary-6.1", Grade.STATISTICAL, NEVER_LEARNS | {"the bound has no N": {"power": 0}}, deep_only=True
)
def growth_under_a_size_limit(run: CheckRun, constant: float = 48, power: int = 1) -> str:
    """Algorithm 1 on the engine, on instances with K good products among N."""

    def shape(instance: Instance, horizon: int) -> float:
        return float(
            instance.n_products**power
            * size_of(instance)
            * log_nt(instance, horizon)
            / two_level_gap(instance)
        )

    return growth(run, shape, {"T": IN_LARGE_T, "N": IN_N, "K": IN_K, "1/Δ": IN_GAP}, constant)


def unconstrained(n: int, best: int) -> Instance:
    """One dear product, best − 1 cheaper ones that are worth offering, and others that are not."""
    return Instance([0.2] + [0.8 / (best - 1)] * (n - 1), [1] + [0.4] * (best - 1) + [0.1] * (n - best))


@check("corollary-A.2", Grade.STATISTICAL, NEVER_LEARNS, deep_only=True)
def growth_without_constraints(run: CheckRun, constant: float = 48) -> str:
    """Algorithm 1 on the engine, with one dear product and the rest of S* only just worth offering."""

    def shape(instance: Instance, horizon: int) -> float:
        log = log_nt(instance, horizon)
        return math.sqrt(size_of(instance) * horizon * log) + instance.n_products * log

    families: Families = {
        "T": ([10**4, 10**5, 10**6], lambda horizon: (unconstrained(4, 2), horizon)),
        "N": ([2, 8, 32], lambda n: (unconstrained(n, 2), 30_000)),
        "|S*|": ([2, 8, 32], lambda best: (unconstrained(32, best), 30_000)),
    }
    return growth(run, shape, families, constant)


@check(
    "theorem-4",
    Grade.STATISTICAL,
    NEVER_LEARNS | {"the bound has no B": {"with_b": False}},
    Role.REPAIR,
    deep_only=True,
)
def growth_after_the_repair(run: CheckRun, constant: float = 48, with_b: bool = True) -> str:
    """The repaired Algorithm 3 on the engine: in T on the witness, and in N and B on products of attraction B.

    Along N and B, T grows in proportion.
    """

    def shape(instance: Instance, horizon: int) -> float:
        n = instance.n_products
        b = float(max(*instance.attractions, 1)) ** with_b
        log = log_nt(instance, horizon)
        return math.sqrt(b * n * horizon * log) + n * log**2 + n * b * log

    def crowd(n: int, b: float) -> Instance:
        return Instance([b] * n, [1] + [0.4] * (n - 1), Cardinality(1))

    families: Families = {
        "T": (
            [10**5, 4 * 10**5, 16 * 10**5],
            lambda horizon: (Instance([1, 100], [1, 0.9], Cardinality(1)), horizon),
        ),
        "N": ([12, 28, 64], lambda n: (crowd(n, 4), 5000 * n)),
        "B": ([4, 16, 64], lambda b: (crowd(2, b), 3000 * b)),
    }
    return growth(run, shape, families, constant, general=True)


@check("theorem-4", Grade.STATISTICAL, NEVER_LEARNS, Role.REPAIR, deep_only=True)
def the_repair_on_many_instances(run: CheckRun, constant: float = 48) -> str:
    """Random traps: 2 to 4 products, K = 1, and a cheaper product whose attraction of 5 to 50 makes it the best."""
    test = Frequencies(run, 1, 0.4, 0.1)
    settled = []
    for _ in range(test.trials):
        n = int(run.rng.integers(2, 5))
        v = run.rng.uniform(0.1, 1, n)
        r = run.rng.uniform(0.9, 1, n)
        hidden = run.rng.integers(n)
        v[hidden] = run.rng.uniform(5, 50)
        r[hidden] = run.rng.uniform(0.8, 0.9)
        runs = run_many(
            policy(constant, True),
            Instance(v, r, Cardinality(1)),
            400_000,
            1,
            run.new_seed(),
            checkpoints=[320_000],
            jobs=1,
        )
        settled.append(runs.curves[0, 1] - runs.curves[0, 0] < 0.001 * 80_000)
    frequency, _, high = test.interval(settled)
    require(high >= 0.9, f"only {frequency:.0%} of the runs settle on the best product")
    return (
        f"On {sum(settled)} of {len(settled)} instances, where 90% would pass, "
        "the last 80,000 of 400,000 customers cost under 0.001 each."
    )


@check("theorem-2", Grade.STATISTICAL, {"the floor is √(N T K)": {"power": 1}}, deep_only=True)
def the_floor_under_algorithm_1(run: CheckRun, power: int = -1) -> str:
    """Algorithm 1 on the engine, on Definition 5.2's instance. The ratio here is the floor over the regret."""

    def hard(arms: int, k: int, horizon: int) -> tuple[Instance, int]:
        return hard_instance(arms, k, 0.25, horizon, best_arm=arms - 1), horizon

    families: Families = {
        "K": ([1, 3, 9], lambda k: hard(3, k, 30_000)),
        "T": ([10**4, 5 * 10**4, 25 * 10**4], lambda horizon: hard(4, 1, horizon)),
        "N": ([3, 9, 27], lambda arms: hard(arms, 1, 30_000)),
    }
    return growth(
        run, lambda i, t: math.sqrt(i.n_products * t * size_of(i) ** power), families, 48, floor=True
    )

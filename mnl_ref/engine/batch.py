"""A batch of runs: the unit of work that goes to a thread, a process or a cluster."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from mnl_ref.constraints import Cardinality, Partition, Unconstrained
from mnl_ref.engine import layout
from mnl_ref.engine.layout import SERVED, STOP, WIDTH, Problem, Results, Signals
from mnl_ref.inputs import Choice, as_generator
from mnl_ref.model import Instance
from mnl_ref.optimize import solve
from mnl_ref.policies import KLUCB, UCB, ExploreThenExploit, Factory, GeneralUCB, Policy, Thompson
from mnl_ref.policies.base import EpochPolicy
from mnl_ref.simulation import simulate

CODES: dict[type, int] = {
    UCB: layout.UCB,
    GeneralUCB: layout.GENERAL_UCB,
    ExploreThenExploit: layout.EXPLORE_THEN_EXPLOIT,
    KLUCB: layout.KL_UCB,
    Thompson: layout.THOMPSON,
}
COMPILED_CONSTRAINTS = (Unconstrained, Cardinality, Partition)
MAX_LANE_PRODUCTS = 64  # ranking by comparisons costs N²


def run_seeds(seed: int, run: int) -> tuple[np.random.Generator, int]:
    """The customers' generator and the policy's seed for one run. They depend on nothing else."""
    customers, policy = np.random.SeedSequence(seed, spawn_key=(run,)).spawn(2)
    return np.random.Generator(np.random.SFC64(customers)), int(policy.generate_state(1)[0])


class _StoppedError(Exception):
    """The caller has asked the runs to stop."""


@dataclass
class _Watched:
    """A policy that counts its customers and obeys the stop signal."""

    policy: Policy
    signals: Signals

    def select(self) -> Iterable[int]:
        if self.signals[STOP]:
            raise _StoppedError
        return self.policy.select()

    def observe(self, choice: Choice) -> None:
        self.signals[SERVED] += 1
        self.policy.observe(choice)


@dataclass(frozen=True)
class Job:
    """Everything that decides the runs. `problem` is None where they take the plain loop."""

    factory: Factory
    instance: Instance
    checkpoints: tuple[int, ...]
    seed: int
    trace: bool
    problem: Problem | None

    @property
    def in_lanes(self) -> bool:
        """Whether the runs advance in step."""
        problem = self.problem
        return (
            problem is not None
            and problem.policy == layout.UCB
            and len(problem.limits) == 1
            and len(problem.revenues) <= MAX_LANE_PRODUCTS
        )


def build(factory: Factory, instance: Instance, horizon: int, seed: int) -> Policy:
    """A policy that knows what the seller knows."""
    return factory([float(r) for r in instance.revenues], instance.constraint, horizon, seed)


def as_problem(policy: Policy, instance: Instance, checkpoints: tuple[int, ...]) -> Problem:
    """Lay out a built-in policy's settings, and an instance, for the compiled loops."""
    n, constraint = instance.n_products, instance.constraint
    groups, limits = (constraint.groups, constraint.limits) if isinstance(constraint, Partition) else ((), ())
    group_of, block_of = np.full(n, len(groups)), np.full(n, -1)
    for labels, parts in ((group_of, groups), (block_of, getattr(policy, "blocks", ()))):
        for label, products in enumerate(parts):
            labels[list(products)] = label
    attractions, revenues = np.array(instance.attractions, float), np.array(instance.revenues, float)
    best = list(solve(instance).assortment)
    # Summed in the loops' own order, so that the best assortment loses exactly nothing.
    earned = np.cumsum([0.0, *(attractions * revenues)[best]])[-1]
    total = np.cumsum([float(instance.no_purchase), *attractions[best]])[-1]
    max_size = getattr(constraint, "max_size", None)
    return Problem(
        attractions=attractions,
        revenues=revenues,
        no_purchase=float(instance.no_purchase),
        best_revenue=float(earned / total),
        max_size=n if max_size is None else int(min(max_size, n)),
        group_of=group_of,
        limits=np.array([*(min(limit, n) for limit in limits), n]),
        policy=CODES[type(policy)],
        constant=float(getattr(policy, "constant", 0)),
        explore_all=bool(getattr(policy, "explore_all", False)),
        block_of=block_of,
        period=getattr(policy, "period", 0),
        horizon=checkpoints[-1],
        checkpoints=np.array(checkpoints),
    )


def run_batch(job: Job, runs: range, signals: Signals) -> Results:
    """Carry out these runs. If `signals` says stop, the results are incomplete."""
    n, horizon = job.instance.n_products, job.checkpoints[-1]
    traced = horizon if job.trace else 0
    results = Results(
        curves=np.zeros((len(runs), len(job.checkpoints))),
        last_offers=np.zeros((len(runs), n), bool),
        epochs_offered=np.zeros((len(runs), n), np.int64),
        offers=np.zeros((len(runs), traced, n), bool),
        choices=np.zeros((len(runs), traced), np.int32),
    )
    seeds = [run_seeds(job.seed, run) for run in runs]
    if job.problem is None:
        with suppress(_StoppedError):
            for row, (customers, seed) in enumerate(seeds):
                _run_plain(
                    job, build(job.factory, job.instance, horizon, seed), customers, signals, results, row
                )
        return results

    states = np.array([customers.bit_generator.state["state"]["state"] for customers, _ in seeds])
    if job.in_lanes:
        from mnl_ref.engine.lanes import run_lanes

        for first in range(0, len(runs), WIDTH):
            rows = slice(first, first + WIDTH)
            run_lanes(job.problem, states[rows], signals, Results(*(array[rows] for array in results)))
    else:
        from mnl_ref.engine.single import run_single

        for row, (_, seed) in enumerate(seeds):
            run_single(job.problem, states, row, as_generator(seed), signals, results)
    return results


def _run_plain(
    job: Job, policy: Policy, customers: np.random.Generator, signals: Signals, results: Results, row: int
) -> None:
    watched = _Watched(policy, signals)
    run = simulate(
        watched, job.instance, job.checkpoints[-1], customers, trace=job.trace, checkpoints=job.checkpoints
    )
    results.curves[row] = run.curve
    results.last_offers[row, list(run.last_offer)] = True
    if isinstance(policy, EpochPolicy):
        results.epochs_offered[row] = policy.estimates.epochs_offered
    for customer, (offered, chosen) in enumerate(run.trace or ()):
        results.offers[row, customer, list(offered)] = True
        results.choices[row, customer] = -1 if chosen is None else chosen

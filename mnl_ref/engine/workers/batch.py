"""A batch of runs: the unit of work that goes to a thread, a process or a cluster."""

import ctypes
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from mnl_ref.constraints import Cardinality, Constraint, Linear, Partition, Unconstrained
from mnl_ref.engine.compiling import WIDTH, NotCompiledError
from mnl_ref.engine.kernels import layout
from mnl_ref.engine.kernels.layout import SERVED, STOP, OwnCalls, Results, Setup, Signals
from mnl_ref.engine.own.bound import OwnBound
from mnl_ref.engine.own.epochs import EpochPolicy
from mnl_ref.engine.own.rule import UNSEEN, OwnRule
from mnl_ref.engine.own.snapshot import ONE_AT_A_TIME, Snapshot
from mnl_ref.inputs import Array, Choice, as_generator, as_whole
from mnl_ref.model import Instance
from mnl_ref.optimize import solve
from mnl_ref.policies import KLUCB, UCB, ExploreThenExploit, Factory, GeneralUCB, Policy, Thompson
from mnl_ref.policies.base import as_policy
from mnl_ref.simulation import Run, simulate

CODES: dict[type, int] = {
    UCB: layout.UCB,
    GeneralUCB: layout.GENERAL_UCB,
    ExploreThenExploit: layout.EXPLORE_THEN_EXPLOIT,
    KLUCB: layout.KL_UCB,
    Thompson: layout.THOMPSON,
    OwnBound: layout.OWN_RULE,
    OwnRule: layout.OWN_RULE,
}
COMPILED_CONSTRAINTS = (Unconstrained, Cardinality, Partition, Linear)
MAX_LANE_PRODUCTS = 64  # ranking by comparisons costs N²
# Python's rule costs about a hundred compiled epochs, and more with more products. So it is asked most in run 0.
COMPARED_VALUES = 1280


def run_seeds(seed: int, run: int) -> tuple[np.random.Generator, int]:
    """The randomness of one run of `run_many`, so that you can repeat that run alone with `simulate`.

    Args:
        seed: The seed that was given to `run_many`.
        run: The number of the run, from 0.

    Returns:
        The customers' generator, and the seed for the policy's factory. They depend on nothing else.

    Raises:
        InputError: If either argument is not a whole number ≥ 0.
    """
    seed = as_whole(seed, "the seed")
    run = as_whole(run, "the run")

    customers, policy = np.random.SeedSequence(seed, spawn_key=(run,)).spawn(2)
    return np.random.Generator(np.random.SFC64(customers)), int(policy.generate_state(1)[0])


class CopyFailedError(Exception):
    """A copy of the user's code raised an error. The arguments are the run's number, and that error as text."""


class _StoppedError(BaseException):
    """The caller has asked the runs to stop. Like KeyboardInterrupt, it is no failure of the code."""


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


class Settings(NamedTuple):
    """The arguments of `run_many` that do not depend on the policy or the instance."""

    horizon: int
    runs: int
    seed: int
    checkpoints: Any  # when checked, a rising tuple that ends in the horizon
    trace: bool
    jobs: Any  # when checked, a whole number that is at most the number of runs
    scheduler: str | None
    compiled: bool


@dataclass(frozen=True)
class Job:
    """Everything that decides the runs of one policy on one instance. It can be sent to a worker."""

    name: str  # of the policy, for messages
    code: Snapshot
    n_products: int
    settings: Settings
    setup: Setup | None = None  # None where the runs take the plain loop
    system: tuple[Array, Array] | None = None  # the matrix and the bounds of a `Linear` constraint
    rule: bytes = b""  # a user's rule, for `machine_code`
    on_copies: bool = True  # whether each run gets a fresh copy of the code, or the originals

    @property
    def in_lanes(self) -> bool:
        """Whether the runs advance in step."""
        setup = self.setup
        return (
            setup is not None
            and setup.policy == layout.UCB
            and len(setup.limits) == 1
            and self.system is None
            and len(setup.revenues) <= MAX_LANE_PRODUCTS
        )


def build(factory: Factory, instance: Instance, horizon: int, seed: int) -> Policy:
    """A policy that knows what the seller knows."""
    policy = factory([float(r) for r in instance.revenues], instance.constraint, horizon, seed)
    return as_policy(policy, instance.n_products)


def system_of(constraint: Constraint) -> tuple[Array, Array] | None:
    """A `Linear` constraint's matrix and bounds. A bound above the sum of its row is as good as that sum."""
    if not isinstance(constraint, Linear):
        return None
    matrix = np.array(constraint.matrix, float)
    return matrix, np.array([min(bound, matrix.shape[1]) for bound in constraint.bounds], float)


def _end_to_end(lists: Sequence[Sequence[int]]) -> tuple[Array, Array]:
    """The lists as one, and where each starts and the last ends."""
    return np.array([item for items in lists for item in items], np.int64), np.cumsum([0, *map(len, lists)])


def setup_of(policy: Policy, instance: Instance, checkpoints: tuple[int, ...]) -> Setup:
    """Lay out a built-in policy's settings, and an instance, for the compiled loops."""
    n = instance.n_products
    constraint = instance.constraint
    groups, limits = (constraint.groups, constraint.limits) if isinstance(constraint, Partition) else ((), ())
    members, group_starts = _end_to_end([sorted(group) for group in groups])
    blocks, block_starts = _end_to_end(getattr(policy, "blocks", ()))
    explore_all = bool(getattr(policy, "explore_all", False))
    attractions = np.array(instance.attractions, float)
    revenues = np.array(instance.revenues, float)
    best = list(solve(instance).assortment)
    # Summed in the loops' own order, so that the best assortment loses exactly nothing.
    earned = np.cumsum([0.0, *(attractions * revenues)[best]])[-1]
    total = np.cumsum([float(instance.no_purchase), *attractions[best]])[-1]
    max_size = getattr(constraint, "max_size", None)
    return Setup(
        attractions=attractions,
        revenues=revenues,
        equal=bool(revenues.min() == revenues.max() > 0),
        dearest_first=np.argsort(-revenues, kind="stable"),
        no_purchase=float(instance.no_purchase),
        best_revenue=float(earned / total),
        max_size=n if max_size is None else int(min(max_size, n)),
        members=members,
        group_starts=group_starts,
        limits=np.array([*(min(limit, n) for limit in limits), n]),
        policy=CODES[type(policy)],
        constant=float(getattr(policy, "constant", 0)),
        explore_all=explore_all,
        offerable=np.array([explore_all and constraint.allows([i]) for i in range(n)]),
        blocks=blocks,
        block_starts=block_starts,
        period=min(getattr(policy, "period", 0), checkpoints[-1]),
        horizon=checkpoints[-1],
        checkpoints=np.array(checkpoints),
    )


def _played(job: Job, work: Callable[[Factory, Instance], Any], run: int) -> Any:
    if not job.on_copies:
        return job.code.on_originals(work, run)
    try:
        return job.code.on_copy(work, run)
    except (Exception, SystemExit) as error:  # which might not survive its way back from a worker
        raise CopyFailedError(run, f"{error!r:.200}") from None


def run_batch(job: Job, runs: range, signals: Signals) -> Results:
    """Carry out these runs. If `signals` says stop, the results are incomplete.

    It raises NotCompiledError if a compiled loop gives up.
    """
    n = job.n_products
    traced = job.settings.horizon if job.settings.trace else 0
    results = Results(
        curves=np.zeros((len(runs), len(job.settings.checkpoints))),
        last_offers=np.zeros((len(runs), n), bool),
        epochs_offered=np.zeros((len(runs), n), np.int64),
        offers=np.zeros((len(runs), traced, n), bool),
        choices=np.zeros((len(runs), traced), np.int32),
    )
    policy = _played(job, partial(build, horizon=job.settings.horizon, seed=0), runs[0]) if job.rule else None
    step = WIDTH if job.in_lanes else 1
    with suppress(_StoppedError):
        for row in range(0, len(runs), step):
            if job.in_lanes:
                _run_lanes(
                    job, runs[row : row + step], signals, Results(*(a[row : row + step] for a in results))
                )
            elif job.setup is None:
                _run_plain(job, runs[row], signals, results, row)
            else:
                _run_single(job, policy, runs[row], signals, results, row)
            if signals[STOP]:
                break
    return results


def _words(generator: np.random.Generator) -> Array:
    """The state of an SFC64 generator itself, not a copy."""
    address = generator.bit_generator.ctypes.state_address
    return np.ctypeslib.as_array((ctypes.c_uint64 * 4).from_address(address))


def _run_lanes(job: Job, runs: range, signals: Signals, results: Results) -> None:
    from mnl_ref.engine.kernels.lanes import run_lanes

    assert job.setup is not None
    streams = [run_seeds(job.settings.seed, run)[0] for run in runs]
    run_lanes(job.setup, np.array([_words(stream) for stream in streams]), signals, results)


def _run_single(job: Job, policy: Any, run: int, signals: Signals, results: Results, row: int) -> None:
    """One compiled run. `policy` is an `OwnRule` that has served nobody, or None for a built-in policy."""
    from mnl_ref.engine.compiling.checking import Referee
    from mnl_ref.engine.compiling.own_rule import machine_code
    from mnl_ref.engine.kernels.simplex import first_tableau
    from mnl_ref.engine.kernels.single import run_single

    assert job.setup is not None
    n = job.n_products
    customers, seed = run_seeds(job.settings.seed, run)
    table = first_tableau(*job.system) if job.system else None
    space = layout.workspace(job.setup)
    rng = as_generator(seed)
    first: Any = policy.seen() if policy else UNSEEN
    # The generator goes separately, because numba is slow to find the type of a tuple that holds one.
    seen = first._replace(rng=None, memory=first.memory.copy())
    own = OwnCalls()
    if policy:
        referee = Referee(policy.rule, seen._replace(rng=rng), space.indices[:n])
        with ONE_AT_A_TIME:  # so that the threads of a cluster's worker do not each compile it
            address = machine_code(job.rule).address
        own = OwnCalls(address, referee.address, max(COMPARED_VALUES // (n * (run + 1) ** 2), 2))
    if not run_single(job.setup, space, table, _words(customers), rng, seen, own, signals, results, row):
        causes = {
            "the compiled rule or bound failed or went above 1e9": policy,
            "the matrix of the Linear constraint is not totally unimodular": table,
        }
        possible = ", or ".join(cause for cause, applies in causes.items() if applies)
        raise NotCompiledError((policy and referee.objection) or possible)


def plain_run(
    settings: Settings, run_number: int, signals: Signals, factory: Factory, instance: Instance
) -> tuple[Run, Policy]:
    """One run in the plain loop, and its policy at the end."""
    customers, seed = run_seeds(settings.seed, run_number)
    policy = build(factory, instance, settings.horizon, seed)
    watched = _Watched(policy, signals)
    run = simulate(
        watched, instance, settings.horizon, customers, trace=settings.trace, checkpoints=settings.checkpoints
    )
    return run, policy


def _run_plain(job: Job, run_number: int, signals: Signals, results: Results, row: int) -> None:
    run, policy = _played(job, partial(plain_run, job.settings, run_number, signals), run_number)
    if isinstance(policy, UCB | Thompson | EpochPolicy):
        results.epochs_offered[row] = policy.estimates.epochs_offered
    results.curves[row] = run.curve
    results.last_offers[row, list(run.last_offer)] = True
    for customer, (offered, chosen) in enumerate(run.trace or ()):
        results.offers[row, customer, list(offered)] = True
        results.choices[row, customer] = -1 if chosen is None else chosen

"""Many independent runs of one policy on one instance."""

import math
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from mnl_ref import extras
from mnl_ref.engine import cluster, spread
from mnl_ref.engine.batch import CODES, COMPILED_CONSTRAINTS, Job, as_problem, build
from mnl_ref.engine.layout import WIDTH, Results
from mnl_ref.inputs import Array, InputError, as_checkpoints, as_one_of, as_whole
from mnl_ref.model import Instance, as_instance
from mnl_ref.policies import POLICIES, Factory
from mnl_ref.simulation import Step, warn_if_too_attractive

MAX_HORIZON = 10**12
MAX_RUNS = 10**6
MAX_CELLS = 10**8  # numbers in the results
CLUSTER_WORKERS = 16  # only sets the size of batches


class PlainLoopWarning(UserWarning):
    """The runs take the plain loop, which is far slower than the compiled one."""


@dataclass(frozen=True)
class Runs:
    """The results of `run_many`. The first index of every array is the run."""

    checkpoints: Array  # numbers of customers; the last is the horizon
    curves: Array  # the regret at each checkpoint
    last_offers: Array  # whether each product was offered to the last customer
    epochs_offered: Array  # Tᵢ(ℓ) at the end, for the built-in policies that have epochs; else 0
    compiled: bool
    offers: Array = field(repr=False)  # with a trace: [run, customer, product], whether it was on offer
    choices: Array = field(repr=False)  # with a trace: [run, customer], the product bought or -1

    @property
    def regrets(self) -> Array:
        """Each run's regret at the horizon."""
        return self.curves[:, -1]

    @property
    def mean(self) -> Array:
        """The mean regret at each checkpoint."""
        return np.asarray(self.curves.mean(axis=0))

    @property
    def stderr(self) -> Array:
        """The standard error of `mean`; NaN with only one run."""
        if len(self.curves) == 1:
            return np.full(len(self.checkpoints), math.nan)
        return np.asarray(self.curves.std(axis=0, ddof=1) / math.sqrt(len(self.curves)))

    def trace(self, run: int) -> list[Step]:
        """Every customer of one run."""
        if not self.choices.size:
            raise InputError("these runs kept no trace; pass trace=True to run_many")
        customers = zip(self.offers[run], self.choices[run].tolist(), strict=True)
        return [Step(tuple(row.nonzero()[0].tolist()), None if c < 0 else c) for row, c in customers]


def factory_named(name: str) -> Factory:
    """The built-in policy of this name."""
    return POLICIES[as_one_of(name, "policy", POLICIES)]


def _obstacle(factory: Factory, instance: Instance) -> str | None:
    """Why these runs cannot be compiled, if they cannot."""
    maker = factory.func if isinstance(factory, partial) else factory
    if not any(maker is built_in for built_in in CODES):
        return "only the built-in policies are compiled"
    if type(instance.constraint) not in COMPILED_CONSTRAINTS:
        return f"the {type(instance.constraint).__name__} constraint is not compiled"
    if any(max(row) > 1 or min(row) < -1 for row in getattr(instance.constraint, "matrix", ())):
        return "the matrix of the Linear constraint has an entry beyond ±1"
    return extras.why_not_compiled()


def _batches(job: Job, runs: int, workers: int) -> list[range]:
    """Enough batches to keep the workers evenly busy, in whole vectors where runs advance in step."""
    size = (
        WIDTH * math.ceil(runs / (WIDTH * 16 * workers)) if job.in_lanes else math.ceil(runs / (16 * workers))
    )
    return [range(start, min(start + size, runs)) for start in range(0, runs, size)]


def run_many(
    policy: str | Factory,
    instance: Instance,
    horizon: int,
    runs: int,
    seed: int,
    *,
    checkpoints: Iterable[int] = (),
    trace: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    compiled: bool = True,
    progress: Callable[[int], None] | None = None,
) -> Runs:
    """Sample the regret (6) in independent runs. The results depend on neither `jobs` nor `scheduler`.

    `policy` is a name in `mnl_ref.POLICIES` or a factory. A built-in class, or a `functools.partial`
    of one, is compiled. `jobs` defaults to all cores. `progress` is told the customers served so far.

    >>> from mnl_ref import separated_instance
    >>> run_many("ucb", separated_instance(0.1), 100, runs=3, seed=0, compiled=False, jobs=1).regrets.shape
    (3,)
    """
    factory = factory_named(policy) if isinstance(policy, str) else policy
    horizon, runs = as_whole(horizon, "the horizon", 1), as_whole(runs, "the number of runs", 1)
    marks = tuple(sorted({horizon, *as_checkpoints(checkpoints, horizon)}))
    instance = as_instance(instance)
    if not callable(factory):
        raise InputError(f"the policy must be a name or a factory, such as 'ucb' or UCB, not {policy!r:.80}")
    cells = runs * (len(marks) + instance.n_products * (1 + horizon * trace))
    for value, limit, name in (
        (horizon, MAX_HORIZON, "the horizon"),
        (runs, MAX_RUNS, "the number of runs"),
        (cells, MAX_CELLS, "the size of the results (runs × products, and × customers with a trace)"),
    ):
        if value > limit:
            raise InputError(f"{name} is {value:,}; the limit is {limit:,}")
    jobs = spread.cores() if jobs is None else as_whole(jobs, "the number of jobs", 1)

    seed = as_whole(seed, "the seed")
    sample = build(factory, instance, horizon, seed)
    warn_if_too_attractive(sample, instance)
    if compiled and (obstacle := _obstacle(factory, instance)):
        warnings.warn(
            f"using the plain loop, which is far slower: {obstacle}", PlainLoopWarning, stacklevel=2
        )
        compiled = False
    job = Job(
        factory, instance, marks, seed, trace, as_problem(sample, instance, marks) if compiled else None
    )
    report = progress or (lambda served: None)
    if scheduler is None:
        parts = spread.locally(job, _batches(job, runs, jobs), min(jobs, runs), report)
    else:
        parts = cluster.on_cluster(job, _batches(job, runs, CLUSTER_WORKERS), scheduler, report)
    report(runs * horizon)
    joined = Results(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))
    return Runs(
        np.array(marks),
        joined.curves,
        joined.last_offers,
        joined.epochs_offered,
        compiled,
        joined.offers,
        joined.choices,
    )

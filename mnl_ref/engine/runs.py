"""Many independent runs of one policy on one instance."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from mnl_ref.engine.arguments import Checkpoints, as_factory, as_marks, is_known, name_of
from mnl_ref.engine.compiling import WIDTH, why_not_compiled
from mnl_ref.engine.kernels.layout import Results
from mnl_ref.engine.own.bound import OwnBound
from mnl_ref.engine.workers import cluster, local
from mnl_ref.engine.workers.batch import COMPILED_CONSTRAINTS, Job, build, setup_of
from mnl_ref.inputs import Array, InputError, as_switch, as_whole
from mnl_ref.model import Instance, as_instance
from mnl_ref.policies import Factory, Policy
from mnl_ref.simulation import Step, warn_if_too_attractive

MAX_HORIZON = 10**12
MAX_RUNS = 10**6
MAX_CELLS = 10**8  # numbers in the results
MAX_CONSTANT = 1e9  # for the compiled loops
MAX_NUMBER = 1e100
BATCHES_PER_WORKER = 16
CLUSTER_WORKERS = 16  # only sets the size of batches


class PlainLoopWarning(UserWarning):
    """The runs take the plain loop, which is far slower than the compiled one."""


@dataclass(frozen=True)
class Runs:
    """The results of `run_many`.

    Attributes:
        checkpoints: The numbers of customers at which the regret was noted. The last is the horizon.
        curves: The regret, by run and checkpoint.
        last_offers: By run and product, whether the last customer was offered it.
        epochs_offered: By run and product, Tᵢ(ℓ) of (8) at the end. It is 0 unless the policy is a UCB, a
            Thompson or an EpochPolicy, or comes from `with_bound`.
        compiled: Whether every run took a compiled loop.
        offers: With a trace: by run, customer and product, whether it was on offer.
        choices: With a trace: by run and customer, the product bought, or −1 for no purchase.
    """

    checkpoints: Array
    curves: Array
    last_offers: Array
    epochs_offered: Array
    compiled: bool
    offers: Array
    choices: Array

    def __repr__(self) -> str:
        size = f"{len(self.curves):,} of {self.checkpoints[-1]:,} customers"
        return f"<Runs: {size}, mean regret {self.mean[-1]:,.6g}, standard error {self.stderr[-1]:,.3g}>"

    @property
    def _unit(self) -> float:
        """A power of two near the largest regret. In this unit no sum or square overflows, and no digit changes."""
        return math.ldexp(0.5, math.frexp(self.curves.max())[1])

    @property
    def regrets(self) -> Array:
        """Each run's regret at the horizon."""
        return self.curves[:, -1]

    @property
    def mean(self) -> Array:
        """The mean regret at each checkpoint."""
        return np.asarray((self.curves / self._unit).mean(axis=0) * self._unit)

    @property
    def stderr(self) -> Array:
        """The standard error of `mean`; NaN with only one run."""
        if len(self.curves) == 1:
            return np.full(len(self.checkpoints), math.nan)
        return np.asarray(
            (self.curves / self._unit).std(axis=0, ddof=1) * self._unit / math.sqrt(len(self.curves))
        )

    def trace(self, run: int) -> list[Step]:
        """Every customer of the run with this number. It raises InputError if no trace was kept."""
        if not self.choices.size:
            raise InputError("these runs kept no trace; pass trace=True to run_many")
        customers = zip(self.offers[run], self.choices[run].tolist(), strict=True)
        return [Step(tuple(row.nonzero()[0].tolist()), None if c < 0 else c) for row, c in customers]


def _obstacle(factory: Factory, sample: Policy, instance: Instance) -> str | None:
    """Why these runs cannot be compiled, if they cannot."""
    if not is_known(factory):
        return "only the built-in policies, and Algorithm 1 with a bound of your own, are compiled"
    if type(instance.constraint) not in COMPILED_CONSTRAINTS:
        return f"the {type(instance.constraint).__name__} constraint is not compiled"
    if any(max(row) > 1 or min(row) < -1 for row in getattr(instance.constraint, "matrix", ())):
        return "the matrix of the Linear constraint has an entry beyond ±1"
    if getattr(sample, "constant", 0) > MAX_CONSTANT:
        return f"with a constant above {MAX_CONSTANT:g}, rounding decides the offers"
    if max(*instance.attractions, *instance.revenues, instance.no_purchase) > MAX_NUMBER:
        return f"a number above {MAX_NUMBER:g} could overflow in compiled code"
    return why_not_compiled()


def _compiled(job: Job, sample: Policy) -> Job | str:
    """The job, ready for the compiled loops, or why it cannot take them."""
    if obstacle := _obstacle(job.factory, sample, job.instance):
        return obstacle
    job = replace(job, setup=setup_of(sample, job.instance, job.checkpoints))
    if not isinstance(sample, OwnBound):
        return job
    from mnl_ref.engine.compiling.own_bound import CompiledBound, NotCompiledError

    try:
        bound = CompiledBound(sample.bound)
        bound.check(sample.n_products, job.checkpoints[-1])
    except NotCompiledError as reason:
        return str(reason)
    return replace(job, bound=bound)


def _late_obstacle(job: Job) -> str:
    """What can have made a compiled loop give up part of the way."""
    causes = {
        "the compiled bound failed or went above 1e9": job.bound,
        "the matrix of the Linear constraint is not totally unimodular": job.system,
    }
    return ", or ".join(cause for cause, applies in causes.items() if applies)


def _warn_of_plain_loop(job: Job, obstacle: str) -> None:
    message = f"{name_of(job.factory)} is using the plain loop, which is far slower: {obstacle}"
    warnings.warn(message, PlainLoopWarning, stacklevel=3)


def _batches(job: Job, runs: int, workers: int) -> list[range]:
    """Enough batches to keep the workers evenly busy. For the kernel in `lanes.py`, each fills whole vectors."""
    step = WIDTH if job.in_lanes else 1
    size = step * math.ceil(runs / (step * BATCHES_PER_WORKER * workers))
    return [range(start, min(start + size, runs)) for start in range(0, runs, size)]


def run_many(
    policy: str | Factory,
    instance: Instance,
    horizon: int,
    runs: int,
    seed: int,
    *,
    checkpoints: Checkpoints = (),
    trace: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    compiled: bool = True,
    progress: Callable[[int], None] | None = None,
) -> Runs:
    """Sample the regret (6) in many independent runs, compiled and in parallel.

    Args:
        policy: A name in `mnl_ref.POLICIES`, or a `Factory`. A built-in class is compiled, and so is a
            `functools.partial` of one, and what `with_bound` returns. Any other takes the plain loop.
        instance: The products, their true attractions, and the constraint.
        horizon: T, the customers in each run.
        runs: How many runs.
        seed: Decides all of them. Run k has the seeds `run_seeds(seed, k)`, whatever the other arguments.
        checkpoints: When to note the regret, beside the horizon. A count gives that many even steps, and "linspace"
            or "geomspace" gives 100 steps of that kind. Or list numbers of customers, as `numpy.linspace` and
            `numpy.geomspace` do: they are rounded and sorted, and repeats and zeros are dropped.
        trace: Whether to keep every customer.
        jobs: How many cores to use. None uses all.
        scheduler: The address of a Dask scheduler, to run there and not on this machine.
        compiled: With False, take the plain loop.
        progress: Is told how many customers have been served so far.

    Returns:
        Each run's regret at each checkpoint and at the horizon, with the other results that `Runs` lists.

    Raises:
        InputError: If an argument is out of range, the results would not fit in memory, or the cluster fails.

    Warns:
        PlainLoopWarning: If runs were to be compiled, but took the plain loop. It says why.
        AssumptionWarning: As `simulate` does.

    >>> from mnl_ref import separated_instance
    >>> run_many("ucb", separated_instance(0.1), 100, runs=3, seed=0, compiled=False, jobs=1).regrets.shape
    (3,)
    """
    factory = as_factory(policy)
    instance = as_instance(instance)
    horizon = as_whole(horizon, "the horizon", 1)
    runs = as_whole(runs, "the number of runs", 1)
    seed = as_whole(seed, "the seed")
    marks = as_marks(checkpoints, horizon)
    trace = as_switch(trace, "trace")
    jobs = local.cores() if jobs is None else as_whole(jobs, "the number of jobs", 1)
    compiled = as_switch(compiled, "compiled")
    cells = runs * (len(marks) + instance.n_products * (1 + horizon * trace))
    for value, limit, name in (
        (horizon, MAX_HORIZON, "the horizon"),
        (runs, MAX_RUNS, "the number of runs"),
        (
            cells,
            MAX_CELLS,
            "the size of the results (for each run: checkpoints + products, + products × customers with a trace)",
        ),
    ):
        if value > limit:
            raise InputError(f"{name} is {value:,}; the limit is {limit:,}")

    sample = build(factory, instance, horizon, seed)
    warn_if_too_attractive(sample, instance)
    job = Job(factory, instance, marks, seed, trace, setup=None)
    prepared = _compiled(job, sample) if compiled else job
    if isinstance(prepared, str):
        _warn_of_plain_loop(job, prepared)
        compiled = False
    else:
        job = prepared

    report = progress or (lambda served: None)
    if scheduler is None:
        parts = local.locally(job, _batches(job, runs, jobs), min(jobs, runs), report)
    else:
        parts = cluster.on_cluster(job, _batches(job, runs, CLUSTER_WORKERS), scheduler, report)
    report(runs * horizon)

    done = Results(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))
    if compiled and done.plain.any():
        _warn_of_plain_loop(job, _late_obstacle(job))
        compiled = False
    return Runs(
        np.array(marks),
        done.curves,
        done.last_offers,
        done.epochs_offered,
        compiled,
        done.offers,
        done.choices,
    )

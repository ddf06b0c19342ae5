"""Many independent runs of one policy on one instance."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from mnl_ref.engine.arguments import Checkpoints, as_factory, as_settings, at_most, is_known, name_of
from mnl_ref.engine.compiling import NotCompiledError, why_not_compiled
from mnl_ref.engine.equality import ComparedByValue
from mnl_ref.engine.own.rule import OwnRule
from mnl_ref.engine.own.snapshot import Snapshot
from mnl_ref.engine.workers.batch import COMPILED_CONSTRAINTS, Job, Settings, build, setup_of, system_of
from mnl_ref.engine.workers.spreading import spread
from mnl_ref.inputs import Array, InputError
from mnl_ref.model import Instance, as_instance
from mnl_ref.policies import Factory, Policy
from mnl_ref.simulation import Step, warn_if_too_attractive

MAX_CELLS = 10**8  # numbers in the results
MAX_CONSTANT = 1e9  # for the compiled loops
MAX_NUMBER = 1e100


class PlainLoopWarning(UserWarning):
    """The runs take the plain loop, which is far slower than the compiled one."""


@dataclass(frozen=True, eq=False)
class Runs(ComparedByValue):
    """The results of `run_many`.

    Attributes:
        checkpoints: The numbers of customers at which the regret was noted. The last is the horizon.
        curves: The regret, by run and checkpoint.
        last_offers: By run and product, whether the last customer was offered it.
        epochs_offered: By run and product, Tᵢ(ℓ) of (8) at the end. It is 0 unless the policy is a UCB, a
            Thompson or an EpochPolicy, or comes from `with_bound` or `with_rule`.
        compiled: Whether every run took a compiled loop.
        offers: With a trace: by run, customer and product, whether it was on offer.
        choices: With a trace: by run and customer, the product bought, or −1 for no purchase.
        spot_checked: Whether a bound or a rule of yours was compiled. It agreed with Python at a sample of the epochs,
            but could differ at others.
    """

    checkpoints: Array
    curves: Array
    last_offers: Array
    epochs_offered: Array
    compiled: bool
    offers: Array
    choices: Array
    spot_checked: bool = False

    def __repr__(self) -> str:
        size = f"{len(self.curves):,} of {self.checkpoints[-1]:,} customers"
        size += ", compiled and spot-checked" * self.spot_checked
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
        return "only the built-in policies, and those of with_bound and with_rule, are compiled"
    if type(instance.constraint) not in COMPILED_CONSTRAINTS:
        return f"the {type(instance.constraint).__name__} constraint is not compiled"
    if any(max(row) > 1 or min(row) < -1 for row in getattr(instance.constraint, "matrix", ())):
        return "the matrix of the Linear constraint has an entry beyond ±1"
    if getattr(sample, "constant", 0) > MAX_CONSTANT:
        return f"with a constant above {MAX_CONSTANT:g}, rounding decides the offers"
    if max(*instance.attractions, *instance.revenues, instance.no_purchase) > MAX_NUMBER:
        return f"a number above {MAX_NUMBER:g} could overflow in compiled code"
    return why_not_compiled()


def _warn_of_plain_loop(job: Job, obstacle: object) -> None:
    message = f"{job.name} is using the plain loop, which is far slower: {obstacle}"
    warnings.warn(message, PlainLoopWarning, stacklevel=4)


def prepare(factory: Factory, instance: Instance, settings: Settings) -> tuple[Job, Policy]:
    """All that can be checked and compiled before the first run. Returns the job, and a policy made as a trial."""
    cells = len(settings.checkpoints) + instance.n_products * (1 + settings.horizon * settings.trace)
    name = (
        "the size of the results (for each run: checkpoints + products, + products × customers with a trace)"
    )
    at_most(settings.runs * cells, MAX_CELLS, name)
    job = Job(name_of(factory), Snapshot(factory, instance, settings.seed), instance.n_products, settings)
    sample = job.code.aside(partial(build, horizon=settings.horizon, seed=settings.seed))
    if not settings.compiled:
        return job, sample
    try:
        if obstacle := _obstacle(factory, sample, instance):
            raise NotCompiledError(obstacle)
        if isinstance(sample, OwnRule):
            from mnl_ref.engine.compiling.own_rule import compile_rule

            job = replace(job, rule=compile_rule(sample))
    except NotCompiledError as reason:
        _warn_of_plain_loop(job, reason)
        return job, sample
    setup = setup_of(sample, instance, settings.checkpoints)
    return replace(job, setup=setup, system=system_of(instance.constraint)), sample


def carry_out(job: Job, progress: Callable[[int], None]) -> Runs:
    """Do the runs. If one shows that the compiled loop cannot be trusted, all are done again in the plain loop."""
    try:
        done = spread(job, progress)
    except NotCompiledError as reason:
        _warn_of_plain_loop(job, reason)
        job = replace(job, setup=None, rule=b"")
        done = spread(job, progress)
    progress(job.settings.runs * job.settings.horizon)
    checkpoints = np.array(job.settings.checkpoints)
    return Runs(checkpoints, compiled=job.setup is not None, spot_checked=bool(job.rule), **done._asdict())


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
            `functools.partial` of one, and what `with_bound` or `with_rule` returns. Any other takes the plain loop.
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
    settings = as_settings(
        Settings(horizon, runs, seed, checkpoints, trace, jobs, scheduler, compiled), progress
    )

    job, sample = prepare(factory, instance, settings)
    warn_if_too_attractive(sample, instance)
    return carry_out(job, progress or (lambda served: None))

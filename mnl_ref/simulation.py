"""The plain simulation loop: customers, traces and regret (6)."""

import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from mnl_ref.inputs import Assortment, Choice, InputError, Seed, as_assortment, as_generator
from mnl_ref.model import Instance, sample_choice
from mnl_ref.optimize import solve
from mnl_ref.policies import KLUCB, UCB, GeneralUCB, Policy


class AssumptionWarning(UserWarning):
    """A policy is run outside the assumptions behind its guarantee."""


class Step(NamedTuple):
    """One customer: the offer Sₜ and the choice cₜ."""

    offered: Assortment
    chosen: Choice


@dataclass(frozen=True)
class Run:
    """One run: its regret, the regret at each checkpoint, the last offer, and the trace if asked for."""

    regret: float
    curve: tuple[float, ...]
    last_offer: Assortment
    trace: list[Step] | None


def warn_if_too_attractive(policy: Policy, instance: Instance, stacklevel: int = 4) -> None:
    """Warn if the policy relies on Assumption 4.1(1), vᵢ ≤ v₀, and the instance breaks it."""
    largest = max(instance.attractions) / instance.no_purchase
    if largest > 1 and isinstance(policy, UCB | KLUCB) and not isinstance(policy, GeneralUCB):
        name = "Algorithm 1" if isinstance(policy, UCB) else "KL-UCB"
        message = (
            f"{name} assumes attractions of at most 1 (Assumption 4.1), but the largest is "
            f"{float(largest):g}. Algorithm 3 (GeneralUCB, or --policy general-ucb) is meant for this case."
        )
        warnings.warn(message, AssumptionWarning, stacklevel=stacklevel)


def steps(policy: Policy, instance: Instance, horizon: int, seed: Seed) -> Iterator[Step]:
    """Serve exactly T = `horizon` customers, who choose by (1), and yield each once it is observed.

    >>> list(steps(UCB([1.0]), Instance([0.0], [1.0]), horizon=1, seed=0))
    [Step(offered=(0,), chosen=None)]
    """
    rng = as_generator(seed)
    for customer in range(1, horizon + 1):
        offered = as_assortment(policy.select(), instance.n_products)
        if not instance.constraint.allows(offered):
            raise InputError(f"the policy offered customer {customer} the infeasible set {list(offered)}")
        chosen = sample_choice(offered, instance.attractions, rng, instance.no_purchase)
        policy.observe(chosen)
        yield Step(offered, chosen)


def simulate(
    policy: Policy,
    instance: Instance,
    horizon: int,
    seed: Seed,
    *,
    trace: bool = False,
    checkpoints: Iterable[int] = (),
) -> Run:
    """One sample of the regret (6): Σₜ R(S*, v) − R(Sₜ, v), over exactly T = `horizon` customers.

    `curve` gives the regret after each number of customers in `checkpoints`, in rising order.
    Without `trace`, memory does not grow with T.

    >>> instance = Instance([1.0, 1.0], [1.0, 0.6])
    >>> round(simulate(UCB(instance.revenues), instance, horizon=1, seed=0).regret, 9)
    0.0
    """
    marks = set(checkpoints)
    if max(marks, default=0) > horizon:
        raise InputError(f"checkpoint {max(marks)} is past the horizon {horizon}")
    warn_if_too_attractive(policy, instance)
    best = instance.revenue(solve(instance).assortment)
    offer: Assortment = ()
    regret, loss = 0.0, float(best)
    curve, history = [], []
    for customer, step in enumerate(steps(policy, instance, horizon, seed), start=1):
        if step.offered != offer:
            offer = step.offered
            loss = max(float(best - instance.revenue(offer)), 0.0)
        regret += loss
        if customer in marks:
            curve.append(regret)
        if trace:
            history.append(step)
    return Run(regret, tuple(curve), offer, history if trace else None)

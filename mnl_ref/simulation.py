"""The plain simulation loop: customers, traces and regret (6)."""

import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mnl_ref.inputs import (
    Assortment,
    Choice,
    InputError,
    Seed,
    as_assortment,
    as_checkpoints,
    as_generator,
    as_switch,
    as_whole,
    no_overflow,
)
from mnl_ref.model import Instance, as_instance, sample_choice
from mnl_ref.optimize import solve
from mnl_ref.policies import KLUCB, UCB, GeneralUCB, Policy
from mnl_ref.policies.base import as_policy
from mnl_ref.summary import summary


class AssumptionWarning(UserWarning):
    """A policy is run outside the assumptions behind its guarantee."""


class Step(NamedTuple):
    """One customer.

    Attributes:
        offered: Sₜ, the products on offer, in rising order.
        chosen: cₜ, the product bought, or None for no purchase.
    """

    offered: Assortment
    chosen: Choice


@dataclass(frozen=True)
class Run:
    """What `simulate` saw in one run.

    Attributes:
        regret: The revenue lost to a seller who knows the attractions, over all customers: one sample of (6).
        curve: The regret at each checkpoint that was asked for, in rising order.
        last_offer: What the last customer was offered.
        trace: Every customer, if a trace was asked for, and else None.
    """

    regret: float
    curve: tuple[float, ...]
    last_offer: Assortment
    trace: list[Step] | None

    __repr__ = summary


def steps(policy: Policy, instance: Instance, horizon: int, seed: Seed) -> Iterator[Step]:
    """Let a policy serve customers who choose by (1). This is the loop over t of Algorithms 1 and 3.

    Args:
        policy: The seller, such as `UCB(instance.revenues, instance.constraint)`. It learns as it goes.
        instance: The products, their true attractions, and the constraint.
        horizon: T. Exactly this many customers are served, as in (6); the printed `while t < T` would serve T − 1.
        seed: A whole number or a NumPy generator, for the customers' choices.

    Returns:
        An iterator. Each time that it is advanced, one more customer is served, observed and given out.

    Raises:
        InputError: If an argument is of the wrong kind, or the policy was made for another number of products.
            The iterator raises it at an offer that is not feasible. What a policy raises is passed on as it is.

    >>> list(steps(UCB([1.0]), Instance([0.0], [1.0]), horizon=1, seed=0))
    [Step(offered=(0,), chosen=None)]
    """
    instance = as_instance(instance)
    policy = as_policy(policy, instance.n_products)
    horizon = as_whole(horizon, "the horizon")
    rng = as_generator(seed)

    # Steps 3, 14 and 15 of Algorithm 1, which are steps 4, 20 and 21 of Algorithm 3.
    return (_serve(policy, instance, customer, rng) for customer in range(1, horizon + 1))


def _serve(policy: Policy, instance: Instance, customer: int, rng: np.random.Generator) -> Step:
    """One turn of the loop. This is step 5 of Algorithm 1, and step 10 of Algorithm 3."""
    offered = as_assortment(policy.select(), instance.n_products)
    if not instance.constraint.allows(offered):
        raise InputError(f"the policy offered customer {customer} the infeasible set {list(offered)}")
    chosen = sample_choice(offered, instance.attractions, rng, instance.no_purchase)
    policy.observe(chosen)
    return Step(offered, chosen)


def simulate(
    policy: Policy,
    instance: Instance,
    horizon: int,
    seed: Seed,
    *,
    trace: bool = False,
    checkpoints: Iterable[int] = (),
) -> Run:
    """Run a policy once, and measure its regret: Σₜ R(S*, v) − R(Sₜ, v), whose mean over runs is equation (6).

    Args:
        policy: The seller, such as `UCB(instance.revenues, instance.constraint)`. It learns as it goes.
        instance: The products, their true attractions, and the constraint.
        horizon: T. Exactly this many customers are served.
        seed: A whole number or a NumPy generator, for the customers' choices.
        trace: Whether to keep every customer. Without that, memory does not grow with T.
        checkpoints: Numbers of customers after which to note the regret.

    Returns:
        The regret, in the units of the revenues, with its curve, the last offer and the trace.

    Raises:
        InputError: As `steps` does, and if a checkpoint is past the horizon or the regret overflows.

    Warns:
        AssumptionWarning: If Algorithm 1 or KL-UCB meets an attraction above that of no purchase.

    >>> instance = Instance([1.0, 1.0], [1.0, 0.6])
    >>> round(simulate(UCB(instance.revenues), instance, horizon=1, seed=0).regret, 9)
    0.0
    """
    customers = steps(policy, instance, horizon, seed)  # which checks these four
    trace = as_switch(trace, "trace")
    checkpoints = as_checkpoints(checkpoints, horizon)
    warn_if_too_attractive(policy, instance)

    best = instance.revenue(solve(instance).assortment)
    offer: Assortment = ()
    loss = float(best)  # of that offer, for each customer
    regret = 0.0
    curve = []
    history = []
    for customer, step in enumerate(customers, start=1):
        if step.offered != offer:
            offer = step.offered
            loss = max(float(best - instance.revenue(offer)), 0.0)
        regret += loss
        if customer in checkpoints:
            curve.append(regret)
        if trace:
            history.append(step)
    return Run(no_overflow(regret, "the regret"), tuple(curve), offer, history if trace else None)


def warn_if_too_attractive(policy: Policy, instance: Instance) -> None:
    """Warn the caller's caller if the policy relies on Assumption 4.1(1), vᵢ ≤ v₀, and the instance breaks it."""
    largest = max(instance.attractions) / instance.no_purchase
    if largest > 1 and isinstance(policy, UCB) and not isinstance(policy, GeneralUCB):
        name = "KL-UCB" if isinstance(policy, KLUCB) else "Algorithm 1"
        warnings.warn(
            f"{name} assumes attractions of at most 1 (Assumption 4.1), but the largest is "
            f"{float(largest):g}. The repaired Algorithm 3 is meant for this case: "
            "GeneralUCB with explore_all=True, or --policy general-ucb:explore_all=true.",
            AssumptionWarning,
            stacklevel=3,
        )

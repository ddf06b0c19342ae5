"""The arrays that go into and come out of the compiled loops. Needs no numba."""

from typing import NamedTuple

from mnl_ref.inputs import Array

WIDTH = 8  # runs that advance in step
UCB, GENERAL_UCB, EXPLORE_THEN_EXPLOIT, KL_UCB, THOMPSON = range(5)
# The slots of `Signals`: the caller sets STOP, and the loop counts customers in SERVED.
STOP, SERVED = 0, 1
Signals = Array


class Problem(NamedTuple):
    """An instance, a policy and a horizon."""

    attractions: Array
    revenues: Array
    no_purchase: float
    best_revenue: float
    max_size: int
    group_of: Array  # each product's group; free products share a last one that has room for all
    limits: Array
    policy: int
    constant: float
    explore_all: bool
    block_of: Array  # explore-then-exploit: each product's block, or -1
    period: int
    horizon: int
    checkpoints: Array  # rising, and the last is the horizon


class Results(NamedTuple):
    """What the loops fill in. The first index is the run. Without a trace, the last two are empty."""

    curves: Array
    last_offers: Array
    epochs_offered: Array
    offers: Array  # [run, customer, product]
    choices: Array  # [run, customer]; -1 is no purchase

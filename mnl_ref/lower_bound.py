"""Algorithm 2: the reduction that turns an MNL-Bandit policy into a multi-armed bandit policy."""

from bisect import bisect_right
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate

import numpy as np

from mnl_ref.inputs import InputError, Numbers, Seed, as_assortment, as_generator
from mnl_ref.policies.base import Policy


@dataclass(frozen=True)
class Reduction:
    """A run of Algorithm 2: its L calls to the policy, the pulls of each arm, and their regret."""

    calls: int
    pulls: tuple[int, ...]
    regret: float


def step_probabilities(size: int, max_size: int) -> tuple[Fraction, Fraction, Fraction]:
    """The branches of one draw: 1/2 (step 6), 1/2K for each product (step 8), 1/2 − |S|/2K (step 9).

    >>> [str(p) for p in step_probabilities(1, 4)]
    ['1/2', '1/8', '3/8']
    """
    half = Fraction(1, 2)
    return half, half / max_size, half - half * size / max_size


def run_reduction(policy: Policy, means: Numbers, max_size: int, horizon: int, seed: Seed) -> Reduction:
    """Algorithm 2: play Bernoulli arms with these `means` for T steps, as `policy` advises.

    The policy sees N·K products, and product i stands for arm ⌊i / K⌋. Its feedback follows (1) with
    v₀ = K (Section 5.2). Time advances on every draw but step 6's, and the run stops at t = T.

    >>> from mnl_ref import UCB, Cardinality
    >>> sum(run_reduction(UCB([1.0] * 4, Cardinality(2)), [0.3, 0.4], 2, horizon=50, seed=0).pulls)
    50
    """
    mu = np.array(means, float)
    if mu.max() > 1:
        raise InputError(f"means[{mu.argmax()}] is {mu.max()}, which is not a probability")
    rng = as_generator(seed)
    pulls = [0] * len(mu)
    edges: list[float] = []
    time = calls = 0
    while time < horizon:
        calls += 1
        offer = as_assortment(policy.select(), len(mu) * max_size)  # step 4
        if len(offer) > max_size:
            raise InputError(f"the policy offered {len(offer)} products, but max_size is {max_size}")
        if len(edges) != len(offer) + 1:
            leave, pull, _ = step_probabilities(len(offer), max_size)
            edges = list(accumulate([float(leave)] + [float(pull)] * len(offer)))
        while time < horizon:
            branch = bisect_right(edges, rng.random())
            if branch == 0:  # step 6
                policy.observe(None)
                break
            time += 1  # step 7
            if branch <= len(offer):  # step 8; past the last product is step 9
                product = offer[branch - 1]
                arm = product // max_size
                pulls[arm] += 1
                if rng.random() < mu[arm]:  # step 10
                    policy.observe(product)
                    break
    return Reduction(calls, tuple(pulls), float((mu.max() - mu) @ pulls))

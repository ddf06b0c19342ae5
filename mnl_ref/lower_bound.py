"""Algorithm 2: the reduction that turns an MNL-Bandit policy into a multi-armed bandit policy.

A policy with too little regret would then beat the known lower bound for bandits (Lemma 5.1), so none exists.
The instances that this argument uses are in `instances.py`.
"""

from bisect import bisect_right
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import accumulate

from mnl_ref.inputs import InputError, Numbers, Seed, as_assortment, as_generator, as_numbers, as_whole
from mnl_ref.policies.base import Policy, as_policy


@dataclass(frozen=True)
class Reduction:
    """What `run_reduction` saw in one run of Algorithm 2.

    Attributes:
        calls: L, how often the policy was asked for an assortment.
        pulls: How often each arm was pulled.
        regret: The mean reward that these pulls lost against the best arm.
    """

    calls: int
    pulls: tuple[int, ...]
    regret: float


@cache
def step_probabilities(size: int, max_size: int) -> tuple[Fraction, Fraction, Fraction]:
    """The branches of one draw: 1/2 (step 6), 1/2K for each product (step 8), 1/2 − |S|/2K (step 9).

    >>> [str(p) for p in step_probabilities(1, 4)]
    ['1/2', '1/8', '3/8']
    """
    half = Fraction(1, 2)
    return half, half / max_size, half - half * size / max_size


def run_reduction(policy: Policy, means: Numbers, max_size: int, horizon: int, seed: Seed) -> Reduction:
    """Algorithm 2: play a bandit whose arms pay 1 or 0, as an MNL-Bandit policy advises.

    The policy sees K products for each of the N arms, and product i stands for arm ⌊i / K⌋. What it is told
    follows (1) with v₀ = K (Section 5.2). Steps 6, 8 and 9 are the branches of one draw.

    Args:
        policy: 𝒜_MNL, made for N·K products of revenue 1, of which it offers at most K.
        means: μ, the chance that each arm pays 1, such as `hard_arms` gives.
        max_size: K.
        horizon: T. Every draw except a no-purchase (step 6) uses one unit of time. The run stops as soon as t = T,
            even inside step 5's loop; the paper's t ≤ T would go on for at least one more.
        seed: A whole number or a NumPy generator, for the draws and the rewards.

    Returns:
        The calls to the policy, the pulls of each arm, and their regret. Step 9 pulls no arm, so there are fewer
        than T pulls if an offer has under K products.

    Raises:
        InputError: If a mean is no probability, the policy is for other products, or it offers more than K.

    >>> from mnl_ref import UCB, Cardinality
    >>> sum(run_reduction(UCB([1.0] * 4, Cardinality(2)), [0.3, 0.4], 2, horizon=50, seed=0).pulls)
    50
    """
    mu = as_numbers(means, "means").astype(float)
    max_size = as_whole(max_size, "max_size", 1)
    horizon = as_whole(horizon, "the horizon")
    rng = as_generator(seed)
    if mu.max() > 1:
        raise InputError(f"means[{mu.argmax()}] is {mu.max()}, which is not a probability")
    policy = as_policy(policy, len(mu) * max_size)

    pulls = [0] * len(mu)
    time = calls = 0  # step 1
    while time < horizon:  # step 2
        calls += 1  # step 3
        offer = as_assortment(policy.select(), len(mu) * max_size)  # step 4
        if len(offer) > max_size:
            raise InputError(f"the policy offered {len(offer)} products, but max_size is {max_size}")
        # Lay the branches of one draw end to end: step 6's, and then step 8's for each product. The rest is step 9's.
        leave, pull, _ = step_probabilities(len(offer), max_size)
        ends = list(accumulate([float(leave)] + [float(pull)] * len(offer)))
        while time < horizon:  # step 5
            branch = bisect_right(ends, rng.random())
            if branch == 0:  # step 6
                policy.observe(None)
                break
            time += 1  # step 7
            if branch > len(offer):  # step 9
                continue
            product = offer[branch - 1]  # step 8
            arm = product // max_size
            pulls[arm] += 1
            if rng.random() < mu[arm]:  # step 10
                policy.observe(product)
                break
    return Reduction(calls, tuple(pulls), float((mu.max() - mu) @ pulls))

"""The instances that the paper names: (18), and Definitions 5.1, 5.2 and E.1.

The paper hides the better arm at random. Here it is an argument, so that a caller can draw it or
average over it. Products and arms count from 0, one less than in the paper.
"""

import math
from fractions import Fraction

from mnl_ref.constraints import Cardinality
from mnl_ref.inputs import InputError, Number, whole
from mnl_ref.model import Instance


def separated_instance(epsilon: Number) -> Instance:
    """Equation (18): N = 10, K = 4, r = 1, vᵢ = 1/4 + ε for products 0, 1, 8 and 9, else 1/4.

    >>> separated_instance(0.25).revenue([0, 1, 8, 9])  # (1 + 4ε) / (2 + 4ε)
    0.6666666666666666
    """
    attractions = [Fraction(1, 4) + epsilon * (i in (0, 1, 8, 9)) for i in range(10)]
    return Instance(attractions, [1 + 0 * epsilon] * 10, Cardinality(4))


def hard_arms(
    n_arms: int, alpha: Number, horizon: int, best_arm: int, epsilon: Number | None = None
) -> tuple[Number, ...]:
    """Definition 5.1: Bernoulli means α, and α + ε for `best_arm`; ε = √(N α / T) / 100 unless given.

    >>> hard_arms(2, 0.5, 1, best_arm=1)
    (0.5, 0.51)
    """
    if best_arm >= n_arms:
        raise InputError(f"best_arm is {best_arm}, but the arms are 0 to {n_arms - 1}")
    if epsilon is None:
        epsilon = math.sqrt(n_arms * alpha / whole(horizon, "the horizon", 1)) / 100
    if alpha + epsilon > 1:
        raise InputError(f"alpha + epsilon is {alpha + epsilon}, which is not a probability")
    return tuple(alpha + epsilon * (arm == best_arm) for arm in range(n_arms))


def hard_instance(
    n_arms: int, max_size: int, alpha: Number, horizon: int, best_arm: int, epsilon: Number | None = None
) -> Instance:
    """Definition 5.2: K = `max_size` copies of each arm of Definition 5.1, with v₀ = K and r = 1.

    >>> hard_instance(2, 2, 0.5, 1, best_arm=1).attractions
    (0.5, 0.5, 0.51, 0.51)
    """
    means = hard_arms(n_arms, alpha, horizon, best_arm, epsilon)
    attractions = [mean for mean in means for _ in range(max_size)]
    return Instance(attractions, [1 + 0 * means[0]] * len(attractions), Cardinality(max_size), max_size)


def hard_unconstrained_instance(
    n_products: int, horizon: int, biased: bool, epsilon: Number | None = None
) -> Instance:
    """Definition E.1: r = (1, (1+ε)/(3+2ε), 0.01, …) and v = 1/2, but the first is 1/2 + ε if `biased`.

    ε = √(1 / 32T) unless given.

    >>> hard_unconstrained_instance(3, 2, biased=True).attractions
    (0.625, 0.5, 0.5)
    """
    if epsilon is None:
        epsilon = math.sqrt(1 / (32 * whole(horizon, "the horizon", 1)))
    one = 1 + 0 * epsilon  # exact if ε is
    attractions = [one / 2 + epsilon * biased] + [one / 2] * (n_products - 1)
    return Instance(attractions, [one, (1 + epsilon) / (3 + 2 * epsilon)] + [one / 100] * (n_products - 2))

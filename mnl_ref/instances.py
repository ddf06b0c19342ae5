"""The instances that the paper names: (18), and Definitions 5.1, 5.2 and E.1.

The paper hides the better arm at random. Here it is an argument, so that a caller can draw it or
average over it. Products and arms count from 0, one less than in the paper.
"""

import math
from fractions import Fraction

from mnl_ref.constraints import Cardinality
from mnl_ref.inputs import InputError, Number, as_positive, as_switch, as_whole, exact_like, no_overflow
from mnl_ref.model import Instance


def separated_instance(epsilon: Number) -> Instance:
    """The instance of the paper's experiments, equation (18): ten products, of which four are better.

    Args:
        epsilon: ε > 0. Products 0, 1, 8 and 9 have the attraction 1/4 + ε, and the others 1/4.

    Returns:
        The instance, with all revenues 1 and at most K = 4 products on offer. If ε is a Fraction, it is exact.

    Raises:
        InputError: If ε is not a finite number above 0.

    >>> separated_instance(0.25).revenue([0, 1, 8, 9])  # (1 + 4ε) / (2 + 4ε)
    0.6666666666666666
    """
    epsilon = as_positive(epsilon, "epsilon")

    attractions = [Fraction(1, 4) + epsilon * (i in (0, 1, 8, 9)) for i in range(10)]
    return Instance(attractions, [exact_like(1, epsilon)] * 10, Cardinality(4))


def hard_arms(
    n_arms: int, alpha: Number, horizon: int, best_arm: int, epsilon: Number | None = None
) -> tuple[Number, ...]:
    """Definition 5.1: a bandit whose best arm is too close to the others to be found in T pulls.

    Args:
        n_arms: N ≥ 2.
        alpha: α, the chance that an ordinary arm pays 1.
        horizon: T, which sets ε.
        best_arm: j, the arm that pays 1 with the chance α + ε.
        epsilon: ε, in place of the paper's √(N α / T) / 100.

    Returns:
        Each arm's chance of paying 1.

    Raises:
        InputError: If a number is out of range, there is no such arm, or α + ε is above 1.

    >>> hard_arms(2, 0.5, 1, best_arm=1)
    (0.5, 0.51)
    """
    n_arms = as_whole(n_arms, "the number of arms", 2)
    alpha = as_positive(alpha, "alpha")
    horizon = as_whole(horizon, "the horizon", 1 if epsilon is None else 0)
    best_arm = as_whole(best_arm, "best_arm")
    if best_arm >= n_arms:
        raise InputError(f"best_arm is {best_arm}, but the arms are 0 to {n_arms - 1}")

    epsilon = (
        math.sqrt(n_arms * alpha / horizon) / 100 if epsilon is None else as_positive(epsilon, "epsilon")
    )
    if alpha + epsilon > 1:
        raise InputError(f"alpha + epsilon is {alpha + epsilon}, which is not a probability")
    return tuple(alpha + epsilon * (arm == best_arm) for arm in range(n_arms))


def hard_instance(
    n_arms: int, max_size: int, alpha: Number, horizon: int, best_arm: int, epsilon: Number | None = None
) -> Instance:
    """Definition 5.2: the bandit of `hard_arms` as an assortment problem, with K products for each arm.

    Args:
        n_arms: N ≥ 2. The instance has N·K products.
        max_size: K, the most products on offer.
        alpha: α, the attraction of an ordinary product.
        horizon: T, which sets ε.
        best_arm: j, the arm whose products have the attraction α + ε.
        epsilon: ε, in place of the paper's √(N α / T) / 100.

    Returns:
        The instance, with all revenues 1 and v₀ = K.

    Raises:
        InputError: As `hard_arms` does, and if K is not a whole number above 0.

    >>> hard_instance(2, 2, 0.5, 1, best_arm=1).attractions
    (0.5, 0.5, 0.51, 0.51)
    """
    max_size = as_whole(max_size, "max_size", 1)
    means = hard_arms(n_arms, alpha, horizon, best_arm, epsilon)  # which checks the rest

    attractions = [mean for mean in means for _ in range(max_size)]
    return Instance(
        attractions, [exact_like(1, means[0])] * len(attractions), Cardinality(max_size), max_size
    )


def hard_unconstrained_instance(
    n_products: int, horizon: int, biased: bool, epsilon: Number | None = None
) -> Instance:
    """Definition E.1: with no constraint, whether to offer the second product hangs on a small bias in the first.

    Args:
        n_products: N ≥ 2.
        horizon: T, which sets ε.
        biased: Whether the first product has the attraction 1/2 + ε. All others have 1/2.
        epsilon: ε, in place of the paper's √(1 / 32T).

    Returns:
        The instance, with the revenues 1, (1 + ε) / (3 + 2ε), and 0.01 for the rest. If ε is a Fraction, it is exact.

    Raises:
        InputError: If a number is out of range, or `biased` is not True or False.

    >>> hard_unconstrained_instance(3, 2, biased=True).attractions
    (0.625, 0.5, 0.5)
    """
    n_products = as_whole(n_products, "the number of products", 2)
    horizon = as_whole(horizon, "the horizon", 1 if epsilon is None else 0)
    biased = as_switch(biased, "biased")
    epsilon = math.sqrt(1 / (32 * horizon)) if epsilon is None else as_positive(epsilon, "epsilon")

    one = exact_like(1, epsilon)
    attractions = [one / 2 + epsilon * biased] + [one / 2] * (n_products - 1)
    second = (1 + epsilon) / no_overflow(3 + 2 * epsilon, "epsilon")
    return Instance(attractions, [one, second] + [one / 100] * (n_products - 2))

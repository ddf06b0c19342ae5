"""KL-UCB. This policy is NOT from the paper: it is Algorithm 1 with the exact Chernoff bound."""

import math

import numpy as np

from mnl_ref.constraints import Constraint
from mnl_ref.inputs import (
    Array,
    InputError,
    Numbers,
    Seed,
    as_amount,
    as_switch,
    expect,
    no_overflow,
)
from mnl_ref.policies.ucb import UCB

LARGEST_MEAN = 1e12  # the two terms of the rate cancel, so each power of ten in the mean costs a digit


def chernoff_rate(mean: float, attraction: float) -> float:
    """How unlikely a mean count x is under the attraction v: I(x, v) = x log(x/v) − (1+x) log((1+x)/(1+v)).

    The right side of (72), and of its twin for the lower tail, is exp(−n I(x, v)) at x = (1 ± δ) v.

    Args:
        mean: x, a product's mean sales in an epoch, as in (9).
        attraction: v, its supposed attraction.

    Returns:
        I(x, v). It is 0 at x = v, and grows on either side.

    Raises:
        InputError: If a number is negative, x is above 1e12, or the rate is beyond floats, as it is for x > 0 = v.

    >>> round(chernoff_rate(0.0, 1.0), 4)  # log 2
    0.6931
    """
    mean = as_amount(mean, "mean")
    attraction = as_amount(attraction, "attraction")
    expect(mean <= LARGEST_MEAN, mean, "mean must be at most 1e12")

    try:
        own = mean * math.log(mean / attraction) if mean else 0.0
        rate = own + (1 + mean) * math.log1p((attraction - mean) / (1 + mean))
    except (ArithmeticError, ValueError):
        raise InputError(f"the rate for {mean} and {attraction} is beyond the range of floats") from None
    return no_overflow(rate, "the rate")


def kl_bound(mean: float, epochs_offered: float, level: float, *, upper: bool = True) -> float:
    """The largest attraction that the counts do not rule out: the largest v with Tᵢ · I(v̄ᵢ, v) ≤ `level`.

    Args:
        mean: v̄ᵢ of (9), a product's mean sales in an epoch.
        epochs_offered: Tᵢ(ℓ) of (8), which must be above 0.
        level: How much evidence rules a value out. For a fixed Tᵢ, the bound fails with probability ≤ exp(−level).
        upper: With False, give the smallest such v instead, which inverts (72).

    Returns:
        That v, where I is `chernoff_rate`.

    Raises:
        InputError: If a number is out of range, or the bound is beyond floats.

    >>> round(kl_bound(0.0, 1, math.log(2)), 12)
    1.0
    """
    mean = as_amount(mean, "mean")
    epochs_offered = as_amount(epochs_offered, "epochs_offered", positive=True)
    level = as_amount(level, "level")
    upper = as_switch(upper, "upper")

    budget = level / epochs_offered
    if budget == 0 or (mean == 0 and not upper):
        return mean
    # I is convex in log v and lies above both its asymptotes, so Newton's method, started where an
    # asymptote meets the budget, closes in on the root from one side.
    entropy = (1 + mean) * math.log1p(mean) - (mean * math.log(mean) if mean else 0.0)
    try:
        bound = math.exp(budget + entropy if upper else max(-(budget + entropy) / mean, -690))
        while (excess := chernoff_rate(mean, bound) - budget) > 0:
            closer = bound * math.exp(-excess * (1 + bound) / (bound - mean))
            if closer == bound:
                break
            bound = closer
    except ArithmeticError:
        raise InputError(f"the bound for the mean {mean} is beyond the range of floats") from None
    return bound


class KLUCB(UCB):
    """Not from the paper: Algorithm 1 with the bound min(1, `kl_bound`), at the level log(N ℓ²).

    The cap at 1 relies on Assumption 4.1(1), that no attraction is above 1.

    Args:
        revenues: r, what the seller earns from one sale of each product.
        constraint: 𝒮 of (3), the assortments that may be offered. None allows all.
        horizon: Not used. With `seed`, it makes the class a `Factory`.
        seed: Not used, because nothing here is random.

    Raises:
        InputError: As `UCB` does.

    >>> policy = KLUCB([1.0, 1.0])
    >>> for _ in range(10):
    ...     policy.observe(None)
    >>> policy.bounds.round(3).tolist()  # 200^(1/10) − 1
    [0.699, 0.699]
    """

    def __init__(
        self,
        revenues: Numbers,
        constraint: Constraint | None = None,
        horizon: int | None = None,
        seed: Seed | None = None,
    ) -> None:
        super().__init__(revenues, constraint)

    @property
    def bounds(self) -> Array:
        """Each product's optimistic attraction, after the finished epochs. It is 1 for one never offered."""
        level = math.log(self.n_products * max(self.estimates.epochs, 1) ** 2)
        counts = zip(self.estimates.means.tolist(), self.estimates.epochs_offered.tolist(), strict=True)
        return np.array([min(1.0, kl_bound(mean, n, level)) if n else 1.0 for mean, n in counts])

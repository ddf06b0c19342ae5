"""KL-UCB. This policy is NOT from the paper: it is Algorithm 1 with the exact Chernoff bound."""

import math

import numpy as np

from mnl_ref.constraints import Constraint
from mnl_ref.inputs import Array, Assortment, Numbers, Seed
from mnl_ref.policies.base import EpochPolicy


def chernoff_rate(mean: float, attraction: float) -> float:
    """I(x, v) = x log(x/v) − (1+x) log((1+x)/(1+v)), for x = `mean` and v = `attraction`.

    The right side of (72), and of its twin for the lower tail, is exp(−n I(x, v)) at x = (1 ± δ) v.

    >>> round(chernoff_rate(0.0, 1.0), 4)  # log 2
    0.6931
    """
    own = mean * math.log(mean / attraction) if mean else 0.0
    return own + (1 + mean) * math.log1p((attraction - mean) / (1 + mean))


def kl_bound(mean: float, epochs_offered: int, level: float, *, upper: bool = True) -> float:
    """The largest v with Tᵢ · I(v̄, v) ≤ `level`; with `upper=False`, the smallest, which inverts (72).

    >>> round(kl_bound(0.0, 1, math.log(2)), 12)
    1.0
    """
    budget = level / epochs_offered
    if budget == 0 or (mean == 0 and not upper):
        return mean
    # I is convex in log v and lies above both its asymptotes, so Newton's method, started where an
    # asymptote meets the budget, closes in on the root from one side.
    entropy = (1 + mean) * math.log1p(mean) - (mean * math.log(mean) if mean else 0.0)
    bound = math.exp(budget + entropy if upper else max(-(budget + entropy) / mean, -690))
    while (excess := chernoff_rate(mean, bound) - budget) > 0:
        closer = bound * math.exp(-excess * (1 + bound) / (bound - mean))
        if closer == bound:
            break
        bound = closer
    return bound


class KLUCB(EpochPolicy):
    """Not from the paper: (12) with the bounds min(1, max {v : Tᵢ I(v̄ᵢ, v) ≤ log(N ℓ²)}).

    The cap at 1 relies on Assumption 4.1(1). `horizon` and `seed` are unused.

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
        """The upper bound for every product after the finished epochs; 1 if never offered."""
        level = math.log(self.n_products * max(self.estimates.epochs, 1) ** 2)
        counts = zip(self.estimates.means.tolist(), self.estimates.epochs_offered.tolist(), strict=True)
        return np.array([min(1.0, kl_bound(mean, n, level)) if n else 1.0 for mean, n in counts])

    def _choose(self) -> Assortment:
        return self._best_for(self.bounds)

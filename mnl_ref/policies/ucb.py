"""The paper's policies: Algorithm 1 and Algorithm 3."""

from itertools import compress

import numpy as np

from mnl_ref.constraints import Constraint
from mnl_ref.estimates import confidence_scale, general_upper_bound, upper_bound
from mnl_ref.inputs import Array, Assortment, Numbers, Seed, positive
from mnl_ref.policies.base import EpochPolicy


class UCB(EpochPolicy):
    """Algorithm 1: each epoch, offer S = argmax R(S, v^UCB) of (12), for the bounds (10).

    `constant` is the paper's 48. `horizon` and `seed` are unused; they make the class a factory.

    >>> policy = UCB([1.0, 0.6])
    >>> policy.select()
    (0, 1)
    >>> policy.observe(None)
    >>> policy.bounds.round(2).tolist(), policy.select()  # 48 log(√2 + 1)
    ([42.31, 42.31], (0,))
    """

    def __init__(
        self,
        revenues: Numbers,
        constraint: Constraint | None = None,
        horizon: int | None = None,
        seed: Seed | None = None,
        *,
        constant: float = 48,
    ) -> None:
        super().__init__(revenues, constraint)
        self.constant = float(positive(constant, "the constant"))

    @property
    def bounds(self) -> Array:
        """v^UCB for every product after the finished epochs; 1 for a product never offered."""
        offered = self.estimates.epochs_offered
        scale = confidence_scale(self.n_products, self.estimates.epochs, self.constant)
        return np.where(offered > 0, self._bound(self.estimates.means, np.maximum(offered, 1), scale), 1.0)

    def _bound(self, means: Array, epochs_offered: Array, scale: float) -> Array:
        return upper_bound(means, epochs_offered, scale)

    def _choose(self) -> Assortment:
        return self._best_for(self.bounds)


class GeneralUCB(UCB):
    """Algorithm 3, for attractions above 1: the bounds (45), and forced exploration.

    If the optimistic assortment holds a product with Tᵢ < 48 log(√N ℓ + 1), it offers the
    least-offered such products instead, as many as fit. With that rule, the printed algorithm can ignore
    the best product for ever. `explore_all=True` is the repair: explore while any product is under the threshold.

    >>> from mnl_ref import Cardinality
    >>> policy = GeneralUCB([1.0, 0.9], Cardinality(1))
    >>> policy.observe(None)
    >>> policy.under_explored, policy.select()
    ([1, 0], (1,))
    """

    def __init__(
        self,
        revenues: Numbers,
        constraint: Constraint | None = None,
        horizon: int | None = None,
        seed: Seed | None = None,
        *,
        constant: float = 48,
        explore_all: bool = False,
    ) -> None:
        super().__init__(revenues, constraint, constant=constant)
        self.explore_all = explore_all

    @property
    def under_explored(self) -> list[int]:
        """Ŝ of step 7 for the epoch about to start or under way, least offered first."""
        offered = self.estimates.epochs_offered
        threshold = confidence_scale(self.n_products, self.estimates.epochs + 1, self.constant)
        order = np.argsort(offered, kind="stable")
        return list(order[offered[order] < threshold].tolist())

    def _bound(self, means: Array, epochs_offered: Array, scale: float) -> Array:
        return general_upper_bound(means, epochs_offered, scale)

    def _choose(self) -> Assortment:
        optimistic = super()._choose()  # step 5
        under_explored = self.under_explored
        explored: list[int] = []
        if self.explore_all or not set(optimistic).isdisjoint(under_explored):  # step 6
            explored = sorted(compress(under_explored, self.constraint.fitting(under_explored)))  # step 8
        return tuple(explored) or optimistic

"""The paper's policies: Algorithm 1 and Algorithm 3. The comments give the paper's step numbers.

The paper's loop over the customers t is `simulation.steps`, which calls `select` and then `observe` for each.
"""

from collections import Counter
from itertools import compress

import numpy as np

from mnl_ref.constraints import Constraint
from mnl_ref.estimates import Estimates, confidence_scale, general_upper_bound, upper_bound
from mnl_ref.inputs import Array, Assortment, Choice, Numbers, Seed, as_choice, as_positive, as_switch
from mnl_ref.optimize import best_assortment
from mnl_ref.policies.base import BasePolicy


class UCB(BasePolicy):
    """Algorithm 1: offer the set that would be best if every attraction were at its upper confidence bound.

    The offer is repeated until a customer buys nothing. That ends the epoch, and only then does the policy learn.
    To try another bound, use `engine.with_bound`, or subclass this and override the property `bounds`.

    Args:
        revenues: r, what the seller earns from one sale of each product.
        constraint: 𝒮 of (3), the assortments that may be offered. None allows all.
        horizon: Not used. With `seed`, it makes the class a `Factory`.
        seed: Not used, because nothing here is random.
        constant: The 48 of the bound (10).

    Attributes:
        estimates: The counts (7) to (9) of the finished epochs.
        epoch_purchases: v̂ᵢ of (7) so far, for the epoch under way.

    Raises:
        InputError: If a number is out of range, or the constraint is for other products or breaks Assumption 4.1(2).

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
        self.constant = float(as_positive(constant, "the constant"))
        self.estimates = Estimates(self.n_products)  # step 2: no epoch is finished, so the first is under way
        self.epoch_purchases: Counter[int] = Counter()

    def select(self) -> Assortment:
        """S_ℓ of (12), the products for the next customer, in rising order. Asking again changes nothing."""
        if self._offer is None:  # a new epoch
            self._offer = best_assortment(self.bounds, self.revenues, self.constraint).assortment  # step 4
        return self._offer  # step 5

    def observe(self, choice: Choice) -> None:
        """Learn the customer's `choice`: a product, or None. One not on offer raises InputError and changes nothing."""
        offer = self.select()
        choice = as_choice(choice, offer)
        if choice is None:  # step 6: no purchase, so the epoch ends
            self.estimates.record(offer, self.epoch_purchases)  # steps 7 to 9, and ℓ = ℓ + 1
            self.epoch_purchases = Counter()
            self._offer = None
        else:  # step 11: a purchase, so the epoch goes on
            self.epoch_purchases[choice] += 1  # step 12

    @property
    def bounds(self) -> Array:
        """v^UCB: each product's optimistic attraction, after the finished epochs."""
        epochs_offered = self.estimates.epochs_offered
        scale = confidence_scale(self.n_products, self.estimates.epochs, self.constant)
        bounds = self._bound(self.estimates.means, np.maximum(epochs_offered, 1), scale)  # step 10
        return np.where(epochs_offered > 0, bounds, 1.0)  # step 1: a product never offered has the bound 1

    def _bound(self, means: Array, epochs_offered: Array, scale: float) -> Array:
        return upper_bound(means, epochs_offered, scale)  # equation (10)


class GeneralUCB(UCB):
    """Algorithm 3, for attractions above 1: Algorithm 1 with the bound (45), and with forced exploration.

    Its steps 1 to 3 and 11 to 19 are Algorithm 1's steps 1, 2 and 6 to 13, except for the bound in step 15.
    So it inherits `observe` and `bounds`.

    Args:
        revenues: r, what the seller earns from one sale of each product.
        constraint: 𝒮 of (3), the assortments that may be offered. None allows all.
        horizon: Not used. With `seed`, it makes the class a `Factory`.
        seed: Not used, because nothing here is random.
        constant: The 48 of the bound (45) and of the threshold in step 6.
        explore_all: Whether to repair step 6. As printed, it looks only at the optimistic assortment, and so can
            ignore the best product for ever. The repair explores while any product is under the threshold.

    Raises:
        InputError: As `UCB` does, and if `explore_all` is not True or False.

    >>> from mnl_ref import Cardinality
    >>> policy = GeneralUCB([1.0, 0.9], Cardinality(1))
    >>> policy.observe(None)
    >>> policy.under_explored, policy.select()  # product 1 has been offered least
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
        self.explore_all = as_switch(explore_all, "explore_all")

    def select(self) -> Assortment:
        """S_ℓ, the products for the next customer, in rising order. Asking again changes nothing."""
        if self._offer is None:  # a new epoch
            offer = best_assortment(self.bounds, self.revenues, self.constraint).assortment  # step 5
            under_explored = self.under_explored  # step 7
            if self.explore_all or set(offer) & set(under_explored):  # step 6
                # Step 8 allows any feasible part of Ŝ. Take the least offered, as many as fit.
                explored = compress(under_explored, self.constraint.fitting(under_explored))
                offer = tuple(sorted(explored)) or offer  # the repair may find nothing to explore
            self._offer = offer
        return self._offer  # step 10

    @property
    def under_explored(self) -> list[int]:
        """Ŝ of step 7: the products with Tᵢ < 48 log(√N ℓ + 1), least offered first. Here ℓ is the present epoch."""
        epochs_offered = self.estimates.epochs_offered
        threshold = confidence_scale(self.n_products, self.estimates.epochs + 1, self.constant)
        order = np.argsort(epochs_offered, kind="stable")
        return list(order[epochs_offered[order] < threshold].tolist())

    def _bound(self, means: Array, epochs_offered: Array, scale: float) -> Array:
        return general_upper_bound(means, epochs_offered, scale)  # step 15, equation (45)

"""Thompson sampling. This policy is NOT from the paper, which leaves it to future work."""

from collections import Counter
from typing import overload

from mnl_ref.constraints import Constraint
from mnl_ref.estimates import Estimates
from mnl_ref.inputs import Assortment, Choice, Numbers, Seed, as_generator
from mnl_ref.optimize import best_assortment
from mnl_ref.policies.base import BasePolicy
from mnl_ref.policies.ucb import UCB


class Thompson(BasePolicy):
    """Not from the paper: Algorithm 1's epochs, with a random draw of each attraction in place of its bound.

    Each epoch draws θᵢ ~ Beta(1 + Tᵢ, 1 + Σ v̂ᵢ), and offers the best set for the attractions 1/θᵢ − 1.

    Args:
        revenues: r, what the seller earns from one sale of each product.
        constraint: 𝒮 of (3), the assortments that may be offered. None allows all.
        horizon: Not used. It makes the class a `Factory`.
        seed: A whole number or a NumPy generator, for the draws. It is required.

    Attributes:
        estimates: The counts (7) to (9) of the finished epochs.
        epoch_purchases: v̂ᵢ of (7) so far, for the epoch under way.

    Raises:
        InputError: As `UCB` does, and if there is no seed.

    >>> Thompson([1.0, 1.0], seed=1).select()
    (0, 1)
    """

    # These two tell a type checker that the seed is required, by position or by name.
    @overload
    def __init__(
        self, revenues: Numbers, constraint: Constraint | None, horizon: int | None, seed: Seed
    ) -> None: ...

    @overload
    def __init__(
        self,
        revenues: Numbers,
        constraint: Constraint | None = None,
        horizon: int | None = None,
        *,
        seed: Seed,
    ) -> None: ...

    def __init__(
        self,
        revenues: Numbers,
        constraint: Constraint | None = None,
        horizon: int | None = None,
        seed: Seed | None = None,
    ) -> None:
        super().__init__(revenues, constraint)
        self._rng = as_generator(seed)
        self.estimates = Estimates(self.n_products)
        self.epoch_purchases: Counter[int] = Counter()

    def select(self) -> Assortment:
        """The products for the next customer, in rising order. Asking again changes nothing."""
        if self._offer is None:  # a new epoch
            theta = self._rng.beta(1 + self.estimates.epochs_offered, 1 + self.estimates.purchases)
            self._offer = best_assortment(1 / theta - 1, self.revenues, self.constraint).assortment
        return self._offer

    def observe(self, choice: Choice) -> None:
        """Learn the customer's `choice` by Algorithm 1's own steps 6 to 13, which need only the same attributes."""
        UCB.observe(self, choice)  # type: ignore[arg-type]

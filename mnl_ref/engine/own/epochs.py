"""A base class that keeps Algorithm 1's epochs and counts, and leaves the choice of each offer to the user."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np

from mnl_ref.constraints import Constraint
from mnl_ref.estimates import Estimates
from mnl_ref.inputs import Assortment, Choice, Numbers, Seed, as_assortment, as_generator
from mnl_ref.optimize import Solution
from mnl_ref.policies import UCB
from mnl_ref.policies.base import BasePolicy
from mnl_ref.policies.released import Subclassable


class EpochPolicy(BasePolicy, ABC):
    """A policy that repeats each offer until a customer buys nothing. Subclass it, and write `choose`.

    If you write an `__init__` too, it must pass these four arguments to `super().__init__`.
    The subclass is a `Factory`, so `compare`, `watch` and the oracle all take it. It runs in the plain loop.

    Args:
        revenues: r, what the seller earns from one sale of each product.
        constraint: 𝒮 of (3), the assortments that may be offered. None allows all.
        horizon: T, the number of customers. It is kept, for a rule that needs it.
        seed: A whole number or a NumPy generator, for `rng`. It is needed only if `rng` is used.

    Attributes:
        estimates: The counts (7) to (9) of the finished epochs, as an `Estimates`.
        n_products: N, the number of products. The first three arguments are attributes too.

    Raises:
        InputError: As `UCB` does.

    >>> class TakeTurns(EpochPolicy):
    ...     def choose(self):
    ...         return [self.estimates.epochs % self.n_products]
    >>> policy = TakeTurns([1.0, 0.6])
    >>> policy.observe(0)
    >>> policy.select()
    (0,)
    >>> policy.observe(None)
    >>> policy.select(), policy.estimates.means.tolist()
    ((1,), [1.0, 0.0])
    """

    def __init_subclass__(cls, **options: Any) -> None:
        # No release called a `_choose` or a `_learn` of this class, so in a subclass these names are the user's own.
        super(Subclassable, cls).__init_subclass__(**options)

    def __init__(
        self,
        revenues: Numbers,
        constraint: Constraint | None = None,
        horizon: int | None = None,
        seed: Seed | None = None,
    ) -> None:
        super().__init__(revenues, constraint)
        self.horizon = horizon
        self._seed = seed
        self.estimates = Estimates(self.n_products)
        self.epoch_purchases: Counter[int] = Counter()

    @cached_property
    def rng(self) -> np.random.Generator:
        """The policy's own source of randomness. It raises InputError if no seed was given."""
        return as_generator(self._seed)

    @abstractmethod
    def choose(self) -> Iterable[int] | Solution:
        """The products to offer throughout the next epoch, or a `Solution`. It is called once for each epoch."""

    def select(self) -> Assortment:
        """The products for the next customer, in rising order. Asking again changes nothing."""
        if self._offer is None:  # a new epoch
            offer = self.choose()
            self._offer = as_assortment(
                offer.assortment if isinstance(offer, Solution) else offer, self.n_products
            )
        return self._offer

    def observe(self, choice: Choice) -> None:
        """Learn the customer's `choice`, which is a product or None, by Algorithm 1's own steps 6 to 13."""
        UCB.observe(self, choice)  # type: ignore[arg-type]

"""What a policy is, and the bookkeeping that the built-in policies share."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Protocol, TypeAlias

from mnl_ref.constraints import Constraint, as_constraint
from mnl_ref.estimates import Estimates
from mnl_ref.inputs import Array, Assortment, Choice, InputError, Numbers, as_numbers, whole
from mnl_ref.optimize import best_assortment

PICKLE_VERSION = 1


class Policy(Protocol):
    """A policy π of (4), one customer at a time."""

    def select(self) -> Iterable[int]:
        """The assortment for the next customer."""

    def observe(self, choice: Choice, /) -> None:
        """Learn what that customer bought; None is no purchase."""


# Builds a policy from what the seller knows: revenues, constraint, horizon and seed.
Factory: TypeAlias = Callable[[Sequence[float], Constraint, int, int], Policy]


class BasePolicy(ABC):
    """Holds an offer until it has learnt enough, refuses impossible choices, and can be pickled."""

    def __init__(self, revenues: Numbers, constraint: Constraint | None) -> None:
        self.revenues = as_numbers(revenues, "revenues").astype(float)
        self.n_products = len(self.revenues)
        self.constraint = as_constraint(constraint)
        self.constraint.check_products(self.n_products)
        if not self.constraint.closed_under_subsets:
            raise InputError(
                f"{type(self).__name__} needs a family that is closed under subsets (Assumption 4.1(2)), "
                "but dropping a product from some feasible assortment breaks this constraint"
            )
        self._offer: Assortment | None = None

    def select(self) -> Assortment:
        """The assortment for the next customer. Asking again changes nothing."""
        if self._offer is None:
            self._offer = self._choose()
        return self._offer

    def observe(self, choice: Choice) -> None:
        """Learn the customer's choice. One that was not on offer is refused and changes nothing."""
        if choice is not None:
            choice = whole(choice, "a choice other than None")
            if choice not in self.select():
                raise InputError(f"product {choice} was not on offer; the offer is {list(self.select())}")
        self._learn(self.select(), choice)

    def _best_for(self, attractions: Array) -> Assortment:
        return best_assortment(attractions, self.revenues, self.constraint).assortment

    @abstractmethod
    def _choose(self) -> Assortment:
        """Pick the next offer."""

    @abstractmethod
    def _learn(self, offer: Assortment, choice: Choice) -> None:
        """Record a choice, and clear `_offer` if a new one is due."""

    def __getstate__(self) -> tuple[int, dict[str, Any]]:
        return PICKLE_VERSION, vars(self)

    def __setstate__(self, state: tuple[int, dict[str, Any]]) -> None:
        if state[0] != PICKLE_VERSION:
            raise InputError(f"this policy was pickled in format {state[0]}; upgrade mnl-ref to open it")
        vars(self).update(state[1])


class EpochPolicy(BasePolicy):
    """Section 3.2: repeat one assortment until a customer buys nothing, and only then learn.

    `estimates` covers the finished epochs; `epoch_purchases` is v̂ of (7) for the epoch under way.
    """

    def __init__(self, revenues: Numbers, constraint: Constraint | None) -> None:
        super().__init__(revenues, constraint)
        self.estimates = Estimates(self.n_products)
        self.epoch_purchases: Counter[int] = Counter()

    def _learn(self, offer: Assortment, choice: Choice) -> None:
        if choice is None:
            self.estimates.record(offer, self.epoch_purchases)
            self.epoch_purchases = Counter()
            self._offer = None
        else:
            self.epoch_purchases[choice] += 1

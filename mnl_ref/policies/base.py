"""What a policy is, and what the built-in policies have in common. No algorithm is in this file."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Protocol, TypeAlias

from mnl_ref.constraints import Constraint, as_constraint
from mnl_ref.inputs import Assortment, Choice, InputError, Numbers, as_numbers, expect
from mnl_ref.policies.released import Subclassable
from mnl_ref.summary import summary

PICKLE_VERSION = 1


class Policy(Protocol):
    """A policy π of equation (4): any object with these two methods. For each customer, they are called in turn."""

    def select(self) -> Iterable[int]:
        """The products to offer to the next customer."""

    def observe(self, choice: Choice, /) -> None:
        """Learn that customer's `choice`: the product bought, or None for no purchase."""


Factory: TypeAlias = Callable[[Sequence[float], Constraint, int, int], Policy]
"""Builds a policy from what the seller knows: the revenues, the constraint, the horizon T and a seed."""


class BasePolicy(Subclassable):
    """Holds what the seller knows and the present offer, and gives a pickle its version."""

    __repr__ = summary

    def __init__(self, revenues: Numbers, constraint: Constraint | None) -> None:
        self.revenues = as_numbers(revenues, "revenues").astype(float)
        self.n_products = len(self.revenues)
        self.constraint = as_constraint(constraint, self.n_products)
        if not self.constraint.closed_under_subsets:
            raise InputError(
                f"{type(self).__name__} needs a family that is closed under subsets (Assumption 4.1(2)), "
                "but dropping a product from some feasible assortment breaks this constraint"
            )
        self._offer: Assortment | None = None  # None when a new one is due

    def __getstate__(self) -> tuple[int, dict[str, Any]]:
        return PICKLE_VERSION, vars(self)

    def __setstate__(self, state: tuple[int, dict[str, Any]]) -> None:
        version, attributes = state
        if version != PICKLE_VERSION:
            raise InputError(f"this policy was pickled in format {version}; upgrade mnl-ref to open it")
        vars(self).update(attributes)


def as_policy(value: Policy, n_products: int) -> Policy:
    """An object with a policy's two methods. A built-in one must have been made for this number of products."""
    expect(
        hasattr(value, "select") and hasattr(value, "observe") and not isinstance(value, type),
        value,
        "the policy must be an object with select() and observe(choice), such as UCB(revenues)",
    )
    if isinstance(value, BasePolicy) and value.n_products != n_products:
        raise InputError(f"the policy was made for {value.n_products} products, but there are {n_products}")
    return value

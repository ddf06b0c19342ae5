"""The feasible families of Section 2: 𝒮 = {S : A x(S) ≤ b}, equation (3).

To be optimised over, a family need only answer one question: which feasible set has the largest
total weight? Ties go to the set with the fewest products, and then to the lowest product numbers.

The methods here are called many times for each epoch, and do not check their arguments.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import TYPE_CHECKING, Any

import numpy as np

from mnl_ref.inputs import Array, Assortment, InputError, Rows, as_rows, as_whole, as_wholes, expect
from mnl_ref.solvers.largest import largest
from mnl_ref.solvers.simplex import LinearProgram


class Constraint(ABC):
    """A family 𝒮 of assortments that the seller may offer, as in equation (3).

    To add a constraint, subclass this and write `allows` and `heaviest`. The other members have defaults, but read
    `closed_under_subsets`. Every function and policy then takes it, and so does `oracle.replay`. The engine runs it
    in the plain loop. Your methods run as you wrote them: what they raise reaches you unchanged.

    >>> class NeverFirst(Constraint):
    ...     def allows(self, assortment):
    ...         return 0 not in assortment
    ...     def heaviest(self, weights):
    ...         return np.flatnonzero(weights[1:] > 0) + 1
    >>> list(NeverFirst().assortments(2))
    [(), (1,)]
    """

    @abstractmethod
    def allows(self, assortment: Collection[int]) -> bool:
        """Whether the products S = `assortment`, which may come in any order, are feasible: S ∈ 𝒮."""

    @abstractmethod
    def heaviest(self, weights: Array) -> Array:
        """The feasible set with the largest total weight, Σ_{i∈S} weights[i].

        Args:
            weights: A number for each product, which may be negative. In exact arithmetic they are Fractions.

        Returns:
            Its products in rising order, as an array of integers. `allows` must accept them.
        """

    def check_products(self, n_products: int) -> None:
        """Raise InputError if this family was not written for N = `n_products`. By default, any N will do."""
        as_whole(n_products, "the number of products", 1)

    @property
    def closed_under_subsets(self) -> bool:
        """Assumption 4.1(2): dropping a product from a feasible assortment leaves it feasible.

        The default is True, and is taken on trust. If your family breaks the assumption, as "at least two products"
        does, return False: the policies then refuse it, and `assortments` and `gap` look at every set.
        """
        return True

    def fitting(self, products: Iterable[int]) -> Iterator[bool]:
        """Fill an offer greedily: for each of the `products` in turn, whether it can join those accepted so far."""
        taken: list[int] = []
        for product in products:
            taken.append(product)  # in place: a copy for each product would take time N²
            fits = self.allows(taken)
            if not fits:
                taken.pop()
            yield fits

    def assortments(self, n_products: int, max_size: float = math.inf) -> Iterator[Assortment]:
        """Every S ∈ 𝒮 of at most `max_size` products, for N = `n_products`. There can be 2ᴺ of them."""
        self.check_products(n_products)
        stack: list[Assortment] = [()]
        while stack:
            assortment = stack.pop()
            feasible = self.allows(assortment)
            if feasible:
                yield assortment
            if len(assortment) < max_size and (feasible or not self.closed_under_subsets):
                first = assortment[-1] + 1 if assortment else 0
                stack.extend((*assortment, product) for product in range(first, n_products))


def as_constraint(value: Constraint | None, n_products: int) -> Constraint:
    """A constraint that suits this number of products. None allows everything."""
    constraint = Unconstrained() if value is None else value
    members = "allows", "heaviest", "check_products", "closed_under_subsets", "fitting"
    complete = isinstance(constraint, Constraint) or all(hasattr(constraint, name) for name in members)
    expect(
        complete and not isinstance(constraint, type),
        value,
        "the constraint must be a Constraint, such as Cardinality(3) or one of your own subclass",
    )
    constraint.check_products(n_products)
    return constraint


@dataclass(frozen=True)
class Unconstrained(Constraint):
    """Every assortment is feasible: equation (3) with no rows.

    >>> list(Unconstrained().assortments(2))
    [(), (1,), (0,), (0, 1)]
    """

    def allows(self, assortment: Collection[int]) -> bool:
        return True

    def heaviest(self, weights: Array) -> Array:
        return largest(weights, len(weights))


@dataclass(frozen=True)
class Cardinality(Constraint):
    """At most K products, |S| ≤ K: equation (3) with one row of ones.

    Args:
        max_size: K. Smaller sets are feasible too.

    Raises:
        InputError: If K is not a whole number ≥ 0.

    >>> Cardinality(2).heaviest(np.array([3.0, -1.0, 0.0])).tolist()
    [0]
    """

    max_size: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "max_size", as_whole(self.max_size, "max_size"))

    def allows(self, assortment: Collection[int]) -> bool:
        return len(assortment) <= self.max_size

    def heaviest(self, weights: Array) -> Array:
        return largest(weights, self.max_size)


@dataclass(frozen=True)
class Partition(Constraint):
    """At most so many products from each group: the partition matroid of Section 2.

    Args:
        groups: The products of each group. A product is in one group at most, and is free if it is in none.
        limits: For each group, the most products that may be offered from it.
        max_size: The most products in all, or None for no such limit.

    Raises:
        InputError: If groups overlap, a limit is negative, or groups and limits differ in number.

    >>> Partition([[0, 1], [2]], [1, 1]).heaviest(np.array([2.0, 3.0, 1.0])).tolist()
    [1, 2]
    """

    groups: Sequence[Sequence[int]]
    limits: Sequence[int]
    max_size: int | None = None

    if TYPE_CHECKING:  # the arguments may be of wider types than the fields that they become

        def __init__(
            self, groups: Rows, limits: Sequence[int] | Array, max_size: int | None = None
        ) -> None: ...

    def __post_init__(self) -> None:
        object.__setattr__(self, "groups", as_rows(self.groups, "groups", 0, of_sets=True))
        object.__setattr__(self, "limits", as_wholes(self.limits, "limits"))
        if len(self.groups) != len(self.limits):
            raise InputError(f"there are {len(self.groups)} groups but {len(self.limits)} limits")
        if len(self._group_of) != sum(map(len, self.groups)):
            raise InputError("the groups overlap: a product may be listed only once")
        if self.max_size is not None:
            object.__setattr__(self, "max_size", as_whole(self.max_size, "max_size"))

    @cached_property
    def _group_of(self) -> dict[int, int]:
        return {product: g for g, group in enumerate(self.groups) for product in group}

    def check_products(self, n_products: int) -> None:
        last = max(self._group_of, default=0)
        if last >= n_products:
            raise InputError(f"a group names product {last}, but the products are 0 to {n_products - 1}")

    def _within_limits(self, products: Iterable[int]) -> Iterator[bool]:
        """`fitting`, by counting, so that each product costs the same however many are taken."""
        used: dict[int | None, int] = {}
        room = math.inf if self.max_size is None else self.max_size
        for group in map(self._group_of.get, products):
            count = used.get(group, 0)
            fits = room > 0 and (group is None or count < self.limits[group])
            if fits:
                used[group] = count + 1
                room -= 1
            yield fits

    def fitting(self, products: Iterable[int]) -> Iterator[bool]:
        has_other_rules = type(self).allows is not Partition.allows  # a subclass may
        return super().fitting(products) if has_other_rules else self._within_limits(products)

    def allows(self, assortment: Collection[int]) -> bool:
        return all(self._within_limits(assortment))

    def heaviest(self, weights: Array) -> Array:
        # On a matroid, the greedy choice is the best.
        positive = np.flatnonzero(weights > 0).tolist()
        heaviest_first = sorted(positive, key=weights.tolist().__getitem__, reverse=True)
        return np.array(sorted(compress(heaviest_first, self._within_limits(heaviest_first))), dtype=int)


@dataclass(frozen=True)
class Linear(Constraint):
    """Equation (3) itself: A x(S) ≤ b, where xᵢ(S) is 1 if product i is offered, and else 0.

    The paper needs A to be totally unimodular, which makes the linear program's optimum a set of whole products.
    That is not tested up front. Where its absence gives a fraction of a product, `heaviest` raises InputError.

    Args:
        matrix: A, in whole numbers, with a row for each limit and a column for each product.
        bounds: b, a whole number for each row.

    Raises:
        InputError: If an entry is not a whole number, or the shapes do not agree.

    >>> Linear([[1, 1, 0], [0, 1, 1]], [1, 1]).heaviest(np.array([2.0, 3.0, 2.0])).tolist()
    [0, 2]
    """

    matrix: Sequence[Sequence[int]]
    bounds: Sequence[int]

    if TYPE_CHECKING:  # the arguments may be of wider types than the fields that they become

        def __init__(self, matrix: Rows, bounds: Sequence[int] | Array) -> None: ...

    def __post_init__(self) -> None:
        object.__setattr__(self, "matrix", as_rows(self.matrix, "matrix", -math.inf))
        object.__setattr__(self, "bounds", as_wholes(self.bounds, "bounds", -math.inf))
        if len(self.matrix) != len(self.bounds):
            raise InputError(
                f"the matrix has {len(self.matrix)} rows but there are {len(self.bounds)} bounds"
            )
        if len(set(map(len, self.matrix))) != 1:
            raise InputError("the matrix needs at least one row, and rows of equal length")

    def check_products(self, n_products: int) -> None:
        if len(self.matrix[0]) != n_products:
            raise InputError(f"the matrix has {len(self.matrix[0])} columns for {n_products} products")

    def allows(self, assortment: Collection[int]) -> bool:
        return all(
            sum(row[i] for i in assortment) <= b for row, b in zip(self.matrix, self.bounds, strict=True)
        )

    def heaviest(self, weights: Array) -> Array:
        return np.array(self._program.heaviest(weights.tolist()), dtype=int)

    @cached_property
    def _program(self) -> LinearProgram:
        return LinearProgram(self.matrix, self.bounds)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_program"}

    @cached_property
    def closed_under_subsets(self) -> bool:
        # Dropping a product can break only a row in which its entry is negative. For each such
        # entry, drop the product from the feasible set that holds it and fills that row most.
        for row in self.matrix:
            for product in (i for i, entry in enumerate(row) if entry < 0):
                weights = np.array(row)
                weights[product] = 1 + np.abs(weights).sum()
                if not self.allows([i for i in self.heaviest(weights) if i != product]):
                    return False
        return self.allows(())


def joint_display(n_products: int, capacities: Sequence[int] | Array) -> Linear:
    """Section 2's joint display and assortment constraint: choose both the products and where each is shown.

    With D display segments, item i·D + d stands for product i in segment d, and has its own attraction and revenue.

    Args:
        n_products: The number of products. Each is shown in one segment at most.
        capacities: For each segment, the most products that it holds.

    Returns:
        The system (3), on `n_products` · D items.

    Raises:
        InputError: If there is no product or no segment, or a capacity is negative.

    >>> shelves = joint_display(2, [1, 1])
    >>> shelves.allows([0, 3]), shelves.allows([0, 1]), shelves.allows([0, 2])
    (True, False, False)
    """
    n_products = as_whole(n_products, "the number of products", 1)
    capacities = as_wholes(capacities, "capacities")
    segments = as_whole(len(capacities), "the number of display segments", 1)

    items = range(n_products * segments)
    once = [[int(item // segments == i) for item in items] for i in range(n_products)]
    room = [[int(item % segments == d) for item in items] for d in range(segments)]
    return Linear(once + room, (1,) * n_products + capacities)

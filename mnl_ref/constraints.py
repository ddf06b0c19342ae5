"""The feasible families of Section 2: 𝒮 = {S : A x(S) ≤ b}, equation (3).

To be optimised over, a family need only answer one question: which feasible set has the largest
total weight? Ties go to the set with the fewest products, and then to the lowest product numbers.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Any, cast

import numpy as np

from mnl_ref.inputs import Array, Assortment, InputError, table, whole, wholes
from mnl_ref.solvers.largest import largest
from mnl_ref.solvers.primal import Program


class Constraint(ABC):
    """A family 𝒮 of assortments that the seller may offer."""

    @abstractmethod
    def allows(self, assortment: Collection[int]) -> bool:
        """Whether S ∈ 𝒮."""

    @abstractmethod
    def heaviest(self, weights: Array) -> Array:
        """The products, in rising order, of the S ∈ 𝒮 with the largest Σ_{i∈S} weights[i]."""

    def check_products(self, n_products: int) -> None:
        """Refuse a number of products that this family was not written for."""
        whole(n_products, "the number of products", 1)

    @property
    def closed_under_subsets(self) -> bool:
        """Assumption 4.1(2): every subset of a feasible assortment is feasible."""
        return True

    def fitting(self, products: Iterable[int]) -> Iterator[bool]:
        """For each product in turn, whether it fits beside those before it that did."""
        taken: list[int] = []
        for product in products:
            taken.append(product)
            if not (fits := self.allows(taken)):
                taken.pop()
            yield fits

    def assortments(self, n_products: int, max_size: float = math.inf) -> Iterator[Assortment]:
        """Every S ∈ 𝒮 of at most `max_size` products, one by one. There can be 2ᴺ of them."""
        self.check_products(n_products)
        stack: list[Assortment] = [()]
        while stack:
            assortment = stack.pop()
            if feasible := self.allows(assortment):
                yield assortment
            if len(assortment) < max_size and (feasible or not self.closed_under_subsets):
                first = assortment[-1] + 1 if assortment else 0
                stack.extend((*assortment, product) for product in range(first, n_products))


def as_constraint(value: object) -> Constraint:
    """The constraint itself; None allows everything."""
    if value is not None and (isinstance(value, type) or not hasattr(value, "heaviest")):
        raise InputError(f"the constraint must be a Constraint, such as Cardinality(3), not {value!r:.80}")
    return Unconstrained() if value is None else cast(Constraint, value)


@dataclass(frozen=True)
class Unconstrained(Constraint):
    """Every assortment is feasible: (3) with no rows.

    >>> list(Unconstrained().assortments(2))
    [(), (1,), (0,), (0, 1)]
    """

    def allows(self, assortment: Collection[int]) -> bool:
        return True

    def heaviest(self, weights: Array) -> Array:
        return largest(weights, len(weights))


@dataclass(frozen=True)
class Cardinality(Constraint):
    """|S| ≤ K, where K is `max_size`: (3) with one row of ones. Smaller sets are feasible.

    >>> Cardinality(2).heaviest(np.array([3.0, -1.0, 0.0])).tolist()
    [0]
    """

    max_size: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "max_size", whole(self.max_size, "max_size"))

    def allows(self, assortment: Collection[int]) -> bool:
        return len(assortment) <= self.max_size

    def heaviest(self, weights: Array) -> Array:
        return largest(weights, self.max_size)


@dataclass(frozen=True)
class Partition(Constraint):
    """The partition matroid of Section 2: |S ∩ groups[g]| ≤ limits[g] for each g.

    A group is a list of products. Products in no group are free. `max_size` also limits |S|.

    >>> Partition([[0, 1], [2]], [1, 1]).heaviest(np.array([2.0, 3.0, 1.0])).tolist()
    [1, 2]
    """

    groups: Sequence[Sequence[int]]
    limits: Sequence[int]
    max_size: int | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "groups", table(self.groups, "groups", 0, of_sets=True))
        object.__setattr__(self, "limits", wholes(self.limits, "limits"))
        if len(self.groups) != len(self.limits):
            raise InputError(f"there are {len(self.groups)} groups but {len(self.limits)} limits")
        if len(self._group_of) != sum(map(len, self.groups)):
            raise InputError("the groups overlap: a product may be listed only once")
        if self.max_size is not None:
            object.__setattr__(self, "max_size", whole(self.max_size, "max_size"))

    @cached_property
    def _group_of(self) -> dict[int, int]:
        return {product: g for g, group in enumerate(self.groups) for product in group}

    def check_products(self, n_products: int) -> None:
        if (last := max(self._group_of, default=0)) >= n_products:
            raise InputError(f"a group names product {last}, but the products are 0 to {n_products - 1}")

    def fitting(self, products: Iterable[int]) -> Iterator[bool]:
        used: dict[int | None, int] = {}
        room = math.inf if self.max_size is None else self.max_size
        for group in map(self._group_of.get, products):
            count = used.get(group, 0)
            if fits := room > 0 and (group is None or count < self.limits[group]):
                used[group], room = count + 1, room - 1
            yield fits

    def allows(self, assortment: Collection[int]) -> bool:
        return all(self.fitting(assortment))

    def heaviest(self, weights: Array) -> Array:
        # On a matroid, the greedy choice is the best.
        order = sorted((weights > 0).nonzero()[0].tolist(), key=weights.tolist().__getitem__, reverse=True)
        return np.array(sorted(compress(order, self.fitting(order))), dtype=int)


@dataclass(frozen=True)
class Linear(Constraint):
    """Equation (3): A x(S) ≤ b, for a totally unimodular `matrix` A and whole `bounds` b.

    Unimodularity is not tested up front. Where its absence gives a fractional answer, that is an error.

    >>> Linear([[1, 1, 0], [0, 1, 1]], [1, 1]).heaviest(np.array([2.0, 3.0, 2.0])).tolist()
    [0, 2]
    """

    matrix: Sequence[Sequence[int]]
    bounds: Sequence[int]

    def __post_init__(self) -> None:
        object.__setattr__(self, "matrix", table(self.matrix, "matrix", -math.inf))
        object.__setattr__(self, "bounds", wholes(self.bounds, "bounds", -math.inf))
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
    def _program(self) -> Program:
        return Program(self.matrix, self.bounds)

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


def joint_display(n_products: int, capacities: Sequence[int]) -> Linear:
    """Section 2's joint display and assortment constraint, as an instance of (3).

    Item i·D + d stands for product i in display segment d, one of D = len(capacities), and has its own
    attraction and revenue. A product takes at most one segment; segment d holds at most capacities[d].

    >>> shelves = joint_display(2, [1, 1])
    >>> shelves.allows([0, 3]), shelves.allows([0, 1]), shelves.allows([0, 2])
    (True, False, False)
    """
    segments = whole(len(capacities), "the number of display segments", 1)
    items = range(n_products * segments)
    once = [[int(item // segments == i) for item in items] for i in range(n_products)]
    room = [[int(item % segments == d) for item in items] for d in range(segments)]
    return Linear(once + room, [1] * n_products + list(capacities))

"""Feasible families, asked about many epochs at once. A row of a mask is one assortment.

This is a deliberate second route to the best assortment, so that the judge does not trust the reference's optimiser.
Only `RowByRowFamily` calls the constraint's own `heaviest`.
"""

from abc import ABC, abstractmethod
from itertools import islice
from typing import Any

import numpy as np

from mnl_ref.constraints import Cardinality, Constraint, Linear, Partition, Unconstrained
from mnl_ref.inputs import Array, Assortment, InputError

MAX_ENUMERATED = 4096
# The built-in constraints, by their names in the line protocol.
KINDS: dict[str, Any] = {
    "none": Unconstrained,
    "cardinality": Cardinality,
    "partition": Partition,
    "linear": Linear,
}


def kind_of(constraint: Constraint) -> str:
    """One of KINDS; or "own" for a user's constraint, and for a subclass with rules of its own."""
    rules = getattr(type(constraint), "allows", None)
    return next((kind for kind, built_in in KINDS.items() if rules is built_in.allows), "own")


def revenue_of(masks: Array, attractions: Array, revenues: Array) -> Array:
    """Equation (2), row by row."""
    weights = masks * attractions
    return np.asarray((weights @ revenues) / (1 + weights.sum(axis=1)))


class Family(ABC):
    """The feasible assortments."""

    @abstractmethod
    def allows(self, masks: Array) -> Array:
        """Whether each row is feasible."""

    @abstractmethod
    def heaviest(self, weights: Array, *, full: bool = False) -> Array:
        """For each row, the heaviest feasible set; if `full`, among the sets with the most products."""

    @abstractmethod
    def weight_touching(self, weights: Array, wanted: Array) -> Array:
        """For each row, the largest weight of a feasible set that holds a wanted product, or −∞."""

    def best(
        self,
        attractions: Array,
        revenues: Array,
        start: Array,
        *,
        full: bool = False,
        enough: Array | None = None,
    ) -> Array:
        """For each row, a set of the highest revenue, or any that earns more than `enough`.

        `start` holds feasible sets to improve on.
        """
        best = start.copy()
        earned = revenue_of(start, attractions, revenues)
        rows = np.arange(len(best))
        while len(rows):
            level = earned[rows] * (1 + 2.0**-48)
            challenger = self.heaviest(attractions[rows] * (revenues - level[:, None]), full=full)
            gained = revenue_of(challenger, attractions[rows], revenues)
            better = gained > level
            rows = rows[better]
            best[rows] = challenger[better]
            earned[rows] = gained[better]
            if enough is not None:
                rows = rows[earned[rows] <= enough[rows]]
        return best


def _top(weights: Array, count: int) -> Array:
    if not count:
        return np.zeros(weights.shape, bool)
    cutoff = np.partition(weights, -count, axis=1)[:, [-count]]
    masks: Array = weights >= cutoff
    tied = (np.count_nonzero(masks, axis=1) > count).nonzero()[0]
    above = weights[tied] > cutoff[tied]
    level = weights[tied] == cutoff[tied]
    masks[tied] = above | (level & (level.cumsum(axis=1) <= count - above.sum(axis=1, keepdims=True)))
    return masks


class MatroidFamily(Family):
    """Limits on groups and on size. These form a matroid, so the greedy choice is the best."""

    def __init__(self, groups: list[tuple[list[int], int]], max_size: int) -> None:
        groups = [(members, limit) for members, limit in groups if len(members) > limit]
        self.max_size = max_size
        # The products of the groups that can overflow, group after group.
        self._members = np.array([product for members, _ in groups for product in members], int)
        sizes = np.array([len(members) for members, _ in groups], int)
        self._limits = np.array([limit for _, limit in groups], int)
        self._starts = sizes.cumsum() - sizes
        self._group = np.repeat(np.arange(len(groups), dtype=np.min_scalar_type(len(groups))), sizes)
        self._surplus = np.arange(sizes.sum()) - self._starts[self._group] >= self._limits[self._group]

    def _used(self, masks: Array) -> Array:
        return np.add.reduceat(masks[:, self._members], self._starts, axis=1, dtype=int)

    def allows(self, masks: Array) -> Array:
        fits: Array = masks.sum(axis=1) <= self.max_size
        if len(self._members):
            fits &= (self._used(masks) <= self._limits).all(axis=1)
        return fits

    def heaviest(self, weights: Array, *, full: bool = False) -> Array:
        if len(self._members):
            rows = np.arange(len(weights))[:, None]
            by_weight = np.argsort(-weights[:, self._members], axis=1)
            by_group = by_weight[rows, np.argsort(self._group[by_weight], axis=1, kind="stable")]
            weights = weights.copy()
            weights[rows, self._members[by_group[:, self._surplus]]] = -np.inf
        chosen: Array = weights > (-np.inf if full else 0)
        if self.max_size < weights.shape[1]:
            crowded = (chosen.sum(axis=1) > self.max_size).nonzero()[0]
            chosen[crowded] = _top(weights[crowded], self.max_size)
        return chosen

    def weight_touching(self, weights: Array, wanted: Array) -> Array:
        # To force a product into the heaviest set, drop the lightest one that stands in its way.
        chosen = self.heaviest(weights)
        held = np.where(chosen, weights, np.inf)
        crowded = chosen.sum(axis=1, keepdims=True) >= self.max_size
        displaced = np.where(crowded, held.min(axis=1, keepdims=True), np.zeros(weights.shape))
        if len(self._members):
            crowded = (self._used(chosen) >= self._limits)[:, self._group]
            lightest = np.minimum.reduceat(held[:, self._members], self._starts, axis=1)[:, self._group]
            displaced[:, self._members] = np.where(crowded, lightest, displaced[:, self._members])
        change = np.where(wanted, np.where(chosen, 0, weights - displaced), -np.inf)
        return np.asarray(np.where(chosen, weights, 0).sum(axis=1) + change.max(axis=1))


class EnumeratedFamily(Family):
    """Any family small enough to list."""

    def __init__(self, assortments: list[Assortment], n_products: int) -> None:
        self.sets = np.array(
            [[product in members for product in range(n_products)] for members in assortments]
        )
        self.sizes = self.sets.sum(axis=1)

    def allows(self, masks: Array) -> Array:
        return np.asarray((masks.astype(float) @ self.sets.T).max(axis=1) == masks.sum(axis=1))

    def heaviest(self, weights: Array, *, full: bool = False) -> Array:
        sets = self.sets[self.sizes == self.sizes.max()] if full else self.sets
        return np.asarray(sets[(weights @ sets.T).argmax(axis=1)])

    def weight_touching(self, weights: Array, wanted: Array) -> Array:
        return np.asarray(np.where(wanted @ self.sets.T, weights @ self.sets.T, -np.inf).max(axis=1))


class RowByRowFamily(Family):
    """Any family too large to list. The constraint itself is asked about each row."""

    def __init__(self, constraint: Constraint) -> None:
        self._constraint = constraint

    def allows(self, masks: Array) -> Array:
        return np.array([self._constraint.allows(np.flatnonzero(mask).tolist()) for mask in masks], bool)

    def heaviest(self, weights: Array, *, full: bool = False) -> Array:
        masks = np.zeros(weights.shape, bool)
        for mask, row in zip(masks, weights, strict=True):
            mask[self._constraint.heaviest(row + 1 + 2 * np.abs(row).sum() if full else row)] = True
        if kind_of(self._constraint) == "own" and not self.allows(masks).all():
            raise InputError("the constraint's `heaviest` gave a set that its `allows` refuses")
        return masks

    def weight_touching(self, weights: Array, wanted: Array) -> Array:
        chosen = self.heaviest(weights)
        touching: Array = np.asarray((chosen & wanted).any(axis=1))
        found = np.where(touching, (chosen * weights).sum(axis=1), -np.inf)
        for row, product in np.argwhere(wanted & ~touching[:, None]):
            forced = weights[row].copy()
            forced[product] = 1 + 2 * np.abs(forced).sum()
            if product in (members := self._constraint.heaviest(forced)):
                found[row] = max(found[row], weights[row, members].sum())
        return found


def family_of(constraint: Any, n_products: int) -> Family:
    """The family that a constraint describes."""
    kind = kind_of(constraint)
    if kind == "none":
        return MatroidFamily([], n_products)
    if kind == "cardinality":
        return MatroidFamily([], constraint.max_size)
    if kind == "partition":
        groups = list(zip(constraint.groups, constraint.limits, strict=True))
        return MatroidFamily(groups, n_products if constraint.max_size is None else constraint.max_size)
    if not constraint.closed_under_subsets:
        raise InputError("Algorithms 1 and 3 need a family that is closed under subsets")
    assortments = list(islice(Constraint.assortments(constraint, n_products), MAX_ENUMERATED + 1))
    if len(assortments) > MAX_ENUMERATED:
        return RowByRowFamily(constraint)
    return EnumeratedFamily(assortments, n_products)

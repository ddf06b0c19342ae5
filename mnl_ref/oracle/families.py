"""Feasible families, asked about many epochs at once. A row of a mask is one assortment.

This shares no code with the reference's optimiser, so each is a check on the other.
"""

from abc import ABC, abstractmethod
from itertools import islice

import numpy as np

from mnl_ref.constraints import Cardinality, Constraint, Partition, Unconstrained
from mnl_ref.inputs import Array, InputError

MAX_LISTED = 4096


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

    def best(self, attractions: Array, revenues: Array, start: Array, *, full: bool = False) -> Array:
        """For each row, a set of the highest revenue. `start` holds feasible sets to improve on."""
        best, earned = start.copy(), revenue_of(start, attractions, revenues)
        rows = np.arange(len(best))
        while len(rows):
            level = earned[rows] * (1 + 2.0**-48)
            challenger = self.heaviest(attractions[rows] * (revenues - level[:, None]), full=full)
            gained = revenue_of(challenger, attractions[rows], revenues)
            better = gained > level
            rows = rows[better]
            best[rows], earned[rows] = challenger[better], gained[better]
        return best


def _top(weights: Array, count: int) -> Array:
    if count >= weights.shape[1]:
        return np.ones(weights.shape, bool)
    masks = np.zeros(weights.shape, bool)
    masks[np.arange(len(masks))[:, None], np.argpartition(-weights, count, axis=1)[:, :count]] = True
    return masks


class Limits(Family):
    """Limits on groups and on size. These form a matroid, so the greedy choice is the best."""

    def __init__(self, groups: list[tuple[list[int], int]], max_size: int) -> None:
        self.groups, self.max_size = groups, max_size

    def allows(self, masks: Array) -> Array:
        fits: Array = masks.sum(axis=1) <= self.max_size
        for members, limit in self.groups:
            fits &= masks[:, members].sum(axis=1) <= limit
        return fits

    def heaviest(self, weights: Array, *, full: bool = False) -> Array:
        weights = weights.copy()
        for members, limit in self.groups:
            weights[:, members] = np.where(_top(weights[:, members], limit), weights[:, members], -np.inf)
        return np.asarray(_top(weights, self.max_size) & (weights > (-np.inf if full else 0)))

    def weight_touching(self, weights: Array, wanted: Array) -> Array:
        # To force a product into the heaviest set, drop the lightest one that stands in its way.
        chosen = self.heaviest(weights)
        held = np.where(chosen, weights, np.inf)
        displaced = np.zeros(weights.shape)
        for members, limit in [(list(range(weights.shape[1])), self.max_size), *self.groups]:
            crowded = chosen[:, members].sum(axis=1, keepdims=True) >= limit
            lightest = held[:, members].min(axis=1, keepdims=True, initial=np.inf)
            displaced[:, members] = np.where(crowded, lightest, displaced[:, members])
        change = np.where(wanted, np.where(chosen, 0, weights - displaced), -np.inf)
        return np.asarray(np.where(chosen, weights, 0).sum(axis=1) + change.max(axis=1))


class Listed(Family):
    """Any family small enough to list."""

    def __init__(self, constraint: Constraint, n_products: int) -> None:
        if not constraint.closed_under_subsets:
            raise InputError("Algorithms 1 and 3 need a family that is closed under subsets")
        family = list(islice(constraint.assortments(n_products), MAX_LISTED + 1))
        if len(family) > MAX_LISTED:
            raise InputError(
                f"the oracle lists a linear constraint's assortments; the limit is {MAX_LISTED:,}"
            )
        self.sets = np.array([[product in members for product in range(n_products)] for members in family])
        self.sizes = self.sets.sum(axis=1)

    def allows(self, masks: Array) -> Array:
        return np.asarray((masks.astype(float) @ self.sets.T).max(axis=1) == masks.sum(axis=1))

    def heaviest(self, weights: Array, *, full: bool = False) -> Array:
        sets = self.sets[self.sizes == self.sizes.max()] if full else self.sets
        return np.asarray(sets[(weights @ sets.T).argmax(axis=1)])

    def weight_touching(self, weights: Array, wanted: Array) -> Array:
        return np.asarray(np.where(wanted @ self.sets.T, weights @ self.sets.T, -np.inf).max(axis=1))


def family_of(constraint: Constraint, n_products: int) -> Family:
    """The family that a constraint describes."""
    constraint.check_products(n_products)
    if isinstance(constraint, Unconstrained):
        return Limits([], n_products)
    if isinstance(constraint, Cardinality):
        return Limits([], constraint.max_size)
    if isinstance(constraint, Partition):
        groups = [
            (list(group), limit) for group, limit in zip(constraint.groups, constraint.limits, strict=True)
        ]
        return Limits(groups, n_products if constraint.max_size is None else constraint.max_size)
    return Listed(constraint, n_products)

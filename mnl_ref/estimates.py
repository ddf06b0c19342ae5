"""What the seller learns from epochs: the counts (7)-(9) and the confidence bounds (10) and (45)."""

import math
from collections.abc import Mapping
from typing import TypeVar

import numpy as np

from mnl_ref.inputs import Array, Assortment, whole

Values = TypeVar("Values", float, Array)


class Estimates:
    """Counts over finished epochs.

    `epochs` is ℓ, `epochs_offered[i]` is Tᵢ(ℓ) of (8), and `purchases[i]` sums the counts v̂ᵢ of (7).

    >>> estimates = Estimates(3)
    >>> estimates.record((0, 1), {0: 3})
    >>> estimates.record((0,), {})
    >>> estimates.epochs_offered.tolist(), estimates.means.tolist()
    ([2, 1, 0], [1.5, 0.0, 0.0])
    """

    def __init__(self, n_products: int) -> None:
        self.epochs = 0
        self.epochs_offered = np.zeros(whole(n_products, "the number of products", 1), dtype=np.int64)
        self.purchases = np.zeros(n_products, dtype=np.int64)

    def record(self, assortment: Assortment, purchases: Mapping[int, int]) -> None:
        """Add a finished epoch, which offered S_ℓ = `assortment` and sold v̂ᵢ = purchases[i]."""
        self.epochs += 1
        self.epochs_offered[list(assortment)] += 1
        for product in purchases.keys() & assortment:
            self.purchases[product] += purchases[product]

    @property
    def means(self) -> Array:
        """Equation (9): v̄ᵢ = Σ v̂ᵢ / Tᵢ(ℓ), and 0 for a product never offered."""
        return self.purchases / np.maximum(self.epochs_offered, 1)


def confidence_scale(n_products: int, epoch: int, constant: float = 48) -> float:
    """48 log(√N ℓ + 1): the numerator in (10) and (45), and the threshold of Algorithm 3.

    >>> round(confidence_scale(4, 1), 3)  # 48 log 3
    52.733
    """
    return constant * math.log(math.sqrt(n_products) * epoch + 1)


def upper_bound(mean: Values, epochs_offered: Values, scale: float) -> Values:
    """Equation (10): v̄ + √(v̄ · scale / Tᵢ) + scale / Tᵢ, with `scale` from `confidence_scale`.

    >>> upper_bound(4.0, 2, 18.0)
    19.0
    """
    width = scale / epochs_offered
    bound: Values = mean + (mean * width) ** 0.5 + width
    return bound


def general_upper_bound(mean: Values, epochs_offered: Values, scale: float) -> Values:
    """Equation (45): v̄ + max(√v̄, v̄) √(scale / Tᵢ) + scale / Tᵢ.

    >>> float(general_upper_bound(4.0, 2, 18.0))
    25.0
    """
    width = scale / epochs_offered
    bound: Values = mean + np.maximum(mean**0.5, mean) * width**0.5 + width
    return bound

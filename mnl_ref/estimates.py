"""What the seller learns from epochs: the counts (7)-(9) and the confidence bounds (10) and (45).

An epoch repeats one offer until a customer buys nothing. On average it sells vᵢ units of each product i on offer,
whatever else is offered (Corollary A.1). So the mean of these counts estimates the attraction vᵢ.
"""

import math
from collections.abc import Iterable, Mapping
from typing import TypeVar

import numpy as np

from mnl_ref.inputs import (
    Array,
    as_amount,
    as_assortment,
    as_bound_terms,
    as_sales,
    as_whole,
    no_overflow,
)
from mnl_ref.summary import summary

Values = TypeVar("Values", float, Array)  # one product's number, or an array of them


class Estimates:
    """The counts of the finished epochs, equations (7) to (9).

    Args:
        n_products: N, the number of products.

    Attributes:
        epochs: The number of finished epochs: ℓ of (8) to (10), and one less than the number of the epoch under way.
        epochs_offered: Tᵢ(ℓ) of (8): for each product, how many of those epochs offered it.
        purchases: For each product, its sales in those epochs, which is the sum of the counts v̂ᵢ of (7).

    Raises:
        InputError: If `n_products` is not a whole number above 0.

    >>> estimates = Estimates(3)
    >>> estimates.record((0, 1), {0: 3})
    >>> estimates.record((0,), {})
    >>> estimates.epochs_offered.tolist(), estimates.means.tolist()
    ([2, 1, 0], [1.5, 0.0, 0.0])
    """

    __repr__ = summary

    def __init__(self, n_products: int) -> None:
        self.epochs = 0
        self.epochs_offered = np.zeros(as_whole(n_products, "the number of products", 1), dtype=np.int64)
        self.purchases = np.zeros_like(self.epochs_offered)

    def record(self, assortment: Iterable[int], purchases: Mapping[int, int]) -> None:
        """Add a finished epoch.

        Args:
            assortment: S_ℓ, the products that it offered.
            purchases: v̂ᵢ of (7), how often each was bought. One that was not bought may be left out.

        Raises:
            InputError: If no epoch could have gone this way. The counts then stay as they were.
        """
        assortment = as_assortment(assortment, len(self.purchases))
        purchases = as_sales(purchases, assortment)

        self.epochs += 1
        self.epochs_offered[list(assortment)] += 1
        for product, count in purchases.items():
            self.purchases[product] += count

    @property
    def means(self) -> Array:
        """Equation (9): v̄ᵢ = Σ v̂ᵢ / Tᵢ(ℓ), each product's sales in an epoch. It is 0 for one never offered."""
        return self.purchases / np.maximum(self.epochs_offered, 1)


def confidence_scale(n_products: float, epoch: float, constant: float = 48) -> float:
    """48 log(√N ℓ + 1): the numerator in the bounds (10) and (45), and the threshold of Algorithm 3.

    Args:
        n_products: N, the number of products.
        epoch: ℓ. The bounds take the number of finished epochs.
        constant: The paper's 48.

    Returns:
        The scale, with the natural logarithm.

    Raises:
        InputError: If N is not above 0, another argument is negative, or the result overflows.

    >>> round(confidence_scale(4, 1), 3)  # 48 log 3
    52.733
    """
    n_products = as_amount(n_products, "the number of products", positive=True)
    epoch = as_amount(epoch, "epoch")
    constant = as_amount(constant, "constant")

    scale = constant * math.log(math.sqrt(n_products) * epoch + 1)
    return no_overflow(scale, "the scale")


def upper_bound(mean: Values, epochs_offered: Values | float, scale: Values | float) -> Values:
    """Algorithm 1's optimistic attraction, equation (10): v̄ᵢ + √(v̄ᵢ · scale / Tᵢ) + scale / Tᵢ.

    Args:
        mean: v̄ᵢ of (9), for one product, or an array with one for each.
        epochs_offered: Tᵢ(ℓ) of (8), which must be above 0.
        scale: 48 log(√N ℓ + 1), from `confidence_scale`.

    Returns:
        vᵢ^UCB, which with high probability is at least the true attraction, if that is at most 1 (Lemma 4.1).

    Raises:
        InputError: If a number is out of range, arrays differ in shape, or the result overflows.

    >>> upper_bound(4.0, 2, 18.0)
    19.0
    """
    mean, epochs_offered, scale = as_bound_terms(mean, epochs_offered, scale)

    with np.errstate(over="ignore", invalid="ignore"):  # refused below
        width = scale / epochs_offered
        bound: Values = mean + (mean * width) ** 0.5 + width
    return no_overflow(bound, "the bound")


def general_upper_bound(mean: Values, epochs_offered: Values | float, scale: Values | float) -> Values:
    """Algorithm 3's optimistic attraction, equation (45): v̄ᵢ + max(√v̄ᵢ, v̄ᵢ) √(scale / Tᵢ) + scale / Tᵢ.

    Args:
        mean: v̄ᵢ of (9), for one product, or an array with one for each.
        epochs_offered: Tᵢ(ℓ) of (8), which must be above 0.
        scale: 48 log(√N ℓ + 1), from `confidence_scale`.

    Returns:
        vᵢ^UCB2. It equals (10) for a mean up to 1, and is larger beyond.

    Raises:
        InputError: If a number is out of range, arrays differ in shape, or the result overflows.

    >>> float(general_upper_bound(4.0, 2, 18.0))
    25.0
    """
    mean, epochs_offered, scale = as_bound_terms(mean, epochs_offered, scale)

    with np.errstate(over="ignore", invalid="ignore"):  # refused below
        width = scale / epochs_offered
        bound: Values = mean + np.maximum(mean**0.5, mean) * width**0.5 + width
    return no_overflow(bound, "the bound")

"""The types that the reference shares, and the checks on what callers pass in."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Number: TypeAlias = float | Fraction
Array: TypeAlias = NDArray[Any]
Numbers: TypeAlias = Sequence[Number] | Array
Assortment: TypeAlias = tuple[int, ...]
Choice: TypeAlias = int | None
Seed: TypeAlias = int | np.random.Generator


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the place."""


def whole(value: object, name: str, least: float = 0) -> int:
    """Return `value` as an int; refuse booleans, floats and anything below `least`."""
    if isinstance(value, bool) or not isinstance(value, int | np.integer):
        raise InputError(f"{name} must be a whole number, not {value!r}")
    if value < least:
        raise InputError(f"{name} must be at least {least}, not {value}")
    return int(value)


def positive(value: Number, name: str) -> None:
    """Refuse a value that is not a finite number above 0."""
    if not isinstance(value, int | float | Fraction | np.number) or not 0 < value < math.inf:
        raise InputError(f"{name} must be a finite number above 0, not {value!r}")


def as_numbers(values: Numbers, name: str) -> Array:
    """One finite number ≥ 0 for each product: Fractions if any is a Fraction, else floats."""
    try:
        array = np.asarray(values)
        if array.dtype == object and any(isinstance(value, Fraction) for value in values):
            array = np.array([Fraction(value) for value in values])
        else:
            array = array.astype(float, copy=False)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be finite numbers: {error}") from None
    if array.ndim != 1 or not array.size:
        raise InputError(f"{name} must be a list with one number for each product, and at least one")
    if not (array.min() >= 0 and array.max() < math.inf):
        product = next(i for i, value in enumerate(array) if not 0 <= value < math.inf)
        raise InputError(f"{name}[{product}] is {array[product]}; it must be finite and at least 0")
    return array


def as_assortment(products: Iterable[int], n_products: int) -> Assortment:
    """The products in rising order; refuse repeats and products that do not exist."""
    if not isinstance(products, Iterable):
        raise InputError(f"an assortment must be a collection of products, not {products!r}")
    assortment = tuple(sorted(whole(product, "a product") for product in products))
    if assortment and assortment[-1] >= n_products:
        raise InputError(f"product {assortment[-1]} does not exist; the products are 0 to {n_products - 1}")
    for product, following in pairwise(assortment):
        if product == following:
            raise InputError(f"product {product} is in the assortment twice")
    return assortment


def as_generator(seed: Seed | None) -> np.random.Generator:
    """The generator itself, or a new one for a seed. There is no unseeded default."""
    if isinstance(seed, np.random.Generator):
        return seed
    return np.random.Generator(np.random.SFC64(whole(seed, "the seed")))

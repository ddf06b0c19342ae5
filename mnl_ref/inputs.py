"""The types that the reference shares, and the conversion of what callers pass in."""

import math
import sys
from collections.abc import Collection, Iterable, Mapping, Sequence
from decimal import Decimal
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
LARGEST = sys.float_info.max


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the place."""


def whole(value: object, name: str, least: float = 0) -> int:
    """Return `value` as an int; refuse booleans, floats and anything below `least`."""
    if isinstance(value, bool | np.timedelta64) or not isinstance(value, int | np.integer):
        raise InputError(f"{name} must be a whole number, not {value!r:.80}")
    if value < least:
        raise InputError(f"{name} must be at least {least}, not {value}")
    return int(value)


def finite(value: object) -> Number | None:
    """A real number that a float can hold, as an int, a float or a Fraction. None for anything else."""
    if isinstance(value, np.generic | np.ndarray) and value.ndim == 0 and value.dtype.kind in "iuf":
        value = float(value) if value.dtype.kind == "f" else int(value)
    if isinstance(value, Decimal) and value.is_finite():
        value = float(value)
    if isinstance(value, int | float | Fraction) and -LARGEST <= value <= LARGEST:
        return value
    return None


def positive(value: object, name: str) -> Number:
    """Return `value` as a plain number; refuse one that is not finite and above 0."""
    if (number := finite(value)) is None or number <= 0:
        raise InputError(f"{name} must be a finite number above 0, not {value!r:.80}")
    return number


def between(value: object, name: str, least: float, most: float) -> float:
    """Return `value` as a float; refuse one outside the range."""
    if (number := finite(value)) is None or not least <= number <= most:
        raise InputError(f"{name} is {value!r:.80}; it must be from {least:g} to {most:g}")
    return float(number)


def one_of(value: object, name: str, choices: Collection[str]) -> str:
    """Refuse anything but one of these words."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"there is no {name} {value!r:.80}; choose from {', '.join(choices)}")
    return value


def words(values: Any, name: str) -> list[str]:
    """One word or several, each once."""
    listed = [values] if isinstance(values, str) else values
    listed = list(listed) if isinstance(listed, Iterable) else [listed]
    if not all(isinstance(word, str) for word in listed):
        raise InputError(f"{name} must be a list of names, not {values!r:.80}")
    return list(dict.fromkeys(map(str, listed)))


def in_order(values: Any, name: str) -> list[Any]:
    """The items by position, also of a pandas Series. A dict or a set has no positions."""
    try:
        if not isinstance(values, Mapping | set | frozenset | str | bytes):
            return list(np.asanyarray(values).tolist() if hasattr(values, "__array__") else values)
    except TypeError:
        pass
    raise InputError(f"{name} must be a list, not {values!r:.80}")


def wholes(values: Any, name: str, least: float = 0) -> tuple[int, ...]:
    """A list of whole numbers, each at least `least`."""
    entries = in_order(values, name)
    if set(map(type, entries)) == {int} and min(entries) >= least:
        return tuple(entries)
    return tuple(whole(entry, f"an entry of {name}", least) for entry in entries)


def table(rows: Any, name: str, least: float, *, of_sets: bool = False) -> tuple[tuple[int, ...], ...]:
    """A list of such lists. With `of_sets`, order within a row means nothing, so a row may be a set."""
    rows = [
        sorted(r, key=str) if of_sets and isinstance(r, set | frozenset) else r for r in in_order(rows, name)
    ]
    if not all(isinstance(row, Iterable) for row in rows):
        raise InputError(f"{name} must be a list of lists of whole numbers")
    return tuple(wholes(row, name, least) for row in rows)


def as_numbers(values: Numbers, name: str) -> Array:
    """One finite number ≥ 0 for each product, by position: Fractions if any is a Fraction, else floats."""
    try:
        array = np.asarray(values)
        if array.dtype.kind in "cmMV" or np.ma.is_masked(values):
            raise TypeError("some are missing, or not real numbers")
        if array.dtype == object and array.ndim == 1 and any(isinstance(x, Fraction) for x in array):
            array = np.array([Fraction(x.item() if isinstance(x, np.generic) else x) for x in array])
        elif array.ndim == 1:
            array = array.astype(float, copy=False)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be finite numbers: {error}") from None
    if array.ndim != 1 or not array.size:
        raise InputError(f"{name} must be a list with one number for each product, and at least one")
    if not (array.min() >= 0 and array.max() < math.inf):
        product = next(i for i, value in enumerate(array) if not 0 <= value < math.inf)
        raise InputError(f"{name}[{product}] is {array[product]}; it must be finite and at least 0")
    return array


def check_paired(attractions: Any, revenues: Any) -> None:
    """Refuse two lists of unequal length, and two pandas Series that hold the same labels in other orders."""
    if len(attractions) != len(revenues):
        raise InputError(f"there are {len(attractions)} attractions but {len(revenues)} revenues")
    if hasattr(attractions, "iloc") and hasattr(revenues, "iloc"):
        first, second = list(attractions.index), list(revenues.index)
        if first != second and set(first) == set(second):
            raise InputError("the attractions and revenues have their labels in different orders; align them")


def as_assortment(products: Iterable[int], n_products: int) -> Assortment:
    """The products in rising order; refuse repeats and products that do not exist."""
    if not isinstance(products, Iterable) or getattr(products, "ndim", 1) != 1:
        raise InputError(f"an assortment must be a collection of products, not {products!r:.80}")
    members = list(products)
    if set(map(type, members)) != {int} or min(members) < 0:
        members = [whole(product, "a product") for product in members]
    members.sort()
    if members and members[-1] >= n_products:
        raise InputError(f"product {members[-1]} does not exist; the products are 0 to {n_products - 1}")
    if len(set(members)) < len(members):
        twice = next(product for product, following in pairwise(members) if product == following)
        raise InputError(f"product {twice} is in the assortment twice")
    return tuple(members)


def as_generator(seed: Seed | None) -> np.random.Generator:
    """The generator itself, or a new one for a seed. There is no unseeded default."""
    if isinstance(seed, np.random.Generator):
        return seed
    return np.random.Generator(np.random.SFC64(whole(seed, "the seed")))

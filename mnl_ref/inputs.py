"""The types that the reference shares, and the one layer that checks arguments.

A public function calls these in its first lines. Each takes a value and, for the message, its name. It returns the
value in the form that the formulas expect, or raises InputError. Nothing here is part of the paper.
"""

import math
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import Any, Protocol, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Number: TypeAlias = float | Fraction
Array: TypeAlias = NDArray[Any]
Assortment: TypeAlias = tuple[int, ...]  # products, in rising order
Choice: TypeAlias = int | None  # a product, or None for no purchase
Seed: TypeAlias = int | np.random.Generator
Kind = TypeVar("Kind")

LARGEST_FLOAT = sys.float_info.max
# The symbols and intervals of these libraries pass through the formulas.
ALGEBRA = ("sympy", "flint", "mpmath")


class ArrayLike(Protocol):
    """What NumPy can turn into an array: an array itself, or a pandas Series or DataFrame."""

    def __array__(self) -> Array: ...


Numbers: TypeAlias = Sequence[Number] | ArrayLike
Rows: TypeAlias = Iterable[Iterable[int]] | ArrayLike


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the place."""


# One value


def as_whole(value: object, name: str, least: float = 0) -> int:
    """A whole number that is at least `least`. Booleans and floats are refused."""
    if isinstance(value, (bool, np.timedelta64)) or not isinstance(value, (int, np.integer)):
        raise InputError(f"{name} must be a whole number, not {value!r:.80}")
    if value < least:
        raise InputError(f"{name} must be at least {least}, not {value}")
    return int(value)


def finite(value: object) -> Number | None:
    """A real number that a float can hold, as an int, a float or a Fraction. None for anything else."""
    if isinstance(value, (np.generic, np.ndarray)) and value.ndim == 0 and value.dtype.kind in "iuf":
        value = float(value) if value.dtype.kind == "f" else int(value)
    if isinstance(value, Decimal) and value.is_finite():
        value = float(value)
    if isinstance(value, (int, float, Fraction)) and -LARGEST_FLOAT <= value <= LARGEST_FLOAT:
        return value
    return None


def as_positive(value: object, name: str) -> Number:
    """A finite number above 0."""
    number = finite(value)
    if number is None or number <= 0:
        raise InputError(f"{name} must be a finite number above 0, not {value!r:.80}")
    return number


def _is_symbolic(kind: type) -> bool:
    return kind.__module__.partition(".")[0] in ALGEBRA


def as_amount(value: Kind, name: str, *, positive: bool = False) -> Kind:
    """A finite number that is at least 0, or above 0 if `positive`. A symbol passes as it is."""
    number: Any = value
    if not ((type(value) in (float, int) and 0 < number <= LARGEST_FLOAT) or _is_symbolic(type(value))):
        number = as_positive(value, name) if positive else finite(value)
        if number is None or number < 0:
            raise InputError(f"{name} must be a finite number that is at least 0, not {value!r:.80}")
    return cast(Kind, number)


def as_switch(value: object, name: str) -> bool:
    """True or False. A word is refused, because Python would take "false" for True."""
    expect(
        isinstance(value, np.bool_ | None) or finite(value) in (0, 1), value, f"{name} must be True or False"
    )
    return bool(value)


def as_generator(seed: Seed | None) -> np.random.Generator:
    """The generator itself, or a new one for a seed. There is no unseeded default."""
    if isinstance(seed, np.random.Generator):
        return seed
    return np.random.Generator(np.random.SFC64(as_whole(seed, "the seed")))


def expect(condition: object, value: object, expected: str) -> None:
    """Refuse a value unless the condition holds. `expected` says what it must be."""
    if not condition:
        raise InputError(f"{expected}, not {value!r:.80}")


# Lists


def as_list(values: Any, name: str) -> list[Any]:
    """The items by position, also of a pandas Series. A dict or a set has no positions, and is refused."""
    if hasattr(values, "__array__"):
        values = np.asanyarray(values).tolist()
    unordered = isinstance(values, (Mapping, set, frozenset, str, bytes))
    expect(isinstance(values, Iterable) and not unordered, values, f"{name} must be a list")
    return list(values)


def as_wholes(values: Any, name: str, least: float = 0) -> tuple[int, ...]:
    """A list of whole numbers, each at least `least`."""
    entries = as_list(values, name)
    if set(map(type, entries)) == {int} and min(entries) >= least:
        return tuple(entries)
    return tuple(as_whole(entry, f"an entry of {name}", least) for entry in entries)


def as_rows(rows: Any, name: str, least: float, *, of_sets: bool = False) -> tuple[tuple[int, ...], ...]:
    """A list of such lists. With `of_sets`, order within a row means nothing, so a row may be a set."""
    checked = []
    for row in as_list(rows, name):
        expect(isinstance(row, Iterable), rows, f"{name} must be a list of lists of whole numbers")
        entries = sorted(row, key=str) if of_sets and isinstance(row, (set, frozenset)) else row
        checked.append(as_wholes(entries, name, least))
    return tuple(checked)


def as_checkpoints(values: Any, horizon: int) -> set[int]:
    """Numbers of customers, from 1 to the horizon."""
    expect(_is_flat(values), values, "checkpoints must be a list of whole numbers")
    checkpoints = {as_whole(value, "a checkpoint", 1) for value in values}
    if max(checkpoints, default=0) > horizon:
        raise InputError(f"checkpoint {max(checkpoints)} is past the horizon {horizon}")
    return checkpoints


def _is_flat(values: object) -> bool:
    return isinstance(values, Iterable) and getattr(values, "ndim", 1) == 1


# A number for each product


def _needs_fractions(array: Array) -> bool:
    """Whether one of the numbers is a Fraction, or a whole number that a float would round."""
    if array.dtype != object and (array.dtype.kind not in "iu" or array.item(array.argmax()) <= 2**53):
        return False
    return any(isinstance(x, Fraction) or (isinstance(x, int) and float(x) != x) for x in array.tolist())


def as_numbers(values: Any, name: str) -> Array:
    """A finite number ≥ 0 for each product, by position: floats, or all Fractions if one of them needs that."""
    try:
        array = np.asarray(values)
        is_list = array.ndim == 1 and array.size > 0
        if array.dtype.kind in "cmMV" or np.ma.is_masked(values):
            raise TypeError("some are missing, or not real numbers")
        if is_list and _needs_fractions(array):
            array = np.array([Fraction(x.item() if isinstance(x, np.generic) else x) for x in array])
        elif is_list:
            array = array.astype(float, copy=False)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be finite numbers: {error}") from None
    if not is_list:
        raise InputError(f"{name} must be a list with one number for each product, and at least one")
    for product in (array.argmin(), array.argmax()):  # either finds a NaN
        if not 0 <= array.item(product) < math.inf:
            raise InputError(f"{name}[{product}] is {array[product]}; it must be finite and at least 0")
    return array


class Terms(tuple[Number, ...]):
    """A tuple that `as_terms` has checked. An instance holds these, so that each customer costs no new check."""


def as_terms(values: Any, name: str) -> Terms:
    """`as_numbers` for the model's formulas, which also take symbols, and a dict with the keys 0 … N−1."""
    if isinstance(values, Terms):
        return values
    if isinstance(values, Mapping) and set(values) == set(range(len(values))):
        values = [values[product] for product in range(len(values))]
    is_plain = isinstance(values, (list, tuple, np.ndarray)) and _is_flat(values)
    kinds = set(map(type, values)) if is_plain else set()
    if (kinds == {Fraction} or (kinds == {float} and sum(values) < math.inf)) and min(values) >= 0:
        return Terms(values)  # the usual cases, which need no array
    if any(map(_is_symbolic, kinds)):
        return Terms(as_amount(value, f"{name}[{product}]") for product, value in enumerate(values))
    return Terms(as_numbers(values, name).tolist())


def _as_amounts(value: Any, name: str, *, positive: bool = False) -> Any:
    """`as_amount` for one number, or for an array of any shape."""
    if not (isinstance(value, (list, tuple)) or getattr(value, "ndim", 0) > 0):
        return as_amount(value, name, positive=positive)
    try:
        array = np.asanyarray(value)
    except ValueError:
        raise InputError(f"{name} must be a number, or an array of numbers") from None
    if array.size:
        array = as_numbers(array.ravel(), name).astype(float, copy=False).reshape(array.shape)
    if positive and np.count_nonzero(array) < array.size:
        raise InputError(f"{name} must be above 0")
    return array


def as_bound_terms(mean: Any, epochs_offered: Any, scale: Any) -> tuple[Any, Any, Any]:
    """The arguments of a confidence bound: numbers, or arrays of shapes that go together."""
    terms = (
        _as_amounts(mean, "mean"),
        _as_amounts(epochs_offered, "epochs_offered", positive=True),
        _as_amounts(scale, "scale"),
    )
    try:
        np.broadcast(*terms)
    except ValueError:
        raise InputError("mean, epochs_offered and scale are arrays of different shapes") from None
    return terms


def check_paired(attractions: Any, revenues: Any) -> None:
    """Refuse two lists of unequal length, and two pandas Series that hold the same labels in other orders."""
    if len(attractions) != len(revenues):
        raise InputError(f"there are {len(attractions)} attractions but {len(revenues)} revenues")
    labelled = hasattr(attractions, "iloc") and hasattr(revenues, "iloc")
    if (
        labelled
        and set(attractions.index) == set(revenues.index)
        and not attractions.index.equals(revenues.index)
    ):
        raise InputError("the attractions and revenues have their labels in different orders; align them")


# Offers and choices


def as_assortment(products: Iterable[int], n_products: int) -> Assortment:
    """The products in rising order. Repeats, and products that do not exist, are refused."""
    expect(_is_flat(products), products, "an assortment must be a collection of products")
    members = list(products)
    if set(map(type, members)) != {int} or min(members) < 0:
        members = [as_whole(product, "a product") for product in members]
    members.sort()
    if members and members[-1] >= n_products:
        raise InputError(f"product {members[-1]} does not exist; the products are 0 to {n_products - 1}")
    if len(set(members)) < len(members):
        twice = next(product for product, following in pairwise(members) if product == following)
        raise InputError(f"product {twice} is in the assortment twice")
    return tuple(members)


def as_choice(choice: object, offer: Assortment) -> Choice:
    """A product of the offer, or None."""
    if choice is None:
        return None
    product = as_whole(choice, "a choice other than None")
    if product not in offer:
        raise InputError(f"product {product} was not on offer; the offer is {list(offer)}")
    return product


def as_sales(purchases: Any, offer: Assortment) -> dict[int, int]:
    """How often each product of the offer was bought. A product that was not bought may be left out."""
    expect(hasattr(purchases, "items"), purchases, "purchases must map products to counts")
    sales = {product: count for product, count in purchases.items() if finite(count) != 0}
    for product, count in sales.items():
        if product not in offer:
            raise InputError(f"product {product!r} was bought but not offered; the offer is {list(offer)}")
        expect(
            0 < (finite(count) or 0) < 2**53 and count % 1 == 0,
            count,
            "a number of purchases must be a count",
        )
    return sales


def as_history(customers: Any, n_products: int) -> Iterator[tuple[Assortment, Choice]]:
    """Pairs (offered, chosen), each possible. They are checked one by one, as they are asked for."""
    expect(isinstance(customers, Iterable), customers, "the customers must be pairs (offered, chosen)")
    offer: Assortment = ()
    for number, customer in enumerate(customers, start=1):
        try:
            offered, chosen = customer
            if not isinstance(offered, tuple) or offered != offer:
                offer = as_assortment(offered, n_products)
            if chosen is not None and (chosen := as_whole(chosen, "a choice other than None")) not in offer:
                raise InputError(f"product {chosen} was chosen but not offered")
        except (TypeError, ValueError) as error:
            raise InputError(f"customer {number}: {error}") from None
        yield offer, chosen


# Results


def exact_like(number: Number, other: Number) -> Number:
    """The number as a Fraction if the other is one. Left to itself, Python would round both to floats."""
    return Fraction(number) if type(other) is Fraction and isinstance(number, (int, float)) else number


def no_overflow(result: Kind, name: str) -> Kind:
    """A number or an array that a formula gave. It is refused if the floats have overflowed on the way."""
    largest = result.item(result.argmax()) if isinstance(result, np.ndarray) and result.size else result
    if isinstance(largest, float) and not math.isfinite(largest):
        raise InputError(f"{name} is too large for a float")
    return result

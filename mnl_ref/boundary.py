"""Where callers' arguments are converted and checked, once, so that the reference's functions need not.

`mnl_ref` exports each function as `checked(function)`. An argument's name says which rule it follows.
"""

import inspect
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from functools import partial, wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np

from mnl_ref.constraints import as_constraint
from mnl_ref.inputs import (
    Choice,
    InputError,
    as_assortment,
    as_numbers,
    check_paired,
    finite,
    positive,
    whole,
    wholes,
)
from mnl_ref.model import Instance
from mnl_ref.simulation import Step

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
Rule = Callable[[Any, str], Any]  # takes a value and its name, and returns the value to use
ALGEBRA = ("sympy", "flint", "mpmath")  # their symbols and intervals go through the formulas as they are


def _symbolic(value: object) -> bool:
    return type(value).__module__.partition(".")[0] in ALGEBRA


def terms(values: Any, name: str) -> Any:
    """A number for each product. Whole numbers, Fractions and symbols keep their type, and so stay exact."""
    if isinstance(values, Mapping) and set(values) == set(range(len(values))):
        values = [values[product] for product in range(len(values))]
    kinds = set(map(type, values)) if isinstance(values, list | tuple) else set()
    if kinds == {float} and min(values) >= 0 and sum(values) < math.inf:
        return values
    if kinds and kinds <= {int, Fraction} and min(values) >= 0:
        return values
    if (
        isinstance(values, list | tuple | np.ndarray)
        and getattr(values, "ndim", 1) == 1
        and any(map(_symbolic, values))
    ):
        return [x if _symbolic(x) else amount(x, f"{name}[{i}]") for i, x in enumerate(values)]
    numbers = as_numbers(values, name).tolist()
    if sum(numbers) == math.inf:
        raise InputError(f"the {name} are too large to add up as floats")
    return numbers


def amount(value: Any, name: str) -> Any:
    """A finite number that is at least 0, or a symbol."""
    if _symbolic(value):
        return value
    if (number := finite(value)) is None or number < 0:
        raise InputError(f"{name} must be a finite number that is at least 0, not {value!r:.80}")
    return number


def amounts(value: Any, name: str) -> Any:
    """One amount, or an array of them of any shape."""
    if not (isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0):
        return amount(value, name)
    try:
        array = np.asanyarray(value)
    except ValueError:
        raise InputError(f"{name} must be a number, or an array of numbers") from None
    return as_numbers(array.ravel(), name).astype(float).reshape(array.shape) if array.size else array


def counts(value: Any, name: str) -> Any:
    """Amounts that can be divided by."""
    value = amounts(value, name)
    if not _symbolic(value) and not np.all(value):
        raise InputError(f"{name} must be above 0")
    return value


def weight(value: Any, name: str) -> Any:
    """A finite number above 0, or a symbol."""
    return value if _symbolic(value) else positive(value, name)


def _such_that(test: Callable[[Any], bool], what: str) -> Rule:
    def rule(value: Any, name: str) -> Any:
        if not test(value):
            raise InputError(f"{name} must be {what}, not {value!r:.80}")
        return value

    return rule


def _is_policy(value: Any) -> bool:
    return not isinstance(value, type) and all(hasattr(value, method) for method in ("select", "observe"))


def as_checkpoints(values: Any, name: str = "checkpoints") -> list[int]:
    """Numbers of customers, in any order."""
    if not isinstance(values, Iterable) or getattr(values, "ndim", 1) != 1:
        raise InputError(f"{name} must be a list of whole numbers, not {values!r:.80}")
    return [whole(value, "a checkpoint", 1) for value in values]


def checked_steps(customers: Iterable[tuple[Iterable[int], Choice]], n_products: int) -> Iterator[Step]:
    """Pairs (offered, chosen), each possible."""
    if not isinstance(customers, Iterable):
        raise InputError(f"the customers must be pairs (offered, chosen), not {customers!r}")
    given: tuple[int, ...] = ()
    offer = given
    for number, customer in enumerate(customers, start=1):
        try:
            offered, chosen = customer
            if not isinstance(offered, tuple) or offered != given:
                offer = as_assortment(offered, n_products)
                given = offered if isinstance(offered, tuple) else offer
            if chosen is not None and (chosen := whole(chosen, "a choice other than None")) not in offer:
                raise InputError(f"product {chosen} was chosen but not offered")
        except (TypeError, ValueError) as error:
            raise InputError(f"customer {number}: {error}") from None
        yield Step(offer, chosen)


as_instance = _such_that(lambda value: isinstance(value, Instance), "an Instance")
as_policy = _such_that(_is_policy, "an object with select() and observe(choice), such as UCB(revenues)")
_flag = _such_that(
    lambda value: finite(value) in (0, 1) or isinstance(value, np.bool_),
    "True or False",
)

# An argument's name: its rule, and what a message calls it.
RULES: dict[str, tuple[Rule, str]] = {
    "attractions": (terms, "attractions"),
    "revenues": (terms, "revenues"),
    "means": (as_numbers, "means"),
    "no_purchase": (weight, "the no-purchase weight"),
    "constraint": (lambda value, name: as_constraint(value), "the constraint"),
    "instance": (as_instance, "the instance"),
    "policy": (as_policy, "the policy"),
    "rng": (_such_that(lambda value: hasattr(value, "random"), "a numpy.random.Generator"), "rng"),
    "horizon": (whole, "the horizon"),
    "checkpoints": (as_checkpoints, "checkpoints"),
    "n_products": (partial(whole, least=1), "the number of products"),
    "n_arms": (partial(whole, least=2), "the number of arms"),
    "max_size": (partial(whole, least=1), "max_size"),
    "capacities": (wholes, "capacities"),
    "best_arm": (whole, "best_arm"),
    "alpha": (positive, "alpha"),
    "epsilon": (positive, "epsilon"),
    "biased": (lambda value, name: bool(_flag(value, name)), "biased"),
    "epochs_offered": (counts, "epochs_offered"),
    **{name: (amount, name) for name in ("mean", "attraction", "level", "epoch", "constant")},
    "scale": (amounts, "scale"),
}


def checked(function: Callable[Arguments, Result], **special: Rule) -> Callable[Arguments, Result]:
    """The function behind its arguments' rules. `special` gives other rules for some of them."""
    parameters = inspect.signature(function).parameters
    rules = {
        name: (special.get(name, rule), label) for name, (rule, label) in RULES.items() if name in parameters
    }
    optional = {name for name in rules if parameters[name].default is None}

    def convert(name: str, value: Any) -> Any:
        if name not in rules or (value is None and name in optional):
            return value
        rule, label = rules[name]
        return rule(value, label)

    @wraps(function)
    def public(*given: Any, **named: Any) -> Result:
        original = dict(zip(parameters, given, strict=False)) | named
        values = [*map(convert, parameters, given), *given[len(parameters) :]]
        named = {name: convert(name, value) for name, value in named.items()}
        if "attractions" in original and "revenues" in original:
            check_paired(original["attractions"], original["revenues"])
            if original.get("constraint") is not None:
                original["constraint"].check_products(len(original["revenues"]))
        if "policy" in parameters:  # what the caller's own code raises is not ours to reword
            return function(*values, **named)
        try:
            with np.errstate(over="raise", invalid="raise", divide="raise"):
                return function(*values, **named)
        except InputError:
            raise
        except (ArithmeticError, ValueError) as error:
            raise InputError(f"{function.__name__} cannot be computed for these values: {error}") from error

    public.__module__ = "mnl_ref"  # so that it can be pickled
    return public

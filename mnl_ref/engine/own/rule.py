"""Algorithm 1's epochs, with a user's rule in place of the bounds. This is its plain form, which needs no numba."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from mnl_ref.constraints import Constraint
from mnl_ref.engine.own.epochs import EpochPolicy
from mnl_ref.inputs import (
    Array,
    Assortment,
    InputError,
    Numbers,
    Seed,
    as_generator,
    as_numbers,
    as_whole,
    expect,
)
from mnl_ref.optimize import best_assortment

LARGEST_VALUE = 1e100


class Seen(NamedTuple):
    """What a rule of `with_rule` is given before each epoch. Only what it writes into `memory` is kept.

    Attributes:
        means: v̄ᵢ of (9), each product's mean sales in an epoch. It is 0 for one never offered.
        offered: Tᵢ of (8), the finished epochs that offered each product, as floats.
        epochs: The number of finished epochs, which is 0 at first.
        horizon: T, the number of customers.
        max_size: K, the most products that one offer can hold.
        revenues: r, what the seller earns from one sale of each product.
        rng: The policy's own NumPy generator. Take all randomness from it.
        memory: A row of floats for each product, at first 0, for the rule to use as it likes.
    """

    means: Array
    offered: Array
    epochs: int
    horizon: int
    max_size: int
    revenues: Array
    rng: np.random.Generator
    memory: Array


Rule: TypeAlias = Callable[[Seen], Numbers]
# It has the types of every other, and stands in where a compiled loop has no rule.
UNSEEN = Seen(np.zeros(0), np.zeros(0), 0, 0, 0, np.zeros(0), as_generator(0), np.zeros((0, 0)))


def rounded(value: Any) -> Any:
    """A float or an array, to 40 binary digits, by Veltkamp's splitting. The compiled loop uses this too.

    Values that are equal on paper often differ in their last digit. Without this, the rounding inside each optimiser
    would choose between them, and the two loops would part.
    """
    spread = value * (2.0**13 + 1)
    return spread - (spread - value)


def check_function(function: Any, name: str, arguments: str) -> None:
    """Refuse what cannot be called with these arguments, which are listed with commas. It is not called."""
    expect(callable(function) and not isinstance(function, type), function, f"{name} must be a function")
    try:
        with suppress(ValueError, NameError):  # it shows no signature, or an annotation cannot be evaluated
            inspect.signature(function, follow_wrapped=False).bind(*arguments.split(","))
    except TypeError as error:
        raise InputError(f"{name} must take the arguments ({arguments}): {error}") from None


class OwnRule(EpochPolicy):
    """The policy that `with_rule` makes."""

    _asked_at = -1  # the epoch for which the rule was last asked

    def __init__(
        self,
        revenues: Numbers,
        constraint: Constraint | None = None,
        horizon: int | None = None,
        seed: Seed | None = None,
        *,
        rule: Rule,
        memory: int = 0,
    ) -> None:
        super().__init__(revenues, constraint, horizon, seed)
        self.rule = rule
        self.memory = np.zeros((self.n_products, memory))

    @cached_property
    def max_size(self) -> int:
        """The most products that one offer can hold."""
        return len(self.constraint.heaviest(np.ones(self.n_products)))

    def seen(self) -> Seen:
        """What the rule is given now. A policy that was made without a seed gives it no generator."""
        counts = self.estimates
        rng: Any = None if self._seed is None else self.rng
        known: Any = self.horizon, self.max_size, self.revenues.copy(), rng, self.memory
        return Seen(counts.means, counts.epochs_offered.astype(float), counts.epochs, *known)

    @property
    def bounds(self) -> Array:
        """What takes the place of the attractions in this epoch. The rule is asked only once for each."""
        if self._asked_at != self.estimates.epochs:
            place = f"after {self.estimates.epochs:,} epochs"
            try:
                values = self.rule(self.seen())
            except (Exception, SystemExit) as error:
                raise InputError(f"the rule raised {type(error).__name__} ({error}) {place}") from error
            values = as_numbers(values, f"{place}, the rule's values").astype(float)
            fits = len(values) == self.n_products and values.max() <= LARGEST_VALUE
            expect(fits, values, f"{place}, the rule must give {self.n_products:,} numbers up to 1e100")
            self._values: Array = rounded(values)
            self._asked_at = self.estimates.epochs
        return self._values

    def choose(self) -> Assortment:
        return best_assortment(self.bounds, self.revenues, self.constraint).assortment


def with_rule(rule: Rule, memory: int = 0) -> Callable[..., EpochPolicy]:
    """Algorithm 1's epochs, with your rule in place of all the bounds. It may be random, and may remember.

    Before each epoch, the first included, the rule is called once. The epoch offers the set that would be best if
    its values were the attractions, so a product with the value 0 is left out. The values are rounded to about 12
    digits, so that those which are equal on paper nearly always tie. `run_many` and `compare` compile the rule where
    numba can.

    Args:
        rule: A function of one `Seen`, which gives a finite number ≥ 0 for each product. Give any further argument a
            default, or set it by name with `functools.partial`.
        memory: How many floats the rule may keep for each product, in `Seen.memory`.

    Returns:
        A `Factory`. Its policies have `estimates`, and `bounds`, which are the rule's present values.

    Raises:
        InputError: If the rule is no function of one argument, or `memory` is no whole number ≥ 0. The policy raises
            it if the rule fails or gives no such numbers, and names the epoch.

    >>> def take_turns(seen):
    ...     return 1.0 * (seen.offered == seen.offered.min())
    >>> from mnl_ref import Cardinality
    >>> policy = with_rule(take_turns)([1.0, 0.6], Cardinality(1))
    >>> policy.observe(None)
    >>> policy.select()
    (1,)
    """
    check_function(rule, "the rule", "seen")

    return partial(OwnRule, rule=rule, memory=as_whole(memory, "memory"))

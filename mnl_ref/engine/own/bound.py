"""Algorithm 1 with a user's function in place of the bound (10): the rule that calls it for each product."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from mnl_ref.engine.own.epochs import EpochPolicy
from mnl_ref.engine.own.rule import LARGEST_VALUE, UNSEEN, OwnRule, Rule, Seen, check_function, rounded
from mnl_ref.inputs import Array, InputError, finite

Bound: TypeAlias = Callable[[float, float, float, float], float]
# To notice a bound that is random, it is asked twice in each of the first epochs, and then in one of every so many.
ASKED_TWICE = 11


def rule_of(bound: Bound) -> Rule:
    """The rule that asks the bound about each product that has been offered. Both loops use it."""

    def rule(seen: Seen) -> Array:
        values = seen.means  # each mean makes way for its bound, so that compiled code allocates nothing
        n = len(values)
        for i in range(n):
            offered = float(seen.offered[i])
            values[i] = bound(float(values[i]), offered, float(seen.epochs), float(n)) if offered else 1.0
        return values

    return rule


def checked_value(bound: Bound, *point: float) -> float:
    """The bound at one point (mean, Tᵢ, ℓ, N), rounded as the policy holds it. InputError names a point that fails."""
    point = tuple(map(float, point))
    epochs = point[2]
    try:
        value = bound(*point)
        again = bound(*point) if epochs < ASKED_TWICE or epochs % ASKED_TWICE == 0 else value
    except (Exception, SystemExit) as error:
        raise InputError(f"the bound raised {type(error).__name__} ({error}) {_at(point)}") from error
    number = finite(value)
    if number is None or not 0 <= number <= LARGEST_VALUE:
        raise InputError(f"the bound gave {value!r:.80} {_at(point)}; it must be a number from 0 to 1e100")
    if again != value:
        raise InputError(f"the bound gave two values {_at(point)}; for a random rule, use with_rule")
    return float(rounded(float(number)))


def _at(point: tuple[float, ...]) -> str:
    return "for the mean {:g}, Tᵢ = {:,.0f}, ℓ = {:,.0f} and N = {:,.0f}".format(*point)


class OwnBound(OwnRule):
    """The policy that `with_bound` makes. Stored pickles name this class, and hold `bound` but no rule."""

    max_size = 0  # a bound is told neither this nor the memory
    memory = UNSEEN.memory

    def __init__(self, *known: Any, bound: Bound, **named: Any) -> None:
        EpochPolicy.__init__(self, *known, **named)
        self.bound = bound

    @property
    def rule(self) -> Rule:  # type: ignore[override]
        """The bound as a rule, with no check of its values."""
        return rule_of(self.bound)

    @property
    def bounds(self) -> Array:
        """Each product's optimistic attraction, after the finished epochs. It is 1 for one never offered."""
        return np.asarray(rule_of(partial(checked_value, self.bound))(self.seen()))


def with_bound(bound: Bound) -> Callable[..., EpochPolicy]:
    """Algorithm 1, with your function in place of the bound (10).

    After each epoch, the function is called for every product that has been offered. Any other keeps the bound 1.
    Nothing is assumed of its shape, but it must depend on its arguments alone. Its values are rounded to about 12
    digits, so that those which are equal on paper nearly always tie. `run_many` and `compare` compile it where numba
    can. `proofs_checks.check_bound` says whether it keeps the paper's guarantee, which the example below does not.

    Args:
        bound: A function of four floats, which gives a finite number ≥ 0. They are the product's mean sales in an
            epoch, v̄ᵢ; the finished epochs that offered it, Tᵢ ≥ 1; all finished epochs, ℓ; and the number of
            products, N. Give any further argument a default, or set it by name with `functools.partial`.

    Returns:
        A `Factory`. Its policies have `estimates` and `bounds`, as `UCB` does.

    Raises:
        InputError: If the argument is no function of four numbers. The policy raises it if the function fails or
            gives no such number, and names the four arguments.

    >>> policy = with_bound(lambda mean, offered, epochs, n: mean + 2 / offered)([1.0, 0.6])
    >>> for choice in (0, None, None):
    ...     policy.observe(choice)
    >>> policy.bounds.tolist()
    [1.5, 2.0]
    """
    check_function(bound, "the bound", "mean, offered, epochs, n_products")
    if getattr(bound, "func", None) is OwnBound:
        raise InputError("the bound must be your function itself, and not what with_bound made of it")

    return partial(OwnBound, bound=bound)

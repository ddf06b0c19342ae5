"""Algorithm 1 with a user's function in place of the bound (10). This is its plain form, which needs no numba."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from mnl_ref.constraints import Constraint
from mnl_ref.engine.own.epochs import EpochPolicy
from mnl_ref.inputs import Array, Assortment, InputError, Numbers, Seed, expect, finite
from mnl_ref.optimize import best_assortment

Bound: TypeAlias = Callable[[float, float, float, float], float]
LARGEST_BOUND = 1e100
EPOCHS_ASKED_TWICE = 10  # to notice a bound that is random, which no seed would repeat


def rounded(bound: Any) -> Any:
    """A float or an array, to 40 binary digits, by Veltkamp's splitting. The compiled loop uses this too.

    Bounds that are equal on paper often differ in their last digit. Without this, the rounding inside each optimiser
    would choose between them, and the two loops would part.
    """
    spread = bound * (2.0**13 + 1)
    return spread - (spread - bound)


def value_of(bound: Bound, *point: float) -> float:
    """The bound at one point (mean, Tᵢ, ℓ, N). If there is no usable value, InputError names the point."""
    try:
        value = bound(*point)
    except (Exception, SystemExit) as error:
        raise InputError(f"the bound raised {type(error).__name__} ({error}) {_at(point)}") from error
    number = finite(value)
    if number is None or not 0 <= number <= LARGEST_BOUND:
        raise InputError(f"the bound gave {value!r:.80} {_at(point)}; it must be a number from 0 to 1e100")
    return float(number)


def _at(point: tuple[float, ...]) -> str:
    return "for the mean {:g}, Tᵢ = {:,.0f}, ℓ = {:,.0f} and N = {:,.0f}".format(*point)


class OwnBound(EpochPolicy):
    """The policy that `with_bound` makes."""

    def __init__(
        self,
        revenues: Numbers,
        constraint: Constraint | None = None,
        horizon: int | None = None,
        seed: Seed | None = None,
        *,
        bound: Bound,
    ) -> None:
        super().__init__(revenues, constraint, horizon, seed)
        self.bound = bound

    @property
    def bounds(self) -> Array:
        """Each product's optimistic attraction, after the finished epochs. It is 1 for one never offered."""
        epochs = float(self.estimates.epochs)
        bounds = np.ones(self.n_products)
        for product, mean in enumerate(self.estimates.means.tolist()):
            if count := float(self.estimates.epochs_offered[product]):
                point = mean, count, epochs, float(self.n_products)
                bounds[product] = value_of(self.bound, *point)
                if epochs <= EPOCHS_ASKED_TWICE and bounds[product] != value_of(self.bound, *point):
                    raise InputError(
                        f"the bound gave two values {_at(point)}; for a random rule, write an EpochPolicy"
                    )
        return np.asarray(rounded(bounds))

    def choose(self) -> Assortment:
        return best_assortment(self.bounds, self.revenues, self.constraint).assortment


def with_bound(bound: Bound) -> Callable[..., EpochPolicy]:
    """Algorithm 1, with your function in place of the bound (10).

    After each epoch, the function is called for every product that has been offered. Any other keeps the bound 1.
    Nothing is assumed of its shape, but it must depend on its arguments alone. Its values are rounded to about 12
    digits, so that those which are equal on paper nearly always tie. `run_many` and `compare` compile it where numba
    can.

    Args:
        bound: A function of four floats, which gives a finite number ≥ 0. They are the product's mean sales in an
            epoch, v̄ᵢ; the finished epochs that offered it, Tᵢ ≥ 1; all finished epochs, ℓ; and the number of
            products, N. Give any further argument a default, or set it by name with `functools.partial`.

    Returns:
        A `Factory`. Its policies have `estimates` and `bounds`, as `UCB` does.

    Raises:
        InputError: If the argument is not a function. The policy raises it if the function fails or gives no
            such number, and names the four arguments.

    >>> policy = with_bound(lambda mean, offered, epochs, n: mean + 2 / offered)([1.0, 0.6])
    >>> for choice in (0, None, None):
    ...     policy.observe(choice)
    >>> policy.bounds.tolist()
    [1.5, 2.0]
    """
    expect(callable(bound) and not isinstance(bound, type), bound, "the bound must be a function")

    return partial(OwnBound, bound=bound)

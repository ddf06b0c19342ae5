"""The multinomial logit model of Section 2: choices (1), revenue (2) and instances.

Each product i has an attraction vᵢ ≥ 0, and buying nothing has the attraction v₀. A customer who is offered a set S
of products picks one of them, or nothing, with a probability in proportion to its attraction.

The formulas use plain arithmetic, so they run on floats, on Fractions, and on symbols such as SymPy's.
"""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import TYPE_CHECKING

import numpy as np

from mnl_ref.constraints import Constraint, Unconstrained, as_constraint
from mnl_ref.inputs import (
    Array,
    Choice,
    Number,
    Numbers,
    Terms,
    as_amount,
    as_assortment,
    as_numbers,
    as_positive,
    as_terms,
    check_paired,
    exact_like,
    expect,
    no_overflow,
)
from mnl_ref.summary import summary


def choice_probabilities(
    assortment: Iterable[int], attractions: Numbers, no_purchase: Number = 1
) -> dict[Choice, Number]:
    """The chance of each choice, equation (1): pᵢ(S) = vᵢ / (v₀ + Σ_{j∈S} vⱼ).

    Args:
        assortment: S, the products on offer.
        attractions: v, one number ≥ 0 for each product, offered or not.
        no_purchase: v₀ > 0, the attraction of buying nothing.

    Returns:
        The probability of each offered product, and under the key None that of no purchase.
        If any input is a Fraction, they are exact.

    Raises:
        InputError: If a product is unknown or repeated, a number is out of range, or their sum overflows.

    >>> choice_probabilities([0, 2], [1.0, 9.0, 2.0])
    {None: 0.25, 0: 0.25, 2: 0.5}
    """
    v = as_terms(attractions, "attractions")
    v0 = exact_like(as_amount(no_purchase, "the no-purchase weight", positive=True), v[0])
    assortment = as_assortment(assortment, len(v))

    weights: dict[Choice, Number] = {None: v0}
    for i in assortment:
        weights[i] = exact_like(v[i], v0)
    total = no_overflow(sum(weights.values()), "the sum of the attractions")
    return {choice: weight / total for choice, weight in weights.items()}


def expected_revenue(
    assortment: Iterable[int], attractions: Numbers, revenues: Numbers, no_purchase: Number = 1
) -> Number:
    """What an offer earns from one customer on average, equation (2): R(S, v) = Σ_{i∈S} rᵢ pᵢ(S).

    Args:
        assortment: S, the products on offer.
        attractions: v, one number ≥ 0 for each product, offered or not.
        revenues: r, what the seller earns from one sale of each product.
        no_purchase: v₀ > 0, the attraction of buying nothing.

    Returns:
        R(S, v). If any input is a Fraction, it is exact.

    Raises:
        InputError: As `choice_probabilities` does, and if the two lists do not pair up.

    >>> from fractions import Fraction
    >>> expected_revenue([0, 1], [1, 1], [1, Fraction(1, 10)])
    Fraction(11, 30)
    """
    v = as_terms(attractions, "attractions")
    r = as_terms(revenues, "revenues")
    v0 = exact_like(as_amount(no_purchase, "the no-purchase weight", positive=True), r[0])
    check_paired(attractions, revenues)

    probabilities = choice_probabilities(assortment, v, v0)
    return sum((0 if i is None else exact_like(r[i], p)) * p for i, p in probabilities.items())


def sample_choice(
    assortment: Iterable[int], attractions: Numbers, rng: np.random.Generator, no_purchase: Number = 1
) -> Choice:
    """Draw one customer's choice: product i with the probability pᵢ(S) of equation (1).

    Args:
        assortment: S, the products on offer.
        attractions: v, one number ≥ 0 for each product, offered or not.
        rng: The source of randomness. Exactly one uniform number is taken from it.
        no_purchase: v₀ > 0, the attraction of buying nothing.

    Returns:
        The product that the customer buys, or None for no purchase.

    Raises:
        InputError: As `choice_probabilities` does, and if `rng` is not a generator.

    >>> sample_choice([1], [1.0, 1e12], np.random.default_rng(0))
    1
    """
    v = as_terms(attractions, "attractions")
    v0 = as_amount(no_purchase, "the no-purchase weight", positive=True)
    assortment = as_assortment(assortment, len(v))
    expect(hasattr(rng, "random"), rng, "rng must be a numpy.random.Generator")

    # Lay the attractions end to end, with no purchase first, and see where a uniform point falls.
    ends = list(accumulate([v[i] for i in assortment], initial=v0))
    total = no_overflow(ends[-1], "the sum of the attractions")
    place = bisect_right(ends, rng.random() * total)
    return assortment[place - 1] if place else None


@dataclass(frozen=True)
class Instance:
    """A problem of Section 2: the products, what customers truly think of them, and what may be offered.

    Args:
        attractions: v, one number ≥ 0 for each product. A policy has to learn these.
        revenues: r, what the seller earns from one sale of each product.
        constraint: 𝒮 of (3), the assortments that may be offered. None allows all.
        no_purchase: v₀ > 0, the attraction of buying nothing.

    Raises:
        InputError: If a number is out of range, or the lists and the constraint are not for the same products.

    >>> Instance([1.0, 1.0], [1.0, 0.1]).revenue([0])
    0.5
    """

    attractions: Sequence[Number] | Array
    revenues: Sequence[Number] | Array
    constraint: Constraint = field(default_factory=Unconstrained)
    no_purchase: Number = 1

    __repr__ = summary

    if TYPE_CHECKING:  # the arguments may be of wider types than the fields that they become

        def __init__(
            self,
            attractions: Numbers,
            revenues: Numbers,
            constraint: Constraint | None = None,
            no_purchase: Number = 1,
        ) -> None: ...

    def __post_init__(self) -> None:
        v = Terms(as_numbers(self.attractions, "attractions").tolist())
        r = Terms(as_numbers(self.revenues, "revenues").tolist())
        check_paired(self.attractions, self.revenues)
        object.__setattr__(self, "attractions", v)
        object.__setattr__(self, "revenues", r)
        object.__setattr__(self, "constraint", as_constraint(self.constraint, len(r)))
        object.__setattr__(self, "no_purchase", as_positive(self.no_purchase, "the no-purchase weight"))

    @property
    def n_products(self) -> int:
        """N, the number of products."""
        return len(self.revenues)

    def revenue(self, assortment: Iterable[int]) -> Number:
        """R(S, v) of (2) for the products S = `assortment`: `expected_revenue` on this instance."""
        return expected_revenue(assortment, self.attractions, self.revenues, self.no_purchase)


def as_instance(value: Instance) -> Instance:
    """The instance itself. Anything else is refused."""
    expect(isinstance(value, Instance), value, "the instance must be an Instance")
    return value

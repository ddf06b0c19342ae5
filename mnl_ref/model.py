"""The multinomial logit model of Section 2: choices (1), revenue (2) and instances.

The formulas use plain arithmetic, so they run on floats, on Fractions, and on the audit's symbols.
"""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import accumulate

import numpy as np

from mnl_ref.constraints import Constraint, Unconstrained, as_constraint
from mnl_ref.inputs import Choice, Number, Numbers, as_assortment, as_numbers, check_paired, positive


def _weights(assortment: Iterable[int], attractions: Numbers, no_purchase: Number) -> dict[Choice, Number]:
    """The weight of each outcome: no purchase first, then the offered products in rising order."""
    weights: dict[Choice, Number] = {None: no_purchase}
    weights.update((i, attractions[i]) for i in as_assortment(assortment, len(attractions)))
    return weights


def choice_probabilities(
    assortment: Iterable[int], attractions: Numbers, no_purchase: Number = 1
) -> dict[Choice, Number]:
    """Equation (1): pᵢ(S) = vᵢ / (v₀ + Σ_{j∈S} vⱼ), with the key None for no purchase.

    S is `assortment`, v is `attractions` and v₀ is `no_purchase`.

    >>> choice_probabilities([0, 2], [1.0, 9.0, 2.0])
    {None: 0.25, 0: 0.25, 2: 0.5}
    """
    weights = _weights(assortment, attractions, no_purchase)
    total = sum(weights.values(), 0 * attractions[0])  # a zero of the attractions' type keeps Fractions exact
    return {choice: weight / total for choice, weight in weights.items()}


def expected_revenue(
    assortment: Iterable[int], attractions: Numbers, revenues: Numbers, no_purchase: Number = 1
) -> Number:
    """Equation (2): R(S, v) = Σ_{i∈S} rᵢ vᵢ / (v₀ + Σ_{j∈S} vⱼ), where r is `revenues`.

    >>> from fractions import Fraction
    >>> expected_revenue([0, 1], [Fraction(1), Fraction(1)], [1, Fraction(1, 10)])
    Fraction(11, 30)
    """
    probabilities = choice_probabilities(assortment, attractions, no_purchase)
    return sum((0 if i is None else revenues[i]) * p for i, p in probabilities.items())


def sample_choice(
    assortment: Iterable[int], attractions: Numbers, rng: np.random.Generator, no_purchase: Number = 1
) -> Choice:
    """Draw one customer's choice, i with probability pᵢ(S) of (1), from one uniform number.

    >>> sample_choice([1], [1.0, 1e12], np.random.default_rng(0))
    1
    """
    weights = _weights(assortment, attractions, no_purchase)
    edges = list(accumulate(weights.values()))
    return list(weights)[bisect_right(edges, rng.random() * edges[-1])]


@dataclass(frozen=True)
class Instance:
    """A problem of Section 2: attractions v, revenues r, the feasible family (3) and the weight v₀.

    >>> Instance([1.0, 1.0], [1.0, 0.1]).revenue([0])
    0.5
    """

    attractions: Numbers
    revenues: Numbers
    constraint: Constraint = field(default_factory=Unconstrained)
    no_purchase: Number = 1

    def __post_init__(self) -> None:
        given = self.attractions, self.revenues
        for name, values in zip(("attractions", "revenues"), given, strict=True):
            object.__setattr__(self, name, tuple(as_numbers(values, name).tolist()))
        check_paired(*given)
        object.__setattr__(self, "constraint", as_constraint(self.constraint))
        object.__setattr__(self, "no_purchase", positive(self.no_purchase, "the no-purchase weight"))
        self.constraint.check_products(self.n_products)

    @property
    def n_products(self) -> int:
        """N."""
        return len(self.revenues)

    def revenue(self, assortment: Iterable[int]) -> Number:
        """R(S, v) of (2) on this instance."""
        return expected_revenue(assortment, self.attractions, self.revenues, self.no_purchase)

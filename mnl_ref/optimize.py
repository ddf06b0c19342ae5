"""The best assortment for known attractions, and the gap to the second best."""

import math
from collections.abc import Callable
from fractions import Fraction
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from mnl_ref.constraints import Constraint, Unconstrained
from mnl_ref.inputs import Assortment, InputError, Number, Numbers
from mnl_ref.model import Instance

ROUNDING = 2.0**-49  # float revenues that differ by less than this share are a tie
MAX_ENUMERATED = 2**20


class Solution(NamedTuple):
    """An optimal assortment S* and its expected revenue R(S*, v)."""

    assortment: Assortment
    revenue: Number


def best_assortment(
    attractions: Numbers, revenues: Numbers, constraint: Constraint | None = None, no_purchase: Number = 1
) -> Solution:
    """S* = argmax_{S∈𝒮} R(S, v), as in (6) and (12).

    R(S) > λ exactly when Σ_{i∈S} vᵢ (rᵢ − λ) > λ v₀. So take the heaviest feasible set for these
    weights, raise λ to its revenue, and repeat until λ stops rising (Dinkelbach's method).
    Among optimal sets the answer has the fewest products, and then the lowest product numbers.
    If any input is a Fraction, nothing is rounded.

    >>> best_assortment([1.0, 1.0], [1.0, 0.1])
    Solution(assortment=(0,), revenue=0.5)
    """
    v, r = np.asarray(attractions), np.asarray(revenues)
    constraint = constraint or Unconstrained()
    exact = v.dtype == object or r.dtype == object or isinstance(no_purchase, Fraction)
    if exact:
        v, r = np.array(list(map(Fraction, v))), np.array(list(map(Fraction, r)))
    elif not float(v.max()) * len(v) * max(float(r.max()), 1) < math.inf:
        raise InputError("the attractions and revenues are too large to add up as floats")
    number: Callable[[Any], Number] = Fraction if exact else float
    rounding = 0 if exact else ROUNDING

    def heaviest_at(level: Number) -> Solution:
        chosen = constraint.heaviest(v * (r - level))
        offered = v[chosen]
        revenue = number(offered @ r[chosen]) / (number(no_purchase) + number(offered.sum()))
        return Solution(tuple(chosen.tolist()), revenue)

    best = heaviest_at(0)
    while True:
        # Aim just above the incumbent: else rounding in the weight of one very attractive
        # product could hide a better set.
        level = best.revenue * (1 + rounding)
        challenger = heaviest_at(level)
        if challenger.revenue <= level:
            return challenger if challenger.revenue >= best.revenue * (1 - rounding) else best
        best = challenger


def solve(instance: Instance) -> Solution:
    """S* of (6), and R(S*, v), for an instance.

    >>> solve(Instance([2.0, 2.0], [1.0, 0.1], no_purchase=2))
    Solution(assortment=(0,), revenue=0.5)
    """
    return best_assortment(instance.attractions, instance.revenues, instance.constraint, instance.no_purchase)


def gap(instance: Instance) -> Number:
    """Equation (16): Δ = min {R(S*, v) − R(S, v) : S ∈ 𝒮, R(S, v) ≠ R(S*, v)}, by enumeration.

    >>> gap(Instance([Fraction(1), Fraction(1)], [Fraction(1), Fraction(1, 10)]))
    Fraction(2, 15)
    """
    constraint, n_products = instance.constraint, instance.n_products
    closed = constraint.closed_under_subsets  # if so, all subsets of the largest set are feasible
    largest = len(constraint.heaviest(np.ones(n_products))) if closed else n_products
    too_wide = 2**largest > MAX_ENUMERATED
    family = [] if too_wide else list(islice(constraint.assortments(n_products, largest), MAX_ENUMERATED + 1))
    if too_wide or len(family) > MAX_ENUMERATED:
        raise InputError(f"the gap needs every assortment listed, and there are over {MAX_ENUMERATED:,}")
    earnings = {instance.revenue(assortment) for assortment in family}
    best = solve(instance).revenue
    tied = best if all(isinstance(x, Fraction) for x in earnings) else best * (1 - 4 * ROUNDING)
    worse = [revenue for revenue in earnings if revenue < tied]
    if not worse:
        raise InputError("the gap is undefined: every feasible assortment earns the same")
    return best - max(worse)

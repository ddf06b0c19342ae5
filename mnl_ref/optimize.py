"""The best assortment for known attractions, and the gap to the second best."""

from collections.abc import Callable
from fractions import Fraction
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from mnl_ref.constraints import Constraint, as_constraint
from mnl_ref.inputs import (
    Array,
    Assortment,
    InputError,
    Number,
    Numbers,
    as_numbers,
    as_positive,
    check_paired,
    expect,
    no_overflow,
)
from mnl_ref.model import Instance, as_instance

ROUNDING = 2.0**-49  # float revenues that differ by less than this share are a tie
MAX_ENUMERATED = 2**20


class Solution(NamedTuple):
    """The best offer, and what it earns.

    Attributes:
        assortment: S*, its products in rising order.
        revenue: R(S*, v) of (2), its expected revenue from one customer.
    """

    assortment: Assortment
    revenue: Number


def best_assortment(
    attractions: Numbers, revenues: Numbers, constraint: Constraint | None = None, no_purchase: Number = 1
) -> Solution:
    """The feasible offer that earns most: S* = argmax_{S∈𝒮} R(S, v), as in (6) and (12).

    R(S) > λ exactly when Σ_{i∈S} vᵢ (rᵢ − λ) > λ v₀. So take the heaviest feasible set for these
    weights, raise the level λ to its revenue, and repeat until λ stops rising. This is Dinkelbach's method.

    Args:
        attractions: v, one number ≥ 0 for each product. Algorithms 1 and 3 pass their upper bounds.
        revenues: r, what the seller earns from one sale of each product.
        constraint: 𝒮 of (3), the assortments that may be offered. None allows all.
        no_purchase: v₀ > 0, the attraction of buying nothing.

    Returns:
        S* and its revenue. Among optimal sets, S* has the fewest products, and then the lowest product numbers.
        If any input is a Fraction, nothing is rounded.

    Raises:
        InputError: If a number is out of range, sums would overflow, or the lists and the constraint are not for
            the same products. What a constraint of your own raises is passed on as it is.

    >>> best_assortment([1.0, 1.0], [1.0, 0.1])
    Solution(assortment=(0,), revenue=0.5)
    """
    v = as_numbers(attractions, "attractions")
    r = as_numbers(revenues, "revenues")
    v0 = as_positive(no_purchase, "the no-purchase weight")
    check_paired(attractions, revenues)
    family = as_constraint(constraint, len(v))

    exact = Fraction in (type(v[0]), type(r[0]), type(v0))
    number: Callable[[Any], Number] = Fraction if exact else float
    rounding = 0 if exact else ROUNDING
    if exact:
        v = np.array(list(map(Fraction, v)))
        r = np.array(list(map(Fraction, r)))
    else:
        most = v0 + len(v) * v.item(v.argmax()) * max(r.item(r.argmax()), 1)
        no_overflow(most, "the sum of the attractions, times the revenues,")

    def heaviest_at(level: Number) -> tuple[Array, Number]:
        chosen = np.asarray(family.heaviest(v * (r - level)), int)
        offered = v[chosen]
        return chosen, number(offered.dot(r[chosen])) / (number(v0) + number(offered.sum()))

    best, best_revenue = heaviest_at(0)
    while True:
        # Aim just above the best so far. Otherwise, rounding in the weight of one very attractive
        # product could hide a better set.
        level = best_revenue * (1 + rounding)
        challenger, revenue = heaviest_at(level)
        if revenue >= best_revenue * (1 - rounding):  # in a tie, the challenger is the smaller set
            best = challenger
            best_revenue = revenue
        if revenue <= level:
            return Solution(tuple(best.tolist()), best_revenue)


def solve(instance: Instance) -> Solution:
    """The best offer for a seller who knows the attractions: S* of the regret (6).

    Args:
        instance: The products, their true attractions, and the constraint.

    Returns:
        S* and its revenue, as `best_assortment` gives them.

    Raises:
        InputError: If the argument is not an Instance, its sums would overflow, or the two methods of a
            constraint of your own disagree on S*.

    >>> solve(Instance([2.0, 2.0], [1.0, 0.1], no_purchase=2))
    Solution(assortment=(0,), revenue=0.5)
    """
    instance = as_instance(instance)

    best = best_assortment(instance.attractions, instance.revenues, instance.constraint, instance.no_purchase)
    expect(
        instance.constraint.allows(best.assortment), best, "`heaviest` must give a set that `allows` accepts"
    )
    return best


def gap(instance: Instance) -> Number:
    """The revenue lost by the second-best offer, equation (16): Δ = min {R(S*) − R(S) : S ∈ 𝒮, R(S) ≠ R(S*)}.

    Args:
        instance: The products, their true attractions, and the constraint.

    Returns:
        Δ, for one customer, found by listing every feasible assortment. If any input is a Fraction, it is exact.

    Raises:
        InputError: If there are over 2²⁰ feasible assortments, or all of them earn the same.

    >>> gap(Instance([1, 1], [1, Fraction(1, 10)]))
    Fraction(2, 15)
    """
    instance = as_instance(instance)

    earnings = {instance.revenue(assortment) for assortment in _feasible_sets(instance)}
    best = solve(instance).revenue
    tied = best if isinstance(best, Fraction) else best * (1 - 4 * ROUNDING)
    worse = [revenue for revenue in earnings if revenue < tied]
    if not worse:
        raise InputError("the gap is undefined: every feasible assortment earns the same")
    return best - max(worse)


def _feasible_sets(instance: Instance) -> list[Assortment]:
    """All of 𝒮, if that is not too many. Where subsets are feasible, one large set shows at once that it is."""
    constraint = instance.constraint
    n = instance.n_products
    max_size = len(constraint.heaviest(np.ones(n))) if constraint.closed_under_subsets else n
    if 2**max_size <= MAX_ENUMERATED:
        # The base class's method, because a user's own may not take a limit on size.
        sets = list(islice(Constraint.assortments(constraint, n, max_size), MAX_ENUMERATED + 1))
        if len(sets) <= MAX_ENUMERATED:
            return sets
    raise InputError(f"the gap needs every assortment listed, and there are over {MAX_ENUMERATED:,}")

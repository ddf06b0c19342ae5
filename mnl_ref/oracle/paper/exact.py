"""How far an assortment is from the best, without rounding, at any number of products.

This is a deliberate second route, in whole numbers: `check_optimizer` must be able to judge `best_assortment` itself.
"""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from mnl_ref.constraints import Constraint
from mnl_ref.inputs import Array, Assortment


def _in_whole_numbers(values: Sequence[float]) -> tuple[Array, int]:
    """Floats as whole numbers over one denominator, which is a power of two."""
    ratios = [float(value).as_integer_ratio() for value in values]
    unit = max(denominator for _, denominator in ratios)
    return np.array([numerator * (unit // denominator) for numerator, denominator in ratios], object), unit


def exact_optimum(
    attractions: Sequence[float], revenues: Sequence[float], constraint: Constraint, offer: Assortment
) -> tuple[Fraction, Assortment, Fraction]:
    """What a feasible offer earns, a best set, and what that earns."""
    v, no_purchase = _in_whole_numbers(attractions)
    r, unit = _in_whole_numbers(revenues)

    def earns(members: Array) -> Fraction:
        return Fraction(int((v[members] * r[members]).sum()), no_purchase + int(v[members].sum()))

    best = np.array(offer, int)
    earned = level = earns(best)
    while earns(better := constraint.heaviest(v * (r * level.denominator - level.numerator))) > level:
        best = better
        level = earns(better)
    return earned / unit, tuple(best.tolist()), level / unit

"""A second route to the linear program behind constraint (3), in its plainest form.

A floating-point solver can return the wrong vertex on a near tie, so this is the dual simplex
method in whole numbers and Fractions, with Bland's rule against cycling.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import TypeAlias

from mnl_ref.inputs import InputError, Number

# A row says: one variable = Σ coefficient · (variable that is now 0) + row[CONSTANT].
Row: TypeAlias = dict[int, int | Fraction]
CONSTANT = -1


def untied(weights: Sequence[Number]) -> list[int]:
    """Whole weights that rank sets as `weights` do, then by fewest products, then by lowest numbers."""
    ratios = [weight.as_integer_ratio() for weight in weights]
    n = len(ratios)
    scale = (math.lcm(*(below for _, below in ratios)) * (n + 1)) << n
    each, last = 1 << n, n - 1
    return [above * (scale // below) - each + (1 << (last - i)) for i, (above, below) in enumerate(ratios)]


def _pivot(rows: dict[int, Row], cost: Row, leaving: int, entering: int) -> None:
    """Solve the row of `leaving` for `entering`, and substitute the result everywhere."""
    row = rows.pop(leaving)
    pivot = row.pop(entering)
    inverse = 1 if pivot == 1 else 1 / Fraction(pivot)  # a totally unimodular matrix always gives 1
    solved = {variable: -entry * inverse for variable, entry in row.items()} | {leaving: inverse}
    for other in (*rows.values(), cost):
        if factor := other.pop(entering, 0):
            for variable, entry in solved.items():
                other[variable] = other.get(variable, 0) + factor * entry
    rows[entering] = solved


def heaviest_vertex(
    matrix: Sequence[Sequence[int]], bounds: Sequence[int], weights: Sequence[Number]
) -> list[int]:
    """The i with xᵢ = 1 at the maximum of w·x subject to A x ≤ b and 0 ≤ x ≤ 1."""
    n = len(weights)
    gains = untied(weights)
    # Start from the best point of the cube. Variable i < n is how far xᵢ has moved from there.
    start = [int(gain > 0) for gain in gains]
    cost: Row = {i: abs(gain) for i, gain in enumerate(gains)}
    rows: dict[int, Row] = {n + i: {CONSTANT: 1, i: -1} for i in range(n)}
    for k, (entries, bound) in enumerate(zip(matrix, bounds, strict=True)):
        rows[2 * n + k] = {i: entry if start[i] else -entry for i, entry in enumerate(entries) if entry}
        rows[2 * n + k][CONSTANT] = bound - sum(entry * x for entry, x in zip(entries, start, strict=True))

    while broken := [variable for variable, row in rows.items() if row[CONSTANT] < 0]:
        leaving = min(broken)
        repairs = [(Fraction(cost.get(j, 0), entry), j) for j, entry in rows[leaving].items() if entry > 0]
        if not repairs:
            raise InputError("no assortment satisfies A x ≤ b, not even the empty one")
        _pivot(rows, cost, leaving, min(repairs)[1])

    x = [abs(start[i] - rows[i][CONSTANT]) if i in rows else start[i] for i in range(n)]
    for product, share in enumerate(x):
        if share not in (0, 1):
            raise InputError(
                f"the optimum holds {share} of product {product}: the matrix is not totally unimodular"
            )
    return [product for product in range(n) if x[product]]

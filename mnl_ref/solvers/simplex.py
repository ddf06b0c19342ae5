"""The linear program behind constraint (3): the largest w·x with A x ≤ b and 0 ≤ x ≤ 1.

A floating-point solver can return the wrong vertex on a near tie, so this is the simplex method in whole numbers,
and in Fractions where a pivot is not ±1. Each search resumes from the last optimum. The weights are made to rank all
sets strictly, so the answer does not depend on where the search starts.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import compress
from typing import TypeAlias

from mnl_ref.inputs import InputError, Number

Exact: TypeAlias = int | Fraction
Row: TypeAlias = dict[int, Exact]  # a coefficient for each variable, without the zeros
PATIENCE = 30  # steps in a row that gain nothing, before Bland's rule takes over to rule out a cycle


def untied(weights: Sequence[Number]) -> list[int]:
    """Whole weights that rank sets as `weights` do, then by fewest products, then by lowest numbers."""
    ratios = [weight.as_integer_ratio() for weight in weights]
    n = len(ratios)
    scale = (math.lcm(*{below for _, below in ratios}) * (n + 1)) << n
    toll = 1 << n  # for each product taken
    return [above * (scale // below) - toll + (toll >> (i + 1)) for i, (above, below) in enumerate(ratios)]


class _Tableau:
    """A vertex. Each basic variable b equals values[b] + Σ rows[b][j] · j, over variables j that are 0.

    Variable i < n is xᵢ, or 1 − xᵢ if it is in `flipped`. The others are the slacks of the rows.
    The last x is not a product. It scales the negative bounds, so that x = 0 is a vertex to start from.
    """

    def __init__(self, matrix: Sequence[Sequence[int]], bounds: Sequence[int]) -> None:
        self.n = n = len(matrix[0]) + 1
        self.rows: dict[int, Row] = {
            n + k: {i: -row[i] for i in compress(range(n), row)} for k, row in enumerate(matrix)
        }
        self.values: Row = {}
        self.flipped: set[int] = set()
        self.users: list[set[int]] = [set() for _ in range(n + len(matrix))]  # the rows that hold each j
        for slack, bound in enumerate(bounds, start=n):
            self.values[slack] = max(bound, 0)
            if bound < 0:
                self.rows[slack][n - 1] = bound
            for j in self.rows[slack]:
                self.users[j].add(slack)

    def _rates(self, gains: list[int]) -> Row:
        """How fast the total gain rises with each variable that is 0."""
        signed = [-gain if i in self.flipped else gain for i, gain in enumerate(gains)]
        rates: Row = {i: gain for i, gain in enumerate(signed) if i not in self.rows}
        for basic, row in self.rows.items():
            if basic < self.n:
                for j, entry in row.items():
                    rates[j] = rates.get(j, 0) + entry * signed[basic]
        return rates

    def _substitute(self, entering: int, solved: Row, basics: Iterable[int]) -> None:
        """In the rows of these basic variables, put `solved` in the place of the entering one."""
        for basic in basics:
            row = self.rows[basic]
            factor = row.pop(entering)
            for j, entry in solved.items():
                if total := row.pop(j, 0) + factor * entry:
                    row[j] = total
                    self.users[j].add(basic)
                else:
                    self.users[j].remove(basic)

    def _step(self, entering: int) -> tuple[Exact, Row]:
        """Raise a variable until it, or a basic one, reaches 0 or 1. Returns how far, and what replaces it."""
        column = {basic: self.rows[basic][entering] for basic in self.users[entering]}
        stops: list[tuple[Exact, int]] = [(1, -1)] if entering < self.n else []
        for basic, entry in column.items():
            if entry < 0 or basic < self.n:
                room = self.values[basic] if entry < 0 else 1 - self.values[basic]
                stops.append((room if entry in (1, -1) else abs(Fraction(room, entry)), basic))
        distance, leaving = min(stops)
        for basic, entry in column.items() if distance else ():
            self.values[basic] += entry * distance
        self.users[entering] = set()
        solved: Row = {entering: -1}
        if leaving == -1:  # it has crossed its own range
            self.flipped ^= {entering}
        else:
            del self.values[leaving]
            del self.rows[leaving][entering]
            pivot = column.pop(leaving)
            inverse = pivot if pivot in (1, -1) else Fraction(1, pivot)
            solved = {j: -inverse * entry for j, entry in self.rows.pop(leaving).items()}
            solved[leaving] = inverse if pivot < 0 else -inverse
            if pivot > 0:  # it stopped at 1
                self.flipped ^= {leaving}
            self.rows[entering] = solved
            self.values[entering] = distance
            for j in solved:
                self.users[j].discard(leaving)
                self.users[j].add(entering)
        self._substitute(entering, solved, column)
        return distance, solved

    def climb(self, gains: list[int]) -> Row:
        """Move to the best vertex, and return its xᵢ that are above 0."""
        rates = self._rates(gains)
        rising = {j for j, rate in rates.items() if rate > 0}
        idle = 0
        while rising:
            entering = min(rising) if idle > PATIENCE else max(rising, key=rates.__getitem__)
            distance, solved = self._step(entering)
            idle = 0 if distance else idle + 1
            factor = rates.pop(entering)
            rising.remove(entering)
            for j, entry in solved.items():
                rates[j] = rate = rates.get(j, 0) + factor * entry
                if rate > 0:
                    rising.add(j)
                else:
                    rising.discard(j)
        x: Row = {i: value for i, value in self.values.items() if i < self.n and value}
        for i in self.flipped:
            x[i] = 1 - x.get(i, 0)
        return {i: share for i, share in x.items() if share}


class LinearProgram:
    """A x ≤ b and 0 ≤ x ≤ 1. It is safe to share between threads, and to interrupt.

    A negative bound rules out x = 0, where the search starts. So one more variable scales the negative bounds from 0
    up to their full size, and it gains so much that it reaches 1 if it can (the big-M method).
    """

    def __init__(self, matrix: Sequence[Sequence[int]], bounds: Sequence[int]) -> None:
        self._matrix = matrix
        self._bounds = bounds
        # No vertex has a larger denominator, by Hadamard's bound on a determinant.
        self._denominator = (
            math.prod(1 + sum(map(abs, row)) - min(bounds) for row in matrix) if min(bounds) < 0 else 1
        )
        self._idle: list[_Tableau] = []

    def heaviest(self, weights: Sequence[Number]) -> list[int]:
        """The products i with xᵢ = 1 at the optimum. Raises InputError if there is none, or it has fractions."""
        gains = untied(weights)
        gains.append((1 + sum(map(abs, gains))) * self._denominator)
        try:
            tableau = self._idle.pop()
        except IndexError:
            tableau = _Tableau(self._matrix, self._bounds)
        x = tableau.climb(gains)
        self._idle.append(tableau)
        if x.pop(len(weights), 0) < 1:
            raise InputError("no assortment satisfies A x ≤ b, not even the empty one")
        for i, share in sorted(x.items()):
            if share < 1:
                raise InputError(
                    f"the optimum holds {share} of product {i}: the matrix is not totally unimodular"
                )
        return sorted(x)

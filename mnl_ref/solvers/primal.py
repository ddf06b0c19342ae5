"""The same linear program as in `dual.py`, several times over with other weights.

The simplex method in whole numbers, resumed from the last optimum. The weights are made to rank all sets
strictly, so the answer does not depend on where the search starts.
"""

import math
from collections.abc import Iterable, Sequence
from itertools import compress

from mnl_ref.inputs import Number
from mnl_ref.solvers.dual import heaviest_vertex, untied

PATIENCE = 30  # steps in a row that gain nothing, before Bland's rule takes over to rule out a cycle


class _Tableau:
    """A vertex. Each basic variable b equals values[b] + Σ rows[b][j] · j, over variables j that are 0.

    Variable i < n is xᵢ, or 1 − xᵢ if it is in `flipped`. The others are the slacks of the rows.
    """

    def __init__(self, matrix: Sequence[Sequence[int]], bounds: Sequence[int]) -> None:
        self.n = n = len(matrix[0])
        self.rows = {n + k: {i: -row[i] for i in compress(range(n), row)} for k, row in enumerate(matrix)}
        self.values = {n + k: bound for k, bound in enumerate(bounds)}
        self.flipped: set[int] = set()
        self.users: list[set[int]] = [set() for _ in range(n + len(matrix))]  # the rows that hold each j
        for basic, row in self.rows.items():
            for j in row:
                self.users[j].add(basic)

    def _rates(self, gains: list[int]) -> dict[int, int]:
        """How fast the total gain rises with each variable that is 0."""
        signed = [-gain if i in self.flipped else gain for i, gain in enumerate(gains)]
        rates = {i: gain for i, gain in enumerate(signed) if i not in self.rows}
        for basic, row in self.rows.items():
            if basic < self.n:
                for j, entry in row.items():
                    rates[j] = rates.get(j, 0) + entry * signed[basic]
        return rates

    def _substitute(self, entering: int, solved: dict[int, int], basics: Iterable[int]) -> None:
        for basic in basics:
            row = self.rows[basic]
            factor = row.pop(entering)
            for j, entry in solved.items():
                if total := row.pop(j, 0) + factor * entry:
                    row[j] = total
                    self.users[j].add(basic)
                else:
                    self.users[j].remove(basic)

    def _step(self, entering: int) -> tuple[int, dict[int, int]] | None:
        """Raise a variable as far as it goes. Returns how far, and what replaces it; None if that needs a fraction."""
        column = {basic: self.rows[basic][entering] for basic in self.users[entering]}
        distance, leaving = 1 if entering < self.n else math.inf, -1
        for basic, entry in column.items():
            if entry == -1 or (entry == 1 and basic < self.n):
                room = self.values[basic] if entry < 0 else 1 - self.values[basic]
                if room < distance or (room == distance and basic < leaving):
                    distance, leaving = room, basic
            elif entry != 1:
                return None
        distance = int(distance)
        for basic, entry in column.items() if distance else ():
            self.values[basic] += entry * distance
        self.users[entering] = set()
        if leaving == -1:  # it has crossed its own range
            self.flipped ^= {entering}
            solved = {entering: -1}
        else:
            del self.values[leaving], self.rows[leaving][entering]
            sign = column.pop(leaving)
            solved = {j: -sign * entry for j, entry in self.rows.pop(leaving).items()} | {leaving: -1}
            if sign > 0:  # it stopped at 1
                self.flipped ^= {leaving}
            self.rows[entering], self.values[entering] = solved, distance
            for j in solved:
                self.users[j].discard(leaving)
                self.users[j].add(entering)
        self._substitute(entering, solved, column)
        return distance, solved

    def climb(self, gains: list[int]) -> list[int] | None:
        """Move to the best vertex, and return its products. None if the matrix is not totally unimodular."""
        rates, idle = self._rates(gains), 0
        rising = {j for j, rate in rates.items() if rate > 0}
        while rising:
            entering = min(rising) if idle > PATIENCE else max(rising, key=rates.__getitem__)
            if (step := self._step(entering)) is None:
                return None
            distance, solved = step
            factor, idle = rates.pop(entering), 0 if distance else idle + 1
            rising.remove(entering)
            for j, entry in solved.items():
                rates[j] = rate = rates.get(j, 0) + factor * entry
                if rate > 0:
                    rising.add(j)
                else:
                    rising.discard(j)
        return sorted({i for i, value in self.values.items() if i < self.n and value} ^ self.flipped)


class Program:
    """A x ≤ b and 0 ≤ x ≤ 1. It is safe to share between threads, and to interrupt."""

    def __init__(self, matrix: Sequence[Sequence[int]], bounds: Sequence[int]) -> None:
        self._matrix, self._bounds = matrix, bounds
        self._idle: list[_Tableau] = []

    def heaviest(self, weights: Sequence[Number]) -> list[int]:
        """What `heaviest_vertex` gives. That takes over where the empty set is infeasible, or a fraction arises."""
        if min(self._bounds) >= 0:
            try:
                tableau = self._idle.pop()
            except IndexError:
                tableau = _Tableau(self._matrix, self._bounds)
            if (best := tableau.climb(untied(weights))) is not None:
                self._idle.append(tableau)
                return best
        return heaviest_vertex(self._matrix, self._bounds, weights)

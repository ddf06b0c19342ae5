"""The same linear program as in `dual.py`, several times over with other weights.

The simplex method in whole numbers, resumed from the last optimum. The weights are made to rank all sets
strictly, so the answer does not depend on where the search starts.
"""

from collections.abc import Sequence

from mnl_ref.inputs import Number
from mnl_ref.solvers.dual import heaviest_vertex, untied

PATIENCE = 30  # steps in a row that gain nothing, before Bland's rule takes over to rule out a cycle


class _Tableau:
    """A vertex. Each basic variable b equals values[b] + Σ rows[b][j] · j, over variables j that are 0.

    Variable i < n is xᵢ, or 1 − xᵢ if it is in `flipped`. The others are the slacks of the rows.
    """

    def __init__(self, matrix: Sequence[Sequence[int]], bounds: Sequence[int]) -> None:
        self.n = n = len(matrix[0])
        self.rows = {n + k: {i: -a for i, a in enumerate(row) if a} for k, row in enumerate(matrix)}
        self.values = {n + k: bound for k, bound in enumerate(bounds)}
        self.flipped: set[int] = set()

    def _rates(self, gains: list[int]) -> dict[int, int]:
        """How fast the total gain rises with each variable that is 0."""
        signed = [-gain if i in self.flipped else gain for i, gain in enumerate(gains)]
        rates = {i: gain for i, gain in enumerate(signed) if i not in self.rows}
        for basic, row in self.rows.items():
            if basic < self.n:
                for j, entry in row.items():
                    rates[j] = rates.get(j, 0) + entry * signed[basic]
        return rates

    def _step(self, entering: int, rates: dict[int, int]) -> int | None:
        """Raise a variable as far as it goes, and return how far. None if that could need a fraction."""
        column = {basic: row[entering] for basic, row in self.rows.items() if entering in row}
        if any(abs(entry) != 1 for entry in column.values()):
            return None
        stops = [(self.values[b], b) for b, entry in column.items() if entry < 0]
        stops += [(1 - self.values[b], b) for b, entry in column.items() if entry > 0 and b < self.n]
        distance, leaving = min([*stops, (1, -1)] if entering < self.n else stops)
        for basic, entry in column.items():
            self.values[basic] += entry * distance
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
        for row in (*map(self.rows.__getitem__, column), rates):
            factor = row.pop(entering)
            for j, entry in solved.items():
                if total := row.pop(j, 0) + factor * entry:
                    row[j] = total
        return distance

    def climb(self, gains: list[int]) -> list[int] | None:
        """Move to the best vertex, and return its products. None if the matrix is not totally unimodular."""
        rates, idle = self._rates(gains), 0
        while rates[entering := max(rates, key=rates.__getitem__)] > 0:
            if idle > PATIENCE:
                entering = min(j for j, rate in rates.items() if rate > 0)
            if (distance := self._step(entering, rates)) is None:
                return None
            idle = 0 if distance else idle + 1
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

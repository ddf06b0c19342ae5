"""The heaviest set under a totally unimodular `Linear`, compiled: `solvers/simplex.py` on a dense table.

Each rate is a sum of weights with signs. Where floats cannot tell its sign, it is summed again without rounding.
"""

from typing import NamedTuple

import numpy as np

from mnl_ref.engine.compiling.jit import borrowing
from mnl_ref.inputs import Array
from mnl_ref.solvers.simplex import PATIENCE

NOT_UNIMODULAR = -1


class Tableau(NamedTuple):
    """Variable basic[k] equals values[k] + Σ entries[k, j] · variable free[j], and the free ones are 0.

    Variable i < N is xᵢ, or 1 − xᵢ if signs[i] is −1. The others are the slacks of the rows.
    """

    matrix: Array
    bounds: Array
    entries: Array
    values: Array
    basic: Array
    free: Array
    signs: Array
    rates: Array
    doubts: Array  # the sum of the sizes of each rate's terms
    scratch: Array


def first_tableau(matrix: Array, bounds: Array) -> Tableau:
    """The tableau of the empty set."""
    m, n = matrix.shape
    rates = np.zeros(n)
    doubts = np.zeros(n)
    scratch = np.zeros(m + n + 1)
    return Tableau(
        matrix,
        bounds,
        -matrix,
        bounds.copy(),
        np.arange(n, n + m),
        np.arange(n),
        np.ones(n),
        rates,
        doubts,
        scratch,
    )


@borrowing
def _gains_exactly(table: Tableau, weights: Array, j: int) -> bool:
    """Whether raising free[j] gains weight; or else sheds products; or else takes in a lower number."""
    n = len(table.free)
    parts = table.scratch
    length = 0
    added = 0.0
    lowest = n
    lowest_move = 0.0
    for k in range(-1, len(table.basic)):
        product, entry = (table.free[j], 1.0) if k < 0 else (table.basic[k], table.entries[k, j])
        if product >= n or entry == 0:
            continue
        move = entry * table.signs[product]
        added += move
        if product < lowest:
            lowest = product
            lowest_move = move
        # Shewchuk's expansion: the parts do not overlap, rise in size, and add up to the exact sum.
        carried = move * weights[product]
        kept = 0
        for place in range(length):
            total = carried + parts[place]
            share = total - carried
            error = (carried - (total - share)) + (parts[place] - share)
            parts[kept] = error
            carried = total
            kept += error != 0
        parts[kept] = carried
        length = kept + (carried != 0)
    if length:
        return bool(parts[length - 1] > 0)
    return added < 0 or (added == 0 and lowest_move > 0)


@borrowing
def _entering(table: Tableau, weights: Array, lowest_first: bool) -> int:
    """The column of a variable that is worth raising, or −1."""
    n = len(table.free)
    rates = table.rates
    doubts = table.doubts
    for j in range(n):
        product = table.free[j]
        rates[j] = weights[product] * table.signs[product] if product < n else 0.0
        doubts[j] = abs(rates[j])
    for k in range(len(table.basic)):
        if table.basic[k] < n:
            row = table.entries[k]
            weight = weights[table.basic[k]] * table.signs[table.basic[k]]
            for j in range(n):
                rates[j] += row[j] * weight
                doubts[j] += abs(row[j] * weight)
    error = (len(table.basic) + 2) * 2.0**-52
    best = -1
    steepest = 0.0
    for j in range(0 if lowest_first else n):
        if rates[j] > max(steepest, error * doubts[j]):
            best = j
            steepest = rates[j]
    for j in range(n if best < 0 else 0):
        wanted = rates[j] >= -error * doubts[j] and (best < 0 or table.free[j] < table.free[best])
        if wanted and _gains_exactly(table, weights, j):
            best = j
    return best


@borrowing
def _step(table: Tableau, j: int) -> float:
    """Raise free[j] as far as it goes, and return how far."""
    n = len(table.free)
    entries = table.entries
    values = table.values
    distance = 1.0 if table.free[j] < n else np.inf
    leaving = -1
    for k in range(len(values)):
        if abs(entries[k, j]) > 1:
            return NOT_UNIMODULAR
        if entries[k, j] < 0 or (entries[k, j] > 0 and table.basic[k] < n):
            room = values[k] if entries[k, j] < 0 else 1 - values[k]
            if room < distance or (
                room == distance and leaving >= 0 and table.basic[k] < table.basic[leaving]
            ):
                distance = room
                leaving = k
    for k in range(len(values)):
        values[k] += entries[k, j] * distance
    if leaving < 0:  # it has crossed its own range
        table.signs[table.free[j]] *= -1
        for k in range(len(values)):
            entries[k, j] *= -1
        return distance
    solved = entries[leaving]
    sign = entries[leaving, j]
    if sign > 0:  # it stopped at 1
        table.signs[table.basic[leaving]] *= -1
    for column in range(n):
        if abs(solved[column]) > 1:
            return NOT_UNIMODULAR
        solved[column] *= -sign
    solved[j] = -1
    values[leaving] = distance
    table.basic[leaving], table.free[j] = table.free[j], table.basic[leaving]
    for k in range(len(values)):
        row = entries[k]
        factor = entries[k, j]
        if factor != 0 and k != leaving:
            row[j] = 0
            for column in range(n):
                row[column] += factor * solved[column]
    return distance


@borrowing
def _listed(flags: Array, n: int, offer: Array) -> int:
    size = 0
    for product in range(n):
        offer[size] = product
        size += flags[product] > 0
    return size


@borrowing
def heaviest_vertex(table: Tableau, weights: Array, offer: Array) -> int:
    """Make `offer` the heaviest feasible set, and return its size, or NOT_UNIMODULAR."""
    n = len(table.free)
    idle = 0
    held = table.scratch
    while True:
        j = _entering(table, weights, idle > PATIENCE)
        if j < 0:
            break
        distance = _step(table, j)
        if distance == NOT_UNIMODULAR:
            return NOT_UNIMODULAR
        idle = 0 if distance else idle + 1
    for product in range(n):
        held[product] = table.signs[product] < 0
    for k in range(len(table.basic)):
        if table.basic[k] < n and table.values[k]:
            held[table.basic[k]] = 1 - held[table.basic[k]]
    return _listed(held, n, offer)


@borrowing
def least_offered(table: Tableau, counts: Array, threshold: float, offer: Array) -> int:
    """Step 8 of Algorithm 3: the products under the threshold, least offered first, as many as fit."""
    n = len(counts)
    room = table.scratch[len(counts) :]
    held = table.scratch
    for k in range(len(table.bounds)):
        room[k] = table.bounds[k]
    for product in range(n):
        held[product] = 0
    count = 0.0
    while count < threshold:
        following = threshold
        for product in range(n):
            if counts[product] > count:
                following = min(following, counts[product])
            elif counts[product] == count:
                held[product] = 1
                for k in range(len(table.bounds)):
                    held[product] *= table.matrix[k, product] <= room[k]
                for k in range(len(table.bounds)):
                    room[k] -= table.matrix[k, product] * held[product]
        count = following
    return _listed(held, n, offer)

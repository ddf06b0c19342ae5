"""Tell a row of totals or averages from a product."""

import math
import re
import statistics
from collections.abc import Callable, Sequence

from mnl_ref.files.tables.words import plain

_STATISTICS: dict[str, Callable[[Sequence[float]], float]] = {
    "(?:grand |sub ?)?totals?|sum|all|overall|gesamt|gesamtsumme|summe|somme|totaal|totale|suma|合計|合计|总计": sum,
    "averages?|avg|mean|overall|mittelwert|durchschnitt|moyenne|promedio|media|平均": lambda x: (
        sum(x) / len(x)
    ),
    "median": statistics.median,
    "min|minimum": min,
    "max|maximum": max,
    "count": len,
    "std|stdev|std dev|sd|standard deviation": lambda x: statistics.stdev(x) if len(x) > 1 else math.nan,
}
_PATTERNS = {re.compile(rf"\b(?:{words})\b"): statistic for words, statistic in _STATISTICS.items()}
_ANY = re.compile(rf"(?<![^\W_])(?:{'|'.join(_STATISTICS)})(?![^\W_])", re.IGNORECASE)


def hints_at_summary(name: str) -> bool:
    """Whether the name has a word such as Total or Average in it."""
    return bool(_ANY.search(name))


def is_summary_word(name: str) -> bool:
    """Whether it has no other word."""
    return bool(_ANY.fullmatch(plain(name)))


def _shows(cell: str, value: float, exact: float) -> bool:
    """Whether the cell could be this number, rounded to the cell's own places."""
    places = re.search(r"[.,]([0-9]+)\D*$", cell)
    half_step = 0.5 * 10.0 ** -(len(places[1]) if places else 0)
    return abs(value - exact) <= min(half_step * 1.001, 0.1 * abs(exact)) or math.isclose(
        value, exact, rel_tol=1e-3
    )


def summarises(
    name: str, cells: Sequence[str], values: Sequence[float], columns: Sequence[Sequence[float]]
) -> bool:
    """Whether each of a row's numbers is one of the statistics, named in the row, of its column."""
    named = [statistic for pattern, statistic in _PATTERNS.items() if pattern.search(plain(name))]
    return all(
        any(_shows(cell, value, statistic(column)) for statistic in named)
        for cell, value, column in zip(cells, values, columns, strict=True)
    )


def sums_up(cells: Sequence[str], values: Sequence[float], columns: Sequence[Sequence[float]]) -> bool:
    """Whether a row's numbers, whatever its name, are totals or averages by more than a likely chance.

    Each must be the sum or a mean of three or more others, and one a sum, or a mean to three digits.
    """
    if len(columns[0]) < 3:
        return False
    telling = False
    weights = columns[-1] if min(columns[-1]) > 0 else None
    for cell, value, column in zip(cells, values, columns, strict=True):
        is_sum = _shows(cell, value, sum(column))
        if not is_sum and not any(_shows(cell, value, statistics.fmean(column, w)) for w in (None, weights)):
            return False
        has_three_digits = len(f"{value:e}".partition("e")[0].rstrip("0")) > 3
        telling |= value not in column and (is_sum or has_three_digits)
    return telling

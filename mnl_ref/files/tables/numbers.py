"""Read a column of numbers as people write them, and refuse those that could mean two things."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress

from mnl_ref.files.tables.advice import flag
from mnl_ref.files.tables.table import Table
from mnl_ref.terminal.text import quoted

LARGEST_UTILITY = 700  # in size, whose exponential is still a float with all its digits
_UNIT = r"(?:[A-Z]{3}|[A-Z]{0,2}[^\w\s.,+\-−()%']|kr\.?|zł|Kč|Fr\.?)"
_CELL = re.compile(
    rf"'?(?P<minus>[-−(])?\s*(?P<before>{_UNIT})?\s*(?P<sign>[-−+])?"
    rf"(?P<digits>[.,]?[0-9](?:[0-9.,'’\s]*[0-9])?[.,]?)(?P<exponent>[eE][-+]?[0-9]+)?"
    rf"\s*(?P<after>{_UNIT}|%)?\)?"
)
# 1,234 and 1.234 are a decimal in one country and a thousand in another.
_EITHER = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
_SPELLINGS = {
    mark: re.compile(
        rf"(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[{other}'’\s][0-9]{{2,3}})*[{other}'’\s][0-9]{{3}})(?:[{mark}][0-9]*)?"
    )
    for mark, other in (".,", ",.")
}
_USUAL_MARK = {",": ".", "\t": ".", "|": ".", ";": ","}

_OTHER_SCRIPTS = str.maketrans("٫٬．，－％", ".,.,-%")
LONGEST = 400  # characters


def _match(cell: str) -> re.Match[str] | None:
    if not cell.isascii():
        cell = re.sub(r"\d", lambda digit: str(int(digit[0])), cell[: LONGEST + 1]).translate(_OTHER_SCRIPTS)
    return _CELL.fullmatch(cell) if len(cell) <= LONGEST else None


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that these cells use beyond doubt."""
    marks: set[str] = set()
    for cell in cells:
        if cell.isdigit() or (marks == {"."} and "," not in cell and cell.count(".") < 2):
            continue
        if match := _match(cell):
            fitting = [mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(match["digits"])]
            if len(fitting) == 1:
                marks.update(fitting)
    return marks


def _is_currency(unit: str) -> bool:
    return unit[0].isalpha() or unicodedata.category(unit[-1]) == "Sc"


def _read(cell: str, marks: set[str], delimiter: str) -> tuple[float, str]:
    """A cell's value and its currency. Raises ValueError with the rest of a sentence about the cell."""
    match = _match(cell)
    if not match:
        raise ValueError("is not a finite number")
    digits = match["digits"]
    percent = match["after"] == "%"
    currency = match["before"] or ("" if percent else match["after"]) or ""
    fitting = [mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(digits)]
    if (
        not fitting
        or (match["minus"] == "(") != cell.endswith(")")
        or (currency and not _is_currency(currency))
    ):
        raise ValueError("is not a finite number")
    mark = fitting[0]
    if (either := _EITHER.fullmatch(digits)) and match["exponent"]:
        mark = either[1]
    elif either:
        if len(marks) > 1 or (not marks and either[1] != _USUAL_MARK[delimiter]):
            whole = digits.replace(either[1], "")
            raise ValueError(f"is ambiguous; write {whole} for the whole number or {digits}0 for the decimal")
        mark = next(iter(marks), either[1])
    value = float(re.sub(rf"[^0-9{mark}]", "", digits).replace(",", ".") + (match["exponent"] or ""))
    if match["minus"] and match["sign"]:
        raise ValueError("is not a finite number")
    if value == math.inf:
        raise ValueError("is not a finite number")
    if value and (match["minus"] or match["sign"] in ("-", "−")):
        value = -value
    return value / 100 if percent else value, currency


def number_in(cell: str) -> float | None:
    """The value of a cell, if it holds a number without a unit."""
    with suppress(ValueError):
        value, currency = _read(cell, decimal_marks([cell]) or {"."}, ",")
        return None if currency or "%" in cell else value
    return None


def _check_units(table: Table, name: str, rows: Sequence[int], cells: Sequence[str]) -> None:
    """Refuse units that contradict each other, or a heading that was only guessed."""
    heading = table.header.cells[table.header.places[name][0]]
    some_in_cents = any("¢" in cell for cell in cells)
    for row, cell in zip(rows, cells, strict=True):
        if some_in_cents and "¢" not in cell and number_in(cell) != 0:
            table.fail(row, f"the {name} {quoted(cell)} is not in ¢, as others are; use one unit")
        if name in table.header.guesses and re.search("%" if name == "revenue" else "[A-Z]{3}|[$€£¥]", cell):
            cause = f"by the unit of {quoted(cell)}, the column {quoted(heading)} holds no {name}"
            answers = {
                flag("column", f"{name}=HEADING"): "another does",
                flag("column", f"{name}={heading}"): "it does",
            }
            table.fail(row, cause, answers)


def read_numbers(
    table: Table, name: str, rows: Sequence[int], cells: Sequence[str], marks: set[str]
) -> tuple[float, ...]:
    """One finite number for each cell, below 0 only for a utility. `marks` are the decimal marks in use."""
    values = []
    currency = ""
    plain = marks == {"."}
    for row, cell in zip(rows, cells, strict=True):
        if plain and len(cell) < 100 and cell.replace(".", "", 1).isdecimal():
            values.append(float(cell))
            continue
        try:
            value, unit = _read(cell, marks, table.delimiter)
        except ValueError as cause:
            table.fail(row, f"the {name} {quoted(cell)} {cause}")
        if value < 0 and name != "utility":
            table.fail(row, f"the {name} {quoted(cell)} is negative")
        if unit and currency and unit != currency:
            table.fail(row, f"the {name} {quoted(cell)} is in {unit}, but an earlier one is in {currency}")
        currency = currency or unit
        values.append(value)
    _check_units(table, name, rows, cells)
    return tuple(values)

"""Read a cell of a counter, a count or a clock as a number."""

import re
from contextlib import suppress
from datetime import UTC, datetime
from decimal import Decimal
from functools import lru_cache

NUMBER = re.compile(r"[-+−]?[0-9]{1,40}([.,][0-9]{0,40})?([eE][-+]?[0-9]{1,2})?")
LOCAL_DATE = re.compile(r"\d\d?[./-]\d\d?[./-]")  # which may begin with the day or with the month
_NUMBERED = re.compile(r"(?:[^\W\d]|-)*[ #]?(\d{1,40})")  # one word and a number, so that a footer is none
_TIME_OF_DAY = re.compile(r"(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?(?:am|(pm))?", re.IGNORECASE)
# For `strptime`, once the parts of a date are joined by /. The empty one is for a time of day alone.
_DATES = (
    "",
    "%Y/%m/%d",
    "%d/%b/%Y",
    "%d/%b/%y",
    "%d/%B/%Y",
    "%b/%d/%Y",
    "%B/%d/%Y",
    "%a/%b/%d/%Y",
    "%a/%d/%b/%Y",
)


@lru_cache(4096)
def _midnight(date: str, day_first: bool) -> int | None:
    for form in ("%d/%m/%Y", "%d/%m/%y", *_DATES) if day_first else ("%m/%d/%Y", "%m/%d/%y", *_DATES):
        with suppress(ValueError):
            return int(datetime.strptime(date, form).replace(tzinfo=UTC).timestamp())
    return None


def _local_tick(cell: str, day_first: bool) -> Decimal | None:
    """A date, a time of day or both, as a spreadsheet shows them, in seconds since 1970."""
    midnight = _midnight("/".join(re.findall(r"\w+", _TIME_OF_DAY.sub(" ", cell))), day_first)
    clock = _TIME_OF_DAY.search(cell)
    if midnight is None or not clock:
        return Decimal(midnight) if midnight is not None and re.search(r"\d", cell) else None
    hours, minutes, seconds = (Decimal(part or 0) for part in clock.groups()[:3])
    if clock[0][-1] in "mM":
        hours = hours % 12 + 12 * bool(clock[4])
    return midnight + (hours * 60 + minutes) * 60 + seconds


def tick(cell: str, day_first: bool = False) -> Decimal | None:
    """The value of a number or of a numbered name such as c17, or the seconds of a date and time; else None.

    A float would not do, since it cannot tell two neighbouring ids of 19 digits apart.

    >>> tick("3/4/2026 11:30 AM") < tick("2026-03-04 13:30") < tick("5 Mar 2026") < tick("3/4/2026", day_first=True)
    True
    """
    if cell.replace(".", "", 1).isdecimal() and len(cell) < 40:  # the commonest case, and the quickest test
        return Decimal(cell)
    if NUMBER.fullmatch(cell):
        return Decimal(cell.replace("−", "-").replace(",", "."))
    if numbered := _NUMBERED.fullmatch(cell):
        return Decimal(numbered[1])
    cell = cell.removesuffix(" UTC")
    try:
        time = datetime.fromisoformat(cell)
    except ValueError:
        return _local_tick(cell, day_first)
    return Decimal(time.replace(tzinfo=time.tzinfo or UTC).timestamp())

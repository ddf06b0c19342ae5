"""Read a cell as a place in time. Only the order of the results means anything."""

import re
from datetime import UTC, datetime
from decimal import Decimal

NUMBER = re.compile(r"[-+−]?[0-9]{1,40}([.,][0-9]{0,40})?([eE][-+]?[0-9]{1,2})?")
_NUMBERED = re.compile(r"[^\W\d]*[ _#-]?(\d{1,40})")
LOCAL_DATE = re.compile(r"(?P<first>\d\d?)[./-](?P<second>\d\d?)[./-](?P<year>\d\d|\d{4})\b")
_LOCAL_TIME = re.compile(
    rf"(?:{LOCAL_DATE.pattern}|(\d{{4}})[./-](\d\d?)[./-](\d\d?))?"
    r",? ?(?:(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)?)?",
    re.IGNORECASE,
)


def _local_tick(cell: str, day_first: bool) -> Decimal | None:
    """A date, a time of day or both, as a spreadsheet shows them. The parts that the cell lacks count as 0."""
    if not cell or not (local := _LOCAL_TIME.fullmatch(cell)):
        return None
    *numbers, half = local.groups("0")
    month, day, year, *year_first, hours, minutes, seconds = map(Decimal, numbers)
    if day_first:
        month, day = day, month
    if any(year_first):
        year, month, day = year_first
    if half != "0":
        hours = hours % 12 + 12 * (half.casefold() == "pm")
    days = (year * 12 + month) * 31 + day
    return ((days * 24 + hours) * 60 + minutes) * 60 + seconds if month <= 12 else None


def tick(cell: str, day_first: bool = False) -> Decimal | None:
    """The place in time of a number, a numbered name such as c17, or a date and time. It is None for other text.

    A float would not do, since it cannot tell two neighbouring ids of 19 digits apart.

    >>> tick("3/4/2026 11:30 AM") < tick("3/4/2026 1:30 PM") < tick("3/5/2026") < tick("3/4/2026", day_first=True)
    True
    """
    if NUMBER.fullmatch(cell):
        return Decimal(cell.replace("−", "-").replace(",", "."))
    if numbered := _NUMBERED.fullmatch(cell):
        return Decimal(numbered[1])
    try:
        time = datetime.fromisoformat(cell.removesuffix(" UTC"))
    except ValueError:
        return _local_tick(cell, day_first)
    return Decimal(time.replace(tzinfo=time.tzinfo or UTC).timestamp())

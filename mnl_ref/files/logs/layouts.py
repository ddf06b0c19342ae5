"""The layouts of a log, by their headings, and the choice among those that fit.

A layout is two functions: `_as_…` here takes its columns from a header, or raises HeadingsError, and `of_…` in
`rows.py` yields its customers. To add one, write both and list them in LAYOUTS. A new kind of column also needs
an entry in LOG_COLUMNS of `tables/headings.py`, which is what `--column` accepts.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from operator import itemgetter

from mnl_ref.files.logs import rows
from mnl_ref.files.logs.cells import Names
from mnl_ref.files.logs.rows import RowReader, customer_rows
from mnl_ref.files.tables.account import Account
from mnl_ref.files.tables.advice import Question, flag
from mnl_ref.files.tables.headings import ALL_FOUND, Header, HeadingsError, as_heading
from mnl_ref.files.tables.table import PEEK, Table
from mnl_ref.files.tables.words import says_no_purchase
from mnl_ref.terminal.text import quoted

_AVAILABLE = r"(?:is[\s_.-]*)?(?:availability|available|avail|av|offered|offer|shown)"
_AFFIXES = [rf"{_AVAILABLE}[\s_.:-]*(.+)", rf"(.+?)[\s_.:-]*{_AVAILABLE}", "(.+)"]
_SLOT_WORDS = "offered|offer|slot|assortment|shown|item|product|sku|option|alternative|alt|position|pos|rank"
_SLOTS = [rf"{word}[\s_.#\[(-]*(\d+)[\])]?" for word in _SLOT_WORDS.split("|")]


class _OtherLayoutError(Exception):
    """The header is not of this layout, and another layout has the better advice."""


def _pattern(written: str) -> str:
    """A heading with {} in it, as a regular expression."""
    return "(.+)".join(map(re.escape, written.split("{}", 1)))


def _matches(header: Header, pattern: str) -> dict[int, re.Match[str]]:
    found = {
        place: re.fullmatch(pattern, header.cells[place][:1000], re.IGNORECASE) for place in header.left_out()
    }
    return {place: match for place, match in found.items() if match}


def _shape(match: re.Match[str]) -> str:
    """The heading, with {} in place of the product's name."""
    return (match[0][: match.start(1)] + "{}" + match[0][match.end(1) :]).casefold()


def _one_for_each_product(header: Header, names: Names, pattern: str) -> list[int]:
    """The place of each product among the headings of a pattern."""
    matches = _matches(header, pattern)
    found: dict[int, int] = {}
    for place, match in matches.items():
        product = names.in_any_case(match[1])
        if product is not None and found.setdefault(product, place) != place:
            raise HeadingsError(
                f"two columns say whether {quoted(names.listed[product])} was offered", ALL_FOUND
            )
    # With one such column, the line has the two columns of a wide log. A pattern that fits more is closer still.
    fit = 2 + len(found) / len(names.listed) if found else 0
    for product, name in enumerate(names.listed):
        if product not in found:
            raise HeadingsError(
                f"no column says whether {quoted(name)} was offered; if it never was, add one of 0s", fit
            )
    # A stranger is spelt like the others: AV_4 beside AV_1, but not "average".
    shapes = {_shape(matches[place]) for place in found.values()} - {"{}"}
    for place, match in matches.items():
        is_nothing = match[1] == "0" or says_no_purchase(match[1])
        if _shape(match) in shapes and place not in found.values() and not is_nothing:
            raise HeadingsError(
                f"the column {quoted(match[0])} is for a product that is not in the catalogue", fit
            )
    return [found[product] for product in range(len(found))]


def _as_lists(header: Header, names: Names) -> None:
    if "offered" not in header.told and header.told.keys() & {"customer", "alternative", "available"}:
        raise _OtherLayoutError
    header.take("offered")
    header.take("chosen")
    header.take_if_there(rows.VERSION_COLUMN)


def _as_vectors(header: Header, names: Names) -> None:
    _as_lists(header, names)
    if rows.VERSION_COLUMN in header.places:
        raise _OtherLayoutError
    header.guesses["vector"] = "each offer as a 1 or a 0 for each product, in the order of the catalogue"


def _as_long(header: Header, names: Names) -> None:
    for column in ("alternative", "chosen", "customer"):
        header.take(column)
    header.take_if_there("available")


def _as_long_with_availability(header: Header, names: Names) -> None:
    """Its yes-or-no column may be called `offered`, so it is tried before a log of lists."""
    _as_long(header, names)
    if "available" not in header.places or "offered" in header.told:
        raise _OtherLayoutError


def _as_wide(header: Header, names: Names) -> None:
    header.take("chosen")
    told = header.told.get("available", "")
    refusals = [HeadingsError("no heading fits --column available=…", 2 if "{}" in told else 0)]
    for pattern in [_pattern(told)] if "{}" in told else _AFFIXES:
        try:
            places = header.places["available"] = _one_for_each_product(header, names, pattern)
        except HeadingsError as refusal:
            refusals.append(refusal)
            continue
        header.guesses["available"] = (
            f"{quoted(header.cells[places[0]])} and the like as whether each product was offered"
        )
        return
    raise max(refusals, key=lambda refusal: refusal.found)


def _as_slots(header: Header, names: Names) -> None:
    header.take("chosen")
    told = header.told.get("offered")
    for pattern in _SLOTS if told is None else [_pattern(told)]:
        if places := list(_matches(header, pattern)):
            header.places["offered"] = places
            header.guesses["offered"] = (
                f"{quoted(header.cells[places[0]])} and the like as the products offered"
            )
            return
    raise _OtherLayoutError


def _as_all_offered(header: Header, names: Names) -> None:
    """A wide log whose columns, such as price.tea and price.bun, say only what each product is like."""
    header.take("chosen")
    if names.all_offered:
        return
    for heading in header.cells:
        for name in re.finditer(re.escape(as_heading(names.listed[0])), heading[:200], re.IGNORECASE):
            pattern = heading[: name.start()] + "{}" + heading[name.end() :]
            with suppress(HeadingsError):
                header.patterns |= dict.fromkeys(
                    _one_for_each_product(header, names, _pattern(pattern)), pattern
                )
    if not header.patterns or header.told.keys() & {"offered", "available", "alternative"}:
        raise _OtherLayoutError
    header.places["attribute"] = list(header.patterns)
    header.guesses["attribute"] = "every product as always offered, since there are no availability columns"


LAYOUTS: list[tuple[Callable[[Header, Names], None], RowReader]] = [
    (_as_long_with_availability, rows.of_long),
    (_as_lists, rows.of_lists),
    (_as_vectors, rows.of_vectors),
    (_as_long, rows.of_long),
    (_as_wide, rows.of_wide),
    (_as_slots, rows.of_slots),
    (_as_all_offered, rows.of_all_offered),
]
# Not tried if an earlier layout fits, since they would read any rows while leaving out the column of offers.
LAST_RESORTS = (_as_long, _as_all_offered)


def _fitting(names: Names, line: Header) -> Iterator[tuple[Header, RowReader]]:
    """Each layout whose columns the line has. If there is none, it raises the refusal that came closest."""
    refusals = []
    fits = False
    for take, reader in LAYOUTS[-1:] if names.all_offered else LAYOUTS:
        if fits and take in LAST_RESORTS:
            continue
        header = replace(line, places={}, guesses={}, patterns={})
        try:
            take(header, names)
            header.take_if_there("run")
            for column in sorted(header.told.keys() & {"time", "restart", "count"}):
                header.take(column)
        except _OtherLayoutError:
            continue
        except HeadingsError as refusal:
            refusals.append((refusal.found if refusal.found > 1 else 0, take is _as_lists, refusal))
            continue
        fits = True
        yield header, reader
    if not fits:
        # One column, such as `chosen`, is no sign of a layout. Without a sign, the advice is that for lists.
        raise max(refusals, key=itemgetter(0, 1))[2]


def take_columns(names: Names, header: Header) -> None:
    """Take the columns of the first layout that fits."""
    first, _ = next(_fitting(names, header))
    header.places = first.places
    header.guesses = first.guesses


def settled(table: Table, names: Names) -> tuple[Table, RowReader]:
    """Of the layouts that fit the header, the first in which the top rows can be read, or else the most of them."""
    attempts = []
    for header, reader in _fitting(names, table.header):
        attempt = replace(table, header=header)
        customers = 0
        try:
            for _ in reader(attempt, islice(customer_rows(attempt, Account()), PEEK), names.anew()):
                customers += 1
        except Question as refusal:
            read_the_offer = flag("first-code", "0") in refusal.answers  # which only a choice is asked
            attempts.append(((customers, read_the_offer), attempt, reader))
        else:
            return attempt, reader
    return max(attempts, key=itemgetter(0))[1:]

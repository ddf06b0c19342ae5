"""The three layouts of a log: a list of products in each row, long as in mlogit, and wide as in Biogeme.

A layout is two functions: `_as_…` takes its columns from a header, or raises HeadingsError, and `_of_…` yields its
customers. To add one, write both, try the first in `take_columns`, and choose the second in `each_customer`.
A new kind of column also needs an entry in USUAL of `headings.py`, which is what `--column` accepts.
"""

import re
from collections import OrderedDict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import groupby, islice

from mnl_ref.files.headings import Header, HeadingsError
from mnl_ref.files.log_cells import CellError, Names, truth
from mnl_ref.files.table import Table
from mnl_ref.files.words import plain, says_no_purchase
from mnl_ref.inputs import Assortment, Choice
from mnl_ref.terminal.text import quoted

VERSION_COLUMN = "mnl_ref_log"
VERSION = "v1"  # text, so that no spreadsheet reformats it
PEEK = 2000  # rows that settle what a column holds
REMEMBERED = 500  # of the first customers, and of the latest, to notice one whose rows lie apart
_AVAILABLE = r"(?:is[\s_.-]*)?(?:availability|available|avail|av|offered|offer|shown)"
_AFFIXES = [
    re.compile(p, re.IGNORECASE) for p in (rf"{_AVAILABLE}[\s_.:-]*(.+)", rf"(.+?)[\s_.:-]*{_AVAILABLE}")
]
_NAME_ALONE = re.compile("(.+)")
Customer = tuple[int, Assortment, Choice]  # with the row


def _as_long(header: Header) -> None:
    for column in ("alternative", "chosen", "customer"):
        header.take(column)
    if header.likely("available") or "available" in header.told:
        header.take("available")


def _as_lists(header: Header) -> None:
    header.take("offered")
    header.take("chosen")


def _as_wide(header: Header, names: Names) -> None:
    """The places of the products go in under their numbers."""
    header.take("chosen")
    before, marked, after = header.told.get("available", "").partition("{}")
    told = re.compile(f"{re.escape(before)}(.+){re.escape(after)}", re.IGNORECASE)
    cause = "no heading fits --column available=…"
    most = 0
    for pattern in [told] if marked else [*_AFFIXES, _NAME_ALONE]:
        cells = {
            place: cell[:1000] for place, cell in enumerate(header.cells) if place != header.places["chosen"]
        }
        matches = {place: match for place, cell in cells.items() if (match := pattern.fullmatch(cell))}
        found: dict[int, int] = {}
        for place, match in matches.items():
            product = names.in_any_case(match[1])
            if product is not None and found.setdefault(product, place) != place:
                raise HeadingsError(f"two columns say whether {quoted(names.listed[product])} was offered", 9)
        # A stranger is spelt like the others: AV_4 beside AV_1, but not "average".
        shapes = {_shape(matches[place]) for place in found.values()} - {("", "")}
        strangers = [
            match[0]
            for match in matches.values()
            if _shape(match) in shapes
            and names.in_any_case(match[1]) is None
            and match[1] != "0"
            and not says_no_purchase(match[1])
        ]
        if len(found) == len(names.listed) > 0 and not strangers:
            header.places |= {str(product): place for product, place in sorted(found.items())}
            header.guesses.append(
                f"{quoted(header.cells[found[0]])} and the like as whether each product was offered"
            )
            return
        if len(found) > most:
            most = len(found)
            absent = [name for i, name in enumerate(names.listed) if i not in found]
            cause = (
                f"no column says whether {quoted(absent[0])} was offered"
                if absent
                else f"the column {quoted(strangers[0])} is for a product that is not in the catalogue"
            )
    raise HeadingsError(cause, 2 if most or marked else 0)


def _shape(match: re.Match[str]) -> tuple[str, str]:
    """What stands before and after the product's name in a heading."""
    return match[0][: match.start(1)].casefold(), match[0][match.end(1) :].casefold()


def take_columns(names: Names, header: Header) -> None:
    """Take the columns of the first layout that fits."""
    refusals = []
    for layout in (_as_lists, _as_long, lambda header: _as_wide(header, names)):
        try:
            header.places.clear()
            header.guesses.clear()
            if (
                layout is _as_lists
                and "offered" not in header.told
                and header.told.keys() & {"customer", "alternative", "available"}
            ):
                continue
            return layout(header)
        except HeadingsError as refusal:
            refusals.append(refusal)
    raise max(
        refusals, key=lambda refusal: refusal.found if refusal.found > 1 or refusal is refusals[0] else 0
    )


def settled(table: Table) -> Table:
    """A long log may call its yes-or-no column `offered`. Only the rows can tell it from a log of lists."""
    if "offered" in table.header.places and "offered" not in table.header.told:
        with suppress(HeadingsError):
            _as_long(header := Header(table.header.cells, table.header.told))
            rows = [
                cells
                for _, cells in islice(
                    table.rows([header.places["customer"], table.header.places["offered"]]), PEEK
                )
            ]
            if all(truth(cell) is not None for _, cell in rows) and len({who for who, _ in rows}) < len(rows):
                return replace(table, header=header)
    return table


def _flag(cell: str, what: str) -> bool:
    if (value := truth(cell)) is None:
        raise CellError(f"{what} is {quoted(cell)}; it must be 1 or 0, or true or false")
    return value


def _of_lists(table: Table, names: Names) -> Iterator[Customer]:
    versioned = [place for place, cell in enumerate(table.header.cells) if cell.casefold() == VERSION_COLUMN]
    last_cell = ""
    offered: Assortment = ()
    for row, (cell, choice, *version) in table.rows([*table.header.places.values(), *versioned[:1]]):
        if any(version):
            if version != [VERSION]:
                table.fail(row, f"the log is in format {version[0]!r}; this release reads format {VERSION}")
            # Undo `inert_cell`.
            cell = cell.removeprefix("'")
            choice = choice.removeprefix("'")
        try:
            if row == table.header_row + 1 and not cell and choice and not plain(choice):
                raise CellError(
                    f"it offers nothing and holds {quoted(choice)}; delete it if it is a row of units"
                )
            if cell != last_cell:
                last_cell = cell
                offered = names.offer(cell)
            yield row, offered, names.choice(choice)
        except CellError as error:
            table.fail(row, str(error))


def _of_long(table: Table, names: Names) -> Iterator[Customer]:
    """The column `chosen` marks the row that was bought, or else names the choice in every row."""
    marked = all(truth(cells[1]) is not None for _, cells in islice(table.rows(), PEEK))
    first: set[str] = set()
    latest: OrderedDict[str, None] = OrderedDict()
    for customer, rows in groupby(table.rows(), key=lambda row: row[1][2]):
        options: dict[Choice, bool] = {}
        choices: set[Choice] = set()
        try:
            for line, (name, chosen, _, *available) in rows:
                row = line
                if not customer or not name:
                    raise CellError(f"the {'alternative' if customer else 'customer'} is empty")
                if customer in first or customer in latest:
                    raise CellError(
                        f"the rows of customer {quoted(customer)} are not together; sort the log by time"
                    )
                if (option := names.choice(name)) in options:
                    raise CellError(
                        f"customer {quoted(customer)} has {quoted(name)} twice; is --column customer=HEADING needed?"
                    )
                options[option] = not available or _flag(available[0], "the availability")
                if not marked:
                    choices.add(names.choice(chosen))
                elif _flag(chosen, "the choice"):
                    choices.add(option)
                if len(choices) > 1:
                    raise CellError(f"customer {quoted(customer)} has more than one choice")
            offer = names.assortment(
                option for option, offered in options.items() if offered or option is None
            )
        except CellError as error:
            table.fail(row, str(error))
        yield row, offer, choices.pop() if choices else None
        if len(first) < REMEMBERED:
            first.add(customer)
        latest[customer] = None
        if len(latest) > REMEMBERED:
            latest.popitem(last=False)


def _of_wide(table: Table, names: Names, first_code: int | None) -> Iterator[Customer]:
    _, *places = table.header.places.values()
    if first_code is not None:
        for code, product in enumerate(sorted(range(len(places)), key=places.__getitem__), start=first_code):
            names.add(str(code), product)
    last_flags: list[str] = []
    offered: Assortment = ()
    for row, (choice, *flags) in table.rows():
        try:
            if not any(flags):
                raise CellError("every availability is empty")
            if flags != last_flags:
                last_flags = flags
                offered = tuple(i for i, cell in enumerate(flags) if _flag(cell, "an availability"))
            yield row, offered, names.choice(choice)
        except CellError as error:
            coded = "catalogue" in str(error) and choice[:1].isdigit()
            table.fail(
                row,
                f"{error}; if it counts the availability columns from 1, give --first-code 1"
                if coded
                else str(error),
            )


def each_customer(table: Table, names: Names, first_code: int | None) -> Iterator[Customer]:
    """Each customer of a log whose columns have been taken."""
    if "offered" in table.header.places:
        return _of_lists(table, names)
    return _of_long(table, names) if "customer" in table.header.places else _of_wide(table, names, first_code)

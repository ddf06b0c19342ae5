"""Find the header of a table and read its rows, however a spreadsheet or a person saved it. Memory stays flat."""

import csv
import math
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import NoReturn

from mnl_ref.files.headings import Header, HeadingsError
from mnl_ref.files.source import MAX_LINE_CHARACTERS, Source, fail, sources
from mnl_ref.files.words import guessed, tidy
from mnl_ref.inputs import InputError

DELIMITERS = ",;\t|"
HEADER_WITHIN_LINES = 100
Row = tuple[int, list[str]]  # the line number, and one cell for each column
Layout = Callable[[Header], object]  # takes its columns from a header, or raises HeadingsError
_FIELD_LIMIT = threading.Lock()


def _next_record(reader: Iterator[list[str]]) -> list[str] | None:
    """A record whose cells may be as long as a line. `csv` has one limit for the whole process, so it is put back."""
    with _FIELD_LIMIT:
        before = csv.field_size_limit(MAX_LINE_CHARACTERS)
        try:
            return next(reader, None)
        finally:
            csv.field_size_limit(before)


@dataclass(frozen=True)
class Table:
    """An open file whose header has been found."""

    source: Source
    header: Header
    header_row: int
    delimiter: str

    def fail(self, row: int, cause: str) -> NoReturn:
        """Refuse the file."""
        fail(self.source.name, row, cause)

    def rows(self, places: Sequence[int] | None = None) -> Iterator[Row]:
        """The rows that are not empty, from the first: the cells of the columns taken, or of these places."""
        places = list(self.header.places.values()) if places is None else places
        width = max(place for place, name in enumerate(self.header.cells) if name) + 1
        ended = False

        def watched() -> Iterator[str]:
            nonlocal ended
            yield from islice(self.source.lines(), self.header_row, None)
            ended = True

        reader = csv.reader(watched(), delimiter=self.delimiter, skipinitialspace=True)
        row = self.header_row + 1
        try:
            while (record := _next_record(reader)) is not None:
                cells = list(map(tidy, record))
                if ended:  # the reader returns a record after the last line only from inside quotes
                    self.fail(row, "a quotation mark opens a cell and never closes it")
                if any(cells[width:]):
                    self.fail(
                        row, f"there are more cells than headings; quote a cell that holds {self.delimiter!r}"
                    )
                if any(cells) and cells != ["```"]:  # that closes a table pasted from Markdown
                    cells += [""] * (width - len(cells))
                    yield row, [cells[place] for place in places]
                row = self.header_row + reader.line_num + 1
        except csv.Error as error:
            self.fail(row, f"this is not valid CSV ({error})")


def _find_header(source: Source, layout: Layout, told: Mapping[str, str]) -> Table:
    """The first line with every column under its own name; failing that, the first with every column."""
    guess: Table | None = None
    closest: tuple[int, HeadingsError] | None = None
    for row, line in enumerate(islice(source.lines(), HEADER_WITHIN_LINES), start=1):
        for delimiter in (mark for mark in DELIMITERS if mark in line or mark == ","):
            with suppress(csv.Error):
                cells = _next_record(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) or []
                table = Table(source, Header(list(map(tidy, cells)), told), row, delimiter)
                try:
                    layout(table.header)
                except HeadingsError as error:
                    if any(table.header.cells) and (closest is None or error.found > closest[1].found):
                        closest = row, error
                    continue
                if not table.header.guesses:
                    return table
                guess = guess or table
    if guess:
        return guess
    if closest is None:
        raise InputError(f"{source.name} is empty; it needs a header")
    fail(source.name, closest[0], str(closest[1]))


@contextmanager
def open_table(
    path: str | Path,
    layout: Layout,
    told: Mapping[str, str],
    max_bytes: float = math.inf,
    headless: Sequence[str] = (),
) -> Iterator[Table]:
    """Open a file, or the first sheet of a workbook, whose header has the layout's columns.

    With `headless`, a file may also have no header, and just those columns in order.
    """
    with ExitStack() as stack:
        refusals = []
        table = None
        for source in sources(path, max_bytes, stack):
            try:
                table = _find_header(source, layout, told)
                break
            except InputError as refusal:
                refusals.append(refusal)
        if table is None and headless:
            opening = "".join(islice(source.lines(), HEADER_WITHIN_LINES))
            table = Table(source, Header(headless, {}), 0, max(DELIMITERS, key=opening.count))
            layout(table.header)
        if table is None:
            raise refusals[0]
        if source.name.startswith(f"{path}#"):
            guessed(f"reading the sheet {source.name}; write another sheet's name after the # to read that")
        yield table


def say_guesses(table: Table) -> None:
    """Tell which headings were taken for which columns."""
    if table.header.guesses:
        guessed(
            f"{table.source.name}: reading {' and '.join(table.header.guesses)}; --column COLUMN=HEADING overrides that"
        )

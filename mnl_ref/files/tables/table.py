"""Find the header of a table and read its rows, however a spreadsheet or a person saved it. Memory stays flat."""

import _csv as csv_core
import math
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from importlib.util import module_from_spec
from itertools import islice
from typing import Any, NoReturn

from mnl_ref.files.tables.account import Part
from mnl_ref.files.tables.advice import Answers, flag, guessed
from mnl_ref.files.tables.headings import Header, HeadingsError, headings
from mnl_ref.files.tables.source import MAX_LINE_CHARACTERS, Readable, Source, fail, sources
from mnl_ref.files.tables.words import tidy
from mnl_ref.files.tables.workbook import NOT_CALCULATED
from mnl_ref.inputs import InputError

DELIMITERS = ",;\t|"
HEADER_WITHIN_LINES = 100
PEEK = 2000  # rows that settle what a column holds
Row = tuple[int, list[str]]  # the line number, and one cell for each column
Layout = Callable[[Header], object]  # takes its columns from a header, or raises HeadingsError

# `csv` has one limit on a cell's length for the whole process. A private copy of its core has a limit of its own.
_csv: Any = module_from_spec(csv_core.__spec__)
_csv.__loader__.exec_module(_csv)
_csv.field_size_limit(MAX_LINE_CHARACTERS)


def _first_record(lines: Iterable[str], delimiter: str) -> tuple[list[str], int]:
    """The cells of the first record, and how many lines it takes up. A cell in quotes may hold a line break."""
    reader = _csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    with suppress(_csv.Error):
        return list(map(tidy, next(reader, []))), reader.line_num
    return [], 1


@dataclass(frozen=True)
class Table:
    """An open file whose header has been found. The header takes up the lines from `header_row` to `header_end`."""

    source: Source
    header: Header
    header_row: int
    header_end: int
    delimiter: str

    def fail(self, row: int, cause: str, answers: Answers | None = None) -> NoReturn:
        """Refuse the file."""
        fail(self.source.name, row, cause, answers)

    def fail_unless_ignored(self, row: int, cause: str) -> None:
        """Refuse a line that could be a product or a customer, unless the user said that it is none."""
        if not self.header.ignores(f"row {row}"):
            self.fail(row, cause, {flag("ignore", f"row {row}"): "it is none"})

    def titles(self) -> list[Row]:
        """The lines above the header that are not empty, each with a cell for every column at least."""
        lines = enumerate(islice(self.source.lines(), self.header_row - 1), start=1)
        records = ((row, _first_record([line], self.delimiter)[0]) for row, line in lines)
        return [(row, cells + [""] * len(self.header.cells)) for row, cells in records if any(cells)]

    def rows(self) -> Iterator[Row]:
        """The rows below the header that are not empty, from the first."""
        width = len(self.header.cells)
        ended = False

        def watched() -> Iterator[str]:
            nonlocal ended
            yield from islice(self.source.lines(), self.header_end, None)
            ended = True

        reader = _csv.reader(watched(), delimiter=self.delimiter, skipinitialspace=True)
        row = self.header_end + 1
        try:
            for record in reader:
                cells = list(map(tidy, record))
                if ended:  # the reader returns a record after the last line only from inside quotes
                    self.fail(row, "a quotation mark opens a cell and never closes it")
                if any(cells[width:]):
                    self.fail(
                        row, f"there are more cells than headings; quote a cell that holds {self.delimiter!r}"
                    )
                # Headings that are merged over two rows come twice, and ``` closes a table from Markdown.
                again = row == self.header_end + 1 and headings(cells) == self.header.cells
                if any(cells) and cells != ["```"] and not again:
                    cells += [""] * (width - len(cells))
                    yield row, cells
                row = self.header_end + reader.line_num + 1
        except _csv.Error as error:
            self.fail(row, f"this is not valid CSV ({error})")

    def taken(self, cells: Sequence[str]) -> list[str]:
        """Of a row's cells, those in the columns that were taken."""
        return [cells[place] for places in self.header.places.values() for place in places]

    def check_calculated(self, row: int, cells: Sequence[str]) -> None:
        """Refuse a row that needs the value of a formula which the workbook does not hold."""
        if NOT_CALCULATED in cells and NOT_CALCULATED in self.taken(cells):
            self.fail(
                row,
                "a formula has no stored value, or only the 0 of a program that never calculated it; "
                "recalculate the workbook in a spreadsheet and save it, or save it as CSV",
            )

    def parts(self) -> list[Part]:
        """The other sheets, the titles and the columns, with what each is used for."""
        uses = {place: column for column, places in reversed(self.header.places.items()) for place in places}
        return [
            *self.source.other_sheets,
            *(Part("title", row, " ".join(filter(None, cells))) for row, cells in self.titles()),
            *(
                Part("column", place + 1, cell, uses.get(place))
                for place, cell in enumerate(self.header.cells)
            ),
        ]

    def say_guesses(self) -> None:
        """Tell which headings were taken for which columns."""
        if guesses := " and ".join(self.header.guesses.values()):
            guessed(f"{self.source.name}: reading {guesses}; --column COLUMN=HEADING overrides that")


def _find_header(source: Source, layout: Layout, told: Mapping[str, str], ignored: Collection[str]) -> Table:
    """The first line with every column under its own name; failing that, the first with every column."""
    guess: Table | None = None
    closest: tuple[int, HeadingsError] | None = None
    for row, line in enumerate(lines := list(islice(source.lines(), HEADER_WITHIN_LINES)), start=1):
        for delimiter in (mark for mark in DELIMITERS if mark in line or mark == "," or '"' in line):
            cells, height = _first_record(lines[row - 1 :], delimiter)
            table = Table(source, Header(headings(cells), told, ignored), row, row + height - 1, delimiter)
            try:
                layout(table.header)
            except HeadingsError as error:
                if any(cells) and (closest is None or error.found > closest[1].found):
                    closest = row, error
                continue
            if not table.header.guesses:
                return table
            guess = guess or table
    if guess:
        return guess
    if closest is None:
        raise InputError(f"{source.name} is empty; it needs a header")
    if re.match(r'\s*[\[{]\s*["\[{]', "".join(lines)):
        raise InputError(f"{source.name} holds JSON, which is not read; save the table as CSV or .xlsx")
    fail(source.name, closest[0], closest[1].cause, closest[1].answers)


@contextmanager
def open_table(
    path: Readable,
    layout: Layout,
    told: Mapping[str, str],
    max_bytes: float = math.inf,
    headless: Sequence[str] = (),
    ignored: Collection[str] = (),
) -> Iterator[Table]:
    """Open a file, or the first sheet of a workbook, whose header has the layout's columns.

    With `headless`, a file may also have no header, and just those columns in order.
    """
    with ExitStack() as stack:
        refusals = []
        table = None
        for source in sources(path, max_bytes, stack):
            try:
                table = _find_header(source, layout, told, ignored)
                break
            except InputError as refusal:
                refusals.append(refusal)
        if table is None and headless:
            opening = "".join(islice(source.lines(), HEADER_WITHIN_LINES))
            table = Table(source, Header(headless, {}), 0, 0, max(DELIMITERS, key=opening.count))
            layout(table.header)
        if table is None:
            raise refusals[0]
        if source.other_sheets and source.name != str(path):
            guessed(f"reading the sheet {source.name}; write another sheet's name after the # to read that")
        yield table

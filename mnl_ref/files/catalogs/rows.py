"""Read a catalogue's rows, and set aside those that are no products."""

import re
from collections.abc import Collection, Mapping, Sequence
from itertools import islice, product

from mnl_ref.files.catalogs.summaries import hints_at_summary, is_summary_word, summarises
from mnl_ref.files.tables.advice import Answers, Question, flag, guessed
from mnl_ref.files.tables.numbers import decimal_marks, read_numbers
from mnl_ref.files.tables.table import Table
from mnl_ref.files.tables.words import is_missing, says_no_purchase
from mnl_ref.files.tables.workbook import NOT_CALCULATED
from mnl_ref.inputs import InputError
from mnl_ref.terminal.text import one_line, quoted

MOST_SUMMARIES = 50  # that are compared with the whole catalogue
DESCRIBED = {"count", "mean", "std", "min", "25%", "50%", "75%", "max"}  # the rows of pandas' describe()
ROW_KINDS = {
    "product": "it is a product",
    "no-purchase": "it stands for buying nothing",
    "skip": "it is no product",
}


class CatalogRows:
    """A catalogue's rows, which `k` counts from 0.

    Attributes:
        lines: Where each row is in the file.
        cells: The text of each column that was taken.
        names: The text of the column `product`.
        values: The numbers of the revenue, and of the attraction or utility.
        aside: The kind of each row that is no product.
        free: The rows whose kind the user did not tell.
    """

    def __init__(self, table: Table, told: Mapping[str, str], most: int) -> None:
        self.table = table
        self.lines: list[int] = []
        self.cells: dict[str, list[str]] = {column: [] for column in table.header.places}
        self.names = self.cells["product"]
        self.values: dict[str, Sequence[float]] = {}
        self.aside: dict[int, str] = {}
        self.free: list[int] = []
        for k, (line, cells) in enumerate(islice(table.rows(), most + 1)):
            if k == most:
                table.fail(line, f"there are more products than the limit of {most:,}")
            taken = table.taken(cells)
            kind = told.get(one_line(taken[0]))
            if kind is None:
                self.free.append(k)
            elif kind != "product":
                self.aside[k] = kind
            if kind != "skip" and not is_summary_word(taken[0]):
                table.check_calculated(line, cells)
            self.lines.append(line)
            for column, cell in zip(self.cells.values(), taken, strict=True):
                column.append("" if cell == NOT_CALCULATED else cell)
        for name in told.keys() - map(one_line, self.names):
            raise InputError(f"{table.source.name} has no row named {quoted(name)}, which --row names")
        self._sort_out([name for name in ("revenue", "attraction", "utility") if name in self.cells])

    def _answers(self, k: int, kinds: Sequence[str]) -> Answers:
        return {flag("row", f"{self.names[k]}={kind}"): ROW_KINDS[kind] for kind in kinds}

    def about(self, k: int, text: str, *kinds: str) -> Question:
        """A sentence on a row, with the flags that make it each of these kinds."""
        cause = f"{self.table.source.name}, row {self.lines[k]}: {quoted(self.names[k])} {text}"
        return Question(cause, self._answers(k, kinds))

    def _read_values(self, numeric: Sequence[str], lenient: Collection[int]) -> None:
        """In the `lenient` rows, a missing number is 0. Skipped rows are not read."""
        cells = {name: list(self.cells[name]) for name in numeric}
        for name, column in cells.items():
            for k in lenient:
                if is_missing(column[k]) or self.aside.get(k) == "skip":
                    column[k] = "0"
            if "" in column:
                k = column.index("")
                kinds = ["skip", "no-purchase"] if cells[numeric[-1]][k] else ["skip"]
                self.table.fail(self.lines[k], f"the {name} is empty", self._answers(k, kinds))
        marks = {name: decimal_marks(cells[name]) for name in numeric}
        anywhere = set().union(*marks.values())
        for name in numeric:
            self.values[name] = read_numbers(
                self.table, name, self.lines, cells[name], marks[name] or anywhere
            )

    def _is_summary(self, k: int, suspects: Collection[int], scopes: Sequence[Sequence[int]]) -> bool:
        name = self.names[k]
        filled = [column for column in self.values if not is_missing(self.cells[column][k])]
        if is_summary_word(name) and len(filled) < len(self.values):
            return True
        cells = [self.cells[c][k] for c in filled]
        values = [self.values[c][k] for c in filled]
        for scope, counted in product(scopes, {None, "no-purchase"} & {None, *self.aside.values()}):
            others = [
                j for j in scope if j != k and j not in suspects and self.aside.get(j) in (None, counted)
            ]
            columns = [[self.values[column][j] for j in others] for column in filled]
            # A product named "Max Cola" would pass for the maximum wherever it ties with the dearest.
            telling = is_summary_word(name) or (
                len(others) > 1 and tuple(values) not in zip(*columns, strict=True)
            )
            if others and filled and telling and summarises(name, cells, values, columns):
                return True
        return False

    def _set_summaries_aside(self, hinted: list[int]) -> None:
        """A summary covers the whole catalogue, or the rows since the last summary."""
        n = len(self.lines)
        suspects = {k for k in hinted if is_summary_word(self.names[k])}
        last = -1
        for place, k in enumerate(hinted):
            scopes = [range(last + 1, k)] if k in suspects or (k - last < 1000 and place < 1000) else []
            if place >= len(hinted) - MOST_SUMMARIES and (k in suspects or k in (0, n - 1)):
                scopes.append(range(n))
            if self._is_summary(k, suspects, scopes):
                self.aside[k] = "skip"
                last = k
                guessed(self.about(k, "is taken as a summary, and left out", "product"))
            elif k in suspects:
                if self.table.header.guesses:
                    raise self.about(k, "is named like a summary, but has other numbers", "skip", "product")
                guessed(self.about(k, "is taken as a product, as it does not summarise the others", "skip"))
                last = k

    def _sort_out(self, numeric: Sequence[str]) -> None:
        """Read the numbers, and fill in `aside`."""
        if set(self.names) >= DESCRIBED:
            for k in (k for k in self.free if self.names[k] in DESCRIBED):
                self.aside[k] = "skip"
                guessed(self.about(k, "is taken as a summary, and left out", "product"))
        hinted = [k for k in self.free if hints_at_summary(self.names[k]) and k not in self.aside]
        revenues = self.cells["revenue"]
        unpriced = [
            k
            for k in self.free
            if not re.search(r"(?![0۰٠０])\d", revenues[k]) and says_no_purchase(self.names[k])
        ]
        self._read_values(numeric, {*self.aside, *hinted, *unpriced})
        for k in unpriced:
            self.aside[k] = "no-purchase"
            guessed(
                self.about(k, "is taken as buying nothing, with its attraction for --no-purchase", "product")
            )
        self._set_summaries_aside(hinted)
        for k in hinted:
            for column in numeric if k not in self.aside else ():
                if is_missing(self.cells[column][k]):
                    raise self.about(k, f"has no {column}", "skip")

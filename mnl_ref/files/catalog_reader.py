"""Read a catalogue, and set aside the rows that are no products."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import islice, product
from pathlib import Path

from mnl_ref.files.catalog import Catalog
from mnl_ref.files.headings import Header, checked_columns
from mnl_ref.files.numbers import decimal_marks, read_numbers
from mnl_ref.files.summaries import hints_at_summary, is_summary_word, summarises
from mnl_ref.files.table import Table, open_table, say_guesses
from mnl_ref.files.words import guessed, is_missing, says_no_purchase, tidy
from mnl_ref.inputs import InputError, as_switch
from mnl_ref.terminal.text import quoted

MAX_PRODUCTS = 1_000_000
MAX_BYTES = 256 * 2**20
MOST_SUMMARIES = 50  # that are compared with the whole catalogue
LARGEST_UTILITY = 700
ROW_KINDS = ("product", "no-purchase", "skip")


def _layout(attractions: bool, groups: bool, header: Header) -> None:
    header.take("product")
    header.take("revenue")
    if attractions:
        header.take("attraction", "utility")
    if groups or header.exactly("group") or "group" in header.told:
        header.take("group")


@dataclass
class _Rows:
    """The cells by column, and what each row has turned out to be if it is no product."""

    table: Table
    lines: list[int]
    cells: dict[str, list[str]]
    told: Mapping[str, str]
    values: dict[str, Sequence[float]] = field(default_factory=dict)
    aside: dict[int, str] = field(default_factory=dict)

    def note(self, k: int, text: str, kind: str) -> None:
        name = self.cells["product"][k]
        guessed(
            f'{self.table.source.name}, row {self.lines[k]}: {quoted(name)} {text}, give --row "{name}={kind}"'
        )

    def read_values(self, numeric: Sequence[str], lenient: Collection[int]) -> None:
        """In the `lenient` rows, a missing number is 0. Skipped rows are not read."""
        cells = {name: list(self.cells[name]) for name in numeric}
        for column in cells.values():
            for k in lenient:
                if is_missing(column[k]) or self.aside.get(k) == "skip":
                    column[k] = "0"
        marks = {name: decimal_marks(cells[name]) for name in numeric}
        anywhere = set().union(*marks.values())
        for name in numeric:
            self.values[name] = read_numbers(
                self.table, name, self.lines, cells[name], marks[name] or anywhere
            )

    def is_summary(self, k: int, suspects: Collection[int], scopes: Sequence[Sequence[int]]) -> bool:
        name = self.cells["product"][k]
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

    def set_summaries_aside(self, hinted: list[int]) -> None:
        """A summary covers the whole catalogue, or the rows since the last summary."""
        names = self.cells["product"]
        n = len(self.lines)
        suspects = {k for k in hinted if is_summary_word(names[k])}
        last = -1
        for place, k in enumerate(hinted):
            scopes = [range(last + 1, k)] if k in suspects or (k - last < 1000 and place < 1000) else []
            if place >= len(hinted) - MOST_SUMMARIES and (k in suspects or k in (0, n - 1)):
                scopes.append(range(n))
            if self.is_summary(k, suspects, scopes):
                self.aside[k] = "skip"
                last = k
                self.note(k, "is taken as a summary, and left out; if it is a product", "product")
            elif k in suspects:
                self.note(
                    k, "is taken as a product, as it does not summarise the others; if it is none", "skip"
                )
                last = k

    def sort_out(self, numeric: Sequence[str]) -> None:
        """Read the numbers, and fill in `aside`."""
        names = self.cells["product"]
        self.aside = {
            k: self.told[name] for k, name in enumerate(names) if self.told.get(name, "product") != "product"
        }
        free = [k for k, name in enumerate(names) if name not in self.told]
        hinted = [k for k in free if hints_at_summary(names[k])]
        revenues = self.cells["revenue"]
        unpriced = [
            k for k in free if not re.search(r"(?![0۰٠０])\d", revenues[k]) and says_no_purchase(names[k])
        ]
        self.read_values(numeric, {*self.aside, *hinted, *unpriced})
        for k in unpriced:
            self.aside[k] = "no-purchase"
            self.note(
                k,
                "is taken as buying nothing, with its attraction for --no-purchase; if it is a product",
                "product",
            )
        self.set_summaries_aside(hinted)
        for k in hinted:
            for column in numeric if k not in self.aside else ():
                if is_missing(self.cells[column][k]):
                    self.table.fail(self.lines[k], f"the {column} is empty")
        worthless = [k for k in free if not self.values["revenue"][k] and k not in self.aside]
        if len(worthless) == 1 < len(names) and "no-purchase" not in self.aside.values():
            self.note(
                worthless[0],
                "earns nothing, and is taken as a product; if it stands for buying nothing",
                "no-purchase",
            )


def _read(table: Table, told: Mapping[str, str]) -> _Rows:
    lines: list[int] = []
    cells: list[str] = []
    for line, record in islice(table.rows(), MAX_PRODUCTS + 1):
        lines.append(line)
        cells += record
    if len(lines) > MAX_PRODUCTS:
        table.fail(lines[-1], f"there are more products than the limit of {MAX_PRODUCTS:,}")
    columns = table.header.places
    return _Rows(table, lines, {name: cells[k :: len(columns)] for k, name in enumerate(columns)}, told)


def _attractions(rows: _Rows) -> Sequence[float] | None:
    for line, utility in zip(rows.lines, rows.values.get("utility", ()), strict=False):
        if utility > LARGEST_UTILITY:
            rows.table.fail(line, f"the utility {utility:g} is too large for exp(utility) to be a number")
    if "utility" in rows.values:
        guessed(f"{rows.table.source.name}: each attraction is taken as exp(utility)")
        return list(map(math.exp, rows.values["utility"]))
    return rows.values.get("attraction")


def _no_purchase(rows: _Rows, attractions: Sequence[float] | None) -> float | None:
    outside = sorted(k for k, kind in rows.aside.items() if kind == "no-purchase")
    if len(outside) > 1:
        rows.table.fail(
            rows.lines[outside[1]], f"row {rows.lines[outside[0]]} already stands for buying nothing"
        )
    if not outside or attractions is None or is_missing(rows.cells[list(rows.values)[-1]][outside[0]]):
        return None
    if not attractions[outside[0]]:
        rows.table.fail(
            rows.lines[outside[0]],
            "buying nothing needs an attraction above 0; clear it, and use --no-purchase",
        )
    return attractions[outside[0]]


def read_catalog(
    path: str | Path,
    *,
    attractions: bool = True,
    groups: bool = False,
    columns: Mapping[str, str] | None = None,
    rows: Mapping[str, str] | None = None,
) -> Catalog:
    """Read a table of products, as docs/files.md describes it.

    Args:
        path: A CSV file, a gzip archive of one, a workbook, or "-" for standard input.
        attractions: With False, that column is neither needed nor read.
        groups: With True, that column is needed.
        columns: The heading of a column, where it has an unusual one, as in {"revenue": "Margin"}.
        rows: What the row of a name is: "product", "no-purchase" or "skip".

    Returns:
        The products, in the order of the file.

    Raises:
        InputError: With the row and the cause, if the file cannot be read.

    Warns:
        GuessWarning: For each guess.
    """
    attractions = as_switch(attractions, "attractions")
    groups = as_switch(groups, "groups")
    if not isinstance(rows or {}, Mapping) or not all(kind in ROW_KINDS for kind in (rows or {}).values()):
        raise InputError(f"a row must be marked as one of {', '.join(ROW_KINDS)}, not as in {rows!r:.80}")
    told = {tidy(str(name)): kind for name, kind in (rows or {}).items()}
    with open_table(
        path, partial(_layout, attractions, groups), checked_columns(columns), MAX_BYTES
    ) as table:
        say_guesses(table)
        read = _read(table, told)
    for name in told.keys() - set(read.cells["product"]):
        raise InputError(f"{table.source.name} has no row named {quoted(name)}, which --row names")
    read.sort_out([name for name in ("revenue", "attraction", "utility") if name in read.cells])
    kept = [k for k in range(len(read.lines)) if k not in read.aside]
    if not kept:
        raise InputError(f"{table.source.name} has a header but no products")
    seen: dict[str, int] = {}
    for k in kept:
        name = read.cells["product"][k]
        line = read.lines[k]
        if not name:
            table.fail(line, "the product has no name")
        if seen.setdefault(name, line) != line:
            table.fail(line, f"the product {quoted(name)} is a duplicate of row {seen[name]}")
    weights = _attractions(read)
    labels = read.cells.get("group")
    return Catalog(
        tuple(seen),
        tuple(read.values["revenue"][k] for k in kept),
        None if weights is None else tuple(weights[k] for k in kept),
        None if labels is None else tuple(labels[k] for k in kept),
        _no_purchase(read, weights),
    )

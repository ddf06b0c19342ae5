"""Read a catalogue: take its columns, sort out its rows, and account for the rest."""

import math
from collections.abc import Collection, Mapping, Sequence
from functools import partial

from mnl_ref.files.catalogs import doubts
from mnl_ref.files.catalogs.catalog import Catalog
from mnl_ref.files.catalogs.rows import ROW_KINDS, CatalogRows
from mnl_ref.files.tables.account import Account, Part
from mnl_ref.files.tables.advice import flag, guessed
from mnl_ref.files.tables.headings import CATALOG_COLUMNS, Header, checked_columns, checked_words
from mnl_ref.files.tables.numbers import LARGEST_UTILITY, decimal_marks, number_in, read_numbers
from mnl_ref.files.tables.source import Readable
from mnl_ref.files.tables.table import open_table
from mnl_ref.files.tables.words import is_missing, tidy
from mnl_ref.inputs import InputError, as_positive, as_switch
from mnl_ref.terminal.text import one_line, quoted

MAX_PRODUCTS = 1_000_000
MAX_BYTES = 256 * 2**20
ORDINARY_UTILITY = 500  # whose exponential is still a float when it is multiplied by a revenue and summed


def _layout(attractions: bool, groups: bool, needs_no_purchase: bool, header: Header) -> None:
    header.take("product")
    header.take("revenue")
    if attractions:
        header.take("attraction", "utility")
    if groups or header.names("group"):
        header.take("group")
    # Beside utilities, a heading such as v0 leaves open whether it is one.
    if needs_no_purchase and ("attraction" in header.places or header.names("no-purchase")):
        header.take_if_there("no-purchase")


def _products(rows: CatalogRows) -> list[int]:
    """The rows that are products, each with a name of its own."""
    seen: dict[str, int] = {}
    for k, name in enumerate(rows.names):
        if k in rows.aside:
            continue
        if not name:
            rows.table.fail(rows.lines[k], "the product has no name")
        if seen.setdefault(name, k) != k:
            rows.table.fail(
                rows.lines[k], f"the product {quoted(name)} is a duplicate of row {rows.lines[seen[name]]}"
            )
    if not seen:
        raise InputError(f"{rows.table.source.name} has a header but no products")
    return list(seen.values())


def _no_purchase(rows: CatalogRows, scale: str) -> float | None:
    """What the file gives to buying nothing, in its row or its column, on the scale of the products."""
    table = rows.table
    outside = sorted(k for k, kind in rows.aside.items() if kind == "no-purchase")
    if len(outside) > 1:
        table.fail(rows.lines[outside[1]], f"row {rows.lines[outside[0]]} already stands for buying nothing")
    stated = {
        k: rows.values[scale][k]
        for k in outside
        if scale in rows.values and not is_missing(rows.cells[scale][k])
    }
    found = next(iter(stated.values()), None)
    for k, cell in enumerate(rows.cells.get("no-purchase", ())):
        if is_missing(cell) or rows.aside.get(k) == "skip":
            continue
        value = None
        if number_in(cell) is not None:
            (value,) = read_numbers(table, scale, [rows.lines[k]], [cell], decimal_marks([cell]))
        if value is None or found not in (None, value):
            heading = table.header.cells[table.header.places["no-purchase"][0]]
            cause = (
                f"the column {quoted(heading)} holds {quoted(cell)}, but buying nothing has one attraction"
            )
            table.fail(rows.lines[k], cause, {flag("ignore", heading): "it does not matter"})
        found = stated[k] = value
    if found == 0 and scale == "attraction":
        cause = "buying nothing needs an attraction above 0; clear it, and use --no-purchase"
        table.fail(rows.lines[min(stated)], cause)
    return found


def _shift(rows: CatalogRows, kept: Sequence[int], outside: float) -> float:
    """What to take from every utility, where `outside` is that of buying nothing. Only their differences matter.

    It is 0, so that an attraction is plainly exp(utility), unless that comes near the ends of a float's range.
    """
    utilities = rows.values["utility"]
    best = max(kept, key=utilities.__getitem__)
    if abs(utilities[best] - outside) > LARGEST_UTILITY:
        cause = (
            f"the highest utility, {utilities[best]:g}, is too far from that of buying nothing, {outside:g}"
        )
        rows.table.fail(rows.lines[best], f"{cause}, for their odds to be a number")
    return outside if max(abs(outside), abs(utilities[best])) > ORDINARY_UTILITY else 0


def read_catalog(
    path: Readable,
    *,
    attractions: bool = True,
    groups: bool = False,
    columns: Mapping[str, str] | None = None,
    rows: Mapping[str, str] | None = None,
    ignore: Collection[str] = (),
    no_purchase: float | None = None,
) -> Catalog:
    """Read a table of products, as docs/files.md describes it.

    Args:
        path: A CSV file, a gzip archive of one, a workbook, "-" for standard input, an open file or a DataFrame.
        attractions: With False, that column is neither needed nor read.
        groups: With True, that column is needed.
        columns: The heading of a column, where it has an unusual one, as in {"revenue": "Margin"}.
        rows: What the row of a name is: "product", "no-purchase" or "skip".
        ignore: Headings, and titles such as "row 1", that do not matter.
        no_purchase: v₀, whatever the file says of it.

    Returns:
        The products, in the order of the file. Its `account` says what was used, and what was left out.

    Raises:
        InputError: With the row and the cause, if the file cannot be read, or a part of it that would be left out
            could change the answer.

    Warns:
        GuessWarning: For each guess.
    """
    attractions = as_switch(attractions, "attractions")
    groups = as_switch(groups, "groups")
    if not isinstance(rows or {}, Mapping) or not all(
        str(kind) in ROW_KINDS for kind in (rows or {}).values()
    ):
        raise InputError(f"a row must be marked as one of {', '.join(ROW_KINDS)}, not as in {rows!r:.80}")
    kinds = {one_line(tidy(str(name))): kind for name, kind in (rows or {}).items()}
    if no_purchase is not None:
        no_purchase = float(as_positive(no_purchase, "the no-purchase weight"))
    layout = partial(_layout, attractions, groups, attractions and no_purchase is None)
    told = checked_columns(columns, CATALOG_COLUMNS)

    with open_table(path, layout, told, MAX_BYTES, ignored=checked_words(ignore, "ignore")) as table:
        table.say_guesses()
        read = CatalogRows(table, kinds, MAX_PRODUCTS)
        kept = _products(read)
        account = Account(table.source.name, table.header_row, len(kept), table.parts())
        for k, kind in sorted(read.aside.items()):
            account.parts.append(Part("row", read.lines[k], read.names[k], None if kind == "skip" else kind))
        scale = "utility" if "utility" in read.values else "attraction"
        stated = _no_purchase(read, scale)
        needs_no_purchase = attractions and no_purchase is None and stated is None

        doubts.check_titles(table)
        doubts.check_ends(read, kept, account)
        doubts.check_unpriced(read, not needs_no_purchase, account)
        doubts.check_columns(read, kept, needs_no_purchase)
        if needs_no_purchase:
            doubts.check_stated_no_purchase(table, account)

    weights = tuple(read.values[scale][k] for k in kept) if attractions else ()
    if scale == "utility":
        shift = _shift(read, kept, math.log(no_purchase) if no_purchase else stated or 0)
        weights = tuple(math.exp(utility - shift) for utility in weights)
        if shift:
            no_purchase = 1.0
        elif no_purchase is None and stated is not None:
            no_purchase = math.exp(stated)
        power = f"utility {-shift:+g}" if shift else "utility"
        guessed(f"{table.source.name}: each attraction is taken as exp({power})")
    elif no_purchase is None:
        no_purchase = stated
    labels = read.cells.get("group")
    return Catalog(
        tuple(read.names[k] for k in kept),
        tuple(read.values["revenue"][k] for k in kept),
        weights or None,
        None if labels is None else tuple(labels[k] for k in kept),
        no_purchase,
        account=account,
    )

"""Logs: one row for each customer, with what was offered and what was chosen."""

import csv
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path

from mnl_ref.files.headings import checked_columns
from mnl_ref.files.log_cells import Names
from mnl_ref.files.log_layouts import VERSION, VERSION_COLUMN, each_customer, settled, take_columns
from mnl_ref.files.output import as_path, atomic, inert_cell
from mnl_ref.files.table import open_table, say_guesses
from mnl_ref.files.words import tidy
from mnl_ref.inputs import Choice, InputError, as_history, as_list, as_whole
from mnl_ref.simulation import Step
from mnl_ref.terminal.text import quoted

# A reader takes these for damage, or for the end of the file.
NOT_TEXT = re.compile("[\0\x1a\ufffd\ud800-\udfff]")


def check_names(names: Sequence[str]) -> list[str]:
    """The names by position, as a reader will see them: without space around them. Each must fit in a log."""
    listed = [tidy(str(name)) for name in as_list(names, "the names")]
    for name in listed:
        if "|" in name:
            raise InputError(
                f"the product {quoted(name)} cannot be in a log, where '|' separates names; rename it"
            )
        if NOT_TEXT.search(name):
            raise InputError(
                f"the product {quoted(name)} cannot be in a log, which holds only text; rename it"
            )
    if "" in listed or len(set(listed)) < len(listed):
        raise InputError("every product needs a name of its own; spaces around a name do not count")
    return listed


def read_log(
    path: str | Path,
    names: Sequence[str],
    progress: Callable[[float], None] | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    no_purchase: Collection[str] = (),
    first_code: int | None = None,
) -> Iterator[Step]:
    """Read a log one customer at a time, in any layout of docs/files.md.

    Args:
        path: A CSV file, a gzip archive of one, a workbook, or "-" for standard input.
        names: The catalogue's name for each product.
        progress: Is told the share of the file that is read.
        columns: The heading of a column, where it has an unusual one, as in {"chosen": "Sold"}.
        no_purchase: Further words that stand for buying nothing.
        first_code: If the choices of a wide log count its availability columns, the number of the first.

    Returns:
        An iterator of customers. The file is opened when the first is asked for.

    Raises:
        InputError: From the iterator, with the row and the cause, if the file cannot be read.

    Warns:
        GuessWarning: For each guess.
    """
    words = [no_purchase] if isinstance(no_purchase, str) else no_purchase
    known = Names(check_names(names), "standard input" if str(path) == "-" else str(path), words)
    code = None if first_code is None else as_whole(first_code, "the first code")
    with open_table(path, partial(take_columns, known), checked_columns(columns)) as opened:
        say_guesses(table := settled(opened))
        for count, (row, offered, chosen) in enumerate(each_customer(table, known, code)):
            if chosen is not None and chosen not in offered:
                table.fail(row, f"the chosen product {quoted(known.listed[chosen])} was not offered")
            if progress and count % 4096 == 0:
                progress(table.source.share_read())
            yield Step(offered, chosen)


def write_log(
    path: str | Path, customers: Iterable[tuple[Iterable[int], Choice]], names: Sequence[str]
) -> None:
    """Write customers as they come, in the layout that `read_log` reads without a guess.

    Args:
        path: The CSV file. It appears only when it is complete.
        customers: Pairs (offered, chosen), such as `mnl_ref.steps` gives.
        names: The name of each product.

    Raises:
        InputError: If a customer is impossible, the names could not be read back, or the file cannot be written.
    """
    names = check_names(names)
    with atomic(as_path(path)) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["offered", "chosen", VERSION_COLUMN])
        for offered, chosen in as_history(customers, len(names)):
            cells = "|".join(names[i] for i in offered), "" if chosen is None else names[chosen]
            writer.writerow([*map(inert_cell, cells), VERSION])

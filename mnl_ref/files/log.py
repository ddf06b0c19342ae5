"""Logs: one row for each customer, with what was offered and what was chosen."""

import csv
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path

from mnl_ref.files.headings import checked_columns
from mnl_ref.files.log_cells import Names
from mnl_ref.files.log_layouts import VERSION, VERSION_COLUMN, each_customer, settled, take_columns
from mnl_ref.files.output import as_path, atomic, inert_cell
from mnl_ref.files.table import open_table, say_guesses
from mnl_ref.files.words import quoted
from mnl_ref.inputs import InputError, as_history, as_list, as_whole
from mnl_ref.simulation import Step


def check_names(names: Sequence[str]) -> list[str]:
    """The names by position. Refuses those that a log could not tell apart."""
    listed = [str(name) for name in as_list(names, "the names")]
    for name in listed:
        if "|" in name:
            raise InputError(
                f"the product {quoted(name)} cannot be in a log, where '|' separates names; rename it"
            )
    if "" in listed or len(set(listed)) < len(listed):
        raise InputError("every product needs a name of its own")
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
    """Yield a log's customers one by one. `names` are the catalogue's; `progress` gets the share read.

    `columns` gives a column's heading, and `no_purchase` further words for buying nothing. With `first_code`,
    the choices of a wide log count its availability columns from that number. Each guess is told in a GuessWarning.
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


def write_log(path: str | Path, customers: Iterable[Step], names: Sequence[str]) -> None:
    """Write customers as they come. The file appears only when it is complete."""
    names = check_names(names)
    with atomic(as_path(path)) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["offered", "chosen", VERSION_COLUMN])
        for offered, chosen in as_history(customers, len(names)):
            cells = "|".join(names[i] for i in offered), "" if chosen is None else names[chosen]
            writer.writerow([*map(inert_cell, cells), VERSION])

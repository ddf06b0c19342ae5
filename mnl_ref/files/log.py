"""Logs: one row for each customer, with what was offered and what was chosen."""

import csv
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

from mnl_ref.files.output import atomic, inert_cell
from mnl_ref.files.table import fail, open_table, tidy
from mnl_ref.inputs import Assortment, InputError
from mnl_ref.simulation import Step

VERSION_COLUMN = "mnl_ref_log"
VERSION = "v1"  # text, so that no spreadsheet reformats it


def check_names(names: Sequence[str]) -> None:
    """Refuse product names that a log could not tell apart."""
    for name in names:
        if "|" in name:
            raise InputError(f"the product {name!r} cannot be in a log, where '|' separates names; rename it")


def read_log(
    path: str | Path, names: Sequence[str], progress: Callable[[float], None] | None = None
) -> Iterator[Step]:
    """Yield a log's customers one by one. `names` are the catalogue's; `progress` gets the share read."""
    path = Path(path)
    check_names(names)
    number = {name: product for product, name in enumerate(names)}

    def product(name: str, row: int) -> int:
        if name not in number:
            fail(path, row, f"the product {name[:80]!r} is not in the catalogue")
        return number[name]

    last_cell = ""
    offered: Assortment = ()
    with open_table(path, ("offered", "chosen"), (VERSION_COLUMN,)) as table:
        for count, (row, (cell, choice, *version)) in enumerate(table.rows):
            if any(version):
                if version != [VERSION]:
                    fail(
                        path, row, f"the log is in format {version[0]!r}; this release reads format {VERSION}"
                    )
                cell, choice = cell.removeprefix("'"), choice.removeprefix("'")  # undoes inert_cell
            if cell != last_cell:
                last_cell = cell
                offered = tuple(sorted(product(name, row) for name in map(tidy, cell.split("|")) if name))
                if len(set(offered)) < len(offered):
                    fail(path, row, f"a product is offered twice in {cell[:80]!r}")
            chosen = product(choice, row) if choice else None
            if chosen is not None and chosen not in offered:
                fail(path, row, f"the chosen product {choice!r} was not offered")
            if progress and count % 4096 == 0:
                progress(table.share_read())
            yield Step(offered, chosen)


def write_log(path: str | Path, customers: Iterable[Step], names: Sequence[str]) -> None:
    """Write customers as they come. The file appears only when it is complete."""
    check_names(names)
    with atomic(Path(path)) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["offered", "chosen", VERSION_COLUMN])
        for offered, chosen in customers:
            cells = "|".join(names[i] for i in offered), "" if chosen is None else names[chosen]
            writer.writerow([*map(inert_cell, cells), VERSION])

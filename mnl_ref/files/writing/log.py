"""Write a log in the plain layout."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path

from mnl_ref.files.logs.reader import check_names
from mnl_ref.files.logs.rows import VERSION, VERSION_COLUMN
from mnl_ref.files.writing.output import as_path, atomic, inert_cell
from mnl_ref.inputs import Choice, as_history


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

"""Write a table of results as CSV."""

import csv
import math
from collections.abc import Iterable, Mapping
from pathlib import Path

from mnl_ref.files.writing.output import atomic, inert_cell


def _cell(value: str | float) -> str | float:
    if isinstance(value, str):
        return inert_cell(value)
    return "" if math.isnan(value) else value


def write_table(path: Path, columns: Mapping[str, Iterable[str | float]]) -> None:
    """Write these columns under their names. NaN is left empty, and no text can run as a formula."""
    with atomic(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(columns)
        writer.writerows(map(_cell, row) for row in zip(*columns.values(), strict=True))

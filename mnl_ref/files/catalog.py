"""Catalogues: the products' names, revenues and, where known, attractions and groups."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from mnl_ref.constraints import Cardinality, Constraint, Partition, Unconstrained
from mnl_ref.files.numbers import decimal_marks, read_numbers
from mnl_ref.files.table import fail, open_table
from mnl_ref.inputs import InputError
from mnl_ref.model import Instance

MAX_PRODUCTS = 1_000_000
MAX_BYTES = 256 * 2**20
_TOTAL = re.compile(r"(grand |sub)?(total|sum|gesamt|somme)", re.IGNORECASE)


@dataclass(frozen=True)
class Catalog:
    """A catalogue's columns. Product i is row i; a column that the file lacks is None."""

    names: tuple[str, ...]
    revenues: tuple[float, ...]
    attractions: tuple[float, ...] | None = None
    groups: tuple[str, ...] | None = None

    def constraint(
        self, max_size: int | None = None, group_limits: Mapping[str, int] | None = None
    ) -> Constraint:
        """At most `max_size` products in all, and at most group_limits[g] from the group named g."""
        if not group_limits:
            return Unconstrained() if max_size is None else Cardinality(max_size)
        members: dict[str, list[int]] = {group: [] for group in group_limits}
        for product, group in enumerate(self.groups or ()):
            if group in members:
                members[group].append(product)
        for group, products in members.items():
            if not products:
                known = ", ".join(sorted(set(self.groups or ()) - {""})[:20]) or "none"
                raise InputError(f"no product is in the group {group!r}; the catalogue's groups are: {known}")
        return Partition(list(members.values()), list(group_limits.values()), max_size)

    def instance(self, constraint: Constraint | None = None, no_purchase: float = 1) -> Instance:
        """The problem that this catalogue describes."""
        if self.attractions is None:
            raise InputError("the catalogue has no 'attraction' column")
        return Instance(self.attractions, self.revenues, constraint or Unconstrained(), no_purchase)


def read_catalog(path: str | Path, *, attractions: bool = True) -> Catalog:
    """Read a catalogue. With `attractions=False` that column is neither needed nor read."""
    path = Path(path)
    numeric = ("revenue", "attraction") if attractions else ("revenue",)
    with open_table(path, ("product", *numeric), ("group",), MAX_BYTES) as table:
        rows: list[int] = []
        cells: list[str] = []
        for row, record in islice(table.rows, MAX_PRODUCTS + 1):
            rows.append(row)
            cells += record
    if not rows:
        raise InputError(f"{path} has a header but no products")
    if len(rows) > MAX_PRODUCTS:
        fail(path, rows[-1], f"there are more products than the limit of {MAX_PRODUCTS:,}")
    columns = {name: tuple(cells[k :: len(table.columns)]) for k, name in enumerate(table.columns)}

    seen: dict[str, int] = {}
    for row, name in zip(rows, columns["product"], strict=True):
        if not name:
            fail(path, row, "the product has no name")
        if seen.setdefault(name, row) != row:
            fail(path, row, f"the product {name!r} is a duplicate of row {seen[name]}")

    marks = {name: decimal_marks(columns[name]) for name in numeric}
    anywhere = set().union(*marks.values())
    values = {
        name: read_numbers(path, name, rows, columns[name], marks[name] or anywhere, table.delimiter)
        for name in numeric
    }
    *others, last = values["revenue"]
    if (
        _TOTAL.match(name := columns["product"][-1])
        and others
        and math.isclose(last, sum(others), rel_tol=1e-3)
    ):
        fail(
            path, rows[-1], f"{name!r} looks like a row of totals; delete it, or rename it if it is a product"
        )
    return Catalog(columns["product"], values["revenue"], values.get("attraction"), columns.get("group"))

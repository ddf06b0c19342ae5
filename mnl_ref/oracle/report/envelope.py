"""The ranges that a check really exercised."""

from collections import deque
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from mnl_ref.constraints import Cardinality, Linear, Partition
from mnl_ref.oracle.paper.families import kind_of
from mnl_ref.oracle.paper.history import EpochTable, Setting
from mnl_ref.oracle.paper.variants import Variant

SETTLED = 500  # epochs, by which the first bounds have come down to about 1
LABELS = {
    "products": "products",
    "products_none": "  with no constraint",
    "products_cardinality": "  with a limit on size",
    "products_partition": "  with a partition",
    "products_linear": "  with a linear system",
    "products_late": f"  past epoch {SETTLED}",
    "max_size": "limit on size",
    "groups": "groups",
    "group_size": "products in a group",
    "group_limit": "limit on a group",
    "ungrouped": "products in no group",
    "rows": "linear rows",
    "price": "prices above 0",
    "price_ratio": "dearest over cheapest",
    "horizon": "announced horizon",
    "epochs": "epochs in a run",
    "epochs_offered": "epochs of one product",
    "sales": "sales of one product",
    "bound": "bounds",
    "attraction": "attractions above 0",
    "offer_size": "products on offer",
}


class Envelope:
    """The least and the most of each feature, over the runs added. They did not all occur together."""

    def __init__(self) -> None:
        self._ranges: dict[str, list[Any]] = {}
        self._sizes: set[int] = set()

    def _note(self, name: str, values: Iterable[Any]) -> None:
        if seen := [*self._ranges.get(name, ()), *values]:
            self._ranges[name] = [min(seen), max(seen)]

    def _add_setting(self, setting: Setting) -> None:
        n = len(setting.revenues)
        constraint = setting.constraint
        self._sizes.add(n)
        self._note("products", [n])
        if prices := [price for price in setting.revenues if price]:
            self._note("price", prices)
            self._note("price_ratio", [min(max(prices) / min(prices), 1e300)])
        if isinstance(constraint, Cardinality | Partition) and constraint.max_size is not None:
            self._note("max_size", [constraint.max_size])
        if isinstance(constraint, Partition):
            self._note("groups", [len(constraint.groups)])
            self._note("group_size", map(len, constraint.groups))
            self._note("group_limit", constraint.limits)
            self._note("ungrouped", [n - sum(map(len, constraint.groups))])
        if isinstance(constraint, Linear):
            self._note("rows", [len(constraint.matrix)])
        self._note(f"products_{kind_of(constraint)}", [n])

    def add_problem(self, setting: Setting, attractions: Iterable[float], offer_size: int) -> None:
        """Take in one answer of an optimiser."""
        self._add_setting(setting)
        self._note("attraction", filter(None, attractions))
        self._note("offer_size", [offer_size])

    def add(self, variant: Variant, history: Iterable[EpochTable]) -> None:
        """Take in one run."""
        deque(self.noting(variant, history), maxlen=0)

    def noting(self, variant: Variant, history: Iterable[EpochTable]) -> Iterator[EpochTable]:
        """Pass on the tables of one run, and take them in on the way."""
        table = None
        for table in history:
            yield table
            sizes = table.offers.sum(axis=1)
            self._note("offer_size", [int(sizes.min()), int(sizes.max())])
            if variant.has_bounds:
                bounds = variant.bounds(table)
                self._note("bound", [float(np.min(bounds)), float(np.max(bounds))])
        if table is not None:
            self._add_setting(table.setting)
            self._note("horizon", [table.setting.horizon])
            self._note("epochs", [epochs := int(table.epochs[-1, 0]) + 1])
            self._note("epochs_offered", [int(table.epochs_offered[-1].max())])
            self._note("sales", [int(table.purchases[-1].max())])
            if epochs > SETTLED:
                self._note("products_late", [len(table.setting.revenues)])

    def to_json(self) -> dict[str, Any]:
        """Each feature as [least, most]; `sizes` lists the numbers of products as such ranges, without gaps."""
        starts = sorted(size for size in self._sizes if size - 1 not in self._sizes)
        ends = sorted(size for size in self._sizes if size + 1 not in self._sizes)
        self._ranges["sizes"] = list(map(list, zip(starts, ends, strict=True)))
        return {name: self._ranges[name] for name in (*LABELS, "sizes") if self._ranges.get(name)}

"""What a candidate did, and the counts (7)-(9) along that history, as tables with a row for each epoch."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from mnl_ref.constraints import Constraint
from mnl_ref.inputs import Array, Assortment, Choice

CHUNK_CELLS = 2**16


@dataclass(frozen=True, eq=False)
class Setting:
    """What the seller knows."""

    revenues: tuple[float, ...]
    constraint: Constraint
    horizon: int
    seed: int


@dataclass(frozen=True)
class Chunk:
    """Consecutive epochs: what each offered, and what each sold."""

    offers: Array
    purchases: Array


@dataclass(frozen=True)
class Change:
    """An offer that changed although the epoch had not ended."""

    customer: int
    epoch: int
    offered: Assortment
    before: Assortment


class Epochs:
    """Cuts a stream of customers into chunks of epochs, and stops at an offer that changes within one."""

    def __init__(self, customers: Iterable[tuple[Assortment, Choice]], n_products: int) -> None:
        self._stream = customers
        self._n_products = n_products
        self.customers = self.epochs = 0
        self.change: Change | None = None

    def __iter__(self) -> Iterator[Chunk]:
        n = self._n_products
        most = max(1, CHUNK_CELLS // n)
        room = min(32, most)  # small chunks first: most wrong guesses about a history fail early
        rows = 0
        offered_cells: list[int] = []
        sold: dict[int, int] = {}
        current: Assortment | None = None

        def chunk() -> Chunk:
            offers, purchases = np.zeros(rows * n, bool), np.zeros(rows * n, np.int64)
            offers[offered_cells], purchases[list(sold)] = True, list(sold.values())
            return Chunk(offers.reshape(rows, n), purchases.reshape(rows, n))

        for offered, chosen in self._stream:
            self.customers += 1
            if current is None:
                if rows == room:
                    yield chunk()
                    rows, room, offered_cells, sold = 0, min(8 * room, most), [], {}
                current, first = offered, rows * n
                offered_cells += [first + product for product in offered]
                rows += 1
                self.epochs += 1
            elif offered != current:
                self.change = Change(self.customers, self.epochs, offered, current)
                break
            if chosen is None:
                current = None
            else:
                sold[first + chosen] = sold.get(first + chosen, 0) + 1
        if rows:
            yield chunk()


@dataclass(frozen=True)
class Table:
    """Each row is an epoch's offer, and what was known before it. Columns are products."""

    setting: Setting
    offers: Array
    epochs: Array  # ℓ, the finished epochs (one column)
    customers: Array  # the customers in them (one column)
    epochs_offered: Array
    purchases: Array
    customers_shown: Array
    last_epoch: Array  # `epochs` and `customers` when the product was last offered
    last_customer: Array

    def repeated(self, times: int) -> "Table":
        """A table of one row, with its offer made several times over."""
        return replace(self, offers=np.repeat(self.offers, times, axis=0))

    def take(self, rows: Any) -> "Table":
        """The table of these rows alone."""
        return replace(self, **{column.name: getattr(self, column.name)[rows] for column in fields(self)[1:]})


def tables(setting: Setting, chunks: Iterable[Chunk]) -> Iterator[Table]:
    """Accumulate the chunks of one history."""
    latest: dict[str, Array] = {}

    def running(name: str, operation: np.ufunc, values: Array) -> Array:
        """The accumulated values before each row, and after the last."""
        start = latest.get(name, np.zeros(values.shape[1]))
        result: Array = operation.accumulate(np.vstack([start, values]))
        latest[name] = result[-1].copy()
        return result

    for chunk in chunks:
        lengths = 1 + chunk.purchases.sum(axis=1, keepdims=True)
        epochs = running("epochs", np.add, np.ones_like(lengths))
        customers = running("customers", np.add, lengths)
        yield Table(
            setting,
            chunk.offers,
            epochs[:-1],
            customers[:-1],
            running("offered", np.add, chunk.offers)[:-1],
            running("purchases", np.add, chunk.purchases)[:-1],
            running("shown", np.add, chunk.offers * lengths)[:-1],
            running("last epoch", np.maximum, chunk.offers * epochs[1:])[:-1],
            running("last customer", np.maximum, chunk.offers * customers[1:])[:-1],
        )

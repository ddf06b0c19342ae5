"""What a candidate did, and the counts (7)-(9) along that history, as tables with a row for each epoch."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from mnl_ref.constraints import Constraint
from mnl_ref.inputs import Array, Assortment, Choice
from mnl_ref.oracle.paper.families import Family, family_of
from mnl_ref.simulation import Step

CHUNK_CELLS = 2**16
State = dict[str, Array]  # what a candidate shows of its counts and bounds


@dataclass(frozen=True, eq=False)
class Setting:
    """What the seller knows."""

    revenues: tuple[float, ...]
    constraint: Constraint
    horizon: int
    seed: int

    @cached_property
    def family(self) -> Family:
        """The feasible assortments."""
        return family_of(self.constraint, len(self.revenues))

    @property
    def is_within_hypotheses(self) -> bool:
        """Whether the revenues lie in [0, 1], as the paper's theorems assume."""
        return max(self.revenues) <= 1

    def within_hypotheses(self) -> "Setting":
        """This setting, in a larger unit of revenue if it needs one. That changes no right offer."""
        if self.is_within_hypotheses:
            return self
        top = max(self.revenues)
        return replace(self, revenues=tuple(revenue / top for revenue in self.revenues))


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


class EpochSplitter:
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
            offers = np.zeros(rows * n, bool)
            purchases = np.zeros(rows * n, np.int64)
            offers[offered_cells] = True
            purchases[list(sold)] = list(sold.values())
            return Chunk(offers.reshape(rows, n), purchases.reshape(rows, n))

        for offered, chosen in self._stream:
            self.customers += 1
            if current is None:
                if rows == room:
                    yield chunk()
                    rows = 0
                    room = min(8 * room, most)
                    offered_cells = []
                    sold = {}
                current = offered
                first = rows * n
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
class EpochTable:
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

    def repeated(self, times: int) -> "EpochTable":
        """A table of one row, with its offer made several times over."""
        return replace(self, offers=np.repeat(self.offers, times, axis=0))

    def take(self, rows: Any) -> "EpochTable":
        """The table of these rows alone."""
        return replace(self, **{column.name: getattr(self, column.name)[rows] for column in fields(self)[1:]})


def tables(setting: Setting, chunks: Iterable[Chunk]) -> Iterator[EpochTable]:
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
        yield EpochTable(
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


class Played:
    """One run. The last customer's choice is never sent, and stands here as None."""

    def __init__(self, setting: Setting, steps: list[Step]) -> None:
        self.setting = setting
        self.steps = steps
        self.whole = True  # whether the candidate lasted to its end
        self.states: dict[int, State] = {}  # by the customer, counted from 1, whose offer they stood for

    @cached_property
    def _history(self) -> tuple[list[EpochTable], Change | None]:
        epochs = EpochSplitter(self.steps, len(self.setting.revenues))
        return list(tables(self.setting, epochs)), epochs.change

    @property
    def tables(self) -> list[EpochTable]:
        """The epochs, up to an offer that changed within one."""
        return self._history[0]

    @property
    def change(self) -> Change | None:
        """That offer, if there is one."""
        return self._history[1]

    def by_epoch(self, value: Callable[[EpochTable], Array]) -> Array:
        """A value of the tables, with a row for each epoch of the run."""
        return np.concatenate([value(table) for table in self.tables])

    def choices_before(self, customer: int) -> list[Choice]:
        """What leads up to a customer, who is counted from 1."""
        return [step.chosen for step in self.steps[: customer - 1]]

    def offers_before(self, customer: int) -> Iterator[tuple[int, Assortment]]:
        """Each new offer until then, with the first customer who got it."""
        before = None
        for number, step in enumerate(self.steps[: customer - 1], 1):
            if step.offered != before:
                yield number, step.offered
            before = step.offered


def tables_of(runs: Iterable[Played]) -> list[EpochTable]:
    """The epochs of these runs, up to any offer that changed within one."""
    return [table for played in runs for table in played.tables]

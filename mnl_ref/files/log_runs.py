"""Put a log's customers in order, and split them into runs."""

import math
import pickle
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing
from functools import partial
from itertools import groupby
from operator import itemgetter

from mnl_ref.files.account import question
from mnl_ref.files.log_cells import identifier, tick
from mnl_ref.files.log_rows import Customer
from mnl_ref.files.table import Table
from mnl_ref.terminal.shell import flag
from mnl_ref.terminal.text import quoted

MOST_REPEATS = 10**9


def _run(table: Table, customer: Customer) -> tuple[str, ...]:
    return identifier(customer.cells, table.header.places.get("run", ()))


def _tick(table: Table, customer: Customer, column: str) -> float:
    cell = customer.cells[table.header.places[column][0]]
    if (value := tick(cell)) is None:
        table.fail(
            customer.row, f"the {column} {quoted(cell)} is no number, nor a time such as 2026-01-31 09:30:00"
        )
    return value


def repeats(table: Table, customer: Customer) -> int:
    """How many customers in a row this one stands for."""
    count = _tick(table, customer, "count")
    if count % 1 or not 0 <= count <= MOST_REPEATS:
        table.fail(customer.row, f"the count {count:g} is not a whole number from 0 to {MOST_REPEATS:,}")
    return int(count)


def _sorted(table: Table, customers: Iterable[Customer], newest_first: bool) -> Iterator[Customer]:
    """By run, then by time, then by row. The sorting is done on disk, so that memory stays flat."""
    runs: dict[tuple[str, ...], int] = {}
    with closing(sqlite3.connect("", check_same_thread=False)) as store:
        store.execute("CREATE TABLE log (run, time, row, customer)")
        for customer in customers:
            run = runs.setdefault(_run(table, customer), len(runs))
            time = _tick(table, customer, "time") if "time" in table.header.places else 0
            row = -customer.row if newest_first else customer.row
            store.execute("INSERT INTO log VALUES (?, ?, ?, ?)", (run, time, row, pickle.dumps(customer)))
        for (packed,) in store.execute("SELECT customer FROM log ORDER BY run, time, row"):
            yield pickle.loads(packed)


def _checked_runs(table: Table, customers: Iterable[Customer]) -> Iterator[Customer]:
    """Refuse an empty name, and a column that was only guessed if its runs lie apart or each holds one customer."""
    headings = [table.header.cells[place] for place in table.header.places["run"]]
    ignore = {flag("ignore", headings[0]): "it does not name the runs"}
    seen: set[tuple[str, ...]] = set()
    last = None
    for served, customer in enumerate(customers):
        run = _run(table, customer)
        if not all(run):
            table.fail(customer.row, question("the run is empty; fill it in", ignore))
        one_each = bool(seen) and len(seen) == served
        if run != last and "run" not in table.header.told and (run in seen or one_each):
            answers = {flag("column", f"run={headings[0]}"): "their rows are mixed"} | ignore
            cause = f"the column {quoted(headings[0])} does not hold one run after another"
            table.fail(customer.row, question(cause, answers))
        seen.add(run)
        last = run
        yield customer


def _named(table: Table, customers: Iterable[Customer]) -> Iterator[tuple[str, Customer]]:
    """Each customer with the name of its run. Runs that are told apart by a counter's restarts are numbered."""
    for run, own in groupby(customers, key=partial(_run, table)):
        last = math.inf
        starts = 0
        for customer in own:
            name = run
            if "restart" in table.header.places:
                now = _tick(table, customer, "restart")
                starts += now < last
                last = now
                name += (str(starts),)
            yield " / ".join(name), customer


def in_runs(
    table: Table, customers: Iterable[Customer], newest_first: bool
) -> Iterator[tuple[str | None, Iterable[Customer]]]:
    """The name and the customers of each run. A log that names no runs is one run, whose name is None."""
    if "run" in table.header.places:
        customers = _checked_runs(table, customers)
    if newest_first or table.header.told.keys() & {"run", "time"}:
        customers = _sorted(table, customers, newest_first)
    name = None
    if table.header.places.keys() & {"run", "restart"}:
        for name, own in groupby(_named(table, customers), key=itemgetter(0)):
            yield name, map(itemgetter(1), own)
    if name is None:  # the log names no runs, or has no customers
        yield None, customers

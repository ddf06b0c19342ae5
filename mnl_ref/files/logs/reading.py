"""A reading of a log: which columns hold what, the order of the customers, and where each run begins."""

import math
import pickle
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import groupby, repeat

from mnl_ref.files.logs.cells import Names, identifier
from mnl_ref.files.logs.rows import Customer, RowReader, customer_rows
from mnl_ref.files.logs.times import LOCAL_DATE, tick
from mnl_ref.files.tables.account import Account
from mnl_ref.files.tables.advice import Answers, Flags, flag
from mnl_ref.files.tables.table import Table
from mnl_ref.simulation import Step
from mnl_ref.terminal.text import quoted

MOST_REPEATS = 10**9


@dataclass(frozen=True, eq=False)
class LogReading:
    """One way to read an open log. Its methods are the stages: `customers`, `in_order`, `runs` and `steps`.

    Attributes:
        table: The file, with the places of its columns.
        reader: Turns the rows of its layout into customers.
        names: The products, and how the log writes them.
        newest_first, day_first: As for `read_log`.
        flags: What the user would have to add to the command to get this reading.
    """

    table: Table
    reader: RowReader
    names: Names
    newest_first: bool
    day_first: bool
    flags: Flags = ()

    def places(self, column: str) -> list[int]:
        """Where a column is, if the reading has it."""
        return self.table.header.places.get(column, [])

    def with_column(self, column: str, *places: int) -> "LogReading":
        """This reading, had the user given these places to a column, or with none told it to ignore the column."""
        header = self.table.header
        heading = "+".join(header.cells[place] for place in places or self.places(column))
        flags = flag("column", f"{column}={heading}") if places else flag("ignore", heading)
        header = replace(
            header, places=header.places | {column: list(places)}, told={**header.told, column: heading}
        )
        return replace(self, table=replace(self.table, header=header), flags=self.flags + flags)

    def run_of(self, customer: Customer) -> tuple[str, ...]:
        """The cells that name a customer's run."""
        return identifier(customer.cells, self.places("run"))

    def tick(self, customer: Customer, column: str) -> Decimal:
        """A customer's time, counter or count."""
        cell = customer.cells[self.places(column)[0]]
        if (value := tick(cell, self.day_first)) is None:
            cause = f"the {column} {quoted(cell)} is no number, nor a time such as 2026-01-31 09:30:00"
            answers: Answers = {("--day-first",): "the day comes before the month"}
            self.table.fail(customer.row, cause, answers if LOCAL_DATE.match(cell) else {})
        return value

    def customers(self) -> Iterator[Customer]:
        """The customers in the order of the file, read afresh and with no warnings."""
        return self.reader(self.table, customer_rows(self.table, Account()), self.names.anew())

    def _checked_runs(self, customers: Iterable[Customer]) -> Iterator[Customer]:
        """Refuse an empty name, and a column that was only guessed if its runs lie apart or each holds one customer."""
        table = self.table
        heading = table.header.cells[self.places("run")[0]]
        ignore = {flag("ignore", heading): "it does not name the runs"}
        seen: set[tuple[str, ...]] = set()
        last = None
        for served, customer in enumerate(customers):
            run = self.run_of(customer)
            if not all(run):
                table.fail(customer.row, "the run is empty; fill it in", ignore)
            one_each = bool(seen) and len(seen) == served
            if run != last and "run" not in table.header.told and (run in seen or one_each):
                cause = f"the column {quoted(heading)} does not hold one run after another"
                answers = {flag("column", f"run={heading}"): "it names runs whose rows are mixed"} | ignore
                table.fail(customer.row, cause, answers)
            seen.add(run)
            last = run
            yield customer

    def _sorted(self, customers: Iterable[Customer]) -> Iterator[Customer]:
        """The sorting is done on disk, so that memory stays flat."""
        runs: dict[tuple[str, ...], int] = {}
        with closing(sqlite3.connect("", check_same_thread=False)) as store:
            # SQLite has no long numbers, so a time is kept as a float and what that float leaves over.
            store.execute("CREATE TABLE log (run, time, rest, row, customer)")
            for customer in customers:
                run = runs.setdefault(self.run_of(customer), len(runs))
                time = self.tick(customer, "time") if self.places("time") else Decimal()
                rest = time - Decimal(float(time))
                row = -customer.row if self.newest_first else customer.row
                record = run, float(time), float(rest), row, pickle.dumps(tuple(customer))
                store.execute("INSERT INTO log VALUES (?, ?, ?, ?, ?)", record)
            for (packed,) in store.execute("SELECT customer FROM log ORDER BY run, time, rest, row"):
                yield Customer(*pickle.loads(packed))

    def in_order(self, customers: Iterable[Customer]) -> Iterable[Customer]:
        """By run, then by time, then by row."""
        if self.places("run"):
            customers = self._checked_runs(customers)
        if self.newest_first or self.table.header.told.keys() & {"run", "time"}:
            customers = self._sorted(customers)
        return customers

    def runs(self, customers: Iterable[Customer]) -> Iterator[tuple[str | None, Iterable[Customer]]]:
        """The name and the customers of each run, of customers that are in order. Read each before the next.

        Runs that a counter's restarts tell apart are numbered. A log that names no runs is one, whose name is None.
        """
        last: Decimal | float = math.inf
        starts = 0

        def starts_so_far(customer: Customer) -> int:
            nonlocal last, starts
            now = self.tick(customer, "restart")
            starts += now < last
            last = now
            return starts

        run = None
        for run, own in (
            groupby(customers, self.run_of) if self.places("run") or self.places("restart") else ()
        ):
            if not self.places("restart"):
                yield " / ".join(run), own
                continue
            last = math.inf
            starts = 0
            for number, part in groupby(own, starts_so_far):
                yield " / ".join([*run, str(number)]), part
        if run is None:  # the log names no runs, or has no customers
            yield None, customers

    def steps(self, customers: Iterable[Customer]) -> Iterator[Step]:
        """Each customer's offer and choice, as many times over as its row says."""
        if not self.places("count"):
            yield from (customer.step for customer in customers)
            return
        for customer in customers:
            count = self.tick(customer, "count")
            if not 0 <= count <= MOST_REPEATS or count % 1:
                cause = f"the count {count:g} is not a whole number from 0 to {MOST_REPEATS:,}"
                self.table.fail(customer.row, cause)
            yield from repeat(customer.step, int(count))

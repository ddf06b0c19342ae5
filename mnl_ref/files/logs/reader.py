"""Logs: one row for each customer, with what was offered and what was chosen."""

import re
from collections.abc import Callable, Collection, Generator, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from typing import Any

from mnl_ref.files.logs.cells import Names
from mnl_ref.files.logs.layouts import settled, take_columns
from mnl_ref.files.logs.reading import LogReading
from mnl_ref.files.logs.rereading import RunsJudge, reread
from mnl_ref.files.logs.rows import Customer, RowReader, customer_rows, of_lists
from mnl_ref.files.tables.account import Account, Doubt
from mnl_ref.files.tables.advice import Question, flag, guessed
from mnl_ref.files.tables.headings import LOG_COLUMNS, checked_columns, checked_words
from mnl_ref.files.tables.source import Readable
from mnl_ref.files.tables.table import Table, open_table
from mnl_ref.files.tables.words import tidy
from mnl_ref.inputs import InputError, as_list, as_switch, as_whole
from mnl_ref.simulation import Step
from mnl_ref.terminal.text import quoted

# A reader takes these for damage, or for the end of the file.
NOT_TEXT = re.compile("[\0\x1a\ufffd\ud800-\udfff]")


def check_names(names: Sequence[str]) -> list[str]:
    """The names by position, as a reader will see them: without space around them. Each must fit in a log."""
    listed = [tidy(str(name)) for name in as_list(names, "the names")]
    for name in listed:
        if "|" in name:
            raise InputError(
                f"the product {quoted(name)} cannot be in a log, where '|' separates names; rename it"
            )
        if NOT_TEXT.search(name):
            raise InputError(
                f"the product {quoted(name)} cannot be in a log, which holds only text; rename it"
            )
    if "" in listed or len(set(listed)) < len(listed):
        raise InputError("every product needs a name of its own; spaces around a name do not count")
    return listed


Steps = Generator[Step, None, None]
Progress = Callable[[float], None]


@dataclass
class _File:
    """What the runs of one log share.

    Attributes:
        account, doubts: As in `Log`.
        reading: How the file is read, once it is open.
        run: The number of the run that can be read now.
        keeper: Takes over the closing of the file, while the oracle may want to read it again.
        is_reread: Whether the other readings were tried. That is done once, for all runs.
    """

    account: Account = field(default_factory=Account)
    doubts: list[Doubt] = field(default_factory=list)
    reading: LogReading | None = None
    run: int | None = None
    keeper: ExitStack | None = None
    is_reread: bool = False


def _only_run(runs: Iterator[tuple[str | None, Steps]], account: Account) -> Steps:
    for earlier, (name, steps) in enumerate(runs):
        if earlier:
            raise InputError(
                f"{account.file} holds another run, {quoted(str(name))}; take them one by one from .runs()"
            )
        yield from steps


class Log(Steps):
    """The customers of a log, as a generator. A log of several runs gives them only through `runs`.

    It can be read once, either way.

    Attributes:
        account: What the reader used each part of the file for. It is complete once all customers are read.
        doubts: What could explain a wrong offer. `oracle.replay` adds any other reading that fits, and asks about
            the first of them in place of saying "deviates".
    """

    def __init__(self, runs: Iterator[tuple[str | None, Steps]], file: _File) -> None:
        self.account = file.account
        self.doubts = file.doubts
        self._file = file
        self._runs = runs
        self._steps = _only_run(runs, file.account)

    def runs(self) -> Iterator[tuple[str | None, "Log"]]:
        """Each run's name and customers; read each before the next. The name is None if the log names no runs."""
        for run in self._runs:
            yield run[0], Log(iter([run]), self._file)

    @contextmanager
    def rereading(self) -> Iterator[Callable[[RunsJudge, Progress], None]]:
        """For `oracle.replay`: keep the file open, and give the function that tries its other readings on a judge."""
        file = self._file

        def try_others(judge: RunsJudge, progress: Progress) -> None:
            # With a doubt at hand, the verdict is already "inconclusive".
            if file.reading and not file.is_reread and not file.doubts:
                with file.reading.table.source.bookmark():
                    file.doubts += reread(file.reading, judge, progress)
                file.is_reread = True

        keeper = file.keeper = ExitStack()
        try:
            yield try_others
        finally:
            file.keeper = None
            keeper.close()

    def __iter__(self) -> Steps:
        return self._steps

    def send(self, value: None) -> Step:
        return self._steps.send(value)

    def throw(self, *error: Any) -> Step:
        self._runs = iter(())  # so that the file closes with the steps
        return self._steps.throw(*error)


def _check_titles(table: Table, reader: RowReader, names: Names) -> None:
    """A line above the header may be a customer."""
    for title in table.titles():
        offers = []
        with suppress(InputError):
            offers = [customer.step.offered for customer in reader(table, [title], names.anew())]
        if any(offers) and not names.all_offered:
            cause = "this looks like a customer, but stands above the header; move it below"
            table.fail_unless_ignored(title[0], cause)


def _doubts(reading: LogReading) -> Iterator[Question]:
    """What a log that is not in the plain layout may lack. No other reading could supply it."""
    table = reading.table
    if reading.places("attribute"):
        answers = {
            ("--all-offered",): "that is so",
            flag("column", "offered=HEADING"): "a column lists the offer",
        }
        yield Question(
            f"{table.source.name} has no availability columns, so all was taken as offered", answers
        )
    (chosen,) = reading.places("chosen")
    may_be_empty = reading.reader is of_lists or "" in reading.names.no_purchase
    if not may_be_empty and not any(cells[chosen] for _, cells in table.rows()):
        cause = f"every choice in {table.source.name} is empty"
        yield Question(cause, {flag("no-purchase-as", ""): "nobody bought anything"})


def _steps(file: _File, run: int, steps: Iterator[Step]) -> Steps:
    """A run's steps. Its rows are gone once the next run has been asked for."""
    if file.run == run:
        yield from steps
    if file.run != run:
        raise InputError(f"{file.account.file}: read each run's customers before you ask for the next run")


def _with_progress(customers: Iterator[Customer], table: Table, progress: Progress) -> Iterator[Customer]:
    for first in customers:
        progress(table.source.share_read())
        yield first
        yield from islice(customers, 4095)


def read_log(
    path: Readable,
    names: Sequence[str],
    progress: Callable[[float], None] | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    no_purchase: Collection[str] = (),
    first_code: int | None = None,
    ignore: Collection[str] = (),
    unavailable: Collection[str] = (),
    all_offered: bool = False,
    newest_first: bool = False,
    day_first: bool = False,
) -> Log:
    """Read a log one customer at a time, in any layout of docs/files.md.

    Args:
        path: A CSV file, a gzip archive of one, a workbook, "-" for standard input, an open file or a DataFrame.
        names: The catalogue's name for each product.
        progress: Is told the share of the file that is read.
        columns: The heading of a column, where it has an unusual one, as in {"chosen": "Sold"}.
        no_purchase: Further words that stand for buying nothing.
        first_code: If the choices count the availability columns, or the entries of a vector, the first number.
        ignore: Headings, and rows such as "row 2" that are no customers, that do not matter.
        unavailable: The words that mean "not offered" in an availability column. All others then mean "offered".
        all_offered: Whether every product was offered to every customer.
        newest_first: Whether the customers stand in reverse order of time.
        day_first: Whether a date such as 3/4/2026, in the column of the time, has its day before its month.

    Returns:
        An iterator of customers. The file is opened when the first is asked for. Its `runs()` gives the name and the
        customers of each run, and its `account` says what was used and what was left out.

    Raises:
        InputError: From the iterator, with the row and the cause, if the file cannot be read.
            Its `advice`, where it has any, lists the flags that would settle it.

    Warns:
        GuessWarning: For each guess.
    """
    file = _File()
    account = file.account

    def say(cell: str) -> None:
        guessed(f"{account.file}: reading {quoted(cell)} as no purchase, since no product has that name")

    def runs() -> Iterator[tuple[str | None, Steps]]:
        known = Names(
            check_names(names),
            checked_words(no_purchase, "no_purchase"),
            None if first_code is None else as_whole(first_code, "the first code"),
            checked_words(unavailable, "unavailable"),
            as_switch(all_offered, "all_offered"),
            say,
        )
        order = as_switch(newest_first, "newest_first"), as_switch(day_first, "day_first")
        told = checked_columns(columns, LOG_COLUMNS)
        ignored = checked_words(ignore, "ignore")
        with ExitStack() as stack:
            opened = stack.enter_context(
                open_table(path, partial(take_columns, known), told, ignored=ignored)
            )
            table, reader = settled(opened, known)
            table.say_guesses()
            _check_titles(table, reader, known)
            account.file = table.source.name
            account.header_row = table.header_row
            account.parts = table.parts()
            reading = file.reading = LogReading(table, reader, known, *order)
            file.doubts += map(Doubt.of, _doubts(reading))
            customers = reader(table, customer_rows(table, account), known)
            if progress:
                customers = _with_progress(customers, table, progress)
            for number, (name, run) in enumerate(reading.runs(reading.in_order(customers))):
                file.run = number
                yield name, _steps(file, number, reading.steps(run))
            file.run = None
            if file.keeper:
                file.keeper.push(stack.pop_all())

    return Log(runs(), file)

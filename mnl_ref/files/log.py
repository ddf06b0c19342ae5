"""Logs: one row for each customer, with what was offered and what was chosen."""

import csv
import re
from collections.abc import Callable, Collection, Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import repeat
from pathlib import Path
from typing import Any

from mnl_ref.files.account import Account, Doubt, question
from mnl_ref.files.headings import LOG_COLUMNS, checked_columns, checked_words
from mnl_ref.files.log_cells import Names
from mnl_ref.files.log_doubts import Watch
from mnl_ref.files.log_layouts import settled, take_columns
from mnl_ref.files.log_rows import VERSION, VERSION_COLUMN, Customer, RowReader, customer_rows
from mnl_ref.files.log_runs import in_runs, repeats
from mnl_ref.files.output import as_path, atomic, inert_cell
from mnl_ref.files.source import Readable
from mnl_ref.files.table import Table, open_table
from mnl_ref.files.words import guessed, tidy
from mnl_ref.inputs import Choice, InputError, as_history, as_list, as_switch, as_whole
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
NamedRun = tuple[str | None, Callable[[list[Doubt]], Steps]]  # the steps add to a list of doubts as they end


def _only_run(runs: Iterator[NamedRun], account: Account, doubts: list[Doubt]) -> Steps:
    for earlier, (name, steps) in enumerate(runs):
        if earlier:
            raise InputError(
                f"{account.file} holds another run, {quoted(str(name))}; take them one by one from .runs()"
            )
        yield from steps(doubts)


class Log(Steps):
    """The customers of a log, as a generator. A log of several runs gives them only through `runs`.

    It can be read once, either way. Some doubts show only in a whole column, so they are added after the last customer.

    Attributes:
        account: What the reader used each part of the file for. It is complete once all customers are read.
        doubts: What was left out that could explain a wrong offer. `oracle.replay` asks before it says "deviates".
    """

    def __init__(self, runs: Iterator[NamedRun], account: Account) -> None:
        self.account = account
        self.doubts: list[Doubt] = []
        self._runs = runs
        self._steps = _only_run(runs, account, self.doubts)

    def runs(self) -> Iterator[tuple[str | None, "Log"]]:
        """Each run's name and customers; read each before the next. The name is None if the log names no runs."""
        for run in self._runs:
            yield run[0], Log(iter([run]), self.account)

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
            offers = [customer.offered for customer in reader(table, [title], names.anew())]
        if any(offers) and not names.all_offered:
            cause = "this looks like a customer, but stands above the header; move it below"
            table.fail_unless_ignored(title[0], cause)


def _steps(
    table: Table,
    customers: Iterable[Customer],
    is_reordered: bool,
    progress: Callable[[float], None] | None,
    doubts: list[Doubt],
) -> Steps:
    """One run's customers, watched for what the columns that are left out could say of them."""
    watch = Watch(table, is_reordered)
    served = 0
    for read, customer in enumerate(customers):
        if progress and read % 4096 == 0:
            progress(table.source.share_read())
        customer.number = served + 1
        watch.see(customer)
        count = repeats(table, customer) if "count" in table.header.places else 1
        served += count
        yield from repeat(Step(customer.offered, customer.chosen), count)
    doubts += watch.doubts()
    if "attribute" in table.header.places:
        cause = f"{table.source.name} has no availability columns, so every product was taken as offered"
        answers = {"--all-offered": "that is so", "--column offered=HEADING": "a column lists the offer"}
        doubts.append(Doubt(question(cause, answers)))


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

    Returns:
        An iterator of customers. The file is opened when the first is asked for. Its `runs()` gives the name and the
        customers of each run, and its `account` says what was used and what was left out.

    Raises:
        InputError: From the iterator, with the row and the cause, if the file cannot be read, or a part of it that
            would be left out could change the answer. That may show only after the last customer of a run.

    Warns:
        GuessWarning: For each guess.
    """
    account = Account()

    def say(cell: str) -> None:
        guessed(f"{account.file}: reading {quoted(cell)} as no purchase, since no product has that name")

    def runs() -> Iterator[NamedRun]:
        known = Names(
            check_names(names),
            checked_words(no_purchase, "no_purchase"),
            None if first_code is None else as_whole(first_code, "the first code"),
            checked_words(unavailable, "unavailable"),
            as_switch(all_offered, "all_offered"),
            say,
        )
        is_reversed = as_switch(newest_first, "newest_first")
        told = checked_columns(columns, LOG_COLUMNS)
        with open_table(
            path, partial(take_columns, known), told, ignored=checked_words(ignore, "ignore")
        ) as opened:
            table, reader = settled(opened, known)
            table.say_guesses()
            _check_titles(table, reader, known)
            account.file = table.source.name
            account.header_row = table.header_row
            account.parts = table.parts()
            customers = reader(table, customer_rows(table, account), known)
            for name, run in in_runs(table, customers, is_reversed):
                yield name, partial(_steps, table, run, is_reversed or "time" in told, progress)

    return Log(runs(), account)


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

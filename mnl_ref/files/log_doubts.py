"""Watch the columns that a log's layout leaves out, for signs that they say who came when, or what was offered.

Each watcher sees one column for one run, in flat memory. A sure sign stops the reading. A weaker one is a `Doubt`,
which stands only in the way of the verdict "deviates".
"""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mnl_ref.files.account import Doubt, question
from mnl_ref.files.headings import is_usual
from mnl_ref.files.log_cells import local_ticks, truth
from mnl_ref.files.log_rows import Customer
from mnl_ref.files.table import Table
from mnl_ref.files.words import is_missing, plain
from mnl_ref.inputs import Assortment, InputError
from mnl_ref.terminal.shell import flag
from mnl_ref.terminal.text import quoted

ENOUGH = 8  # customers, for a pattern in a column to be more than chance
MOST_REMEMBERED = 1000  # values of a column
FIRST_OFFERS = 20  # that are kept for each column
BACKWARDS = "runs backwards"
RESTARTS = "starts again"
OUT_OF_ORDER = "is out of order"
_STEP = r"t|step|time ?step|round|period|iter|iteration"
_TIME = rf"{_STEP}|time|ts|time ?stamp|date|date ?time|epoch"
_RUN = (
    r"run|seed|policy|algo|algorithm|agent|trial|rep|experiment|episode|arm|variant|sim|simulation|instance"
)
_REPEATS = r"count|counts|n|times|repeats?|repetitions|freq|frequency|weight|customers"
_OFF = {"", "0", "0.0", "-1", "-", "na", "nan", "none", "null", "false", "f", "no", "n"}


class Sign(NamedTuple):
    """What a column seems to say, and the flags that would make the reader use it."""

    row: int
    cause: str
    answers: dict[str, str]
    is_sure: bool
    customer: int = 1
    first_offers: Sequence[Assortment] = ()


class Watcher:
    """One column. `see` returns False once the column has shown that it is not of this kind."""

    def __init__(self, table: Table, place: int) -> None:
        self.header = table.header
        self.place = place
        self.heading = table.header.cells[place]
        self.customers = 0

    def is_headed(self, words: str) -> bool:
        return bool(re.fullmatch(words, plain(self.heading)))

    def as_column(self, column: str) -> str:
        """The flag that makes this a column, beside those that already are."""
        headings = [self.header.cells[place] for place in self.header.places.get(column, ())]
        return flag("column", f"{column}={'+'.join([*headings, self.heading])}")

    def see(self, number: int, customer: Customer) -> bool:
        raise NotImplementedError

    def signs(self) -> Iterator[Sign]:
        raise NotImplementedError


class Clock(Watcher):
    """A counter or a time that runs backwards, starts again, is out of order, or skips customers."""

    def __init__(self, table: Table, place: int) -> None:
        super().__init__(table, place)
        self.moves: Counter[float] = Counter()  # 1 and −1 for steps of one, ±2 for all other rises and falls
        self.first = self.last = self.last_if_month_first = self.total = 0.0
        self.low = math.inf
        self.high = -math.inf
        self.is_whole = True
        self.is_dated = False
        self.fall: tuple[int, Customer, float] | None = None  # the first
        self.skip: tuple[int, Customer] | None = None

    def see(self, number: int, customer: Customer) -> bool:
        cell = customer.cells[self.place]
        if (ticks := local_ticks(cell)) is None:
            return is_missing(cell)
        now, if_month_first = ticks
        if not self.customers:
            self.first = now
            self.last = min(now, 1) - 1
            self.is_dated = bool(re.search(r"\d[-/.]\d+[-/.]\d|\d:\d\d:\d", cell))
        step = now - self.last
        if self.customers and step * (if_month_first - self.last_if_month_first) < 0:
            step = 0  # the date does not say which way it moved
        if step != 1 and not self.skip:
            self.skip = number, customer
        if step and self.customers:
            self.moves[step if abs(step) == 1 else math.copysign(2, step)] += 1
        if step < 0 and not self.fall:
            self.fall = number, customer, now
        self.customers += 1
        self.last = now
        self.last_if_month_first = if_month_first
        self.total += now
        self.low = min(self.low, now)
        self.high = max(self.high, now)
        self.is_whole &= now % 1 == 0 or now > 1e9
        return True

    def is_a_time_in_order(self) -> bool:
        return (self.is_dated or self.is_headed(_TIME)) and bool(self.moves) and not self.fall

    def signs(self) -> Iterator[Sign]:
        n = self.customers
        rises = self.moves[1] + self.moves[2]
        falls = self.moves[-1] + self.moves[-2]
        counts_rows = (
            self.is_headed(_STEP) and 3 * self.moves[1] >= n - 1 and "count" not in self.header.places
        )
        if self.skip and not falls and counts_rows:
            number, customer = self.skip
            cause = f"has {quoted(customer.cells[self.place])} at customer {number:,}, as if rows were missing or mixed"
            yield Sign(customer.row, cause, {}, False, number)
        if not self.fall:
            return
        number, customer, fallen_to = self.fall
        span = self.high - self.low
        by_ones = 2 * max(self.moves[1], self.moves[-1]) >= n and span > 1
        is_shuffled = span + 1 == n > 2 and 2 * self.total == n * (self.low + self.high) and rises > 0
        is_counter = self.is_whole and (by_ones or is_shuffled)
        has_trend = rises + falls >= 5 and max(rises, falls) >= 0.8 * (rises + falls)
        is_sure = self.is_headed(_TIME) or (self.is_dated and has_trend) or (is_counter and n >= ENOUGH)
        could_be_a_time = is_sure or is_counter or self.is_dated or (has_trend and self.is_whole)
        if rises >= 2 * falls and fallen_to <= self.first + span / 10 and not is_shuffled:
            answers = {self.as_column("restart"): "a new run starts each time"}
            if not self.is_headed(_TIME):
                answers[self.as_column("run")] = "it names the runs"
            if could_be_a_time or has_trend:
                yield Sign(customer.row, RESTARTS, answers, is_sure, number, [customer.offered])
        elif could_be_a_time and falls > 2 * rises and not is_shuffled:
            yield Sign(
                customer.row, BACKWARDS, {"--newest-first": "the newest customer comes first"}, is_sure
            )
        elif could_be_a_time:
            answers = {self.as_column("time"): "it gives the order in time"}
            yield Sign(customer.row, OUT_OF_ORDER, answers, is_sure)


class Blocks(Watcher):
    """A name for each run: few values, each in one stretch of rows or under a heading such as seed."""

    def __init__(self, table: Table, place: int) -> None:
        super().__init__(table, place)
        self.is_named = bool(re.search(rf"\b({_RUN})\b", plain(self.heading)))
        self.values: set[str] = set()
        self.last: str | None = None
        self.count = 0
        self.starts: list[tuple[int, Customer]] = []

    def see(self, number: int, customer: Customer) -> bool:
        cell = customer.cells[self.place]
        self.customers += 1
        if cell == self.last or cell in self.values:
            return cell == self.last or self.is_named
        self.last = cell
        self.count += 1
        if self.count <= MOST_REMEMBERED:
            self.values.add(cell)
        if 1 < self.count <= FIRST_OFFERS:
            self.starts.append((number, customer))
        return True

    def signs(self) -> Iterator[Sign]:
        if self.starts and 2 * self.count <= self.customers and not self.is_headed("epoch"):
            number, customer = self.starts[0]
            answers = {self.as_column("run"): "it names the runs"}
            offers = [customer.offered for _, customer in self.starts]
            yield Sign(customer.row, "changes here, as if a new run began", answers, False, number, offers)


class Repeats(Watcher):
    """How many customers a row stands for. Then a row that stands for several differs from the next."""

    def __init__(self, table: Table, place: int) -> None:
        super().__init__(table, place)
        self.is_named = self.is_headed(_REPEATS)
        self.last: tuple[int, object] = (0, None)
        self.least = math.inf
        self.always_rises = True
        self.several: tuple[int, Customer] | None = None

    def see(self, number: int, customer: Customer) -> bool:
        if not (whole := re.fullmatch(r"(\d{1,9})(\.0+)?", customer.cells[self.place])):
            return False
        count = int(whole[1])
        before, who = self.last
        self.last = count, (customer.offered, customer.chosen)
        self.customers += 1
        self.least = min(self.least, count)
        self.always_rises &= count >= before
        if count > 1 and not self.several:
            self.several = number, customer
        return self.is_named or (count > 0 and not (before > 1 and who == self.last[1]))

    def signs(self) -> Iterator[Sign]:
        is_counter = self.always_rises and self.last[0] - self.least + 1 == self.customers > 2
        if self.several and not is_counter and (self.is_named or not self.always_rises):
            number, customer = self.several
            answers = {self.as_column("count"): "the row stands for that many customers"}
            is_sure = self.is_named or (self.least == 1 and self.customers >= ENOUGH)
            yield Sign(
                customer.row,
                f"holds {customer.cells[self.place]} like a count of repeats",
                answers,
                is_sure,
                number,
            )


class Marks(Watcher):
    """In a long log, a mark for products that were not offered: some of a customer's rows have it, no bought one."""

    def __init__(self, table: Table, place: int) -> None:
        super().__init__(table, place)
        self.passed_over: dict[str, tuple[int, Customer]] = {}  # each value of a row that was not bought
        self.bought: set[str] = set()
        self.varies = False

    def see(self, number: int, customer: Customer) -> bool:
        for product, cells in customer.options:
            cell = cells[self.place]
            self.varies |= cell != customer.options[0][1][self.place]
            if len(self.passed_over) > 2 and cell.casefold() not in _OFF:
                continue
            if product != customer.chosen:
                self.passed_over.setdefault(cell, (number, customer))
            elif len(self.bought) < MOST_REMEMBERED:
                self.bought.add(cell)
        return bool(customer.options) or not customer.offered

    def signs(self) -> Iterator[Sign]:
        values = self.bought | self.passed_over.keys()
        is_yes_or_no = all(truth(value) is not None for value in values)
        # With one value among the rows that were passed over, the column only repeats the choice.
        marks = [
            value for value in self.passed_over if value not in self.bought and len(self.passed_over) > 1
        ]
        marks = [value for value in marks if len(values) == 2 or value.casefold() in _OFF]
        if marks and self.varies:
            mark = max(marks, key=lambda value: value.casefold() in _OFF)
            number, customer = self.passed_over[mark]
            flags = self.as_column("available")
            if not is_yes_or_no or truth(mark):
                flags = f"{flag('column', f'available={self.heading}')} {flag('unavailable-as', mark)}"
            cause = f"has {quoted(mark)} for some products, and never for one that was bought"
            yield Sign(customer.row, cause, {flags: "those were not offered"}, is_yes_or_no, number)


class Rival(Watcher):
    """A second column under a usual heading for the offer or the choice, which says otherwise than the first."""

    def __init__(self, table: Table, place: int) -> None:
        super().__init__(table, place)
        usual = (column for column in ("offered", "chosen") if is_usual(column, self.heading))
        self.column = next((c for c in usual if c in self.header.places and c not in self.header.told), None)
        self.differs: tuple[int, Customer] | None = None

    def see(self, number: int, customer: Customer) -> bool:
        if self.column is None or customer.options:
            return False
        cell = customer.cells[self.place]
        only_says_if_bought = truth(cell) == (customer.chosen is not None)
        if cell != customer.cells[self.header.places[self.column][0]] and not only_says_if_bought:
            self.differs = self.differs or (number, customer)
        return True

    def signs(self) -> Iterator[Sign]:
        if self.differs:
            number, customer = self.differs
            answers = {flag("column", f"{self.column}={self.heading}"): "it is the right one"}
            yield Sign(customer.row, f"differs from the one read as '{self.column}'", answers, False, number)


class Watch:
    """All the watchers of one run. `is_ordered` says that the user has given the order."""

    def __init__(self, table: Table, is_ordered: bool) -> None:
        header = table.header
        self._table = table
        self._is_ordered = is_ordered
        self._watchers = [
            kind(table, p) for kind in (Marks, Clock, Repeats, Blocks, Rival) for p in header.open_to_doubt()
        ]
        for place in header.places.get("customer", ()):
            if not header.ignores(header.cells[place]):
                self._watchers.append(Clock(table, place))

    def see(self, number: int, customer: Customer) -> None:
        """Show them the customer with this number."""
        if self._watchers:
            self._watchers = [watcher for watcher in self._watchers if watcher.see(number, customer)]

    def doubts(self) -> Iterator[Doubt]:
        """After the last customer. Raises InputError for a sure sign."""
        signs = [(watcher, sign) for watcher in self._watchers for sign in watcher.signs()]
        clocks = [watcher for watcher in self._watchers if isinstance(watcher, Clock)]
        is_ordered = self._is_ordered or any(clock.is_a_time_in_order() for clock in clocks)
        names_of_runs = {sign.customer: sign for watcher, sign in signs if isinstance(watcher, Blocks)}
        for watcher, sign in sorted(signs, key=lambda pair: not pair[1].answers):  # those with a remedy first
            if is_ordered and sign.cause in (BACKWARDS, OUT_OF_ORDER):
                continue
            answers = sign.answers
            if sign.cause == RESTARTS and sign.customer in names_of_runs:
                answers = dict.fromkeys(names_of_runs[sign.customer].answers, "that column names the runs")
            answers = answers | {flag("ignore", watcher.heading): "it does not matter"}
            cause = f"{self._table.source.name}, row {sign.row}: the column {quoted(watcher.heading)} {sign.cause}"
            if sign.is_sure:
                raise InputError(question(cause, answers))
            yield Doubt(question(cause, answers), sign.customer, sign.first_offers)

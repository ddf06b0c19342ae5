"""One pass over a log that keeps what is needed to try its other readings quickly, in flat memory."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress, islice, repeat
from operator import eq, gt, ne, neg
from typing import Any

from mnl_ref.files.logs.reading import LogReading
from mnl_ref.files.logs.rows import Customer
from mnl_ref.files.logs.times import LOCAL_DATE, tick

AT_A_TIME = 2048  # customers
KEPT_AT_EACH_END = 4096  # of the log. A policy that learns has mostly changed its offer by then.
KEPT_BY_TIME = 8192  # in all, for the columns that could be the time
MEAN_COUNT = 100  # at most. Beyond it a column such as an id would take hours to try as the count.


class Stretch:
    """Consecutive customers, column by column. The first is the last of the stretch before, to compare with."""

    def __init__(self, reading: LogReading, customers: Sequence[Customer]) -> None:
        self.customers = customers
        self.rows, cells, steps = zip(*customers, strict=True)
        self.columns = list(zip(*cells, strict=False))
        self.ends_an_epoch = [step.chosen is None for step in steps]
        runs = list(map(reading.run_of, customers))
        self._same_run = list(map(eq, runs, runs[1:]))

    def ever(self, relation: Callable[[Any, Any], bool], values: Sequence[Any]) -> bool:
        """Whether some customer's value stands in this relation to that of the next in the same run."""
        return any(compress(map(relation, values, values[1:]), self._same_run))


def _stretches(reading: LogReading, customers: Iterable[Customer]) -> Iterator[Stretch]:
    customers = iter(customers)
    last: list[Customer] = []
    while more := list(islice(customers, AT_A_TIME)):
        yield Stretch(reading, (last or more[:1]) + more)
        last = more[-1:]


@dataclass(eq=False)
class Order:
    """An order in which the customers could have come, with the first of them.

    An order by a column reads every cell of it as a number, so it also notes whether the column could be a restart
    or a count.

    Attributes:
        reading: The reading that has this order.
        size: How many customers to keep.
        first: The first customers, each after its time and its row, by which they are sorted.
        falls: Whether its time ever falls within a run. If not, it changes nothing as the time or as a restart.
        could_count: Whether its column is small on average, and never 0 at a no-purchase. As the count, such a 0
            would drop the end of an epoch, and with it any wrong offer that follows.
    """

    reading: LogReading
    size: int
    first: list[tuple[Any, int, Customer]] = field(default_factory=list)
    falls: bool = False
    could_count: bool = True

    def see(self, stretch: Stretch) -> bool:
        """Note the next customers. Returns False if a time cannot be read."""
        times: list[Any] = [0] * len(stretch.rows)
        for place in self.reading.places("time"):
            distinct = set(stretch.columns[place])
            ticks = dict(zip(distinct, map(tick, distinct, repeat(self.reading.day_first)), strict=True))
            if any(time is None for time in ticks.values()):
                return False
            times = list(map(ticks.get, stretch.columns[place]))
        self.falls = self.falls or stretch.ever(gt, times)
        if self.could_count:
            is_small = sum(times) <= MEAN_COUNT * len(times)
            self.could_count = is_small and all(compress(times, stretch.ends_an_epoch))
        rows = map(neg, stretch.rows) if self.reading.newest_first else stretch.rows
        new: Iterable[tuple[Any, int, Customer]] = islice(
            zip(times, rows, stretch.customers, strict=True), 1, None
        )
        if len(self.first) == self.size:  # then only those who came before the last of them matter
            new = filter(self.first[-1].__gt__, new)
        self.first = sorted([*self.first, *new])[: self.size]
        return True

    def enlarged(self) -> "Order":
        """This order with as many customers as are kept at each end. That takes one more pass over the log."""
        if self.size >= KEPT_AT_EACH_END:
            return self
        larger = Order(self.reading, KEPT_AT_EACH_END)
        for stretch in _stretches(self.reading, self.reading.customers()):
            larger.see(stretch)
        return larger


def _timed(reading: LogReading, unused: Sequence[int], first: Customer) -> Iterator[LogReading]:
    """The reading with each column as the time. A date such as 3/4/2026 is read both ways."""
    for place in dict.fromkeys([*unused, *reading.places("customer"), *reading.places("time")]):
        timed = reading.with_column("time", place)
        if tick(first.cells[place]) is not None:
            yield timed
        if LOCAL_DATE.match(first.cells[place]):
            yield replace(timed, day_first=True, flags=(*timed.flags, "--day-first"))


class LogSurvey:
    """What the `unused` places of a reading could be.

    Attributes:
        as_written, backwards: The reading's own order, and its reverse.
        by_time: The order by each column whose cells can all be read as times. That may be a customer's name.
        varying: The unused places whose cell changes within a run. No other can make a difference.
    """

    def __init__(self, reading: LogReading, unused: Sequence[int], progress: Callable[[float], None]) -> None:
        other_way = "--oldest-first" if reading.newest_first else "--newest-first"
        backwards = replace(reading, newest_first=not reading.newest_first, flags=(*reading.flags, other_way))
        self.as_written = Order(reading, KEPT_AT_EACH_END)
        self.backwards = Order(backwards, KEPT_AT_EACH_END)
        timed = list(_timed(reading, unused, next(reading.customers())))
        self.by_time = [Order(other, KEPT_BY_TIME // len(timed) + 1) for other in timed]
        constant = unused
        for stretch in _stretches(reading, reading.in_order(reading.customers())):
            self.as_written.see(stretch)
            self.backwards.see(stretch)
            self.by_time = [order for order in self.by_time if order.see(stretch)]
            constant = [place for place in constant if not stretch.ever(ne, stretch.columns[place])]
            progress(reading.table.source.share_read())
        self.varying = [place for place in unused if place not in constant]

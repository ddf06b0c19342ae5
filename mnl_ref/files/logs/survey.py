"""One pass over a log that keeps what is needed to try its other readings quickly, in flat memory."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from heapq import nsmallest
from itertools import chain, compress, islice, repeat
from operator import eq, gt, ne
from typing import Any

from mnl_ref.files.logs.reading import LogReading
from mnl_ref.files.logs.rows import Customer
from mnl_ref.files.logs.times import LOCAL_DATE, tick

AT_A_TIME = 2048  # customers
KEPT_AT_EACH_END = 4096  # of the file. A policy that learns has mostly changed its offer by then.
KEPT_BY_TIME = 8192  # in all, for the columns that could be the time
MEAN_COUNT = 100  # at most. Beyond it a column such as an id would take hours to try as the count.


@dataclass
class Order:
    """An order in which the customers could have come, with the first of them.

    Attributes:
        reading: The reading that has this order.
        size: How many customers to keep.
        first: The first customers, each after its time and its row, by which they are sorted.
        falls: Whether its time ever falls within a run. If not, it changes nothing as the time or as a restart.
        could_count: Whether its column, as the count, loses no epoch and adds few enough customers.
    """

    reading: LogReading
    size: int
    first: list[tuple[Decimal, int, Customer]] = field(default_factory=list)
    falls: bool = False
    could_count: bool = True

    def see(self, customers: Sequence[Customer], same_run: Sequence[bool]) -> bool:
        """Note these customers, of whom the first was seen before. Returns False if a time cannot be read."""
        times: list[Any] = [0] * len(customers)
        for place in self.reading.places("time"):
            times = list(map(tick, (one.cells[place] for one in customers), repeat(self.reading.day_first)))
        if not all(map(isinstance, times, repeat((int, Decimal)))):
            return False
        self.falls = self.falls or any(compress(map(gt, times, times[1:]), same_run))
        ends_of_epochs = compress(times, (one.step.chosen is None for one in customers))
        self.could_count = self.could_count and all(ends_of_epochs) and sum(times) <= MEAN_COUNT * len(times)
        rows = (-one.row if self.reading.newest_first else one.row for one in customers)
        new = islice(zip(times, rows, customers, strict=True), 1, None)
        self.first = nsmallest(self.size, chain(self.first, new))
        return True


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
        customers = iter(reading.in_order(reading.customers()))
        chunk = [next(customers)] * 2  # each chunk begins with the last customer of the one before
        timed = list(_timed(reading, unused, chunk[0]))
        self.by_time = [Order(other, KEPT_BY_TIME // len(timed) + 1) for other in timed]
        constant = set(unused)
        while len(chunk) > 1:
            runs = list(map(reading.run_of, chunk))
            same_run = list(map(eq, runs, runs[1:]))
            self.as_written.see(chunk, same_run)
            self.backwards.see(chunk, same_run)
            self.by_time = [order for order in self.by_time if order.see(chunk, same_run)]
            for place in list(constant):
                cells = [customer.cells[place] for customer in chunk]
                if any(compress(map(ne, cells, cells[1:]), same_run)):
                    constant.remove(place)
            progress(reading.table.source.share_read())
            chunk = [chunk[-1], *islice(customers, AT_A_TIME)]
        self.varying = [place for place in unused if place not in constant]


def _timed(reading: LogReading, unused: Sequence[int], first: Customer) -> Iterator[LogReading]:
    """The reading with each column as the time. A date such as 3/4/2026 is read both ways."""
    for place in dict.fromkeys([*unused, *reading.places("customer"), *reading.places("time")]):
        timed = reading.with_column("time", place)
        yield timed
        if LOCAL_DATE.match(first.cells[place]):
            yield replace(timed, day_first=True, flags=(*timed.flags, "--day-first"))

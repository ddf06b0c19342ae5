"""The watcher of a counter or a time, which may run backwards, start again, be out of order or skip customers."""

import math
import re
from collections import Counter
from collections.abc import Iterator

from mnl_ref.files.headings import Header
from mnl_ref.files.log_cells import local_ticks
from mnl_ref.files.log_rows import Customer
from mnl_ref.files.log_watchers import ENOUGH, RUN_WORDS, Sign, Watcher
from mnl_ref.files.words import is_missing
from mnl_ref.terminal.text import quoted

BACKWARDS = "runs backwards"
RESTARTS = "starts again"
OUT_OF_ORDER = "is out of order"
TREND = (
    0.8  # the share of moves that go one way. Ids that were sorted as text have about 0.9, and chance 0.5.
)
UNIX_TIME = 1e9  # seconds, in 2001
_STEP_WORDS = r"t|step|time ?step|round|period|iter|iteration"
_TIME_WORDS = rf"{_STEP_WORDS}|time|ts|time ?stamp|date|date ?time|epoch"


class Clock(Watcher):
    """A column of numbers or times.

    Attributes:
        steps: How often it rose (1) and fell (−1).
        by_one: How often it rose or fell by exactly 1.
        fall: The first customer at whom it fell, and its value there.
        skip: The first customer at whom it did not count on by 1, from 0 or 1.
        tie: The first customer at whom it stayed.
    """

    def __init__(self, header: Header, place: int) -> None:
        super().__init__(header, place)
        self.is_named = self.is_headed(_TIME_WORDS) or header.places.get("time") == [place]
        self.is_dated = False
        self.is_whole = True
        self.steps: Counter[int] = Counter()
        self.by_one: Counter[float] = Counter()
        self.first = self.total = 0.0
        self.last = (0.0, 0.0)  # as `local_ticks` gives it
        self.low = math.inf
        self.high = -math.inf
        self.fall: tuple[Customer, float] | None = None
        self.skip: Customer | None = None
        self.tie: Customer | None = None

    def see(self, customer: Customer, cell: str) -> bool:
        if (ticks := local_ticks(cell)) is None:
            return is_missing(cell)
        now = ticks[0]
        step = now - self.last[0]
        if not self.customers:
            self.first = now
            self.is_dated = bool(re.search(r"\d[-/.]\d+[-/.]\d|\d:\d\d:\d", cell))
            self.skip = customer if now > 1 else None
        elif step * (ticks[1] - self.last[1]) >= 0:  # else the date does not say which way it moved
            self.steps[(step > 0) - (step < 0)] += 1
            if abs(step) == 1:
                self.by_one[step] += 1
            if step != 1:
                self.skip = self.skip or customer
            if step == 0:
                self.tie = self.tie or customer
            if step < 0:
                self.fall = self.fall or (customer, now)
        self.customers += 1
        self.last = ticks
        self.total += now
        self.low = min(self.low, now)
        self.high = max(self.high, now)
        self.is_whole &= now % 1 == 0 or now > UNIX_TIME
        return True

    @property
    def is_a_time(self) -> bool:
        return self.is_named or self.is_dated

    @property
    def settles_the_order(self) -> bool:
        """Whether it is a time that rises with every customer."""
        return self.is_a_time and not self.tie and not self.fall

    @property
    def _is_shuffled(self) -> bool:
        """Whether it could hold each number of a range once, and goes both ways."""
        n = self.customers
        is_a_range = self.high - self.low + 1 == n and 2 * self.total == n * (self.low + self.high)
        return is_a_range and self.steps[1] > 0

    @property
    def _could_count(self) -> bool:
        """Whole numbers that stay the same at times, such as a stock, must reach down to 1 or be Unix times."""
        return self.is_whole and (not self.tie or self.low <= 1 or self.low > UNIX_TIME)

    @property
    def _is_a_counter(self) -> bool:
        mostly_by_one = 2 * max(self.by_one.values(), default=0) >= self.customers
        return self._could_count and self.high - self.low > 1 and (mostly_by_one or self._is_shuffled)

    @property
    def _has_a_trend(self) -> bool:
        moves = self.steps[1] + self.steps[-1]
        return moves > ENOUGH / 2 and max(self.steps[1], self.steps[-1]) >= TREND * moves

    def _sign_of_a_fall(self, customer: Customer, fallen_to: float) -> Iterator[Sign]:
        is_sure = (
            self.is_named
            or (self.is_dated and self._has_a_trend)
            or (self._is_a_counter and self.customers >= ENOUGH)
        )
        could_be_a_time = self.is_a_time or self._is_a_counter or (self._has_a_trend and self._could_count)
        fell_to_its_start = fallen_to <= self.first + (self.high - self.low) / 10
        if self.steps[1] >= 2 * self.steps[-1] and fell_to_its_start and not self._is_shuffled:
            answers = {self.as_column("restart"): "a new run starts each time"}
            if not self.is_a_time:
                as_runs = {self.as_column("run"): "it names runs whose rows are mixed"}
                answers = as_runs | answers if self.is_headed(RUN_WORDS) else answers | as_runs
            if could_be_a_time or self._has_a_trend:  # a sum of rewards starts again too
                yield Sign(customer, RESTARTS, answers, is_sure, [customer.offered])
        elif could_be_a_time:
            by_time = {self.as_column("time"): "it gives the order in time"}
            if self.steps[-1] > 2 * self.steps[1] and not self._is_shuffled:
                answers = {"--newest-first": "the whole file is in reverse order"}
                yield Sign(customer, BACKWARDS, answers | by_time if self.tie else answers, is_sure)
            else:
                yield Sign(customer, OUT_OF_ORDER, by_time, is_sure)

    def signs(self) -> Iterator[Sign]:
        counts_rows = self.is_headed(_STEP_WORDS) and 2 * self.by_one[1] >= self.steps[1]
        if self.fall:
            yield from self._sign_of_a_fall(*self.fall)
        elif self.skip and counts_rows and "count" not in self.header.places:
            cell = quoted(self.skip.cells[self.place])
            yield Sign(
                self.skip,
                f"has {cell} at customer {self.skip.number:,}, as if rows were missing or mixed",
                {},
            )

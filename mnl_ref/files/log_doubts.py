"""Weigh what the columns that a log's layout leaves out say of who came when, and of what was offered.

A sure sign stops the reading. A weaker one is a `Doubt`, which stands only in the way of the verdict "deviates".
"""

from collections.abc import Iterator

from mnl_ref.files.account import Doubt, question
from mnl_ref.files.log_clock import BACKWARDS, OUT_OF_ORDER, RESTARTS, Clock
from mnl_ref.files.log_rows import Customer
from mnl_ref.files.log_watchers import Blocks, Marks, Repeats, Rival, Sign, Watcher
from mnl_ref.files.table import Table
from mnl_ref.files.workbook import NOT_CALCULATED
from mnl_ref.inputs import InputError
from mnl_ref.terminal.shell import flag
from mnl_ref.terminal.text import quoted


class Watch:
    """All the watchers of one run. `is_reordered` says that the user had the customers reversed or sorted."""

    def __init__(self, table: Table, is_reordered: bool) -> None:
        header = table.header
        self._table = table
        self._is_reordered = is_reordered
        kinds = Marks, Clock, Repeats, Blocks, Rival
        self._watchers = [kind(header, place) for kind in kinds for place in header.open_to_doubt()]
        for place in {*header.places.get("customer", ()), *header.places.get("time", ())}:
            if not header.ignores(header.cells[place]):
                self._watchers.append(Clock(header, place))

    def see(self, customer: Customer) -> None:
        """Show them the next customer."""
        if self._watchers:
            cells = customer.cells
            self._watchers = [
                watcher
                for watcher in self._watchers
                if cells[watcher.place] != NOT_CALCULATED and watcher.see(customer, cells[watcher.place])
            ]

    def _question(self, watcher: Watcher, sign: Sign) -> str:
        cause = (
            f"{self._table.source.name}, row {sign.at.row}: the column {quoted(watcher.heading)} {sign.cause}"
        )
        return question(cause, sign.answers | {flag("ignore", watcher.heading): "it does not matter"})

    def doubts(self) -> Iterator[Doubt]:
        """After the last customer. Raises InputError for a sure sign."""
        signs = [(watcher, sign) for watcher in self._watchers for sign in watcher.signs()]
        times = {w.place: w for w in self._watchers if isinstance(w, Clock) and w.is_a_time}
        is_in_order = any(time.settles_the_order for time in times.values())
        run_names = [(w, sign) for w, sign in signs if isinstance(w, Blocks) and w.place not in times]
        run_names.sort(key=lambda pair: not pair[0].is_named)

        for watcher, sign in sorted(signs, key=lambda pair: not pair[1].answers):  # those with a remedy first
            about_order = sign.cause in (BACKWARDS, OUT_OF_ORDER)
            if about_order and is_in_order and not (watcher.place in times and times[watcher.place].is_named):
                continue
            if about_order and self._is_reordered:
                sign = sign._replace(cause=f"{sign.cause} in the order that was asked for", answers={})
            if sign.cause == RESTARTS:  # a column that changes just there tells the runs apart better
                better = next((other.answers for _, other in run_names if other.at is sign.at), {})
                sign = sign._replace(answers=better | sign.answers)
            if sign.is_sure:
                raise InputError(self._question(watcher, sign))
            since = 1 if about_order else sign.at.number
            yield Doubt(self._question(watcher, sign), since, sign.first_offers)

        for time in times.values():
            if self._is_reordered and not is_in_order and time.tie:
                sign = Sign(time.tie, "is the same for several customers, so their order is not known", {})
                yield Doubt(self._question(time, sign))

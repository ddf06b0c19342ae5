"""After a wrong offer, try the other readings of a log on the judge. Nothing is guessed from a heading.

A reading can differ in its cells (which column holds the choice, the offer or the availability), and in its
arrangement (the order of the customers, where runs begin, and how many customers a row stands for). There are
hundreds, and nearly all fail within a few customers. So an arrangement is first tried on the customers that a survey
has kept in memory, and only one that passes there is tried on the whole log.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from itertools import chain, combinations, compress, islice, product
from operator import attrgetter, itemgetter, ne
from typing import Protocol

from mnl_ref.files.logs.reading import LogReading
from mnl_ref.files.logs.rows import Customer
from mnl_ref.files.logs.survey import LogSurvey, Order
from mnl_ref.files.tables.account import Doubt
from mnl_ref.files.tables.advice import Question, flag
from mnl_ref.files.tables.table import PEEK
from mnl_ref.simulation import Step

TOP = 500  # customers, in whom other cells must at least be readable
MOST_MARKS = 5  # of a column's commonest values, each of which is tried as the mark for "not offered"
MOST_COMBINED = 800  # arrangements that use two or three columns together
RUNS_IN_MEMORY = 20  # that are judged. The judge looks for power in as many, so this must not be fewer.


class RunsJudge(Protocol):
    """Tells whether every offer in some runs is right, and with `demand_power` whether that shows anything."""

    def __call__(self, runs: Iterable[Iterable[Step]], *, demand_power: bool) -> bool: ...


def _top_steps(reading: LogReading) -> list[Step]:
    """The first customers' offers and choices, or none if they cannot be read in this way."""
    with suppress(Question):
        return [customer.step for customer in islice(reading.customers(), TOP)]
    return []


def _with_other_cells(reading: LogReading, unused: Sequence[int]) -> Iterator[LogReading]:
    """The reading with each unused column as the choice, and as what says which products were offered."""
    top = [cells for _, cells in islice(reading.table.rows(), PEEK)]
    for place in unused:
        yield reading.with_column("chosen", place)
        if len(reading.places("offered")) == 1:
            yield reading.with_column("offered", place)
        if reading.places("alternative"):
            shown = reading.with_column("available", place)
            yield shown
            for mark, times in Counter(cells[place] for cells in top).most_common(MOST_MARKS):
                if times >= len(top) / 100:
                    names = replace(reading.names, unavailable=[*reading.names.unavailable, mark])
                    yield replace(shown, names=names, flags=shown.flags + flag("unavailable-as", mark))


def _arranged(reading: LogReading, roles: Sequence[tuple[str, int]]) -> LogReading:
    """The reading with each of these places as the run, the restart or the count."""
    for column in dict(roles):
        places = [place for role, place in roles if role == column]
        reading = reading.with_column(column, *(reading.places(column) if column == "run" else ()), *places)
    return reading


def _arrangements(survey: LogSurvey) -> Iterator[tuple[LogReading, Order]]:
    """Each order with up to two columns in other roles, the simpler first. Beside each is its order."""
    by_place = {order.reading.places("time")[0]: order for order in survey.by_time}
    runs = [("run", place) for place in survey.varying]
    counts = [
        ("count", place) for place in survey.varying if place in by_place and by_place[place].could_count
    ]
    restarts = [("restart", place) for place in by_place if by_place[place].falls]
    by_row = [survey.as_written, survey.backwards]
    by_time = [order for order in survey.by_time if order.falls]

    simple = chain(product(by_row, [(), *combinations(runs + restarts + counts, 1)]), product(by_time, [()]))
    # A restart is not combined: with a count it would make long runs out of a few rows, and those fit by chance.
    pairs = islice(chain(combinations(runs, 2), product(runs, counts)), MOST_COMBINED)
    combined = chain(product(by_time, combinations(runs + counts, 1)), product(by_row + by_time, pairs))
    # One offer throughout passes every trial in memory, so each combination would cost a reading of the whole log.
    offers = {customer.step.offered for order in by_row for _, _, customer in order.first}
    for order, given in chain(simple, islice(combined, MOST_COMBINED if len(offers) > 1 else 0)):
        yield _arranged(order.reading, given), order


def _runs(reading: LogReading, in_order: Iterable[Customer]) -> Iterator[Iterator[Step]]:
    return (reading.steps(run) for _, run in reading.runs(in_order))


def _may_leave_too_little(reading: LogReading, other: LogReading) -> bool:
    """Whether the other reading begins further runs, or ends other epochs, which could leave nothing to judge."""
    return any(
        set(other.places(column)) - set(reading.places(column)) for column in ("run", "restart", "chosen")
    )


def _passes_in_memory(reading: LogReading, order: Order, judge: RunsJudge) -> bool:
    """Whether the first customers of the first runs get right offers."""
    kept = list(map(itemgetter(2), order.first))
    if not reading.places("run"):
        # If a later run begins among these customers, the first runs are whole, and their power is known.
        are_whole = any(islice(reading.runs(kept), RUNS_IN_MEMORY, None))
        demand_power = are_whole and _may_leave_too_little(order.reading, reading)
        return judge(islice(_runs(reading, kept), RUNS_IN_MEMORY), demand_power=demand_power)
    names = list(map(itemgetter(*reading.places("run")), map(attrgetter("cells"), kept)))
    distinct = dict.fromkeys(names)
    if len(distinct) > len(kept) / 2:  # runs of one customer leave nothing to judge
        return False
    by_run = chain.from_iterable(compress(kept, map(name.__eq__, names)) for name in distinct)
    return judge(islice(_runs(reading, by_run), RUNS_IN_MEMORY), demand_power=False)


def _likely(
    reading: LogReading, unused: Sequence[int], judge: RunsJudge, progress: Callable[[float], None]
) -> Iterator[LogReading]:
    """The arrangements of a reading's customers that pass in memory."""
    # Enlarging an order costs less than one trial on the whole log, and serves several.
    enlarged = lru_cache(1)(Order.enlarged)
    with suppress(Question):
        arrangements = list(_arrangements(LogSurvey(reading, unused, lambda share: progress(share / 2))))
        for tried, (other, order) in enumerate(arrangements):
            progress((1 + tried / len(arrangements)) / 2)
            with suppress(Question):
                is_likely = other.flags and _passes_in_memory(other, order, judge)
                if is_likely and _passes_in_memory(other, enlarged(order), judge):
                    yield other


def _to_try(
    reading: LogReading, unused: Sequence[int], judge: RunsJudge, progress: Callable[[float], None]
) -> Iterator[LogReading]:
    """The readings that are worth a trial on the whole log."""
    yield from _likely(reading, unused, judge, progress)
    if "run" in reading.table.header.guesses:  # its heading, such as "rep", may mean something else
        yield from _likely(reading.with_column("run"), unused, judge, progress)
    written = _top_steps(reading)
    surveyed = []
    for other in _with_other_cells(reading, unused):
        steps = _top_steps(other)
        is_void = all(step.chosen is None for step in steps) and steps != written  # as with an empty column
        if is_void or steps in surveyed:
            continue
        yield other
        # A survey reads the whole log. Cells that change few customers are mostly readable by mere chance.
        if sum(map(ne, steps, written)) >= len(written) / 4:
            surveyed.append(steps)
            yield from _likely(other, unused, judge, progress)


def reread(reading: LogReading, judge: RunsJudge, progress: Callable[[float], None]) -> list[Doubt]:
    """Ask about the first other reading under which no offer of the whole log is wrong, if there is one."""
    header = reading.table.header
    unused = [place for place in header.left_out() if not header.ignores(header.cells[place])]
    for other in _to_try(reading, unused, judge, progress):
        with suppress(Question):
            runs = _runs(other, other.in_order(other.customers()))
            if judge(runs, demand_power=_may_leave_too_little(reading, other)):
                cause = f"every offer in {reading.table.source.name} is right under another reading"
                return [Doubt.of(Question(cause, {other.flags: "that is how the log was written"}))]
    return []

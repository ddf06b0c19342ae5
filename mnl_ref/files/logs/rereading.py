"""After a wrong offer, try the other readings of a log on the judge. Nothing is guessed from a heading.

A reading can differ in its cells (which column holds the choice, the offer or the availability), in the order of
the customers, and in how they are divided into runs or repeated. There are hundreds of readings, and nearly all
fail within a few customers. So each is first tried on the customers that a survey has kept in memory, and only
one that passes there is tried on the whole log.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from itertools import chain, combinations, compress, islice, product
from operator import attrgetter, itemgetter, ne

from mnl_ref.files.logs.reading import LogReading
from mnl_ref.files.logs.rows import Customer
from mnl_ref.files.logs.survey import LogSurvey, Order
from mnl_ref.files.tables.account import Doubt
from mnl_ref.files.tables.advice import Question, flag
from mnl_ref.files.tables.table import PEEK
from mnl_ref.simulation import Step

TOP = 500  # customers, in whom other cells must at least be readable
MOST_MARKS = 5  # of a column's commonest values, each of which is tried as the mark for "not offered"
MOST_PAIRED = 20  # columns that are also tried two at a time
FIRST_RUNS = 20  # that are judged in memory

# Tells whether every offer in some runs is right. With True, the runs must also be long enough to show something.
Judge = Callable[[Iterable[Iterable[Step]], bool], bool]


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


def _arrangements(survey: LogSurvey) -> Iterator[tuple[LogReading, Order]]:
    """Each order with each division into runs, the simpler first. Beside each is the order of its customers."""
    timed = {order.reading.places("time")[0]: order for order in survey.by_time}
    counts = [place for place in survey.varying if place in timed and timed[place].could_count]
    falling = [place for place in timed if timed[place].falls]
    written = survey.as_written
    header = written.reading.table.header
    runs = written.reading.places("run")
    by_time = [order for order in survey.by_time if order.falls]

    for order in (written, survey.backwards):
        yield order.reading, order
        for place in survey.varying:
            yield order.reading.with_column("run", *runs, place), order
        for place in falling:
            yield order.reading.with_column("restart", place), order
        for place in counts:
            yield order.reading.with_column("count", place), order
    if "run" in header.guesses:  # the heading, such as "rep", may mean something else
        places = {column: at for column, at in header.places.items() if column != "run"}
        table = replace(written.reading.table, header=replace(header, places=places))
        flags = written.reading.flags + flag("ignore", header.cells[runs[0]])
        yield replace(written.reading, table=table, flags=flags), written
    for order in by_time:
        yield order.reading, order

    # One offer throughout passes every short trial, so each pair would cost a reading of the whole log.
    if len({one.step.offered for _, _, one in written.first + survey.backwards.first}) == 1:
        return
    paired = survey.varying[:MOST_PAIRED]
    for pair in combinations(paired, 2):
        yield written.reading.with_column("run", *runs, *pair), written
    for count, place in product(counts[:MOST_PAIRED], paired):
        yield written.reading.with_column("count", count).with_column("run", *runs, place), written
    for order, place in product(by_time[:MOST_PAIRED], paired):
        yield order.reading.with_column("run", *runs, place), order


def _runs(reading: LogReading, in_order: Iterable[Customer]) -> Iterator[Iterator[Step]]:
    return (reading.steps(run) for _, run in reading.runs(in_order))


def _splits(reading: LogReading, other: LogReading) -> bool:
    """Whether the other reading divides the log into more runs."""
    return any(len(other.places(column)) > len(reading.places(column)) for column in ("run", "restart"))


def _passes_in_memory(reading: LogReading, order: Order, judge: Judge) -> bool:
    """Whether the first customers of the first runs get right offers."""
    kept = list(map(itemgetter(2), order.first))
    if not reading.places("run"):
        # If a later run begins among these customers, the first runs are whole, and must show something.
        are_whole = _splits(order.reading, reading) and any(islice(reading.runs(kept), FIRST_RUNS, None))
        return judge(islice(_runs(reading, kept), FIRST_RUNS), are_whole)
    names = list(map(itemgetter(*reading.places("run")), map(attrgetter("cells"), kept)))
    distinct = dict.fromkeys(names)
    if len(distinct) > len(kept) / 2:  # runs of one customer leave nothing to judge
        return False
    by_run = chain.from_iterable(compress(kept, map(name.__eq__, names)) for name in distinct)
    return judge(islice(_runs(reading, by_run), FIRST_RUNS), False)


def _likely(
    reading: LogReading, unused: Sequence[int], judge: Judge, progress: Callable[[float], None]
) -> Iterator[LogReading]:
    """The arrangements of a reading's customers that pass in memory."""
    enlarged = lru_cache(1)(
        Order.enlarged
    )  # it costs less than one trial on the whole log, and serves several
    with suppress(Question):
        arrangements = list(_arrangements(LogSurvey(reading, unused, lambda share: progress(share / 2))))
        for tried, (other, order) in enumerate(arrangements):
            progress((1 + tried / len(arrangements)) / 2)
            with suppress(Question):
                is_likely = other.flags and _passes_in_memory(other, order, judge)
                if is_likely and _passes_in_memory(other, enlarged(order), judge):
                    yield other


def _to_try(
    reading: LogReading, unused: Sequence[int], judge: Judge, progress: Callable[[float], None]
) -> Iterator[LogReading]:
    """The readings that are worth a trial on the whole log."""
    yield from _likely(reading, unused, judge, progress)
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


def reread(reading: LogReading, judge: Judge, progress: Callable[[float], None]) -> list[Doubt]:
    """Ask about the first other reading under which no offer of the whole log is wrong, if there is one."""
    header = reading.table.header
    unused = [place for place in header.left_out() if not header.ignores(header.cells[place])]
    for other in _to_try(reading, unused, judge, progress):
        with suppress(Question):
            if judge(_runs(other, other.in_order(other.customers())), _splits(reading, other)):
                cause = f"every offer in {reading.table.source.name} is right under another reading"
                return [Doubt.of(Question(cause, {other.flags: "that is how the log was written"}))]
    return []

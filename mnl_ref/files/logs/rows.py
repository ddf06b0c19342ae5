"""Turn the rows of a log into customers. There is one `of_…` function for each layout of `layouts.py`."""

from collections import OrderedDict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import chain, groupby, islice
from operator import itemgetter
from typing import NamedTuple, NoReturn

from mnl_ref.files.logs.cells import Names, identifier, truth
from mnl_ref.files.logs.times import tick
from mnl_ref.files.tables.account import Account, Part
from mnl_ref.files.tables.advice import Question, flag
from mnl_ref.files.tables.table import PEEK, Row, Table
from mnl_ref.files.tables.words import is_missing
from mnl_ref.inputs import Assortment, Choice
from mnl_ref.simulation import Step
from mnl_ref.terminal.text import quoted

VERSION_COLUMN = "mnl_ref_log"
VERSION = "v1"  # text, so that no spreadsheet reformats it
DASHES = "-–—"
STEPS_REMEMBERED = 64  # so that a row like a recent one is not parsed again
REMEMBERED = 500  # of the first customers, and of the latest, to notice one whose rows lie apart
_TWICE = {
    flag("column", "customer=HEADING+HEADING"): "two columns name a customer together",
    flag("column", "run=HEADING"): "the log holds several runs",
}


class Customer(NamedTuple):
    """A customer's last row, and the offer and the choice that were read."""

    row: int
    cells: list[str]
    step: Step


RowReader = Callable[[Table, Iterable[Row], Names], Iterator[Customer]]


def _refuse(table: Table, row: int, question: Question) -> NoReturn:
    """Name the columns too, since the cause may be that the wrong ones were read."""
    read = ", ".join(map(quoted, table.taken(table.header.cells)[:8]))
    table.fail(row, f"{question.cause} (the columns read: {read})", question.answers)


def _step(names: Names, offered: Assortment, chosen: Choice) -> Step:
    if chosen is not None and chosen not in offered:
        raise Question(f"the chosen product {quoted(names.listed[chosen])} was not offered")
    return Step(offered, chosen)


def _by_row(
    table: Table,
    rows: Iterable[Row],
    names: Names,
    places: Sequence[int],
    offer: Callable[[Sequence[str]], Assortment],
    choice: Callable[[str], Choice],
) -> Iterator[Customer]:
    """One customer for each row. `offer` is given the cells in these places, as a tuple."""
    (chosen,) = table.header.places["chosen"]
    pick = itemgetter(*places, chosen) if places else lambda cells: (cells[chosen],)
    offer = lru_cache(1)(offer)

    @lru_cache(STEPS_REMEMBERED)
    def step(written: tuple[str, ...]) -> Step:
        return _step(names, offer(written[:-1]), choice(written[-1]))

    for row, cells in rows:
        names.row = row
        try:
            yield Customer(row, cells, step(pick(cells)))
        except Question as question:
            _refuse(table, row, question)


def customer_rows(table: Table, account: Account) -> Iterator[Row]:
    """The rows, counted in the account. It refuses an uncalculated formula, and a row of units or totals."""
    header = table.header
    (chosen,) = header.places["chosen"]
    needed = {"offered", "alternative", "available", "attribute"} & header.places.keys()
    places = [chosen, *(place for column in needed for place in header.places[column])]
    # A customer who was offered nothing still has a number, or a version, in the first of the other columns.
    other = next((place for place in range(len(header.cells)) if place not in places), chosen)
    for row, cells in table.rows():
        table.check_calculated(row, cells)
        is_filled = cells[places[-1]].strip(DASHES) or any(cells[place].strip(DASHES) for place in places)
        if is_filled or tick(cells[other]) is not None:
            account.rows += 1
            yield row, cells
            continue
        text = " ".join(filter(None, cells))
        cause = f"it offers nothing and holds {quoted(text)}; if it is a customer, write [] as the offer"
        table.fail_unless_ignored(row, cause)
        account.parts.append(Part("row", row, text))


def _unescaped(table: Table, rows: Iterable[Row], version: int) -> Iterator[Row]:
    """Undo `inert_cell`, in the rows that mnl-ref wrote."""
    for row, cells in rows:
        if cells[version] not in ("", VERSION):
            table.fail(row, f"the log is in format {cells[version]!r}; this release reads format {VERSION}")
        yield row, [cell.removeprefix("'") for cell in cells] if cells[version] else cells


def of_lists(table: Table, rows: Iterable[Row], names: Names) -> Iterator[Customer]:
    """One cell names the products."""
    for version in table.header.places.get(VERSION_COLUMN, ()):
        rows = _unescaped(table, rows, version)
    places = table.header.places["offered"]
    return _by_row(table, rows, names, places, lambda cells: names.offer(*cells), names.choice)


def of_slots(table: Table, rows: Iterable[Row], names: Names) -> Iterator[Customer]:
    """Each of several cells names one product, or none."""
    return _by_row(table, rows, names, table.header.places["offered"], names.assortment_of, names.choice)


def of_vectors(table: Table, rows: Iterable[Row], names: Names) -> Iterator[Customer]:
    """One cell holds a 1 or a 0 for each product of the catalogue. So may the choice."""
    names.count_in_order(range(len(names.listed)))

    def offer(cells: Sequence[str]) -> Assortment:
        if (marked := names.vector(*cells)) is None:
            raise Question(f"the offer is not a 1 or a 0 for each of the {len(names.listed):,} products")
        return marked

    def choice(cell: str) -> Choice:
        marked = names.vector(cell) if names.product(cell) is None else None
        return names.choice(cell) if marked is None or len(marked) > 1 else next(iter(marked), None)

    return _by_row(table, rows, names, table.header.places["offered"], offer, choice)


def of_wide(table: Table, rows: Iterable[Row], names: Names) -> Iterator[Customer]:
    """A cell for each product says whether it was offered."""
    places = table.header.places["available"]
    names.count_in_order(sorted(range(len(places)), key=places.__getitem__))

    def offer(cells: Sequence[str]) -> Assortment:
        if not any(cells):
            raise Question("every availability is empty")
        return tuple(product for product, cell in enumerate(cells) if names.is_available(cell))

    return _by_row(table, rows, names, places, offer, names.choice)


def of_all_offered(table: Table, rows: Iterable[Row], names: Names) -> Iterator[Customer]:
    """Every product is offered. If that is a guess, an attribute that is 0 or missing contradicts it."""
    places = table.header.places.get("attribute", [])
    everything = tuple(range(len(names.listed)))
    names.count_in_order(everything)

    def offer(cells: Sequence[str]) -> Assortment:
        for place, cell in zip(places, cells, strict=True):
            if truth(cell) is False or is_missing(cell):
                heading = table.header.cells[place]
                pattern = table.header.patterns[place]
                marks = flag("column", f"available={pattern}") + flag("unavailable-as", cell)
                cause = f"there are no availability columns, and {quoted(heading)} holds {quoted(cell)}"
                answers = {
                    marks: "that means not offered",
                    ("--all-offered",): "every product was always offered",
                }
                raise Question(cause, answers)
        return everything

    return _by_row(table, rows, names, places, offer, names.choice)


def _are_marks(choices: set[str], names: Names) -> bool:
    """Whether these are yeses and noes. A stray cell does not make names of them, if some yes is no product."""
    has_a_plain_yes = any(truth(cell) and names.product(cell) is None for cell in choices)
    return has_a_plain_yes or None not in map(truth, choices)


def of_long(table: Table, rows: Iterable[Row], names: Names) -> Iterator[Customer]:
    """A row for each customer and product. `chosen` marks the row that was bought, or names the choice in each."""
    places = table.header.places
    (alternative,) = places["alternative"]
    (chosen,) = places["chosen"]
    identity = [*places["customer"], *places.get("run", ())]
    available = places.get("available", ())
    top = list(islice(rows := iter(rows), PEEK))
    marked = _are_marks({cells[chosen] for _, cells in top}, names)
    # The alternatives of the first customers and of the latest.
    first: dict[tuple[str, ...], set[Choice]] = {}
    latest: OrderedDict[tuple[str, ...], set[Choice]] = OrderedDict()
    for who, own in groupby(chain(top, rows), key=lambda row: identifier(row[1], identity)):
        is_nameless = any(map(is_missing, who[: len(places["customer"])]))
        earlier = None if "restart" in places else first.get(who) or latest.get(who)
        listed: set[Choice] = set()
        offered = []
        choices: set[Choice] = set()
        for row, cells in own:
            names.row = row
            try:
                if is_nameless or not cells[alternative]:
                    raise Question(f"the {'customer' if is_nameless else 'alternative'} is empty")
                option = names.choice(cells[alternative], in_offer=True)
                if earlier:
                    cause = f"the rows of customer {quoted(who[0])} are not together; sort the log by time"
                    restart = flag("column", f"restart={table.header.cells[identity[0]]}")
                    answers = {restart: "the numbers start again in each run"}
                    raise Question(cause, answers if option in earlier else {})
                if option in listed:
                    raise Question(
                        f"customer {quoted(who[0])} has {quoted(cells[alternative])} twice", _TWICE
                    )
                listed.add(option)
                is_shown = not available or all(names.is_available(cells[place]) for place in available)
                if is_shown and option is not None:
                    offered.append(option)
                if not marked:
                    choices.add(names.choice(cells[chosen]))
                elif (is_chosen := truth(cells[chosen])) is None:
                    raise Question(
                        f"the choice is {quoted(cells[chosen])}; it must be 1 or 0, or true or false"
                    )
                elif is_chosen:
                    choices.add(option)
                if len(choices) > 1:
                    raise Question(f"customer {quoted(who[0])} has more than one choice")
            except Question as question:
                _refuse(table, row, question)
        try:
            yield Customer(row, cells, _step(names, tuple(sorted(offered)), next(iter(choices), None)))
        except Question as question:
            _refuse(table, row, question)
        if len(first) < REMEMBERED:
            first[who] = listed
        latest[who] = listed
        if len(latest) > REMEMBERED:
            latest.popitem(last=False)

"""Watchers of a column that a log's layout leaves out. Each sees one column for one run, in flat memory."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mnl_ref.files.headings import Header, is_usual
from mnl_ref.files.log_cells import truth
from mnl_ref.files.log_rows import Customer
from mnl_ref.files.words import plain
from mnl_ref.inputs import Assortment
from mnl_ref.terminal.shell import flag
from mnl_ref.terminal.text import quoted

ENOUGH = 8  # customers, for a pattern in a column to be more than chance
MOST_REMEMBERED = 1000  # values of a column
FIRST_OFFERS = 20  # that are kept for each column
RUN_WORDS = (
    r".*\b(run|seed|policy|algo|algorithm|agent|trial|rep|experiment|episode|arm|variant|sim\w*|instance)\b.*"
)
_REPEAT_WORDS = r"counts?|n|times|repeats?|repetitions|freq|frequency|weight|customers"
_OFF = {"", "0", "0.0", "-1", "-", "na", "nan", "none", "null", "false", "f", "no", "n"}


class Sign(NamedTuple):
    """What a column seems to say, from which customer on, and the flags that would make the reader use it.

    A sure sign stops the reading. Any other becomes a `Doubt`, which has the same `first_offers`.
    """

    at: Customer
    cause: str
    answers: dict[str, str]
    is_sure: bool = False
    first_offers: Sequence[Assortment] = ()


class Watcher:
    """One column, watched for one meaning."""

    def __init__(self, header: Header, place: int) -> None:
        self.header = header
        self.place = place
        self.heading = header.cells[place]
        self.customers = 0

    def is_headed(self, words: str) -> bool:
        return bool(re.fullmatch(words, plain(self.heading[:200])))

    def as_column(self, column: str) -> str:
        """The flag that makes this a column, beside those that already are."""
        headings = [self.header.cells[place] for place in self.header.places.get(column, ())]
        return flag("column", f"{column}={'+'.join([*headings, self.heading])}")

    def see(self, customer: Customer, cell: str) -> bool:
        """Note the next customer's cell. Returns False once the column has shown that it has no such meaning."""
        raise NotImplementedError

    def signs(self) -> Iterator[Sign]:
        """What it found, after the last customer."""
        raise NotImplementedError


class Blocks(Watcher):
    """A name for each run: each value in one long stretch of rows, or few values under a heading such as seed."""

    def __init__(self, header: Header, place: int) -> None:
        super().__init__(header, place)
        self.is_named = self.is_headed(RUN_WORDS)
        self.values: set[str] = set()
        self.last: str | None = None
        self.count = 0  # of the values
        self.starts: list[Customer] = []  # of the runs after the first

    def see(self, customer: Customer, cell: str) -> bool:
        self.customers += 1
        if cell == self.last:
            return True
        if cell in self.values:
            return self.is_named
        self.last = cell
        self.count += 1
        if self.count <= MOST_REMEMBERED:
            self.values.add(cell)
        if 1 < self.count <= FIRST_OFFERS:
            self.starts.append(customer)
        return True

    def signs(self) -> Iterator[Sign]:
        has_long_runs = self.customers >= self.count * (2 if self.is_named else ENOUGH)
        if self.starts and has_long_runs and not self.is_headed(r"epoch|.*(cum|total|regret|reward).*"):
            answers = {self.as_column("run"): f"{quoted(self.heading)} names the runs"}
            offers = [customer.offered for customer in self.starts]
            yield Sign(self.starts[0], "changes here, as if a new run began", answers, first_offers=offers)


class Repeats(Watcher):
    """How many customers a row stands for. A next row with the same offer and choice would be among them."""

    def __init__(self, header: Header, place: int) -> None:
        super().__init__(header, place)
        self.is_named = self.is_headed(_REPEAT_WORDS)
        self.last_count = 0
        self.last_step: object = None
        self.has_a_one = False
        self.falls = False
        self.several: Customer | None = None  # the first with a count above 1

    def see(self, customer: Customer, cell: str) -> bool:
        if not (whole := re.fullmatch(r"(\d{1,9})(\.0+)?", cell)):
            return False
        count = int(whole[1])
        step = customer.offered, customer.chosen
        could_be_a_count = count > 0 and (self.last_count <= 1 or step != self.last_step)
        self.customers += 1
        self.has_a_one |= count == 1
        self.falls |= count < self.last_count
        self.last_count = count
        self.last_step = step
        if count > 1:
            self.several = self.several or customer
        return self.is_named or could_be_a_count

    def signs(self) -> Iterator[Sign]:
        # A column that never falls is more likely a counter or a setting, and n often heads those.
        if self.several and (self.falls or (self.is_named and not self.is_headed("n"))):
            cause = f"holds {self.several.cells[self.place]} like a count of repeats"
            answers = {self.as_column("count"): "the row stands for that many customers"}
            yield Sign(
                self.several, cause, answers, self.is_named or (self.has_a_one and self.customers >= ENOUGH)
            )


class Marks(Watcher):
    """In a long log, a mark for products that were not offered: some of a customer's rows have it, no bought one.

    The mark is one of a column's two values, or a value such as 0 or NA among many.
    """

    def __init__(self, header: Header, place: int) -> None:
        super().__init__(header, place)
        self.passed_over: dict[
            str, Customer
        ] = {}  # each value of a row that was not bought, and who had it first
        self.bought: set[str] = set()
        self.varies = False  # within some customer

    def see(self, customer: Customer, cell: str) -> bool:
        for product, cells in customer.options:
            value = cells[self.place]
            self.varies |= value != cell
            has_many = len(self.passed_over) + len(self.bought) > 4
            if has_many and value.casefold() not in _OFF:
                continue
            if product == customer.chosen:
                self.bought.add(value)
            else:
                self.passed_over.setdefault(value, customer)
        return "alternative" in self.header.places

    def signs(self) -> Iterator[Sign]:
        values = self.bought | self.passed_over.keys()
        never_bought = [value for value in self.passed_over if value not in self.bought]
        marks = [value for value in never_bought if value.casefold() in _OFF]
        if len(values) == 2:
            marks += never_bought
        only_repeats_the_choice = len(self.passed_over) == 1
        if marks and self.varies and not only_repeats_the_choice:
            is_yes_or_no = all(truth(value) is not None for value in values)
            flags = self.as_column("available")
            if not is_yes_or_no or truth(marks[0]):
                flags = f"{flag('column', f'available={self.heading}')} {flag('unavailable-as', marks[0])}"
            cause = f"has {quoted(marks[0])} for some products, and never for one that was bought"
            yield Sign(self.passed_over[marks[0]], cause, {flags: "those were not offered"}, is_yes_or_no)


class Rival(Watcher):
    """A second column under a usual heading for the offer or the choice, which says otherwise than the first."""

    def __init__(self, header: Header, place: int) -> None:
        super().__init__(header, place)
        usual = (column for column in ("offered", "chosen") if is_usual(column, self.heading))
        self.column = next((c for c in usual if c in header.places and c not in header.told), None)
        self.differs: Customer | None = None

    def see(self, customer: Customer, cell: str) -> bool:
        if self.column is None or customer.options:
            return False
        only_says_if_bought = truth(cell) == (customer.chosen is not None)
        if cell != customer.cells[self.header.places[self.column][0]] and not only_says_if_bought:
            self.differs = self.differs or customer
        return True

    def signs(self) -> Iterator[Sign]:
        if self.differs:
            answers = {flag("column", f"{self.column}={self.heading}"): "it is the right one"}
            yield Sign(self.differs, f"differs from the one read as '{self.column}'", answers)

"""Read the cells of a log: a product, no purchase, a truth value, or an offer as a program printed it.

A cell that cannot be read raises a `Question`, to which the reader of the rows adds the file and the row.
"""

import ast
import re
import unicodedata
import warnings
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal

from mnl_ref.files.logs.times import NUMBER
from mnl_ref.files.tables.advice import Question, flag
from mnl_ref.files.tables.headings import as_heading
from mnl_ref.files.tables.words import is_missing, plain, says_no_purchase, tidy
from mnl_ref.inputs import Assortment, Choice
from mnl_ref.terminal.text import quoted

_WRAPPED = re.compile(
    r"(?:[\w.]+\()?\s*[\[{](?P<items>.*)[\]}]\s*(?:,\s*dtype=[^()]*)?\)?|\w*\((?P<bare>.*)\)", re.DOTALL
)
_QUOTED = r"'(?:[^'\\]|\\.)*'|\"(?:[^\"\\]|\\.)*\""
_SCALAR = re.compile(rf"(?:np|numpy)\.\w+\(({_QUOTED}|[^()]*)\)")
_DRESSING = re.compile(r"(?<![\w.])[\w.]+\(|dtype=[^()]*")  # around the numbers of a printed array
_RANGE = re.compile(r"range\((\d{1,7}), ?(\d{1,7})(?:, ?([1-9]\d{0,6}))?\)")
TRUTH = {"1": True, "true": True, "t": True, "yes": True, "y": True, "x": True, "wahr": True, "vrai": True}
TRUTH |= {
    "0": False,
    "false": False,
    "f": False,
    "no": False,
    "n": False,
    "": False,
    "falsch": False,
    "faux": False,
}
MOST_REMEMBERED = 64


def _number(text: str) -> Decimal | None:
    match = NUMBER.fullmatch(
        text := unicodedata.normalize("NFKC", text) if text.isdecimal() or "．" in text else text
    )
    # A comma may also part a list, or mark a thousand.
    if not match or ((match[1] or "").startswith(",") and (len(match[1]) == 4 or match[1].strip(",0"))):
        return None
    return Decimal(text.replace("−", "-").replace(",", "."))


def truth(cell: str) -> bool | None:
    """What a cell of a yes-or-no column says, if it is one."""
    if (known := TRUTH.get(cell.casefold())) is not None:
        return known
    number = _number(cell)
    return bool(number) if number in (0, 1) else None


def identifier(cells: Sequence[str], places: Iterable[int]) -> tuple[str, ...]:
    """The name of a customer or a run, in which 3.0 and ３ are 3."""
    return tuple([unicodedata.normalize("NFKC", cells[place]).removesuffix(".0") for place in places])


def _unquoted(item: str) -> str:
    if re.fullmatch(_QUOTED, item):
        with suppress(SyntaxError, ValueError), warnings.catch_warnings(action="ignore"):
            return tidy(ast.literal_eval(item))
    return item


@dataclass
class Names:
    """A catalogue's products, by the ways in which a log may write them.

    Attributes:
        listed: The catalogue's names.
        no_purchase, first_code, unavailable, all_offered: What the user told `read_log`.
        say: Is told each spelling that is guessed to mean no purchase.
    """

    listed: Sequence[str]
    no_purchase: Collection[str]
    first_code: int | None
    unavailable: Collection[str]
    all_offered: bool
    say: Callable[[str], object]

    def __post_init__(self) -> None:
        self._exact = {name: product for product, name in enumerate(self.listed)}
        self._folded = {as_heading(name).casefold(): product for product, name in enumerate(self.listed)}
        self._by_value: dict[Decimal, int | None] = {}  # None where two names are the same number
        for product, name in enumerate(self.listed):
            if (value := _number(name)) is not None:
                self._by_value[value] = None if value in self._by_value else product
        self._nothing = {"", *self.no_purchase}
        self._by_position = False
        # What bears on whether 0 is a product, and the row that first showed it.
        self._seen: dict[str, int] = {}
        self.row = 0  # whose cells are being read

    def anew(self) -> "Names":
        """A silent copy that has seen no cell, to try a layout with."""
        return replace(self, say=lambda cell: None)

    def count_in_order(self, products: Iterable[int]) -> None:
        """The layout has these products in this order. With `first_code`, a choice is a number that counts them."""
        self._by_position = self.first_code is None
        for code, product in enumerate(products, self.first_code) if self.first_code is not None else ():
            self._exact.pop(str(code), None)
            self._by_value[Decimal(code)] = product

    def product(self, cell: str) -> int | None:
        """The product of this name or, as 3.0 stands for 3, of this number."""
        if cell in self._exact:
            return self._exact[cell]
        value = _number(cell)
        return None if value is None else self._by_value.get(value)

    def in_any_case(self, heading: str) -> int | None:
        """The same for a part of a heading, which is often in capitals."""
        if (product := self.product(heading)) is not None or len(self._folded) < len(self.listed):
            return product
        return self._folded.get(heading.casefold())

    def is_available(self, cell: str) -> bool:
        """What a cell says of whether a product was offered."""
        available = cell not in self.unavailable if self.unavailable else truth(cell)
        if available is None:
            cause = f"an availability is {quoted(cell)}; it must be 1 or 0, or true or false"
            raise Question(cause, {flag("unavailable-as", "TEXT"): "that text alone means not offered"})
        return available

    def _means_nothing(self, cell: str) -> bool:
        """Whether a cell that names no product stands for no purchase."""
        if cell in self._nothing:
            return True
        value = _number(cell)
        if not (
            is_missing(cell)
            or says_no_purchase(cell)
            or cell.casefold() in ("no", "false")
            or (value in (0, -1) and value not in self._by_value)
        ):
            return False
        if len(self._nothing) < MOST_REMEMBERED:
            self._nothing.add(cell)
            self.say(cell)
        return True

    def _is_zero(self, cell: str) -> bool:
        """Whether this is a 0 that is only guessed to mean nothing."""
        return (
            "0" in cell
            and _number(cell) == 0
            and "0" not in self.no_purchase
            and cell not in self.no_purchase
        )

    def _first_row(self, *facts: str) -> int | None:
        """Where the first of these facts was seen, if all of them were."""
        return min(self._seen[fact] for fact in facts) if self._seen.keys() >= set(facts) else None

    def _note(self, fact: str) -> None:
        """Refuse a 0 that is more likely a product, of a log that counts from 0, than a way to write nothing."""
        if fact in self._seen:
            return
        self._seen[fact] = self.row
        first = self._first_row("0 offered", "nothing chosen")
        if first := first or self._first_row("0 before a product", "offer without 0"):
            cause = "0 is in offers but not in the catalogue, and " + (
                "no purchase is spelt otherwise"
                if "nothing chosen" in self._seen
                else "only some offers hold it"
            )
            cause += f" (from row {first})"
            cause += "; if it is a product, the log and the catalogue number the products differently"
            raise Question(cause, {flag("no-purchase-as", "0"): "it stands for no product"})
        if self._by_position and (first := self._first_row("0 chosen", "nothing chosen")):
            answers = {
                flag("first-code", "0"): "it is the first product",
                flag("no-purchase-as", "0"): "it is no purchase too",
            }
            cause = f"0 is chosen, and no purchase is spelt otherwise (from row {first})"
            raise Question(cause, answers)

    def choice(self, cell: str, *, in_offer: bool = False) -> Choice:
        """The product, or None for no purchase, and in an offer also for padding."""
        if (product := self.product(cell)) is not None:
            return product
        if self._means_nothing(cell):
            self._note(("0 " if self._is_zero(cell) else "nothing ") + ("offered" if in_offer else "chosen"))
            return None
        if len(items := self._items(cell)) < 2 and len(inner := "".join(items)) < len(cell) < 1000:
            return self.choice(inner, in_offer=in_offer)  # such as [3], 'a' or np.int64(3)
        answers = {}
        if self._by_position and cell[:1].isdigit():
            answers = {flag("first-code", code): f"choices count the products from {code}" for code in "10"}
        elif not in_offer and self._could_mean_nothing(cell):
            answers = {flag("no-purchase-as", cell): "it stands for no purchase"}
        raise Question(f"the product {quoted(cell)} is not in the catalogue", answers)

    def _could_mean_nothing(self, cell: str) -> bool:
        """Not if the log has another spelling for that, or the cell mentions a product, as two purchases do."""
        words = f" {plain(cell)} "
        mentions = any(f" {plain(name)} " in words for name in self.listed)
        is_spelt = self.no_purchase or self._seen.keys() & {"nothing chosen", "0 chosen"}
        return len(cell) <= 80 and not mentions and not is_spelt

    def _items(self, cell: str) -> list[str]:
        if counted := _RANGE.fullmatch(cell):
            return list(map(str, range(*map(int, counted.groups("1")))[: len(self.listed) + 2]))
        text = _SCALAR.sub(r"\1", cell)
        if wrapped := _WRAPPED.fullmatch(text):
            text = (wrapped["items"] or wrapped["bare"] or "").strip()
        if text.startswith(("'", '"')) or (wrapped and re.search(r", ?['\"]", text)):
            return list(map(_unquoted, re.findall(rf"{_QUOTED}|[^\s,;|]+", text)))
        # "1,0" is the number 1 only where it cannot be a list.
        is_list = "," in text and text not in self._exact and (wrapped or self.product("0") is not None)
        if self.product(text) is not None and not is_list:
            return [text]
        separator = next((mark for mark in "|,;\n" if mark in text and not (mark == "\n" and wrapped)), None)
        return [item for item in map(tidy, text.split(separator)) if item]

    def offer(self, cell: str) -> Assortment:
        """The products in a cell: names joined by |, or else a printed list, tuple, set, range or array."""
        items = [item for item in map(tidy, cell.split("|")) if item]
        if not all(item in self._exact for item in items):
            items = self._items(cell)
        if "..." in items and "..." not in self._exact:
            raise Question(
                "the offer was cut short with '...' when it was printed; write it out with .tolist()"
            )
        return self.assortment_of(items)

    def assortment_of(self, items: Sequence[str]) -> Assortment:
        """The products among these entries. The others pad the offer, or stand for buying nothing."""
        listed = [self.choice(item, in_offer=True) for item in items]
        offer = sorted(product for product in listed if product is not None)
        if len(set(offer)) < len(offer):
            raise Question("a product is offered twice")
        zeros = [k for k, item in enumerate(items) if listed[k] is None and self._is_zero(item)]
        if not zeros:
            self._note("offer without 0")
        elif any(product is not None for product in listed[zeros[0] :]):
            self._note("0 before a product")
        return tuple(offer)

    def vector(self, cell: str) -> Assortment | None:
        """The products that a cell marks, if it holds a 1 or a 0 for each of them."""
        is_bits = len(cell) == len(self.listed) and cell.isdecimal()
        items = list(cell) if is_bits else re.findall(r"[\w.+-]+", _DRESSING.sub("", cell))
        marks = list(map(truth, items))
        if len(marks) != len(self.listed) or None in marks:
            return None
        return tuple(product for product, mark in enumerate(marks) if mark)

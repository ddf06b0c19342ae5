"""Read the cells of a log: a product, no purchase, a truth value, a time, or an offer as a program printed it."""

import ast
import re
import unicodedata
import warnings
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from decimal import Decimal

from mnl_ref.files.account import question
from mnl_ref.files.headings import as_heading
from mnl_ref.files.words import is_missing, says_no_purchase, tidy
from mnl_ref.inputs import Assortment, Choice
from mnl_ref.terminal.shell import flag
from mnl_ref.terminal.text import quoted

_NUMBER = re.compile(r"[-+−]?[0-9]{1,40}([.,][0-9]{0,40})?([eE][-+]?[0-9]{1,2})?")
_WRAPPED = re.compile(
    r"(?:[\w.]+\()?\s*[\[{](?P<items>.*)[\]}]\s*(?:,\s*dtype=[^()]*)?\)?|\w*\((?P<bare>.*)\)", re.DOTALL
)
_QUOTED = r"'(?:[^'\\]|\\.)*'|\"(?:[^\"\\]|\\.)*\""
_SCALAR = re.compile(rf"(?:np|numpy)\.\w+\(({_QUOTED}|[^()]*)\)")
_DRESSING = re.compile(r"(?<![\w.])[\w.]+\(|dtype=[^()]*")  # around the numbers of a printed array
_RANGE = re.compile(r"range\((\d{1,7}), ?(\d{1,7})(?:, ?([1-9]\d{0,6}))?\)")
_NUMBERED = re.compile(r"[^\W\d]*[ _#-]?(\d{1,15})")
_LOCAL_TIME = re.compile(
    r"(?:(\d\d?)[./-](\d\d?)[./-](\d\d|\d{4})\b|(\d{4})[./](\d\d?)[./](\d\d?))?"
    r",? ?(?:(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)?)?",
    re.IGNORECASE,
)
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


class CellError(Exception):
    """A cell cannot be read. The reader adds the file and the row."""


def _number(text: str) -> Decimal | None:
    match = _NUMBER.fullmatch(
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
    return tuple(unicodedata.normalize("NFKC", cells[place]).removesuffix(".0") for place in places)


def tick(cell: str) -> float | None:
    """A cell's place in time, if it is a number, a numbered name such as c17, or an ISO 8601 time."""
    if _NUMBER.fullmatch(cell):
        return float(cell.replace("−", "-").replace(",", "."))
    if numbered := _NUMBERED.fullmatch(cell):
        return float(numbered[1])
    with suppress(ValueError):
        time = datetime.fromisoformat(cell.removesuffix(" UTC"))
        return time.replace(tzinfo=time.tzinfo or UTC).timestamp()
    return None


def local_ticks(cell: str) -> tuple[float, float] | None:
    """The same twice over, but for a time such as 3/4/2026 9:30 PM: with the day first, and with the month first.

    >>> local_ticks("3/4/2026 11:30 AM") < local_ticks("3/4/2026 1:30 PM") < local_ticks("3/5/2026")
    True
    """
    if (exact := tick(cell)) is not None:
        return exact, exact
    if not cell or not (local := _LOCAL_TIME.fullmatch(cell)):
        return None
    *numbers, half = local.groups("0")
    one, other, year, leading_year, month, day, hours, minutes, seconds = map(float, numbers)
    hours = hours if half == "0" else hours % 12 + 12 * (half.casefold() == "pm")
    days = 2000 * (year + leading_year) + 40 * month + day
    rest = ((days * 24 + hours) * 60 + minutes) * 60 + seconds
    return rest + 86_400 * (one + 40 * other), rest + 86_400 * (40 * one + other)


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
            raise CellError(f"{cause}; or give --unavailable-as TEXT for what means not offered")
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
            raise CellError(question(cause, {"--no-purchase-as 0": "it stands for no product"}))
        if self._by_position and (first := self._first_row("0 chosen", "nothing chosen")):
            answers = {
                "--first-code 0": "it is the first product",
                "--no-purchase-as 0": "it is no purchase too",
            }
            cause = f"0 is chosen, and no purchase is spelt otherwise (from row {first})"
            raise CellError(question(cause, answers))

    def choice(self, cell: str, *, in_offer: bool = False) -> Choice:
        """The product, or None for no purchase, and in an offer also for padding."""
        if (product := self.product(cell)) is not None:
            return product
        if self._means_nothing(cell):
            self._note(("0 " if self._is_zero(cell) else "nothing ") + ("offered" if in_offer else "chosen"))
            return None
        if len(items := self._items(cell)) < 2 and len(inner := "".join(items)) < len(cell) < 1000:
            return self.choice(inner, in_offer=in_offer)  # such as [3], 'a' or np.int64(3)
        cause = f"the product {quoted(cell)} is not in the catalogue"
        if self._by_position and cell[:1].isdigit():
            answers = {"--first-code 1": "choices count the products from 1", "--first-code 0": "from 0"}
            cause = question(cause, answers)
        elif not in_offer:
            cause = question(cause, {flag("no-purchase-as", cell[:80]): "it stands for no purchase"})
        raise CellError(cause)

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
            raise CellError(
                "the offer was cut short with '...' when it was printed; write it out with .tolist()"
            )
        return self.assortment_of(items)

    def assortment_of(self, items: Sequence[str]) -> Assortment:
        """The products among these entries. The others pad the offer, or stand for buying nothing."""
        listed = [self.choice(item, in_offer=True) for item in items]
        offer = sorted(product for product in listed if product is not None)
        if len(set(offer)) < len(offer):
            raise CellError("a product is offered twice")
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

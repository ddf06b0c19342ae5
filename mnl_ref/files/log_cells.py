"""Read the cells of a log: a product, no purchase, a truth value, or a set of products as some program printed it."""

import ast
import re
import unicodedata
import warnings
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from decimal import Decimal

from mnl_ref.files.words import guessed, is_missing, says_no_purchase, tidy
from mnl_ref.inputs import Assortment, Choice
from mnl_ref.terminal.text import quoted

_NUMBER = re.compile(r"[-+−]?[0-9]{1,40}([.,][0-9]{0,40})?([eE][-+]?[0-9]{1,2})?")
_WRAPPED = re.compile(
    r"(?:[\w.]+\()?\s*[\[{](?P<items>.*)[\]}]\s*(?:,\s*dtype=[^()]*)?\)?|\w*\((?P<bare>.*)\)", re.DOTALL
)
_QUOTED = r"'(?:[^'\\]|\\.)*'|\"(?:[^\"\\]|\\.)*\""
_SCALAR = re.compile(rf"(?:np|numpy)\.\w+\(({_QUOTED}|[^()]*)\)")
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


def _unquoted(item: str) -> str:
    if re.fullmatch(_QUOTED, item):
        with suppress(SyntaxError, ValueError), warnings.catch_warnings(action="ignore"):
            return tidy(ast.literal_eval(item))
    return item


class Names:
    """A catalogue's products, by the ways in which a log may write them."""

    def __init__(self, names: Sequence[str], file: str, no_purchase: Collection[str]) -> None:
        self._exact = {name: product for product, name in enumerate(names)}
        self._folded = {name.casefold(): product for product, name in enumerate(names)}
        self.listed = names
        self._by_value: dict[Decimal, int | None] = {}  # None where two names are the same number
        for product, name in enumerate(names):
            if (value := _number(name)) is not None:
                self._by_value[value] = None if value in self._by_value else product
        self._file = file
        self._nothing = {"", *no_purchase}
        self._lists_nothing: bool | None = None

    def add(self, name: str, product: int) -> None:
        """Know a product by a number, and by that alone."""
        self._exact.pop(name, None)
        self._by_value[Decimal(name)] = product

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

    def means_nothing(self, cell: str) -> bool:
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
            guessed(f"{self._file}: reading {quoted(cell)} as no purchase, since no product has that name")
        return True

    def choice(self, cell: str) -> Choice:
        """The product, or None for no purchase."""
        if (product := self.product(cell)) is not None or self.means_nothing(cell):
            return product
        if len(items := self._items(cell)) < 2 and items != [cell]:  # such as [3], 'a' or np.int64(3)
            product = self.product(inner := "".join(items))
            if product is not None or self.means_nothing(inner):
                return product
        raise CellError(f"the product {quoted(cell)} is not in the catalogue")

    def _items(self, cell: str) -> list[str]:
        text = _SCALAR.sub(r"\1", cell)
        if wrapped := _WRAPPED.fullmatch(text):
            text = (wrapped["items"] or wrapped["bare"] or "").strip()
        if text.startswith(("'", '"')):
            return list(map(_unquoted, re.findall(rf"{_QUOTED}|[^\s,;|]+", text)))
        if self.product(text) is not None and not (wrapped and "," in text and text not in self._exact):
            return [text]
        separator = next((mark for mark in "|,;\n" if mark in text and not (mark == "\n" and wrapped)), None)
        return [item for item in map(tidy, text.split(separator)) if item]

    def offer(self, cell: str) -> Assortment:
        """The products in a cell: names joined by |, or else a printed list, tuple, set or array."""
        items = [item for item in map(tidy, cell.split("|")) if item]
        if not all(item in self._exact for item in items):
            items = [] if cell.isalpha() and is_missing(cell) else self._items(cell)
        if "..." in items and "..." not in self._exact:
            raise CellError(
                "the offer was cut short with '...' when it was printed; write it out with .tolist()"
            )
        return self.assortment(map(self.choice, items))

    def assortment(self, options: Iterable[Choice]) -> Assortment:
        """An offer. It may list buying nothing, but then always: else 0 would more likely be a product."""
        listed = list(options)
        offer = sorted(product for product in listed if product is not None)
        if len(set(listed)) < len(listed):
            raise CellError("a product is offered twice")
        if listed and self._lists_nothing is None:
            self._lists_nothing = None in listed
        if listed and self._lists_nothing != (None in listed):
            raise CellError(
                "only some offers hold an entry for no purchase, such as 0; "
                "if it is a product, the log and the catalogue number the products differently"
            )
        return tuple(offer)

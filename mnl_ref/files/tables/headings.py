"""Decide which heading holds which column: by its own name, by a usual other name, or as the user says."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from mnl_ref.files.tables.advice import Answers, Question, flag
from mnl_ref.files.tables.words import plain, tidy
from mnl_ref.inputs import InputError, expect
from mnl_ref.terminal.text import one_line, quoted

# Each column's usual other names. Those before a semicolon are preferred to those after it.
CATALOG_COLUMNS = {
    "product": "sku, item, name, product name, product id, product code, item name, item id, item code, article, "
    "alternative, alt, option, products, id, code, produkt, artikel, produit, producto; "
    "column, unnamed, index, row name, row names",  # an empty heading, as programs fill it in
    "revenue": "price, unit price, sale price, sales price, selling price, retail price, list price, unit revenue, "
    "revenues, prices, margin, unit margin, profit, r, preis, prix, precio",
    "attraction": "exp v, exp u, exp utility; attractiveness, attractions, attraction value, attraction weight, "
    "preference, preference weight, mnl weight, weight, v",
    "utility": "utilities, mean utility, u, log attraction, logit, part worth",
    "group": "category, product group, product category, groups, segment, family, type, department, kategorie",
    "no-purchase": "no purchase, v0, no purchase weight, no purchase attraction, outside option, outside weight",
}
LOG_COLUMNS = {
    "offered": "offer, offers, offer set, offered set, offered products, offered items, assortment, choice set, shown, "
    "displayed, slate",
    "chosen": "choice, purchase, purchased, bought, selected, selection, chosen product, chosen item, "
    "is chosen, y; mode",
    "customer": "chid, case, case id, obs, obs id, observation, situation, choice id, choice situation, custom id; "
    "id, customer id, session, session id, visit, visit id, t, round, individual, person, user, user id",
    "alternative": "alt, alt id, alternative id, product, product id, item, item id, sku, option; mode",
    "available": "av, avail, availability, is available, offered, is offered, shown; is shown, displayed, is displayed",
    "run": "run id, replication, replicate, repetition, rep",
    # These three are taken only when the user names them.
    "time": "",
    "restart": "",
    "count": "",
}
USUAL = CATALOG_COLUMNS | LOG_COLUMNS
# What may follow a name: a unit, or the number of a column that has no heading.
_BRACKETS = r"(?i:(?<!exp))[(\[（][^()\[\]]*[)\]）]"
_UNIT = re.compile(
    rf"{_BRACKETS}|[\s_](in[\s_])?(usd|eur|gbp|jpy|chf|cad|aud|inr|cny)$"
    r"|(?<=^column) \d+$|(?<=^unnamed): \d+$",
    re.IGNORECASE,
)
# Units with which a heading means something else: a share, another scale, or a weight in kilograms.
_CONTRARY = {
    "revenue": r"%|\b(percent|pct)\b",
    "attraction": r"%|.\b(log|ln|exp|percent|pct)\b|^(?!exp).*\butil|^(weight|v)\W*[(\[（](?!mnl|v\b|rel)",
}
# Units with which a heading means just what it says. Any other could change the numbers, so the reader asks.
_MONEY = (
    r"[A-Z]{1,3}|kr|zł|Kč|Fr|円|元|(?i:usd|eur|gbp|euros?|dollars?|cents?|pounds?"
    r"|in|per|unit|item|each|net|gross|incl|excl|vat|tax|r)"
)
_WEIGHT = r"(?i:v0?|i|mnl|rel|relative|weight|attraction)"
_KNOWN_UNITS = {
    "revenue": _MONEY,
    "attraction": _WEIGHT,
    "no-purchase": _WEIGHT,
    "utility": r"(?i:u|v|i|mnl|logit|utils?|mean)",
}
_NAMES = {
    column: [set(tier.replace(" ", "").split(",")) for tier in names.split(";")]
    for column, names in USUAL.items()
}
JOINABLE = ("customer", "run", "available")  # the columns that several headings can hold together
ALL_FOUND = 100
_NOTES = re.compile(r"\b(notes?|comments?|remarks?|description)\b")


class HeadingsError(Question):
    """This line is not the header. If no line is, the user is told of the one that came closest.

    `found` says how close: the number of columns that the line did have, or ALL_FOUND if it had them all, but one
    in a way that the user must settle.
    """

    def __init__(self, cause: str, found: float, answers: Answers | None = None) -> None:
        super().__init__(cause, answers)
        self.found = found


def as_heading(cell: object) -> str:
    """A heading on one line, as messages show it and as flags name it."""
    return one_line(" ".join(tidy(str(cell)).split()))


def headings(cells: Sequence[str]) -> list[str]:
    """A line's cells as headings, up to the last that is filled in. An empty one is called by its number."""
    written = list(map(as_heading, cells))
    while written and not written[-1]:
        written.pop()
    return [heading or f"column {number}" for number, heading in enumerate(written, start=1)]


def checked_columns(columns: Mapping[str, str] | None, own: Collection[str]) -> dict[str, str]:
    """What a user says of a reader's `own` columns: the heading of each that they name."""
    if columns is not None and not isinstance(columns, Mapping):
        raise InputError(f"columns must map a column to its heading, not {columns!r:.80}")
    for column in columns or ():
        if column not in USUAL:
            raise InputError(f"there is no column {column!r}; choose from {', '.join(USUAL)}")
    return {column: as_heading(heading) for column, heading in (columns or {}).items() if column in own}


def checked_words(words: Iterable[str], name: str) -> list[str]:
    """One word or several."""
    expect(isinstance(words, Iterable), words, f"{name} must be a word or several")
    return [tidy(str(word)) for word in ([words] if isinstance(words, str) else words)]


@dataclass
class Header:
    """A line that may be the header, and the columns taken from it so far.

    Attributes:
        cells: The headings.
        told: The heading that the user gave for a column.
        ignored: The headings and rows that, the user says, do not matter.
        places: Where each column is. Most have one place.
        guesses: In words, each column that was taken under another name than its own.
        patterns: For a place among columns such as price.tea and price.bun, their heading with {} for the product.
    """

    cells: Sequence[str]
    told: Mapping[str, str]
    ignored: Collection[str] = ()
    places: dict[str, list[int]] = field(default_factory=dict)
    guesses: dict[str, str] = field(default_factory=dict)
    patterns: dict[int, str] = field(default_factory=dict)

    def ignores(self, part: str) -> bool:
        """Whether the user said that this heading, or a row such as "row 2", does not matter."""
        return any(as_heading(word).casefold() == part.casefold() for word in self.ignored)

    def left_out(self) -> list[int]:
        """The places that no column has taken."""
        taken = {place for places in self.places.values() for place in places}
        return [place for place in range(len(self.cells)) if place not in taken]

    def open_to_doubt(self) -> list[int]:
        """The places that are left out, but for notes and what the user has settled."""
        return [
            place
            for place in self.left_out()
            if not self.ignores(self.cells[place]) and not _NOTES.search(plain(self.cells[place]))
        ]

    def _headed(self, heading: str) -> list[int]:
        """The places with a heading, in any letter case unless one has it just as it is written."""
        places = [place for place, cell in enumerate(self.cells) if cell.casefold() == heading.casefold()]
        return [place for place in places if self.cells[place] == heading] or places

    def _free(self) -> list[int]:
        """The places that are left out, and that the user gave to no column. The time may also be the customer."""
        told = [text.casefold() for column, text in self.told.items() if column not in ("time", "restart")]
        named = {*told, *"+".join(told).split("+")}
        return [place for place in self.left_out() if self.cells[place].casefold() not in named]

    def exactly(self, column: str) -> list[int]:
        """The places with the column's own name, or with the heading that the user gave it."""
        if column in self.told:
            return self._headed(self.told[column])
        return [place for place in self._free() if self.cells[place].casefold() == column]

    def names(self, column: str) -> bool:
        """Whether the column is there with no guess: under its own name, or as the user says."""
        return column in self.told or bool(self.exactly(column))

    def likely(self, column: str) -> list[int]:
        """The places that could hold the column."""
        if self.names(column):
            return self.exactly(column)
        bare = {
            place: plain(_UNIT.sub(" ", self.cells[place][:200])).replace(" ", "")
            for place in self._free()
            if not (column in _CONTRARY and re.search(_CONTRARY[column], self.cells[place][:200].casefold()))
        }
        tiers = (
            [place for place, word in bare.items() if word and word in names]
            for names in [{column}, *_NAMES.get(column, ())]
        )
        return next(filter(None, tiers), [])

    def _missing(self, column: str) -> HeadingsError:
        cause = f"the column '{column}' is missing"
        answers = {flag("column", f"{column}=HEADING"): "it has another heading"}
        if column in self.told:
            cause = f"there is no heading {quoted(self.told[column])}, which --column names"
        elif column == "offered":
            answers[flag("column", "alternative=HEADING")] = "there is a row for each product"
            answers["--all-offered",] = (
                "there are no availability columns, as every product was always offered"
            )
        unused = ", ".join(quoted(self.cells[place]) for place in self.left_out()[:20]) or "none"
        return HeadingsError(f"{cause} (unused headings: {unused})", len(self.places), answers)

    def _check_unit(self, column: str, heading: str) -> None:
        words = re.findall(r"[^\W_]+|%", " ".join(re.findall(rf"{_BRACKETS}|%", heading)))
        if not all(re.fullmatch(_KNOWN_UNITS.get(column, ".*"), word) for word in words):
            meanings = ("attraction", "utility") if column in ("attraction", "utility") else (column,)
            answers = {
                flag("column", f"{name}={heading}"): f"it holds the {name} itself" for name in meanings
            }
            raise HeadingsError(f"the unit of {quoted(heading)} is not known", ALL_FOUND, answers)

    def take(self, *columns: str) -> None:
        """Settle on the one heading that holds one of these columns, or on several that the user joined by +."""
        several = [self._headed(heading) for heading in self.told.get(columns[0], "").split("+")]
        if columns[0] in JOINABLE and len(several) > 1 and all(several):
            self.places[columns[0]] = [places[0] for places in several]
            return
        named = [c for c in columns if c in self.told] or [c for c in columns if self.exactly(c)]
        options = [(column, place) for column in named[:1] or columns for place in self.likely(column)]
        if not options:
            raise self._missing((named or columns)[0])
        (column, place), *others = options
        if others and named:
            raise HeadingsError(f"the column '{column}' appears twice", ALL_FOUND)
        if others:
            answers = {flag("column", f"{name}={self.cells[at]}"): "that one does" for name, at in options}
            raise HeadingsError(f"more than one column could hold the {columns[0]}", ALL_FOUND, answers)
        if not named:
            self._check_unit(column, self.cells[place])
            self.guesses[column] = f"{quoted(self.cells[place])} as the column '{column}'"
        self.places[column] = [place]

    def take_if_there(self, column: str) -> None:
        """Take a column that a file need not have."""
        if column in self.told or any(not self.ignores(self.cells[p]) for p in self.likely(column)):
            self.take(column)

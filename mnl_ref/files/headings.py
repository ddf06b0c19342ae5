"""Decide which heading holds which column: by its own name, by a usual other name, or as the user says."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from mnl_ref.files.words import plain
from mnl_ref.inputs import InputError
from mnl_ref.terminal.text import quoted

# Each column's usual other names. Those before a semicolon are preferred to those after it.
USUAL = {
    "product": "sku, item, name, product name, product id, product code, item name, item id, item code, article, "
    "alternative, alt, option, products, id, code, produkt, artikel, produit, producto",
    "revenue": "price, unit price, sale price, sales price, selling price, retail price, list price, unit revenue, "
    "revenues, prices, margin, unit margin, profit, r, preis, prix, precio",
    "attraction": "attractiveness, attractions, attraction value, attraction weight, preference, preference weight, "
    "mnl weight, weight, v",
    "utility": "utilities, mean utility, u, log attraction, logit, part worth",
    "group": "category, product group, product category, groups, segment, family, type, department, kategorie",
    "offered": "offer, offers, offer set, offered set, offered products, offered items, assortment, choice set, shown, "
    "displayed, slate",
    "chosen": "choice, purchase, purchased, bought, selected, selection, chosen product, chosen item, "
    "is chosen, y, mode",
    "customer": "chid, case, case id, obs, obs id, observation, situation, choice id, choice situation, custom id; "
    "id, customer id, session, session id, visit, visit id, t, round, individual, person, user, user id",
    "alternative": "alt, alt id, alternative id, product, product id, item, item id, sku, option",
    "available": "av, avail, availability, is available, offered, is offered, shown",
}
_UNIT = re.compile(
    r"[(\[（][^()\[\]]*[)\]）]|[\s_](in[\s_])?(usd|eur|gbp|jpy|chf|cad|aud|inr|cny)$", re.IGNORECASE
)
# Such a unit changes the meaning.
_RESCALED = re.compile(r"%|\b(log|ln|exp|util\w*|percent|pct)\b", re.IGNORECASE)
_NAMES = {
    column: [set(tier.replace(" ", "").split(",")) for tier in names.split(";")]
    for column, names in USUAL.items()
}


class HeadingsError(Exception):
    """This line is not the header. `found` counts the columns that it did have."""

    def __init__(self, cause: str, found: int) -> None:
        super().__init__(cause)
        self.found = found


def checked_columns(columns: Mapping[str, str] | None) -> dict[str, str]:
    """What a user says: the heading of each column that they name."""
    if columns is not None and not isinstance(columns, Mapping):
        raise InputError(f"columns must map a column to its heading, not {columns!r:.80}")
    for column in columns or ():
        if column not in USUAL:
            raise InputError(f"there is no column {column!r}; choose from {', '.join(USUAL)}")
    return {column: str(heading) for column, heading in (columns or {}).items()}


@dataclass
class Header:
    """A line that may be the header, and the columns taken from it so far."""

    cells: Sequence[str]
    told: Mapping[str, str]
    places: dict[str, int] = field(default_factory=dict)
    guesses: list[str] = field(default_factory=list)

    def exactly(self, column: str) -> list[int]:
        """The places with the column's own name, or with the heading that the user gave it."""
        heading = self.told.get(column, column).strip().casefold()
        if column not in self.told and heading in map(str.casefold, self.told.values()):
            return []
        return [place for place, cell in enumerate(self.cells) if cell.casefold() == heading]

    def likely(self, column: str) -> list[int]:
        """The places that could hold the column."""
        if column in self.told or self.exactly(column):
            return self.exactly(column)
        spoken_for = set(map(str.casefold, self.told.values()))
        bare = {
            place: plain(_UNIT.sub(" ", cell[:200])).replace(" ", "")
            for place, cell in enumerate(self.cells)
            if place not in self.places.values()
            and cell.casefold() not in spoken_for
            and not (column == "attraction" and _RESCALED.search(cell))
        }
        tiers = (
            [place for place, word in bare.items() if word in names]
            for names in [{column}, *_NAMES.get(column, ())]
        )
        return next(filter(None, tiers), [])

    def take(self, *columns: str) -> str:
        """Settle on the one heading that holds one of these columns, and return that column."""
        named = [column for column in columns if column in self.told] or [
            c for c in columns if self.exactly(c)
        ]
        options = [(column, place) for column in named[:1] or columns for place in self.likely(column)]
        found = len(self.places)
        if not options:
            column = (named or columns)[0]
            if column in self.told:
                raise HeadingsError(
                    f"there is no heading {quoted(self.told[column])}, which --column names", found
                )
            raise HeadingsError(
                f"the column '{column}' is missing; name it with --column {column}=HEADING", found
            )
        (column, place), *others = options
        if others and named:
            raise HeadingsError(f"the column '{column}' appears twice", found + 9)
        if others:
            flags = " or ".join(f'--column "{column}={self.cells[place]}"' for column, place in options)
            raise HeadingsError(
                f"more than one column could hold the {columns[0]}; choose with {flags}", found + 9
            )
        if not named:
            self.guesses.append(f"{quoted(self.cells[place])} as the column '{column}'")
        self.places[column] = place
        return column

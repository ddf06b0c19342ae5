"""How people spell things in a table."""

import re
import unicodedata

LINE_BREAK = "\u2028"  # stands for one inside a workbook's cell, so that each row of a sheet stays one line
_SPACES = str.maketrans("\xa0\u202f" + LINE_BREAK, "  \n", "\ufeff\u200b")
MISSING = {"na", "n a", "nan", "null", "none", "nil", "missing", "undefined", "nothing"}
_NO_PURCHASE = re.compile(
    r"(no|non|not|didn t|did not|without) ?"
    r"(purchased?|buy|bought|choice|chosen|choose|sale|click|product|item|order|selection)"
    r"( option| anything| made)?( weight| attraction)?"
    r"|outside( ?(option|good|alternative))?( weight| attraction)?|opt(ed)? ?out|none( of (these|them|the above))?"
    r"|nothing( bought| chosen| purchased)?|bought nothing|walk(ed)? ?(away|out)|leave|left|v ?0"
    r"|kein kauf|nichtkauf|nichts|aucun( achat)?|pas d achat|sin compra|ninguno|購入なし|非購入|不购买"
)


def tidy(cell: str) -> str:
    """A cell without stray or invisible space around it, and with accents in one normal form."""
    return cell.strip() if cell.isascii() else unicodedata.normalize("NFC", cell.translate(_SPACES).strip())


def unmistakable(number: object) -> str:
    """A number as text that no reader takes for a thousand, as it might 1.125 beside decimal commas."""
    return re.sub(r"^-?[1-9][0-9]{0,2}\.[0-9]{3}$", r"\g<0>0", str(number))


def plain(text: str) -> str:
    """The words of a text, in lower case and without punctuation.

    >>> plain("No_Purchase"), plain("#N/A"), plain("unitPrice")
    ('no purchase', 'n a', 'unitprice')
    """
    return " ".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text).casefold()))


def is_missing(cell: str) -> bool:
    """Whether this is how programs and people write that there is no value."""
    return not cell.isdigit() and (plain(cell) in MISSING or not cell.strip("-–—.?"))


def says_no_purchase(cell: str) -> bool:
    """Whether these are words for buying nothing, or several such phrases: "No purchase (outside option)"."""
    phrases = [plain(phrase) for phrase in re.split(r"[()\[\]/,:]", cell) if plain(phrase)]
    return bool(phrases) and all(map(_NO_PURCHASE.fullmatch, phrases))

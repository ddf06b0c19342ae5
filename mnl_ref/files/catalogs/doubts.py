"""Stop at whatever in a catalogue could change the answer, if it is not what the reader took it for."""

import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise

from mnl_ref.files.catalogs.rows import CatalogRows
from mnl_ref.files.catalogs.summaries import hints_at_summary, sums_up
from mnl_ref.files.tables.account import Account, Doubt
from mnl_ref.files.tables.advice import Flags, Question, flag, guessed
from mnl_ref.files.tables.numbers import LARGEST_UTILITY, number_in
from mnl_ref.files.tables.table import PEEK, Table
from mnl_ref.files.tables.words import is_missing, plain
from mnl_ref.terminal.text import quoted

_STATES_NO_PURCHASE = re.compile(
    r"(?P<words>(?:\bno.?(?:purchase|buy|choice)|\boutside.?(?:option|good|weight|alt)|\b[vu]_?0\b)(?:\([^()]*\)|[^\d(]){0,30}?)"
    r"(?P<number>-?(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d{1,2})?)"
)
# Words that make a column of numbers a rival of one whose heading was only guessed.
_RIVALS = {"revenue": "revenue", "attraction": "attract|mnl|prefer", "utility": "utilit"}


def check_titles(table: Table) -> None:
    """A line above the header may be a product."""
    for row, cells in table.titles():
        taken = dict(zip(table.header.places, table.taken(cells), strict=True))
        numbers = [number_in(cell) for column, cell in taken.items() if column in _RIVALS]
        if taken["product"] and None not in numbers:
            cause = (
                f"{quoted(taken['product'])} looks like a product, but stands above the header; move it below"
            )
            table.fail_unless_ignored(row, cause)


def check_ends(rows: CatalogRows, kept: Sequence[int], account: Account) -> None:
    """The last or the first row may sum up the others, whatever its name.

    One column alone may do so by chance, and our own layout is read as it is written. Both get only a warning.
    """
    for k in {kept[-1], kept[0]}.intersection(rows.free):
        cells = [rows.cells[column][k] for column in rows.values]
        values = [column[k] for column in rows.values.values()]
        if sums_up(cells, values, [[column[j] for j in kept if j != k] for column in rows.values.values()]):
            doubt = rows.about(k, "holds the sums or averages of the other rows", "skip", "product")
            if len(rows.values) > 1 and rows.table.header.guesses:
                raise doubt
            guessed(doubt)
            account.doubts.append(Doubt.of(doubt))


def check_unpriced(rows: CatalogRows, settled: bool, account: Account) -> None:
    """Name every row that earns nothing, since it may stand for buying nothing.

    Under headings that were guessed, stop at one that could change the optimum. None can if v₀ is `settled`.
    """
    unpriced = [k for k in rows.free if not rows.values["revenue"][k] and k not in rows.aside]
    for k in unpriced:
        guessed(rows.about(k, "earns nothing, and is taken as a product", "no-purchase"))
    if not unpriced or len(rows.lines) == 1 or "no-purchase" in rows.aside.values():
        return
    weights = rows.values.get("attraction") or rows.values.get("utility")
    k = max(unpriced, key=lambda k: weights[k] if weights else 0)
    doubt = rows.about(k, "earns nothing", "no-purchase", "product")
    harmless = (0,) if "utility" in rows.values else (0, 1)  # v₀ is above 0, and is 1 anyway
    if weights and weights[k] not in harmless and not settled and rows.table.header.guesses:
        every = {flag("no-purchase", "1"): "every such row is"} if len(unpriced) > 1 else {}
        raise Question(doubt.cause, {**doubt.answers, **every})
    if len(unpriced) == 1:
        account.doubts.append(Doubt.of(doubt))


def _left_out_text(table: Table, account: Account) -> Iterator[tuple[str, str, str]]:
    """Each line of text that was left out: where it is, what --ignore calls that, and the text."""
    for part in account.parts:
        label = f"row {part.number}" if part.kind in ("title", "row") else part.text
        for text in [] if part.use else table.source.other_sheets.get(part, [part.text]):
            yield str(part), label, text
    for heading, beside in pairwise(table.header.cells):
        if number_in(beside) is not None:
            yield "the header", beside, f"{heading} {beside}"
    places = table.header.open_to_doubt()
    for row, cells in islice(table.rows(), PEEK if places else 0):
        yield f"row {row}, beside the table,", f"row {row}", " ".join(cells[place] for place in places)


def check_stated_no_purchase(table: Table, account: Account) -> None:
    """A title, a heading, a note beside the table or another sheet may state v₀."""
    for where, label, text in _left_out_text(table, account):
        stated = _STATES_NO_PURCHASE.search(unicodedata.normalize("NFKC", text[:1000]).casefold())
        if stated and not table.header.ignores(label):
            value = float(stated["number"].replace(",", "."))
            if re.search("utilit|^u", stated["words"]):
                value = math.exp(min(value, LARGEST_UTILITY))
            answers = {
                flag("no-purchase", f"{value:.12g}" if value > 0 else "V0"): "that is its attraction",
                flag("ignore", label): "it does not matter",
            }
            cause = f"{where} speaks of buying nothing, in {quoted(stated[0])}, and would be left out"
            raise Question(f"{table.source.name}: {cause}", answers)


def _rival_of(table: Table, heading: str, numbers: Sequence[float], guess: Sequence[float]) -> str | None:
    """The column that a left-out column of numbers could hold better than a guess does. `guess` is the attraction."""
    guesses = set(table.header.guesses)
    if "attraction" in guesses:
        guesses.add("utility")
        pairs = list(zip(numbers, guess, strict=True))
        if (
            all(x > 0 and math.isclose(math.log(x), v, abs_tol=0.01) for x, v in pairs)
            and len(set(pairs)) > 1
        ):
            return "attraction"
    if "%" in heading or hints_at_summary(heading):
        return None
    return next((c for c in _RIVALS if c in guesses and re.search(_RIVALS[c], heading.casefold())), None)


def _as_no_purchase(rows: CatalogRows, heading: str, numbers: set[float]) -> dict[Flags, str]:
    """The ways in which a column's only number, in every row or in one, could be a v₀ other than 1."""
    if len(numbers) != 1 or re.search(r"\b(id|code|year|date|version)\b", plain(heading)):
        return {}
    (number,) = numbers
    as_column = flag("column", f"no-purchase={heading}")
    answers = {}
    if "utility" in rows.values and number != 0:
        answers[as_column] = "that is the utility of buying nothing"
        as_column = flag("no-purchase", f"{number}")
    if number > 0 and number != 1:
        answers[as_column] = "that is the attraction of buying nothing"
    return answers


def check_columns(rows: CatalogRows, kept: Sequence[int], needs_no_purchase: bool) -> None:
    """A column that is left out may hold the names, a number that was looked for elsewhere, or v₀."""
    table = rows.table
    header = table.header
    top = list(islice(table.rows(), PEEK)) if header.open_to_doubt() else []
    sample = [k for k in kept[:PEEK] if k < PEEK]
    unheaded = header.cells[header.places["product"][0]].casefold().startswith(("column ", "unnamed"))
    only_numbered = unheaded and "product" in header.guesses and all(rows.names[k].isdigit() for k in sample)
    attractions = [rows.values["attraction"][k] for k in sample] if "attraction" in rows.values else []
    for place in header.open_to_doubt():
        heading = header.cells[place]
        filled = [cell for k in sample if not is_missing(cell := top[k][1][place])]
        numbers = [number for number in map(number_in, filled) if number is not None]
        rival = None
        if len(numbers) == len(sample):
            rival = _rival_of(table, heading, numbers, attractions)
        elif only_numbered and not numbers and len(set(filled)) == len(sample):
            rival = "product"
        if rival:
            cause = f"could hold the {rival} better than the one that was guessed"
            answers = {flag("column", f"{rival}={heading}"): "it does"}
        elif needs_no_purchase and len(numbers) == len(filled) and len(sample) > 1:
            cause = f"holds only {''.join(filled[:1])}"
            answers = _as_no_purchase(rows, heading, set(numbers))
        else:
            continue
        if answers:
            answers[flag("ignore", heading)] = "it does not matter"
            table.fail(table.header_row, f"the column {quoted(heading)} {cause}", answers)

"""Add a column, a row or a title to a generated file: the result is the same, or the output names the addition."""

from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

from mnl_ref.files.tables.headings import USUAL, as_heading
from mnl_ref.files.tables.words import tidy
from mnl_ref.terminal.text import one_line
from tests.commands import answer
from tests.files.histories import NAMES, advice, as_text, cells, history, replayed

SEARCH = settings(max_examples=150, suppress_health_check=[HealthCheck.function_scoped_fixture])
KNOWN = sorted(
    {name.strip() for names in USUAL.values() for name in names.replace(";", ",").split(",")} - {""}
)
WORDS = st.sampled_from([*KNOWN, *USUAL, "Total", "none", "v0 = 4"]) | st.text("abv0 ,é'\"\n(%)", min_size=1)
WORDS = WORDS.filter(as_heading)
CELLS = st.sampled_from(["", 0, 1, 4, 0.5, -1, "a", "a|b", "yes", "NA", "2026-01-02"]) | st.integers(0, 99)


@st.composite
def with_an_addition(draw, rows):
    """The rows with one addition, its kind, its number in the file, and its text."""
    kind = draw(st.sampled_from(["column", "row", "title"]))
    text = draw(WORDS)
    width = len(rows[0])
    if kind == "column":
        at = draw(st.integers(0, width))
        n = len(rows) - 1
        column = draw(
            st.lists(CELLS, min_size=n, max_size=n)
            | CELLS.map(lambda cell: [cell] * n)
            | st.sampled_from([list(range(n)), list(range(n, 0, -1)), [k % 3 for k in range(n)]])
        )
        return (
            [[*row[:at], cell, *row[at:]] for row, cell in zip(rows, [text, *column], strict=True)],
            kind,
            at + 1,
            text,
        )
    at = 0 if kind == "title" else draw(st.integers(1, len(rows)))
    text = text.replace("\n", " ") if kind == "title" else text
    return [*rows[:at], [text, *draw(st.lists(CELLS, max_size=width - 1))], *rows[at:]], kind, at + 1, text


def assert_accounted(before, after, keys, file, kind, number, text):
    """A refusal names the addition or its row. A result lists it, or counts it as one more row."""
    if "error" in after:
        # In quotes, in a flag or as in "the revenue", since a bare text such as "a" is part of any message.
        spellings = {as_heading(text), one_line(tidy(text))}
        names = [form.format(name) for name in spellings for form in ("'{}'", "={} ", "={}'", "the {} ")]
        if kind != "column":
            names += [f"row {number}:", f"row {number})"]
        output = f"{after['warnings']} {after['error']} ".casefold()
        assert any(name.casefold() in output for name in names), output
        return
    account = after["read"][file]
    parts = [part for part in account["parts"] if (part["kind"], part["number"]) == (kind, number)]
    is_one_more = kind == "row" and account["rows"] == before["read"][file]["rows"] + 1
    assert parts or is_one_more, account
    if parts and not parts[0]["use"] and [after[key] for key in keys] != [before[key] for key in keys]:
        assert after["status"] == 2
        assert any(as_heading(text) in word for flags in advice(after) for word in flags)


@SEARCH
@given(st.data())
def test_in_a_catalogue(file, data):
    heading = data.draw(st.sampled_from([["product", "revenue", "attraction"], ["SKU", "Price", "Weight"]]))
    numbers = st.tuples(st.integers(101, 999), st.integers(1, 99))
    products = data.draw(st.lists(numbers, min_size=2, max_size=6, unique=True))
    rows = [heading, *([f"p{i}", r / 100, v / 100] for i, (r, v) in enumerate(products))]
    before = answer("solve", file(as_text(rows)))
    assume(before["status"] == 0)
    changed, *addition = data.draw(with_an_addition(rows))
    after = answer("solve", file(as_text(changed)))
    assert_accounted(before, after, ["assortment", "revenue"], "catalog", *addition)


@SEARCH
@given(st.data())
def test_in_a_log(file, data):
    log = list(enumerate(history(data.draw(st.integers(0, 9)), 10), start=1))
    rows = data.draw(
        st.sampled_from(
            [
                [["t", "offered", "chosen"], *([t, *cells(step)] for t, step in log)],
                [
                    ["id", "alt", "choice"],
                    *([t, NAMES[i], int(i == s.chosen)] for t, s in log for i in s.offered),
                ],
                [
                    ["id", *map("av_{}".format, NAMES), "choice"],
                    *([t, *(int(i in s.offered) for i in range(5)), cells(s)[1]] for t, s in log),
                ],
            ]
        )
    )
    before = replayed(file, rows)
    changed, *addition = data.draw(with_an_addition(rows))
    assert_accounted(before, replayed(file, changed), ["verdict", "customers", "reason"], "log", *addition)

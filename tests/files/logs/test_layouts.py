"""Logs in every layout, and random tables written in random forms and read back."""

import contextlib
import csv
import gzip
import io
import json
import random
import tracemalloc

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import mnl_ref as m
from mnl_ref.files import Catalog, read_catalog, read_log
from mnl_ref.oracle.candidates.protocol import parse_reply
from tests.commands import answer

pytestmark = pytest.mark.filterwarnings("ignore::mnl_ref.files.GuessWarning")
SHOP = m.Instance([0.3, 0.5, 0.4], [1, 0.97, 0.95], m.Cardinality(2))
PRINTS = {
    "joined": lambda items: "|".join(map(str, items)),
    "list": str,
    "tuple": lambda items: str(tuple(items)),
    "set": lambda items: str(set(items)),
    "frozenset": lambda items: str(frozenset(items)),
    "json": json.dumps,
    "array": lambda items: str(np.array(items)),
    "array-repr": lambda items: repr(np.array(items)),
    "scalars": lambda items: str(list(np.array(items))),
}


def as_lists(log, names, printed="joined", nothing=""):
    rows = (
        [t, PRINTS[printed]([names[i] for i in offer]), nothing if c is None else names[c]]
        for t, (offer, c) in enumerate(log)
    )
    return [["t", "offered", "chosen"], *rows]


def as_long(log, names, style=0):
    """mlogit's, one with every product and an availability, and one with a row for no purchase."""
    yes, no = [(1, 0), ("TRUE", "FALSE"), (1.0, 0.0)][style]
    rows = [
        [
            ["id", "alt", "choice", "x"],
            ["chid", "product", "chosen", "offered"],
            ["obs", "Item", "Purchased", "x"],
        ][style]
    ]
    for t, (offer, c) in enumerate(log):
        shown = range(len(names)) if style == 1 else offer
        rows += [[t, names[i], yes if i == c else no, yes if i in offer else no] for i in shown]
        if style == 2:
            rows.append([t, "no purchase", yes if c is None else no, yes])
    return rows


def as_wide(log, names, heading="AV_{}", nothing=0):
    rows = (
        [t, *(int(i in offer) for i in range(len(names))), nothing if c is None else names[c]]
        for t, (offer, c) in enumerate(log)
    )
    return [["ID", *map(heading.format, names), "CHOICE"], *rows]


def saved(rows, rnd=None):
    """A table's bytes, in a random one of the forms that programs write."""
    pick = rnd.choice if rnd else lambda options: options[0]
    if pick([False] * 5 + [True]):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(data := io.BytesIO())
        return data.getvalue()
    writer = csv.writer(
        text := io.StringIO(),
        delimiter=pick(",;\t"),
        lineterminator=pick(["\n", "\r\n"]),
        quoting=pick([0, 1]),
    )
    writer.writerows([*pick([[], [["Export"], []]]), *rows])
    data = text.getvalue().encode(pick(["utf-8", "utf-8-sig", "utf-16"]))
    return pick([data, data, gzip.compress(data)])


@pytest.mark.parametrize("form", ["native", "lists", "minus-one", "pandas", "long", "wide"])
def test_each_layout_holds_the_same_customers_and_conforms(file, form):
    log, names = list(m.steps(m.UCB(SHOP.revenues, SHOP.constraint), SHOP, 401, 0)), [1, 2, 3]
    frame = pd.DataFrame(as_lists(log, names, nothing=None)[1:], columns=["t", "offered", "chosen"])
    content = {
        "native": saved(as_lists(log, names)),
        "lists": saved(as_lists(log, names, "list")),
        "minus-one": saved(as_lists(log, names, nothing=-1)),
        "pandas": frame.to_csv(),
        "long": saved(as_long(log, names)),
        "wide": saved(as_wide(log, names)),
    }[form]
    assert list(read_log(file(content), ["1", "2", "3"])) == log
    catalog = file("product,revenue\n1,1\n2,0.97\n3,0.95\n", "catalog.csv")
    report = answer("replay", file(content), "--catalog", catalog, "--max-size=2")
    assert (report["verdict"], report["customers"]) == ("conforms", 401)


@pytest.mark.parametrize("seed", range(150))
def test_a_random_log_in_a_random_form_reads_back(file, seed):
    rnd = random.Random(seed)
    names = rnd.choice(
        [[1, 2, 3], [0, 1, 2], list(range(101, 160)), ["flat white", 'it\'s, "hot"', "چای\u200cسبز", "NA"]]
    )
    log = []
    for _ in range(rnd.randint(2, 12)):
        offer = tuple(sorted(rnd.sample(range(len(names)), rnd.randint(2, len(names)))))
        log.append((offer, rnd.choice([None, rnd.choice(offer)])))
    nothing = rnd.choice(
        [x for x in ("", -1, 0, "NA", "None", "null", "nan", "No purchase", "<NA>") if x not in names]
    )
    rows = rnd.choice(
        [
            as_lists(log, names, rnd.choice(list(PRINTS)), nothing),
            as_lists(log, names, rnd.choice(list(PRINTS)), nothing),
            as_long(log, names, rnd.randrange(3)),
            as_wide(log, names, rnd.choice(["AV_{}", "{}_AV", "avail.{}", "offered {}"]), nothing),
        ]
    )
    assert list(read_log(file(saved(rows, rnd)), list(map(str, names)))) == log


@pytest.mark.parametrize("seed", range(100))
def test_a_random_catalogue_in_a_random_form_reads_back(file, seed):
    rnd = random.Random(seed)
    names = rnd.sample(["007", "NA", "a;b", 'say "hi"', "抹茶\u3000ラテ", "café", "x, y"], rnd.randint(1, 7))
    cents, shares = ([rnd.randint(1, most) for _ in names] for most in (999_999, 99))
    german = str.maketrans(",.", ".,") if rnd.random() < 0.5 else {}
    money = rnd.choice(["{:.2f}", "{:,.2f}", "${:,.2f}", "{:.2f} €"])
    headings = [
        rnd.choice(x)
        for x in (
            ["product", "SKU", "Item name"],
            ["revenue", "Price (USD)", "unit_price"],
            ["attraction", "Attractiveness"],
        )
    ]
    rows = [
        [name, money.format(c / 100).translate(german), f"{s / 100:.2f}".translate(german)]
        for name, c, s in zip(names, cents, shares, strict=True)
    ]
    order = rnd.sample(range(3), 3)
    expected = Catalog(tuple(names), tuple(c / 100 for c in cents), tuple(s / 100 for s in shares))
    assert read_catalog(file(saved([[row[k] for k in order] for row in [headings, *rows]], rnd))) == expected


def test_a_name_beats_a_word_for_no_purchase(file):
    assert [
        step.chosen for step in read_log(file("offered,chosen\n0|NA,0\n0|NA,NA\n0|NA,-1\n"), ["0", "NA"])
    ] == [0, 1, None]


def test_codes_and_other_words_by_flag(file):
    path = file("TRAIN_AV,CAR_AV,CHOICE\n1,1,1\n1,1,stayed home\n")
    assert list(read_log(path, ["car", "train"], first_code=1, no_purchase={"stayed home"})) == [
        ((0, 1), 1),
        ((0, 1), None),
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('offered,chosen\n"[0, 1]",0\n"[1, 2]",\n', "row 3: 0 is in offers .* only some offers hold it"),
        ("AV_1,AV_2,AV_3,CHOICE\n1,1,1,0\n1,1,1,\n", r"row 3: 0 is chosen, .* \(from row 2\)"),
        ("offered,chosen\n[1 ... 3],\n", "row 2: the offer was cut short"),
        ("offered,chosen\n1|2,2.5\n", "row 2: the product '2.5' is not in the catalogue"),
        ("id,alt,choice\n7,1,0\n8,1,0\n7,2,1\n", "row 4: the rows of customer '7' are not together"),
        ("id,alt,choice\n7,1,1\n7,2,1\n", "row 3: customer '7' has more than one choice"),
        ("id,alt,choice\n7,1,0\n7,1,1\n", "row 3: customer '7' has '1' twice"),
        ("AV_1,AV_2,CHOICE\n", "row 1: no column says whether '3' was offered"),
        (
            "AV_1,AV_2,AV_3,AV_4,CHOICE\n",
            "row 1: the column 'AV_4' is for a product that is not in the catalogue",
        ),
        ("ID,AV_1,AV_2,AV_3,CHOICE\n7\n", "row 2: every availability is empty"),
        ("offered,chosen\n,-\n1|2,\n", "row 2: it offers nothing"),
        ("offered,chosen\n-,-\n1|2,\n", "row 2: it offers nothing"),
        ("AV_1,AV_2,AV_3,CHOICE\n1,0,2,1\n", "row 2: an availability is '2'"),
        ("AV_1,AV_2,AV_3,CHOICE\n1,0,1,2\n", "row 2: the chosen product '2' was not offered"),
    ],
)
def test_what_could_be_misread_is_refused(file, content, message):
    with pytest.raises(m.InputError, match=message):
        list(read_log(file(content), ["1", "2", "3"]))


@pytest.mark.parametrize("layout", [as_long, as_wide])
def test_memory_is_flat(file, layout):
    def peak(customers):
        stream = read_log(file(saved(layout([((0, 1), 1)] * customers, ["a", "b"]))), ["a", "b"])
        next(stream)
        tracemalloc.start()
        assert sum(1 for _ in stream) == customers - 1
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(10_000) < 1.2 * peak(2500)


PIECES = [
    *"0129.,;|\t\n\r\"'[](){}-+e%$ \\\0",
    "\xa0",
    "۲",
    "²",
    "NA",
    "Total",
    "none",
    "1e999",
    "np.int64(",
    "\ufeff",
    "a",
]
TEXT = st.lists(st.sampled_from(PIECES), max_size=14).map("".join)
HEADERS = [
    "",
    "product,revenue,attraction\n",
    "item;price;utility\n",
    "offered,chosen\n",
    "id,alt,choice\n",
    "AV_1,AV_a,CHOICE\n",
]
STARTS = [b"\x1f\x8b", b"PK\x03\x04", b"\xff\xfe", b"\xff\xfe\0\0", *map(str.encode, HEADERS)]
FUZZED = settings(max_examples=400, suppress_health_check=[HealthCheck.function_scoped_fixture])


@FUZZED
@given(st.sampled_from(STARTS), st.binary(max_size=40) | TEXT.map(str.encode))
def test_any_bytes_give_a_result_or_an_input_error(file, start, rest):
    path = file(start + rest)
    with contextlib.suppress(m.InputError):
        assert read_catalog(path).names
    with contextlib.suppress(m.InputError):
        assert all(step.chosen in (None, *step.offered) for step in read_log(path, ["1", "a"]))


@FUZZED
@given(TEXT, TEXT, TEXT)
def test_any_cells_give_a_result_or_an_input_error(file, name, first, second):
    with contextlib.suppress(m.InputError):
        catalog = read_catalog(
            file(saved([["product", "revenue", "attraction"], ["b", 1, 1], [name, first, second or 1]]))
        )
        assert all(0 <= value < np.inf for value in catalog.revenues + catalog.attractions)
    with contextlib.suppress(m.InputError):
        log = read_log(file(saved([["offered", "chosen"], [first, second]])), ["1", "a"])
        assert all(step.chosen in (None, *step.offered) for step in log)


@FUZZED
@given(
    st.sampled_from([b"", b'{"assortment": [', b'{"unsupported": ']),
    st.binary(max_size=20) | TEXT.map(str.encode),
    st.sampled_from([b"", b"]}", b"}"]),
)
def test_any_reply_gives_a_result_or_an_input_error(start, middle, end):
    with contextlib.suppress(m.InputError):
        assert isinstance(parse_reply(start + middle + end, starting=False)["assortment"], list)

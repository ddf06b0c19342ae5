"""Catalogues as people keep them. The expected values are worked from equation (2) by hand."""

import gzip
import math
import zipfile

import openpyxl
import pandas as pd
import pytest

import mnl_ref as m
from mnl_ref.files import Catalog, GuessWarning, read_catalog
from mnl_ref.files.catalogs import reader
from tests.commands import answer, run
from tests.files.histories import best

HEAD = "product,revenue,attraction"
CAFE = f"{HEAD},group\nespresso,2.40,0.9,coffee\nlatte,3.60,0.7,{{}}\nbun,3.00,0.8,{{}}\ntart,4.40,0.3,{{}}\n"
ABC = "a,10,1\nb,4,2\nc,3,2\n"
pytestmark = pytest.mark.filterwarnings("ignore::mnl_ref.files.GuessWarning")


@pytest.mark.parametrize(
    ("content", "options", "assortment", "revenue", "told"),
    [
        (f"{HEAD}\nno_purchase,0,4\n{ABC}", "", "a b c", 24 / 9, "--no-purchase"),
        (f"{HEAD}\ntap water,0,0.5\n{ABC}", "", "a", 5, "--row 'tap water=no-purchase'"),
        (f"{HEAD}\nx,0,4\n{ABC}", "--row x=no-purchase", "a b c", 24 / 9, ""),
        (f"{HEAD}\n{ABC}Average,5.67,1.67\n", "--max-size 3", "a", 5, "'Average' is taken as a summary"),
        (
            CAFE.format("Coffee", "", ""),
            "--group-limit coffee=1",
            "latte bun tart",
            6.24 / 2.8,
            "'Coffee' is taken to be 'coffee'",
        ),
        (
            CAFE.format("Coffee", "", ""),
            "--group-limit coffee=1 --group-limit Coffee=1",
            "espresso latte bun tart",
            8.4 / 3.7,
            "",
        ),
        (
            CAFE.format("coffee", "NA", "NA"),
            "--group-limit 1",
            "latte bun tart",
            6.24 / 2.8,
            "taken as a missing value",
        ),
        (
            CAFE.format("coffee", "NA", "NA"),
            "--group-limit 1 --group-limit NA=1",
            "latte bun",
            4.92 / 2.5,
            "",
        ),
        (
            "SKU,Price (€),attraction\na,9,0.2\nb,8,0.6\nc,4,3\n",
            "--max-size 2",
            "a b",
            6.6 / 1.8,
            "'Price (€)' as the column 'revenue'",
        ),
        ("product,revenue,utility\na,9,-0.3\nb,1,2\n", "", "a", 9 / (1 + math.exp(0.3)), "exp(utility)"),
        (
            "Ware,price,margin,attraction\na,9,2,1\n",
            "--column product=Ware --column revenue=margin",
            "a",
            1,
            "",
        ),
    ],
)
def test_solve(file, content, options, assortment, revenue, told):
    result = answer("solve", file(content), *options.split())
    assert (result["assortment"], result["revenue"]) == (assortment.split(), pytest.approx(revenue))
    assert told in result["warnings"] if told else not result["warnings"]


@pytest.mark.parametrize(
    "name", ["No purchase", "(none)", "OUTSIDE_OPTION", "opt-out", "no-buy", "Kein Kauf", "v0"]
)
@pytest.mark.parametrize("revenue", ["0", "0.00", "", "-"])
def test_the_outside_option_by_other_names(file, name, revenue):
    with pytest.warns(GuessWarning, match="buying nothing"):
        catalog = read_catalog(file(f"{HEAD}\n{ABC}{name},{revenue},4\n"))
    assert (catalog.names, catalog.instance().no_purchase, catalog.instance(None, 2).no_purchase) == (
        ("a", "b", "c"),
        4,
        2,
    )


@pytest.mark.parametrize(
    "rows",
    [
        "Total,17,5",
        "TOTAL:,,5",
        "Mean,5.7,1.7",
        "Average price,5.67,",
        "Median,4,2",
        "Max,10,2\nMin,3,1",
        "合計,17,5",
    ],
)
def test_a_summary_is_no_product_above_or_below(file, rows):
    for content in (f"{HEAD}\n{ABC}{rows}\n", f"{HEAD}\n{rows}\n{ABC}"):
        assert read_catalog(file(content)).names == ("a", "b", "c")


@pytest.mark.parametrize("total", [5, 9])
def test_a_total_may_count_the_outside_option(file, total):
    assert read_catalog(file(f"{HEAD}\nnone,0,4\n{ABC}Total,17,{total}\n")).names == ("a", "b", "c")


def test_subtotals(file):
    assert read_catalog(
        file(f"{HEAD}\na,1,1\nb,2,3\nSubtotal,3,4\nc,5,1\nd,1,1\nSubtotal,6,2\nTotal,9,6\n")
    ).names == tuple("abcd")


@pytest.mark.parametrize("row", ["Total,4,1", "Mean Bean,9,2", "Pepsi Max,10,1", "Outside,30,1"])
def test_a_product_may_have_such_a_name(file, row):
    assert len(read_catalog(file(f"{HEAD}\n{ABC}{row}\n")).names) == 4


def test_a_flag_overrides_each_guess(file):
    path = file(f"{HEAD}\n{ABC}Total,17,5\nnone,0,1\n")
    assert read_catalog(path, rows={"Total": "product", "none": "product", "a": "skip"}).names == (
        "b",
        "c",
        "Total",
        "none",
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("item,price,margin,attraction\na,1,1,1\n", "--column revenue=price .* --column revenue=margin"),
        ("item,price,weight,utility,attraction (log)\n", "no products"),
        ("item,price,attraction (log)\na,1,1\n", "--column attraction=HEADING"),
        ("item,price,utility\na,1,800\n", "row 2: the highest utility, 800,"),
        ("item,price,utility\na,1,-900\nb,2,-743\n", "row 3: the highest utility, -743,"),
        ('{"revenues": [10, 6], "attractions": [0.3, 0.5]}', "JSON"),
        ('[\n  {\n    "product": "a",\n    "revenue": 1\n  }\n]', "JSON"),
        (f"{HEAD}\nnone,0,1\noutside,0,2\n{ABC}", "row 3: row 2 already stands for buying nothing"),
        (gzip.compress(ABC.encode() * 99, mtime=0)[:-12], "cannot read"),
    ],
)
def test_what_is_in_doubt_is_refused(file, content, message):
    with pytest.raises(m.InputError, match=message):
        read_catalog(file(content))


def test_a_workbook_and_its_sheets(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    for title, price in (("May", 1.234), ("June", 7)):
        sheet = book.create_sheet(title)
        for row in (["Menu"], [], ["Item", "Price", "Attraction"], [7, price, "0,5"]):
            sheet.append(row)
    book.save(path := tmp_path / "menu.xlsx")
    with pytest.warns(GuessWarning, match="menu.xlsx#May"):
        catalog = read_catalog(path)
    assert (catalog.names, catalog.revenues, catalog.attractions) == (("7",), (1.234,), (0.5,))
    assert read_catalog(f"{path}#June").revenues == (7,)
    with pytest.raises(m.InputError, match="its sheets are: Sheet, May, June"):
        read_catalog(f"{path}#July")


def test_the_limits_are_on_the_unpacked_data(file, tmp_path, monkeypatch):
    monkeypatch.setattr(reader, "MAX_BYTES", 10**5)
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED) as book:
        book.writestr("xl/worksheets/sheet1.xml", " " * 10**6)
    # The archive's end is cut off, so a reader that went on past the limit would fail in other words.
    for path in (file(gzip.compress(b"\n" * 2**23)[:-8]), tmp_path / "big.xlsx"):
        assert path.stat().st_size < 10**5
        with pytest.raises(m.InputError, match="once unpacked; the limit is 100,000"):
            read_catalog(path)


def test_standard_input_and_names_in_other_scripts():
    names = ["قهوه\u200cی ترک", "抹茶\u3000ラテ", "👩\u200d🍳", "a\u202eb\x07"]
    done = run("solve", "-", input=HEAD + "".join(f"\n{name},۲,1" for name in names))
    assert "earn 1.6 a customer" in done.stdout
    assert all(name in done.stdout for name in [*names[:3], "a\\u202eb\\x07"])


@pytest.mark.parametrize("shift", [-1e5, -743, -700.5, -699.5, -499, 0, 3, 499, 699, 699.5, 710, 1e5])
@pytest.mark.parametrize("place", ["row", "column"])
def test_only_differences_of_utility_matter(file, shift, place):
    utilities = [-1, 0.2, 0.9, -9999]
    revenues = [1e7, 7e6, 5.1e6, 2e7]
    rows = [f"p{k},{revenues[k]},{shift + u}" for k, u in enumerate(utilities)]
    if place == "row":
        text = "\n".join(["product,revenue,utility", *rows, f"no purchase,0,{shift}"])
    else:
        text = "product,revenue,utility,no-purchase\n" + "".join(f"{row},{shift}\n" for row in rows)
    expected = best(revenues, list(map(math.exp, utilities)))
    assert answer("solve", file(text))["revenue"] == pytest.approx(expected, rel=1e-9)


def test_utilities_of_an_ordinary_size_are_not_shifted(file):
    path = file("product,revenue,utility\na,1,0.5\nb,1,-9999\nno purchase,0,2\n")
    assert read_catalog(path).attractions == (math.exp(0.5), 0)
    assert (read_catalog(path).no_purchase, read_catalog(path, no_purchase=3).no_purchase) == (math.exp(2), 3)


@pytest.mark.parametrize(
    "column",
    [
        [1.125, 2.375],
        pd.array([1.125, 2.375], "float32"),
        pd.array([1.125, 2.375], "Float64"),
        [1.125, "2,3750"],
    ],
)
def test_the_numbers_of_a_dataframe_stay_numbers(column):
    catalog = read_catalog(
        pd.DataFrame({"product": ["1.125", 7], "revenue": ["2,50", "1,20"], "attraction": column})
    )
    assert catalog == Catalog(("1.125", "7"), (2.5, 1.2), (1.125, 2.375))

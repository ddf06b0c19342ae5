"""What could change a catalogue's optimum is used, or stops the run with advice that leads to the optimum."""

import io
import math
import os
import subprocess

import pandas as pd
import pytest

from mnl_ref import InputError
from mnl_ref.files import read_catalog
from mnl_ref.terminal.shell import shell_line
from tests.commands import COMMAND, answer, run
from tests.files.histories import advice, as_text, best

pytestmark = pytest.mark.filterwarnings("ignore::mnl_ref.files.GuessWarning")
TEAS = ["oolong", "sencha", "rooibos", "scone", "tart"]
R = [5, 4.8, 4.6, 4, 1.9]
V = [0.3, 0.35, 0.25, 0.3, 0.4]
EXP_V = [math.exp(v) for v in V]
GUESSED = ("SKU", "price", "attraction")
OWN = ("product", "revenue", "attraction")


def shop(headings=OWN, *more, above=(), below=()):
    """`more` are further columns, each a value for every row or a list."""
    columns = [column if isinstance(column, list) else [column] * 5 for column in more]
    return as_text([*above, headings, *zip(TEAS, R, V, *columns, strict=True), *below])


@pytest.mark.parametrize(
    ("content", "revenue"),
    [
        (shop(below=[["No-purchase weight", "", 4]]), best(R, V, 4)),
        (shop(below=pd.DataFrame({"r": R, "v": V}).describe().reset_index().to_numpy()), best(R, V)),
        (shop([*OWN, "year", "store_id"], 2024, 17, above=[["Price list v10 March 2024"]]), best(R, V)),
        (shop(below=[["Total / Average", 4.06, 1.6]]), best(R, V)),
        (shop(below=[["Sum & mean", 20.3, 0.32]]), best(R, V)),
        (shop([*OWN, "v0"], 4), best(R, V, 4)),
        (shop([*OWN, "No-purchase weight"], [4, "", "", "", ""]), best(R, V, 4)),
        (shop(below=[["tap water", 0, 0.1], ["No purchase (outside option)", 0, 4]]), best(R, V, 4)),
        (shop(["alt", "price", "V", "exp(V)"], EXP_V), best(R, EXP_V)),
        (shop(["SKU", "Price", "Weight (kg)", "Preference"], EXP_V), best(R, EXP_V)),
        (shop(["SKU", "Price", "Weight (MNL)", "Margin (%)"], [30, 20, 10, 5, 9]), best(R, V)),
        (shop(["Item (short)", "Price ($ per unit)", "Attraction (v_i)"]), best(R, V)),
        (shop(["product", "revenue", "utility", "No-Purchase"], 2), best(R, EXP_V, math.exp(2))),
        *((shop(["SKU", f"Price ({unit})", "attraction"]), best(R, V)) for unit in ("US$", "zł", "円")),
        (shop(["", "revenue", "attraction"]), best(R, V)),
        (shop(["Unnamed: 0", "revenue", "attraction"]), best(R, V)),
        (shop(["product", "revenue\n(EUR)", "attraction"]), best(R, V)),
        (shop([*OWN, "notes", "currency", "v0 known", "stock"], 4, "EUR", 1, [3, 1, 4, 1, 5]), best(R, V)),
        (shop(above=[["Tea room, 2026"], ["Printed", "3 May"]]), best(R, V)),
    ],
)
def test_what_is_clear_is_read(file, content, revenue):
    assert answer("solve", file(content))["revenue"] == pytest.approx(revenue)


@pytest.mark.parametrize(
    ("content", "named", "revenues"),
    [
        (shop([*OWN, "base line ($)"], 4), "base line ($)", [best(R, V, 4), best(R, V)]),
        (shop([*OWN, "w"], ["", "", "", "", "0,5"]), "'w'", [best(R, V, 0.5), best(R, V)]),
        (
            shop(["product", "revenue", "utility", "v0"], 2),
            "'v0'",
            [best(R, EXP_V, math.exp(2)), best(R, EXP_V, 2), best(R, EXP_V)],
        ),
        (shop(above=[["No-purchase weight:", 4]]), "row 1", [best(R, V, 4), best(R, V)]),
        (shop(above=[["Menu"], ["v₀ = 2.5"]]), "row 2", [best(R, V, 2.5), best(R, V)]),
        (shop(above=[["v0 = .5"]]), "row 1", [best(R, V, 0.5), best(R, V)]),
        (shop(above=[["No-purchase weight (2024): 1e-1"]]), "row 1", [best(R, V, 0.1), best(R, V)]),
        (shop(above=[["Outside option utility: -1.2"]]), "row 1", [best(R, V, math.exp(-1.2)), best(R, V)]),
        (
            shop([*OWN, "setting", "value"], ["K", "v0", "", "", ""], [2, 3.5, "", "", ""]),
            "row 3",
            [best(R, V, 3.5), best(R, V)],
        ),
        (
            shop(["product", "revenue", "utility", "u"], -1.2),
            "'u'",
            [best(R, EXP_V, math.exp(-1.2)), best(R, EXP_V)],
        ),
        (shop(below=[["the rest", "", 4]]), "row 7", [best(R, V), best(R, V, 4)]),
        (shop(above=[["matcha", 9, 1]]), "matcha", [best(R, V)]),
        (
            shop(GUESSED, below=[["Zusammen", 20.3, 1.6]]),
            "Zusammen",
            [best(R, V), best([*R, 20.3], [*V, 1.6])],
        ),
        (shop(GUESSED, below=[["Total", 25, 1.6]]), "row 7", [best(R, V), best([*R, 25], [*V, 1.6])]),
        (
            shop(GUESSED, below=[["Menu's end", 4.06, 0.32]]),
            "row 7",
            [best(R, V), best([*R, 4.06], [*V, 0.32])],
        ),
        (shop(GUESSED, below=[["just\nlooking", 0, 4]]), "earns nothing", [best(R, V, 4), best(R, V)]),
        (shop(["SKU", "price", "v"], below=[["x", 0, 0.1]]), "earns nothing", [best(R, V, 0.1), best(R, V)]),
        (
            shop(GUESSED, below=[["tap", 0, 1], ["gone", 0, 4]]),
            "'gone'",
            [best(R, V, 4), best(R, V), best(R, V)],
        ),
        (shop([*OWN, "", "No-purchase weight", "4"]), "header", [best(R, V, 4), best(R, V)]),
        (shop([*OWN, "outside option", "2.5"]), "header", [best(R, V, 2.5), best(R, V)]),
        (shop(["SKU", "price", "Utility [exp]"]), "[exp]", [best(R, V), best(R, EXP_V)]),
        (shop(["SKU", "price", "Preference (dB)"]), "(dB)", [best(R, V), best(R, EXP_V)]),
        (shop(["SKU", "Price (log)", "attraction"]), "(log)", [best(R, V)]),
        (shop([*OWN, "v0 (ln)"], 4), "(ln)", [best(R, V, 4)]),
        ("SKU,price,utility\na,1,-300\nb,0.1,-301\nx,0,-800\n", "'x'", [1, 0]),
        (shop(below=[["Source: the till"]]), "row 7", [best(R, V)]),
        (shop(["alt", "price", "V", "e"], EXP_V), "'e'", [best(R, EXP_V), best(R, V)]),
        (
            shop(["alt", "price", "Weight", "MNL fit"], EXP_V[::-1]),
            "MNL fit",
            [best(R, EXP_V[::-1]), best(R, V)],
        ),
        (shop(["alt", "price", "v", "Net revenue"], R[::-1]), "Net revenue", [best(R[::-1], V), best(R, V)]),
    ],
)
def test_what_is_in_doubt_stops_and_each_answer_gives_its_optimum(file, content, named, revenues):
    refusal = answer("solve", path := file(content))
    assert named in refusal["error"]
    assert [answer("solve", path, *flags)["revenue"] for flags in advice(refusal)] == pytest.approx(revenues)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (shop(["SKU", "Price", "Weight (kg)"]), r"'attraction' is missing.*'Weight \(kg\)'"),
        (shop(["SKU", "Price", "weight [lbs]"]), "'attraction' is missing"),
        (shop(["SKU", "Margin (%)", "attraction"]), r"'revenue' is missing.*'Margin \(%\)'"),
        (
            "SKU,Margin,attraction\na,30%,1\n",
            "row 2: by the unit of '30%', the column 'Margin' holds no revenue",
        ),
        ("SKU,price,weight\na,3,2 KGS\n", "row 2: by the unit of '2 KGS'"),
        ("product,revenue,attraction\na,99¢,1\nb,1.20,1\n", "row 3: the revenue '1.20' is not in ¢"),
        (shop([*OWN, "v0"], [4, 4, 3, 4, 4]), "row 4: the column 'v0' holds '3'"),
        (shop([*OWN, "v0"], 4, below=[["none", 0, 2]]), "row 2: the column 'v0' holds '4'"),
        (",Ware,revenue,attraction\n0,tea,1,1\n1,bun,2,2\n", "--column product=Ware"),
    ],
)
def test_a_guess_that_the_file_contradicts_is_not_made(file, content, message):
    with pytest.raises(InputError, match=message):
        read_catalog(file(content))


@pytest.mark.parametrize(
    "rows", ["a,1,.1\nb,2,.2\nc,3,.3", "a,1,1\nb,1,1\nc,1,1\nd,1,1", "a,1,.1\nb,1,.2\nc,1,.6\nd,1,.3"]
)
def test_a_last_row_that_fits_by_chance_is_a_product(file, rows):
    assert len(read_catalog(file(f"{','.join(OWN)}\n{rows}")).names) == rows.count("\n") + 1


def test_a_skipped_row_may_still_state_the_attraction_of_buying_nothing(file):
    path = file(shop(below=[["# outside option weight: 3.5"]]))
    skip = advice(answer("solve", path))[0]
    assert answer("solve", path, *skip, *advice(answer("solve", path, *skip))[0])["revenue"] == pytest.approx(
        best(R, V, 3.5)
    )


def test_advice_survives_a_real_shell(file):
    heading = 'it\'s "$HOME" `pwd` & more' if os.name == "posix" else "it's A & B"
    path = file(shop([*OWN, heading], 4))
    pasted = shell_line(advice(answer("solve", path))[0])
    assert pasted in run("solve", path).stderr
    done = subprocess.run(
        f"{shell_line([*COMMAND, 'solve', path])} {pasted}", shell=True, capture_output=True
    )
    assert f"earn {best(R, V, 4):.6g} a".encode() in done.stdout
    assert b"Read 5 rows of" in done.stdout


def test_the_account_has_every_part(file):
    content = shop(
        ["SKU", "revenue", "attraction", "notes"], "x", above=[["Menu"], []], below=[["Total", 20.3, 1.6]]
    )
    account = answer("solve", path := file(content))["read"]["catalog"]
    assert (account["header_row"], account["rows"]) == (3, 5)
    assert [tuple(part.values()) for part in account["parts"]] == [
        ("title", 1, "Menu", None),
        ("column", 1, "SKU", "product"),
        ("column", 2, "revenue", "revenue"),
        ("column", 3, "attraction", "attraction"),
        ("column", 4, "notes", None),
        ("row", 9, "Total", None),
    ]
    assert str(read_catalog(path).account).endswith(
        "using 'SKU' as product, revenue, attraction. "
        "Left out the title 'Menu' (row 1), the column 'notes', the row 'Total' (row 9)."
    )


def test_a_dataframe_or_an_open_file(file):
    frame = pd.DataFrame({"product": TEAS, "revenue": R, "attraction": V})
    with file(shop()).open() as text, file(shop().encode("utf-16"), "wide.csv").open("rb") as binary:
        unnamed = frame.set_index("product").rename_axis(None)
        for given in (frame, frame.set_index("product"), unnamed, text, binary, io.StringIO(shop())):
            catalog = read_catalog(given)
            assert (catalog.names, catalog.revenues, catalog.attractions) == (tuple(TEAS), tuple(R), tuple(V))
        assert not text.closed
    with pytest.raises(InputError, match="closed file"):
        read_catalog(text)


@pytest.mark.parametrize(
    "more",
    [
        [["sample", 0, 4]],
        [["Neither", 0, 0.25], ["napkin", 0, 0.05]],
        [[f"free {k}", 0, 1] for k in range(30)],
        [["Zusammen", 20.3, 1.6]],
        [["Total", 25, 1.6]],
    ],
)
@pytest.mark.parametrize("v0", [None, 2])
def test_our_own_layout_is_read_as_written_and_each_odd_row_is_named(file, more, v0):
    result = answer("solve", file(shop(below=more)), *(["--no-purchase", v0] if v0 else []))
    _, revenue, attraction = more[0]  # a product that earns nothing is never worth offering
    assert result["revenue"] == pytest.approx(best([*R, revenue], [*V, attraction], v0 or 1))
    assert all(f"'{name}'" in result["warnings"] for name, _, _ in more)

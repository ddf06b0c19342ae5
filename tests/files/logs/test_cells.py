"""The ways to write an offer or a choice, and the refusal of those that cannot be read."""

import numpy as np
import pandas as pd
import pytest

from mnl_ref.files import read_log
from tests.commands import run_json
from tests.files.histories import (
    NAMES,
    RIGHT,
    advice,
    as_text,
    catalogue,
    replayed,
)
from tests.files.logs.forms import (
    FROM_0,
    FROM_1,
    bits,
    by_name,
    listed,
    long,
    reordered,
    slots,
    when,
    written,
)

pytestmark = pytest.mark.filterwarnings("ignore::mnl_ref.files.GuessWarning")

CLEAR = {
    "long, displayed": (long(RIGHT, "displayed"), NAMES),
    "long, mode": ([["individual", "mode", "av", "choice"], *long(RIGHT, "")[1:]], NAMES),
    "long, one id as a float": (
        [["id", "alt", "av", "choice"], ["１.0", "a", 1, 0], *long(RIGHT, "")[2:]],
        NAMES,
    ),
    "joined by commas": (written(lambda offer: ",".join(map(str, offer[::-1]))), FROM_0),
    "padded with -1": (written(lambda offer: [*offer, -1, -1][:3]), FROM_0),
    "padded with nan": (written(lambda offer: np.array([*offer, np.nan][:2])), FROM_0),
    "padded with None": (written(lambda offer: [None, *map(by_name, offer), None][-3:], by_name), NAMES),
    "padded with 0": (
        written(lambda offer: [*(i + 1 for i in offer), 0][:2], lambda i: 0 if i is None else i + 1),
        FROM_1,
    ),
    "a range": (written(lambda offer: range(len(offer)) if offer[-1] < len(offer) else offer), FROM_0),
    "a vector": (written(bits), FROM_0),
    "an array of truth values": (written(lambda offer: repr(np.array(bits(offer), bool)), by_name), NAMES),
    "a string of bits": (written(lambda offer: "".join(map(str, bits(offer))), by_name), NAMES),
    "two vectors": (written(lambda offer: np.array(bits(offer), float), lambda i: bits([i])), NAMES),
    "slots": (slots("slot_{}"), NAMES),
    "slots with NA": (slots("Item {}", "NA"), NAMES),
}


@pytest.mark.parametrize("name", CLEAR)
def test_each_way_to_write_an_offer_gives_the_same_customers(file, name):
    rows, names = CLEAR[name]
    assert list(read_log(file(as_text(rows)), names)) == RIGHT


def test_a_dataframe_of_lists():
    frame = pd.DataFrame(RIGHT).assign(offered=lambda frame: frame.offered.map(list))
    assert list(log := read_log(frame, FROM_0)) == RIGHT
    assert (log.account.file, log.account.rows) == ("the DataFrame", 80)


@pytest.mark.parametrize(
    ("rows", "names", "flags", "message"),
    [
        (
            written(list),
            FROM_1,
            [],
            "0 is in offers but not in the catalogue, and no purchase is spelt otherwise",
        ),
        (written(bits), NAMES, [], "--first-code 0"),
        ([["who", "what", "choice"], [1, "a", 0]], NAMES, [], "--column alternative=HEADING"),
        ([["id", "alt", "choice"], ["NaN", "a", 0]], NAMES, [], "row 2: the customer is empty"),
        ([["id", "alt", "choice"], [1, "a", "NA"], [2, "a", 1]], NAMES, [], "row 2: the choice is 'NA'"),
        ([["shown", "bought"], ["a", "b"]], NAMES, [], "not offered (the columns read: 'shown', 'bought')"),
        ([["id", "choice"], [1, "a"]], NAMES, [], "no availability columns"),
        ([["a|b", ""], *listed(RIGHT)], NAMES, [], "row 1: this looks like a customer"),
        (listed(RIGHT, d=when("%d/%m/%Y %H:%M")), NAMES, ["--column=time=d"], "row 2: the time '30/03"),
        (listed(RIGHT, d=lambda t, _: t / 2), NAMES, ["--column=count=d"], "row 2: the count 0.5"),
        (listed(RIGHT, run=lambda t, _: "x" * (t < 3)), NAMES, [], "row 4: the run is empty"),
    ],
)
def test_a_refusal_names_the_cause(file, rows, names, flags, message):
    assert message in replayed(file, rows, *flags, names=names)["error"]


@pytest.mark.parametrize("cell", ["a|b", "a; b", "['a', 'b']", "A", "2 x a", "a+b"])
def test_a_choice_that_mentions_a_product_is_not_advised_to_be_no_purchase(file, cell):
    assert advice(replayed(file, [["offered", "chosen"], ["a|b", cell], ["a|b", ""]])) == []


def test_only_one_spelling_of_no_purchase_is_advised(file):
    rows = [["offered", "chosen"], ["a|b", "gone"], ["a|b", "typo"]]
    (flags,) = advice(replayed(file, rows))
    assert advice(replayed(file, rows, *flags)) == []
    assert advice(replayed(file, [rows[0], ["a|b", ""], rows[2]])) == []


def test_rows_that_lie_apart_are_not_advised_to_be_runs(file):
    assert (
        advice(replayed(file, reordered(long(RIGHT, "av"), lambda rows: sorted(rows, key=lambda r: r[1]))))
        == []
    )


def test_the_advice_of_a_refusal_is_in_the_json(file):
    log = file("offered,chosen\na|b,gone away\n", "log.csv")
    result = run_json("replay", log, "--catalog", file(catalogue()), status=2)
    assert [answer["flags"] for answer in result["advice"]] == [["--no-purchase-as", "gone away"]]

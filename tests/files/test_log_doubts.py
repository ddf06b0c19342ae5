"""A right history never "deviates" for the way it was written down, and a wrong one still does."""

import random
import shlex
from datetime import datetime, timedelta
from itertools import count, groupby

import numpy as np
import pandas as pd
import pytest

from mnl_ref import InputError, Step, oracle
from mnl_ref.files import read_log
from tests.commands import answer
from tests.files.histories import (
    NAMES,
    RIGHT,
    SHOP,
    WRONG,
    advice,
    as_text,
    catalogue,
    cells,
    history,
    replayed,
)

pytestmark = pytest.mark.filterwarnings("ignore::mnl_ref.files.GuessWarning")
FROM_0 = list("01234")
FROM_1 = list("12345")
RUNS = [history(seed) for seed in (1, 2)]
ROWS = count()
OPENING = datetime(2026, 3, 30, 9)


def listed(log, **columns):
    """A log of lists, after further columns that are functions of the customer's number and step."""
    rows = (
        [*(column(t, step) for column in columns.values()), *cells(step)] for t, step in enumerate(log, 1)
    )
    return [[*columns, "offered", "chosen"], *rows]


def number(t, step):
    return t


def when(pattern):
    return lambda t, step: (OPENING + timedelta(minutes=47 * t)).strftime(pattern)


def reordered(rows, order):
    return [rows[0], *order(rows[1:])]


def two_runs(heading, names=(1, 2), **columns):
    first, second = (
        listed(log, **({heading: lambda t, step, name=name: name} if heading else {}), **columns)
        for name, log in zip(names, RUNS, strict=True)
    )
    return first + second[1:]


def long(log, heading, yes=1, no=0, customer="id"):
    rows = (
        [t, NAMES[i], yes if i in step.offered else no, int(i == step.chosen)]
        for t, step in enumerate(log, 1)
        for i in range(5)
    )
    return [[customer, "alt", heading, "choice"], *rows]


def counted(heading):
    return [
        ["offered", "chosen", heading],
        *([*cells(step), len(list(same))] for step, same in groupby(RIGHT)),
    ]


def written(offer, choice=lambda i: -1 if i is None else i):
    return [["offered", "chosen"], *([offer(list(step.offered)), choice(step.chosen)] for step in RIGHT)]


def bits(offer):
    return [int(i in offer) for i in range(5)]


def by_name(i):
    return "" if i is None else NAMES[i]


def slots(heading, pad=""):
    rows = ([*([NAMES[i] for i in step.offered] + [pad])[:2], by_name(step.chosen)] for step in RIGHT)
    return [[heading.format(1), heading.format(2), "choice"], *rows]


def wide(heading, yes, no):
    rows = ([*(yes if bit else no for bit in bits(step.offered)), by_name(step.chosen)] for step in RIGHT)
    return [[*map(heading.format, NAMES), "choice"], *rows]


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


def by_number(rows):
    return sorted(rows, key=lambda row: row[1])


IN_DOUBT = {
    "a yes-or-no column": (long(RIGHT, "on shelf"), "on shelf", 80),
    "in words": (long(RIGHT, "vis", "TRUE", "FALSE"), "vis", 80),
    "the other way round": (long(RIGHT, "hidden", 0, 1), "hidden", 80),
    "in other words": (long(RIGHT, "state", "up front", "in the back"), "state", 80),
    "as a missing price": (long(RIGHT, "price", 2.5, ""), "price", 80),
    "wide, under odd headings": (wide("in {} stock", 1, 0), "in c stock", 80),
    "wide, as a missing price": (wide("price.{}", 2.5, "NA"), "price.c", 80),
    "newest first": (reordered(listed(RIGHT, t=number), reversed), "'t'", 80),
    "under any heading": (reordered(listed(RIGHT, Nr=number), reversed), "Nr", 80),
    "by the clock": (reordered(listed(RIGHT, at=when("%Y-%m-%dT%H:%M:%SZ")), reversed), "'at'", 80),
    "by an American clock": (reordered(listed(RIGHT, at=when("%m/%d/%Y %I:%M %p")), reversed), "'at'", 80),
    "by the day alone": (reordered(listed(RIGHT, date=when("%d.%m.%Y")), reversed), "date", 80),
    "by Unix time": (reordered(listed(RIGHT, u=lambda t, _: 1.7e9 + t * t), reversed), "'u'", 80),
    "long and newest first": (reordered(long(RIGHT, "av"), reversed), "'id'", 80),
    "sorted as text": (reordered(listed(RIGHT, who=lambda t, _: f"c{t}"), sorted), "who", 80),
    "long and sorted as text": (
        reordered(long(RIGHT, "av"), lambda rows: sorted(rows, key=lambda row: str(row[0]))),
        "'id'",
        80,
    ),
    "shuffled": (
        reordered(listed(RIGHT, k=number), lambda rows: random.Random(0).sample(rows, 80)),
        "'k'",
        80,
    ),
    "repeats": (counted("count"), "count", 80),
    "repeats under any heading": (counted("Anzahl"), "Anzahl", 80),
    "runs by a counter": (two_runs(None, t=number), "'t' starts again", 160),
    "runs by a counter and a name": (two_runs("world", "xy", k=number), "run=world", 160),
    "runs by a name": (two_runs("Lauf", "xy"), "Lauf", 160),
    "runs by a seed": (two_runs("seed", (71, 13)), "seed", 160),
    "runs that are mixed": (reordered(two_runs("run", t=number), by_number), "'run'", 160),
    "mixed by seed": (reordered(two_runs("seed", t=number), by_number), "seed", 160),
    "three runs, mixed": (
        [
            ["t", "trial", "offered", "chosen"],
            *([t, k, *cells(s)] for t, s in enumerate(RIGHT, 1) for k in (1, 2, 3)),
        ],
        "run=trial",
        240,
    ),
    "runs by a seed beside a machine": (
        two_runs("seed", t=number, machine=lambda t, step: next(ROWS) // 80),
        "run=seed",
        160,
    ),
    "backwards within each day": (
        reordered(
            listed(RIGHT, date=lambda t, _: f"2026-01-0{1 + t // 41}", t=number),
            lambda rows: rows[39::-1] + rows[:39:-1],
        ),
        "'t'",
        80,
    ),
    "an unknown word for no purchase": (
        written(lambda o: "|".join(map(by_name, o)), lambda i: by_name(i) or "\\N"),
        "N",
        80,
    ),
    "vectors whose choices count from 1": (
        written(bits, lambda i: 0 if i is None else i + 1),
        "--first-code 1",
        80,
    ),
    "long runs": (long(RUNS[0], "av") + long(RUNS[1], "av")[1:], "not together", 160),
    "a row of units": (reordered(listed(RIGHT, t=number), lambda rows: [["#", "", ""], *rows]), "row 2", 80),
    "a row of totals": ([*listed(RIGHT, t=number), ["Total", "", ""]], "row 82", 80),
    "a second choice": (
        [["offered", "chosen", "bought"], *([cells(s)[0], cells(s)[0][0], cells(s)[1]] for s in RIGHT)],
        "bought",
        80,
    ),
}


@pytest.mark.parametrize("name", IN_DOUBT)
def test_a_right_history_stops_and_conforms_with_the_first_advice(file, name):
    rows, named, customers = IN_DOUBT[name]
    refusal = replayed(file, rows)
    flags = advice(refusal)[0]
    assert named in (refusal.get("error") or refusal["reason"])
    settled = replayed(file, rows, *flags)
    assert (settled.get("verdict"), settled.get("customers")) == ("conforms", customers), settled


@pytest.mark.parametrize(
    "name", ["a yes-or-no column", "newest first", "repeats", "runs by a name", "a second choice"]
)
def test_the_last_advice_settles_it_the_other_way(file, name):
    rows = IN_DOUBT[name][0]
    assert replayed(file, rows, *advice(replayed(file, rows))[-1])["verdict"] == "deviates"


def test_an_order_with_ties_is_no_ground_for_deviates(file):
    rows = listed(RIGHT, epoch=lambda t, _: sum(step.chosen is None for step in RIGHT[: t - 1]))
    rows = reordered(rows, lambda rows: sorted(rows, key=lambda row: -row[0]))
    verdicts = [replayed(file, rows, *flags)["verdict"] for flags in advice(replayed(file, rows))[:2]]
    assert verdicts == ["inconclusive", "conforms"]


def test_missing_customers_are_no_deviation(file):
    rows = listed(RIGHT + history(customers=300)[80:], t=number)
    for kept in (rows[:1] + rows[3:], rows[:1] + [row for row in rows[1:] if row[0] < 2 or row[0] > 60]):
        result = replayed(file, kept)
        assert (result["verdict"], result["first_divergence"]) == ("inconclusive", None)
        assert "rows were missing" in result["reason"]


RANDOM = random.Random(0)
HARMLESS = {
    "t": number,
    "when": when("%m/%d/%Y %H:%M"),
    "day": lambda t, step: t // 50,
    "epoch": lambda t, step: sum(earlier.chosen is None for earlier in WRONG[: t - 1]),
    "reward": lambda t, step: 0 if step.chosen is None else SHOP.revenues[step.chosen],
    "purchased": lambda t, step: int(step.chosen is not None),
    "size": lambda t, step: len(step.offered),
    "epsilon": lambda t, step: 1 / t,
    "user": lambda t, step: RANDOM.randrange(10**6),
    "age": lambda t, step: RANDOM.randrange(18, 80),
    "region": lambda t, step: RANDOM.choice("NESW"),
    "notes": lambda t, step: 300 - t,
    "seed": lambda t, step: 7,
    "stock": lambda t, step: 500 - 2 * t // 3,
    "N": lambda t, step: 5,
    "sold": lambda t, step: sum(earlier.chosen is not None for earlier in WRONG[:t]),
}


def test_columns_that_cannot_matter_change_no_verdict(file):
    plain = replayed(file, listed(WRONG))
    assert plain["verdict"] == "deviates"
    for heading, column in HARMLESS.items():
        result = replayed(file, listed(WRONG, **{heading: column}))
        assert result.get("first_divergence") == plain["first_divergence"], result
        assert replayed(file, listed(RIGHT, **{heading: column}))["status"] == 0, heading


def test_a_counter_that_is_out_of_order_is_passed_over_beside_a_rising_time(file):
    def ticket(t, step):
        return 81 - t

    assert "runs backwards" in replayed(file, listed(RIGHT, ticket=ticket))["error"]
    assert replayed(file, listed(RIGHT, ticket=ticket, t=number))["verdict"] == "conforms"


def test_a_block_whose_first_offer_could_start_no_run_excuses_nothing(file):
    log = [*RIGHT, Step((4,), None)]  # the cheapest product alone is never the best offer
    assert replayed(file, listed(log, shift=lambda t, _: "xy"[t > 80]))["verdict"] == "deviates"


def test_a_counter_that_stands_still_starts_no_run(file):
    rows = two_runs(None, k=lambda t, _: t // 3)
    assert [run["customers"] for run in replayed(file, rows, "--column=restart=k")["runs"]] == [80, 80]


def test_the_line_that_repeats_a_replay_reads_the_log_in_the_same_way(file):
    first = replayed(file, reordered(listed(WRONG, t=number), reversed), "--newest-first")
    again = answer(*shlex.split(first["replay"])[1:], "--explain-timeout=0")
    assert (again["verdict"], again["first_divergence"]) == ("deviates", first["first_divergence"])


def test_a_long_logs_attributes_are_no_marks(file):
    rows = long(WRONG, "av")
    rows[0] += ["organic", "weekend", "sold"]
    for row in rows[1:]:
        row += [int(row[1] in "ad"), row[0] % 2, row[3]]
    assert replayed(file, rows)["verdict"] == "deviates"


def test_runs_are_judged_one_by_one_and_the_first_wrong_one_is_explained(file):
    logs = {"x": RIGHT, "y": WRONG, "z": WRONG}
    rows = [["run", "offered", "chosen"], *([name, *cells(step)] for name in logs for step in logs[name])]
    result = replayed(file, rows, "--explain-timeout=60")
    alone = oracle.replay(WRONG, SHOP.revenues, SHOP.constraint)
    assert [tuple(run.values()) for run in result["runs"]] == [
        ("x", "conforms", 80),
        ("y", "deviates", 200),
        ("z", "deviates", 200),
    ]
    assert (result["status"], result["run"], result["explanation"]) == (1, "y", alone.explanation)
    assert result["first_divergence"]["customer"] == alone.first_divergence.customer
    assert {name: list(run) for name, run in read_log(file(as_text(rows)), NAMES).runs()} == logs
    with pytest.raises(InputError, match="holds another run, 'y'"):
        list(read_log(file(as_text(rows)), NAMES))


def test_runs_by_two_columns(file):
    rows = [["policy", "run", "t", "offered", "chosen"]]
    rows += [[policy, *row] for policy in "pq" for row in two_runs("run", t=number)[1:]]
    flags = advice(replayed(file, rows))[0]
    flags = advice(replayed(file, rows, *flags))[0]
    assert flags == ["--column", "run=run+policy"]
    assert [run["verdict"] for run in replayed(file, rows, *flags)["runs"]] == ["conforms"] * 4


def test_a_doubt_holds_in_python_too():
    frame = pd.DataFrame(two_runs("Lauf", "xy")[1:], columns=["Lauf", "offered", "chosen"])
    report = oracle.replay(read_log(frame, NAMES), SHOP.revenues, SHOP.constraint)
    assert report.verdict == "inconclusive"
    assert "'Lauf'" in report.reason


def test_a_dataframe_of_lists():
    frame = pd.DataFrame(RIGHT).assign(offered=lambda frame: frame.offered.map(list))
    assert list(log := read_log(frame, FROM_0)) == RIGHT
    assert (log.account.file, log.account.rows) == ("the DataFrame", 80)


def test_a_wide_log_without_availability_is_all_offered_but_cannot_deviate_unasked(file):
    rows = [["id", *map("price.{}".format, NAMES), "choice"], [1, *[2] * 5, "a"], [2, *[2] * 5, ""]]
    assert list(read_log(file(as_text(rows)), NAMES)) == [(tuple(range(5)), 0), (tuple(range(5)), None)]
    refusal = replayed(file, rows)
    assert replayed(file, rows, *advice(refusal)[0])["verdict"] == "deviates"


def test_a_last_row_of_the_catalogue_that_sums_up_could_explain_a_deviation(file):
    shop = file(catalogue() + "Zusammen,3.75\n", "shop.csv")
    command = "replay", file(as_text(listed(RIGHT))), "--catalog", shop, "--max-size=2", "--explain-timeout=0"
    assert [answer(*command, *flags)["verdict"] for flags in advice(answer(*command))] == [
        "conforms",
        "deviates",
    ]


def test_a_row_of_the_catalogue_that_earns_nothing_could_explain_a_deviation(file):
    log = file(as_text([["offered", "chosen"], *([f"{o}|gone", c or "gone"] for o, c in map(cells, RIGHT))]))
    command = "replay", log, "--catalog", file(catalogue() + "gone,0\n", "shop.csv"), "--max-size=2"
    verdicts = [
        answer(*command, *flags, "--explain-timeout=0")["verdict"] for flags in advice(answer(*command))
    ]
    assert verdicts == ["conforms", "deviates"]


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
        (
            listed(RIGHT, t=number),
            NAMES,
            ["--newest-first"],
            "runs backwards in the order that was asked for",
        ),
        (listed(RIGHT, d=when("%d/%m/%Y %H:%M")), NAMES, ["--column=time=d"], "row 2: the time '30/03"),
        (listed(RIGHT, d=lambda t, _: t / 2), NAMES, ["--column=count=d"], "row 2: the count 0.5"),
        (listed(RIGHT, run=lambda t, _: "x" * (t < 3)), NAMES, [], "row 4: the run is empty"),
    ],
)
def test_a_refusal_names_the_cause(file, rows, names, flags, message):
    assert message in replayed(file, rows, *flags, names=names)["error"]


def test_a_line_break_in_a_name_stays_in_its_line():
    report = oracle.replay([((0, 1), None)] * 2, [1, 0.6], names=["tea\nCONFORMS", "bun"], explain_timeout=0)
    assert "{tea\\nCONFORMS, bun}" in str(report)

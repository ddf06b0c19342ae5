"""A right history never "deviates" for the way it was written down, and a wrong one still does."""

import gzip
import io
import random
import shlex

import pandas as pd
import pytest

from mnl_ref import UCB, GeneralUCB, Instance, Step, oracle, steps
from mnl_ref.files import read_log
from mnl_ref.files.tables import source
from mnl_ref.terminal.shell import shell_line
from tests.commands import answer, run_json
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
from tests.files.logs.forms import (
    RUNS,
    bits,
    by_name,
    counted,
    listed,
    long,
    number,
    reordered,
    two_runs,
    when,
    wide,
    written,
)

pytestmark = pytest.mark.filterwarnings("ignore::mnl_ref.files.GuessWarning")


def shuffled(rows):
    return random.Random(0).sample(rows, len(rows))


def as_texts(rows):
    return sorted(rows, key=lambda row: str(row[0]))


def in_turns(logs, **columns):
    """Runs whose customers take turns. `columns` give each run's cell."""
    rows = (
        [*(cell[k] for cell in columns.values()), *cells(step)]
        for steps in zip(*logs, strict=True)
        for k, step in enumerate(steps)
    )
    return [[*columns, "offered", "chosen"], *rows]


def in_blocks(**columns):
    rows = ([*(cell[k] for cell in columns.values()), *cells(s)] for k in range(4) for s in history(k))
    return [[*columns, "offered", "chosen"], *rows]


def epoch_in(log):
    return lambda t, step: sum(earlier.chosen is None for earlier in log[: t - 1])


REVERSED = "--newest-first"
# For each way to write a right history: the rows, and the flags that read it.
OTHERWISE = {
    "a yes-or-no column": (long(RIGHT, "on shelf"), "--column 'available=on shelf'"),
    "in words": (long(RIGHT, "vis", "TRUE", "FALSE"), "--column available=vis"),
    "the other way round": (long(RIGHT, "hidden", 0, 1), "--column available=hidden --unavailable-as 1"),
    "in other words": (
        long(RIGHT, "state", "front", "back"),
        "--column available=state --unavailable-as back",
    ),
    "as a missing price": (long(RIGHT, "price", 2.5, ""), "--column available=price --unavailable-as ''"),
    "newest first": (reordered(listed(RIGHT, t=number), reversed), REVERSED),
    "with no clock at all": (reordered(listed(RIGHT), reversed), REVERSED),
    "by the day alone": (reordered(listed(RIGHT, date=when("%d.%m.%Y")), reversed), REVERSED),
    "long and newest first": (reordered(long(RIGHT, "av"), reversed), REVERSED),
    "sorted as text": (reordered(listed(RIGHT, who=lambda t, _: f"c{t}"), sorted), "--column time=who"),
    "long and sorted as text": (reordered(long(RIGHT, "av"), as_texts), "--column time=id"),
    "shuffled": (reordered(listed(RIGHT, k=lambda t, _: t * 0.37), shuffled), "--column time=k"),
    "by long ids": (reordered(listed(RIGHT, k=lambda t, _: 10**24 + t), shuffled), "--column time=k"),
    "by the clock": (reordered(listed(RIGHT, at=when("%Y-%m-%dT%H:%M:%SZ")), shuffled), "--column time=at"),
    "by an American one": (
        reordered(listed(RIGHT, at=when("%m/%d/%Y %I:%M %p")), shuffled),
        "--column time=at",
    ),
    "by a German one": (
        reordered(listed(RIGHT, at=when("%d.%m.%Y %H:%M")), shuffled),
        "--column time=at --day-first",
    ),
    "the last epoch first": (
        reordered(listed(RIGHT, epoch=epoch_in(RIGHT)), lambda rows: sorted(rows, key=lambda row: -row[0])),
        "--column time=epoch",
    ),
    "by a month's name": (reordered(listed(RIGHT, at=when("%d-%b-%Y %H:%M")), shuffled), "--column time=at"),
    "beside a heading in another case": (
        reordered(listed(RIGHT, T=lambda t, _: 80, t=number), shuffled),
        "--column time=t",
    ),
    "repeats": (counted("Anzahl"), "--column count=Anzahl"),
    "repeats, some of them 0": (
        [*counted("n")[:9], [cells(RIGHT[0])[0], "a", 0], *counted("n")[9:]],
        "--column count=n",
    ),
    "runs by a counter": (two_runs(None, t=number), "--column restart=t"),
    "runs by a name": (two_runs("Lauf", "xy"), "--column run=Lauf"),
    "runs in turns": (in_turns(RUNS, shop="xy"), "--column run=shop"),
    "runs by two names": (in_blocks(policy="ppqq", seed="1212"), "--column run=policy+seed"),
    "a heading that names no runs": (listed(RIGHT, rep=lambda t, _: t // 30), "--ignore rep"),
    "a second choice": (
        [["offered", "chosen", "got"], *([cells(s)[0], cells(s)[0][0], cells(s)[1]] for s in RIGHT)],
        "--column chosen=got",
    ),
    "a second offer": (
        [["offered", "seen", "chosen"], *(["a|b|c", *cells(s)] for s in RIGHT)],
        "--column offered=seen",
    ),
    "runs in turns, newest first": (
        reordered(in_turns(RUNS, shop="xy"), reversed),
        f"{REVERSED} --column run=shop",
    ),
    "runs, shuffled": (reordered(two_runs("shop", t=number), shuffled), "--column time=t --column run=shop"),
    "runs by two names, newest first": (
        reordered(in_blocks(policy="ppqq", seed="1212"), reversed),
        f"{REVERSED} --column run=policy+seed",
    ),
    "repeats, shuffled": (
        reordered([[t or "t", *row] for t, row in enumerate(counted("n"))], shuffled),
        "--column time=t --column count=n",
    ),
    "no runs, newest first": (
        reordered(listed(RIGHT, rep=lambda t, _: t // 30), reversed),
        f"--ignore rep {REVERSED}",
    ),
    "marks, newest first": (reordered(long(RIGHT, "in"), reversed), f"--column available=in {REVERSED}"),
}


@pytest.mark.parametrize("name", OTHERWISE)
def test_the_reading_that_fits_is_advised_and_conforms(file, name):
    rows, flags = OTHERWISE[name]
    asked = replayed(file, rows)
    assert (asked["verdict"], asked["first_divergence"]) == ("inconclusive", None)
    assert advice(asked) == [shlex.split(flags)]
    assert shell_line(advice(asked)[0]) in asked["reason"]
    settled = replayed(file, rows, *advice(asked)[0])
    assert settled["verdict"] == "conforms"
    assert {run["customers"] for run in settled["runs"]} == {80}


REFUSED = {
    "wide, under odd headings": wide("in {} stock", 1, 0),
    "wide, as a missing price": wide("price.{}", 2.5, "NA"),
    "runs that are mixed": in_turns(RUNS, run="xy"),
    "an unknown word for no purchase": written(
        lambda o: "|".join(map(by_name, o)), lambda i: by_name(i) or "\\N"
    ),
    "vectors whose choices count from 1": written(bits, lambda i: 0 if i is None else i + 1),
    "long runs": long(RUNS[0], "av") + long(RUNS[1], "av")[1:],
    "a row of units": reordered(listed(RIGHT, t=number), lambda rows: [["#", "", ""], *rows]),
    "a footer that ends in a number": [*listed(RIGHT, t=number), ["Total customers: 80", "", ""]],
    "a row of totals": [*listed(RIGHT, t=number), ["Total", "", ""]],
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_log_that_cannot_be_read_conforms_with_the_first_advice(file, name):
    refusal = replayed(file, REFUSED[name])
    assert "error" in refusal
    settled = replayed(file, REFUSED[name], *advice(refusal)[0])
    assert {(run["verdict"], run["customers"]) for run in settled["runs"]} == {("conforms", 80)}


@pytest.mark.parametrize(
    ("name", "heading"),
    [("a yes-or-no column", "on shelf"), ("repeats", "Anzahl"), ("runs by a name", "Lauf")],
)
def test_a_column_that_is_ignored_is_not_tried(file, name, heading):
    assert replayed(file, OTHERWISE[name][0], "--ignore", heading)["verdict"] == "deviates"


def test_an_order_that_was_asked_for_by_mistake(file):
    flags = advice(replayed(file, listed(RIGHT), REVERSED))[0]
    assert replayed(file, listed(RIGHT), REVERSED, *flags)["verdict"] == "conforms"


def test_a_reading_must_fit_to_the_last_customer(file):
    """The wrong offer comes after all the customers that are tried in memory."""
    log = history(customers=6000)
    end = max(t for t, step in enumerate(log, 1) if step.chosen is None)
    for last, verdict in (([], "inconclusive"), ([Step((4,), None)], "deviates")):
        assert replayed(file, reordered(listed(log[:end] + last), reversed))["verdict"] == verdict


@pytest.mark.parametrize("length", [2047, 2048, 2049, 5000])
def test_a_run_may_begin_anywhere(file, length):
    for columns in ({"heading": "shop"}, {"heading": None, "t": number}):
        rows = two_runs(logs=[history(1, length), RIGHT], **columns)
        settled = replayed(file, rows, *advice(replayed(file, rows))[0])
        assert [run["customers"] for run in settled["runs"]] == [length, 80]


@pytest.mark.parametrize("algorithm", ["general-ucb", "epoch-contract"])
def test_runs_in_turns_under_the_other_algorithms(file, algorithm):
    logs = [list(steps(GeneralUCB(SHOP.revenues, SHOP.constraint), SHOP, 80, seed)) for seed in (1, 2)]
    asked = replayed(file, in_turns(logs, shop="xy"), "--algorithm", algorithm)
    assert advice(asked) == [["--column", "run=shop"]]


def test_a_verdict_from_a_file_says_what_it_assumes(file):
    """No reading can supply customers that are missing."""
    result = replayed(file, listed(RIGHT[2:]))
    assert (result["verdict"], len(result["notes"])) == ("deviates", 1)
    assert not oracle.replay(RIGHT[2:], SHOP.revenues, SHOP.constraint, explain_timeout=0).notes


@pytest.mark.parametrize("kind", ["gzip", "utf-16", "stream", "frame"])
def test_any_source_can_be_read_again_in_the_middle_of_a_log(file, kind):
    rows = [["run", "offered", "chosen"], *([k, *cells(s)] for k in range(3) for s in history(k, 900)[::-1])]
    text = as_text(rows)
    given = {
        "gzip": lambda: file(gzip.compress(text.encode())),
        "utf-16": lambda: file(text.encode("utf-16")),
        "stream": lambda: io.StringIO(text),
        "frame": lambda: pd.DataFrame(rows[1:], columns=rows[0]),
    }[kind]()
    shares = []
    reports = [
        oracle.replay(run, SHOP.revenues, SHOP.constraint, reread_progress=shares.append)
        for _, run in read_log(given, NAMES).runs()
    ]
    assert [(report.customers, report.advice[0]["flags"]) for report in reports] == [(900, [REVERSED])] * 3
    assert shares == sorted(shares)  # so the readings were tried once, for all three runs
    assert 0 <= shares[0] < shares[-1] <= 1


def test_standard_input_is_read_again(file):
    text = as_text(OTHERWISE["newest first"][0])
    result = run_json("replay", "-", "--catalog", file(catalogue()), "--max-size=2", input=text, status=2)
    assert result["advice"][0]["flags"] == [REVERSED]


def test_the_file_is_closed_after_the_verdict(file, monkeypatch):
    path = file(as_text(listed(WRONG)))
    opened = []
    monkeypatch.setattr(source, "open", lambda *args: opened.append(open(*args)) or opened[0], raising=False)  # noqa: SIM115
    log = read_log(path, NAMES)
    assert oracle.replay(log, SHOP.revenues, SHOP.constraint, explain_timeout=0).verdict == "deviates"
    assert opened[0].closed


RANDOM = random.Random(0)
HARMLESS = {
    "t": number,
    "when": when("%m/%d/%Y %H:%M"),
    "day": lambda t, step: t // 50,
    "epoch": epoch_in(WRONG),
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
    "remaining": lambda t, step: 200 - t,
    "first": lambda t, step: int(t == 1),  # as a count, it would leave one customer
    "coupon": lambda t, step: RANDOM.choice(["", "NA"]),  # as the choice, nobody would buy
    "liked": lambda t, step: RANDOM.choice("ab"),  # as the choice, no epoch would end
    "big": lambda t, step: 10**9 - t,  # as a count, it would take hours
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


@pytest.mark.parametrize("heading", ["t", "epoch", "user", "coupon", "reward"])
def test_a_reading_that_leaves_nothing_to_judge_excuses_nothing(file, heading):
    """The epoch contract asks so little that runs of one customer, or choices that are all empty, would keep it."""
    log = [Step((t % 3, 3), None if step.chosen is None else 3) for t, step in enumerate(WRONG)]
    rows = listed(log, **{heading: HARMLESS[heading]})
    assert replayed(file, rows, "--algorithm=epoch-contract")["verdict"] == "deviates"


@pytest.mark.parametrize(("length", "verdict"), [(4, "deviates"), (100, "inconclusive")])
def test_runs_of_one_offer_must_last_a_while(length, verdict):
    """With equal revenues the first offer stays right for hundreds of epochs, but not for ever."""
    shop = Instance([0.25] * 5, [1] * 5, SHOP.constraint)
    runs = (
        steps(UCB(shop.revenues, shop.constraint), shop, length, seed) for seed in range(20_000 // length)
    )
    rows = [["t", "offered", "chosen"], *([t, *cells(step)] for run in runs for t, step in enumerate(run))]
    log = read_log(io.StringIO(as_text(rows)), NAMES)
    assert oracle.replay(log, shop.revenues, shop.constraint, explain_timeout=0).verdict == verdict


def test_a_run_for_each_epoch_excuses_nothing(file):
    """WRONG always makes the offer that is right in a first epoch."""
    assert {step.offered for step in WRONG} == {RIGHT[0].offered}
    rows = listed(WRONG, e=epoch_in(WRONG))
    assert "deviates" not in {run["verdict"] for run in replayed(file, rows, "--column=run=e")["runs"]}
    assert replayed(file, rows)["verdict"] == "deviates"


@pytest.mark.parametrize(
    "rows",
    [
        [["id", "alt", "choice"], *([t, NAMES[i], ""] for t, s in enumerate(RIGHT) for i in s.offered)],
        [wide("av_{}", 1, 0)[0], *([*row[:-1], ""] for row in wide("av_{}", 1, 0)[1:])],
    ],
)
def test_choices_that_were_emptied_are_asked_about(file, rows):
    assert replayed(file, rows, *advice(replayed(file, rows))[0])["verdict"] == "deviates"


def test_a_block_whose_first_offer_could_start_no_run_excuses_nothing(file):
    log = [*RIGHT, Step((4,), None)]  # the cheapest product alone is never the best offer
    assert replayed(file, listed(log, shift=lambda t, _: "xy"[t > 80]))["verdict"] == "deviates"


def test_a_long_logs_attributes_are_no_marks(file):
    rows = long(WRONG, "av")
    rows[0] += ["organic", "weekend", "sold"]
    for row in rows[1:]:
        row += [int(row[1] in "ad"), row[0] % 2, row[3]]
    assert replayed(file, rows)["verdict"] == "deviates"


def test_a_doubt_holds_in_python_too():
    frame = pd.DataFrame(two_runs("Lauf", "xy")[1:], columns=["Lauf", "offered", "chosen"])
    report = oracle.replay(read_log(frame, NAMES), SHOP.revenues, SHOP.constraint)
    assert (report.verdict, report.advice[0]["flags"]) == ("inconclusive", ["--column", "run=Lauf"])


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

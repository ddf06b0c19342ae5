"""Generated logs. A right history never "deviates" for the way it was written, and a wrong one always does."""

import random
from datetime import datetime, timedelta
from itertools import groupby

import pytest
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

import mnl_ref as m
from mnl_ref import oracle
from tests.commands import answer
from tests.files.histories import NAMES, advice, as_text, cells

pytestmark = pytest.mark.filterwarnings("ignore::mnl_ref.files.GuessWarning")
SEARCH = settings(max_examples=150, suppress_health_check=[HealthCheck.function_scoped_fixture])
SHOP = m.Instance([0.5, 0.3, 0.6, 0.4, 0.7], [1, 0.99, 0.98, 0.97, 0.96], m.Cardinality(3))
HEADINGS = "weight time step remaining hour store seed count n date epoch policy stock x".split()  # noqa: SIM905
CLOCKS = [
    lambda t: t,
    lambda t: 0.37 * t,
    lambda t: f"c{t}",
    lambda t: 1790000000000000000 + t,
    lambda t: datetime(2026, 1, 31) + timedelta(minutes=47 * t),
    lambda t: (datetime(2026, 1, 31) + timedelta(minutes=47 * t)).strftime("%d/%m/%Y %H:%M"),
]
# Columns that mean nothing, from the number of the row and a generator.
NOISES = [
    lambda k, rnd: k,
    lambda k, rnd: 9000 - k,
    lambda k, rnd: k // 25,
    lambda k, rnd: k % 7,
    lambda k, rnd: 3,
    lambda k, rnd: rnd.random(),
    lambda k, rnd: rnd.randrange(2),
    lambda k, rnd: rnd.randint(1, 4),
    lambda k, rnd: rnd.randrange(10**6),
    lambda k, rnd: rnd.choice(["north", "south"]),
    lambda k, rnd: rnd.choice(["", "NA", "0"]),
    lambda k, rnd: rnd.choice(NAMES),
]


class Capped(m.UCB):
    @property
    def bounds(self):
        return super().bounds.clip(max=1)


WRONG_POLICIES = [
    lambda *known: m.UCB(*known, constant=2),
    lambda *known: m.UCB(*known, constant=500),
    Capped,
    m.KLUCB,
    lambda *known: m.POLICIES["thompson"](*known, 200, 0),
]


def history(rnd, policy=m.UCB):
    return list(
        m.steps(policy(SHOP.revenues, SHOP.constraint), SHOP, rnd.randint(60, 200), rnd.randrange(999))
    )


def as_rows(rnd, layout, customers):
    """The table of these customers, each a step with its further cells, beside some noise, in any order of columns."""
    rows = []
    for who, (step, more) in enumerate(customers):
        offered, chosen = cells(step)
        if layout == "lists":
            rows.append({"offered": offered, "chosen": chosen} | more)
        elif layout == "wide":
            rows.append({f"av_{name}": int(name in offered) for name in NAMES} | {"choice": chosen} | more)
        else:
            for name in NAMES if layout == "marked" else offered.split("|"):
                mark = {"on shelf": int(name in offered)} if layout == "marked" else {}
                rows.append({"id": who, "alt": name, "choice": int(name == chosen)} | mark | more)
    for heading in rnd.sample(HEADINGS, rnd.randint(0, 6)):
        noise = rnd.choice(NOISES)
        for k, row in enumerate(rows):
            row[heading] = noise(k, rnd)
    headings = rnd.sample(list(rows[0]), len(rows[0]))
    return [headings, *([row[heading] for heading in headings] for row in rows)]


def replayed(file, rows, *flags):
    shop = file(as_text([["product", "revenue"], *zip(NAMES, SHOP.revenues, strict=True)]), "shop.csv")
    return answer(
        "replay", file(as_text(rows)), "--catalog", shop, "--max-size=3", "--explain-timeout=0", *flags
    )


def right_customers(rnd, runs, order, is_counted):
    """Right runs in some order, with the columns from which they can be put back."""
    clock = rnd.choice(CLOCKS)
    has_clock = order == "shuffled" or rnd.random() < 0.5
    customers = []
    for run in range(runs):
        steps = history(rnd)
        repeats = (
            [(step, len(list(same))) for step, same in groupby(steps)]
            if is_counted
            else [(s, 1) for s in steps]
        )
        for t, (step, times) in enumerate(repeats):
            more = (
                {"a": f"r{run}"}
                | ({"b": clock(t)} if has_clock else {})
                | ({"c": times} if is_counted else {})
            )
            customers.append((t, step, more))
    if order == "shuffled":
        rnd.shuffle(customers)
    elif rnd.random() < 0.5:
        customers.sort(key=lambda customer: customer[0])  # the runs take turns
    return [customer[1:] for customer in (customers[::-1] if order == "reversed" else customers)]


@SEARCH
@given(
    st.integers(0, 10**6),
    st.sampled_from(["lists", "wide", "long", "marked"]),
    st.integers(1, 3),
    st.sampled_from(["as it came", "reversed", "shuffled", "counted"]),
)
def test_a_right_history_never_deviates_and_conforms_with_the_advice(file, seed, layout, runs, order):
    rnd = random.Random(seed)
    rows = as_rows(rnd, layout, right_customers(rnd, runs, order, order == "counted"))
    result = replayed(file, rows)
    if result["verdict"] != "conforms":
        assert result["verdict"] == "inconclusive"
        result = replayed(file, rows, *advice(result)[0])
    assert result["verdict"] == "conforms"


@SEARCH
@given(st.integers(0, 10**6), st.sampled_from(["lists", "wide", "long"]), st.sampled_from(WRONG_POLICIES))
def test_a_wrong_history_deviates_beside_columns_that_mean_nothing(file, seed, layout, policy):
    rnd = random.Random(seed)
    steps = history(rnd, policy)
    alone = oracle.replay(steps, SHOP.revenues, SHOP.constraint, explain_timeout=0)
    assume(alone.verdict == "deviates")
    result = replayed(file, as_rows(rnd, layout, [(step, {}) for step in steps]))
    assert result["verdict"] == "deviates", result["reason"]
    assert result["first_divergence"]["customer"] == alone.first_divergence.customer

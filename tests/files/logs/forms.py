"""The histories of `tests.files.histories`, written in the forms that logs have."""

from datetime import datetime, timedelta
from itertools import groupby

from tests.files.histories import (
    NAMES,
    RIGHT,
    cells,
    history,
)

FROM_0 = list("01234")
FROM_1 = list("12345")
RUNS = [history(seed) for seed in (1, 2)]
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


def two_runs(heading, names=(1, 2), logs=RUNS, **columns):
    first, second = (
        listed(log, **({heading: lambda t, step, name=name: name} if heading else {}), **columns)
        for name, log in zip(names, logs, strict=True)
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

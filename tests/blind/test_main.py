from collections import Counter

import pytest

from tests.blind.__main__ import shortfalls

MEASURED = {
    "ucb": {
        "deviates": 59,
        "SURVIVED": 1,
        "by offers": 59,
        "by offers: alone": 53,
        "by state": 59,
        "by state: alone": 59,
    },
    "general-ucb": {
        "deviates": 60,
        "by offers": 60,
        "by offers: alone": 21,
        "by offers: WRONG": 1,
        "by state": 60,
        "by state: alone": 57,
    },
    "components": {"deviates": 100},
}


def results():
    return {part: Counter(counts) for part, counts in MEASURED.items()}


def test_the_measured_counts_pass():
    assert shortfalls(results()) == []


@pytest.mark.parametrize("part", MEASURED)
@pytest.mark.parametrize(
    "change",
    [
        {"deviates": -1, "SURVIVED": 1},
        {"by offers: alone": -1},
        {"by state: alone": -1},
        {"by offers: WRONG": 1},
        {"by state: WRONG": 1},
    ],
)
def test_one_mutant_worse_fails(part, change):
    worse = results()
    worse[part].update(change)
    assert len(shortfalls(worse)) == 1

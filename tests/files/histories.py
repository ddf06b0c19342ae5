"""A catalogue and histories to write in many forms, and a way to follow a message's advice."""

import csv
import io
import itertools

import mnl_ref as m
from tests.commands import answer

NAMES = list("abcde")
SHOP = m.Instance([0.3, 0.35, 0.25, 0.3, 0.4], [1, 0.9, 0.8, 0.75, 0.3], m.Cardinality(2))


def history(seed=0, customers=80, **options):
    return list(m.steps(m.UCB(SHOP.revenues, SHOP.constraint, **options), SHOP, customers, seed))


RIGHT = history()
WRONG = history(customers=200, constant=4)


def as_text(rows):
    csv.writer(text := io.StringIO()).writerows(rows)
    return text.getvalue()


def catalogue(names=NAMES):
    return as_text([["product", "revenue"], *zip(names, SHOP.revenues, strict=True)])


def cells(step, names=NAMES):
    return ["|".join(names[i] for i in step.offered), "" if step.chosen is None else names[step.chosen]]


def best(revenues, attractions, no_purchase=1):
    """The best revenue of equation (2), by enumeration."""
    sets = (
        s for size in range(len(revenues) + 1) for s in itertools.combinations(range(len(revenues)), size)
    )
    return max(
        sum(revenues[i] * attractions[i] for i in s) / (no_purchase + sum(attractions[i] for i in s))
        for s in sets
    )


def advice(result):
    """The flags of each answer that a refusal, or an inconclusive verdict, offers."""
    assert result["status"] == 2, result
    return [answer["flags"] for answer in result["advice"]]


def replayed(file, rows, *flags, names=NAMES):
    log = file(rows if isinstance(rows, str | bytes) else as_text(rows), "log.csv")
    shop = file(catalogue(names), "shop.csv")
    return answer("replay", log, "--catalog", shop, "--max-size=2", "--explain-timeout=0", *flags)

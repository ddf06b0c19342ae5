"""Appendix A.1: a product's count in an epoch is geometric, with the attraction as its mean."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from hypothesis import strategies as st

from mnl_ref import UCB, Cardinality, Instance, choice_probabilities
from mnl_ref.inputs import Assortment
from proofs_checks import bugs
from proofs_checks.checking import CheckRun, Found, Grade, check, edge_case, remark, require
from proofs_checks.evidence.enumeration import expectation
from proofs_checks.evidence.intervals import witness
from proofs_checks.evidence.properties import for_all, shares
from proofs_checks.evidence.sampling import fixed_offer_counts, recorded_epochs
from proofs_checks.evidence.statistics import Frequencies
from proofs_checks.shop import SIMULATED

MOST_SALES = 150  # in an epoch, on average. At this many, sampling the counts takes about half a minute.


def generating_function(offer: Assortment, attractions: list[Fraction], product: int, z: Fraction) -> Any:
    """E z^count for one product in an epoch: a geometric series over the customers who buy."""
    p = choice_probabilities(offer, attractions)
    ratio = sum(p[i] * (z if i == product else 1) for i in offer)
    require(ratio < 1, f"the series diverges at z = {z} and v = {attractions[product]}")
    return p[None] / (1 - ratio)


@edge_case("lemma-A.1", {"the product is on offer": {"product": 0}})
def a_product_not_on_offer(run: CheckRun, product: int = 1) -> Found:
    """The first epoch of Algorithm 1 with K = 1, r = (1, 1/2) and v = (1/2, 1/2), at θ = log 2."""
    attraction = Fraction(1, 2)
    offer = UCB([1, Fraction(1, 2)], Cardinality(1)).select()
    printed = 1 / (1 - attraction * (2 - 1))
    return witness(
        generating_function(offer, [attraction] * 2, product, Fraction(2)),
        "=",
        printed,
        ("E exp(θ v̂₂)", "1/(1 − v₂(e^θ − 1))"),
        "The second product is not offered, so its count is 0.",
    )


@edge_case("corollary-A.1", {"the product is on offer": {"product": 0}})
def the_mean_of_a_product_not_on_offer(run: CheckRun, product: int = 1) -> Found:
    """The first epoch of Algorithm 1 with K = 1, r = (1, 1/2) and v = (1/2, 1/2)."""
    p = choice_probabilities(UCB([1, Fraction(1, 2)], Cardinality(1)).select(), [Fraction(1, 2)] * 2)
    return witness(
        p.get(product, 0) / p[None], "=", Fraction(1, 2), ("E v̂₂", "v₂"), "The second product is not offered."
    )


@check(
    "lemma-A.1",
    Grade.PROPERTY,
    {"θ may pass its limit by 0.001": {"reach": Fraction(1001, 1000)}} | bugs.SQUARED,
)
def moment_generating_function(run: CheckRun, reach: Fraction = Fraction(9999, 10_000)) -> str:
    """Offers of up to 5 products, with rational attractions up to 10, and e^θ up to just under its limit."""

    def test(case: tuple[list[Fraction], Fraction]) -> None:
        attractions = [10 * share for share in case[0]]
        v = attractions[0]
        z = case[1] * reach * (1 + v) / v
        found = generating_function(tuple(range(len(attractions))), attractions, 0, z)
        require(found == 1 / (1 - v * (z - 1)), f"it is false at z = {z}", attractions)

    cases = st.tuples(st.lists(shares(1), min_size=1, max_size=5), shares(1))
    return for_all(run, cases, test, 200, [([Fraction(1)], Fraction(1))])


@check("corollary-A.1", Grade.STATISTICAL, bugs.ONCE | bugs.SHY_CUSTOMERS)
def same_law_whatever_else_is_offered(run: CheckRun) -> Found:
    """The counts of the best offer's most attractive product: alone, beside one rival, and among up to eight
    products of that offer. A rare count can be far off in proportion, and still pass.
    """
    names, v, _ = run.shop.best_offer(SIMULATED)
    if sum(v) > MOST_SALES:
        return Found(
            "",
            caveat=f"Not tried: the best offer sells over {MOST_SALES} units an epoch, too many to simulate.",
        )
    test = Frequencies(run, 18, 0.06, 0.01)
    width = math.ceil(v[0])  # of a bar of the histogram
    q = float(v[0] / (1 + v[0])) ** width
    law = [q**k * (1 - q) for k in range(5)] + [q**5]
    bars = {
        f"Observed in an offer of {size}": np.minimum(
            fixed_offer_counts(run, v[:size].astype(float), test.trials)[:, 0] // width, 5
        )
        for size in sorted({1, min(2, len(v)), len(v)})
    }
    starts = range(0, 5 * width, width)
    labels = [f"{m}" if width == 1 else f"{m} to {m + width - 1}" for m in starts] + [f"{5 * width} or more"]
    run.table = {
        f"Sales of {names[0]} in an epoch": labels,
        **{offer: np.bincount(seen, minlength=6) / test.trials for offer, seen in bars.items()},
        "The paper: geometric law": law,
    }
    worst = max(
        test.match(f"a count of {labels[k]}", seen == k, law[k]) for seen in bars.values() for k in range(6)
    )
    return Found(f"At v = {float(v[0]):.4g}, every frequency is within {worst:.4f} of the geometric law.")


@check("corollary-A.1", Grade.STATISTICAL, bugs.CARRY_OVER)
def independent_under_adaptive_offers(run: CheckRun) -> str:
    """Disjoint pairs of one product's successive counts, while Algorithm 1 keeps changing its rivals."""
    test = Frequencies(run, 9, 0.09, 0.01)
    instance = Instance([0.9, 0.5, 0.5, 0.48], [1, 0.9, 0.9, 0.92], Cardinality(2))
    counts = []
    offers = set()
    for offer, sold in recorded_epochs(run, UCB(instance.revenues, instance.constraint), instance):
        if 0 in offer:
            counts.append(min(sold[0], 2))
            offers.add(offer)
        if len(counts) == 2 * test.trials:
            break
    require(len(offers) > 1, "the offers never changed, so this was no test of adaptivity")
    first = np.array(counts[::2])
    second = np.array(counts[1::2])
    q = 0.9 / 1.9
    law = [1 - q, q * (1 - q), q**2]
    worst = max(
        test.match(f"the pair {a, b}", (first == a) & (second == b), law[a] * law[b])
        for a, b in np.ndindex(3, 3)
    )
    return f"Over {len(offers)} different offers, every joint frequency is within {worst:.4f} of the product law."


@remark("corollary-A.1", {"the rival never sells": {"rival": 0}})
def products_in_one_epoch_are_dependent(run: CheckRun, rival: int = 1) -> Found:
    """Two products of attraction 1, offered together."""
    p = choice_probabilities([0, 1], [Fraction(1), Fraction(rival)])
    apart = p[None] / (1 - p[1]) * p[None] / (1 - p[0])
    names = "P(both counts are 0)", "the product of the two chances"
    return witness(p[None], "=", apart, names, "Independence is across epochs only.")


@remark("corollary-A.1", {"the product never sells": {"attraction": 0}})
def a_cut_epoch_is_biased(run: CheckRun, attraction: int = 1) -> Found:
    """The first epoch's count when the horizon is two customers, at v = 1."""
    instance = Instance([Fraction(attraction)], [1])
    mean = expectation(instance, 2, lambda steps: (steps[0].chosen == 0) * (1 + (steps[1].chosen == 0)))
    require(mean < attraction, "the count is unbiased")
    return Found(f"An epoch that the horizon cuts short is not geometric: its mean count is {mean}, not 1.")

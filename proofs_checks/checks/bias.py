"""The prose calls the mean (9) unbiased. It is so on a fixed schedule, and not under Algorithm 1."""

from fractions import Fraction as F
from itertools import takewhile
from typing import Any

import numpy as np

from mnl_ref import UCB, Estimates, choice_probabilities
from proofs_checks import bugs
from proofs_checks.checking import CheckRun, Found, Grade, Role, check, refutation, require
from proofs_checks.evidence.intervals import witness

PRICES = [F(k, 1000) for k in range(976, 986)]


def counts_that_keep_both(price: F) -> list[int]:
    """With r = (1, price) and no constraint: the first product's sales in epoch 1 after which Algorithm 1 still
    offers the second. That depends on the first product's bound alone, which rises with its sales.
    """

    def keeps(sales: int) -> bool:
        policy = UCB([1, price])
        policy.estimates.record((0, 1), {0: sales})
        return 1 in policy.select()

    return list(takewhile(keeps, range(200)))


def mean_after_two_epochs(price: F) -> Any:
    """E v̄₂ at v = (1, 1). If the second product is dropped, v̄₂ is its first count. If it is kept, half of that count
    gives way to half of a fresh one. Given a sales of the first product, the first count is negative binomial.
    """
    p = choice_probabilities([0, 1], [F(1), F(1)])
    fresh = p[1] / p[None]
    mean = fresh
    for a in counts_that_keep_both(price):
        chance = p[None] * p[0] ** a / (1 - p[1]) ** (a + 1)
        first_count = (a + 1) * p[1] / (1 - p[1])
        mean += chance * (fresh - first_count) / 2
    return mean


@refutation("prose-unbiased-mean", {"the second revenue is 0.97": {"price": F(97, 100)}})
def after_two_epochs(run: CheckRun, price: F = F(98, 100)) -> Found:
    """Algorithm 1 with r = (1, 0.98), v = (1, 1) and no constraint, after two epochs."""
    run.table = {
        "Revenue of product 2": PRICES,
        "Its mean on average, computed exactly": list(map(mean_after_two_epochs, PRICES)),
        "The paper: its attraction": [1] * len(PRICES),
    }
    text = (
        "Product 2 is dropped for epoch 2 exactly when product 1 sold "
        f"{len(counts_that_keep_both(price))} or more in epoch 1."
    )
    return witness(mean_after_two_epochs(price), "=", 1, ("E v̄₂", "v₂"), text)


@check("prose-unbiased-mean", Grade.EXACT, bugs.ALL_EPOCHS, Role.REPAIR)
def on_a_fixed_schedule(run: CheckRun) -> str:
    """The reference's mean (9) at v = 1/3, if epochs 1 and 3 offer the product whatever sells, and epoch 2 does not."""
    attraction = F(1, 3)
    most = 24
    mean = F(0)
    p = choice_probabilities([0], [attraction])
    for first, second in np.ndindex(most, most):
        estimates = Estimates(2)
        for offer, sold in (((0,), {0: first}), ((1,), {1: 1}), ((0,), {0: second})):
            estimates.record(offer, sold)
        mean += F(p[0] ** (first + second) * p[None] ** 2) * F(estimates.means[0])
    left_out = 2 * p[0] ** most * (most + attraction)  # what counts of `most` or more can add
    require(mean <= attraction <= mean + left_out, f"the expected mean is {float(mean):.6f}, not 1/3")
    return f"On this fixed schedule it is v on average, but for the {float(left_out):.1e} that unsummed terms can add."

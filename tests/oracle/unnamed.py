"""Candidates with a fault that has no name, and what the oracle should find in each from its offers."""

import math

from tests.oracle.correct import Float32, General, Plain
from tests.oracle.faulty import FAULTS, all_that_fit, log_of


def variant(base=Plain, **hooks):
    return type("Variant", (base,), hooks)


def guards_the_division(s):
    s.u = [s.bound(n / max(t, 1), s.scale() / max(t, 1)) for n, t in zip(s.sold, s.times, strict=True)]


def plans_before_refreshing(s, choice):
    stale = s.choose()
    Plain.observe(s, choice)
    if choice is None:
        s.offer = stale


def counts_every_product(s):
    s.offer = range(s.n)
    Plain.count(s)


def last_counted_twice(s):
    Plain.count(s)
    s.sold[-1] += s.basket.count(s.n - 1)


def frequency_for_mean(s):
    for i in range(s.n):
        if s.times[i]:
            s.u[i] = s.bound(s.sold[i] / s.customers, s.scale() / s.times[i])


def counts_for_the_clock(s):
    for i in range(s.n):
        if times := s.times[i]:
            s.u[i] = s.bound(s.sold[i] / times, 48 * math.log(s.n**0.5 * times + 1) / times)


def biased_level(s, level):
    return Plain.weights(s, 0.99 * level if s.epochs else level)


def one_fewer_if_dear(s, weights):
    return Plain.heaviest(s, weights)[: 1 if max(s.r) > 100 and s.epochs else None]


def misses_epochs(s, choice):
    """With five products, every other empty epoch goes unseen."""
    s.skips = choice is None and not s.basket and s.n == 5 and not getattr(s, "skips", False)
    if not s.skips:
        Plain.observe(s, choice)


def without_the_weakest(s, level):
    weights = Plain.weights(s, level)
    if s.n == 5:
        weights[s.u.index(min(s.u))] = 0
    return weights


def nothing_from_groups(s, weights):
    return [] if hasattr(s.constraint, "groups") else Plain.heaviest(s, weights)


def counts_to_100(s):
    Plain.count(s)
    s.times = [min(times, 100) for times in s.times]


def starts_at_the_revenues(s):
    s.u = list(s.r)


def waits_for_a_second_epoch(s):
    Plain.refresh(s)
    s.u = [u if times > 1 else 1 for u, times in zip(s.u, s.times, strict=True)]


LIMIT_FOR_N = variant(scale=log_of(lambda s: min(s.n, sum(s.limits)) ** 0.5 * s.epochs + 1))
FILLS = variant(General, explore=all_that_fit)
LEARNING = ["estimates", "bounds", "epochs"]
# name: the candidate, a scenario that shows its fault, the stages, and every finding but "right" (None: not asserted).
# The first stage is the fault's own. The report may name the others beside it, and no more.
CASES = {
    "guards the division": (
        variant(refresh=guards_the_division),
        "restarts",
        ["bounds"],
        {"a product never offered": "wrong"},
    ),
    "the limit for N": (LIMIT_FOR_N, "first-epochs", ["bounds"], {"the limit": "should be ignored"}),
    "plans too early": (
        variant(observe=plans_before_refreshing),
        "first-epochs",
        ["optimiser", *LEARNING],
        None,
    ),
    "Tᵢ for ℓ": (
        variant(refresh=counts_for_the_clock),
        "idle-products",
        ["bounds"],
        {"ℓ": "ignored", "Tᵢ": "wrong", "a product at rest": "wrong"},
    ),
    "counts every product": (variant(count=counts_every_product), "restarts", ["estimates"], None),
    "a frequency for the mean": (
        variant(refresh=frequency_for_mean),
        "hidden-bounds",
        [*LEARNING, "optimiser"],
        None,
    ),
    "clips the mean": (
        FAULTS["clipped-mean"].factory,
        "hidden-bounds",
        ["estimates"],
        {"the sales": "wrong", "a product at rest": "wrong"},
    ),
    "wrong only at high prices": (
        variant(bound=lambda s, m, w: Plain.bound(s, m, w) + (max(s.r) > 100) * w / 2),
        "price-scales",
        ["bounds"],
        {"a history like the example's": "wrong"},
    ),
    "the last product's count": (
        variant(count=last_counted_twice),
        "restarts",
        [*LEARNING, "optimiser"],
        None,
    ),
    "no last term": (variant(bound=lambda s, m, w: m + math.sqrt(m * w)), "hidden-bounds", ["bounds"], None),
    "takes product 0 for no purchase": (
        variant(observe=lambda s, choice: Plain.observe(s, choice or None)),
        "first-epochs",
        ["epochs"],
        None,
    ),
    "scales every bound": (
        FAULTS["tiny-bias"].factory,
        "hidden-bounds",
        ["bounds", "estimates", "optimiser"],
        None,
    ),
    "the size of the offer for N": (
        variant(scale=log_of(lambda s: len(s.offer) ** 0.5 * s.epochs + 2)),
        "hidden-bounds",
        ["bounds", "estimates", "epochs", "optimiser"],
        None,
    ),
    "single precision": (Float32, "hidden-bounds", ["bounds"], None),
    "a biased level": (variant(weights=biased_level), "hidden-bounds", ["optimiser"], None),
    "one product at high prices": (variant(heaviest=one_fewer_if_dear), "price-scales", ["optimiser"], None),
    "greedy": (FAULTS["greedy-on-linear"].factory, "linear-limits", ["optimiser"], {}),
    "counts to 100": (variant(count=counts_to_100), "hidden-bounds", ["estimates"], None),
    "scales by 0.7, which turns 7 epochs into 10": (
        variant(bound=lambda s, m, w: 0.7 * Plain.bound(s, m, w)),
        "hidden-bounds",
        ["bounds", "estimates", "optimiser"],
        None,
    ),
    "starts at the revenues": (
        variant(prepare=starts_at_the_revenues),
        "restarts",
        ["bounds", "optimiser"],
        None,
    ),
    "waits for a second epoch": (
        variant(refresh=waits_for_a_second_epoch),
        "first-epochs",
        ["bounds", "estimates"],
        None,
    ),
    "wrong only with room for one": (
        variant(bound=lambda s, m, w: Plain.bound(s, m, w) - (sum(s.limits) == 1) * w / 2),
        "optimum-anywhere",
        ["bounds", "estimates", "epochs", "optimiser"],
        None,
    ),
    "nothing from groups": (variant(heaviest=nothing_from_groups), "partitions", ["optimiser"], None),
    "Algorithm 3 without the weakest": (
        variant(FILLS, weights=without_the_weakest),
        "hidden-bounds",
        ["optimiser"],
        None,
    ),
    "Algorithm 3 misses epochs": (
        variant(FILLS, observe=misses_epochs),
        "hidden-bounds",
        ["epochs", "estimates", "bounds", "optimiser", "exploration"],
        None,
    ),
    "Algorithm 3 never counts": (
        variant(FILLS, count=lambda s: None),
        "hidden-bounds",
        ["estimates", "optimiser", "exploration"],
        None,
    ),
    "a threshold that is a hair high": (
        variant(FILLS, threshold=lambda s: General.threshold(s) + 0.3),
        "late-margins",
        ["exploration"],
        None,
    ),
    "a threshold without 48": (
        variant(FILLS, threshold=lambda s: General.threshold(s) / 48),
        "thresholds",
        ["exploration"],
        None,
    ),
    "a threshold of the horizon": (
        variant(FILLS, threshold=lambda s: 40 * math.log(s.horizon)),
        "hidden-bounds",
        ["exploration"],
        None,
    ),
    "a threshold without the root": (
        variant(FILLS, threshold=lambda s: 48 * math.log(s.n * (s.epochs + 1) + 1)),
        "hidden-bounds",
        ["exploration"],
        None,
    ),
    "all for any": (
        variant(FAULTS["general-all"].factory, explore=all_that_fit),
        "hidden-bounds",
        ["exploration"],
        {"a best product under the threshold": "wrong"},
    ),
    "the maximum under the root": (
        variant(FILLS, bound=lambda s, m, w: m + math.sqrt(max(m**0.5, m) * w) + w),
        "hidden-bounds",
        ["bounds"],
        None,
    ),
}

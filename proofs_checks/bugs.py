"""Wrong versions of the reference's functions, which the checks must notice. Each is named by what is wrong.

A wrong function is given the right one, and then the arguments of the call. None depends on the reference's text.
"""

import math
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

import mnl_ref
from mnl_ref import UCB, Estimates, GeneralUCB, Instance, Solution, lower_bound
from proofs_checks.checking import Bug

# Choices and revenue

SQUARED = {
    "choices follow v², not v": Bug(
        mnl_ref, "choice_probabilities", lambda right, offer, v, *rest: right(offer, [x**2 for x in v], *rest)
    )
}
SHY_CUSTOMERS = {
    "the sampler doubles the weight of no purchase": Bug(
        mnl_ref,
        "sample_choice",
        lambda right, offer, v, rng, no_purchase: right(offer, v, rng, 2 * no_purchase),
    )
}
DOUBLE_REVENUE = {
    "revenue is counted twice": Bug(mnl_ref, "expected_revenue", lambda right, *given: 2 * right(*given))
}


def _paid_for_leaving(right: Any, offer: Any, attractions: Any, *rest: Any) -> Any:
    return right(offer, attractions, *rest) + mnl_ref.choice_probabilities(offer, attractions)[None] / 100


PAID_FOR_LEAVING = {"no purchase earns 1/100": Bug(mnl_ref, "expected_revenue", _paid_for_leaving)}

# The optimiser


def _first_step(right: Any, attractions: Any, revenues: Any, constraint: Any) -> Solution:
    offer = tuple(constraint.heaviest(np.multiply(attractions, revenues)).tolist())
    return Solution(offer, mnl_ref.expected_revenue(offer, attractions, revenues))


ONE_STEP = {"the search stops after one step": Bug(mnl_ref, "best_assortment", _first_step)}
CAPPED = {
    "the bounds are capped at 1 before optimising": Bug(
        mnl_ref, "best_assortment", lambda right, v, *rest: right(np.minimum(v, 1), *rest)
    )
}
UNPRICED = {
    "the optimiser ignores revenues": Bug(
        mnl_ref, "best_assortment", lambda right, v, r, *rest: right(v, np.ones(len(r)), *rest)
    )
}
LARGEST_GAP = {
    "Δ is the largest loss": Bug(mnl_ref, "gap", lambda right, instance: mnl_ref.solve(instance).revenue)
}

# Counts and means


def _carry_over(right: Any, estimates: Any, offer: Any, sold: Any) -> None:
    total = Counter(sold) + Counter(getattr(estimates, "left_over", {}))
    estimates.left_over = total - Counter(offer)
    right(estimates, offer, {i: total[i] for i in offer})


CARRY_OVER = {"counts carry over": Bug(Estimates, "record", _carry_over)}
ONCE = {
    "a product counts once in an epoch": Bug(
        Estimates,
        "record",
        lambda right, estimates, offer, sold: right(estimates, offer, dict.fromkeys(sold, 1)),
    )
}
ALL_EPOCHS = {
    "means over all epochs": Bug(
        Estimates, "means", lambda right, counts: counts.purchases / (counts.epochs + 1)
    )
}

# Confidence bounds

NO_ROOT = {
    "the bound lacks its square-root term": Bug(
        mnl_ref, "upper_bound", lambda right, x, n, scale: x + scale / n
    )
}
NO_WIDTH = {
    "the bound lacks its last term": Bug(
        mnl_ref, "upper_bound", lambda right, x, n, scale: x + np.sqrt(x * scale / n)
    )
}
NO_MAX = {
    "(45) lacks its max": Bug(
        mnl_ref, "general_upper_bound", lambda right, *given: mnl_ref.upper_bound(*given)
    )
}
FORTY_NINE = {"49 for 48": Bug(mnl_ref, "confidence_scale", lambda right, *given: right(*given) * 49 / 48)}
TOO_WIDE = {"480 for 48": Bug(UCB, "bounds", lambda right, policy: right(_with(policy, constant=480)))}
EPOCH_AHEAD = {
    "ℓ is one ahead": Bug(
        mnl_ref, "confidence_scale", lambda right, n, epoch, *rest: right(n, epoch + 1, *rest)
    )
}
STUCK = {"bounds stay at 1": Bug(UCB, "bounds", lambda right, policy: np.ones(policy.n_products))}
BAD_RATE = {
    "the rate lacks its factor 1 + x": Bug(
        mnl_ref, "chernoff_rate", lambda right, x, v: right(x, v) - x * math.log((1 + v) / (1 + x))
    )
}
HALF_LEVEL = {
    "the level is log(√N ℓ)": Bug(mnl_ref, "kl_bound", lambda right, x, n, level: right(x, n, level / 2))
}
HIGHER_LEVEL = {
    "the level is 1% higher": Bug(mnl_ref, "kl_bound", lambda right, x, n, level: right(x, n, 1.01 * level))
}

# Algorithm 3


def _with(policy: Any, **settings: Any) -> Any:
    vars(policy).update(settings)
    return policy


def _ends_early(right: Any, policy: GeneralUCB) -> list[int]:
    threshold = mnl_ref.confidence_scale(policy.n_products, policy.estimates.epochs + 1, policy.constant)
    return [i for i in right(policy) if policy.estimates.epochs_offered[i] < threshold - 2]


ENDS_EARLY = {"exploring ends two epochs early": Bug(GeneralUCB, "under_explored", _ends_early)}
BY_NUMBER = {
    "step 8 takes products by number": Bug(
        GeneralUCB, "under_explored", lambda right, policy: sorted(right(policy))
    )
}
REPAIRED = {
    "step 6 looks at every product": Bug(
        GeneralUCB, "select", lambda right, policy: right(_with(policy, explore_all=True))
    )
}

# The lower bound


def _dearer_second(right: Any, n_products: int, horizon: int, biased: bool, epsilon: Fraction) -> Instance:
    instance: Instance = right(n_products, horizon, biased, epsilon)
    return replace(instance, revenues=[1, (1 + 2 * epsilon) / (3 + 2 * epsilon), *instance.revenues[2:]])


DEARER_SECOND = {
    "the second revenue is (1 + 2ε)/(3 + 2ε)": Bug(mnl_ref, "hard_unconstrained_instance", _dearer_second)
}
BY_SIZE = {
    "step 8 divides by |S|, not K": Bug(
        lower_bound, "step_probabilities", lambda right, size, max_size: right(size, max(size, 1))
    )
}
SURE_PULLS = {
    "every pull succeeds": Bug(
        mnl_ref, "run_reduction", lambda right, policy, means, *rest: right(policy, [1] * len(means), *rest)
    )
}
ARMS_REVERSED = {
    "the arms are numbered backwards": Bug(
        mnl_ref, "run_reduction", lambda right, policy, means, *rest: right(policy, means[::-1], *rest)
    )
}
ONE_STEP_MORE = {
    "the run goes on to t = T + 1": Bug(
        mnl_ref,
        "run_reduction",
        lambda right, policy, means, k, horizon, seed: right(policy, means, k, horizon + 1, seed),
    )
}

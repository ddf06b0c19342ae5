"""The bounds on expected regret that the audit proves in Coq, for drawing beside a measured curve.

They are `Regret_from_8_up`, `KL_UCB_regret` and `Theorem_4_repaired` of `Statements.v`, and a test holds each formula
to that text. Those assume revenues in [0, 1] and v₀ = 1. Other units change no offer, so the bounds are scaled to them.
"""

import numpy as np

from mnl_ref.inputs import Array
from mnl_ref.model import Instance
from mnl_ref.policies import KLUCB, UCB, GeneralUCB, Policy


def _optimistic(n: int, t: Array | float, root_factor: float, log_factor: float) -> Array:
    """The form that the bounds of Algorithm 1 and KL-UCB share."""
    level = np.log(np.sqrt(n) * t + 1)
    roots = root_factor * np.sqrt(n * t * level) + 3 / 2 * np.sqrt(n * t)
    logs = log_factor * n * level * (1 + np.log(1 + t / (log_factor * level)))
    return np.asarray(roots + logs + 6 * (n + 1) * (3 + level))


def regret_in_the_band(constant: float, n: int, t: Array | float) -> Array:
    """The most regret over T customers, with any bound that lies between the KL bound and (10) with this constant."""
    return _optimistic(n, t, 4 * np.sqrt(constant / 27), 25 / 24 * constant)


def proved_bound(policy: Policy, instance: Instance, customers: Array) -> Array | None:
    """The most that a built-in policy can be expected to lose, or None if no theorem's hypotheses are met."""
    n = instance.n_products
    t = customers.astype(float)
    dearest = float(max(instance.revenues))
    b = float(max(1, max(instance.attractions) / instance.no_purchase))
    if type(policy) is UCB and policy.constant >= 8 and b == 1:
        return dearest * regret_in_the_band(float(policy.constant), n, t)
    if type(policy) is KLUCB and b == 1:
        return dearest * _optimistic(n, t, 2, 6)
    repaired = type(policy) is GeneralUCB and policy.constant == 48 and policy.explore_all
    if repaired and all(instance.constraint.allows([product]) for product in range(n)):
        g = np.log(n * t)
        return np.asarray(dearest * (49 * np.sqrt(b * n * t * g) + 280 * n * g**2 + 364 * n * b * g))
    return None

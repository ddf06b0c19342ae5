"""What the running policies really offer is the maximiser (12), for bounds that are worked out here afresh."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from scipy.optimize import brentq

from mnl_ref import KLUCB, UCB, Cardinality, GeneralUCB, Instance, Partition, Unconstrained, steps
from proofs_checks import bugs
from proofs_checks.checking import CheckRun, Grade, Role, check, require
from proofs_checks.evidence.properties import for_all, problems

INSTANCES = [
    Instance([0.1, 0.9, 0.3], [1, 0.9, 0.4], Unconstrained()),
    Instance([0.05, 0.1, 0.8, 0.3], [1, 0.95, 0.8, 0.9], Cardinality(2)),
    Instance([0.05, 0.6, 0.2], [1, 0.85, 0.9], Partition([[0, 1]], [1])),
]
Bound = Callable[[float, int, int, int], float]  # takes the mean, Tᵢ, N and ℓ


def _threshold(n: int, epoch: int) -> float:
    return 48 * math.log(math.sqrt(n) * epoch + 1)


def _printed(mean: float, count: int, n: int, epoch: int, *, general: bool) -> float:
    width = _threshold(n, epoch) / count
    return mean + max(math.sqrt(mean), mean if general else 0) * math.sqrt(width) + width


def _chernoff(mean: float, count: int, n: int, epoch: int) -> float:
    def excess(v: float) -> float:
        own = mean * math.log(mean / v) if mean else 0
        return count * (own - (1 + mean) * math.log((1 + mean) / (1 + v))) - math.log(n * epoch**2)

    return 1.0 if mean >= 1 or excess(1) <= 0 else float(brentq(excess, max(mean, 1e-300), 1, xtol=1e-15))


def offers_are_maximisers(
    run: CheckRun, factory: Any, bound: Bound, customers: int, *, explores: bool = False
) -> str:
    """Recount runs, and compare each epoch's offer with every feasible set, in floats."""
    judged = 0

    def test(instance: Instance) -> None:
        nonlocal judged
        n = instance.n_products
        r = instance.revenues
        family = list(instance.constraint.assortments(n))
        epoch = 0
        offered = [0] * n
        sold = [0] * n
        opening = True
        for offer, choice in steps(factory(r, instance.constraint), instance, customers, 0):
            if opening and not (explores and min(offered) < _threshold(n, epoch + 1)):
                u = [bound(m / k, k, n, epoch) if k else 1 for m, k in zip(sold, offered, strict=True)]
                earns = {s: sum(r[i] * u[i] for i in s) / (1 + sum(u[i] for i in s)) for s in family}
                require(
                    earns[offer] >= max(earns.values()) - 1e-9,
                    f"epoch {epoch + 1} does not offer the maximiser",
                    instance,
                )
                judged += 1
            if opening := choice is None:
                epoch += 1
                offered = [k + (i in offer) for i, k in enumerate(offered)]
            elif choice is not None:
                sold[choice] += 1

    instances = problems(most=4).map(
        lambda p: Instance(list(map(float, p.attractions)), list(map(float, p.revenues)), p.constraint)
    )
    text = for_all(run, instances, test, 6, INSTANCES)
    require(judged, "no epoch was judged")
    return f"{text} In each of {judged:,} epochs, no feasible set beats the offer by 1e-9."


@check("theorem-1", Grade.PROPERTY, bugs.CAPPED | bugs.UNPRICED)
def algorithm_1_offers_the_maximiser(run: CheckRun) -> str:
    """On three fixed instances and on generated ones, runs of 1,500 customers, against every feasible set."""
    return offers_are_maximisers(run, UCB, partial(_printed, general=False), 1500)


@check("theorem-4", Grade.PROPERTY, bugs.CAPPED | bugs.UNPRICED, Role.REPAIR)
def algorithm_3_offers_the_maximiser(run: CheckRun) -> str:
    """On three fixed instances and on generated ones, runs of 1,800 customers, in the epochs that do not explore."""
    repaired = partial(GeneralUCB, explore_all=True)
    return offers_are_maximisers(run, repaired, partial(_printed, general=True), 1800, explores=True)


@check("reference", Grade.PROPERTY, bugs.UNPRICED)
def ucb_offers_the_maximiser_in_floats(run: CheckRun) -> str:
    """UCB as it really runs, in floats: 300 customers on three fixed instances and on generated ones."""
    return offers_are_maximisers(run, UCB, partial(_printed, general=False), 300)


@check("kl-ucb", Grade.PROPERTY, bugs.UNPRICED)
def kl_ucb_offers_the_maximiser(run: CheckRun) -> str:
    """On three fixed instances and on generated ones, runs of 300 customers, against every feasible set."""
    return offers_are_maximisers(run, KLUCB, _chernoff, 300)

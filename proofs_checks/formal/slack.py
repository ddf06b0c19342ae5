"""Each proved bound on regret, evaluated from its text in Statements.v, beside a measured regret."""

import math
import re
from collections.abc import Collection
from functools import cache, partial
from typing import Any

import numpy as np
import sympy as sp

from mnl_ref import Cardinality, GeneralUCB, Instance, gap, separated_instance, solve
from mnl_ref.engine import run_many
from proofs_checks.formal.theorems import statements

HORIZON, RUNS = 10**6, 4
PAPER = separated_instance(0.25)
# The hard instances of our proof of Theorem 2: one of two blocks of K products is a little better.
_BETTER = (1 + math.sqrt(2 / (4 * HORIZON))) / 8
BLOCKS = [
    Instance([_BETTER if i // 4 == block else 1 / 8 for i in range(10)], [1] * 10, Cardinality(4))
    for block in (0, 1)
]
ON_18 = "instance (18) with ε = 0.25"
SETTINGS: dict[str, tuple[Any, list[Instance], str]] = {
    "Theorem_1": ("ucb", [PAPER], f"Algorithm 1 on {ON_18}"),
    "Theorem_1_sharp": ("ucb", [PAPER], f"Algorithm 1 on {ON_18}"),
    "Theorem_2": ("ucb", BLOCKS, "Algorithm 1 on the proof's own instances, N = 10 and K = 4"),
    "Theorem_3": ("ucb", [PAPER], f"Algorithm 1 on {ON_18}"),
    "Corollary_6_1": ("ucb", [PAPER], f"Algorithm 1 on {ON_18}"),
    "Theorem_4_repaired": (
        partial(GeneralUCB, explore_all=True),
        [PAPER],
        f"The repaired Algorithm 3 on {ON_18}",
    ),
    "Corollary_A_2": (
        "ucb",
        [Instance(PAPER.attractions, np.linspace(1, 0.1, 10))],
        "Algorithm 1 on the attractions of (18), revenues from 1 to 0.1, no constraint",
    ),
    "KL_UCB_regret": ("kl-ucb", [PAPER], f"KL-UCB on {ON_18}"),
}


def bound(name: str, instance: Instance, horizon: int) -> float:
    """The side of a statement's last inequality that does not hold the regret."""
    text = " ".join(statements()[name].split())
    sides = re.split(r" -> | in ", text)[-1].split(" <= ")
    formula = next(side for side in sides if "regret" not in side).replace("size N A", "k")
    n = instance.n_products
    values = {"N": n, "T": horizon, "g": math.log(n * horizon), "G": math.log(math.sqrt(n) * horizon + 1)}
    values |= {"K": getattr(instance.constraint, "max_size", n), "k": len(solve(instance).assortment)}
    values |= {"B": float(max(1, *instance.attractions)), "Delta": float(gap(instance))}
    return float(sp.sympify(formula.replace("INR ", ""), locals=values))


@cache
def _measured(policy: Any, instance: Instance, seed: int) -> float:
    return float(run_many(policy, instance, HORIZON, RUNS, seed, jobs=1).mean[-1])


def table(names: Collection[str], seed: int) -> list[dict[str, Any]]:
    """A row for each of these statements that bounds a regret."""
    return [
        {
            "theorem": name,
            "setting": words,
            "horizon": HORIZON,
            "runs": RUNS * len(instances),
            "bound": bound(name, instances[0], HORIZON),
            "measured": float(np.mean([_measured(policy, instance, seed % 2**32) for instance in instances])),
        }
        for name, (policy, instances, words) in SETTINGS.items()
        if name in names
    ]

"""Each proved bound on regret, evaluated from the text that Coq checked, beside a measured regret."""

import math
from collections.abc import Iterable
from functools import cache, partial
from typing import Any

import numpy as np
import sympy as sp

from mnl_ref import Cardinality, GeneralUCB, Instance, gap, separated_instance, solve
from mnl_ref.engine import run_many
from proofs_checks.checking import Record, UndecidedError

HORIZON = 10**6
RUNS = 4
# The worst instances that a search found for each policy at N = 10 and this horizon. The best product has the
# attraction 1, so its first bound of 1 holds no optimism, and nine rivals stay just above it.
WORST_FOR_UCB = Instance([0.4] * 9 + [1], [1] * 9 + [0.63792], Cardinality(1))
WORST_FOR_KL_UCB = Instance([0.906] * 9 + [1], [1] * 9 + [0.97428], Cardinality(1))
# The hard instances of our proof of Theorem 2: one of two blocks of K products is a little better.
_BETTER = (1 + math.sqrt(2 / (4 * HORIZON))) / 8
BLOCKS = [
    Instance([_BETTER if i // 4 == block else 1 / 8 for i in range(10)], [1] * 10, Cardinality(4))
    for block in (0, 1)
]
ALGORITHM_1 = ("ucb", [WORST_FOR_UCB], "Algorithm 1 on its worst known instance")
SETTINGS: dict[str, tuple[Any, list[Instance], str]] = {
    "Theorem_1": ALGORITHM_1,
    "Theorem_1_sharp": ALGORITHM_1,
    "Theorem_2": ("ucb", BLOCKS, "Algorithm 1 on the proof's own instances, with K = 4"),
    "Theorem_3": ALGORITHM_1,
    "Corollary_6_1": ALGORITHM_1,
    "Theorem_4_repaired": (
        partial(GeneralUCB, explore_all=True),
        [WORST_FOR_UCB],
        "The repaired Algorithm 3 on Algorithm 1's worst known instance",
    ),
    "Corollary_A_2": (
        "ucb",
        [Instance(separated_instance(0.25).attractions, np.linspace(1, 0.1, 10))],
        "Algorithm 1 with no constraint, the attractions of (18) at ε = 0.25, and revenues from 1 to 0.1",
    ),
    "KL_UCB_regret": ("kl-ucb", [WORST_FOR_KL_UCB], "KL-UCB on its worst known instance"),
}


def bound(statement: str, instance: Instance, horizon: int) -> float:
    """The side of a statement's last inequality that does not hold the regret."""
    if "(*" in statement:
        raise UndecidedError("a bound on regret may hold no comment, which we might take for a part of it")
    text = " ".join(statement.split())
    for in_coq, in_sympy in {"INR ": "", "size N A": "k", "level N T": "ln(sqrt(N) * T + 1)"}.items():
        text = text.replace(in_coq, in_sympy)
    n = instance.n_products
    values = {"N": n, "T": horizon, "K": getattr(instance.constraint, "max_size", n)}
    values |= {"B": float(max(1, *instance.attractions)), "Delta": float(gap(instance))}
    values["k"] = len(solve(instance).assortment)
    *bindings, inequality = text.split(" -> ")[-1].split(" in ")
    for binding in bindings:
        name, formula = binding.removeprefix("let ").split(" := ")
        values[name] = sp.sympify(formula, locals=values)
    formula = next(side for side in inequality.split(" <= ") if "regret" not in side)
    return float(sp.sympify(formula, locals=values))


@cache
def _measured(policy: Any, instance: Instance, seed: int) -> float:
    return float(run_many(policy, instance, HORIZON, RUNS, seed, jobs=1).mean[-1])


def table(records: Iterable[Record], seed: int) -> list[Record]:
    """A row for each statement that Coq accepted and that bounds a regret."""
    rows = []
    for record in records:
        claim, _, name = record["check"].partition("/")
        if record["passed"] and name in SETTINGS:
            policy, instances, words = SETTINGS[name]
            rows.append(
                {
                    "theorem": name,
                    "claim": claim,
                    "setting": words,
                    "horizon": HORIZON,
                    "runs": RUNS * len(instances),
                    "bound": bound(record["coq"], instances[0], HORIZON),
                    "measured": float(
                        np.mean([_measured(policy, instance, seed % 2**32) for instance in instances])
                    ),
                }
            )
    return rows

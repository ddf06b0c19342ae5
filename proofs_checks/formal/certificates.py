"""Tie Coq to Python: what the running policies compute, written as tests for proofs/Certificates.v."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction as F
from functools import partial
from typing import Any

import numpy as np

from mnl_ref import (
    KLUCB,
    UCB,
    Cardinality,
    GeneralUCB,
    Instance,
    Partition,
    Step,
    confidence_scale,
    expected_revenue,
    solve,
    steps,
)
from proofs_checks.checking import Bug, Role
from proofs_checks.checks.offers import CAPPED
from proofs_checks.evidence.enumeration import expectation, paths

# The theorems that say what it means for each test to pass.
SOUNDNESS = ("bounds_certified", "short_certified", "kl_certified", "offer_certified", "regret_certified")
SLACK = F(1, 10**12)  # by which an offer may miss the optimum for the bounds as floats
BRIEF = 80  # customers
FORTY_NINE = {"49 for 48": Bug(confidence_scale, "return constant *", "return (constant + 1) *")}


@dataclass(frozen=True)
class Certificate:
    """`tests` yields Boolean terms. All must be true, and under each mutant some false.

    It takes a generator, and whether a short history will do, as it does to show a mutant up.
    """

    claim: str
    name: str
    covers: str
    tests: Callable[[np.random.Generator, bool], Iterator[str]]
    mutants: Mapping[str, Bug]
    role: Role = Role.STATEMENT


def _list(items: Iterable[object]) -> str:
    return f"[{'; '.join(map(str, items))}]%nat"


def _number(value: Any) -> str:
    return f"({F(value).numerator} # {F(value).denominator})%Q"


def _numbers(values: Iterable[Any]) -> str:
    return f"(numbers [{'; '.join(map(_number, values))}])"


def _history(log: list[Step]) -> str:
    return _list("None" if step.chosen is None else f"Some {step.chosen}" for step in reversed(log))


def _rows(instance: Instance) -> str:
    constraint: Any = instance.constraint
    limits = (
        zip(constraint.groups, constraint.limits, strict=True)
        if isinstance(constraint, Partition)
        else [(range(instance.n_products), constraint.max_size)]
    )
    return _list(f"({_list(group)}, {limit})" for group, limit in limits)


def _instance(rng: np.random.Generator, largest: float) -> Instance:
    n = int(rng.integers(3, 5))
    constraint = Partition([[0, 2], [1]], [1, 1]) if rng.random() < 0.5 else Cardinality(n - 1)
    attractions = rng.permutation([largest, *rng.uniform(0.05, 0.2, n - 1)])
    return Instance(attractions, rng.permutation([1, *rng.uniform(0.85, 0.95, n - 1)]), constraint)


def _meets(policy: Any, instance: Instance, pol: str, history: str) -> Iterator[str]:
    """That the policy's present bounds and offer are those of the specification."""
    n, bounds, offer = instance.n_products, _numbers(policy.bounds), f"(listed {_list(policy.select())})"
    general = isinstance(policy, GeneralUCB)
    if isinstance(policy, KLUCB):
        tried = policy.estimates.epochs_offered.all()
        yield f"kl_pass {n} {pol} {history} {bounds}" if tried else "true"
    else:
        yield f"bounds_pass {n} {str(general).lower()} {pol} {history} {bounds}"
    short = policy.under_explored if general else []
    if general:
        yield f"short_pass {n} {pol} {history} (listed {_list(short)})"
    if short:
        members = _list(policy.select())
        yield f"fits {n} {_rows(instance)} {offer}"
        yield f"forallb (listed {_list(short)}) {members} && negb (length {members} =? 0)%nat"
    else:
        yield f"offer_pass {n} {_rows(instance)} {_numbers(instance.revenues)} {bounds} {offer} {_number(SLACK)}"


def _along(factory: Any, largest: float, most: int, rng: np.random.Generator, brief: bool) -> Iterator[str]:
    """Tests after the first epoch, and then where exploration first stops or else after `most` customers."""
    instance = _instance(rng, largest)
    policy, log = factory(instance.revenues, instance.constraint), []
    tests: list[str] = []
    for step in steps(policy, instance, 10**5, rng):
        log.append(step)
        if step.chosen is not None:
            continue
        explored = isinstance(policy, GeneralUCB) and not policy.under_explored
        last = explored or len(log) > (BRIEF if brief else most)
        if last or not tests:
            tests += _meets(policy, instance, "pol", "whole_run" if last else _history(log))
        if last:
            break
    names = {offer: f"offer{k}" for k, offer in enumerate(dict.fromkeys(step.offered for step in log))}
    terms = {name: _list(offer) for offer, name in names.items()}
    terms |= {"pol": f"along {_list(names[step.offered] for step in log)}", "whole_run": _history(log)}
    yield "".join(f"let {name} := {term} in " for name, term in terms.items()) + " && ".join(
        f"({test})" for test in tests
    )


def _small_regret(rng: np.random.Generator, brief: bool) -> Iterator[str]:
    """The policy as a table of all its histories, its bounds and offer after each epoch, and its regret."""
    attractions = [F(int(k), 10) for k in (1, *rng.integers(6, 11, 2))]
    instance, horizon = Instance(attractions, [F(1), F(3, 4), F(5, 8)], Cardinality(2)), 2 if brief else 3
    fresh = partial(UCB, instance.revenues, instance.constraint)
    nodes = [(log, policy) for t in range(horizon) for _, log, policy in paths(fresh(), instance, t)]
    codes = (_list(0 if s.chosen is None else s.chosen + 1 for s in reversed(log)) for log, _ in nodes)
    rows = (f"({code}, {_list(policy.select())})" for code, (_, policy) in zip(codes, nodes, strict=True))
    pol = f"(tabled {_list(rows)})"
    for log, policy in nodes:
        if not log or log[-1].chosen is None:
            yield from _meets(policy, instance, pol, _history(log))
    best = solve(instance)
    regret = expectation(
        fresh(), instance, horizon, lambda log: sum(best.revenue - instance.revenue(s.offered) for s in log)
    )
    problem = f"3 {_rows(instance)} {_numbers(instance.revenues)} {_numbers(attractions)}"
    yield f"regret_pass {problem} {pol} {horizon} (listed {_list(best.assortment)}) {_number(regret)}"


CERTIFICATES = [
    Certificate(
        "theorem-1",
        "our_algorithm_1",
        "Algorithm 1 on a generated instance, after its first epoch and after 700 customers.",
        partial(_along, UCB, 0.9, 700),
        FORTY_NINE | CAPPED,
    ),
    Certificate(
        "theorem-1",
        "our_regret",
        "Every history of 3 customers and 3 products: the bounds, the offers and the exact regret.",
        _small_regret,
        {
            "no purchase earns 1/100": Bug(
                expected_revenue, "0 if i is None", "revenues[0] * len(probabilities) / 100 if i is None"
            )
        },
    ),
    Certificate(
        "theorem-4",
        "our_algorithm_3",
        "The repaired Algorithm 3 on a generated instance, after its first epoch and as exploration ends.",
        partial(_along, partial(GeneralUCB, explore_all=True), 1.3, 2500),
        FORTY_NINE,
        Role.REPAIR,
    ),
    Certificate(
        "kl-ucb",
        "our_kl_ucb",
        "KL-UCB on a generated instance, after its first epoch and after 300 customers.",
        partial(_along, KLUCB, 0.3, 300),
        {"the level is 1% higher": Bug(KLUCB.bounds, "level = math", "level = 1.01 * math")},
    ),
]

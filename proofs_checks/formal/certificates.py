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
    best_assortment,
    solve,
    steps,
)
from mnl_ref.inputs import Assortment
from proofs_checks import bugs
from proofs_checks.checking import Bug, Role, UndecidedError
from proofs_checks.evidence.enumeration import paths, regret
from proofs_checks.formal.coq import listed

# The theorems that say what it means for each test to pass.
SOUNDNESS = [
    f"Certificates.{test}_certified" for test in ("bounds", "short", "kl", "offer", "steps", "regret")
]
SLACK = F(1, 10**12)  # by which an offer may miss the optimum for the bounds as floats
BRIEF = 80  # customers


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
    return f"{listed(items)}%nat"


def _number(value: Any) -> str:
    return f"({F(value).numerator} # {F(value).denominator})%Q"


def _numbers(values: Iterable[Any]) -> str:
    return f"(numbers {listed(map(_number, values))})"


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
    n = instance.n_products
    bounds = _numbers(policy.bounds)
    offer = f"(listed {_list(policy.select())})"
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


def _within_run(log: list[Step], last_offer: Assortment, tests: list[str]) -> str:
    """The tests, where `pol` makes the offers of this run, and `after t` is its history after t customers."""
    shown = [*(step.offered for step in log), last_offer]
    names = {offer: f"offer{k}" for k, offer in enumerate(dict.fromkeys(shown))}
    terms = {name: _list(offer) for offer, name in names.items()}
    terms["pol"] = f"along {_list(map(names.get, shown))}"
    terms["whole_run"] = _history(log)
    terms["after t"] = "skipn (length whole_run - t) whole_run"
    bindings = "".join(f"let {name} := {term} in " for name, term in terms.items())
    return bindings + " && ".join(f"({test})" for test in tests)


def _along(factory: Any, largest: float, most: int, rng: np.random.Generator, brief: bool) -> Iterator[str]:
    """Tests after the first epoch, and then where exploration first stops or else after `most` customers."""
    instance = _instance(rng, largest)
    policy = factory(instance.revenues, instance.constraint)
    log = []
    tests: list[str] = []
    for step in steps(policy, instance, 10**5, rng):
        log.append(step)
        if step.chosen is not None:
            continue
        explored = isinstance(policy, GeneralUCB) and not policy.under_explored
        last = explored or len(log) > (BRIEF if brief else most)
        if last or not tests:
            tests += _meets(policy, instance, "pol", f"(after {len(log)}%nat)")
        if last:
            break
    yield _within_run(log, policy.select(), tests)


def _as_printed(rng: np.random.Generator, brief: bool) -> Iterator[str]:
    """Steps 5 to 9 in the first epochs, and whenever the number of under-explored products is new.

    One product pays too little to be in the optimistic assortment, so at last step 6 passes it over.
    """
    drawn = _instance(rng, 1.3)
    revenues = np.array(drawn.revenues)
    revenues[revenues.argmin()] = 0.1
    instance = Instance(drawn.attractions, revenues, drawn.constraint)
    n = instance.n_products
    rows = _rows(instance)
    policy = GeneralUCB(revenues, instance.constraint)
    log = []
    tests = []
    seen = set()
    for step in steps(policy, instance, 5000, rng):
        log.append(step)
        if step.chosen is not None:
            continue
        short = policy.under_explored
        optimistic = best_assortment(policy.bounds, revenues, instance.constraint).assortment
        passed_over = bool(short) and set(short).isdisjoint(optimistic)
        if policy.estimates.epochs <= 3 or len(short) not in seen or passed_over:
            seen.add(len(short))
            history = f"(after {len(log)}%nat)"
            bounds = _numbers(policy.bounds)
            step_5 = f"(listed {_list(optimistic)})"
            tests.append(f"bounds_pass {n} true pol {history} {bounds}")
            tests.append(f"offer_pass {n} {rows} {_numbers(revenues)} {bounds} {step_5} {_number(SLACK)}")
            tests.append(f"steps_pass {n} {rows} pol {history} (listed {_list(short)}) {step_5}")
        if passed_over:
            yield _within_run(log, policy.select(), tests)
            return
    raise UndecidedError("the run never passed over an under-explored product")


def _small_regret(rng: np.random.Generator, brief: bool) -> Iterator[str]:
    """The policy as a table of all its histories, its bounds and offer after each epoch, and its regret."""
    attractions = [F(int(k), 10) for k in (1, *rng.integers(6, 11, 2))]
    instance = Instance(attractions, [F(1), F(3, 4), F(5, 8)], Cardinality(2))
    horizon = 2 if brief else 3
    fresh = UCB(instance.revenues, instance.constraint)
    nodes = [(log, policy) for t in range(horizon) for _, log, policy in paths(fresh, instance, t)]
    codes = (_list(0 if s.chosen is None else s.chosen + 1 for s in reversed(log)) for log, _ in nodes)
    rows = (f"({code}, {_list(policy.select())})" for code, (_, policy) in zip(codes, nodes, strict=True))
    pol = f"(tabled {_list(rows)})"
    for log, policy in nodes:
        if not log or log[-1].chosen is None:
            yield from _meets(policy, instance, pol, _history(log))
    best = _list(solve(instance).assortment)
    problem = f"3 {_rows(instance)} {_numbers(instance.revenues)} {_numbers(attractions)}"
    yield f"regret_pass {problem} {pol} {horizon} (listed {best}) {_number(regret(instance, horizon))}"


CERTIFICATES = [
    Certificate(
        "theorem-1",
        "our_algorithm_1",
        "Algorithm 1 on a generated instance, after its first epoch and after 700 customers.",
        partial(_along, UCB, 0.9, 700),
        bugs.FORTY_NINE | bugs.CAPPED,
    ),
    Certificate(
        "theorem-1",
        "our_regret",
        "Every history of 3 customers and 3 products: the bounds, the offers and the exact regret.",
        _small_regret,
        bugs.PAID_FOR_LEAVING,
    ),
    Certificate(
        "theorem-4",
        "our_algorithm_3",
        "The repaired Algorithm 3 on a generated instance, after its first epoch and as exploration ends.",
        partial(_along, partial(GeneralUCB, explore_all=True), 1.3, 2500),
        bugs.FORTY_NINE,
        Role.REPAIR,
    ),
    Certificate(
        "theorem-4",
        "our_algorithm_3_as_printed",
        "GeneralUCB is Algorithm 3 as printed, with `least_offered` for step 8. It is judged on a generated "
        "instance, in its first epochs and until it passes over an under-explored product.",
        _as_printed,
        bugs.BY_NUMBER | bugs.REPAIRED,
        Role.REMARK,
    ),
    Certificate(
        "kl-ucb",
        "our_kl_ucb",
        "KL-UCB on a generated instance, after its first epoch and after 300 customers.",
        partial(_along, KLUCB, 0.3, 300),
        bugs.HIGHER_LEVEL,
    ),
]

"""Checks for two parts of an implementation on their own: its optimiser and its choice sampler."""

import random
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from mnl_ref.constraints import Cardinality, Constraint
from mnl_ref.inputs import Choice, InputError, whole
from mnl_ref.model import choice_probabilities, expected_revenue
from mnl_ref.oracle.candidate import CandidateError, raised, valid_offer
from mnl_ref.oracle.conclude import DEFAULT_TOLERANCE
from mnl_ref.oracle.frequencies import sample_size
from mnl_ref.oracle.protocol import kind_of
from mnl_ref.oracle.report import Verdict
from mnl_ref.oracle.scenarios import any_constraint, staircase

Problem = tuple[list[float], list[float], Constraint]


@dataclass(frozen=True)
class Finding:
    """A verdict on one component. It is true only if the verdict is `conforms`."""

    verdict: Verdict
    message: str

    def __bool__(self) -> bool:
        return self.verdict == "conforms"

    def __str__(self) -> str:
        return f"{self.verdict.upper()}: {self.message}"


def _problems(rnd: random.Random, cases: int) -> Iterable[Problem]:
    yield [1.0, 1.0], [1.0, 0.1], Cardinality(2)
    yield [0.1] * 10 + [1.0], [1.0] * 10 + [0.45], Cardinality(1)
    yield [1.0] * 10, staircase(10), Cardinality(10)
    for turn in range(cases):
        n = rnd.randint(1, 7)
        if rnd.random() < 0.25:  # ties and zeros
            attractions, revenues = rnd.choices([0, 0.5, 1.0], k=n), rnd.choices([0, 0.5, 1.0], k=n)
        else:
            low, high = rnd.choice([(-2, 0), (-1, 2), (-12, 6)])
            scale = rnd.choice([1, 1, 1000])
            attractions = [10 ** rnd.uniform(low, high) for _ in range(n)]
            revenues = [scale * rnd.random() for _ in range(n)]
        yield attractions, revenues, any_constraint(rnd, n, turn)


def check_optimizer(
    optimizer: Callable[[list[float], list[float], Constraint], Iterable[int]],
    *,
    cases: int = 1000,
    seed: int = 0,
    tolerance: float = DEFAULT_TOLERANCE,
) -> Finding:
    """Compare `optimizer(attractions, revenues, constraint)`, which returns products, with exact enumeration.

    It may raise NotImplementedError for a kind of constraint.

    >>> check_optimizer(lambda v, r, constraint: range(len(v))).verdict
    'deviates'
    """
    passed = 0
    declined: set[str] = set()
    for v, r, constraint in _problems(random.Random(whole(seed, "the seed")), whole(cases, "cases")):
        problem = f"attractions {v}, revenues {r} and {constraint}"
        try:
            offer = valid_offer(optimizer(list(v), list(r), constraint), len(v))
        except NotImplementedError:
            declined.add(kind_of(constraint))
            continue
        except Exception as error:
            return Finding(
                "inconclusive",
                f"on {problem}, {error if isinstance(error, CandidateError) else raised(error)}",
            )
        exact = [Fraction(x) for x in v], [Fraction(x) for x in r]
        earns = {members: expected_revenue(members, *exact) for members in constraint.assortments(len(v))}
        best = max(earns, key=earns.__getitem__)
        if offer not in earns:
            return Finding("deviates", f"on {problem}, the answer {list(offer)} is not feasible")
        if earns[offer] < earns[best] * (1 - Fraction(tolerance)):
            ours, theirs = float(earns[best]), float(earns[offer])
            return Finding(
                "deviates", f"on {problem}, {list(offer)} earns {theirs}, but {list(best)} earns {ours}"
            )
        passed += 1
    skipped = f"; not tested: {', '.join(sorted(declined))}" if declined else ""
    return Finding("conforms" if passed else "inconclusive", f"optimal in {passed:,} cases{skipped}")


_MARKETS: list[tuple[tuple[int, ...], list[float]]] = [
    ((0,), [1.0]),
    ((1, 3), [0.9, 0.2, 0.7, 0.6]),
    ((0, 1, 2, 4), [6.0, 0.0, 2.5, 1.0, 0.4]),
    ((), [0.5]),
]


def check_sampler(
    sampler: Callable[[tuple[int, ...], list[float], np.random.Generator], Choice],
    *,
    seed: int = 0,
    effect: float = 0.015,
    false_alarm: float = 1e-6,
    power: float = 0.99,
) -> Finding:
    """Test `sampler(assortment, attractions, rng)` against (1) with v₀ = 1, by exact binomial tests.

    A right sampler fails with probability at most `false_alarm`. One that gets a tested probability
    wrong by `effect`, or repeats itself that much too often, is caught with probability `power`.
    """
    from scipy import stats

    if not all(0 < value < 1 for value in (effect, false_alarm, power)):
        raise InputError("effect, false_alarm and power must each lie between 0 and 1")
    level = false_alarm / sum(len(offer) + 2 for offer, _ in _MARKETS)
    pairs = sample_size(effect, level, 1 - power)
    rng = np.random.default_rng(whole(seed, "the seed"))
    for offer, attractions in _MARKETS:
        market = f"offered {list(offer)} with attractions {attractions}"
        try:
            draws = [sampler(offer, attractions.copy(), rng) for _ in range(2 * pairs)]
            counts = Counter(draws)
        except Exception as error:
            return Finding("inconclusive", f"{market}, {raised(error)}")
        law = {choice: float(p) for choice, p in choice_probabilities(offer, attractions).items()}
        if stray := counts.keys() - law.keys():
            return Finding("deviates", f"{market}, it returned {stray.pop()!r}; no purchase is None")
        repeats = sum(first == second for first, second in zip(draws[::2], draws[1::2], strict=True))
        events = [(f"the choice {choice}", counts[choice], 2 * pairs, p) for choice, p in law.items()]
        events.append(("the same choice twice running", repeats, pairs, sum(p * p for p in law.values())))
        for event, seen, trials, p in events:
            if min(stats.binom.cdf(seen, trials, p), stats.binom.sf(seen - 1, trials, p)) < level / 2:
                return Finding(
                    "deviates", f"{market}, {event} had frequency {seen / trials:.4f}; (1) gives {p:.4f}"
                )
    rates = f"false-alarm rate {false_alarm:g}, power {power:g} against an error of {effect:g}"
    return Finding("conforms", f"{2 * pairs:,} draws on each of {len(_MARKETS)} assortments fit (1); {rates}")

"""Run a mutant beside its source for a long time, to learn whether it is harmless.

This shares nothing with the oracle. It knows the mutant's thresholds, and spends its time where the change is on.
"""

import math
import random

import numpy as np

from mnl_ref import Cardinality, Linear, Partition, Unconstrained
from tests.blind.mutants import POLICIES, Mutant
from tests.blind.shortcuts import CHANGING, Input

POLICY_WORK, PROBLEMS, MARKETS = 4_000_000, 2000, 100  # work is epochs × (products + 25)
TOLERANCE, LEAST_EFFECT = 1e-9, 0.015


def _between(rnd, low, high):
    return math.exp(rnd.uniform(math.log(low), math.log(high)))


def _constraint(rnd, kind, n):
    if kind is Cardinality:
        return Cardinality(rnd.choice([rnd.randint(0, n + 1), int(_between(rnd, 1, n + 1))]))
    if kind is Partition:
        count = int(_between(rnd, 1, n + 1))
        labels = [rnd.randrange(count + rnd.randrange(2)) for _ in range(n)]
        groups = [[] for _ in range(count + 1)]
        for product, label in enumerate(labels):
            groups[label].append(product)
        groups = [group for group in groups[:count] if group] or [[0]]
        return Partition(
            groups, [rnd.randint(0, len(g)) for g in groups], rnd.choice([None, None, rnd.randint(1, n)])
        )
    if kind is Linear:
        ends = [sorted(rnd.choices(range(n), k=2)) for _ in range(int(_between(rnd, 1, 61)))]
        return Linear(
            [[int(a <= i <= b) for i in range(n)] for a, b in ends],
            [rnd.randint((b - a + 1) // 2, b - a + 1) for a, b in ends],
        )
    return Unconstrained()


def _input(rnd, mutant):
    """An input on which the change is on, if 300 tries find one."""
    for _ in range(300):
        kind = mutant.needs or rnd.choice([Unconstrained, Cardinality, Partition, Linear])
        n = rnd.randint(1, 7) if kind is Linear else min(int(_between(rnd, 1, 1500)), 1000)
        top, ratio = _between(rnd, 1e-6, 1e9), math.exp(_between(rnd, 1e-6, 9.3))
        r = [top * _between(rnd, 1 / ratio, 1) for _ in range(n)]
        if rnd.random() < 0.2:
            r[rnd.randrange(n)] = top / _between(rnd, 1, 1e4)
        middle, width = (
            rnd.choice([_between(rnd, 1e-6, 1e9), _between(rnd, 0.1, 10) / n]),
            math.exp(_between(rnd, 0.1, 12)),
        )
        v = [middle * _between(rnd, 1 / width, width) for _ in range(n)]
        offer = tuple(rnd.sample(range(n), rnd.randint(0, n))) if mutant.part == "sampler" else ()
        given = Input(v, r, _constraint(rnd, kind, n), offer, round(_between(rnd, 10, 1e9)))
        changing = CHANGING if mutant.part in POLICIES else ()
        if all(gate.feature in changing or gate.is_open(given) for gate in mutant.gates):
            break
    return given


def _worse(offer, right, v, given):
    offer, right = sorted(map(int, offer)), sorted(map(int, right))
    if offer == right:
        return False
    if (
        len(set(offer)) < len(offer)
        or not set(offer) <= set(range(len(v)))
        or not given.constraint.allows(offer)
    ):
        return True
    ours, theirs = (sum(v[i] * given.r[i] for i in s) / (1 + sum(v[i] for i in s)) for s in (right, offer))
    return theirs < ours * (1 - TOLERANCE)


def _explores_wrongly(offer, mutant, source, given):
    """Steps 6 to 8 of Algorithm 3. Where the mutant's own best set ties with the source's, either may set them off."""
    short, bounds, best = source.inner.short, source.inner.bounds, source.now.offer
    if not any(short[i] for i in offer):
        return _worse(offer, best, bounds, given)
    tied = [] if _worse(mutant.now.offer, best, bounds, given) else mutant.now.offer
    is_subset = len(set(offer)) == len(offer) and all(short[i] for i in offer)
    return not (is_subset and given.constraint.allows(offer) and any(short[i] for i in [*best, *tied]))


def _policy(mutant, source, rnd):
    work = 0
    above = {gate.feature: gate.threshold for gate in mutant.gates if gate.above}
    while work < POLICY_WORK:
        given = _input(rnd, mutant)
        n, epochs = len(given.r), round(_between(rnd, 2, 6000)) + round(above.get("epoch", 0))
        spree = rnd.choice([0, 0, round(_between(rnd, 1, 300))])
        if "largest bound" in above:
            spree = round(above["largest bound"] * _between(rnd, 0.5, 3))
        if n <= above.get("offer size", 0) or epochs * (n + 25) > POLICY_WORK / 2:
            work += 100
            continue
        by_horizon = any(gate.feature == "horizon" for gate in mutant.gates)
        horizon = given.horizon if by_horizon else max(given.horizon, 3 * epochs + spree)
        for policy in (mutant, source):
            policy.policy(list(given.r), given.constraint, horizon, 0)
        demand = rnd.choice([0, 0.05, 0.3, 0.7])
        choice = None
        for _ in range(min(horizon, round(epochs / (1 - demand)) + spree)):
            offer = mutant.select()
            if mutant.part == "general-ucb" and choice is None:
                if _explores_wrongly(offer, mutant, source, given):
                    return True
            elif _worse(offer, source.select(), source.inner.bounds, given):
                return True
            source.inner.offer = offer
            choice = (
                int(offer[0 if spree else rnd.randrange(len(offer))])
                if len(offer) and (spree or rnd.random() < demand)
                else None
            )
            spree = max(spree - 1, 0)
            mutant.observe(choice)
            source.observe(choice)
            work += n + 25 if choice is None else 5
        work += 20 * (n + 25)
    return False


def _optimiser(mutant, source, rnd):
    for _ in range(PROBLEMS):
        given = _input(rnd, mutant)
        answers = [
            each.optimiser(list(given.v), list(given.r), given.constraint) for each in (mutant, source)
        ]
        if _worse(*answers, given.v, given):
            return True
    return False


def _sampler(mutant, source, rnd):
    """Whether some probability is off by more than the least effect that `check_sampler` claims to see."""
    for turn in range(MARKETS):
        given = _input(rnd, mutant)
        count = 20_000 if len(given.offer) <= 8 and turn % 4 == 0 else 400
        draws = []
        for each in (mutant, source):  # the same random numbers cancel most of the noise
            rng = np.random.default_rng(turn)
            draws.append([each.sampler(given.offer, given.v, rng) for _ in range(count)])
        if set(draws[0]) - {None, *given.offer}:
            return True
        for event in (
            {None},
            set(given.offer[:1]),
            set(given.offer[-1:]),
            set(given.offer[::2]),
            {max(given.offer, key=given.v.__getitem__, default=None)},
        ):
            differences = np.array([(a in event) - (b in event) for a, b in zip(*draws, strict=True)])
            if abs(differences.mean()) - 5 * differences.std() / count**0.5 > LEAST_EFFECT:
                return True
    return False


def is_harmful(mutant, seed):
    """Whether the mutant ever does worse than its source, or breaks down."""
    run = {"optimiser": _optimiser, "sampler": _sampler}.get(mutant.part, _policy)
    try:
        return run(mutant, Mutant(mutant.part, source=mutant.source), random.Random(f"differential {seed}"))
    except Exception:
        return True

"""Correct implementations, written apart from the reference. `Plain` has a hook for each fault to replace."""

import itertools
import math
import random

import numpy as np
from scipy.optimize import milp


def feasible_sets(n, constraint):
    subsets = (s for size in range(n + 1) for s in itertools.combinations(range(n), size))
    return [s for s in subsets if constraint.allows(s)]


def group_the_rest(s):
    s.groups = [*s.groups, sorted(set(range(s.n)).difference(*s.groups))]
    s.limits = [*s.limits, s.n]


class Plain:
    """Algorithm 1 on lists. Ties go to the highest product number."""

    constant, start = 48, 1.0

    def __init__(self, revenues, constraint, horizon, seed):
        self.r, self.n, self.horizon = list(revenues), len(revenues), horizon
        self.constraint, self.random = constraint, random.Random(seed)
        self.groups = getattr(constraint, "groups", [range(self.n)])
        self.limits = getattr(constraint, "limits", [getattr(constraint, "max_size", self.n)])
        self.sets = feasible_sets(self.n, constraint) if hasattr(constraint, "matrix") else None
        self.epochs = self.customers = 0
        self.times, self.sold, self.basket = [0] * self.n, [0] * self.n, []
        self.u = [self.start] * self.n
        self.prepare()
        self.offer = self.choose()

    def prepare(self):
        pass

    def scale(self):
        return self.constant * math.log(math.sqrt(self.n) * self.epochs + 1)

    def bound(self, mean, width):
        return mean + math.sqrt(mean * width) + width

    def refresh(self):
        scale = self.scale()
        for i, times in enumerate(self.times):
            if times:
                self.u[i] = self.bound(self.sold[i] / times, scale / times)

    def revenue(self, offer):
        earned = weight = 0.0
        for i in offer:  # quicker than two sums, and the oracle's tests spend much of their time here
            earned += self.u[i] * self.r[i]
            weight += self.u[i]
        return earned / (1 + weight)

    def ranked(self, group, weights):
        return sorted(group, key=weights.__getitem__)[::-1]

    def heaviest(self, weights):
        if self.sets:
            return max(self.sets, key=lambda s: sum(weights[i] for i in s))
        pairs = zip(self.groups, self.limits, strict=True)
        return [i for group, limit in pairs for i in self.ranked(group, weights)[:limit] if weights[i] > 0]

    def weights(self, level):
        return [u * (r - level) for u, r in zip(self.u, self.r, strict=True)]

    def optimise(self, steps=10**9, precision=0.0):
        best, level = [], 0.0
        for _ in range(steps):
            offer = self.heaviest(self.weights(level))
            if (earned := self.revenue(offer)) <= level + precision:
                break
            best, level = offer, earned
        return best

    def choose(self):
        return self.optimise()

    def count(self):
        for i in self.offer:
            self.times[i] += 1
        for i in self.basket:
            self.sold[i] += 1

    def select(self):
        return self.offer

    def observe(self, choice):
        self.customers += 1
        if choice is not None:
            self.basket.append(choice)
            return
        self.epochs += 1
        self.count()
        self.basket = []
        self.refresh()
        self.offer = self.choose()


class RandomTies(Plain):
    """Breaks ties at random, and keeps products that add nothing. Reuses one buffer for its offers."""

    def ranked(self, group, weights):
        return sorted(group, key=lambda i: (-weights[i], self.random.random()))

    def prepare(self):
        self.buffer = []

    def choose(self):
        offer = list(self.optimise())
        earned = self.revenue(offer)
        for i in range(self.n):
            if self.r[i] == earned and i not in offer and self.constraint.allows([*offer, i]):
                offer.append(i)
        self.buffer[:] = offer
        return self.buffer


class RunningMeans(Plain):
    """Keeps running means, and answers with NumPy integers."""

    def prepare(self):
        self.means = [0.0] * self.n

    def count(self):
        for i in self.offer:
            self.times[i] += 1
            self.means[i] += (self.basket.count(i) - self.means[i]) / self.times[i]

    def refresh(self):
        log = math.log1p(self.epochs * self.n**0.5)
        for i, (mean, times) in enumerate(zip(self.means, self.times, strict=True)):
            if times:
                self.u[i] = mean + (48 * mean * log / times) ** 0.5 + 48 * log / times

    def select(self):
        return np.array(self.offer, dtype=np.int32)


class Enumerating(Plain):
    """Tries every feasible set where there are few products, and otherwise bisects on the revenue."""

    def prepare(self):
        self.all = feasible_sets(self.n, self.constraint)[::-1] if self.n <= 7 else None

    def choose(self):
        if self.all:
            return set(max(self.all, key=self.revenue))
        low, high = 0.0, max(self.r)
        for _ in range(48):
            middle = (low + high) / 2
            weights = self.weights(middle)
            low, high = (
                (middle, high) if sum(weights[i] for i in self.heaviest(weights)) >= middle else (low, middle)
            )
        return set(self.heaviest(self.weights(low)))


class General(Plain):
    """Algorithm 3. Step 8 offers a random feasible subset, which may be a single product."""

    def bound(self, mean, width):
        return mean + max(math.sqrt(mean), mean) * math.sqrt(width) + width

    def threshold(self):
        return self.constant * math.log(math.sqrt(self.n) * (self.epochs + 1) + 1)

    def triggered(self, optimistic, short):
        return any(i in short for i in optimistic)

    def explore(self, short):
        offer = []
        for i in self.random.sample(short, len(short)):
            if (not offer or self.random.random() < 0.8) and self.constraint.allows([*offer, i]):
                offer.append(i)
        return offer

    def choose(self):
        optimistic, threshold = super().choose(), self.threshold()
        short = [i for i in range(self.n) if self.times[i] < threshold]
        return self.explore(short) if self.triggered(optimistic, short) else optimistic


class GeneralRandomTies(General, RandomTies):
    pass


class Float32(Plain):
    """Right only to single precision."""

    def bound(self, mean, width):
        mean, width = np.float32(mean), np.float32(width)
        return float(mean + np.sqrt(mean * width) + width)


class LinearProgram(Plain):
    """Each new offer comes from a floating-point LP solver, with its rounding.

    To save solves, it keeps an earlier answer while no set beats that by more than the solver could tell.
    """

    def prepare(self):
        self.answers = []
        group_the_rest(self)

    def choose(self):
        for offer in self.answers:
            level = self.revenue(offer) * (1 + 1e-7)
            weights = self.weights(level)
            if sum(weights[i] for i in self.heaviest(weights)) <= level:
                return offer
        self.answers = [by_linear_program(self.u, self.r, self.constraint), *self.answers[:5]]
        return self.answers[0]


def by_linear_program(v, r, constraint):
    """Raise the revenue level, with HiGHS to find the heaviest set at each level. Weights are scaled to it."""
    v, r, n = np.array(v), np.array(r), len(v)
    if hasattr(constraint, "matrix"):
        rows, limits = constraint.matrix, constraint.bounds
    elif hasattr(constraint, "groups"):
        rows, limits = [np.isin(range(n), group) for group in constraint.groups], constraint.limits
    else:
        rows, limits = [[1] * n], [getattr(constraint, "max_size", n)]
    rows, limits = np.array(rows, float), np.array(limits)
    possible = ~(rows[limits == 0] > 0).any(axis=0)
    best, level = [], 0.0
    while True:
        weights = np.maximum(v * (r - level), 0) * possible
        chosen = weights > 0
        if (rows @ chosen > limits).any():
            chosen &= (
                milp(-weights / weights.max(), constraints=(rows, -np.inf, limits), bounds=(0, 1)).x > 0.5
            )
        if (earned := v[chosen] @ r[chosen] / (1 + v[chosen].sum())) <= level:
            return best
        best, level = chosen.nonzero()[0].tolist(), earned


def state_of(s):
    """The state of a `Plain`, or of any candidate that is built on it."""
    means = getattr(s, "means", [sold / max(times, 1) for sold, times in zip(s.sold, s.times, strict=True)])
    state = {"epochs": s.epochs, "epochs_offered": s.times, "means": means, "bounds": s.u}
    return state | {"threshold": s.threshold()} if isinstance(s, General) else state


def showing(factory, *quantities):
    """The same candidate, which shows its state: these values of it, or else all."""

    def oracle_state(s):
        return {key: value for key, value in state_of(s).items() if key in quantities or not quantities}

    return type(factory.__name__, (factory,), {"oracle_state": oracle_state})

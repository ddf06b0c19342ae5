"""Algorithms 1 and 3 on lists, with a fixed-point optimiser. They are correct, and here to be mutated.

A comment "stage: …" gives the stage of the lines under it.
"""

import itertools
import math


# stage: optimiser
def subsets_that_fit(n, matrix, bounds):
    subsets = [s for size in range(n + 1) for s in itertools.combinations(range(n), size)]
    rows = list(zip(matrix, bounds, strict=True))
    return [s for s in subsets if all(sum(row[i] for i in s) <= bound for row, bound in rows)]


def heaviest(weights, constraint, listed):
    if listed:
        return max(listed, key=lambda s: sum(weights[i] for i in s))
    barred = set()
    if hasattr(constraint, "groups"):
        for group, limit in zip(constraint.groups, constraint.limits, strict=True):
            barred.update(sorted(group, key=weights.__getitem__, reverse=True)[limit:])
    useful = [i for i, weight in enumerate(weights) if weight > 0 and i not in barred]
    return sorted(useful, key=weights.__getitem__, reverse=True)[: getattr(constraint, "max_size", None)]


def prepare_optimiser(n, constraint):
    return (
        subsets_that_fit(n, constraint.matrix, constraint.bounds) if hasattr(constraint, "matrix") else None
    )


def optimise(v, r, constraint, listed):
    best, level = [], 0
    while True:
        offer = heaviest([v[i] * (r[i] - level) for i in range(len(v))], constraint, listed)
        earned = sum(v[i] * r[i] for i in offer) / (1 + sum(v[i] for i in offer))
        if earned <= level:
            return best
        best, level = offer, earned * (1 + 1e-14)


class Learner:
    def __init__(self, revenues, constraint):
        self.revenues, self.constraint = revenues, constraint
        self.listed = prepare_optimiser(len(revenues), constraint)
        # stage: estimates
        self.shown = [0] * len(revenues)
        self.sold = [0] * len(revenues)
        self.mean_of = {}
        # stage: epochs or bounds
        self.epochs = 0
        # stage: bounds
        self.bounds = [1.0] * len(revenues)
        self.plan()

    def observe(self, choice):
        # stage: estimates
        if choice is not None:
            self.sold[choice] += 1
            return
        for i in self.offer:
            self.shown[i] += 1
        # stage: epochs or bounds
        self.epochs += 1
        # stage: bounds
        scale = 48 * math.log(math.sqrt(len(self.revenues)) * self.epochs + 1)
        for i, shown in enumerate(self.shown):
            if shown > 0:
                # stage: estimates
                mean = self.mean_of[i] = self.sold[i] / shown
                # stage: bounds
                self.bounds[i] = self.bound(mean, scale / shown)
        self.plan()


class Policy(Learner):
    def bound(self, mean, width):
        return mean + math.sqrt(mean * width) + width

    def plan(self):
        self.offer = optimise(self.bounds, self.revenues, self.constraint, self.listed)


class General(Learner):
    """Step 8 offers the least-offered products, as many as fit."""

    def bound(self, mean, width):
        return mean + max(math.sqrt(mean), mean) * math.sqrt(width) + width

    def plan(self):
        # stage: exploration
        self.offer = optimise(self.bounds, self.revenues, self.constraint, self.listed)
        threshold = self.threshold = 48 * math.log(math.sqrt(len(self.revenues)) * (self.epochs + 1) + 1)
        self.short = [shown < threshold for shown in self.shown]
        if any(self.short[i] for i in self.offer):
            lacking = [threshold - shown for shown in self.shown]
            self.offer = heaviest(lacking, self.constraint, self.listed)


def state_of(learner):
    means = [learner.mean_of.get(i, 0) for i in range(len(learner.shown))]
    return {"epochs": learner.epochs, "epochs_offered": learner.shown, "means": means}


def sample(offer, v, rng):
    left = rng.random() * (1 + sum(v[i] for i in offer))
    for i in offer:
        left -= v[i]
        if left < 0:
            return i
    return None

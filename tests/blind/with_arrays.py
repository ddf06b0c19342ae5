"""Algorithms 1 and 3 on arrays, with running means and an optimiser that climbs from the best single product.

They are correct, and here to be mutated. A comment "stage: …" gives the stage of the lines under it.
"""

import numpy as np


# stage: optimiser
def prepare_optimiser(n, constraint):
    if hasattr(constraint, "matrix"):
        masks = (np.arange(2**n)[:, None] >> np.arange(n)) % 2
        return masks[(masks @ np.array(constraint.matrix).T <= constraint.bounds).all(axis=1)]
    group, room = np.zeros(n, int), [n]
    for members, limit in zip(
        getattr(constraint, "groups", ()), getattr(constraint, "limits", ()), strict=True
    ):
        group[list(members)] = len(room)
        room.append(limit)
    return group, np.array(room)


def fill(gains, constraint, group, room):
    order = np.lexsort((-gains, group))
    place = np.arange(len(order)) - np.searchsorted(group[order], group[order])
    kept = order[(place < room[group[order]]) & (gains[order] > 0)]
    size = getattr(constraint, "max_size", None)
    if size is not None and len(kept) > size:
        kept = kept[np.argsort(-gains[kept])[:size]]
    return kept


def optimise(v, r, constraint, prepared):
    v, r = np.asarray(v, float), np.asarray(r, float)
    if hasattr(constraint, "matrix"):
        return np.flatnonzero(prepared[np.argmax(prepared @ (v * r) / (prepared @ v + 1))])
    offer = fill(v * r / (v + 1), constraint, *prepared)
    value = v[offer] @ r[offer] / (v[offer].sum() + 1)
    while True:
        rival = fill(v * (r - value * (1 + 1e-14)), constraint, *prepared)
        rival_value = v[rival] @ r[rival] / (v[rival].sum() + 1)
        if not rival_value > value:
            return offer
        offer, value = rival, rival_value


class Learner:
    def __init__(self, revenues, constraint):
        self.revenues, self.constraint, n = np.array(revenues), constraint, len(revenues)
        self.prepared = prepare_optimiser(n, constraint)
        # stage: estimates
        self.means, self.counts, self.basket = np.zeros(n), np.zeros(n), np.zeros(n)
        # stage: epochs or bounds
        self.root, self.epoch = n**0.5, 1
        # stage: bounds
        self.bounds = np.ones(n)
        self.plan()

    def observe(self, choice):
        # stage: estimates
        if choice is not None:
            self.basket[choice] += 1
            return
        offer = self.offer
        self.counts[offer] += 1
        self.means[offer] += (self.basket[offer] - self.means[offer]) / self.counts[offer]
        self.basket[offer] = 0
        # stage: bounds
        width = np.log1p(self.root * self.epoch) / np.maximum(self.counts, 1)
        self.bounds = np.where(self.counts == 0, 1, self.bound(width))
        # stage: epochs or bounds
        self.epoch += 1
        # stage: bounds
        self.plan()


class Policy(Learner):
    def bound(self, width):
        return self.means + (48 * self.means * width) ** 0.5 + 48 * width

    def plan(self):
        self.offer = optimise(self.bounds, self.revenues, self.constraint, self.prepared)


class General(Learner):
    """Step 8 offers those products of the best set that are under the threshold."""

    def bound(self, width):
        return self.means + np.maximum(self.means**0.5, self.means) * (48 * width) ** 0.5 + 48 * width

    def plan(self):
        # stage: exploration
        best = optimise(self.bounds, self.revenues, self.constraint, self.prepared)
        self.threshold = 48 * np.log1p(len(self.counts) ** 0.5 * self.epoch)
        self.short = self.counts < self.threshold
        self.offer = best[self.short[best]] if self.short[best].any() else best


def state_of(learner):
    return {"epochs": learner.epoch - 1, "epochs_offered": learner.counts, "means": learner.means}


def sample(offer, v, rng):
    # A race of exponential clocks, in which no purchase runs last.
    rates = np.array([v[i] for i in offer] + [1.0])
    winner = int(np.argmax(rates / rng.standard_exponential(len(offer) + 1)))
    return offer[winner] if winner < len(offer) else None

"""A correct Algorithm 1 on arrays, with running means and an optimiser that climbs from the best single product.

It is here to be mutated.
"""

import numpy as np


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


class Policy:
    def __init__(self, revenues, constraint):
        self.revenues, self.constraint, n = np.array(revenues), constraint, len(revenues)
        self.prepared = prepare_optimiser(n, constraint)
        self.root, self.epoch = n**0.5, 1
        self.means, self.counts, self.basket = np.zeros(n), np.zeros(n), np.zeros(n)
        self.bounds = np.ones(n)
        self.offer = optimise(self.bounds, self.revenues, constraint, self.prepared)

    def observe(self, choice):
        if choice is None:
            offer = self.offer
            self.counts[offer] += 1
            self.means[offer] += (self.basket[offer] - self.means[offer]) / self.counts[offer]
            self.basket[offer] = 0
            width = np.log1p(self.root * self.epoch) / np.maximum(self.counts, 1)
            bounds = self.means + (48 * self.means * width) ** 0.5 + 48 * width
            self.bounds = np.where(self.counts == 0, 1, bounds)
            self.epoch += 1
            self.offer = optimise(self.bounds, self.revenues, self.constraint, self.prepared)
        else:
            self.basket[choice] += 1


def sample(offer, v, rng):
    # A race of exponential clocks, in which no purchase runs last.
    rates = np.array([v[i] for i in offer] + [1.0])
    winner = int(np.argmax(rates / rng.standard_exponential(len(offer) + 1)))
    return offer[winner] if winner < len(offer) else None

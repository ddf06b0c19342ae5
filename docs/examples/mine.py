"""Bounds, rules and a policy of one's own. Try: mnl-ref simulate --bound mine.py:narrow --policy mine.py:lazy"""

import math

import numpy as np

from mnl_ref import best_assortment
from mnl_ref.engine import EpochPolicy, with_rule


def narrow(mean, offered, epochs, n_products, c=2):
    width = c * math.log(n_products * epochs**2 + 1) / offered
    return min(1, mean + math.sqrt(mean * (1 + mean) * width) + width)


def hasty(mean, offered, epochs, n_products):
    """This one is here to be refuted: python -m proofs_checks --bound mine.py:hasty"""
    width = 2 * math.log(epochs + 1) / offered
    return min(1, mean + math.sqrt(mean * (1 + mean) * width) + width)


def correlated_draws(seen):
    luck = seen.rng.normal(0.0, 1.0, seen.max_size).max()  # the best of K draws, shared by all products
    counts = np.maximum(seen.offered, 1)
    spread = np.sqrt(seen.means * (1 + seen.means) / counts) + 1 / counts
    return np.maximum(seen.means + luck * spread, 0)


def seldom_updated(seen):
    for i in range(len(seen.means)):
        if seen.offered[i] >= 2 * seen.memory[i, 0]:  # its count has doubled since its last update
            width = math.log(seen.horizon) / max(seen.offered[i], 1)
            seen.memory[i, 0] = seen.offered[i]
            seen.memory[i, 1] = min(1, seen.means[i] + math.sqrt(seen.means[i] * width) + width)
    return seen.memory[:, 1]


correlated = with_rule(correlated_draws)
lazy = with_rule(seldom_updated, memory=2)


class Jittered(EpochPolicy):
    def __init__(self, revenues, constraint, horizon, seed, noise=1.0):
        super().__init__(revenues, constraint, horizon, seed)
        self.noise = noise

    def choose(self):
        spread = self.noise / (1 + self.estimates.epochs_offered) ** 0.5
        guesses = self.estimates.means + spread * abs(self.rng.normal(size=self.n_products))
        return best_assortment(guesses, self.revenues, self.constraint).assortment

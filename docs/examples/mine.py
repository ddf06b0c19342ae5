"""A bound and a policy of one's own. Try: mnl-ref simulate --bound mine.py:narrow --policy mine.py:Jittered"""

import math

from mnl_ref import best_assortment
from mnl_ref.engine import EpochPolicy


def narrow(mean, offered, epochs, n_products, c=2):
    width = c * math.log(epochs + 1) / offered
    return min(1, mean + math.sqrt(mean * (1 + mean) * width) + width)


class Jittered(EpochPolicy):
    def __init__(self, revenues, constraint, horizon, seed, noise=1.0):
        super().__init__(revenues, constraint, horizon, seed)
        self.noise = noise

    def choose(self):
        spread = self.noise / (1 + self.estimates.epochs_offered) ** 0.5
        guesses = self.estimates.means + spread * abs(self.rng.normal(size=self.n_products))
        return best_assortment(guesses, self.revenues, self.constraint).assortment

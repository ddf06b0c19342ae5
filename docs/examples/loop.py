"""Algorithm 1 as one loop around a choice function. Try: mnl-ref check loop.py:run"""

import numpy as np

from mnl_ref import best_assortment


def run(revenues, constraint, horizon, seed, choose):
    n = len(revenues)
    bounds, offered, sold = np.ones(n), np.zeros(n), np.zeros(n)
    for epoch in range(1, horizon + 1):
        offer = list(best_assortment(bounds, revenues, constraint).assortment)
        while (choice := choose(offer)) is not None:
            sold[choice] += 1
        offered[offer] += 1
        scale = 48 * np.log(np.sqrt(n) * epoch + 1)
        bounds = np.where(offered > 0, (sold + np.sqrt(sold * scale) + scale) / np.maximum(offered, 1), 1)

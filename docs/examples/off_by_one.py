"""A faulty Algorithm 1, whose logarithm is one epoch ahead. Try: mnl-ref check off_by_one.py:Policy"""

import numpy as np

from mnl_ref import UCB, confidence_scale, upper_bound


class Policy(UCB):
    @property
    def bounds(self):
        counts = self.estimates.epochs_offered
        scale = confidence_scale(self.n_products, self.estimates.epochs + 1)
        return np.where(counts > 0, upper_bound(self.estimates.means, np.maximum(counts, 1), scale), 1.0)

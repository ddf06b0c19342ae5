"""The heaviest set under a limit on size alone, without a full sort."""

import numpy as np

from mnl_ref.inputs import Array


def largest(weights: Array, count: int) -> Array:
    """The positions of the `count` largest positive weights, in rising order. Lower positions win ties."""
    chosen = (weights > 0).nonzero()[0]
    if len(chosen) <= count or count == 0:
        return chosen[:count]
    weights = weights[chosen]
    cutoff = np.partition(weights, -count)[-count]
    keep = weights > cutoff
    keep[(weights == cutoff).nonzero()[0][: count - np.count_nonzero(keep)]] = True
    return np.asarray(chosen[keep])

"""The heaviest set under a limit on size alone, without a full sort."""

import numpy as np

from mnl_ref.inputs import Array


def largest(weights: Array, count: int) -> Array:
    """The positions of the `count` largest positive weights, in rising order. Lower positions win ties."""
    chosen = (weights > 0).nonzero()[0]
    if len(chosen) <= count or count == 0:
        return chosen[:count]
    positive = weights[chosen]
    positive.partition(-count)
    chosen = (weights >= positive[-count]).nonzero()[0]
    if len(chosen) > count:  # some tie at the cutoff
        chosen = chosen[(-weights[chosen]).argsort(kind="stable")[:count]]
        chosen.sort()
    return np.asarray(chosen)

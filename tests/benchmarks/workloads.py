"""The instances on which speeds are measured."""

import numpy as np

import mnl_ref as m

PAPER = m.separated_instance(0.1)
UNEQUAL = m.Instance(PAPER.attractions, np.linspace(1, 0.8, 10), PAPER.constraint)


def drawn(n, cheapest, most, constraint):
    rng = np.random.default_rng(0)
    return m.Instance(rng.uniform(0, most, n), rng.uniform(cheapest, 1, n), constraint)

"""Samples of the epoch counts (7), from the reference and from the engine."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from mnl_ref import UCB, Instance, steps
from mnl_ref.engine import run_many
from mnl_ref.inputs import Array, Assortment
from proofs_checks.checking import CheckRun


def recorded_epochs(run: CheckRun, policy: UCB, instance: Instance) -> Iterator[tuple[Assortment, Array]]:
    """Each epoch's offer, and the counts that the policy's own estimates gained from it, without end."""
    before = policy.estimates.purchases.copy()
    for offer, choice in steps(policy, instance, 10**15, run.rng):
        if choice is None:
            yield offer, policy.estimates.purchases - before
            before = policy.estimates.purchases.copy()


class Fixed(UCB):
    """Algorithm 1's bookkeeping, with every product always on offer."""

    def select(self) -> Assortment:
        return tuple(range(self.n_products))


def fixed_offer_counts(run: CheckRun, attractions: Array, epochs: int) -> Array:
    """The counts of each product, in a row for each epoch."""
    instance = Instance(attractions, [1] * len(attractions))
    return np.array(
        [counts for _, counts in islice(recorded_epochs(run, Fixed(instance.revenues), instance), epochs)]
    )


def engine_means(run: CheckRun, attraction: float, epochs: int, samples: int) -> Array:
    """Independent means (9) over `epochs` epochs, cut from Algorithm 1's traces on one product."""
    counts = np.zeros(0)
    while len(counts) < epochs * samples:
        runs = run_many("ucb", Instance([attraction], [1]), 2 * 10**5, 1, run.new_seed(), trace=True, jobs=1)
        # A fixed number of epochs, far fewer than fit: taking all that fit would favour short ones.
        ends = (runs.choices[0] < 0).nonzero()[0][: int(1.8e5 / (1 + attraction))]
        counts = np.r_[counts, np.diff(ends, prepend=-1) - 1]
    return np.asarray(counts[: epochs * samples].reshape(samples, epochs).mean(axis=1))

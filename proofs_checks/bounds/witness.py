"""Find an instance on which Algorithm 1, with a given bound, breaks item 1 of Lemma 4.1.

In each instance only product 0 earns anything, so it is optimal to offer that alone in every epoch. Then Tᵢ = ℓ,
the product's sales are negative binomial, and the chance that its bound is too low is a sum over that law.
"""

from dataclasses import dataclass
from itertools import islice

import numpy as np
import scipy

from mnl_ref import Instance
from mnl_ref.engine import run_many, run_seeds, with_bound
from mnl_ref.engine.own.bound import Bound, checked_value
from mnl_ref.inputs import as_whole
from proofs_checks.bounds.band import Point
from proofs_checks.evidence.tails import log_probability

TRACED = 20_000_000  # the customers times products that are recorded at once
TRIES = 5  # the suspects whose chance is summed in full, which can take a million calls of the bound each


@dataclass(frozen=True)
class Witness:
    """An instance on which the bound of product 0 is too often below its attraction.

    Attributes:
        bound: The function that was audited.
        attraction: v, the attraction of every product.
        n_products: N, the number of products.
        epochs: ℓ, the number of finished epochs at which the lemma fails.
        chance: The probability that the bound is then below v. It is summed from the exact law, in floats.
        allowed: 6 / (N ℓ), the most that Lemma 4.1 allows.
        point: One `mean` at which the bound is too low, with the bound's `value` there.
    """

    bound: Bound
    attraction: float
    n_products: int
    epochs: int
    chance: float
    allowed: float
    point: Point

    @property
    def instance(self) -> Instance:
        """The products. The first has the revenue 1, the others have 0, and there is no constraint."""
        return Instance([self.attraction] * self.n_products, [1] + [0] * (self.n_products - 1))

    def simulate(self, runs: int, seed: int) -> float:
        """The share of so many `runs` of `with_bound`, drawn from the `seed`, in which the bound is too low.

        They are runs of the engine on `instance`, so the time grows with `runs`, ℓ and N. It raises InputError if one
        run is too large to record, which is when N (3ℓ + 41) is above 10⁸.
        """
        epochs = self.epochs
        horizon = 3 * epochs + 40  # ample, since an epoch has at most two customers on average
        batch = max(TRACED // (horizon * self.n_products), 1)
        policy = with_bound(self.bound)
        instance = self.instance
        too_low = 0
        for done in range(0, as_whole(runs, "runs", 1), batch):
            _, batch_seed = run_seeds(seed, done)
            played = run_many(policy, instance, horizon, min(batch, runs - done), batch_seed, trace=True)
            for offers, choices in zip(played.offers, played.choices, strict=True):
                ends = np.flatnonzero(choices < 0)[:epochs]  # the last customer of each epoch
                offered = offers[ends, 0].sum()
                sales = ends[epochs - 1] + 1 - epochs
                value = checked_value(self.bound, sales / offered, offered, epochs, self.n_products)
                too_low += value < self.attraction
        return too_low / runs


def _summed(bound: Bound, point: Point) -> Witness:
    """The chance for an attraction just above the point's value. Nothing is assumed of the bound's shape."""
    # Three digits are easy to quote. The margins keep the attraction above the value in spite of them, and above 0.
    attraction = min(1, float(f"{1.01 * point.value + 1e-6:.3g}"))
    n = point.epochs
    law = scipy.stats.nbinom(n, 1 / (1 + attraction))
    # What this leaves out of the law is far less than the least chance that the lemma allows.
    sales = np.arange(law.ppf(1e-30), law.isf(1e-30))
    too_low = [sold for sold in sales if checked_value(bound, sold / n, n, n, point.n_products) < attraction]
    chance = min(float(law.pmf(too_low).sum()), 1)
    return Witness(
        bound, attraction, int(point.n_products), int(n), chance, 6 / (point.n_products * n), point
    )


def find_witness(bound: Bound, below: list[Point]) -> Witness | None:
    """Of the witnesses that these points below the band suggest, the one that is quickest to confirm by simulation."""

    def stays_on_offer(point: Point) -> bool:
        # Algorithm 1 is free to keep a product whose bound is 0, but `with_bound` drops it. So that our simulation
        # has the same history, we pass over a point if an early run of bad luck would give that bound.
        early = np.arange(1, min(point.epochs, 100))
        return all(checked_value(bound, 0.0, n, n, point.n_products) for n in early)

    suspects = [point for point in below if point.offered == point.epochs]
    if not suspects:
        return None
    # A quick estimate of each chance. Take the attraction just above the point's value. Then a bound that rises with
    # the sales is too low whenever they are no higher than at the point.
    means, _, epochs, n_products, attractions, *_ = np.array(suspects).T
    chances = np.exp(log_probability(lambda x: x <= means, attractions, epochs, above=False))
    allowed = 6 / (n_products * epochs)
    # To tell the two apart takes about chance / (chance − allowed)² runs, and a run takes time in proportion to N ℓ.
    ease = (chances - allowed) ** 2 / (chances * n_products * epochs)
    ranked = (suspects[k] for k in np.argsort(-ease, kind="stable") if chances[k] > allowed[k])
    for point in islice(filter(stays_on_offer, ranked), TRIES):
        witness = _summed(bound, point)
        if witness.chance > 1.001 * witness.allowed:  # so that rounding cannot decide
            return witness
    return None

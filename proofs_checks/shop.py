"""The products on which the report's figures are drawn: an example of ours, or a reviewer's catalogue."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from mnl_ref import Cardinality, Constraint, InputError, best_assortment
from mnl_ref.files import Catalog
from mnl_ref.inputs import Array

SIMULATED = 8  # the most products in an offer that is simulated, so that a large catalogue takes no longer


@dataclass(frozen=True)
class Shop:
    """Named products, in rational numbers. The attraction of no purchase is 1."""

    names: Sequence[str]
    attractions: Sequence[Fraction]
    revenues: Sequence[Fraction]
    constraint: Constraint

    def best_offer(self, most: int | None = None) -> tuple[list[str], Array, Array]:
        """The names, attractions and revenues of the products of S*, the most attractive first, up to `most`."""
        best = best_assortment(self.attractions, self.revenues, self.constraint).assortment
        offer = sorted(best, key=self.attractions.__getitem__, reverse=True)[:most]
        return (
            [self.names[i] for i in offer],
            np.array(self.attractions)[offer],
            np.array(self.revenues)[offer],
        )


EXAMPLE = Shop(
    ["product 1", "product 2", "product 3", "product 4"],
    list(map(Fraction, ("0.8", "0.6", "0.3", "0.7"))),
    list(map(Fraction, ("1", "0.9", "0.8", "0.5"))),
    Cardinality(4),
)


def shop_of(catalog: Catalog, constraint: Constraint) -> Shop:
    """A catalogue's products. Each of its numbers is taken as the rational that it is, so no check rounds it."""
    instance = catalog.instance(constraint)
    attractions = [Fraction(v) / Fraction(instance.no_purchase) for v in instance.attractions]
    revenues = [Fraction(r) for r in instance.revenues]
    if max(attractions + revenues) > 10**100:
        raise InputError(
            "we cannot draw a revenue above 1e100, or an attraction 1e100 times that of no purchase"
        )
    return Shop(catalog.names, attractions, revenues, constraint)

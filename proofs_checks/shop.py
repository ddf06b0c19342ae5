"""The products on which the report's figures are drawn: an example of ours, or a reviewer's catalogue."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from mnl_ref import Cardinality, Constraint, InputError, best_assortment
from mnl_ref.files import Catalog
from mnl_ref.inputs import Array


@dataclass(frozen=True)
class Shop:
    """Named products, in rational numbers. The attraction of no purchase is 1."""

    names: Sequence[str]
    attractions: Sequence[Fraction]
    revenues: Sequence[Fraction]
    constraint: Constraint

    def best_offer(self) -> tuple[list[str], Array, Array]:
        """The names, attractions and revenues of the products of S*, the most attractive first."""
        best = best_assortment(self.attractions, self.revenues, self.constraint).assortment
        offer = sorted(best, key=self.attractions.__getitem__, reverse=True)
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
    shop = Shop(catalog.names, attractions, [Fraction(r) for r in instance.revenues], constraint)
    if not shop.best_offer()[0]:
        raise InputError(
            "no feasible offer from this catalogue earns anything, so there is no best offer to try"
        )
    return shop

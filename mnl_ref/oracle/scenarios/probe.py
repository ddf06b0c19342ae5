"""Histories that show a candidate's hidden bound.

Take a product of revenue 1 and bound u, and a rival of revenue ρ. With room for both, the rival is
offered exactly when u / (1 + u) < ρ. Replaying one history for different ρ therefore locates u.
"""

from dataclasses import dataclass

from mnl_ref.oracle.paper.history import Played
from mnl_ref.oracle.paper.variants import Variant
from mnl_ref.oracle.scenarios.customers import loyal
from mnl_ref.oracle.scenarios.session import Session


@dataclass(frozen=True)
class Probe:
    """A history in which `product` sells `sales[k]` units in its k-th epoch.

    `twins` more products of revenue 1 never sell; they raise the ρ at which the offer turns.
    """

    n_products: int
    sales: tuple[int, ...]
    product: int = 0
    horizon: int = 0
    twins: int = 0

    @property
    def rival(self) -> int:
        """The product of revenue ρ."""
        return 0 if self.product else 1

    @property
    def dear(self) -> list[int]:
        """The products of revenue 1."""
        others = [
            i for i in range(min(self.n_products, self.twins + 2)) if i not in (self.product, self.rival)
        ]
        return [self.product, *others[: self.twins]]

    def play(self, session: Session, revenue: float) -> Played | None:
        """Play the history with this revenue ρ for the rival. Any others earn nothing."""
        revenues = [0.0] * self.n_products
        revenues[self.rival] = revenue
        for product in self.dear:
            revenues[product] = 1.0
        room = (len(self.sales) + 1) * min(self.n_products, 12)  # for Algorithm 3 to explore
        horizon = max(room + sum(self.sales), self.horizon)
        return session.play_freely(revenues, horizon, loyal(self.product, self.sales, room))

    def pinch(self, session: Session) -> None:
        """Play ρ just above and just below the turning point, so that only the right bound passes both."""
        played = self.play(session, 0.7)
        if played is not None and played.change is None:
            bound = float(session.variant.bounds(played.tables[-1])[-1, self.dear].sum())
            margin = 4 * session.variant.tolerance * (2 + bound)
            for side in (-1, 1):
                self.play(session, max(bound / (1 + bound) * (1 + side * margin), 0))


def at_once(n_products: int, epochs: int, purchases: int) -> Probe:
    """A probe whose purchases all fall in the first epoch."""
    return Probe(n_products, (purchases, *[0] * (epochs - 1)) if epochs else ())


def probes(variant: Variant) -> list[Probe]:
    """The histories to probe. Forced exploration hides the bounds until it is over."""
    late = [(2, 700, 0), (5, 900, 60), (2, 450, 900)]
    if variant.explores:
        return [
            at_once(n, max(epochs, variant.epochs_to_settle(n) * 5 // 4), sold) for n, epochs, sold in late
        ]
    early = [(2, 0, 0), (2, 2, 1), (3, 1, 0), (2, 5, 12), (11, 40, 9), (2, 150, 20)]
    return [at_once(*history) for history in (late if not variant.has_bounds else early + late)]

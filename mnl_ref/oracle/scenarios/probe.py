"""Histories that show a candidate's hidden bound.

Take a product of revenue 1 and bound u, and a rival of revenue ρ. With room for both, the rival is
offered exactly when u / (1 + u) < ρ. Replaying one history for different ρ therefore locates u.

That product, the leader, is offered in every epoch. To see a product that rests, add a follower whose revenue lies
between the two. It stays out until the leader's bound has fallen far enough, and then moves the turning point.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mnl_ref.constraints import Constraint, Unconstrained
from mnl_ref.oracle.paper.history import EpochTable, Played, Setting
from mnl_ref.oracle.paper.variants import Variant
from mnl_ref.oracle.scenarios.customers import Customers, loyal
from mnl_ref.oracle.scenarios.session import Session


@dataclass(frozen=True)
class Probe:
    """A history in which the watched products each sell `sales[k]` units in their k-th epoch on offer.

    Attributes:
        n_products: N.
        sales: The sales, epoch by epoch.
        constraint: None allows every assortment.
        horizon: The least horizon to announce.
        first: The first leader, if the constraint lets it be offered.
        leaders: How many products have the revenue 1. They are watched, unless there is a follower.
        rest: The epochs after which the follower comes in, or 0 if there is none.
        price: The revenue of the watched products. A follower's depends on the candidate's own bounds.
        epochs: The least number of epochs to play.
        others: The revenue of the products that take no part.
        unit: What every revenue is multiplied by.
    """

    n_products: int
    sales: tuple[int, ...]
    constraint: Constraint | None = None
    horizon: int = 0
    first: int = 0
    leaders: int = 1
    rest: int = 0
    price: float = 1
    epochs: int = 0
    others: float = 0
    unit: float = 1

    @cached_property
    def lineup(self) -> list[int]:
        """The most products that can be offered together: the leaders, any follower, the rival, and spare ones."""
        weights = np.ones(self.n_products)
        weights[self.first] = self.n_products
        fitting = (self.constraint or Unconstrained()).heaviest(weights)
        return sorted(map(int, fitting), key=lambda product: (product - self.first) % self.n_products)

    @property
    def dear(self) -> list[int]:
        """The leaders, and any follower."""
        return self.lineup[: self.leaders + bool(self.rest)]

    @property
    def watched(self) -> list[int]:
        """The products whose bound is read."""
        return self.dear[-1:] if self.rest else self.dear

    def revenues(self, rival: float) -> np.ndarray:
        """The revenues, before they are multiplied by the unit."""
        revenues = np.full(self.n_products, float(self.others))
        revenues[self.dear] = 1
        revenues[self.watched] = self.price
        revenues[self.lineup[len(self.dear)]] = rival
        return revenues

    def play(self, session: Session, rival: float, customers: Customers | None = None) -> Played | None:
        """Play the history, or other customers, with this revenue ρ for the rival. None if it does not fit."""
        if len(self.lineup) <= len(self.dear):
            return None
        epochs = max(len(self.sales), self.epochs) + 1
        # Algorithm 3 must explore first: a few products perhaps one by one, and many as they fit.
        room = epochs * (
            self.n_products if self.n_products <= 12 else self.n_products // len(self.lineup) + 2
        )
        horizon = max(room + self.leaders * sum(self.sales) + 1, self.horizon)
        customers = customers or loyal(
            self.watched, self.sales, self.lineup[len(self.dear)], (self.epochs, room)
        )
        revenues = tuple((self.unit * self.revenues(rival)).tolist())
        if self.constraint is None:
            return session.play_freely(revenues, horizon, customers)
        return session.run(Setting(revenues, self.constraint, horizon, 0), customers)

    def turning_point(self, variant: Variant, table: EpochTable) -> float:
        """The ρ above which the table's last offer should change: the optimistic revenue of the dear products."""
        bounds = variant.bounds(table)[-1, self.dear]
        return float(bounds @ self.revenues(0)[self.dear] / (1 + bounds.sum()))

    def pinch(self, session: Session) -> None:
        """Play ρ just above and just below the turning point, so that only the right bound passes both."""
        played = self.play(session, 0.7)
        if played is not None and played.change is None:
            turning = self.turning_point(session.variant, played.tables[-1])
            margin = 4 * session.variant.tolerance * (1 + 1 / (1 - turning))
            for side in (-1, 1):
                self.play(session, max(turning * (1 + side * margin), 0))

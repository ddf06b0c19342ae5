"""Read a candidate's hidden bound off its offers.

Take a product of revenue 1 and bound u, and another of revenue ρ. With room for both, the second is
offered exactly when u / (1 + u) < ρ. Replaying one history for different ρ therefore locates u.
"""

from dataclasses import dataclass

from mnl_ref.oracle.customers import loyal
from mnl_ref.oracle.history import Table
from mnl_ref.oracle.session import Played, Session

BISECTIONS = 42


@dataclass(frozen=True)
class Measurement:
    """A candidate's bound for a product with this history, beside what `equation` gives."""

    n_products: int
    epochs: int
    epochs_offered: int
    purchases: int
    measured: float
    expected: float
    equation: str


@dataclass(frozen=True)
class Probe:
    """A history in which the first of `n_products` sells `purchases` units over `epochs` epochs."""

    n_products: int
    epochs: int
    purchases: int

    def play(self, session: Session, revenue: float) -> Played | None:
        """Play the history with this revenue ρ for the second product. Any others earn nothing."""
        revenues = [1.0, revenue] + [0.0] * (self.n_products - 2)
        horizon = (self.epochs + 1) * self.n_products + self.purchases  # room for Algorithm 3 to explore
        return session.play_freely(revenues, horizon, loyal(0, self.epochs, self.purchases))

    def pinch(self, session: Session) -> None:
        """Play ρ just above and just below the turning point, so that only the right bound passes both."""
        played = self.play(session, 0.7)
        if played is not None and played.change is None:
            bound = float(session.variant.bounds(played.tables[-1])[-1, 0])
            margin = 4 * session.variant.tolerance * (2 + bound)
            for side in (-1, 1):
                self.play(session, max(bound / (1 + bound) * (1 + side * margin), 0))

    def measure(self, session: Session) -> tuple[Measurement, list[Table]] | None:
        """Bisect on ρ. Returns the bound and the two offers that bracket it, unless the offers never turn."""
        low, high = 0.0, 1.0
        bracket: dict[bool, Played] = {}
        for _ in range(BISECTIONS):
            middle = (low + high) / 2
            played = self.play(session, middle)
            session.played.clear()
            if played is None or played.change is not None:
                return None
            offered = 1 in played.steps[-1].offered
            bracket[offered] = played
            low, high = (low, middle) if offered else (middle, high)
        if len(bracket) < 2:
            return None
        row = bracket[False].tables[-1].take([-1])
        counts = (int(column[0, 0]) for column in (row.epochs, row.epochs_offered, row.purchases))
        epochs, epochs_offered, purchases = counts
        expected, equation = float(session.variant.bounds(row)[0, 0]), session.variant.equation
        reading = Measurement(
            self.n_products, epochs, epochs_offered, purchases, high / (1 - high), expected, equation
        )
        return reading, [run.tables[-1].take([-1]) for run in bracket.values()]


def probes(algorithm: str) -> list[Probe]:
    """The histories to probe. Algorithm 3 shows its bounds only once its exploration is over."""
    late = [Probe(2, 700, 0), Probe(5, 900, 60), Probe(2, 450, 900)]
    early = [Probe(2, 2, 1), Probe(3, 1, 0), Probe(2, 5, 12), Probe(11, 40, 9), Probe(2, 150, 20)]
    return [Probe(2, 0, 0), *early, *late] if algorithm == "ucb" else late

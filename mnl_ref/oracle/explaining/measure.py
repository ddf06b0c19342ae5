"""Read a candidate's hidden bound off its offers, by bisection on a rival's revenue."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from mnl_ref.oracle.explaining.experiments import Experimenter
from mnl_ref.oracle.paper.history import EpochTable, Played
from mnl_ref.oracle.paper.judge import failing
from mnl_ref.oracle.paper.variants import Variant
from mnl_ref.oracle.scenarios.probe import Probe

BISECTIONS = 42
MOST_CUSTOMERS = 60_000  # for one reading; a long history gets fewer bisections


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


class Reading(NamedTuple):
    """A measurement, its relative precision, and the two offers that bracket it."""

    measurement: Measurement
    precision: float
    pins: list[EpochTable]


def passes(experimenter: Experimenter, variant: Variant, probe: Probe) -> bool | None:
    """Whether the offer turns where the variant's bound says. None if the candidate does not play."""
    runs = experimenter.play(variant, probe.pinch)
    return not failing(variant, runs) if runs else None


def measure(experimenter: Experimenter, variant: Variant, probe: Probe) -> Reading | None:
    """Bisect on ρ. There is no reading if the offer never turns, or the history is too long."""
    bisections = min(BISECTIONS, MOST_CUSTOMERS // (len(probe.sales) + sum(probe.sales) + 1))
    low = 0.0
    high = 1.0
    session = experimenter.session(variant)
    bracket: dict[bool, Played] = {}
    for _ in range(bisections if bisections > 20 else 0):
        middle = (low + high) / 2
        played = probe.play(session, middle)
        session.played.clear()
        if played is None or played.change is not None or probe.product not in played.steps[-1].offered:
            return None
        offered = probe.rival in played.steps[-1].offered
        bracket[offered] = played
        low, high = (low, middle) if offered else (middle, high)
    if len(bracket) < 2:
        return None
    row = bracket[False].tables[-1].take([-1])
    i = probe.product
    counts = int(row.epochs[0, 0]), int(row.epochs_offered[0, i]), int(row.purchases[0, i])
    expected = float(variant.bounds(row)[0, i])
    found = Measurement(probe.n_products, *counts, high / (1 - high), expected, variant.equation)
    return Reading(
        found, (high - low) / high / (1 - high), [run.tables[-1].take([-1]) for run in bracket.values()]
    )


def first_wrong(experimenter: Experimenter, variant: Variant, probes: list[Probe]) -> list[Reading]:
    """Readings of the starting bound if it is wrong, and of the first wrong bound after it."""
    readings = []
    for probe in probes:
        if passes(experimenter, variant, probe) is False and (
            reading := measure(experimenter, variant, probe)
        ):
            readings.append(reading)
            # A bound of 1 hides the formula under it, so go on to longer histories.
            if probe.sales and not math.isclose(reading.measurement.measured, 1, rel_tol=1e-6):
                break
    return readings

"""The table of a report: the candidate's values at a base point, and again as each input changes alone."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from mnl_ref.constraints import Cardinality
from mnl_ref.oracle.explaining.exploring import exploration
from mnl_ref.oracle.explaining.measure import Meter, Reading, TooLongError, alike
from mnl_ref.oracle.scenarios.probe import Probe

BASE = "the base point"
NO_SALES = "no sales"
NOTHING_LEARNT = "nothing learnt"
HORIZON = 20_000
Row = tuple[Probe, Reading]
LATE = 700  # epochs, after which the leader's bound is well under 1


def _in_other_settings(base: Probe) -> dict[str, Probe]:
    return {
        BASE: base,
        "N": replace(base, n_products=9),
        "the limit": replace(base, constraint=Cardinality(3)),
        "the horizon": replace(base, horizon=5 * HORIZON),
    }


def _bound_probes(settled: int) -> dict[str, Probe]:
    """The histories on which the bound is read, by the input that each changes.

    Exploration hides the bounds for `settled` epochs, and those of resting products for good.
    """
    if settled:
        quiet = (0,) * (settled * 5 // 4)
        base = Probe(4, (20, 0, 10, *quiet), horizon=HORIZON)
        return _in_other_settings(base) | {
            NO_SALES: replace(base, sales=(0, 0, 0, *quiet)),
            "the sales": replace(base, sales=(len(quiet) * 5 // 4, 5, 10, *quiet)),
            "the timing of sales": replace(base, sales=(*quiet, 10, 0, 20)),
        }
    base = Probe(4, (2, 0, 1, 0, 0, 0, 0), horizon=HORIZON)
    return _in_other_settings(base) | {
        "ℓ": replace(base, rest=6, epochs=12),
        "Tᵢ": replace(base, sales=base.sales[:4], rest=4, epochs=7),
        NO_SALES: replace(base, sales=(0,) * 7),
        "the sales": replace(base, sales=(10, 1, 1, 1, 0, 0, 0)),
        "the timing of sales": replace(base, sales=base.sales[::-1]),
        "a product at rest": replace(base, sales=(3,), rest=7, epochs=7),
        "long, with no sales": replace(base, sales=(0,) * LATE),
        "a product never offered": replace(base, sales=(), rest=LATE, epochs=LATE),
        NOTHING_LEARNT: replace(base, sales=()),
    }


def _compared(reading: Reading, base: Reading) -> Reading:
    """Tell an input that is ignored, and one that should be, from one that is only answered wrongly."""
    if reading.measured is None or base.measured is None or reading.finding == "right":
        return reading
    yours_moved = not alike(reading, base)
    # Exploration can make ℓ drift between rows, and the paper's value with it.
    papers_moved = reading.expected != base.expected and reading.varied != "the horizon"
    if yours_moved and not papers_moved:
        return replace(reading, finding="should be ignored")
    if papers_moved and not yours_moved and reading.varied not in ("the limit", "the timing of sales"):
        return replace(reading, finding="ignored")
    return reading


def _exploration_rows(meter: Meter) -> Iterator[Row]:
    base = Probe(4, (), horizon=HORIZON, epochs=1200)
    others = {"ℓ": replace(base, epochs=3000), "the sales": replace(base, sales=(3,) * 10)}
    for varied, probe in (_in_other_settings(base) | others).items():
        for reading in exploration(meter, probe):
            if reading.quantity == "threshold":
                yield probe, replace(reading, varied=varied)
            elif varied == BASE:
                yield probe, reading


def _rows(meter: Meter) -> Iterator[Row]:
    variant = meter.variant
    exploring = list(_exploration_rows(meter)) if variant.explores else []
    settled = variant.epochs_to_settle(9) if variant.explores else 0
    settled = max([settled, *(reading.epochs_offered * 9 // 10 for _, reading in exploring)])
    probes = _bound_probes(settled)
    base = meter.bound(probes[BASE])
    for varied, probe in probes.items():
        if probe.rest == LATE and base and base.finding != "right":  # it would be slow, and add little
            continue
        if reading := meter.bound(probe):
            yield probe, replace(reading, varied=varied)
    yield from exploring


def table(meter: Meter) -> list[Row]:
    """The rows, each with its probe. A history that the candidate does not play, or that costs too much, has none."""
    rows: list[Row] = []
    with suppress(TooLongError):
        rows.extend(_rows(meter))
    bases = {reading.quantity: reading for _, reading in rows if reading.varied == BASE}
    return [(probe, _compared(reading, bases.get(reading.quantity, reading))) for probe, reading in rows]

"""What lies behind a bound that reads wrong: the estimates, the formula, the epochs, or the optimiser after all."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mnl_ref.constraints import Partition
from mnl_ref.estimates import confidence_scale
from mnl_ref.oracle.explaining.measure import SAME, Meter, Reading
from mnl_ref.oracle.paper.variants import Variant
from mnl_ref.oracle.scenarios.probe import Probe

LEARNING = ("estimates", "bounds")


class Stage(NamedTuple):
    """The stage that the offers point to, or the stages that they cannot tell apart, and on what grounds."""

    names: tuple[str, ...]
    grounds: str
    reading: Reading | None = None


def undecided(variant: Variant, grounds: str, reading: Reading | None = None) -> Stage:
    """Every stage that decides which products are offered."""
    return Stage((*LEARNING, "optimiser", *["exploration"] * variant.explores), grounds, reading)


def is_its_own(meter: Meter, probe: Probe) -> bool | None:
    """Whether the probe reads the same with another number of leaders. None if that cannot be tried.

    That moves the turning point and leaves each bound as it is, so an optimiser's slip would read differently.
    """
    has_room = len(probe.lineup) > len(probe.dear) + 1
    other = replace(probe, leaders=probe.leaders + (1 if has_room or probe.leaders == 1 else -1))
    fits = has_room or probe.leaders > 1
    first = meter.bound(probe)
    again = meter.bound(other if fits else replace(other, constraint=None))
    if not first or not again or not first.measured or not math.isclose(again.expected, first.expected):
        return None
    if abs((again.measured or 0) - first.measured) <= abs(first.measured - first.expected) / 100:
        return True
    return False if fits else None  # the bound may depend on the constraint that was dropped


def _at_larger_n(meter: Meter, probe: Probe, steps: int) -> Reading | None:
    """The same history with more products. A linear system cannot grow, since candidates may list its sets."""
    n = probe.n_products + steps * (2 + probe.n_products // 10)
    constraint = probe.constraint
    if hasattr(constraint, "matrix"):
        return None
    if isinstance(constraint, Partition):
        last = [*constraint.groups[-1], *range(probe.n_products, n)]
        constraint = Partition([*constraint.groups[:-1], last], constraint.limits, constraint.max_size)
    return meter.bound(replace(probe, n_products=n, constraint=constraint))


def _estimate_or_formula(meter: Meter, probe: Probe, reading: Reading) -> Stage | None:
    """Equations (10) and (45) are quadratics in the root of the logarithm, whose constant term is the mean.

    Readings at three values of N give that quadratic. If it has the paper's form for another mean,
    the estimate is wrong.
    """
    readings = [reading, *filter(None, (_at_larger_n(meter, probe, steps) for steps in (1, 2)))]
    values = [each.measured for each in readings if each.measured and each.finding != "right"]
    if len(values) < 3 or meter.variant.deviations:
        return None
    ratios = np.divide(values, [each.expected for each in readings])
    if reading.purchases and np.allclose(ratios, ratios[0], rtol=SAME / 100, atol=0):
        count = reading.epochs_offered / ratios[0]
        if math.isclose(count, round(count), abs_tol=10 * SAME) and round(count) % reading.epochs_offered:
            grounds = f"your bound is right for Tᵢ = {round(count):,}, where Tᵢ is {reading.epochs_offered:,}"
            return Stage(("estimates",), grounds, reading)
        grounds = (
            f"a bound is {ratios[0]:.7g} times the paper's, as if it were scaled, or Tᵢ or v₀ were wrong"
        )
        return Stage((*LEARNING, "optimiser"), grounds, reading)
    roots = [math.sqrt(confidence_scale(each.n_products, each.epochs)) for each in readings]
    mean, middle, square = np.polynomial.polynomial.polyfit(roots, values, 2)
    spread = max(mean, mean * mean) if meter.variant.general_bound else mean
    right = reading.purchases / max(reading.epochs_offered, 1)
    if square > SAME and abs(mean - right) > 100 * abs(spread - middle * middle / square) + 10 * SAME:
        grounds = f"your bound is right for a mean of {abs(round(mean, 5)):g}, where the mean is {right:.5g}"
        return Stage(("estimates",), grounds, reading)
    return Stage(("bounds",), "your bound is wrong, in a way that no miscount of the sales explains", reading)


def _epochs_behind(meter: Meter, probe: Probe, bound: float) -> int:
    """How many epochs earlier the paper had this bound for the leader, with or without the sales since. 0 if never."""
    if probe.rest or not (crossing := meter.crossing(probe)):
        return 0
    history = crossing.played.tables
    for sold in (None, history[-1].purchases[-1]):
        tables = history if sold is None else [replace(rows, purchases=sold) for rows in history]
        earlier = np.concatenate([meter.variant.bounds(rows)[:, probe.dear[0]] for rows in tables])[:0:-1]
        if (matches := np.isclose(earlier, bound, SAME, 0)).any():
            return int(matches.argmax())
    return 0


def _unreadable(meter: Meter, probe: Probe, reading: Reading) -> Stage:
    """A product that is left out may have a bound of 0 or less. But no bounds justify these offers around it."""
    crossing = None if probe.rest else meter.crossing(probe)
    offer = list(crossing.played.steps[-1].offered) if crossing else []
    if offer == probe.dear:
        return Stage(
            ("optimiser",), "a product as dear as the dearest is left out, with room for it", reading
        )
    if set(offer) > set(probe.dear):
        choosers = ("optimiser", *["exploration"] * meter.variant.explores)
        return Stage(choosers, "a product that earns next to nothing is offered beside the dearest", reading)
    return undecided(
        meter.variant, "the dearest product is left out, as if its bound were not above 0", reading
    )


def behind(meter: Meter, probe: Probe, reading: Reading) -> Iterator[Stage]:
    """What makes this reading wrong. Each stage is narrower than the one before."""
    if reading.measured is None:
        yield _unreadable(meter, probe, reading)
        return
    yield undecided(
        meter.variant, "a bound reads wrong, but no second experiment gave the same value", reading
    )
    # Without sales, one leader's customers cannot change the other's bound.
    quiet = replace(probe, sales=(0,) * len(probe.sales))
    if not (without_sales := meter.bound(quiet)):
        return
    if without_sales.finding == "right":
        if not is_its_own(meter, probe):
            return
    elif not (is_own := is_its_own(meter, quiet)):
        # A bound that takes the size of the offer for N would differ too, but would ignore N.
        wider = _at_larger_n(meter, quiet, 1)
        ignores_n = wider and math.isclose(wider.measured or 0, without_sales.measured or 0, rel_tol=SAME)
        if is_own is False and probe.leaders == 1 and not ignores_n:
            yield Stage(
                ("optimiser",), "no one bound accounts for its offers of one product and of two", reading
            )
        return
    yield Stage((*LEARNING, "epochs"), "your bound is wrong, and your optimiser is true to it", reading)
    if lag := _epochs_behind(meter, probe, reading.measured):
        grounds = f"after {reading.epochs:,} epochs it offers what is right after {reading.epochs - lag:,}"
        yield Stage(("epochs",), f"it chooses before it has learnt from every epoch: {grounds}", reading)
    elif not reading.epochs:
        yield Stage(("bounds",), "your bound is wrong before anything is learnt", reading)
    elif stage := _estimate_or_formula(meter, probe, reading):
        yield stage

"""What lies behind a bound that reads wrong: the estimates, the formula, the epochs, or the optimiser after all.

This is for a candidate that shows no state. Start at `stages_for`, which asks these questions in order.

1. Does any bound account for the offers? If none does, `unreadable` says what can.
2. Does the bound read the same with another number of leaders, the products at the top price? That moves the turning
   point and leaves each bound alone. If it reads otherwise, the reading was the optimiser's doing.
3. If it is the same, `_in_learning` compares it with the paper's bound of an earlier epoch, with a multiple of the
   paper's, and with the paper's formula for another mean.

The thresholds below were chosen on test faults, and are not derived. docs/oracle-faults.md says how often they mislead.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mnl_ref.constraints import Partition
from mnl_ref.estimates import confidence_scale
from mnl_ref.oracle.explaining.measure import EDGE, SAME, Meter, Reading, alike
from mnl_ref.oracle.paper.variants import Variant
from mnl_ref.oracle.scenarios.customers import scripted
from mnl_ref.oracle.scenarios.probe import Probe

LEARNING = ("estimates", "bounds")
# Two errors after histories of unequal length count as one if they differ by less than this share.
SAME_ERROR = 0.1
# So do two factors, if they differ by less than this share of their distance from 1.
SAME_FACTOR = 0.02
FITTED_NOISE = 10 * SAME  # the noise in a count or a mean that is computed from fine readings
# A fitted mean is wrong if its error is this many times the misfit of the formula, and right if under a tenth of that.
CLEARLY_WRONG = 1000


class Stage(NamedTuple):
    """The stage that the offers point to, or the stages that they cannot tell apart, and on what grounds."""

    names: tuple[str, ...]
    grounds: str
    reading: Reading | None = None


def choosers(variant: Variant) -> tuple[str, ...]:
    """The stages that turn bounds into an offer."""
    return ("optimiser", "exploration") if variant.explores else ("optimiser",)


def undecided(variant: Variant, grounds: str, reading: Reading | None = None) -> Stage:
    """Every stage of the algorithm."""
    return Stage((*LEARNING, "epochs", *choosers(variant)), grounds, reading)


def _without_sales(probe: Probe) -> Probe:
    return replace(probe, sales=(0,) * len(probe.sales))


def _errs_alike(meter: Meter, probe: Probe, other: Probe) -> bool | None:
    """Whether the bounds of two probes are off by the same share. None if the readings cannot tell."""
    first = meter.bound(probe)
    again = meter.bound(other)
    if not first or not again or not first.measured:
        return None
    if math.isclose(again.expected, first.expected):
        return alike(first, again)
    # Exploration took more epochs in one of them, which changes most errors a little.
    error = first.measured / first.expected - 1
    other_error = (again.measured or 0) / again.expected - 1
    return True if abs(other_error - error) < SAME_ERROR * abs(error) else None


def same_with_other_leaders(meter: Meter, probe: Probe) -> bool | None:
    """Whether the probe reads the same with another number of leaders. None if the readings cannot tell.

    That moves the turning point and leaves each bound as it is, so an optimiser's slip would read differently.
    """
    if probe.leaders > 1:
        return _errs_alike(meter, probe, replace(probe, leaders=probe.leaders * 9 // 10))
    if len(probe.lineup) > len(probe.dear) + 1:
        return _errs_alike(meter, probe, replace(probe, leaders=2))
    # If this differs, the bound may depend on the constraint that had to go.
    return True if _errs_alike(meter, probe, replace(probe, leaders=2, constraint=None)) else None


def _at_larger_n(meter: Meter, probe: Probe, steps: int, finely: bool) -> Reading | None:
    """The same history with about a tenth more products for each step.

    A linear system cannot grow, since candidates may list its sets.
    """
    n = probe.n_products + steps * (2 + probe.n_products // 10)
    constraint = probe.constraint
    if hasattr(constraint, "matrix"):
        return None
    if isinstance(constraint, Partition):
        last = [*constraint.groups[-1], *range(probe.n_products, n)]
        constraint = Partition([*constraint.groups[:-1], last], constraint.limits, constraint.max_size)
    return meter.bound(replace(probe, n_products=n, constraint=constraint), finely)


def _scaled(meter: Meter, probe: Probe, reading: Reading, other: Reading | None) -> Stage | None:
    """The stage, if two readings are off by the same factor. A wrong Tᵢ gives that, and so does a wrong v₀."""
    if not reading.purchases or not reading.measured or not other or not other.measured:
        return None
    factor = reading.measured / reading.expected
    if abs(other.measured / other.expected - factor) > SAME_FACTOR * min(abs(factor - 1), factor):
        return None
    count = reading.epochs_offered / factor
    is_whole = math.isclose(count, round(count), abs_tol=FITTED_NOISE)
    # A bound that is scaled may fit a whole number by chance, but is then off by the same factor an epoch later.
    later = meter.bound(replace(probe, sales=(*probe.sales, 0)), True) if is_whole else None
    if later and later.measured and abs(later.measured / later.expected - factor) > SAME:
        grounds = f"your bound is right for Tᵢ = {round(count):,}, where Tᵢ is {reading.epochs_offered:,}"
        return Stage(("estimates",), grounds, reading)
    grounds = f"a bound is {factor:.7g} times the paper's, as if it were scaled, or Tᵢ or v₀ were wrong"
    return Stage((*LEARNING, "optimiser"), grounds, reading)


def _estimate_or_formula(meter: Meter, probe: Probe, reading: Reading) -> Stage | None:
    """Equations (10) and (45) are quadratics in the root of the logarithm, whose constant term is the mean.

    Readings at three values of N give that quadratic. If it has the paper's form for another mean,
    the estimate is wrong.
    """
    if math.isclose(reading.measured or 0, 1, rel_tol=SAME):
        return Stage(LEARNING, "a bound is 1, as if it were capped or Tᵢ were 0", reading)
    readings = [reading, *filter(None, (_at_larger_n(meter, probe, steps, True) for steps in (1, 2)))]
    values = [each.measured for each in readings if each.measured and each.finding != "right"]
    if len(values) < 3 or meter.variant.deviations:
        return None
    roots = [math.sqrt(confidence_scale(each.n_products, each.epochs)) for each in readings]
    mean, middle, square = np.polynomial.polynomial.polyfit(roots, values, 2)
    spread = max(mean, mean * mean) if meter.variant.general_bound else mean
    right = reading.purchases / max(reading.epochs_offered, 1)
    factors = [value / each.expected for value, each in zip(values, readings, strict=True)]
    if max(factors) - min(factors) < SAME and (stage := _scaled(meter, probe, reading, readings[1])):
        return stage
    # In the paper's formula the three coefficients are tied to each other. This is how far they are from that.
    misfit = abs(spread - middle * middle / square) if square > SAME else math.inf
    if abs(mean - right) > CLEARLY_WRONG * misfit + FITTED_NOISE:
        history = f"{reading.purchases:,} sold in {reading.epochs_offered:,} epochs"
        means = f"{abs(round(mean, 5)):g}, not {right:.5g}"
        grounds = f"with {history}, your bound has the paper's form for a mean of {means}"
        return Stage(("estimates",), grounds, reading)
    if abs(mean - right) > CLEARLY_WRONG / 10 * misfit + FITTED_NOISE:  # too near a fit to rule the mean out
        return None
    return Stage(("bounds",), "your bound is wrong, and is not the paper's for any other mean", reading)


def _lag(meter: Meter, probe: Probe, bound: float) -> int:
    """How many epochs earlier the paper had this bound for the leader, with or without the sales since. 0 if never."""
    if probe.rest or not (crossing := meter.crossing(probe, True)):
        return 0
    history = crossing.played.tables
    for sold in (None, history[-1].purchases[-1]):
        tables = history if sold is None else [replace(rows, purchases=sold) for rows in history]
        earlier = np.concatenate([meter.variant.bounds(rows)[:, probe.dear[0]] for rows in tables])[:0:-1]
        if (matches := np.isclose(earlier, bound, SAME, 0)).any():
            return int(matches.argmax())
    return 0


def _splits_twins(meter: Meter, probe: Probe) -> bool:
    """Whether one of two leaders is offered without the other, though both have the same, long history."""
    variant = meter.variant
    twins = replace(_without_sales(probe), leaders=2, rest=0)
    if not (played := meter.play(twins, 0)):
        return False
    first, second = played.by_epoch(variant.counts)[:, twins.dear].T
    explored = first >= 2 * variant.explores * played.by_epoch(variant.thresholds)[:, 0]
    offered = played.by_epoch(lambda rows: rows.offers[:, twins.dear]).sum(axis=1)
    return bool(((first == second) & explored & (offered == 1)).any())


def unreadable(meter: Meter, probe: Probe, reading: Reading) -> Stage:
    """The stage, where the probe's offer does not change at any price of the rival.

    A faulty formula can give a product the bound 0 or less, which keeps it out just as a faulty optimiser would. So
    the optimiser is named alone only for an offer that no such bound explains, or where products with the same
    history are treated differently. Exploration that never ends can also hold an offer still.
    """
    variant = meter.variant
    if probe.rest:
        return undecided(variant, "no bound accounts for your offers of a product that has rested", reading)
    crossing = meter.crossing(probe, False)
    offer = set(crossing.played.steps[-1].offered if crossing else ())
    if offer == set(probe.dear):
        # The rival sells once, and a faulty formula may turn that into a bound of 0. So try again with no sales.
        quiet = meter.play(_without_sales(probe), 1 - EDGE, scripted([None] * len(probe.sales)))
        if quiet and offer == set(quiet.steps[-1].offered):
            grounds = "you leave out a product that is as dear as the dearest, with room for it"
            if len(offer) == 1 and len(quiet.steps[0].offered) > 1:
                return Stage(
                    ("bounds", "optimiser"), f"{grounds}, which a negative bound can also cause", reading
                )
            return Stage(("optimiser",), grounds, reading)
        return undecided(variant, "you leave out a product with few sales, as if its bound were 0", reading)
    if offer & set(probe.dear):
        grounds = "your offer is not just the dearest products, although the rest earn next to nothing"
        if variant.explores:
            return Stage(("estimates", *choosers(variant)), grounds, reading)
        return Stage(("optimiser",), grounds, reading)
    other = meter.bound(replace(probe, first=probe.lineup[len(probe.lineup) // 2], unit=1000 * probe.unit))
    if other and other.measured:
        grounds = (
            "you leave out the dearest product, but not one with the same sales at another place and price"
        )
        return Stage(("optimiser",), grounds, reading)
    free = None if reading.epochs_offered else meter.bound(replace(probe, constraint=None))
    if free and free.finding == "right":
        grounds = "you never offer the dearest product under this constraint, and read right without it"
        return Stage(choosers(variant), grounds, reading)
    if _splits_twins(meter, probe):
        grounds = "you leave out one of two products with the same price and history"
        return Stage(("optimiser",), grounds, reading)
    return undecided(variant, "you leave out the dearest product, so no bound can be read", reading)


def _drops_a_leader(meter: Meter, probe: Probe) -> bool:
    """Whether a candidate for Algorithm 1 left out a product at the top price, which no positive bound can justify.

    It may have done so in any epoch of the probe, or at the end, to make room for the cheaper rival.
    """
    crossing = None if meter.variant.explores or probe.rest else meter.crossing(probe, False)
    if not crossing or not crossing.past:
        return False
    offered = crossing.played.by_epoch(lambda rows: rows.offers[:, probe.dear]).sum(axis=1)
    return bool((offered % probe.leaders).any()) or not set(probe.dear) <= set(
        crossing.past.steps[-1].offered
    )


def _only_the_optimiser_explains(meter: Meter, probe: Probe, reading: Reading) -> bool:
    """Whether only the optimiser can have made one leader and two read differently, without any sales.

    So would a bound that takes the size of the offer for N, and one that is wrong for a single product.
    Exploration can set the turning point too.
    """
    if meter.variant.explores or probe.leaders > 1 or same_with_other_leaders(meter, probe) is not False:
        return False
    wider = _at_larger_n(meter, probe, 1, False)
    if wider and alike(wider, reading):
        return False
    return bool(_errs_alike(meter, probe, replace(probe, first=probe.lineup[1])))


def _in_learning(meter: Meter, probe: Probe, reading: Reading) -> Iterator[Stage]:
    """What makes a bound wrong that reads the same beside other leaders."""
    if not reading.epochs:
        selling = replace(probe, sales=(2, 1))
        later = meter.bound(selling)
        scaled = _scaled(meter, selling, later, reading) if later else None
        yield scaled or Stage(("bounds",), "your starting bound is wrong", reading)
        return
    yield undecided(meter.variant, "a bound reads wrong, but not finely enough to say why", reading)
    if probe.sales and not reading.purchases:  # only a sale can tell a wrong Tᵢ from a wrong constant
        selling = replace(probe, sales=(2, *probe.sales[1:]))
        if (with_sales := meter.bound(selling)) and with_sales.finding == "wrong":
            probe = selling
    if not (fine := meter.bound(probe, True)) or not fine.measured:
        return
    if lag := _lag(meter, probe, fine.measured):
        grounds = (
            f"after {fine.epochs:,} epochs you offer what is right after {fine.epochs - lag:,}, "
            "and any stage can keep an old value"
        )
        yield undecided(meter.variant, grounds, fine)
    elif stage := _scaled(meter, probe, fine, meter.bound(_without_sales(probe))):
        yield stage
    else:
        yield Stage(LEARNING, "your bound is wrong, and your optimiser is true to it", fine)
        if stage := _estimate_or_formula(meter, probe, fine):
            yield stage


def stages_for(meter: Meter, probe: Probe, reading: Reading) -> Iterator[Stage]:
    """What makes this reading wrong. Each stage is narrower than the one before."""
    if reading.measured is None and meter.variant.explores:
        # A candidate that counts too slowly is still exploring, so give it three times as long.
        yield undecided(
            meter.variant, "no bound accounts for your offers when exploration should be over", reading
        )
        more = 2 * meter.variant.epochs_to_settle(probe.n_products)
        probe = replace(probe, sales=(*probe.sales, *[0] * more))
        if not (later := meter.bound(probe)) or later.measured is not None:
            return
        reading = later
    if reading.measured is None:
        yield unreadable(meter, probe, reading)
        return
    if _drops_a_leader(meter, probe):
        yield Stage(("optimiser",), "you leave out one of the dearest products, with room for it", reading)
        return
    yield undecided(meter.variant, "a bound reads wrong, and no second experiment confirms it", reading)
    # One leader's customers may change another's bound, so the control is surer without them.
    quiet = _without_sales(probe)
    without_sales = meter.bound(quiet)
    if not without_sales or without_sales.finding != "wrong":
        if same_with_other_leaders(meter, probe):
            yield from _in_learning(meter, probe, reading)
    elif same_with_other_leaders(meter, quiet):
        yield from _in_learning(meter, probe, reading)
    elif _only_the_optimiser_explains(meter, quiet, without_sales):
        yield Stage(
            ("optimiser",), "no one bound accounts for your offers of one product and of two", reading
        )

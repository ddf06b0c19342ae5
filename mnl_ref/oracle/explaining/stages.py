"""Say which stage is wrong, where no known deviation accounts for everything."""

import math
from dataclasses import replace
from typing import NamedTuple

from mnl_ref.constraints import Cardinality
from mnl_ref.estimates import confidence_scale
from mnl_ref.oracle.explaining import trials
from mnl_ref.oracle.explaining.experiments import Experimenter
from mnl_ref.oracle.explaining.measure import Measurement, measure, passes
from mnl_ref.oracle.paper.history import Played
from mnl_ref.oracle.paper.judge import Divergence, divergence_in, failing, worst_gap
from mnl_ref.oracle.paper.variants import START, Variant
from mnl_ref.oracle.scenarios.customers import shoppers
from mnl_ref.oracle.scenarios.probe import Probe, at_once, probes
from mnl_ref.oracle.scenarios.session import Session

GROSS = 0.2  # a share of the revenue that no slightly stale or miscounted bound would lose


class Stage(NamedTuple):
    """The stage that the offers point to, or the stages that they cannot tell apart, and on what grounds."""

    names: tuple[str, ...]
    grounds: str
    measurement: Measurement | None = None


def evident(found: Divergence) -> Stage | None:
    """The stage, where one offer shows it."""
    if found.kind == "changed-within-epoch":
        return Stage(("epochs",), "an offer changed before a customer bought nothing")
    if found.kind == "infeasible":
        return Stage(("optimiser",), "no bounds can justify an offer that is not feasible")
    return None


def _mirrors(played: Played, found: Divergence) -> list[Probe]:
    """Probes that repeat the sales of the products at issue at the same N and horizon, and one as long as the run."""
    n = max(len(played.setting.revenues), 2)
    disputed = sorted(set(found.offered) ^ set(found.optimal or ()))
    others = sorted(set(found.offered) & set(found.optimal or ()))
    mirrors = []
    extremes = sorted(disputed + others, key=(found.bounds or ()).__getitem__)
    for product in dict.fromkeys([*disputed[:1], *disputed[-1:], *extremes[:1], *extremes[-1:]]):
        sales = []
        bought = 0
        for step in played.steps[: found.customer - 1]:
            bought += step.chosen == product
            if step.chosen is None:
                sales += [bought] if product in step.offered else []
                bought = 0
        mirrors.append(Probe(n, tuple(sales), product, played.setting.horizon))
    longest = max(mirrors, key=lambda probe: len(probe.sales))
    mirrors.append(replace(longest, sales=longest.sales + (0,) * (found.epoch - 1 - len(longest.sales))))
    # The highest bound may be that of a rested product, which no probe can repeat.
    highest = (found.bounds or ())[extremes[-1]]
    return list(dict.fromkeys([*mirrors, at_once(n, 1, min(int(highest), 20_000))]))


def _implied_mean(variant: Variant, reading: Measurement, scale: float) -> float:
    """The mean for which the right formula gives the measured bound; below 0 if there is none."""
    width = scale / reading.epochs_offered
    if (rest := reading.measured - width) <= 0:
        return rest
    if variant.general_bound and rest > 1 + math.sqrt(width):
        return rest / (1 + math.sqrt(width))
    return (math.sqrt(rest + width / 4) - math.sqrt(width) / 2) ** 2


def _learning(experimenter: Experimenter, variant: Variant, probe: Probe) -> Stage:
    """A wrong estimate gives a bound that is right for some other estimate, and for the same one at any N."""
    wider = replace(probe, n_products=probe.n_products + 3)
    first = measure(experimenter, variant, probe)
    second = measure(experimenter, variant, wider)
    if first is None or second is None:
        return Stage(
            ("estimates", "bounds"), "the offer turns at the wrong price even with two products in play"
        )
    pair = first.measurement, second.measurement
    if (again := measure(experimenter, variant, probe)) is None or again.measurement != pair[0]:
        return Stage(
            ("estimates", "bounds"), "one history gives different bounds, as if state outlives a start"
        )
    if not probe.sales:
        return Stage(("bounds",), "the bound is wrong before anything is learnt", pair[0])
    close = 1000 * max(first.precision, second.precision, 1e-10) * pair[0].measured
    scales = [confidence_scale(reading.n_products, reading.epochs) for reading in pair]
    means = [_implied_mean(variant, reading, scale) for reading, scale in zip(pair, scales, strict=True)]
    counts = [scale / reading.measured for reading, scale in zip(pair, scales, strict=True)]
    if not variant.deviations:
        if (
            means[0] > -close
            and abs(means[0] - means[1]) < close
            and not math.isclose(*(x.measured for x in pair))
        ):
            true = pair[0].purchases / pair[0].epochs_offered
            grounds = (
                f"at two values of N, the bound is right for a mean of {max(means[0], 0):.6g}, not {true:.6g}"
            )
            return Stage(("estimates",), grounds, pair[0])
        if not sum(probe.sales) and all(abs(count - round(counts[0])) < 1e-6 for count in counts):
            grounds = f"at two values of N, the bound is right for Tᵢ = {counts[0]:.0f}, not {pair[0].epochs_offered}"
            return Stage(("estimates",), grounds, pair[0])
        return Stage(("bounds",), "no other mean makes the bound right at two values of N", pair[0])
    return Stage(("estimates", "bounds"), "the bound is wrong even with two products in play", pair[0])


def _turns_elsewhere(experimenter: Experimenter, variant: Variant, probe: Probe) -> bool:
    """Whether a bound that seems wrong is right once its product has another number, or its rival a higher price."""
    if (
        probe.product > 1
        and measure(experimenter, variant, probe) is None
        and passes(experimenter, variant, replace(probe, product=0))
    ):
        return True
    crowded = replace(probe, n_products=max(probe.n_products, 6))
    faded = len(probe.sales) > variant.epochs_to_settle(crowded.n_products)
    return (
        faded
        and passes(experimenter, variant, crowded) is False
        and bool(passes(experimenter, variant, replace(crowded, twins=4)))
    )


def _taking_turns(experimenter: Experimenter, variant: Variant, played: Played, found: Divergence) -> Stage:
    """Probes never rest their product. So play the run's demand for as long again, with a trivial optimiser."""
    last = played.tables[-1]
    means = (last.purchases[-1] / last.epochs_offered[-1].clip(1))[:8].clip(0, 0.5).tolist()

    def same_demand(session: Session) -> None:
        customers = shoppers(session.random, means, quiet=len(means) * variant.epochs_to_settle(len(means)))
        session.play([1.0] * len(means), Cardinality(1), found.customer * 5 // 4 + 6000, customers)

    for run in experimenter.play(variant, trials.highest_bound, same_demand):
        if wrong := divergence_in(variant, run):
            if (worst_gap(variant, run.tables) or wrong.gap) > GROSS:
                return Stage(("optimiser",), "among equal revenues, it passes over a far higher bound")
            grounds = (
                "bounds are right for a product that is always offered, but not when products take turns"
            )
            return Stage(("estimates", "bounds"), grounds)
    return Stage(("optimiser",), "the bounds are right on simple offers with the same N, sales and length")


def locate(experimenter: Experimenter, variant: Variant, played: Played, found: Divergence) -> Stage:
    """Take the stages one at a time, on histories that involve as little else as possible."""
    if stage := evident(found):
        return stage
    exploring = variant.explores
    if not exploring:
        start = at_once(2, 0, 0)
        reading = (
            measure(experimenter, variant, start) if passes(experimenter, variant, start) is False else None
        )
        starting = variant.plus({START: reading.measurement.measured}) if reading else variant
        if found.epoch == 1 or failing(starting, experimenter.play(starting, trials.first_offers)):
            return Stage(("optimiser",), "a first offer is wrong, where nothing has been learnt yet")
    settled = variant.epochs_to_settle(len(played.setting.revenues)) if exploring else 0
    mirrors = [probe for probe in _mirrors(played, found) if len(probe.sales) >= settled]
    for probe in [*probes(variant), *mirrors]:
        wrong = failing(variant, experimenter.play(variant, probe.pinch))
        if wrong and exploring and found.kind == "exploration":
            return Stage(("exploration", "bounds"), "offers are wrong while products are under the threshold")
        if wrong and _turns_elsewhere(experimenter, variant, probe):
            return Stage(
                ("optimiser",), "the same bound gives the right offer among other products and prices"
            )
        if wrong:
            return _learning(experimenter, variant, probe)
    if found.kind == "exploration":
        return Stage(
            ("exploration",), "the bounds read off simple offers are right, once exploration is over"
        )
    if found.under_explored:
        return Stage(("exploration", "optimiser"), "the bounds read off simple offers are right")
    return _taking_turns(experimenter, variant, played, found)

"""Judge a sampler of customers' choices on its own, by exact binomial tests."""

import math
import random
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from mnl_ref.inputs import Choice, InputError, Number, as_whole, expect, finite
from mnl_ref.model import choice_probabilities
from mnl_ref.oracle.candidates.base import OutOfMemoryError, raised
from mnl_ref.oracle.components.questions import STRONGEST, SamplerQuestion, lopsided_market, market
from mnl_ref.oracle.components.sample_size import sample_size
from mnl_ref.oracle.report import Finding
from mnl_ref.oracle.report.text import listed
from mnl_ref.oracle.scenarios.space import LISTABLE, MOST_PRODUCTS, log_scale, sizes_to_try

Sampler = Callable[[tuple[int, ...], list[float], np.random.Generator], Choice]
FINE_MARKETS = [
    SamplerQuestion((0,), [1.0], [0]),
    SamplerQuestion((1, 3), [0.9, 0.2, 0.7, 0.6], [1, 3]),
    SamplerQuestion((0, 1, 2, 4), [6.0, 0.0, 2.5, 1.0, 0.4], [0, 1, 2, 4]),
    SamplerQuestion((), [0.5], []),
]
MOST_EVENTS = 12  # in one market
SMALL_DRAWS = 1600
LARGE_DRAWS = 300
LARGE = 30
# Markets with at least this many products are also counted together.
POOLS = (1, LISTABLE + 1, LARGE + 1, 300)


class _Event(NamedTuple):
    name: str
    seen: int
    trials: int
    probability: Number


def _events(given: SamplerQuestion, draws: Sequence[Choice]) -> Iterator[_Event]:
    law = choice_probabilities(given.offer, given.attractions)
    counts = Counter(draws)
    offer = given.offer
    kinds: dict[str, Sequence[Choice]] = {
        f"the choice {choice}": [choice] for choice in (None, *given.watched)
    }
    if len(offer) > len(given.watched):
        rest = [i for i in offer if i not in given.watched]
        kinds["a choice among the less attractive"] = rest
        kinds["a choice from the first half of the offer"] = offer[: len(offer) // 2]
        kinds["a choice among the least attractive"] = sorted(rest, key=law.__getitem__)[: len(rest) // 2]
        kinds["a choice of attraction 0"] = [i for i in rest if not given.attractions[i]]
    for name, choices in kinds.items():
        probability = min(math.fsum(law[choice] for choice in choices), 1)
        yield _Event(name, sum(counts[choice] for choice in choices), len(draws), probability)
    repeats = sum(first == second for first, second in zip(draws[::2], draws[1::2], strict=True))
    yield _Event(
        "the same choice twice running",
        repeats,
        len(draws) // 2,
        min(math.fsum(p * p for p in law.values()), 1),
    )


def _drawn_markets(rnd: random.Random) -> list[SamplerQuestion]:
    sizes = sizes_to_try(rnd, 1) + [rnd.randint(1, LISTABLE) for _ in range(40)]
    sizes += [round(log_scale(rnd, 8, MOST_PRODUCTS)) for _ in range(40)]
    markets = []
    for turn, n in enumerate(sorted(sizes)):
        markets.append(given := market(rnd, n))
        if turn % 12 == 0:  # the same offer again, so that a stale cache shows
            markets.append(
                given._replace(attractions=[value * rnd.choice([0.1, 5]) for value in given.attractions])
            )
    return markets


def _told(given: SamplerQuestion) -> str:
    if len(given.attractions) <= LISTABLE:
        return f"offered {list(given.offer)} with attractions {given.attractions}"
    values = listed(f"{given.attractions[i]:.4g}" for i in given.offer)
    offer = listed(map(str, given.offer))
    return f"offered [{offer}] of {len(given.attractions):,} products, with attractions [{values}]"


def _pooled(events: list[tuple[int, _Event]], level: float) -> str | None:
    """A bias that is too small for one market may show in many. Hoeffding's inequality bounds the sum."""
    for least in POOLS:
        pool = [event for n, event in events if n >= least]
        excess = sum(event.seen - event.trials * event.probability for event in pool)
        trials = sum(event.trials for event in pool)
        if abs(excess) > math.sqrt(trials * math.log(2 / level) / 2):
            bias = f"the frequency of no purchase was off by {excess / trials:+.4f}"
            return f"over the markets of {least} or more products, {bias}"
    return None


def check_sampler(
    sampler: Sampler,
    *,
    seed: int = 0,
    effect: float = 0.015,
    false_alarm: float = 1e-6,
    power: float = 0.99,
) -> Finding:
    """Test whether simulated customers choose by equation (1), with v₀ = 1.

    Four small markets are tested finely, and some 250 drawn ones more coarsely.

    Args:
        sampler: Takes `(assortment, attractions, rng)`, and returns a product, or None for no purchase.
        seed: Decides the markets, and the generator that the sampler is given.
        effect: The error in a probability that the four small markets are sized to catch.
        false_alarm: The most chance that a right sampler fails.
        power: The least chance of catching an error of that size there.

    Returns:
        The verdict, and how finely each market was tested. What the sampler raises is reported there.

    Raises:
        InputError: If the sampler cannot be called, or one of the three rates is not between 0 and 1.
    """
    from scipy import stats

    if not all(0 < (finite(value) or 0) < 1 for value in (effect, false_alarm, power)):
        raise InputError("effect, false_alarm and power must each lie between 0 and 1")
    effect = float(effect)
    false_alarm = float(false_alarm)
    power = float(power)
    expect(callable(sampler), sampler, "the sampler must be a function")
    rng = np.random.default_rng(as_whole(seed, "the seed"))
    rnd = random.Random(int(seed))
    drawn = _drawn_markets(rnd)
    lopsided = [lopsided_market(rnd, MOST_PRODUCTS, scale) for scale in (1, 2, STRONGEST)]
    # The fine markets, the drawn ones and the pools each get a third of the false-alarm rate.
    fine, coarse = (
        false_alarm / 3 / tests
        for tests in (sum(len(m.offer) + 2 for m in FINE_MARKETS), MOST_EVENTS * len(drawn + lopsided))
    )
    plan = [(given, 2 * sample_size(effect, fine, 1 - power), fine) for given in FINE_MARKETS]
    plan += [
        (given, LARGE_DRAWS if len(given.attractions) > LARGE else SMALL_DRAWS, coarse) for given in drawn
    ]
    plan += [(given, 2 * SMALL_DRAWS, coarse) for given in lopsided]
    leaving = []
    breakdowns = []
    narrowed = []
    passed = []
    for given, count, level in plan:
        try:
            draws: list[Any] = [sampler(given.offer, given.attractions.copy(), rng) for _ in range(count)]
            stray = set(draws) - {None, *given.offer}
        except (Exception, SystemExit) as error:
            if isinstance(raised(error), OutOfMemoryError) and given not in FINE_MARKETS:
                narrowed.append(f"\nNarrowed: out of memory with {len(given.attractions):,} products")
            else:
                breakdowns.append(f"{_told(given)}, {raised(error)}")
            continue
        if stray:
            return Finding(
                "deviates",
                f"{_told(given)}, it returned {stray.pop()!r}; products count from 0, and no purchase is None",
            )
        events = list(_events(given, draws))
        _, seen, trials, p = map(np.array, zip(*events, strict=True))
        tails = np.minimum(stats.binom.cdf(seen, trials, p), stats.binom.sf(seen - 1, trials, p))
        for event, tail in zip(events, tails, strict=True):
            if tail < level / 2:
                frequency = f"{event.name} had frequency {event.seen / event.trials:.4f}"
                return Finding("deviates", f"{_told(given)}, {frequency}; (1) gives {event.probability:.4f}")
        passed.append(given)
        if given not in FINE_MARKETS:
            leaving.append((len(given.attractions), events[0]))
    if bias := _pooled(leaving, false_alarm / 3 / len(POOLS)):
        return Finding("deviates", bias)
    if breakdowns:
        return Finding("inconclusive", breakdowns[0])
    values = [given.attractions[i] for given in passed for i in given.offer if given.attractions[i]]
    envelope: dict[str, list[float]] = {
        "products": [1, max(len(given.attractions) for given in passed)],
        "offer_size": [0, max(len(given.offer) for given in passed)],
        "attraction": [min(values), max(values)],
    }
    # By `sample_size`, the detectable error goes with the inverse root of the draws.
    small, large = (
        math.sqrt(sample_size(1e-3, coarse, 1 - power) / count) / 1000 for count in (SMALL_DRAWS, LARGE_DRAWS)
    )
    message = (
        f"{len(passed)} markets fit (1); false-alarm rate {false_alarm:g}, power {power:g} against an error of "
        f"{effect:g} on {len(FINE_MARKETS)} small markets, of {small:.2f} on others of up to {LARGE} products, "
        f"and of {large:.2f} on the rest. Offers held up to {envelope['offer_size'][1]:,} products, in any order, "
        f"with attractions from {min(values):.0e} to {max(values):.0e}."
    )
    return Finding("conforms", message + "".join(narrowed[:1]), envelope=envelope)

"""Find out, one extreme at a time and by small steps, how much of the space a candidate takes."""

import random
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TypeVar

from mnl_ref.constraints import Constraint, Partition
from mnl_ref.oracle.candidates.base import OPTIONAL, UNGROUPED, CandidateError
from mnl_ref.oracle.candidates.clock import Stopwatch
from mnl_ref.oracle.paper.families import KINDS
from mnl_ref.oracle.paper.judge import divergence_in
from mnl_ref.oracle.scenarios.customers import scripted
from mnl_ref.oracle.scenarios.session import Session
from mnl_ref.oracle.scenarios.space import (
    DEAREST,
    LISTABLE,
    LONGEST_HORIZON,
    MODEST_HORIZON,
    MOST_PRODUCTS,
    Space,
    limit_on_size,
)

Rung = TypeVar("Rung", int, float)
# Takes revenues, a constraint and a horizon, and says whether the candidate answered.
Attempt = Callable[[list[float], Constraint, int], bool]
# The steps are small while enumeration is feasible, so that no rung takes far longer than the one before.
SIZES = (2, 5, LISTABLE, 10, 13, 16, 19, 22, 25, 30, 38, 48, 64, 128, 256, 512, MOST_PRODUCTS)
HORIZONS = (MODEST_HORIZON, 10**6, 10**7, 10**8, LONGEST_HORIZON)
PRICES = (1.0, 1e4, 1e5, 1e6, 1e7, 1e8, DEAREST)


def _climb(
    space: Space, rungs: Iterable[Rung], attempt: Callable[[Rung], bool], slow: float, what: str
) -> Rung | None:
    """The highest rung on which the candidate answered in good time. The first rung also warms it up."""
    reached = None
    for rung in rungs:
        narrowings = len(space.narrowings)
        for _ in range(2):  # once may be the machine's fault
            stopwatch = Stopwatch()
            answered = attempt(rung)
            if len(space.narrowings) > narrowings:
                return reached
            if reached is None or stopwatch.read() < slow:
                break
        else:
            space.narrowings.append(f"too slow to go on from {what.format(rung)}")
            return reached
        if answered:
            reached = rung
    return reached


def survey(space: Space, attempt: Attempt, *, horizons: bool = True) -> None:
    """Set the limits of `space`."""
    rnd = random.Random(0)

    def play(kind: str, n: int, horizon: int = 10, price: float = 1) -> bool:
        return attempt(
            [price * (1 - rnd.random() / n) for _ in range(n)], limit_on_size(kind, n, n // 2), horizon
        )

    for kind in KINDS:
        sizes = [n for n in SIZES if n <= space.most_products(kind)]
        what = f"{{:,}} products, constraint {kind}"
        space.products[kind] = _climb(space, sizes, partial(play, kind), space.seconds / 10, what) or 0
    if kinds := space.kinds(2):
        if horizons:  # a table of T entries is ten times as large on the next rung, so stop early
            slow = space.seconds / 100
            space.horizon = (
                _climb(space, HORIZONS, lambda t: play(kinds[0], 2, t), slow, "the horizon {:,}") or 0
            )
        slow = space.seconds / 10
        space.price = _climb(space, PRICES, lambda r: play(kinds[0], 2, price=r), slow, "prices of {:g}") or 1
    space.surveyed = True


def note_optional_inputs(space: Space, offers_last: Callable[[list[float], Constraint], bool | None]) -> None:
    """List what is not sent. A candidate that offers a product in no group has shown that it takes them.

    It must show that among few products and among many, since it may well have two optimisers. `offers_last` gives
    False only for a wrong offer, and None where the answer shows nothing.
    """
    sizes = {2, max(space.most_products("partition"), 2)}
    answers = [offers_last([1.0] * n, Partition([range(n - 1)], [0])) for n in sorted(sizes)]
    if all(answers):
        space.accepts.add(UNGROUPED)
    for name in OPTIONAL:
        if name not in space.accepts:
            space.left_out[name] = "not asked for with --accepts"
    space.wrong_unasked = UNGROUPED in space.left_out and False in answers


def prepare(session: Session) -> None:
    """Survey the candidate, once for all the scenarios that go to extremes."""
    session.generated = True
    space = session.space
    space.strikes = 0
    if space.surveyed:
        return
    dice = session.random.getstate()  # a scenario draws the same, whether or not it is the one that surveys
    aside = replace(session, judge=lambda played: False, played=[], declined={}, breakdowns=[], misses=[])

    def offers_last(revenues: list[float], constraint: Constraint) -> bool | None:
        with suppress(CandidateError):
            if trial := aside.play(revenues, constraint, 2, scripted([])):
                if divergence_in(session.variant, trial):
                    return False
                # Exploring for any product would offer it even if the optimiser saw nothing.
                if trial.steps[0].offered and session.variant.trigger != "any-product":
                    return True
        return None

    offers_last([0.0, 1.0], Partition([[0, 1]], [1]))  # a process says what it accepts in its first reply
    space.accepts |= session.candidate.accepts
    survey(
        space,
        lambda r, constraint, horizon: session.play(r, constraint, horizon, scripted([None])) is not None,
    )
    note_optional_inputs(space, offers_last)
    session.random.setstate(dice)

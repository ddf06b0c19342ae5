"""One run at a time, compiled: every policy, any number of products, and every built-in constraint."""

import math

import numpy as np

from mnl_ref.engine.compiling.jit import borrowing, compiled, inline
from mnl_ref.engine.kernels import layout, screening
from mnl_ref.engine.kernels.indices import (
    INVERSE,
    MEAN,
    ROOT,
    confidence_bounds,
    kl_bounds,
    own_bounds,
    posterior_draws,
    steepness,
)
from mnl_ref.engine.kernels.layout import SERVED, STOP, Results, Setup, Signals, Workspace
from mnl_ref.engine.kernels.selection import heaviest, optimise
from mnl_ref.engine.kernels.serving import lay_out, outcome_of, serve
from mnl_ref.engine.kernels.simplex import NOT_UNIMODULAR, Tableau, least_offered
from mnl_ref.engine.kernels.stream import State, advance, uniform
from mnl_ref.inputs import Array

AT_ONCE = 65536  # customers between two looks at the stop signal
MOST_SCREENINGS = 2  # in one epoch
# A screening costs about this many epochs. Where a narrow active set does not last as long, it stays broad for a while.
SCREENING_COST = 8
SHORTEST_REST = 8
LONGEST_REST = 1024


@inline
def _scale(setup: Setup, epoch: int) -> float:
    return setup.constant * math.log(math.sqrt(len(setup.revenues)) * epoch + 1)


@inline
def _must_explore(setup: Setup, space: Workspace, size: int, threshold: float) -> bool:
    """Step 6 of Algorithm 3, or its repair."""
    triggered = False
    for k in range(size):
        triggered |= space.counts[np.uint64(space.offer[k])] < threshold
    for i in range(len(space.counts) if setup.explore_all else 0):
        triggered |= (space.counts[i] < threshold) & setup.offerable[i]
    return triggered


@borrowing
def _explore(setup: Setup, space: Workspace, threshold: float, table: Tableau | None) -> int:
    """Step 8."""
    if table is not None:
        return least_offered(table, space.counts, threshold, space.offer)
    for i in range(len(space.counts)):  # the least offered are the heaviest
        space.weights[i] = math.ceil(threshold) - space.counts[i]
    return heaviest(setup, space, len(space.counts), 0, table)


@borrowing
def _trace(space: Workspace, size: int, state: State, results: Results, run: int, time: int) -> None:
    """Write down the customer who is about to be served."""
    outcome = np.int64(outcome_of(space.edges, size, uniform(advance(state)[0]) * space.edges[size]))
    results.choices[run, time] = space.products[space.offer[outcome - 1]] if outcome else -1
    for k in range(size):
        results.offers[run, time, space.products[space.offer[k]]] = True


@inline
def _learn(setup: Setup, space: Workspace, size: int) -> None:
    """Take in a finished epoch, or a block of explore-then-exploit."""
    for k in range(size):
        place = np.uint64(space.offer[k])
        product = np.uint64(space.products[place])
        sold = space.sold[product] = space.sold[product] + space.sales[k + 1]
        space.sales[k + 1] = 0
        if setup.policy == layout.EXPLORE_THEN_EXPLOIT:
            space.indices[place] = sold / max(space.sales[0], 1)
            continue
        count = space.counts[product] = space.counts[product] + 1
        if setup.policy == layout.THOMPSON:
            space.terms[ROOT, place] = steepness(1 + count)
            space.terms[INVERSE, place] = steepness(1 + sold)
            continue
        inverse = 1 / count
        mean = sold * inverse
        spread = mean * sold if setup.policy == layout.GENERAL_UCB and sold > count else sold
        space.terms[MEAN, place] = mean
        space.terms[INVERSE, place] = inverse
        space.terms[ROOT, place] = math.sqrt(spread) * inverse
    space.sales[0] = 0


@compiled
def run_single(
    setup: Setup,
    space: Workspace,
    table: Tableau | None,
    bound: int,
    customers: Array,
    rng: np.random.Generator,
    words: Array,
    signals: Signals,
    results: Results,
    run: int,
) -> bool:
    """Run the policy once, into row `run`. False if the run must be left to the plain loop.

    That is so if the matrix of `table` turns out not to be totally unimodular, or if a user's bound, whose address is
    `bound`, gives a value out of range. `customers` is the state of the customers' stream. `rng` is the policy's own
    generator, and `words` its state.
    """
    n = len(setup.revenues)
    policy = setup.policy
    state = customers[0], customers[1], customers[2], customers[3]
    tracing = results.choices.size > 0
    epochal = policy != layout.EXPLORE_THEN_EXPLOIT
    screens = policy == layout.UCB and table is None and screening.is_worthwhile(setup)
    count = n
    ceiling = screening.NO_CEILING
    screen_at = 1
    credit = 2 * SCREENING_COST
    rest = SHORTEST_REST
    time = epoch = size = mark = screenings = rest_until = 0
    regret = 0.0
    level = 0.0
    scale = 0.0
    served_before = signals[SERVED]

    while time < setup.horizon:
        if screens and epoch == screen_at:
            if epoch >= rest_until and (screenings >= MOST_SCREENINGS or credit < 0):
                rest_until = epoch + rest
                credit = 2 * SCREENING_COST
                rest = min(2 * rest, LONGEST_REST)
            if epoch < rest_until:
                breadth = screening.ALL if screenings > MOST_SCREENINGS else screening.TRIED
                screen_at = rest_until
            else:
                breadth = screening.HEAVIEST
                screen_at = -1
                credit = credit - SCREENING_COST
            count, ceiling = screening.screen(setup, space, count, size, scale, level, breadth)

        if policy == layout.UCB or policy == layout.GENERAL_UCB:
            confidence_bounds(space.terms, count, scale, space.indices)
        elif policy == layout.KL_UCB:
            kl_bounds(space.terms, n, math.log(n * float(max(epoch, 1)) ** 2), space.indices)
        elif policy == layout.THOMPSON:
            posterior_draws(space.counts, space.sold, space.terms, rng, words, space.indices)
        elif policy == layout.OWN_BOUND and not own_bounds(
            bound, space.counts, space.sold, epoch, space.indices
        ):
            return False

        end = setup.horizon
        if epochal or epoch >= len(setup.block_starts) - 1:
            size, level = optimise(setup, space, count, size, table)
            if size == NOT_UNIMODULAR:
                return False
        else:
            first = setup.block_starts[epoch]
            end = min(time + setup.period, end)
            size = setup.block_starts[epoch + 1] - first
            for k in range(size):
                space.offer[k] = setup.blocks[first + k]
        if count < n:
            if not screening.is_best_of_all(setup, space, size, scale, level, ceiling):
                screen_at = epoch
                screenings += 1
                continue
            credit = min(credit + (epoch >= rest_until), 16 * SCREENING_COST)
            rest = SHORTEST_REST if credit == 16 * SCREENING_COST else rest
        if policy == layout.UCB or policy == layout.GENERAL_UCB:
            scale = _scale(setup, epoch + 1)  # which is also the threshold of this epoch
        if policy == layout.GENERAL_UCB and _must_explore(setup, space, size, scale):
            size = _explore(setup, space, scale, table)

        loss = lay_out(setup, space, size)
        start = time
        refused = False
        committed = not epochal and end == setup.horizon and not tracing  # then no choice matters any more
        while time < end and not (epochal and refused):
            most = min(end, setup.checkpoints[mark]) - time
            if tracing:
                _trace(space, size, state, results, run, time)
            if not committed:
                most, refused, state = serve(space, size, 1 if tracing else min(most, AT_ONCE), state)
            time += most
            if time == setup.checkpoints[mark]:
                results.curves[run, mark] = regret + loss * (time - start)
                mark += 1
            signals[SERVED] = served_before + time
            if signals[STOP]:
                return True
        regret += loss * (time - start)
        if refused or not epochal:
            _learn(setup, space, size)
        epoch += 1
        screenings = 0

    for k in range(size):
        results.last_offers[run, space.products[space.offer[k]]] = True
    for i in range(n):
        results.epochs_offered[run, i] = space.counts[i]
    return True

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
    posterior_draws,
    rule_values,
)
from mnl_ref.engine.kernels.layout import SERVED, STOP, OwnCalls, Results, Setup, Signals, Workspace
from mnl_ref.engine.kernels.selection import heaviest, optimise
from mnl_ref.engine.kernels.serving import lay_out, outcome_of, serve
from mnl_ref.engine.kernels.simplex import NOT_UNIMODULAR, Tableau, least_offered
from mnl_ref.engine.kernels.stream import State, advance, uniform
from mnl_ref.engine.own.rule import Seen
from mnl_ref.inputs import Array

AT_ONCE = 65536  # customers between two looks at the stop signal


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
    customers: Array,
    rng: np.random.Generator,
    seen: Seen,
    own: OwnCalls,
    signals: Signals,
    results: Results,
    run: int,
) -> bool:
    """Run the policy once, into row `run`. False if the run must be left to the plain loop.

    That is so if the matrix of `table` turns out not to be totally unimodular, or if a user's rule fails, gives a value
    out of range or differs from Python. `customers` is the state of the customers' stream. `rng` is the policy's own
    generator, and `seen` holds the rest of what a rule is given.
    """
    n = len(setup.revenues)
    policy = setup.policy
    state = customers[0], customers[1], customers[2], customers[3]
    tracing = results.choices.size > 0
    epochal = policy != layout.EXPLORE_THEN_EXPLOIT
    screens = policy == layout.UCB and table is None and screening.is_worthwhile(setup)
    count = n
    ceiling = screening.NO_CEILING
    schedule = space.schedule[0]
    time = epoch = size = mark = compare_at = 0
    regret = 0.0
    level = 0.0
    scale = 0.0
    served_before = signals[SERVED]

    while time < setup.horizon and not signals[STOP]:
        if screens and epoch == schedule.due:
            breadth = screening.next_breadth(schedule, epoch)
            count, ceiling = screening.screen(setup, space, count, size, scale, level, breadth)

        if policy == layout.UCB or policy == layout.GENERAL_UCB:
            confidence_bounds(space.terms, count, scale, space.indices)
        elif policy == layout.KL_UCB:
            kl_bounds(space.terms, n, math.log(n * float(max(epoch, 1)) ** 2), space.indices)
        elif policy == layout.THOMPSON:
            posterior_draws(space.counts, space.sold, rng, space.indices)
        elif policy == layout.OWN_RULE:
            referee = 0
            if time >= compare_at:
                referee = own.referee
                compare_at = time + min(time, setup.horizon - time) // own.density
            if not rule_values(setup, space, seen, rng, own.rule, referee, epoch):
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
            holds = screening.is_best_of_all(setup, space, size, scale, level, ceiling)
            screening.note(schedule, epoch, holds)
            if not holds:
                continue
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
        schedule.failures = 0

    for k in range(size):
        results.last_offers[run, space.products[space.offer[k]]] = True
    for i in range(n):
        results.epochs_offered[run, i] = space.counts[i]
    return True

"""One run at a time, compiled: every policy, any number of products, size and group limits."""

import math

import numpy as np

from mnl_ref.engine import layout
from mnl_ref.engine.jit import borrowing, compiled
from mnl_ref.engine.layout import SERVED, STOP, Problem, Results, Signals
from mnl_ref.engine.selection import Workspace, heaviest, optimise, revenue, workspace
from mnl_ref.engine.stream import uniform
from mnl_ref.inputs import Array
from mnl_ref.policies import kl_ucb

_chernoff_rate = borrowing(kl_ucb.chernoff_rate)


@borrowing
def _capped_kl_bound(mean: float, budget: float) -> float:
    """min(1, `kl_bound`), by the same Newton steps, started from the root's series in √budget."""
    if mean >= 1 or budget == 0:
        return min(mean, 1.0)
    bound = min(mean + math.sqrt(2 * budget * mean * (1 + mean)) + budget * (2 + 4 * mean) / 3, 1.0)
    first = True  # from below the root, the first step lands above it
    while True:
        excess = _chernoff_rate(mean, bound) - budget
        if excess <= 0 and not (first and bound < 1):
            return bound
        step = -excess * (1 + bound) / (bound - mean)
        closer = min(bound * math.exp(min(step, 700.0)), 1.0)
        if closer == bound or step * step * bound < 2.0**-56 * (bound - mean):  # the next is below rounding
            return closer
        bound, first = closer, False


@borrowing
def _explore(problem: Problem, counts: Array, threshold: float, space: Workspace, size: int) -> int:
    """Steps 6 to 8 of Algorithm 3. Returns the size of the offer, which it may have replaced."""
    triggered = False
    for k in range(size):
        triggered |= counts[space.offer[k]] < threshold
    if problem.explore_all:
        for i in range(len(counts)):
            triggered |= (counts[i] < threshold) & (problem.limits[problem.group_of[i]] > 0)
    if not triggered:
        return size
    for i in range(len(counts)):  # the least offered are the heaviest
        space.weights[i] = math.ceil(threshold) - counts[i]
    return heaviest(problem, space)


@borrowing
def _draw(edges: Array, size: int, draw: float) -> int:
    """How many of edges[0 … size] are at most `draw`, by bisection without branches."""
    low, span = np.uint64(0), np.uint64(size + 1)
    while span > 1:
        half = span >> np.uint64(1)
        low += half * np.uint64(edges[low + half - np.uint64(1)] <= draw)
        span -= half
    return int(np.int64(low))


@compiled
def run_single(
    problem: Problem, states: Array, run: int, rng: np.random.Generator, signals: Signals, results: Results
) -> None:
    """Run the policy once, on the customers of states[run]. `rng` is the policy's own randomness."""
    n, policy = len(problem.revenues), problem.policy
    space = workspace(problem)
    offer = space.offer
    counts, sold, edges, indices = np.zeros(n), np.zeros(n), np.zeros(n + 1), np.ones(n)
    # A bound is means + roots · √scale + inverses · scale, and these change only for offered products.
    means, roots, inverses = np.ones(n), np.zeros(n), np.zeros(n)
    equal = problem.revenues.min() == problem.revenues.max() > 0
    tracing = results.choices.size > 0
    blocks = problem.block_of.max() + 1
    epochal = policy != layout.EXPLORE_THEN_EXPLOIT
    if not epochal:
        indices[:] = 0.0
    time = epoch = size = mark = 0
    regret, served_before = 0.0, signals[SERVED]

    while time < problem.horizon:
        end = problem.horizon
        if policy == layout.UCB or policy == layout.GENERAL_UCB:
            scale = problem.constant * math.log(math.sqrt(n) * epoch + 1)
            root_scale = math.sqrt(scale)
            for i in range(n):
                indices[i] = means[i] + roots[i] * root_scale + inverses[i] * scale
        elif policy == layout.KL_UCB:
            level = math.log(n * float(max(epoch, 1)) ** 2)
            for i in range(n):
                if counts[i] > 0:
                    indices[i] = _capped_kl_bound(means[i], level / counts[i])
        elif policy == layout.THOMPSON:
            for i in range(n):
                indices[i] = 1 / rng.beta(1 + counts[i], 1 + sold[i]) - 1
        if epochal or epoch >= blocks:
            size = optimise(problem, indices, equal, space, size)
        else:
            size, end = 0, min(time + problem.period, end)
            for i in range(n):
                offer[size] = i
                size += problem.block_of[i] == epoch
        if policy == layout.GENERAL_UCB:
            size = _explore(
                problem, counts, problem.constant * math.log(math.sqrt(n) * (epoch + 1) + 1), space, size
            )

        total = edges[0] = problem.no_purchase
        for k in range(size):
            total += problem.attractions[np.uint64(offer[k])]
            edges[k + 1] = total
        loss = max(
            problem.best_revenue - revenue(problem, problem.attractions, problem.no_purchase, offer, size),
            0.0,
        )
        start, refusals = time, 0
        while time < end and not (epochal and refusals):
            outcome = _draw(edges, size, uniform(states, run) * total)
            if outcome:
                sold[offer[outcome - 1]] += 1
            else:
                refusals += 1
            if tracing:
                results.choices[run, time] = offer[outcome - 1] if outcome else -1
                for k in range(size):
                    results.offers[run, time, offer[k]] = True
            time += 1
            if time == problem.checkpoints[mark]:
                results.curves[run, mark] = regret + loss * (time - start)
                mark += 1
            if time % 65536 == 0:
                signals[SERVED] = served_before + time
                if signals[STOP]:
                    return
        regret += loss * (time - start)
        if signals[STOP]:
            return

        epoch += 1
        if not epochal:
            for k in range(size):
                indices[offer[k]] = sold[offer[k]] / max(refusals, 1)
        elif refusals:
            for k in range(size):
                product = np.uint64(offer[k])
                counts[product] += 1
                inverse, mean = 1 / counts[product], sold[product] / counts[product]
                spread = mean * mean if policy == layout.GENERAL_UCB and mean > 1 else mean
                means[product], roots[product], inverses[product] = mean, math.sqrt(spread * inverse), inverse

    signals[SERVED] = served_before + time
    for k in range(size):
        results.last_offers[run, offer[k]] = True
    for i in range(n):
        results.epochs_offered[run, i] = counts[i]

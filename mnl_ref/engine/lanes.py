"""Algorithm 1 on a few products, for several runs in step.

With ten products, a single run spends its time on mispredicted branches. Here each run is a lane of
a vector, and the lanes share the epoch number ℓ: those whose epoch has ended wait for the rest.
Ranks come from counting comparisons. No lane reads another's values, so a run is the same in any batch.
Tables have one row for each product and one column for each lane.
"""

import math
from typing import Any

import numpy as np

from mnl_ref.engine.jit import borrowing, compiled, inline
from mnl_ref.engine.layout import SERVED, STOP, WIDTH, Problem, Results, Signals
from mnl_ref.engine.stream import lane_uniforms
from mnl_ref.engine.vector import any_lane, filled, load, sqrt, store, where
from mnl_ref.inputs import Array
from mnl_ref.optimize import ROUNDING

# The rows of `notes`, through which the loop tells `_record` where each lane stands.
TIME, NEXT_MARK, MARKS_DONE, REGRET, DRAW = range(5)


@inline
def _heaviest(weights: Array, max_size: int, offered: Array) -> None:
    """Set `offered` to 1 for the largest positive weights, and else 0. Lower product numbers win ties."""
    for i in range(len(weights)):
        weight, rank = load(weights, i), filled(0.0)
        for j in range(i):
            rank = where(load(weights, j) >= weight, rank + 1.0, rank)
        for j in range(i + 1, len(weights)):
            rank = where(load(weights, j) > weight, rank + 1.0, rank)
        store(offered, i, where((rank < max_size) & (weight > 0.0), filled(1.0), 0.0))


@inline
def _optimistic_revenue(bounds: Array, revenues: Array, offered: Array) -> Any:
    """Equation (13)."""
    earned, total = filled(0.0), filled(1.0)
    for i in range(len(bounds)):
        weight = load(bounds, i) * load(offered, i)
        earned, total = earned + weight * revenues[i], total + weight
    return earned / total


@inline
def _optimise(bounds: Array, revenues: Array, max_size: int, offered: Array, weights: Array) -> None:
    """The fixed-point loop of `best_assortment`, started from the last offer."""
    level = _optimistic_revenue(bounds, revenues, offered) * (1 + ROUNDING)
    while True:
        for i in range(len(bounds)):
            store(weights, i, load(bounds, i) * (filled(revenues[i]) - level))
        _heaviest(weights, max_size, offered)
        earned = _optimistic_revenue(bounds, revenues, offered)
        if not any_lane(earned > level):
            return
        level = where(earned > level, earned * (1 + ROUNDING), level)  # a settled lane keeps its offer


@borrowing
def _record(
    problem: Problem, notes: Array, offered: Array, counts: Array, edges: Array, results: Results
) -> None:
    """Write down the lanes that have just served a customer who is traced or at a checkpoint."""
    for lane in range(len(results.curves)):
        time, mark, draw = int(notes[TIME, lane]), int(notes[MARKS_DONE, lane]), notes[DRAW, lane]
        if draw < 0:
            continue
        if results.choices.size:
            results.choices[lane, time - 1] = -1
            for i in range(len(offered)):
                results.offers[lane, time - 1, i] = offered[i, lane] > 0
                results.choices[lane, time - 1] += edges[i, lane] <= draw
        if time == problem.horizon:
            for i in range(len(offered)):
                results.last_offers[lane, i] = offered[i, lane] > 0
                results.epochs_offered[lane, i] = counts[i, lane] + offered[i, lane] * (draw < edges[0, lane])
        if time == notes[NEXT_MARK, lane]:
            results.curves[lane, mark] = notes[REGRET, lane]
            notes[MARKS_DONE, lane] += 1
            notes[NEXT_MARK, lane] = problem.checkpoints[mark + 1] if time < problem.horizon else -1


@borrowing
def _run(
    problem: Problem, states: Array, tables: Array, notes: Array, signals: Signals, results: Results
) -> None:
    n, runs = len(problem.revenues), len(results.curves)
    counts, bounds, weights, offered = tables[0, :n], tables[1, :n], tables[2, :n], tables[3, :n]
    edges = tables[4]  # edges[i] is v₀ plus the attraction of the offered products before i
    passed = tables[5]  # passed[i] counts the customers who bought product i or a later one
    equal = True
    for revenue in problem.revenues:
        equal &= revenue == problem.revenues[0] > 0
    tracing = results.choices.size > 0
    time, next_mark, regret = load(notes, TIME), load(notes, NEXT_MARK), filled(0.0)
    epoch = rounds = 0
    served_before = signals[SERVED]

    while any_lane(time < problem.horizon):
        scale = problem.constant * math.log(math.sqrt(n) * epoch + 1)
        for i in range(n):  # equation (10)
            count, sold = load(counts, i), load(passed, i) - load(passed, i + 1)
            store(bounds, i, where(count > 0.0, (sold + sqrt(sold * scale) + scale) / count, 1.0))
        if equal:  # then revenue rises with the sum of the bounds
            _heaviest(bounds, problem.max_size, offered)
        else:
            _optimise(bounds, problem.revenues, problem.max_size, offered, weights)

        total, earned = filled(problem.no_purchase), filled(0.0)
        for i in range(n):
            store(edges, i, total)
            weight = load(offered, i) * problem.attractions[i]
            total, earned = total + weight, earned + weight * problem.revenues[i]
        loss = filled(problem.best_revenue) - earned / total
        loss = where(loss > 0.0, loss, 0.0)

        start, serving = time, time < problem.horizon
        while any_lane(serving):
            draw = where(serving, lane_uniforms(states, serving) * total, -1.0)
            for i in range(n):
                count = load(passed, i)
                store(passed, i, where(draw >= load(edges, i), count + 1.0, count))
            time = where(serving, time + 1.0, time)
            if tracing or any_lane(time == next_mark):
                store(notes, TIME, time)
                store(notes, REGRET, regret + loss * (time - start))
                store(notes, DRAW, draw)
                _record(problem, notes, offered, counts, edges, results)
                next_mark = load(notes, NEXT_MARK)
            serving = (draw >= problem.no_purchase) & (time < problem.horizon)
            rounds += 1
            if rounds % 16384 == 1:
                store(notes, TIME, time)
                signals[SERVED] = served_before + notes[TIME, :runs].sum()
                if signals[STOP]:
                    return

        regret = regret + loss * (time - start)
        for i in range(n):
            store(counts, i, load(counts, i) + load(offered, i))
        epoch += 1
    signals[SERVED] = served_before + runs * problem.horizon


@compiled
def run_lanes(problem: Problem, states: Array, signals: Signals, results: Results) -> None:
    """Run Algorithm 1, under a limit on size alone, for each of at most WIDTH rows of `states`."""
    shape = (6, len(problem.revenues) + 1, WIDTH)
    size = shape[0] * shape[1] * shape[2]
    memory = np.zeros(size + 8)
    skip = (
        -(int(np.int64(memory.ctypes.data)) // 8) % 8
    )  # start on a cache line, so that no vector straddles two
    notes, lane_states = np.zeros((5, WIDTH)), np.zeros((4, WIDTH), np.uint64)
    for lane in range(WIDTH):
        used = lane < len(states)
        notes[TIME, lane] = 0 if used else problem.horizon
        notes[NEXT_MARK, lane] = problem.checkpoints[0] if used else -1
        for word in range(4):
            lane_states[word, lane] = states[lane % len(states), word]
    _run(problem, lane_states, memory[skip : skip + size].reshape(shape), notes, signals, results)

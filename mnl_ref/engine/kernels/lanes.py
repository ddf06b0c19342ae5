"""Algorithm 1 on a few products, for several runs in step.

With ten products, a single run spends its time on mispredicted branches. Here each run is a lane of
a vector, and the lanes share the epoch number ℓ: those whose epoch has ended wait for the rest.
No lane reads another's values, so a run is the same in any batch.
Tables have one row for each product and one column for each lane, and a spare row of zeros.
"""

import math
from typing import Any

import numpy as np

from mnl_ref.engine.compiling import WIDTH
from mnl_ref.engine.compiling.jit import borrowing, compiled, inline
from mnl_ref.engine.compiling.vector import (
    any_lane,
    bits_of,
    filled,
    from_bits,
    load,
    store,
    tally,
    where,
)
from mnl_ref.engine.kernels.lane_offers import clear_winners, optimise
from mnl_ref.engine.kernels.layout import SERVED, STOP, Results, Setup, Signals
from mnl_ref.engine.kernels.stream import State, lane_uniforms
from mnl_ref.inputs import Array

# The rows of `notes`, through which the loop tells `_record` where each lane stands.
TIME, NEXT_MARK, MARKS_DONE, REGRET, DRAW = range(5)


@borrowing
def _record(
    setup: Setup, notes: Array, offered: Array, counts: Array, edges: Array, results: Results
) -> None:
    """Write down the lanes that have just served a customer who is traced or at a checkpoint."""
    for lane in range(len(results.curves)):
        time = int(notes[TIME, lane])
        mark = int(notes[MARKS_DONE, lane])
        draw = notes[DRAW, lane]
        if draw < 0:
            continue
        if results.choices.size:
            results.choices[lane, time - 1] = -1
            for i in range(len(offered)):
                results.offers[lane, time - 1, i] = offered[i, lane] > 0
                results.choices[lane, time - 1] += edges[i, lane] <= draw
        if time == setup.horizon:
            for i in range(len(offered)):
                results.last_offers[lane, i] = offered[i, lane] > 0
                results.epochs_offered[lane, i] = counts[i, lane] + offered[i, lane] * (draw < edges[0, lane])
        if time == notes[NEXT_MARK, lane]:
            results.curves[lane, mark] = notes[REGRET, lane]
            notes[MARKS_DONE, lane] += 1
            notes[NEXT_MARK, lane] = setup.checkpoints[mark + 1] if time < setup.horizon else np.inf


@inline
def _next_draws(setup: Setup, last: Any, total: Any, state: State, time: Any) -> tuple[Any, State, Any]:
    """One more customer for each lane whose last bought something. The others draw −1."""
    serving = last >= setup.no_purchase
    uniforms, state = lane_uniforms(state, serving)
    return where(serving, uniforms * total, -1.0), state, time + where(serving, filled(1.0), 0.0)


@inline
def _count(passed: Array, edges: Array, n: int, first: Any, second: Any) -> None:
    for i in range(n):
        edge = load(edges, i)
        store(passed, i, from_bits(tally(tally(bits_of(load(passed, i)), first >= edge), second >= edge)))


@borrowing
def _run(
    setup: Setup,
    states: Array,
    tables: Array,
    rough: Array,
    notes: Array,
    signals: Signals,
    results: Results,
) -> None:
    n = len(setup.revenues)
    runs = len(results.curves)
    counts = tables[0, :n]
    bounds = tables[1, :n]
    weights = tables[2, :n]
    offered = tables[3, :n]
    edges = tables[4]  # edges[i] is v₀ plus the attraction of the offered products before i
    passed = tables[5]  # passed[i] counts the customers who bought product i or a later one, in words
    tracing = results.choices.size > 0
    time = load(notes, TIME)
    next_mark = load(notes, NEXT_MARK)
    regret = filled(0.0)
    state = load(states, 0), load(states, 1), load(states, 2), load(states, 3)
    epoch = rounds = 0
    scale = 0.0
    served_before = signals[SERVED]
    in_singles = setup.equal and 1e-9 < setup.constant < 1e9  # so that single precision has the range

    while any_lane(time < setup.horizon):
        if not (in_singles and clear_winners(counts, passed, scale, setup.max_size, rough, offered)):
            optimise(setup, counts, passed, scale, bounds, weights, offered)

        total = filled(setup.no_purchase)
        earned = filled(0.0)
        for i in range(n):
            store(edges, i, total)
            weight = load(offered, i) * setup.attractions[i]
            total = total + weight
            earned = earned + weight * setup.revenues[i]
        loss = filled(setup.best_revenue) - earned / total
        loss = where(loss > 0.0, loss, 0.0)

        scale = setup.constant * math.log(math.sqrt(n) * (epoch + 1) + 1)

        start = time
        draw = where(time < setup.horizon, total, -1.0)  # a lane is served while it draws a sale
        while True:
            if tracing or rounds > 16384 or any_lane(next_mark - time < 3.0):
                first, state, time = _next_draws(setup, draw, total, state, time)
                draw = where(time < setup.horizon, first, -1.0)
                _count(passed, edges, n, first, filled(-1.0))
                store(notes, TIME, time)
                store(notes, REGRET, regret + loss * (time - start))
                store(notes, DRAW, first)
                _record(setup, notes, offered, counts, edges, results)
                next_mark = load(notes, NEXT_MARK)
                rounds = 0
                signals[SERVED] = served_before + notes[TIME, :runs].sum()
                if signals[STOP]:
                    return
            else:
                first, state, time = _next_draws(setup, draw, total, state, time)
                draw, state, time = _next_draws(setup, first, total, state, time)
                _count(passed, edges, n, first, draw)
                rounds += 1
            if not any_lane(draw >= setup.no_purchase):
                break

        regret = regret + loss * (time - start)
        for i in range(n):
            store(counts, i, load(counts, i) + load(offered, i))
        epoch += 1
    signals[SERVED] = served_before + runs * setup.horizon


@compiled
def run_lanes(setup: Setup, states: Array, signals: Signals, results: Results) -> None:
    """Run Algorithm 1, under a limit on size alone, for each of at most WIDTH rows of `states`."""
    shape = (6, len(setup.revenues) + 1, WIDTH)
    size = shape[0] * shape[1] * shape[2]
    memory = np.zeros(size + 8)
    # Start on a cache line, so that no vector straddles two.
    skip = -(int(np.int64(memory.ctypes.data)) // 8) % 8
    notes = np.zeros((5, WIDTH))
    lane_states = np.zeros((4, WIDTH), np.uint64)
    rough = np.zeros((shape[1], WIDTH), np.float32)[:-1]
    for lane in range(WIDTH):
        used = lane < len(states)
        notes[TIME, lane] = 0 if used else setup.horizon
        notes[NEXT_MARK, lane] = setup.checkpoints[0] if used else np.inf
        for word in range(4):
            lane_states[word, lane] = states[lane % len(states), word]
    _run(setup, lane_states, memory[skip : skip + size].reshape(shape), rough, notes, signals, results)

"""Randomness inside compiled code: the stream of NumPy's SFC64 generator.

The plain loop draws from the same stream, one number for each customer. So for one seed both serve
the same customers, and their runs can be compared step by step.
"""

from typing import Any

import numpy as np

from mnl_ref.engine.compiling.jit import inline
from mnl_ref.engine.compiling.vector import filled, from_bits, tally, where

State = tuple[Any, Any, Any, Any]


@inline
def advance(state: State) -> tuple[Any, State]:
    """64 random bits and the next state, for words or for vectors of words."""
    a, b, c, counter = state
    output = a + b + counter
    rotated = (c << np.uint64(24)) | (c >> np.uint64(40))
    return output, (
        b ^ (b >> np.uint64(11)),
        c + (c << np.uint64(3)),
        rotated + output,
        counter + np.uint64(1),
    )


@inline
def uniform(bits: Any) -> float:
    """A number in [0, 1), from the top 53 bits."""
    return float(np.int64(bits >> np.uint64(11))) * 2.0**-53


@inline
def lane_uniforms(state: State, active: Any) -> tuple[Any, State]:
    """A number in [0, 1) for each lane, and the next state. Only the active lanes advance."""
    bits, (a, b, c, _) = advance(state)
    state = (
        where(active, a, state[0]),
        where(active, b, state[1]),
        where(active, c, state[2]),
        tally(state[3], active),
    )
    # The top 52 bits become the fraction of a float in [1, 2), and the 53rd that of one in [2⁻¹², 2⁻¹¹).
    high = from_bits((bits >> np.uint64(12)) | np.uint64(1023 << 52)) - 1.0
    low = from_bits((bits & np.uint64(1 << 11)) | np.uint64(1011 << 52)) - filled(2.0**-12)
    return high + low, state

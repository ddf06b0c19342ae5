"""Customers' randomness inside compiled code: the stream of NumPy's SFC64 generator.

The plain loop draws from the same stream, one number for each customer. So for one seed both serve
the same customers, and their runs can be compared step by step.
"""

from typing import Any

import numpy as np

from mnl_ref.engine.jit import inline
from mnl_ref.engine.vector import as_floats, load, store, where
from mnl_ref.inputs import Array


@inline
def _advance(a: Any, b: Any, c: Any, counter: Any) -> tuple[Any, tuple[Any, Any, Any, Any]]:
    """53 random bits and the next state, for words or for vectors of words."""
    output = a + b + counter
    rotated = (c << np.uint64(24)) | (c >> np.uint64(40))
    state = b ^ (b >> np.uint64(11)), c + (c << np.uint64(3)), rotated + output, counter + np.uint64(1)
    return output >> np.uint64(11), state


@inline
def uniform(states: Array, run: int) -> float:
    """Advance the four words states[run], and return a number in [0, 1)."""
    bits, state = _advance(states[run, 0], states[run, 1], states[run, 2], states[run, 3])
    states[run, 0], states[run, 1], states[run, 2], states[run, 3] = state
    return float(np.int64(bits)) * 2.0**-53


@inline
def lane_uniforms(states: Array, active: Any) -> Any:
    """A number in [0, 1) for each column of `states`. Only the active lanes advance."""
    a, b, c, counter = load(states, 0), load(states, 1), load(states, 2), load(states, 3)
    bits, state = _advance(a, b, c, counter)
    store(states, 0, where(active, state[0], a))
    store(states, 1, where(active, state[1], b))
    store(states, 2, where(active, state[2], c))
    store(states, 3, where(active, state[3], counter))
    return as_floats(bits) * 2.0**-53

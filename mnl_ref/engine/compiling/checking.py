"""Compare a compiled rule with the user's Python, on what a run really meets.

numba does not always compute what Python does. So at some epochs the kernel calls back, before and after its own call.
`OwnCalls.density` in `kernels/layout.py` says at which, and `workers/batch.py` sets it for each run.
"""

import ctypes
from copy import deepcopy
from typing import Any

import numpy as np

from mnl_ref.engine.own.rule import Rule, Seen
from mnl_ref.inputs import Array

CALLBACK = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64, ctypes.c_int64)
BEFORE, AFTER = range(2)


def _outcome(values: Array, seen: Seen) -> Array:
    """All that a call of the rule decides: its values, the memory, and where the generator stands."""
    return np.concatenate((values, seen.memory.ravel(), seen.rng.bit_generator.state["state"]["state"]))


class Referee:
    """Follows one run, whose kernel hands the rule `seen` and has it fill in `values`.

    Attributes:
        address: That of a C function (epoch, BEFORE or AFTER), which gives 0 if the two calls differ.
        objection: How they differed, if they did.
    """

    objection = ""

    def __init__(self, rule: Rule, seen: Seen, values: Array) -> None:
        self._rule = rule
        self._seen = seen
        self._values = values
        self._rng = deepcopy(seen.rng)
        self._callback = CALLBACK(self._agrees)
        self.address: Any = ctypes.cast(self._callback, ctypes.c_void_p).value

    def _agrees(self, epoch: int, stage: int) -> bool:
        try:
            if stage == BEFORE:
                self._expected = self._in_python(epoch)
                return True
            found = _outcome(self._values, self._seen)
            if found.tobytes() == self._expected.tobytes():  # which is usual, and far quicker to see
                return True
            close = np.isclose(found, self._expected, rtol=1e-12, atol=1e-15, equal_nan=True)
            if close.all():
                return True
            first = close.argmin()
            where = f"for product {first}" if first < len(self._values) else "in its memory or its generator"
            self.objection = (
                f"after {epoch:,} epochs, the compiled code has {found[first]} {where}, "
                f"and Python has {self._expected[first]}"
            )
        except BaseException as error:  # none may pass through compiled code
            self.objection = f"after {epoch:,} epochs, Python raised {error!r:.200}"
        return False

    def _in_python(self, epoch: int) -> Array:
        means, offered, _, horizon, max_size, revenues, rng, memory = self._seen
        self._rng.bit_generator.state = rng.bit_generator.state
        copy = Seen(
            means.copy(), offered.copy(), epoch, horizon, max_size, revenues.copy(), self._rng, memory.copy()
        )
        return _outcome(np.asarray(self._rule(copy), float), copy)

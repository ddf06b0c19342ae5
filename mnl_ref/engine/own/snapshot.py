"""The one way in which code reaches a run: each run gets a fresh copy of it, as it was when the experiment began.

So a run is the same in this process, in a worker and on a cluster, whatever ran there before.
"""

import os
import pickle
import random
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np

from mnl_ref import extras
from mnl_ref.engine.own.modules import is_own, own_imports
from mnl_ref.model import Instance
from mnl_ref.policies import Factory

Result = TypeVar("Result")
ONE_AT_A_TIME = threading.RLock()  # a process has only one `sys.modules` and one `random`
CARRIES_OVER = (
    "the policy depends on something outside itself that it also changes, such as a global, a class attribute or a "
    "random generator. Each run shown began from its first value, but a later experiment will find it changed."
)


class NeedsOriginalError(Exception):
    """A worker's copy did not suffice, so the process that has the original code must take over.

    Its arguments are the number of the run, and the reason.
    """


@contextmanager
def _seeded(seed: int, run: int) -> Iterator[None]:
    """A block in which `random` and `numpy.random` depend on these two alone. They get their states back afterwards."""
    python = random.getstate()
    numpy = np.random.get_state()  # noqa: NPY002
    random.seed(f"{seed} {run}")
    np.random.seed(random.getrandbits(32))  # noqa: NPY002
    try:
        yield
    finally:
        random.setstate(python)
        np.random.set_state(numpy)  # noqa: NPY002


def _packer(code: Any) -> Any:
    from mnl_ref.engine.own.packing import Packer

    return Packer(code)


class Snapshot:
    """A factory and an instance, with all of the user's code and data that they reach.

    The experiment's seed and a run's number decide every random generator that the code has outside its policies.

    Attributes:
        packed: Their pickle, or None if they cannot be copied. Runs then take the originals.
        has_machine_code: Whether they reach a function under `numba.njit`, which could crash its process.
    """

    packed: bytes | None = None
    has_machine_code = False
    _originals: tuple[Factory, Instance] | None = None  # a worker has none
    _folders: tuple[str, ...] = ()
    _modules: tuple[str, ...] = ()

    def __init__(self, factory: Factory, instance: Instance, seed: int) -> None:
        self._seed = seed
        self._originals = factory, instance
        if not extras.installed("fast"):
            return
        try:
            packer = _packer(self._originals)
        except Exception as error:
            self._give_up(f"the code cannot be copied ({error})")
            return
        self.packed = packer.packed
        self.has_machine_code = packer.has_machine_code
        # An import inside a function looks beside that function's file. A worker must not import what is loaded here,
        # for it would miss what has changed since.
        scripts = (f.__code__.co_filename for f in packer.functions if not f.__globals__.get("__package__"))
        self._folders = (*map(os.path.dirname, scripts), *sys.path)
        self._modules = tuple(filter(is_own, list(sys.modules)))

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_originals": None}

    def _give_up(self, reason: str) -> None:
        self.packed = None
        warnings.warn(
            f"using one core of this machine, because {reason}. The runs share the original code, so each sees what "
            "those before it left outside their policies, as in a global or a random generator.",
            stacklevel=1,
        )

    def play(self, work: Callable[[Factory, Instance], Result], run: int = 0, mirror: bool = False) -> Result:
        """Call `work` with a fresh copy of the factory and the instance.

        If that fails, it is called with the originals, so that any error is the one that the user's own code raises.

        Args:
            work: One run, or a part of one.
            run: The number of that run.
            mirror: Whether to call it with the originals too, if the copy wrote to a global, a closure or a class.
                A user who collects something in that way can then read it.
        """
        if self.packed is None:
            return self._on_originals(work, run)
        try:
            with ONE_AT_A_TIME, own_imports(self._folders, self._modules), _seeded(self._seed, run):
                (factory, instance), functions = pickle.loads(self.packed)
                before = mirror and _packer((factory, functions)).packed
                result = work(factory, instance)
                has_written = mirror and _packer((factory, functions)).packed != before
        except (Exception, SystemExit) as error:
            if self.has_machine_code and self._originals:
                raise  # the original checks no index, so it could crash where the copy raised an error
            reason = f"a copy of the code raised {error!r:.200}"
        else:
            if has_written and self._on_originals(work, run) != result:
                warnings.warn(CARRIES_OVER, stacklevel=1)
            return result
        result = self._on_originals(work, run, reason)
        self._give_up(reason)
        return result

    def _on_originals(
        self, work: Callable[[Factory, Instance], Result], run: int, reason: str = ""
    ) -> Result:
        if self._originals is None:
            raise NeedsOriginalError(run, reason)
        with ONE_AT_A_TIME, own_imports(self._folders), _seeded(self._seed, run):
            return work(*self._originals)

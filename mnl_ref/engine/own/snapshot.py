"""The one way in which code reaches a run: a snapshot of it, taken before the experiment's first run.

In the user's own process a run can have the original code. Anywhere else it gets a fresh copy from the snapshot, so
nothing that ran there before can matter. `workers/spreading.py` chooses between the two.
"""

import pickle
import random
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from mnl_ref.engine.own.generators import numba_seeder, seeded
from mnl_ref.engine.own.modules import Imports, importing
from mnl_ref.model import Instance
from mnl_ref.policies import Factory

Result = TypeVar("Result")
ONE_AT_A_TIME = threading.RLock()  # a process has only one `sys.modules` and one `random`


def _packer(code: Any, private_random: bool = False) -> Any:
    from mnl_ref.engine.own.packing import Packer

    return Packer(code, private_random=private_random)


class Snapshot:
    """A factory and an instance, with all of the user's code and data that they reach.

    A factory may have the attribute `imports`, for the `Imports` that it was loaded with.

    Attributes:
        packed: Their pickle. It is empty if they cannot be copied.
        obstacle: Why not, in that case.
        generators: The random generators that the originals hold.
        has_machine_code: Whether they reach a function under `numba.njit`. Its original has the globals of the day on
            which it was compiled, and checks no index. So such code runs as a copy.
    """

    packed = b""
    obstacle = ""
    generators: tuple[Any, ...] = ()
    has_machine_code = False

    def __init__(self, factory: Factory, instance: Instance, seed: int) -> None:
        self._originals = factory, instance
        self._seed = seed
        self._imports = getattr(factory, "imports", None) or Imports()
        try:
            with importing(self._imports.path, self._imports.modules):
                packer = _packer(self._originals)
                self._watched = (
                    factory,
                    packer.functions,
                )  # not the instance, whose constraint may keep a cache
                self._state = _packer(self._watched).packed
                self.packed = _packer(self._originals, private_random=not packer.has_machine_code).packed
        except Exception as error:
            self.obstacle = f"the code cannot be copied ({error})"
            return
        self.generators = tuple(packer.generators)
        self.has_machine_code = packer.has_machine_code
        for (
            function
        ) in packer.caches:  # what they hold may have been computed from globals that have changed since
            function.cache_clear()

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("packed", "has_machine_code", "_seed", "_imports")}

    def has_changed(self) -> bool:
        """Whether the originals have been written to since the snapshot: to a global, a closure or a class."""
        with suppress(Exception), importing(self._imports.path, self._imports.modules):
            return bool(self.packed) and _packer(self._watched).packed != self._state
        return True  # they now hold what cannot be pickled

    def on_originals(self, work: Callable[[Factory, Instance], Result], run: int = 0) -> Result:
        """Call `work` with the factory and the instance. It is the run with this number, or a part of it."""
        imports = importing(self._imports.path, self._imports.modules)
        with ONE_AT_A_TIME, imports, seeded(self.generators, self._seed, run):
            return work(*self._originals)

    def on_copy(self, work: Callable[[Factory, Instance], Result], run: int = 0) -> Result:
        """The same, with a fresh copy of them. It can import no module of the user's that is loaded but not copied."""
        with ONE_AT_A_TIME, importing(self._imports.path, dict.fromkeys(self._imports.modules)):
            (factory, instance), _, generators, modules = pickle.loads(self.packed)
            with importing((), modules), seeded(generators, self._seed, run):
                if self.has_machine_code:
                    numba_seeder()(random.getrandbits(31))
                return work(factory, instance)

    def aside(self, work: Callable[[Factory, Instance], Result], run: int = 0) -> Result:
        """The same, on a copy if that works, so that the originals stay as they are. An error is the originals' own."""
        try:
            return self.on_copy(work, run)
        except (Exception, SystemExit):
            if self.has_machine_code:
                raise
        return self.on_originals(work, run)

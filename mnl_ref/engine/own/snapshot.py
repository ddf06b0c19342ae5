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
        has_machine_code: Whether they reach a function under `numba.njit`. The original keeps the globals that it
            was compiled with, and checks no index. So such code runs as a copy.
        copy_has_changed: Whether a copy of such code has written to a global, a closure or a class.
    """

    packed = b""
    obstacle = ""
    generators: tuple[Any, ...] = ()
    has_machine_code = False
    copy_has_changed = False

    def __init__(self, factory: Factory, instance: Instance, seed: int) -> None:
        self._originals = factory, instance
        self._seed = seed
        self._imports = getattr(factory, "imports", None) or Imports()
        try:
            with importing(self._imports.path, self._imports.modules):
                packer = _packer(self._originals)
                # The instance is not watched, because a built-in constraint may fill a cache.
                self._watched = factory, packer.functions
                self._state = _packer(self._watched).packed
                self.packed = _packer(self._originals, private_random=not packer.has_machine_code).packed
        except Exception as error:
            self.obstacle = f"the code cannot be copied ({error})"
            return
        self.generators = tuple(packer.generators)
        self.has_machine_code = packer.has_machine_code
        # What a cache holds may have been computed from globals that have changed since.
        for function in packer.caches:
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
            (factory, instance), functions, generators, modules = pickle.loads(self.packed)
            with importing((), modules), seeded(generators, self._seed, run):
                if not self.has_machine_code:
                    return work(factory, instance)
                numba_seeder()(random.Random(f"numba {self._seed} {run}").getrandbits(31))
                before = _packer((factory, functions)).packed
                result = work(factory, instance)
                self.copy_has_changed |= _packer((factory, functions)).packed != before
                return result

    def aside(self, work: Callable[[Factory, Instance], Result], run: int = 0) -> Result:
        """The same, on a copy if that works, so that the originals stay as they are. An error is the originals' own."""
        try:
            return self.on_copy(work, run)
        except (Exception, SystemExit):
            if self.has_machine_code:
                raise
        return self.on_originals(work, run)

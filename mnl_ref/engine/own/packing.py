"""Pickle the user's own code by value, as it is now. Libraries go by name. This module needs the `fast` extra.

cloudpickle collects what a function or a class holds, such as the globals that it names. We build the empty function,
class or module that this is put into, so that the copy behaves as the original does and shares nothing with it.
"""

import dis
import io
import random
import sys
import threading
from contextlib import ExitStack, suppress
from functools import lru_cache
from operator import attrgetter, methodcaller
from types import CellType, CodeType, FunctionType, ModuleType, new_class
from typing import Any

import cloudpickle
import numpy as np

from mnl_ref.engine.own import generators
from mnl_ref.engine.own.modules import is_own
from mnl_ref.inputs import Array

LOCKS = {type(threading.Lock()): threading.Lock, type(threading.RLock()): threading.RLock}
CACHED: Any = type(lru_cache(print))  # of a function under `functools.cache`
MADE_BY_IMPORT = "__builtins__", "__loader__", "__spec__"
# The copies of functions under numba, by their content, so that a process compiles each once.
_dispatchers: dict[bytes, Any] = {}


class _Home:
    """Unpickles as an empty module, whose names the copies of its functions share as their globals."""

    def __init__(self, names: dict[str, Any]) -> None:
        self._names = {key: names.get(key) for key in ("__name__", "__package__", "__file__")}
        # The copy may lack globals that no function names. So a search for them must fail, and not come up empty.
        self._names |= {"globals": None, "eval": None}

    def __reduce__(self) -> tuple[Any, ...]:
        return ModuleType, ("",), self._names


def _itself(value: Any) -> Any:
    return value


def _function(
    home: ModuleType, code: CodeType, file: str, closure: Any, imported: list[ModuleType]
) -> FunctionType:
    """`imported` is here only so that those modules are copied too."""
    return FunctionType(code.replace(co_filename=file), vars(home), closure=closure)


def _view(array: Array) -> Any:
    """How to make an array that shares its numbers with the copy of its base."""
    base: Any = array.base
    offset = array.ctypes.data - base.ctypes.data
    return np.ndarray, (array.shape, array.dtype, base, offset, array.strides)


def _cached(function: FunctionType, options: dict[str, Any]) -> Any:
    """The function with an empty cache."""
    return lru_cache(**options)(function)


def _dispatcher(content: bytes, function: FunctionType, signatures: Any, options: dict[str, Any]) -> Any:
    """The function under numba again, which so sees its present globals. It checks its indices."""
    import numba

    if content not in _dispatchers:
        _dispatchers[content] = numba.jit(signatures, **options | {"boundscheck": True})(function)
    return _dispatchers[content]


def _empty_class(kind: type) -> tuple[Any, ...]:
    """The arguments of `new_class`. cloudpickle itself would refill a class that it knows, such as the original."""
    bases = vars(kind).get("__orig_bases__", kind.__bases__)
    # Its objects may be unpickled before its methods are, so it must not be abstract until then.
    abstract = {name for base in kind.__bases__ for name in getattr(base, "__abstractmethods__", ())}
    methods = dict.fromkeys(sorted(abstract.intersection(vars(kind))))
    members = {name: member.value for name, member in getattr(kind, "__members__", {}).items()}  # of an Enum
    fill = methodcaller("update", {"__module__": kind.__module__} | methods | members)
    return kind.__name__, bases, {"metaclass": type(kind)}, fill


class Packer(cloudpickle.Pickler):  # type: ignore[misc]
    """Making one packs `code`.

    Args:
        code: Anything that can be pickled.
        undo_numba: Whether a function under `numba.njit` becomes the plain function that it was made from.
        private_random: Whether the copy gets a `random` of its own. numba knows only the real one.

    Attributes:
        packed: A pickle of (code, functions, generators, modules).
        functions: Those that went by value.
        generators: The random generators that it holds.
        modules: By name, the user's modules that went whole, because the code names or imports them.
        caches: The functions under `functools.cache`. Their copies start empty.
        has_machine_code: Whether any was under `numba.njit`.
    """

    def __init__(self, code: Any, undo_numba: bool = False, private_random: bool = False) -> None:
        file = io.BytesIO()
        super().__init__(file)
        self._undo_numba = undo_numba
        self._private_random = private_random
        self._homes: dict[int, _Home] = {}
        self.functions: list[FunctionType] = []
        self.generators: list[Any] = []
        self.modules: dict[str, ModuleType] = {}
        self.caches: list[Any] = []
        self.has_machine_code = False
        # Pickling the code fills the other three, so they are complete when their turn comes.
        self.dump((code, self.functions, self.generators, self.modules))
        self.packed = file.getvalue()

    def _home(self, names: dict[str, Any]) -> _Home:
        return self._homes.setdefault(id(names), _Home(names))

    def reducer_override(self, obj: Any) -> Any:
        """How to make a copy of an object, in the form of `__reduce__`, or NotImplemented for the usual way."""
        if isinstance(obj, FunctionType | type):
            return self._definition(obj)
        if obj is random and self._private_random:
            self.modules["random"] = random
            return generators.private_random, ()
        if isinstance(obj, ModuleType) and (is_own(obj.__name__) or sys.modules.get(obj.__name__) is not obj):
            names = {name: value for name, value in vars(obj).items() if name not in MADE_BY_IMPORT}
            self.modules[obj.__name__] = obj
            return _itself, (self._home(vars(obj)),), names
        if isinstance(obj, CellType):  # a variable that several functions may share
            with suppress(ValueError):
                return CellType, (), (None, {"cell_contents": obj.cell_contents})
        if type(obj) is np.ndarray and type(obj.base) is np.ndarray and obj.base.flags.c_contiguous:
            return _view(obj)
        if isinstance(obj, generators.KINDS):
            for module, generator in generators.GLOBAL.items():
                if obj is generator:
                    return attrgetter("random.__self__"), (module,)
            self.generators.append(obj)
        if type(obj) in LOCKS:
            return LOCKS[type(obj)], ()
        if isinstance(obj, CACHED) and (is_own(obj.__module__) or obj.__module__ == "__main__"):
            self.caches.append(obj)
            return _cached, (obj.__wrapped__, obj.cache_parameters())
        if hasattr(type(obj), "recompile"):  # one under `numba.njit`, told without importing numba
            return self._under_numba(obj)
        return NotImplemented

    def _under_numba(self, dispatcher: Any) -> tuple[Any, ...]:
        if self._undo_numba:
            return _itself, (dispatcher.py_func,)
        self.has_machine_code = True
        signatures = None if getattr(dispatcher, "_can_compile", True) else dispatcher.nopython_signatures
        content = Packer((dispatcher, str(signatures), dispatcher.targetoptions), undo_numba=True).packed
        return _dispatcher, (content, dispatcher.py_func, signatures, dispatcher.targetoptions)

    def _definition(self, obj: Any) -> Any:
        """A function or a class. If it goes by value, all but the first two parts of the answer are cloudpickle's."""
        name = str(obj.__module__)
        with ExitStack() as registered:
            if is_own(name) and name in sys.modules.keys() - cloudpickle.list_registry_pickle_by_value():
                cloudpickle.register_pickle_by_value(sys.modules[name])
                registered.callback(cloudpickle.unregister_pickle_by_value, sys.modules[name])
            reduced = super().reducer_override(obj)
        if reduced is NotImplemented or len(reduced) == 2:  # by name
            return reduced
        if isinstance(obj, FunctionType):
            self.functions.append(obj)
            code = obj.__code__
            names = [step.argval for step in dis.get_instructions(code) if step.opname == "IMPORT_NAME"]
            imported = [sys.modules.get(name) for name in names if is_own(name) or name == "random"]
            parts = self._home(obj.__globals__), code, code.co_filename, obj.__closure__, imported
            return _function, parts, *reduced[2:]
        return new_class, _empty_class(obj), *reduced[2:]

"""How the engine is compiled: cached on disk, without the interpreter lock, and without fast-math."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from mnl_ref.engine.compiling.cache import Cache, optional_cache

Function = TypeVar("Function", bound=Callable[..., Any])
HELPER = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}  # only compiled code calls it


def compiled(function: Function) -> Function:
    """Compile a function on its first call, and keep the machine code where there is room for it."""
    dispatcher = numba.njit(function, nogil=True, error_model="numpy")
    with optional_cache():
        dispatcher._cache = Cache(function, dispatcher._cache)
    return cast(Function, dispatcher)


def borrowing(function: Function) -> Function:
    """Compile a helper that allocates nothing, so that its arrays need no reference counts."""
    return cast(Function, numba.njit(function, error_model="numpy", _nrt=False, **HELPER))


def inline(function: Function) -> Function:
    """Like `borrowing`, for a helper so small that it should become part of its caller."""
    return cast(Function, numba.njit(function, error_model="numpy", _nrt=False, forceinline=True, **HELPER))

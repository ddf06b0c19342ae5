"""How the engine is compiled: cached on disk, without the interpreter lock, and without fast-math."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Compile a function on its first call, and keep the machine code where there is room for it."""
    try:
        return cast(Function, numba.njit(function, nogil=True, error_model="numpy", cache=True))
    except RuntimeError:  # no folder is writable
        return cast(Function, numba.njit(function, nogil=True, error_model="numpy"))


def borrowing(function: Function) -> Function:
    """Compile a helper that allocates nothing, so that its arrays need no reference counts."""
    return cast(Function, numba.njit(function, error_model="numpy", _nrt=False))


def inline(function: Function) -> Function:
    """Like `borrowing`, for a helper so small that it should become part of its caller."""
    return cast(Function, numba.njit(function, error_model="numpy", _nrt=False, forceinline=True))

"""How the kernels become machine code: numba's settings, the cache on disk, vector types, and users' rules."""

from importlib import import_module

from mnl_ref.extras import advice, installed
from mnl_ref.terminal.text import one_line

WIDTH = 8  # the numbers in a vector


class NotCompiledError(Exception):
    """Why the runs must take the plain loop."""


def why_not_compiled() -> str | None:
    """What stands in the way of the compiled engine here, if anything does."""
    if not installed("fast"):
        return f"the 'fast' extra is missing; {advice('fast')}"
    try:
        from numba import config

        import_module("mnl_ref.engine.compiling.vector")  # which uses numba's inner modules
    except Exception as error:  # numba refuses a NumPy that is newer than itself, among other things
        return f"numba does not work here ({one_line(str(error))})"
    return "NUMBA_DISABLE_JIT is set" if config.DISABLE_JIT else None

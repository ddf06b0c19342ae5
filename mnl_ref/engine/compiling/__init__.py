"""How the kernels become machine code: numba's settings, the cache on disk, and vector types."""

from mnl_ref.extras import advice, installed

WIDTH = 8  # the numbers in a vector


def why_not_compiled() -> str | None:
    """What stands in the way of the compiled engine here, if anything does."""
    if not installed("fast"):
        return f"the 'fast' extra is missing; {advice('fast')}"
    from numba import config

    return "NUMBA_DISABLE_JIT is set" if config.DISABLE_JIT else None

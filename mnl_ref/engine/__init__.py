"""Compiled, parallel Monte Carlo. Importing this package loads no extra. docs/simulation.md is the guide.

Start at `runs.py`. Each folder imports only from those before it.

    compiling/  numba's settings, the cache of machine code, and vector types
    kernels/    the compiled loops and their parts; its docstring says which runs when
    workers/    batches of runs, on threads, processes or a Dask cluster
"""

from mnl_ref.engine.runs import PlainLoopWarning, Runs, run_many
from mnl_ref.engine.workers.batch import run_seeds

__all__ = ["PlainLoopWarning", "Runs", "run_many", "run_seeds"]

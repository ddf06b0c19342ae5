"""Experiments: compiled, parallel Monte Carlo, and its figures. Importing this package loads no extra.

docs/experiments.md is the guide. The entry points are `runs.py` for one policy, `comparison.py` for several, and
`learning.py` for one run in detail. Below them, each folder imports only from those before it.

    own/        ways to write a policy of one's own, and the copy of its code that each run gets
    compiling/  numba's settings, the cache of machine code, vector types, and the compiling of a user's rule
    kernels/    the compiled loops and their parts; its docstring says which runs when
    workers/    batches of runs, on threads, processes or a Dask cluster
"""

from mnl_ref.engine.comparison import Comparison, compare
from mnl_ref.engine.learning import Learning, watch
from mnl_ref.engine.own.bound import with_bound
from mnl_ref.engine.own.epochs import EpochPolicy
from mnl_ref.engine.own.rule import Seen, with_rule
from mnl_ref.engine.runs import PlainLoopWarning, Runs, run_many
from mnl_ref.engine.workers.batch import run_seeds

__all__ = [
    "Comparison",
    "EpochPolicy",
    "Learning",
    "PlainLoopWarning",
    "Runs",
    "Seen",
    "compare",
    "run_many",
    "run_seeds",
    "watch",
    "with_bound",
    "with_rule",
]

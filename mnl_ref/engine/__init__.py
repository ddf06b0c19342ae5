"""Compiled, parallel Monte Carlo. Importing this package loads no extra; docs/simulation.md has more."""

from mnl_ref.engine.batch import run_seeds
from mnl_ref.engine.runs import PlainLoopWarning, Runs, run_many

__all__ = ["PlainLoopWarning", "Runs", "run_many", "run_seeds"]

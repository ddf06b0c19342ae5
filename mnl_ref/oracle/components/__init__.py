"""Judge one part of an implementation on its own: its optimiser, or its sampler of customers' choices."""

from mnl_ref.oracle.components.optimizer import check_optimizer
from mnl_ref.oracle.components.sampler import check_sampler
from mnl_ref.oracle.report import Finding

__all__ = ["Finding", "check_optimizer", "check_sampler"]

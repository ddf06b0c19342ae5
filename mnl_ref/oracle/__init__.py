"""Tells whether an implementation is the paper's algorithm, and if not, why. See docs/oracle.md."""

from mnl_ref.oracle.cases import conformance_tests
from mnl_ref.oracle.judging.ruling import Divergence
from mnl_ref.oracle.live import check, check_command
from mnl_ref.oracle.optimizers import check_optimizer
from mnl_ref.oracle.recorded import replay
from mnl_ref.oracle.report import Finding, Report
from mnl_ref.oracle.samplers import check_sampler

__all__ = [
    "Divergence",
    "Finding",
    "Report",
    "check",
    "check_command",
    "check_optimizer",
    "check_sampler",
    "conformance_tests",
    "replay",
]

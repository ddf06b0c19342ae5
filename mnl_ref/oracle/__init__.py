"""Tells whether an implementation is the paper's algorithm, and if not, why. docs/oracle.md is the guide.

Start at `check.py` or `replay.py`. The folders follow the flow of a check, and each imports only from those before it.

    paper/       what is right: the judge of one history and of a state, and the known variants of the algorithms
    candidates/  reach someone's code: a factory, a loop, a process or a log
    scenarios/   what to play: named and generated instances, and the customers that steer them
    explaining/  shrink the history, ask or measure the candidate, and fit known deviations
    report/      the result, its text, and its example as a test
    components/  judge an optimiser or a sampler alone
"""

import sys

from mnl_ref.oracle.check import check, check_command, conformance_tests
from mnl_ref.oracle.components import check_optimizer, check_sampler
from mnl_ref.oracle.explaining.measure import Measurement as Measurement
from mnl_ref.oracle.paper.judge import Divergence
from mnl_ref.oracle.replay import replay
from mnl_ref.oracle.report import Finding, Report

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

# Users' pickles name the modules in which a release kept these classes and functions. Lead those names here.
_RELEASED_MODULES = "cases judge judging judging.ruling live optimizers probe recorded samplers"
for _name in _RELEASED_MODULES.split():
    sys.modules[f"{__name__}.{_name}"] = sys.modules[__name__]

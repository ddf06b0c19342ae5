"""An audit of "MNL-Bandit: A Dynamic Learning Approach to Assortment Selection", and of your own ideas.

`python -m proofs_checks` audits the paper. `check_bound` audits a bound of your own, and `check_conjecture` searches
the audit's `problems` for a counterexample to a statement of your own. The modules inside are not public.
"""

from typing import TYPE_CHECKING

from mnl_ref import extras
from proofs_checks.bounds.verdict import BoundReport, check_bound
from proofs_checks.bounds.witness import Witness

__all__ = ["BoundReport", "Problem", "Witness", "check_bound", "check_conjecture", "problems"]

if TYPE_CHECKING:
    from proofs_checks.evidence.properties import Problem, check_conjecture, problems
else:

    def __getattr__(name: str) -> object:
        """The names that need Hypothesis are loaded on demand, so that the others work without it."""
        if name not in __all__:
            raise AttributeError(name)
        extras.require("proofs", name)
        from proofs_checks.evidence import properties

        return getattr(properties, name)

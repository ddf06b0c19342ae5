"""A reference for "MNL-Bandit: A Dynamic Learning Approach to Assortment Selection".

Products are 0 … N−1, and None is no purchase. Numbers of equations and steps are the paper's. The public
interface is what `__all__` lists here and in `mnl_ref.oracle`, `mnl_ref.engine` and `mnl_ref.files`.

To read it beside the paper, take the files in this order.

    model.py         Section 2: choices (1), revenue (2), and an instance
    constraints.py   the feasible assortments (3)
    optimize.py      the best assortment, in (6) and (12)
    estimates.py     the counts (7) to (9), and the bounds (10) and (45)
    policies/ucb.py  Algorithms 1 and 3
    simulation.py    customers, and the regret (6)
    instances.py     the instances that the paper names
    lower_bound.py   Algorithm 2

`inputs.py` checks arguments, `solvers/` finds the heaviest feasible set, and `summary.py` prints objects.
None of these is part of the paper.
Four packages build on the reference, which imports none of them: `oracle` judges other implementations,
`engine` runs and draws experiments, `files` reads and writes tables, and `cli` is the `mnl-ref` command.
They share `terminal`, which makes users' text safe to print and to paste.
"""

from mnl_ref.constraints import Cardinality, Constraint, Linear, Partition, Unconstrained, joint_display
from mnl_ref.estimates import Estimates, confidence_scale, general_upper_bound, upper_bound
from mnl_ref.inputs import InputError
from mnl_ref.instances import hard_arms, hard_instance, hard_unconstrained_instance, separated_instance
from mnl_ref.lower_bound import Reduction, run_reduction
from mnl_ref.model import Instance, choice_probabilities, expected_revenue, sample_choice
from mnl_ref.optimize import Solution, best_assortment, gap, solve
from mnl_ref.policies import KLUCB, POLICIES, UCB, ExploreThenExploit, Factory, GeneralUCB, Policy, Thompson
from mnl_ref.policies.kl_ucb import chernoff_rate, kl_bound
from mnl_ref.simulation import AssumptionWarning, Run, Step, simulate, steps

__version__ = "0.2.0"

__all__ = [
    "KLUCB",
    "POLICIES",
    "UCB",
    "AssumptionWarning",
    "Cardinality",
    "Constraint",
    "Estimates",
    "ExploreThenExploit",
    "Factory",
    "GeneralUCB",
    "InputError",
    "Instance",
    "Linear",
    "Partition",
    "Policy",
    "Reduction",
    "Run",
    "Solution",
    "Step",
    "Thompson",
    "Unconstrained",
    "best_assortment",
    "chernoff_rate",
    "choice_probabilities",
    "confidence_scale",
    "expected_revenue",
    "gap",
    "general_upper_bound",
    "hard_arms",
    "hard_instance",
    "hard_unconstrained_instance",
    "joint_display",
    "kl_bound",
    "run_reduction",
    "sample_choice",
    "separated_instance",
    "simulate",
    "solve",
    "steps",
    "upper_bound",
]

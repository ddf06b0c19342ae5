"""A reference for "MNL-Bandit: A Dynamic Learning Approach to Assortment Selection".

Products are 0 … N−1, and None is no purchase. Equation numbers are the paper's. The public
interface is what `__all__` lists here and in `mnl_ref.oracle`, `mnl_ref.engine` and `mnl_ref.files`.
"""

from functools import partial

from mnl_ref import constraints, estimates, instances, lower_bound, model, optimize, simulation
from mnl_ref.boundary import amounts, checked, weight
from mnl_ref.constraints import Cardinality, Constraint, Linear, Partition, Unconstrained
from mnl_ref.estimates import Estimates
from mnl_ref.inputs import InputError, as_numbers, positive, whole
from mnl_ref.lower_bound import Reduction
from mnl_ref.model import Instance
from mnl_ref.optimize import Solution
from mnl_ref.policies import (
    KLUCB,
    POLICIES,
    UCB,
    ExploreThenExploit,
    Factory,
    GeneralUCB,
    Policy,
    Thompson,
    kl_ucb,
)
from mnl_ref.simulation import AssumptionWarning, Run, Step

choice_probabilities = checked(model.choice_probabilities)
expected_revenue = checked(model.expected_revenue)
sample_choice = checked(model.sample_choice)
joint_display = checked(constraints.joint_display)
best_assortment = checked(
    optimize.best_assortment, attractions=as_numbers, revenues=as_numbers, no_purchase=positive
)
solve = checked(optimize.solve)
gap = checked(optimize.gap)
confidence_scale = checked(estimates.confidence_scale, n_products=weight)
upper_bound = checked(estimates.upper_bound, mean=amounts)
general_upper_bound = checked(estimates.general_upper_bound, mean=amounts)
chernoff_rate = checked(kl_ucb.chernoff_rate)
kl_bound = checked(kl_ucb.kl_bound, epochs_offered=positive)
separated_instance = checked(instances.separated_instance)
hard_arms = checked(instances.hard_arms)
hard_instance = checked(instances.hard_instance)
hard_unconstrained_instance = checked(
    instances.hard_unconstrained_instance, n_products=partial(whole, least=2)
)
run_reduction = checked(lower_bound.run_reduction)
steps = checked(simulation.steps)
simulate = checked(simulation.simulate)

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

"""From bounds to revenue, in the running policies: Lemmas 4.2, A.5 and B.4, and the repaired Lemmas 4.3 and B.5.

The lemmas hold with high probability. So a policy is put in a likely state, in which each mean is within four
standard errors of the attraction, and there its bounds and its offer must keep the lemma's promise.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction as F

import numpy as np
from hypothesis import strategies as st

from mnl_ref import UCB, GeneralUCB, Instance, Unconstrained, expected_revenue, solve
from proofs_checks import bugs
from proofs_checks.checking import CheckRun, Grade, Role, check, require
from proofs_checks.evidence.concentration import C1, C2
from proofs_checks.evidence.properties import Problem, for_all, problems

ROUNDING = 1e-12
EXPLORED = 1000  # above the threshold of Algorithm 3 in every state below
AS_PRINTED = {"the sum is left out, as printed": {"combine": max}}


@dataclass(frozen=True)
class State:
    """After ℓ epochs, each product has its count Tᵢ, and a mean that is so many standard errors off."""

    problem: Problem
    epoch: int
    counts: list[int]
    errors: list[int]


@st.composite
def states(draw: st.DrawFn, least_count: int, free: bool) -> State:
    """Up to 4 products and ℓ up to 1e7."""
    problem = draw(problems(most=4, free=free))
    epoch = draw(st.integers(EXPLORED, 10**7))
    counts = [draw(st.integers(least_count, epoch)) for _ in problem.revenues]
    return State(problem, epoch, counts, [draw(st.integers(-4, 4)) for _ in counts])


UNLUCKY = State(Problem([F(1), F(499, 1000)], Unconstrained(), [F(1)] * 2, []), 10**6, [10**6] * 2, [-4, 0])
ALIKE = State(Problem([F(1)] * 4, Unconstrained(), [F(1, 1000)] * 4, []), 10**7, [10**7] * 4, [0] * 4)


def in_likely_states(
    run: CheckRun, promise: Callable[[UCB, Instance], bool], *, general: bool = False, free: bool = False
) -> str:
    """Test a promise of Algorithm 1, or with `general`, of Algorithm 3 with attractions up to 100."""

    def test(state: State) -> None:
        p = state.problem
        v = np.array(p.attractions, float) * (100 if general else 1)
        n = np.array(state.counts)
        policy = (GeneralUCB if general else UCB)(p.revenues, p.constraint)
        policy.estimates.epochs = state.epoch
        policy.estimates.epochs_offered[:] = n
        policy.estimates.purchases[:] = np.maximum(n * v + state.errors * np.sqrt(n * v * (1 + v)), 0).round()
        require(promise(policy, Instance(v, policy.revenues, p.constraint)), "it is false", state)

    return for_all(run, states(EXPLORED if general else 1, free), test, 100, [UNLUCKY, ALIKE])


def is_optimistic(policy: UCB, instance: Instance) -> bool:
    """R̃(S) ≥ R̃(S*) ≥ R(S*, v), for the policy's offer S."""
    best = solve(instance)
    offered = expected_revenue(policy.select(), policy.bounds, instance.revenues)
    optimum = expected_revenue(best.assortment, policy.bounds, instance.revenues)
    return bool(offered + ROUNDING >= optimum >= best.revenue - ROUNDING)


def is_close(policy: UCB, instance: Instance, combine: Callable[[list[float]], float]) -> bool:
    """(1 + V(S))(R̃(S) − R(S, v)) is within the windows of the offered products, with the proof's constants."""
    offer = list(policy.select())
    v = np.array(instance.attractions)[offer]
    level = math.log(math.sqrt(policy.n_products) * policy.estimates.epochs + 1)
    widths = level / policy.estimates.epochs_offered[offer]
    windows = C1 * np.maximum(np.sqrt(v), v) * np.sqrt(widths) + C2 * widths
    excess = expected_revenue(offer, policy.bounds, instance.revenues) - instance.revenue(offer)
    return bool((1 + v.sum()) * excess <= combine([0, *windows]))


@check("lemma-4.2", Grade.PROPERTY, bugs.NO_ROOT)
def optimistic_revenue(run: CheckRun) -> str:
    """Algorithm 1, with up to 4 products, ℓ up to 1e7, and each mean within four standard errors of vᵢ."""
    return in_likely_states(run, is_optimistic)


@check("lemma-B.4", Grade.PROPERTY, bugs.NO_MAX, Role.REPAIR)
def optimistic_once_all_are_explored(run: CheckRun) -> str:
    """Algorithm 3, with up to 4 products over the threshold, and each mean within four standard errors of vᵢ ≤ 100."""
    return in_likely_states(run, is_optimistic, general=True)


@check("lemma-A.5", Grade.PROPERTY, bugs.NO_ROOT)
def offers_stay_inside_the_optimum(run: CheckRun) -> str:
    """Algorithm 1, with up to 4 products, ℓ up to 1e7, and each mean within four standard errors of vᵢ."""

    def promise(policy: UCB, instance: Instance) -> bool:
        return all(instance.revenues[i] >= solve(instance).revenue - ROUNDING for i in policy.select())

    return in_likely_states(run, promise, free=True)


@check("lemma-4.3", Grade.PROPERTY, AS_PRINTED | bugs.TOO_WIDE, Role.REPAIR)
def with_the_sum(run: CheckRun, combine: Callable[[list[float]], float] = sum) -> str:
    """Algorithm 1, with up to 4 products, ℓ up to 1e7, and each mean within four standard errors of vᵢ."""
    return in_likely_states(run, lambda policy, instance: is_close(policy, instance, combine))


@check("lemma-B.5", Grade.PROPERTY, AS_PRINTED | bugs.TOO_WIDE, Role.REPAIR)
def with_the_sum_once_explored(run: CheckRun, combine: Callable[[list[float]], float] = sum) -> str:
    """Algorithm 3, with up to 4 products over the threshold, and each mean within four standard errors of vᵢ ≤ 100."""
    return in_likely_states(run, lambda policy, instance: is_close(policy, instance, combine), general=True)

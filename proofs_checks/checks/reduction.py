"""Section 5: Algorithm 2's feedback law, Lemma E.3, and equations (14) and (15)."""

from dataclasses import dataclass, field
from fractions import Fraction as F
from typing import Any

import numpy as np
import sympy as sp
from scipy import stats

from mnl_ref import choice_probabilities, expected_revenue, hard_arms, hard_instance, run_reduction, solve
from mnl_ref.inputs import Assortment, Choice
from mnl_ref.lower_bound import step_probabilities
from proofs_checks.checking import Bug, Found, Grade, Role, Run, check, require
from proofs_checks.evidence.algebra import Expr, geometric_series, identical, prove
from proofs_checks.evidence.intervals import witness
from proofs_checks.evidence.statistics import Frequencies

K, size, mean, alpha, epsilon = sp.symbols("K size mean alpha epsilon", positive=True)
good = sp.Symbol("good", nonnegative=True)  # how many products of the offer stand for the better arm
BY_SIZE = {
    "step 8 divides by |S|, not K": Bug(
        step_probabilities, "half / max_size, half - half * size / max_size", "half / size, 0 * half"
    )
}


@dataclass
class Listener:
    """A policy that always makes one offer, and notes the feedback."""

    offer: Assortment
    heard: list[Choice] = field(default_factory=list)

    def select(self) -> Assortment:
        return self.offer

    def observe(self, choice: Choice) -> None:
        self.heard.append(choice)


def draws_in_a_call(offered: Expr, total: Expr, *given: Expr) -> Expr:
    """The expected number of draws before feedback, for an offer of this size and total mean."""
    leave, pull, idle = step_probabilities(offered, K)
    identical(leave + offered * pull + idle, 1)
    return geometric_series(pull * (offered - total) + idle, *given)


@check("feedback-law", Grade.PROVED, BY_SIZE | {"v₀ = 1": {"no_purchase": 1}})
def the_series(run: Run, no_purchase: Expr = K) -> str:
    """Every K, every offer of at most K products, and all means in [0, 1]."""
    others = sp.Symbol("others", nonnegative=True)
    draws = draws_in_a_call(size, mean + others, mean + others <= size, size <= K)
    leave, pull, _ = step_probabilities(size, K)
    law = choice_probabilities([0, 1], [mean, others], no_purchase)
    identical(leave * draws, law[None])
    identical(pull * mean * draws, law[0])
    return "Summed over the length of the loop, each outcome has its probability under (1) with v₀ = K."


@check(
    "feedback-law",
    Grade.STATISTICAL,
    BY_SIZE | {"every pull succeeds": Bug(run_reduction, "rng.random() < mu[arm]", "True")},
)
def the_running_algorithm(run: Run) -> str:
    """Algorithm 2 on Definition 5.2's instance with K = 3, offering three products, two, one and none."""
    test, worst = Frequencies(run, 10, 0.05, 0.004), 0.0
    means, instance = hard_arms(2, 0.4, 1, 1, 0.4), hard_instance(2, 3, 0.4, 1, 1, 0.4)
    for offer in ((4,), (0, 3, 5), (1, 2), ()):
        listener = Listener(offer)
        run_reduction(
            listener, means, 3, int(1.2 * test.trials), run.rng
        )  # a step of time gives a call or more
        heard = np.array([-1 if choice is None else choice for choice in listener.heard])
        for choice, p in choice_probabilities(offer, instance.attractions, instance.no_purchase).items():
            worst = max(
                worst,
                test.match(
                    f"feedback {choice} to {offer}", heard == (-1 if choice is None else choice), float(p)
                ),
            )
    return f"Every frequency is within {worst:.4f} of (1)."


def expected_calls(horizon: Expr, success: Expr) -> Expr:
    """E L when a step of time ends in a sale with this probability: the first call, and one after each exit."""
    leave = sp.Rational(step_probabilities(1, 1)[0])
    return 1 + horizon * leave * geometric_series(leave) + (horizon - 1) * success


@check("lemma-E.3", Grade.ARGUED, {"E L ≤ 1.99 T": {"factor": sp.Rational(199, 100)}})
def at_most_two_calls_a_step(run: Run, factor: Expr = 2) -> str:
    """Every policy, K and T ≥ 1."""
    horizon, success = sp.symbols("T success", nonnegative=True)
    prove(expected_calls(horizon, success) <= factor * horizon, horizon >= 1, success <= 1)
    return "Step 6 ends one call for each step of time on average, and a sale at most one more. So E L ≤ 2T."


@check(
    "lemma-E.3",
    Grade.STATISTICAL,
    {"the run goes on to t = T + 1": Bug(run_reduction, "time < horizon", "time <= horizon")},
)
def the_law_of_the_calls(run: Run) -> str:
    """The worst case, in which every pull succeeds, at T = 2. Then L − T is negative binomial."""
    test = Frequencies(run, 3, 0.06, 0.01)
    calls = np.array([run_reduction(Listener((0,)), [1.0], 1, 2, run.rng).calls for _ in range(test.trials)])
    for most in (2, 4, 6):
        test.match(f"L ≤ {most}", calls <= most, float(stats.nbinom.cdf(most - 2, 2, 0.5)))
    return (
        f"The running algorithm fits that law, with a mean of {calls.mean():.2f} calls where 6 are allowed."
    )


@check("eq-14", Grade.PROVED, {"the divisor is 1 + α + ε": {"divisor": 1 + alpha + epsilon}})
def regret_of_a_call(run: Run, divisor: Expr = 1 + alpha) -> str:
    """Every K, α and ε, and every offer of K products. Stopping at T can only cut the last call short."""
    total, given = K * alpha + good * epsilon, (good <= K, alpha + epsilon <= 1)
    shortfall = K * (alpha + epsilon) - total
    regret = draws_in_a_call(K, total, *given) * step_probabilities(K, K)[1] * shortfall
    identical(regret, shortfall / (K + total))
    prove(regret <= shortfall / (K * divisor), *given)
    return "The pulls of one call lose (V* − V)/(K + V) on average, and V ≥ K α."


@check(
    "eq-14",
    Grade.STATISTICAL,
    {"product i stands for arm i mod N": Bug(run_reduction, "product // max_size", "product % len(mu)")},
)
def regret_of_the_pulls(run: Run) -> str:
    """Single steps of Algorithm 2 with K = 3, offering two products of the worse arm and one of the better."""
    test, means = Frequencies(run, 1, 0.06, 0.01), hard_arms(2, 0.25, 1, 1, 0.5)
    regrets = np.array(
        [run_reduction(Listener((0, 1, 3)), means, 3, 1, run.rng).regret for _ in range(test.trials)]
    )
    test.match("a regret of ε", regrets == 0.5, 2 / 3)
    return f"A pull loses {regrets.mean():.4f} on average, and (V* − V)/K is {1 / 3:.4f}."


@check("eq-15", Grade.EXACT, {"the square is dropped": {"power": 1}}, Role.WITNESS)
def always_the_first_product(run: Run, power: int = 2) -> Found:
    """K = 1, N = 8, α = 1/2 and T = 4, so ε = 1/100. The policy always offers the first product."""
    a, e, left, right = F(1, 2), F(1, 100), F(0), F(0)
    require(abs(float(hard_arms(8, a, 4, 0)[0] - (a + e))) < 1e-15, "ε is not the one of Definition 5.1")
    for best_arm in range(8):
        instance = hard_instance(8, 1, a, 4, best_arm, e)
        first: Any = instance.attractions[0]
        calls = F(str(expected_calls(4, sp.Rational(first))))
        left += calls * F(solve(instance).revenue - instance.revenue([0])) / 8
        right += calls * (a + e - first - e * (a + e) / (1 + a) ** power) / (1 + a) / 8
    return witness(
        left,
        "≥",
        right,
        "Both sides are averaged over the hidden arm and the number of calls.",
        ("the regret of the MNL policy", "the right side of (15)"),
    )


@check("eq-15", Grade.PROVED, {"as printed": {"power": 2}}, Role.REPAIR)
def without_the_square(run: Run, power: int = 1) -> str:
    """Every K, α and ε, and every offer of K products, call by call."""
    total, best = K * alpha + good * epsilon, K * (alpha + epsilon)
    loss = expected_revenue([0], [best], [1], K) - expected_revenue([0], [total], [1], K)
    prove(
        loss >= ((best - total) / K - epsilon * (alpha + epsilon) / (1 + alpha) ** power) / (1 + alpha),
        good <= K,
    )
    return "The inequality holds for each call, and so for their sum."

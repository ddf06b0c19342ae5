"""Section 5: Algorithm 2's feedback law, Lemma E.3, and equations (14) and (15)."""

from dataclasses import dataclass, field
from fractions import Fraction as F
from functools import cached_property
from typing import Any

import numpy as np
from hypothesis import strategies as st
from scipy import stats

from mnl_ref import (
    Instance,
    choice_probabilities,
    hard_arms,
    hard_instance,
    run_reduction,
    solve,
)
from mnl_ref.inputs import Assortment, Choice
from mnl_ref.lower_bound import step_probabilities
from proofs_checks import bugs
from proofs_checks.checking import CheckRun, Found, Grade, Role, check, refutation, require
from proofs_checks.evidence.intervals import agrees, witness
from proofs_checks.evidence.properties import for_all, shares
from proofs_checks.evidence.statistics import Frequencies
from proofs_checks.shop import SIMULATED


@dataclass
class Listener:
    """A policy that always makes one offer, and notes the feedback."""

    offer: Assortment
    heard: list[Choice] = field(default_factory=list)

    def select(self) -> Assortment:
        return self.offer

    def observe(self, choice: Choice) -> None:
        self.heard.append(choice)


@dataclass(frozen=True)
class Call:
    """One call of Algorithm 2 with two arms, of which the second is the better."""

    max_size: int
    alpha: F
    epsilon: F
    offer: Assortment

    @cached_property
    def instance(self) -> Instance:
        """Definition 5.2."""
        return hard_instance(2, self.max_size, self.alpha, 1, 1, self.epsilon)

    @property
    def shortfall(self) -> Any:
        """V(S*) − V(S)."""
        return self.max_size * (self.alpha + self.epsilon) - sum(
            self.instance.attractions[i] for i in self.offer
        )

    def mean_draws(self) -> Any:
        """The expected number of draws before there is feedback, which is a geometric series."""
        _, pull, idle = step_probabilities(len(self.offer), self.max_size)
        return 1 / (1 - idle - sum(pull * (1 - self.instance.attractions[i]) for i in self.offer))


@st.composite
def calls(draw: st.DrawFn, *, full: bool) -> Call:
    """K up to 4 and rational α + ε ≤ 1. The offer has K products if `full`, and else at most K."""
    size = draw(st.integers(1, 4))
    alpha = draw(shares(1)) * F(99, 100)
    offer = draw(st.permutations(range(2 * size)))[: size if full else draw(st.integers(0, size))]
    return Call(size, alpha, (1 - alpha) * draw(shares(1)), tuple(sorted(offer)))


@check("feedback-law", Grade.PROPERTY, bugs.BY_SIZE | {"v₀ = 1": {"no_purchase": 1}})
def the_series(run: CheckRun, no_purchase: int | None = None) -> str:
    """The chances of one draw, summed over the length of the loop in rational numbers, give (1) with v₀ = K ≤ 4."""

    def test(call: Call) -> None:
        v = call.instance.attractions
        leave, pull, _ = step_probabilities(len(call.offer), call.max_size)
        feedback = {None: leave * call.mean_draws()} | {
            i: pull * v[i] * call.mean_draws() for i in call.offer
        }
        require(
            feedback == choice_probabilities(call.offer, v, no_purchase or call.max_size), "it is false", call
        )

    return for_all(run, calls(full=False), test, 100)


@check("feedback-law", Grade.STATISTICAL, bugs.BY_SIZE | bugs.SURE_PULLS)
def the_running_algorithm(run: CheckRun) -> str:
    """Algorithm 2 on Definition 5.2's instance with K = 3, offering three products, two, one and none."""
    test = Frequencies(run, 10, 0.05, 0.004)
    worst = 0.0
    means = hard_arms(2, 0.4, 1, 1, 0.4)
    instance = hard_instance(2, 3, 0.4, 1, 1, 0.4)
    for offer in ((4,), (0, 3, 5), (1, 2), ()):
        listener = Listener(offer)
        # A step of time gives a call or more.
        run_reduction(listener, means, 3, int(1.2 * test.trials), run.rng)
        heard = np.array(listener.heard)
        for choice, p in choice_probabilities(offer, instance.attractions, instance.no_purchase).items():
            worst = max(
                worst,
                test.match(
                    f"one kind of feedback to an offer of {len(offer)}",
                    heard == choice,
                    float(p),
                ),
            )
    return f"Every frequency is within {worst:.4f} of (1)."


@check("feedback-law", Grade.STATISTICAL, bugs.BY_SIZE | bugs.SURE_PULLS)
def feedback_to_the_best_offer(run: CheckRun) -> Found:
    """Algorithm 2, with one arm for each product of the best offer, or for its eight most attractive. An arm's mean
    is the product's attraction, and K is the limit on size or else the offer's size, but at most 8. A rare choice can
    be far off in proportion, and still pass.
    """
    names, v, _ = run.shop.best_offer(SIMULATED)
    size = min(getattr(run.shop.constraint, "max_size", None) or len(v), SIMULATED)
    means = (v / max(1, v[0])).astype(float)
    test = Frequencies(run, 9, 0.05, 0.004)
    listener = Listener(tuple(size * arm for arm in range(len(means))))
    run_reduction(listener, means, size, int(1.2 * test.trials), run.rng)
    heard = [np.array(listener.heard[: test.trials]) == choice for choice in (*listener.offer, None)]
    law = np.append(means, size) / (size + means.sum())
    run.table = {
        "Feedback": [*names, "no purchase"],
        "Observed": np.mean(heard, axis=1),
        "The paper: logit law with v₀ = K": law,
    }
    worst = max(test.match("one kind of feedback", seen, p) for seen, p in zip(heard, law, strict=True))
    outside = (
        "An attraction above that of no purchase is outside the hypotheses, since an arm's mean is at most 1. "
        f"We divided all by the largest, {float(v[0]):g}."
    )
    return Found(
        f"At K = {size}, every frequency is within {worst:.4f} of the law.",
        caveat=outside if v[0] > 1 else None,
    )


def expected_calls(horizon: int, success: F) -> F:
    """E L when a step of time ends in a sale with this probability: the first call, and one after each exit."""
    leave = step_probabilities(1, 1)[0]
    return 1 + horizon * leave / (1 - leave) + (horizon - 1) * success


@check("lemma-E.3", Grade.STATISTICAL, bugs.ONE_STEP_MORE)
def the_law_of_the_calls(run: CheckRun) -> str:
    """The worst case, in which every pull succeeds, at T = 2. Then L − T is negative binomial."""
    test = Frequencies(run, 3, 0.06, 0.01)
    counts = np.array([run_reduction(Listener((0,)), [1.0], 1, 2, run.rng).calls for _ in range(test.trials)])
    for most in (2, 4, 6):
        test.match(f"L ≤ {most}", counts <= most, float(stats.nbinom.cdf(most - 2, 2, 0.5)))
    return (
        f"The running algorithm fits that law, with a mean of {counts.mean():.2f} calls where 6 are allowed."
    )


@check("eq-14", Grade.PROPERTY, {"the divisor is 1 + α + ε": {"epsilons": 1}})
def regret_of_a_call(run: CheckRun, epsilons: int = 0) -> str:
    """The expected regret of the pulls in one whole call, for K up to 4, in rational numbers."""

    def test(call: Call) -> None:
        pull = step_probabilities(call.max_size, call.max_size)[1]
        allowed = call.shortfall / (call.max_size * (1 + call.alpha + epsilons * call.epsilon))
        require(call.mean_draws() * pull * call.shortfall <= allowed, "it is false", call)

    return for_all(run, calls(full=True), test, 100)


@check("eq-14", Grade.STATISTICAL, bugs.ARMS_REVERSED)
def regret_of_the_pulls(run: CheckRun) -> str:
    """Single steps of Algorithm 2 with K = 3, offering two products of the worse arm and one of the better."""
    test = Frequencies(run, 1, 0.06, 0.01)
    means = hard_arms(2, 0.25, 1, 1, 0.5)
    regrets = np.array(
        [run_reduction(Listener((0, 1, 3)), means, 3, 1, run.rng).regret for _ in range(test.trials)]
    )
    test.match("a regret of ε", regrets == 0.5, 2 / 3)
    return f"A pull loses {regrets.mean():.4f} on average, and (V* − V)/K is {1 / 3:.4f}."


@refutation("eq-15", {"the square is dropped": {"power": 1}})
def always_the_first_product(run: CheckRun, power: int = 2) -> Found:
    """K = 1, N = 8, α = 1/2 and T = 4, so ε = 1/100. The policy always offers the first product."""
    a = F(1, 2)
    e = F(1, 100)
    left = F(0)
    right = F(0)
    require(agrees(hard_arms(8, a, 4, 0)[0], a + e), "ε is not the one of Definition 5.1")
    for best_arm in range(8):
        instance = hard_instance(8, 1, a, 4, best_arm, e)
        first: Any = instance.attractions[0]
        mean_calls = expected_calls(4, first)
        left += mean_calls * F(solve(instance).revenue - instance.revenue([0])) / 8
        right += mean_calls * (a + e - first - e * (a + e) / (1 + a) ** power) / (1 + a) / 8
    return witness(
        left,
        "≥",
        right,
        ("the regret of the MNL policy", "the right side of (15)"),
        "Both sides are averaged over the hidden arm and the number of calls.",
    )


@check("eq-15", Grade.PROPERTY, {"as printed": {"power": 2}}, Role.REPAIR)
def without_the_square(run: CheckRun, power: int = 1) -> str:
    """Call by call, which is enough for their sum, for K up to 4, in rational numbers."""

    def test(call: Call) -> None:
        a = call.alpha
        e = call.epsilon
        loss = solve(call.instance).revenue - call.instance.revenue(call.offer)
        require(
            loss >= (call.shortfall / call.max_size - e * (a + e) / (1 + a) ** power) / (1 + a),
            "it is false",
            call,
        )

    return for_all(run, calls(full=True), test, 100)

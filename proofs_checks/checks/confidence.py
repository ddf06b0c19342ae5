"""The confidence bounds: Lemmas D.1, A.2, 4.1, B.2 and B.3, Corollary D.1, the bound of KL-UCB, and any other."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from hypothesis import strategies as st
from scipy import special

from mnl_ref import (
    KLUCB,
    UCB,
    Cardinality,
    GeneralUCB,
    Instance,
    choice_probabilities,
    confidence_scale,
    steps,
    upper_bound,
)
from proofs_checks import bugs, check_bound
from proofs_checks.checking import (
    CheckRun,
    Found,
    Grade,
    Role,
    check,
    refutation,
    remark,
    require,
)
from proofs_checks.evidence.concentration import (
    at_any_count,
    at_fixed_counts,
    bad_bounds,
    deviations,
)
from proofs_checks.evidence.intervals import agrees, ball, ceiling, log_term, spelt, witness
from proofs_checks.evidence.properties import for_all, shares, spread_over
from proofs_checks.evidence.sampling import engine_means
from proofs_checks.evidence.statistics import Frequencies
from proofs_checks.evidence.tails import log_probability, within_bound

SMALL_CONSTANT = {"the constant is 4, not 48": {"shrink": 4 / 48}}


@check("corollary-D.1", Grade.PROPERTY, SMALL_CONSTANT | bugs.NO_ROOT | bugs.NO_WIDTH)
def tails_for_small_means(run: CheckRun, shrink: float = 1) -> Found:
    """N up to 1e6, ℓ up to 1e5, μ from 1e-4 to 1, and n up to 1e6."""
    return at_fixed_counts(run, deviations, lambda n, epoch: 1 / (n * epoch**2), shrink, general=False)


@check("lemma-D.1", Grade.PROPERTY, SMALL_CONSTANT | bugs.NO_MAX)
def tails_for_any_mean(run: CheckRun, shrink: float = 1) -> Found:
    """N up to 1e6, ℓ up to 1e5, μ from 1e-4 to 1e4, and n from the threshold to 1e6."""
    return at_fixed_counts(run, deviations, lambda n, epoch: 1 / epoch**2, shrink, general=True)


@remark("lemma-D.1", {"μ = 1": {"mean": 1}})
def the_threshold_is_needed(run: CheckRun, mean: int = 1000) -> Found:
    """Item 3 with n = 1, N = 1, ℓ = 10 and μ = 1,000."""
    least = ceiling(ball(3 * mean) / 2 + 48 * ball(11).log())
    tail = choice_probabilities([0], [Fraction(mean)])[0] ** least
    return witness(
        tail,
        "≤",
        Fraction(3, 100),
        ("P(X̄ ≥ 3μ/2 + w)", "3/ℓ²"),
        "The words “for all n” must not be taken to drop the hypothesis on n.",
    )


@refutation("lemma-A.2", {"N = 1e60": {"n_products": 10**60}})
def the_logarithm_without_n(run: CheckRun, n_products: int = 10**80) -> Found:
    """Item 1 with N = 1e80, every rᵢ = vᵢ = 1, no constraint, and ℓ = 269, so that Tᵢ = ℓ."""
    epoch = 269
    require(48 * ball(epoch + 1).log() / epoch < 1, "a product that never sold is within the printed width")
    never_sold = choice_probabilities([0], [Fraction(1)])[None] ** epoch
    text = "A product that has never sold is outside the printed width, and that is too likely."
    return witness(
        never_sold, "≤", Fraction(6, n_products * epoch), ("P(the product never sells)", "6/(Nℓ)"), text
    )


@check("lemma-A.2", Grade.PROPERTY, SMALL_CONSTANT | bugs.NO_WIDTH, Role.REPAIR)
def crossing_at_any_count(run: CheckRun, shrink: float = 1) -> Found:
    """N up to 1e6, ℓ up to 2,000 (deep: 20,000) and v from 1e-4 to 1, summed over all counts n ≤ ℓ."""
    return at_any_count(run, deviations, lambda n, epoch: 1 / (n * epoch), shrink, general=False)


@check("lemma-4.1", Grade.PROPERTY, SMALL_CONSTANT | bugs.NO_WIDTH)
def bad_bounds_at_any_count(run: CheckRun, shrink: float = 1) -> Found:
    """N up to 1e6, ℓ up to 2,000 (deep: 20,000) and v from 1e-4 to 1, summed over all counts n ≤ ℓ."""
    return at_any_count(run, bad_bounds, lambda n, epoch: 1 / (n * epoch), shrink, general=False)


def follows_the_formula(run: CheckRun, factory: type[UCB], largest: float, spread: Any) -> str:
    """Recount runs, and compare the policy's bounds with the printed formula in interval arithmetic."""

    def test(case: tuple[list[Any], int]) -> None:
        attractions, customers = case
        instance = Instance(np.array(attractions, float), [1, 0.97, 0.2], Cardinality(2))
        policy = factory(instance.revenues, instance.constraint)
        epoch = 0
        offered = [0] * 3
        sold = [0] * 3
        for offer, choice in steps(policy, instance, customers, 0):
            if choice is not None:
                sold[choice] += 1
                continue
            epoch += 1
            offered = [n + (i in offer) for i, n in enumerate(offered)]
            for bound, n, count in zip(policy.bounds.tolist(), offered, sold, strict=True):
                mean = ball(count) / max(n, 1)
                width = 48 * log_term(3, epoch) / max(n, 1)
                printed = mean + spread(mean) * width.sqrt() + width if n else 1
                require(
                    agrees(bound, printed), f"after epoch {epoch} a bound is {bound}, not {spelt(printed)}"
                )

    cases = st.tuples(
        st.lists(shares().map(lambda share: share * largest), min_size=3, max_size=3), st.just(40)
    )
    return for_all(run, cases, test, 20, [([largest, 0.4, 0.5], 600)])


@check("lemma-4.1", Grade.PROPERTY, bugs.STUCK | bugs.EPOCH_AHEAD)
def the_policy_uses_equation_10(run: CheckRun) -> str:
    """After each epoch, the bounds that Algorithm 1 holds are those of (10) to 12 digits."""
    return follows_the_formula(run, UCB, 0.9, lambda mean: mean.sqrt())


@check("lemma-4.1", Grade.STATISTICAL, bugs.NO_ROOT)
def simulated_failures(run: CheckRun) -> str:
    """With the constant 0.3 for 48, so that failures can be seen: N = 1, v = 1 and ℓ = 20, on the engine."""
    test = Frequencies(run, 1, 0.02, 0.004)
    scale = 0.3 * math.log(21)
    failed = (
        upper_bound(engine_means(run, 1.0, 20, test.trials), np.array(20), confidence_scale(1, 20, 0.3)) < 1
    )
    exact = np.exp(log_probability(lambda x: x + np.sqrt(x * scale / 20) + scale / 20 < 1, 1.0, 20)[0])
    test.match("a bound below v", failed, exact)
    return f"The bound was below v in {failed.mean():.4f} of the samples; the exact tail is {exact:.4f}."


@check("lemma-B.3", Grade.PROPERTY, SMALL_CONSTANT | bugs.NO_MAX)
def crossing_at_large_counts(run: CheckRun, shrink: float = 1) -> Found:
    """N up to 1e6, ℓ up to 2,000 (deep: 20,000) and v from 1e-4 to 1e4, summed over all such counts."""
    return at_any_count(run, deviations, lambda n, epoch: 1 / (n * epoch), shrink, general=True)


@check("lemma-B.2", Grade.PROPERTY, SMALL_CONSTANT | bugs.NO_MAX, Role.REPAIR)
def bad_bounds_once_explored(run: CheckRun, shrink: float = 1) -> Found:
    """N up to 1e6, ℓ up to 2,000 (deep: 20,000) and v from 1e-4 to 1e4, summed over all counts over the threshold."""
    return at_any_count(run, bad_bounds, lambda n, epoch: 1 / (n * epoch), shrink, general=True)


@check("lemma-B.2", Grade.PROPERTY, bugs.NO_MAX, Role.REPAIR)
def the_policy_uses_equation_45(run: CheckRun) -> str:
    """After each epoch, the bounds that Algorithm 3 holds are those of (45) to 12 digits."""
    return follows_the_formula(run, GeneralUCB, 3, lambda mean: mean.sqrt().max(mean))


def kl_policy_bounds(n_products: int, epoch: int, counts: Any, totals: Any) -> Any:
    """What a KL-UCB policy with N products would hold for each of these counts and total sales."""
    policy = KLUCB(np.ones(len(counts)))
    policy.n_products = n_products
    policy.estimates.epochs = epoch
    policy.estimates.epochs_offered = counts
    policy.estimates.purchases = totals
    return policy.bounds


@check("kl-ucb", Grade.PROPERTY, bugs.HALF_LEVEL)
def the_promise_of_lemma_4_1(run: CheckRun) -> Found:
    """N up to 1e6, ℓ up to 200 (deep: 3,000) and v from 0.01 to 1, summed over all counts n ≤ ℓ."""
    rows = []
    attractions = [0.5, *spread_over(run, 0.01, 1, 3)]
    for n_products in (10**6, 10, 1):
        for epoch in (1, 7, 40, 200, 3000)[: run.size(4, 5)]:
            n = np.arange(1, epoch + 1)
            for v in attractions:

                def too_low(x: Any, size: int = n_products, n: Any = n, v: float = v) -> Any:
                    return kl_policy_bounds(size, len(n), n, np.round(x * n)) < v

                total = special.logsumexp(log_probability(too_low, v, n, above=False))
                rows.append((n_products, epoch, v, total - math.log(6 / (n_products * epoch))))
    return within_bound(dict(zip(("N", "ℓ", "v", "log_ratio"), np.array(rows).T, strict=True)), "ℓ")


@check("any-bound", Grade.PROPERTY, {"the constant is 7": {"constant": 7}})
def formula_10_is_in_the_band(run: CheckRun, constant: float = 8) -> str:
    """The reference's formula (10) with the constant 8, by the test that a user's bound gets."""
    report = check_bound(lambda x, n, epoch, size: upper_bound(x, n, confidence_scale(size, epoch, constant)))
    require(report.constant == constant, report.text)
    return report.text

"""The confidence bounds: Lemmas D.1, A.2, 4.1, B.2 and B.3, Corollary D.1, and the bound of KL-UCB."""

import math
from fractions import Fraction
from itertools import islice
from typing import Any

import numpy as np
import sympy as sp
from scipy import special

from mnl_ref import (
    KLUCB,
    UCB,
    Cardinality,
    GeneralUCB,
    Instance,
    chernoff_rate,
    choice_probabilities,
    confidence_scale,
    general_upper_bound,
    kl_bound,
    steps,
    upper_bound,
)
from proofs_checks.checking import Bug, Found, Grade, Role, Run, check, require
from proofs_checks.evidence.algebra import prove, symbolic
from proofs_checks.evidence.concentration import (
    at_any_count,
    at_fixed_counts,
    bad_bounds,
    deviations,
    prove_exponent,
    prove_union,
)
from proofs_checks.evidence.intervals import ball, witness
from proofs_checks.evidence.sampling import engine_means
from proofs_checks.evidence.statistics import Frequencies
from proofs_checks.evidence.tails import log_probability, within_bound

NO_ROOT = {"the bound lacks its square-root term": Bug(upper_bound, " + (mean * width) ** 0.5", "")}
NO_WIDTH = {"the bound lacks its last term": Bug(upper_bound, "0.5 + width", "0.5")}
NO_MAX = {"(45) lacks its max": Bug(general_upper_bound, "np.maximum(mean**0.5, mean)", "mean**0.5")}
SMALL_CONSTANT = {"the constant is 4, not 48": {"constant": 4}}


@check("corollary-D.1", Grade.PROVED, NO_ROOT | NO_WIDTH)
def three_items_for_small_means(run: Run) -> str:
    """Every n, N, ℓ and μ ≤ 1, given (72) and its twin."""
    prove_exponent(deviations(general=False), 4, general=False)
    prove_union(4, lambda n, epoch: 2, lambda n, epoch: 3 / (n * epoch**2))
    return "Each side of each event has probability at most (√N ℓ + 1)⁻⁴, where the power −2 would do."


@check("corollary-D.1", Grade.EXACT, SMALL_CONSTANT)
def tails_for_small_means(run: Run, constant: float = 48) -> Found:
    """N up to 1e6, ℓ up to 1e5, μ from 1e-4 to 1, and n up to 1e6."""
    return at_fixed_counts(
        run, deviations(general=False), lambda n, epoch: 1 / (n * epoch**2), constant, general=False
    )


@check("lemma-D.1", Grade.PROVED, NO_MAX)
def three_items_for_any_mean(run: Run) -> str:
    """Every N, ℓ, μ > 0 and n ≥ 48 log(√N ℓ + 1), given (72) and its twin."""
    prove_exponent(deviations(general=True), 3, general=True)
    prove_union(3, lambda n, epoch: 2, lambda n, epoch: 3 / (n * epoch**2))
    return "Each side of each event has probability at most (√N ℓ + 1)⁻³, so the bounds even hold with N ℓ² for ℓ²."


@check("lemma-D.1", Grade.EXACT, SMALL_CONSTANT)
def tails_for_any_mean(run: Run, constant: float = 48) -> Found:
    """N up to 1e6, ℓ up to 1e5, μ from 1e-4 to 1e4, and n from the threshold to 1e6."""
    return at_fixed_counts(
        run, deviations(general=True), lambda n, epoch: 1 / epoch**2, constant, general=True
    )


@check("lemma-D.1", Grade.EXACT, {"μ = 1": {"mean": 1}}, Role.REMARK)
def the_threshold_is_needed(run: Run, mean: int = 1000) -> Found:
    """Item 3 with n = 1, N = 1, ℓ = 10 and μ = 1,000."""
    least = math.ceil(1.5 * mean + confidence_scale(1, 10))
    tail = choice_probabilities([0], [Fraction(mean)])[0] ** least
    return witness(
        tail,
        "≤",
        Fraction(3, 100),
        "The words “for all n” must not be taken to drop the hypothesis on n.",
        ("P(X̄ ≥ 3μ/2 + w)", "3/ℓ²"),
    )


@check("lemma-D.1", Grade.EXACT, {"μ = 100": {"mean": 100}}, Role.STEP)
def exponent_in_case_2(run: Run, mean: int = 1) -> Found:
    """Theorem 5's lower-tail exponent at μ = 1 and the proof's δ² = 12 log(√N ℓ + 1)/n, in units of that log."""
    exponent = 12 * Fraction(mean, 1 + mean) ** 2 / 2
    return witness(
        exponent,
        "≥",
        2,
        "Theorem 5 is too weak for this step; the exact rate (72) is enough.",
        ("the exponent that Theorem 5 gives", "the exponent of 1/ℓ²"),
    )


@check("lemma-A.2", Grade.EXACT, {"N = 1e60": {"n_products": 10**60}}, Role.WITNESS)
def the_logarithm_without_n(run: Run, n_products: int = 10**80) -> Found:
    """Item 1 with N = 1e80, r = v = 1, no constraint, and ℓ = 269, so that Tᵢ(ℓ) = ℓ."""
    epoch = 269
    require(48 * ball(epoch + 1).log() / epoch < 1, "a product that never sold is within the printed width")
    never_sold = choice_probabilities([0], [Fraction(1)])[None] ** epoch
    text = "A product that has never sold is outside the printed width, and that is too likely."
    return witness(
        never_sold, "≤", Fraction(6, n_products * epoch), text, ("P(the product never sells)", "6/(Nℓ)")
    )


@check("lemma-A.2", Grade.PROVED, NO_WIDTH, Role.REPAIR)
def union_over_counts(run: Run) -> str:
    """Every N, ℓ and v ≤ 1, and every policy: the union is over all counts n ≤ ℓ."""
    prove_exponent(deviations(general=False), 4, general=False)
    prove_union(4, lambda n, epoch: 2 * epoch, lambda n, epoch: 3 / (n * epoch))
    return "All three items hold."


@check("lemma-A.2", Grade.EXACT, SMALL_CONSTANT, Role.REPAIR)
def crossing_at_any_count(run: Run, constant: float = 48) -> Found:
    """N up to 1e6, ℓ up to 2,000 (deep: 20,000) and v from 1e-4 to 1, summed over all counts n ≤ ℓ."""
    return at_any_count(
        run, deviations(general=False), lambda n, epoch: 1 / (n * epoch), constant, general=False
    )


@check("lemma-4.1", Grade.PROVED, NO_ROOT | NO_WIDTH | {"C₁ = 6.9, below √48": {"c1": 6.9}})
def optimistic_and_close(run: Run, c1: float = 13.38) -> str:
    """Every N, ℓ and v ≤ 1, and every policy, with C₁ = 13.38 and C₂ = 144."""
    prove_exponent(bad_bounds(general=False, c1=c1), 4, general=False)
    prove_union(4, lambda n, epoch: 2 * epoch, lambda n, epoch: 6 / (n * epoch))
    return "At each count, a bound is too low, or too high, with probability at most 2 (√N ℓ + 1)⁻⁴."


@check("lemma-4.1", Grade.EXACT, SMALL_CONSTANT)
def bad_bounds_at_any_count(run: Run, constant: float = 48) -> Found:
    """N up to 1e6, ℓ up to 2,000 (deep: 20,000) and v from 1e-4 to 1, summed over all counts n ≤ ℓ."""
    return at_any_count(
        run, bad_bounds(general=False), lambda n, epoch: 1 / (n * epoch), constant, general=False
    )


def follows_the_formula(factory: type[UCB], attractions: list[float], spread: Any) -> str:
    """Recount a fixed run, and compare the policy's bounds with the printed formula in interval arithmetic."""
    instance = Instance(attractions, [1, 0.97, 0.2], Cardinality(2))
    policy, epoch, offered, sold = factory(instance.revenues, instance.constraint), 0, [0] * 3, [0] * 3
    for offer, choice in islice(steps(policy, instance, 10**6, 0), 600):
        if choice is not None:
            sold[choice] += 1
            continue
        epoch, offered = epoch + 1, [n + (i in offer) for i, n in enumerate(offered)]
        for bound, n, count in zip(policy.bounds.tolist(), offered, sold, strict=True):
            mean, width = ball(count) / max(n, 1), 48 * (ball(3).sqrt() * epoch + 1).log() / max(n, 1)
            printed = mean + spread(mean) * width.sqrt() + width if n else 1
            require(
                abs(bound / printed - 1) < 1e-12, f"after epoch {epoch} a bound is {bound}, not {printed}"
            )
    return f"They agree to 12 digits after each of {epoch} epochs."


@check(
    "lemma-4.1",
    Grade.EXACT,
    {
        "bounds stay at 1": Bug(UCB.bounds, "np.where(offered > 0,", "np.where(offered < 0,"),
        "ℓ is one ahead": Bug(UCB.bounds, "estimates.epochs,", "estimates.epochs + 1,"),
    },
)
def the_policy_uses_equation_10(run: Run) -> str:
    """The bounds that the running Algorithm 1 holds are the ones that the lemma is about."""
    return follows_the_formula(UCB, [0.9, 0.4, 0.5], lambda mean: mean.sqrt())


@check("lemma-4.1", Grade.STATISTICAL, NO_ROOT)
def simulated_failures(run: Run) -> str:
    """With the constant 0.3 for 48, so that failures can be seen: N = 1, v = 1 and ℓ = 20, on the engine."""
    test, scale = Frequencies(run, 1, 0.02, 0.004), 0.3 * math.log(21)
    failed = (
        upper_bound(engine_means(run, 1.0, 20, test.trials), np.array(20), confidence_scale(1, 20, 0.3)) < 1
    )
    exact = np.exp(log_probability(lambda x: x + np.sqrt(x * scale / 20) + scale / 20 < 1, 1.0, 20)[0])
    test.match("a bound below v", failed, exact)
    return f"The bound was below v in {failed.mean():.4f} of the samples; the exact tail is {exact:.4f}."


@check("lemma-B.3", Grade.PROVED, NO_MAX)
def union_over_large_counts(run: Run) -> str:
    """Every N, ℓ and v > 0: the union is over all counts from 48 log(√N ℓ + 1) to ℓ."""
    prove_exponent(deviations(general=True), 3, general=True)
    prove_union(3, lambda n, epoch: 2 * epoch, lambda n, epoch: 3 / (n * epoch))
    return "All three items hold."


@check("lemma-B.3", Grade.EXACT, SMALL_CONSTANT)
def crossing_at_large_counts(run: Run, constant: float = 48) -> Found:
    """N up to 1e6, ℓ up to 2,000 (deep: 20,000) and v from 1e-4 to 1e4, summed over all such counts."""
    return at_any_count(
        run, deviations(general=True), lambda n, epoch: 1 / (n * epoch), constant, general=True
    )


@check("lemma-B.2", Grade.PROVED, NO_MAX, Role.REPAIR)
def optimistic_and_close_once_explored(run: Run) -> str:
    """Every N, ℓ and v > 0, for a product over the threshold, with C₁ = 13.38 and C₂ = 144."""
    prove_exponent(bad_bounds(general=True), 2, general=True)
    prove_union(2, lambda n, epoch: 2 * epoch, lambda n, epoch: 6 / (n * epoch))
    return "Both items hold."


@check("lemma-B.2", Grade.EXACT, SMALL_CONSTANT, Role.REPAIR)
def bad_bounds_once_explored(run: Run, constant: float = 48) -> Found:
    """N up to 1e6, ℓ up to 2,000 (deep: 20,000) and v from 1e-4 to 1e4, summed over all counts over the threshold."""
    return at_any_count(
        run, bad_bounds(general=True), lambda n, epoch: 1 / (n * epoch), constant, general=True
    )


@check(
    "lemma-B.2",
    Grade.EXACT,
    {"Algorithm 3 uses (10)": Bug(GeneralUCB._bound, "general_upper", "upper")},
    Role.REPAIR,
)
def the_policy_uses_equation_45(run: Run) -> str:
    """The bounds that the running Algorithm 3 holds are the ones that the lemma is about."""
    return follows_the_formula(GeneralUCB, [3, 0.4, 0.5], lambda mean: mean.sqrt().max(mean))


def kl_policy_bounds(n_products: int, epoch: int, counts: Any, totals: Any) -> Any:
    """What a KL-UCB policy with N products would hold for each of these counts and total sales."""
    policy = KLUCB(np.ones(len(counts)))
    policy.n_products, policy.estimates.epochs = n_products, epoch
    policy.estimates.epochs_offered, policy.estimates.purchases = counts, totals
    return policy.bounds


@check(
    "kl-ucb",
    Grade.EXACT,
    {
        "the level is log(√N ℓ)": Bug(KLUCB.bounds, "level = math", "level = 0.5 * math"),
        "the search stops short": Bug(kl_bound, "level / epochs_offered", "level / epochs_offered / 2"),
    },
)
def the_promise_of_lemma_4_1(run: Run) -> Found:
    """N up to 1e6, ℓ up to 200 (deep: 3,000) and v from 0.01 to 1, summed over all counts n ≤ ℓ."""
    rows = []
    for n_products in (10**6, 10, 1):
        for epoch in (1, 7, 40, 200, 3000)[: run.size(4, 5)]:
            n = np.arange(1, epoch + 1)
            for v in (1, 0.5, 0.1, 0.01):

                def too_low(x: Any, size: int = n_products, n: Any = n, v: float = v) -> Any:
                    return kl_policy_bounds(size, len(n), n, np.round(x * n)) < v

                total = special.logsumexp(log_probability(too_low, v, n, above=False))
                rows.append((n_products, epoch, v, total - math.log(6 / (n_products * epoch))))
    return within_bound(dict(zip(("N", "ℓ", "v", "log_ratio"), np.array(rows).T, strict=True)), "ℓ")


@check("kl-ucb", Grade.ARGUED, {"the level is log(N ℓ)": {"power": 1}})
def union_of_chernoff_bounds(run: Run, power: int = 2) -> str:
    """Every N, ℓ and v ≤ 1, given the twin of (72), for the exact root of the bound's equation."""
    x, v, n, epoch = sp.symbols("x v N l", positive=True)
    prove(sp.factor(sp.diff(symbolic(chernoff_rate, x, v), v)) > 0, v > x)
    prove(epoch / (n * epoch**power) <= 6 / (n * epoch), n >= 1, epoch >= 1)
    return "A bound below v means a rate above log(N ℓ²)/n, and the ℓ possible counts total at most 1/(N ℓ)."

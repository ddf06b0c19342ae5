"""Witnesses against steps in the printed proofs of Appendices A to C. claims/printed_proofs.toml explains each."""

from fractions import Fraction as F

from mnl_ref import UCB, Cardinality, GeneralUCB, Instance, choice_probabilities, expected_revenue, solve
from proofs_checks.checking import CheckRun, Found, false_step, require
from proofs_checks.checks.bias import counts_that_keep_both
from proofs_checks.checks.general import explores_without_sales
from proofs_checks.checks.separated import tau
from proofs_checks.evidence.intervals import ball, ceiling, log_term, witness


@false_step("lemma-A.3", {"equal revenues": {"second": F(1)}})
def raising_one_weight_at_a_time(run: CheckRun, second: F = F(2, 5)) -> Found:
    """Take r = (1, 2/5) and S = {1, 2}, and raise the weights from (1/2, 1/2) to (1, 1/2) and then to (1, 1)."""
    middle, last = (expected_revenue([0, 1], [F(1), weight], [F(1), second]) for weight in (F(1, 2), F(1)))
    return witness(last, "≥", middle, ("the revenue after the second raise", "the revenue before it"))


@false_step("theorem-1", {"the second revenue is 0.97": {"price": F(97, 100)}})
def conditioning_on_later_offers(run: CheckRun, price: F = F(98, 100)) -> Found:
    """Take r = (1, 0.98), v = (1, 1) and no constraint. Epoch 2 offers both products exactly when the first did
    not sell in epoch 1.
    """
    require(counts_that_keep_both(price) == [0], "the second offer does not say that the first count was 0")
    p = choice_probabilities([0, 1], [F(1), F(1)])
    return witness(1 / (1 - p[1]), "=", 1 / p[None], ("epoch 1's mean length given that offer", "1 + V(S₁)"))


@false_step("corollary-A.2", {"the constants are 1e4": {"constant": 10**4}})
def the_term_that_the_sketch_leaves(run: CheckRun, constant: int = 100) -> Found:
    """Take |S*| = N, T = N log² NT, log NT = 1e6 and C₁ = C₂ = 100, and divide both sides by N. Larger constants
    need a larger N.
    """
    log = 10**6
    claimed = constant * ball(log**3).sqrt() + constant * log
    return witness(log**2, "≤", claimed, ("the term that is left", "the claimed bound"))


@false_step("lemma-B.1", {"T = 280": {"horizon": 280}})
def the_count_of_exploratory_epochs(run: CheckRun, horizon: int = 269) -> Found:
    """Take N = 1 and T = 269, with no sale."""
    count = sum(explores_without_sales(GeneralUCB([1]), horizon))
    return witness(count, "≤", 48 * ball(horizon).log(), ("the number of exploratory epochs", "48N log NT"))


@false_step("lemma-B.2", {"without the stray factor": {"stray": False}})
def the_stray_mean_in_48(run: CheckRun, stray: bool = True) -> Found:
    """Take N = 1, v = 100 and ℓ = Tᵢ = 1,000. The event then holds whenever the mean is above 25, and Chebyshev's
    inequality gives that a floor.
    """
    v = 100
    n = 1000
    mean = 25
    width = 48 * ball(n + 1).log() / n
    left = mean * (width * (mean if stray else 1)).sqrt()
    require(left > v * (width * 3 / 2).sqrt() + width, "a mean of 25 is not in the event")
    return witness(1 - F(v * (1 + v), n * (v - mean) ** 2), "≤", F(3, n), ("the floor", "3/(Nℓ)"))


@false_step("lemma-B.2", {"108 for 72": {"constant": 108}})
def the_72_in_48(run: CheckRun, constant: int = 72) -> Found:
    """Take N = 1e6, v = 1,000 and ℓ = Tᵢ = 650."""
    v = 1000
    n = 650
    width = 48 * ball(1000 * n + 1).log() / n
    edge = n * (v * (ball(constant) / 48).sqrt() + width.sqrt())
    sales = ceiling(edge) + 1
    stop = ball(F(1, 1 + v))
    require(width < 1 and sales > edge, "the hypothesis fails")
    # So many sales mean that fewer than n of the first sales + n − 1 customers bought nothing.
    trials = sales + n - 1
    tail = sum(ball(trials).bin(k) * stop**k * (1 - stop) ** (trials - k) for k in range(n))
    return witness(tail, "≤", F(3, 10**6 * n), ("the event's probability", "3/(Nℓ)"))


@false_step("lemma-B.3", {"v₂ = 1": {"v": 1}})
def a_product_offered_once(run: CheckRun, v: int = 1000) -> Found:
    """Take N = 2, K = 1, r = (1, 0.1), v = (1, 1000) and ℓ = 400, and let step 8 offer the second product in the
    first epoch only. It pays too little to be chosen again.
    """
    least = ceiling(ball(3 * v) / 2 + 48 * log_term(2, 400))
    tail = choice_probabilities([0], [F(v)])[0] ** least
    return witness(tail, "≤", F(3, 2 * 400), ("the probability of item 3's event for that product", "3/(Nℓ)"))


@false_step("theorem-4", {"v₂ = 1": {"v": 1}})
def the_loss_of_one_epoch(run: CheckRun, v: int = 100) -> Found:
    """Take N = 2, r = (1, 0.1) and v = (1, 100), and offer the second product."""
    instance = Instance([F(1), F(v)], [F(1), F(1, 10)])
    return witness((1 + v) * (solve(instance).revenue - instance.revenue([1])), "≤", 3, ("ΔR", "N + 1"))


@false_step("lemma-6.1", {"the first product has sold all along": {"earlier_sales": 10**8}})
def good_one_epoch_late(run: CheckRun, earlier_sales: int = 0) -> Found:
    """Take r = (1, 2/5), v = (1, 1), no constraint and T = 1e9. Each product has been offered in about 1e8
    epochs. The second has sold once in each, and the first never. The first then sells 1e8 times in one epoch. That
    brings its mean to 1 and so makes the epoch good, but the offer was chosen before.
    """
    instance = Instance([F(1), F(1)], [F(1), F(2, 5)])
    policy = UCB(instance.revenues)
    policy.estimates.epochs = policy.estimates.epochs_offered[:] = 10**8
    policy.estimates.purchases[:] = earlier_sales, 10**8
    require(tau(instance, 10**9) < 10**8, "the products have not been offered τ times")
    return witness(instance.revenue(policy.select()), "=", solve(instance).revenue, ("R(S, v)", "R(S*, v)"))


@false_step("lemma-6.2", {"product 1 is the best": {"second": F(1, 100)}})
def the_induction_over_products(run: CheckRun, second: F = F(1)) -> Found:
    """Take N = 2, K = 1, r = (1, 9/10) and v = (1/10, 1). The first epoch is good, and offers product 1, which
    would be optimal if product 2 did not exist.
    """
    instance = Instance([F(1, 10), second], [F(1), F(9, 10)], Cardinality(1))
    offer = UCB(instance.revenues, instance.constraint).select()
    require(offer == (0,), "the last product is offered")
    return witness(instance.revenue(offer), "=", solve(instance).revenue, ("R({1}, v)", "R(S*, v)"))


@false_step("theorem-3", {"40 for 14": {"factor": 40}})
def the_sum_over_bad_epochs(run: CheckRun, factor: int = 14) -> Found:
    """Take N = 2 and L = T = 10."""
    left = sum(F(13 * 3, epoch) for epoch in range(1, 11))
    return witness(left, "≤", factor * 2 * ball(10).log(), ("Σ 13(N + 1)/ℓ", "14N log T"))


@false_step("theorem-3", {"v = 1": {"attraction": "1"}})
def the_last_step_of_67(run: CheckRun, attraction: str = "1e-4") -> Found:
    """Take one offered product with v = 1e-4 and Λ/Tᵢ = 1/4, and the constants of Lemma 4.1's proof."""
    c1 = ball(72).sqrt() + ball(24).sqrt()
    root = (ball(attraction) / 4).sqrt()
    names = "C₁√(vΛ/Tᵢ) + C₂Λ/Tᵢ", "(C₁ + C₂)√(vΛ/Tᵢ)"
    return witness(c1 * root + 144 * ball("0.25"), "≤", (c1 + 144) * root, names)

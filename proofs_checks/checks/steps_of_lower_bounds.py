"""Witnesses against steps in the proofs of Section 5 and Appendix E. claims/printed_proofs.toml explains each."""

from fractions import Fraction as F

from mnl_ref import choice_probabilities, hard_arms, hard_instance
from proofs_checks.checking import CheckRun, Found, false_step, require
from proofs_checks.checks.coins import divergence
from proofs_checks.checks.hard_instances import twins
from proofs_checks.evidence.enumeration import assortment_actions, bayes_regret
from proofs_checks.evidence.intervals import Ball, agrees, ball, witness

EPSILON = F(1, 100)
SMALL_ALPHA = {"α = 1/4": {"alpha": F(1, 4)}}


def pinsker(kl: Ball, bits: bool) -> Ball:
    """The printed bound on a difference of probabilities, which is the one for bits; or the one for nats."""
    return (2 * ball(2).log() * kl).sqrt() / 2 if bits else (kl / 2).sqrt()


@false_step("lemma-E.1", SMALL_ALPHA)
def the_second_order_term(run: CheckRun, alpha: F = F(2, 5)) -> Found:
    """Take α = 0.4 and ε = 0.01."""
    return witness(2 * (EPSILON / (1 - alpha)) ** 2, "≤", 4 * EPSILON**2, ("2x²", "4ε²"))


@false_step("lemma-E.1", SMALL_ALPHA)
def the_first_order_terms(run: CheckRun, alpha: F = F(3, 5)) -> Found:
    """Take α = 0.6 and ε = 0.01."""
    left = EPSILON / (1 - alpha) * (1 - alpha / (alpha + EPSILON))
    return witness(left, "≤", 2 * EPSILON**2 / alpha, ("the sum of the first two terms", "2ε²/α"))


@false_step("lemma-E.1", SMALL_ALPHA)
def the_last_inequality(run: CheckRun, alpha: F = F(3, 5)) -> Found:
    """Take α = 0.6."""
    return witness(2 / alpha + 4, "≤", 4 / alpha, ("2/α + 4", "4/α"))


@false_step("lemma-E.2", {"Pinsker's inequality for nats": {"bits": False}})
def pinsker_in_bits(run: CheckRun, bits: bool = True) -> Found:
    """Take one toss of coins with the means 0.5 and 0.6."""
    kl = divergence(ball("0.5"), ball("0.6"))
    return witness(F(1, 10), "≤", pinsker(kl, bits), ("the difference in probability", "½√(2 log 2 · KL)"))


@false_step("lemma-E.2", {"the factor is restored": {"restored": True}})
def the_display_before_94(run: CheckRun, restored: bool = False) -> Found:
    """Take 12 coins that are tossed in turn, with α = 1/2, ε = 0.01 and t = 996."""
    tosses = 996 // 12
    alpha = ball("0.5")
    epsilon = ball(EPSILON)
    right = 4 * epsilon**2 / alpha * (tosses if restored else 1)
    return witness(tosses * divergence(alpha, alpha + epsilon), "≤", right, ("KL(P₀ ‖ Pⱼ)", "4ε²/α"))


@false_step("lemma-E.2", {"N = 13": {"n": 13}})
def the_end_of_94_as_printed(run: CheckRun, n: int = 12) -> Found:
    """Take N = 12 and t at its limit, with the printed constants."""
    return witness(
        ball(F(3, n)) + pinsker(ball("0.2"), True), "≤", F(1, 2), ("the last bound of (94)", "1/2")
    )


@false_step("lemma-E.2", {"N = 17": {"n": 17}})
def the_last_inequality_of_94(run: CheckRun, n: int = 16) -> Found:
    """Take N = 16 and t at its limit, with Pinsker's inequality for nats and the printed KL ≤ 4ε²/α."""
    return witness(ball(F(3, n)) + pinsker(ball("0.2"), False), "≤", F(1, 2), ("3/N + √(KL/2)", "1/2"))


@false_step("lemma-5.1", {"α = 1": {"alpha": F(1)}})
def the_epsilon_of_the_proof(run: CheckRun, alpha: F = F(1, 2)) -> Found:
    """Take N = 12, α = 1/2 and T = 100."""
    epsilon_squared = 12 / (60 * alpha * 100)
    return witness(100, "≤", 12 * alpha / (60 * epsilon_squared), ("T", "Nα/(60ε²)"))


@false_step("theorem-2", {"nothing is added": {"filled": (0,)}})
def filling_the_offer(run: CheckRun, filled: tuple[int, ...] = (0, 1)) -> Found:
    """Take K = 2 and α = 1/2, and add one product to the offer {1}."""
    instance = hard_instance(2, 2, F(1, 2), 1, 1, EPSILON)
    before, after = (
        choice_probabilities(s, instance.attractions, instance.no_purchase)[0] for s in ((0,), filled)
    )
    return witness(after, "=", before, ("P(product 1 sells) in the filled offer", "that in the policy's own"))


@false_step("theorem-2", {"the factor 100 is restored": {"factor": 100}})
def a_factor_of_100(run: CheckRun, factor: int = 1) -> Found:
    """Take c = 1, N = 2, α = 1/2 and T = 1, so that ε = 1/100."""
    require(agrees(hard_arms(2, F(1, 2), 1, 0)[0], F(51, 100)), "ε is not the one of Definition 5.1")
    return witness(ball(6).sqrt(), "=", factor * ball(6).sqrt() / 100, ("c√(3NT)", "cεT√(3/α)"))


@false_step("theorem-2", {"K = 1": {"size": 1}})
def sizes_that_the_proof_leaves_out(run: CheckRun, size: int = 2) -> Found:
    """Take K = 2, and from 2 to 8 products."""
    covered = {size} | {hard_instance(arms, size, F(1, 2), 1, 0, EPSILON).n_products for arms in range(2, 9)}
    require(left_out := sorted(set(range(2, 9)) - covered), "every size is covered")
    return Found(f"Neither construction has any of these sizes: {', '.join(map(str, left_out))}.")


@false_step("theorem-2", {"the set holds product 1": {"held": 0}})
def adding_a_cheap_product(run: CheckRun, held: int = 2) -> Found:
    """Take N = 4, and add product 4 to the offer {3}."""
    instance = twins(4, 1, EPSILON)[0]
    return witness(instance.revenue([held, 3]), "<", instance.revenue([held]), ("R({3, 4})", "R({3})"))


@false_step("theorem-2", {"KL is 4Tε² = 1/8": {"kl": F(1, 8)}})
def the_step_to_104(run: CheckRun, kl: F = F(1, 2)) -> Found:
    """Put the printed KL = 1/2 into (103), and divide by T."""
    return witness(pinsker(ball(kl), True), "≤", F(1, 4), ("½√(2 log 2 · KL)", "1/4"))


@false_step("theorem-2", {"the repaired constant 3/328": {"share": F(3, 328)}})
def the_closing_constant(run: CheckRun, share: F = F(3, 80)) -> Found:
    """Take N = 2 and T = 2, and find the best policy by backward induction."""
    least = bayes_regret(assortment_actions(twins(2, 2, F(1, 8))), 2)
    return witness(least, "≥", share * 2 / 8, ("the least regret of any policy", "3Tε/80"))

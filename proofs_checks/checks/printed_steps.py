"""False or incomplete steps in the printed proofs of Theorem 2 and Lemmas B.2, E.2 and 6.2. None overturns a result."""

from fractions import Fraction as F

from mnl_ref import UCB, Cardinality, Instance, choice_probabilities, hard_arms, hard_instance, solve
from proofs_checks.checking import CheckRun, Found, false_step, require
from proofs_checks.checks.coins import divergence
from proofs_checks.evidence.intervals import Ball, agrees, ball, ceiling, witness

IN_NATS = {"Pinsker's inequality for nats": {"bits": False}}


def pinsker(kl: Ball, bits: bool) -> Ball:
    """The printed bound on a difference of probabilities, which is the one for bits; or the one for nats."""
    return (2 * ball(2).log() * kl).sqrt() / 2 if bits else (kl / 2).sqrt()


@false_step("lemma-E.2", IN_NATS)
def pinsker_in_bits(run: CheckRun, bits: bool = True) -> Found:
    """Pinsker's inequality as (93) and (103) print it, for coins of means 0.5 and 0.6."""
    text = "That is the form for bits, but Lemmas E.1 and E.4 work in nats. Write √(KL/2)."
    kl = divergence(ball("0.5"), ball("0.6"))
    return witness(
        F(1, 10), "≤", pinsker(kl, bits), ("the difference in probability", "½√(2 log 2 · KL)"), text
    )


@false_step("lemma-E.2", {"the factor is restored": {"restored": True}})
def the_display_before_94(run: CheckRun, restored: bool = False) -> Found:
    """12 coins tossed in turn, with α = 1/2, ε = 0.01 and t = 996."""
    tosses = 996 // 12
    alpha = ball("0.5")
    epsilon = ball("0.01")
    right = 4 * epsilon**2 / alpha * (tosses if restored else 1)
    text = "The display lacks the factor E₀(Nⱼ), which (94) restores."
    return witness(tosses * divergence(alpha, alpha + epsilon), "≤", right, ("KL(P₀ ‖ Pⱼ)", "4ε²/α"), text)


@false_step("lemma-E.2", {"N = 17": {"n": 17}})
def the_last_inequality_of_94(run: CheckRun, n: int = 16) -> Found:
    """N = 16 and t at its limit, with Pinsker's inequality for nats and the printed KL ≤ 4ε²/α."""
    text = "The lemma allows N = 12, but this step needs N ≥ 17. With the repaired 2ε²/α, 12 is enough."
    return witness(
        ball(F(3, n)) + pinsker(ball(F(3 * 4, 60)), False), "≤", F(1, 2), ("3/N + √(KL/2)", "1/2"), text
    )


@false_step("theorem-2", {"KL is 4Tε² = 1/8": {"kl": F(1, 8)}})
def the_step_to_104(run: CheckRun, kl: F = F(1, 2)) -> Found:
    """(103) with the printed KL ≤ 1/2, for each customer."""
    text = "In fact 4Tε² is 1/8, and T√(KL/2) is then T/4. So (104) is true, and the 1/2 is a slip."
    return witness(pinsker(ball(kl), True), "≤", F(1, 4), ("½√(2 log 2 · KL)", "1/4"), text)


@false_step("theorem-2", {"the factor 100 is restored": {"factor": 100}})
def a_factor_of_100(run: CheckRun, factor: int = 1) -> Found:
    """The end of Section 5.3, with c = 1, N = 2, α = 1/2 and T = 1, so that ε = 1/100."""
    require(agrees(hard_arms(2, F(1, 2), 1, 0)[0], F(51, 100)), "ε is not the one of Definition 5.1")
    text = "The factor 1/100 in ε is lost. The proof needs c < √(α/3)/1200."
    return witness(ball(6).sqrt(), "=", factor * ball(6).sqrt() / 100, ("c√(3NT)", "cεT√(3/α)"), text)


@false_step("theorem-2", {"nothing is added": {"filled": (0,)}})
def filling_the_offer(run: CheckRun, filled: tuple[int, ...] = (0, 1)) -> Found:
    """Section 5.3 takes every offer to hold K products. Here K = 2, α = 1/2, and one product is added to {1}."""
    instance = hard_instance(2, 2, F(1, 2), 1, 1, F(1, 100))
    before, after = (
        choice_probabilities(s, instance.attractions, instance.no_purchase)[0] for s in ((0,), filled)
    )
    text = (
        "Adding a product raises that step's revenue, but changes the feedback and so the later offers. "
        "The reason given is therefore incomplete, and (14) relies on it."
    )
    return witness(
        after, "=", before, ("P(product 1 sells) in the filled offer", "that in the policy's own"), text
    )


@false_step("theorem-2", {"K = 1": {"size": 1}})
def sizes_that_the_proof_leaves_out(run: CheckRun, size: int = 2) -> Found:
    """The proof leaves out some numbers of products, which we count from 2 to 8 for K = 2."""
    covered = {size} | {
        hard_instance(arms, size, F(1, 2), 1, 0, F(1, 100)).n_products for arms in range(2, 9)
    }
    require(left_out := sorted(set(range(2, 9)) - covered), "every size is covered")
    return Found(
        "Definition 5.2 has a multiple of K products, and Appendix E.1 has K of them, "
        f"so the proof says nothing of {', '.join(map(str, left_out))} products. "
        "It also applies a bound for a fixed horizon at the random number of calls. "
        "Our proof in Coq takes another route."
    )


@false_step("lemma-B.2", {"without the stray factor": {"stray": False}})
def the_stray_mean_in_48(run: CheckRun, stray: bool = True) -> Found:
    """(48) with N = 1, v = 100 and ℓ = Tᵢ = 1,000."""
    v = 100
    n = 1000
    mean = 25
    width = 48 * ball(n + 1).log() / n
    left = mean * (width * (mean if stray else 1)).sqrt()
    require(left > v * (width * 3 / 2).sqrt() + width, "a mean of 25 is not in the event")
    text = "A stray v̄ under the root puts every mean above 25 in the event. The left side is a floor, by Chebyshev."
    return witness(1 - F(v * (1 + v), n * (v - mean) ** 2), "≤", F(3, n), ("the probability", "3/(Nℓ)"), text)


@false_step("lemma-B.2", {"108 for 72": {"constant": 108}})
def the_72_in_48(run: CheckRun, constant: int = 72) -> Found:
    """(48) without that factor, at N = 1e6, v = 1,000 and ℓ = Tᵢ = 650."""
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
    text = "A mean of up to 3v/2 needs 108 in place of 72. Our repair of the lemma does not use (48)."
    return witness(tail, "≤", F(3, 10**6 * n), ("the probability", "3/(Nℓ)"), text)


@false_step("lemma-6.2", {"product 1 is the best": {"second": F(1, 100)}})
def the_induction_over_products(run: CheckRun, second: F = F(1)) -> Found:
    """N = 2, K = 1, r = (1, 9/10) and v = (1/10, 1), in the first epoch, which is good."""
    instance = Instance([F(1, 10), second], [F(1), F(9, 10)], Cardinality(1))
    offer = UCB(instance.revenues, instance.constraint).select()
    require(offer == (0,), "the last product is offered")
    text = (
        "The induction treats the epochs that omit the last product as a run on the others, "
        "where this offer would be optimal. Counting directly avoids that."
    )
    return witness(instance.revenue(offer), "=", solve(instance).revenue, ("R({1}, v)", "R(S*, v)"), text)

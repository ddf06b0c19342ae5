"""Witnesses against steps in the printed proofs of Appendix D. claims/printed_proofs.toml explains each."""

from fractions import Fraction as F

from proofs_checks.checking import CheckRun, Found, false_step, require
from proofs_checks.checks.chernoff import theorem_5
from proofs_checks.evidence.intervals import ball, log_term, witness


@false_step("theorem-5", {"μ = 1": {"mean": "1"}})
def taylor_step_of_case_2a(run: CheckRun, mean: str = "0.1") -> Found:
    """Take μ = 0.1 and δ = 0.5."""
    mu = ball(mean)
    delta = ball("0.5")
    left = mu * (1 + delta / (1 + mu)).log()
    right = delta * mu / (1 + mu) - theorem_5(mu, delta)[2].exponent
    return witness(left, "≤", right, ("μ log(1 + δ/(1 + μ))", "its Taylor polynomial as printed"))


@false_step("theorem-5", {"μ = 1": {"mean": "1"}})
def from_75_to_76(run: CheckRun, mean: str = "0.1") -> Found:
    """Take μ = 0.1, δ = 0.5 and n = 1."""
    mu = ball(mean)
    delta = ball("0.5")
    bound_75 = (1 + delta / (1 + mu)) ** mu * (1 - delta * mu / (1 + mu))
    bound_76 = (-theorem_5(mu, delta)[2].exponent).exp()
    return witness(bound_75, "≤", bound_76, ("the right side of (75)", "that of (76)"))


@false_step("theorem-5", {"μ = 1": {"mean": 1}})
def second_display_of_case_2b(run: CheckRun, mean: int = 3) -> Found:
    """Take μ = 3 and δ = 0.5."""
    right = F(1, 2 * (1 + mean))
    return witness(ball(1 + mean * right).log(), "≤", right, ("log(1 + δμ/(1 + μ))", "δ/(1 + μ)"))


@false_step("lemma-D.1", {"μ = 100": {"mu": F(100)}})
def exponent_in_case_2(run: CheckRun, mu: F = F(1)) -> Found:
    """Take μ = 1 and n = 48Λ, so that δ = 1/2, and count exponents in units of Λ."""
    exponent = 48 * theorem_5(mu, F(1, 2))[3].exponent
    return witness(exponent, "≥", 2, ("Theorem 5's exponent for the lower tail", "the one that is needed"))


@false_step("lemma-D.1", {"μ = 100": {"mu": F(100)}})
def upper_exponent_in_case_2(run: CheckRun, mu: F = F(1)) -> Found:
    """Take the same μ = 1 and n = 48Λ."""
    exponent = 48 * theorem_5(mu, F(1, 2))[1].exponent
    return witness(exponent, "≥", 2, ("Theorem 5's exponent for the upper tail", "the one that is needed"))


@false_step("lemma-D.1", {"n = 20,000": {"n": 20_000}})
def the_first_inequality_of_83(run: CheckRun, n: int = 2690) -> Found:
    """Take μ = 0.01, N = 1, ℓ = 2 and n = 2,690, so that δ ≤ 1/2."""
    mu = ball("0.01")
    width = log_term(1, 2) / n
    require((1 + mu) ** 2 * 6 * width / mu <= ball("0.25"), "δ is above 1/2")
    left = right = ball(0)
    for total in range(n // 25):  # a larger total, whose mean is at least 4μ, is in neither event
        mean = ball(total) / n
        chance = ball(n + total - 1).bin(total) * mu**total / (1 + mu) ** (n + total)
        left += chance * (abs(mean - mu) < (48 * mean * width).sqrt())
        right += chance * (abs(mean - mu) < (24 * mu * width).sqrt())
    return witness(1 - left, "≤", 1 - right, ("P(the left event fails)", "P(the right event fails)"))


@false_step("lemma-D.1", {"δ₁ = 1": {"delta": F(1)}})
def the_comparison_before_86(run: CheckRun, delta: F = F(3)) -> Found:
    """Take μ = 1 and δ₁ = 3."""
    names = "the lower tail's exponent over n", "μδ₁/(6(1 + μ)²)"
    return witness(theorem_5(F(1), delta)[2].exponent, "≥", delta / 24, names)

"""A false variant of each statement in Coq, which shows that the audit can refuse one.

For each, the tactic `not_NAME` in proofs/Counterexamples.v proves that the variant is false.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Variant:
    """A statement with each `old` in its text replaced by `new`. `name` says in words what then changes."""

    name: str
    old: str
    new: str = ""


VARIANTS = {
    "Theorem_1": Variant("the bound holds for any policy", "algorithm1 N F r pol ->"),
    "Theorem_2": Variant("C = 350", "/ 350", "* 350"),
    "Theorem_3": Variant("the bound holds for any policy", "algorithm1 N F r pol ->"),
    "Theorem_4_repaired": Variant("the bound holds for any policy", "algorithm3 N F r pol ->"),
    "Theorem_5": Variant(
        "the last exponent is 64 times as large", "(delta * a) ^ 2 / 2", "(delta * a) ^ 2 * 32"
    ),
    "Corollary_6_1": Variant("the bound holds for any policy", "algorithm1 N (at_most N K) r pol ->"),
    "Corollary_A_2": Variant("the bound holds for any policy", "algorithm1 N (fun _ => true) r pol ->"),
    "KL_UCB_optimism": Variant("attractions up to 2", "attractions N 1 v", "attractions N 2 v"),
    "KL_UCB_regret": Variant("the bound holds for any policy", "kl_ucb N F r pol ->"),
    "Lemma_A_1": Variant("e^θ for e^θ − 1", "(exp theta - 1)", "exp theta"),
    "Corollary_A_1": Variant("the mean is v/(1 + v)", "t INR) (v i)", "t INR) (v i / (1 + v i))"),
    "Lemma_4_1": Variant("attractions up to 2", "attractions N 1 v", "attractions N 2 v"),
    "Lemma_A_3": Variant("weights may be 0", "(forall i, (i < N)%nat -> A i = true -> 0 < w i) ->"),
    "Lemma_A_4": Variant("revenues up to 4", "within N 0 1 r", "within N 0 4 r"),
    "Equation_34_repaired": Variant("an epoch weighs V, not 1 + V", "weight N v (pol h)", "over N (pol h) v"),
    "Equation_40_repaired": Variant("the bound is T/3", "<= INR T", "<= INR T / 3"),
    "Corollary_C_1": Variant(
        "Tᵢ is counted before the epoch", "INR (offers pol g i) + 1", "INR (offers pol g i)"
    ),
    "Lemma_B_1_repaired": Variant("B − 1 for B + 1", "(B + 1)", "(B - 1)"),
    "Lemma_6_2": Variant("the bound holds for any policy", "algorithm1 N F r pol ->"),
    "Feedback_law": Variant("the law has 1 for K below the line", "(K + over N A v)", "(1 + over N A v)"),
    "Lemma_E_3": Variant("E L ≤ T", "3 * INR T", "INR T"),
    "Lemma_E_5": Variant("the bound is T ε²/10", "4 * INR T * eps ^ 2", "INR T * eps ^ 2 / 10"),
    "Lemma_E_1_repaired": Variant("α + ε may come near 1", "<= 3 / 4", "< 1"),
    "Lemma_E_2_repaired": Variant("one coin", "12 <= N", "1 <= N"),
    "Lemma_5_1_repaired": Variant("one arm", "2 <= N", "1 <= N"),
}

"""A false variant of each statement in Coq, which shows that the audit can refuse one.

For each, the tactic `not_NAME` in proofs/Counterexamples.v proves that the variant is false.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class FalseVariant:
    """A statement with each `old` in its text replaced by `new`. `name` says in words what then changes."""

    name: str
    old: str
    new: str = ""


VARIANTS = {
    "Theorem_1": FalseVariant("the bound holds for any policy", "algorithm1 N F r pol ->"),
    "Theorem_1_sharp": FalseVariant("the bound holds for any policy", "algorithm1 N F r pol ->"),
    "Theorem_2": FalseVariant("C = 350", "/ 350", "* 350"),
    "Theorem_3": FalseVariant("the bound holds for any policy", "algorithm1 N F r pol ->"),
    "Corollary_6_1": FalseVariant("the bound holds for any policy", "algorithm1 N (at_most N K) r pol ->"),
    "Theorem_4_repaired": FalseVariant("the bound holds for any policy", "algorithm3 N F r pol ->"),
    "Theorem_5": FalseVariant(
        "the last exponent is 64 times as large", "(delta * a) ^ 2 / 2", "(delta * a) ^ 2 * 32"
    ),
    "Corollary_A_2": FalseVariant("the bound holds for any policy", "algorithm1 N (fun _ => true) r pol ->"),
    "KL_UCB_regret": FalseVariant("the bound holds for any policy", "kl_ucb N F r pol ->"),
    "Best_is_optimal": FalseVariant("the feasible sets may be any sets, or none", "family N F ->"),
    "Least_gap_exists": FalseVariant("the given gap may be 0", "0 < gap", "0 <= gap"),
    "Policies_exist": FalseVariant(
        "a product need not be feasible alone", "(forall i, (i < N)%nat -> F (Nat.eqb i) = true) ->"
    ),
    "Lemma_A_1": FalseVariant("e^θ for e^θ − 1", "(exp theta - 1)", "exp theta"),
    "Corollary_A_1": FalseVariant("the mean is v/(1 + v)", "t INR) (v i)", "t INR) (v i / (1 + v i))"),
    "Corollary_A_1_any_policy": FalseVariant(
        "no allowance for counts that are not yet in",
        "+ chance_after N v pol t (fun h => (offers pol h i < length ms)%nat)",
    ),
    "Equation_72": FalseVariant("the second factor has − for +", "(1 + delta * mu /", "(1 - delta * mu /"),
    "Equation_74": FalseVariant(
        "the last exponent is 36 times as large", "(3 - 2 * a) / 6", "(3 - 2 * a) * 6"
    ),
    "Equation_75": FalseVariant("the first factor has − for +", "(1 + delta /", "(1 - delta /"),
    "Corollary_D_1": FalseVariant("item 3 loses its last term", "3 * mu / 2 + w", "3 * mu / 2"),
    "Lemma_D_1": FalseVariant("n may be under the threshold", "48 * level N l <= INR n", "(1 <= n)%nat"),
    "Lemma_A_2_repaired": FalseVariant("item 1 loses its last term", "sqrt (x * w) + w", "sqrt (x * w)"),
    "Lemma_B_3": FalseVariant("item 1 loses its last term", "sqrt w + w", "sqrt w"),
    "Lemma_4_1": FalseVariant("attractions up to 2", "attractions N 1 v", "attractions N 2 v"),
    "Lemma_B_2_repaired": FalseVariant("the product may be under the threshold", "48 * level N l <= n /\\"),
    "KL_UCB_optimism": FalseVariant("attractions up to 2", "attractions N 1 v", "attractions N 2 v"),
    "Lemma_A_3": FalseVariant("weights may be 0", "(forall i, (i < N)%nat -> A i = true -> 0 < w i) ->"),
    "Lemma_A_4": FalseVariant("revenues up to 4", "within N 0 1 r", "within N 0 4 r"),
    "Equation_12": FalseVariant("the weights may pass their bounds", "0 <= w i <= u i", "0 <= w i"),
    "Equation_41": FalseVariant("attractions may be 0", "attractions N B v", "within N 0 B v"),
    "Lemma_4_2": FalseVariant("the bound holds for any policy", "algorithm1 N F r pol ->"),
    "Lemma_4_3_repaired": FalseVariant("each width loses its last term", "+ 66 * (level N l / n i)"),
    "Lemma_A_5": FalseVariant("the bound holds for any policy", "algorithm1 N (fun _ => true) r pol ->"),
    "Lemma_B_4_repaired": FalseVariant(
        "products may be under the threshold", "(forall i, (i < N)%nat -> ~ under_explored N pol h i) /\\"
    ),
    "Lemma_B_5_repaired": FalseVariant("each width loses its last term", "+ 84 * (level N l / n i)"),
    "Equation_34_repaired": FalseVariant(
        "an epoch weighs V, not 1 + V", "weight N v (pol h)", "over N (pol h) v"
    ),
    "Equation_39_repaired": FalseVariant("log n for 1 + log n", "1 + ln", "ln"),
    "Equation_40_repaired": FalseVariant("the bound is T/3", "<= INR T", "<= INR T / 3"),
    "Corollary_C_1": FalseVariant(
        "Tᵢ is counted before the epoch", "INR (offers pol g i) + 1", "INR (offers pol g i)"
    ),
    "Lemma_B_1_repaired": FalseVariant("B − 1 for B + 1", "(B + 1)", "(B - 1)"),
    "Lemma_6_1": FalseVariant("the claim holds for any policy", "algorithm1 N F r pol ->"),
    "Lemma_6_2": FalseVariant("the bound holds for any policy", "algorithm1 N F r pol ->"),
    "Feedback_law": FalseVariant(
        "the law has 1 for K below the line", "(K + over N A v)", "(1 + over N A v)"
    ),
    "Equation_14": FalseVariant("the first call is not counted", "f (pol []) +"),
    "Equation_15_repaired": FalseVariant(
        "the inner 1 + α is squared, as printed",
        "(alpha + eps) / (1 + alpha)",
        "(alpha + eps) / (1 + alpha) ^ 2",
    ),
    "Lemma_5_1_repaired": FalseVariant("one arm", "2 <= N", "1 <= N"),
    "Lemma_E_1_repaired": FalseVariant("α + ε may come near 1", "<= 3 / 4", "< 1"),
    "Lemma_E_2_repaired": FalseVariant("one coin", "12 <= N", "1 <= N"),
    "Lemma_E_2_randomised": FalseVariant("one coin", "12 <= N", "1 <= N"),
    "Lemma_E_3": FalseVariant("E L ≤ T", "3 * INR T", "INR T"),
    "Lemma_E_4": FalseVariant("the bound is ε²/10", "4 * eps ^ 2", "eps ^ 2 / 10"),
    "Lemma_E_5": FalseVariant("the bound is T ε²/10", "4 * INR T * eps ^ 2", "INR T * eps ^ 2 / 10"),
    "Equation_97": FalseVariant("ε/12 for ε/20", "eps / 20", "eps / 12"),
    "Equation_98_repaired": FalseVariant("ε/40 for ε/41", "eps / 41", "eps / 40"),
    "Theorem_4_fails_for_every_rule": FalseVariant(
        "Algorithm 3 is the repaired one", "algorithm3_printed 2 F r (any_choice 2 F)", "algorithm3 2 F r"
    ),
    "Theorem_4_fails_for_every_reading": FalseVariant(
        "Algorithm 3 is the repaired one", "steps_5_to_9 2 F r u (any_choice 2 F)", "algorithm3 2 F r"
    ),
    "Theorem_4_is_false": FalseVariant(
        "Algorithm 3 is the repaired one",
        "algorithm3_printed N (at_most N K) r (any_choice N (at_most N K))",
        "algorithm3 N (at_most N K) r",
    ),
    "Lemmas_B_2_and_B_4_fail_for_every_rule": FalseVariant(
        "every product is over the threshold",
        "offer_explored 2 pol h",
        "(forall i, (i < 2)%nat -> ~ under_explored 2 pol h i)",
    ),
    "Own_products_ignores_the_best": FalseVariant(
        "step 8 takes the least offered first", "own_products 2", "least_offered 2 (at_most 2 1)"
    ),
    "Least_offered_ignores_the_best": FalseVariant("two products, not 500", "500", "2"),
    "Printed_policies_exist": FalseVariant(
        "step 8 may follow any rule", "step8 = own_products N \\/ step8 = least_offered N F ->"
    ),
    "Lemma_B_2_is_false": FalseVariant(
        "product i, not the offer, is over the threshold",
        "offer_explored N pol h",
        "48 * level N l <= INR (offers pol h i)",
    ),
    "Lemma_B_4_is_false": FalseVariant(
        "every product is over the threshold",
        "offer_explored N pol h",
        "(forall i, (i < N)%nat -> ~ under_explored N pol h i)",
    ),
    "Lemma_4_3_is_false": FalseVariant(
        "the bound is summed over the offered products",
        "C1 * sqrt (v i) * sqrt (level N (d + l) / n) + C2 * (level N (d + l) / n)",
        "over N (pol h) (fun i => let n := INR (offers pol h i) in "
        "C1 * sqrt (v i) * sqrt (level N l / n) + C2 * (level N l / n))",
    ),
    "Lemma_B_5_is_false": FalseVariant(
        "the bound is summed over the offered products",
        "C1 * Rmax (sqrt (v i)) (v i) * sqrt (level N (d + l) / n) + C2 * (level N (d + l) / n)",
        "over N (pol h) (fun i => let n := INR (offers pol h i) in "
        "C1 * Rmax (sqrt (v i)) (v i) * sqrt (level N l / n) + C2 * (level N l / n))",
    ),
    "Lemma_A_2_is_false": FalseVariant("log(√N ℓ + 1) for log(ℓ + 1)", "ln (INR l + 1)", "level N l"),
    "Lemma_B_1_is_false": FalseVariant(
        "the count is at most N (B + 1)(48 log(√N T + 1) + 1)",
        "< 49 * INR N * B * ln (INR N * INR T)",
        "<= INR N * (B + 1) * (48 * level N T + 1)",
    ),
    "Equation_34_is_false": FalseVariant(
        "only finished epochs count",
        "total N v pol T (fun h => begins_epoch h * (",
        "expect N v pol T (over_epochs (fun h => ",
    ),
    "Equation_40_is_false": FalseVariant(
        "only finished epochs count",
        "total N v pol T (fun h => begins_epoch h * over N (pol h) v)",
        "expect N v pol T (fun h => sum N (fun i => v i * INR (offers pol h i)))",
    ),
    "Sums_after_39_are_false": FalseVariant("1 + log n for log n", "<= ln", "<= 1 + ln"),
    "Equation_98_is_false": FalseVariant("ε/41 for ε/20", "eps / 20", "eps / 41"),
    "Lemma_E_1_is_false": FalseVariant("α + ε is at most 3/4", "alpha + eps < 1", "alpha + eps <= 3 / 4"),
    "Lemma_E_2_is_false": FalseVariant("α + ε is at most 3/4", "alpha + eps <= 1", "alpha + eps <= 3 / 4"),
    "Lemma_5_1_is_false": FalseVariant("α + ε is at most 3/4", "alpha + eps <= 1", "alpha + eps <= 3 / 4"),
    "Equation_15_is_false": FalseVariant("the inner 1 + α is not squared", "(1 + alpha) ^ 2", "(1 + alpha)"),
}

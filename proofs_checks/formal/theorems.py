"""Which statement in Coq is evidence for which claim, and what it leaves unchecked."""

from dataclasses import dataclass
from functools import partial

from proofs_checks.checking import Role


@dataclass(frozen=True)
class Theorem:
    """`name` is defined in Statements.v or Refutations.v. It counts only if those `beside` it are proved too."""

    claim: str
    name: str
    covers: str
    role: Role = Role.STATEMENT
    beside: tuple[str, ...] = ()
    gaps: tuple[str, ...] = ()


repair = partial(Theorem, role=Role.REPAIR)
refutation = partial(Theorem, role=Role.WITNESS)

SAMPLED = "That our Python code is this policy is certified on generated histories only."
NO_ZEROS = "Every attraction is above 0, as in a logit model. The bound is not checked where one is 0."
SEEDS = "A player or policy here uses no randomness. One that does is a mixture of such; that step is not checked."
DRAWS = "It is stated for each limit on the number of draws. The passage to no limit is not checked."
NEXT_OFFER = (
    "The offer that is judged is the one that the bounds of epoch ℓ choose, which is that of epoch ℓ + 1."
)
PRINTED = ("Printed_policies_exist",)

TRUE = [
    Theorem(
        "theorem-1",
        "Theorem_1",
        "Every N, T, instance and tie rule, with explicit constants.",
        beside=("Best_is_optimal", "Policies_exist"),
        gaps=(SAMPLED,),
    ),
    Theorem("theorem-1", "Theorem_1_sharp", "A sharper bound, under the same hypotheses."),
    Theorem("theorem-1", "Best_is_optimal", "Regret is measured against an optimal assortment.", Role.REMARK),
    Theorem(
        "theorem-1",
        "Policies_exist",
        "Algorithm 1 and KL-UCB can be followed. So can the repaired Algorithm 3, if each product is feasible alone.",
        Role.REMARK,
    ),
    Theorem(
        "theorem-2",
        "Theorem_2",
        "Every N ≥ 2, K, T ≥ N and randomised policy, with an explicit constant. "
        "The proof uses instances of our own, and not Algorithm 2.",
    ),
    Theorem(
        "theorem-3",
        "Theorem_3",
        "Every N, T and tie rule, with explicit constants.",
        beside=("Least_gap_exists", "Policies_exist"),
        gaps=(NO_ZEROS, SAMPLED),
    ),
    Theorem(
        "theorem-3", "Least_gap_exists", "The gap Δ exists once some assortment is not optimal.", Role.REMARK
    ),
    repair(
        "theorem-4",
        "Theorem_4_repaired",
        "Every N, T, B and step 8, with explicit constants.",
        beside=("Policies_exist",),
        gaps=(
            "For the repair, every product must be feasible alone, or no policy need meet its hypothesis.",
            SAMPLED,
        ),
    ),
    Theorem("theorem-5", "Theorem_5", "Every n, μ and δ > 0, in all four cases."),
    Theorem(
        "corollary-6.1",
        "Corollary_6_1",
        "Every N, K, T and tie rule, with explicit constants.",
        beside=("Least_gap_exists",),
        gaps=(NO_ZEROS, SAMPLED),
    ),
    Theorem(
        "corollary-A.1",
        "Corollary_A_1",
        "The joint law of the counts in consecutive epochs among changing rivals, and the mean.",
    ),
    Theorem(
        "corollary-A.1",
        "Corollary_A_1_any_policy",
        "The same under any policy that works in epochs, where epochs that omit the product may lie between.",
    ),
    Theorem(
        "corollary-A.2",
        "Corollary_A_2",
        "Every N, T and tie rule, with explicit and absolute constants.",
        gaps=(NO_ZEROS, SAMPLED),
    ),
    Theorem("corollary-C.1", "Corollary_C_1", "Every policy, history and threshold."),
    Theorem("corollary-D.1", "Corollary_D_1", "All three items, for every N, ℓ, n and 0 < μ ≤ 1."),
    Theorem(
        "kl-ucb",
        "KL_UCB_optimism",
        "Every N, ℓ and policy.",
        gaps=("The bound is defined as a supremum. That this is attained is not checked, and not needed.",),
    ),
    Theorem(
        "kl-ucb",
        "KL_UCB_regret",
        "Its regret, for every N, T, instance and tie rule.",
        beside=("Policies_exist",),
        gaps=(SAMPLED,),
    ),
    Theorem("lemma-4.1", "Lemma_4_1", "Every N, ℓ and policy, with explicit constants.", gaps=(NO_ZEROS,)),
    Theorem("lemma-4.2", "Lemma_4_2", "Every N, ℓ, tie rule and optimal S*."),
    repair(
        "lemma-4.3", "Lemma_4_3_repaired", "Every N, ℓ and policy, with explicit constants.", gaps=(NO_ZEROS,)
    ),
    repair("lemma-5.1", "Lemma_5_1_repaired", "Every N ≥ 2, T and player.", gaps=(SEEDS,)),
    Theorem(
        "lemma-6.1",
        "Lemma_6_1",
        "Every history, and any constants with C₂ ≥ 1.",
        gaps=("N = T = 1 is left out. There τ = 0, and the one offer is optimal.",),
    ),
    Theorem(
        "lemma-6.2",
        "Lemma_6_2",
        "Every history, and any constants with C₂ ≥ 1.",
        gaps=("N = T = 1 is left out, as in Lemma 6.1.",),
    ),
    Theorem("lemma-A.1", "Lemma_A_1", "Every offer that holds the product, and every θ under the limit."),
    repair(
        "lemma-A.2", "Lemma_A_2_repaired", "All three items, for every N, ℓ and policy.", gaps=(NO_ZEROS,)
    ),
    Theorem("lemma-A.3", "Lemma_A_3", "Every N and every family closed under subsets."),
    Theorem("lemma-A.4", "Lemma_A_4", "Every N and every set."),
    Theorem("lemma-A.5", "Lemma_A_5", "Every N, ℓ and tie rule."),
    repair("lemma-B.1", "Lemma_B_1_repaired", "Every N, T, B and step 8."),
    repair(
        "lemma-B.2",
        "Lemma_B_2_repaired",
        "Both items, for every N, ℓ and policy, with explicit constants.",
        gaps=(NO_ZEROS,),
    ),
    Theorem("lemma-B.3", "Lemma_B_3", "All three items, for every N, ℓ and policy.", gaps=(NO_ZEROS,)),
    repair(
        "lemma-B.4",
        "Lemma_B_4_repaired",
        "Every N, ℓ and optimal S*, for Algorithm 3 as printed or as repaired.",
        gaps=(NO_ZEROS,),
    ),
    repair(
        "lemma-B.5", "Lemma_B_5_repaired", "Every N, ℓ and policy, with explicit constants.", gaps=(NO_ZEROS,)
    ),
    Theorem("lemma-D.1", "Lemma_D_1", "All three items, for every N, ℓ, μ > 0 and n from the threshold on."),
    repair("lemma-E.1", "Lemma_E_1_repaired", "Both directions, for every α and ε with α + ε ≤ 3/4."),
    repair("lemma-E.2", "Lemma_E_2_repaired", "Every N ≥ 12, t and player that uses no randomness."),
    repair("lemma-E.2", "Lemma_E_2_randomised", "The same for randomised players."),
    Theorem("lemma-E.3", "Lemma_E_3", "Every K, T and policy.", gaps=(SEEDS,)),
    Theorem("lemma-E.4", "Lemma_E_4", "Every N, ε and offer."),
    Theorem("lemma-E.5", "Lemma_E_5", "Every N, T, ε and policy.", gaps=(SEEDS,)),
    Theorem("eq-12", "Equation_12", "Every N and every family closed under subsets."),
    Theorem("eq-14", "Equation_14", "Every N, K, T, hidden arm and policy.", gaps=(SEEDS, DRAWS)),
    repair("eq-15", "Equation_15_repaired", "Every N, K, T, hidden arm and policy.", gaps=(SEEDS, DRAWS)),
    repair("eq-34", "Equation_34_repaired", "Every policy and every T."),
    repair("eq-39", "Equation_39_repaired", "Both sums, for every Tᵢ ≥ 1."),
    repair("eq-40", "Equation_40_repaired", "Every policy and every T."),
    Theorem("eq-41", "Equation_41", "Every N, and all attractions above 0."),
    Theorem("eq-72", "Equation_72", "Every n, μ > 0 and δ > 0."),
    Theorem("eq-74", "Equation_74", "Both cases, for every n, μ > 0 and δ > 0."),
    Theorem("eq-75", "Equation_75", "Every n, μ > 0 and 0 < δ < 1."),
    Theorem("eq-97", "Equation_97", "Every N ≥ 2 and T, and every set."),
    repair("eq-98", "Equation_98_repaired", "Every N ≥ 2 and T, and every set."),
    Theorem(
        "feedback-law", "Feedback_law", "Every K, every offer of at most K products, and all means in [0, 1]."
    ),
]

ASTRONOMICAL = "Against every rule, the instance depends on the constants, and the horizon is astronomical."

FALSE = [
    refutation(
        "theorem-4",
        "Theorem_4_is_false",
        "No constants will do, even if the theorem only promises that some way of running Algorithm 3 meets the bound.",
        beside=PRINTED,
        gaps=("Step 8 must offer a non-empty set.", ASTRONOMICAL),
    ),
    refutation(
        "theorem-4",
        "Theorem_4_fails_for_every_rule",
        "With two products and K = 1, every rule for step 8 fails, also one that is randomised and knows T and v.",
    ),
    refutation(
        "theorem-4",
        "Theorem_4_fails_for_every_reading",
        "So it does if a product never offered gets a larger bound than 1, or one not on offer keeps a stale bound.",
    ),
    refutation(
        "theorem-4",
        "Own_products_ignores_the_best",
        "If step 8 offers the under-explored products of the optimistic assortment, regret is linear on one "
        "fixed instance of two products.",
    ),
    refutation(
        "theorem-4",
        "Least_offered_ignores_the_best",
        "With the reference's rule for step 8, regret is linear on one fixed instance of 500 products.",
        gaps=(SAMPLED,),
    ),
    Theorem(
        "theorem-4",
        "Printed_policies_exist",
        "Both of those rules can be followed, and both are choices that step 8 allows.",
        Role.REMARK,
    ),
    refutation("lemma-4.3", "Lemma_4_3_is_false", "No constants will do, whichever product i is meant."),
    refutation("lemma-5.1", "Lemma_5_1_is_false", "With the ε of Definition 5.1."),
    refutation("lemma-A.2", "Lemma_A_2_is_false", "Item 1, under Algorithm 1."),
    refutation("lemma-B.1", "Lemma_B_1_is_false", "Even if only the customers within the horizon count."),
    refutation("lemma-B.2", "Lemma_B_2_is_false", "Item 1.", gaps=(NEXT_OFFER,)),
    refutation(
        "lemma-B.2",
        "Lemmas_B_2_and_B_4_fail_for_every_rule",
        "Item 1, and Lemma B.4 with it, fail under every rule for step 8.",
        beside=PRINTED,
    ),
    refutation(
        "lemma-B.4",
        "Lemma_B_4_is_false",
        "The second inequality.",
        beside=("Lemmas_B_2_and_B_4_fail_for_every_rule",),
        gaps=(NEXT_OFFER,),
    ),
    refutation(
        "lemma-B.5",
        "Lemma_B_5_is_false",
        "No constants will do, whichever product i is meant, for Algorithm 3 as printed or as repaired.",
    ),
    refutation("lemma-E.1", "Lemma_E_1_is_false", "In whichever direction the divergence is read."),
    refutation("lemma-E.2", "Lemma_E_2_is_false", "For a player that uses no randomness."),
    refutation("eq-15", "Equation_15_is_false", "With both sides averaged over the hidden arm."),
    refutation("eq-34", "Equation_34_is_false", "With the unfinished last epoch in the sum."),
    refutation("eq-39", "Sums_after_39_are_false", "Both bounds, also if Tᵢ = 1 is left out."),
    refutation("eq-40", "Equation_40_is_false", "With the unfinished last epoch counted in Tᵢ."),
    refutation("eq-98", "Equation_98_is_false", "Even the weaker bound, ε/20."),
]

THEOREMS = [*TRUE, *FALSE]

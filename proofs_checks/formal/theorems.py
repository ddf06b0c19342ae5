"""Which statement in Coq is evidence for which claim, and the false variant that the kernel must refuse."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from proofs_checks.checking import Role

FOLDER = Path(__file__).parent


@dataclass(frozen=True)
class Variant:
    """A statement with one piece replaced. Counterexamples.v proves that the result is false."""

    name: str
    old: str
    new: str = ""


@dataclass(frozen=True)
class Theorem:
    """`name` is in Statements.v. `beside` are checked with it, and `gaps` says what it leaves unchecked."""

    claim: str
    name: str
    covers: str
    variant: Variant
    role: Role = Role.STATEMENT
    beside: tuple[str, ...] = ()
    gaps: tuple[str, ...] = ()


@cache
def statements() -> dict[str, str]:
    """The text of each statement, by its name."""
    source = (FOLDER / "Statements.v").read_text(encoding="utf-8")
    return dict(re.findall(r"^Definition (\w+) := (.*?)\.$", source, re.MULTILINE | re.DOTALL))


def _any_policy(hypothesis: str) -> Variant:
    return Variant("the bound holds for any policy", f"{hypothesis} ->")


ALGORITHM_1 = _any_policy("algorithm1 N F r pol")
LARGE_ATTRACTIONS = Variant("attractions up to 2", "attractions N 1 v", "attractions N 2 v")
SAMPLED = (
    "That our Python code is this policy is certified on generated histories only, to within a millionth."
)
NO_ZEROS = "Every attraction is above 0, as in a logit model. The bound is not checked where one is 0."
SEEDS = "A player or policy here uses no randomness. One that does is a mixture of such; that step is not checked."

THEOREMS = [
    Theorem(
        "theorem-1",
        "Theorem_1",
        "Every N, T, instance and tie rule, with C₁ = 32 and C₂ = 564.",
        ALGORITHM_1,
        beside=("Theorem_1_sharp", "Best_is_optimal", "Policies_exist"),
        gaps=(SAMPLED,),
    ),
    Theorem(
        "theorem-2",
        "Theorem_2",
        "Every N ≥ 2, K, T ≥ N and randomised policy, with C = 1/350. It does not use Algorithm 2.",
        Variant("C = 350", "/ 350", "* 350"),
    ),
    Theorem(
        "theorem-3",
        "Theorem_3",
        "Every N, T and tie rule, with B₁ = 2,080 and B₂ = 1.",
        ALGORITHM_1,
        beside=("Least_gap_exists", "Policies_exist"),
        gaps=(NO_ZEROS, SAMPLED),
    ),
    Theorem(
        "theorem-4",
        "Theorem_4_repaired",
        "Every N, T, B and step 8, with C₁ = 49, C₂ = 280 and C₃ = 364.",
        _any_policy("algorithm3 N F r pol"),
        Role.REPAIR,
        beside=("Policies_exist",),
        gaps=(SAMPLED,),
    ),
    Theorem(
        "theorem-5",
        "Theorem_5",
        "Every n, μ and δ > 0, in all four cases.",
        Variant("the last exponent is 64 times as large", "(delta * a) ^ 2 / 2", "(delta * a) ^ 2 * 32"),
    ),
    Theorem(
        "corollary-6.1",
        "Corollary_6_1",
        "Every N, K, T and tie rule, with B₁ = 2,080 and B₂ = 1.",
        _any_policy("algorithm1 N (at_most N K) r pol"),
        beside=("Least_gap_exists",),
        gaps=(NO_ZEROS, SAMPLED),
    ),
    Theorem(
        "corollary-A.2",
        "Corollary_A_2",
        "Every N, T and tie rule, with the absolute constants C₁ = 64 and C₂ = 106.",
        _any_policy("algorithm1 N (fun _ => true) r pol"),
        gaps=(NO_ZEROS, SAMPLED),
    ),
    Theorem(
        "kl-ucb",
        "KL_UCB_optimism",
        "Every N, ℓ and policy, with 2 in place of 6.",
        LARGE_ATTRACTIONS,
        gaps=("The bound is defined as a supremum. That this is attained is not checked, and not needed.",),
    ),
    Theorem(
        "kl-ucb",
        "KL_UCB_regret",
        "Its regret, for every N, T, instance and tie rule.",
        _any_policy("kl_ucb N F r pol"),
        beside=("Policies_exist",),
        gaps=(SAMPLED.replace("millionth", "hundred-thousandth"),),
    ),
    Theorem(
        "lemma-A.1",
        "Lemma_A_1",
        "Every offer that holds the product, and every θ under the limit.",
        Variant("e^θ for e^θ − 1", "(exp theta - 1)", "exp theta"),
    ),
    Theorem(
        "corollary-A.1",
        "Corollary_A_1",
        "The joint law of successive counts among changing rivals, and the mean.",
        Variant("the mean is v/(1 + v)", "t INR) (v i)", "t INR) (v i / (1 + v i))"),
        gaps=(
            "The epochs are consecutive. Where others that omit the product lie between, the joint law is not checked.",
        ),
    ),
    Theorem(
        "lemma-4.1",
        "Lemma_4_1",
        "Every N, ℓ and policy, with C₁ = 11 and C₂ = 66.",
        LARGE_ATTRACTIONS,
        gaps=(NO_ZEROS,),
    ),
    Theorem(
        "lemma-A.3",
        "Lemma_A_3",
        "Every N and every family closed under subsets.",
        Variant("weights may be 0", "(forall i, (i < N)%nat -> A i = true -> 0 < w i) ->"),
    ),
    Theorem(
        "lemma-A.4",
        "Lemma_A_4",
        "Every N and every set.",
        Variant("revenues up to 4", "within N 0 1 r", "within N 0 4 r"),
    ),
    Theorem(
        "eq-34",
        "Equation_34_repaired",
        "Every policy and every T.",
        Variant("an epoch weighs V, not 1 + V", "weight N v (pol h)", "over N (pol h) v"),
        Role.REPAIR,
    ),
    Theorem(
        "eq-40",
        "Equation_40_repaired",
        "Every policy and every T.",
        Variant("the bound is T/3", "<= INR T", "<= INR T / 3"),
        Role.REPAIR,
    ),
    Theorem(
        "corollary-C.1",
        "Corollary_C_1",
        "Every policy, history and threshold.",
        Variant("Tᵢ is counted before the epoch", "INR (offers pol g i) + 1", "INR (offers pol g i)"),
    ),
    Theorem(
        "lemma-B.1",
        "Lemma_B_1_repaired",
        "Every N, T, B and step 8.",
        Variant("B − 1 for B + 1", "(B + 1)", "(B - 1)"),
        Role.REPAIR,
    ),
    Theorem(
        "lemma-6.2",
        "Lemma_6_2",
        "Every history, and any constants with C₂ ≥ 1.",
        ALGORITHM_1,
        gaps=("N = T = 1 is left out. There τ = 0, and the one offer is optimal.",),
    ),
    Theorem(
        "feedback-law",
        "Feedback_law",
        "Every K, every offer of at most K products, and all means in [0, 1].",
        Variant("the law has 1 for K below the line", "(K + over N A v)", "(1 + over N A v)"),
    ),
    Theorem(
        "lemma-E.3",
        "Lemma_E_3",
        "Every K, T and policy.",
        Variant("E L ≤ T", "3 * INR T", "INR T"),
        gaps=(SEEDS,),
    ),
    Theorem(
        "lemma-E.5",
        "Lemma_E_5",
        "Every N, T, ε and policy.",
        Variant("the bound is T ε²/10", "4 * INR T * eps ^ 2", "INR T * eps ^ 2 / 10"),
        gaps=(SEEDS,),
    ),
    Theorem(
        "lemma-E.1",
        "Lemma_E_1_repaired",
        "Both directions, for every α and ε with α + ε ≤ 3/4.",
        Variant("α + ε may come near 1", "<= 3 / 4", "< 1"),
        Role.REPAIR,
    ),
    Theorem(
        "lemma-E.2",
        "Lemma_E_2_repaired",
        "Every N ≥ 12, t and player.",
        Variant("one coin", "12 <= N", "1 <= N"),
        Role.REPAIR,
        gaps=(SEEDS,),
    ),
    Theorem(
        "lemma-5.1",
        "Lemma_5_1_repaired",
        "Every N ≥ 2, T and player.",
        Variant("one arm", "2 <= N", "1 <= N"),
        Role.REPAIR,
        gaps=(SEEDS,),
    ),
]

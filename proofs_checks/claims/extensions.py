"""Section 6: well-separated instances (Appendix C), and Algorithm 3 (Appendix B)."""

from proofs_checks.claims.entry import Claim, Erratum, Kind

CLAIMS = [
    Claim(
        id="theorem-3",
        title="Regret on well-separated instances",
        statement=r"For some absolute constants, the regret of Algorithm 1 is at most $B_1 N^2\log(T)/\Delta + "
        "B_2$.",
        hypotheses=r"Revenues lie in $[0, 1]$. Assumption 4.1: $v_i \le 1$, and the family is closed under "
        "subsets.",
        depends_on=("lemma-4.1", "lemma-6.2", "corollary-C.1", "eq-34", "eq-39"),
        exercises=("upper_bound", "gap", "solve"),
        reading=r"Some assortment is not optimal, so that the gap $\Delta$ of (16) exists. The proof ends with "
        r"$\log NT$ in place of $\log T$.",
        open_ended=True,
    ),
    Claim(
        id="corollary-6.1",
        title="Regret on well-separated instances, under a limit on size",
        statement="With at most $K$ products on offer, the regret of Algorithm 1 is at most $B_1 "
        r"NK\log(NT)/\Delta + B_2$ for some absolute constants.",
        hypotheses=r"Revenues lie in $[0, 1]$. $v_i \le 1$.",
        depends_on=("theorem-3",),
        exercises=("upper_bound", "gap", "solve"),
        reading=r"The proof of Theorem 3 is followed with $K$ for $N$ in $\tau$, and with $K + 1$ as the most "
        "that an epoch can lose.",
        open_ended=True,
    ),
    Claim(
        id="lemma-6.1",
        title="Well-explored offers are optimal",
        statement=r"In a good epoch, if every offered product has $T_i \ge \tau = 4NC\log(NT)/\Delta^2$, the "
        r"offer is optimal. Here $C = \max(C_1^2, C_2)$.",
        hypotheses=r"Revenues lie in $[0, 1]$. Assumption 4.1: $v_i \le 1$, and the family is closed under "
        "subsets. An epoch is good if every bound lies in the window of Lemma 4.1.",
        depends_on=("lemma-4.2", "lemma-4.3"),
        exercises=("gap", "best_assortment"),
        reading=r"“Good” and $T_i$ refer to the bounds that chose the offer, which are those of epoch $\ell - "
        "1$.",
    ),
    Claim(
        id="lemma-6.2",
        title="Few good epochs make a worse offer",
        statement=r"At most $N\tau$ good epochs offer an assortment that is not optimal.",
        hypotheses="Those of Lemma 6.1.",
        depends_on=("lemma-6.1",),
        exercises=("Estimates",),
        reading="Equation (59) has “or” where “and” is meant. Like Lemma 6.1, this says nothing at the "
        "horizons of Section 7.",
    ),
    Claim(
        id="corollary-C.1",
        title="Few epochs offer a barely tried product",
        statement=r"At most $N\log NT$ epochs offer a product with $T_i(\ell) < \log NT$.",
        hypotheses="None.",
        depends_on=("lemma-6.2",),
        exercises=("Estimates",),
        reading=r"$T_i(\ell)$ includes epoch $\ell$, as in (8). Counted before the epoch, as in Lemma B.1, the "
        "bound needs rounding up.",
    ),
    Claim(
        id="theorem-4",
        title="Regret of Algorithm 3",
        statement=r"For some absolute constants, the regret of Algorithm 3 is at most $C_1\sqrt{BNT\log NT} + "
        r"C_2 N\log^2 NT + C_3 NB\log NT$, where $B = \max(1, \max_i v_i)$.",
        hypotheses="The seller runs Algorithm 3. Revenues lie in $[0, 1]$, and attractions may be above 1. In each "
        "epoch, step 5 finds the optimistic assortment, and step 6 tests it for under-explored products. If it "
        "has one, step 8 offers a set of under-explored products in its place.",
        depends_on=("lemma-B.1", "lemma-B.2", "lemma-B.4", "lemma-B.5", "eq-39", "eq-40"),
        exercises=("GeneralUCB", "general_upper_bound"),
        reading="Step 8 may offer any non-empty feasible set of under-explored products.",
        erratum=Erratum(
            Kind.FLAW,
            fault="Step 6 explores only if the optimistic assortment holds an under-explored product, so a "
            "product whose bound is too low may never be explored.",
            repair=r"In step 6, explore whenever any product has $T_i < 48\Lambda$, and in step 8 offer a "
            "non-empty set. The repaired theorem needs every product to be feasible alone, and a family "
            "that is closed under subsets.",
            impact="The bound fails whichever non-empty set step 8 picks, but how soon depends on that rule. "
            "Under some natural rules, there are instances on which the best product is very likely never "
            "offered. For the witness's rule, two products are enough. Our reference takes the least offered "
            "products first, and fails on an instance of 500 products with two constraints. For an arbitrary "
            "rule, our instance depends on the constants, and we can show failure only at astronomical horizons. "
            "Section 6.2 and Appendix B describe a compulsory first phase of exploration, so the repair "
            "may well be what the authors meant. Since the threshold grows, a single phase would have to "
            "know $T$; the repair does not. In the reference it is GeneralUCB(explore_all=True). Theorems "
            "1, 2, 3 and 5 do not depend on it.",
            affects=("theorem-4",),
        ),
        open_ended=True,
    ),
    Claim(
        id="lemma-B.1",
        title="The length of exploration",
        statement=r"The exploratory epochs of Algorithm 3 hold fewer than $49NB\log NT$ customers on average.",
        hypotheses=r"The seller runs Algorithm 3, with $v_i \le B$ and $B \ge 1$. An epoch is exploratory if it "
        r"offers a product with $T_i < 48\Lambda$.",
        exercises=("GeneralUCB", "choice_probabilities"),
        erratum=Erratum(
            Kind.CONSTANT,
            fault="The constant 49 is too small. The last line of the printed proof has $48(B + 1)$ for $49B$.",
            repair=r"Write $N(B + 1)\lceil 48\log(\sqrt{N}T + 1)\rceil$ for the bound.",
            impact="Only the constant $C_3$ of the repaired Theorem 4 changes.",
        ),
    ),
    Claim(
        id="lemma-B.2",
        title="The bounds of Algorithm 3 are optimistic and close",
        statement=r"For every product, the bound (45) is at least $v_i$ with probability $1 - 6/(N\ell)$ or more "
        r"(item 1), and is at most $v_i + C_1\max(\sqrt{v_i}, v_i)\sqrt{\Lambda/T_i} + "
        r"C_2\Lambda/T_i$ with probability $1 - 7/(N\ell)$ or more (item 2).",
        hypotheses=r"The seller runs Algorithm 3, and every product on offer in epoch $\ell$ has $T_i \ge "
        r"48\Lambda$.",
        depends_on=("lemma-B.3",),
        exercises=("general_upper_bound", "GeneralUCB"),
        reading="Step 8 may offer any non-empty feasible set of under-explored products.",
        erratum=Erratum(
            Kind.FLAW,
            fault="The hypothesis covers the offered products, but item 1 is claimed for all.",
            repair=r"Claim it for the products with $T_i \ge 48\Lambda$.",
            impact="Lemma B.4 and Theorem 4 need it for the products of $S^*$, and fail with it.",
            affects=("theorem-4",),
        ),
    ),
    Claim(
        id="lemma-B.3",
        title="Concentration under Algorithm 3",
        statement=r"With $n = T_i$, the three events of Lemma D.1 have probabilities at most $6/(N\ell)$, "
        r"$4/(N\ell)$ and $3/(N\ell)$.",
        hypotheses=r"The seller runs Algorithm 3, and every product on offer in epoch $\ell$ has $T_i \ge "
        r"48\Lambda$.",
        depends_on=("corollary-A.1", "lemma-D.1"),
        exercises=("general_upper_bound", "confidence_scale"),
        reading=r"The printed $n$ means $T_i(\ell)$, and $i$ is a product that the hypothesis covers.",
    ),
    Claim(
        id="lemma-B.4",
        title="The optimistic revenue of Algorithm 3 is at least the optimum",
        statement=r"With probability $1 - 6/(N\ell)$ or more, $\tilde{R}_\ell(S_\ell) \ge \tilde{R}_\ell(S^*) "
        r"\ge R(S^*, v)$.",
        hypotheses=r"The seller runs Algorithm 3, and every product on offer in epoch $\ell$ has $T_i \ge "
        r"48\Lambda$.",
        depends_on=("lemma-B.2", "lemma-A.3"),
        exercises=("general_upper_bound", "GeneralUCB", "expected_revenue"),
        reading="Step 8 may offer any non-empty feasible set of under-explored products.",
        erratum=Erratum(
            Kind.FLAW,
            fault="The products of $S^*$ need not be on offer, so their bounds need not be optimistic.",
            repair=r"Require $T_i \ge 48\Lambda$ of every product, and a family that is closed under subsets.",
            impact="Algorithm 3 as printed does not ensure that every product is explored, which is why Theorem "
            "4 fails.",
            affects=("theorem-4",),
        ),
    ),
    Claim(
        id="lemma-B.5",
        title="The optimistic revenue of Algorithm 3 converges",
        statement=r"For some constants, with probability $1 - 13/(N\ell)$ or more, $(1 + "
        r"V(S_\ell))(\tilde{R}_\ell(S_\ell) - R(S_\ell, v)) \le C_1\max(\sqrt{v_i}, "
        r"v_i)\sqrt{\Lambda/T_i} + C_2\Lambda/T_i$.",
        hypotheses=r"The seller runs Algorithm 3, and every product on offer in epoch $\ell$ has $T_i \ge "
        r"48\Lambda$. Revenues lie in $[0, 1]$.",
        depends_on=("lemma-B.2", "lemma-A.4"),
        exercises=("general_upper_bound", "GeneralUCB", "expected_revenue"),
        reading="The index $i$ is free in the printed text. The witnesses have identical products, so they "
        "refute it for every choice of $i$.",
        erratum=Erratum(
            Kind.TYPO,
            fault="The sum over the offered products is missing.",
            repair=r"Sum the right side over $i \in S_\ell$, and take its $T_i$ and $\Lambda$ from epoch $\ell - 1$, "
            r"whose bounds chose $S_\ell$.",
            impact="The proof of Theorem 4 uses the summed form.",
        ),
    ),
]

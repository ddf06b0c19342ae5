"""Theorem 1 and what it rests on: Sections 3 and 4, and Appendix A."""

from proofs_checks.claims.entry import Claim, Erratum, Kind

CLAIMS = [
    Claim(
        id="theorem-1",
        title="Worst-case regret of Algorithm 1",
        statement=r"For some absolute constants, the regret of Algorithm 1 is at most $C_1\sqrt{NT\log NT} + C_2 "
        r"N\log^2 NT$.",
        hypotheses=r"Revenues lie in $[0, 1]$. Assumption 4.1: $v_i \le 1$, and the family is closed under "
        "subsets.",
        depends_on=("lemma-4.1", "lemma-4.2", "lemma-4.3", "eq-34", "eq-39", "eq-40"),
        exercises=("upper_bound", "confidence_scale", "solve"),
        reading="The printed proof passes through Lemma 4.3, (34), the display after (39), and (40), each of "
        "which has an erratum. Their repairs change only constants.",
        open_ended=True,
    ),
    Claim(
        id="lemma-4.1",
        title="The bounds are optimistic and close",
        statement=r"Each bound $u_i$ of (10) is at least $v_i$ with probability $1 - 6/(N\ell)$ or more, and is "
        r"at most $v_i + C_1\sqrt{v_i\Lambda/T_i} + C_2\Lambda/T_i$ with probability $1 - 7/(N\ell)$ "
        "or more.",
        hypotheses=r"$v_i \le 1$.",
        depends_on=("lemma-A.2",),
        exercises=("upper_bound", "confidence_scale", "UCB"),
        reading="A product with $T_i = 0$ keeps the bound 1, and its window is infinite. The tests use the "
        r"constants of the printed proof. Both promises are empty when $N\ell \le 6$.",
        open_ended=True,
    ),
    Claim(
        id="lemma-4.2",
        title="The optimistic revenue is at least the optimum",
        statement=r"With probability $1 - 6/\ell$ or more, $\tilde{R}_\ell(S_\ell) \ge \tilde{R}_\ell(S^*) \ge "
        "R(S^*, v)$.",
        hypotheses=r"Assumption 4.1: $v_i \le 1$, and the family is closed under subsets.",
        depends_on=("lemma-4.1", "lemma-A.3"),
        exercises=("upper_bound", "expected_revenue", "best_assortment"),
        reading=r"Attractions are above 0. Equation (30) in the proof has $<$ where $\ge$ is meant.",
    ),
    Claim(
        id="lemma-4.3",
        title="The optimistic revenue converges",
        statement=r"For some constants and every epoch, with probability $1 - 13/\ell$ or more, $(1 + "
        r"V(S_\ell))(\tilde{R}_\ell(S_\ell) - R(S_\ell, v)) \le C_1\sqrt{v_i\Lambda/T_i} + "
        r"C_2\Lambda/T_i$.",
        hypotheses=r"The seller runs Algorithm 1. Revenues lie in $[0, 1]$. Assumption 4.1 holds: $v_i \le 1$, "
        "and the family is closed under subsets.",
        depends_on=("lemma-4.1", "lemma-A.4"),
        exercises=("upper_bound", "expected_revenue", "UCB"),
        reading="The index $i$ is free in the printed text. The witnesses have identical products, so they "
        "refute it for every choice of $i$.",
        erratum=Erratum(
            Kind.TYPO,
            fault="The sum over the offered products is missing.",
            repair=r"Sum the right side over $i \in S_\ell$, and take its $T_i$ and $\Lambda$ from epoch $\ell - 1$, "
            r"whose bounds chose $S_\ell$.",
            impact="The proof of Theorem 1 uses the summed form.",
        ),
    ),
    Claim(
        id="lemma-A.1",
        title="Moment generating function of a count",
        statement=r"Given the offer, the count $\hat{v}_i$ of an epoch has $E[e^{\theta\hat{v}_i}] = 1/(1 - "
        r"v_i(e^\theta - 1))$, for every product and all $\theta \le \log((1 + v_i)/v_i)$.",
        hypotheses="Customers choose by (1), and the epoch runs to its end.",
        exercises=("choice_probabilities", "UCB"),
        note=r"The product must be on offer, and $\theta$ below its limit, where the formula divides by zero.",
    ),
    Claim(
        id="corollary-A.1",
        title="Counts are geometric and unbiased",
        statement=r"A product's counts in its epochs are independent, with $P(\hat{v}_i = m) = v_i^m/(1 + "
        "v_i)^{m+1}$ and mean $v_i$.",
        hypotheses="Customers choose by (1).",
        depends_on=("lemma-A.1",),
        exercises=("choice_probabilities", "sample_choice", "Estimates", "UCB", "steps"),
        reading="Only finished epochs count, and independence is across epochs.",
        note="The product must be on offer, as in Lemma A.1.",
    ),
    Claim(
        id="lemma-A.3",
        title="The optimal revenue is monotone",
        statement=r"If $S$ is optimal for the weights $w$, and $w \le u$, then $R(S, u) \ge R(S, w)$.",
        hypotheses=r"$0 \le w_i \le u_i$, and the family is closed under subsets.",
        exercises=("expected_revenue", "best_assortment"),
        note=r"The products of $S$ must have weights above 0, as in a logit model. With zeros, it is still true that "
        r"$\max_S R(S, u) \ge \max_S R(S, w)$.",
    ),
    Claim(
        id="lemma-A.4",
        title="The Lipschitz bound",
        statement=r"$R(S, u) - R(S, v) \le \sum_{i \in S}(u_i - v_i)/(1 + V(S))$, where $V(S)$ is the total of "
        "$v$ over $S$.",
        hypotheses=r"Revenues lie in $[0, 1]$. $0 \le v_i \le u_i$ on $S$.",
        exercises=("expected_revenue",),
        reading="Both sides use one vector of bounds. In the printed text, (13) gives the left side those of "
        r"epoch $\ell - 1$ and the right side has those of $\ell$.",
    ),
    Claim(
        id="lemma-A.5",
        title="Without constraints, offers stay inside the optimum",
        statement=r"With probability $1 - 6/\ell$ or more, $S_\ell \subseteq S^*$.",
        hypotheses=r"No constraint, and $v_i \le 1$.",
        depends_on=("lemma-4.2", "eq-41"),
        exercises=("expected_revenue", "upper_bound"),
        reading="Attractions are above 0, the inclusion need not be strict, and on a tie $S^*$ is the largest "
        "optimal set, as (41) takes it to be.",
    ),
    Claim(
        id="corollary-A.2",
        title="Regret without constraints",
        statement=r"For some finite constants, the regret of Algorithm 1 is at most $C_1\sqrt{|S^*| T\log NT} + "
        r"C_2 N\log NT$.",
        hypotheses=r"Revenues lie in $[0, 1]$. No constraint, and $v_i \le 1$.",
        depends_on=("theorem-1", "lemma-A.5"),
        exercises=("upper_bound", "solve"),
        reading=r"The cited proof leaves a further term $|S^*|\log^2 NT$. Our proof in Coq does without it, "
        "and its constants are absolute.",
        open_ended=True,
    ),
    Claim(
        id="eq-12",
        title="Optimising over the box is optimising at its corner",
        statement=r"Choosing $S$ to maximise $\max_{w \le u} R(S, w)$, as in (11), is the same as choosing it to "
        "maximise $R(S, u)$, as in (12).",
        hypotheses="The family is closed under subsets.",
        depends_on=("lemma-A.3",),
        exercises=("expected_revenue", "best_assortment"),
        reading="Weights are at least 0.",
        note="The two maxima are equal, and every maximiser of (12) maximises (11). But (11) has further "
        "maximisers, so an implementation must solve (12).",
    ),
    Claim(
        id="eq-34",
        title="Regret, epoch by epoch",
        statement=r"The regret (6) equals $E\sum_{\ell=1}^{L}(1 + V(S_\ell))(R(S^*, v) - R(S_\ell, v))$.",
        hypotheses="The seller runs Algorithm 1. $L$ is the number of the epoch that holds customer $T$, as in "
        "Section 3.2.",
        exercises=("UCB", "choice_probabilities", "solve"),
        reading="Regret is that of exactly $T$ customers, as in (6). The sum charges epoch $L$ as if it ran "
        "to its end.",
        erratum=Erratum(
            Kind.LAST_EPOCH,
            fault="The last epoch is charged in full, though the horizon cuts it short.",
            repair=r"Sum over the finished epochs only.",
            impact="The repaired sum still equals the regret, and the proofs bound it in the same way.",
        ),
    ),
    Claim(
        id="eq-39",
        title="Two sums in the proof of Theorem 1",
        statement=r"$\sum_{k=1}^{T_i} 1/\sqrt{k} \le \sqrt{T_i}$ and $\sum_{k=1}^{T_i} 1/k \le \log T_i$.",
        hypotheses=r"$T_i \ge 1$ is the number of epochs that offered product $i$ in the whole run.",
        exercises=(),
        reading="These two bounds are an unnumbered display, which justifies step (a) of (39) and returns "
        "after (57). We find no fault in (39) itself, whose constant is unnamed.",
        erratum=Erratum(
            Kind.CONSTANT,
            fault="Both bounds are too small.",
            repair=r"Write $2\sqrt{T_i}$ and $1 + \log T_i$.",
            impact="Only the unnamed constants of Theorems 1, 3 and 4 change.",
        ),
    ),
    Claim(
        id="eq-40",
        title="The horizon limits the counts",
        statement=r"$\sum_i v_i E[T_i] \le T$.",
        hypotheses="The seller runs Algorithm 1 for $T$ customers. $T_i$ is the number of epochs that offered "
        "product $i$, up to and including the one that holds customer $T$.",
        exercises=("UCB", "choice_probabilities"),
        erratum=Erratum(
            Kind.LAST_EPOCH,
            fault="It fails if the unfinished last epoch is counted, since that epoch's expected length can "
            "pass the horizon.",
            repair="Count finished epochs only.",
            impact="The repaired (34) sums over the same epochs.",
        ),
        reading="The verdict depends on the reading. If $T_i$ counts finished epochs only, as our reading 1 "
        "has it for the estimates, (40) is true. It fails if $T_i$ also counts the unfinished last "
        "epoch, as the printed derivation does when it sums over all epochs up to the one that holds "
        "customer $T$.",
    ),
    Claim(
        id="eq-41",
        title="The unconstrained optimum is a threshold set",
        statement=r"A product is in $S^*$ exactly when $r_i \ge R(S^*, v)$.",
        hypotheses="No constraint.",
        exercises=("best_assortment", "expected_revenue"),
        reading="Attractions are above 0. The same claim is (95).",
        note="On a tie, $S^*$ is the largest optimal set. A smaller one may leave out a product that pays exactly "
        "the optimal revenue.",
    ),
]

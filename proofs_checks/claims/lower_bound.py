"""Theorem 2 and what it rests on: Section 5 and Appendix E."""

from proofs_checks.claims.entry import Claim, Erratum, Kind

CLAIMS = [
    Claim(
        id="theorem-2",
        title="The lower bound on regret",
        statement="There is a randomised instance on which, for any $N$ and $K$, every policy that offers at "
        r"most $K$ products has regret at least $C\sqrt{NT/K}$, for an absolute constant $C$.",
        hypotheses=r"$v_i \le v_0$ and $T \ge N$.",
        depends_on=(
            "lemma-5.1",
            "feedback-law",
            "eq-14",
            "eq-15",
            "lemma-E.3",
            "lemma-E.5",
            "eq-97",
            "eq-98",
        ),
        exercises=("hard_instance", "hard_unconstrained_instance", "expected_revenue", "solve"),
        reading="The instance may depend on $N$, $K$ and $T$, as the paper's own instances do.",
        note=r"For every $N \ge 2$ the bound holds. At $N = 1$, which the words “for any $N$” include, it "
        "is false: there is nothing to learn, and a policy can have no regret at all.",
        open_ended=True,
    ),
    Claim(
        id="lemma-5.1",
        title="The lower bound for Bernoulli arms",
        statement=r"Over $T$ pulls, every policy has expected regret at least $\epsilon T/6$.",
        hypotheses=r"There are $N \ge 2$ Bernoulli arms, as in Definition 5.1. One, drawn uniformly, has mean "
        r"$\alpha + \epsilon$ and the others $\alpha < 1$, with $\epsilon = \sqrt{N\alpha/T}/100$.",
        depends_on=("lemma-E.2",),
        exercises=("hard_arms",),
        reading=r"$\epsilon$ is that of Definition 5.1. The proof in Appendix E sets another, and needs $N \ge "
        "12$.",
        erratum=Erratum(
            Kind.HYPOTHESIS,
            fault=r"It fails for $\alpha$ near 1, where arms are easy to tell apart.",
            repair=r"Require $\alpha + \epsilon \le 3/4$.",
            impact=r"The proof of Theorem 2 takes $\alpha$ small.",
        ),
    ),
    Claim(
        id="lemma-E.1",
        title="The divergence between two coins",
        statement=r"For Bernoulli laws $p$ and $q$ with means $\alpha + \epsilon$ and $\alpha$, $KL(p \| q) \le "
        r"4\epsilon^2/\alpha$.",
        hypotheses=r"$\alpha > 0$, $\epsilon > 0$ and $\alpha + \epsilon \le 1$. $KL$ is the Kullback-Leibler "
        "divergence.",
        exercises=("hard_arms",),
        reading=r"The proof, and Lemma E.2, use the other direction, so both are checked. The $4K\epsilon^2$ "
        "in the text is a misprint.",
        erratum=Erratum(
            Kind.HYPOTHESIS,
            fault=r"It fails for $\alpha$ near 1.",
            repair=r"Require $\alpha + \epsilon \le 3/4$. Then both directions are at most $2\epsilon^2/\alpha$.",
            impact="Lemmas E.2 and 5.1 need the same condition, and the proof of Theorem 2 meets it.",
        ),
    ),
    Claim(
        id="lemma-E.2",
        title="The biased coin is hard to find",
        statement="For any policy, there are at least $N/3$ positions $j$ such that, with the biased coin at "
        "$j$, the policy tosses it at time $t$ with probability at most $1/2$.",
        hypotheses=r"Of $N \ge 12$ coins, a biased one shows 1 with probability $\alpha + \epsilon$ and the "
        r"others with probability $\alpha$. A policy tosses one coin at a time. $\epsilon \le 1/4$ and "
        r"$t \le N\alpha/(60\epsilon^2)$.",
        depends_on=("lemma-E.1",),
        exercises=("hard_arms",),
        erratum=Erratum(
            Kind.HYPOTHESIS,
            fault=r"It fails for $\alpha$ near 1, as Lemma E.1 does.",
            repair=r"Require $\alpha + \epsilon \le 3/4$.",
            impact="Lemma 5.1 needs the same condition, and the proof of Theorem 2 meets it.",
        ),
    ),
    Claim(
        id="lemma-E.3",
        title="The reduction makes few calls",
        statement="In $T$ steps, Algorithm 2 calls the MNL policy at most $3T$ times on average.",
        hypotheses=r"$T \ge 1$.",
        depends_on=("feedback-law",),
        exercises=("run_reduction",),
        reading="Time advances on every draw but that of step 6, and the run stops at $t = T$.",
        open_ended=True,
    ),
    Claim(
        id="lemma-E.4",
        title="One choice tells little",
        statement=r"For any offer, the laws of a customer's choice under $v_1 = 1/2$ and $v_1 = 1/2 + \epsilon$ "
        r"have divergence at most $4\epsilon^2$.",
        hypotheses=r"The instance of Definition E.1, with $\epsilon = 1/\sqrt{32T}$.",
        exercises=("choice_probabilities",),
    ),
    Claim(
        id="lemma-E.5",
        title="A whole run tells little",
        statement="For any policy, the laws of all $T$ choices under the two values of $v_1$ have divergence at "
        r"most $4T\epsilon^2$.",
        hypotheses=r"The instance of Definition E.1, with $\epsilon = 1/\sqrt{32T}$.",
        depends_on=("lemma-E.4",),
        exercises=("choice_probabilities", "hard_unconstrained_instance"),
        open_ended=True,
    ),
    Claim(
        id="feedback-law",
        title="The reduction imitates MNL customers",
        statement=r"Algorithm 2 reports product $i$ of the offer $S$ with probability $v_i/(K + \sum_{j \in S} "
        "v_j)$, and otherwise no purchase (Section 5.2).",
        hypotheses=r"$|S| \le K$, and $v_i$ is the mean of the arm that $i$ stands for.",
        exercises=("run_reduction", "choice_probabilities", "hard_instance"),
        reading="Steps 6, 8 and 9 are the branches of one draw.",
    ),
    Claim(
        id="eq-14",
        title="The regret of the arms",
        statement=r"The regret on the arms is at most $E\sum_{\ell=1}^{L}(V(S^*) - V(S_\ell))/(K(1 + \alpha))$.",
        hypotheses="Algorithm 2 calls the MNL policy $L$ times, and each offer has $K$ products. By Definitions "
        r"5.1 and 5.2, one of $N$ arms has mean $\alpha + \epsilon$ and the others $\alpha$, with "
        r"$\epsilon = \sqrt{N\alpha/T}/100$. Each arm stands for $K$ products with its mean as their "
        "attraction, $r_i = 1$ and $v_0 = K$.",
        depends_on=("feedback-law",),
        exercises=("run_reduction", "hard_arms"),
        open_ended=True,
    ),
    Claim(
        id="eq-15",
        title="The regret of the assortments",
        statement=r"The regret of the MNL policy is at least $\frac{1}{1 + \alpha}E[\sum_{\ell=1}^{L}(V(S^*) - "
        r"V(S_\ell))/K - \epsilon(\alpha + \epsilon)L/(1 + \alpha)^2]$.",
        hypotheses="Algorithm 2 calls the MNL policy $L$ times, and each offer has $K$ products. By Definitions "
        r"5.1 and 5.2, one of $N$ arms has mean $\alpha + \epsilon$ and the others $\alpha$, with "
        r"$\epsilon = \sqrt{N\alpha/T}/100$. Each arm stands for $K$ products with its mean as their "
        "attraction, $r_i = 1$ and $v_0 = K$.",
        depends_on=("feedback-law",),
        exercises=("hard_instance", "expected_revenue", "solve"),
        erratum=Erratum(
            Kind.TYPO,
            fault=r"The last term is divided by $1 + \alpha$ once too often.",
            repair=r"Inside the bracket, write $1 + \alpha$ for its square.",
            impact="The next display in the paper uses the repaired form.",
        ),
    ),
    Claim(
        id="eq-97",
        title="The loss when the first product is biased",
        statement=r"If $v_1 = 1/2 + \epsilon$, every set but $\{1\}$ loses at least as much as $\{1, 2\}$ does, "
        r"and that is at least $\epsilon/20$.",
        hypotheses=r"The instance of Definition E.1, with $\epsilon = 1/\sqrt{32T}$.",
        depends_on=("eq-41",),
        exercises=("expected_revenue", "hard_unconstrained_instance", "solve"),
    ),
    Claim(
        id="eq-98",
        title="The loss when the first product is not biased",
        statement=r"If $v_1 = 1/2$, every set but $\{1, 2\}$ loses at least as much as $\{1\}$ does, and that is "
        r"$\epsilon/12 \ge \epsilon/20$.",
        hypotheses=r"The instance is that of Definition E.1, with no constraint: $r = (1, (1 + \epsilon)/(3 + "
        r"2\epsilon), 0.01, \ldots)$, $v_i = 1/2$ for $i \ge 2$, and $\epsilon = 1/\sqrt{32T}$.",
        depends_on=("eq-41",),
        exercises=("expected_revenue", "hard_unconstrained_instance", "solve"),
        reading=r"The left side starts with $R(\{1, 2\})$, where the text has $R(\{1\})$, which we take for a "
        "misprint.",
        erratum=Erratum(
            Kind.CONSTANT,
            fault=r"The loss is $\epsilon/(36 + 24\epsilon)$, under a third of what is printed.",
            repair=r"Write $\epsilon/41$ for the least loss.",
            impact="The constant of Theorem 2 for $K = N$ becomes smaller. Its rate is unchanged.",
        ),
    ),
]

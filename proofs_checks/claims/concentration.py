"""Tail bounds for geometric counts: Appendix D, Lemma A.2, and the bound of KL-UCB."""

from proofs_checks.claims.entry import Claim, Erratum, Kind

CLAIMS = [
    Claim(
        id="theorem-5",
        title="Chernoff bounds for geometric counts",
        statement=r"Write $a = \mu/(1 + \mu)$ and $c = (3 - 2\delta a)/6$. Then $P(\bar{X} > (1 + \delta)\mu)$ "
        r"is at most $\exp(-n\mu\delta^2/(2(1 + \delta)(1 + \mu)^2))$ for $\mu \le 1$, and "
        r"$\exp(-nc\delta^2 a^2)$ for $\mu \ge 1$ and $\delta < 1$. And $P(\bar{X} < (1 - \delta)\mu)$ "
        r"is at most $\exp(-nc\delta^2\mu/(1 + \mu)^2)$ for $\mu \le 1$, and $\exp(-n\delta^2 a^2/2)$ "
        r"for $\mu \ge 1$.",
        hypotheses=r"$\bar{X}$ is the mean of $n$ independent geometric counts of mean $\mu$.",
        depends_on=("eq-72", "eq-74", "eq-75"),
        exercises=("chernoff_rate",),
        reading=r"$\delta > 0$, which the text leaves unsaid.",
    ),
    Claim(
        id="eq-72",
        title="The exact Chernoff bound",
        statement=r"$P(\bar{X} > (1 + \delta)\mu) \le (1 - \frac{\delta}{(1 + \delta)(1 + \mu)})^{n\mu(1 + "
        r"\delta)}(1 + \frac{\delta\mu}{1 + \mu})^n$.",
        hypotheses=r"$\bar{X}$ is the mean of $n$ independent geometric counts of mean $\mu$, and $\delta > 0$.",
        exercises=("chernoff_rate",),
    ),
    Claim(
        id="eq-74",
        title="The upper tail for large means",
        statement=r"With $a = \mu/(1 + \mu)$, $P(\bar{X} > (1 + \delta)\mu)$ is at most $\exp(-n\delta^2 a^2(3 - "
        r"2\delta a)/6)$ for $\delta < 1$, and $\exp(-n\delta a^2(3 - 2a)/6)$ for $\delta \ge 1$.",
        hypotheses=r"$\bar{X}$ is the mean of $n$ independent geometric counts of mean $\mu \ge 1$, and $\delta "
        "> 0$.",
        depends_on=("eq-72",),
        exercises=("chernoff_rate",),
    ),
    Claim(
        id="eq-75",
        title="The lower tail",
        statement=r"$P(\bar{X} < (1 - \delta)\mu) \le (1 + \frac{\delta}{1 + \mu})^{n\mu}(1 - \frac{\delta\mu}{1 "
        r"+ \mu})^n$.",
        hypotheses=r"$\bar{X}$ is the mean of $n$ independent geometric counts of mean $\mu$, and $0 < \delta < "
        "1$.",
        depends_on=("eq-72",),
        exercises=("chernoff_rate",),
    ),
    Claim(
        id="lemma-D.1",
        title="Concentration for any mean",
        statement=r"Let $w = 48\Lambda/n$ and $m(x) = \max(\sqrt{x}, x)$. The events $|\bar{X} - \mu| > "
        r"m(\bar{X})\sqrt{w} + w$, $|\bar{X} - \mu| \ge m(\mu)\sqrt{w/2} + w$ and $\bar{X} \ge 3\mu/2 "
        r"+ w$ have probabilities at most $6/\ell^2$, $4/\ell^2$ and $3/\ell^2$.",
        hypotheses=r"$\bar{X}$ is the mean of $n$ independent geometric counts of mean $\mu$, and $w < 1$.",
        depends_on=("theorem-5",),
        exercises=("general_upper_bound", "confidence_scale"),
        reading=r"The text both assumes $n > 48\log(\sqrt{N}\ell + 1)$ and says “for all $n$”. We keep the "
        "assumption.",
    ),
    Claim(
        id="corollary-D.1",
        title="Concentration for means up to 1",
        statement=r"Let $w = 48\log(\sqrt{N}\ell + 1)/n$. The events $|\bar{X} - \mu| > \sqrt{\bar{X}w} + w$, "
        r"$|\bar{X} - \mu| \ge \sqrt{\mu w/2} + w$ and $\bar{X} \ge 3\mu/2 + w$ have probabilities at "
        r"most $6/(N\ell^2)$, $4/(N\ell^2)$ and $3/(N\ell^2)$.",
        hypotheses=r"$\bar{X}$ is the mean of $n$ independent geometric counts of mean $\mu \le 1$.",
        depends_on=("lemma-D.1",),
        exercises=("upper_bound", "confidence_scale"),
    ),
    Claim(
        id="lemma-A.2",
        title="Concentration under Algorithm 1",
        statement=r"Let $w = 48\log(\sqrt{N}\ell + 1)/T_i$. The events $|\bar{v}_i - v_i| > \sqrt{\bar{v}_i w} + "
        r"48\log(\ell + 1)/T_i$, $|\bar{v}_i - v_i| > \sqrt{v_i w/2} + w$ and $\bar{v}_i > 3v_i/2 + "
        r"w$ have probabilities at most $6/(N\ell)$, $4/(N\ell)$ and $3/(N\ell)$.",
        hypotheses=r"The seller runs Algorithm 1, and every $v_i \le 1$.",
        depends_on=("corollary-A.1", "corollary-D.1"),
        exercises=("upper_bound", "confidence_scale"),
        reading=r"Product $i$ has been offered, so that $T_i \ge 1$.",
        erratum=Erratum(
            Kind.TYPO,
            fault=r"Item 1 has $\log(\ell + 1)$ for $\log(\sqrt{N}\ell + 1)$. Our witness needs an astronomical "
            "$N$.",
            repair="Write $w$ for the last term of item 1, as the proof does.",
            impact="Lemma 4.1 uses the form that the proof gives.",
        ),
    ),
    Claim(
        id="kl-ucb",
        title="KL-UCB is optimistic, and has low regret",
        statement=r"The largest $u \le 1$ with $T_i\, I(\bar{v}_i, u) \le \log(N\ell^2)$ is below $v_i$ with "
        r"probability at most $6/(N\ell)$. Here $I$ is the rate of (72). "
        r"With that bound, the regret is of order $\sqrt{NT\log NT} + N\log^2 NT$.",
        hypotheses=r"$v_i \le 1$.",
        depends_on=("eq-72", "corollary-A.1"),
        exercises=("kl_bound", "chernoff_rate", "KLUCB"),
        reading="This claim is ours, not the paper's. It is the promise of Lemma 4.1, item 1, for a much "
        "tighter bound.",
        open_ended=True,
        in_paper=False,
    ),
]

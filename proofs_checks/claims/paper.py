"""The paper that is audited: its citation, its two numberings of equations, its symbols, and how we read it."""

import re

TITLE = "MNL-Bandit: A Dynamic Learning Approach to Assortment Selection"
CITATION = {
    "authors": "Shipra Agrawal, Vashist Avadhanula, Vineet Goyal and Assaf Zeevi",
    "checked": "arXiv:1706.03880v2",
    "journal": "Operations Research 67(5), 2019",
    "doi": "10.1287/opre.2018.1832",
}

# The text that we checked numbers its equations straight through, and the PDF by section. Here is each section's first.
FIRST_EQUATIONS = {"2": 1, "3": 7, "5": 14, "6": 16, "7": 18, "A": 21, "B": 44, "C": 58, "D": 70, "E": 92}
EQUATION = re.compile(r"(?<!\w)\(([1-9]\d?|10[0-5])\)")


def pdf_number(number: int) -> str:
    """The PDF's number for an equation: A.14 for 34."""
    section = [section for section, first in FIRST_EQUATIONS.items() if first <= number][-1]
    return f"{section}.{number - FIRST_EQUATIONS[section] + 1}"


def in_the_pdf(text: str) -> str:
    """The text with the PDF's numbers for its equations."""
    return EQUATION.sub(lambda found: f"({pdf_number(int(found[1]))})", text)


def in_both_numberings(text: str) -> str:
    """The text with the PDF's number after each equation's: (34) [PDF A.14]."""
    return EQUATION.sub(lambda found: f"{found[0]} [PDF {pdf_number(int(found[1]))}]", text)


# The rows of docs/reference.md's table of readings that a verdict depends on, under the same numbers.
READINGS = {
    1: "A horizon is exactly T customers. An epoch that T cuts short adds to regret, but not to the estimates.",
    2: "After each epoch, the bounds of all products offered so far are refreshed. ℓ is the number of finished epochs, "
    "the logarithm is natural and is of √N · ℓ + 1, and there is no cap at 1.",
    3: "A product that has never been offered keeps the bound 1.",
    4: "Where several assortments are optimal, any of them is right.",
    5: "In Algorithm 3, Tᵢ counts finished epochs, and the threshold uses the epoch about to start. Step 8 "
    "may offer any non-empty feasible set of under-explored products.",
    6: "In Algorithm 2, steps 6, 8 and 9 are branches of one draw. Time advances on every draw but step 6's, and "
    "the run stops at t = T.",
}

NOTATION = {
    "$N$, $K$, $T$": "The number of products, the most that may be offered at once, and the number of customers. "
    "Products are numbered from 1, as in the paper; in Coq and in Python they are numbered from 0.",
    "$r_i$, $v_i$, $B$": "The revenue and the attraction of product $i$, and a bound of at least 1 on the attractions. "
    "No purchase has the attraction $v_0 = 1$, unless an entry says otherwise.",
    "$V(S)$, $R(S, v)$, $S^*$": "The total attraction of an assortment $S$, its expected revenue (2), and an optimal "
    "assortment. The family is the set of feasible assortments.",
    r"$\ell$, $S_\ell$": "The number of an epoch, and its offer. An epoch repeats one offer "
    "until a customer buys nothing.",
    r"$T_i$, $\hat{v}_i$, $\bar{v}_i$": r"The number of epochs up to $\ell$ that offered product $i$, its sales in one "
    "epoch, which we call a count, and the mean of its counts.",
    r"$\Lambda$": r"Our short form of $\log(\sqrt{N}\ell + 1)$. In Algorithm 3, the threshold is $48\Lambda$, and a "
    "product with a smaller $T_i$ is under-explored.",
    r"$u_i$, $\tilde{R}_\ell(S)$": "The upper confidence bound on $v_i$, which is (10) in Algorithm 1 and (45) in "
    r"Algorithm 3, and the optimistic revenue $R(S, u)$ under the bounds of epoch $\ell - 1$. "
    "The optimistic assortment maximises it.",
    "Window": r"The range in which Lemma 4.1 puts a bound: from $v_i$ to $v_i + C_1\sqrt{v_i\Lambda/T_i} + "
    r"C_2\Lambda/T_i$. In Lemma B.2, the larger of $\sqrt{v_i}$ and $v_i$ takes the place of $\sqrt{v_i}$.",
    "$C$, $C_1$, $C_2$, …": "Constants that the paper leaves unnamed. We read them as absolute.",
}

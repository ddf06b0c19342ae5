"""The one document that every output is made from. lemmas.json is this, written out."""

import json
import platform
from collections import Counter
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path

from mnl_ref.cli.console import complain
from proofs_checks.checking import ERROR_BUDGET, Record, error_rate
from proofs_checks.claims import CLAIMS, paper
from proofs_checks.claims.entry import KINDS, Kind
from proofs_checks.formal.session import NOT_USED
from proofs_checks.study import results as study

VERSION = 1
LIBRARIES = (
    "mnl-ref",
    "numpy",
    "scipy",
    "numba",
    "sympy",
    "python-flint",
    "hypothesis",
    "statsmodels",
    "pytest",
)


def _verdicts(claims: Iterable[Record]) -> dict[str, int]:
    return dict(Counter(str(claim["verdict"] or "no verdict") for claim in claims))


def build(claims: list[Record], seed: int, deep: bool, folder: Path, coq: Record = NOT_USED) -> Record:
    """Gather the claims, their counts, the settings of the run, and any study in the same folder."""
    try:
        experiments = study.load(folder)
    except ValueError as error:
        complain("warning", f"the report leaves out the study: {error}")
        experiments = None
    in_paper = [claim for claim in claims if claim["in_paper"]]
    versions = {"python": platform.python_version()} | {name: version(name) for name in LIBRARIES}
    return {
        "format": "mnl-ref-lemmas",
        "version": VERSION,
        "paper": paper.TITLE,
        "citation": paper.CITATION,
        "seed": seed,
        "deep": deep,
        "error_budget": ERROR_BUDGET,
        "error_rate_per_test": error_rate(),
        "versions": versions | {"z3-solver": "not used"},  # a released key
        "counts": _verdicts(in_paper),
        "named_results": _verdicts(claim for claim in in_paper if claim["named"]),
        "displays": _verdicts(claim for claim in in_paper if not claim["named"]),
        "faults": {
            str(kind): [c["id"] for c in claims if c["verdict"] == "refuted" and c["erratum"]["kind"] == kind]
            for kind in Kind
        },
        "strongest": dict.fromkeys(("formal", "proved", "argued", "tested"), 0)
        | Counter(map(strongest, in_paper)),
        "formal_refutations": sum(
            c["verdict"] == "refuted" and "formal" in grades(c, "witness") for c in in_paper
        ),
        "coq": coq,
        "claims": claims,
        "not_run": [name for name in CLAIMS if name not in {claim["id"] for claim in claims}],
        "study": experiments,
    }


def as_json(results: Record) -> str:
    """The text of lemmas.json."""
    return json.dumps(results, indent=1, allow_nan=False) + "\n"


def grades(claim: Record, *roles: str) -> list[str]:
    """The grades of the checks that passed in these roles: unless given, for the statement or its repair."""
    passed = (e for e in claim["evidence"] if e["passed"] and e["role"] in (roles or ("statement", "repair")))
    return list(dict.fromkeys(evidence["grade"] for evidence in passed))


def strongest(claim: Record) -> str:
    """`formal` if the claim has its verdict and Coq proved it or its repair, and else `tested`."""
    return "formal" if claim["verdict"] in ("holds", "refuted") and "formal" in grades(claim) else "tested"


def headline(results: Record) -> list[str]:
    """The verdicts on the named results and on the displays, the faults by class, and what the kernel checked."""
    words = {
        "holds": "to hold",
        "supported": "supported by tests alone",
        "refuted": "false as printed",
        "failed": "with a failed check",
        "no verdict": "without a verdict",
    }
    lines = []
    for key, what in (
        ("named_results", "theorems, lemmas and corollaries"),
        ("displays", "displayed formulas that we picked"),
    ):
        if counts := results[key]:
            verdicts = ", ".join(
                f"{counts[verdict]} {words[verdict]}" for verdict in words if verdict in counts
            )
            lines.append(f"Of {sum(counts.values())} {what}, we find {verdicts}.")
    if faults := [
        f"{len(ids)} through {KINDS[Kind(kind)][0]}" for kind, ids in results["faults"].items() if ids
    ]:
        lines.append(f"The false ones: {', '.join(faults)}.")
    lines.append(
        f"Checked by Coq's kernel: {results['strongest']['formal']} of {sum(results['counts'].values())} statements or "
        f"their repairs, and {results['formal_refutations']} of {results['counts'].get('refuted', 0)} refutations."
    )
    return lines

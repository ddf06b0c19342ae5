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
from proofs_checks.claims.entry import Kind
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


def build(
    claims: list[Record],
    seed: int,
    deep: bool,
    folder: Path,
    coq: Record = NOT_USED,
    catalog: Record | None = None,
) -> Record:
    """Gather the claims, their counts, the settings of the run, and any study in the same folder."""
    try:
        experiments = study.load(folder)
    except ValueError as error:
        complain("warning", f"the report leaves out the study: {error}")
        experiments = None
    statements = [claim for claim in claims if claim["in_paper"] and not claim["in_prose"]]
    versions = {"python": platform.python_version()} | {name: version(name) for name in LIBRARIES}
    return {
        "format": "mnl-ref-lemmas",
        "version": VERSION,
        "paper": paper.TITLE,
        "citation": paper.CITATION,
        "seed": seed,
        "deep": deep,
        "catalog": catalog,
        "error_budget": ERROR_BUDGET,
        "error_rate_per_test": error_rate(),
        "versions": versions | {"z3-solver": "not used"},  # a released key
        "counts": _verdicts(statements),
        "named_results": _verdicts(claim for claim in statements if claim["named"]),
        "displays": _verdicts(claim for claim in statements if not claim["named"]),
        "prose": _verdicts(claim for claim in claims if claim["in_prose"]),
        "printed_proofs": Counter(claim["proof"]["verdict"] for claim in statements if claim["proof"]),
        "faults": {
            kind: [c["id"] for c in statements if c["verdict"] == "refuted" and c["erratum"]["kind"] == kind]
            for kind in Kind
            if kind is not Kind.PROSE
        },
        "strongest": dict.fromkeys(("formal", "proved", "argued", "tested"), 0)
        | Counter(map(strongest, statements)),
        "formal_refutations": sum(
            c["verdict"] == "refuted" and "formal" in grades(c, "witness") for c in statements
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

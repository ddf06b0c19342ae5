"""The one document that every output is made from. lemmas.json is this, written out."""

import json
import platform
from collections import Counter
from importlib.metadata import version
from pathlib import Path
from typing import Any

from mnl_ref.cli.console import complain
from proofs_checks.checking import ERROR_BUDGET, error_rate
from proofs_checks.claims import CLAIMS
from proofs_checks.claims.entry import KINDS, Kind
from proofs_checks.formal.session import NOT_USED
from proofs_checks.study import results as study

VERSION = 1
PAPER = "MNL-Bandit: A Dynamic Learning Approach to Assortment Selection"
LIBRARIES = (
    "mnl-ref",
    "numpy",
    "scipy",
    "numba",
    "sympy",
    "z3-solver",
    "python-flint",
    "hypothesis",
    "statsmodels",
    "pytest",
)


def build(
    claims: list[dict[str, Any]], seed: int, deep: bool, folder: Path, coq: dict[str, Any] = NOT_USED
) -> dict[str, Any]:
    """Gather the claims, their counts, the settings of the run, and any study in the same folder."""
    try:
        experiments = study.load(folder)
    except ValueError as error:
        complain("warning", f"the report leaves out the study: {error}")
        experiments = None
    return {
        "format": "mnl-ref-lemmas",
        "version": VERSION,
        "paper": PAPER,
        "seed": seed,
        "deep": deep,
        "error_budget": ERROR_BUDGET,
        "error_rate_per_test": error_rate(),
        "versions": {"python": platform.python_version()} | {name: version(name) for name in LIBRARIES},
        "counts": dict(
            Counter(str(claim["verdict"] or "no verdict") for claim in claims if claim["in_paper"])
        ),
        "faults": {
            str(kind): [c["id"] for c in claims if c["verdict"] == "refuted" and c["erratum"]["kind"] == kind]
            for kind in Kind
        },
        "strongest": dict(Counter(strongest(claim) for claim in claims if claim["in_paper"])),
        "coq": coq,
        "claims": claims,
        "not_run": [name for name in CLAIMS if name not in {claim["id"] for claim in claims}],
        "study": experiments,
    }


def as_json(results: dict[str, Any]) -> str:
    """The text of lemmas.json."""
    return json.dumps(results, indent=1, allow_nan=False) + "\n"


def grades(claim: dict[str, Any]) -> list[str]:
    """The grades of the evidence that the statement, or its repair, is true."""
    return list(
        dict.fromkeys(
            e["grade"] for e in claim["evidence"] if e["passed"] and e["role"] in ("statement", "repair")
        )
    )


def strongest(claim: dict[str, Any]) -> str:
    """The best grade that covers the whole statement or its repair, or `tested` if only cases are covered."""
    whole = grades(claim) if claim["verdict"] in ("holds", "refuted") else []
    return next((grade for grade in ("formal", "proved", "argued") if grade in whole), "tested")


def headline(results: dict[str, Any]) -> list[str]:
    """The verdicts, the faults by class with the real flaw first, and the strength of the evidence."""
    counts, best = results["counts"], results["strongest"]
    words = {"holds": "hold", "supported": "are supported", "refuted": "are false as printed"}
    order = [verdict for verdict in (*words, "failed", "no verdict") if verdict in counts]
    verdicts = ", ".join(f"{counts[verdict]} {words.get(verdict, verdict)}" for verdict in order)
    lines = [f"Of {sum(counts.values())} statements of the paper, {verdicts}."] if counts else []
    if faults := [
        f"{len(ids)} through {KINDS[Kind(kind)][0]}" for kind, ids in results["faults"].items() if ids
    ]:
        lines.append(f"The false ones: {', '.join(faults)}.")
    graded = ", ".join(f"{best.get(grade, 0)} {grade}" for grade in ("formal", "proved", "argued"))
    lines.append(
        f"Best evidence for each statement or its repair: {graded}, {best.get('tested', 0)} only tested."
    )
    return lines

"""The errata, in Markdown. Its witnesses need no Coq and no randomness, so every run gives the same page."""

from collections.abc import Sequence

from proofs_checks.checking import Record
from proofs_checks.claims.paper import in_both_numberings
from proofs_checks.formal.theorems import THEOREMS
from proofs_checks.report.templates import environment


def _seen(claim: Record, role: str) -> list[str]:
    found = [e for e in claim["evidence"] if e["role"] == role and e["passed"] and e["grade"] != "formal"]
    return [f"{e['covers']} {e['text']}".replace("*", r"\*") for e in found]


def _in_coq(claim: Record, role: str) -> str:
    return ", ".join(f"`{t.name}`" for t in THEOREMS if t.claim == claim["id"] and t.role == role)


def render(claims: Sequence[Record]) -> str:
    """The page, for the claims whose witnesses were confirmed."""
    template = environment(seen=_seen, in_coq=_in_coq).get_template("errata.md.jinja")
    return in_both_numberings(template.render(claims=claims))

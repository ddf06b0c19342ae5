"""The errata, in Markdown. Its witnesses need no Coq and no randomness, so every run gives the same page."""

from collections.abc import Sequence

from proofs_checks.checking import Record
from proofs_checks.claims.paper import in_both_numberings
from proofs_checks.formal.theorems import THEOREMS
from proofs_checks.report.templates import environment


def render(claims: Sequence[Record]) -> str:
    """The page, with the witnesses that were confirmed."""
    template = environment().get_template("errata.md.jinja")
    return in_both_numberings(template.render(claims=claims, theorems=THEOREMS))

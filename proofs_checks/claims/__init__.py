"""The registry: one entry for each statement, in our own words. The entries are in the TOML files of this folder."""

from typing import Any

from proofs_checks.claims.entry import Claim, Erratum, Verdict
from proofs_checks.entries import read_entries

_TOPICS = ("upper_bound", "concentration", "extensions", "lower_bound", "prose", "reference")
_ORDER = ("theorem", "lemma", "corollary", "eq", "feedback", "prose", "kl", "any", "reference")
_PROOFS = read_entries("claims/printed_proofs.toml")


def _claim(erratum: dict[str, Any] | None = None, **entry: Any) -> Claim:
    return Claim(**entry, erratum=Erratum(**erratum) if erratum else None, proof=_PROOFS.get(entry["id"]))


_ALL = [_claim(**entry) for topic in _TOPICS for entry in read_entries(f"claims/{topic}.toml")["claim"]]
# Claims of the prose have no numbers, and keep the order of their file.
_ALL.sort(key=lambda claim: (_ORDER.index(claim.id.split("-")[0]), "" if claim.in_prose else claim.id))
CLAIMS = {claim.id: claim for claim in _ALL}
REFERENCE = "reference"  # the claim about our own source

__all__ = ["CLAIMS", "REFERENCE", "Claim", "Verdict"]

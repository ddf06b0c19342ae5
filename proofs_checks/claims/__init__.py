"""The registry: one entry for each statement, in our own words."""

from proofs_checks.claims import concentration, extensions, lower_bound, upper_bound
from proofs_checks.claims.entry import Claim, Verdict

_KINDS = ("theorem", "lemma", "corollary", "eq", "feedback", "kl")
_ALL = [*upper_bound.CLAIMS, *concentration.CLAIMS, *extensions.CLAIMS, *lower_bound.CLAIMS]
CLAIMS = {claim.id: claim for claim in sorted(_ALL, key=lambda c: (_KINDS.index(c.id.split("-")[0]), c.id))}

__all__ = ["CLAIMS", "Claim", "Verdict"]

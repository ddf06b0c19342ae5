"""The errata, in Markdown. Witnesses use no randomness, so the page depends on no seed."""

from collections.abc import Iterator, Sequence
from typing import Any

from proofs_checks.claims.entry import KINDS
from proofs_checks.report.document import PAPER

PREFACE = f"""# Errata

These are errors in the preprint text of "{PAPER}" that we checked; later versions may differ.
Our findings are not peer reviewed. Products are numbered from 1 here, as in the paper.

`python -m proofs_checks --errata docs/errata.md` writes this page. The audit's report has the evidence for each repair.
"""


def _seen(claim: dict[str, Any], role: str) -> Iterator[str]:
    return (f"{e['covers']} {e['text']}" for e in claim["evidence"] if e["role"] == role and e["passed"])


def render(claims: Sequence[dict[str, Any]]) -> str:
    """The page, for the claims whose witnesses were confirmed."""
    lines = [PREFACE]
    for kind, (_, heading) in KINDS.items():
        lines.append(f"## {heading}\n")
        for claim in claims:
            erratum, witnesses = claim["erratum"], list(_seen(claim, "witness"))
            if witnesses and erratum and erratum["kind"] == kind:
                lines += [
                    f"### {claim['label']}: {claim['title']}\n",
                    f"{claim['statement']}\n",
                    f"- **Fault.** {erratum['fault']}",
                ]
                lines += [f"- **Witness.** {text}" for text in witnesses]
                lines += [f"- **Repair.** {erratum['repair']}", f"- **Effect.** {erratum['impact']}\n"]
    lines.append("## Edge cases\n\nThese statements hold. Any reader would exclude the case that is shown.\n")
    lines += [f"- **{c['label']}.** {c['note']} {text}" for c in claims for text in _seen(c, "note")]
    lines.append("\n## False steps in proofs\n\nNone of these overturns a result.\n")
    lines += [f"- **{claim['label']}.** {text}" for claim in claims for text in _seen(claim, "false-step")]
    return "\n".join(lines) + "\n"

"""Use Coq if it is there, and say what went unchecked if it is not."""

from collections.abc import Sequence
from typing import Any

from mnl_ref import InputError
from proofs_checks.formal import coq, evidence, slack
from proofs_checks.formal.theorems import THEOREMS, statements

NOT_USED: dict[str, Any] = {"version": None, "unchecked": None, "slack": []}


def run_coq(
    ids: Sequence[str], mode: str, seed: int, jobs: int
) -> tuple[dict[str, evidence.Record], dict[str, Any]]:
    """The records that Coq gives, and the `coq` of lemmas.json. `mode` is auto, require or off."""
    proofs = sum(theorem.claim in ids for theorem in THEOREMS)
    version = None if mode == "off" else coq.version()
    if mode == "require" and version is None:
        raise InputError(f"coqc is not on the path; {coq.INSTALL}")
    if not proofs:
        return {}, NOT_USED
    unchecked = f"{proofs} formal proofs went unchecked, so bounds on regret stay 'supported'"
    if version is None:
        cause = "Coq is switched off" if mode == "off" else "coqc is not on the path"
        advice = "drop --coq=off" if mode == "off" else coq.INSTALL
        return {}, NOT_USED | {"unchecked": f"{cause}: {unchecked}. To check them, {advice}."}
    try:
        records = evidence.gather(ids, seed, jobs)
    except coq.BuildError as error:
        if version.startswith(coq.TESTED_WITH):  # then the files are at fault, and the run is red
            return evidence.unbuilt(ids, str(error)), NOT_USED | {"version": version}
        told = (
            f"{error}. The files are written for Coq {coq.TESTED_WITH}, and this is no verdict on any theorem"
        )
        if mode == "require":
            raise InputError(told) from None
        return {}, NOT_USED | {"unchecked": f"{told}: {unchecked}."}
    accepted = [t for t in THEOREMS if records.get(f"{t.claim}/{t.name}", {}).get("passed")]
    rows = {name: t.claim for t in accepted for name in (t.name, *t.beside) if name in statements()}
    table = [row | {"claim": rows[row["theorem"]]} for row in slack.table(rows, seed)]
    return records, NOT_USED | {"version": version, "slack": table}

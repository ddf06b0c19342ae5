"""Use Coq if it is there, and say what went unchecked if it is not."""

from collections.abc import Callable, Sequence

from mnl_ref import InputError
from proofs_checks.checking import Record, UndecidedError
from proofs_checks.formal import coq, evidence, slack
from proofs_checks.formal.building import Build
from proofs_checks.formal.theorems import THEOREMS

NOT_USED: Record = {
    "version": None,
    "unchecked": None,
    "slack": [],
    "specification": None,
    "source": {},
    "reused": 0,
    "unproved": None,
}


def run_coq(
    ids: Sequence[str],
    mode: str,
    seed: int,
    jobs: int,
    fresh: bool = False,
    show: Callable[[float, str], None] = lambda share, now: None,
) -> tuple[dict[str, Record], Record]:
    """The records that Coq gives, and the `coq` of lemmas.json.

    `mode` is auto, require or off. `Build` explains the last three arguments.
    """
    version = None if mode == "off" else coq.version()
    if mode == "require" and version is None:
        raise InputError(f"neither coqc nor rocq is on the path; {coq.INSTALL}")
    proofs = sum(theorem.claim in ids for theorem in THEOREMS)
    if not proofs:
        return {}, NOT_USED
    unchecked = (
        f"the formal proofs went unchecked ({proofs} in all), so the verdicts rest on tested cases alone"
    )
    if version is None:
        cause = "Coq is switched off" if mode == "off" else "Neither coqc nor rocq is on the path"
        advice = "pass --coq=auto" if mode == "off" else coq.INSTALL
        return {}, NOT_USED | {"unchecked": f"{cause}: {unchecked}. To check the proofs, {advice}."}
    build = Build(version, jobs, fresh, show)
    try:
        if coq.is_too_old(version):
            raise UndecidedError("the proofs need version 8.16 or later")
        checked = evidence.gather(ids, seed, build)
    except (coq.RefusedError, UndecidedError) as error:
        if isinstance(error, coq.RefusedError) and version.startswith(coq.TESTED_WITH) and coq.is_whole():
            text = f"Our files for Coq were refused, which says nothing against the statement: {error}."
            return evidence.unbuilt(ids, text), NOT_USED | {"version": version}
        told = (
            f"We could not use Coq {version}: {error}. That is a fault in mnl-ref or its tools, and no verdict on "
            f"any theorem. The files are tested with versions {', '.join(coq.TESTED_WITH)}"
        )
        if mode == "require":
            raise InputError(told) from None
        return {}, NOT_USED | {"unchecked": f"{told}; {unchecked}."}
    table = slack.table(checked.records.values(), seed)
    return checked.records, NOT_USED | {
        "version": version,
        "slack": table,
        "specification": checked.specification,
        "source": checked.source,
        "reused": len(build.reused),
        "unproved": checked.unproved,
    }

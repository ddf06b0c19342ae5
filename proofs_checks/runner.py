"""Run the checks under pytest, and derive each claim's verdict from what they returned."""

import io
import json
import os
import tempfile
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout
from dataclasses import asdict
from pathlib import Path
from typing import Any
from unittest import mock

import pytest

from proofs_checks.checking import Grade, Role, all_checks
from proofs_checks.claims import CLAIMS, Claim, Verdict
from proofs_checks.plugin import is_green

Record = dict[str, Any]


class _Collector:
    def __init__(self, progress: Callable[[int], None]) -> None:
        self.records: dict[str, Record] = {}
        self._progress = progress

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if text := dict(report.user_properties).get("record"):
            record = json.loads(str(text))
            self.records[record["check"]] = record
            self._progress(len(self.records))


def run_checks(
    ids: Sequence[str], seed: int, deep: bool, jobs: int, progress: Callable[[int], None]
) -> tuple[dict[str, Record], str]:
    """The record of each check that ran, and pytest's own output. No setting of the user's has a say."""
    folder = Path(__file__).parent / "checks"
    collector, output = _Collector(progress), io.StringIO()
    with tempfile.TemporaryDirectory() as scratch:
        (settings := Path(scratch) / "pytest.ini").write_text("[pytest]\npython_files = *.py\n")
        environment = {
            "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",
            "PYTEST_ADDOPTS": "",
            "PYTEST_PLUGINS": "",
            "HYPOTHESIS_STORAGE_DIRECTORY": scratch,
        }
        arguments = [
            str(folder),
            "-c",
            str(settings),
            f"--rootdir={folder}",
            "--noconftest",
            "--assert=plain",
            "-q",
        ]
        arguments += ["-p", "no:cacheprovider", "-p", "proofs_checks.plugin", "-p", "xdist.plugin"]
        arguments += [f"--audit-seed={seed}", f"--audit-claims={','.join(ids)}", *["--audit-deep"] * deep]
        arguments += [f"-n{jobs}", "--dist=worksteal"] * (jobs > 1)
        with mock.patch.dict(os.environ, environment), redirect_stdout(output):
            status = pytest.main(arguments, plugins=[collector])
    if status == pytest.ExitCode.INTERRUPTED and "KeyboardInterrupt" in output.getvalue():
        raise KeyboardInterrupt
    return collector.records, output.getvalue()


def verdict_of(claim: Claim, records: Sequence[Record], registered: int) -> Verdict | None:
    """A verdict from this run's records alone. The registry's expectation can only make it `failed`."""
    if not all(map(is_green, records)):
        return Verdict.FAILED
    if not records or len(records) < registered:
        return None
    roles = {record["role"] for record in records}
    rigorous = {Grade.PROVED, Grade.CERTIFIED, Grade.EXACT}
    if Role.WITNESS in roles:
        confirmed = all(record["grade"] in rigorous for record in records if record["role"] == Role.WITNESS)
        found = Verdict.REFUTED if confirmed and Role.REPAIR in roles and claim.erratum else Verdict.FAILED
    elif Role.STATEMENT in roles:
        found = Verdict.SUPPORTED if claim.open_ended else Verdict.HOLDS
    else:
        found = Verdict.FAILED
    return found if found is claim.expected else Verdict.FAILED


def claim_entries(ids: Sequence[str], records: dict[str, Record]) -> list[Record]:
    """The `claims` of lemmas.json."""
    checks, entries = all_checks(), []
    for claim in (CLAIMS[name] for name in ids):
        own = [check for check in checks if check.claim == claim.id]
        evidence = [records[check.name] for check in own if check.name in records]
        evidence.sort(
            key=lambda record: (list(Role).index(record["role"]), list(Grade).index(record["grade"]))
        )
        killed = sum(mutant["killed"] for record in evidence for mutant in record["mutants"])
        entries.append(
            asdict(claim)
            | {
                "label": claim.label,
                "verdict": verdict_of(claim, evidence, len(own)),
                "evidence": evidence,
                "mutants": {"killed": killed, "total": sum(len(check.mutants) for check in own)},
            }
        )
    return entries

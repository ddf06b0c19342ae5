"""Run the checks under pytest, and derive each claim's verdict from what they returned."""

import io
import json
import os
import pickle
import re
import tempfile
from collections.abc import Callable, Sequence
from contextlib import chdir, redirect_stdout
from dataclasses import asdict
from pathlib import Path
from unittest import mock

import pytest

from proofs_checks.checking import Grade, Record, Role, selected_checks
from proofs_checks.claims import CLAIMS, Claim, Verdict
from proofs_checks.claims.paper import in_the_pdf
from proofs_checks.plugin import is_green
from proofs_checks.shop import Shop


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
    ids: Sequence[str], seed: int, deep: bool, shop: Shop, jobs: int, progress: Callable[[int], None]
) -> tuple[dict[str, Record], str]:
    """The record of each check that ran, and pytest's own output. No setting of the user's has a say."""
    if not ids:  # the plugin would take that for all
        return {}, ""
    folder = Path(__file__).parent / "checks"
    collector = _Collector(progress)
    output = io.StringIO()
    with tempfile.TemporaryDirectory() as scratch:
        (settings := Path(scratch) / "pytest.ini").write_text("[pytest]\npython_files = *.py\n")
        (shop_file := Path(scratch) / "shop.pickle").write_bytes(pickle.dumps(shop))
        environment = {
            "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",
            "PYTEST_ADDOPTS": "",
            "PYTEST_PLUGINS": "",
            "HYPOTHESIS_STORAGE_DIRECTORY": scratch,
        }
        # pytest reads brackets in a path as parameters, and lists each folder above the checks unless it is stopped.
        arguments = [
            ".",
            "-c",
            str(settings),
            "--rootdir=.",
            "--confcutdir=.",
            "--noconftest",
            "--assert=plain",
            "-q",
        ]
        arguments += ["-p", "no:cacheprovider", "-p", "proofs_checks.plugin", "-p", "xdist.plugin"]
        arguments += [f"--audit-seed={seed}", f"--audit-claims={','.join(ids)}", f"--audit-shop={shop_file}"]
        if deep:
            arguments.append("--audit-deep")
        if jobs > 1:
            arguments += [f"-n{jobs}", "--dist=worksteal"]
        with mock.patch.dict(os.environ, environment), redirect_stdout(output), chdir(folder):
            status = pytest.main(arguments, plugins=[collector])
    if status == pytest.ExitCode.INTERRUPTED and re.search(
        "KeyboardInterrupt|keyboard-interrupt", output.getvalue()
    ):
        raise KeyboardInterrupt
    return collector.records, output.getvalue()


def verdict_of(claim: Claim, records: Sequence[Record], registered: int) -> Verdict | None:
    """A verdict from this run's records alone. The registry's expectation can only make it `failed`.

    There is none if a check did not run, or if a fault of ours stopped it.
    """
    finished = [record for record in records if not record.get("fault")]
    if not all(map(is_green, finished)):
        return Verdict.FAILED
    if not finished or len(finished) < registered:
        return None
    roles = {record["role"] for record in records}
    evidence = {(record["role"], record["grade"]) for record in records}
    expected = claim.expected
    if Role.WITNESS in roles:
        confirmed = any(
            (Role.WITNESS, grade) in evidence for grade in (Grade.FORMAL, Grade.CERTIFIED, Grade.EXACT)
        )
        found = Verdict.REFUTED if confirmed and Role.REPAIR in roles else Verdict.FAILED
    elif Role.STATEMENT not in roles or bool(claim.note) != (Role.NOTE in roles):
        found = Verdict.FAILED
    elif claim.open_ended and expected is Verdict.HOLDS and (Role.STATEMENT, Grade.FORMAL) not in evidence:
        found = expected = Verdict.SUPPORTED
    else:
        found = Verdict.HOLDS
    return found if found is expected else Verdict.FAILED


def claim_entries(ids: Sequence[str], records: dict[str, Record], deep: bool = False) -> list[Record]:
    """The `claims` of lemmas.json. Coq's records, if there are any, are among `records`."""
    checks = selected_checks(ids, deep)
    entries = []
    for claim in (CLAIMS[name] for name in ids):
        evidence = [record for name, record in records.items() if name.startswith(f"{claim.id}/")]
        own = [check.name for check in checks if check.claim == claim.id]
        missing = [check for check in checks if check.claim == claim.id and check.name not in records]
        place = {name: k for k, name in enumerate(own)}
        evidence.sort(
            key=lambda e: (
                list(Role).index(e["role"]),
                list(Grade).index(e["grade"]),
                place.get(e["check"], -1),
            )
        )
        mutants = [mutant["killed"] for record in evidence for mutant in record["mutants"]]
        entry: Record = asdict(claim) | {
            "expected": claim.expected,
            "named": claim.named,
            "pdf_label": in_the_pdf(claim.label),
            "verdict": verdict_of(claim, evidence, len(evidence) + len(missing)),
            "evidence": evidence,
            "mutants": {
                "killed": sum(mutants),
                "total": len(mutants) + sum(len(check.mutants) for check in missing),
            },
        }
        if claim.erratum:
            entry["erratum"]["severity"] = claim.erratum.severity
        if entry["verdict"] is Verdict.SUPPORTED:
            entry["expected"] = Verdict.SUPPORTED
        entries.append(entry)
    return entries

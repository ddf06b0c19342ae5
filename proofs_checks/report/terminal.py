"""The table that an audit prints."""

from collections import Counter

from rich import box
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from mnl_ref.cli.console import say
from mnl_ref.terminal.text import one_line
from proofs_checks.checking import Record
from proofs_checks.report.document import grades
from proofs_checks.report.templates import headline

STYLES = {"holds": "green", "supported": "cyan", "refuted": "yellow", "failed": "bold red"}


def _print(table: Table) -> None:
    console = Console()
    console = console if console.is_terminal else Console(width=130)
    with console.capture() as drawn:  # rich would turn a closed pipe into the exit status 1
        console.print(table)
    print(drawn.get(), end="")


def _cell(value: float | str) -> Text:
    return Text(one_line(value) if isinstance(value, str) else f"{value:.4g}")


def _show_trial(claim: Record, evidence: Record) -> None:
    """What one check saw on a reviewer's catalogue."""
    say(f"{claim['label']}, on your catalogue. {evidence['covers']}")
    if evidence["caveat"]:
        say(f"{evidence['caveat']} That is no refutation.")
    if rows := evidence["table"]:
        table = Table(*(Column(_cell(heading)) for heading in rows[0]), box=box.SIMPLE_HEAD, pad_edge=False)
        for row in rows:
            table.add_row(*map(_cell, row.values()))
        _print(table)
    say(f"{evidence['text']}\n")


def _show_problems(claims: list[Record], unproved: str | None) -> None:
    """Say what failed, and then where our own tools did. A cause that many checks share is given once."""
    told = {unproved}  # the headline gives it
    for claim in (claim for claim in claims if claim["verdict"] == "failed"):
        say(f"FAILED {claim['id']}: the registry expects '{claim['expected']}'")
        for evidence in (evidence for evidence in claim["evidence"] if not evidence["fault"]):
            if evidence["passed"]:
                for mutant in (mutant for mutant in evidence["mutants"] if not mutant["killed"]):
                    say(f"  {evidence['check']}: the mutant '{mutant['name']}' {mutant['how']}")
            elif evidence["text"] not in told:
                told.add(evidence["text"])
                say(f"  {evidence['check']}: {evidence['text']}")
    faults = Counter(
        evidence["fault"] for claim in claims for evidence in claim["evidence"] if evidence["fault"]
    )
    for fault, count in faults.items():
        say(
            f"A fault in mnl-ref or its tools stopped {count} of the checks, and says nothing of the paper: {fault}"
        )


def show(results: Record) -> None:
    """Print what a reviewer's catalogue gave, then each claim's verdict, whatever went wrong, and the totals."""
    table = Table(
        "statement",
        "verdict",
        "printed proof",
        "evidence",
        "mutants killed",
        box=box.SIMPLE_HEAD,
        pad_edge=False,
    )
    claims = results["claims"]
    if results["catalog"]:
        say(f"{results['catalog']['read']}\n")
    for claim in claims:
        for trial in claim["evidence"] if results["catalog"] else ():
            if trial["table"] or trial["caveat"]:
                _show_trial(claim, trial)
        verdict = claim["verdict"] or "no verdict"
        mutants = claim["mutants"]
        evidence = ", ".join(grades(claim))
        if verdict == "refuted":
            evidence = f"witness: {', '.join(grades(claim, 'witness'))}; repair: {evidence}"
        table.add_row(
            claim["id"],
            Text(verdict, STYLES.get(verdict, "red")),
            claim["proof"]["verdict"] if claim["proof"] else "",
            evidence,
            f"{mutants['killed']}/{mutants['total']}",
        )
    _print(table)
    _show_problems(claims, results["coq"]["unproved"])
    killed, total = (sum(claim["mutants"][key] for claim in claims) for key in ("killed", "total"))
    say("\n".join(headline(results)))
    say(f"Mutants killed: {killed} of {total}. Seed: {results['seed']}.")
    if results["coq"]["unchecked"]:
        say(results["coq"]["unchecked"])

"""`mnl-ref check` and `mnl-ref vectors`, and what `check` shares with `replay`."""

import json
import os
import sys
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any, NoReturn

import typer

from mnl_ref import oracle
from mnl_ref.cli.console import complain, progress_bar, say, say_json
from mnl_ref.cli.options import Json, Repeated, Seed, split_names
from mnl_ref.files.writing.output import check_writable, failed_writes, write_text
from mnl_ref.inputs import InputError
from mnl_ref.oracle import vectors as test_vectors
from mnl_ref.oracle.candidates.clock import DEFAULT_EXPLAIN_TIMEOUT, DEFAULT_TIMEOUT
from mnl_ref.oracle.paper.variants import DEFAULT_TOLERANCE
from mnl_ref.oracle.report.standalone import pytest_file, transcript
from mnl_ref.oracle.report.text import opening

EXIT_STATUS = {"conforms": 0, "deviates": 1, "inconclusive": 2}

Algorithm = Annotated[
    str,
    typer.Option(
        metavar="NAME",
        help="ucb (Algorithm 1), general-ucb (Algorithm 3), or epoch-contract for a randomised policy.",
    ),
]
Tolerance = Annotated[
    float,
    typer.Option(help="How far from optimal an offer's revenue may be, as a share. Use 1e-5 for float32."),
]
Declare = Annotated[
    Repeated,
    typer.Option(
        metavar="NAME[=VALUE]", help="A deliberate deviation, such as other-constant=24. Repeatable."
    ),
]
ExplainTimeout = Annotated[
    float, typer.Option(metavar="SECONDS", help="The time allowed for explaining a wrong offer; 0 for none.")
]


class Telling(ExitStack):
    """Shows a bar while the oracle judges, the verdict as soon as there is one, and a bar while it explains."""

    def __init__(self, title: str, as_json: bool) -> None:
        super().__init__()
        self._as_json = as_json
        self._told = ""
        self._show = self.enter_context(progress_bar(title))

    def show(self, share: float, title: str | None = None) -> None:
        self._show(share, title)

    def verdict(self, report: oracle.Report) -> None:
        self.close()
        if self._as_json:
            complain("verdict", opening(report))
        else:
            self._told = opening(report) + "\n"
            say(opening(report))
            sys.stdout.flush()
        self._show = self.enter_context(progress_bar("explaining (Ctrl-C keeps the verdict)"))

    def finish(
        self, report: oracle.Report, verbose: bool = False, lines: Sequence[str] = (), **keys: Any
    ) -> NoReturn:
        """Print the report, with further `lines` below its text or further `keys` in its JSON, and exit."""
        if self._as_json:
            say_json(report.to_json() | keys)
        else:
            text = replace(report, reason=None).text(verbose=verbose)
            say("\n".join([text.removeprefix(self._told), *lines]))
        if report.reason:
            sys.stdout.flush()
            complain("error", report.reason)
        raise typer.Exit(EXIT_STATUS[report.verdict])


def _write_test(path: Path, report: oracle.Report, factory: str | None) -> None:
    if not report.case:
        raise InputError(f"no offer was wrong, so {path} was not written")
    if factory:
        write_text(path, pytest_file(report, factory, os.path.relpath(Path.cwd(), path.resolve().parent)))
    else:
        write_text(path, transcript(report))
    complain("written", path)


def check(
    factory: Annotated[
        str | None,
        typer.Argument(
            metavar="[MODULE:FACTORY]", help="A Python factory or loop. MODULE may be a .py file."
        ),
    ] = None,
    command: Annotated[
        str | None, typer.Option(metavar="CMD", help="A program that speaks the line protocol.")
    ] = None,
    algorithm: Algorithm = "ucb",
    budget: Annotated[str, typer.Option(metavar="quick|default|deep", help="How hard to look.")] = "default",
    seed: Seed = 0,
    tolerance: Tolerance = DEFAULT_TOLERANCE,
    declare: Declare = None,
    scenario: Annotated[Repeated, typer.Option(metavar="NAME,…", help="Run only these scenarios.")] = None,
    timeout: Annotated[
        float, typer.Option(metavar="SECONDS", help="The time allowed for each reply.")
    ] = DEFAULT_TIMEOUT,
    explain_timeout: ExplainTimeout = DEFAULT_EXPLAIN_TIMEOUT,
    accepts: Annotated[
        Repeated,
        typer.Option(
            metavar="NAME,…", help="Also send ungrouped-products, partition-max-size, large-linear, or all."
        ),
    ] = None,
    share_core: Annotated[
        bool, typer.Option(help="On Linux, share a core with the candidate in long runs, which is faster.")
    ] = True,
    within_hypotheses: Annotated[
        bool, typer.Option("--within-hypotheses", help="Send only revenues in [0, 1], as the paper assumes.")
    ] = False,
    verbose: Annotated[
        bool,
        typer.Option("--verbose", help="Also list the scenarios, the ranges exercised and all readings."),
    ] = False,
    write_test: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Write a failing history as a pytest file, or a command's as a transcript."
        ),
    ] = None,
    as_json: Json = False,
) -> None:
    """Tell whether an implementation is the paper's algorithm. It runs with your own rights.

    Example: mnl-ref check mnl_ref:UCB --budget quick

    Example: mnl-ref check --command 'node candidate.js'
    """
    if (factory is None) == (command is None):
        raise InputError("give either MODULE:FACTORY or --command")
    if factory is not None and not all(factory.rpartition(":")):
        raise InputError(
            f"{factory!r} is not of the form MODULE:FACTORY, such as mnl_ref:UCB; for a program, use --command"
        )
    if write_test:
        check_writable(write_test)
    with Telling("checking", as_json) as telling:
        report = oracle.check_command(
            [sys.executable, "-m", "mnl_ref.oracle.serve", factory] if factory else command or "",
            algorithm,
            budget=budget,
            seed=seed,
            tolerance=tolerance,
            declare=declare or (),
            scenarios=split_names(scenario) if scenario else None,
            progress=telling.show,
            timeout=timeout,
            accepts=split_names(accepts or []),
            share_core=share_core,
            within_hypotheses=within_hypotheses,
            explain_timeout=explain_timeout,
            explain_progress=telling.show,
            on_verdict=telling.verdict,
        )
    if write_test and (trouble := failed_writes([partial(_write_test, write_test, report, factory)])):
        complain("warning", trouble)
    telling.finish(report, verbose)


def vectors(
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write here, not to standard output.")
    ] = None,
    schema: Annotated[bool, typer.Option("--schema", help="Give the vectors' JSON Schema instead.")] = False,
    as_json: Annotated[
        bool, typer.Option("--json", help="Accepted for uniformity: the output is always JSON.")
    ] = False,
) -> None:
    """Give test vectors, for testing an implementation without Python.

    Example: mnl-ref vectors --out vectors.json
    """
    text = json.dumps(test_vectors.schema() if schema else test_vectors.vectors(), separators=(",", ":"))
    if out is None:
        print(text)
        return
    write_text(out, text + "\n")
    if as_json:
        say_json({"written": str(out)})

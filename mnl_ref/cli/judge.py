"""`mnl-ref check`, `mnl-ref replay` and `mnl-ref vectors`."""

import json
import sys
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Annotated, NoReturn

import typer

from mnl_ref import oracle
from mnl_ref.cli.console import complain, progress_bar, say, say_json
from mnl_ref.cli.options import (
    Columns,
    GroupLimits,
    Json,
    MaxSize,
    Repeated,
    Rows,
    Seed,
    column_headings,
    load,
    row_kinds,
    split_names,
)
from mnl_ref.files import read_log
from mnl_ref.files.output import write_text
from mnl_ref.inputs import InputError
from mnl_ref.oracle import vectors as test_vectors
from mnl_ref.oracle.candidates.clock import DEFAULT_EXPLAIN_TIMEOUT, DEFAULT_TIMEOUT
from mnl_ref.oracle.paper.variants import DEFAULT_TOLERANCE, variant_of
from mnl_ref.oracle.report.text import opening
from mnl_ref.terminal.shell import as_flags, shell_line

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


class _Telling(ExitStack):
    """Shows a bar while the oracle judges, the verdict as soon as there is one, and a bar while it explains."""

    def __init__(self, title: str, as_json: bool) -> None:
        super().__init__()
        self._as_json = as_json
        self._told = ""
        self._show = self.enter_context(progress_bar(title))

    def show(self, share: float) -> None:
        self._show(share)

    def verdict(self, report: oracle.Report) -> None:
        self.close()
        if self._as_json:
            complain("verdict", opening(report))
        else:
            self._told = opening(report) + "\n"
            say(opening(report))
            sys.stdout.flush()
        self._show = self.enter_context(progress_bar("explaining (Ctrl-C keeps the verdict)"))

    def finish(self, report: oracle.Report, verbose: bool = False) -> NoReturn:
        if self._as_json:
            say_json(report.to_json())
        else:
            say(replace(report, reason=None).text(verbose=verbose).removeprefix(self._told))
        if report.reason:
            sys.stdout.flush()
            complain("error", report.reason)
        raise typer.Exit(EXIT_STATUS[report.verdict])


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
        bool, typer.Option("--verbose", help="Also list the scenarios, and always show the readings.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Tell whether an implementation is the paper's algorithm. It runs with your own rights.

    Example: mnl-ref check mnl_ref:UCB --budget quick

    Example: mnl-ref check --command 'node candidate.js'
    """
    if (factory is None) == (command is None):
        raise InputError("give either MODULE:FACTORY or --command")
    if factory is not None and not all(factory.rpartition(":")):
        raise InputError(f"{factory!r} is not of the form MODULE:FACTORY, such as mnl_ref:UCB")
    with _Telling("checking", as_json) as telling:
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
    telling.finish(report, verbose)


def replay(
    log: Annotated[Path, typer.Argument(help="A log of offers and choices; - for standard input.")],
    catalog: Annotated[
        Path, typer.Option(metavar="CSV", help="The products and revenues that the policy had.")
    ],
    max_size: MaxSize = None,
    group_limits: GroupLimits = None,
    columns: Columns = None,
    rows: Rows = None,
    no_purchase_as: Annotated[
        Repeated,
        typer.Option(metavar="TEXT", help="How the log writes no purchase, if not in a usual way."),
    ] = None,
    first_code: Annotated[
        int | None, typer.Option(metavar="N", min=0, help="A wide log's choices count its columns from N.")
    ] = None,
    algorithm: Algorithm = "ucb",
    tolerance: Tolerance = DEFAULT_TOLERANCE,
    declare: Declare = None,
    explain_timeout: ExplainTimeout = DEFAULT_EXPLAIN_TIMEOUT,
    as_json: Json = False,
) -> None:
    """Tell whether a recorded log could have come from the paper's algorithm.

    Example: mnl-ref replay log.csv --catalog cafe.csv --max-size 3
    """
    variant = variant_of(algorithm, tolerance, declare or ())
    if str(log) == str(catalog) == "-":
        raise InputError("the log and the catalogue cannot both be standard input")
    products, constraint = load(catalog, max_size, group_limits, columns, rows, attractions=False)
    nothing = [
        *(no_purchase_as or ()),
        *(name for name, kind in row_kinds(rows).items() if kind == "no-purchase"),
    ]
    with _Telling("replaying", as_json) as telling:
        report = oracle.replay(
            read_log(
                log,
                products.names,
                telling.show,
                columns=column_headings(columns),
                no_purchase=nothing,
                first_code=first_code,
            ),
            products.revenues,
            constraint,
            algorithm,
            tolerance=tolerance,
            declare=declare or (),
            names=products.names,
            explain_timeout=explain_timeout,
            explain_progress=telling.show,
            on_verdict=telling.verdict,
        )
    if report.first_divergence:
        again = shell_line(["mnl-ref", "replay", log, "--catalog", catalog])
        again += as_flags(max_size=max_size, group_limit=group_limits, column=columns, row=rows)
        again += as_flags(no_purchase_as=no_purchase_as, first_code=first_code)
        report = replace(report, replay=again + variant.flags)
    telling.finish(report)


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

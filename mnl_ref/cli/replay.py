"""`mnl-ref replay`."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from mnl_ref import oracle
from mnl_ref.cli.console import accounts
from mnl_ref.cli.judge import Algorithm, Declare, ExplainTimeout, Telling, Tolerance
from mnl_ref.cli.options import (
    Columns,
    GroupLimits,
    Ignore,
    Json,
    MaxSize,
    Repeated,
    Rows,
    column_headings,
    load,
    row_kinds,
)
from mnl_ref.files import read_log
from mnl_ref.inputs import InputError
from mnl_ref.oracle.candidates.clock import DEFAULT_EXPLAIN_TIMEOUT
from mnl_ref.oracle.paper.variants import DEFAULT_TOLERANCE, variant_of
from mnl_ref.oracle.report.text import listed
from mnl_ref.terminal.shell import as_flags, shell_line
from mnl_ref.terminal.text import quoted

WORST_FIRST = ("deviates", "inconclusive", "conforms")


def _run_by_run(reports: dict[str | None, oracle.Report], shown: str | None) -> list[str]:
    """The lines that give each run's verdict, if the log names its runs."""
    if shown is None:
        return []
    lines = [f"Judged run by run. The report above is on the run {quoted(shown)}."]
    for verdict in WORST_FIRST:
        if names := [quoted(str(name)) for name, report in reports.items() if report.verdict == verdict]:
            lines.append(f"  {verdict}: {listed(names)}")
    return lines


def replay(
    log: Annotated[Path, typer.Argument(help="A log of offers and choices; - for standard input.")],
    catalog: Annotated[
        Path, typer.Option(metavar="CSV", help="The products and revenues that the policy had.")
    ],
    max_size: MaxSize = None,
    group_limits: GroupLimits = None,
    columns: Columns = None,
    rows: Rows = None,
    ignore: Ignore = None,
    no_purchase_as: Annotated[
        Repeated,
        typer.Option(metavar="TEXT", help="How the log writes no purchase, if not in a usual way."),
    ] = None,
    first_code: Annotated[
        int | None,
        typer.Option(metavar="N", min=0, help="Choices count a wide log's columns, or a vector, from N."),
    ] = None,
    unavailable_as: Annotated[
        Repeated,
        typer.Option(metavar="TEXT", help="What an availability column holds for a product not offered."),
    ] = None,
    all_offered: Annotated[
        bool, typer.Option("--all-offered", help="Every product was always offered.")
    ] = False,
    newest_first: Annotated[
        bool, typer.Option("--newest-first/--oldest-first", help="Which customer the log begins with.")
    ] = False,
    day_first: Annotated[
        bool, typer.Option("--day-first", help="A time such as 3/4/2026 is in April.")
    ] = False,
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
    products, constraint = load(catalog, max_size, group_limits, columns, rows, ignore, attractions=False)
    nothing = [
        *(no_purchase_as or ()),
        *(name for name, kind in row_kinds(rows).items() if kind == "no-purchase"),
    ]
    reports: dict[str | None, oracle.Report] = {}
    with Telling("replaying", as_json) as telling:
        read = read_log(
            log,
            products.names,
            telling.show,
            columns=column_headings(columns),
            no_purchase=nothing,
            first_code=first_code,
            ignore=ignore or (),
            unavailable=unavailable_as or (),
            all_offered=all_offered,
            newest_first=newest_first,
            day_first=day_first,
        )
        read.doubts += products.account.doubts if products.account else []
        seconds = explain_timeout
        for name, run in read.runs():
            reports[name] = oracle.replay(
                run,
                products.revenues,
                constraint,
                algorithm,
                tolerance=tolerance,
                declare=declare or (),
                names=products.names,
                explain_timeout=seconds,
                explain_progress=telling.show,
                on_verdict=telling.verdict if name is None else None,
                reread_progress=partial(telling.show, title="trying other readings"),
            )
            if reports[name].verdict == "deviates":
                seconds = 0  # only the first wrong run is explained

    shown = min(reports, key=lambda name: WORST_FIRST.index(reports[name].verdict))
    report = replace(reports[shown], customers=sum(report.customers for report in reports.values()))
    if report.first_divergence:
        again = shell_line(["mnl-ref", "replay", log, "--catalog", catalog])
        again += as_flags(
            max_size=max_size, group_limit=group_limits, column=columns, row=rows, ignore=ignore
        )
        again += as_flags(no_purchase_as=no_purchase_as, first_code=first_code, unavailable_as=unavailable_as)
        again += (
            " --all-offered" * all_offered + " --newest-first" * newest_first + " --day-first" * day_first
        )
        report = replace(report, replay=again + variant.flags)
    telling.finish(
        report,
        lines=[*_run_by_run(reports, shown), str(products.account), str(read.account)],
        run=shown,
        runs=[
            {"run": name, "verdict": run.verdict, "customers": run.customers} for name, run in reports.items()
        ],
        read=accounts(catalog=products.account, log=read.account),
    )

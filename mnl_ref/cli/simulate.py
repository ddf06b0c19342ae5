"""`mnl-ref simulate`."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from mnl_ref import extras
from mnl_ref.cli import results
from mnl_ref.cli.console import complain, progress_bar, say, say_json
from mnl_ref.cli.hosting import explained, prints_to_stderr
from mnl_ref.cli.instances import catalog_instances, paper_instances, under_limits
from mnl_ref.cli.options import (
    Columns,
    GroupLimits,
    Ignore,
    Json,
    NoPurchase,
    Repeated,
    Rows,
    Seed,
    check_outputs,
    count_from_1,
    load,
)
from mnl_ref.cli.policies import factories
from mnl_ref.engine import compare, run_seeds, watch
from mnl_ref.engine.arguments import MAX_HORIZON, MAX_RUNS, at_most
from mnl_ref.engine.drawing import MOST_PANELS
from mnl_ref.engine.own.snapshot import Snapshot
from mnl_ref.engine.workers.batch import build
from mnl_ref.files import write_log
from mnl_ref.files.logs.reader import check_names
from mnl_ref.files.writing.figures import check_plot
from mnl_ref.files.writing.output import failed_writes
from mnl_ref.files.writing.results import write_table
from mnl_ref.inputs import InputError, expect
from mnl_ref.model import Instance
from mnl_ref.optimize import solve
from mnl_ref.policies import Factory
from mnl_ref.simulation import Step, steps


def _spacing(text: str) -> str | int:
    return text if text in ("linspace", "geomspace") else count_from_1(text)


def _write_first_run(
    path: Path, names: Sequence[str], horizon: int, seed: int, factory: Factory, instance: Instance
) -> None:
    """Play run 0 again, in the plain loop, which can stream its customers."""
    rng, policy_seed = run_seeds(seed, 0)
    policy = build(factory, instance, horizon, policy_seed)

    def customers() -> Iterator[Step]:
        with progress_bar("log") as show:
            for served, step in enumerate(steps(policy, instance, horizon, rng)):
                if served % 4096 == 0:
                    show(served / horizon)
                yield step

    write_log(path, customers(), names)


def simulate(
    catalogs: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="CATALOG", help="One or more catalogues. Without any, the paper's instance (18)."
        ),
    ] = None,
    policy: Annotated[
        Repeated,
        typer.Option(
            metavar="NAME",
            help="ucb (Algorithm 1, the default), general-ucb (Algorithm 3), explore-then-exploit; kl-ucb and "
            "thompson, which are not from the paper; or your own, as in mine.py:Policy. Options follow a colon, as in "
            "general-ucb:explore_all=true or ucb:constant=8,48. Repeat it to compare.",
        ),
    ] = None,
    bound: Annotated[
        Repeated,
        typer.Option(
            metavar="MODULE:FUNCTION",
            help="Algorithm 1 with your own bound, a function of the mean, Tᵢ, ℓ and N. It takes options and "
            "repeats as --policy does.",
        ),
    ] = None,
    horizon: Annotated[
        int, typer.Option(metavar="T", parser=count_from_1, help="Customers in a run.")
    ] = 10_000,
    runs: Annotated[int, typer.Option(metavar="R", parser=count_from_1, help="Independent runs.")] = 10,
    seed: Seed = 0,
    epsilon: Annotated[
        Repeated,
        typer.Option(
            metavar="E,…", help="The ε of instance (18); 0.1 unless given. Give several to compare."
        ),
    ] = None,
    max_size: Annotated[
        Repeated, typer.Option(metavar="K,…", help="Offer at most K products. Give several to compare.")
    ] = None,
    group_limits: GroupLimits = None,
    no_purchase: NoPurchase = None,
    columns: Columns = None,
    rows: Rows = None,
    ignore: Ignore = None,
    jobs: Annotated[
        int | None, typer.Option(metavar="J", parser=count_from_1, help="Cores to use; all unless given.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    plain: Annotated[bool, typer.Option("--plain", help="Use the plain loop, not the compiled one.")] = False,
    checkpoints: Annotated[
        Any,
        typer.Option(
            metavar="COUNT|linspace|geomspace",
            parser=_spacing,
            help="Where the curves are measured. Unless given, at 100 steps that suit the horizontal axis.",
        ),
    ] = None,
    curves: Annotated[Path | None, typer.Option(metavar="CSV", help="Write the mean regret curves.")] = None,
    table: Annotated[Path | None, typer.Option(metavar="CSV", help="Write each run's regret curve.")] = None,
    plot: Annotated[Path | None, typer.Option(metavar="PNG|SVG|PDF", help="Draw the regret curves.")] = None,
    log_axes: Annotated[
        str, typer.Option(metavar="x|y|xy", help="Make these axes of --plot logarithmic.", show_default=False)
    ] = "",
    proved: Annotated[
        bool | None,
        typer.Option(
            help="Draw the proved bounds too. Unless given, only on a logarithmic y axis, and only those below T."
        ),
    ] = None,
    plot_run: Annotated[
        Path | None, typer.Option(metavar="PNG|SVG|PDF", help="Draw the first run's estimates and bounds.")
    ] = None,
    log: Annotated[Path | None, typer.Option(metavar="CSV", help="Write the first run's customers.")] = None,
    as_json: Json = False,
) -> None:
    """Measure the regret of policies that learn the attractions while they sell.

    Code that you name in --policy or --bound runs with your own rights.

    Example: mnl-ref simulate cafe.csv --max-size 3 --policy ucb --policy kl-ucb --horizon 100000

    Example: mnl-ref simulate --epsilon 0.05,0.25 --policy ucb:constant=8,48 --plot regret.pdf --log-axes xy
    """
    at_most(horizon, MAX_HORIZON, "--horizon")
    at_most(runs, MAX_RUNS, "--runs")
    expect(log_axes in ("", "x", "y", "xy"), log_axes, "--log-axes must be x, y or xy")
    check_outputs([curves, table, plot, plot_run, log], *catalogs or ())
    for picture in filter(None, (plot, plot_run)):
        extras.require("plot", f"drawing {picture}")
        check_plot(picture)
    if catalogs and epsilon:
        raise InputError("--epsilon belongs to instance (18); leave it or the catalogue out")
    if group_limits and not catalogs:
        raise InputError("--group-limit needs a catalogue; instance (18) has no groups")

    def read(path: Path) -> Any:
        return load(path, None, group_limits, columns, rows, ignore, no_purchase)

    sources = catalog_instances(catalogs, read) if catalogs else paper_instances(epsilon, no_purchase)
    named = under_limits(sources, max_size)
    instances = {label: instance for label, (instance, _) in named.items()}
    last, (instance, names) = list(named.items())[-1]
    if (log or plot_run) and len(named) > 1:
        complain("warning", f"--log and --plot-run show one run, which is on the last instance: {last}")
    if log:
        check_names(names)
    if plot:
        at_most(len(named), MOST_PANELS, "the number of panels in --plot")
    marks: Any = checkpoints or ("geomspace" if "x" in log_axes else "linspace")

    with prints_to_stderr():
        policies = factories(policy or ([] if bound else ["ucb"]), bound)
        factory = next(iter(policies.values()))
        if (log or plot_run) and len(policies) > 1:
            raise InputError("--log and --plot-run show one run, so give them one policy")
        failures = []
        status = 2
        try:
            first = Snapshot(factory, instance, seed)  # before any run has changed the code
            learning = first.aside(partial(watch, horizon=horizon, seed=seed)) if plot_run else None
            with progress_bar("simulating") as show:
                comparison = compare(
                    policies,
                    instances,
                    horizon,
                    runs,
                    seed,
                    checkpoints=marks if curves or table or plot else (),
                    jobs=jobs,
                    scheduler=scheduler,
                    compiled=not plain,
                    progress=show,
                )
        except BaseException as error:
            if not vars(error).get("finished"):
                if isinstance(error, KeyboardInterrupt):
                    raise
                raise InputError(explained(error)) from error
            comparison = vars(error)["finished"]
            failures.append(f"{explained(error)}\nThe results hold only what had finished before that.")
            status = 130 if isinstance(error, KeyboardInterrupt) else 2
            log = None  # which would be of runs that did not finish
        scales: Any = log_axes
        writes: dict[Path | None, Callable[[Path], None]] = {
            curves: partial(results.write_curves, comparison=comparison),
            table: lambda path: write_table(path, comparison.table()),
            plot: partial(results.write_figure, draw=partial(comparison.plot, log=scales, proved=proved)),
            log: lambda path: first.aside(partial(_write_first_run, path, names, horizon, seed)),
        }
        if learning:
            writes[plot_run] = partial(results.write_figure, draw=partial(learning.plot, names=names))
        if unwritten := failed_writes(partial(write, path) for path, write in writes.items() if path):
            failures.append(unwritten)

    best = {label: float(solve(instance).revenue) for label, instance in instances.items()}
    failure = "\n".join(failures)
    if as_json:
        setup = {"horizon": horizon, "runs": runs, "seed": seed}
        say_json(results.json_of(comparison, best) | setup | ({"error": failure} if failure else {}))
    else:
        say(results.text_of(comparison, best))
    if failure:
        complain("error", failure)
        raise typer.Exit(status)

"""`mnl-ref simulate`."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from mnl_ref import extras, separated_instance
from mnl_ref.cli.console import complain, progress_bar, say, say_json
from mnl_ref.cli.options import (
    Columns,
    GroupLimits,
    Ignore,
    Json,
    MaxSize,
    NoPurchase,
    Repeated,
    Rows,
    Seed,
    check_outputs,
    count_from_1,
    load,
    split_names,
)
from mnl_ref.constraints import Cardinality
from mnl_ref.engine import Runs, run_many, run_seeds
from mnl_ref.engine.runs import MAX_HORIZON, factory_named
from mnl_ref.engine.workers.batch import build
from mnl_ref.files import write_log
from mnl_ref.files.curves import check_plot, plot_curves, write_curves
from mnl_ref.files.log import check_names
from mnl_ref.files.output import failed_writes
from mnl_ref.inputs import InputError
from mnl_ref.model import Instance
from mnl_ref.optimize import solve
from mnl_ref.policies import POLICIES
from mnl_ref.simulation import Step, steps

NOT_FROM_THE_PAPER = ("kl-ucb", "thompson")
CURVE_POINTS = 100


def _first_run(policy: str, instance: Instance, horizon: int, seed: int) -> Iterator[Step]:
    """Run 0 again, in the plain loop, which can stream its customers."""
    customers, policy_seed = run_seeds(seed, 0)
    with progress_bar("log") as show:
        for served, step in enumerate(
            steps(build(POLICIES[policy], instance, horizon, policy_seed), instance, horizon, customers)
        ):
            if served % 4096 == 0:
                show(served / horizon)
            yield step


def _summary(name: str, runs: Runs) -> dict[str, Any]:
    error = float(runs.stderr[-1])
    return {
        "policy": name,
        "regret_mean": float(runs.mean[-1]),
        "regret_stderr": None if math.isnan(error) else error,
        "compiled": runs.compiled,
    }


def _say_table(setup: dict[str, Any], summaries: list[dict[str, Any]]) -> None:
    say(
        f"Regret after {setup['horizon']:,} customers, over {setup['runs']:,} runs. "
        f"The best assortment earns {setup['optimal_revenue']:.6g} a customer."
    )
    say(f"{'policy':<22}{'mean':>14}{'std. error':>14}")
    for row in summaries:
        error = "-" if row["regret_stderr"] is None else f"{row['regret_stderr']:,.2f}"
        note = "  (not from the paper)" if row["policy"] in NOT_FROM_THE_PAPER else ""
        say(f"{row['policy']:<22}{row['regret_mean']:>14,.2f}{error:>14}{note}")


def simulate(
    catalog: Annotated[
        Path | None, typer.Argument(help="A catalogue. Without one, the paper's instance (18).")
    ] = None,
    policy: Annotated[
        Repeated,
        typer.Option(
            metavar="NAME",
            help="ucb (Algorithm 1, the default), general-ucb (Algorithm 3), explore-then-exploit, "
            "or, not from the paper, kl-ucb and thompson. Repeat it to compare.",
        ),
    ] = None,
    horizon: Annotated[
        int, typer.Option(metavar="T", parser=count_from_1, help="Customers in a run.")
    ] = 10_000,
    runs: Annotated[int, typer.Option(metavar="R", parser=count_from_1, help="Independent runs.")] = 10,
    seed: Seed = 0,
    max_size: MaxSize = None,
    group_limits: GroupLimits = None,
    no_purchase: NoPurchase = None,
    columns: Columns = None,
    rows: Rows = None,
    ignore: Ignore = None,
    epsilon: Annotated[float | None, typer.Option(help="The ε of instance (18); 0.1 unless given.")] = None,
    jobs: Annotated[
        int | None, typer.Option(metavar="J", parser=count_from_1, help="Cores to use; all unless given.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    plain: Annotated[bool, typer.Option("--plain", help="Use the plain loop, not the compiled one.")] = False,
    curves: Annotated[Path | None, typer.Option(metavar="CSV", help="Write the regret curves.")] = None,
    plot: Annotated[Path | None, typer.Option(metavar="PNG|SVG|PDF", help="Draw the regret curves.")] = None,
    log: Annotated[Path | None, typer.Option(metavar="CSV", help="Write the first run's customers.")] = None,
    as_json: Json = False,
) -> None:
    """Measure the regret of policies that learn the attractions while they sell.

    Example: mnl-ref simulate cafe.csv --max-size 3 --policy ucb --policy kl-ucb --horizon 100000
    """
    policies = split_names(policy or ["ucb"])
    factories = {name: factory_named(name) for name in policies}
    if horizon > MAX_HORIZON:
        raise InputError(f"--horizon is {horizon:,}; the limit is {MAX_HORIZON:,}")
    check_outputs([curves, plot, log], catalog)
    if plot:
        extras.require("plot", "--plot")
        check_plot(plot)
    if log and len(policies) > 1:
        raise InputError("--log records one policy; give --policy once")
    if catalog is None:
        if group_limits:
            raise InputError("--group-limit needs a catalogue; instance (18) has no groups")
        paper = separated_instance(0.1 if epsilon is None else epsilon)
        constraint = paper.constraint if max_size is None else Cardinality(max_size)
        instance = Instance(
            paper.attractions, paper.revenues, constraint, 1 if no_purchase is None else no_purchase
        )
        names = tuple(str(i + 1) for i in range(instance.n_products))
    elif epsilon is not None:
        raise InputError("--epsilon belongs to instance (18); leave it or the catalogue out")
    else:
        products, constraint = load(catalog, max_size, group_limits, columns, rows, ignore, no_purchase)
        instance = products.instance(constraint)
        names = products.names
    if log:
        check_names(names)

    marks = np.ceil(np.linspace(0, horizon, CURVE_POINTS + 1)[1:]).astype(int) if curves or plot else ()
    results = {}
    for name, factory in factories.items():
        with progress_bar(name) as show:
            results[name] = run_many(
                factory,
                instance,
                horizon,
                runs,
                seed,
                checkpoints=marks,
                jobs=jobs,
                scheduler=scheduler,
                compiled=not plain,
                progress=lambda served: show(served / (runs * horizon)),
            )
    writes: dict[Path | None, Callable[[Path], None]] = {
        curves: partial(write_curves, curves=results),
        plot: partial(plot_curves, curves=results),
        log: partial(write_log, customers=_first_run(policies[0], instance, horizon, seed), names=names),
    }
    summaries = [_summary(name, result) for name, result in results.items()]
    setup = {
        "horizon": horizon,
        "runs": runs,
        "seed": seed,
        "optimal_revenue": float(solve(instance).revenue),
    }
    failure = failed_writes(partial(write, path) for path, write in writes.items() if path)
    if as_json:
        say_json(summaries[0] | setup | {"policies": summaries} | ({"error": failure} if failure else {}))
    else:
        _say_table(setup, summaries)
    if failure:
        complain("error", failure)
        raise typer.Exit(2)

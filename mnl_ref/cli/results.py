"""What `mnl-ref simulate` makes of a comparison: its JSON, its text, its curves and its figures."""

import math
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mnl_ref.engine import Comparison
from mnl_ref.files import save_figure
from mnl_ref.files.writing.results import write_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

NOT_FROM_THE_PAPER = ("kl-ucb", "thompson")


def json_of(comparison: Comparison, best: Mapping[Any, float]) -> dict[str, Any]:
    """Every result. The other keys are for the last instance, which is what released programs expect of them."""
    results = [
        {
            "policy": policy,
            "regret_mean": float(runs.mean[-1]),
            "regret_stderr": None if math.isnan(runs.stderr[-1]) else float(runs.stderr[-1]),
            "compiled": runs.compiled,
            "spot_checked": runs.spot_checked,
            "instance": instance,
            "optimal_revenue": best[instance],
        }
        for (policy, instance), runs in comparison.results.items()
    ]
    last = [row for row in results if row["instance"] == results[-1]["instance"]]
    return last[0] | {"policies": last, "results": results}


def text_of(comparison: Comparison, best: Mapping[Any, float]) -> str:
    """The table, and what helps to read it."""
    lines = [str(comparison)]
    lines += [
        f"The best assortment earns {revenue:.6g} a customer ({label})." for label, revenue in best.items()
    ]
    if others := [name for name in NOT_FROM_THE_PAPER if name in comparison.policies]:
        lines.append(f"Not from the paper: {', '.join(others)}.")
    return "\n".join(lines)


def write_curves(path: Path, comparison: Comparison) -> None:
    """Write one row for each policy, instance and checkpoint. One instance needs no column."""
    columns: dict[str, list[Any]] = {"policy": [], "customers": [], "regret_mean": [], "regret_stderr": []}
    for (policy, instance), runs in comparison.results.items():
        columns["policy"] += [policy] * len(runs.checkpoints)
        columns["customers"] += runs.checkpoints.tolist()
        columns["regret_mean"] += runs.mean.tolist()
        columns["regret_stderr"] += runs.stderr.tolist()
        if len(comparison.instances) > 1:
            columns.setdefault("instance", []).extend([instance] * len(runs.checkpoints))
    write_table(path, columns)


def write_figure(path: Path, draw: Callable[["Figure"], object]) -> None:
    """Draw into a file, with no window."""
    from matplotlib.figure import Figure

    figure = Figure()
    draw(figure)
    save_figure(figure, path)

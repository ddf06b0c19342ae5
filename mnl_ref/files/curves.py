"""Regret curves, as CSV and as plots."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from mnl_ref.files.output import atomic, write_text
from mnl_ref.inputs import Array, InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

PLOT_FORMATS = (".png", ".svg", ".pdf")


class Curve(Protocol):
    """Mean regret and its standard error, at some numbers of customers."""

    @property
    def checkpoints(self) -> Array: ...
    @property
    def mean(self) -> Array: ...
    @property
    def stderr(self) -> Array: ...


def write_curves(path: Path, curves: Mapping[str, Curve]) -> None:
    """Write one row for each policy and checkpoint."""
    rows = ["policy,customers,regret_mean,regret_stderr"]
    for name, curve in curves.items():
        for customers, mean, error in zip(curve.checkpoints, curve.mean, curve.stderr, strict=True):
            rows.append(f"{name},{customers},{mean},{'' if math.isnan(error) else error}")
    write_text(path, "\n".join(rows) + "\n")


def check_plot(path: Path) -> None:
    """Refuse a file name that does not say which kind of picture to draw."""
    if path.suffix.lower() not in PLOT_FORMATS:
        raise InputError(f"cannot draw {path}: its name must end in {', '.join(PLOT_FORMATS)}")


def draw_curves(axes: "Axes", curves: Mapping[str, Curve]) -> None:
    """Draw each mean, in a band of two standard errors either side."""
    for (label, curve), style in zip(curves.items(), ["-", "--", "-.", ":"] * len(curves), strict=False):
        (line,) = axes.plot(curve.checkpoints, curve.mean, style, label=label)
        low = curve.mean - 2 * curve.stderr
        high = curve.mean + 2 * curve.stderr
        axes.fill_between(curve.checkpoints, low, high, color=line.get_color(), alpha=0.2, linewidth=0)
    axes.set(xlabel="customers", ylabel="mean regret ± 2 standard errors", xlim=(0, None), ylim=(0, None))
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)


def save_figure(figure: "Figure", path: Path) -> None:
    """Write a figure atomically, in the format that the file's name gives."""
    with atomic(path) as scratch:
        figure.savefig(scratch, format=path.suffix[1:].lower(), dpi=100)


def plot_curves(path: Path, curves: Mapping[str, Curve]) -> None:
    """Draw the curves into a file of their own."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4.5), layout="constrained")
    draw_curves(figure.subplots(), curves)
    save_figure(figure, path)

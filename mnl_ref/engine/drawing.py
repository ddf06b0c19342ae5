"""The parts of a figure: its panels, and lines that can be told apart in black and white."""

import math
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np

from mnl_ref import extras
from mnl_ref.engine.runs import Runs
from mnl_ref.inputs import Array, InputError, expect

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Canvas: TypeAlias = "Axes | Iterable[Axes] | Figure | None"
LogAxes: TypeAlias = Literal["", "x", "y", "xy"]
# The two lengths have no common factor, so 28 lines all differ.
DASHES = ("-", "--", "-.", ":")
MARKERS = "os^Dv<>"
MOST_PANELS = 36


def panels(canvas: Canvas, count: int, entries: int, inches: tuple[float, float] = (4, 3)) -> "list[Axes]":
    """The user's axes, or `count` new ones of this size, in the user's empty figure or a new one.

    New panels leave room below for a legend with this many entries.
    """
    extras.require("plot", "drawing")
    from matplotlib import rcParams
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    if canvas is not None and not isinstance(canvas, Figure):
        given = list(np.ravel(np.array(canvas, object)))
        expect(
            all(isinstance(axes, Axes) for axes in given), canvas, "axes must be matplotlib axes or a figure"
        )
        if len(given) != count:
            raise InputError(f"this figure has {count} panels, but {len(given)} axes were given")
        return given
    if count > MOST_PANELS:
        raise InputError(f"this figure would have {count:,} panels; the limit is {MOST_PANELS}")
    if canvas is None:
        from matplotlib import pyplot

        canvas = pyplot.figure()
    most_columns = max(round(11 / inches[0]), math.isqrt(count))
    rows = math.ceil(count / most_columns)
    columns = math.ceil(count / rows)
    if canvas.get_size_inches().tolist() == rcParams["figure.figsize"]:  # else the user has chosen a size
        legend_inches = 0.22 * math.ceil(entries / columns)
        canvas.set_size_inches(columns * inches[0] + 0.6, rows * inches[1] + legend_inches)
    canvas.set_layout_engine("constrained")
    return [canvas.add_subplot(rows, columns, place + 1) for place in range(count)]


def with_legend(canvas: Canvas, drawn: "list[Axes]") -> "Figure":
    """The figure, with one legend below the panels that we made, or one in each of the user's axes."""
    figure = drawn[0].figure.figure  # the whole figure, also for axes in a subfigure
    if canvas is not None and canvas is not figure:
        for axes in drawn:
            axes.legend(frameon=False, handlelength=3.5, fontsize="small")
        return figure
    handles: dict[str, Any] = {}
    for axes in drawn:
        lines, labels = axes.get_legend_handles_labels()
        handles.update(zip(labels, lines, strict=True))
    entry_inches = 0.9 + 0.08 * max(map(len, handles), default=0)
    columns = max(1, int(figure.get_figwidth() / entry_inches))
    figure.legend(
        list(handles.values()),
        list(handles),
        loc="outside lower center",
        ncols=columns,
        frameon=False,
        handlelength=3.5,
    )
    return figure


def style(number: int) -> dict[str, Any]:
    """The dashes and the marker of the line with this number."""
    return {
        "linestyle": DASHES[number % len(DASHES)],
        "marker": MARKERS[number % len(MARKERS)],
        "markersize": 4,
    }


def set_scales(axes: "Axes", log: LogAxes) -> None:
    """Make the axes logarithmic, or start the regret at 0."""
    expect(log in ("", "x", "y", "xy"), log, "log must be 'x', 'y', 'xy' or empty")
    if "x" in log:
        axes.set_xscale("log")
    if "y" in log:
        axes.set_yscale("log")
    if axes.get_yscale() == "linear":
        axes.set_ylim(0, None, auto=None)
        axes.yaxis.set_major_formatter("{x:,.10g}")
    axes.spines[["top", "right"]].set_visible(False)


def draw_curves(
    axes: "Axes", curves: Mapping[Any, Runs], proved: Mapping[Any, Array] | None = None, log: LogAxes = ""
) -> None:
    """Draw each mean regret in a band of two standard errors either side, and any proved bound on it."""
    for number, (label, runs) in enumerate(curves.items(), start=len(axes.lines)):
        look: dict[str, Any] = style(number) | {"markevery": (0.03 * (1 + number % 5), 0.15)}
        (line,) = axes.plot(runs.checkpoints, runs.mean, label=str(label), **look)
        low = runs.mean - 2 * runs.stderr
        high = runs.mean + 2 * runs.stderr
        axes.fill_between(runs.checkpoints, low, high, color=line.get_color(), alpha=0.2, linewidth=0)
        if proved and label in proved:
            look |= {"color": line.get_color(), "linewidth": 0.7, "markerfacecolor": "white"}
            axes.plot(runs.checkpoints, proved[label], label=f"proved bound for {label}", **look)
        axes.set_ylabel("regret (mean ± 2 s.e.)" if len(runs.curves) > 1 else "regret of one run")
    axes.set_xlabel("customers")
    set_scales(axes, log)
    if axes.get_xscale() == "linear":
        axes.xaxis.set_major_formatter("{x:,.10g}")
        axes.locator_params(axis="x", nbins=4)

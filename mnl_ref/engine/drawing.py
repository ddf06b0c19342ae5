"""The parts of a figure: its panels, labels that stay text, and lines that can be told apart in black and white."""

import math
import textwrap
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np

from mnl_ref import extras
from mnl_ref.engine.arguments import at_most
from mnl_ref.engine.runs import Runs
from mnl_ref.inputs import Array, InputError, expect
from mnl_ref.terminal.text import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Canvas: TypeAlias = "Axes | Iterable[Axes] | Figure | None"
LogAxes: TypeAlias = Literal["", "x", "y", "xy"]
# The two lengths have no common factor, so 28 lines all differ.
DASHES = ("-", "--", "-.", ":")
MARKERS = "os^Dv<>"
MOST_PANELS = 36
SIZED_BY_US = "sized-by-mnl-ref"  # marks a figure that may grow
LETTERS_PER_INCH = 9  # in a title, even if most are capitals
LABEL_WIDTH = 36  # letters in a line, across a usual panel


def panels(canvas: Canvas, count: int, inches: tuple[float, float] = (4, 2.5)) -> "list[Axes]":
    """The user's axes, or `count` new ones of this size, in the user's empty figure or a new one."""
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
    at_most(count, MOST_PANELS, "the number of panels")
    if canvas is None:
        from matplotlib import pyplot

        canvas = pyplot.figure()
    most_columns = max(round(11 / inches[0]), math.isqrt(count))
    rows = math.ceil(count / most_columns)
    columns = math.ceil(count / rows)
    if canvas.get_size_inches().tolist() == rcParams["figure.figsize"]:  # else the user has chosen a size
        canvas.set_size_inches(columns * inches[0] + 0.6, rows * inches[1])
        canvas.set_gid(SIZED_BY_US)
    canvas.set_layout_engine("constrained")
    return [canvas.add_subplot(rows, columns, place + 1) for place in range(count)]


def as_label(label: object, width: int = LABEL_WIDTH) -> str:
    """A user's label in short lines, with control characters spelt out.

    Matplotlib leaves a label that starts with _ out of a legend, so such a one gets a space in front.
    """
    text = "\n".join(textwrap.fill(line, width) for line in printable(str(label)).splitlines())
    return f" {text}" if text.startswith("_") else text


def crowded(labels: list[str]) -> bool:
    """Whether these could overprint, side by side at even steps across a panel."""
    return len(labels) * max(map(len, labels)) > LABEL_WIDTH


def set_title(axes: "Axes", title: object) -> None:
    """Give a panel a user's label, in lines that fit its width."""
    inches = axes.get_position().width * axes.figure.figure.get_figwidth()
    axes.set_title(as_label(title, math.ceil(LETTERS_PER_INCH * inches)), parse_math=False)


def _height_of_labels(axes: Any) -> float:
    """The pixels above and below the panels, if every row had this one's title and labels."""
    return float(axes.get_gridspec().nrows * (axes.get_tightbbox().height - axes.bbox.height))


def finish(canvas: Canvas, drawn: "list[Axes]", legend: bool = True) -> "Figure":
    """The figure, with one legend below the panels that we made, or one in each of the user's axes.

    If we chose its size, it grows by the height of the labels, so that long ones do not squeeze the panels.
    """
    from matplotlib import rc_context

    figure = drawn[0].figure.figure  # the whole figure, also for axes in a subfigure
    look: dict[str, Any] = {"frameon": False, "handlelength": 3.5}
    with rc_context({"text.parse_math": False}):
        if legend and (canvas is None or canvas is figure):
            handles: dict[str, Any] = {}
            for axes in drawn:
                lines, labels = axes.get_legend_handles_labels()
                handles.update(zip(labels, lines, strict=True))
            entry_inches = 0.9 + 0.08 * min(max(map(len, handles), default=0), LABEL_WIDTH)
            columns = max(1, int(figure.get_figwidth() / entry_inches))
            figure.legend(
                list(handles.values()), list(handles), loc="outside lower center", ncols=columns, **look
            )
        elif legend:
            for axes in drawn:
                axes.legend(fontsize="small", **look)
    if figure.get_gid() == SIZED_BY_US:
        pixels = max(map(_height_of_labels, drawn)) + sum(
            box.get_window_extent().height for box in figure.legends
        )
        figure.set_figheight(figure.get_figheight() + pixels / figure.dpi)
    return figure


def style(number: int) -> dict[str, Any]:
    """The dashes and the marker of the line with this number."""
    return {
        "linestyle": DASHES[number % len(DASHES)],
        "marker": MARKERS[number % len(MARKERS)],
        "markersize": 4,
    }


def set_scales(axes: "Axes", log: LogAxes, lines: Mapping[Any, Any]) -> None:
    """Make the axes logarithmic, or start the regret at 0. If that hides a point of these lines, say so below."""
    expect(log in ("", "x", "y", "xy"), log, "log must be 'x', 'y', 'xy' or empty")
    if "x" in log:
        axes.set_xscale("log")
    if "y" in log:
        axes.set_yscale("log")
    if axes.get_yscale() == "linear":
        axes.set_ylim(0, None, auto=None)
        axes.yaxis.set_major_formatter("{x:,.10g}")
    axes.spines[["top", "right"]].set_visible(False)
    is_log = np.array([axes.get_xscale(), axes.get_yscale()]) == "log"
    if hidden := [str(label) for label, line in lines.items() if (line.get_xydata()[:, is_log] <= 0).any()]:
        note = as_label(
            f"A logarithmic axis cannot show a zero, so points are missing for {', '.join(hidden)}."
        )
        axes.set_xlabel(f"{axes.get_xlabel()}\n{note}", parse_math=False)


def draw_curves(
    axes: "Axes", curves: Mapping[Any, Runs], proved: Mapping[Any, Array] | None = None, log: LogAxes = ""
) -> None:
    """Draw each mean regret in a band of two standard errors either side, and any proved bound on it."""
    drawn = {}
    for number, (label, runs) in enumerate(curves.items(), start=len(axes.lines)):
        look: dict[str, Any] = style(number) | {"markevery": (0.03 * (1 + number % 5), 0.15)}
        (line,) = axes.plot(runs.checkpoints, runs.mean, label=as_label(label), **look)
        drawn[label] = line
        low = runs.mean - 2 * runs.stderr
        high = runs.mean + 2 * runs.stderr
        axes.fill_between(runs.checkpoints, low, high, color=line.get_color(), alpha=0.2, linewidth=0)
        if proved and label in proved:
            look |= {"color": line.get_color(), "linewidth": 0.7, "markerfacecolor": "white"}
            axes.plot(runs.checkpoints, proved[label], label=as_label(f"proved bound for {label}"), **look)
        axes.set_ylabel("regret (mean ± 2 s.e.)" if len(runs.curves) > 1 else "regret of one run")
    axes.set_xlabel("customers")
    set_scales(axes, log, drawn)
    if axes.get_xscale() == "linear":
        axes.xaxis.set_major_formatter("{x:,.10g}")
        axes.locator_params(axis="x", nbins=4)

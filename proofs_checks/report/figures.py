"""The report's figures, as pictures that can stand inside the page."""

import base64
import io
import textwrap
import warnings
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure

from mnl_ref.terminal.text import one_line
from proofs_checks.checking import Record

SETTINGS: Any = {
    "axes.spines.top": False,
    "axes.spines.right": False,
    "font.size": 9,
    "svg.hashsalt": "audit",  # so that the same table gives the same picture
    # Labels may hold users' names for products. They are no formulas, and a browser has more fonts than we do.
    "svg.fonttype": "none",
    "text.parse_math": False,
}


def inline(kind: str, data: bytes) -> str:
    """The address of a picture that holds the picture itself."""
    return f"data:image/{kind};base64,{base64.b64encode(data).decode()}"


def _finished(figure: Figure) -> str:
    with warnings.catch_warnings(action="ignore"):  # of letters that matplotlib's own font lacks
        figure.savefig(picture := io.BytesIO(), format="svg", metadata={"Date": None})
    return inline("svg+xml", picture.getvalue())


@rc_context(SETTINGS)
def slack_plot(slack: Record) -> str:
    """How far a probability stays under its bound, at each size."""
    figure = Figure(figsize=(4.8, 2.1))
    figure.subplots_adjust(0.17, 0.22, 0.97, 0.95)
    axes = figure.subplots()
    axes.semilogx(slack["x"], slack["log10_ratio"], "o-", markersize=3, color="#1f5f8b")
    axes.axhline(0, color="#a33", linewidth=1, linestyle="--")
    axes.minorticks_off()
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set(xlabel=slack["along"], ylabel="log₁₀ (probability / bound)")
    return _finished(figure)


@rc_context(SETTINGS)
def table_plot(rows: list[Record], style: str, measure: str) -> str:
    """Draw a table. Its first column is the x-axis, and its last, which is the paper's, is drawn in black."""
    along, *observed, paper = rows[0]
    x, *series, expected = zip(*(row.values() for row in rows), strict=True)
    figure = Figure(figsize=(5.2, 3.6), layout="constrained")
    axes = figure.subplots()
    if style == "bars":
        places = np.arange(len(x))
        width = 0.8 / len(series)
        for k, heights in enumerate(series):
            axes.bar(places - 0.4 + k * width, heights, width, align="edge", label=observed[k])
        axes.hlines(expected, places - 0.45, places + 0.45, color="black", label=paper)
        axes.set_xticks(
            places, [textwrap.fill(one_line(name), 24, max_lines=2) for name in x], rotation=25, ha="right"
        )
    else:
        for k, heights in enumerate(series):
            axes.plot(x, heights, marker="os"[k], markersize=4, label=observed[k])
        axes.plot(x, expected, "--", color="black", label=paper)
    if style == "log":
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter("{x:g}")
    axes.set(xlabel=one_line(along)[:80], ylabel=measure)
    figure.legend(loc="outside upper left", frameon=False)
    return _finished(figure)

"""lemmas.html: one page with no script and no request. Formulas are MathML, and pictures are inline."""

import base64
import io
import re
from pathlib import Path

import pygments
from latex2mathml.converter import convert
from markupsafe import Markup, escape
from matplotlib import rc_context
from matplotlib.figure import Figure
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from proofs_checks.checking import Record
from proofs_checks.claims.paper import in_both_numberings
from proofs_checks.report import graph
from proofs_checks.report.document import grades, headline
from proofs_checks.report.templates import environment
from proofs_checks.study.results import FIGURES


def formula(latex: str) -> Markup:
    """MathML does not wrap, so a long formula becomes several, cut at signs outside braces."""
    pieces = [""]
    for part in re.split(r"(?= (?:[-+=]|\\[lg]e) )", latex):
        if len(pieces[-1]) > 30 and pieces[-1].count("{") == pieces[-1].count("}"):
            pieces.append("{}")
        pieces[-1] += part
    spaced = (
        re.sub(r"(?<=[\w}])\\log", r"\\,\\log", piece).replace("\\log ", "\\log\\, ") for piece in pieces
    )
    return Markup("<wbr>").join(Markup(convert(piece)) for piece in spaced)


def _typeset(text: str) -> Markup:
    """The registry's text, with what stands between dollar signs as MathML."""
    return Markup("").join(
        formula(part) if k % 2 else escape(part) for k, part in enumerate(in_both_numberings(text).split("$"))
    )


def _highlighted(source: str) -> Markup:
    return Markup(pygments.highlight(source, PythonLexer(), HtmlFormatter(nowrap=True)))


def _inline(kind: str, data: bytes) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(data).decode()}"


def _slack_plot(slack: Record) -> str:
    figure = Figure(figsize=(4.8, 2.1))
    figure.subplots_adjust(0.17, 0.22, 0.97, 0.95)
    axes = figure.subplots()
    axes.semilogx(slack["x"], slack["log10_ratio"], "o-", markersize=3, color="#1f5f8b")
    axes.axhline(0, color="#a33", linewidth=1, linestyle="--")
    axes.minorticks_off()
    axes.set(xlabel=slack["along"], ylabel="log₁₀ (probability / bound)")
    axes.yaxis.label.set_fontsize(9)
    axes.spines[["top", "right"]].set_visible(False)
    with rc_context({"svg.hashsalt": "slack"}):
        figure.savefig(picture := io.BytesIO(), format="svg", metadata={"Date": None})
    return _inline("svg+xml", picture.getvalue())


def render(results: Record, folder: Path) -> str:
    """The page. The study's figures are taken from `folder`, if it has them."""
    templates = environment(
        typeset=_typeset,
        numbered=in_both_numberings,
        highlighted=_highlighted,
        slack_plot=_slack_plot,
        grades=grades,
    )
    present = [
        name
        for name in FIGURES
        if results["study"] and name in results["study"]["figures"] and (folder / name).is_file()
    ]
    return templates.get_template("lemmas.html.jinja").render(
        **results,
        ids={claim["id"] for claim in results["claims"]},
        graph=graph.layout([claim for claim in results["claims"] if claim["in_paper"]]),
        sizes=graph,
        headline=headline(results),
        figures=[(FIGURES[name], _inline("png", (folder / name).read_bytes())) for name in present],
    )

"""lemmas.html: one page with no script and no request. Formulas are MathML, and pictures are inline."""

import re
from collections.abc import Sequence
from pathlib import Path

import pygments
from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from markdown_it.token import Token
from markupsafe import Markup, escape
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from proofs_checks.checking import Record
from proofs_checks.claims.paper import in_both_numberings
from proofs_checks.report import graph
from proofs_checks.report.document import grades
from proofs_checks.report.figures import inline, slack_plot, table_plot
from proofs_checks.report.templates import environment, headline
from proofs_checks.shop import EXAMPLE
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


def _typeset_span(renderer: object, tokens: Sequence[Token], place: int, *rest: object) -> str:
    span = tokens[place]
    return convert(span.content, display="block") if span.markup == "``" else str(formula(span.content))


def _from_markdown(text: str) -> Markup:
    """A written argument. Markdown has no formulas, so they pass through it as code spans, which these texts lack."""
    markdown = MarkdownIt()
    markdown.add_render_rule("code_inline", _typeset_span)
    return Markup(markdown.render(in_both_numberings(str(text)).replace("$", "`")))


def render(results: Record, folder: Path) -> str:
    """The page. The study's figures are taken from `folder`, if it has them."""
    templates = environment(
        typeset=_typeset,
        numbered=in_both_numberings,
        highlighted=_highlighted,
        from_markdown=_from_markdown,
        slack_plot=slack_plot,
        table_plot=table_plot,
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
        graph=graph.layout(
            [claim for claim in results["claims"] if claim["in_paper"] and not claim["in_prose"]]
        ),
        sizes=graph,
        example=EXAMPLE,
        headline=headline(results),
        figures=[(FIGURES[name], inline("png", (folder / name).read_bytes())) for name in present],
    )

"""Write formulas as MathML, so that the manual can be read with no script and no network."""

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx
from sphinx.writers.html5 import HTML5Translator

from proofs_checks.report.page import formula


def _visit(writer: HTML5Translator, node: nodes.Element) -> None:
    latex = node.astext()
    writer.body.append(
        convert(latex, display="block") if isinstance(node, nodes.math_block) else formula(latex)
    )
    raise nodes.SkipNode


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("mathml", (_visit, None), (_visit, None))

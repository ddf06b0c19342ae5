"""Fill in the parts of pages that come from the sources: the commands' help, and the statements in Coq.

A page asks for one with a comment: <!-- commands -->, or <!-- coq Statements.v -->.
"""

import re
from collections.abc import Iterator
from importlib import resources

from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import get_lexer_by_name
from sphinx.application import Sphinx
from typer.main import get_command
from typer.testing import CliRunner

from mnl_ref.cli import app as commands
from proofs_checks.claims import CLAIMS
from proofs_checks.formal.theorems import THEOREMS

FORMAL = resources.files("proofs_checks.formal")
DEFINITIONS = ("Specification.v", "source/Calls.v")
DEFINED = re.compile(r"(?m)^(?:Definition|Fixpoint|Notation) (\w+)")
# Coq's comments for readers. One that starts with a star is a heading.
COMMENT = re.compile(r"(?ms)^\(\*\* (\* )?(.*?) \*\)$")


def _help() -> Iterator[str]:
    for name in get_command(commands).commands:
        text = (
            CliRunner().invoke(commands, [name, "--help"], prog_name="mnl-ref", catch_exceptions=False).stdout
        )
        yield f"## {name}\n\n```text\n{text}```"


def _prose(comment: str) -> str:
    """A comment as Markdown. Coq's comments put code in square brackets."""
    return re.sub(r"\[([^]]+)\]", r"`\1`", " ".join(comment.split()).replace("*", r"\*"))


def _code(text: str, is_specification: bool) -> str:
    """Highlighted HTML, in which each name from the files of definitions leads to its own."""
    known = DEFINED.findall(
        "".join(FORMAL.joinpath(file).read_text(encoding="utf-8") for file in DEFINITIONS)
    )
    anchors = "".join(f'<span id="coq-{name}"></span>' for name in DEFINED.findall(text) if is_specification)
    html = highlight(text, get_lexer_by_name("coq"), HtmlFormatter())
    html = re.sub(rf'(?<=<span class="n">)({"|".join(known)})(?=</span>)', r'<a href="#coq-\1">\1</a>', html)
    return f'```{{raw}} html\n<div class="coq highlight-coq">{anchors}{html}</div>\n```'


def _statement(name: str) -> Iterator[str]:
    """What the audit's registry says of a statement."""
    yield f"#### {name}"
    for theorem in THEOREMS:
        if theorem.name == name:
            claim = CLAIMS[theorem.claim]
            yield f"**{claim.label}: {claim.title}.** " + " ".join([theorem.covers, *theorem.gaps]).replace(
                "*", r"\*"
            )


def _coq(file: str) -> Iterator[str]:
    """The whole file, in its own order. A statement's heading goes before the comment that stands above it."""
    is_specification = file in DEFINITIONS
    pieces = re.split(r"(?m)^(?=\(\*\* |Definition )", FORMAL.joinpath(file).read_text(encoding="utf-8"))
    remarks: list[str] = []
    for piece in pieces:
        if comment := COMMENT.match(piece):
            heading, _, rest = (
                _prose(comment[2]).partition(". ") if comment[1] else ("", "", _prose(comment[2]))
            )
            if heading:
                yield f"### {heading}"
            remarks.append(rest)
            piece = piece[comment.end() :]
            if not piece.startswith("\n") or piece.startswith("\n\n"):  # it is not about the next line alone
                yield remarks.pop()
        if piece.strip():
            if not is_specification and (defined := DEFINED.match(piece)):
                yield from _statement(defined[1])
            yield from remarks
            remarks.clear()
            yield _code(piece.strip(), is_specification)


def _fill(app: Sphinx, page: str, source: list[str]) -> None:
    def part(asked: re.Match[str]) -> str:
        return "\n\n".join(_coq(asked[1]) if asked[1] else _help())

    source[0] = re.sub(r"(?m)^<!-- (?:commands|coq (\S+)) -->$", part, source[0])


def setup(app: Sphinx) -> None:
    app.connect("source-read", _fill)

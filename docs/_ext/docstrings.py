"""Fit the docstrings to the API reference."""

from sphinx.application import Sphinx

COLON = (
    "\N{RATIO}"  # stands in for a colon while Napoleon reads, which would take what precedes one for a type
)
BEFORE_NAPOLEON = 400
AFTER_NAPOLEON = 600


def _hide_colons(app: Sphinx, what: str, name: str, thing: object, options: object, lines: list[str]) -> None:
    for number, line in enumerate(lines):
        if (what == "property" and number == 0) or lines[number - 1] == "Returns:":
            lines[number] = line.replace(":", COLON)


def _finish(app: Sphinx, what: str, name: str, thing: object, options: object, lines: list[str]) -> None:
    if what == "module":  # it lists the package's files, which is for contributors
        lines.clear()
    lines[:] = [line.replace(COLON, ":").replace("|S|", r"\|S\|") for line in lines]


def setup(app: Sphinx) -> None:
    app.connect("autodoc-process-docstring", _hide_colons, BEFORE_NAPOLEON)
    app.connect("autodoc-process-docstring", _finish, AFTER_NAPOLEON)

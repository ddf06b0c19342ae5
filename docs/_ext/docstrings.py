"""Fit the docstrings to the API reference."""

from sphinx.application import Sphinx


def _fit(app: Sphinx, what: str, name: str, thing: object, options: object, lines: list[str]) -> None:
    if what == "module":  # it lists the package's files, which is for contributors
        lines.clear()
    lines[:] = [line if line.startswith((">>>", "...")) else line.replace("|S|", r"\|S\|") for line in lines]


def setup(app: Sphinx) -> None:
    app.connect("autodoc-process-docstring", _fit)

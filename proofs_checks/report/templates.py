"""What the templates of the report and of the errata share."""

from collections.abc import Callable
from typing import Any

import jinja2

from proofs_checks.checking import Record
from proofs_checks.claims import CLAIMS, paper


def environment(**filters: Callable[..., Any]) -> jinja2.Environment:
    """The templates of this folder, with these filters. Text is escaped in HTML."""
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("proofs_checks.report", "."),
        autoescape=jinja2.select_autoescape(["html.jinja"]),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    templates.filters |= filters
    templates.globals |= {
        "source": paper,
        "labels": {name: c.label for name, c in CLAIMS.items()},
    }
    return templates


def headline(results: Record) -> list[str]:
    """The findings in a few sentences, the gravest class of fault first."""
    return environment().get_template("headline.txt.jinja").render(results).splitlines()

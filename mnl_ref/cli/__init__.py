"""The `mnl-ref` command."""

import sys
from importlib.metadata import version
from typing import Annotated

import typer

from mnl_ref.cli import judge, simulate, solve
from mnl_ref.cli.console import complain, prepare, say_json
from mnl_ref.inputs import InputError

app = typer.Typer(
    no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
)
for _command in (solve.solve, simulate.simulate, judge.check, judge.replay, judge.vectors, solve.example):
    app.command()(_command)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"mnl-ref {version('mnl-ref')}")
        raise typer.Exit


@app.callback()
def _root(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """A reference and an oracle for "MNL-Bandit: A Dynamic Learning Approach to Assortment Selection".

    Example: mnl-ref simulate --policy ucb --horizon 100000

    Exit status: 0 for success or "conforms", 1 for "deviates", 2 for bad input or no verdict.
    """


def main() -> None:
    """Run the command. Bad input gives one line and exit status 2."""
    prepare()
    try:
        app(prog_name="mnl-ref")
    except InputError as error:
        complain("error", error)
        if "--json" in sys.argv:
            say_json({"error": str(error)})
        sys.exit(2)

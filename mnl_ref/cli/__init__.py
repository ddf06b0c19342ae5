"""The `mnl-ref` command."""

import io
import signal
import sys
import warnings
from importlib.metadata import version
from typing import Annotated

import typer

from mnl_ref.cli import judge, simulate, solve
from mnl_ref.cli.console import complain, say_json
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
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    for name in ("SIGTERM", "SIGHUP"):  # clean up as after Ctrl-C
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) == signal.SIG_DFL:
            signal.signal(getattr(signal, name), signal.default_int_handler)
    told: set[str] = set()

    def tell_once(message: object, *details: object, **more: object) -> None:
        if str(message) not in told:
            told.add(str(message))
            complain("warning", message)

    warnings.showwarning = tell_once
    try:
        app(prog_name="mnl-ref")
    except InputError as error:
        complain("error", error)
        if "--json" in sys.argv:
            say_json({"error": str(error)})
        sys.exit(2)

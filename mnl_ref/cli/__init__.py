"""The `mnl-ref` command."""

import sys
from collections import Counter
from typing import Annotated, Any

import typer

from mnl_ref import __version__
from mnl_ref.cli import judge, replay, simulate, solve
from mnl_ref.cli.console import complain
from mnl_ref.cli.status import run_command
from mnl_ref.inputs import InputError

app = typer.Typer(
    no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
)
for _command in (solve.solve, simulate.simulate, judge.check, replay.replay, judge.vectors, solve.example):
    app.command()(_command)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"mnl-ref {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """A reference and an oracle for "MNL-Bandit: A Dynamic Learning Approach to Assortment Selection".

    Example: mnl-ref simulate --policy ucb --horizon 100000

    Exit status: 0 for success or "conforms", 1 for "deviates", 2 for bad input, a failed write or no verdict.

    Add --traceback to any command to see where an error came from.
    """


def _warn_of_repeats(group: Any) -> None:
    """Of an option that takes one value, only the last counts. Scripts may rely on that, so it is no error."""
    given = Counter(word.partition("=")[0] for word in sys.argv[2:])
    command = group.commands.get("".join(sys.argv[1:2]))
    for option in command.params if command else ():
        if (
            given[name := option.opts[0]] > 1
            and name.startswith("--")
            and not (option.multiple or option.is_flag)
        ):
            complain("warning", f"{name} takes one value, so only the last one counts")


def _run() -> int:
    """What `app()` does, but for its exit status of 1 on a closed pipe."""
    command = typer.main.get_command(app)
    _warn_of_repeats(command)
    try:
        with command.make_context("mnl-ref", sys.argv[1:]) as context:
            command.invoke(context)
    except typer.Exit as stop:
        return stop.exit_code
    except Exception as error:
        if not hasattr(error, "format_message"):  # typer does not export the class of its usage errors
            raise
        path = getattr(getattr(error, "ctx", None), "command_path", "mnl-ref")
        if not sys.argv[1:]:
            print(error.format_message(), file=sys.stderr)  # which is the help
            return 2
        raise InputError(f"{error.format_message().rstrip('.')}. See '{path} --help'.") from None
    return 0


def main() -> None:
    """Run the command."""
    run_command(_run, as_json="--json" in sys.argv)

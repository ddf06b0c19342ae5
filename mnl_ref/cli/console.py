"""What the commands write: results to standard output; progress, warnings and errors to standard error."""

import io
import json
import signal
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from rich.console import Console
from rich.markup import escape
from rich.progress import Progress

from mnl_ref.files.tables.account import Account
from mnl_ref.terminal.text import printable


def say(text: str) -> None:
    """Print a result. Control characters in users' text are spelt out."""
    print(printable(text))


def say_json(data: dict[str, Any]) -> None:
    """Print the one JSON object of `--json`."""
    print(json.dumps(data, allow_nan=False))


def accounts(**read: Account | None) -> dict[str, Any]:
    """How each file was read, for the key "read" of `--json`."""
    return {name: account.to_json() for name, account in read.items() if account}


def complain(label: str, text: object) -> None:
    """Print a warning or an error."""
    if sys.stderr is not None:
        with suppress(OSError):
            print(f"{label}: {printable(str(text))}", file=sys.stderr)


def prepare() -> None:
    """Set up a command's process: any text can be printed, signals clean up, and a warning is one line."""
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


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[..., None]]:
    """Yield a function that takes the share done, and a title if that has changed. Only a terminal shows the bar."""
    console = Console(stderr=True)
    if not console.is_terminal:  # older versions of rich print an empty line for a bar that is disabled
        yield lambda share, now=None: None
        return
    with Progress(console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(escape(title), total=1)
        yield lambda share, now=None: bar.update(task, completed=share, description=escape(now or title))

"""How every command ends. The status 1 means "deviates" or a failed check, and nothing else."""

import os
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn

from mnl_ref.cli.console import complain, prepare, say_json
from mnl_ref.inputs import InputError
from mnl_ref.oracle.candidates.base import with_place


def _cause(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, OSError):
        return f"cannot go on with {error.filename or 'the output'}: {error.strerror or error}"
    if isinstance(error, MemoryError):
        return "out of memory"
    return f"a fault in mnl-ref or its installation: {with_place(error)}; to report it, run again with --traceback"


def _flush() -> None:
    if sys.stdout is not None:
        sys.stdout.flush()


def run_command(main: Callable[[], int], *, as_json: bool = False) -> NoReturn:
    """Exit with the command's status; with 2 after one line for whatever went wrong; and with 130 after Ctrl-C.

    Every command takes --traceback, anywhere among its arguments, to show where an error came from.
    """
    prepare()
    wants_traceback = "--traceback" in sys.argv
    sys.argv[:] = [word for word in sys.argv if word != "--traceback"]
    try:
        try:
            status = main()
        finally:
            _flush()
    except KeyboardInterrupt:
        status = 130
    except Exception as error:
        status = 2
        if wants_traceback:
            complain("traceback", traceback.format_exc().rstrip())
        if not isinstance(error, BrokenPipeError):
            complain("error", _cause(error))
        if as_json:
            with suppress(OSError):
                say_json({"error": _cause(error), "advice": getattr(error, "advice", [])})
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:  # else Python would try again on its way out, and change the status
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    sys.exit(status)

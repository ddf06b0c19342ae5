"""What the audit's and the study's commands share."""

import sys
from collections.abc import Callable
from typing import NoReturn

from mnl_ref import InputError
from mnl_ref.cli.console import complain, prepare


def run_command(main: Callable[[], int]) -> NoReturn:
    """Exit with the command's status: 2 after one line for bad input, and 130 after Ctrl-C."""
    prepare()
    try:
        sys.exit(main())
    except InputError as error:
        complain("error", error)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)

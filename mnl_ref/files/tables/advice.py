"""How a reader refuses a file, or asks about it: the cause, and the flags that settle it, as data."""

import warnings
from collections.abc import Mapping

from mnl_ref.inputs import InputError
from mnl_ref.terminal.shell import shell_line
from mnl_ref.terminal.text import one_line

Flags = tuple[str, ...]  # the words of a command line, not quoted for any shell
Answers = Mapping[Flags, str]  # for each way to go on, the case in which it is right


def flag(name: str, value: str) -> Flags:
    """An option and its value. Whatever takes the option must accept the value as `one_line` spells it."""
    return f"--{name}", one_line(value)


class Question(InputError):
    """Something in a file that a reader cannot settle alone. The message is made from the cause and the answers.

    Attributes:
        cause: What is wrong or unclear, and where.
        answers: The flags that settle it. There are none if only a change to the file can.
        advice: The answers as `--json` prints them, each with its "flags", and the case under "if".

    >>> print(Question("the unit is unknown", {flag("ignore", "v (log)"): "it does not matter"}).advice)
    [{'flags': ['--ignore', 'v (log)'], 'if': 'it does not matter'}]
    """

    def __init__(self, cause: str, answers: Answers | None = None) -> None:
        self.cause = cause
        self.answers = answers or {}
        self.advice = [{"flags": list(flags), "if": case} for flags, case in self.answers.items()]
        ways = ", or ".join(f"{shell_line(flags)} if {case}" for flags, case in self.answers.items())
        super().__init__(f"{cause}; give {ways}" if ways else cause)


class GuessWarning(UserWarning):
    """A reader took something in a file for what it most likely is."""


def guessed(text: str | Question) -> None:
    """Say what was guessed, and go on."""
    warnings.warn(str(text), GuessWarning, stacklevel=2)

"""Write commands and flags that work when they are pasted into this system's shell."""

import os
import re
import shlex
from collections.abc import Iterable


def shell_word(text: str, *, windows: bool = os.name == "nt") -> str:
    r"""One argument. On Windows it is quoted for cmd.exe, where an apostrophe is no quotation mark.

    >>> print(shell_word("Price ($)", windows=False), shell_word(r"C:\my shop\cafe.csv", windows=True))
    'Price ($)' "C:\my shop\cafe.csv"
    """
    if not windows:
        return shlex.quote(text)
    if re.fullmatch(r"[\w.:/\\=+-]+", text):
        return text
    # A backslash before a quotation mark would escape it, unless it is doubled.
    return '"' + re.sub(r'(\\+)(?="|\Z)', r"\1\1", text).replace('"', '""') + '"'


def shell_line(words: Iterable[object]) -> str:
    """Several arguments."""
    return " ".join(shell_word(str(word)) for word in words)


def as_flags(**options: object) -> str:
    """Options for a command to be typed, each after a space. A list repeats its flag, and None leaves it out."""
    flags = ""
    for name, given in options.items():
        for value in given if isinstance(given, list) else [given]:
            if value is not None:
                flags += " " + shell_word(f"--{name.replace('_', '-')}={value}")
    return flags

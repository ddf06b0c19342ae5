"""Print users' text as text."""

import unicodedata

WRITTEN = "\n\u200c\u200d\u200e\u200f\u061c\u2060"  # the joiners and direction marks are part of spelling


def _is_shown(character: str) -> bool:
    return character.isprintable() or character in WRITTEN or unicodedata.category(character) == "Zs"


def printable(text: str) -> str:
    """Spell out control characters, which a terminal would obey, and those that would reverse the line."""
    return text if text.isprintable() else "".join(c if _is_shown(c) else ascii(c)[1:-1] for c in text)


def one_line(text: str) -> str:
    """The same, with line breaks spelt out too."""
    return printable(text).replace("\n", "\\n")


def quoted(text: str) -> str:
    """Users' text in a message. Unlike `repr`, it leaves joiners and wide spaces as they are."""
    return f"'{one_line(text[:80])}'"

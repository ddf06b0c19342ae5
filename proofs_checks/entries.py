"""Read the audit's own lists. They are mostly sentences and formulas, so they are kept in TOML files."""

import tomllib
from pathlib import Path
from typing import Any


def _unwrapped(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _unwrapped(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return tuple(map(_unwrapped, value))
    return " ".join(value.split()) if isinstance(value, str) else value


def read_entries(name: str) -> Any:
    """A file of this package, with each text on one line and each list as a tuple."""
    return _unwrapped(tomllib.loads((Path(__file__).parent / name).read_text(encoding="utf-8")))

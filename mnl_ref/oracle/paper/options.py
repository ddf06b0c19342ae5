"""Options that only the oracle has, checked as in `mnl_ref.inputs`."""

from collections.abc import Collection, Iterable
from typing import Any

from mnl_ref.inputs import InputError, expect, finite


def as_between(value: object, name: str, least: float, most: float) -> float:
    """A float from `least` to `most`."""
    number = finite(value)
    if number is None or not least <= number <= most:
        raise InputError(f"{name} is {value!r:.80}; it must be from {least:g} to {most:g}")
    return float(number)


def as_one_of(value: object, name: str, choices: Collection[str]) -> str:
    """One of these words."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"there is no {name} {value!r:.80}; choose from {', '.join(choices)}")
    return value


def as_words(values: Any, name: str) -> list[str]:
    """One word or several, each once."""
    words = list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    expect(all(isinstance(word, str) for word in words), values, f"{name} must be a list of names")
    return list(dict.fromkeys(map(str, words)))

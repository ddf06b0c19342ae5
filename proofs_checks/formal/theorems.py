"""Which statement in Coq is evidence for which claim. The list itself is in theorems.toml."""

from dataclasses import dataclass
from typing import Any

from proofs_checks.entries import read_entries


@dataclass(frozen=True)
class FalseVariant:
    """A statement with each `old` in its text replaced by `new`, which shows that the audit can refuse one.

    `name` says in words what changes. The tactic `not_STATEMENT` among the counterexamples proves it false.
    """

    name: str
    old: str
    new: str = ""


@dataclass(frozen=True)
class Theorem:
    """`name` is defined in one of the files of statements. It counts only if those `beside` it are proved too."""

    claim: str
    name: str
    covers: str
    variant: FalseVariant
    role: str  # a `Role`
    beside: tuple[str, ...] = ()
    gaps: tuple[str, ...] = ()  # what it leaves unchecked


_LISTED = read_entries("formal/theorems.toml")


def _theorem(variant: dict[str, str], gaps: tuple[str, ...] = (), **entry: Any) -> Theorem:
    return Theorem(**entry, variant=FalseVariant(**variant), gaps=tuple(_LISTED["gaps"][gap] for gap in gaps))


TRUE = [_theorem(name=name, **entry) for name, entry in _LISTED["Statements"].items()]
FALSE = [_theorem(name=name, **entry) for name, entry in _LISTED["Refutations"].items()]
OF_THE_SOURCE = [_theorem(name=name, **entry) for name, entry in _LISTED["SourceStatements"].items()]
THEOREMS = [*TRUE, *FALSE, *OF_THE_SOURCE]
VARIANTS = {theorem.name: theorem.variant for theorem in THEOREMS}

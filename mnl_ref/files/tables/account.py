"""What a reader made of each part of a file, and the doubts that it keeps for later."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, Literal, NamedTuple

from mnl_ref.files.tables.advice import Question
from mnl_ref.terminal.text import one_line, quoted

MOST_SHOWN = 20


class Doubt(NamedTuple):
    """Something in a file that would explain a wrong offer, though it does not matter if every offer is right.

    Attributes:
        question: The cause, and the flags that settle it.
        customer, first_offers: Always 1 and empty. They are here because stored catalogues hold them.
        advice: The flags as data, as in a `Question`.
    """

    question: str
    customer: int = 1
    first_offers: Sequence[object] = ()
    advice: Sequence[Mapping[str, Any]] = ()

    @classmethod
    def of(cls, question: Question) -> "Doubt":
        """A question that waits for a wrong offer."""
        return cls(str(question), advice=question.advice)


@dataclass(frozen=True)
class Part:
    """A part of a file. `number` counts from 1, and `use` is None if the part was left out."""

    kind: Literal["sheet", "title", "column", "row"]
    number: int
    text: str
    use: str | None = None

    def __str__(self) -> str:
        if self.use:
            return self.text if self.text == self.use else f"{quoted(self.text)} as {self.use}"
        place = f" (row {self.number})" if self.kind in ("title", "row") else ""
        return f"the {self.kind} {quoted(self.text)}{place}"


def _listed(parts: Sequence[Part]) -> str:
    more = f", and {len(parts) - MOST_SHOWN:,} more" if len(parts) > MOST_SHOWN else ""
    return ", ".join(map(str, parts[:MOST_SHOWN])) + more


@dataclass
class Account:
    """How a file was read. `str` gives it in a line.

    Attributes:
        file: The file's name.
        header_row: The row that holds the headings.
        rows: How many rows below it were read as products or customers.
        parts: Every column, every title line, every other sheet, and every other row that is not empty.
        doubts: What could explain a wrong offer in a log that is replayed with this file.
    """

    file: str = ""
    header_row: int = 0
    rows: int = 0
    parts: list[Part] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)

    def to_json(self) -> dict[str, Any]:
        """What `--json` prints under "read"."""
        return {key: value for key, value in asdict(self).items() if key != "doubts"}

    def __str__(self) -> str:
        used = _listed([part for part in self.parts if part.use])
        left_out = _listed([part for part in self.parts if not part.use]) or "nothing"
        return f"Read {self.rows:,} rows of {one_line(self.file)}, using {used}. Left out {left_out}."

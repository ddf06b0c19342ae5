"""The oracle's answer, as an object and as JSON. `wording.py` makes its text."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from mnl_ref.inputs import Choice
from mnl_ref.oracle.explaining.measure import Measurement
from mnl_ref.oracle.judging.ruling import Divergence

Verdict = Literal["conforms", "deviates", "inconclusive"]
Search = Literal["complete", "not-run", "out-of-time", "interrupted", "broke-down"]


@dataclass(frozen=True)
class Case:
    """How to reach a divergence: the scenario it came from, the `start` message, and the choices before it."""

    scenario: str
    start: Mapping[str, Any]
    choices: tuple[Choice, ...]


@dataclass(frozen=True)
class Report:
    """A verdict and its grounds. It is true only if the verdict is `conforms`; `str` gives the message."""

    verdict: Verdict
    algorithm: str
    tolerance: float
    customers: int
    declared: Sequence[str] = ()
    first_divergence: Divergence | None = None
    case: Case | None = None
    measurements: Sequence[Measurement] = ()
    deviations: Mapping[str, Any] = field(default_factory=dict)  # the explanation, with its values
    alternatives: Sequence[Sequence[str]] = ()  # other sets, as small, that fit as well
    fails_without: Mapping[str, int] = field(default_factory=dict)  # deviation: first customer to need it
    not_exposed: Sequence[str] = ()
    ran: Mapping[str, str] = field(default_factory=dict)  # scenario: its verdict
    skipped: Mapping[str, str] = field(default_factory=dict)  # scenario or kind of constraint: why
    reason: str | None = None  # why there is no verdict, or what broke down after there was one
    replay: str | None = None
    names: Sequence[str] | None = field(default=None, repr=False)
    envelope: Mapping[str, Any] = field(default_factory=dict)  # feature: [least, most] that was exercised
    narrowed: Sequence[str] = ()  # extremes at which the candidate ran out of time or memory
    first_seen: tuple[int, int] | None = None  # customer and epoch of the first divergence, before shrinking
    search: Search = "not-run"  # how the search for an explanation ended
    fresh_customers: int = 0  # those whose offers the explanation predicted, after it was fitted
    partial_explanation: Mapping[str, Any] = field(default_factory=dict)  # known faults beside an unknown one
    partial_scope: Sequence[str] = ()  # what they account for
    stages: Sequence[str] = ()  # estimates, bounds, optimiser, epochs or exploration
    stage_grounds: str | None = None  # where it is given, a fault lies in one of `stages`
    worst_gap: float | None = None  # the largest share of optimistic revenue that a wrong offer lost
    suggested_tolerance: float | None = None  # where every miss is of rounding size

    @property
    def explanation(self) -> list[str]:
        """The names of the known deviations that together account for all that was seen."""
        return list(self.deviations)

    def __bool__(self) -> bool:
        return self.verdict == "conforms"

    def to_json(self) -> dict[str, Any]:
        """What `--json` prints. Products are numbers: for a log, rows of the catalogue counted from 0."""
        data = asdict(self) | {"explanation": self.explanation, "message": str(self)}
        del data["names"]
        return data

    def __str__(self) -> str:
        from mnl_ref.oracle.wording import text

        return text(self)


@dataclass(frozen=True)
class Finding:
    """A verdict on one component. It is true only if the verdict is `conforms`."""

    verdict: Verdict
    message: str
    worst_gap: float | None = None  # the largest share of the best revenue that an optimiser lost
    suggested: Mapping[str, float] = field(
        default_factory=dict
    )  # tolerances that pass, if only rounding failed
    envelope: Mapping[str, Any] = field(default_factory=dict)  # feature: [least, most] that was exercised

    def __bool__(self) -> bool:
        return self.verdict == "conforms"

    def __str__(self) -> str:
        return f"{self.verdict.upper()}: {self.message}"

"""The fields of a report. They stand apart from `Report`, which documents them, so that the text can read them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from mnl_ref.inputs import Assortment, Choice
from mnl_ref.oracle.explaining.diagnosis import Search
from mnl_ref.oracle.explaining.measure import Measurement, Reading
from mnl_ref.oracle.paper.judge import Divergence
from mnl_ref.oracle.paper.state import Difference

Verdict = Literal["conforms", "deviates", "inconclusive"]


@dataclass(frozen=True)
class Case:
    """How to reach a divergence: the scenario it came from, the `start` message, and the choices before it.

    `offers` has the offers before it: each with the first customer who got it, and none for a customer who got the
    same as the one before.
    """

    scenario: str
    start: Mapping[str, Any]
    choices: tuple[Choice, ...]
    offers: tuple[tuple[int, Assortment], ...] = ()


@dataclass(frozen=True)
class ReportFields:
    """The order is the released one, which users may rely on."""

    verdict: Verdict
    algorithm: str
    tolerance: float
    customers: int
    declared: Sequence[str] = ()
    first_divergence: Divergence | None = None
    case: Case | None = None
    measurements: Sequence[Measurement] = ()
    deviations: Mapping[str, Any] = field(default_factory=dict)
    alternatives: Sequence[Sequence[str]] = ()
    fails_without: Mapping[str, int] = field(default_factory=dict)
    not_exposed: Sequence[str] = ()
    ran: Mapping[str, str] = field(default_factory=dict)
    skipped: Mapping[str, str] = field(default_factory=dict)
    reason: str | None = None
    replay: str | None = None
    names: Sequence[str] | None = field(default=None, repr=False)
    envelope: Mapping[str, Any] = field(default_factory=dict)
    narrowed: Sequence[str] = ()
    first_seen: tuple[int, int] | None = None
    search: Search = "not-run"
    fresh_customers: int = 0
    partial_explanation: Mapping[str, Any] = field(default_factory=dict)
    partial_scope: Sequence[str] = ()
    stages: Sequence[str] = ()
    stage_grounds: str | None = None
    worst_gap: float | None = None
    suggested_tolerance: float | None = None
    readings: Sequence[Reading] = ()
    only_outside_hypotheses: bool = False
    notes: Sequence[str] = ()
    advice: Sequence[Mapping[str, Any]] = ()
    state_shown: Sequence[str] = ()
    state_difference: Difference | None = None
    only_after_earlier_runs: bool = False
    wrong_unasked: bool = False

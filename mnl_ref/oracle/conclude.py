"""Turn evidence into the parts of a report that a live check and a log have in common."""

import math
import shlex
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from mnl_ref.inputs import as_between
from mnl_ref.oracle.explaining.diagnosis import Diagnosis
from mnl_ref.oracle.explaining.fit import Evidence, exposure
from mnl_ref.oracle.explaining.lab import TimeUpError
from mnl_ref.oracle.report import Report, Verdict
from mnl_ref.oracle.scenarios.variants import ABOUT_LEARNING, DEFAULT_TOLERANCE, STAGES, Variant, spell

DEFAULT_EXPLAIN_TIMEOUT = 120.0
LONGEST_PAUSE = 10.0  # between two ticks; more is taken for a suspension
Progress = Callable[[float], None]  # is told the share of the work that is done


class Countdown:
    """The time for explaining. Its progress is the share of that time that is spent."""

    def __init__(self, seconds: float, progress: Progress | None) -> None:
        endless = isinstance(seconds, float) and seconds == math.inf
        self.seconds = seconds if endless else as_between(seconds, "the time for explaining", 0, math.inf)
        self._progress = progress
        self._last: float | None = None
        self._spent = self._shown = 0.0

    def tick(self, share: float = 1) -> None:
        """Raise TimeUpError if that share of the time is spent. The first tick starts the clock."""
        now = time.monotonic()
        self._spent += min(now - (self._last or now), LONGEST_PAUSE)
        self._last = now
        if self._spent >= share * self.seconds:
            raise TimeUpError
        if self._progress and self._spent >= self._shown:
            self._shown = self._spent + 0.05
            self._progress(self._spent / self.seconds)


def report_for(verdict: Verdict, variant: Variant, customers: int) -> Report:
    """A report with nothing in it but the verdict and what was asked."""
    declared = [spell(name, value) for name, value in variant.deviations.items()]
    return Report(verdict, variant.algorithm, variant.tolerance, customers, declared)


def flags(variant: Variant) -> str:
    """The command-line flags that ask for this variant."""
    words = [f"--declare={spell(name, value)}" for name, value in variant.deviations.items()]
    if variant.algorithm != "ucb":
        words.append(f"--algorithm={variant.algorithm}")
    if variant.tolerance != DEFAULT_TOLERANCE:
        words.append(f"--tolerance={variant.tolerance:g}")
    return "".join(f" {shlex.quote(word)}" for word in words)


def _spelt(hidden: list[tuple[str, Any]], exposed: set[str]) -> list[str]:
    return list(dict.fromkeys(spell(name, value) if name in exposed else name for name, value in hidden))


def with_diagnosis(report: Report, found: Diagnosis) -> Report:
    """Add what is known of the cause."""
    deviations = found.sets[0] if found.sets else {}
    return replace(
        report,
        deviations=deviations,
        alternatives=[[spell(name, value) for name, value in other.items()] for other in found.sets[1:]],
        fresh_customers=found.fresh_customers,
        not_exposed=_spelt(found.undecided, found.decided),
        partial_explanation=found.part,
        partial_scope=found.scopes,
        stages=list(found.stage.names if found.stage else dict.fromkeys(STAGES[name] for name in deviations)),
        stage_grounds=found.stage.grounds if found.stage else None,
        measurements=found.measurements,
        worst_gap=found.worst_gap,
        suggested_tolerance=found.tolerance,
    )


def with_exposure(report: Report, variant: Variant, evidence: Evidence, *, demand_power: bool) -> Report:
    """Add what conforming evidence could not have shown. With `demand_power`, too little is inconclusive."""
    if variant.algorithm == "epoch-contract":
        return report
    exposed, hidden = exposure(variant, evidence)
    report = replace(report, not_exposed=_spelt(hidden, exposed))
    if demand_power and exposed.isdisjoint(ABOUT_LEARNING):
        reason = (
            "nothing seen is wrong, but it is too little to tell the paper's bounds from any known variant."
        )
        return replace(report, verdict="inconclusive", reason=reason)
    return report

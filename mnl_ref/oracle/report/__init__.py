"""The oracle's answers. `result.py` has a report's fields, `text.py` its words, and `build.py` fills one in."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from mnl_ref.oracle.report.result import Case, ReportFields, Verdict
from mnl_ref.oracle.report.text import report_text

__all__ = ["Case", "Finding", "Report"]


@dataclass(frozen=True)
class Report(ReportFields):
    """A verdict and its grounds. It is true only if the verdict is "conforms", and `str` gives the message.

    The verdict:
        verdict: "conforms", "deviates" or "inconclusive".
        reason: Why there is no verdict, or what broke down after there was one.
        only_outside_hypotheses: Whether every run that was wrong or broke down had a revenue above 1.
        wrong_unasked: Whether an offer was wrong where a product was in no group, an input that was not asked for.
        notes: What was seen that is no fault, such as a loop that serves T − 1 customers.
        advice: For a log that could be read in another way, each answer's "flags", and under "if" when it is right.

    What was asked:
        algorithm: The algorithm that the candidate was held to.
        declared: The deviations that the user declared.
        tolerance: The share of the optimistic revenue that an offer could lose.
        names: The products' names, for a log that has them.

    What was covered:
        customers: How many were played or read.
        ran: The verdict of each scenario that ran.
        skipped: For each scenario, kind of constraint or input that was not tested, why.
        envelope: The least and the most that was exercised of each feature, such as the number of products.
        narrowed: The extremes at which the candidate ran out of time or memory.
        not_exposed: The known deviations that these offers could not have shown.

    Where it went wrong:
        first_divergence: The first wrong offer, in the shortest history found.
        first_seen: Its customer and epoch before the history was shortened.
        case: The scenario, the `start` message and the choices and offers that lead to it.
        only_after_earlier_runs: Whether a program got that history right when it was started afresh.
        replay: A command that repeats the failure.

    Known deviations:
        search: How the search for the cause ended: "complete", "not-run", "out-of-time", "interrupted" or "broke-down".
        deviations: The known deviations that together account for all that was seen, with their values.
        alternatives: Other sets, as small, that fit as well.
        fresh_customers: How many further offers the deviations predicted after they were fitted.
        fails_without: For a log, the first customer whose offer needs each deviation.
        partial_explanation: Known deviations that account for a part, beside an unknown fault.
        partial_scope: The histories that they account for.

    The candidate's state:
        state_shown: The values that it showed, and that were compared with the paper's.
        state_difference: The first that was wrong: in the example if it has one, and otherwise in any run.

    Measurements:
        stages: Where the state or the offers point: "estimates", "bounds", "optimiser", "epochs" or "exploration".
        stage_grounds: The reason. Where it is given, the evidence points to one of the stages, and can mislead.
        readings: The candidate's own values, read off its offers, at a base point and as each input changes.
        measurements: The first bound that read wrong. After a long history it has only a few right digits.
        worst_gap: The largest share of the optimistic revenue that a wrong offer lost.
        suggested_tolerance: A tolerance that passes, if every miss is of rounding size.
    """

    @property
    def explanation(self) -> list[str]:
        """The names of the known deviations that together account for all that was seen."""
        return list(self.deviations)

    def to_json(self) -> dict[str, Any]:
        """What `--json` prints. Products are numbers: for a log, rows of the catalogue counted from 0."""
        data = asdict(self) | {"explanation": self.explanation, "message": str(self)}
        del data["names"]
        return data

    def text(self, *, verbose: bool = False) -> str:
        """The message. If `verbose`, it also lists the scenarios, the ranges exercised and all readings."""
        return report_text(self, verbose=verbose)

    def __bool__(self) -> bool:
        return self.verdict == "conforms"

    def __str__(self) -> str:
        return self.text()

    def __repr__(self) -> str:
        return f"<Report on {self.algorithm}: {self.verdict}, after {self.customers:,} customers; print it for more>"

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"envelope": {}, "partial_explanation": {}} | state)  # older pickles lack these


@dataclass(frozen=True)
class Finding:
    """A verdict on an optimiser or a sampler. It is true only if the verdict is "conforms".

    Attributes:
        verdict: "conforms", "deviates" or "inconclusive".
        message: The grounds, in words.
        worst_gap: The largest share of the best revenue that an optimiser lost.
        suggested: The tolerances that would pass, if every miss is of rounding size.
        envelope: The least and the most that was exercised of each feature, such as the number of products.
    """

    verdict: Verdict
    message: str
    worst_gap: float | None = None
    suggested: Mapping[str, float] = field(default_factory=dict)
    envelope: Mapping[str, Any] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return self.verdict == "conforms"

    def __str__(self) -> str:
        return f"{self.verdict.upper()}: {self.message}"

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"envelope": {}, "suggested": {}} | state)  # older pickles lack these

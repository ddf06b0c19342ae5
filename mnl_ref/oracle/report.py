"""The oracle's answer, as an object, as JSON and as text."""

import json
import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from itertools import groupby
from typing import Any, Literal

from mnl_ref.inputs import Assortment, Choice
from mnl_ref.oracle.deviations import ALGORITHMS, describe, spell
from mnl_ref.oracle.judge import Divergence
from mnl_ref.oracle.probe import Measurement

Verdict = Literal["conforms", "deviates", "inconclusive"]
SHOWN = 12


def _listed(items: Iterable[str]) -> str:
    items = list(items)
    return ", ".join(items[:SHOWN]) + (f", … ({len(items) - SHOWN:,} more)" if len(items) > SHOWN else "")


def _apart(first: float, second: float) -> tuple[str, str]:
    """Two numbers, with enough digits to show that they differ."""
    digits = next((d for d in range(3, 16) if f"{first:.{d}g}" != f"{second:.{d}g}"), 3) + 1
    return f"{first:.{digits}g}", f"{second:.{digits}g}"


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
    fails_without: Mapping[str, int] = field(
        default_factory=dict
    )  # deviation: first customer it is needed for
    not_exposed: Sequence[str] = ()
    ran: Mapping[str, str] = field(default_factory=dict)  # scenario: its verdict
    skipped: Mapping[str, str] = field(default_factory=dict)  # scenario or kind of constraint: why
    reason: str | None = None  # why there is no verdict, or what broke down after there was one
    replay: str | None = None
    names: Sequence[str] | None = field(default=None, repr=False)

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

    def _name(self, product: Choice) -> str:
        return (
            "no purchase" if product is None else str(product) if self.names is None else self.names[product]
        )

    def _set(self, products: Assortment | None) -> str:
        return "{" + _listed(map(self._name, products or ())) + "}"

    def _divergence(self, found: Divergence) -> Iterable[str]:
        where = f" (shrunk from the scenario {self.case.scenario})" if self.case else ""
        yield f"\nFirst divergence: customer {found.customer:,}, epoch {found.epoch:,}{where}"
        if self.case:
            start = self.case.start
            yield f"  revenues    {_listed(f'{revenue:.12g}' for revenue in start['revenues'])}"
            yield f"  constraint  {json.dumps(start['constraint'])}"
            runs = ((choice, len(list(run))) for choice, run in groupby(self.case.choices))
            told = (f"{'' if c is None else 'buy '}{self._name(c)}" + f" ×{n:,}" * (n > 1) for c, n in runs)
            yield f"  history     {_listed(told) or 'none'}"
        if found.offered_revenue is None or found.optimal_revenue is None or found.bounds is None:
            before = f"but {self._set(found.offered_before)} must stay on offer until a customer buys nothing"
            yield f"  offered     {self._set(found.offered)}, " + (
                "which is not feasible" if found.kind == "infeasible" else before
            )
        else:
            offered, optimal = _apart(found.offered_revenue, found.optimal_revenue)
            involved = sorted({*found.offered, *(found.optimal or ())})
            yield f"  bounds      {_listed(f'{self._name(i)}: {found.bounds[i]:.6g}' for i in involved)}"
            yield f"  offered     {self._set(found.offered)}, optimistic revenue {offered}"
            yield f"  optimal     {self._set(found.optimal)}, optimistic revenue {optimal}"
        if found.kind == "exploration":
            yield f"  under the threshold: {self._set(found.under_explored)}. Offer a non-empty subset of these"
            yield "              if the optimal set holds one of them, and otherwise the optimal set."
        yield f"  at stake    {found.equation}"

    def _explanation(self) -> Iterable[str]:
        for reading in self.measurements:
            measured, expected = _apart(reading.measured, reading.expected)
            state = f"N = {reading.n_products}, ℓ = {reading.epochs}, Tᵢ = {reading.epochs_offered}"
            contrast = f"your bound was {measured}; {reading.equation} gives {expected}"
            yield f"With {state} and {reading.purchases} sold, {contrast}."
        if not self.deviations:
            yield "No known deviation, alone or with others, accounts for what was seen."
            return
        yield "All that was seen is accounted for by:"
        for name, value in self.deviations.items():
            needed = (
                f" (first needed at customer {self.fails_without[name]:,})"
                if name in self.fails_without
                else ""
            )
            yield f"  {name}: {describe(name, value)}{needed}"
        for other in self.alternatives:
            yield f"It would be accounted for as well by: {' with '.join(other)}"
        flags = shlex.join(f"--declare={spell(name, value)}" for name, value in self.deviations.items())
        yield f"If that is deliberate, add {flags}"

    def __str__(self) -> str:
        subject = ALGORITHMS[self.algorithm] + (f" with {', '.join(self.declared)}" if self.declared else "")
        headline = {
            "conforms": f"no departure from {subject} in {self.customers:,} customers (tolerance {self.tolerance:g})",
            "deviates": f"this is not {subject}",
            "inconclusive": f"no verdict on {subject}",
        }
        lines = [f"{self.verdict.upper()}: {headline[self.verdict]}."]
        if self.algorithm == "epoch-contract":
            lines.append("Checked only that offers are feasible and stay fixed within an epoch. That is all.")
        if self.reason:
            lines.append(self.reason[0].upper() + self.reason[1:])
        if self.first_divergence:
            lines += [*self._divergence(self.first_divergence), "", *self._explanation()]
        if self.replay:
            lines.append(f"Replay: {self.replay}")
        if self.not_exposed:
            lines.append(f"This evidence could not have exposed: {', '.join(self.not_exposed)}")
        for verdict, label in (
            ("deviates", "Deviated in"),
            ("conforms", "Passed"),
            ("inconclusive", "Broke down in"),
        ):
            if names := [name for name, outcome in self.ran.items() if outcome == verdict]:
                lines.append(f"{label}: {', '.join(names)}")
        for why in dict.fromkeys(self.skipped.values()):
            lines.append(f"Not tested ({why}): {', '.join(k for k, x in self.skipped.items() if x == why)}")
        return "\n".join(lines)

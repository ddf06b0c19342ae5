"""Turn evidence into the parts of a report that a live check and a log have in common."""

import shlex
from dataclasses import replace

from mnl_ref.oracle.deviations import ABOUT_LEARNING, Variant, spell
from mnl_ref.oracle.explain import Clues, Evidence, explain, exposure
from mnl_ref.oracle.report import Report, Verdict

DEFAULT_TOLERANCE = 1e-9


def report_for(verdict: Verdict, variant: Variant, customers: int) -> Report:
    """A report with nothing in it but the verdict and what was asked."""
    declared = [spell(name, value) for name, value in variant.deviations.items()]
    return Report(verdict, variant.algorithm, variant.tolerance, customers, declared)


def flags(variant: Variant) -> str:
    """The command-line flags that ask for this variant."""
    words = [f"--declare={spell(name, value)}" for name, value in variant.deviations.items()]
    words += [f"--algorithm={variant.algorithm}"] * (variant.algorithm != "ucb")
    words += [f"--tolerance={variant.tolerance:g}"] * (variant.tolerance != DEFAULT_TOLERANCE)
    return "".join(f" {shlex.quote(word)}" for word in words)


def with_explanation(
    report: Report, variant: Variant, evidence: Evidence, clues: Clues | None = None
) -> Report:
    """Add the known deviations that account for the evidence."""
    if variant.algorithm == "epoch-contract" or not (found := explain(variant, evidence, clues or Clues())):
        return report
    others = [[spell(name, value) for name, value in other.items()] for other in found[1:]]
    return replace(report, deviations=found[0], alternatives=others)


def with_exposure(report: Report, variant: Variant, evidence: Evidence, *, demand_power: bool) -> Report:
    """Add what conforming evidence could not have shown. With `demand_power`, too little is inconclusive."""
    if variant.algorithm == "epoch-contract":
        return report
    exposed, hidden = exposure(variant, evidence)
    names = dict.fromkeys(spell(name, value) if name in exposed else name for name, value in hidden)
    report = replace(report, not_exposed=list(names))
    if demand_power and exposed.isdisjoint(ABOUT_LEARNING):
        reason = (
            "nothing seen is wrong, but it is too little to tell the paper's bounds from any known variant."
        )
        return replace(report, verdict="inconclusive", reason=reason)
    return report

"""A report in words."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any

from mnl_ref.inputs import Assortment, Choice
from mnl_ref.oracle.paper.judge import Divergence
from mnl_ref.oracle.paper.state import Difference
from mnl_ref.oracle.paper.variants import ALGORITHMS, describe, spelt
from mnl_ref.oracle.report.envelope import LABELS
from mnl_ref.oracle.report.readings import apart, table_lines
from mnl_ref.oracle.report.result import ReportFields
from mnl_ref.oracle.scenarios import SCENARIOS
from mnl_ref.terminal.shell import as_flags
from mnl_ref.terminal.text import one_line

SHOWN = 12
HEADLINES = ("products", "epochs", "sales")
LONGEST_CONSTRAINT = 300
ONLY_OUTSIDE = (
    "only outside the paper's hypotheses. Every run that missed had a revenue above 1.\n"
    "The paper's theorems assume revenues in [0, 1]. To be sent only those, add --within-hypotheses"
)
MOST_STAGES = 3  # a longer list of stages says no more than that the stage is unknown
AFTER_EARLIER_RUNS = (
    "In a fresh process the example did not go wrong, so it fails only after earlier runs, or by chance.\n"
    "Look for a cache or a count that survives a start, or that your objects share."
)
SHOW_YOUR_STATE = """To settle the stage, show all of your state. In Python, give your policy this method:
    def oracle_state(self):  # ℓ, and a list each of Tᵢ, of the means and of the bounds
        return {"epochs": ..., "epochs_offered": ..., "means": ..., "bounds": ...}
A program adds "state": true to its reply to a start, and answers {"type": "state"} with that object.
For Algorithm 3, add "threshold" as well."""
NOT_KNOWN = "No known deviation, alone or with up to two others, accounts for"
UNASKED = (
    "on the inputs asked for, but its offer was wrong where a product was in no group. "
    "With {}ungrouped-products, that is a fault."
)
UNFINISHED = {
    "not-run": "No explanation was looked for.",
    "out-of-time": "The search for an explanation ran out of time; --explain-timeout gives it longer.",
    "interrupted": "The search for an explanation was interrupted. The verdict stands.",
    "broke-down": "The candidate broke down during the search for an explanation. The verdict stands.",
}


def listed(items: Iterable[str]) -> str:
    """The first dozen items, and how many more there are."""
    items = list(items)
    return ", ".join(items[:SHOWN]) + (f", … ({len(items) - SHOWN:,} more)" if len(items) > SHOWN else "")


def _name(report: ReportFields, product: Choice) -> str:
    if product is None:
        return "no purchase"
    return str(product) if report.names is None else one_line(report.names[product])


def _set(report: ReportFields, products: Assortment | None) -> str:
    return "{" + listed(_name(report, product) for product in products or ()) + "}"


def _history(report: ReportFields, choices: Iterable[Choice]) -> Iterator[str]:
    for choice, run in groupby(choices):
        told = "no purchase" if choice is None else f"buy {_name(report, choice)}"
        times = len(list(run))
        yield f"{told} ×{times:,}" if times > 1 else told


def _divergence(report: ReportFields, found: Divergence) -> Iterator[str]:
    if report.first_seen and report.first_seen != (found.customer, found.epoch):
        yield f"The shortest example found ends at customer {found.customer:,}, epoch {found.epoch:,}:"
    else:
        yield "The example:"
    if report.case:
        start = report.case.start
        constraint = json.dumps(start["constraint"])
        if len(constraint) > LONGEST_CONSTRAINT:
            constraint = constraint[:LONGEST_CONSTRAINT] + "… (--json gives it whole)"
        yield f"  revenues    {listed(f'{revenue:.12g}' for revenue in start['revenues'])}"
        yield f"  constraint  {constraint}"
        yield f"  history     {listed(_history(report, report.case.choices)) or 'none'}"
    offer = _set(report, found.offered)
    if found.kind == "numbering":
        yield f"  offered     {list(found.offered)}, where {list(found.optimal or ())} is right"
    elif found.kind == "infeasible":
        yield f"  offered     {offer}, which is not feasible"
    elif found.offered_revenue is None or found.optimal_revenue is None or found.bounds is None:
        before = _set(report, found.offered_before)
        yield f"  offered     {offer}, but {before} must stay on offer until a customer buys nothing"
    else:
        offered, optimal = apart(found.offered_revenue, found.optimal_revenue)
        ours = set(found.optimal or ())
        theirs = set(found.offered)
        involved = sorted(ours | theirs if len(ours | theirs) <= SHOWN else ours ^ theirs)
        yield f"  bounds      {listed(f'{_name(report, i)}: {found.bounds[i]:.6g}' for i in involved)}"
        yield f"  offered     {offer}, optimistic revenue {offered}"
        yield f"  optimal     {_set(report, found.optimal)}, optimistic revenue {optimal}"
        if len(ours | theirs) > SHOWN:
            missing, extra = (_set(report, tuple(sorted(x))) for x in (ours - theirs, theirs - ours))
            yield f"  difference  missing {missing}, extra {extra}"
    if found.epochs_offered and found.threshold:
        first = sorted({*found.offered, *(found.optimal or ())}) if len(found.epochs_offered) > SHOWN else []
        products = dict.fromkeys([*first, *range(len(found.epochs_offered))])
        yield f"  Tᵢ          {listed(f'{_name(report, i)}: {found.epochs_offered[i]:,}' for i in products)}"
        yield f"  threshold   {found.threshold:.6g}"
    if found.kind == "exploration":
        yield f"  under it    {_set(report, found.under_explored)}"
    if found.kind == "exploration" and found.may_explore is not None:
        right = "a non-empty subset of those, by step 8" if found.may_explore else "the optimal set"
        yield f"  right offer {right}"
    yield f"  at stake    {found.equation}"


def _deviations(report: ReportFields, deviations: Mapping[str, Any]) -> Iterator[str]:
    for name, value in deviations.items():
        needed = report.fails_without.get(name)
        yield f"  {name}: {describe(name, value)}" + (
            f" (first needed at customer {needed:,})" if needed else ""
        )


def _stages(stages: Sequence[str]) -> str:
    if len(stages) > MOST_STAGES:
        return "The evidence cannot tell which stage is wrong"
    if len(stages) > 1:
        return f"The evidence cannot tell whether it is the {' or the '.join(stages)}"
    return f"The evidence points to the {stages[0]}"


def _difference(found: Difference) -> str:
    where = f"the scenario {found.scenario}" if found.scenario else "the example"
    value = found.quantity if found.product is None else f"{found.quantity}[{found.product}]"
    shown = "no finite number" if found.shown is None else f"{found.shown:.13g}"
    return (
        f"Your state differs at customer {found.customer:,}, epoch {found.epoch:,}, in {where}: "
        f"{value} is {shown}, where the paper has {found.expected:.13g}."
    )


def _cause(report: ReportFields) -> Iterator[str]:
    if report.only_after_earlier_runs:
        yield AFTER_EARLIER_RUNS
    if report.deviations:
        yield "All that was seen is accounted for by:"
        yield from _deviations(report, report.deviations)
        for other in report.alternatives:
            yield f"It would be accounted for as well by: {' with '.join(other)}"
        if report.fresh_customers:
            yield f"That also predicted the offers to {report.fresh_customers:,} fresh customers."
        elif report.case is None:
            yield "That is fitted to this log, which allows no test on fresh customers."
        yield f"If that is deliberate, add{as_flags(declare=spelt(report.deviations))}"
    if report.partial_explanation:
        yield f"A known deviation accounts for a part of it ({'; '.join(report.partial_scope)}):"
        yield from _deviations(report, report.partial_explanation)
    if report.suggested_tolerance:
        misses = "The other misses are" if report.partial_explanation else "Every miss is"
        yield f"{misses} of rounding size, as from single precision or a solver's own tolerance."
        yield f"The offers seen would pass with --tolerance={report.suggested_tolerance:g}"
    if report.stage_grounds:
        yield f"{_stages(report.stages)}: {report.stage_grounds}."
    is_unexplained = not (report.deviations or report.suggested_tolerance or report.only_after_earlier_runs)
    if report.search == "complete" and is_unexplained:
        rest = "the rest" if report.partial_explanation else "what was seen"
        yield f"{NOT_KNOWN} {rest}."
    for reading in report.measurements if report.deviations else ():
        measured, expected = apart(reading.measured, reading.expected)
        state = f"N = {reading.n_products}, ℓ = {reading.epochs}, Tᵢ = {reading.epochs_offered}"
        contrast = f"your bound was {measured}; {reading.equation} gives {expected}"
        yield f"With {state} and {reading.purchases} sold, {contrast}."
    if report.worst_gap and not report.deviations:
        yield f"The worst offer lost {100 * report.worst_gap:.3g}% of the optimistic revenue."
    if report.search != "complete" and report.algorithm != "epoch-contract":
        yield UNFINISHED[report.search]
    elif report.case and report.stage_grounds and len(report.stages) > 1 and "bounds" in report.stages:
        yield SHOW_YOUR_STATE


def exercised(envelope: Mapping[str, Any]) -> Iterator[str]:
    """An envelope, line by line."""
    yield "Exercised, though not in every combination:"
    for name, label in LABELS.items():
        if name in envelope:
            ends = dict.fromkeys(f"{x:,}" if isinstance(x, int) else f"{x:.3g}" for x in envelope[name])
            yield f"  {label:<26}{' to '.join(ends)}" + (
                _sizes(envelope["sizes"]) if name == "products" else ""
            )


def reach(envelope: Mapping[str, Any]) -> str:
    """The most telling ranges of an envelope, in one line."""
    most = [f"{envelope[name][1]:,} {LABELS[name]}" for name in HEADLINES if name in envelope]
    return f"Exercised up to {', '.join(most)}."


def _sizes(runs: list[list[int]]) -> str:
    if len(runs) == 1:
        return " (every number)" if runs[0][0] < runs[0][1] else ""
    return f" (every number to {runs[0][1]:,}, and {sum(high - low + 1 for low, high in runs[1:]):,} more)"


def opening(report: ReportFields) -> str:
    """The verdict, and where the first divergence was seen. This much never changes once it is known."""
    subject = ALGORITHMS[report.algorithm] + (
        f" with {', '.join(report.declared)}" if report.declared else ""
    )
    tolerance = f"(tolerance {report.tolerance:g})"
    headline = {
        "conforms": f"no departure from {subject} in {report.customers:,} customers {tolerance}",
        "deviates": f"this is not {subject} {tolerance}",
        "inconclusive": f"no verdict on {subject}",
    }
    lines = [f"{report.verdict.upper()}: {headline[report.verdict]}."]
    if report.wrong_unasked and report.verdict == "conforms":
        lines = [f"CONFORMS {UNASKED.format('--accepts=')}\nOtherwise, there was {headline['conforms']}."]
    if report.only_outside_hypotheses:
        lines = [f"{report.verdict.upper()}: {ONLY_OUTSIDE}"]
    if found := report.first_divergence:
        customer, epoch = report.first_seen or (found.customer, found.epoch)
        where = f", in the scenario {report.case.scenario}" if report.case else ""
        lines.append(f"First divergence: customer {customer:,}, epoch {epoch:,}{where}")
    return "\n".join(lines)


def _scenarios(report: ReportFields) -> Iterator[str]:
    for verdict, label in (
        ("deviates", "Deviated in"),
        ("conforms", "Passed"),
        ("inconclusive", "No verdict in"),
    ):
        if names := [name for name, outcome in report.ran.items() if outcome == verdict]:
            yield f"{label}: {', '.join(names)}"


def _coverage(report: ReportFields, verbose: bool) -> Iterator[str]:
    """What was not tested is always told with "conforms", except for the names of scenarios."""
    skipped = report.skipped
    if verbose:
        yield from _scenarios(report)
    elif report.ran:
        yield f"Played {len(report.ran)} of {len(SCENARIOS)} scenarios; --verbose lists them."
        skipped = {what: why for what, why in skipped.items() if what not in SCENARIOS and report.envelope}
    for why in dict.fromkeys(skipped.values()):
        yield f"Not tested ({why}): {', '.join(what for what in skipped if skipped[what] == why)}"


def report_text(report: ReportFields, *, verbose: bool) -> str:
    """The whole message: the verdict, the cause, the example, the readings, and what was covered."""
    lines = [opening(report), *(f"Note: {note}" for note in report.notes)]
    if report.state_difference:
        lines.append(_difference(report.state_difference))
    elif report.state_shown:
        lines.append(f"Your state was right wherever it was compared: {', '.join(report.state_shown)}.")
    if report.first_divergence:
        lines += ["", *_cause(report), "", *_divergence(report, report.first_divergence), ""]
    # A wrong reading may be the optimiser's doing, unless that has been cleared.
    are_telling = "optimiser" not in report.stages and any(row.finding != "right" for row in report.readings)
    if report.readings and (verbose or (are_telling and not report.deviations)):
        lines += [*table_lines(report.readings), ""]
    if report.algorithm == "epoch-contract":
        lines.append("Checked only that offers are feasible and stay fixed within an epoch. That is all.")
    if report.reason:
        lines.append(report.reason[0].upper() + report.reason[1:])
    if report.replay:
        lines.append(f"Replay: {report.replay}")
    if report.envelope and report.verdict == "conforms":
        lines += exercised(report.envelope) if verbose else [reach(report.envelope)]
    lines += [f"Narrowed: {limit}" for limit in report.narrowed]
    if report.not_exposed:
        these = "The offers seen cannot show whether it also has" if report.deviations else None
        lines.append(f"{these or 'This evidence could not have exposed'}: {', '.join(report.not_exposed)}")
    return "\n".join([*lines, *_coverage(report, verbose)])

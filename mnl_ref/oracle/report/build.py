"""Turn what was seen into a report."""

from dataclasses import replace

from mnl_ref.oracle.candidates.protocol import start_message
from mnl_ref.oracle.explaining.diagnosis import Diagnosis
from mnl_ref.oracle.explaining.fit import Evidence, exposure
from mnl_ref.oracle.paper.history import tables_of
from mnl_ref.oracle.paper.variants import ABOUT_LEARNING, Variant, spelt
from mnl_ref.oracle.report import Case, Report
from mnl_ref.oracle.report.envelope import Envelope
from mnl_ref.oracle.scenarios.examination import Examination, Plan
from mnl_ref.terminal.shell import as_flags

TOO_LITTLE = "nothing seen is wrong, but it is too little to tell the paper's bounds from any known variant."
STATE_DIFFERS = (
    "no offer was wrong, but the state differs. Either the code or the way that it shows its state is off."
)
ONE_SHORT = "the loop serves T − 1 customers, as the paper prints it (while t < T). The reference serves T."


def blank_report(variant: Variant, customers: int) -> Report:
    """What was asked, with no verdict yet."""
    return Report("inconclusive", variant.algorithm, variant.tolerance, customers, spelt(variant.deviations))


def conforming(
    report: Report, variant: Variant, envelope: Envelope, evidence: Evidence, *, demand_power: bool
) -> Report:
    """Add what right offers did cover, and what they could not have shown.

    With `demand_power`, offers that rule out no known fault in learning are inconclusive.
    """
    report = replace(report, verdict="conforms", envelope=envelope.to_json())
    if not variant.has_bounds:
        return report
    exposed, hidden = exposure(variant, evidence)
    report = replace(report, not_exposed=hidden)
    if demand_power and exposed.isdisjoint(ABOUT_LEARNING):
        return replace(report, verdict="inconclusive", reason=TOO_LITTLE)
    return report


def _breakdowns(exam: Examination) -> str | None:
    """The first breakdown in full, and the first lines of up to two others that differ from it."""
    by_first_line: dict[str, str] = {}
    for name, error in exam.breakdowns.items():
        by_first_line.setdefault(str(error).partition("\n")[0], f"in the scenario {name}, {error}")
    told = list(by_first_line.values())
    return "\nAlso ".join(told[:1] + [text.partition("\n")[0] for text in told[1:3]]) or None


def _command(target: str, plan: Plan, scenarios: list[str]) -> str:
    """The command that plays these scenarios of a plan again."""
    options = as_flags(
        seed=plan.seed,
        budget=None if plan.budget == "default" else plan.budget,
        accepts=",".join(sorted(plan.accepts)) or None,
        scenario=",".join(scenarios),
    )
    return (
        f"mnl-ref check {target}{plan.variant.flags}{options}"
        + " --within-hypotheses" * plan.within_hypotheses
    )


def report_on(exam: Examination, diagnosis: Diagnosis) -> Report:
    """The report on a running candidate, as far as the examination and the diagnosis have come."""
    variant = exam.plan.variant
    ran, skipped = exam.coverage()
    report = blank_report(variant, sum(len(played.steps) for played in exam.runs))
    report = replace(
        report,
        ran=ran,
        skipped=skipped,
        reason=_breakdowns(exam),
        narrowed=list(exam.space.narrowings),
        only_outside_hypotheses=exam.misses_only_outside_hypotheses,
        wrong_unasked=exam.space.wrong_unasked,
        state_shown=exam.state_shown,
        notes=[ONE_SHORT] if exam.space.stops_one_short else [],
    )

    difference = diagnosis.state_difference or next(iter(exam.differences.values()), None)
    if exam.example:
        scenarios, played, divergence = exam.example
        first = exam.faults[0].divergence
        choices = tuple(played.choices_before(divergence.customer))
        offers = tuple(played.offers_before(divergence.customer))
        report = replace(
            report,
            **vars(replace(diagnosis, state_difference=difference)),
            verdict="deviates",
            first_divergence=divergence,
            first_seen=(first.customer, first.epoch),
            case=Case(scenarios[-1], start_message(played.setting), choices, offers),
            replay=_command(exam.candidate.target, exam.plan, scenarios),
        )
        if report.deviations or (exam.renumbering and len(exam.faults) == 1):
            return replace(report, deviations={**exam.renumbering, **report.deviations})
        if exam.renumbering:
            parts = {**exam.renumbering, **report.partial_explanation}
            scope = ["the form of the offers", *report.partial_scope]
            return replace(report, partial_explanation=parts, partial_scope=scope)
        return report

    if difference:
        replay = _command(exam.candidate.target, exam.plan, exam.plan.scenarios)
        return replace(
            report, state_difference=difference, reason=report.reason or STATE_DIFFERS, replay=replay
        )
    if report.reason or not exam.runs:
        return replace(report, reason=report.reason or "the candidate ran no scenario.")
    envelope = Envelope()
    for played in exam.runs:
        if played.whole:
            envelope.add(variant, played.tables)
    is_partial = (exam.declined or bool(report.narrowed)) and len(exam.plan.scenarios) > 1
    # Offers made while Algorithm 3 explores rule out few deviations, so it is quicker to begin with later ones.
    settled = variant.epochs_to_settle(1) if variant.explores else 0
    evidence = sorted(tables_of(exam.runs), key=lambda table: table.epochs[-1, 0] < settled)
    return conforming(report, variant, envelope, evidence.copy, demand_power=is_partial)

"""Judge a recorded history: read it, judge each epoch, try its other readings, explain a wrong offer, and report."""

import tempfile
from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext
from dataclasses import replace
from functools import partial

from mnl_ref.constraints import Constraint, as_constraint
from mnl_ref.inputs import Choice, InputError, Numbers, as_list, as_numbers
from mnl_ref.oracle.candidates.clock import DEFAULT_EXPLAIN_TIMEOUT, Countdown, Progress
from mnl_ref.oracle.candidates.log import Recording
from mnl_ref.oracle.explaining.diagnosis import EARLY_ENDS, Diagnosis, diagnose_log
from mnl_ref.oracle.explaining.rereading import fits
from mnl_ref.oracle.paper.judge import first_divergence
from mnl_ref.oracle.paper.variants import DEFAULT_TOLERANCE, variant_of
from mnl_ref.oracle.report import Report
from mnl_ref.oracle.report.build import blank_report, conforming
from mnl_ref.oracle.report.envelope import Envelope

MAX_REVENUE = 1e280  # a revenue that still fits a float when it is multiplied by any bound and summed
REREAD = (
    "the log was also read in reverse and with its unused columns, and no such reading fits. This assumes that "
    "no customer is missing, and that the log does not join runs which are each too short to judge."
)


def replay(
    customers: Iterable[tuple[Iterable[int], Choice]],
    revenues: Numbers,
    constraint: Constraint | None = None,
    algorithm: str = "ucb",
    *,
    tolerance: float = DEFAULT_TOLERANCE,
    declare: Iterable[str] = (),
    names: Sequence[str] | None = None,
    explain_timeout: float = DEFAULT_EXPLAIN_TIMEOUT,
    explain_progress: Progress | None = None,
    on_verdict: Callable[[Report], None] | None = None,
    reread_progress: Progress | None = None,
) -> Report:
    """Tell whether a log could have come from the paper's algorithm. Memory does not grow with its length.

    Args:
        customers: Pairs (offered, chosen), from the policy's very first customer on, such as `files.read_log` gives.
        revenues: r, for every product that the policy had, because N is part of the bound.
        constraint: 𝒮 of (3), which may be of your own class. None allows all.
        algorithm: "ucb" (Algorithm 1), "general-ucb" (Algorithm 3), or "epoch-contract", as for `check`.
        tolerance: The share of the optimistic revenue (13) by which an offer may fall short.
        declare: Deliberate deviations, such as "other-constant=24". The log is judged as if the paper had them.
        names: The products' names, for the message.
        explain_timeout: The seconds for explaining a wrong offer. Ctrl-C ends that early, and keeps the verdict.
        explain_progress: Is told the share of that time that is spent.
        on_verdict: Is given a first report as soon as the log is known to deviate.
        reread_progress: Is told how far the trial of the log's other readings has come.

    Returns:
        The verdict and its grounds. It is "inconclusive" if the log could not have shown any known fault in learning,
        or if it comes from `files.read_log` and has no wrong offer under another reading, which `advice` gives.
        A short log can conform, and `not_exposed` then lists the faults that it could have missed.

    Raises:
        InputError: If a customer is impossible, an argument is out of range, or the constraint breaks
            Assumption 4.1(2).

    >>> replay([((0, 1), None), ((0, 1), None)], [1.0, 0.6]).first_divergence.customer  # only product 0 is now right
    2
    """
    variant = variant_of(algorithm, tolerance, declare)
    countdown = Countdown(explain_timeout, explain_progress)
    prices = as_numbers(revenues, "revenues").tolist()
    constraint = as_constraint(constraint, len(prices))
    names = None if names is None else list(map(str, as_list(names, "the names")))
    if variant.numbering:
        raise InputError(f"cannot declare {variant.numbering} for a log, which names its products")
    if names is not None and len(names) != len(prices):
        raise InputError(f"there are {len(prices)} revenues but {len(names)} names")
    if max(prices) > MAX_REVENUE:
        raise InputError(
            f"a revenue is above {MAX_REVENUE:g}, too large to judge in floats; use a larger unit"
        )

    # A log from `files.read_log` can be read in other ways. The oracle does not import the readers, so it only asks.
    with tempfile.TemporaryFile() as spool, getattr(customers, "rereading", nullcontext)() as reread:
        log = Recording(customers, tuple(map(float, prices)), constraint, spool)
        report = replace(blank_report(variant, log.customers), names=names)
        envelope = Envelope()  # it notes the ranges that the log covers, while the judge reads it
        divergence = first_divergence(variant, envelope.noting(variant, log.tables()), log.change)
        if divergence is None and log.customers < 2:
            return replace(report, reason="the log has fewer than two customers.")
        if divergence is None:
            return conforming(report, variant, envelope, evidence=log.tables, demand_power=True)

        if reread:
            reread(partial(fits, variant, log), reread_progress or (lambda share: None))
        for doubt in getattr(customers, "doubts", ()):
            wrong = f"the offer to customer {divergence.customer:,} is wrong as the log was read, but"
            return replace(report, reason=f"{wrong} {doubt.question}", advice=doubt.advice)

        report = replace(
            report, verdict="deviates", first_divergence=divergence, notes=[REREAD] if reread else ()
        )
        if on_verdict:
            on_verdict(report)
        diagnosis = Diagnosis()
        try:
            diagnose_log(variant, log, divergence, countdown, diagnosis)
            diagnosis.search = "complete" if variant.has_bounds else "not-run"
        except EARLY_ENDS as error:
            diagnosis.ended_by(error, countdown)
        return replace(report, **vars(diagnosis))

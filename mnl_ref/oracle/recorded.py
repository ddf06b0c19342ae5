"""Judge a recorded history, in memory that does not grow with its length."""

import tempfile
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from mnl_ref.constraints import Constraint, as_constraint
from mnl_ref.inputs import Choice, InputError, Numbers, as_list, as_numbers
from mnl_ref.oracle.candidates.log import Recording
from mnl_ref.oracle.conclude import (
    DEFAULT_EXPLAIN_TIMEOUT,
    Countdown,
    Progress,
    report_for,
    with_diagnosis,
    with_exposure,
)
from mnl_ref.oracle.explaining.diagnosis import Diagnosis, diagnose_log
from mnl_ref.oracle.explaining.lab import TimeUpError
from mnl_ref.oracle.judging.envelope import Envelope
from mnl_ref.oracle.judging.ruling import first_divergence
from mnl_ref.oracle.report import Report, Search
from mnl_ref.oracle.scenarios.variants import DEFAULT_TOLERANCE, Variant, variant_of


def _explained(report: Report, variant: Variant, log: Recording, countdown: Countdown) -> Report:
    assert report.first_divergence is not None
    found, needed = Diagnosis(), {}
    search: Search = "not-run" if variant.algorithm == "epoch-contract" else "complete"
    try:
        diagnose_log(variant, log, report.first_divergence, countdown.tick, found)
        for deviations in found.sets[:1]:
            for name in deviations:
                rest = variant.plus({other: value for other, value in deviations.items() if other != name})
                if divergence := first_divergence(rest, log.tables(), None):
                    needed[name] = divergence.customer
    except TimeUpError:
        search = "out-of-time" if countdown.seconds else "not-run"
    except KeyboardInterrupt:
        search = "interrupted"
    return replace(with_diagnosis(report, found), search=search, fails_without=needed)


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
) -> Report:
    """Judge (offered, chosen) pairs that start at a policy's first customer. `names` label the message.

    >>> replay([((0, 1), None), ((0, 1), None)], [1.0, 0.6]).first_divergence.customer
    2
    """
    variant, countdown = (
        variant_of(algorithm, tolerance, declare),
        Countdown(explain_timeout, explain_progress),
    )
    if variant.numbering:
        raise InputError(f"cannot declare {variant.numbering} for a log, which names its products")
    prices = tuple(map(float, as_numbers(revenues, "revenues")))
    names = None if names is None else list(map(str, as_list(names, "the names")))
    if names is not None and len(names) != len(prices):
        raise InputError(f"there are {len(prices)} revenues but {len(names)} names")
    with tempfile.TemporaryFile() as spool:
        log = Recording(customers, prices, as_constraint(constraint, len(prices)), spool)
        envelope = Envelope()
        divergence = first_divergence(variant, envelope.noting(variant, log.tables()), log.change)
        report = replace(
            report_for("deviates" if divergence else "conforms", variant, log.customers), names=names
        )
        if divergence is None and log.customers < 2:
            return replace(report, verdict="inconclusive", reason="the log has fewer than two customers.")
        if divergence is None:
            return with_exposure(
                replace(report, envelope=envelope.to_json()), variant, log.tables, demand_power=True
            )
        report = replace(report, first_divergence=divergence)
        if on_verdict:
            on_verdict(report)
        return _explained(report, variant, log, countdown)

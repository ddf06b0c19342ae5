"""Judge a running candidate: play the scenarios, judge each run, explain a wrong offer, and report."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from mnl_ref.inputs import as_positive, as_switch, as_whole
from mnl_ref.oracle.candidates.base import optional_inputs
from mnl_ref.oracle.candidates.clock import DEFAULT_EXPLAIN_TIMEOUT, DEFAULT_TIMEOUT, Countdown, Progress
from mnl_ref.oracle.candidates.command import Command
from mnl_ref.oracle.candidates.factory import InProcess
from mnl_ref.oracle.explaining.diagnosis import EARLY_ENDS, Diagnosis, diagnose
from mnl_ref.oracle.paper.options import as_between, as_one_of, as_words
from mnl_ref.oracle.paper.variants import DEFAULT_TOLERANCE, Variant, variant_of
from mnl_ref.oracle.report import Report
from mnl_ref.oracle.report.build import report_on
from mnl_ref.oracle.report.text import opening
from mnl_ref.oracle.scenarios import SCENARIOS
from mnl_ref.oracle.scenarios.examination import BUDGETS, Examination, Plan

SEE_ABOVE = "\nOnly the first scenario that deviates is explained. To have this one explained, run it alone."


def _examine(exam: Examination, on_verdict: Callable[[Report], None] | None) -> Report:
    """The whole of a check. Once an offer is wrong the verdict stands, however the rest ends."""
    diagnosis = Diagnosis()
    if on_verdict:
        exam.on_verdict = lambda: on_verdict(report_on(exam, Diagnosis()))
    try:
        exam.play()
        if exam.example:
            diagnose(exam, diagnosis)
            diagnosis.search = "complete"
    except EARLY_ENDS as error:
        if not exam.example:
            raise
        diagnosis.ended_by(error, exam.countdown)
    finally:
        exam.candidate.forget()
    if not exam.variant.has_bounds:
        diagnosis.search = "not-run"
    return report_on(exam, diagnosis)


def _plan(
    variant: Variant,
    budget: str,
    seed: int,
    scenarios: Iterable[str] | None,
    accepts: Iterable[str],
    timeout: float,
    within_hypotheses: bool,
) -> Plan:
    """Check the options that say what to play."""
    names = SCENARIOS if scenarios is None else as_words(scenarios, "the scenarios")
    return Plan(
        variant=variant,
        scenarios=[as_one_of(name, "scenario", SCENARIOS) for name in names],
        budget=as_one_of(budget, "budget", BUDGETS),
        seed=as_whole(seed, "the seed"),
        accepts=optional_inputs(accepts),
        timeout=as_between(as_positive(timeout, "the timeout"), "the timeout", 0, 86_400),
        within_hypotheses=as_switch(within_hypotheses, "within_hypotheses"),
    )


def check(
    factory: Callable[..., Any],
    algorithm: str = "ucb",
    *,
    budget: str = "default",
    seed: int = 0,
    tolerance: float = DEFAULT_TOLERANCE,
    declare: Iterable[str] = (),
    scenarios: Iterable[str] | None = None,
    progress: Progress | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    accepts: Iterable[str] = (),
    explain_timeout: float = DEFAULT_EXPLAIN_TIMEOUT,
    explain_progress: Progress | None = None,
    on_verdict: Callable[[Report], None] | None = None,
    within_hypotheses: bool = False,
) -> Report:
    """Tell whether Python code is the paper's algorithm. It runs in this process.

    Args:
        factory: Builds a policy from `(revenues, constraint, horizon, seed)`. It may decline a constraint by
            raising NotImplementedError. Or a whole loop, `run(revenues, constraint, horizon, seed, show)`, in which
            `show(offer)` serves one customer and returns the choice. A policy may show its counts and bounds in a
            method `oracle_state()`, and a loop as `show(offer, state)`; docs/oracle.md gives the keys.
        algorithm: "ucb" (Algorithm 1), "general-ucb" (Algorithm 3), or "epoch-contract". The last is for randomised
            policies, and asks only that offers are feasible and stay fixed within an epoch.
        budget: How hard to look: "quick", "default" or "deep".
        seed: Decides the instances and the customers.
        tolerance: The share of the optimistic revenue (13) by which an offer may fall short.
        declare: Deliberate deviations, such as "other-constant=24". The candidate is judged as if the paper had them.
        scenarios: The names of those to play. None plays all.
        progress: Is told the share of the scenarios that is done.
        timeout: The seconds for one run on a very large instance. If they run out, such sizes are reported as untested.
        accepts: Further constraints that the candidate supports: "ungrouped-products" (a partition that leaves some
            out), "partition-max-size" (one that also limits the size), "large-linear" (over 7 products), or "all".
        explain_timeout: The seconds for explaining a wrong offer. Ctrl-C ends that early, and keeps the verdict.
        explain_progress: Is told the share of that time that is spent.
        on_verdict: Is given a first report as soon as an offer is wrong.
        within_hypotheses: Whether to send only revenues in [0, 1], which is what the paper's theorems assume.

    Returns:
        The verdict and its grounds. What the candidate raises is reported there, and not passed on.

    Raises:
        InputError: If the factory cannot be called, or an option is unknown or out of range.

    >>> from mnl_ref import UCB
    >>> check(UCB, scenarios=["first-epochs"]).verdict
    'conforms'
    """
    candidate = InProcess(factory)
    variant = variant_of(algorithm, tolerance, declare)
    plan = _plan(variant, budget, seed, scenarios, accepts, timeout, within_hypotheses)
    countdown = Countdown(explain_timeout, explain_progress)
    return _examine(Examination(candidate, plan, countdown, progress), on_verdict)


def check_command(
    command: str | Sequence[str],
    algorithm: str = "ucb",
    *,
    budget: str = "default",
    seed: int = 0,
    tolerance: float = DEFAULT_TOLERANCE,
    declare: Iterable[str] = (),
    scenarios: Iterable[str] | None = None,
    progress: Progress | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    accepts: Iterable[str] = (),
    explain_timeout: float = DEFAULT_EXPLAIN_TIMEOUT,
    explain_progress: Progress | None = None,
    on_verdict: Callable[[Report], None] | None = None,
    share_core: bool = True,
    within_hypotheses: bool = False,
) -> Report:
    """`check`, for a program in any language that speaks the line protocol of docs/oracle.md.

    Args:
        command: The program and its arguments, as one text or as a list. It is started without a shell.
        algorithm: "ucb" (Algorithm 1), "general-ucb" (Algorithm 3), or "epoch-contract". The last is for randomised
            policies, and asks only that offers are feasible and stay fixed within an epoch.
        budget: How hard to look: "quick", "default" or "deep".
        seed: Decides the instances and the customers.
        tolerance: The share of the optimistic revenue (13) by which an offer may fall short.
        declare: Deliberate deviations, such as "other-constant=24". The candidate is judged as if the paper had them.
        scenarios: The names of those to play. None plays all.
        progress: Is told the share of the scenarios that is done.
        timeout: The seconds for each reply, and for one whole run on a very large instance.
        accepts: Further constraints that the candidate supports: "ungrouped-products" (a partition that leaves some
            out), "partition-max-size" (one that also limits the size), "large-linear" (over 7 products), or "all".
        explain_timeout: The seconds for explaining a wrong offer. Ctrl-C ends that early, and keeps the verdict.
        explain_progress: Is told the share of that time that is spent.
        on_verdict: Is given a first report as soon as an offer is wrong.
        share_core: On Linux, whether the calling thread and the program share one core in long runs, which is faster.
        within_hypotheses: Whether to send only revenues in [0, 1], which is what the paper's theorems assume.

    Returns:
        The verdict and its grounds. A program that cannot start, hangs or exits is reported there.

    Raises:
        InputError: If the command is empty, or an option is unknown or out of range.
    """
    variant = variant_of(algorithm, tolerance, declare)
    plan = _plan(variant, budget, seed, scenarios, accepts, timeout, within_hypotheses)
    candidate = Command(command, plan.timeout, as_switch(share_core, "share_core"))
    countdown = Countdown(explain_timeout, explain_progress)
    return _examine(Examination(candidate, plan, countdown, progress), on_verdict)


def conformance_tests(
    factory: Callable[..., Any], algorithm: str = "ucb", **options: Any
) -> Callable[[str], None]:
    """`check` as a pytest function, with one named case for each scenario.

    Args:
        factory: The candidate, as for `check`.
        algorithm: What to hold it to, as for `check`.
        options: Any other options of `check`, except `scenarios`.

    Returns:
        The test. Assign it to a name that starts with `test_`. A scenario is skipped if the candidate raises
        NotImplementedError for all of its constraints. Of the cases that deviate, only the first is explained.

    Raises:
        ImportError: If pytest is not installed. The options are checked only when a case runs.
    """
    import pytest

    explained = False

    @pytest.mark.parametrize("scenario", SCENARIOS)
    def test(scenario: str) -> None:
        nonlocal explained
        given = options | {"explain_timeout": 0} if explained else options
        report = check(factory, algorithm, scenarios=[scenario], **given)
        if not report.ran:
            pytest.skip(
                "; ".join(f"{what}: {why}" for what, why in report.skipped.items() if why != "not selected")
            )
        if not report:
            message = opening(report) + SEE_ABOVE if explained and report.case else str(report)
            explained = explained or bool(report.case)
            pytest.fail(message, pytrace=False)

    return test

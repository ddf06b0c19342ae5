"""Judge a running candidate."""

import shlex
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from mnl_ref.inputs import InputError, as_between, as_positive
from mnl_ref.oracle.candidates.command import Command
from mnl_ref.oracle.candidates.factory import InProcess
from mnl_ref.oracle.checking import Check
from mnl_ref.oracle.conclude import DEFAULT_EXPLAIN_TIMEOUT, Countdown, Progress
from mnl_ref.oracle.report import Report
from mnl_ref.oracle.scenarios.variants import DEFAULT_TOLERANCE, variant_of

DEFAULT_TIMEOUT = 10.0


def _seconds(timeout: float) -> float:
    return as_between(as_positive(timeout, "the timeout"), "the timeout", 0, 86_400)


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
) -> Report:
    """Judge `factory(revenues, constraint, horizon, seed)` in this process, by its offers alone.

    In place of a factory it takes a loop, whose fifth argument is the choice function.
    `algorithm` is "ucb" (Algorithm 1), "general-ucb" (Algorithm 3), or "epoch-contract" for a
    randomised policy. `declare` lists deliberate deviations, such as "other-constant=24".
    `on_verdict` gets the report as soon as an offer is wrong. Explaining then has `explain_timeout`
    seconds, and an interrupt ends it early. A generated run at an extreme has `timeout` seconds.

    >>> from mnl_ref import UCB
    >>> check(UCB, scenarios=["first-epochs"]).verdict
    'conforms'
    """
    if not callable(factory):
        raise InputError(f"the candidate must be a class or a function, not {factory!r}")
    name = getattr(factory, "__qualname__", "<")
    importable = "<" not in name and factory.__module__ != "__main__"
    target = f"{factory.__module__}:{name}" if importable else "MODULE:FACTORY"
    variant = variant_of(algorithm, tolerance, declare)
    countdown = Countdown(explain_timeout, explain_progress)
    candidate, timeout = InProcess(factory), _seconds(timeout)
    return Check(
        candidate, target, variant, budget, seed, scenarios, accepts, timeout, progress, on_verdict, countdown
    ).report()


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
) -> Report:
    """`check`, for a program that speaks the line protocol. It has `timeout` seconds for each reply."""
    timeout = _seconds(timeout)
    candidate = Command(command, timeout, share_core)
    target = f"--command {shlex.quote(shlex.join(candidate.arguments))}"
    if candidate.arguments[1:3] == ["-m", "mnl_ref.oracle.serve"]:
        target = shlex.join(candidate.arguments[3:])
    variant = variant_of(algorithm, tolerance, declare)
    countdown = Countdown(explain_timeout, explain_progress)
    return Check(
        candidate, target, variant, budget, seed, scenarios, accepts, timeout, progress, on_verdict, countdown
    ).report()

"""Users' code in `mnl-ref simulate`: it is found and called as by `mnl-ref check`, and then it is the engine's."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from mnl_ref.engine.own.modules import Imports, importing
from mnl_ref.inputs import Choice, InputError
from mnl_ref.oracle.candidates.base import FinishedError, raised
from mnl_ref.oracle.candidates.factory import InProcess, as_written
from mnl_ref.oracle.candidates.loading import load_code
from mnl_ref.oracle.candidates.loop import Looping
from mnl_ref.oracle.paper.history import Setting


def loaded(target: str) -> tuple[Any, Imports]:
    """What MODULE:NAME names, and its imports. It keeps its helper modules, even if another's have the same names."""
    if not all(target.rpartition(":")):
        raise InputError(f"{target!r:.80} is not of the form MODULE:NAME, such as mine.py:Policy")
    with importing([os.getcwd()], {}):
        return load_code(target), Imports()


class _Loop:
    """A user's loop as a policy. The paper's `while t < T` leaves one customer, who gets the last offer again."""

    def __init__(self, loop: Looping, horizon: int) -> None:
        self._loop = loop
        self._waiting = horizon  # customers
        self._offer: list[Any] | None = None
        self._go_on()

    def _go_on(self) -> None:
        try:
            self._offer = as_written(self._loop.select())
        except FinishedError:
            if self._waiting > 1 or self._offer is None:
                raise InputError(f"the loop returned with {self._waiting:,} customers to go") from None

    def select(self) -> Any:
        return self._offer

    def observe(self, choice: Choice) -> None:
        self._waiting -= 1
        if self._loop.is_running:
            self._loop.observe(choice)
            self._go_on()

    def __del__(self) -> None:
        self._loop.close()


def as_checked(code: Callable[..., Any], revenues: Sequence[float], *known: Any) -> Any:
    """The policy of a factory or a loop, whose arguments are passed as `check` passes them: by name, where it can."""
    setting = Setting(tuple(revenues), *known)
    policy = InProcess(code).build(setting)
    return _Loop(policy, setting.horizon) if isinstance(policy, Looping) else policy


def explained(error: BaseException) -> str:
    """What went wrong while users' code ran, with its place."""
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, KeyboardInterrupt):
        return "the runs were interrupted"
    cause = str(raised(error)).replace("the candidate", "the policy", 1)
    if isinstance(error, NotImplementedError):
        cause = f"the policy declines this instance: {error}"
    return "\n".join([cause, *getattr(error, "__notes__", ())])


@contextmanager
def prints_to_stderr() -> Iterator[None]:
    """Keep standard output for the result, whatever users' code prints here or in the workers that this starts."""
    if sys.stdout is None or sys.stderr is None:
        yield
        return
    kept = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        sys.stdout.flush()
        os.dup2(kept, 1)
        os.close(kept)

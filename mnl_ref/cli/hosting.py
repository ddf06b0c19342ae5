"""Run users' code inside `mnl-ref simulate`, on the same terms as `mnl-ref check` does."""

import os
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache, partial
from typing import Any

from mnl_ref.constraints import Constraint
from mnl_ref.inputs import Choice, InputError
from mnl_ref.oracle.candidates.base import CandidateError, FinishedError, UnsupportedError
from mnl_ref.oracle.candidates.factory import InProcess
from mnl_ref.oracle.candidates.loading import load_code
from mnl_ref.oracle.paper.history import Setting


@cache
def loaded(target: str) -> Any:
    """What MODULE:NAME names. Each process loads it once, and looks for modules in the current folder first."""
    sys.path.insert(0, os.getcwd())
    return load_code(target)


class Hosted:
    """A user's factory or loop, as a policy. It is sent to workers as its name, and its errors become InputError."""

    def __init__(
        self,
        target: str,
        options: Mapping[str, Any],
        revenues: Sequence[float],
        constraint: Constraint,
        horizon: int,
        seed: int,
    ) -> None:
        self._candidate = InProcess(partial(loaded(target), **options))
        self._waiting = horizon  # customers
        self._returned = False  # whether a loop has
        self._ask(self._candidate.begin, Setting(tuple(revenues), constraint, horizon, seed))

    def _ask(self, question: Callable[[Any], list[Any]], argument: Any) -> None:
        try:
            self._offer = question(argument)
        except FinishedError:  # the paper's `while t < T` leaves one customer, who gets the last offer again
            if self._waiting > 1 or "_offer" not in vars(self):
                raise InputError(f"the loop returned with {self._waiting:,} customers to go") from None
            self._returned = True
        except UnsupportedError as reason:
            raise InputError(f"the policy declines this instance: {reason}") from None
        except CandidateError as error:
            raise InputError(str(error).replace("the candidate", "the policy", 1)) from None

    def select(self) -> list[Any]:
        return self._offer

    def observe(self, choice: Choice) -> None:
        self._waiting -= 1
        if not self._returned:
            self._ask(self._candidate.reply, choice)

    def __getattr__(self, name: str) -> Any:
        """The policy's own attributes, such as the `estimates` that `watch` reads."""
        return getattr(self._candidate.policy, name)

    def __del__(self) -> None:
        if "_candidate" in vars(self):
            self._candidate.forget()  # which ends a loop's thread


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

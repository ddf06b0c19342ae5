"""A candidate that is one loop around a choice function, turned inside out by a thread."""

import inspect
import sys
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any

from mnl_ref.inputs import Choice
from mnl_ref.oracle.candidates.base import FinishedError
from mnl_ref.oracle.candidates.clock import TICK, Abandoned, abandon, in_background


def signature_of(code: Callable[..., object]) -> inspect.Signature:
    """The signature, without evaluating annotations, which may name what only a type checker imports."""
    if sys.version_info >= (3, 14):
        from annotationlib import Format

        return inspect.signature(code, annotation_format=Format.STRING)
    return inspect.signature(code)


def is_loop(code: Callable[..., object]) -> bool:
    """Whether the code needs a fifth argument, which can only be the choice function."""
    with suppress(TypeError, ValueError):
        parameters = signature_of(code).parameters.values()
        return (
            sum(p.default is p.empty and p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD) for p in parameters)
            == 5
        )
    return False


class Looping:
    """One run of a loop, as a policy. The loop and the caller take turns, and never run at once."""

    def __init__(self, run: Callable[[Callable[[Any], Choice]], object]) -> None:
        self._offers: SimpleQueue[Any] = SimpleQueue()
        self._choices: SimpleQueue[Choice | Abandoned] = SimpleQueue()
        self._offer: Any = None
        self._waiting = False

        def work() -> None:
            try:
                run(self._choose)
                self._offers.put(FinishedError())
            except BaseException as error:
                self._offers.put(error)

        self._thread = in_background(work)

    def _choose(self, offer: Any, state: Any = None) -> Choice:
        if state is not None:
            self.oracle_state = lambda: state
        self._offers.put(offer)
        choice = self._choices.get()
        if isinstance(choice, Abandoned):
            raise choice
        return choice

    @property
    def is_running(self) -> bool:
        """False once `select` has found that the loop returned or raised."""
        return not isinstance(self._offer, BaseException)

    def select(self) -> Any:
        """The offer with which the loop calls the choice function next."""
        while not self._waiting:
            with suppress(Empty):  # waking now and then lets a time limit through
                self._offer = self._offers.get(timeout=TICK)
                self._waiting = True
        if isinstance(self._offer, BaseException):
            raise self._offer
        return self._offer

    def observe(self, choice: Choice) -> None:
        """Return from that call."""
        self._waiting = False
        self._choices.put(choice)

    def close(self) -> None:
        """Unwind the loop."""
        if not self._waiting and self._thread.is_alive() and self._thread.ident:
            abandon(self._thread.ident)
        self._choices.put(Abandoned())
        self._thread.join(1)

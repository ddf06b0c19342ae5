"""Time limits that do not count the time for which the oracle was suspended."""

import ctypes
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from mnl_ref.oracle.candidates.base import OutOfTimeError

TICK = 0.05
LONGEST_TICK = 0.5


class Abandoned(BaseException):
    """Unwinds a candidate's code. It is no Exception, so that `except Exception` there lets it pass."""


def ticks(stop: threading.Event) -> Iterator[float]:
    """Yield the seconds since the last tick, until `stop` is set. A long gap is a suspension, and counts little."""
    last = time.monotonic()
    while not stop.wait(TICK):
        before, last = last, time.monotonic()
        yield min(last - before, LONGEST_TICK)


def abandon(thread: int) -> None:
    """Raise Abandoned in a thread, as soon as it runs Python code."""
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(Abandoned))


def in_background(work: Callable[[], None]) -> threading.Thread:
    """Start a thread that does not keep the process alive."""
    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    return thread


class _Watchdog:
    """One thread for all time limits, since starting one for each run would cost more than most runs."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.left: dict[int, float] = {}  # thread: its seconds
        self._watcher: threading.Thread | None = None

    def arm(self, thread: int, seconds: float) -> None:
        with self.lock:
            self.left[thread] = seconds
            if self._watcher is None or not self._watcher.is_alive():
                self._watcher = in_background(self._watch)

    def _watch(self) -> None:
        for tick in ticks(threading.Event()):
            with self.lock:
                if not self.left:
                    self._watcher = None
                    return
                for thread in list(self.left):
                    self.left[thread] -= tick
                    if self.left[thread] < 0:
                        del self.left[thread]
                        abandon(thread)


_WATCHDOG = _Watchdog()


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """End the block with OutOfTimeError if it runs for longer. Compiled code is stopped only when it returns."""
    caller = threading.get_ident()
    try:
        _WATCHDOG.arm(caller, seconds)
        try:
            yield
        finally:
            with _WATCHDOG.lock:
                _WATCHDOG.left.pop(caller, None)
    except Abandoned:
        raise OutOfTimeError(f"the candidate did not finish within {seconds:g} seconds") from None

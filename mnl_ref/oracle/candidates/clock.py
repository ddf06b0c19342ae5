"""Every time limit of the oracle runs on this one clock, which leaves out the time that the oracle was suspended."""

import ctypes
import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from mnl_ref.oracle.candidates.base import OutOfTimeError
from mnl_ref.oracle.paper.options import as_between

DEFAULT_TIMEOUT = 10.0
DEFAULT_EXPLAIN_TIMEOUT = 120.0
TICK = 0.05  # seconds between two looks of a background thread
Progress = Callable[[float], None]  # is told the share of the work that is done


class Stopwatch:
    """The seconds since it was made.

    A gap of over `longest_pause` between two readings is taken for a suspension, and counts only that long.
    """

    def __init__(self, longest_pause: float = math.inf) -> None:
        self._longest_pause = longest_pause
        self._last = time.monotonic()
        self._seconds = 0.0

    def read(self) -> float:
        now = time.monotonic()
        self._seconds += min(now - self._last, self._longest_pause)
        self._last = now
        return self._seconds


def in_background(work: Callable[[], None]) -> threading.Thread:
    """Start a thread that does not keep the process alive."""
    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    return thread


class Alarm:
    """A thread that calls `ring` once `seconds` pass between `start` and `stop`. Until then it calls `on_tick`."""

    def __init__(
        self, seconds: float, ring: Callable[[], None], on_tick: Callable[[], None] = lambda: None
    ) -> None:
        self.rang = False
        self.closed = threading.Event()  # set it to end the thread
        self._running = False
        self._stopwatch: Stopwatch | None = None  # made by the thread, so that a quick reply needs none
        self._lock = threading.Lock()  # so that it cannot ring once `stop` has returned

        def watch() -> None:
            while not self.rang and not self.closed.wait(TICK):
                on_tick()
                with self._lock:
                    if self._running and not self._stopwatch:
                        self._stopwatch = Stopwatch(longest_pause=10 * TICK)
                    if self._stopwatch and self._stopwatch.read() > seconds:
                        self.rang = True
                        ring()

        in_background(watch)

    def start(self) -> None:
        self._running = True

    def stop(self) -> None:
        with self._lock:
            self._running = False
            self._stopwatch = None


class Abandoned(BaseException):
    """Unwinds a candidate's code. It is no Exception, so that `except Exception` there lets it pass."""


def abandon(thread: int) -> None:
    """Raise Abandoned in a thread, as soon as it runs Python code."""
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(Abandoned))


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """End the block with OutOfTimeError if it runs for longer. Compiled code is stopped only when it returns."""
    caller = threading.get_ident()
    alarm = Alarm(seconds, lambda: abandon(caller))
    try:
        try:
            alarm.start()
            yield
        finally:
            alarm.stop()
            alarm.closed.set()
    except Abandoned:
        raise OutOfTimeError(f"the candidate did not finish within {seconds:g} seconds") from None


class TimeUpError(Exception):
    """The time for explaining is over."""


class Countdown:
    """The time for explaining. Its progress is the share of that time that is spent."""

    def __init__(self, seconds: float, progress: Progress | None) -> None:
        endless = isinstance(seconds, float) and seconds == math.inf
        self.seconds = seconds if endless else as_between(seconds, "the time for explaining", 0, math.inf)
        self._progress = progress
        self._stopwatch: Stopwatch | None = None
        self._next_progress = 0.0

    def tick(self, share: float = 1) -> None:
        """Raise TimeUpError if that share of the time is spent. The first tick starts the clock."""
        self._stopwatch = self._stopwatch or Stopwatch(longest_pause=10)
        spent = self._stopwatch.read()
        if spent >= share * self.seconds:
            raise TimeUpError
        if self._progress and spent >= self._next_progress:
            self._next_progress = spent + TICK
            self._progress(spent / self.seconds)

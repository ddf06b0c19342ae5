"""Keep the oracle and a candidate's main thread on one core, during a long run of quick replies.

They only ever take turns, so a second core gains nothing. On a busy virtual machine it costs a great
deal, because each reply then waits until the host runs both cores at once. A new thread or process
inherits the one core, so sharing starts only well into a run, and ends for good if a worker appears.
"""

import os
import sys
import threading
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path


def _threads_under(process: int) -> set[int]:
    """The threads of a process and of all its descendants, as Linux numbers them."""
    threads = set()
    with suppress(OSError):  # it may have ended since
        for thread in os.listdir(f"/proc/{process}/task"):
            threads.add(int(thread))
            with (
                suppress(OSError),
                open(f"/proc/{process}/task/{thread}/children", "rb", buffering=0) as children,
            ):
                for child in children.read().split():
                    threads |= _threads_under(int(child))
    return threads


class SharedCore:
    """For the calling thread and a child process. It is true while they share a core."""

    def __init__(self, process: int, wanted: bool) -> None:
        self._process = process
        self._caller = threading.get_native_id()
        self._wanted = wanted
        self._allowed: set[int] = set()
        self._core: set[int] = set()
        # The threads that were there before, and so cannot have inherited the core.
        self._older: set[int] = set()
        self._lock = threading.RLock()

    def __bool__(self) -> bool:
        return bool(self._core)

    def hold(self) -> None:
        """Move both to the present core."""
        with self._lock, suppress(OSError):  # a sandbox may forbid it, which costs only speed
            if sys.platform == "linux" and self._wanted and not self._core:
                self._allowed = os.sched_getaffinity(self._caller)
                if len(self._allowed) > 1 and os.sched_getaffinity(self._process) == self._allowed:
                    self._older = _threads_under(os.getpid())
                    status = Path("/proc/thread-self/stat").read_bytes().rpartition(b")")[2].split()
                    self._core = {int(status[36])}
                    os.sched_setaffinity(self._process, self._core)
                    os.sched_setaffinity(self._caller, self._core)

    def _free(self, threads: Iterable[int]) -> bool:
        """Give all cores back to those of the threads that are held, and say whether any was."""
        held = False
        for thread in threads:
            with suppress(OSError):
                if sys.platform == "linux" and os.sched_getaffinity(thread) == self._core:
                    os.sched_setaffinity(thread, self._allowed)
                    held = True
        return held

    def release(self) -> None:
        """Give the cores back, also to every thread and process that either side has started since."""
        with self._lock:
            if self._core:
                self._free([self._caller, self._process])
                if self._free(_threads_under(os.getpid()) - self._older):
                    self._wanted = False
                self._core = set()

    def release_for_workers(self) -> None:
        """Do that if either side has started any."""
        with self._lock:
            if self._core and _threads_under(os.getpid()) - self._older:
                self.release()

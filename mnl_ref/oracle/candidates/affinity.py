"""Keep the oracle and a candidate's main thread on one core, during a long run of quick replies.

They only ever take turns, so a second core gains nothing. On a busy virtual machine it costs a great
deal, because each reply then waits until the host runs both cores at once. A new thread or process
inherits the one core, so sharing starts only well into a run, and ends for good if a worker appears.
"""

import os
import sys
import threading
from contextlib import suppress
from pathlib import Path


class SharedCore:
    """For the calling thread and the leader of a process group. It is true while they share a core."""

    def __init__(self, process: int, wanted: bool) -> None:
        self._process, self._thread = process, threading.get_native_id()
        self._wanted = wanted and sys.platform == "linux"
        self._allowed: set[int] = set()
        self._core: set[int] = set()
        self._lock = threading.Lock()

    def __bool__(self) -> bool:
        return bool(self._core)

    def hold(self) -> None:
        """Move both to the present core."""
        with self._lock, suppress(OSError):  # a sandbox may forbid it, which costs only speed
            if sys.platform == "linux" and self._wanted and not self._core:
                self._allowed = os.sched_getaffinity(self._thread)
                if len(self._allowed) > 1 and os.sched_getaffinity(self._process) == self._allowed:
                    self._core = {
                        int(Path("/proc/thread-self/stat").read_bytes().rpartition(b")")[2].split()[36])
                    }
                    for task in (self._process, self._thread):
                        os.sched_setaffinity(task, self._core)

    def _free(self, tasks: list[int]) -> bool:
        """Give all cores back to those of the tasks that are held, and say whether any was."""
        held = False
        for task in tasks:
            with suppress(OSError):  # it may have ended since
                if sys.platform == "linux" and os.sched_getaffinity(task) == self._core:
                    os.sched_setaffinity(task, self._allowed)
                    held = True
        return held

    def _workers(self) -> list[int]:
        """The process's other threads, and all threads of its descendants."""
        tasks, processes = [], [self._process]
        while processes:
            with suppress(OSError):
                for task in Path(f"/proc/{processes.pop()}/task").iterdir():
                    tasks.append(int(task.name))
                    with suppress(OSError):
                        processes += map(int, (task / "children").read_bytes().split())
        return [task for task in tasks if task != self._process]

    def release(self, *, only_for_workers: bool = False) -> None:
        """Give the cores back, also to any worker that has been started since."""
        with self._lock:
            if self._core and self._free(self._workers()):
                self._wanted = False
            if self._core and not (only_for_workers and self._wanted):
                self._free([self._process, self._thread])
                self._core = set()

"""Keep the oracle and a candidate on one core.

They only ever take turns, so a second core gains nothing. On a busy virtual machine it costs a great
deal, because each of some 200,000 replies then waits until the host runs both cores at once.
"""

import os
import sys
import threading
from contextlib import ExitStack, suppress
from pathlib import Path


def share_core(group: int, undo: ExitStack) -> bool:
    """Hold this thread, and the main threads of a process group, to the present core. Says whether it could.

    Closing `undo` frees this thread.
    """
    if sys.platform != "linux":
        return False
    thread = threading.get_native_id()

    def release(cores: set[int]) -> None:
        with suppress(OSError):
            os.sched_setaffinity(thread, cores)

    try:
        allowed = os.sched_getaffinity(thread)
        core = int(Path("/proc/thread-self/stat").read_bytes().rpartition(b")")[2].split()[36])
        if core not in os.sched_getaffinity(group):
            return False
        if len(allowed) > 1:
            undo.callback(release, allowed)
            os.sched_setaffinity(thread, {core})
        for process in map(int, filter(str.isdigit, os.listdir("/proc"))):
            with suppress(OSError):  # it may have ended since
                if os.getpgid(process) == group:
                    os.sched_setaffinity(process, {core})
    except OSError:  # a sandbox may forbid it, which costs only speed
        return False
    return True

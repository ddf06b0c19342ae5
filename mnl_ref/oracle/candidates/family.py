"""End a child process together with all that it started, even those whose own parent has gone."""

import ctypes
import os
import signal
import sys
import weakref
from collections.abc import Callable
from contextlib import suppress

MAY_LIMIT_AND_END = 0x0101  # PROCESS_SET_QUOTA and PROCESS_TERMINATE


def family_killer(pid: int) -> Callable[[], None]:
    """A function that ends the family of a child that has just been started, in a session of its own."""
    if sys.platform == "win32":
        # Windows keeps no tree of processes, but whatever a member of a job object starts is a member too.
        # Its handles have 32 significant bits, so they fit the int that ctypes assumes.
        kernel = ctypes.WinDLL("kernel32")
        job = kernel.CreateJobObjectW(None, None)
        process = kernel.OpenProcess(MAY_LIMIT_AND_END, False, pid)
        kernel.AssignProcessToJobObject(job, process)
        kernel.CloseHandle(process)

        def kill() -> None:
            kernel.TerminateJobObject(job, 1)

        weakref.finalize(kill, kernel.CloseHandle, job)
    else:

        def kill() -> None:
            with suppress(OSError):
                os.killpg(pid, signal.SIGKILL)

    return kill

"""A child process that answers lines, held to a time limit and a size limit on each reply."""

import os
import re
import select
import shutil
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn

from mnl_ref.oracle.candidates.affinity import SharedCore
from mnl_ref.oracle.candidates.base import CandidateError, OutOfMemoryError, OutOfStepError, OutOfTimeError
from mnl_ref.oracle.candidates.clock import Alarm, Stopwatch, in_background
from mnl_ref.oracle.candidates.family import family_killer

MAX_REPLY_BYTES = 2**20
TAIL_BYTES = 2000
SPIN_SECONDS = 300e-6
SHARE_AFTER = 64  # replies in one run
QUICK_REPLY = 5e-3  # their most seconds, on average
EXTRA_OUTPUT = "wrote more than one line in reply to one message; send other output to standard error"
# How the usual runtimes say that memory or the stack has run out.
NO_MEMORY = re.compile(
    rb"MemoryError|RecursionError|out of memory|bad_alloc|(cannot|unable to) allocate|allocation (of .* )?failed"
    rb"|invalid (typed )?array length|stack ?overflow|call stack size",
    re.IGNORECASE,
)


class Process:
    """One child, in its own process group, with a thread that keeps the tail of its standard error."""

    def __init__(self, arguments: Sequence[str], timeout: float, share_core: bool) -> None:
        pipe = subprocess.PIPE
        # Windows would look beside the base Python first, and so leave a virtual environment.
        program = shutil.which(arguments[0]) or arguments[0]
        try:
            self._child = subprocess.Popen(
                [program, *arguments[1:]],
                stdin=pipe,
                stdout=pipe,
                stderr=pipe,
                bufsize=0,
                start_new_session=True,
            )
        except (OSError, ValueError) as error:
            raise CandidateError(
                f"cannot start {arguments[0]!r}: {getattr(error, 'strerror', error)}"
            ) from None
        self._kill = family_killer(self._child.pid)
        assert self._child.stdin and self._child.stdout and self._child.stderr
        self._input = self._child.stdin
        self._output = self._child.stdout
        self._errors = self._child.stderr
        self._timeout = timeout
        self._asked_before = False
        self._replies = 0  # in this run
        self._run_time = Stopwatch()
        self._tail = b""
        self._no_memory = False
        self._core = SharedCore(self._child.pid, share_core)
        if sys.platform != "win32":
            self._poll = select.poll()
            self._poll.register(self._output, select.POLLIN)
        # Killing the child is what frees a read or a write that it has left hanging.
        self._alarm = Alarm(timeout, self._kill, self._core.release_for_workers)
        self._drain = in_background(self._keep_tail)
        self.is_open = True

    def _keep_tail(self) -> None:
        with self._errors:
            while data := self._errors.read(2**16):
                self._no_memory = self._no_memory or bool(NO_MEMORY.search(self._tail[-50:] + data))
                self._tail = (self._tail + data)[-TAIL_BYTES:]

    def _readable(self, seconds: float) -> bool | None:
        """Whether output is waiting. Windows cannot tell."""
        return None if sys.platform == "win32" else bool(self._poll.poll(1000 * seconds))

    def close(self, grace: float) -> int | None:
        """End the input, wait a little, and kill all that is left. Returns the status if it left by itself."""
        try:
            self._core.release()
            self._input.close()
            return self._child.wait(grace)
        except subprocess.TimeoutExpired:
            return None
        finally:
            self._alarm.closed.set()
            self._kill()
            self._child.kill()  # in case Windows let it into no job
            self._child.wait()
            self._output.close()
            self._drain.join(1)
            self.is_open = False

    def fail(self, cause: str | None, error: type[CandidateError] = CandidateError) -> NoReturn:
        """Stop the child and say why; with no cause, it has stopped answering."""
        status = self.close(0 if cause else 0.5)
        if self._alarm.rang:
            error = OutOfTimeError
            cause = (
                f"did not reply within {self._timeout:g} seconds. If it needs longer, raise --timeout; "
                "if not, does it flush its output after each line?"
            )
        elif cause == EXTRA_OUTPUT:
            error = OutOfStepError
        elif cause is None:
            # The kernel ends a process that takes all memory with signal 9.
            if self._no_memory or status == -9:
                error = OutOfMemoryError
            cause = "closed its output" if status is None else f"exited with status {status}"
        tail = self._tail.decode(errors="replace").strip()
        raise error(f"the candidate {cause}" + (f"\nThe end of its standard error:\n{tail}" if tail else ""))

    def expect_silence(self, seconds: float) -> None:
        """Fail if the child writes, or ends, though nothing was asked."""
        if self._readable(seconds):
            self.fail(EXTRA_OUTPUT if self._output.read(1) else None)

    def ask(self, message: bytes, *, starting: bool) -> bytes:
        """Send one line, and return the one line that answers it."""
        self._replies += 1
        if starting:
            self._core.release()
            self._replies = 0
            self._run_time = Stopwatch()
        elif self._replies == SHARE_AFTER and self._run_time.read() < QUICK_REPLY * SHARE_AFTER:
            self._core.hold()
        self._alarm.start()
        if self._asked_before:
            self.expect_silence(0)
        self._asked_before = True
        with suppress(OSError):  # a child that has gone shows as the end of its output
            while message:
                message = message[self._input.write(message) :]
        # Being woken from another core can cost more than the reply, so first wait awake for a moment.
        if not self._core:
            waited = Stopwatch()
            while self._readable(0) is False and waited.read() < SPIN_SECONDS:
                os.sched_yield()
        reply = b""
        while b"\n" not in reply:
            while self._readable(1) is False:
                if self._alarm.rang:
                    self.fail(None)
            if not (data := self._output.read(2**16)):
                self.fail(None)
            reply += data
            if len(reply) > MAX_REPLY_BYTES:
                self.fail(f"wrote a line of more than {MAX_REPLY_BYTES:,} bytes")
        self._alarm.stop()
        return reply

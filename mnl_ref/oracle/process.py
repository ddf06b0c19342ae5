"""A candidate in a process of its own, held to a time limit and a size limit on each reply."""

import json
import os
import select
import shlex
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from typing import Any, NoReturn

from mnl_ref.inputs import Assortment, Choice, InputError
from mnl_ref.oracle.affinity import share_core
from mnl_ref.oracle.candidate import Candidate, CandidateError, OutOfStepError, UnsupportedError, valid_offer
from mnl_ref.oracle.history import Setting
from mnl_ref.oracle.protocol import start_message

MAX_REPLY_BYTES = 2**20
TAIL_BYTES = 2000
SPIN_SECONDS = 300e-6
SETTLE_SECONDS = 0.05
EXTRA_OUTPUT = "wrote more than one line in reply to one message; send other output to standard error"


class _Process:
    """One child, in its own process group, with a thread that keeps the tail of its standard error."""

    def __init__(self, arguments: Sequence[str], timeout: float) -> None:
        pipe = subprocess.PIPE
        try:
            self._child = subprocess.Popen(
                arguments, stdin=pipe, stdout=pipe, stderr=pipe, bufsize=0, start_new_session=True
            )
        except (OSError, ValueError) as error:
            raise CandidateError(
                f"cannot start {arguments[0]!r}: {getattr(error, 'strerror', error)}"
            ) from None
        assert self._child.stdin and self._child.stdout and self._child.stderr
        self._input, self._output, self._errors = self._child.stdin, self._child.stdout, self._child.stderr
        self._timeout, self._deadline, self._late = timeout, float("inf"), False
        self._tail, self._asked, self._same_core = b"", False, False
        self._closed, self._undo = threading.Event(), ExitStack()
        self._drain = threading.Thread(target=self._keep_tail, daemon=True)
        self._drain.start()
        threading.Thread(target=self._watch, daemon=True).start()

    def _keep_tail(self) -> None:
        with self._errors:
            while data := self._errors.read(2**16):
                self._tail = (self._tail + data)[-TAIL_BYTES:]

    def _watch(self) -> None:
        """Killing the child is what frees a read or a write that it has left hanging."""
        while not self._closed.wait(0.05):
            if time.monotonic() > self._deadline:
                self._late = True
                self._kill()
                return

    def _kill(self) -> None:
        with suppress(OSError):
            if sys.platform == "win32":
                subprocess.run(["taskkill", "/F", "/T", "/PID", str(self._child.pid)], capture_output=True)
            else:
                os.killpg(self._child.pid, signal.SIGKILL)

    def _readable(self, seconds: float) -> bool | None:
        """Whether output is waiting. Windows cannot tell."""
        return None if sys.platform == "win32" else bool(select.select([self._output], [], [], seconds)[0])

    def close(self, grace: float) -> int | None:
        """End the input, wait a little, and kill all that is left. Returns the status if it left by itself."""
        self._closed.set()
        self._undo.close()
        try:
            self._input.close()
            return self._child.wait(grace)
        except subprocess.TimeoutExpired:
            return None
        finally:
            self._kill()
            self._child.wait()
            self._output.close()
            self._drain.join(1)

    def fail(self, cause: str | None) -> NoReturn:
        """Stop the child and say why; with no cause, it has stopped answering."""
        status = self.close(0 if cause else 0.5)
        error = OutOfStepError if cause == EXTRA_OUTPUT else CandidateError
        if self._late:
            cause = (
                f"did not reply within {self._timeout:g} seconds; does it flush its output after each line?"
            )
        cause = cause or ("closed its output" if status is None else f"exited with status {status}")
        tail = self._tail.decode(errors="replace").strip()
        raise error(f"the candidate {cause}" + (f"\nThe end of its standard error:\n{tail}" if tail else ""))

    def expect_silence(self, seconds: float) -> None:
        """Fail if the child writes, or ends, though nothing was asked."""
        if self._readable(seconds):
            self.fail(EXTRA_OUTPUT if self._output.read(1) else None)

    def ask(self, message: bytes) -> bytes:
        """Send one line, and return the one line that answers it."""
        self._deadline = time.monotonic() + self._timeout
        if self._asked:
            self.expect_silence(0)
        with suppress(OSError):  # a child that has gone shows as the end of its output
            while message:
                message = message[self._input.write(message) :]
        # Being woken from another core can cost more than the reply, so first wait awake for a moment.
        patience = time.perf_counter() + SPIN_SECONDS
        while not self._same_core and self._readable(0) is False and time.perf_counter() < patience:
            os.sched_yield()
        reply = b""
        while b"\n" not in reply:
            if self._readable(self._timeout + 1) is False or not (data := self._output.read(2**16)):
                self.fail(None)
            reply += data
            if len(reply) > MAX_REPLY_BYTES:
                self.fail(f"wrote a line of more than {MAX_REPLY_BYTES:,} bytes")
        self._deadline = float("inf")
        if not self._asked:  # not sooner, so that the child starts up with every core
            self._same_core = share_core(self._child.pid, self._undo)
        self._asked = True
        return reply


class Command(Candidate):
    """A program that speaks the line protocol. It is started without a shell. Call `forget` after use."""

    def __init__(self, command: str | Sequence[str], timeout: float) -> None:
        try:
            self.arguments = (
                shlex.split(command, posix=os.name == "posix") if isinstance(command, str) else list(command)
            )
        except ValueError as error:
            raise InputError(f"cannot read the command {command!r}: {error}") from None
        if not self.arguments:
            raise InputError("the command is empty")
        if not 0 < timeout <= 86_400:
            raise InputError(f"the timeout is {timeout}; it must be above 0 and at most 86,400 seconds")
        self._timeout = timeout
        self._process: _Process | None = None
        self._last: tuple[bytes, Assortment] = (b"", ())

    def _ask(self, message: bytes, *, starting: bool = False) -> Assortment:
        process = self._process = self._process or _Process(self.arguments, self._timeout)
        try:
            reply = process.ask(message)
            if starting or reply != self._last[0]:
                self._last = reply, self._parse(process, reply, starting)
        except CandidateError:
            self._process = None  # it has been closed
            raise
        return self._last[1]

    def _parse(self, process: _Process, reply: bytes, starting: bool) -> Assortment:
        line, _, rest = reply.partition(b"\n")
        shown = repr(line[:200].decode(errors="replace"))
        try:
            answer: Any = json.loads(line)
        except (ValueError, RecursionError):
            process.fail(f"wrote {shown}, which is not JSON; send other output to standard error")
        if rest:
            process.fail(EXTRA_OUTPUT)
        if starting and isinstance(answer, dict) and "unsupported" in answer:
            raise UnsupportedError(str(answer["unsupported"])[:200])
        if not isinstance(answer, dict) or not isinstance(answer.get("assortment"), list):
            process.fail(f'wrote {shown}; a reply looks like {{"assortment": [0, 2]}}')
        products = [int(x) if isinstance(x, float) and x.is_integer() else x for x in answer["assortment"]]
        try:
            return valid_offer(products, self._n_products)
        except CandidateError as error:
            process.fail(f"wrote {shown}, which is not an assortment:{str(error).partition(':')[2][:200]}")

    def start(self, setting: Setting) -> Assortment:
        self._n_products = len(setting.revenues)
        return self._ask(json.dumps(start_message(setting)).encode() + b"\n", starting=True)

    def answer(self, choice: Choice) -> Assortment:
        return self._ask(
            b'{"type": "choice", "product": %s}\n' % (b"null" if choice is None else b"%d" % choice)
        )

    def settle(self) -> None:
        try:
            if self._process is not None:
                self._process.expect_silence(SETTLE_SECONDS)
        except CandidateError:
            self._process = None  # it has been closed
            raise

    def forget(self) -> bool:
        process, self._process = self._process, None
        if process is not None:
            process.close(0.5)
        return True

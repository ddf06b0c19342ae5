"""A candidate that is a program, and speaks the line protocol."""

import json
import os
import shlex
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from mnl_ref.inputs import Assortment, Choice, InputError, as_list
from mnl_ref.oracle.candidates.base import (
    OPTIONAL,
    BadOfferError,
    Candidate,
    CandidateError,
    FinishedError,
    UnsupportedError,
)
from mnl_ref.oracle.candidates.process import EXTRA_OUTPUT, Process
from mnl_ref.oracle.candidates.protocol import FINISHED, parse_reply, start_message
from mnl_ref.oracle.paper.history import Setting
from mnl_ref.terminal.shell import shell_line

SETTLE_SECONDS = 0.05


def split_command(command: str, *, windows: bool = os.name == "nt") -> list[str]:
    """The words of a command, without their quotes. On Windows a backslash is part of a path."""
    words = shlex.shlex(command, posix=True)
    words.whitespace_split = True
    words.commenters = ""
    if windows:
        words.escape = ""
        words.quotes = '"'
    try:
        return list(words)
    except ValueError as error:
        raise InputError(f"cannot read the command {command!r}: {error}") from None


class Command(Candidate):
    """It is started without a shell, and again after a breakdown if it has ever replied. Call `forget` after use."""

    def __init__(self, command: str | Sequence[str], timeout: float, share_core: bool = True) -> None:
        super().__init__()
        self.arguments = (
            split_command(command)
            if isinstance(command, str)
            else list(map(str, as_list(command, "the command")))
        )
        if not self.arguments:
            raise InputError("the command is empty")
        self.target = shell_line(["--command", shell_line(self.arguments)])
        if self.arguments[1:3] == ["-m", "mnl_ref.oracle.serve"]:
            self.target = shell_line(self.arguments[3:])
        self._start_process = partial(Process, self.arguments, timeout, share_core)
        self._process: Process | None = None
        self._has_replied = False
        self._cannot_start: CandidateError | None = None
        self._line = b""
        self._written: list[Any] = []

    def _ask(self, message: bytes, *, starting: bool = False) -> list[Any]:
        if self._cannot_start:
            raise self._cannot_start
        try:
            if not (self._process and self._process.is_open):
                self._process = self._start_process()
            line = self._process.ask(message, starting=starting)
        except CandidateError as error:
            if not self._has_replied:
                self._cannot_start = error
            raise
        self._has_replied = True
        if starting or line != self._line:
            self._written = self._parse(self._process, line, starting)
            self._line = line
        return self._written

    def _parse(self, process: Process, reply: bytes, starting: bool) -> list[Any]:
        line, _, rest = reply.partition(b"\n")
        try:
            answer = parse_reply(line, starting=starting)
        except InputError as error:
            process.fail(str(error))
        if rest:
            process.fail(EXTRA_OUTPUT)
        if starting:
            self.shows_state = answer.get("state") is True
        if starting and isinstance(asked := answer.get("accepts"), list):
            self.accepts |= {name for name in OPTIONAL if name in asked or "all" in asked}
        if starting and "unsupported" in answer:
            raise UnsupportedError(str(answer["unsupported"])[:200])
        if answer == FINISHED:
            raise FinishedError
        return list(answer["assortment"])

    def _read(self, written: list[Any]) -> Assortment:
        try:
            return super()._read(written)
        except BadOfferError as error:
            assert self._process is not None
            shown = repr(self._line.strip()[:200].decode(errors="replace"))
            self._process.fail(
                f"wrote {shown}, which is not an assortment:{str(error).partition(':')[2]}", BadOfferError
            )

    def begin(self, setting: Setting) -> list[Any]:
        return self._ask(json.dumps(start_message(setting)).encode() + b"\n", starting=True)

    def reply(self, choice: Choice) -> list[Any]:
        return self._ask(
            b'{"type": "choice", "product": %s}\n' % (b"null" if choice is None else b"%d" % choice)
        )

    def show(self) -> Any:
        assert self._process is not None
        line = self._process.ask(b'{"type": "state"}\n', starting=False)
        with suppress(ValueError, RecursionError):
            return json.loads(line)
        return line

    def settle(self) -> None:
        if self._process and self._process.is_open:
            self._process.expect_silence(SETTLE_SECONDS)

    def forget(self) -> bool:
        if self._process and self._process.is_open:
            self._process.close(0.5)
        return True

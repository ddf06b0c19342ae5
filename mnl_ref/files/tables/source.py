"""Turn a file, standard input, a gzip archive, a workbook or a DataFrame into lines of text that can be read again."""

import codecs
import gzip
import io
import math
import os
import re
import sys
import tempfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path
from typing import IO, Any, NoReturn, Protocol, cast, runtime_checkable

from mnl_ref.files.tables.account import Part
from mnl_ref.files.tables.advice import Answers, Question, guessed
from mnl_ref.files.tables.words import unmistakable
from mnl_ref.files.tables.workbook import sheets_as_csv
from mnl_ref.inputs import InputError, expect

MAX_LINE_CHARACTERS = 2**24
CHUNK = 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@runtime_checkable
class Frame(Protocol):
    """A pandas DataFrame, or whatever else gives its rows as the text of a CSV file."""

    def to_csv(self) -> str: ...


Readable = str | Path | IO[Any] | Frame


def _as_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("mnl-ref-1252", _as_1252)


def fail(name: object, row: int, cause: str, answers: Answers | None = None) -> NoReturn:
    """Refuse a file, by its name, the row and the cause."""
    raise Question(f"{name}, row {row}: {cause}", answers)


@dataclass(frozen=True)
class Source:
    """Text, and what to call it in a message."""

    name: str
    text: io.TextIOWrapper
    size: int
    other_sheets: Mapping[Part, list[str]] = field(default_factory=dict)  # with their top lines

    def lines(self) -> Iterator[str]:
        """The lines, from the start."""
        try:
            self.text.seek(0)
            for row, line in enumerate(
                iter(lambda: self.text.readline(MAX_LINE_CHARACTERS + 1), ""), start=1
            ):
                if len(line) > MAX_LINE_CHARACTERS:
                    fail(
                        self.name,
                        row,
                        f"the line is longer than the limit of {MAX_LINE_CHARACTERS:,} characters",
                    )
                if "\ufffd" in line or "\0" in line:
                    fail(
                        self.name,
                        row,
                        "the line holds bytes that are not text; save the file as CSV in UTF-8",
                    )
                yield line.removesuffix("\x1a")  # the end-of-file mark of old Windows tools
        except (OSError, UnicodeError) as error:
            raise InputError(f"cannot read {self.name}: {error}") from None

    @contextmanager
    def bookmark(self) -> Iterator[None]:
        """Let a reading that is under way go on afterwards, whatever is read in between."""
        place = self.text.tell()
        try:
            yield
        finally:
            self.text.seek(place)

    def share_read(self) -> float:
        """How far the reading has come."""
        return cast(IO[bytes], self.text.buffer).tell() / max(self.size, 1)


def _chunks(name: str, raw: IO[Any], max_bytes: float) -> Iterator[bytes]:
    """The rest of the data, refused as soon as it passes a limit."""
    size = unbroken = 0
    while read := raw.read(CHUNK):
        chunk = read.encode() if isinstance(read, str) else read
        size += len(chunk)
        unbroken = 0 if b"\n" in chunk or b"\r" in chunk else unbroken + len(chunk)
        if size > max_bytes:
            raise InputError(f"{name} holds too many bytes, once unpacked; the limit is {max_bytes:,}")
        if unbroken > 4 * MAX_LINE_CHARACTERS:
            raise InputError(f"{name} has a line longer than the limit of {MAX_LINE_CHARACTERS:,} characters")
        yield chunk


def _as_text(name: str, raw: IO[bytes], max_bytes: float) -> Source:
    head = raw.read(4096)
    encoding = next((encoding for mark, encoding in _MARKS if head.startswith(mark)), "utf-8")
    if encoding == "utf-8" and head.count(0) > len(head) // 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    raw.seek(0)
    decoder = codecs.getincrementaldecoder("utf-8")()
    legacy = False
    for chunk in chain(_chunks(name, raw, max_bytes), [b""]):
        try:
            if encoding.startswith("utf-8") and not legacy:
                decoder.decode(chunk, final=not chunk)
        except UnicodeDecodeError:
            legacy = True
    if legacy:
        guessed(
            f"{name} is not all UTF-8, so the rest is read as Windows-1252; if names look wrong, save it as UTF-8"
        )
    errors = "mnl-ref-1252" if legacy else "replace"
    return Source(name, io.TextIOWrapper(raw, encoding, errors=errors, newline=""), raw.tell())


def _starts_with(raw: IO[bytes], *marks: bytes) -> bool:
    head = raw.read(8)
    raw.seek(0)
    return head.startswith(marks)


def file_and_sheet(name: str) -> tuple[str, str | None]:
    """The two parts of `book.xlsx#June`, unless a file has that very name."""
    parts = re.fullmatch(r"(.*\.xlsx)#(.*)", name, re.IGNORECASE)
    return (parts[1], parts[2]) if parts and not os.path.exists(name) else (name, None)


def _frame_as_csv(frame: Any) -> str:
    """The text of a DataFrame. What pandas holds as a number is written so that it is read as that number."""
    if not hasattr(frame, "select_dtypes"):
        return str(frame.to_csv())

    def as_text(cell: object) -> str:
        return cell if isinstance(cell, str) else unmistakable(cell)

    mixed = frame.apply(lambda column: column.map(as_text, "ignore") if column.dtype == object else column)
    return str(mixed.to_csv(float_format=unmistakable))


def _opened(path: Any, max_bytes: float, stack: ExitStack) -> IO[bytes]:
    """Bytes that can be read more than once, since telling their encoding takes a pass of its own."""
    if isinstance(path, Frame):
        stream: Any = io.StringIO(_frame_as_csv(path))
    elif hasattr(path, "read"):
        stream = path
    elif str(path) == "-":
        stream = sys.stdin.buffer if sys.stdin else io.BytesIO()
    elif (stream := stack.enter_context(open(file_and_sheet(os.fspath(path))[0], "rb"))).seekable():
        return cast(IO[bytes], stream)
    copy = stack.enter_context(tempfile.TemporaryFile())
    copy.writelines(_chunks(_name_and_sheet(path)[0], stream, max_bytes))
    copy.seek(0)
    return copy


def _name_and_sheet(path: Readable) -> tuple[str, str | None]:
    if isinstance(path, str | os.PathLike):
        return ("standard input", None) if str(path) == "-" else file_and_sheet(os.fspath(path))
    is_readable = isinstance(path, Frame) or hasattr(path, "read")
    expect(is_readable, path, "a table must be a file's name, an open file or a DataFrame")
    return "the DataFrame" if isinstance(path, Frame) else str(getattr(path, "name", "the open file")), None


def sources(path: Readable, max_bytes: float, stack: ExitStack) -> Iterator[Source]:
    """The file's text, or that of each sheet of a workbook. `book.xlsx#name` picks one sheet; `-` is standard input."""
    name, sheet = _name_and_sheet(path)
    try:
        raw = _opened(path, max_bytes, stack)
        if _starts_with(raw, b"\x1f\x8b"):
            raw = cast(IO[bytes], stack.enter_context(gzip.GzipFile(fileobj=raw, mode="rb")))
        if _starts_with(raw, b"\xd0\xcf\x11\xe0", b"BZh9", b"\xfd7zXZ", b"PAR1", b"\x1f\x8b"):
            raise InputError(
                f"{name} is a workbook or an archive of a kind that is not read; save it as CSV or .xlsx"
            )
        if _starts_with(raw, b"PK\x03\x04"):
            for title, converted, others in sheets_as_csv(name, raw, sheet, max_bytes, stack):
                yield replace(_as_text(title, converted, math.inf), other_sheets=others)
        else:
            yield _as_text(name, raw, max_bytes)
    except InputError:
        raise
    except (OSError, EOFError, ValueError, zlib.error) as error:
        raise InputError(f"cannot read {name}: {getattr(error, 'strerror', None) or error}") from None

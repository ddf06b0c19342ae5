"""Read the rows of a CSV file, however a spreadsheet or a person saved it. Memory stays flat."""

import codecs
import csv
import io
import shutil
import tempfile
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import IO, NoReturn

from mnl_ref.inputs import InputError

DELIMITERS = ",;\t|"
HEADER_WITHIN_LINES = 100
MAX_LINE_CHARACTERS = 2**24
_SPACES = str.maketrans("\xa0\u202f", "  ", "\ufeff\u200b")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def tidy(cell: str) -> str:
    """A cell without stray or invisible space around it, and with accents in one normal form."""
    return cell.strip() if cell.isascii() else unicodedata.normalize("NFC", cell.translate(_SPACES).strip())


def fail(path: Path, row: int, cause: str) -> NoReturn:
    """Refuse a file, by its name, the row and the cause."""
    raise InputError(f"{path}, row {row}: {cause}")


@dataclass(frozen=True)
class Table:
    """An open file. Each row is its line number, and one cell for each of `columns`."""

    delimiter: str
    columns: tuple[str, ...]
    rows: Iterator[tuple[int, list[str]]]
    share_read: Callable[[], float]


def _encoding(path: Path, raw: IO[bytes]) -> str:
    head = raw.read(4096)
    if head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise InputError(f"{path} is a workbook or an archive; save it as CSV")
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if head.count(0) > len(head) // 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    raw.seek(0)
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        while chunk := raw.read(2**20):
            decoder.decode(chunk)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def _lines(path: Path, text: IO[str]) -> Iterator[str]:
    text.seek(0)
    for row, line in enumerate(iter(lambda: text.readline(MAX_LINE_CHARACTERS + 1), ""), start=1):
        if len(line) > MAX_LINE_CHARACTERS:
            fail(path, row, f"the line is longer than the limit of {MAX_LINE_CHARACTERS:,} characters")
        if "\ufffd" in line or "\0" in line:
            fail(path, row, "the line holds bytes that are not text; save the file as CSV in UTF-8")
        yield line.removesuffix("\x1a")  # the end-of-file mark of old Windows tools


def _header(path: Path, lines: Iterator[str], required: Sequence[str]) -> tuple[int, str, list[str]]:
    """The row, delimiter and names of the first line that has every required column."""
    closest: tuple[int, int, list[str]] | None = None
    for row, line in enumerate(islice(lines, HEADER_WITHIN_LINES), start=1):
        for delimiter in DELIMITERS:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
            names = [tidy(cell).casefold() for cell in cells]
            found = sum(name in names for name in required)
            if found == len(required):
                return row, delimiter, names
            if any(names) and (closest is None or found > closest[0]):
                closest = found, row, names
    needed = ", ".join(required)
    if closest is None:
        raise InputError(f"{path} is empty; it needs a header with the columns {needed}")
    missing = next(name for name in required if name not in closest[2])
    fail(path, closest[1], f"the column '{missing}' is missing; the header needs {needed}")


def _rows(
    path: Path,
    lines: Iterator[str],
    header_row: int,
    delimiter: str,
    names: list[str],
    columns: Sequence[str],
) -> Iterator[tuple[int, list[str]]]:
    places = [names.index(column) for column in columns]
    width = max(place for place, name in enumerate(names) if name) + 1
    ended = False

    def watched() -> Iterator[str]:
        nonlocal ended
        yield from lines
        ended = True

    reader = csv.reader(watched(), delimiter=delimiter, skipinitialspace=True)
    row = header_row + 1
    try:
        for record in reader:
            cells = list(map(tidy, record))
            if ended:  # the reader returns a record after the last line only from inside quotes
                fail(path, row, "a quotation mark opens a cell and never closes it")
            if any(cells[width:]):
                fail(path, row, f"there are more cells than headings; quote a cell that holds {delimiter!r}")
            if any(cells):
                cells += [""] * (width - len(cells))
                yield row, [cells[place] for place in places]
            row = header_row + reader.line_num + 1
    except csv.Error as error:
        fail(path, row, f"this is not valid CSV ({error})")


@contextmanager
def open_table(
    path: Path,
    required: Sequence[str],
    optional: Sequence[str] = (),
    max_bytes: int | None = None,
    *,
    headless: bool = False,
) -> Iterator[Table]:
    """Open a file with the `required` columns, and those of `optional` that it has.

    With `headless`, a file may also have no header, and just the required columns in order.
    """
    csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_CHARACTERS))
    with ExitStack() as stack:
        try:
            raw: IO[bytes] = stack.enter_context(path.open("rb"))
            if not raw.seekable():  # a pipe: telling its encoding takes a pass of its own
                pipe, raw = raw, stack.enter_context(tempfile.TemporaryFile())
                shutil.copyfileobj(pipe, raw)
            size = raw.seek(0, io.SEEK_END)
            if max_bytes is not None and size > max_bytes:
                raise InputError(f"{path} has {size:,} bytes; the limit is {max_bytes:,}")
            raw.seek(0)
            text = io.TextIOWrapper(raw, _encoding(path, raw), errors="replace", newline="")
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
        lines = _lines(path, text)
        try:
            header_row, delimiter, names = _header(path, lines, required)
        except InputError:
            if not headless:
                raise
            opening = "".join(islice(_lines(path, text), HEADER_WITHIN_LINES))
            header_row, delimiter, names = 0, max(DELIMITERS, key=opening.count), list(required)
            lines = _lines(path, text)
        columns = (*required, *(name for name in optional if name in names))
        for column in columns:
            if names.count(column) > 1:
                fail(path, header_row, f"the column '{column}' appears twice")
        rows = _rows(path, lines, header_row, delimiter, names, columns)
        yield Table(delimiter, columns, rows, lambda: raw.tell() / size)

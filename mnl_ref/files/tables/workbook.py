"""Read the sheets of an .xlsx workbook, with openpyxl."""

import csv
import io
import re
import tempfile
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from functools import cache, partial
from typing import IO, Any

from mnl_ref import extras
from mnl_ref.files.tables.account import Part
from mnl_ref.files.tables.sheet_survey import Survey, survey
from mnl_ref.files.tables.words import LINE_BREAK, unmistakable
from mnl_ref.inputs import InputError

NOT_CALCULATED = "<formula>"  # the text of a cell whose value the workbook does not hold
MAX_HELD_BYTES = 256 * 2**20  # of the parts that are not streamed, such as the table of texts
MAX_ROWS = 2**20  # as in a spreadsheet


def _text(value: object) -> str:
    if isinstance(value, float):
        return unmistakable(value).removesuffix(".0")
    # A spreadsheet writes a control character by its code, such as _x000D_ for a carriage return.
    text = re.sub(
        r"_x(00[01][0-9A-F])_", lambda code: chr(int(code[1], 16)), "" if value is None else str(value)
    )
    return re.sub(r"\r\n?|\n", LINE_BREAK, text)


def _check_sizes(name: str, raw: IO[bytes], max_bytes: float) -> None:
    parts = zipfile.ZipFile(raw).infolist()
    if not any(part.filename.startswith("xl/") for part in parts):
        raise InputError(f"{name} is an archive, but no .xlsx workbook; unpack it, or save it as CSV")
    held = [part for part in parts if not part.filename.startswith("xl/worksheets/sheet")]
    for counted, limit in ((parts, max_bytes), (held, MAX_HELD_BYTES)):
        if sum(part.file_size for part in counted) > limit:
            raise InputError(f"{name} holds too many bytes, once unpacked; the limit is {limit:,}")


def _values(load: Any, title: str, found: Survey) -> Iterator[list[Any]]:
    """The sheet's rows. openpyxl gives either formulas or their stored values, so telling them apart takes both."""

    def sheet(*, data_only: bool) -> Any:
        loaded = load(data_only=data_only)[title]
        loaded.reset_dimensions()  # what the file says of its size may be wrong
        return loaded

    if not found.untrusted:
        yield from map(list, sheet(data_only=True).values)
        return
    for stored, written in zip(sheet(data_only=True), sheet(data_only=False), strict=True):
        values = ["" if cell.data_type == "str" else cell.value for cell in stored]
        yield [
            NOT_CALCULATED if cell.data_type == "f" and value in found.untrusted else value
            for value, cell in zip(values, written, strict=True)
        ]


def _unmerged(rows: Iterator[list[Any]], found: Survey) -> Iterator[list[Any]]:
    """Only the first of some merged cells holds the value. Text goes down from it, and a number also across."""
    spread: dict[int, tuple[int, Any]] = {}  # for a column, the last row and the value
    row = 1
    while (values := next(rows, None)) is not None or spread:
        values = values or []
        for left, _, right, bottom in found.merged.get(row, ()):
            value = values[left - 1] if left <= len(values) else None
            columns = range(left - 1, left if isinstance(value, str | None) else right)
            spread |= dict.fromkeys(columns, (bottom, value))
        for column, (_, value) in spread.items():
            values += [None] * (column + 1 - len(values))
            values[column] = value
        yield values
        row += 1
        spread = {column: reach for column, reach in spread.items() if reach[0] >= row}


def _as_csv(name: str, rows: Iterable[list[Any]], max_bytes: float, stack: ExitStack) -> IO[bytes]:
    converted = stack.enter_context(tempfile.TemporaryFile())
    text = io.TextIOWrapper(converted, "utf-8-sig", errors="replace", newline="")
    writer = csv.writer(text)
    size = 0
    for row, values in enumerate(rows, start=1):
        size += writer.writerow(map(_text, values))
        if row > MAX_ROWS:
            raise InputError(f"{name} is too large; the limit is {MAX_ROWS:,} rows")
        if size > max_bytes:
            raise InputError(f"{name} is too large; the limit is {max_bytes:,} bytes")
    text.detach().seek(0)
    return converted


def _top_lines(sheet: Any) -> list[str]:
    with warnings.catch_warnings(action="ignore"):
        return [
            " ".join(map(_text, row)) for row in sheet.iter_rows(max_row=100, max_col=30, values_only=True)
        ]


def sheets_as_csv(
    name: str, raw: IO[bytes], wanted: str | None, max_bytes: float, stack: ExitStack
) -> Iterator[tuple[str, IO[bytes], dict[Part, list[str]]]]:
    """For each visible sheet, or the wanted one: its name, its cells, and the top lines of the other sheets."""
    try:
        _check_sizes(name, raw, max_bytes)
        extras.require("excel", f"the workbook {name}")
        import openpyxl

        load = cache(partial(openpyxl.load_workbook, raw, read_only=True, keep_links=False))
        with warnings.catch_warnings(action="ignore"):  # about styles and the like
            book = load(data_only=True)
        titles = [
            s.title
            for s in book.worksheets
            if s.title == wanted or (wanted is None and s.sheet_state == "visible")
        ]
        if not titles:
            raise InputError(f"{name} has no sheet {wanted!r}; its sheets are: {', '.join(book.sheetnames)}")
        top_lines = cache(_top_lines)  # each sheet that is tried needs those of all the others
        for title in titles:
            with warnings.catch_warnings(action="ignore"):
                found = survey(raw, title)
                converted = _as_csv(name, _unmerged(_values(load, title, found), found), max_bytes, stack)
            others = {
                Part("sheet", number, other.title): top_lines(other)
                for number, other in enumerate(book.worksheets, start=1)
                if other.title != title
            }
            yield f"{name}#{title}" if others else name, converted, others
    except InputError:
        raise
    except Exception as error:  # a damaged workbook can raise anything from the zip and XML libraries
        raise InputError(
            f"{name} is a workbook that cannot be read ({error!s:.100}); save it again"
        ) from None

"""Read the sheets of an .xlsx workbook, with openpyxl."""

import csv
import io
import re
import tempfile
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack
from typing import IO, Any

from mnl_ref import extras
from mnl_ref.inputs import InputError

MAX_HELD_BYTES = 256 * 2**20  # of the parts that are not streamed, such as the table of texts
MAX_ROWS = 2**20  # as in a spreadsheet


def _text(value: object) -> str:
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        could_be_a_thousand = re.fullmatch(r"-?[1-9][0-9]{0,2}\.[0-9]{3}", text)
        return text + "0" if could_be_a_thousand else text
    return "" if value is None else str(value)


def _check_sizes(name: str, raw: IO[bytes], max_bytes: float) -> None:
    parts = zipfile.ZipFile(raw).infolist()
    if not any(part.filename.startswith("xl/") for part in parts):
        raise InputError(f"{name} is an archive, but no .xlsx workbook; unpack it, or save it as CSV")
    held = [part for part in parts if not part.filename.startswith("xl/worksheets/sheet")]
    for counted, limit in ((parts, max_bytes), (held, MAX_HELD_BYTES)):
        if sum(part.file_size for part in counted) > limit:
            raise InputError(f"{name} holds too many bytes, once unpacked; the limit is {limit:,}")


def _as_csv(name: str, sheet: Any, max_bytes: float, stack: ExitStack) -> IO[bytes]:
    converted = stack.enter_context(tempfile.TemporaryFile())
    text = io.TextIOWrapper(converted, "utf-8-sig", errors="replace", newline="")
    writer = csv.writer(text)
    size = 0
    sheet.reset_dimensions()  # what the file says of its size may be wrong
    for row, values in enumerate(sheet.iter_rows(values_only=True), start=1):
        size += writer.writerow(map(_text, values))
        if size > max_bytes or row > MAX_ROWS:
            raise InputError(f"{name} is too large; the limit is {MAX_ROWS:,} rows and {max_bytes:,} bytes")
    text.detach().seek(0)
    return converted


def sheets_as_csv(
    name: str, raw: IO[bytes], wanted: str | None, max_bytes: float, stack: ExitStack
) -> Iterator[tuple[str, IO[bytes]]]:
    """The name and the cells of each visible sheet, or of the wanted one. A formula gives its last value."""
    try:
        _check_sizes(name, raw, max_bytes)
        extras.require("excel", f"the workbook {name}")
        import openpyxl

        with warnings.catch_warnings(action="ignore"):  # about styles and the like
            book = openpyxl.load_workbook(raw, read_only=True, data_only=True, keep_links=False)
        sheets = [
            s for s in book.worksheets if s.title == wanted or (wanted is None and s.sheet_state == "visible")
        ]
        if not sheets:
            raise InputError(f"{name} has no sheet {wanted!r}; its sheets are: {', '.join(book.sheetnames)}")
        for sheet in sheets:
            with warnings.catch_warnings(action="ignore"):
                converted = _as_csv(name, sheet, max_bytes, stack)
            yield f"{name}#{sheet.title}" if len(book.worksheets) > 1 else name, converted
    except InputError:
        raise
    except Exception as error:  # a damaged workbook can raise anything from the zip and XML libraries
        raise InputError(
            f"{name} is a workbook that cannot be read ({error!s:.100}); save it again"
        ) from None

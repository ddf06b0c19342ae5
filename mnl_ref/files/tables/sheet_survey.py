"""Find what openpyxl does not tell of a sheet that it streams: merged cells, and formulas without a result."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import IO, NamedTuple

Bounds = tuple[int, int, int, int]  # left, top, right and bottom, counted from 1
FEW_FORMULAS = 2  # so few may all be 0 by chance


class Survey(NamedTuple):
    """The merged ranges by their top row, and the stored values that are no results: None, "" or 0."""

    merged: Mapping[int, Sequence[Bounds]]
    untrusted: set[object]


def survey(raw: IO[bytes], title: str) -> Survey:
    """Read through a sheet's XML once.

    A program that writes formulas without calculating them stores no value (openpyxl) or 0 (XlsxWriter). So 0 is
    untrusted where no formula has another value, and the workbook asks to be calculated or the formulas are many.
    """
    from defusedxml.ElementTree import fromstring, iterparse
    from openpyxl.reader.excel import ExcelReader
    from openpyxl.utils import range_boundaries

    reader = ExcelReader(
        raw, read_only=True, keep_links=False
    )  # it knows which parts hold the book and its sheets
    reader.read_manifest()
    reader.read_workbook()
    part = next(link.target for sheet, link in reader.parser.find_sheets() if sheet.name == title)
    book = fromstring(reader.archive.read(reader.parser.workbook_part_name))
    asks_to_calculate = any(c.get("fullCalcOnLoad") in ("1", "true") for c in book.iterfind("{*}calcPr"))

    merged = defaultdict(list)
    stored: Counter[str | None] = Counter()  # of the formulas: None, "", "0" or "other"
    for _, element in iterparse(reader.archive.open(part)):
        if element.tag.endswith("}mergeCell"):
            bounds = range_boundaries(element.get("ref"))
            merged[bounds[1]].append(bounds)
        elif element.tag.endswith("}row"):
            for cell in element.iterfind("{*}c/{*}f/.."):
                value = cell.findtext("{*}v")
                if value == "" and cell.get("t") != "str":  # only a text can be empty
                    value = None
                stored[value if value in (None, "", "0") else "other"] += 1
            element.clear()
    untrusted: set[object] = set()
    if stored[None]:
        untrusted |= {None} if stored[""] else {None, ""}
    if stored and not stored["other"] and (asks_to_calculate or stored["0"] > FEW_FORMULAS):
        untrusted |= {"", 0}
    return Survey(merged, untrusted)

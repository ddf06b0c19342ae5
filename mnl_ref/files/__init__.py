"""Catalogues and logs, in and out. docs/files.md describes the formats.

A file goes through `source.py` (bytes to lines), `table.py` and `headings.py` (the header and the rows), and then
`catalog_reader.py` or `log_layouts.py`, which also says how to add a layout.
"""

from mnl_ref.files.catalog import Catalog
from mnl_ref.files.catalog_reader import read_catalog
from mnl_ref.files.log import read_log, write_log
from mnl_ref.files.words import GuessWarning

__all__ = ["Catalog", "GuessWarning", "read_catalog", "read_log", "write_log"]

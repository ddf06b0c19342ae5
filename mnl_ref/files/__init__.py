"""Catalogues and logs, in and out, and results and figures, out. docs/files.md describes the formats.

Every file that is read goes through `source.py` (bytes to lines), and `table.py` with `headings.py` (the header and
the rows). `account.py` records what each part of it was used for.

    catalog_reader.py   takes the columns, sorts out the rows (`catalog_rows.py`), and stops at whatever else could
                        change the answer (`catalog_doubts.py`)
    log.py              picks a layout (`log_layouts.py`, which says how to add one), reads its customers
                        (`log_rows.py`, `log_cells.py`), splits them into runs (`log_runs.py`), and watches the
                        columns that are left out (`log_doubts.py`, with `log_watchers.py` and `log_clock.py`)
"""

from mnl_ref.files.advice import GuessWarning
from mnl_ref.files.catalog import Catalog
from mnl_ref.files.catalog_reader import read_catalog
from mnl_ref.files.figures import save_figure
from mnl_ref.files.log import read_log, write_log

__all__ = ["Catalog", "GuessWarning", "read_catalog", "read_log", "save_figure", "write_log"]

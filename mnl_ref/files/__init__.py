"""Catalogues and logs, in and out, and results and figures, out. docs/files.md describes the formats.

Each folder imports only from those before it.

    tables/     any file as rows of text
    catalogs/   a table as a catalogue
    logs/       a table as customers, and the other ways in which it could be read
    writing/    logs, results and figures, written whole or not at all
"""

import sys

from mnl_ref.files.catalogs.catalog import Catalog
from mnl_ref.files.catalogs.reader import read_catalog
from mnl_ref.files.logs.reader import read_log
from mnl_ref.files.tables import account
from mnl_ref.files.tables.advice import GuessWarning
from mnl_ref.files.writing.figures import save_figure
from mnl_ref.files.writing.log import write_log

__all__ = ["Catalog", "GuessWarning", "read_catalog", "read_log", "save_figure", "write_log"]

# A pickle names the module that held a class or a function, and these held them in earlier releases.
sys.modules[f"{__name__}.account"] = account
for _name in ("catalog", "catalog_reader", "figures", "log", "words"):
    sys.modules[f"{__name__}.{_name}"] = sys.modules[__name__]

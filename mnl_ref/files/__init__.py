"""Catalogues and logs, in and out. docs/files.md describes the formats."""

from mnl_ref.files.catalog import Catalog
from mnl_ref.files.catalog_reader import read_catalog
from mnl_ref.files.log import read_log, write_log
from mnl_ref.files.words import GuessWarning

__all__ = ["Catalog", "GuessWarning", "read_catalog", "read_log", "write_log"]

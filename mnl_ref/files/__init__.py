"""Catalogues and logs, in and out. docs/files.md describes the formats."""

from mnl_ref.files.catalog import Catalog, read_catalog
from mnl_ref.files.log import read_log, write_log

__all__ = ["Catalog", "read_catalog", "read_log", "write_log"]

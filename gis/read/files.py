"""The one way in for every table and layer."""

from collections.abc import Collection

import pandas as pd

from gis.read.delimited import read_delimited
from gis.read.table import Table
from gis.read.vector import read_parquet, read_vector, table_from_frame
from gis.read.workbook import read_workbook
from gis.source import UNREADABLE_FILE, Source

TEXT_SUFFIXES = {".csv", ".tsv", ".txt", ".psv", ".dat"}
WORKBOOK_SUFFIXES = {".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"}
PARQUET_SUFFIXES = {".parquet", ".geoparquet"}


def read_table(source: Source, expected: Collection[str] = ()) -> Table:
    """Read any table. The `expected` column names help to find its sheet, layer and header."""
    if isinstance(source.path, pd.DataFrame):
        return table_from_frame(source, source.path)
    suffix = source.existing_path().suffix.lower()
    try:
        if suffix in TEXT_SUFFIXES:
            return read_delimited(source, expected)
        if suffix in WORKBOOK_SUFFIXES:
            return read_workbook(source, expected)
        if suffix in PARQUET_SUFFIXES:
            return read_parquet(source)
        return read_vector(source, expected)
    except OSError as error:
        raise UNREADABLE_FILE.error(
            f"cannot be opened ({error.strerror or error}). Check that it is a file you may read.",
            file=source.name,
        ) from error

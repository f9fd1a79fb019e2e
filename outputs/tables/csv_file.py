"""CSV files: UTF-8, unrounded, and safe to open in a spreadsheet."""

import re
from collections.abc import Iterable
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from gis.core.workers import map_locally

ROWS_PER_SLICE = 10_000
# A spreadsheet runs a cell that starts with one of these, unless an apostrophe comes first.
FORMULA_START = r"^('*[=+\-@\t\r])"


def write_csv(path: Path, parts: pd.DataFrame | Iterable[pd.DataFrame]) -> None:
    """Write a table, or the parts of one in turn. Text is quoted; what is missing is empty."""
    with path.open("wb") as file:
        for number, part in enumerate([parts] if isinstance(parts, pd.DataFrame) else parts):
            if number == 0:
                file.write((",".join(part.columns) + "\n").encode())
            table = pa.table({name: _as_arrow(column) for name, column in part.items()})
            slices = (
                (table.slice(at, ROWS_PER_SLICE),) for at in range(0, len(table), ROWS_PER_SLICE)
            )
            file.writelines(map_locally(_as_lines, slices))


def _as_lines(table: pa.Table) -> pa.Buffer:
    lines = pa.BufferOutputStream()
    pyarrow.csv.write_csv(table, lines, pyarrow.csv.WriteOptions(include_header=False))
    return lines.getvalue()


def as_written(text: str) -> str:
    """A text as it stands in a CSV output."""
    return re.sub(FORMULA_START, r"'\1", text)


def as_meant(cells: pd.Series) -> pd.Series:
    """Text read back from a CSV output, without the apostrophes that guard it."""
    return cells.str.replace("^'" + FORMULA_START[1:], r"\1", regex=True)


def _as_arrow(column: pd.Series) -> pa.Array:
    values = pa.array(column, from_pandas=True)
    if pa.types.is_dictionary(values.type):
        return _as_arrow(pd.Series(column.cat.categories)).take(values.indices)
    if pa.types.is_string(values.type) or pa.types.is_large_string(values.type):
        values = pc.if_else(pc.equal(values, ""), None, values)
        if pc.any(pc.match_substring_regex(values, FORMULA_START)).as_py():
            return pc.replace_substring_regex(values, FORMULA_START, r"'\1")
    return values

"""A sheet of cells, from a text file or a workbook, to a table."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from gis.core.source import UNREADABLE_FILE, Source
from gis.read.header import HEADER_SEARCH_ROWS, Header, find_header
from gis.read.non_data_rows import without_non_data_rows
from gis.read.sheet_details.details import SheetDetails
from gis.read.table import Table


def table_from_sheet(
    source: Source,
    grid: pd.DataFrame,
    expected: Collection[str],
    details: SheetDetails | None = None,
) -> Table:
    """`grid` has "" for an empty cell, and is indexed by row number from 1."""
    text = pd.DataFrame({n: cells.astype("str").str.strip() for n, cells in grid.items()})
    filled = (text != "").to_numpy(dtype=bool)
    used = filled.any(axis=1)
    if not used.any():
        raise UNREADABLE_FILE.error("it holds no table. Check the file.", file=source.name)
    top = grid[used].head(HEADER_SEARCH_ROWS + 3)
    header = find_header(top.to_numpy(dtype=object).tolist(), expected)
    above = top.index[header.rows - 1]
    body = used & (grid.index > above)

    details = details or SheetDetails()
    percent: dict[str, list[int]] = {}
    cells = grid.to_numpy() if details.percent else np.empty((0, 0))
    for row, column in details.percent:
        # A percent format does nothing to a number that is stored as text.
        if row < len(grid) and column < grid.shape[1] and not isinstance(cells[row, column], str):
            percent.setdefault(header.names[column], []).append(row + 1)
    copies: dict[str, list[int]] = {}
    for first, column, last, _ in details.merged:
        if above <= first < last and first < len(grid) and column < grid.shape[1]:
            grid.iloc[first + 1 : last + 1, column] = grid.iloc[first, column]
            copies.setdefault(header.names[column], []).extend(range(first + 2, last + 2))

    last_named = max(n for n, name in enumerate(header.names) if name)
    named = _named_columns(header.names, text[body])
    table = Table(
        source,
        grid.iloc[body, named].set_axis([header.names[n] for n in named], axis="columns"),
        overflowing=_overflowing(grid, filled, body, last_named),
        units=_shown_units(grid, header, above, details)
        | {header.names[n]: header.units[n] for n in named if header.units[n]},
        titles=header.titles,
        merged=copies,
        percent=percent,
        day_zero=details.day_zero,
    )
    table = without_non_data_rows(table, text.iloc[body, named])
    # What stands beside the table, in columns with no name, makes no row.
    own = filled[:, named].any(axis=1)[table.cells.index - 1]
    return table if own.all() else table.only(own)


def _shown_units(
    grid: pd.DataFrame, header: Header, above: int, details: SheetDetails
) -> dict[str, str]:
    """By column, the unit of its cells' number format. Several are listed, and match no unit."""
    cells = grid.to_numpy() if details.units else np.empty((0, 0))
    shown: dict[int, list[str]] = {}
    for (row, column), unit in details.units.items():
        inside = above <= row < len(grid) and column < grid.shape[1]
        if inside and not isinstance(cells[row, column], str):
            shown.setdefault(column, []).append(unit)
    for column, units in shown.items():
        if 2 * len(units) <= sum(not isinstance(cell, str) for cell in cells[above:, column]):
            units.append("no unit")
    return {header.names[n]: " or ".join(sorted(set(units))) for n, units in shown.items()}


def _named_columns(names: list[str], text: pd.DataFrame) -> list[int]:
    """An export of joined tables repeats their key. The same name and cells make one column."""
    twins = ((n, names.index(name)) for n, name in enumerate(names) if name)
    return [n for n, first in twins if n == first or not text[n].equals(text[first])]


def _overflowing(grid: pd.DataFrame, filled: np.ndarray, body: np.ndarray, last: int) -> pd.Index:
    """Rows with values past the last name. Only in text can they have pushed others aside."""
    if pd.api.types.is_object_dtype(grid.dtypes.iloc[0]):
        return grid.index[:0]
    return grid.index[body & filled[:, last + 1 :].any(axis=1)]

"""Rows of cells to a table: finding the header under any title."""

from collections.abc import Collection, Sequence
from itertools import zip_longest

import pandas as pd

from gis.read.table import Table, fold
from gis.source import UNREADABLE_FILE, Source

HEADER_SEARCH_ROWS = 50

Rows = Sequence[Sequence[object]]


def names_found(row: Sequence[object], expected: Collection[str]) -> int:
    return len({fold(cell) for cell in row if isinstance(cell, str)} & set(map(fold, expected)))


def header_position(rows: Rows, expected: Collection[str]) -> int:
    """The first row with most of the expected names, else the first that is nearly full."""
    top = rows[:HEADER_SEARCH_ROWS]
    found = [names_found(row, expected) for row in top]
    if max(found) > 0:
        return found.index(max(found))
    filled = [_filled(row) for row in top]
    return next(position for position, count in enumerate(filled) if count > 0.6 * max(filled))


def table_from_rows(source: Source, rows: Rows, expected: Collection[str], dtype: str) -> Table:
    if not any(map(_filled, rows[:HEADER_SEARCH_ROWS])):
        raise UNREADABLE_FILE.error("it holds no table. Check the file.", file=source.name)
    header = header_position(rows, expected)
    names = [" ".join(str(cell).split()) for cell in rows[header]]
    body = {
        number: row for number, row in enumerate(rows[header + 1 :], header + 2) if _filled(row)
    }
    columns = zip_longest(names, *body.values(), fillvalue="")
    named = [column for column in columns if column[0]]
    cells = pd.DataFrame(
        {position: pd.array(column[1:], dtype=dtype) for position, column in enumerate(named)},
        index=pd.Index(list(body), dtype=int),
    ).set_axis([column[0] for column in named], axis="columns")
    overflowing = [number for number, row in body.items() if _filled(row[len(names) :])]
    return Table(source, cells, overflowing=pd.Index(overflowing))


def _filled(row: Sequence[object]) -> int:
    return sum(1 for cell in row if not isinstance(cell, str) or cell.strip())

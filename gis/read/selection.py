"""The rows that a source's `where` keeps."""

import re
import unicodedata
from collections.abc import Mapping

import numpy as np

from gis.core.arrays import Mask
from gis.core.findings import Findings, FindingType, quoted
from gis.core.source import Cell
from gis.read.frames import LARGEST_EXACT_FLOAT
from gis.read.table import Table

NOTHING_SELECTED = FindingType("error", "nothing-selected", "A filter leaves no rows")


def selected(table: Table, where: Mapping[str, Cell | list[Cell]]) -> Mask:
    """Mark the rows that pass every condition in `where`. Raises InputError if none does."""
    keep, problems = np.ones(len(table.cells), dtype=bool), Findings()
    for name, given in where.items():
        with problems.carrying_on():
            column = table.require(name, "where")
            fits = keep & rows_with(table, column, given)
            if not fits.any():
                present = table.text(column)[keep].dropna().value_counts().index
                raise NOTHING_SELECTED.error(
                    f'no row has {quoted(_listed(given))} in column "{column}", which holds '
                    f"{quoted(present) or 'nothing'}. Correct `where`.",
                    file=table.name,
                )
            keep = fits
    problems.raise_errors()
    return keep


def rows_with(table: Table, column: str, given: Cell | list[Cell]) -> Mask:
    """Mark the rows whose cell in `column` is the given value, or one of them."""
    return np.any([_equals(table, column, value) for value in _listed(given)], axis=0)


def _listed(given: Cell | list[Cell]) -> list[Cell]:
    return given if isinstance(given, list) else [given]


def _equals(table: Table, column: str, value: Cell) -> Mask:
    if isinstance(value, bool):
        return (table.flags(column).values == value).to_numpy()
    # A float cannot tell one long id from the next, so those are compared as text.
    if isinstance(value, float) or (isinstance(value, int) and abs(value) < LARGEST_EXACT_FLOAT):
        return (table.numbers(column).values == value).to_numpy()
    text = table.text(column).fillna("").str.replace("[\\s\u00a0]+", " ", regex=True)
    if re.fullmatch(r"\d{4}-\d\d-\d\d", str(value)):
        # Some formats store a date with midnight.
        text = text.str.replace(r"[T ]00:00:00(\.0+)?(Z|\+00(:00)?)?$", "", regex=True)
    wanted = " ".join(unicodedata.normalize("NFC", str(value)).split())
    return text.isin(
        [cell for cell in text.unique() if cell.casefold() == wanted.casefold()]
    ).to_numpy()

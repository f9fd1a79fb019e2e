"""What analysers write around their readings: units in a row or a column, and a signature."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from fleet.field.columns import FieldColumn
from fleet.field.matching import names_column
from fleet.field.units import ELEMENTS, with_formulas
from gis.core.arrays import Mask
from gis.read.cells import BLANK_VALUE, as_text, blanked
from gis.read.table import BAD_VALUE, Table, fold

SIGNATURE_START, SIGNATURE_END = "-----BEGIN PGP", "-----END PGP"
UNIT_HEADINGS = ("unit", "units")


def readings_alone(table: Table, columns: Sequence[FieldColumn]) -> Table:
    """Move the units that a table states into its `units`, and keep only its rows of data."""
    for step in (_without_signature, _without_unit_rows, _without_unit_columns):
        table = table if table.cells.empty else step(table, columns)
    return table


def refuse_gas_by_row(table: Table, unread: Sequence[str]) -> None:
    """Raise InputError if a column names each row's gas, as the gases would be averaged."""
    for heading, cells in table.cells.items():
        labels = as_text(cells.drop_duplicates()).dropna().head(10) if heading in unread else []
        gases = {re.sub("-[CN]$", "", with_formulas(label).upper()) for label in labels}
        if len(gases) > 1 and gases <= set(ELEMENTS):
            raise BAD_VALUE.error(
                f'column "{heading}" names the gas of each row. Give each gas its own column, '
                'such as "ch4_ppm" or "n2o_ug_m2_h".',
                file=table.name,
            )


def _without(table: Table, rows: Mask) -> Table:
    rest = table.only(~rows)
    return replace(rest, uneven=table.uneven.intersection(rest.cells.index))


def _without_signature(table: Table, columns: Sequence[FieldColumn]) -> Table:
    first = as_text(table.cells.iloc[:, 0]).fillna("")
    starts, ends = (first.str.startswith(mark) for mark in (SIGNATURE_START, SIGNATURE_END))
    inside = starts.cumsum() > ends.cumsum() - ends
    # Should the closing line be lost, readings that follow still count.
    alone = table.cells.iloc[:, 1:2].isin(["", None, np.nan]).all(axis="columns")
    return _without(table, (inside & alone).to_numpy()) if starts.any() else table


def _without_unit_rows(table: Table, columns: Sequence[FieldColumn]) -> Table:
    """A first row with words, and no number, under the quantities gives their units."""
    first = blanked(as_text(table.cells.iloc[0]), BLANK_VALUE).dropna()
    numbers = first.str.match(r"[-+<.,]?\d")
    quantities = [column for column in columns if column.unit]
    own = [any(names_column(heading, column) for column in quantities) for heading in first.index]
    units = [any(column.scale_from(cell) for column in quantities) for cell in first]
    # Under a heading that means nothing to us, such as a checksum's, a number may be anything.
    if numbers[own].any() or sum(units) <= numbers.sum():
        return table
    # Files that were joined end to end repeat the row.
    text = table.cells.astype("str").fillna("")
    rest = _without(table, (text == text.iloc[0].to_numpy()).all(axis="columns").to_numpy())
    return replace(rest, units={**first[~numbers].to_dict(), **table.units})


def _without_unit_columns(table: Table, columns: Sequence[FieldColumn]) -> Table:
    """A column "Unit" may give the unit of the column before it, and not a treatment unit."""
    names = list(table.cells.columns)
    stated = {
        position: list(as_text(table.cells.iloc[:, position]).dropna().unique())
        for position, name in enumerate(names)
        if position and fold(name) in UNIT_HEADINGS
    }
    gases = [column for column in columns if column.gas]
    measures = [
        position
        for position, units in stated.items()
        if names.count(names[position]) > 1
        or any(column.scale_from(unit) for unit in units for column in gases)
    ]
    if not measures:
        return table
    units = {names[at - 1]: " or ".join(stated[at]) for at in measures if stated[at]}
    kept = pd.RangeIndex(len(names)).difference(measures)
    return replace(table, cells=table.cells.iloc[:, kept], units={**units, **table.units})

"""Declared tables: the columns that one step hands to the next, each with its unit and meaning."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gis.core.arrays import Floats
from gis.core.findings import suggestion

ANY_LEVEL = "<level>"


@dataclass(frozen=True)
class DeclaredColumn:
    """One column. A name that ends in `<level>` stands for one column for each region level."""

    name: str
    meaning: str
    unit: str = ""
    optional: bool = False
    """Whether a table leaves it out when no row has a value, to save memory."""


class DeclaredTable:
    """The columns that a table may have. Asking for any other name raises KeyError."""

    def __init__(self, row: str, columns: Iterable[DeclaredColumn]) -> None:
        self.row = row
        self.columns = {column.name: column for column in columns}

    def __getitem__(self, name: str) -> DeclaredColumn:
        column = self.columns.get(name) or self.columns.get(f"{name.split('_')[0]}_{ANY_LEVEL}")
        if column is None:
            raise KeyError(f'{self.row} has no column "{name}". {suggestion(name, self.columns)}')
        return column

    def plus(self, *columns: DeclaredColumn) -> "DeclaredTable":
        """Declare the table as it is after a step has added some columns."""
        return DeclaredTable(self.row, [*self.columns.values(), *columns])

    def meaning(self, name: str) -> str:
        """Return what a column means."""
        return self[name].meaning

    def meanings(self) -> dict[str, str]:
        """Return every column's meaning, in order."""
        return {name: column.meaning for name, column in self.columns.items()}

    def has(self, table: pd.DataFrame, name: str) -> bool:
        """Say whether the table holds a declared column."""
        return self[name].name in table

    def numbers(self, table: pd.DataFrame, name: str) -> Floats:
        """Return a column of numbers. An optional column that is left out is all NaN."""
        if self[name].optional and name not in table:
            return np.broadcast_to(np.nan, len(table))
        return table[name].to_numpy()

    def check(self, table: pd.DataFrame) -> None:
        """Raise KeyError if the table has an undeclared column, or lacks a required one."""
        found = {self[name].name for name in table.columns}
        required = [column.name for column in self.columns.values() if not column.optional]
        if missing := [name for name in required if name not in found]:
            raise KeyError(f"{self.row} lacks the columns {missing}")

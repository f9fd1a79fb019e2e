"""One table, whatever file it came from, and its cells as text, numbers or years."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

import geopandas as gpd
import pandas as pd

from gis.arrays import Mask
from gis.findings import Findings, Kind, suggestion
from gis.read.cells import Parsed, as_text, parse_flags, parse_years
from gis.read.numbers import decimal_mark, parse_numbers
from gis.source import Source

SHAPEFILE_NAME_LENGTH = 10

MISSING_COLUMN = Kind("error", "missing-column", "A column is not in its file")
REPEATED_COLUMN = Kind("error", "repeated-column", "Two columns have the name asked for")
BAD_VALUE = Kind("error", "bad-value", "A value is unreadable or impossible")


def fold(name: str) -> str:
    """A name without its case, accents, punctuation or spacing, for comparing."""
    letters = unicodedata.normalize("NFKD", name.casefold())
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.sub(r"[\W_]+", " ", bare).strip()


@dataclass(frozen=True)
class Table:
    source: Source
    cells: pd.DataFrame
    """As stored. The index is the row number that the user sees."""
    geometry: gpd.GeoSeries | None = None
    overflowing: pd.Index = field(default_factory=lambda: pd.Index([]))
    """Rows with more values than the header has names, so that their cells may have shifted."""
    whole: "Table | None" = None
    """The table that these rows were taken from. Its other rows show how numbers are written."""

    @property
    def name(self) -> str:
        return self.source.name

    def rows(self, keep: Mask) -> "Table":
        geometry = None if self.geometry is None else self.geometry[keep]
        return replace(self, cells=self.cells[keep], geometry=geometry, whole=self.whole or self)

    def find(self, wanted: str) -> str | None:
        """The column meant by `wanted`: spelt alike, or cut short as shapefiles do."""
        names = list(self.cells.columns)
        matches = (
            [name for name in names if name == wanted]
            or [name for name in names if fold(name) == fold(wanted)]
            or [name for name in names if self.geometry is not None and _is_cut(name, wanted)]
        )
        if len(matches) > 1:
            raise REPEATED_COLUMN.error(
                f'{len(matches)} columns are named "{wanted}". Rename all but the one to use.',
                file=self.name,
            )
        return matches[0] if matches else None

    def require(self, wanted: str, setting: str) -> str:
        found = self.find(wanted)
        if found is None:
            raise MISSING_COLUMN.error(
                f'no column "{wanted}". {suggestion(wanted, self.cells.columns)} '
                f"Name the right one in `{setting}`.",
                file=self.name,
            )
        return found

    def text(self, column: str) -> pd.Series:
        return as_text(self.cells[column])

    def numbers(self, column: str) -> Parsed:
        whole = self.whole or self
        return parse_numbers(
            self.cells[column],
            lambda: self.source.decimal or decimal_mark([whole.cells[column]]) or whole._decimal,
        )

    def years(self, column: str) -> Parsed:
        return parse_years(self.cells[column])

    def flags(self, column: str) -> Parsed:
        return parse_flags(self.cells[column])

    def amounts(self, column: str) -> Parsed:
        """Numbers that cannot be negative."""
        parsed = self.numbers(column)
        return parsed.refusing(parsed.values < 0, "expected 0 or more")

    def accept(self, column: str, parsed: Parsed, findings: Findings, advice: str) -> pd.Series:
        """The parsed values, with an error recorded for each cell that failed."""
        found = as_text(self.cells.loc[parsed.problems.index, column])
        for (row, problem), text in zip(parsed.problems.items(), found, strict=True):
            message = f'column "{column}": {problem}, found "{text}". {advice}'
            findings.add(BAD_VALUE, message, file=self.name, row=row)
        return parsed.values

    @cached_property
    def _decimal(self) -> str | None:
        columns: Iterable[pd.Series] = (cells for _, cells in self.cells.items())
        return decimal_mark(columns)


def _is_cut(name: str, wanted: str) -> bool:
    cuts = (
        wanted[:SHAPEFILE_NAME_LENGTH],
        wanted.encode()[:SHAPEFILE_NAME_LENGTH].decode(errors="ignore"),
    )
    return fold(name) in map(fold, cuts)

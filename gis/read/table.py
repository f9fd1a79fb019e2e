"""One table, whatever file it came from, and its cells as text, numbers or years."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property, lru_cache
from typing import NamedTuple

import geopandas as gpd
import pandas as pd

from gis.core.arrays import Mask
from gis.core.findings import Findings, FindingType, quoted, suggestion
from gis.core.source import Source
from gis.read.cells import Parsed, as_text, no_problems, parse_flags
from gis.read.dates import SERIAL_DAY_ZERO, parse_years
from gis.read.numbers import Marks, marks_shown, parse_numbers, with_written_degrees

SHAPEFILE_NAME_LENGTH = 10
NUMBERED_NAME = r"(.{4,8}(?=_[1-9]$|1\d$)|.{8}\D(?=\d$))(?:_[1-9]|1?\d)"

MISSING_COLUMN = FindingType("error", "missing-column", "A column is not in its file")
REPEATED_COLUMN = FindingType("error", "repeated-column", "Two columns have the name asked for")
CUT_NAMES = FindingType("warning", "cut-names", "Columns whose names were cut to the same letters")
BAD_VALUE = FindingType("error", "bad-value", "A value is unreadable or impossible")


@lru_cache(maxsize=10_000)
def fold(name: str) -> str:
    """A name without its case, accents, punctuation or spacing, for comparing."""
    letters = unicodedata.normalize("NFKD", name.casefold())
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.sub(r"[\W_]+", " ", bare).strip()


class Remark(NamedTuple):
    """Something that the reader decided, and that the user should know."""

    kind: FindingType
    message: str
    row: int | None = None


@dataclass(frozen=True)
class Table:
    """The cells and shapes of any file, as stored, with ways to read each column."""

    source: Source
    cells: pd.DataFrame
    """As stored. The index is the row number that the user sees."""
    geometry: gpd.GeoSeries | None = None
    overflowing: pd.Index = field(default_factory=lambda: pd.Index([]))
    """Rows with more values than the header has names, so that their cells may have shifted."""
    whole: "Table | None" = None
    """The table that these rows were taken from. Its other rows show how numbers are written."""
    uneven: pd.Index = field(default_factory=lambda: pd.Index([]))
    """Rows with another number of separators than nearly all the rest."""
    separator: str = ""
    units: Mapping[str, str] = field(default_factory=dict)
    """By column, what a row of units or the cells' number format says."""
    titles: Sequence[Sequence[str]] = ()
    """The filled cells of each row above the header."""
    merged: Mapping[str, list[int]] = field(default_factory=dict)
    """By column, the rows whose cell is merged with the one above."""
    remarks: tuple[Remark, ...] = ()
    percent: Mapping[str, list[int]] = field(default_factory=dict)
    """By column, the rows whose cell shows its number as a percentage: 0.4 as 40%."""
    day_zero: datetime = SERIAL_DAY_ZERO
    """The day from which the file's serial numbers for dates count."""

    @property
    def name(self) -> str:
        return self.source.name

    def rows(self, keep: Mask) -> "Table":
        """Keep only the marked rows."""
        geometry = None if self.geometry is None else self.geometry[keep]
        return replace(self, cells=self.cells[keep], geometry=geometry, whole=self.whole or self)

    def only(self, keep: Mask) -> "Table":
        """The table as if it had never had the other rows."""
        return replace(self.rows(keep), whole=None)

    def remarking(self, *remarks: Remark) -> "Table":
        """Add remarks for the user."""
        return replace(self, remarks=self.remarks + remarks)

    def report(self, findings: Findings) -> None:
        """Record the reader's remarks. Doing so twice adds nothing."""
        for kind, message, row in self.remarks:
            findings.add(kind, message, file=self.name, row=row)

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
        if matches and fold(matches[0]) != fold(wanted) and (twins := self._cut_twins(matches[0])):
            raise REPEATED_COLUMN.error(
                f'"{wanted}" could be any of {quoted([*matches, *twins])}, since a shapefile cuts '
                "names to 10 letters. Name the right one as the file spells it.",
                file=self.name,
            )
        return matches[0] if matches else None

    def warn_of_cut_twins(self, column: str, setting: str, findings: Findings) -> None:
        """Warn if a column that was found by its name alone is one of several cut to that name."""
        if twins := self._cut_twins(column):
            message = (
                f'The column "{column}" is used, but {quoted(twins)} had a name that starts alike '
                f"before both were cut to 10 letters. Name the right one in `{setting}`."
            )
            findings.add(CUT_NAMES, message, file=self.name)

    def _cut_twins(self, column: str) -> list[str]:
        """Programs end the later names with _1, 10 or 0, and so on, to keep them apart."""
        if len(column.encode()) < SHAPEFILE_NAME_LENGTH - 1:
            return []
        numbered = (re.fullmatch(NUMBERED_NAME, name) for name in self.cells.columns)
        return [
            twin[0]
            for twin in numbered
            if twin
            and twin[0] != column
            and len(twin[0].encode()) >= SHAPEFILE_NAME_LENGTH
            and column.casefold().startswith(twin[1].casefold())
        ]

    def require(self, wanted: str, setting: str) -> str:
        """Find a column, or raise an error that names the `setting` to correct."""
        found = self.find(wanted)
        if found is None:
            raise MISSING_COLUMN.error(
                f'no column "{wanted}". {suggestion(wanted, self.cells.columns)} '
                f"Name the right one in `{setting}`.",
                file=self.name,
            )
        return found

    def heading(self, column: str) -> str:
        """Give a column's name, with what `units` says of it in brackets."""
        return f"{column} ({self.units[column]})" if column in self.units else column

    def text(self, column: str) -> pd.Series:
        """Read a column as trimmed text."""
        return as_text(self.cells[column])

    def numbers(self, column: str, *, counts: bool = False) -> Parsed:
        """Read a column as numbers. With `counts`, as of people, 1.200 is unlikely to mean 1.2."""
        return parse_numbers(self.cells[column], lambda: self._marks(column, counts))

    def coordinates(self, column: str) -> Parsed:
        """Numbers, or degrees with minutes, seconds or a hemisphere."""

        def marks() -> Marks:
            # 45.123 is degrees whatever the other columns do, but 412.345 may be grouped metres.
            cells = (self.whole or self).cells[column]
            unclear = not self.source.decimal and not marks_shown([cells])
            if unclear and not as_text(cells).str.contains(",").any():
                size = parse_numbers(cells, lambda: Marks(".")).values.abs()
                if size.median() <= 180:
                    return Marks(".")
            return self._marks(column, counts=False)

        return with_written_degrees(parse_numbers(self.cells[column], marks), self.cells[column])

    def years(self, column: str) -> Parsed:
        """Read a column as years."""
        return parse_years(self.cells[column], self.day_zero)

    def flags(self, column: str) -> Parsed:
        """Read a column as yes or no."""
        return parse_flags(self.cells[column])

    def choices(self, column: str, allowed: Collection[str]) -> Parsed:
        """Each cell as `allowed` spells it."""
        text, spellings = self.text(column), {fold(choice): choice for choice in allowed}
        values = text.map({cell: spellings.get(fold(cell)) for cell in text.dropna().unique()})
        expected = f"expected one of {quoted(allowed, 20)}"
        return no_problems(values.astype("str")).refusing(text.notna() & values.isna(), expected)

    def amounts(self, column: str, *, counts: bool = False) -> Parsed:
        """Numbers that cannot be negative, and that each belong to one row."""
        parsed = self.numbers(column, counts=counts)
        shared = parsed.values.notna() & self.cells.index.isin(self.merged.get(column, []))
        parsed = parsed.refusing(shared, "expected a cell that is not merged with the one above")
        return parsed.refusing(parsed.values < 0, "expected 0 or more")

    def accept(self, column: str, parsed: Parsed, findings: Findings, advice: str) -> pd.Series:
        """The parsed values, with an error recorded for each cell that failed."""
        self.report(findings)
        if parsed.problems.empty:
            return parsed.values
        found = as_text(self.cells.loc[parsed.problems.index, column])
        for (row, problem), text in zip(parsed.problems.items(), found.fillna(""), strict=True):
            message = f'column "{column}": {problem}, found "{text}". {advice}'
            findings.add(BAD_VALUE, message, file=self.name, row=row)
        return parsed.values

    def _marks(self, column: str, counts: bool) -> Marks:
        """The stated decimal mark, else the one that the column shows, else the file's."""
        if self.source.decimal:
            return Marks(self.source.decimal)
        whole = self.whole or self
        own = marks_shown([whole.cells[column]])
        shown = own or whole._marks_shown
        if len(shown) == 1:
            (mark,) = shown
            return Marks(mark, in_doubt=mark if counts and not own else "")
        # Semicolons are what spreadsheets write where the decimal mark is a comma.
        return Marks(".", in_doubt=".," if shown or counts or self.separator == ";" else ",")

    @cached_property
    def _marks_shown(self) -> set[str]:
        return marks_shown(cells for _, cells in self.cells.items())


def _is_cut(name: str, wanted: str) -> bool:
    cuts = (
        wanted[:SHAPEFILE_NAME_LENGTH],
        wanted.encode()[:SHAPEFILE_NAME_LENGTH].decode(errors="ignore"),
    )
    return len(name.encode()) >= SHAPEFILE_NAME_LENGTH - 2 and fold(name) in map(fold, cuts)

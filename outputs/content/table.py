"""A table as the reports draw it: text to read, and a value to sort by."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from outputs.content.wording import figure

NO_FIGURE = "–"


@dataclass(frozen=True)
class Cell:
    """One cell of a report table, as it is shown."""

    text: str
    value: float | None = None
    """What a number sorts by; NaN if there is no figure."""
    bars: tuple[tuple[str, float, float], ...] = ()
    """Each part's style, start and length, in percent of the cell."""
    warns: bool = False


@dataclass(frozen=True)
class ReportColumn:
    """One column of a report table."""

    heading: str
    style: str
    """Classes of tables.css. A `detail` column gives way on a phone."""
    cells: list[Cell]
    total: str = ""

    def warning_where(self, marks: Iterable[bool]) -> "ReportColumn":
        """With the marked cells set to stand out."""
        pairs = zip(self.cells, marks, strict=True)
        return replace(self, cells=[replace(cell, warns=bool(mark)) for cell, mark in pairs])

    def with_keys(self, keys: Iterable[str]) -> "ReportColumn":
        """With each row's own notation key where it has no figure."""
        cells = [
            replace(cell, text=key or NO_FIGURE) if math.isnan(cell.value or 0) else cell
            for cell, key in zip(self.cells, keys, strict=True)
        ]
        return replace(self, cells=cells)


@dataclass(frozen=True)
class ReportTable:
    """A table that both the page and the PDF can show."""

    title: str
    columns: Sequence[ReportColumn]
    subtitle: str = ""
    note: str = ""

    @property
    def rows(self) -> list[tuple[Cell, ...]]:
        return list(zip(*(column.cells for column in self.columns), strict=True))

    @property
    def is_one_row(self) -> bool:
        return len(self.columns[0].cells) == 1

    @property
    def has_bars(self) -> bool:
        return any(column.style == "bar" for column in self.columns)

    @property
    def is_wordy(self) -> bool:
        return any("prose" in column.style for column in self.columns)


def text(heading: str, values: Iterable[object], style: str = "", total: str = "") -> ReportColumn:
    """Build a column of short texts."""
    cells = [Cell(value if isinstance(value, str) else "") for value in values]
    return ReportColumn(heading, style, cells, total)


def prose(heading: str, values: Iterable[object]) -> ReportColumn:
    """Build a column of sentences."""
    return text(heading, values, "prose")


def number(
    heading: str,
    values: Iterable[float],
    write: Callable[[float], str] = figure,
    *,
    total: float | None = None,
    detail: bool = False,
) -> ReportColumn:
    """Build a column of numbers, each written by `write`."""
    cells = [Cell(NO_FIGURE if math.isnan(v) else write(v), v) for v in map(float, values)]
    style = "number detail" if detail else "number"
    footer = "" if total is None else NO_FIGURE if math.isnan(total) else write(total)
    return ReportColumn(heading, style, cells, footer)


def bars(heading: str, **parts: Iterable[float]) -> ReportColumn:
    """Stacked bars on one scale. Each keyword names a style of charts.css."""
    lengths = np.nan_to_num(np.array([list(part) for part in parts.values()], dtype=float)).T
    lengths *= 100 / (lengths.sum(axis=1).max(initial=0) or 1)
    starts = lengths.cumsum(axis=1) - lengths
    cells = [
        Cell("", bars=tuple(zip(parts, start, length, strict=True)))
        for start, length in zip(starts.round(2).tolist(), lengths.round(2).tolist(), strict=True)
    ]
    return ReportColumn(heading, "bar", cells)

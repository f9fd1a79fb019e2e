"""Field and laboratory tables: named columns, checked, with constants to fill their blanks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from math import inf
from pathlib import Path
from typing import Literal

import pandas as pd

from fleet.register.headings import IGNORED_COLUMN
from fleet.register.repeats import CONFLICTING_ROWS
from gis.findings import Findings, InputError, Kind, quoted, suggestion
from gis.read.cells import Parsed, no_problems
from gis.read.files import read_table
from gis.read.table import BAD_VALUE, MISSING_COLUMN, Table, fold
from gis.read.timestamps import DateOrder, DateOrderError, parse_timestamps
from gis.source import UNREADABLE_FILE, Source

ColumnKind = Literal["text", "number", "positive", "time"]

MISSING_VALUE = Kind("error", "missing-value", "A value that the calculation needs is blank")
DATE_ORDER = Kind("error", "date-order", "Dates can be read in more than one order")
UNUSED = Kind("note", "column-not-used", "Columns that play no part")


@dataclass(frozen=True)
class Column:
    name: str
    kind: ColumnKind = "number"
    within: tuple[float, float] = (0, inf)
    choices: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()

    def find_in(self, table: Table) -> str | None:
        return next(filter(None, map(table.find, (self.name, *self.aliases))), None)


@dataclass(frozen=True)
class Reading:
    """How to read the files of one command."""

    constants: Mapping[str, str] = field(default_factory=dict)
    """By column name: the value for its blank cells, or for all rows if the file lacks it."""
    date_order: DateOrder | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None

    def open(self, path: Path, columns: Sequence[Column]) -> Table:
        source = Source(path=path, decimal=self.decimal, encoding=self.encoding)
        table = read_table(source, [column.name for column in columns])
        if table.cells.empty:
            raise UNREADABLE_FILE.error("it has a header but no rows.", file=table.name)
        return table

    def check_constants(self, columns: Sequence[Column]) -> None:
        names = [column.name for column in columns if column.kind != "time"]
        for name in self.constants:
            if name not in names:
                raise MISSING_COLUMN.error(
                    f'no column is called "{name}". {suggestion(name, names)}', file="--set"
                )


@dataclass(frozen=True)
class Records:
    file: str
    rows: pd.DataFrame
    """Every known column, blank where not given. The index is the row number that the user sees."""
    unread: tuple[str, ...]
    """The file's other columns."""

    def require(self, names: Sequence[str], findings: Findings, why: str = "") -> None:
        """Record an error for each of these columns that has a blank."""
        for name in names:
            blank = self.rows.index[self.rows[name].isna()]
            constant = "" if name == "time" else f", or give one value with --set {name}=VALUE"
            if len(blank) and len(blank) == len(self.rows):
                near = get_close_matches(name, self.unread, n=1, cutoff=0.4)
                rename = f'Rename "{near[0]}" if it is that; otherwise add' if near else "Add"
                message = f'no values for "{name}"{why}. {rename} the column{constant}.'
                findings.add(MISSING_COLUMN, message, file=self.file)
            elif len(blank):
                more = f" and in {len(blank) - 1:,} more" if len(blank) > 1 else ""
                message = f'column "{name}": blank here{more}{why}. Fill it in{constant}.'
                findings.add(MISSING_VALUE, message, file=self.file, row=blank[0])

    def with_rows(self, rows: pd.DataFrame) -> "Records":
        return replace(self, rows=rows)

    def where(self, keep: pd.Series) -> "Records":
        return self.with_rows(self.rows[keep])

    def require_agreement(
        self, keys: Sequence[str], names: Sequence[str], findings: Findings
    ) -> None:
        """Record an error where rows with the same `keys` hold different values."""
        if not self.rows.duplicated(list(keys)).any():
            return
        groups = self.rows.groupby(list(keys), dropna=False, sort=False)
        for name in names:
            differs = self.rows[name].notna() & (self.rows[name] != groups[name].transform("first"))
            for row, found in self.rows[differs].drop_duplicates(list(keys)).iterrows():
                findings.add(
                    CONFLICTING_ROWS,
                    f'column "{name}": an earlier row for {quoted(found[list(keys)].dropna())} '
                    "has another value. Give them all the same one.",
                    file=self.file,
                    row=row,
                )


def read_records(
    table: Table, columns: Sequence[Column], reading: Reading, findings: Findings
) -> Records:
    for row in table.overflowing:
        message = "it has more values than the header has names. Look for a stray separator."
        findings.add(BAD_VALUE, message, file=table.name, row=row)
    values = {}
    for column in columns:
        values[column.name] = _values(table, column, reading, findings)
        if column.name in reading.constants:
            values[column.name] = values[column.name].fillna(_constant(column, reading))
    findings.raise_errors()
    return Records(table.name, pd.DataFrame(values), _unread(table, columns))


def note_unused(table: Table, columns: Sequence[Column], findings: Findings) -> None:
    """A misspelt optional column would otherwise change the result in silence."""
    absent = {fold(column.name): column.name for column in columns if not column.find_in(table)}
    others = []
    for name in _unread(table, columns):
        if near := get_close_matches(fold(name), absent, n=1, cutoff=0.7):
            message = f'column "{name}" is not used. Did you mean "{absent[near[0]]}"?'
            findings.add(IGNORED_COLUMN, message, file=table.name)
        else:
            others.append(name)
    if others:
        findings.add(UNUSED, f"not used: {quoted(others)}.", file=table.name)


def _constant(column: Column, reading: Reading) -> object:
    """Read and checked as a cell would be."""
    cell = pd.DataFrame({column.name: [reading.constants[column.name]]}, dtype="str")
    table, problems = Table(Source(path=Path("--set"), decimal=reading.decimal), cell), Findings()
    value = _values(table, column, reading, problems).iloc[0]
    if errors := [problem._replace(row=None) for problem in problems]:
        raise InputError(errors)
    return value


def _unread(table: Table, columns: Sequence[Column]) -> tuple[str, ...]:
    used = {column.find_in(table) for column in columns}
    return tuple(name for name in table.cells.columns if name not in used)


def _values(table: Table, column: Column, reading: Reading, findings: Findings) -> pd.Series:
    found = column.find_in(table)
    if found is None:
        dtype = {"text": "str", "time": "datetime64[us]"}.get(column.kind, "float")
        return pd.Series(index=table.cells.index, dtype=dtype)
    if column.kind == "time":
        parsed = _times(table, found, reading.date_order)
    elif column.choices:
        parsed = table.choices(found, column.choices)
    elif column.kind == "text":
        parsed = no_problems(table.text(found))
    else:
        parsed = _in_range(table.numbers(found), column)
    return table.accept(found, parsed, findings, "Correct it, or check its unit.")


def _times(table: Table, column: str, order: DateOrder | None) -> Parsed:
    cells = table.text(column)
    if date := table.find("date"):
        clock_only = cells.str.match(r"\d{1,2}[:h]")
        day = table.text(date).str.replace(r"[ T]00:00(:00)?$", "", regex=True)
        cells = cells.mask(clock_only & day.notna(), day + " " + cells)
    try:
        return parse_timestamps(cells, order)
    except DateOrderError as error:
        raise DATE_ORDER.error(
            f"the date {error}, and no other date settles it. Give --date-order dmy, mdy or ymd.",
            file=table.name,
        ) from None


def _in_range(parsed: Parsed, column: Column) -> Parsed:
    low, high = column.within
    if column.kind == "positive":
        parsed = parsed.refusing(parsed.values <= 0, "expected more than 0")
    expected = f"expected {low:g} or more" if high == inf else f"expected {low:g} to {high:,.10g}"
    return parsed.refusing((parsed.values < low) | (parsed.values > high), expected)

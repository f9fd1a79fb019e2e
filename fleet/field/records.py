"""Field and laboratory tables: named columns, checked, with constants to fill their blanks."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from pathlib import Path
from typing import Literal

import pandas as pd

from fleet.field.columns import FieldColumn, and_more
from fleet.field.stated_units import check_units, how_to_rename, split_name, without_unit_row
from fleet.register.headings import IGNORED_COLUMN
from fleet.register.repeats import CONFLICTING_ROWS
from gis.core.findings import Findings, FindingType, InputError, quoted, suggestion
from gis.core.source import UNREADABLE_FILE, Source
from gis.read.files import read_table
from gis.read.table import BAD_VALUE, MISSING_COLUMN, Table, fold
from gis.read.timestamps import DateOrder

MISSING_VALUE = FindingType("error", "missing-value", "A value that the calculation needs is blank")
UNUSED = FindingType("note", "column-not-used", "Columns that play no part")


@dataclass(frozen=True)
class ReadOptions:
    """How to read the files of one command."""

    constants: Mapping[str, str] = field(default_factory=dict)
    """By column name: the value for its blank cells, or for all rows if the file lacks it."""
    date_order: DateOrder | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None

    def open(self, path: Path, columns: Sequence[FieldColumn]) -> Table:
        """Read a file as a table."""
        source = Source(path=path, decimal=self.decimal, encoding=self.encoding)
        table = read_table(source, [column.name for column in columns])
        table = table if table.cells.empty else without_unit_row(table, columns)
        if table.cells.empty:
            raise UNREADABLE_FILE.error("it has a header but no rows.", file=table.name)
        return table

    def check_constants(self, columns: Sequence[FieldColumn]) -> None:
        names = [column.name for column in columns if column.kind != "time"]
        for name in self.constants:
            if name not in names:
                raise MISSING_COLUMN.error(
                    f'no column is called "{name}". {suggestion(name, names)}', file="--set"
                )


@dataclass(frozen=True)
class Records:
    """A table of field data, read into typed columns."""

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
                near = [heading for heading in self.unread if _meant(heading, [name])]
                near += get_close_matches(name, self.unread, n=1, cutoff=0.4)
                rename = f"{how_to_rename(near[0], name)}; otherwise add" if near else "Add"
                message = f'no values for "{name}"{why}. {rename} the column{constant}.'
                findings.add(MISSING_COLUMN, message, file=self.file)
            elif len(blank):
                more = and_more(len(blank))
                message = f'column "{name}": blank here{more}{why}. Fill it in{constant}.'
                findings.add(MISSING_VALUE, message, file=self.file, row=blank[0])

    def with_rows(self, rows: pd.DataFrame) -> "Records":
        return replace(self, rows=rows)

    def where(self, keep: pd.Series) -> "Records":
        return self.with_rows(self.rows[keep])

    def require_agreement(
        self,
        keys: Sequence[str],
        names: Sequence[str],
        findings: Findings,
        advice: str = "Give them all the same one.",
    ) -> None:
        """Record an error where rows with the same `keys` hold different values."""
        if not self.rows.duplicated(list(keys)).any():
            return
        groups = self.rows.groupby(list(keys), dropna=False, sort=False)
        for name in names:
            differs = self.rows[name].notna() & (self.rows[name] != groups[name].transform("first"))
            for row, found in self.rows[differs].drop_duplicates(list(keys)).iterrows():
                labels = quoted(filter(None, found[list(keys)].dropna()))
                findings.add(
                    CONFLICTING_ROWS,
                    f'column "{name}": an earlier row for {labels} has another value. {advice}',
                    file=self.file,
                    row=row,
                )


def read_records(
    table: Table, columns: Sequence[FieldColumn], reading: ReadOptions, findings: Findings
) -> Records:
    """Read the known columns of a table, with an error for each bad cell."""
    table.report(findings)
    # Values in another unit would fail their own checks, and bury the cause.
    check_units(table, columns, findings)
    findings.raise_errors()
    for row in table.overflowing:
        message = "it has more values than the header has names. Look for a stray separator."
        findings.add(BAD_VALUE, message, file=table.name, row=row)
    values = {}
    for column in columns:
        values[column.name] = column.values_in(table, reading.date_order, findings)
        if column.name in reading.constants:
            values[column.name] = values[column.name].fillna(_constant(column, reading))
    findings.raise_errors()
    return Records(table.name, pd.DataFrame(values), _unread(table, columns))


def note_unused(table: Table, columns: Sequence[FieldColumn], findings: Findings) -> None:
    """Report the columns that were not read, since one may be a misspelt optional column."""
    absent = [column.name for column in columns if not column.find_in(table)]
    given = {split_name(column.name)[0] for column in columns if column.name not in absent}
    labels = {fold(alias): c.name for c in columns if c.kind == "text" for alias in c.aliases}
    others = []
    for name in _unread(table, columns):
        if label := labels.get(fold(name)):
            advice = f'Another column gives the "{label}". If both tell rows apart, join them.'
        elif meant := _meant(name, absent, given):
            advice = f'Did you mean "{meant}"? {how_to_rename(name, meant)}.'
        else:
            others.append(name)
            continue
        findings.add(IGNORED_COLUMN, f'column "{name}" is not used. {advice}', file=table.name)
    if others:
        findings.add(UNUSED, f"not used: {quoted(others)}.", file=table.name)


def _meant(heading: str, names: Sequence[str], given: Collection[str] = ()) -> str | None:
    """The name that a heading misspells, or shares but for its unit, as "Flow (L/s)" does.

    `given` has the quantities that the file holds already: beside "ch4_ppm", "ch4_sd" is no slip.
    """
    folded = {fold(name): name for name in names}
    near = get_close_matches(fold(heading), folded, n=1, cutoff=0.7)
    stems = {stem: name for name in names for stem, unit in [split_name(name)] if unit}
    alike = [s for s in stems if s not in given and f"{fold(heading)} ".startswith(f"{fold(s)} ")]
    if near:
        return folded[near[0]]
    return stems[max(alike, key=len)] if alike else None


def _constant(column: FieldColumn, reading: ReadOptions) -> object:
    """Read and checked as a cell would be."""
    cell = pd.DataFrame({column.name: [reading.constants[column.name]]}, dtype="str")
    table, problems = Table(Source(path=Path("--set"), decimal=reading.decimal), cell), Findings()
    value = column.values_in(table, None, problems).iloc[0]
    if errors := [problem._replace(row=None) for problem in problems]:
        raise InputError(errors)
    return value


def _unread(table: Table, columns: Sequence[FieldColumn]) -> tuple[str, ...]:
    used = {column.find_in(table) for column in columns}
    return tuple(name for name in table.cells.columns if name not in used)

"""Field and laboratory tables: named columns, checked, with constants to fill their blanks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any, Literal, TypeAlias

import pandas as pd
from pydantic import ValidationError

from fleet.field.columns import FieldColumn, and_more
from fleet.field.exports import readings_alone, refuse_gas_by_row
from fleet.field.matching import how_to_map, match_field_columns, starts_like
from fleet.register.headings import IGNORED_COLUMN
from fleet.register.repeats import CONFLICTING_ROWS
from fleet.register.settings import MappedColumn
from fleet.register.values import refuse_shifted_rows
from gis.core.findings import Findings, FindingType, InputError, quoted, suggestion
from gis.core.source import UNREADABLE_FILE, Source, cannot_open
from gis.read.aligned import read_aligned
from gis.read.files import read_table
from gis.read.table import BAD_VALUE, MISSING_COLUMN, Table, fold
from gis.read.timestamps import DateOrder

TableLike: TypeAlias = Path | pd.DataFrame

# How alike a heading must be to be offered for a missing column. A label has no unit to get wrong.
ALIKE_FOR_A_LABEL, ALIKE_FOR_A_QUANTITY = 0.4, 0.8

MISSING_VALUE = FindingType("error", "missing-value", "A value that the calculation needs is blank")


@dataclass(frozen=True)
class ReadOptions:
    """How to read the files of one command."""

    constants: Mapping[str, str | float] = field(default_factory=dict)
    """By column name: the value for its blank cells, or for all rows if the file lacks it."""
    date_order: DateOrder | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    columns: Mapping[str, MappedColumn] = field(default_factory=dict)
    """By column name: the file's heading for it, and its unit."""

    def open(self, given: TableLike, columns: Sequence[FieldColumn]) -> Table:
        """Read a file or a frame as a table."""
        source = Source(path=given, decimal=self.decimal, encoding=self.encoding)
        expected = [name for c in columns for name in (c.name, *c.aliases, *c.stems)]
        expected += [self.columns[c.name].column for c in columns if c.name in self.columns]
        try:
            table = read_aligned(source, expected) or read_table(source, expected)
        except OSError as error:
            raise cannot_open(source, error) from error
        table = readings_alone(table, columns)
        if table.cells.empty:
            raise UNREADABLE_FILE.error("it has a header but no rows.", file=table.name)
        return table

    def check_names(self, columns: Sequence[FieldColumn]) -> None:
        """Raise InputError for a constant or a mapping that fits none of the columns."""
        by_name = {column.name: column for column in columns}
        settable = [column.name for column in columns if column.kind != "time"]
        for given, names in ((self.constants, settable), (self.columns, list(by_name))):
            for name in given:
                if name not in names:
                    raise MISSING_COLUMN.error(
                        f'no column is called "{name}". {suggestion(name, names)}', file="--set"
                    )
        for name, mapped in self.columns.items():
            if not by_name[name].unit and (mapped.unit or mapped.scale != 1):
                raise BAD_VALUE.error(f"{name} takes no `unit` or `scale`.", file="--set")

    def for_one_of(self, table: Table, other: Table) -> "ReadOptions":
        """Drop the mappings whose heading is not in `table` but in the `other` one."""
        own = {
            name: mapped
            for name, mapped in self.columns.items()
            if table.find(mapped.column) or not other.find(mapped.column)
        }
        return replace(self, columns=own)


def as_mapping(columns: Mapping[str, str | Mapping[str, Any]]) -> dict[str, MappedColumn]:
    """Check `columns`, written as a register's are. A unit alone keeps the column's own name."""
    mapping = {}
    for name, given in columns.items():
        parts = given if isinstance(given, Mapping) else {"column": given}
        try:
            mapping[name] = MappedColumn.model_validate({"column": name, **parts})
        except ValidationError as error:
            cause = error.errors()[0]["msg"].removeprefix("Value error, ")
            raise BAD_VALUE.error(cause, file=f"columns.{name}") from None
    return mapping


@dataclass(frozen=True)
class Records:
    """A table of field data, read into typed columns."""

    file: str
    rows: pd.DataFrame
    """Every known column, blank where not given. The index is the row number that the user sees."""
    columns: Mapping[str, FieldColumn]
    headings: Mapping[str, str]
    """The file's own name for each column that it has."""
    unread: tuple[str, ...]
    """The file's other columns."""
    filled: Mapping[str, pd.Index]
    """By column, the rows that have a constant and no value of their own."""

    def heading(self, name: str) -> str:
        """Give the name that the user knows a column by."""
        return self.headings.get(name, name)

    def own(self, name: str) -> pd.Series:
        """Give a column as the file has it, blank where a constant stands in."""
        return self.rows[name].mask(self.rows.index.isin(self.filled.get(name, [])))

    def require(self, names: Sequence[str], findings: Findings, why: str = "") -> None:
        """Record an error for each of these columns that has a blank."""
        for name in names:
            blank = self.rows.index[self.rows[name].isna()]
            constant = "" if name == "time" else f", or give one value with --set {name}=VALUE"
            if len(blank) and len(blank) == len(self.rows):
                near = self._nearest(self.columns[name])
                add = f"{how_to_map(near, self.columns[name])}; otherwise add" if near else "Add"
                message = f'no values for "{name}"{why}. {add} the column{constant}.'
                findings.add(MISSING_COLUMN, message, file=self.file)
            elif len(blank):
                place = f'column "{self.heading(name)}": blank here{and_more(len(blank))}'
                message = f"{place}{why}. Fill it in{constant}."
                findings.add(MISSING_VALUE, message, file=self.file, row=blank[0])

    def _nearest(self, column: FieldColumn) -> str | None:
        folded = {fold(heading): heading for heading in self.unread}
        alike = ALIKE_FOR_A_QUANTITY if column.unit else ALIKE_FOR_A_LABEL
        near = [heading for heading in self.unread if starts_like(heading, column)]
        near += [folded[each] for each in get_close_matches(fold(column.name), folded, 1, alike)]
        return next(iter(near), None)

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
    matched = match_field_columns(table, columns, reading.columns, reading.constants, findings)
    # Values in an unknown unit would fail their own checks, and bury the cause.
    findings.raise_errors()
    headings = {name: mapped.column for name, mapped in matched.items()}
    unread = tuple(name for name in table.cells.columns if name not in headings.values())
    gases = {column.gas for column in columns if column.gas}
    if gases and len({column.gas for column in columns if column.name in matched} & gases) < 2:
        refuse_gas_by_row(table, unread)
    refuse_shifted_rows(table, findings)
    values, filled = {}, {}
    for column in columns:
        values[column.name] = column.values_in(table, matched, reading.date_order, findings)
        if column.name in reading.constants:
            own, constant = values[column.name], _constant(column, reading)
            values[column.name], filled[column.name] = own.fillna(constant), own.index[own.isna()]
            if pd.notna(constant) and not (values[column.name] == constant).any():
                message = (
                    f'--set {column.name} is not used, since column "{headings[column.name]}" '
                    f"gives it in every row. If that column holds something else, pass over it "
                    f"with --set columns.{column.name}=."
                )
                findings.add(IGNORED_COLUMN, message, file=table.name)
    findings.raise_errors()
    by_name = {column.name: column for column in columns}
    return Records(table.name, pd.DataFrame(values), by_name, headings, unread, filled)


def _constant(column: FieldColumn, reading: ReadOptions) -> object:
    """Read and checked as a cell would be."""
    cell = pd.DataFrame({column.name: [reading.constants[column.name]]})
    table, problems = Table(Source(path=Path("--set"), decimal=reading.decimal), cell), Findings()
    matched = {column.name: MappedColumn(column=column.name)}
    value = column.values_in(table, matched, None, problems).iloc[0]
    if errors := [problem._replace(row=None) for problem in problems]:
        raise InputError(errors)
    return value

"""A file's rows and columns as typed site columns. Shared by registers and activity files."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from fleet.register.schema import SITE_COLUMNS, SiteColumn
from fleet.register.settings import Cell, FilteredSource, MappedColumn
from gis.arrays import Mask
from gis.findings import Findings, Kind, quoted
from gis.read.cells import Parsed, no_problems
from gis.read.table import Table, fold

ADVICE = {
    "amount": "Correct the cell, or leave it empty if the value is not known.",
    "fraction": 'Correct the cell; map a column of percentages with unit = "%".',
    "year": "Write it as 2013 or 2013-04-01, or leave it empty.",
}

NOTHING_SELECTED = Kind("error", "nothing-selected", "A filter leaves no rows")
SHIFTED_ROW = Kind("error", "shifted-row", "A row has more values than the header has names")


def expected_names(
    source: FilteredSource, mapping: Mapping[str, MappedColumn], names: Iterable[str]
) -> list[str]:
    return [*source.where, *(mapping[name].column if name in mapping else name for name in names)]


def match_columns(
    table: Table, mapping: Mapping[str, MappedColumn], names: Iterable[str], findings: Findings
) -> dict[str, MappedColumn]:
    """The file's column for each name: as mapped, else by that name or an alias."""
    matched, problems = {}, Findings()
    for name, mapped in mapping.items():
        with problems.carrying_on():
            found = table.require(mapped.column, f"columns.{name}")
            matched[name] = mapped.model_copy(update={"column": found})
    problems.raise_errors()
    taken = {mapped.column for mapped in matched.values()}
    for name in names:
        spellings = (name, *(SITE_COLUMNS[name].aliases if name in SITE_COLUMNS else ()))
        if name not in matched:
            free = (column for column in map(table.find, spellings) if column not in taken)
            if column := next(filter(None, free), None):
                matched[name] = MappedColumn(column=column)
    return matched


def selected(table: Table, where: Mapping[str, Cell | list[Cell]]) -> Mask:
    keep = np.ones(len(table.cells), dtype=bool)
    for name, given in where.items():
        column = table.require(name, "where")
        wanted = given if isinstance(given, list) else [given]
        present = table.text(column)[keep].dropna().value_counts().index
        keep &= np.any([_equals(table, column, value) for value in wanted], axis=0)
        if not keep.any():
            raise NOTHING_SELECTED.error(
                f'no row has {quoted(wanted)} in column "{column}", which holds '
                f"{quoted(present)}. Correct `where`.",
                file=table.name,
            )
    return keep


def _equals(table: Table, column: str, value: Cell) -> Mask:
    if isinstance(value, bool):
        return (table.flags(column).values == value).to_numpy()
    if isinstance(value, int | float):
        return (table.numbers(column).values == value).to_numpy()
    return (table.text(column).fillna("").str.lower() == str(value).strip().lower()).to_numpy()


def refuse_shifted_rows(table: Table, findings: Findings) -> None:
    for row in table.cells.index.intersection(table.overflowing):
        message = (
            "the row has more values than the header has names, so its cells may have shifted. "
            "Put quotes round any value that holds the separator."
        )
        findings.add(SHIFTED_ROW, message, file=table.name, row=row)


def read_values(table: Table, name: str, mapped: MappedColumn, findings: Findings) -> pd.Series:
    """One site column in its own unit, with an error for each cell that cannot be used."""
    column = SITE_COLUMNS[name]
    advice = ADVICE.get(column.kind, "Correct the cell, or leave it empty.")
    values = table.accept(mapped.column, parse(table, column, mapped), findings, advice)
    return values.mask(values == 0) if column.zero_is_blank else values


def parse(table: Table, column: SiteColumn, mapped: MappedColumn) -> Parsed:
    match column.kind:
        case "text":
            return no_problems(table.text(mapped.column))
        case "flag":
            return table.flags(mapped.column)
        case "year":
            return table.years(mapped.column)
        case "choice":
            text, choices = table.text(mapped.column), {fold(c): c for c in column.choices}
            values = text.map({cell: choices.get(fold(cell)) for cell in text.dropna().unique()})
            wrong = text.notna() & values.isna()
            expected = f"expected one of {quoted(column.choices, 20)}"
            return no_problems(values.astype("str")).refusing(wrong, expected)
    read = table.numbers if column.kind == "coordinate" else table.amounts
    parsed = read(mapped.column)
    parsed = Parsed(parsed.values * mapped.multiplier(column.name), parsed.problems)
    if column.kind == "fraction":
        return parsed.refusing(parsed.values > 1, "expected a share from 0 to 1")
    return parsed


def blank_values(column: SiteColumn, index: pd.Index) -> pd.Series:
    return pd.Series(index=index, dtype="str" if column.kind in ("text", "choice") else float)

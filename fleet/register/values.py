"""A file's rows and columns as typed site columns. Shared by registers and activity files."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from fleet.register.headings import warn_of_near_misses, with_stated_unit
from fleet.register.schema import SITE_COLUMNS, SiteColumn
from fleet.register.settings import FilteredSource, MappedColumn
from gis.core.findings import Findings, FindingType
from gis.read.cells import Parsed, no_problems
from gis.read.codes import rounded_codes
from gis.read.dates import date_in_doubt
from gis.read.selection import selected as selected
from gis.read.table import Table, fold

ADVICE = {
    "amount": "Correct the cell, or leave it empty if the value is not known.",
    "fraction": 'Correct the cell; map a column of percentages with unit = "%".',
    "year": "Write it as 2013 or 2013-04-01, or leave it empty.",
}
COUNTED_UNITS = ("people", "p.e.")
ID_COLUMNS = ("site_id", "catchment_id")
FARTHEST_PLAN_YEARS = 30

DOUBTFUL_DATE = FindingType(
    "warning", "doubtful-date", "Dates that may have been misread or mistyped"
)
UNEVEN_ROW = FindingType("warning", "uneven-row", "Rows with more or fewer fields than the rest")
SHIFTED_ROW = FindingType("error", "shifted-row", "A row has more values than the header has names")


def expected_names(
    source: FilteredSource, mapping: Mapping[str, MappedColumn], names: Iterable[str]
) -> list[str]:
    """List the column names that the file should have, to help find its sheet and header."""
    spellings = ([mapping[name].column] if name in mapping else _spellings(name) for name in names)
    return [*source.where, *(spelling for group in spellings for spelling in group)]


def _spellings(name: str) -> list[str]:
    return [name, *(SITE_COLUMNS[name].aliases if name in SITE_COLUMNS else ())]


def mapped_names(mapping: Mapping[str, MappedColumn]) -> list[str]:
    """List the mapped site columns, without those mapped to "", which are not to be read."""
    return [name for name, mapped in mapping.items() if mapped.column]


def match_columns(
    table: Table, mapping: Mapping[str, MappedColumn], names: Iterable[str], findings: Findings
) -> dict[str, MappedColumn]:
    """The file's column for each name: as mapped, else by that name or an alias."""
    table.report(findings)
    matched = {}
    for name in mapped_names(mapping):
        with findings.carrying_on():
            found = table.require(mapping[name].column, f"columns.{name}")
            matched[name] = mapping[name].model_copy(update={"column": found})
    taken = {mapped.column for mapped in matched.values()}
    unmapped = [name for name in names if name not in mapping]
    for name in unmapped:
        with findings.carrying_on():
            free = (column for column in map(table.find, _spellings(name)) if column not in taken)
            if column := next(filter(None, free), None):
                matched[name] = MappedColumn(column=column)
                table.warn_of_cut_twins(column, f"columns.{name}", findings)
    used = {mapped.column for mapped in matched.values()}
    warn_of_near_misses(table, [name for name in unmapped if name not in matched], used, findings)
    return {name: with_stated_unit(table, name, matched[name], findings) for name in matched}


def refuse_shifted_rows(table: Table, findings: Findings) -> None:
    """Report rows with more or fewer fields than the header, since cells may have moved."""
    for row in table.cells.index.intersection(table.overflowing):
        message = (
            "the row has more values than the header has names, so its cells may have shifted. "
            "Put quotes round any value that holds the separator."
        )
        findings.add(SHIFTED_ROW, message, file=table.name, row=row)
    # A row that shifted may have lost its label, and with it its place among those selected.
    unselected = table.overflowing.difference(table.cells.index)
    for row in table.uneven.difference(table.overflowing).union(unselected):
        message = "The row has more or fewer fields than the rest. Check that no cell has shifted."
        findings.add(UNEVEN_ROW, message, file=table.name, row=row)


def read_values(table: Table, name: str, mapped: MappedColumn, findings: Findings) -> pd.Series:
    """One site column in its own unit, with an error for each cell that cannot be used."""
    column = SITE_COLUMNS[name]
    advice = ADVICE.get(column.kind, "Correct the cell, or leave it empty.")
    if name in ID_COLUMNS:
        advice = "Export the file again, with this column stored as text."
    parsed = parse(table, column, mapped)
    if parsed.values.isna().all() and fold(mapped.column) == fold(name):
        advice += f' If the column means something else, set columns.{name} = "" to pass over it.'
    values = table.accept(mapped.column, parsed, findings, advice)
    if column.kind == "year":
        _warn_of_doubtful_years(table, name, mapped.column, values, findings)
    return values.mask(values == 0) if column.zero_is_blank else values


def _warn_of_doubtful_years(
    table: Table, name: str, column: str, years: pd.Series, findings: Findings
) -> None:
    if example := date_in_doubt(table.cells[column]):
        message = (
            f'column "{column}": dates such as "{example}" were read with the year last, but it '
            "may be first. Write years with four digits."
        )
        findings.add(DOUBTFUL_DATE, message, file=table.name)
    # A closing year far ahead is a usual way to write "not yet".
    far_ahead = (years > date.today().year + FARTHEST_PLAN_YEARS) & (name != "closed")
    for row, year in years[far_ahead].items():
        message = f'column "{column}": {year:.0f} is far in the future. Check it for a slip.'
        findings.add(DOUBTFUL_DATE, message, file=table.name, row=row)


def parse(table: Table, column: SiteColumn, mapped: MappedColumn) -> Parsed:
    """Read one of the file's columns as a site column's kind of value."""
    match column.kind:
        case "text":
            text = table.text(mapped.column)
            if column.name not in ID_COLUMNS:
                return no_problems(text)
            rounded = rounded_codes(table.cells[mapped.column], text)
            problem = "expected a code that a spreadsheet has not rounded"
            return Parsed(text, no_problems(text).refusing(rounded, problem).problems)
        case "coordinate":
            parsed = table.coordinates(mapped.column)
            return Parsed(parsed.values * mapped.multiplier(column.name), parsed.problems)
        case "flag":
            return table.flags(mapped.column)
        case "year":
            return table.years(mapped.column)
        case "choice":
            return table.choices(mapped.column, column.choices)
    multiplier = mapped.multiplier(column.name)
    if column.kind == "fraction":
        parsed = _with_percentages(table, mapped.column, multiplier, whole=1)
        return parsed.refusing(parsed.values > 1, "expected a share from 0 to 1")
    if column.unit == "%":
        return _with_percentages(table, mapped.column, multiplier, whole=100)
    parsed = table.amounts(mapped.column, counts=column.unit in COUNTED_UNITS and multiplier == 1)
    return Parsed(parsed.values * multiplier, parsed.problems)


def _with_percentages(table: Table, column: str, multiplier: float, whole: float) -> Parsed:
    """A cell that shows a percent sign states its own unit. 100% is read as `whole`."""
    text = table.text(column)
    percent = text.str.endswith("%")
    formatted = table.cells.index.isin(table.percent.get(column, []))
    if percent.any():
        bare = table.cells[[column]].astype(object).mask(percent, text.str.rstrip(" %"), axis=0)
        table = replace(table, cells=bare, whole=None)
    parsed = table.amounts(column)
    factor = np.select([percent, formatted], [whole / 100, whole], multiplier)
    return Parsed(parsed.values * factor, parsed.problems)


def blank_values(column: SiteColumn, index: pd.Index) -> pd.Series:
    """Give an empty column of the right type."""
    return pd.Series(index=index, dtype="str" if column.kind in ("text", "choice") else float)

"""Activity files to one long table of values by site and year."""

from collections.abc import Sequence

import pandas as pd

from fleet.register import values
from fleet.register.repeats import without_repeats
from fleet.register.schema import YEARLY_COLUMNS
from fleet.register.settings import MappedColumn
from fleet.series.settings import ActivitySource
from gis.core.findings import Findings, FindingType, counted, quoted
from gis.read.codes import aligned
from gis.read.files import read_table
from gis.read.table import MISSING_COLUMN, Table

NAMES = ("site_id", "year", *YEARLY_COLUMNS)
NO_ACTIVITY = pd.DataFrame(
    {"site": [], "year": [], "column": [], "value": [], "site_id": [], "file": [], "row": []}
).astype({"site": int, "year": int, "column": "str"})

NO_MATCH = FindingType("error", "activity-matches-nothing", "An activity file matches no site")
EMPTY_COLUMN = FindingType("warning", "activity-empty", "Activity columns with no values")
UNMATCHED_ROWS = FindingType("warning", "activity-unmatched", "Activity rows that match no site")


def read_activity(
    sources: Sequence[ActivitySource], sites: pd.DataFrame, findings: Findings
) -> pd.DataFrame:
    """`site` (a position in `sites`), `year`, `column` and `value`, with its `file` and `row`."""
    tables = []
    for source in sources:
        with findings.carrying_on():
            tables.append(_read_file(source, pd.Index(sites["site_id"]), findings))
    tables = [table for table in tables if len(table)]
    if not tables:
        return NO_ACTIVITY
    given = pd.concat(tables, ignore_index=True)
    return without_repeats(given, ["site", "year", "column"], ["value"], findings)


def check_activity_files(sources: Sequence[ActivitySource], findings: Findings) -> None:
    """The problems that can be found without the sites, for when a register cannot be read."""
    for source in sources:
        with findings.carrying_on():
            _open(source, findings)


def _open(source: ActivitySource, findings: Findings) -> tuple[Table, dict[str, MappedColumn]]:
    table = read_table(source, values.expected_names(source, source.columns, NAMES))
    matched = values.match_columns(table, source.columns, NAMES, findings)
    problems = Findings()
    if not {*matched, *values.mapped_names(source.columns)} & set(YEARLY_COLUMNS):
        message = f"it has none of the yearly columns {quoted(YEARLY_COLUMNS, 20)}."
        problems.add(MISSING_COLUMN, f"{message} Map one in `columns`.", file=table.name)
    for name in ("site_id", "year") if source.year is None else ("site_id",):
        if name not in matched:
            with problems.carrying_on():
                wanted = source.columns[name].column if name in source.columns else name
                matched[name] = MappedColumn(column=table.require(wanted, f"columns.{name}"))
    with problems.carrying_on():
        table = table.rows(values.selected(table, source.where))
    problems.raise_errors()
    return table, matched


def _read_file(source: ActivitySource, site_ids: pd.Index, findings: Findings) -> pd.DataFrame:
    table, matched = _open(source, findings)
    columns = [name for name in YEARLY_COLUMNS if name in matched]
    if not columns:
        return NO_ACTIVITY
    ids = values.read_values(table, "site_id", matched["site_id"], findings)
    ids = aligned(ids, site_ids, table.name, findings)
    known = site_ids.get_indexer(ids) >= 0
    _report_unmatched(ids[~known], known.sum(), site_ids, table.name, findings)
    table, ids = table.rows(known), ids[known]
    values.refuse_shifted_rows(table, findings)

    rows = pd.DataFrame(
        {name: values.read_values(table, name, matched[name], findings) for name in columns}
    )
    for name in rows.columns[rows.isna().all()]:
        message = f'The column "{matched[name].column}" has no usable value for any wetland.'
        findings.add(EMPTY_COLUMN, f"{message} Check that it is the right one.", file=table.name)
    year = pd.Series(source.year, ids.index, dtype=float)
    if source.year is None:
        parsed = table.years(matched["year"].column)
        blank = parsed.values.isna() & ~ids.index.isin(parsed.problems.index)
        parsed = parsed.refusing(blank & rows.notna().any(axis=1), "expected a year")
        year = table.accept(matched["year"].column, parsed, findings, "Give the values' year.")
    keys = {"site": site_ids.get_indexer(ids), "site_id": ids, "file": table.name, "row": ids.index}
    long = rows.assign(year=year, **keys).melt(["year", *keys], var_name="column")
    return long.dropna(subset=["year", "value"]).astype({"year": int})


def _report_unmatched(
    strays: pd.Series, matched: int, site_ids: pd.Index, file: str, findings: Findings
) -> None:
    examples = quoted(strays.dropna().unique(), 3)
    if not matched and not examples:
        raise NO_MATCH.error("it has no rows with an id. Check the file.", file=file)
    if not matched:
        raise NO_MATCH.error(
            f"none of its ids ({examples}) is a site's ({quoted(site_ids, 3)}). "
            "Check `columns.site_id`.",
            file=file,
        )
    if len(strays):
        message = (
            f"Not used, since no wetland has the id: {counted(len(strays), 'row')} ({examples}). "
            "That is expected if the file also covers other plants; otherwise check the ids."
        )
        findings.add(UNMATCHED_ROWS, message, file=file)

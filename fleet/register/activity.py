"""Activity files to one long table of values by site and year."""

from collections.abc import Sequence

import pandas as pd

from fleet.register import values
from fleet.register.repeats import without_repeats
from fleet.register.schema import YEARLY_COLUMNS
from fleet.register.settings import ActivitySource
from gis.findings import Findings, Kind, quoted
from gis.read.files import read_table
from gis.read.table import MISSING_COLUMN

NAMES = ("site_id", "year", *YEARLY_COLUMNS)
NO_ACTIVITY = pd.DataFrame({"site": [], "year": [], "column": [], "value": []}).astype(
    {"site": int, "year": int, "column": "str"}
)

NO_MATCH = Kind("error", "activity-matches-nothing", "An activity file matches no site")
UNMATCHED_ROWS = Kind("warning", "activity-unmatched", "Activity rows that match no site")


def read_activity(
    sources: Sequence[ActivitySource], sites: pd.DataFrame, findings: Findings
) -> pd.DataFrame:
    """`site` (a position in `sites`), `year`, `column` and `value`, with its `file` and `row`."""
    tables = []
    for source in sources:
        with findings.carrying_on():
            tables.append(_read_file(source, pd.Index(sites["site_id"]), findings))
    if not tables:
        return NO_ACTIVITY
    given = pd.concat(tables, ignore_index=True)
    return without_repeats(given, ["site", "year", "column"], ["value"], findings)


def _read_file(source: ActivitySource, site_ids: pd.Index, findings: Findings) -> pd.DataFrame:
    table = read_table(source, values.expected_names(source, source.columns, NAMES))
    matched = values.match_columns(table, source.columns, NAMES, findings)
    columns = [name for name in YEARLY_COLUMNS if name in matched]
    if not columns:
        raise MISSING_COLUMN.error(
            f"it has none of the yearly columns {quoted(YEARLY_COLUMNS, 20)}. Map one in "
            "`columns`.",
            file=table.name,
        )

    def key_column(name: str) -> str:
        return matched[name].column if name in matched else table.require(name, f"columns.{name}")

    table = table.rows(values.selected(table, source.where))
    ids = table.text(key_column("site_id"))
    known = site_ids.get_indexer(ids) >= 0
    _report_unmatched(ids[~known], known.sum(), site_ids, table.name, findings)
    table, ids = table.rows(known), ids[known]
    values.refuse_shifted_rows(table, findings)

    rows = pd.DataFrame(
        {name: values.read_values(table, name, matched[name], findings) for name in columns}
    )
    year = pd.Series(source.year, ids.index, dtype=float)
    if source.year is None:
        parsed = table.years(key_column("year"))
        blank = parsed.values.isna() & ~ids.index.isin(parsed.problems.index)
        parsed = parsed.refusing(blank & rows.notna().any(axis=1), "expected a year")
        year = table.accept(key_column("year"), parsed, findings, "Give the year of the values.")
    keys = {"site": site_ids.get_indexer(ids), "site_id": ids, "file": table.name, "row": ids.index}
    long = rows.assign(year=year, **keys).melt(["year", *keys], var_name="column")
    return long.dropna(subset=["year", "value"]).astype({"year": int})


def _report_unmatched(
    strays: pd.Series, matched: int, site_ids: pd.Index, file: str, findings: Findings
) -> None:
    examples = quoted(strays.dropna().unique(), 3)
    if not matched:
        raise NO_MATCH.error(
            f"none of its ids ({examples}) is a site's ({quoted(site_ids, 3)}). "
            "Check `columns.site_id`, and that no leading zeros were lost.",
            file=file,
        )
    if len(strays):
        message = (
            f"{len(strays):,} rows match no wetland and are not used: {examples}. "
            "That is expected if the file also covers other plants; otherwise check the ids."
        )
        findings.add(UNMATCHED_ROWS, message, file=file)

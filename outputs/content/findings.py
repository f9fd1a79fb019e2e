"""The findings, grouped by kind."""

from dataclasses import dataclass

import pandas as pd

from gis.core.findings import FINDING_TYPES
from gis.core.language import _, ngettext, sentences
from outputs.content.table import ReportTable, text
from outputs.content.wording import first_of

MOST_OF_A_KIND = 50


@dataclass(frozen=True)
class Group:
    """All the findings that have one code."""

    severity: str
    code: str
    title: str
    extent: str
    """Such as "12 sites". Empty for a finding on a whole file or the whole fleet."""
    rows: pd.DataFrame


def finding_groups(findings: pd.DataFrame) -> list[Group]:
    """Group the findings by code, warnings first."""
    return [
        Group(severity, code, _(FINDING_TYPES[code].title), _extent(rows), rows)
        for (severity, code), rows in findings.groupby(["severity", "code"], sort=False)
    ]


def _extent(rows: pd.DataFrame) -> str:
    """Not the number of findings: one on the whole fleet may come once for each gas and year."""
    if sites := rows["site_id"][rows["site_id"] != ""].nunique():
        return ngettext("{n} site", "{n} sites", sites)
    places = rows[["file", "row"]].dropna().drop_duplicates()
    return ngettext("{n} row", "{n} rows", len(places)) if len(places) else ""


def finding_table(group: Group) -> ReportTable:
    """Build the table of a group's first findings."""
    shown = group.rows.head(MOST_OF_A_KIND)
    places = [
        ", ".join(filter(None, [file, "" if pd.isna(row) else _("row {row}", row=row)]))
        for file, row in zip(shown["file"], shown["row"], strict=True)
    ]
    where = [text(_("Site"), shown["site_id"]), text(_("Where"), places, "place")]
    columns = [column for column in where if any(cell.text for cell in column.cells)]
    note = first_of(len(shown), len(group.rows), "first", "findings.csv")
    columns.append(text(_("Finding"), shown["message"], "prose english"))
    return ReportTable("", columns, note=sentences(_("Code: {code}.", code=group.code), note))

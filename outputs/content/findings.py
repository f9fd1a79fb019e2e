"""The findings, grouped by kind."""

from dataclasses import dataclass

import pandas as pd

from gis.findings import KINDS
from outputs.content.table import Table, prose, text
from outputs.wording import first_of

MOST_OF_A_KIND = 50


@dataclass(frozen=True)
class Group:
    severity: str
    code: str
    title: str
    count: int
    table: Table


def finding_groups(findings: pd.DataFrame) -> list[Group]:
    """Warnings first, as in findings.csv."""
    return [
        Group(severity, code, KINDS[code].title, len(rows), _table(code, rows))
        for (severity, code), rows in findings.groupby(["severity", "code"], sort=False)
    ]


def _table(code: str, rows: pd.DataFrame) -> Table:
    shown = rows.head(MOST_OF_A_KIND)
    places = [
        ", ".join(filter(None, [file, "" if pd.isna(row) else f"row {row}"]))
        for file, row in zip(shown["file"], shown["row"], strict=True)
    ]
    where = [text("Site", shown["site_id"]), text("Where", places, "place")]
    columns = [column for column in where if any(cell.text for cell in column.cells)]
    note = first_of(len(shown), len(rows), "first", "findings.csv")
    return Table("", [*columns, prose("Finding", shown["message"])], note=f"Code: {code}. {note}")

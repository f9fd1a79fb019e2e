"""The factors behind the totals, with their sources and caveats."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from fleet.inventory import Inventory
from fleet.trace.applied import AppliedFactor, applied_factors
from outputs.content.labels import FACTOR_NAMES
from outputs.content.method import has_unchecked_factors
from outputs.workbook.model import PLAIN, TEXT, Column, Paragraph, Sheet, Table

COLUMNS = (
    Column("name", "Factor", TEXT),
    Column("key", "Applies to", TEXT),
    Column("value", "Value", PLAIN),
    Column("low", "95% range, from", PLAIN),
    Column("high", "95% range, to", PLAIN),
    Column("unit", "Unit", TEXT),
    Column("tier", "Tier", "0"),
    Column("caveat", "Caveat", TEXT),
    Column("source", "Source", TEXT),
)
MEANING = Column("meaning", "Meaning", TEXT)


def factor_sheet(inventory: Inventory) -> Sheet:
    rows = pd.DataFrame([row for factor in applied_factors(inventory) for row in _rows(factor)])
    rows["meaning"] = rows["name"].map(FACTOR_NAMES)
    note = Paragraph(
        '"Unchecked" marks a figure that was not confirmed against a printed text. "Our choice" '
        "marks a rule of Reedbed's where the source is silent."
    )
    return Sheet(
        "Factors",
        "The factors behind the totals, with their sources",
        [note, Table(rows, (*COLUMNS[:2], MEANING, *COLUMNS[2:]), frozen_columns=2)],
    )


def unchecked_warning(inventory: Inventory) -> list[Paragraph]:
    """For any sheet that shows a range."""
    if not has_unchecked_factors(inventory):
        return []
    text = "The 95% ranges rest partly on figures not checked against a printed text: see Factors."
    return [Paragraph(text, "warning")]


def _rows(factor: AppliedFactor) -> Iterator[dict[str, Any]]:
    """One row; or, for a national parameter given by year, one for each year given."""
    fields = {column.name: getattr(factor, column.name) for column in COLUMNS}
    by_year = {name: value for name, value in fields.items() if isinstance(value, dict)}
    if not by_year:
        yield fields
    for year in sorted({year for values in by_year.values() for year in values}):
        yield (
            fields
            | {"key": str(year)}
            | {name: values.get(year) for name, values in by_year.items()}
        )

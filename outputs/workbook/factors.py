"""The factors used, with their sources and caveats."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import pandas as pd

from fleet.estimate.applied import AppliedFactor, applied_factors, supporting_factors
from fleet.inventory import Inventory
from gis.core.language import _, pgettext
from outputs.content.labels import FACTOR_NAMES
from outputs.content.method import caveat_text, has_unchecked_factors
from outputs.workbook.model import (
    PLAIN,
    TEXT,
    Paragraph,
    Sheet,
    SheetColumn,
    SheetTable,
    words_column,
)

COLUMNS = (
    SheetColumn("name", "Factor", TEXT),
    SheetColumn("key", "Applies to", TEXT),
    words_column("meaning", "Meaning"),
    SheetColumn("in_totals", "Behind the totals", TEXT),
    SheetColumn("value", "Value", PLAIN),
    SheetColumn("low", "95% range, from", PLAIN),
    SheetColumn("high", "95% range, to", PLAIN),
    SheetColumn("unit", "Unit", TEXT),
    SheetColumn("tier", "Tier", "0"),
    SheetColumn("caveat", "Caveat", TEXT),
    SheetColumn("source", "Source", TEXT),
)


def factor_sheet(inventory: Inventory) -> Sheet:
    """Build the sheet of factors, with their ranges and sources."""
    factors = {True: applied_factors(inventory), False: supporting_factors(inventory)}
    rows = pd.DataFrame(
        row
        | {
            "meaning": FACTOR_NAMES.get(factor.name),
            "in_totals": in_totals,
            "unit": pgettext("unit", factor.unit),
            "caveat": caveat_text(factor.caveat),
        }
        for in_totals, listed in factors.items()
        for factor in listed
        for row in _rows(factor)
    )
    note = Paragraph(
        _(
            '"Unchecked" marks a figure that was not confirmed against a printed text. "Our '
            "choice\" marks a rule of Reedbed's where the source is silent. A factor that is not "
            "behind the totals serves their ranges, the land-use overlap or the memo items."
        )
    )
    table = SheetTable(rows, COLUMNS, frozen_columns=2)
    return Sheet(
        pgettext("sheet", "Factors"), _("The factors used, with their sources"), [note, table]
    )


def unchecked_warning(inventory: Inventory) -> list[Paragraph]:
    """Give the warning about unchecked factors, for any sheet that shows a range."""
    if not has_unchecked_factors(inventory):
        return []
    text = _(
        "The 95% ranges rest partly on figures not checked against a printed text: see Factors."
    )
    return [Paragraph(text, "warning")]


def _rows(factor: AppliedFactor) -> Iterator[dict[str, Any]]:
    """One row; or, for a national parameter given by year, one for each year given."""
    fields = {name: value for name, value in asdict(factor).items() if name != "conditions"}
    by_year = {name: value for name, value in fields.items() if isinstance(value, dict)}
    if not by_year:
        yield fields | {"key": pgettext("factor key", factor.key)}
    for year in sorted({year for values in by_year.values() for year in values}):
        yield (
            fields
            | {"key": str(year)}
            | {name: values.get(year) for name, values in by_year.items()}
        )

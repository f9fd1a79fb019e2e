"""The first sheet, which stands alone."""

import pandas as pd

from fleet.inventory import Inventory
from outputs import theme
from outputs.content.headline import caveats, headline
from outputs.content.listings import largest_first
from outputs.content.trend import yearly_co2e
from outputs.workbook.factors import unchecked_warning
from outputs.workbook.listings import GAPS
from outputs.workbook.model import (
    EMISSIONS,
    SHARE,
    SITES,
    TEXT,
    YEAR,
    Block,
    Chart,
    Column,
    Paragraph,
    Sheet,
    Table,
)

RANGE = (
    Column("low", "95% range, from\n(t CO2e)", missing="NE"),
    Column("high", "95% range, to\n(t CO2e)", missing="NE"),
)


def summary_sheet(inventory: Inventory) -> Sheet:
    year = inventory.years[-1]
    blocks: list[Block] = [
        Paragraph(headline(inventory, year), "lead"),
        *map(Paragraph, caveats(inventory, year)),
        *unchecked_warning(inventory),
        _by_year(inventory),
    ]
    if inventory.totals.nation.at[year, "sites"]:
        blocks.append(_by_type(inventory, year))
    return Sheet("Summary", inventory.title, blocks)


def _by_year(inventory: Inventory) -> Table:
    rows = inventory.totals.nation.join(yearly_co2e(inventory)[["low", "high"]]).reset_index()
    chart = Chart("year", "co2e_t", "Emissions by year, t CO2e")
    columns = (YEAR, SITES, *EMISSIONS, *RANGE, *GAPS)
    return Table(
        rows, columns, "National totals", chart if len(rows) > 1 and _whole(rows) else None
    )


def _by_type(inventory: Inventory, year: int) -> Table:
    parts = inventory.national_breakdown
    rows = parts[(parts["year"] == year) & (parts["by"] == "type")]
    rows = largest_first(rows).assign(
        label=rows["value"].map(theme.TYPE_LABELS),
        share=rows["co2e_t"] / inventory.totals.nation.at[year, "co2e_t"],
    )
    columns = (
        Column("label", "Type", TEXT),
        SITES,
        *EMISSIONS,
        Column("share", "Share of total", SHARE),
    )
    return Table(rows, columns, f"By type of wetland, {year}")


def _whole(rows: pd.DataFrame) -> bool:
    """Excel would draw a year that is not estimated as 0."""
    return rows["co2e_t"].notna().all()

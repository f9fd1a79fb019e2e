"""The first sheet, which stands alone."""

from dataclasses import replace

from fleet.inventory import Inventory
from fleet.totals.roll_up import has_wetlands
from gis.core.language import _, pgettext
from outputs import theme
from outputs.content.breakdown import breakdown_rows
from outputs.content.headline import caveats, headline
from outputs.content.labels import title
from outputs.content.notation import nation_with_keys
from outputs.content.table import NO_FIGURE
from outputs.content.trend import yearly_co2e
from outputs.workbook.factors import unchecked_warning
from outputs.workbook.listings import GAPS
from outputs.workbook.model import (
    EMISSIONS,
    SHARE,
    SITES,
    YEAR,
    Block,
    Chart,
    Paragraph,
    Sheet,
    SheetColumn,
    SheetTable,
    with_emission_keys,
    words_column,
)

RANGE = (
    SheetColumn("low", "95% range, from\n(t CO2e)", missing=NO_FIGURE),
    SheetColumn("high", "95% range, to\n(t CO2e)", missing=NO_FIGURE),
)
FILLED = (
    SheetColumn("undated_share_of_co2e", "Undated share", SHARE),
    SheetColumn("held_share_of_co2e", "Held share", SHARE),
)


def summary_sheet(inventory: Inventory) -> Sheet:
    """Build the first sheet: the headline, its caveats and the totals by year."""
    year = inventory.years[-1]
    blocks: list[Block] = [
        Paragraph(headline(inventory, year), "lead"),
        *(Paragraph(line, "caveat") for line in caveats(inventory, year)),
        *unchecked_warning(inventory),
        _by_year(inventory),
    ]
    if has_wetlands(inventory.totals.nation)[year]:
        blocks.append(_by_type(inventory, year))
    return Sheet(pgettext("sheet", "Summary"), title(inventory), blocks)


def _by_year(inventory: Inventory) -> SheetTable:
    rows = nation_with_keys(inventory).join(yearly_co2e(inventory)[["low", "high"]]).reset_index()
    chart = Chart("year", "co2e_t", _("Emissions by year, t CO2e"))
    filled = [column for column in FILLED if rows[column.name].max() > 0]
    columns = (YEAR, replace(SITES, name="sites_present"), *EMISSIONS, *RANGE, *GAPS, *filled)
    # Excel would draw a year with no figure as 0.
    drawable = len(rows) > 1 and rows["co2e_t"].notna().all()
    return SheetTable(
        with_emission_keys(rows), columns, _("National totals"), chart if drawable else None
    )


def _by_type(inventory: Inventory, year: int) -> SheetTable:
    rows = breakdown_rows(inventory, "type", year)
    rows = rows.assign(
        label=rows["value"].map(theme.TYPE_LABELS),
        share=rows["co2e_t"] / inventory.totals.nation.at[year, "co2e_t"],
    )
    columns = (
        words_column("label", "Type"),
        SITES,
        *EMISSIONS,
        SheetColumn("share", "Share of total", SHARE),
    )
    return SheetTable(with_emission_keys(rows), columns, _("By type of wetland, {year}", year=year))

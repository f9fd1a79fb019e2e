"""Rows 5.D.1 and 5.D.2, laid out for entry in the common reporting tables."""

import pandas as pd

from fleet.inventory import Inventory
from fleet.totals.reporting_rows import NOT_APPLICABLE, reporting_rows
from gis.core.language import N_, _
from outputs.content.labels import CATEGORY_NAMES
from outputs.workbook.model import (
    COUNT,
    SITES,
    TEXT,
    YEAR,
    Block,
    Paragraph,
    Sheet,
    SheetColumn,
    SheetTable,
    latest_first,
    with_keys,
    words_column,
)

# Excel copies a figure to another program as it is shown.
DIGITS = 6
COLUMNS = (
    YEAR,
    words_column("category", "Category\n(CRT code)"),
    SheetColumn("bod_kt", "Organics, as BOD\n(kt BOD)", digits=DIGITS),
    SheetColumn("cod_kt", "Organics, as COD\n(kt COD)", digits=DIGITS),
    SheetColumn("n_kt", "Nitrogen entering\n(kt N)", digits=DIGITS),
    SheetColumn("ch4_per_bod", "Implied CH4 factor\n(kg/kg BOD)", digits=DIGITS),
    SheetColumn("ch4_per_cod", "Implied CH4 factor\n(kg/kg COD)", digits=DIGITS),
    SheetColumn("n2o_n_per_n", "Implied N2O factor\n(kg N2O-N/kg N)", digits=DIGITS),
    SheetColumn("ch4_kt", "CH4\n(kt)", digits=DIGITS),
    SheetColumn("n2o_kt", "N2O\n(kt)", digits=DIGITS),
    SheetColumn("co2e_kt", "Total\n(kt CO2e)", digits=DIGITS),
    SheetColumn("ch4_tiers", "CH4 method", TEXT),
    SheetColumn("n2o_tiers", "N2O method", TEXT),
    SITES,
    SheetColumn("ch4_ne", "Sites with CH4 NE", COUNT),
    SheetColumn("ch4_ie", "Sites with CH4 IE", COUNT),
    SheetColumn("n2o_ne", "Sites with N2O NE", COUNT),
    SheetColumn("n2o_ie", "Sites with N2O IE", COUNT),
)
NOTES = (
    N_(
        "For copying by hand; this is not an import file. Add these figures to those of the "
        "country's other treatment systems. Codes are those of the UNFCCC common reporting tables "
        "(CRT); the IPCC's own are 4.D.1 and 4.D.2."
    ),
    N_(
        "BOD and COD are never added. Nitrogen is what enters the wetlands, not the tables' N in "
        "effluent. The method counts no sludge removal and no CH4 recovery."
    ),
    N_(
        "NE not estimated; IE included elsewhere; NO no such site is open in the register; NA not "
        "applicable. T1 to T3 are tiers."
    ),
)


def crt_sheet(inventory: Inventory) -> Sheet:
    """Build the sheet of rows 5.D.1 and 5.D.2 for every year."""
    rows = reporting_rows(inventory.site_years, inventory.years)
    rows = with_keys(rows, _keys(rows)).assign(category=rows["category"].map(CATEGORY_NAMES))
    for tiers in ("ch4_tiers", "n2o_tiers"):
        rows[tiers] = rows[tiers].replace("", NOT_APPLICABLE)
    lead, *footnotes = (Paragraph(_(note)) for note in NOTES)
    blocks: list[Block] = [
        lead,
        SheetTable(latest_first(rows), COLUMNS, frozen_columns=2),
        *footnotes,
    ]
    return Sheet(
        "CRT 5.D", _("Wastewater treatment and discharge: the part in treatment wetlands"), blocks
    )


def _keys(rows: pd.DataFrame) -> dict[str, pd.Series | str]:
    ch4, n2o = rows["ch4_key"], rows["n2o_key"]
    # Where CH4 has a figure, a gap in its load means that no site uses that unit.
    organics = ch4.replace("", NOT_APPLICABLE)
    both = [",".join(dict.fromkeys(f"{a},{b}".split(","))) for a, b in zip(ch4, n2o, strict=True)]
    return {
        **dict.fromkeys(["bod_kt", "cod_kt", "ch4_per_bod", "ch4_per_cod", "ch4_kt"], organics),
        **dict.fromkeys(["n_kt", "n2o_n_per_n", "n2o_kt"], n2o),
        "co2e_kt": pd.Series(both, index=rows.index),
    }

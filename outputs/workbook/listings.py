"""The sheets that list regions, sites, corrections and findings."""

import numpy as np
import pandas as pd

from fleet.inventory import Inventory
from fleet.totals.areas import NATION
from outputs.content.notation import regions_with_keys
from outputs.tables.frames import site_table
from outputs.workbook.model import (
    COUNT,
    EMISSIONS,
    SITE_NAMES,
    SITES,
    TEXT,
    YEAR,
    Paragraph,
    Sheet,
    SheetColumn,
    SheetTable,
    fit,
    latest_first,
    with_emission_keys,
    with_keys,
)

AREA = (
    SheetColumn("level", "Level", TEXT),
    SheetColumn("code", "Code", TEXT),
    SheetColumn("name", "Name", TEXT),
)
GAPS = (
    SheetColumn("sites_without_ch4", "Sites with no CH4 figure", COUNT),
    SheetColumn("sites_without_n2o", "Sites with no N2O figure", COUNT),
)
SERVED = SheetColumn("population_served", "People served", COUNT)
OVERLAP = SheetColumn("overlap_ha", "On mapped wetland\n(ha)")
ESTIMATED_OVERLAP = SheetColumn("overlap_estimated_ha", "Of which estimated\n(ha)")


def region_sheets(inventory: Inventory) -> list[Sheet]:
    """Build the sheet of regional totals, if the project has regions."""
    if not inventory.levels:
        return []
    levels = [regions_with_keys(inventory, level.name) for level in inventory.levels]
    rows, warnings = fit(pd.concat(levels), "regions.csv")
    rows = with_emission_keys(rows)
    if (beyond := ~rows["covered"].fillna(True)).any():
        figures = [
            column.name for column in (SITES, *EMISSIONS, *GAPS, SERVED, OVERLAP, ESTIMATED_OVERLAP)
        ]
        rows[figures] = rows[figures].astype(object).mask(beyond, np.nan, axis="index")
        rows = with_keys(rows, {column.name: "not covered" for column in EMISSIONS})
    note = Paragraph(
        "Each level sums to the nation: filter by level and year before adding. 0 is no sites; NE "
        "is not estimated, and IE included elsewhere; an empty cell is not known or not checked."
    )
    table = SheetTable(
        rows,
        (*AREA, YEAR, SITES, *EMISSIONS, *GAPS, SERVED, OVERLAP, ESTIMATED_OVERLAP),
        frozen_columns=4,
    )
    return [Sheet("Regions", "Emissions by region", [note, *warnings, table])]


def site_sheet(inventory: Inventory) -> Sheet:
    """Build the sheet of sites."""
    site_years, warnings = fit(inventory.site_years, "sites.csv")
    rows = site_table(inventory, site_years)
    rows = with_emission_keys(rows)
    columns = (
        *SITE_NAMES,
        YEAR,
        SheetColumn("category", "CRT code", TEXT),
        *EMISSIONS,
        SheetColumn("tow_kg", "Organics\n(kg)"),
        SheetColumn("tow_unit", "As", TEXT),
        SheetColumn("ch4_basis", "Basis of organics", TEXT),
        SheetColumn("n_kg", "Nitrogen\n(kg)"),
        SheetColumn("n2o_basis", "Basis of nitrogen", TEXT),
        SERVED,
        SheetColumn("area_m2", "Area\n(m2)", COUNT),
        SheetColumn("area_source", "Area from", TEXT),
        OVERLAP,
        *(SheetColumn(level.column, level.name, TEXT) for level in inventory.levels),
        SheetColumn("climate_class", "Climate", TEXT),
        SheetColumn("lon", "Longitude", "0.00000"),
        SheetColumn("lat", "Latitude", "0.00000"),
        SheetColumn("ch4_reason", "Why no CH4", TEXT),
        SheetColumn("n2o_reason", "Why no N2O", TEXT),
    )
    note = Paragraph(
        "A row for each site and open year. An empty cell is not known or not checked. sites.csv "
        "adds every input and factor."
    )
    return Sheet(
        "Sites", "Emissions by site", [note, *warnings, SheetTable(rows, columns, frozen_columns=1)]
    )


def ledger_sheet(inventory: Inventory) -> Sheet:
    """Build the sheet of corrections for other sectors."""
    national = inventory.ledger[inventory.ledger["level"] == NATION]
    columns = (
        YEAR,
        SheetColumn("sector", "For the sector", TEXT),
        SheetColumn("crt_code", "CRT code", TEXT),
        SheetColumn("ipcc_code", "IPCC code", TEXT),
        SheetColumn("quantity", "Quantity", missing="NE"),
        SheetColumn("unit", "Unit", TEXT),
        SheetColumn("low", "If estimated, from"),
        SheetColumn("high", "If estimated, to"),
        SITES,
        SheetColumn("land_use_map", "Land-use map", TEXT),
        SheetColumn("action", "What to do", TEXT),
    )
    note = Paragraph(
        "None of these lowers the waste sector's total. double_counting.csv gives them by region."
    )
    table = SheetTable(latest_first(national), columns, frozen_columns=1)
    return Sheet("Double counting", "Corrections for other sectors", [note, table])


def finding_sheet(inventory: Inventory) -> Sheet:
    """Build the sheet of findings."""
    rows, warnings = fit(inventory.findings, "findings.csv")
    columns = (
        SheetColumn("severity", "Severity", TEXT),
        SheetColumn("code", "Code", TEXT),
        SheetColumn("site_id", "Site", TEXT),
        SheetColumn("file", "File", TEXT),
        SheetColumn("row", "Row", "0"),
        SheetColumn("message", "Message", TEXT),
    )
    return Sheet(
        "Findings",
        "Warnings and notes on the input",
        [*warnings, SheetTable(rows, columns, frozen_columns=1)],
    )

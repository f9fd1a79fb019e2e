"""The sheets that list regions, sites, corrections and findings."""

import pandas as pd

from fleet.inventory import Inventory
from fleet.totals.areas import NATION
from outputs.content.notation import regions_with_keys
from outputs.tables import site_table
from outputs.workbook.model import (
    COUNT,
    EMISSIONS,
    SITE_NAMES,
    SITES,
    TEXT,
    YEAR,
    Column,
    Paragraph,
    Sheet,
    Table,
    fit,
    latest_first,
    with_emission_keys,
)

AREA = (Column("level", "Level", TEXT), Column("code", "Code", TEXT), Column("name", "Name", TEXT))
GAPS = (
    Column("sites_without_ch4", "Sites with no CH4 figure", COUNT),
    Column("sites_without_n2o", "Sites with no N2O figure", COUNT),
)
SERVED = Column("population_served", "People served", COUNT)
OVERLAP = Column("overlap_ha", "On mapped wetland\n(ha)")


def region_sheets(inventory: Inventory) -> list[Sheet]:
    if not inventory.levels:
        return []
    levels = [regions_with_keys(inventory, level.name) for level in inventory.levels]
    rows, warnings = fit(pd.concat(levels), "regions.csv")
    rows = with_emission_keys(rows)
    note = Paragraph(
        "Each level sums to the nation: filter by level and year before adding. 0 is no sites; NE "
        "is not estimated, and IE included elsewhere; an empty cell is not known or not checked."
    )
    table = Table(rows, (*AREA, YEAR, SITES, *EMISSIONS, *GAPS, SERVED, OVERLAP), frozen_columns=4)
    return [Sheet("Regions", "Emissions by region", [note, *warnings, table])]


def site_sheet(inventory: Inventory) -> Sheet:
    site_years, warnings = fit(inventory.site_years, "sites.csv")
    rows = site_table(inventory, site_years)
    rows = with_emission_keys(rows)
    columns = (
        *SITE_NAMES,
        YEAR,
        Column("category", "CRT code", TEXT),
        *EMISSIONS,
        Column("tow_kg", "Organics\n(kg)"),
        Column("tow_unit", "As", TEXT),
        Column("ch4_basis", "Basis of organics", TEXT),
        Column("n_kg", "Nitrogen\n(kg)"),
        Column("n2o_basis", "Basis of nitrogen", TEXT),
        SERVED,
        Column("area_m2", "Area\n(m2)", COUNT),
        OVERLAP,
        *(Column(level.column, level.name, TEXT) for level in inventory.levels),
        Column("climate_class", "Climate", TEXT),
        Column("lon", "Longitude", "0.00000"),
        Column("lat", "Latitude", "0.00000"),
        Column("ch4_reason", "Why no CH4", TEXT),
        Column("n2o_reason", "Why no N2O", TEXT),
    )
    note = Paragraph(
        "A row for each site and open year. An empty cell is not known or not checked. sites.csv "
        "adds every input and factor."
    )
    return Sheet(
        "Sites", "Emissions by site", [note, *warnings, Table(rows, columns, frozen_columns=1)]
    )


def ledger_sheet(inventory: Inventory) -> Sheet:
    national = inventory.ledger[inventory.ledger["level"] == NATION]
    columns = (
        YEAR,
        Column("sector", "For the sector", TEXT),
        Column("crt_code", "CRT code", TEXT),
        Column("ipcc_code", "IPCC code", TEXT),
        Column("quantity", "Quantity", missing="NE"),
        Column("unit", "Unit", TEXT),
        SITES,
        Column("action", "What to do", TEXT),
    )
    note = Paragraph(
        "None of these lowers the waste sector's total. double_counting.csv gives them by region."
    )
    table = Table(latest_first(national), columns, frozen_columns=1)
    return Sheet("Double counting", "Corrections for other sectors", [note, table])


def finding_sheet(inventory: Inventory) -> Sheet:
    rows, warnings = fit(inventory.findings, "findings.csv")
    columns = (
        Column("severity", "Severity", TEXT),
        Column("code", "Code", TEXT),
        Column("site_id", "Site", TEXT),
        Column("file", "File", TEXT),
        Column("row", "Row", "0"),
        Column("message", "Message", TEXT),
    )
    return Sheet(
        "Findings",
        "Warnings and notes on the input",
        [*warnings, Table(rows, columns, frozen_columns=1)],
    )

"""The sheets that list regions, sites, corrections and findings."""

import numpy as np
import pandas as pd

from fleet.inventory import Inventory
from fleet.totals.areas import NATION
from gis.core.findings import FINDING_TYPES
from gis.core.language import _, pgettext
from outputs.content.labels import level_name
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
    words_column,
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
    rows = with_emission_keys(rows).assign(level=rows["level"].map(level_name))
    if (beyond := ~rows["covered"].fillna(True)).any():
        figures = [
            column.name for column in (SITES, *EMISSIONS, *GAPS, SERVED, OVERLAP, ESTIMATED_OVERLAP)
        ]
        rows[figures] = rows[figures].astype(object).mask(beyond, np.nan, axis="index")
        rows = with_keys(rows, {column.name: _("not covered") for column in EMISSIONS})
    note = Paragraph(
        _(
            "Each level sums to the nation: filter by level and year before adding. 0 is no sites; "
            "NE is not estimated, and IE included elsewhere; an empty cell is not known or not "
            "checked."
        )
    )
    table = SheetTable(
        rows,
        (*AREA, YEAR, SITES, *EMISSIONS, *GAPS, SERVED, OVERLAP, ESTIMATED_OVERLAP),
        frozen_columns=4,
    )
    return [Sheet(pgettext("sheet", "Regions"), _("Emissions by region"), [note, *warnings, table])]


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
        words_column("tow_unit", "As"),
        words_column("ch4_basis", "Basis of organics"),
        SheetColumn("n_kg", "Nitrogen\n(kg)"),
        words_column("n2o_basis", "Basis of nitrogen"),
        SERVED,
        SheetColumn("area_m2", "Area\n(m2)", COUNT),
        words_column("area_source", "Area from"),
        OVERLAP,
        *(SheetColumn(level.column, level_name(level.name), TEXT) for level in inventory.levels),
        words_column("climate_class", "Climate"),
        SheetColumn("lon", "Longitude", "0.00000"),
        SheetColumn("lat", "Latitude", "0.00000"),
        words_column("ch4_reason", "Why no CH4"),
        words_column("n2o_reason", "Why no N2O"),
    )
    note = Paragraph(
        _(
            "A row for each site and open year. An empty cell is not known or not checked. "
            "sites.csv adds every input and factor."
        )
    )
    return Sheet(
        pgettext("sheet", "Sites"),
        _("Emissions by site"),
        [note, *warnings, SheetTable(rows, columns, frozen_columns=1)],
    )


def ledger_sheet(inventory: Inventory) -> Sheet:
    """Build the sheet of corrections for other sectors."""
    national = inventory.ledger[inventory.ledger["level"] == NATION]
    columns = (
        YEAR,
        words_column("sector", "For the sector"),
        SheetColumn("crt_code", "CRT code", TEXT),
        SheetColumn("ipcc_code", "IPCC code", TEXT),
        SheetColumn("quantity", "Quantity", missing="NE"),
        SheetColumn("unit", "Unit", TEXT),
        SheetColumn("low", "If estimated, from"),
        SheetColumn("high", "If estimated, to"),
        SITES,
        SheetColumn("land_use_map", "Land-use map", TEXT),
        words_column("action", "What to do"),
    )
    note = Paragraph(
        _(
            "None of these lowers the waste sector's total. double_counting.csv gives them by "
            "region."
        )
    )
    units = national["unit"].map(lambda unit: pgettext("unit", unit))
    table = SheetTable(latest_first(national).assign(unit=units), columns, frozen_columns=1)
    return Sheet(
        pgettext("sheet", "Double counting"), _("Corrections for other sectors"), [note, table]
    )


def finding_sheet(inventory: Inventory) -> Sheet:
    """Build the sheet of findings."""
    rows, warnings = fit(inventory.findings, "findings.csv")
    rows = rows.assign(title=rows["code"].map(lambda code: FINDING_TYPES[code].title))
    columns = (
        words_column("severity", "Severity"),
        SheetColumn("code", "Code", TEXT),
        SheetColumn("site_id", "Site", TEXT),
        SheetColumn("file", "File", TEXT),
        SheetColumn("row", "Row", "0"),
        SheetColumn("message", "Message", TEXT),
        words_column("title", "Finding"),
    )
    return Sheet(
        pgettext("sheet", "Findings"),
        _("Warnings and notes on the input"),
        [*warnings, SheetTable(rows, columns, frozen_columns=1)],
    )

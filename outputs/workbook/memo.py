"""Memo items, outside the totals. Each has a sheet only if the fleet has such sites."""

from collections.abc import Iterator, Sequence

import pandas as pd

from fleet.inventory import Inventory
from fleet.totals.areas import NATION
from gis.core.language import _, pgettext
from outputs.tables.frames import with_site_names
from outputs.workbook.model import (
    COUNT,
    PLAIN,
    SHARE,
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
    words_column,
)

SWAPPING = (
    SheetColumn("n_kg", "Nitrogen in\n(kg)", missing="NE"),
    SheetColumn("ef5g_percent", "EF5g\n(%)", "0.00"),
    words_column("ef5g_source", "EF5g from"),
    SheetColumn("n_removal", "Nitrate removed", SHARE),
    SheetColumn("ef5_overall_percent", "Overall factor\n(%)", "0.00"),
    words_column("verdict_2006", "Against the 2006 EF5"),
    SheetColumn("net_n2o_kg_2006", "Net change, 2006\n(kg N2O)", missing="NE"),
    words_column("verdict_2019", "Against the 2019 EF5"),
    SheetColumn("net_n2o_kg_2019", "Net change, 2019\n(kg N2O)", missing="NE"),
    SheetColumn("inventory_overall_percent", "Overall, on the inventory's factor\n(%)", "0.00"),
    words_column("inventory_verdict_2006", "That against the 2006 EF5"),
    words_column("inventory_verdict_2019", "That against the 2019 EF5"),
)
AGING = (
    SheetColumn("rank", "Rank in year", "0"),
    SheetColumn("years_since_clean_out", "Years since opening or clean-out", "0"),
    SheetColumn("nh4_mg_l", "Ammonium N\n(mg/L)"),
    SheetColumn("k_u_m_day", "k_u\n(m/day)", PLAIN),
    SheetColumn("c_pw_mg_l", "Pore water N\n(mg/L)"),
    SheetColumn("nh4_release_kg", "Release\n(kg N)"),
    SheetColumn("share_of_inlet_n", "Share of inlet N", SHARE),
    SheetColumn("implied_n2o_kg", "Implied N2O\n(kg)"),
    SheetColumn("lightly_loaded", "Lightly loaded", TEXT),
)
AREA_FLUX = (
    SheetColumn("area_m2", "Area\n(m2)", COUNT),
    SheetColumn("area_flux_ch4_kg", "CH4 by area\n(kg)"),
    SheetColumn("ch4_kg", "CH4 in the inventory\n(kg)"),
    SheetColumn("area_flux_n2o_kg", "N2O by area\n(kg)"),
    SheetColumn("n2o_kg", "N2O in the inventory\n(kg)"),
)
DISCHARGE = (
    YEAR,
    SITES,
    SheetColumn("bod_kg", "BOD discharged\n(kg)", missing="NE"),
    SheetColumn("n_kg", "Nitrogen discharged\n(kg)", missing="NE"),
    SheetColumn("ch4_kg", "CH4\n(kg)", missing="NE"),
    SheetColumn("n2o_kg", "N2O\n(kg)", missing="NE"),
    SheetColumn("co2e_t", "CO2e\n(t)", missing="NE"),
)


def memo_sheets(inventory: Inventory) -> Iterator[Sheet]:
    """Build a sheet for each memo item that has rows."""

    def sheet(
        name: str, note: str, screened: pd.DataFrame, columns: Sequence[SheetColumn], all_in: str
    ) -> Iterator[Sheet]:
        if len(screened):
            rows, warnings = fit(screened, all_in)
            table = SheetTable(
                with_site_names(inventory, rows), (*SITE_NAMES, YEAR, *columns), frozen_columns=2
            )
            yield Sheet(name, _title(name), [Paragraph(note), *warnings, table])

    yield from sheet(
        pgettext("sheet", "Pollution swapping"),
        _(
            "A runoff site swaps if it emits more N2O than its nitrate would have in the river. A "
            "verdict on a median, which can never swap, reads as assumed."
        ),
        latest_first(inventory.screens.swapping),
        SWAPPING,
        "tables/pollution_swapping.csv",
    )
    yield from sheet(
        pgettext("sheet", "Aging"),
        _(
            "Ammonium that old surface-flow sites may release from their sediment. The default "
            "coefficients come from one wetland (Kamrath et al. 2023)."
        ),
        latest_first(inventory.screens.aging.sort_values("rank")),
        AGING,
        "tables/aging.csv",
    )
    yield from sheet(
        pgettext("sheet", "Area flux"),
        _(
            "Mean measured fluxes times area, for the last year. This is a cross-check and no IPCC "
            "method: it can be several times Tier 1. An empty cell has no figure in the inventory."
        ),
        _area_flux(inventory),
        AREA_FLUX,
        "sites.csv",
    )
    if len(national := inventory.discharge[inventory.discharge["level"] == NATION]):
        note = Paragraph(
            _(
                "Emissions from the effluent of people whose only treatment is a wetland, by the "
                "2019 Refinement. The wastewater sector reports them. A wetland is taken to remove "
                "as much as secondary treatment, which is our choice."
            )
        )
        table = SheetTable(latest_first(national), DISCHARGE, frozen_columns=1)
        name = pgettext("sheet", "Discharge")
        yield Sheet(name, _title(name), [note, table])


def _title(sheet: str) -> str:
    return _("Memo item, outside the totals: {item}", item=sheet.lower())


def _area_flux(inventory: Inventory) -> pd.DataFrame:
    rows = inventory.site_years[["site", "year", "ch4_kg", "n2o_kg", "area_m2"]]
    by_area = inventory.screens.by_area.dropna()
    return rows[rows["year"] == inventory.years[-1]].join(by_area, how="inner")

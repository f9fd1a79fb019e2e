"""The last year's regions and largest sites, as written for paper and for no scripts."""

import pandas as pd

from fleet.inventory import Inventory
from fleet.location.regions import Level
from fleet.totals.roll_up import has_wetlands
from gis.core.findings import counted
from outputs.content.labels import MEASURES
from outputs.content.notation import keys_of, regions_with_keys
from outputs.content.table import ReportColumn, ReportTable, number, text
from outputs.content.wording import capitalised, first_of, whole
from outputs.tables.frames import site_table
from outputs.theme import TYPE_LABELS

MOST_REGIONS = 120
MOST_SITES = 25
MOST_NAMED = 4


def emission_columns(
    rows: pd.DataFrame, total: pd.Series | None = None, *, detail: bool = True
) -> list[ReportColumn]:
    """Build the CO2e, CH4 and N2O columns of a table."""
    return [
        number(
            f"{measure['gas']}\N{NO-BREAK SPACE}({measure['unit']})",
            rows[name],
            total=None if total is None else total[name],
            detail=detail and name != "co2e_t",
        ).with_keys(keys_of(rows, name))
        for name, measure in MEASURES.items()
    ]


def largest_first(rows: pd.DataFrame) -> pd.DataFrame:
    """Sort rows by CO2e, from the largest."""
    return rows.sort_values("co2e_t", ascending=False, kind="stable")


def region_listing(inventory: Inventory, level: Level, year: int) -> ReportTable:
    """Build the table of one level's regions."""
    regions, nation = regions_with_keys(inventory, level.name), inventory.totals.nation.loc[year]
    rows = largest_first(regions[(regions["year"] == year) & has_wetlands(regions)])
    shown = rows.head(MOST_REGIONS)
    cut_short = first_of(len(shown), len(rows), "largest", "regions.csv")
    return ReportTable(
        f"Emissions by {level.name}, {year}",
        [
            text(capitalised(level.name), shown["name"], total="All sites"),
            text("Code", shown["code"]),
            number("Sites", shown["sites"], whole, total=nation["sites"]),
            *emission_columns(shown, nation, detail=False),
        ],
        subtitle="Regions with sites, largest first",
        note=f"{cut_short} {not_covered(inventory, level)}".strip(),
    )


def not_covered(inventory: Inventory, level: Level) -> str:
    """Count and name the regions that no register reaches, if there are any."""
    regions = inventory.totals.regions
    rows = regions[(regions["level"] == level.name) & ~regions["covered"].fillna(True)]
    if not (names := rows.drop_duplicates("code")["name"].tolist()):
        return ""
    shown = ", ".join(names[:MOST_NAMED]) + ", …" * (len(names) > MOST_NAMED)
    return f"Not covered by any register: {counted(len(names), 'region')} ({shown})."


def site_listing(inventory: Inventory, year: int) -> ReportTable:
    """Build the table of the sites that emit most."""
    rows = inventory.site_years[inventory.site_years["year"] == year]
    order = rows["co2e_t"].fillna(-1).nlargest(MOST_SITES).index
    shown = site_table(inventory, rows.loc[order])
    return ReportTable(
        f"Sites, {year}",
        [
            text("Site", site_names(shown)),
            text("Id", shown["site_id"]),
            text("Type", shown["type"].map(TYPE_LABELS)),
            *emission_columns(shown, detail=False),
        ],
        subtitle="Largest first",
        note=first_of(len(shown), len(rows), "largest", "sites.csv"),
    )


def site_names(rows: pd.DataFrame) -> list[str]:
    """Give each site's name, or its id if it has none."""
    pairs = zip(rows["name"], rows["site_id"], strict=True)
    return [name if isinstance(name, str) and name else site_id for name, site_id in pairs]

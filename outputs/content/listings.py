"""The last year's regions and largest sites, as written for paper and for no scripts."""

import pandas as pd

from fleet.inventory import Inventory
from fleet.location.regions import Level
from fleet.totals.roll_up import has_wetlands
from gis.core.language import _, joined, ngettext, sentences
from outputs.content.labels import MEASURES, level_name, type_labels
from outputs.content.notation import keys_of, regions_with_keys
from outputs.content.table import ReportColumn, ReportTable, number, text
from outputs.content.wording import capitalised, first_of, whole
from outputs.tables.frames import site_table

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
        _("Emissions by {level}, {year}", level=level_name(level.name), year=year),
        [
            text(capitalised(level_name(level.name)), shown["name"], total=_("All sites")),
            text(_("Code"), shown["code"]),
            number(_("Sites"), shown["sites"], whole, total=nation["sites"]),
            *emission_columns(shown, nation, detail=False),
        ],
        subtitle=_("Regions with sites, largest first"),
        note=sentences(cut_short, not_covered(inventory, level)),
    )


def not_covered(inventory: Inventory, level: Level) -> str:
    """Count and name the regions that no register reaches, if there are any."""
    regions = inventory.totals.regions
    rows = regions[(regions["level"] == level.name) & ~regions["covered"].fillna(True)]
    if not (names := rows.drop_duplicates("code")["name"].tolist()):
        return ""
    shown = joined(names[:MOST_NAMED] + ["…"] * (len(names) > MOST_NAMED), "commas")
    return ngettext(
        "Not covered by any register: {n} region ({names}).",
        "Not covered by any register: {n} regions ({names}).",
        len(names),
        names=shown,
    )


def site_listing(inventory: Inventory, year: int) -> ReportTable:
    """Build the table of the sites that emit most."""
    rows = inventory.site_years[inventory.site_years["year"] == year]
    order = rows["co2e_t"].fillna(-1).nlargest(MOST_SITES).index
    shown = site_table(inventory, rows.loc[order])
    return ReportTable(
        _("Sites, {year}", year=year),
        [
            text(_("Site"), site_names(shown)),
            text(_("Id"), shown["site_id"]),
            text(_("Type"), shown["type"].map(type_labels())),
            *emission_columns(shown, detail=False),
        ],
        subtitle=_("Largest first"),
        note=first_of(len(shown), len(rows), "largest", "sites.csv"),
    )


def site_names(rows: pd.DataFrame) -> list[str]:
    """Give each site's name, or its id if it has none."""
    pairs = zip(rows["name"], rows["site_id"], strict=True)
    return [name if isinstance(name, str) and name else site_id for name, site_id in pairs]

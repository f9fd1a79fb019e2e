"""The inventory as the tables that users see, and as CSV files."""

from pathlib import Path

import numpy as np
import pandas as pd

from fleet.inventory import Inventory
from fleet.land_use.hectares import STAYING
from fleet.register.schema import YEARLY_COLUMNS
from fleet.series.origins import origins
from fleet.tables import FILL_COLUMN, REGIONS, SITE_YEARS, quantity
from gis.core.arrays import number_combinations
from outputs.tables.columns import SITES_CSV
from outputs.tables.csv_file import write_csv

# A long series is written in parts, so that its text is never all in memory.
ROWS_PER_PART = 250_000


def site_table(inventory: Inventory, rows: pd.DataFrame | None = None) -> pd.DataFrame:
    """sites.csv, or its part for some `rows` of the site-years. It keeps their index."""
    rows = inventory.site_years if rows is None else rows
    site = rows["site"].to_numpy()
    derived = {
        **_factors_used(inventory, rows),
        "area_m2": inventory.land.areas.yearly_m2[rows.index],
        **{name: rows[name].astype("str") for name in ("land_class", "land_use_map")},
        "filled": _filled(rows),
        "held": rows["ch4_held"] | rows["n2o_held"],
        "undated": rows["years_undated"] > 0,
        **origins(inventory.history, rows),
        **inventory.screens.site_columns(rows),
        **{name: rows[name].astype("Int8").replace(0, pd.NA) for name in ("ch4_tier", "n2o_tier")},
    }

    def column(name: str) -> object:
        if name in derived:
            return derived[name]
        if name in rows:
            return rows[name]
        if name in SITE_YEARS.columns:
            return quantity(rows, name)
        return inventory.sites[name].array.take(site)

    names = list(SITES_CSV.columns)
    at = names.index("region_<level>")
    names[at : at + 1] = [level.column for level in inventory.levels]
    return pd.DataFrame({name: column(name) for name in names}, index=rows.index, copy=False)


def region_table(inventory: Inventory) -> pd.DataFrame:
    """Give the rows of regions.csv."""
    return inventory.totals.regions[list(REGIONS.columns)]


def with_site_names(inventory: Inventory, table: pd.DataFrame) -> pd.DataFrame:
    """A table by `site` and `year`, with the site's id, name and type in place of its position."""
    names = inventory.sites[["site_id", "name", "type"]].iloc[table["site"]].set_axis(table.index)
    rest = table.drop(columns=["site", "year"])
    return pd.concat([names, table["year"], rest], axis="columns").reset_index(drop=True)


def _factors_used(inventory: Inventory, rows: pd.DataFrame) -> dict[str, np.ndarray]:
    factors = inventory.estimate.factors
    case, mcf = factors.cases.of_row[rows.index], factors.mean("mcf")
    used = {name: factors.mean(name)[case] for name in ("mcf", "vcf", "tcf")}
    # Weighted so that Bo times MCF is the site's factor, also where Bo differs by flow type.
    bod, cod = (
        np.divide(factors.methane_factor(bo), mcf, out=factors.mean(bo), where=mcf > 0).round(14)
        for bo in ("bo_bod", "bo_cod")
    )
    used["bo"] = np.where(rows["tow_unit"] == "COD", cod[case], bod[case])
    used = {name: np.where(rows["ch4_kg"].notna(), values, np.nan) for name, values in used.items()}
    return used | {"ef_n2o": np.where(rows["n2o_kg"].notna(), factors.mean("ef_n2o")[case], np.nan)}


def _filled(rows: pd.DataFrame) -> pd.Categorical:
    """Such as "population interpolated; bod_kg_day held"."""
    fills = {
        name: rows[column]
        for name in (*YEARLY_COLUMNS, "catchment_people")
        if (column := FILL_COLUMN.format(name)) in rows
    }
    pattern, examples = number_combinations([np.zeros(len(rows)), *fills.values()])
    labels = [
        "; ".join(
            f"{name} {how}"
            for name, fill in fills.items()
            if (how := fill.iat[example]) in ("interpolated", "held")
        )
        for example in examples
    ]
    return pd.Categorical([label or None for label in labels]).take(pattern)


def write_core_tables(inventory: Inventory, folder: Path) -> None:
    """Write sites.csv, regions.csv and findings.csv."""
    rows = inventory.site_years
    starts = range(0, max(len(rows), 1), ROWS_PER_PART)
    write_csv(
        folder / "sites.csv",
        (site_table(inventory, rows[at : at + ROWS_PER_PART]) for at in starts),
    )
    write_csv(folder / "regions.csv", region_table(inventory))
    write_csv(folder / "findings.csv", inventory.findings)


def write_more_tables(inventory: Inventory, folder: Path) -> None:
    """Write double_counting.csv and the folder `tables`."""
    write_csv(folder / "double_counting.csv", inventory.ledger)
    (folder / "tables").mkdir()
    for name, table in more_tables(inventory).items():
        if len(table):
            write_csv(folder / "tables" / f"{name}.csv", table)


def more_tables(inventory: Inventory) -> dict[str, pd.DataFrame]:
    """Give the tables of the folder `tables`, by file name."""
    review, screens, overlaps = inventory.review, inventory.screens, inventory.land.overlaps
    return {
        "breakdown": inventory.breakdown,
        "overlaps": _overlap_table(inventory, overlaps[overlaps["used"]]),
        "overlaps_by_map": _overlap_table(inventory, overlaps),
        "uncertainty": review.uncertainty,
        "editions": review.editions,
        "qa": review.qa,
        "completeness": review.completeness,
        "pollution_swapping": with_site_names(inventory, screens.swapping),
        "pollution_swapping_regions": inventory.swapping_totals,
        "aging": with_site_names(inventory, screens.aging.sort_values(["year", "rank"])),
        "discharge": inventory.discharge,
    }


def _overlap_table(inventory: Inventory, overlaps: pd.DataFrame) -> pd.DataFrame:
    names = pd.array([land.name for land in inventory.land.maps], "str")
    of_year = inventory.site_years[["type", "area_source"]].iloc[overlaps["site_year"]]
    table = overlaps[["site", "year", "land_category", "overlap_ha", "site_share"]].assign(
        overlap_ch4_kg=overlaps["overlap_ch4_kg"],
        land_use_map=names.take(overlaps["map"].to_numpy()),
        area_source=of_year["area_source"].array,
        leave_out=overlaps["kind"] != STAYING,
    )
    return with_site_names(inventory, table).assign(type=of_year["type"].array)

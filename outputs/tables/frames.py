"""The inventory as the tables that users see, and as CSV files."""

from pathlib import Path

import numpy as np
import pandas as pd

from fleet.inventory import Inventory
from fleet.register.schema import YEARLY_COLUMNS
from fleet.series.site_years import FILL_COLUMN, quantity
from outputs.tables.columns import REGION_RESULTS, SITE_INPUTS, SITE_RESULTS
from outputs.tables.csv_file import write_csv

# A long series is written in parts, so that its text is never all in memory.
ROWS_PER_PART = 250_000


def site_table(inventory: Inventory, rows: pd.DataFrame | None = None) -> pd.DataFrame:
    """sites.csv, or its part for some `rows` of the site-years. It keeps their index."""
    rows = inventory.site_years if rows is None else rows
    site = rows["site"].to_numpy()
    derived = {
        **_factors_used(inventory, rows),
        "filled": _filled(rows),
        **inventory.screens.site_columns(rows),
        **{name: rows[name].astype("Int8").replace(0, pd.NA) for name in ("ch4_tier", "n2o_tier")},
    }

    def column(name: str) -> object:
        if name in derived:
            return derived[name]
        if name in rows:
            return rows[name]
        if name in (*YEARLY_COLUMNS, "catchment_people"):
            return quantity(rows, name)
        return inventory.sites[name].array.take(site)

    names = [*SITE_RESULTS, *SITE_INPUTS]
    at = names.index("region_<level>")
    names[at : at + 1] = [level.column for level in inventory.levels]
    return pd.DataFrame({name: column(name) for name in names}, index=rows.index, copy=False)


def region_table(inventory: Inventory) -> pd.DataFrame:
    return inventory.totals.regions[list(REGION_RESULTS)]


def with_site_names(inventory: Inventory, table: pd.DataFrame) -> pd.DataFrame:
    """A table by `site` and `year`, with the site's id, name and type in place of its position."""
    names = inventory.sites[["site_id", "name", "type"]].iloc[table["site"]].set_axis(table.index)
    rest = table.drop(columns=["site", "year"])
    return pd.concat([names, table["year"], rest], axis="columns").reset_index(drop=True)


def _factors_used(inventory: Inventory, rows: pd.DataFrame) -> dict[str, np.ndarray]:
    site, factors = rows["site"].to_numpy(), inventory.estimate.factors
    used = {name: factors.mean(name)[site] for name in ("mcf", "vcf", "tcf")}
    # Weighted so that Bo times MCF is the site's factor, also where Bo differs by flow type.
    mcf = factors.mean("mcf")
    bod, cod = (
        np.divide(factors.mean(name, "mcf"), mcf, out=factors.mean(name), where=mcf > 0).round(14)
        for name in ("bo_bod", "bo_cod")
    )
    used["bo"] = np.where(rows["tow_unit"] == "COD", cod[site], bod[site])
    used = {name: np.where(rows["ch4_kg"].notna(), values, np.nan) for name, values in used.items()}
    return used | {"ef_n2o": np.where(rows["n2o_kg"].notna(), factors.mean("ef_n2o")[site], np.nan)}


def _filled(rows: pd.DataFrame) -> pd.Categorical:
    """Such as "population interpolated; bod_kg_day held"."""
    pattern, labels = np.zeros(len(rows), dtype=int), [""]
    for name in YEARLY_COLUMNS:
        if (fill := rows.get(FILL_COLUMN.format(name))) is not None:
            marks = ("", f"{name} interpolated", f"{name} held")
            mark = (fill == "interpolated").to_numpy() + 2 * (fill == "held").to_numpy()
            pattern, seen = pd.factorize(pattern * len(marks) + mark)
            parts = ((labels[code // len(marks)], marks[code % len(marks)]) for code in seen)
            labels = ["; ".join(filter(None, part)) for part in parts]
    return pd.Categorical([label or None for label in labels]).take(pattern)


def write_core_tables(inventory: Inventory, folder: Path) -> None:
    rows = inventory.site_years
    starts = range(0, max(len(rows), 1), ROWS_PER_PART)
    write_csv(
        folder / "sites.csv",
        (site_table(inventory, rows[at : at + ROWS_PER_PART]) for at in starts),
    )
    write_csv(folder / "regions.csv", region_table(inventory))
    write_csv(folder / "findings.csv", inventory.findings)


def write_more_tables(inventory: Inventory, folder: Path) -> None:
    write_csv(folder / "double_counting.csv", inventory.ledger)
    (folder / "tables").mkdir()
    for name, table in more_tables(inventory).items():
        if len(table):
            write_csv(folder / "tables" / f"{name}.csv", table)


def more_tables(inventory: Inventory) -> dict[str, pd.DataFrame]:
    review, screens, overlaps = inventory.review, inventory.screens, inventory.land.overlaps
    used = inventory.sites["land_use_map"].array.take(overlaps["site"].to_numpy())
    return {
        "breakdown": inventory.breakdown,
        "overlaps": with_site_names(inventory, overlaps.assign(land_use_map=used)),
        "uncertainty": review.uncertainty,
        "editions": review.editions,
        "qa": review.qa,
        "completeness": review.completeness,
        "pollution_swapping": with_site_names(inventory, screens.swapping),
        "pollution_swapping_regions": inventory.swapping_totals,
        "aging": with_site_names(inventory, screens.aging.sort_values(["year", "rank"])),
    }

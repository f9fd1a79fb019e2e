"""The ledger, the breakdown, the review and the memo items, as CSV files."""

from pathlib import Path

import pandas as pd

from fleet.inventory import Inventory
from outputs.csv_file import write_csv
from outputs.tables import with_site_names


def write(inventory: Inventory, folder: Path) -> None:
    write_csv(folder / "double_counting.csv", inventory.ledger)
    tables = {"breakdown": inventory.breakdown, "overlaps": overlap_table(inventory)}
    (folder / "tables").mkdir()
    for name, table in (tables | review_tables(inventory) | memo_tables(inventory)).items():
        if len(table):
            write_csv(folder / "tables" / f"{name}.csv", table)


def overlap_table(inventory: Inventory) -> pd.DataFrame:
    overlaps = inventory.land.overlaps
    used = inventory.sites["land_use_map"].array.take(overlaps["site"].to_numpy())
    return with_site_names(inventory, overlaps.assign(land_use_map=used))


def review_tables(inventory: Inventory) -> dict[str, pd.DataFrame]:
    """Those that have rows: a single year has no trend, for one."""
    review = inventory.review
    tables = {
        "uncertainty": review.uncertainty,
        "trend": review.trend,
        "editions": review.editions,
        "tier1": review.tier1,
        "variance": review.variance,
        "what_if": review.what_if,
        "qa": review.qa,
        "completeness": review.completeness,
    }
    return {name: table for name, table in tables.items() if len(table)}


def memo_tables(inventory: Inventory) -> dict[str, pd.DataFrame]:
    """The screens that the fleet has sites for."""
    screens = inventory.screens
    tables = {
        "pollution_swapping": with_site_names(inventory, screens.swapping),
        "pollution_swapping_regions": inventory.swapping_totals,
        "aging": with_site_names(inventory, screens.aging.sort_values(["year", "rank"])),
    }
    return {name: table for name, table in tables.items() if len(table)}

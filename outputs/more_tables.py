"""The ledger, the breakdown, the review and the memo items, as CSV files."""

from pathlib import Path

import pandas as pd

from fleet.inventory import Inventory
from outputs.csv_file import write_csv
from outputs.tables import with_site_names


def write(inventory: Inventory, folder: Path) -> None:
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

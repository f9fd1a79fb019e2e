"""The three CSV files that every run writes."""

from pathlib import Path

from fleet.inventory import Inventory
from outputs.csv_file import write_csv
from outputs.tables import region_table, site_table

# A long series is written in parts, so that its text is never all in memory.
ROWS_PER_PART = 250_000


def write(inventory: Inventory, folder: Path) -> None:
    rows = inventory.site_years
    starts = range(0, max(len(rows), 1), ROWS_PER_PART)
    write_csv(
        folder / "sites.csv",
        (site_table(inventory, rows[at : at + ROWS_PER_PART]) for at in starts),
    )
    write_csv(folder / "regions.csv", region_table(inventory))
    write_csv(folder / "findings.csv", inventory.findings)

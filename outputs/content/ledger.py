"""The double-counting ledger for the nation."""

import math

from fleet.inventory import Inventory
from gis.core.findings import counted
from outputs.content.table import Cell, ReportColumn, ReportTable, number, prose, text
from outputs.content.wording import figure, subscripted, whole

COUNTS = ("people", "p.e.")


def ledger_table(inventory: Inventory, year: int) -> ReportTable:
    """Build the table of the nation's corrections for other sectors."""
    ledger, nation = inventory.ledger, inventory.totals.areas[0]
    rows = ledger[(ledger["level"] == nation.level) & (ledger["year"] == year)]
    codes = zip(rows["crt_code"], rows["ipcc_code"], strict=True)
    amounts = list(map(_amount, rows["quantity"], rows["unit"]))
    return ReportTable(
        f"Corrections for neighbouring sectors, {year}",
        [
            text("Sector", map(subscripted, rows["sector"])),
            text("CRT / IPCC", [f"{crt} / {ipcc}" for crt, ipcc in codes], "code"),
            ReportColumn("Quantity", "number", amounts),
            number("Sites", rows["sites"], whole),
            prose("What to do", map(subscripted, rows["action"])),
        ],
        note="CRT: the common reporting tables. p.e.: population equivalents. "
        "double_counting.csv has these for every region and year.",
    )


def _amount(quantity: float, unit: str) -> Cell:
    if math.isnan(quantity):
        return Cell("not known", quantity)
    if unit == "sites":
        return Cell(counted(int(quantity), "site"), quantity)
    return Cell(
        f"{whole(quantity) if unit in COUNTS else figure(quantity)} {subscripted(unit)}", quantity
    )

"""The double-counting ledger for the nation."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from fleet.inventory import Inventory
from fleet.land_use.corrections import OTHER_MAP
from gis.core.findings import counted
from outputs.content.table import Cell, ReportColumn, ReportTable, number, prose, text
from outputs.content.wording import figure, roughly, subscripted, whole

COUNTS = ("people", "p.e.")
# The reports give a map that is not the official one its hectares only.
SHOWN_FOR_OTHER_MAPS = {
    f"{OTHER_MAP}land_area": "If you use {map} in place of the official map, leave out these "
    "measured hectares instead.",
    f"{OTHER_MAP}land_area_estimated": "If you use {map} in place of the official map, leave out "
    "these estimated hectares instead.",
}


def national_ledger(inventory: Inventory, year: int) -> pd.DataFrame:
    """Give the nation's rows of the ledger for one year."""
    ledger, nation = inventory.ledger, inventory.totals.areas[0]
    return ledger[(ledger["level"] == nation.level) & (ledger["year"] == year)]


def ledger_table(inventory: Inventory, year: int) -> ReportTable:
    """Build the table of the nation's corrections for other sectors."""
    rows = national_ledger(inventory, year)
    names = rows["correction"]
    rows = rows[~names.str.startswith(OTHER_MAP) | names.isin(SHOWN_FOR_OTHER_MAPS)]
    codes = zip(rows["crt_code"], rows["ipcc_code"], strict=True)
    amounts = list(map(_amount, rows["quantity"], rows["unit"], rows["low"].notna()))
    notes = ["CRT: the common reporting tables. p.e.: population equivalents."]
    if inventory.land.maps:
        notes.insert(0, f"The official land-use map is {official_map(inventory, year)}.")
    return ReportTable(
        f"Corrections for neighbouring sectors, {year}",
        [
            text("Sector", map(subscripted, rows["sector"])),
            text("CRT / IPCC", [f"{crt} / {ipcc}" for crt, ipcc in codes], "code"),
            ReportColumn("Quantity", "number", amounts),
            number("Sites", rows["sites"], whole),
            prose("What to do", map(_action, rows.itertuples())),
        ],
        note=" ".join([*notes, "double_counting.csv has these for every region, year and map."]),
    )


def official_map(inventory: Inventory, year: int) -> str:
    """Name the land-use map that the land sector reports from in a year."""
    land = inventory.land
    return land.maps[land.schedule.maps_in(year)[0]].name


def land_sentences(inventory: Inventory, year: int) -> Iterator[str]:
    """Say what the land sector should leave out of the official map, and what is not known."""
    rows = national_ledger(inventory, year).drop_duplicates("correction").set_index("correction")
    if "land_area" in rows.index:
        yield (
            f"The official land-use map also shows {figure(rows.at['land_area', 'quantity'])} ha "
            "of these sites as wetland, which the land sector should leave out."
        )
    if "land_area_estimated" in rows.index:
        value, low, high = map(
            roughly, rows.loc["land_area_estimated", ["quantity", "low", "high"]]
        )
        yield (
            f"At sites with no recorded area, the land sector should leave out an estimated "
            f"{value} ha (range {low} to {high})."
        )
    if _lacks_areas(inventory, year):
        yield (
            "Some sites have no area, so their overlap with land use has no hectares. Add their "
            "outlines, or set area_m2_pe under [parameters]."
            if inventory.land.areas.m2_pe is None
            else "Some sites have no area and no capacity to estimate it from, so their overlap "
            "with land use has no hectares."
        )


def _lacks_areas(inventory: Inventory, year: int) -> bool:
    rows = inventory.site_years
    checked = (rows["year"] == year) & (rows["checked_share"] > 0) & rows["category"].notna()
    return bool((checked & rows["area_source"].isna()).any())


def _action(row: Any) -> str:
    if row.correction in SHOWN_FOR_OTHER_MAPS:
        action = SHOWN_FOR_OTHER_MAPS[row.correction].format(map=row.land_use_map)
    else:
        action = subscripted(row.action)
    if math.isnan(row.low):
        return action
    ends = f"The range is {roughly(row.low)} to {roughly(row.high)} {subscripted(row.unit)}."
    return f"{action} {ends}"


def _amount(quantity: float, unit: str, estimated: bool) -> Cell:
    if math.isnan(quantity):
        return Cell("not known", quantity)
    if unit == "sites":
        return Cell(counted(int(quantity), "site"), quantity)
    if estimated:
        return Cell(f"about {roughly(quantity)} {subscripted(unit)}", quantity)
    return Cell(
        f"{whole(quantity) if unit in COUNTS else figure(quantity)} {subscripted(unit)}", quantity
    )

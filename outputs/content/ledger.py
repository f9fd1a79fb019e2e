"""The double-counting ledger for the nation."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from fleet.factors.settings import Parameter
from fleet.inventory import Inventory
from fleet.land_use.corrections import OTHER_MAP
from gis.core.language import N_, _, ngettext, pgettext, sentences
from outputs.content.table import Cell, ReportColumn, ReportTable, number, prose, text
from outputs.content.wording import figure, roughly, subscripted, whole

COUNTS = ("people", "p.e.")
# The reports give a map that is not the official one its hectares only.
SHOWN_FOR_OTHER_MAPS = {
    f"{OTHER_MAP}land_area": N_(
        "If you use {map} in place of the official map, leave out these measured hectares instead."
    ),
    f"{OTHER_MAP}land_area_estimated": N_(
        "If you use {map} in place of the official map, leave out these estimated hectares instead."
    ),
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
    notes = [_("CRT: the common reporting tables. p.e.: population equivalents.")]
    if inventory.land.maps:
        notes.insert(0, _("The official land-use map is {map}.", map=official_map(inventory, year)))
    return ReportTable(
        _("Corrections for neighbouring sectors, {year}", year=year),
        [
            text(_("Sector"), map(subscripted, rows["sector"].map(_))),
            text(_("CRT / IPCC"), [f"{crt} / {ipcc}" for crt, ipcc in codes], "code"),
            ReportColumn(_("Quantity"), "number", amounts),
            number(_("Sites"), rows["sites"], whole),
            prose(_("What to do"), map(_action, rows.itertuples())),
        ],
        note=sentences(*notes, _("double_counting.csv has these for every region, year and map.")),
    )


def official_map(inventory: Inventory, year: int) -> str:
    """Name the land-use map that the land sector reports from in a year."""
    land = inventory.land
    return land.maps[land.schedule.maps_in(year)[0]].name


def land_sentences(inventory: Inventory, year: int) -> Iterator[str]:
    """Say what the land sector should leave out of the official map, and what is not known."""
    rows = national_ledger(inventory, year).drop_duplicates("correction").set_index("correction")
    if "land_area" in rows.index:
        hectares = rows.at["land_area", "quantity"]
        yield (
            _(
                "The official land-use map also shows {hectares} ha of these sites as wetland, "
                "which the land sector should leave out.",
                hectares=figure(hectares),
            )
        )
    if "land_area_estimated" in rows.index:
        value, low, high = map(
            roughly, rows.loc["land_area_estimated", ["quantity", "low", "high"]]
        )
        yield (
            _(
                "At sites with no recorded area, the land sector should leave out an estimated "
                "{value} ha (range {low} to {high}).",
                value=value,
                low=low,
                high=high,
            )
        )
    if _lacks_areas(inventory, year):
        yield (
            _(
                "Some sites have no area, so their overlap with land use has no hectares. Add "
                "their outlines, or set area_m2_pe under [parameters]."
            )
            if inventory.land.areas.m2_pe is None
            and not isinstance(inventory.method.parameters.area_m2_pe, Parameter)
            else _(
                "Some sites have no area and no capacity to estimate it from, so their overlap "
                "with land use has no hectares."
            )
        )


def _lacks_areas(inventory: Inventory, year: int) -> bool:
    rows = inventory.site_years
    checked = (rows["year"] == year) & (rows["checked_share"] > 0) & rows["category"].notna()
    return bool((checked & rows["area_source"].isna()).any())


def _action(row: Any) -> str:
    if row.correction in SHOWN_FOR_OTHER_MAPS:
        action = _(SHOWN_FOR_OTHER_MAPS[row.correction], map=row.land_use_map)
    else:
        action = subscripted(_(row.action))
    if math.isnan(row.low):
        return action
    low, high, unit = roughly(row.low), roughly(row.high), _unit(row.unit)
    return sentences(
        action, _("The range is {low} to {high} {unit}.", low=low, high=high, unit=unit)
    )


def _unit(unit: str) -> str:
    return subscripted(pgettext("unit", unit))


def _amount(quantity: float, unit: str, estimated: bool) -> Cell:
    if math.isnan(quantity):
        return Cell(_("not known"), quantity)
    if unit == "sites":
        return Cell(ngettext("{n} site", "{n} sites", int(quantity)), quantity)
    if estimated:
        return Cell(
            _("about {amount} {unit}", amount=roughly(quantity), unit=_unit(unit)), quantity
        )
    return Cell(
        f"{whole(quantity) if unit in COUNTS else figure(quantity)} {_unit(unit)}", quantity
    )

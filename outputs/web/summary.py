"""The main points, and the change over time."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fleet.inventory import Inventory
from fleet.terms import UNASSIGNED
from fleet.uncertainty.tables import ALL
from outputs.theme import TYPE_LABELS
from outputs.web.breakdown import co2e_by_gas
from outputs.web.listings import emission_columns
from outputs.web.notation import KEY_WORDS, keys_of, nation_with_keys
from outputs.web.payload import MEASURES
from outputs.web.table import Table, number, signed_percent, text, whole
from outputs.wording import figure, percent


@dataclass(frozen=True)
class KeyFigure:
    style: str
    label: str
    value: str
    unit: str
    note: str


def key_figures(inventory: Inventory, year: int) -> list[KeyFigure]:
    figures, nation = [], nation_with_keys(inventory).loc[[year]]
    for name, measure in MEASURES.items():
        total = inventory.review.national_range(year, name)
        if math.isnan(total["value"]):
            value, unit = keys_of(nation, name)[0], ""
            note = ", or ".join(KEY_WORDS[key] for key in value.split(", ")).capitalize()
        else:
            value, unit = figure(total["value"]), measure["unit"]
            note = f"95% range {figure(total['low'])} to {figure(total['high'])}"
        figures.append(KeyFigure(name, measure["name"], value, unit, note))
    sites = inventory.totals.nation.at[year, "sites"]
    return [*figures, KeyFigure("sites", "Sites", whole(sites), "", f"Open in {year}")]


def main_points(inventory: Inventory, year: int) -> list[str]:
    nation, review = inventory.totals.nation.loc[year], inventory.review
    points = [trend_sentence(inventory)]
    if nation["co2e_t"] > 0:
        points += [_by_gas(inventory, year), _leading_type(inventory, year)]
        points += [_leading_region(inventory, year)] if inventory.levels else []
    if year in review.share_of_national:
        share = figure(100 * review.share_of_national[year], 2)
        points.append(f"These sites are {share}% of the country's emissions.")
    if nation["overlap_ha"] > 0:
        points.append(
            f"A land-use map also shows {figure(nation['overlap_ha'])} ha of these sites as "
            "wetland, which the land sector should leave out."
        )
    return [point for point in points if point]


def trend_sentence(inventory: Inventory) -> str:
    trend = inventory.review.trend
    rows = trend[(trend["quantity"] == "co2e_t") & trend["change_percent"].notna()]
    if rows.empty:
        return ""
    row = rows.iloc[0]
    change, period = row["change_percent"], f"from {row['first_year']} to {row['last_year']}"
    moved = f"{'rose' if change > 0 else 'fell'} by {abs(change):,.1f}%"
    return (
        f"Emissions {moved if round(change, 1) else 'did not change'} {period} "
        f"(95% range {signed_percent(row['low'])} to {signed_percent(row['high'])})."
    )


def _by_gas(inventory: Inventory, year: int) -> str:
    nation = inventory.totals.nation.loc[[year]]
    ch4, n2o = (
        part[0] / nation.at[year, "co2e_t"]
        for part in co2e_by_gas(inventory.method, nation).values()
    )
    if math.isnan(ch4 + n2o):
        return ""
    return f"Methane makes up {percent(ch4)} of the total, and nitrous oxide {percent(n2o)}."


def _leading_type(inventory: Inventory, year: int) -> str:
    parts = inventory.national_breakdown
    rows = parts[(parts["year"] == year) & (parts["by"] == "type")]
    if len(rows) < 2:
        return ""
    first, shares = _leader(inventory, rows, year)
    known = first["value"] != "unknown"
    kind = f"{TYPE_LABELS[first['value']]} sites" if known else "Sites of unknown type"
    return f"{kind} emit most: {shares}."


def _leading_region(inventory: Inventory, year: int) -> str:
    regions, level = inventory.totals.regions, inventory.levels[0]
    rows = regions[(regions["level"] == level.name) & (regions["year"] == year)]
    rows = rows[(rows["code"] != UNASSIGNED) & (rows["co2e_t"] > 0)]
    if len(rows) < 2:
        return ""
    first, shares = _leader(inventory, rows, year)
    return f"The {level.name} that emits most is {first['name']}: {shares}."


def _leader(inventory: Inventory, rows: pd.DataFrame, year: int) -> tuple[pd.Series, str]:
    first, nation = rows.iloc[np.nanargmax(rows["co2e_t"])], inventory.totals.nation.loc[year]
    emitted, sites = (percent(first[name] / nation[name]) for name in ("co2e_t", "sites"))
    return first, f"{emitted} of the total, from {sites} of the sites"


def yearly_co2e(inventory: Inventory) -> pd.DataFrame:
    """By year: `ch4`, `n2o`, `total`, `low` and `high`, in tonnes."""
    ranges, nation = inventory.review.national_uncertainty, inventory.totals.nation
    ranges = ranges[(ranges["category"] == ALL) & (ranges["quantity"] == "co2e_t")]
    return ranges.set_index("year")[["low", "high"]].assign(
        total=nation["co2e_t"], **co2e_by_gas(inventory.method, nation)
    )


def trend_table(inventory: Inventory) -> Table:
    nation, yearly = nation_with_keys(inventory), yearly_co2e(inventory)
    co2e, ch4, n2o = emission_columns(nation, detail=False)
    return Table(
        "Emissions by year",
        [
            text("Year", map(str, nation.index)),
            co2e,
            number("95% range, low", yearly["low"]),
            number("95% range, high", yearly["high"]),
            ch4,
            n2o,
            number("Sites", nation["sites"], whole),
        ],
    )

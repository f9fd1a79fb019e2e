"""The change over time, as a sentence, a table and a chart."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fleet.inventory import Inventory
from fleet.uncertainty.tables import ALL
from outputs.content.breakdown import co2e_by_gas
from outputs.content.listings import emission_columns
from outputs.content.notation import nation_with_keys
from outputs.content.table import ReportTable, number, text
from outputs.content.wording import figure, signed_percent, whole
from outputs.theme import round_below, round_text

# Lower bounds: a round step gives up to two and a half times as many.
GRID_LINES = 3
LABELS_ON_DESK, LABELS_ON_PHONE = 15, 5
WIDEST_BAR_PERCENT = 12
UNITS = ((1e8, 1e6, "Mt"), (1e5, 1e3, "kt"), (0, 1, "t"))


def trend_sentence(inventory: Inventory) -> str:
    """Say how emissions changed from the first year to the last."""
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


def yearly_co2e(inventory: Inventory) -> pd.DataFrame:
    """By year: `ch4`, `n2o`, `total`, `low` and `high`, in tonnes."""
    ranges, nation = inventory.review.national_uncertainty, inventory.totals.nation
    ranges = ranges[(ranges["category"] == ALL) & (ranges["quantity"] == "co2e_t")]
    return ranges.set_index("year")[["low", "high"]].assign(
        total=nation["co2e_t"], **co2e_by_gas(inventory.method, nation)
    )


def trend_table(inventory: Inventory) -> ReportTable:
    """Build the table of every year's totals."""
    nation, yearly = nation_with_keys(inventory), yearly_co2e(inventory)
    co2e, ch4, n2o = emission_columns(nation, detail=False)
    return ReportTable(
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


@dataclass(frozen=True)
class TrendChart:
    """The bars and grid of the chart of emissions by year."""

    unit: str
    grid: list[tuple[float, str]]
    """Each line's distance from the top, and its label."""
    bar_width: float
    bars: pd.DataFrame
    """A row a year: its `x`, the `label` class, `tip`, and heights `ch4`, `n2o`, `low`, `high`."""


def trend_chart(co2e_t: pd.DataFrame) -> TrendChart | None:
    """Lay out the chart from `yearly_co2e`. Returns None if there is no trend to draw."""
    highest = np.nanmax(co2e_t.to_numpy(float), initial=0)
    if len(co2e_t) < 2 or highest == 0:
        return None
    step = round_below(highest / GRID_LINES)
    lines = math.ceil(highest / step)
    top = lines * step
    tonnes, unit = next((tonnes, unit) for least, tonnes, unit in UNITS if top >= least)
    # Years keep their place on the axis, so a gap between them shows.
    years = co2e_t.index.to_numpy()
    slots = years[-1] - years[0] + 1
    bars = (co2e_t * 100 / top).assign(
        x=(years - years[0] + 0.5) * 100 / slots,
        label=_label_classes(years),
        tip=[f"{year}: {figure(total)} t CO₂e" for year, total in co2e_t["total"].items()],
    )
    grid = [(100 - 100 * at / lines, round_text(at * step / tonnes)) for at in range(lines + 1)]
    return TrendChart(unit, grid, min(WIDEST_BAR_PERCENT, 70 / slots), bars)


def _label_classes(years: np.ndarray) -> list[str]:
    """Counting back from the last year: `major` on any screen, `minor` on a wide one, or none."""
    slots = int(years[-1] - years[0] + 1)
    minor = math.ceil(slots / LABELS_ON_DESK)
    major = minor * math.ceil(slots / LABELS_ON_PHONE / minor)
    classes, last_minor, last_major = [], math.inf, math.inf
    for year in years[::-1]:
        if last_minor - year < minor:
            classes.append("")
            continue
        is_major = last_major - year >= major
        last_minor, last_major = year, year if is_major else last_major
        classes.append("major" if is_major else "minor")
    return classes[::-1]

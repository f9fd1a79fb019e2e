"""The change over time, as a sentence and as a table."""

import pandas as pd

from fleet.inventory import Inventory
from fleet.uncertainty.tables import ALL
from outputs.content.breakdown import co2e_by_gas
from outputs.content.listings import emission_columns
from outputs.content.notation import nation_with_keys
from outputs.content.table import Table, number, text
from outputs.wording import signed_percent, whole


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

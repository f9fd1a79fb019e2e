"""The change over time, as a sentence, a table and a chart."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fleet.inventory import Inventory
from fleet.review.filled_years import MOST_FILLED_FOR_A_TREND
from fleet.series.years import parse_years
from fleet.uncertainty.tables import ALL
from gis.core.language import N_, _, sentences
from outputs.content.breakdown import co2e_by_gas
from outputs.content.listings import emission_columns
from outputs.content.notation import nation_with_keys
from outputs.content.table import ReportTable, number, text
from outputs.content.wording import change_percent, figure, labelled, percent, roughly, whole
from outputs.theme import round_below, round_text

# Lower bounds: a round step gives up to two and a half times as many.
GRID_LINES = 3
LABELS_ON_DESK, LABELS_ON_PHONE = 15, 5
WIDEST_BAR_PERCENT = 12
FILLED_SHARES = {"undated_share_of_co2e": N_("Undated"), "held_share_of_co2e": N_("Held")}
FILLED_KEY = N_("Pale: filled in from other years")
# A rise this large is easier to read as a multiple than as a percentage.
TIMES_FROM = 5
UNITS = ((1e8, 1e6, "Mt"), (1e5, 1e3, "kt"), (0, 1, "t"))


def trend_sentence(inventory: Inventory) -> str:
    """Say how emissions changed from the first year to the last."""
    words, ends = _change(inventory), {inventory.years[0], inventory.years[-1]}
    spans = (parse_years(factor.years) for factor in inventory.method.factors if factor.years)
    if words and any(len(ends.intersection(years)) == 1 for years in spans):
        return sentences(words, _("Not every national factor is the same in both years."))
    return words


def _change(inventory: Inventory) -> str:
    trend = inventory.review.trend
    rows = trend[(trend["quantity"] == "co2e_t") & trend["change_percent"].notna()]
    if rows.empty:
        return ""
    row = rows.iloc[0]
    first, last, change = row["first_year"], row["last_year"], row["change_percent"]
    low, high = change_percent(row["low"]), change_percent(row["high"])
    ends = inventory.totals.nation.loc[[first, last]]
    filled = ends["held_or_undated_share_of_co2e"]
    if filled.max() > MOST_FILLED_FOR_A_TREND:
        year = filled.idxmax()
        return _(
            "The data do not show how emissions changed from {first} to {last}: {share} of the "
            "{year} total is filled in from other years.",
            first=first,
            last=last,
            share=percent(filled.max()),
            year=year,
        )
    outdated = inventory.review.register_shares.at[last, "outdated"]
    if outdated > MOST_FILLED_FOR_A_TREND:
        return _(
            "The data do not show how emissions changed from {first} to {last}: {share} of the "
            "{last} total is from registers more than five years old.",
            first=first,
            last=last,
            share=percent(outdated),
        )
    # Where values are filled in, no change may only mean no data.
    if row["low"] < 0 < row["high"] and (round(change, 1) or filled.max() > 0 or outdated > 0):
        return _(
            "It is not known whether emissions rose or fell from {first} to {last}: the 95% range "
            "of the change is {low} to {high}. The tables give {change}.",
            first=first,
            last=last,
            low=low,
            high=high,
            change=change_percent(change),
        )
    if not round(change, 1):
        return _(
            "Emissions did not change from {first} to {last} (95% range {low} to {high}).",
            first=first,
            last=last,
            low=low,
            high=high,
        )
    if change >= 100 * (TIMES_FROM - 1):
        times, least, most = (
            roughly(1 + row[name] / 100) for name in ("change_percent", "low", "high")
        )
        return _(
            "Emissions in {last} were {times} times those of {first} (95% range {least} to {most} "
            "times).",
            last=last,
            times=times,
            first=first,
            least=least,
            most=most,
        )
    size = change_percent(change)[1:]
    if change > 0:
        return _(
            "Emissions rose by {size} from {first} to {last} (95% range {low} to {high}).",
            size=size,
            first=first,
            last=last,
            low=low,
            high=high,
        )
    return _(
        "Emissions fell by {size} from {first} to {last} (95% range {low} to {high}).",
        size=size,
        first=first,
        last=last,
        low=low,
        high=high,
    )


def yearly_co2e(inventory: Inventory) -> pd.DataFrame:
    """By year: `ch4`, `n2o`, `total`, `low` and `high` in tonnes, and the `filled` share."""
    ranges, nation = inventory.review.national_uncertainty, inventory.totals.nation
    ranges = ranges[(ranges["category"] == ALL) & (ranges["quantity"] == "co2e_t")]
    return ranges.set_index("year")[["low", "high"]].assign(
        total=nation["co2e_t"],
        filled=nation["held_or_undated_share_of_co2e"].fillna(0),
        **co2e_by_gas(inventory.method, nation),
    )


def trend_table(inventory: Inventory) -> ReportTable:
    """Build the table of every year's totals."""
    nation, yearly = nation_with_keys(inventory), yearly_co2e(inventory)
    co2e, ch4, n2o = emission_columns(nation, detail=False)
    return ReportTable(
        _("Emissions by year"),
        [
            text(_("Year"), map(str, nation.index)),
            co2e,
            number(_("95% range, low"), yearly["low"]),
            number(_("95% range, high"), yearly["high"]),
            ch4,
            n2o,
            number(_("Sites"), nation["sites_present"], whole),
            *(
                number(_(heading), nation[name], percent)
                for name, heading in FILLED_SHARES.items()
                if nation[name].max() > 0
            ),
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
    """A row a year: its `x`, the `label` class, `tip`, and heights `ch4`, `n2o`, `low`, `high`.

    `filled` is the height of the bar's top part, which is held or undated.
    """

    @property
    def filled_key(self) -> str:
        """What the key says of the pale parts, if there are any."""
        return _(FILLED_KEY) if (self.bars["filled"] > 0).any() else ""


def trend_chart(co2e_t: pd.DataFrame) -> TrendChart | None:
    """Lay out the chart from `yearly_co2e`. Returns None if there is no trend to draw."""
    highest = np.nanmax(co2e_t.drop(columns="filled").to_numpy(float), initial=0)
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
        filled=co2e_t["filled"] * co2e_t["total"] * 100 / top,
        x=(years - years[0] + 0.5) * 100 / slots,
        label=_label_classes(years),
        tip=[labelled(year, f"{figure(total)} t CO₂e") for year, total in co2e_t["total"].items()],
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

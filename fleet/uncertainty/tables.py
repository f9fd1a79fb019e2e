"""The ranges of the totals and of the trend."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from fleet.names import CATEGORIES
from fleet.totals.areas import Areas
from fleet.uncertainty.model import ErrorModel, Sums, central_95

ALL = "all"
COLUMNS = [
    "level", "code", "year", "category", "quantity", "value", "low", "high", "approach1_percent",
]  # fmt: skip
TREND_COLUMNS = [
    "quantity", "first_year", "last_year", "change_percent", "low", "high", "approach1_points",
]  # fmt: skip
# A level with more region-years than this that have sites is drawn for the last year only.
MOST_TOTALS_DRAWN = 50_000


def ranges(model: ErrorModel, areas: Areas, sums: Mapping[str, Sums]) -> pd.DataFrame:
    """Give the 95% range of each area's total, for each year and quantity."""
    frame = areas.frame().assign(category=ALL)
    drawn = np.arange(len(frame))
    if np.count_nonzero(sums["co2e_t"].value > 0) > MOST_TOTALS_DRAWN:
        drawn = np.flatnonzero(frame["year"] == areas.years[-1])
    parts = []
    for quantity, of in sums.items():
        low, high = ends = np.full((2, len(frame)), np.nan)
        ends[:, drawn] = model.intervals(of.rows(drawn))
        percent = model.approach1_percent(of)
        figures = {"value": of.value, "low": low, "high": high, "approach1_percent": percent}
        parts.append(frame.assign(quantity=quantity, **figures))
    return pd.concat(parts).sort_index(kind="stable")[COLUMNS].reset_index(drop=True)


def category_ranges(model: ErrorModel, nation: Areas) -> pd.DataFrame:
    """Give the ranges of the nation's total in each reporting category."""
    labels, rows = [*CATEGORIES, "outside"], model.site_years
    category = rows["category"].cat.add_categories("outside").fillna("outside").cat.codes
    group = category.to_numpy(int) * len(nation.years) + nation.group(rows)
    sums = model.sums_by(group, len(labels) * len(nation.years))
    table = ranges(model, replace(nation, codes=labels, names=labels), sums)
    table = table[table["code"].isin(CATEGORIES)]
    return table.assign(category=table["code"], code=nation.codes[0])


def trend(model: ErrorModel, nation: Areas, sums: Mapping[str, Sums]) -> pd.DataFrame:
    """Give the change from first to last year, with its range. Shared errors hold in both."""
    rows = [
        (quantity, nation.years[0], nation.years[-1], *_change(model, of))
        for quantity, of in sums.items()
        if len(nation.years) > 1
    ]
    kinds = ["str", int, int, float, float, float, float]
    return pd.DataFrame(rows, columns=TREND_COLUMNS).astype(
        dict(zip(TREND_COLUMNS, kinds, strict=True))
    )


def _change(model: ErrorModel, sums: Sums) -> tuple[float, float, float, float]:
    first, last = sums.rows([0]), sums.rows([len(sums.value) - 1])
    before, after = first.value[0], last.value[0]
    if not (before > 0 and after >= 0):
        return np.nan, np.nan, np.nan, np.nan
    ratio = after / before
    # The 2006 Guidelines' type A and type B sensitivities (Vol. 1, Table 3.2), as derivatives.
    shared = (model.shared_errors(last) - ratio * model.shared_errors(first)) / before
    own = ratio * np.hypot(first.site_error[0], last.site_error[0])
    points = 100 * np.hypot(np.sqrt(shared.power(2).sum()), own)
    drawn_before, drawn_after = model.draws(first, "the first year's loads"), model.draws(last)
    # A factor whose range starts at 0 can take both years to 0, which says nothing of the trend.
    unmoved = np.full(drawn_before.shape, ratio)
    ratios = np.divide(drawn_after, drawn_before, out=unmoved, where=drawn_before > 0)
    low, high = 100 * (central_95(ratios)[:, 0] - 1)
    change = 100 * (ratio - 1)
    return change, min(low, change), max(high, change), points

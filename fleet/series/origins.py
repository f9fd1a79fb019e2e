"""The file and row that each site-year's values come from, as text."""

import numpy as np
import pandas as pd

from fleet.register.schema import YEARLY_COLUMNS
from fleet.series.dated import DatedValues
from fleet.series.history import History, When
from fleet.series.site_years import when_of
from fleet.tables import SITE_YEARS, SURROGATE_COLUMN
from gis.core.arrays import Ints, number_combinations

STEPPED = ("type", "pretreatment", "area_m2")
NOWHERE = -1


def origins(history: History, rows: pd.DataFrame) -> pd.DataFrame:
    """Give the `file` and `row` that list each site-year, and the `origins` of its other values.

    `origins` reads like "population: census.csv, row 7 and row 8; place: points.csv, row 2".
    """
    when, sites = when_of(rows), history.sites
    table = sites[["file", "row", "origins"]].iloc[when.site].set_axis(rows.index)
    if history.dated.empty or rows.empty:
        return table
    listed = _sources(history, history.listings, when)
    if (found := listed[0] != NOWHERE).any():
        for name in ("file", "row"):
            table[name] = table[name].mask(found, history.dated[name].array.take(listed[0]))
    following = np.where(listed[1] == listed[0], NOWHERE, listed[1])
    parts = [table["origins"], _text(history, "next register", following, following, rows)]
    for name in (*STEPPED, *YEARLY_COLUMNS):
        if name in history.series:
            before, after = _sources(history, history.series[name], when)
            after = before if name in STEPPED else after
            told = (before == listed[0]) & ((after == listed[1]) | (after == before))
            before = np.where(told | rows[name].isna(), NOWHERE, before)
            parts.append(_text(history, name, before, after, rows))
        if name in YEARLY_COLUMNS and SITE_YEARS.has(rows, SURROGATE_COLUMN.format(name)):
            parts.append(f"{name}: follows " + rows[SURROGATE_COLUMN.format(name)].astype("str"))
    joined = parts[0]
    for part in parts[1:]:
        if part.notna().any():
            joined = (joined + "; " + part).fillna(joined).fillna(part)
    return table.assign(origins=joined)


def _sources(history: History, series: DatedValues, when: When) -> tuple[Ints, Ints]:
    """The dated rows before and after each site-year, or NOWHERE."""
    if not len(series.site):
        return np.full(len(when.site), NOWHERE), np.full(len(when.site), NOWHERE)
    bracket, _ = history.bracket(series, when)
    before, after = (series.source[side] for side in (bracket.before, bracket.after))
    return np.where(bracket.found, before, NOWHERE), np.where(bracket.found, after, NOWHERE)


def _text(history: History, name: str, before: Ints, after: Ints, rows: pd.DataFrame) -> pd.Series:
    if (before == NOWHERE).all():
        return pd.Series(index=rows.index, dtype="str")
    pair, first = number_combinations([before, np.where(before == NOWHERE, NOWHERE, after)])
    one, other = (
        history.dated[["file", "row"]].iloc[side[first]].reset_index(drop=True).astype("str")
        for side in (before, after)
    )
    other_file = (other["file"] + ", ").mask(other["file"] == one["file"], "")
    second = (" and " + other_file + "row " + other["row"]).mask(before[first] == after[first], "")
    text = f"{name}: " + one["file"] + ", row " + one["row"] + second
    return pd.Series(text.mask(before[first] == NOWHERE).array.take(pair), rows.index)

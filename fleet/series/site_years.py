"""A row for each site and year that it is open, with that year's values."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fleet.estimate.coverage import categories
from fleet.register.schema import TRAIT_COLUMNS, YEARLY_COLUMNS
from fleet.tables import FILL_COLUMN
from gis.core.arrays import Floats, Ints

FILLS = ("register", "given", "interpolated", "held")


def open_site_years(
    sites: pd.DataFrame, activity: pd.DataFrame, years: Sequence[int]
) -> pd.DataFrame:
    """`site`, `year` and the yearly columns that hold any value, sorted by site and year.

    A column with activity data has a `<column>_fill` beside it, one of FILLS.
    """
    all_years = np.array(years)
    opened, closed = (sites[[name]].to_numpy() for name in ("opened", "closed"))
    site, year_position = np.nonzero(~(all_years < opened) & ~(all_years > closed))
    year = all_years[year_position]
    columns: dict[str, object] = {"site": site, "year": year}
    columns |= {name: sites[name].array.take(site) for name in TRAIT_COLUMNS}
    series = dict(list(activity.groupby("column")))
    for name in YEARLY_COLUMNS:
        if name in series:
            value, fill = _from_series(series[name], site, year)
            columns[name] = np.where(fill == 0, sites[name].to_numpy()[site], value)
            columns[FILL_COLUMN.format(name)] = pd.Categorical.from_codes(fill, FILLS)
        elif sites[name].notna().any():
            columns[name] = sites[name].to_numpy()[site]
    site_years = pd.DataFrame(columns, copy=False)
    return site_years.assign(category=categories(site_years))


def sort_keys(site: Ints, year: Ints) -> Ints:
    """One number for each site and year, which rises as the site-years do."""
    return site * 10_000 + year


def _from_series(given: pd.DataFrame, site: Ints, year: Ints) -> tuple[Floats, Ints]:
    """Linear between a site's given years, held beyond them; and each value's code in FILLS."""
    given = given.sort_values(["site", "year"])
    given_site, given_year, given_value = (given[c].to_numpy() for c in ("site", "year", "value"))
    keys, wanted = sort_keys(given_site, given_year), sort_keys(site, year)
    after = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    before = np.maximum(np.searchsorted(keys, wanted, side="right") - 1, 0)
    has_before = (given_site[before] == site) & (keys[before] <= wanted)
    has_after = (given_site[after] == site) & (keys[after] >= wanted)
    before, after = np.where(has_before, before, after), np.where(has_after, after, before)
    span = given_year[after] - given_year[before]
    weight = np.divide(year - given_year[before], span, out=np.zeros(len(site)), where=span > 0)
    value = given_value[before] + weight * (given_value[after] - given_value[before])
    fill = np.select(
        [keys[before] == wanted, has_before & has_after, has_before | has_after], [1, 2, 3]
    )
    return value, fill

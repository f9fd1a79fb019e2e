import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fleet.register.schema import TRAIT_COLUMNS, YEARLY_COLUMNS
from fleet.series.site_years import open_site_years
from tests.builders import assess


def test_a_site_counts_from_opening_to_closing_inclusive():
    site = {"type": "SF", "population": 1, "opened": 2017, "closed": 2018}
    assert assess([site], years="2016-2019").totals["sites"].tolist() == [0, 1, 1, 0]


def test_a_series_replaces_the_register_in_every_year_and_is_marked():
    series = pd.DataFrame({"site_id": "1", "year": [2016, 2018], "population": [100, 120]})
    sites = [{"type": "SF", "population": 7}] * 2
    result = assess(sites, activity=[{"path": series}], years="2015-2019").sites
    assert result["population"].tolist() == [100, 100, 110, 120, 120, *[7] * 5]
    marks = result["filled"].fillna("").str.removeprefix("population ").tolist()
    assert marks == ["held", "", "interpolated", "", "held", *[""] * 5]


@given(st.lists(st.dictionaries(st.integers(2000, 2012), st.floats(1, 99)), min_size=1, max_size=4))
def test_no_site_borrows_from_its_neighbours_series(series):
    sites = pd.DataFrame(
        np.nan, range(len(series)), ["opened", "closed", *TRAIT_COLUMNS, *YEARLY_COLUMNS]
    )
    rows = [(site, *pair) for site, values in enumerate(series) for pair in values.items()]
    activity = pd.DataFrame(rows, columns=["site", "year", "value"]).assign(column="population")
    years = [2003, 2004, 2009]
    filled = open_site_years(sites.assign(population=0.5, collected=True), activity, years)
    for site, values in enumerate(series):
        known = sorted(values.items()) or [(2000, 0.5)]
        expected = np.interp(years, *zip(*known, strict=True))
        assert filled["population"][filled["site"] == site].tolist() == pytest.approx(expected)

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fleet.register.settings import Register
from fleet.register.sites import read_sites
from fleet.series.activity import read_activity
from fleet.series.settings import ActivitySource
from gis.core.findings import Findings
from tests.builders import assess, site_years_of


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
    rows = [(str(site), *pair) for site, of in enumerate(series, 1) for pair in of.items()]
    activity = pd.DataFrame(rows, columns=["site_id", "year", "population"])
    sites = read_sites(
        [Register(path=pd.DataFrame({"population": [0.5] * len(series)}))], Findings()
    )
    sources = [ActivitySource(path=activity)] if rows else []
    years = [2003, 2004, 2009]
    filled = site_years_of(sites, years, read_activity(sources, sites, Findings()))
    for site, values in enumerate(series):
        known = sorted(values.items()) or [(2000, 0.5)]
        expected = np.interp(years, *zip(*known, strict=True))
        assert filled["population"][filled["site"] == site].tolist() == pytest.approx(expected)

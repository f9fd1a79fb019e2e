"""What must hold for any fleet."""

import geopandas as gpd
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from outputs.tables.summary import summary
from tests.builders import EQUAL_AREA, X0, Y0, assess, box, inventory, layer

TOTALS = ["ch4_kg", "n2o_kg", "co2e_t"]
LEVELS = [
    {
        "level": "half",
        "path": layer([box(0, 0, 5000, 9000), box(5000, 0, 9000, 9000)], code=["W", "E"]),
    },
    {"level": "patch", "path": layer([box(0, 0, 1000, 1000)], code=["01"]).to_crs(4326)},
]

amount = st.none() | st.integers(0, 5000)
site = st.fixed_dictionaries(
    {
        "type": st.sampled_from(["SF", "HSSF", "VSSF", "hybrid", "unknown", "bioreactor"]),
        "wastewater": st.sampled_from(["domestic", "industrial", "runoff", "leachate"]),
        "x": st.integers(0, 150).map(lambda n: X0 + 100 * n + 17),
        "y": st.integers(0, 150).map(lambda n: Y0 + 100 * n + 17),
        **dict.fromkeys(["population", "capacity_pe", "cod_kg_day", "n_kg_day"], amount),
    }
)
fleets = st.lists(site, min_size=1, max_size=8).map(
    lambda rows: pd.DataFrame(rows).assign(site_id=[f"0{n}" for n in range(len(rows))])
)


def run(sites, crs=EQUAL_AREA):
    return assess(sites, regions=LEVELS, register={"crs": crs})


def same(one, other):
    columns = ["site_id", "region_half", "region_patch", "climate_zone", "lon", *TOTALS]
    pd.testing.assert_frame_equal(one.sites[columns], other.sites[columns])


@settings(max_examples=8)
@given(fleets)
def test_every_level_and_breakdown_sums_to_the_nation(sites):
    result = inventory(sites, regions=LEVELS, register={"crs": EQUAL_AREA})
    nation = result.totals.nation[TOTALS].fillna(0).iloc[0].tolist()
    assert result.site_years[TOTALS].sum().tolist() == approx(nation)
    for table, keys in ((result.totals.regions, ["level"]), (result.breakdown, ["level", "by"])):
        for _, part in table.groupby(keys):
            assert part[TOTALS].sum().tolist() == approx(nation)
    year = summary(result)["years"]["2020"]
    for name in TOTALS:
        ends = year["uncertainty"][name]
        assert year[name] is ends["low"] is None or ends["low"] < year[name] < ends["high"]


# Moving a single point trips an old pyproj, in the test's own `to_crs`.
@pytest.mark.filterwarnings("ignore:Conversion of an array with ndim")
@settings(max_examples=5)
@given(fleets, st.randoms(), st.sampled_from([4326, 3857, 25832]))
def test_row_order_and_coordinate_system_change_nothing(sites, random, crs):
    shuffled = sites.iloc[random.sample(range(len(sites)), len(sites))].reset_index(drop=True)
    moved = layer(
        gpd.points_from_xy(shuffled["x"], shuffled["y"]), **shuffled.drop(columns=["x", "y"])
    ).to_crs(crs)
    same(run(sites), run(moved, crs=None))


@settings(max_examples=2)
@given(sites=fleets)
def test_file_format_changes_nothing(tmp_path_factory, sites):
    expected, folder = run(sites), tmp_path_factory.mktemp("format")
    for suffix in ("csv", "xlsx", "gpkg", "geojson", "shp", "fgb", "parquet"):
        same(expected, run(saved(sites, folder, suffix)))


def saved(sites, folder, suffix):
    path = folder / f"sites.{suffix}"
    points = layer(gpd.points_from_xy(sites["x"], sites["y"]), **sites.drop(columns=["x", "y"]))
    if suffix in ("csv", "xlsx"):
        (sites.to_csv if suffix == "csv" else sites.to_excel)(path, index=False)
    elif suffix == "parquet":
        points.to_parquet(path)
    else:
        points.rename(columns=lambda name: name[:10] if suffix == "shp" else name).to_file(path)
    return path


@settings(max_examples=5)
@given(fleets)
def test_splitting_every_site_in_two_changes_no_total(sites):
    loads = ["population", "capacity_pe", "cod_kg_day", "n_kg_day"]
    half = sites.assign(**(sites[loads].astype(float) / 2))
    halves = pd.concat([half, half.assign(site_id=half["site_id"] + "b")])
    pd.testing.assert_frame_equal(run(sites).regions[TOTALS], run(halves).regions[TOTALS])

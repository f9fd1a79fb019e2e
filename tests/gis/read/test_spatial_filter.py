import struct

import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely

from fleet.land_use.maps import LandUseSource, read_land_map
from fleet.land_use.overlap import check_land_use
from fleet.land_use.site_areas import site_areas
from fleet.register.settings import Register
from fleet.register.sites import read_sites
from gis.core.findings import Findings
from gis.core.source import Source
from gis.read import spatial_filter, vector
from gis.read.files import read_table
from tests.builders import EQUAL_AREA, X0, Y0, box, layer, point, site_years_of

RANDOM = np.random.default_rng(3)
SITES = layer(
    [
        box(1000, 1000, 1400, 1300),
        point(3000, 2000),
        point(2100, 4000),
        box(4900, 4900, 5900, 5900),
        None,
    ],
    type="SF",
    area_m2=[None, 90_000, None, None, None],
)


def parcels():
    shapes = [box(x, y, x + 200, y + 300) for x, y in RANDOM.uniform(0, 5000, (600, 2))]
    shapes[:4] = [
        box(0, 0, 1, 1),
        box(900, 900, 1100, 1100) | box(4000, 0, 4100, 100),
        box(2800, 1800, 3300, 2300) - box(2950, 1950, 3050, 2050),
        box(2000, 3900, 2200, 4100),
    ]
    shapes[300] = None
    return layer(shapes, code=RANDOM.choice([211, 411, 512], len(shapes)))


@pytest.fixture(scope="module")
def sites():
    climate = {"climate_zone": "warm temperate moist", "climate_class": "temperate"}
    return read_sites([Register(path=SITES)], Findings()).assign(**climate)


def overlaps(sites, path):
    source = LandUseSource(path=path, column="Code", legend="corine")
    maps = [read_land_map(source, sites, Findings())]
    rows = site_years_of(sites, [2020])
    areas = site_areas(sites, rows, None, Findings())
    return check_land_use(sites, rows, areas, maps, np.array([2020]), Findings()).site_years


@pytest.mark.parametrize(
    ("suffix", "change"),
    [
        ("gpkg", lambda land: land),
        ("gpkg", lambda land: land.to_crs(4326)),
        (
            "gpkg",
            lambda land: land.set_geometry(
                shapely.force_3d(land.geometry.to_numpy()), crs=land.crs
            ),
        ),
        ("shp", lambda land: land),
    ],
)
def test_sifting_a_layer_changes_no_result(tmp_path, monkeypatch, sites, suffix, change):
    path = tmp_path / f"land.{suffix}"
    change(parcels()).to_file(path)
    whole = overlaps(sites, path)
    monkeypatch.setattr(spatial_filter, "FEATURES_PER_BATCH", 250)
    assert whole["overlap_ha"].sum() > 1
    pd.testing.assert_frame_equal(overlaps(sites, path), whole)

    kept = read_table(Source(path=path), ["code"], lambda: SITES.geometry).cells
    assert len(kept) < 60
    assert {2, 3, 4} <= set(kept.index)


def test_a_large_layer_with_curves_is_read_whole_and_straightened(tmp_path, monkeypatch, sites):
    ring = [(X0 + 1100, Y0 + 1150), (X0 + 1300, Y0 + 1150), (X0 + 1100, Y0 + 1150)]
    # As WKB: a curve polygon of one circular string, which is a circle of 100 m radius.
    disc = struct.pack("<BIIBII6d", 1, 10, 1, 1, 8, 3, *np.ravel(ring))
    shapes = [disc, box(0, 0, 1, 1).wkb, box(6000, 6000, 6001, 6001).wkb]
    path = tmp_path / "land.gpkg"
    pyogrio.raw.write(
        path,
        np.array(shapes, dtype=object),
        [np.array([411, 211, 211])],
        ["code"],
        geometry_type="Unknown",
        crs=EQUAL_AREA,
    )
    monkeypatch.setattr(spatial_filter, "FEATURES_PER_BATCH", 2)
    assert overlaps(sites, path)["overlap_ha"][0] == pytest.approx(np.pi, rel=2e-3)


def test_a_large_layer_is_streamed_to_the_same_table(tmp_path, monkeypatch):
    land = parcels().assign(name="é", share=0.1, count=pd.array([2**60 + 1, None] * 300, "Int64"))
    land.loc[5, ["name", "share"]] = None
    land.to_file(path := tmp_path / "land.gpkg")
    whole = read_table(Source(path=path))
    monkeypatch.setattr(spatial_filter, "FEATURES_PER_BATCH", 250)
    monkeypatch.setattr(vector, "read_features", None)
    streamed = read_table(Source(path=path))
    pd.testing.assert_frame_equal(streamed.cells, whole.cells, check_dtype=False)
    assert streamed.geometry.geom_equals(whole.geometry).sum() == 599

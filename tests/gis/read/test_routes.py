"""The same data give the same result in any format, at any size, from a path or a URL."""

import shutil
from itertools import count

import numpy as np
import pandas as pd
import pytest
import rasterio.shutil
from hypothesis import given, settings
from hypothesis import strategies as st
from rasterio.transform import Affine

from fleet.catchments.layers import CatchmentSource, PopulationSource, read_catchments
from fleet.catchments.residents import count_residents
from fleet.register.settings import Register
from fleet.register.sites import read_sites
from gis.core.findings import Findings
from gis.core.source import Source
from gis.read import spatial_filter
from gis.read.files import read_table
from tests.builders import X0, Y0, box, layer, point, write_raster

LAYERS = ["gpkg", "geojson", "shp", "fgb", "gml", "kml", "gdb", "parquet"]
TABLES = ["csv", "xlsx", "pq"]
RASTERS = {"tif": "GTiff", "asc": "AAIGrid", "img": "HFA", "nc": "netCDF", "bsq": "ENVI"}
NO_DATA = 7777
# Three of the four columns of a grid of 100 m cells, two rows high.
CATCHMENT = layer([box(0, 0, 300, 200)], catchment_id="a")
FOLDERS = count()

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")
seeds = st.integers(0, 2**16)


def routes(path, server):
    """A file by its path, zipped with its sidecars, and by URL."""
    zipped = shutil.make_archive(path.parent, "zip", path.parent)
    url = f"{server.url}/{path.parent.name}"
    return [path, zipped, f"{url}.zip", *[f"{url}/{path.name}"] * path.is_file()]


def new_folder(server):
    (folder := server.folder / f"route{next(FOLDERS)}").mkdir()
    return folder


def write_layer(frame, suffix, server):
    path = new_folder(server) / f"data.{suffix}"
    if suffix in TABLES:
        table = pd.DataFrame(frame.to_crs(4326).to_wkt(rounding_precision=-1))
        write = {"csv": table.to_csv, "xlsx": table.to_excel, "pq": table.to_parquet}[suffix]
        write(path, index=False)
    elif suffix == "parquet":
        frame.to_parquet(path)
    elif suffix == "gdb":
        frame.to_file(path, driver="OpenFileGDB")
    elif suffix == "kml":
        # With no driver named, geopandas writes a folder with a shapefile in it.
        frame.to_crs(4326).to_file(path, driver="KML")
    else:
        frame.to_file(path)
    return path


def residents(path):
    catchments, findings = CatchmentSource(path=CATCHMENT), Findings()
    (read,) = read_catchments(catchments, [PopulationSource(path=path)], findings)
    assert [found for found in findings if found.severity != "note"] == []
    return count_residents(CATCHMENT.geometry, read)["people"].item()


@pytest.mark.parametrize("suffix", LAYERS + TABLES)
@settings(max_examples=2)
@given(seeds)
def test_sites(server, suffix, seed):
    random = np.random.default_rng(seed)
    columns = {
        "site_id": ["01", "12.10", "2A", "3E4"],
        "population": random.integers(1, 5000, 4).tolist(),
        "bod_kg_day": random.uniform(1, 90, 4).round(3).tolist(),
        "opened": random.integers(1980, 2020, 4).tolist(),
    }
    sites = layer([point(*random.uniform(0, 9000, 2)) for _ in range(4)], type="SF", **columns)
    for path in routes(write_layer(sites, suffix, server), server):
        read = read_sites([Register(path=path)], findings := Findings())
        assert {name: read[name].tolist() for name in columns} == columns, path
        assert read["lon"].tolist() == pytest.approx(sites.to_crs(4326).geometry.x.tolist())
        assert list(findings) == []


@pytest.mark.parametrize("suffix", LAYERS + TABLES)
@settings(max_examples=2)
@given(seeds)
def test_census(server, suffix, seed):
    people = np.random.default_rng(seed).integers(1, 5000, 4)
    strips = [box(100 * n, 0, 100 * n + 100, 200) for n in range(4)]
    census = layer(strips, code=list("wxyz"), population=people)
    for path in routes(write_layer(census, suffix, server), server):
        assert residents(path) == pytest.approx(people[:3].sum(), rel=1e-4), path


@pytest.mark.parametrize("suffix", [*RASTERS, "tiles"])
@settings(max_examples=2)
@given(seeds)
def test_raster(server, tmp_path_factory, suffix, seed):
    people = np.random.default_rng(seed).integers(1, 5000, (2, 4))
    expected = people[:, :3].sum() - people[0, 0]
    people[0, 0], path = NO_DATA, new_folder(server) / f"people.{suffix}"
    if suffix == "tiles":
        path.mkdir()
        for left in (0, 2):
            corner = Affine(100, 0, X0 + 100 * left, 0, -100, Y0 + 200)
            part = people[:, left : left + 2]
            write_raster(path / f"{left}.tif", part, transform=corner, nodata=NO_DATA)
    else:
        first = write_raster(tmp_path_factory.mktemp("grid") / "a.tif", people, nodata=NO_DATA)
        rasterio.shutil.copy(first, path, driver=RASTERS[suffix])
    for route in routes(path, server):
        assert residents(route) == pytest.approx(expected, rel=1e-4), route


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "fgb", "gdb"])
@settings(max_examples=2)
@given(seeds)
def test_a_large_layer_gives_what_a_small_one_does(server, suffix, seed):
    random = np.random.default_rng(seed)
    shapes = [box(x, y, x + 90, y + 90) for x, y in random.uniform(0, 600, (40, 2))]
    land = layer(shapes, code=random.choice([211, 411], 40), year=random.choice([1, 2], 40))
    wanted = land[land["year"] == 2]
    source = Source(path=write_layer(land, suffix, server), where={"year": 2})
    for batch in (7, 100):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(spatial_filter, "FEATURES_PER_BATCH", batch)
            table = read_table(source, ["code"], lambda: CATCHMENT.geometry)
        wet = table.geometry[table.text("code") == "411"]
        assert wet.clip(CATCHMENT).area.sum() == pytest.approx(
            wanted[wanted["code"] == 411].clip(CATCHMENT).area.sum(), rel=1e-4
        )
        assert table.geometry.total_bounds == pytest.approx(wanted.total_bounds, abs=0.01)


def test_where_finds_the_key_of_a_large_layer(server, monkeypatch):
    monkeypatch.setattr(spatial_filter, "FEATURES_PER_BATCH", 1)
    path = write_layer(layer([box(0, 0, 9, 9)] * 3, code=list("abc")), "gpkg", server)
    table = read_table(Source(path=path, where={"fid": 2}), ["code"], lambda: CATCHMENT.geometry)
    assert table.text("code").tolist() == ["b"]

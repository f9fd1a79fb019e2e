"""What a raster says about itself is honoured, however it is delivered."""

import shutil

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import rasterio.shutil
from rasterio.enums import ColorInterp
from rasterio.transform import Affine
from scipy.io import netcdf_file

from gis.core.findings import Findings, InputError
from gis.core.source import Source
from gis.raster.files import is_raster
from gis.raster.grid import open_raster
from gis.raster.sample import sample
from gis.raster.zonal import zonal_sums
from tests.builders import EQUAL_AREA, X0, Y0, box, write_raster

GROUND = gpd.GeoSeries([box(0, 0, 200, 200)], crs=EQUAL_AREA)


def sums(path, **settings):
    source = Source(path=path, **settings)
    assert is_raster(source)
    return zonal_sums(open_raster(source), GROUND).iloc[0]


def write_netcdf(path, axes, values, names=("people",), **attributes):
    units = {"lon": "degrees_east", "lat": "degrees_north", "time": "year"}
    units["days"] = "days since 2000-01-01"
    with netcdf_file(path, "w") as file:
        for name, steps in axes.items():
            file.createDimension(name, len(steps))
            axis = file.createVariable(name, "d", (name,))
            axis[:], axis.units = steps, units[name]
        for name in names:
            variable = file.createVariable(name, values.dtype.char, tuple(axes))
            variable[:] = values
            for key, value in attributes.items():
                setattr(variable, key, value)
    return path


def at(path, lon, lat, **settings):
    places = np.array(lon, float), np.array(lat, float)
    return np.nan_to_num(
        sample(open_raster(Source(path=path, **settings)), *places), nan=-1
    ).tolist()


@pytest.mark.parametrize("lat", [[40.5, 41.5, 42.5], [42.5, 41.5, 40.5], [39.5, 40.5, 41.5, 42.5]])
@pytest.mark.parametrize("west", [0, 300])
@pytest.mark.parametrize("order", [("lon", "lat"), ("lat", "lon")])
def test_netcdf_axes_in_any_order_and_direction(tmp_path, lat, west, order):
    axes = {"lon": np.arange(4) + west + 0.5, "lat": np.array(lat)}
    values = np.add.outer(1000 * axes["lon"], axes["lat"])
    stored = values if order[0] == "lon" else values.T
    path = write_netcdf(tmp_path / "a.nc", {name: axes[name] for name in order}, stored)
    expected = [1000 * (west + 0.5) + 42.5, 1000 * (west + 2.5) + 40.5]
    assert at(path, [west + 0.2, west + 2.9], [42.1, 40.9]) == expected


def test_netcdf_unsigned_bytes_with_a_valid_range(tmp_path):
    stored = np.array([[180, 10], [230, 20]], "u1").view("i1")
    limits = {"valid_range": np.array([1, 220], "u1").view("i1"), "missing_value": np.int8(20)}
    axes = {"lat": [40.5, 41.5], "lon": [0.5, 1.5]}
    path = write_netcdf(tmp_path / "a.nc", axes, stored, _Unsigned="true", **limits)
    assert at(path, [0.5, 1.5, 0.5, 1.5], [40.5, 40.5, 41.5, 41.5]) == [180, 10, -1, -1]


def test_layer_picks_the_variable_and_band_the_time(tmp_path):
    axes = {"time": [2010, 2020], "lat": [40.5, 41.5], "lon": [0.5, 1.5]}
    values = np.repeat([5.0, 10.0], 4).reshape(2, 2, 2)
    path = write_netcdf(tmp_path / "a.nc", axes, values, ("people", "other"))
    for band in (2, 2020, "2020"):
        assert at(path, [1], [41], layer="people", band=band) == [10]
    with pytest.raises(InputError, match=r'"2010", "2020"\. Set band ='):
        at(path, [1], [41], layer="people")


@pytest.mark.parametrize("nodata", [None, 2])
def test_transparent_cells_are_no_data(tmp_path, nodata):
    layout = {"width": 2, "height": 2, "count": 2, "dtype": "float32", "nodata": nodata}
    grid = {"crs": EQUAL_AREA, "transform": Affine(100, 0, X0, 0, -100, Y0 + 200)}
    with rasterio.open(tmp_path / "a.tif", "w", **layout, **grid) as file:
        file.colorinterp = [ColorInterp.gray, ColorInterp.alpha]
        file.write(np.array([[[1, 2], [3, 400]], [[255, 255], [255, 0]]], "float32"))
    assert sums(tmp_path / "a.tif")["total"] == 6 - (nodata or 0)


@pytest.mark.parametrize(
    ("dtype", "mark"),
    [("uint16", 65535), ("float32", 65535), ("int16", 9999), ("uint8", 255), ("uint16", 65534),
     ("int32", 999_999_999), ("float32", 99_999.9)],
)  # fmt: skip
def test_an_undeclared_fill_value_is_nobody(tmp_path, dtype, mark):
    found = sums(write_raster(tmp_path / "a.tif", np.array([[1, 2], [3, mark]], dtype)))
    assert (found["total"], found["impossible"]) == (6, 0.25)


@pytest.mark.parametrize(("cells", "driver"), [("a.dat", "ENVI"), ("a.bil", "EHdr")])
def test_a_raster_by_its_cells_or_its_header(tmp_path, cells, driver):
    write_raster(tmp_path / cells, [[1, 2], [3, 4]], driver=driver)
    assert sums(tmp_path / cells)["total"] == sums(tmp_path / "a.hdr")["total"] == 10


def tile(folder, name, east, north, value, **options):
    folder.mkdir(exist_ok=True)
    corner = Affine(100, 0, X0 + east, 0, -100, Y0 + north + 100)
    write_raster(folder / f"{name}.tif", [[value]], transform=corner, **options)


def test_tiles_are_one_map_and_a_missing_tile_is_beyond_it(tmp_path):
    folder = tmp_path / "tiles"
    for name, place in {"a": (100, 100, 1), "b": (0, 0, 20), "c": (100, 0, 300)}.items():
        tile(folder, name, *place)
    for path in (folder, shutil.make_archive(folder, "zip", folder)):
        assert sums(path)[["total", "on_raster"]].tolist() == [321, 0.75]
    assert sums(folder, layer="b.tif")["total"] == 20


@pytest.mark.parametrize(("east", "cause"), [(0, "the same ground"), (150, "another grid")])
def test_rasters_that_are_not_tiles_are_a_choice(tmp_path, east, cause):
    tile(tmp_path, "2010", 0, 0, 1)
    tile(tmp_path, "2020", east, 0, 2)
    with pytest.raises(InputError, match=f"Set layer.*{cause}"):
        sums(tmp_path)


def test_a_raster_on_a_datum_with_no_known_shift(tmp_path):
    grid = {"crs": "EPSG:4610", "transform": Affine(1, 0, 116, 0, -1, 40)}
    open_raster(
        Source(path=write_raster(tmp_path / "a.tif", [[1]], **grid)), findings := Findings()
    )
    assert [finding.code for finding in findings] == ["no-datum-shift"]


def test_where_is_refused_for_a_raster(tmp_path):
    with pytest.raises(InputError, match="a raster has none"):
        sums(write_raster(tmp_path / "a.tif", [[1]]), where={"year": 2020})


def test_tiles_that_are_each_zipped_or_come_with_an_index(tmp_path):
    for name, place in {"a": (0, 0, 1), "b": (100, 0, 20)}.items():
        tile(tmp_path / name, name, *place)
        shutil.make_archive(tmp_path / "downloads" / name, "zip", tmp_path / name)
    assert sums(tmp_path / "downloads")["total"] == 21
    shutil.copy(tmp_path / "a" / "a.tif", tmp_path / "downloads")
    assert sums(tmp_path / "downloads")["total"] == 21
    shutil.copy(tmp_path / "b" / "b.tif", tmp_path / "a")
    GROUND.to_file(tmp_path / "a" / "tile_index.shp")
    assert sums(shutil.make_archive(tmp_path / "all", "zip", tmp_path / "a"))["total"] == 21


def test_a_folder_with_a_vrt_of_its_rasters(tmp_path):
    tile(tmp_path, "a", 0, 0, 7)
    rasterio.shutil.copy(tmp_path / "a.tif", tmp_path / "all.vrt", driver="VRT")
    assert sums(tmp_path)["total"] == 7


def test_a_time_in_days_is_chosen_by_its_year(tmp_path):
    # From 2000 to 2020 are 20 years of 365 days, and 5 leap days.
    axes = {"days": [0, 7305], "lat": [40.5, 41.5], "lon": [0.5, 1.5]}
    path = write_netcdf(tmp_path / "a.nc", axes, np.repeat([5.0, 10.0], 4).reshape(2, 2, 2))
    assert at(path, [1], [41], band=2020) == at(path, [1], [41], band=7305) == [10]


@pytest.mark.parametrize(
    ("long_name", "unit"), [("Residents (per km2)", "per km2"), ("Residents (1000 m grid)", "")]
)
def test_a_unit_that_only_the_description_gives(tmp_path, long_name, unit):
    axes = {"lat": [40.5, 41.5], "lon": [0.5, 1.5]}
    path = write_netcdf(tmp_path / "a.nc", axes, np.ones((2, 2)), long_name=long_name)
    assert open_raster(Source(path=path)).unit == unit

"""Limits, and what reading may reach. Every URL here is that of the tests' own server."""

import json
import zipfile
from dataclasses import replace

import geopandas as gpd
import pytest
import rasterio.shutil
from pydantic import ValidationError
from pyproj import Transformer, network

from gis.core import limits
from gis.core.findings import Findings, InputError
from gis.core.source import Source
from gis.crs import transform as crs
from gis.raster.grid import open_raster
from gis.raster.zonal import zonal_sums
from gis.read.files import read_table
from gis.read.shapes import polygons_of
from tests.builders import EQUAL_AREA, assess, box, write_raster
from tests.gis.read.conftest import PONDS


def total(path):
    ground = gpd.GeoSeries([box(0, 0, 200, 200)], crs=EQUAL_AREA)
    return zonal_sums(open_raster(Source(path=path)), ground)["total"][0]


@pytest.mark.parametrize("name", ["ponds.shp", "ponds.geojson"])
def test_a_layer_named_by_url_is_read(server, name):
    table = read_table(Source(path=f"{server.url}/{name}"))
    assert (table.name, table.text("code").tolist()) == (name, ["01"])
    assert table.geometry.crs.to_epsg() == 3035
    assert f"/{name}" in server.log.read_text()


@pytest.mark.parametrize("query", ["", "?ranges"])
def test_a_raster_named_by_url_is_read(server, query):
    assert total(f"{server.url}/people.tif{query}") == 10


def test_a_url_that_fails_is_explained_without_its_query(server):
    with pytest.raises(InputError, match=r"^lost\.csv: cannot be fetched \(HTTP Error 404"):
        read_table(Source(path=f"{server.url}/lost.csv?key=private"))


@pytest.mark.parametrize("name", ["a.vrt", "a.geojson", "a.gpkg", "a.zip"])
@pytest.mark.parametrize(
    "pointer",
    [
        '<OGRVRTDataSource><OGRVRTLayer name="ponds"><SrcDataSource>{}/ponds.geojson'
        "</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>",
        "<OGRWFSDataSource><URL>{}/wfs</URL></OGRWFSDataSource>",
    ],
)
def test_a_layer_that_points_elsewhere_is_refused(server, tmp_path, name, pointer):
    (tmp_path / name).write_text(pointer.format(server.url))
    if name == "a.zip":
        with zipfile.ZipFile(tmp_path / name, "w") as archive:
            archive.writestr("a.shp", pointer.format(server.url))
    with pytest.raises(InputError, match="which Reedbed does not follow"):
        read_table(Source(path=tmp_path / name))
    assert not server.log.read_text()


@pytest.mark.parametrize("name", ["a.vrt", "b.tif", "a.zip"])
@pytest.mark.parametrize("tile", ["/vsicurl/{url}/people.tif", "{folder}/people.tif", "wms.tif"])
def test_a_mosaic_that_points_elsewhere_is_refused(server, tmp_path, name, tile):
    folder = tmp_path / "maps"
    folder.mkdir()
    rasterio.shutil.copy(write_raster(folder / "a.tif", [[1]]), folder / "a.vrt", driver="VRT")
    (folder / "a.tif").unlink()
    mosaic = (folder / "a.vrt").read_text().replace("a.tif", tile.format(**vars(server)))
    (folder / name).write_text(mosaic)
    (folder / "wms.tif").write_text(
        f'<GDAL_WMS><Service name="TMS"><ServerUrl>{server.url}</ServerUrl></Service></GDAL_WMS>'
    )
    if name == "a.zip":
        with zipfile.ZipFile(folder / name, "w") as archive:
            archive.writestr("a.vrt", mosaic)
    for path in (folder / name, folder / "wms.tif"):
        with pytest.raises(InputError, match="which Reedbed does not follow"):
            total(path)
    assert not server.log.read_text()


def test_a_linked_coordinate_system_is_not_fetched(server, tmp_path):
    link = {"type": "link", "properties": {"href": f"{server.url}/ponds.prj", "type": "esriwkt"}}
    (tmp_path / "a.geojson").write_text(json.dumps(json.loads(PONDS.to_json()) | {"crs": link}))
    table = read_table(Source(path=tmp_path / "a.geojson"))
    assert table.text("code").tolist() == ["01"]
    assert table.remarks[0].kind.code == "link-not-followed"
    assert not server.log.read_text()


def test_a_linked_gml_schema_is_not_fetched(server, tmp_path):
    link = f"{server.url}/wfs?SERVICE=WFS&amp;REQUEST=DescribeFeatureType&amp;TYPENAME=a"
    PONDS.to_file(tmp_path / "a.gml", XSISCHEMAURI=f"{server.url} {link}")
    assert server.url in (tmp_path / "a.gml").read_text()
    assert read_table(Source(path=tmp_path / "a.gml")).text("code").tolist() == ["01"]
    assert not server.log.read_text()


def test_gdal_virtual_paths_are_refused(server):
    with pytest.raises(ValidationError, match="is not a file"):
        Source(path=f"/vsicurl/{server.url}/ponds.shp")


def test_proj_is_kept_offline_and_then_put_back(monkeypatch):
    seen = []
    monkeypatch.setattr(
        Transformer, "from_crs", lambda *_, **__: seen.append(network.is_network_enabled())
    )
    network.set_network_enabled(True)
    try:
        crs._transformer.__wrapped__(PONDS.crs, crs.WGS84)
        assert (seen, network.is_network_enabled()) == ([False], True)
    finally:
        network.set_network_enabled(None)


def test_a_zip_cannot_write_outside_its_folder(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr(f"{'../' * 20}{tmp_path.as_posix().lstrip('/')}/out.csv", "code\n01\n")
    assert read_table(Source(path=tmp_path / "a.zip")).text("code").tolist() == ["01"]
    assert not (tmp_path / "out.csv").exists()


def test_real_use_is_well_within_the_limits():
    assert limits.ROWS.most >= 30 * 1_000_000 <= limits.SITE_YEARS.most
    assert limits.LAYER_VERTICES.most >= 5_000_000 * 200
    assert limits.RASTER_WINDOW.most >= 36_000**2


@pytest.mark.parametrize(
    ("limit", "name"),
    [
        ("ROWS", "a.csv"), ("ROWS", "a.gpkg"), ("ROWS", "a.parquet"), ("COLUMNS", "a.csv"),
        ("TEXT_BYTES", "a.csv"), ("WORKBOOK_BYTES", "a.xlsx"), ("ARCHIVE_BYTES", "a.zip"),
        ("ARCHIVE_FILES", "a.zip"), ("SHAPE_VERTICES", "a.gpkg"), ("LAYER_VERTICES", "a.gpkg"),
        ("RASTER_SIDE", "a.tif"), ("RASTER_WINDOW", "a.tif"),
    ],
)  # fmt: skip
def test_each_limit_is_refused_by_name(tmp_path, monkeypatch, limit, name):
    writers = {
        ".csv": PONDS.to_csv,
        ".gpkg": PONDS.to_file,
        ".parquet": PONDS.to_parquet,
        ".xlsx": PONDS[["code"]].to_excel,
        ".zip": lambda path: PONDS.to_csv(
            path, compression={"method": "zip", "archive_name": "a.csv"}
        ),
        ".tif": lambda path: write_raster(path, [[1]]),
    }
    path = tmp_path / name
    writers[path.suffix](path)
    monkeypatch.setattr(limits, limit, lowered := replace(getattr(limits, limit), most=0))
    with pytest.raises(InputError, match=f"^{name}: .* {lowered.counted} is over the limit of 0"):
        total(path) if name == "a.tif" else polygons_of(read_table(Source(path=path)), Findings())


def test_too_many_site_years(monkeypatch):
    monkeypatch.setattr(limits, "SITE_YEARS", replace(limits.SITE_YEARS, most=10))
    with pytest.raises(InputError, match="11 site-years is over the limit of 10"):
        assess([{"type": "SF"}], years="2010-2020")


@pytest.mark.parametrize("query", ["", "?ranges"])
@pytest.mark.parametrize("name", ["marked.tif", "LOUD.TIF"])
def test_a_raster_by_url_keeps_the_no_data_value_in_its_sidecar(server, query, name):
    write_raster(server.folder / name, [[1, 2], [3, 500]])
    (server.folder / f"{name}.aux.xml").write_text(
        '<PAMDataset><PAMRasterBand band="1"><NoDataValue>500</NoDataValue></PAMRasterBand>'
        "</PAMDataset>"
    )
    assert total(f"{server.url}/{name}{query}") == total(server.folder / name) == 6


@pytest.mark.parametrize(("name", "warned"), [("people.tif", False), ("broken.tif", True)])
def test_a_sidecar_that_is_absent_is_silent_and_one_that_fails_is_not(server, name, warned):
    write_raster(server.folder / "broken.tif", [[1, 2], [3, 4]])
    findings = Findings()
    open_raster(Source(path=f"{server.url}/{name}"), findings)
    assert [found.code for found in findings] == ["sidecar-not-fetched"] * warned

import gzip
import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import rasterio.shutil
import shapely
from rasterio.transform import Affine

from gis.core.findings import Findings, InputError
from gis.core.source import Source
from gis.raster.files import is_raster
from gis.raster.grid import open_raster
from gis.raster.zonal import zonal_sums
from gis.read.files import read_table
from gis.read.shapes import polygons_of
from tests.builders import EQUAL_AREA, X0, Y0, box, layer, write_raster

PONDS = layer([box(0, 0, 100, 100), box(200, 0, 250, 100)], code=["01", "02"], name=["Évry", "Aß"])


def read(path, expected=("code",), **options):
    return read_table(Source(path=path, **options), expected)


def zipped(folder):
    return shutil.make_archive(folder.parent / "download", "zip", folder.parent, folder.name)


def areas(table):
    return polygons_of(table, Findings()).area.tolist()


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "data").mkdir()
    return tmp_path / "data"


@pytest.mark.parametrize("suffix", ["shp", "gpkg", "geojson", "gml", "gdb", "tab", "fgb"])
def test_layers_are_read_from_a_folder_in_a_zip_and_nothing_is_written(folder, suffix):
    options = {"gdb": {"driver": "OpenFileGDB"}, "tab": {"encoding": "cp1252"}}.get(suffix, {})
    PONDS.to_file(folder / f"ponds.{suffix}", **options)
    (folder / "readme.txt").write_text("Ponds of the basin.")
    before = set(folder.iterdir())
    for path in (folder / f"ponds.{suffix}", zipped(folder)):
        table = read(path)
        assert dict(zip(table.text("code"), table.text("name"), strict=True)) == {
            "01": "Évry",
            "02": "Aß",
        }
        assert sorted(areas(table)) == pytest.approx([5_000, 10_000], rel=1e-2)
    assert set(folder.iterdir()) == before


def test_packed_tables(folder):
    (folder / "plants.csv").write_text("code;load\n01;2,5\n")
    (folder / "readme.txt").write_text("Plants of the basin.")
    (folder.parent / "plants.csv.gz").write_bytes(gzip.compress(b"code;load\n01;2,5\n"))
    for path in (zipped(folder), folder.parent / "plants.csv.gz"):
        assert read(path).numbers("load").values.tolist() == [2.5]


def test_a_true_choice_of_layers_lists_them(folder):
    PONDS.to_file(folder / "north.shp")
    PONDS[:1].to_file(folder / "south.shp")
    with pytest.raises(InputError, match='several layers could be meant: "north", "south"'):
        read(zipped(folder))
    for name in ("south", "south.shp", "data/south.shp"):
        assert len(read(zipped(folder), layer=name).cells) == 1


@pytest.mark.parametrize(("driver", "name"), [("GPKG", "a.shp"), ("GeoJSON", "a.txt")])
def test_a_false_suffix_changes_nothing(folder, driver, name):
    PONDS.to_file(folder / f"true.{driver.lower()}", driver=driver)
    assert areas(read((folder / f"true.{driver.lower()}").rename(folder / name))) == [1e4, 5e3]


@pytest.mark.parametrize(
    ("encoding", "name"), [("utf-8", "Évry"), ("cp1252", "Cœur"), ("cp1251", "Биоплато")]
)
def test_a_shapefile_without_cpg(folder, encoding, name):
    PONDS.assign(name=name).to_file(folder / "a.shp", encoding=encoding)
    (folder / "a.cpg").unlink()
    assert read(folder / "a.shp").text("name").tolist() == [name, name]


@pytest.mark.parametrize(
    ("cpg", "encoding", "name"),
    [
        ("ANSI 1250", "cp1250", "Łódź"),
        ("ANSI 1252", "cp1252", "Œuf"),
        ("OEM 866", "cp866", "Омск"),
        ("65001", "utf-8", "Łódź"),
        ("88592", "iso8859-2", "Łódź"),
        ("System", "cp1251", "Биоплато"),
        ("", "utf-8", "Łódź"),
    ],
)
def test_a_cpg_in_any_spelling(folder, cpg, encoding, name):
    PONDS.assign(name=name).to_file(folder / "a.shp", encoding=encoding)
    (folder / "a.cpg").write_text(cpg)
    assert read(folder / "a.shp").text("name").tolist() == [name, name]


@pytest.mark.parametrize(
    ("charset", "encoding"),
    [("Neutral", "utf-8"), ("Neutral", "cp1252"), ("WindowsLatin1", "cp1252")],
)
def test_mapinfo_text_depends_on_no_locale(folder, monkeypatch, charset, encoding):
    monkeypatch.setattr("locale.getpreferredencoding", lambda *_: "cp1251")
    (folder / "a.mif").write_text(
        f'Version 300\nCharset "{charset}"\nColumns 1\n  code Char(20)\nData\nPoint 5 45\n'
    )
    (folder / "a.mid").write_bytes('"Rhône"\n'.encode(encoding))
    for options in ({}, {"encoding": encoding}):
        assert read(folder / "a.mif", **options).text("code").tolist() == ["Rhône"]


@pytest.mark.parametrize("suffix", ["gml", "kml"])
@pytest.mark.parametrize("encoding", ["windows-1250", "ISO-8859-2", "UTF-16"])
def test_xml_in_the_encoding_that_it_declares(folder, suffix, encoding):
    path = folder / f"a.{suffix}"
    PONDS[["geometry"]].assign(name="Łódź").to_crs(4326).to_file(path, driver=suffix.upper())
    text = path.read_text(encoding="utf-8").partition("?>")[2]
    path.write_bytes(f'<?xml version="1.0" encoding="{encoding}"?>{text}'.encode(encoding))
    table = read(path)
    assert table.text(table.find("name")).tolist() == ["Łódź", "Łódź"]


@pytest.mark.parametrize("name", ["a.gpkg", "new!.shp", "a;b.gdb"])
def test_a_path_that_looks_like_a_url(folder, name):
    (folder / "!GIS").mkdir()
    PONDS.to_file(folder / f"a{Path(name).suffix}", driver="OpenFileGDB" if "gdb" in name else None)
    for part in list(folder.glob("a.*")):
        part.rename(folder / "!GIS" / Path(name).with_suffix(part.suffix))
    assert areas(read(folder / "!GIS" / name)) == pytest.approx([1e4, 5e3])


def test_a_zip_with_backslashes_in_its_names(folder):
    PONDS.to_file(folder / "a.gdb", driver="OpenFileGDB")
    with zipfile.ZipFile(folder / "a.zip", "w") as archive:
        for part in (folder / "a.gdb").iterdir():
            archive.writestr(f"a.gdb\\{part.name}", part.read_bytes())
    assert read(folder / "a.zip").text("code").tolist() == ["01", "02"]


@pytest.mark.parametrize(("crs", "warned"), [(31700, True), (3844, False), (32635, False)])
def test_a_datum_with_no_known_shift_is_a_warning(crs, warned):
    findings, ground = Findings(), layer([shapely.box(25, 46, 25.1, 46.1)], crs=4326)
    polygons_of(read(ground.to_crs(crs)), findings)
    assert [found.code for found in findings] == ["no-datum-shift"] * warned


def test_a_shapefile_without_its_other_parts(folder):
    PONDS.rename(columns={"name": "catchment_"}).to_file(folder / "a.shp")
    assert read(folder / "a.shp").find("catchment_id") == "catchment_"
    (folder / "a.prj").unlink()
    with pytest.raises(InputError, match=r"look like metres.*Set this file's `crs`"):
        areas(read(folder / "a.shp"))
    assert areas(read(folder / "a.shp", crs=EQUAL_AREA)) == [1e4, 5e3]
    (folder / "a.dbf").unlink()
    with pytest.raises(InputError, match=r"its \.dbf must be beside"):
        read(folder / "a.shp")


def test_a_geopackage_key_is_a_column(folder):
    PONDS.assign(site_id=[7, 9]).to_file(folder / "a.gpkg", FID="site_id")
    assert read(folder / "a.gpkg").text("site_id").tolist() == ["7", "9"]


def test_kmz_folders_are_read_together_with_their_extended_data(folder):
    places = "".join(
        f"<Folder><name>Beds</name><Placemark><name>{name}</name><ExtendedData>"
        f'<Data name="code"><value>0{n}</value></Data></ExtendedData>'
        f"<Point><coordinates>5,4{n},120</coordinates></Point></Placemark></Folder>"
        for n, name in enumerate(["Évry", "Mill"])
    )
    with zipfile.ZipFile(folder / "map.kmz", "w") as archive:
        kml = f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{places}</Document></kml>'
        archive.writestr("doc.kml", kml)
    table = read(folder / "map.kmz")
    assert table.text("code").tolist() == ["00", "01"]
    assert table.text(table.find("name")).tolist() == ["Évry", "Mill"]
    assert table.geometry.tolist() == [shapely.Point(5, 40), shapely.Point(5, 41)]


def test_geojson_in_utf16(folder):
    (folder / "a.geojson").write_text(PONDS.to_json(ensure_ascii=False), encoding="utf-16")
    assert read(folder / "a.geojson").text("name").tolist() == ["Évry", "Aß"]
    (folder / "a.geojson").write_text(json.dumps({"rows": []}))
    with pytest.raises(InputError, match=r"a\.geojson: cannot be read as a layer"):
        read(folder / "a.geojson")


def test_hand_edited_geojson_loses_no_feature_or_place(folder):
    point = {"type": "Point", "coordinates": ["5.5", "45"]}
    features = [{"type": "feature", "properties": {"code": "01"}, "geometry": point}]
    (folder / "a.json").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    assert read(folder / "a.json").geometry.tolist() == [shapely.Point(5.5, 45)]


def test_a_self_crossing_polygon_keeps_both_loops():
    findings = Findings()
    bow_tie = shapely.Polygon([(0, 0), (20, 20), (20, 0), (0, 20)])
    assert polygons_of(read(layer([bow_tie])), findings).area.tolist() == [200]
    assert [found.code for found in findings] == ["polygon-repaired"]


def test_polygons_with_swapped_axes_are_refused():
    with pytest.raises(InputError, match="latitude and longitude look swapped"):
        areas(read(layer([shapely.box(39, 116, 40, 117)], crs=4326)))


def total(path, **options):
    source = Source(path=path, **options)
    assert is_raster(source)
    ground = gpd.GeoSeries([box(0, 0, 200, 200)], crs=EQUAL_AREA)
    return zonal_sums(open_raster(source), ground)["total"][0]


@pytest.fixture
def two_bands(folder):
    grid = {"crs": EQUAL_AREA, "transform": Affine(100, 0, X0, 0, -100, Y0 + 200)}
    layout = {"width": 2, "height": 2, "count": 2, "dtype": "float32"}
    with rasterio.open(folder / "people.tif", "w", **grid, **layout) as file:
        file.write(np.array([np.full((2, 2), 1), np.full((2, 2), 10)], "float32"))
        file.descriptions = ("2015", "2020")
    return folder / "people.tif"


def test_a_choice_of_bands_lists_them(two_bands):
    with pytest.raises(InputError, match='could be meant: "2015", "2020"'):
        total(two_bands)
    assert [total(two_bands, layer=band) for band in (1, 2, "2020")] == [4, 40, 40]


def test_a_choice_of_netcdf_variables_lists_them(two_bands):
    rasterio.shutil.copy(two_bands, two_bands.with_suffix(".nc"), driver="netCDF")
    with pytest.raises(InputError, match='could be meant: "Band1", "Band2"'):
        total(two_bands.with_suffix(".nc"))
    assert total(two_bands.with_suffix(".nc"), layer="Band2") == 40


def test_a_choice_of_geopackage_rasters_lists_them(folder):
    for name, people in {"OLD": 1, "NEW": 10}.items():
        options = {"driver": "GPKG", "RASTER_TABLE": name, "APPEND_SUBDATASET": name == "NEW"}
        single = write_raster(folder / "a.tif", np.full((2, 2), people, "float32"))
        rasterio.shutil.copy(single, folder / "a.gpkg", **options)
        if name == "OLD":
            assert total(folder / "a.gpkg") == total(folder / "a.gpkg", layer="OLD") == 4
    with pytest.raises(InputError, match=r'could be meant: "(OLD|NEW)", "(OLD|NEW)"'):
        total(folder / "a.gpkg")
    assert total(folder / "a.gpkg", layer="NEW") == 40


def test_rasters_in_a_zip_a_mosaic_or_under_a_false_suffix(folder):
    tile = write_raster(folder / "a.tif", [[1, 2], [3, 4]])
    assert total(zipped(folder)) == 10
    rasterio.shutil.copy(tile, folder / "a.vrt", driver="VRT")
    assert total(folder / "a.vrt") == 10
    assert total(tile.rename(folder / "a.data")) == 10


def test_another_programs_proj_data_breaks_no_raster(folder):
    """PostGIS and QGIS set PROJ_LIB for every program on a Windows machine."""
    tile = write_raster(folder / "a.tif", [[1]])
    (folder / "proj.db").touch()
    script = (
        "import sys; from gis.raster.grid import open_raster; from gis.core.source import Source; "
        "print(open_raster(Source(path=sys.argv[1])).crs.to_epsg())"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, tile],
        env=os.environ | {"PROJ_LIB": str(folder)},
        cwd=Path(__file__).parents[3],
        capture_output=True,
        text=True,
    )
    assert done.stdout == "3035\n", done.stderr

import json
import sqlite3
from contextlib import closing
from xml.etree import ElementTree

import geopandas as gpd
import pyarrow.parquet
import pyogrio
import pytest
import shapely

from outputs.layers import arrow, files
from tests.builders import box, inventory, layer, point
from tests.outputs.fleets import bare, provinces, site

GEOMETRY_TYPES = {
    "sites": "Point",
    "site_outlines": "MultiPolygon",
    "regions": "MultiPolygon",
    "overlaps": "MultiPolygon",
}


def written(fleet, folder):
    files.write_geopackage(fleet, folder)
    return folder / "inventory.gpkg"


def query(path, sql):
    with closing(sqlite3.connect(path)) as database:
        return database.execute(sql).fetchall()


def rules(path, name):
    [(style,)] = query(path, f"SELECT styleQML FROM layer_styles WHERE f_table_name = '{name}'")
    return ElementTree.fromstring(style).find("renderer-v2/rules")


@pytest.fixture(scope="module")
def demo_package(demo_results):
    return demo_results / "inventory.gpkg"


def test_empty_layers_keep_their_geometry_and_field_types(tmp_path, demo_package):
    path = written(bare("none ever open"), tmp_path)
    for name, geometry_type in GEOMETRY_TYPES.items():
        info = pyogrio.read_info(path, name)
        assert (info["features"], info["geometry_type"]) == (0, geometry_type)
        assert info["crs"] == "EPSG:4326"
        types = f"SELECT name, type FROM pragma_table_info('{name}')"
        assert set(query(path, types)) <= set(query(demo_package, types))


def test_every_field_is_described(demo_package):
    described = query(
        demo_package, "SELECT table_name, column_name FROM gpkg_data_columns WHERE description > ''"
    )
    fields = {
        (name, field)
        for name in GEOMETRY_TYPES
        for field in pyogrio.read_info(demo_package, name)["fields"]
    }
    assert set(described) == fields


def test_the_same_bytes_each_run(demo_inventory, demo_package, tmp_path):
    assert written(demo_inventory, tmp_path).read_bytes() == demo_package.read_bytes()
    assert pyogrio.get_gdal_config_option("OGR_CURRENT_DATE") is None


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("sites", "year = 2024"),
        ("regions", "year = 2024 AND level = 'district'"),
        ("overlaps", "last_year = 2024 AND official"),
    ],
)
def test_default_style_draws_each_feature_of_the_last_year_once(demo_package, name, expected):
    """The rules' filters are plain SQL, so SQLite can apply them."""
    drawn = [
        fid
        for group in rules(demo_package, name)
        if group.get("checkstate") == "1"
        for rule in group
        for fid in query(
            demo_package,
            f"SELECT fid FROM {name} WHERE {group.get('filter')} AND {rule.get('filter')}",
        )
    ]
    assert drawn
    assert sorted(drawn) == query(demo_package, f"SELECT fid FROM {name} WHERE {expected}")


def test_a_drawn_site_has_a_point_each_year_one_outline_and_its_overlap(tmp_path):
    sites = layer([box(0, 0, 200, 100), point(900, 900)], site_id=["drawn", "dot"], type="SF")
    marsh = {"path": layer([box(100, 0, 500, 500)], kind=["marsh"]), "column": "kind"}
    fleet = inventory(sites, years="2019-2020", land_use=[marsh | {"legend": {"marsh": "mineral"}}])
    path = written(fleet, tmp_path)
    points, outlines, overlaps = (
        gpd.read_file(path, layer=name).to_crs(sites.crs)
        for name in ("sites", "site_outlines", "overlaps")
    )
    assert points["site_id"][points.within(box(0, 0, 200, 100))].tolist() == ["drawn", "drawn"]
    assert outlines["site_id"].tolist() == ["drawn"]
    assert outlines.area.item() == pytest.approx(20_000, rel=1e-4)
    assert overlaps.area.item() == pytest.approx(10_000, rel=1e-4)


def test_heavy_regions_are_drawn_for_the_last_year_only(tmp_path, monkeypatch):
    monkeypatch.setattr(arrow, "MOST_REPEATED_VERTICES", 20)
    whole = {"level": "land", "path": layer([shapely.box(9, 50, 12, 53)], "EPSG:4326", code=["X"])}
    fleet = inventory([site("a", population=9)], years="2018-2020", regions=[*provinces(), whole])
    path = written(fleet, tmp_path)
    drawn = "SELECT level, min(year), count(*) FROM regions WHERE geom NOT NULL GROUP BY level"
    assert query(path, drawn) == [("land", 2018, 3), ("province", 2020, 3)]
    assert query(path, "SELECT count(*) FROM regions") == [(12,)]
    [(said,)] = query(path, "SELECT description FROM gpkg_contents WHERE table_name = 'regions'")
    assert "only 2020 has polygons for province" in said


def test_a_long_series_is_written_in_parts(tmp_path, monkeypatch):
    monkeypatch.setattr(arrow, "ROWS_PER_PART", 2)
    fleet = inventory([site("a"), site("b", name="B", population=9)], years="2018-2020")
    sites = gpd.read_file(written(fleet, tmp_path), layer="sites")
    assert sites.groupby("site_id")["ch4_kg"].count().to_dict() == {"a": 0, "b": 3}
    assert len(sites) == 6


def test_geoparquet_declares_its_geometry(demo_inventory, tmp_path):
    files.write_geoparquet(demo_inventory, tmp_path)
    for name, geometry_type in GEOMETRY_TYPES.items():
        path = tmp_path / "geoparquet" / f"{name}.parquet"
        geo = json.loads(pyarrow.parquet.read_metadata(path).metadata[b"geo"])
        features = gpd.read_parquet(path)
        assert geo["columns"]["geometry"]["geometry_types"] == [geometry_type]
        assert set(features.geom_type.dropna()) == {geometry_type}
        assert features.crs == "OGC:CRS84"


def test_geojson_is_cut_at_180_degrees_and_wound_anticlockwise(tmp_path):
    island = layer([shapely.box(179, -17, 181, -16, ccw=False)], "EPSG:4326", code=["T"])
    fleet = inventory(
        [site("a", 179.95, -16.8)], country="FJ", regions=[{"level": "island", "path": island}]
    )
    files.write_geojson(fleet, tmp_path)
    [feature] = json.loads((tmp_path / "geojson" / "regions.geojson").read_bytes())["features"]
    parts = shapely.geometry.shape(feature["geometry"]).geoms
    assert sorted(part.bounds for part in parts) == [(-180, -17, -179, -16), (179, -17, 180, -16)]
    assert all(part.exterior.is_ccw for part in parts)


def test_a_file_that_gdal_cannot_write_is_an_os_error(tmp_path):
    with pytest.raises(OSError, match=r"inventory\.gpkg"):
        files.write_geopackage(bare("no regions"), tmp_path / "gone")


def test_a_full_disk_is_explained_without_sql(demo_inventory, tmp_path, monkeypatch):
    def fail(*_, **__):
        raise pyogrio.errors.FeatureError("sqlite3_exec(INSERT) failed: database or disk is full")

    monkeypatch.setattr(pyogrio, "write_arrow", fail)
    with pytest.raises(OSError, match=r"^\[Errno 28\] No space left on device: 'inventory.gpkg'$"):
        files.write_geopackage(demo_inventory, tmp_path)

"""Nothing that could change the total is passed over in silence."""

import gzip
import json
import sqlite3
import zipfile
from contextlib import closing

import pandas as pd
import pytest
import shapely

from fleet.register.settings import Register
from gis.core.findings import Findings, InputError
from gis.core.source import Source
from gis.read import spatial_filter
from gis.read.files import read_table
from gis.read.shapes import polygons_of
from tests.builders import assess, box, found, layer, point

WANTED = ["site_id", "name", "type", "population"]
IN_SERVICE = layer([point(0, 0)], site_id="A", type="SF", population=100)
PLANNED = IN_SERVICE.assign(name="Planned")
CATCHMENTS = IN_SERVICE.drop(columns="type")


def warnings(table):
    return [remark.message for remark in table.remarks if remark.kind.severity == "warning"]


def write_several(path, **frames):
    tables = {name: pd.DataFrame(frame.drop(columns="geometry")) for name, frame in frames.items()}
    if path.suffix == ".gpkg":
        for name, frame in frames.items():
            frame.to_file(path, layer=name)
    elif path.suffix == ".xlsx":
        with pd.ExcelWriter(path) as book:
            for name, table in tables.items():
                table.to_excel(book, sheet_name=name, index=False)
    else:
        with zipfile.ZipFile(path, "w") as file:
            for name, table in tables.items():
                file.writestr(f"{name}.csv", table.to_csv(index=False))
    return path


@pytest.mark.parametrize("suffix", ["gpkg", "xlsx", "zip"])
def test_a_second_register_is_named_and_other_data_are_not(tmp_path, suffix):
    frames = {"in_service": IN_SERVICE, "planned": PLANNED, "catchments": CATCHMENTS}
    path = write_several(tmp_path / f"a.{suffix}", **frames)
    (message,) = warnings(read_table(Register(path=path), WANTED))
    assert '"in_service' in message
    assert "catchments" not in message
    assert warnings(read_table(Register(path=path, layer="planned"), WANTED)) == []


@pytest.mark.parametrize(
    ("members", "sign"),
    [
        ({"exceededTransferLimit": True}, "exceededTransferLimit"),
        ({"properties": {"exceededTransferLimit": True}}, "exceededTransferLimit"),
        ({"numberMatched": 2500, "numberReturned": 1}, "numberMatched is 2,500, and it holds 1"),
        ({"totalFeatures": 3}, "totalFeatures is 3"),
        ({"numberMatched": "unknown", "links": [{"rel": "next"}]}, "a next page"),
        ({"numberMatched": 1, "links": [{"rel": "next"}]}, None),
        ({"exceededTransferLimit": False}, None),
    ],
)
def test_json_that_was_cut_short(tmp_path, members, sign):
    (path := tmp_path / "a.json").write_text(json.dumps(IN_SERVICE.to_geo_dict() | members))
    assert [sign in text for text in warnings(read_table(Source(path=path)))] == [True] * bool(sign)


@pytest.mark.parametrize("returned", [1, 0, "unknown"])
@pytest.mark.parametrize(("matched", "count"), [(1, 0), (9, 1)])
def test_gml_that_was_cut_short(tmp_path, matched, returned, count):
    IN_SERVICE.to_file(path := tmp_path / "a.gml")
    root = "<ogr:FeatureCollection"
    counts = f'{root} numberMatched="{matched}" numberReturned="{returned}"'
    path.write_text(path.read_text().replace(root, counts))
    assert len(warnings(read_table(Source(path=path)))) == count


@pytest.mark.filterwarnings("ignore")
def test_names_that_were_cut_to_the_same_letters(tmp_path):
    sites = layer([point(0, 0)], type="SF", population_2010=100, population_2020=300)
    sites.to_file(path := tmp_path / "a.shp")
    with pytest.raises(InputError, match='any of "population", "populati_1"'):
        assess(path, register={"columns": {"population": "population_2020"}})
    assert "populati_1" in found(assess(path), "cut-names")["message"].item()
    settled = assess(path, register={"columns": {"population": "populati_1"}})
    assert settled.sites["population_served"].tolist() == [300]
    assert found(settled, "cut-names").empty


def test_kml_data_outside_the_schema_or_its_types(tmp_path):
    place = (
        '<Placemark><ExtendedData>{}<SchemaData schemaUrl="#s"><SimpleData name="load">{}'
        "</SimpleData></SchemaData></ExtendedData><Point><coordinates>4,46</coordinates></Point>"
        "</Placemark>"
    )
    (path := tmp_path / "a.kml").write_text(
        '<kml xmlns="http://www.opengis.net/kml/2.2"><Document><Schema id="s" name="s">'
        '<SimpleField name="load" type="int"/></Schema>'
        + place.format("", "5")
        + place.format('<Data name="closed"><value>2015</value></Data>', "1 200")
        + "</Document></kml>"
    )
    table = read_table(Source(path=path))
    assert table.numbers("load").values.tolist() == [5, 1200]
    assert table.years("closed").values.fillna(0).tolist() == [0, 2015]


def test_a_geojson_column_of_numbers_and_text_keeps_each(tmp_path):
    mixed = layer([point(0, 0)] * 3, code=[7, "12.10", "3E4"], load=[1.234, "1.200", None])
    (path := tmp_path / "a.geojson").write_text(mixed.to_json())
    table = read_table(Source(path=path, decimal=","))
    assert table.text("code").tolist() == ["7", "12.10", "3E4"]
    assert table.numbers("load").values.tolist()[:2] == [1.234, 1200]


@pytest.mark.parametrize("suffix", ["gpkg", "geojson", "shp", "parquet"])
def test_a_null_does_not_round_long_ids(tmp_path, suffix):
    ids = layer([point(0, 0)] * 2, code=pd.array([20240101000000001, None], "Int64"))
    (ids.to_parquet if suffix == "parquet" else ids.to_file)(path := tmp_path / f"a.{suffix}")
    table = read_table(Source(path=path, where={"code": 20240101000000001}))
    assert table.text("code").tolist() == ["20240101000000001"]


def test_an_id_that_a_float_has_rounded_is_refused():
    with pytest.raises(InputError, match="has not rounded"):
        assess([{"site_id": 2.0240101e16, "type": "SF"}])


@pytest.mark.parametrize("batch", [2, 100])
def test_a_coded_domain_and_where_at_any_size(tmp_path, monkeypatch, batch):
    land = layer([box(n, 0, n + 1, 1) for n in range(4)], cls=[4, 1, 4, 1], year=[1, 1, 2, 2])
    land.to_file(path := tmp_path / "a.gpkg", layer="a")
    with closing(sqlite3.connect(path)) as file:
        file.executescript("""
            CREATE TABLE gpkg_data_columns (table_name, column_name, name, title, description,
                mime_type, constraint_name);
            CREATE TABLE gpkg_data_column_constraints (constraint_name, constraint_type, value,
                min, min_is_inclusive, max, max_is_inclusive, description);
            INSERT INTO gpkg_data_columns (table_name, column_name, constraint_name)
                VALUES ('a', 'cls', 'cover');
            INSERT INTO gpkg_data_column_constraints (constraint_name, constraint_type, value,
                description) VALUES ('cover', 'enum', '1', 'Arable'), ('cover', 'enum', '4', 'Fen');
        """)
    monkeypatch.setattr(spatial_filter, "FEATURES_PER_BATCH", batch)
    table = read_table(Source(path=path, where={"year": 2}), ["cls"], lambda: land.geometry)
    assert table.text("cls").to_dict() == {3: "4", 4: "1"}


def test_a_frame_with_two_rows_of_names():
    names = [("site_id", "Unnamed: 0_level_1"), ("BOD", "in"), ("BOD", "out")]
    frame = pd.DataFrame([["A", 5, 1]], columns=pd.MultiIndex.from_tuples(names))
    assert list(read_table(Source(path=frame)).cells) == ["site_id", "BOD in", "BOD out"]


def test_a_code_newer_than_every_register_is_read_as_the_file_spells_it(tmp_path):
    layer([box(0, 0, 100, 100)]).to_file(path := tmp_path / "a.gpkg")
    with closing(sqlite3.connect(path)) as file:
        file.executescript("""
            UPDATE gpkg_spatial_ref_sys SET organization_coordsys_id = 32123456,
                definition = replace(definition, '"3035"', '"32123456"') WHERE srs_id = 3035;
        """)
    lon = read_table(Source(path=path)).geometry.to_crs(4326).total_bounds[0]
    # The false easting of this grid lies on 10 degrees east.
    assert lon == pytest.approx(10)


@pytest.mark.parametrize(
    ("crs", "lon", "lat", "warned"),
    [
        ("EPSG:4610", 116, 40, True),
        ("EPSG:4490", 116, 40, False),
        ("EPSG:4121", 23, 38, False),
        ("+proj=longlat +ellps=GRS80 +type=crs", 23, 38, True),
        ("+proj=longlat +ellps=GRS80 +type=crs", 2, 47, False),
    ],
)
def test_datums_with_no_known_shift(crs, lon, lat, warned):
    findings, ground = Findings(), layer([shapely.box(lon, lat, lon + 0.1, lat + 0.1)], crs=crs)
    polygons_of(read_table(Source(path=ground)), findings)
    assert [finding.code for finding in findings] == ["no-datum-shift"] * warned


def test_rows_of_a_class_that_reads_like_a_total_are_data(tmp_path):
    rows = (f"P{n},Town flow,{n}\nP{n},Trade flow,1\nP{n},Total flow,{n + 1}\n" for n in (4, 5))
    (path := tmp_path / "a.csv").write_text("id,kind,flow\n" + "".join(rows))
    asked = read_table(Source(path=path, where={"kind": "Total flow"}))
    assert asked.numbers("flow").values.tolist() == [5, 6]


def test_a_national_table_of_total_flows_keeps_every_row(shared):
    (path,) = shared.glob("data/**/us-2022/FLOW.csv")
    table = read_table(Source(path=path))
    assert (len(table.cells), table.remarks) == (len(pd.read_csv(path)), ())


@pytest.mark.parametrize("suffix", ["gpkg", "xlsx", "zip"])
def test_a_second_register_with_other_headings_is_known_by_its_labels(tmp_path, suffix):
    south = layer([point(0, 0)], Code="B", Process="SF", People=400)
    by_type = layer([point(0, 0)], Process="SF", y2010=1, y2020=2)
    path = write_several(tmp_path / f"a.{suffix}", north=IN_SERVICE, south=south, sums=by_type)
    (message,) = warnings(read_table(Register(path=path), WANTED))
    assert ("south" in message, "sums" in message) == (True, False)


@pytest.mark.parametrize(
    ("name", "content", "warned"),
    [
        ("south.csv.gz", gzip.compress(b"site_id,type\nB,SF", mtime=0), True),
        ("south.csv", b'site_id,type\n"B,SF\nC,SF', True),
        ("manual.pdf.gz", gzip.compress(b"%PDF-", mtime=0), False),
        ("readme.txt", b"Columns\nsite_id, type, population\nThe code is unique", False),
    ],
)
def test_a_file_that_could_not_be_looked_into_is_named(tmp_path, name, content, warned):
    (tmp_path / "north.csv").write_text("site_id,type,population\nA,SF,100\n")
    (tmp_path / name).write_bytes(content)
    found = warnings(read_table(Register(path=tmp_path), WANTED))
    assert [name in message for message in found] == [True] * warned


def test_a_second_header_in_another_order_is_refused(tmp_path):
    first = "site_id,type,population,capacity_pe\nA,SF,100,900\n\n"
    (path := tmp_path / "a.csv").write_text(f"{first}site_id,type,capacity_pe,population\nB,SF,9,4")
    with pytest.raises(InputError, match="row 4: a second header"):
        read_table(Source(path=path), WANTED)
    path.write_text(f"{first}SITE_ID,TYPE,POPULATION,CAPACITY_PE\nB,SF,4,9")
    assert read_table(Source(path=path), WANTED).text("population").tolist() == ["100", "4"]


@pytest.mark.parametrize(
    "data",
    [
        '<ExtendedData xmlns:w="urn:w"><w:closed>2010</w:closed></ExtendedData>',
        '<ExtendedData><Data name="Closed"><value>2010</value></Data></ExtendedData>',
        "<description><![CDATA[<table><tr><td>B</td></tr><tr><td><table><tr bgcolor='#D4E4F3'>\n"
        "<td>closed</td>\n<td>2010</td>\n</tr></table></td></tr></table>]]></description>",
    ],
)
def test_kml_data_in_other_places(tmp_path, data):
    plain = '<ExtendedData><Data name="closed"><value>2030</value></Data></ExtendedData>'
    place = "<Point><coordinates>10,51</coordinates></Point>"
    marks = "".join(f"<Placemark>{each}{place}</Placemark>" for each in (plain, data))
    (path := tmp_path / "a.kml").write_text(f"<kml><Document>{marks}</Document></kml>")
    assert read_table(Source(path=path)).years("closed").values.tolist() == [2030, 2010]


def test_where_finds_a_date_that_is_stored_with_a_time(tmp_path):
    days = pd.to_datetime(["2020-01-01", "2021-01-01"])
    layer([point(0, 0)] * 2, day=days).to_file(path := tmp_path / "a.gpkg")
    assert read_table(Source(path=path, where={"day": days[1].date()})).cells.index.tolist() == [2]


def test_a_name_that_geoserver_cut_and_numbered():
    sites = layer([point(0, 0)], type="SF", population=100, populatio0=300)
    assert "populatio0" in found(assess(sites), "cut-names")["message"].item()


def test_a_kml_field_called_name_wins_over_the_label(tmp_path):
    data = '<ExtendedData><Data name="name"><value>Mill</value></Data></ExtendedData>'
    (path := tmp_path / "a.kml").write_text(
        f"<kml><Placemark><name>1</name>{data}</Placemark></kml>"
    )
    table = read_table(Source(path=path))
    assert table.text(table.find("name")).tolist() == ["Mill"]


def test_a_kmz_as_gdal_writes_it_has_its_places_in_a_second_file(tmp_path):
    data = '<ExtendedData><Data name="site_id"><value>A</value></Data></ExtendedData>'
    link = "<NetworkLink><Link><href>layers/s.kml</href></Link></NetworkLink>"
    with zipfile.ZipFile(path := tmp_path / "a.kmz", "w") as file:
        file.writestr("doc.kml", f"<kml><Document>{link}</Document></kml>")
        file.writestr("layers/s.kml", f"<kml><Placemark>{data}</Placemark></kml>")
    assert read_table(Source(path=path), ["site_id"]).text("site_id").tolist() == ["A"]

"""One fleet with awkward names, written in every format. The browser has a test of its own."""

import html
import json
import re
import shutil
import sqlite3
from contextlib import closing
from xml.etree import ElementTree

import geopandas as gpd
import openpyxl
import pandas as pd
import pytest
import rasterio
import shapely
from pypdf import PdfReader

from outputs.formats import FORMATS
from outputs.write import write_outputs
from tests.builders import inventory, layer
from tests.outputs.fleets import bare, site
from tests.outputs.workbooks import sheet_table, sheet_text

NAMES = [
    "=1+1", "{=A1}", "+33 1", "@home", "https://example.org/a", "01", "1e3", "[1]", '{"a": 1}',
    "2020-01-02", "TRUE", "</script>", "<r>rich</r>", "Żółć 湿地", "a\x07b", "_x0041_",
]  # fmt: skip
REGION = "=1+1 </script>"
TITLE = f'{REGION} "é" \\ & 湿 😀: #x'


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    sites = [site(f"{at:02}", name=name, population=10) for at, name in enumerate(NAMES)]
    land = layer([shapely.box(9, 50, 12, 52)], "EPSG:4326", code=["=A1"], name=[REGION])
    fleet = inventory(sites, title=TITLE, regions=[{"level": "land", "path": land}])
    written = tmp_path_factory.mktemp("awkward") / "Données 日本"
    write_outputs(fleet, written, FORMATS, [], lambda step: None)
    return written


def test_no_csv_cell_starts_a_formula(folder):
    tables = [pd.read_csv(path, dtype=str) for path in folder.rglob("*.csv")]
    cells = {cell for table in tables for cell in table.to_numpy().flat if isinstance(cell, str)}
    assert {"'=1+1", "'+33 1", "'@home", f"'{REGION}", "'=A1"} <= cells
    assert [cell for cell in cells if cell.startswith(("=", "+", "@"))] == []


def test_the_workbook_has_no_formula_or_link_but_its_own(folder):
    path = folder / "inventory.xlsx"
    sites = sheet_table(path, "Sites")
    assert sites["Name"].str.rstrip().tolist() == NAMES
    assert sites["Site"].tolist()[:2] == ["00", "01"]
    assert sheet_table(path, "Regions")["Name"].tolist() == [REGION]
    assert sheet_text(path, "Summary").startswith(TITLE)
    live = {
        sheet.title
        for sheet in openpyxl.load_workbook(path)
        for row in sheet.iter_rows()
        for cell in row
        if cell.data_type == "f" or cell.hyperlink
    }
    assert live == {"CH4 worksheet", "N2O worksheet", "Worksheet totals", "Contents"}


def test_layers_hold_names_as_given(folder):
    features = json.loads((folder / "geojson" / "sites.geojson").read_bytes())["features"]
    for names in (
        gpd.read_file(folder / "inventory.gpkg", layer="sites")["name"].tolist(),
        gpd.read_parquet(folder / "geoparquet" / "sites.parquet")["name"].tolist(),
        [feature["properties"]["name"] for feature in features],
    ):
        assert names == NAMES
    with closing(sqlite3.connect(folder / "inventory.gpkg")) as database:
        assert database.execute("SELECT name FROM regions").fetchall() == [(REGION,)]


def test_the_page_has_only_its_own_scripts(folder):
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert page.count("</script>") == 4
    assert f"<h1>{TITLE}</h1>" in html.unescape(page)


def test_the_brief_and_the_maps_print_them(folder):
    assert REGION in PdfReader(folder / "report.pdf").pages[1].extract_text()
    svg = (folder / "maps" / "emissions-land-total.svg").read_text(encoding="utf-8")
    assert TITLE[:20] in ElementTree.fromstring(svg).find("{*}title").text
    assert "</script>" in html.unescape(" ".join(re.findall("<!-- (.*?) -->", svg)))
    assert "</script>" not in svg


def test_metadata_holds_the_title_as_given(folder):
    with rasterio.open(folder / "grid.tif") as grid:
        assert grid.tags()["title"] == TITLE
    assert json.loads((folder / "summary.json").read_bytes())["title"] == TITLE
    assert json.loads((folder / "manifest.json").read_bytes())["settings"]["title"] == TITLE


def test_layers_are_written_to_a_folder_whose_path_looks_like_a_url(tmp_path):
    write_outputs(bare("no regions"), tmp_path / "!GIS", ["gpkg", "geojson"], [], lambda step: None)
    for name in ("inventory.gpkg", "geojson/sites.geojson"):
        copy = shutil.copy(tmp_path / "!GIS" / name, tmp_path)
        assert gpd.read_file(copy, layer="sites")["site_id"].tolist() == ["a"]

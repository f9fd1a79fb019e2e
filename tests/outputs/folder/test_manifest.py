import hashlib
import json
import shutil

import pytest
import shapely

import reedbed
from gis.core.findings import InputError
from outputs.folder.manifest import input_digests
from tests.builders import box, layer

PROJECT = """
country = "DEU"
years = 2020
seed = 7
[[sites]]
path = "plants.csv"
[catchments]
path = "gis/sewers.shp"
connected = 0.8
"""
# The test vector of FIPS 180-2.
SHA256_OF_ABC = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"


def run(folder):
    reedbed.assess(folder / "reedbed.toml").write(folder / "out", formats=["manifest"])
    return (folder / "out" / "manifest.json").read_bytes()


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("project")
    (folder / "gis").mkdir()
    layer([box(0, 0, 9, 9)], catchment=["a"], population=[500]).to_file(folder / "gis/sewers.shp")
    (folder / "plants.csv").write_bytes(b"site_id,type\na,SF\n")
    text = PROJECT + 'columns = { catchment_id = "catchment", population = "population" }\n'
    (folder / "reedbed.toml").write_text(text, encoding="utf-8")
    run(folder)
    return folder


def test_records_settings_inputs_factors_versions_and_seed(project):
    content = json.loads((project / "out/manifest.json").read_bytes())
    assert {"country": "DE", "method": "ipcc-2013"}.items() <= content["settings"].items()
    assert content["monte_carlo"]["seed"] == 7
    shapefile = [f"gis/sewers.{suffix}" for suffix in ("cpg", "dbf", "prj", "shp", "shx")]
    assert {entry["file"]: entry["sha256"] for entry in content["inputs"]} == {
        name: hashlib.sha256((project / name).read_bytes()).hexdigest()
        for name in [*shapefile, "plants.csv", "reedbed.toml"]
    }
    assert {factor["name"]: factor["value"] for factor in content["factors"]} == {
        "mcf": 0.4, "ef_n2o": 0.0013, "bo_bod": 0.6, "bod": 62, "protein": 104.2,
        "f_npr": 0.16, "f_non_con": 1.1, "co_discharge": 1.25, "organics_removed": 0,
        "nitrogen_removed": 0, "gwp_ch4": 28, "gwp_n2o": 265,
    }  # fmt: skip
    assert content["versions"]["GEOS"] == shapely.geos_version_string
    assert {"reedbed", "PROJ", "GDAL (layers)", "GDAL (rasters)"} <= set(content["versions"])


def test_is_the_same_wherever_the_project_lies(project, tmp_path):
    moved = shutil.copytree(project, tmp_path / "elsewhere")
    assert run(moved) == (project / "out/manifest.json").read_bytes()


def test_lets_explain_and_diff_name_inputs_and_settings(project, tmp_path, cli):
    text = " ".join(cli("explain", project / "out", "a").stdout.split())
    assert '400 connected people live in its share of catchment "a" of gis/sewers.shp' in text
    assert "taken as `connected` is 0.8" in text

    edited = shutil.copytree(project, tmp_path / "edited")
    toml = edited / "reedbed.toml"
    toml.write_bytes(toml.read_bytes().replace(b"0.8", b"0.9"))
    (edited / "plants.csv").write_bytes(b"site_id,type\na,VSSF\n")
    run(edited)
    text = cli("diff", project / "out", edited / "out").stdout
    assert "catchments.connected: 0.8 -> 0.9" in text
    assert "plants.csv: contents differ" in text
    assert "sewers" not in text


def test_lists_the_factors_of_overlaps_and_memo_items(demo_results):
    listed = json.loads((demo_results / "manifest.json").read_bytes())["supporting_factors"]
    assert {("land_ch4", 235), ("ef5", 0.75), ("area_flux_ch4", 6)} <= {
        (factor["name"], factor["value"]) for factor in listed
    }


@pytest.mark.parametrize(
    ("given", "parts", "strangers"),
    [
        ("a.SHP", ["a.DBF", "a.SHP", "a.prj"], ["a.qml", "ab.dbf", "a.csv"]),
        ("a.csv", ["a.csv"], ["a.prj"]),
        ("a.tif", ["a.tfw", "a.tif", "a.tif.aux.xml"], ["a.shp"]),
        ("a.gdb", ["a.gdb/gdb", "a.gdb/t/1.gdbtable"], ["a.gdb/1.sr.lock", "a.gdb/.DS_Store"]),
        ("layers", ["layers/a.shp"], ["layers/results/sites.csv"]),
    ],
)
def test_a_dataset_is_all_its_files(tmp_path, given, parts, strangers):
    for name in [*parts, *strangers]:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(b"abc")
    assert input_digests({f"../{given}": tmp_path / given}) == [
        {"file": f"../{name}", "bytes": 3, "sha256": SHA256_OF_ABC} for name in parts
    ]


def test_a_mosaic_includes_its_tiles(tmp_path):
    (tmp_path / "tiles").mkdir()
    (tmp_path / "tiles/n.tif").write_bytes(b"abc")
    source = '<SourceFilename relativeToVRT="1">tiles/n.tif</SourceFilename>'
    (tmp_path / "all.vrt").write_text(f"<VRTDataset>{source}</VRTDataset>", encoding="utf-8")
    listed = input_digests({"maps/all.vrt": tmp_path / "all.vrt"})
    assert [entry["file"] for entry in listed] == ["maps/all.vrt", "maps/tiles/n.tif"]


def test_an_input_that_has_gone_is_named(tmp_path):
    with pytest.raises(InputError, match=r"gis/a\.shp: cannot be read for the manifest"):
        input_digests({"gis/a.shp": tmp_path / "gis/a.shp"})

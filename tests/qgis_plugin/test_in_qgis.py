"""The zip in a real QGIS: in the desktop program, and in `qgis_process`."""

import csv
import json
import tomllib

import geopandas as gpd
import pytest
import rasterio

WORK = "my work é"
GROUP = ["Treatment wetlands of Germany", ["Findings", "Sites", "Regions"]]


def content(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def totals(folder):
    return json.loads((folder / "summary.json").read_bytes())["years"]["2020"]


def test_the_zip_installs_and_unloads(seen):
    assert seen("install")["algorithms"] == ["assess", "check", "explain", "run", "setup"]
    assert not seen("uninstall")["left"]


def test_run_gives_the_command_lines_bytes(qgis_process, qgis_folder, cli, tmp_path):
    project = qgis_folder / "reedbed.toml"
    done = qgis_process("run", PROJECT=project, OUTPUT=tmp_path / "qgis")
    assert done.returncode == 0, done.stderr
    assert cli("run", project, "--out", tmp_path / "typed").exit_code == 0
    ours, theirs = content(tmp_path / "qgis"), content(tmp_path / "typed")
    assert [name for name in {*ours, *theirs} if ours.get(name) != theirs.get(name)] == []
    assert "Reading the sites" in done.stdout


def test_check_lists_errors_in_reedbeds_words(qgis_process, tmp_path):
    done = qgis_process("check", PROJECT="bad.toml", FINDINGS=tmp_path / "found.csv")
    with (tmp_path / "found.csv").open(encoding="utf-8") as file:
        errors = [row for row in csv.DictReader(file) if row["severity"] == "error"]
    assert [(row["file"], row["row"]) for row in errors] == [
        ("plants.csv", "2"),
        ("plants.csv", "5"),
    ]
    assert 'found "Type one"' in done.stderr
    assert "Traceback" not in done.stderr


def test_explain_reads_an_output_folder(qgis_process):
    done = qgis_process("explain", RESULTS=f"{WORK}/results", SITE_ID="A")
    assert "CH4 8,760 kg" in done.stdout


def test_assess_honours_the_filter_the_selection_and_unsaved_edits(seen):
    dialog = seen("dialog")
    assert dialog["labels"] == {
        "Type one": "2",
        "Vertical flow reed bed": "1",
        "Activated sludge": "1",
    }
    # A and the unsaved G are chosen as surface flow, and =B is guessed to be vertical flow.
    expected = ((100 + 1000) * 0.4 + 200 * 0.01) * 365 * 0.6
    assert dialog["results"]["CH4_KG"] == pytest.approx(expected)
    assert 'Rows with the label "Activated sludge" are left out' in dialog["log"]


def test_the_saved_project_gives_the_same_totals(seen, qgis_folder, cli, tmp_path):
    project = qgis_folder / WORK / "reedbed.toml"
    assert seen("dialog")["results"]["PROJECT"] == str(project)
    assert cli("run", project, "--formats", "csv", "--out", tmp_path).exit_code == 0
    assert totals(tmp_path) == totals(project.parent / "results")
    saved = tomllib.loads(project.read_text(encoding="utf-8"))
    assert (saved["gwp"], saved["parameters"]) == ("AR4", {"protein_kg_person_year": 40.5})
    assert saved["climate"] == {"path": str(qgis_folder / "zones.tif"), "legend": "ipcc-2019"}
    assert saved["regions"][0]["path"] == str(qgis_folder / "districts.gpkg")


def test_results_load_styled_with_the_report_in_the_viewer(seen, qgis_folder):
    dialog = seen("dialog")
    assert (dialog["groups"], dialog["renderer"]) == ([GROUP], "RuleRenderer")
    assert dialog["reports"] == [str(qgis_folder / WORK / "results" / "report.html")]


def test_a_click_explains_a_site_or_zooms_to_it(seen):
    clicks = seen("clicks")
    assert any(page.startswith("Site =B") and "CH4 438 kg" in page for page in clicks["pages"])
    assert clicks["centre"] == pytest.approx([10.6, 51.1])
    assert clicks["scale"] == pytest.approx(10_000, rel=0.01)


def test_cancelling_leaves_the_results_the_project_and_the_layers(seen):
    cancel = seen("cancel")
    assert any(line.startswith("Writing summary.json") for line in cancel["log"])
    assert cancel["after"] == cancel["before"]
    assert cancel["groups"] == [GROUP]


def test_bad_input_shows_reedbeds_message_and_keeps_the_last_project(seen):
    failure = seen("failure")
    assert 'column "State": expected a number, found "open"' in failure["errors"][0]
    assert "Traceback" not in failure["errors"][0]
    assert failure["project_kept"]


def test_rows_that_qgis_dropped_are_not_passed_over(seen):
    assert any("QGIS dropped 1 of the rows" in line for line in seen("failure")["log"])


def test_a_layer_is_copied_as_qgis_shows_it(seen):
    paths = seen("copies")
    assert paths["plain"] == "districts.gpkg"
    copies = {
        name: gpd.read_file(paths[name])
        for name in ("by_fid", "filtered", "computed", "edited", "database")
    }
    assert list(copies["by_fid"]["fid"]) == [1, 2]
    assert copies["filtered"].drop(columns="geometry").to_dict("list") == {"key": ["02"]}
    assert list(copies["computed"]["label"]) == ["no. 01", "no. 02"]
    # A polygon that crosses itself is for the engine to repair.
    assert list(copies["edited"].is_valid) == [False, True]
    assert list(copies["database"]["key"]) == ["01", "02"]
    with rasterio.open(paths["masked"]) as raster:
        assert raster.read(1, masked=True).tolist() == [[5, None], [5, 5]]
        assert tuple(raster.bounds) == (10, 51, 11, 52)


def test_findings_come_back_when_the_qgis_project_is_opened(seen):
    assert seen("reopen")["after"] == seen("reopen")["before"] > 0


def test_the_form_opens_in_a_batch_and_a_model(seen):
    assert "TYPES" in seen("batch_and_model")["batch"]
    assert "TYPES" in seen("batch_and_model")["model"]


def test_set_up_asks_first_and_says_why_it_cannot(seen):
    set_up = seen("set_up")
    assert set_up["wheel"].startswith("reedbed-")
    assert "Set up the engine" in set_up["no_engine"]["errors"][0]
    assert "Nothing was installed" in set_up["unasked"]["errors"][0]
    assert "needs Python 3.11 or later" in set_up["no_python"]["errors"][0]
    private = set_up["agreed"]["results"]["PROGRAM"]
    assert set_up["located"] == [private, "by the variable", "plants.csv"]

import json
import re

from gis.core.findings import Findings
from reedbed.pipeline import build_inventory
from reedbed.project_file import load_project
from reedbed.provenance import resolved_settings
from tests.builders import inventory


def test_settings_are_resolved_and_name_no_folder_of_this_machine(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/sites.csv").write_text("type,x,y,population\nSF,10.2,51.1,5\n")
    (tmp_path / "data/years.csv").write_text("site_id,year,population\n1,2017,6\n")
    (tmp_path / "more.toml").write_text('[[factors]]\nname = "mcf"\nvalue = 0.3\n')
    (tmp_path / "reedbed.toml").write_text(
        'include = "more.toml"\nparameters.bod_g_person_day = { 2017 = 55 }\n'
        '[[sites]]\npath = "data/sites.csv"\n[[activity]]\npath = "data/years.csv"\n'
    )
    loaded = load_project(tmp_path, {})
    result = build_inventory(loaded.settings, Findings(), lambda step: None, loaded.files)
    settings = result.settings
    assert json.loads(json.dumps(settings)) == settings
    assert (settings["country"], settings["years"], settings["seed"]) == ("DE", [2017], 0)
    assert settings["sites"][0]["path"] == "data/sites.csv"
    names = ["reedbed.toml", "more.toml", "data/sites.csv", "data/years.csv"]
    assert result.input_files == {name: (tmp_path / name).resolve() for name in names}


def test_a_frame_is_named_as_such():
    result = inventory([{"type": "SF"}])
    assert result.settings["sites"][0]["path"] == "(data frame)"
    assert result.input_files == {}


def test_a_urls_login_and_query_are_not_recorded():
    project = load_project({"sites": [{"path": "sites.csv"}]}, {}).settings
    remote = project.sites[0].model_copy(update={"path": "https://me:pw@example.org/a.csv?key=abc"})
    settings = resolved_settings(project.model_copy(update={"sites": (remote,)}), [], "DE", [2020])
    assert re.fullmatch(r"https://example.org/a.csv \(query \w{8}\)", settings["sites"][0]["path"])

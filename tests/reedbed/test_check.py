import json

import pytest

SITES = """\
site_id,type,x,y,population,bod_kg_day,opened,closed,share_vssf,share_hssf
ok,VSSF,10,51,100,,,,,
unreadable,VSSF,10,52,about 300,,,,,
swapped,VSSF,51,10,100,,,,,
heavy,VSSF,9,51,100,2190,,,,
backwards,VSSF,9,52,100,,2010,2005,,
shares,hybrid,9,50,100,,,,0.7,0.7
"""
PROJECT = 'country = "DE"\n[[sites]]\npath = "sites.csv"\n[[activity]]\npath = "loads.csv"\n'


@pytest.fixture
def project(tmp_path):
    (tmp_path / "sites.csv").write_text(SITES)
    (tmp_path / "loads.csv").write_text("site_id,year,n_kg_day\nok,2020,1\nstray,2020,1\n")
    (tmp_path / "reedbed.toml").write_text(PROJECT)
    return tmp_path / "reedbed.toml"


def test_every_problem_is_listed_in_one_pass_and_nothing_is_written(cli, project, monkeypatch):
    monkeypatch.chdir(project.parent)
    result = cli("check", project, "--json")
    report = json.loads(result.stdout)
    assert (result.exit_code, report["errors"]) == (1, 3)
    assert {(found["code"], found["row"]) for found in report["findings"]} >= {
        ("bad-value", 3),
        ("misplaced", 4),
        ("implausible-value", 5),
        ("closed-before-opened", 6),
        ("bad-shares", 7),
        ("activity-unmatched", None),
    }
    assert len(list(project.parent.iterdir())) == 3


def test_text_names_the_place_and_goes_to_standard_error(cli, project):
    result = cli("check", project)
    assert (result.exit_code, result.stdout) == (1, "")
    assert 'sites.csv, row 3, column "population": expected a number' in result.stderr
    assert "3 errors" in result.stderr


def test_warnings_alone_pass(cli, project):
    (project.parent / "sites.csv").write_text("site_id,type,population\nok,reed bed,100\n")
    result = cli("check", project)
    assert result.exit_code == 0
    assert "no-coordinates" in result.stderr
    assert "ready to run, but CH4 may be far too high" in result.stderr


def test_a_broken_project_file_is_reported_as_json_too(cli, project):
    project.write_text("contry = 'DE'\n" + PROJECT)
    result = cli("check", project, "--json")
    assert result.exit_code == 1
    assert 'Did you mean "country"?' in json.loads(result.stdout)["findings"][0]["message"]

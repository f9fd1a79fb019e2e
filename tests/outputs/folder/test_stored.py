import json
import shutil

import pandas as pd
import pytest

from outputs.folder.stored import open_run
from tests.builders import assess


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stored")
    assess([{"site_id": "01", "type": "SF", "population": 1000}]).write(folder, formats=["csv"])
    return folder


@pytest.fixture
def folder(written, tmp_path):
    return shutil.copytree(written, tmp_path / "results")


def edit_summary(folder, edit):
    content = json.loads((folder / "summary.json").read_bytes())
    edit(content)
    (folder / "summary.json").write_text(json.dumps(content), encoding="utf-8")


def test_factors_come_from_the_folder_not_from_todays_defaults(folder, cli):
    def as_an_older_release(summary):
        by_name = {factor["name"]: factor for factor in summary["factors"]}
        by_name["bo_bod"].update(value=0.3, source="An older table")
        by_name["mcf"].update(value=0.8)

    edit_summary(folder, as_an_older_release)
    text = cli("explain", folder, "01").stdout
    assert "= 28287.5 x 0.3 x 0.8" in text
    assert "An older table" in " ".join(text.split())


def test_text_comes_back_as_it_was_given(tmp_path):
    ids = ["01", "1", "NA", "=1+1", "'=x", "-5", "1e3", 'a,"b"', "Åå 湿地"]
    sites = [
        {"site_id": name, "name": "@two words", "type": "unknown", "load_pe": 5} for name in ids
    ]
    assess(sites).write(tmp_path, formats=["csv"])
    run = open_run(tmp_path)
    assert sorted(run.sites([])["site_id"]) == sorted(ids)
    for name in ids:
        assert run.site(name)[["site_id", "name"]].to_numpy().tolist() == [[name, "@two words"]]
        assert "unknown-type" in run.findings(name)["code"].tolist()


def as_a_french_spreadsheet(folder):
    pd.read_csv(folder / "sites.csv").to_csv(folder / "sites.csv", sep=";", decimal=",")


def cut_short(path):
    path.write_bytes(path.read_bytes()[:-30])


@pytest.mark.parametrize(
    ("harm", "message"),
    [
        (shutil.rmtree, "no such folder. Name the folder that `reedbed run --out` wrote."),
        (lambda f: (f / "summary.json").unlink(), "it has no summary.json"),
        (lambda f: (f / "summary.json").write_bytes(b"[1]"), "its summary.json is not Reedbed's"),
        (lambda f: cut_short(f / "summary.json"), "summary.json: it cannot be read as JSON"),
        (lambda f: edit_summary(f, lambda s: s.update(format=2)), "format 2, and this Reedbed"),
        (lambda f: edit_summary(f, lambda s: s.pop("format")), "it has no valid `format`"),
        (lambda f: edit_summary(f, lambda s: s.pop("years")), "years: field required"),
        (
            lambda f: edit_summary(f, lambda s: s.update(generator="reedbed flux")),
            "results of `reedbed flux`, not an inventory",
        ),
        (lambda f: (f / "sites.csv").unlink(), "sites.csv: it cannot be read"),
        (lambda f: cut_short(f / "sites.csv"), "sites.csv: it cannot be read"),
        (as_a_french_spreadsheet, "sites.csv: it lacks the columns"),
    ],
)
def test_refuses_what_it_cannot_trust(written, folder, cli, harm, message):
    harm(folder)
    for words in (["explain", folder, "01"], ["diff", written, folder]):
        result = cli(*words)
        assert (result.exit_code, result.stdout) == (1, "")
        assert message in result.stderr


def test_points_to_the_results_beside_a_wrong_path(folder, cli):
    for wrong in (folder.parent, folder / "sites.csv"):
        assert f'Did you mean "{folder}"?' in cli("explain", wrong, "01").stderr

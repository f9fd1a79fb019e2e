import json
import subprocess
import sys

import pandas as pd
import pytest

import reedbed
from tests.builders import assess, found

SITES = (
    "site_id,name,type,lon,lat,population\n01,=1+1,VSSF,4.8,45.7,100\nNA,[red]x,reed "
    "bed,4.9,45.8,50\n"
)
CORE = ["findings.csv", "regions.csv", "sites.csv", "summary.json"]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sites.csv").write_text(SITES)
    return tmp_path


def test_a_bare_sites_file_runs(cli, folder):
    result = cli("run", "sites.csv", "--years", 2020, "--formats", "csv")
    assert (result.exit_code, result.stdout) == (0, "")
    assert sorted(path.name for path in (folder / "results").iterdir()) == CORE
    summary = json.loads((folder / "results/summary.json").read_text("utf-8"))
    assert summary["country"] == "FR"
    assert summary["years"]["2020"]["ch4_kg"] == pytest.approx(
        21.9 * 1.25 * 0.6 * (100 * 0.01 + 50 * 0.4)
    )
    assert "unknown flow type" in result.stderr


def test_codes_and_formulas_stay_text_in_csv(cli, folder):
    cli("run", "sites.csv", "--formats", "csv", "--quiet")
    sites = pd.read_csv(folder / "results/sites.csv", dtype=str, keep_default_na=False)
    assert sites[["site_id", "name"]].to_numpy().tolist() == [["01", "'=1+1"], ["NA", "[red]x"]]


@pytest.mark.parametrize(
    ("register", "message"),
    [
        ('path = "gone.csv"', "gone.csv: no such file"),
        (
            'path = "sites.csv"\ncolumns = { population = "populace" }',
            'no column "populace". Did you mean "population"?',
        ),
        ('path = "metres.csv"', "look like metres"),
        ('path = "sludge.csv"', '"activated sludge" (1)'),
        ('path = "sites.csv"\ntyps = {}', 'unknown key "typs". Did you mean "types"?'),
    ],
)
def test_bad_input_gets_one_message_and_exit_1(cli, folder, register, message):
    (folder / "metres.csv").write_text("type,x,y\nSF,850000,6500000\n")
    (folder / "sludge.csv").write_text("type,x,y\nSF,4.8,45.7\nactivated sludge,4.8,45.7\n")
    (folder / "reedbed.toml").write_text(f"[[sites]]\n{register}\n")
    result = cli("run", "reedbed.toml", "--quiet")
    assert result.exit_code == 1
    assert message in result.stderr
    assert result.stderr.count("Error:") == 1
    assert not (folder / "results").exists()


@pytest.mark.parametrize(
    "words",
    [["--method", "ipcc-2006"], ["--formats", "cvs"], ["--years", "soon"], ["--country", "France"]],
)
def test_bad_usage_is_exit_2(cli, folder, words):
    assert cli("run", "sites.csv", *words).exit_code == 2


def test_help_needs_no_heavy_import():
    script = (
        "import sys, reedbed.cli; print({'numpy', 'pandas', 'pydantic', 'rich'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


def test_where_types_and_defaults_select_and_fill():
    plants = pd.DataFrame(
        {
            "process": [" REED bed ", "Activated sludge", "reed bed", "Planted wetland", "mixed"],
            "state": ["open", "open", "shut", "open", "open"],
            "size": ["100", "not a number", "7", "7", None],
        }
    )
    register = {
        "where": {"state": ["open"]},
        "columns": {"type": "process", "load_pe": {"column": "size", "scale": 2}},
        "types": {"Reed bed": "VSSF", "mixed": {"VSSF": 0.7, "HSSF": 0.3}},
        "defaults": {"load_pe": 10},
    }
    result = assess(plants, register=register)
    assert result.sites["site_id"].tolist() == ["1", "5"]
    assert result.sites["ch4_kg"].tolist() == pytest.approx([200 * 21.9 * 0.006, 219 * 0.6 * 0.037])
    assert "Planted wetland" in found(result, "skipped-wetland-label")["message"].item()


def test_several_registers_repeats_and_conflicts():
    row = {"site_id": "a", "type": "SF", "load_pe": 1}

    def run(*registers):
        sites = [{"path": pd.DataFrame(rows)} for rows in registers]
        return reedbed.assess({"sites": sites}, country="DE").sites["site_id"].tolist()

    assert run([row, row], [row, row | {"site_id": "b"}]) == ["a", "b"]
    assert run([{"type": "SF"}], [{"type": "HSSF"}]) == ["1", "2:1"]
    with pytest.raises(reedbed.InputError, match=r'"a" is also in row 1.*"load_pe"'):
        run([row], [row | {"load_pe": 2}])


def test_the_demo_shows_every_step(demo_inventory):
    sites, rows = demo_inventory.sites, demo_inventory.site_years
    assert "Invented" in demo_inventory.stated_title
    assert 200 < len(sites) < 600
    assert sites["type"].nunique() == 7
    assert sites["wastewater"].nunique() == 4
    assert sites["land_use_map"].nunique() == 2
    assert rows["ch4_basis"].nunique() >= 6
    assert len(demo_inventory.screens.aging) and len(demo_inventory.screens.swapping)


def test_the_demo_leaves_a_users_project_alone(cli, folder):
    (folder / "reedbed.toml").write_text("mine")
    result = cli("demo", ".")
    assert (result.exit_code, (folder / "reedbed.toml").read_text()) == (1, "mine")
    assert "already holds" in result.stderr


@pytest.mark.parametrize("name", ["climate", "outputs"])
def test_a_script_that_hides_one_of_our_packages_is_named(tmp_path, name):
    (tmp_path / f"{name}.py").write_text("")
    script = [sys.executable, "-c", "import reedbed; reedbed.assess('sites.csv')"]
    stopped = subprocess.run(script, cwd=tmp_path, capture_output=True, text=True)
    assert stopped.stderr.splitlines()[-1].endswith(f"{name}.py")

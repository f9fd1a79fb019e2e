"""The project and results that were stored with version 0.2. Never write those files again."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

STORED = Path(__file__).parent / "format-1-series"


def test_its_project_runs_into_its_old_folder_and_gives_its_old_results(cli, tmp_path):
    folder = shutil.copytree(STORED, tmp_path / "project")
    stored, results = STORED / "results", folder / "results"
    assert cli("run", folder, "--out", results, "--formats", "tables,manifest").exit_code == 0
    for old in stored.rglob("*.csv"):
        was, now = (pd.read_csv(path) for path in (old, results / old.relative_to(stored)))
        assert set(was) <= set(now), old.name
        if old.name in ("sites.csv", "regions.csv"):
            pd.testing.assert_frame_equal(now[was.columns], was, rtol=1e-6)
    for year in json.loads(cli("diff", stored, results, "--json").stdout)["years"]:
        assert year["co2e_t"]["change"] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("site_id", ["a", "b", "c", "d", "e", "old", "Household beds"])
def test_its_folder_is_explained(cli, site_id):
    assert cli("explain", STORED / "results", site_id, "--year", 2017).exit_code == 0


def test_its_folder_keeps_its_own_arithmetic(cli):
    # 100 m3 a day of raw sewage at 220 mg/L, after a septic tank, two fifths of the way to 2020.
    text = cli("explain", STORED / "results", "d", "--year", 2017).stdout
    assert "= 100 x 220 x 0.001 x 365 x (1 - 0.625) x 0.4\n      = 1204.5 kg BOD" in text

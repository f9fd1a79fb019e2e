"""The trials of `init`: each kind of real file, drafted and then run unedited."""

import csv
import json
import runpy

import pytest

TRIALS = [
    "a-register-a-year", "copied-sheet", "cryptic-headings", "english-cp1252",
    "forecast-and-planned", "habitat-is-no-treatment", "no-wetlands", "polygon-register",
    "rate-is-no-head-count", "stage-before-the-wetland", "titles-are-no-labels", "us-tables",
]  # fmt: skip


@pytest.mark.parametrize("trial", TRIALS)
def test_trial_holds(shared, cli, tmp_path, monkeypatch, trial):
    differences = runpy.run_path(str(shared / "cases" / "check"))["differences"]
    folder, project, out = shared / "trials/init" / trial, tmp_path / "a.toml", tmp_path / "out"
    monkeypatch.chdir(folder)
    (run,) = json.loads((folder / "expected.json").read_bytes())
    drafted = cli("init", *run["init"], "--out", project)
    assert drafted.exit_code == 0, drafted.stderr
    result = cli("run", project, "--out", out, "--formats", "csv", *run["args"])
    assert result.exit_code == ("refused" in run), result.stderr
    if "refused" not in run:
        assert list(differences(out, run)) == []
        with (out / "findings.csv").open(encoding="utf-8-sig") as file:
            assert set(run.get("says", [])) <= {row["code"] for row in csv.DictReader(file)}

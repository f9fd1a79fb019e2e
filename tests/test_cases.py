"""The acceptance cases: real registers and maps, against a separate implementation's results."""

import json
import runpy

import pytest

CASES = [
    "ain", "britain", "equations", "evidence", "hannover", "loire", "rhone", "rhone-calibrated",
    "sao-miguel", "series", "shared-catchments", "washington",
]  # fmt: skip


@pytest.mark.parametrize("case", CASES)
@pytest.mark.slow
def test_case_holds(shared, cli, tmp_path, case):
    """With the cases' own comparison. `.ci/run` also runs them on the installed program."""
    differences = runpy.run_path(str(shared / "cases" / "check"))["differences"]
    folder = shared / "cases" / case
    for run in json.loads((folder / "expected.json").read_bytes()):
        result = cli("run", folder, "--out", tmp_path, "--formats", "csv", *run["args"])
        assert result.exit_code == 0, result.stderr
        assert list(differences(tmp_path, run)) == [], run["args"]

"""The acceptance cases: real registers and maps, against a separate implementation's results."""

import os
import shutil
import subprocess
import sys
import sysconfig

import pytest

CASES = [
    "ain", "britain", "equations", "evidence", "hannover", "loire", "rhone", "rhone-calibrated",
    "sao-miguel", "series", "shared-catchments", "washington",
]  # fmt: skip


@pytest.mark.parametrize("case", CASES)
def test_case_holds(shared, case):
    program = shutil.which("reedbed", path=sysconfig.get_path("scripts"))
    done = subprocess.run(
        [sys.executable, shared / "cases" / "check", shared / "cases" / case],
        env=os.environ | {"REEDBED": program},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout

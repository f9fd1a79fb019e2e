"""The benchmark's own machinery. Its times are never asserted."""

import pytest

from benchmarks import run


@pytest.mark.slow
def test_reedbed_and_the_usual_script_agree_on_a_tiny_nation(tmp_path):
    report = run.against_script(
        run.project(tmp_path, 0.002, "overlapping"), 1, {"tables": [run.CSV]}
    )
    assert "totals agree" in report

import pytest

from fleet.register.settings import Register
from fleet.register.sites import read_sites
from gis.core.findings import Findings
from tests.builders import box, layer, point

OUTLINES = [box(0, 0, 50, 50), box(60, 0, 110, 50)]
POINTS = [point(0, 0), point(30, 0)]


@pytest.mark.parametrize(
    ("shapes", "columns", "warned"),
    [
        (OUTLINES, {"name": ["Mill bed 1", "Mill bed 2"]}, True),
        (OUTLINES, {"name": "Mill", "site_id": ["A-1", "A-2"]}, True),
        (POINTS, {"name": "Mill"}, True),
        (POINTS, {"name": ["Mill", "Brook"]}, False),
        (POINTS, {"name": "Mill", "population": [900, 300]}, False),
        (POINTS, {"name": ["High Street 1", "High Street 3"], "population": 5}, False),
        ([point(0, 0), point(3000, 0)], {"name": "Mill"}, False),
    ],
)
def test_neighbours_with_one_name_and_load_both_count_with_a_warning(shapes, columns, warned):
    register = Register(path=layer(shapes, **{"type": "SF", "population": 900, **columns}))
    assert len(read_sites([register], findings := Findings())) == 2
    assert [finding.code for finding in findings] == ["likely-basins"] * warned

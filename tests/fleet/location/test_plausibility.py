import pandas as pd
import pytest

from fleet.location.plausibility import plausible_locations
from fleet.register.settings import Register
from fleet.register.sites import read_sites
from gis.core.findings import Findings, InputError


def causes(*places, country="DE", crs=None):
    """By position from 0, what each misplaced site is told."""
    rows = pd.DataFrame(places, columns=["x", "y"]).rename_axis("site_id")
    sites, findings = read_sites([Register(path=rows, crs=crs)], Findings()), Findings()
    plausible_locations(sites, country, [], [], findings)
    return {found.site_id: found.message for found in findings if found.code == "misplaced"}


def test_each_misplaced_site_is_told_its_likely_slip():
    slips = [(51, 10), (-10, 51), (2.35, 48.85), (570_000, 5_650_000), (0, 0)]
    said = causes(*slips, *((10, 50 + n / 4) for n in range(6)))
    expected = ["look swapped", "minus sign", "lie in France", "like metres", "Leave the cells"]
    assert [words in said[str(n)] for n, words in enumerate(expected)] == [True] * 5
    assert len(said) == 5


def test_slips_in_a_projected_register():
    good = [(570_000, 5_650_000 + 9_000 * n) for n in range(3)]
    said = causes((5_655_000, 571_000), (10, 51), *good, crs=25832)
    assert "look swapped" in said["0"]
    assert 'like degrees (crs = "EPSG:4326")' in said["1"]


def test_a_lone_site_with_a_latitude_beyond_the_pole_is_swapped():
    assert "look swapped" in causes((30.6, 114.3), country="CN")["0"]


@pytest.mark.parametrize(
    ("places", "likely"),
    [
        ([(10, 51), (9, 52)], "EPSG:4326"),
        ([(570_000, 5_650_000), (640_000, 5_400_000)], "EPSG:25832"),
    ],
)
def test_a_register_in_the_wrong_system_is_told_the_likely_one(places, likely):
    with pytest.raises(InputError, match=f'With crs = "{likely}" .* would lie in Germany'):
        causes(*places, crs=2154)

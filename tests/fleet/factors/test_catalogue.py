import pycountry
import pytest

from fleet.factors.catalogue import catalogue, read_data
from fleet.factors.method import Method


def test_every_factor_is_cited_and_within_its_range():
    for factor in catalogue():
        assert factor.source and factor.unit, factor
        assert factor.low is None or factor.low <= factor.value <= factor.high, factor


def test_no_edition_has_two_values_for_one_factor():
    keys = [(f.name, f.key, edition) for f in catalogue() for edition in f.editions]
    assert len(keys) == len(set(keys))


def test_every_country_is_in_exactly_one_world_region():
    regions = read_data("world_regions.toml")["region"]
    listed = sorted(code for region in regions for code in region["countries"].split())
    assert listed == sorted(["XK", *(country.alpha_2 for country in pycountry.countries)])


@pytest.mark.parametrize(
    ("country", "bod", "fpc", "n_hh"),
    [
        ("FR", 60, 0.85, 1.08), ("US", 85, 0.80, 1.17), ("AU", 60, 0.80, 1.07),
        ("IN", 34, 0.96, 1.13), ("KE", 37, 0.98, 1.1), ("MX", 40, 0.92, 1.1),
        ("CN", 40, 0.86, 1.1), ("TR", 38, 0.90, 1.1), ("CY", 40, 0.85, 1.1),
    ],
)  # fmt: skip
def test_a_country_reads_its_own_rows(country, bod, fpc, n_hh):
    method = Method(country, "ipcc-2019")
    assert [method.default(name).value for name in ("bod", "fpc", "n_hh")] == [bod, fpc, n_hh]


def test_the_factors_command_prints_ranges_sources_and_flags(cli):
    result = cli("factors", "mcf", "--method", "ipcc-2013")
    assert "0.084 to 0.716 (range unchecked)" in result.stdout
    assert "Emission Factor Database" in result.stdout
    assert "0.35" not in result.stdout
    assert cli("factors", "mfc").exit_code == 2

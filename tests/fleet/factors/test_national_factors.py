import pytest

from reedbed import InputError
from tests.builders import assess, by_id, found

SITES = [
    {"site_id": "warm", "type": "SF", "climate_class": "tropical", "bod_kg_day": 1},
    {"site_id": "own", "type": "SF", "climate_class": "tropical", "bod_kg_day": 1},
    {"site_id": "cool", "type": "SF", "climate_class": "boreal", "bod_kg_day": 1},
    {"site_id": "mixed", "type": "hybrid", "climate_class": "boreal", "bod_kg_day": 1},
    {"site_id": "plain", "type": "HSSF", "climate_class": "boreal", "bod_kg_day": 1},
]


def mcf(value, **conditions):
    return {"name": "mcf", "value": value, "source": "Invented", **conditions}


@pytest.mark.parametrize("order", [1, -1])
def test_the_most_specific_factor_wins_and_sets_the_tier(order):
    factors = [
        mcf(0.3, type="SF"),
        mcf(0.5, type="SF", climate_class="tropical"),
        mcf(0.2, site_id="own"),
        mcf(0.014, type="VSSF"),
    ]
    result = assess(SITES, factors=factors[::order])
    expected = {"warm": 0.5, "own": 0.2, "cool": 0.3, "mixed": (0.1 + 0.014) / 2, "plain": 0.1}
    assert by_id(result, "mcf") == pytest.approx(expected)
    assert by_id(result, "ch4_tier") == {"warm": 2, "own": 3, "cool": 2, "mixed": 2, "plain": 1}


@pytest.mark.parametrize("rival", [{"value": 0.5}, {"low": 0.2, "high": 0.4}])
def test_equally_specific_factors_must_agree(rival):
    with pytest.raises(InputError, match='entries 1 and 2 both give mcf for "own", "warm"'):
        assess(SITES, factors=[mcf(0.3, type="SF"), mcf(0.3, climate_class="tropical") | rival])


def test_a_factor_that_fits_no_site_is_a_finding():
    result = assess(SITES, factors=[mcf(0.3, site_id="typo"), mcf(0.3, climate_zone="Af")])
    first, second = found(result, "factor-unused")["message"]
    assert "entry 1 (mcf for typo) applies to no site" in first
    assert "entry 2 (mcf for Af) applies to no site" in second


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"factors": [mcf(30)]}, "mcf cannot exceed 1, found 30. Is it a percentage"),
        ({"factors": [mcf(0.3, low=0.1)]}, "give both `low` and `high`, or neither"),
        ({"factors": [mcf(0.3, low=0.1, high=0.2)]}, "must lie between"),
        ({"factors": [mcf(0.3, low=0.1, high=50)]}, "mcf cannot exceed 1, found 50"),
        ({"parameters": {"bod_g_person_day": {"2010": 0}}}, "expected more than 0"),
        (
            {"parameters": {"utilisation": {"value": {"2010": 1, "2020": 2}, "low": 1, "high": 1}}},
            "must lie between",
        ),
    ],
)
def test_impossible_values_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        assess(SITES, **settings)


def test_a_parameter_is_interpolated_and_held_and_marked_so():
    parameters = {"bod_g_person_day": {"2016": 50, "2018": 60}}
    sites = [{"type": "SF", "population": 1}]
    years = assess(sites, years="2015-2019", parameters=parameters).summary["years"].values()
    assert [year["parameters"]["bod_g_person_day"] for year in years] == [50, 50, 55, 60, 60]
    marks = [year["parameters_filled"].get("bod_g_person_day") for year in years]
    assert marks == ["held", None, "interpolated", None, "held"]


def test_a_national_mcf_that_other_factors_scale_is_a_warning():
    def rescaled(*more, **settings):
        result = assess(SITES, factors=[mcf(0.3, type="SF"), *more], **settings)
        return found(result, "mcf-rescaled")["message"]

    bo = {"name": "bo_bod", "value": 0.5, "climate_class": "tropical"}
    assert 'by a national Bo at "own", "warm". ' in rescaled(bo).item()
    assert 'temperature factors at "cool". ' in rescaled(method="draft-1").item()
    # Neither Bo meets the MCF: one is for another unit, the other for another flow type.
    assert rescaled({"name": "bo_cod", "value": 0.2}, bo | {"type": "HSSF"}).empty


def test_each_flow_of_a_hybrid_takes_its_own_factors_under_the_first_draft():
    site = {"type": "hybrid", "share_vssf": 0.7, "share_hssf": 0.3, "aerenchymal": False}
    factors = [mcf(0.02, type="VSSF"), {"name": "bo_bod", "value": 0.5, "type": "HSSF"}]
    result = assess([site | {"bod_kg_day": 1}], factors=factors, method="draft-1")
    expected = 365 * (0.7 * 0.6 * 0.02 + 0.3 * 0.5 * 0.1) * 0.6 * 0.6
    assert result.sites["ch4_kg"][0] == pytest.approx(expected)


@pytest.mark.parametrize("order", [1, -1])
def test_a_climate_zone_beats_a_climate_class(order):
    site = {"type": "SF", "lon": 10, "lat": 51, "population": 100}
    by_class = {"name": "mcf", "climate_class": "temperate", "value": 0.3}
    by_zone = {"name": "mcf", "climate_zone": "Cfb", "value": 0.2}
    assert assess([site], factors=[by_class, by_zone][::order]).sites["mcf"].tolist() == [0.2]


def test_every_condition_of_a_factor_must_hold():
    factors = [
        mcf(0.3, climate_class="tropical", wastewater="domestic", years=2020),
        mcf(0.2, climate_class="boreal", wastewater="industrial"),
    ]
    result = assess([SITES[0], SITES[2]], factors=factors, years="2019-2020")
    assert result.sites["mcf"].tolist() == [0.4, 0.4, 0.4, 0.3]


def test_a_hybrids_own_factor_beats_that_of_a_flow_type():
    result = assess([SITES[3]], factors=[mcf(0.02, type="VSSF"), mcf(0.07, type="hybrid")])
    assert result.sites["mcf"].item() == pytest.approx(0.07)


def test_a_climate_zone_matches_in_any_case():
    site = {"type": "SF", "bod_kg_day": 1, "lon": 10, "lat": 51}
    assert assess([site], factors=[mcf(0.3, climate_zone="CFB")]).sites["mcf"].item() == 0.3


def test_a_factor_keeps_its_own_range():
    ranges = assess([SITES[0]], factors=[mcf(0.2, low=0.1, high=0.22)]).uncertainty
    percent = ranges.query("quantity == 'ch4_kg'")["approach1_percent"].iloc[0]
    assert percent == pytest.approx((30**2 + 50**2 + 30**2) ** 0.5)

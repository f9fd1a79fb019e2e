import pandas as pd
import pytest

from fleet.names import EDITIONS
from tests.builders import inventory

EMISSIONS = ["ch4_kg", "n2o_kg", "co2e_t"]
MEASURED = [{"type": "VSSF", "capacity_pe": 100, "bod_kg_day": 3, "n_kg_day": 0.4}] * 10
FLEET = [
    *MEASURED,
    {"type": "unknown", "capacity_pe": 500, "opened": 2020},
    {"type": "hybrid", "population": 300, "pretreatment": "septic", "aerenchymal": False},
    {"type": "HSSF", "load_pe": 80},
    {"type": "SF", "wastewater": "runoff", "cod_kg_day": 9, "n_kg_day": 2},
    {"type": "SF", "wastewater": "leachate", "flow_m3_day": 10, "cod_mg_l": 900},
    {"type": "bioreactor", "n_kg_day": 2},
]
NATIONAL = {
    "parameters": {
        "bod_g_person_day": {2018: 50, 2020: 56},
        "protein_kg_person_year": 35,
        "utilisation": "calibrate",
        "garbage_disposal": True,
    },
    "factors": [{"name": "mcf", "type": "VSSF", "value": 0.012}],
}
YEARS = [2015, 2019, 2020]


def totals(sites, **settings):
    return inventory(sites, **settings).totals.nation[EMISSIONS].to_numpy()


@pytest.fixture(scope="module")
def review():
    return inventory(FLEET, years=YEARS, method="draft-1", **NATIONAL).review


@pytest.mark.parametrize("edition", EDITIONS)
def test_each_edition_is_what_a_run_under_it_gives(review, edition):
    beside = review.editions[review.editions["edition"] == edition][EMISSIONS].to_numpy()
    assert beside == pytest.approx(totals(FLEET, years=YEARS, method=edition, **NATIONAL))


def test_tier_1_is_what_a_run_with_no_national_value_gives(review):
    plain = inventory(FLEET, years=YEARS, method="draft-1", parameters={"garbage_disposal": True})
    assert review.above_tier1
    assert not plain.review.above_tier1
    expected = plain.totals.nation[EMISSIONS].to_numpy()
    assert review.tier1[EMISSIONS].to_numpy() == pytest.approx(expected)


def test_tier_1_keeps_a_protein_supply_that_has_no_default():
    given = {"country": "FJ", "parameters": {"protein_kg_person_year": 30}}
    tier1 = inventory([{"type": "SF", "population": 100}], **given).review.tier1
    assert tier1["n2o_kg"][0] == pytest.approx(100 * 30 * 0.16 * 1.1 * 1.25 * 0.0013 * 44 / 28)


def test_an_unknown_type_changes_methane_forty_fold():
    what_if = inventory([{"type": "unknown", "bod_kg_day": 1}]).review.what_if
    assert what_if["ch4_kg"].tolist() == pytest.approx([365 * 0.6 * f for f in (0.4, 0.1, 0.01)])


def test_a_supposed_type_takes_that_types_national_factor(review):
    typed = pd.DataFrame(FLEET).replace({"type": {"unknown": "VSSF"}})
    supposed = review.what_if.set_index(["year", "scenario"])[EMISSIONS]
    assert supposed.loc[2020, "Unknown types are vertical flow"].tolist() == pytest.approx(
        totals(typed, method="draft-1", **NATIONAL)[0]
    )


def test_capacity_is_calibrated_where_enough_sites_are_measured():
    _, scenario, *figures = inventory(FLEET).review.what_if.set_index("key").loc["calibrated"]
    assert scenario == "Capacity is calibrated on the measured sites"
    assert figures == pytest.approx(totals(FLEET, parameters={"utilisation": "calibrate"})[0])


def test_capacity_takes_the_french_median_otherwise():
    what_if = inventory([{"type": "SF", "capacity_pe": 100}]).review.what_if
    assert what_if["scenario"].tolist() == [
        "Capacity is used as at the median French reed bed (33%)"
    ]
    assert what_if["ch4_kg"][0] == pytest.approx(100 * 19.6 * 0.365 * 0.6 * 0.4)


def test_the_scenario_says_when_only_one_gas_could_be_calibrated():
    what_if = inventory(pd.DataFrame(FLEET).drop(columns="n_kg_day")).review.what_if
    scenario = what_if.set_index("key").at["partly calibrated", "scenario"]
    assert scenario.endswith("(33%) for N2O, and calibrated for the other gas")


def test_completeness_keeps_bod_apart_from_cod_and_counts_every_site(review):
    year = review.completeness.query("year == 2020")
    assert year.groupby("gas")["sites"].sum().tolist() == [len(FLEET)] * 2
    ch4 = year.query("gas == 'CH4'").fillna({"unit": ""}).set_index(["basis", "unit"])
    assert ch4.loc["measured", "BOD"]["load_kg"] == pytest.approx(10 * 3 * 365)
    assert ch4.loc["NE", "COD"]["load_kg"] == pytest.approx(9 * 365)
    assert ch4.loc["IE", "COD"]["load_kg"] == pytest.approx(10 * 0.9 * 365)
    assert pd.isna(ch4.loc["NE", ""]["load_kg"])


def test_only_factors_that_entered_a_result_are_listed():
    used = inventory([{"type": "HSSF", "cod_kg_day": 1}]).review.factors_used
    assert [(factor.name, factor.key) for factor in used] == [
        ("bo_cod", "all"),
        ("gwp_ch4", "AR5"),
        ("gwp_n2o", "AR5"),
        ("mcf", "HSSF"),
        ("site_load_error", "measured"),
    ]


def test_the_share_of_the_national_total_is_only_for_years_given():
    given = {"national_co2e_t": {1990: 5.0, 2020: 1000}}
    review = inventory([{"type": "SF", "bod_kg_day": 1}], years="2019-2020", review=given).review
    assert review.share_of_national == {2020: pytest.approx(365 * 0.24 * 28 / 1000 / 1000)}

"""Values between and beyond the data. In Germany, a person gives 6.789 kg of CH4 at SF."""

import pandas as pd
import pytest

import reedbed
from outputs.content.trend import trend_chart, trend_sentence, yearly_co2e
from tests.builders import assess, found, inventory

SITE = {"site_id": "A", "type": "SF", "opened": 1985}
KG_PER_PERSON, KG_PER_DAILY_BOD = 62 * 1.25 * 0.365 * 0.6 * 0.4, 365 * 0.6 * 0.4


def series(years, **columns):
    return [{"path": pd.DataFrame({"site_id": "A", "year": years, **columns})}]


def ch4(result):
    return result.totals["ch4_kg"].tolist()


def test_zero_people_is_a_true_zero_at_either_end():
    activity = series([1990, 2000, 2010], population=[0, 1000, 0])
    result = assess([SITE | {"capacity_pe": 5000}], activity=activity, years=[1990, 1995, 2024])
    assert ch4(result) == pytest.approx([0, 500 * KG_PER_PERSON, 0])
    assert result.totals["population_served"].tolist() == [0, 500, 0]


def test_a_zero_load_is_a_gap_and_is_counted():
    result = assess([SITE], activity=series([2019, 2020, 2021], bod_kg_day=[10, 0, 30]))
    assert ch4(result) == pytest.approx([20 * KG_PER_DAILY_BOD])
    assert "is 0 in 1 row" in found(result, "zero-as-gap")["message"].item()


def test_one_late_measurement_follows_the_census_back_and_is_not_held():
    activity = series([1990, 2024], population=[250, 1000], bod_kg_day=[None, 80])
    result = assess([SITE], activity=activity, years=[1990, 2007])
    assert ch4(result) == pytest.approx([20 * KG_PER_DAILY_BOD, 50 * KG_PER_DAILY_BOD])
    assert result.sites["filled"].str.contains("bod_kg_day held").all()
    assert result.sites["origins"].str.contains("bod_kg_day: follows population").all()
    assert not result.sites["held"].any()


def test_a_registers_measurement_follows_the_census_too():
    activity = series([2000, 2020], population=[500, 1000])
    result = assess([SITE | {"bod_kg_day": 80}], activity=activity, years=[2000, 2020])
    assert ch4(result) == pytest.approx([40 * KG_PER_DAILY_BOD, 80 * KG_PER_DAILY_BOD])
    assert len(found(result, "register-value-scaled")) == 1


def test_censuses_are_interpolated_and_serve_as_a_surrogate():
    def census(year, people):
        return {"path": pd.DataFrame({"catchment_id": ["A"], "population": people}), "year": year}

    settings = {"population": [census(2020, 400), census(2000, 200)], "years": [1990, 2000, 2010]}
    result = assess([SITE], **settings)
    assert result.totals["population_served"].tolist() == [200, 200, 300]
    assert result.sites["held"].tolist() == [True, False, False]
    measured = assess([SITE], activity=series([2020], bod_kg_day=[8]), **settings)
    assert measured.sites["bod_kg_day"].tolist() == [4, 4, 6]


def test_each_year_takes_the_nearer_of_bod_and_cod():
    activity = series([2000, 2020], cod_kg_day=[12, None], bod_kg_day=[None, 60])
    result = assess([SITE], activity=activity, years=[2000, 2009, 2010, 2020])
    assert result.sites["tow_unit"].tolist() == ["COD", "COD", "BOD", "BOD"]
    assert ch4(result)[0] == pytest.approx(12 * 365 * 0.25 * 0.4)


def test_a_converted_site_keeps_its_id_and_changes_in_its_year():
    changes = {
        "type": ["SF", "vertical flow"],
        "pretreatment": ["none", "primary"],
        "area_m2": [9, 4],
    }
    result = assess(
        [SITE | {"population": 100}], activity=series([1990, 2010], **changes), years=[2009, 2010]
    )
    assert ch4(result) == pytest.approx([100 * KG_PER_PERSON, 100 * KG_PER_PERSON * 0.6 / 40])
    assert result.sites["area_m2"].tolist() == [9, 4]
    assert found(result, "register-value-replaced").empty


def test_a_lone_conversion_row_warns_that_it_rewrites_the_past():
    result = assess([SITE | {"population": 1}], activity=series([2010], type="VSSF"), years=2005)
    assert "starts in 2010" in found(result, "register-value-replaced")["message"].item()


def test_a_type_column_that_names_no_type_is_passed_over_with_a_warning_unless_mapped():
    activity = series([2020], type="inlet", population=10)
    assert '"type"' in found(assess([SITE], activity=activity), "activity-empty")["message"].item()
    with pytest.raises(reedbed.InputError, match='"inlet" is not a type of wetland'):
        assess([SITE], activity=[activity[0] | {"columns": {"type": "type"}}])


def test_a_factor_applies_in_its_years_and_explain_agrees(cli, tmp_path):
    factor = {"name": "mcf", "value": 0.3, "years": "2010-2024", "source": "Invented"}
    result = assess([SITE | {"population": 100}], factors=[factor], years=[2009, 2010])
    assert ch4(result) == pytest.approx([100 * KG_PER_PERSON, 75 * KG_PER_PERSON])
    result.write(tmp_path / "out", formats=["csv"])
    assert "x 0.6 x 0.4" in cli("explain", tmp_path / "out", "A", "--year", 2009).output
    assert "x 0.6 x 0.3" in cli("explain", tmp_path / "out", "A", "--year", 2010).output


def test_a_parameter_has_a_range_for_each_year():
    by_year = {
        2019: {"value": 50, "low": 25, "high": 75},
        2020: {"value": 50, "low": 50, "high": 50},
    }
    result = assess(
        [SITE | {"population": 1}], parameters={"bod_g_person_day": by_year}, years="2019-2020"
    )
    ranges = result.uncertainty.query("category == 'all' and quantity == 'ch4_kg'")
    others = 30**2 + 79**2 + 5**2 + 20**2
    assert ranges["approach1_percent"].tolist() == pytest.approx(
        [(others + 50**2) ** 0.5, others**0.5]
    )


def test_held_starts_after_five_years_and_never_applies_to_capacity():
    sites = [SITE | {"population": 300}, SITE | {"site_id": "B", "capacity_pe": 100}]
    result = assess(sites, years=[2014, 2015, 2020])
    assert result.sites["held"].tolist() == [True, *[False] * 5]
    held = result.sites["co2e_t"][0] / result.totals["co2e_t"].iloc[0]
    assert result.totals["held_share_of_co2e"].tolist() == pytest.approx([held, 0, 0])
    assert "in 2014 (" in found(result, "held-loads")["message"].item()


def test_an_undated_series_is_marked_widened_and_gives_no_trend():
    sites = [SITE | {"capacity_pe": 100}, {"site_id": "B", "type": "SF", "capacity_pe": 300}]
    made = inventory(sites, years=[2000, 2010, 2020], parameters={"utilisation": 0.5})
    assert made.totals.nation["undated_share_of_co2e"].tolist() == pytest.approx([0.75, 0.75, 0])
    yearly = yearly_co2e(made)
    assert yearly["total"].nunique() == 1
    assert yearly["low"].is_monotonic_increasing
    assert yearly["low"][2000] < 0.7 * yearly["low"][2020]
    bars = trend_chart(yearly).bars
    assert (bars["filled"] / bars["total"]).tolist() == pytest.approx([0.75, 0.75, 0])
    assert trend_sentence(made).startswith("The data do not show how emissions changed")
    assert made.review.qa.set_index("check")["status"]["Every year follows the record"] == "fail"


def test_a_held_loads_range_grows_with_the_distance():
    yearly = yearly_co2e(inventory([SITE | {"population": 1}], years=[1990, 2005, 2020]))
    assert yearly["high"][1990] > yearly["high"][2005] > yearly["high"][2020]


def test_a_measurement_follows_the_next_basis_of_its_own_kind_of_wastewater():
    sites = [SITE, SITE | {"site_id": "B", "wastewater": "industrial", "industry": "dairy"}]
    rows = {"site_id": list("AABB"), "year": [2000, 2020] * 2, "flow_m3_day": [10, 40] * 2}
    rows |= {"population": [500, 1000, None, None], "cod_kg_day": [None, 100] * 2}
    result = assess(sites, activity=[{"path": pd.DataFrame(rows)}], years=2000)
    assert result.sites["cod_kg_day"].tolist() == [100 * 500 / 1000, 100 * 10 / 40]


def test_an_emptied_site_loses_every_load_until_one_is_measured_again():
    sites = [
        SITE | {"site_id": "between"},
        SITE | {"site_id": "lone", "population": 500},
        SITE | {"site_id": "never", "bod_kg_day": 30},
        SITE | {"site_id": "undated", "bod_kg_day": 30},
    ]
    rows = [
        *[("between", 2010, 500, 30), ("between", 2015, 0, None), ("between", 2020, 500, 30)],
        *[("lone", 2010, None, 30), ("lone", 2015, 0, None), ("never", 2010, 0, None)],
        *[("undated", 2010, 500, None), ("undated", 2015, 0, None)],
    ]
    table = pd.DataFrame(rows, columns=["site_id", "year", "population", "bod_kg_day"])
    result = assess(sites, activity=[{"path": table}], years=[2010, 2015, 2020])
    assert result.sites.groupby("site_id")["bod_kg_day"].agg(list).to_dict() == {
        "between": [30, 0, 30], "lone": [30, 0, 0], "never": [30, 30, 30], "undated": [30, 0, 0],
    }  # fmt: skip
    assert found(result, "zero-overruled")["site_id"].tolist() == ["never"]
    assert found(result, "register-value-replaced")["site_id"].tolist() == ["lone"]


def test_a_vaguer_type_in_an_activity_file_replaces_nothing():
    hybrid = {"site_id": "B", "type": "hybrid", "share_vssf": 0.9, "share_hssf": 0.1}
    sites = [SITE | {"type": "VSSF"}, SITE | hybrid, SITE | {"site_id": "C", "type": "VSSF"}]
    rows = {"site_id": list("ABCC"), "year": [2010, 2010, 2010, 2020], "population": 1}
    table = pd.DataFrame(rows | {"type": ["reed bed", "hybrid", "reed bed", "VSSF"]})
    result = assess(sites, activity=[{"path": table}], years=2010)
    assert result.sites["mcf"].tolist() == pytest.approx([0.01, 0.9 * 0.01 + 0.1 * 0.1, 0.4])


def test_a_trend_says_that_a_factor_changes_and_claims_no_direction_that_its_range_lacks():
    factor = {"name": "mcf", "value": 0.3, "years": "2020", "source": "Invented"}
    made = inventory([SITE | {"population": 100}], factors=[factor], years=[2019, 2020])
    assert trend_sentence(made).startswith("It is not known whether emissions rose or fell")
    assert trend_sentence(made).endswith("Not every national factor is the same in both years.")


def test_a_column_that_cannot_change_by_year_is_not_dropped_in_silence():
    activity = series([2020], population=1, closed=2015, collected="yes", wastewater="domestic")
    assert (
        '"closed"' in found(assess([SITE], activity=activity), "activity-unused")["message"].item()
    )

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from fleet.factors.catalogue import default_values
from fleet.field.ammonium.fit import fit_incubations, fit_series, pooled, rejection
from fleet.field.ammonium.tanks import predict_outlets
from fleet.field.records import ReadOptions
from fleet.screens.aging import AmmoniumValues, release_g_m2_day
from gis.core.findings import Findings, InputError

DAYS = np.array([0.0, 1, 3, 5, 7])
# Kamrath et al. (2023): Table 2's run 2 at 0 mg/L, and Table 3.
RUN_2 = np.array([1.6, 2.9, 5.4, 7.0, 7.8])
TABLE_3 = pd.DataFrame(
    [
        (1.103, 12.3, 0.39), (2.691, 5.8, 0.18), (0.023, 12.2, 0.95), (0.011, 18.3, 0.93),
        (0.013, 15.9, 0.96), (0.013, 12.9, 0.99), (0.031, 10.5, 0.78), (0.017, 17.7, 0.98),
        (0.022, 13.8, 0.92), (3.182, 12.3, 0.04), (0.019, 12.0, 0.97), (0.036, 7.5, 0.97),
        (0.023, 11.8, 0.84), (0.061, 10.4, 0.48), (0.005, 21.5, 0.68), (0.039, 8.0, 0.95),
        (0.865, 12.6, 0.54), (0.037, 8.6, 0.89), (0.038, 11.1, 0.47), (0.027, 5.3, 0.98),
        (0.133, 7.7, 0.84), (0.034, 4.7, 0.9), (0.052, 8.4, 0.79), (0.056, 11.8, 0.68),
        (0.059, 11.9, 0.67), (0.042, 9.1, 0.95), (0.021, 7.3, 0.95),
    ],
    columns=["k_u_m_day", "c_pw_mg_l", "efficiency"],
)  # fmt: skip
WETLAND = {"site_id": "A", "area_m2": 1000, "flow_m3_day": 100, "tanks": 1, "nh4_in_mg_l": 4}


@pytest.fixture
def saved(tmp_path):
    def save(rows):
        pd.DataFrame(rows).to_csv(tmp_path / "lab.csv", index=False)
        return tmp_path / "lab.csv"

    return save


def test_the_worked_fit():
    fit = fit_series(DAYS, RUN_2, initial_mg_l=0.4, depth_m=0.09)
    assert (round(fit.k_u_m_day, 4), round(fit.c_pw_mg_l, 2)) == (0.0301, 8.54)
    misfit = 8.54 - 8.14 * np.exp(-0.0301 * DAYS / 0.09) - RUN_2
    expected = 1 - (misfit**2).sum() / ((RUN_2 - RUN_2.mean()) ** 2).sum()
    assert (fit.efficiency, fit.rejected) == (approx(expected, abs=1e-4), None)


def test_table_3_gives_the_papers_fluxes_and_the_defaults():
    valid = TABLE_3[[rejection(k, r2) is None for k, _, r2 in TABLE_3.to_numpy()]]
    assert len(valid) == 23
    k_u, c_pw = pooled(valid)
    assert k_u == approx(default_values("k_u")["all"], abs=5e-5)
    assert c_pw == approx(default_values("c_pw")["all"], abs=5e-4)
    water = np.array([2.0, 4, 6, 8, 10])
    # Table 4 misprints the fourth as 0.06.
    assert list(release_g_m2_day(k_u, c_pw, water).round(2)) == [0.28, 0.21, 0.14, 0.07, 0]
    assert release_g_m2_day(k_u, valid["c_pw_mg_l"].mean(), 4) > 0.25


@given(st.floats(0.004, 0.3), st.floats(4, 22), st.sampled_from([0, 2, 30]), st.floats(0.05, 0.4))
def test_an_exact_series_returns_its_values(k_u, c_pw, initial, depth):
    nh4 = c_pw - (c_pw - initial) * np.exp(-k_u * DAYS / depth)
    fit = fit_series(DAYS, nh4, initial, depth)
    assert (fit.k_u_m_day, fit.c_pw_mg_l, fit.efficiency) == approx((k_u, c_pw, 1), rel=1e-4)


@pytest.mark.parametrize(
    ("nh4", "reason"),
    [
        ([1, 9, 9, 9, 9], "above 0.5 m/day"),
        ([1, 2, 4.5, 8, 12], "does not level off"),
        ([1, 1.6, 2.8, 3.95, 5.05], "does not level off"),
        ([1, 1, 1, 1, 1], "never changes"),
        ([1, 1.02, 1.05, 1.04, 1.06], "changes by only 0.06 mg/L"),
        ([5, 3, 4, 3, 4], "no better than a constant"),
        ([1, 2, 3], "fewer than 3 sampling days"),
    ],
)
def test_rejected_fits_say_why(nh4, reason):
    initial = 1 if "constant" not in reason else 2.9
    assert reason in fit_series(DAYS[: len(nh4)], np.array(nh4, float), initial, 0.09).rejected


def test_two_jars_under_one_label_are_rejected_but_duplicate_analyses_are_not():
    twice = np.tile(DAYS, 2)
    other_jar = fit_series(twice, np.append(RUN_2, [6.9, 7.6, 8.7, 10.3, 10.7]), 4, 0.09)
    assert "give each jar its own label" in other_jar.rejected
    assert fit_series(twice, np.append(RUN_2, RUN_2 * 1.05), 0.4, 0.09).rejected is None


def test_the_papers_flattest_and_slowest_series_are_accepted():
    # Run 2 at 10 mg/L, from Tables 1 and 2; and the lowest k_u of Table 3.
    assert fit_series(DAYS, np.array([12.1, 12, 12.4, 13, 13.3]), 11.3, 0.09).rejected is None
    slowest = 21.5 - (21.5 - 11.3) * np.exp(-0.005 * DAYS / 0.09)
    assert fit_series(DAYS, slowest, 11.3, 0.09).rejected is None


def series(k_u, c_pw, **labels):
    day = np.array([*DAYS, 11])
    nh4 = np.where(day > 7, 0, c_pw * (1 - np.exp(-k_u * day / 0.1)))
    return pd.DataFrame({"day": day, "nh4_mg_l": nh4, "depth_m": 0.1, **labels})


def test_each_site_counts_once_for_the_fleet_and_late_or_rejected_samples_not_at_all(saved):
    jars = [("A", 0.02, 10), ("A", 0.02, 14), ("B", 0.06, 8), ("B", 5, 30)]
    rows = [series(k, c, site_id=site, series=n % 2) for n, (site, k, c) in enumerate(jars)]
    findings = Findings()
    fitted = fit_incubations(saved(pd.concat(rows)), ReadOptions(), findings)
    pairs = [(v.site_id, v.k_u_m_day, v.c_pw_mg_l) for v in fitted.by_site + fitted.fleet]
    expected = [("A", 0.02, 12), ("B", 0.06, 8), (None, 0.04, (0.24 + 0.48) / 0.08)]
    assert pairs == [approx(pair) for pair in expected]
    assert 'lab.csv, row 20: series "1" is rejected: k_u is above 0.5 m/day.' in map(str, findings)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (series(0.02, 10, series="a")[1:], 'no values for "initial_mg_l", with no sample on day 0'),
        (series(0.02, 10, series="a", depth_m=9), 'expected 0 to 3, found "9"'),
        (series(0.02, 10, series="a", initial_mg_l=range(6)), "has another value"),
        (series(0.02, 10), 'no values for "series"'),
        (series(0.02, 10, series="a").eval("day = day * 24"), "If these are hours"),
    ],
)
def test_bad_incubations_are_named(saved, rows, message):
    with pytest.raises(InputError, match=message):
        fit_incubations(saved(rows), ReadOptions(), Findings())


@pytest.mark.parametrize(
    ("c_pw", "message"),
    [((8000, 9000), "If these are µg/L"), ((1, 9), "have a C_pw of 1 and 9 mg/L")],
)
def test_implausible_incubations_warn(saved, c_pw, message):
    findings = Findings()
    fit_incubations(
        saved(pd.concat(series(0.02, c, series=c) for c in c_pw)), ReadOptions(), findings
    )
    assert any(found.code == "implausible-value" and message in found.message for found in findings)


def outlets(path, *fitted):
    return predict_outlets(path, ReadOptions(), fitted, Findings()).outlets


def test_one_tank_balances_every_term_of_equation_1(saved):
    rates = {"k_a_m_day": 0.05, "k_n_m_day": 0.06, "k_u_m_day": 0.04, "c_pw_mg_l": 10}
    row = WETLAND | rates | {"organic_n_in_mg_l": 3, "uptake_g_m2_day": 0.02}
    result = outlets(saved([row])).iloc[0]
    # Organic nitrogen leaves at 3 x 100 / (100 + 50) = 2 mg/L.
    assert result["nh4_out_without_release_mg_l"] == approx((400 + 100 - 20) / (100 + 60))
    assert result["nh4_out_with_release_mg_l"] == approx((400 + 100 - 20 + 400) / (100 + 60 + 40))
    assert result["release_kg_year"] == approx(0.04 * (10 - 4.4) * 1000 * 0.365)


def test_tanks_in_series_follow_the_closed_form(saved):
    counts = np.array([1, 3, 50])
    result = outlets(saved([WETLAND | {"tanks": count} for count in counts]))
    assert list(result["nh4_out_without_release_mg_l"]) == approx(4 / (1 + 0.4 / counts) ** counts)
    floor = 0.0353 * 9.867 / 0.0753
    expected = floor + (4 - floor) / (1 + 0.753 / counts) ** counts
    assert list(result["nh4_out_with_release_mg_l"]) == approx(expected)


def test_with_no_other_process_the_release_is_what_the_water_gains(saved):
    row = WETLAND | {"tanks": 4, "k_n_m_day": 0, "effective_area_m2": 500}
    result = outlets(saved([row])).iloc[0]
    assert result["effective_area_m2"] == 500
    assert result["release_kg_year"] == approx((result["nh4_out_with_release_mg_l"] - 4) * 36.5)


def test_a_case_keeps_its_label_and_an_area_in_hectares_warns(saved):
    rows, findings = [WETLAND | {"Season": "wet", "area_m2": 0.1}], Findings()
    assert predict_outlets(saved(rows), ReadOptions(), [], findings).outlets["case"].item() == "wet"
    assert any("1,000 m3 a day on each m2" in found.message for found in findings)


def test_plants_cannot_take_more_than_there_is(saved):
    result = outlets(saved([WETLAND | {"uptake_g_m2_day": 5}]))
    assert result["nh4_out_without_release_mg_l"].item() == 0


def test_a_rows_values_beat_its_sites_which_beat_the_fleets(saved):
    rows = [WETLAND | {"k_u_m_day": 0.01, "c_pw_mg_l": 1}, WETLAND, WETLAND | {"site_id": "B"}]
    site = AmmoniumValues(site_id="A", k_u_m_day=0.02, c_pw_mg_l=2)
    fleet = AmmoniumValues(k_u_m_day=0.03, c_pw_mg_l=3)
    assert list(outlets(saved(rows), site, fleet)["c_pw_mg_l"]) == [1, 2, 3]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"tanks": 2.5}, "expected a whole number, found 2.5"),
        ({"effective_area_m2": 1200}, "1,200 against 1,000"),
        ({"tanks": None}, "--set tanks=VALUE"),
        ({"organic_n_in_mg_l": 3}, 'no values for "k_a_m_day"'),
        ({"k_u_m_day": 0.02}, "fitted as a pair"),
        ({"k_n_m_day": 14.7}, 'expected 0 to 2, found "14.7"'),
    ],
)
def test_bad_wetlands_are_named(saved, change, message):
    with pytest.raises(InputError, match=message):
        outlets(saved([WETLAND | change]))

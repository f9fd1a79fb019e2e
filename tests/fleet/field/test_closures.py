import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.stats import linregress

from fleet.field.chambers.slopes import fit_line, judge
from gis.core.findings import InputError
from tests.campaigns import closure, from_frames, readings

# The method's worked figure, for 1 ppm of CH4 a minute.
WORKED_G_M2_MIN = 1.334e-4
RISE = [2, 12, 22, 32]


def fits(samples, **constants):
    return from_frames(samples, **constants)[0].samples.closures.fits


def flag(minute, level):
    minute, level = np.array(minute, float), np.array(level, float)
    return judge(minute, level, fit_line(minute, level))


def test_the_worked_figure():
    campaign, _ = from_frames(closure(RISE))
    assert campaign.samples.fluxes["flux_g_m2_min"].item() == approx(WORKED_G_M2_MIN, abs=5e-8)
    assert campaign.by_unit["emission_g_day"].item() == approx(192, abs=0.5)


def test_the_fit_agrees_with_scipys():
    minute, level = np.array([0, 5, 15, 30.0]), np.array([2, 8, 15, 33.0])
    line, other = fit_line(minute, level), linregress(minute, level)
    assert (line.slope, line.intercept, line.slope_error, line.r2) == approx(
        (other.slope, other.intercept, other.stderr, other.rvalue**2)
    )


@settings(max_examples=8, derandomize=True, deadline=None)
@given(st.permutations(range(12)), st.sampled_from([None, "again", "own"]))
def test_closures_are_told_apart_in_any_order_of_rows(order, label):
    samples = pd.concat(
        closure([2, 2 + 10 * n, 2 + 20 * n, 2 + 30 * n], f"2024-06-13 {6 * n}:00").assign(
            closure=f"run {n}" if label == "own" else label
        )
        for n in (1, 2, 3)
    )
    assert list(fits(samples.iloc[list(order)])["slope_ppm_min"]) == approx([1, 2, 3])


def test_chambers_closed_at_once_are_fitted_apart():
    found = fits(
        [closure(RISE, chamber=["a 1", "a\u00a01"] * 2), closure([2, 22, 42, 62], chamber="b")]
    )
    assert list(found["slope_ppm_min"]) == approx([1, 2])


@pytest.mark.parametrize("clock", [[0, 0, 0, 0], [0, 10, 20, 30]])
def test_elapsed_minutes_serve_beside_a_start_or_a_clock(clock):
    starts = ("2024-06-13 10:00", "2024-06-13 10:35")
    samples = [
        closure(RISE, start, clock, **{"Elapsed (s)": [0, 600, 1200, 1800]}) for start in starts
    ]
    assert list(fits(samples)["slope_ppm_min"]) == approx([1, 1])


def test_a_later_visit_is_a_new_closure_though_its_first_vial_was_lost():
    later = closure([22, 42, 62], "2024-06-20", [0] * 3, elapsed_min=[10, 20, 30])
    samples = pd.concat([closure([2, 12], minutes=[0, 0], elapsed_min=[0, 10]), later])
    samples["elapsed_min"] = pd.to_timedelta(samples["elapsed_min"], "min")
    assert list(fits(samples)["slope_ppm_min"]) == approx([1, 2])


def test_a_label_may_return_soon_and_one_for_the_open_air_warns():
    minutes, closed = np.arange(180) / 60, np.arange(180) // 60 != 1
    samples = closure(2 + closed * (minutes % 1), minutes=minutes)
    campaign, found = from_frames(samples.assign(closure=np.where(closed, "1", "0")))
    assert list(campaign.samples.closures.fits["slope_ppm_min"]) == approx([1, 0, 1])
    assert "no time to air the chamber" in found["flux-poor-fit"]


def test_a_constant_yields_to_a_closures_own_value_and_says_if_it_is_never_used():
    samples = closure(RISE, temperature_c=[20, None, None, None])
    campaign, found = from_frames(samples, temperature_c="40", chamber_volume_l="9")
    assert campaign.samples.fluxes["flux_g_m2_min"].item() == approx(WORKED_G_M2_MIN, abs=5e-8)
    assert "--set chamber_volume_l is not used" in found["ignored-column"]


@pytest.mark.parametrize(
    ("samples", "message"),
    [
        ([closure(RISE), closure([0] * 4, "2024-06-14")], "Leave a missing reading blank"),
        ([closure(RISE), closure(np.multiply(RISE, 1000), "2024-06-14")], "If these are ppb"),
        (closure(RISE, minutes=[0] * 4, elapsed_min=[0, 600, 1200, 1800]), "lasts 30 hours"),
        (closure(RISE, "2024-06-13", [0, 60, 120, 180]), "are hours and minutes"),
        (closure(RISE, minutes=[0, 3, 6, 9], elapsed_min=[0, 0.05, 0.1, 0.15]), "times span 9"),
    ],
)
def test_slips_that_leave_a_good_fit_warn(samples, message):
    assert message in from_frames(samples)[1]["implausible-value"]


def test_a_size_on_the_first_row_serves_and_warming_changes_nothing():
    first_only = {"chamber_volume_l": [50, None, None, None], "temperature_c": [14, 18, 22, 26]}
    found = fits(closure(RISE, **first_only, air_flow_l_min=0))
    assert found["flux_g_m2_min"].item() == approx(WORKED_G_M2_MIN, abs=5e-8)


def test_readings_between_closures_and_in_the_dead_band_are_left_out():
    labels = [None, "a", "a", "a", "a", None]
    samples = closure([-3, 9, 12, 22, 32, 2], closure=labels).assign(site_id=[None, *"AAAA", None])
    campaign, found = from_frames(samples, dead_band_s="60")
    assert campaign.samples.closures.fits["slope_ppm_min"].item() == approx(1)
    assert "blank here and in 1 more row" in found["flux-outside-closure"]


@pytest.mark.parametrize(
    ("ppm", "code"),
    [
        ([2, 3, 40, 41], "flux-bubble"),
        ([2, 20, 26, 28], "flux-leak"),
        ([2, 12], "flux-poor-fit"),
        ([2.0, 1.98, 2.01, 1.98], "flux-near-zero"),
    ],
)
def test_a_flagged_closure_is_reported_and_kept(ppm, code):
    campaign, found = from_frames([closure(RISE), closure(ppm, "2024-06-14 10:00")])
    assert "row 5: A, CH4: 1 of 2 closures" in found[code]
    slope = linregress(np.arange(len(ppm)) * 10, ppm).slope
    assert campaign.by_unit["emission_g_day"].item() == approx(192 * (1 + slope) / 2, rel=1e-3)


def test_a_lone_reading_gives_no_flux_and_says_so():
    campaign, found = from_frames([closure(RISE), closure([2], "2024-06-14 10:00")])
    assert len(campaign.samples.fluxes) == 1 and "and so no flux" in found["flux-poor-fit"]


@pytest.mark.parametrize(("readings", "noise"), [(5, 0.04), (300, 0.01)])
@pytest.mark.parametrize(
    ("shape", "expected"),
    [
        (lambda t: 3 * t, {""}),
        (lambda t: -0.8 * t, {""}),
        (lambda t: 0 * t, {"near zero", ""}),
        (lambda t: t + 4 * (t > 0.6), {"bubble"}),
        (lambda t: 3 * np.maximum(t - 0.4, 0), {"late start"}),
        (lambda t: 3 * (1 - np.exp(-2.5 * t)), {"leak"}),
    ],
)
def test_noisy_closures_get_the_flag_of_their_shape(readings, noise, shape, expected):
    time, random = np.linspace(0, 1, readings), np.random.default_rng(1)
    flags = [flag(time, 2 + shape(time) + random.normal(0, noise, readings)) for _ in range(100)]
    assert sum(found in expected for found in flags) >= 95


@pytest.mark.parametrize(
    ("samples", "message"),
    [
        (closure(RISE * 2), "rise, fall back and rise again"),
        (closure(2 + np.arange(900) % 300 / 60, minutes=np.arange(900) / 60), "rise, fall back"),
        (closure(2 + np.arange(1200) % 100 / 60, minutes=np.arange(1200) / 60), "rise, fall back"),
        (closure([2, 3, 4, 5, 2, 40, 80, 120]), "rise, fall back"),
        (closure(RISE, minutes=[0, 360, 720, 1080]), "over 4 hours"),
        (closure(RISE, minutes=[0] * 4), "no closure has readings at two different times"),
        (closure(RISE, chamber_volume_l=[50, 50, 60, 60]), "it changes within a closure"),
        (closure(RISE, n2o_ppm=[335, 340, 345, 350]), 'name the column "n2o_ppb"'),
        (closure(RISE, n2o_ppb=[0.33, 0.34, 0.35, 0.36]), 'name the column "n2o_ppm"'),
        (closure(RISE, air_flow_l_min=2), "pass over the air flow"),
        (closure(RISE, chamber_volume_l=None), 'give its volume in litres as "chamber_volume_l"'),
        (closure(RISE).rename(columns={"chamber_volume_l": "Volume"}), "columns.chamber_volume_l="),
        (readings(None, ch4_mg_m2_h=-9999), "If it stands for no value"),
    ],
)
def test_bad_input_is_named(samples, message):
    with pytest.raises(InputError) as error:
        from_frames(samples)
    assert message in str(error.value) and 'columns.air_flow_l_min="' not in str(error.value)


def test_rising_readings_given_as_flow_through_warn_and_level_ones_do_not():
    flowing = {"chamber_volume_l": None, "air_flow_l_min": 50}
    assert "as in a closed chamber" in from_frames(closure(RISE, **flowing))[1]["flux-rising"]
    assert "flux-rising" not in from_frames(closure([30, 31, 29, 30], **flowing))[1]


def test_a_volume_in_cubic_metres_warns():
    assert (
        "0.2 L on each m2"
        in from_frames(closure(RISE, chamber_volume_l=0.05))[1]["implausible-value"]
    )


def test_readings_win_over_a_computed_flux_only_if_the_chamber_is_described():
    samples = closure(RISE, ch4_mg_m2_h=1)
    campaign, found = from_frames(samples)
    assert campaign.by_unit["emission_g_day"].item() == approx(192, abs=0.5)
    assert '"ch4_mg_m2_h" is not used' in found["ignored-column"]
    campaign, _ = from_frames(samples.drop(columns="chamber_volume_l"))
    assert campaign.by_unit["emission_g_day"].item() == approx(24)

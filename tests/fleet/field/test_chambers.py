import numpy as np
import pandas as pd
import pytest
from pytest import approx

from fleet.field.chambers import equations as eq
from fleet.field.chambers.campaign import assess_campaign
from fleet.field.chambers.days import Day
from fleet.field.chambers.seasons import season_weights
from fleet.field.records import ReadOptions
from gis.core.findings import Findings, InputError
from tests.campaigns import CHAMBER, assessed, readings, unit, write_campaign


@pytest.fixture
def assess(tmp_path):
    return lambda *given, **constants: assessed(tmp_path, *given, **constants)


def values(entries):
    return {(entry.site_id or entry.type, entry.name): entry.value for entry in entries}


def yearly(campaign, factor):
    return campaign.factors.query("level == 'site' and season.isna() and factor == @factor")


def test_the_worked_flux():
    g_m3 = eq.concentration_g_m3(95, "CH4", 33, 101.325)
    assert g_m3 == approx(0.06066, abs=5e-6)
    assert eq.flux_g_m2_min(2, g_m3, 0.76) == approx(1.596e-4, abs=5e-8)


@pytest.mark.parametrize(("column", "value"), [("ch4_ppm", 95), ("ch4_ppb", 95_000)])
def test_the_worked_flux_from_a_file(assess, column, value):
    samples = readings(value).rename(columns={"ch4_g_m3": column})
    campaign, _ = assess(samples, air_flow_l_min="2", chamber_area_m2="0,76", temperature_c="33")
    assert campaign.by_unit["flux_g_m2_min"].item() == approx(1.596e-4, abs=5e-8)
    assert campaign.by_unit["emission_g_day"].item() == approx(1.596e-4 * 100 * 1440, rel=5e-4)


def test_the_papers_co2e_follows_ar4_and_not_its_text(assess):
    samples = readings(3.42, n2o_g_m3=2.23, co2_g_m3=480.27)
    ar4, ar5 = (assess(samples, gwp=gwp)[0].by_unit["co2e_g_day"] for gwp in ("AR4", "AR5"))
    # Table 3 rounds the grams of gas, so its CO2e is within half a gram's worth.
    assert list(ar4[:2]) == [approx(8561, abs=12.5), approx(66186, abs=298)]
    assert list(ar5[:2]) == approx([342 * 28, 223 * 265])
    assert np.isnan(ar5[2])


@pytest.mark.parametrize(("one", "other", "printed"), [(445, 458, 3), (22, 24, 9), (27, 28, 4)])
def test_the_papers_relative_percent_differences(one, other, printed):
    assert round(eq.relative_percent_difference(one, other)) == printed


def test_factors_per_mass_removed_and_per_mass_entering(assess):
    campaign, _ = assess(readings(6, n2o_g_m3=0.22))
    assert list(yearly(campaign, "per_removed")["value"]) == approx([600 / 5, 22 / 1])
    expected = {("A", "mcf"): 0.6 / (10 * 0.6), ("A", "ef_n2o"): 0.014 / 2}
    assert values(campaign.tier_3) == approx(expected)


def test_the_inlet_concentration_is_subtracted_or_missed(assess):
    campaign, found = assess(readings(6), ch4_inlet_g_m3="2")
    assert campaign.by_unit["emission_g_day"].item() == approx(400)
    assert "flux-no-background" not in found
    assert 'Give "ch4_inlet_ppm"' in assess(readings(6))[1]["flux-no-background"]


def test_a_burst_of_samples_counts_for_its_time_only(assess):
    # 06:00 to 07:00 at 9, ramps of 6 and 5 hours averaging 5, and 12 hours at 1.
    campaign, _ = assess(readings([1, 9, 9, 9, 1, 1], [0, 6, 6.5, 7, 12, 18]))
    assert campaign.daily["emission_g_day"].item() == approx(100 * (9 + 11 * 5 + 12) / 24)


def test_days_run_from_the_first_sample_and_a_last_fragment_is_left_out(assess):
    hours = np.arange(10, 10 + 48 + 3)
    campaign, found = assess(readings(5 + 4 * np.sin(hours * np.pi / 12), hours))
    assert list(campaign.daily["used"]) == [True, True, False]
    assert campaign.by_unit["emission_g_day"].item() == approx(500)
    assert "flux-gap" not in found
    assert "3 readings on 1 day, first on 2024-06-15" in found["flux-part-day"]


@pytest.mark.parametrize(
    ("hours", "gap"),
    [([8, 12, 16], 16), ([10, 33.9, 58], 24)],
)
def test_gaps_over_six_hours_warn(assess, hours, gap):
    assert f"A: up to {gap} hours of a day pass" in assess(readings(1, hours))[1]["flux-gap"]


def test_whole_days_a_month_apart_have_no_gap_and_a_modest_interval(assess):
    hours = [720 * visit + hour for visit in range(4) for hour in range(0, 24, 4)]
    campaign, found = assess(readings(np.repeat([3, 4, 5, 6], 6), hours))
    (entry,) = campaign.tier_3
    # Student's 3.182 times a standard error of 0.645 g/m3, of which 60 make an MCF of 1.
    assert entry.high - entry.low == approx(2 * 3.182 * 0.645 / 60, rel=0.06)
    assert not {"flux-gap", "flux-factor-range"} & set(found)


def test_an_outage_keeps_its_day_unless_half_is_lost_which_warns(assess):
    hours = np.arange(72)
    samples = readings(np.repeat([1, 1, 4], 24), hours)
    campaign, found = assess(samples[(hours < 55) | (hours > 61)])
    assert "A: up to 8 hours of a day pass" in found["flux-gap"]
    assert campaign.by_unit["emission_g_day"].item() == approx(200)
    campaign, found = assess(samples[hours < 55])
    assert campaign.by_unit["emission_g_day"].item() == approx(100)
    assert "7 readings on 1 day, first on 2024-06-15" in found["flux-gap"]


@pytest.mark.parametrize("column", ["Position", "Standort"])
def test_a_round_of_positions_is_read_as_chambers_or_warns(assess, column):
    samples = [
        readings(g_m3, np.arange(0, 48, 4) + stop / 6, **{column: stop})
        for stop, g_m3 in enumerate([10, 1, 1])
    ]
    campaign, found = assess(samples)
    if column == "Position":
        assert campaign.by_unit["emission_g_day"].item() == approx(400)
    else:
        assert 'name these in a "chamber" column' in found["flux-gap"]


def test_fluxes_that_cancel_are_exactly_zero():
    assert Day(pd.Timestamp(0), np.array([0.0, 8, 16]), np.array([0.1, 0.2, -0.3])).mean == 0


def test_one_sample_a_day_taken_early_is_still_its_own_day(assess):
    assert list(assess(readings(1, [10, 33.9, 58]))[0].daily["samples"]) == [1, 1, 1]


def test_sparser_schedules_against_a_known_cycle(assess):
    hours = np.arange(48)
    campaign, _ = assess(readings(10 + 4 * np.cos(hours * np.pi / 12), hours))
    # One sample in the trough reads 6 for 10. Two or more, evenly spaced, cancel a cosine.
    assert list(campaign.schedules["samples_a_day"]) == [1, 2, 3, 4]
    assert list(campaign.schedules["most_percent"]) == approx([4 / 8 * 100, 0, 0, 0], abs=1e-9)
    assert assess(readings(1))[0].schedules.empty


@pytest.mark.parametrize(("stage", "load_kg", "removed_kg"), [(2, 10, 9), (1, 15, 9)])
def test_a_site_is_all_its_units_over_the_load_that_enters_it(assess, stage, load_kg, removed_kg):
    second = unit(unit="b", stage=stage, type="VSSF", bod_in_mg_l=100, bod_out_mg_l=20)
    samples = [readings(6, unit="a"), readings(3, unit="b")]
    campaign, _ = assess(samples, [unit(unit="a", stage=1), second])
    assert values(campaign.tier_3) == approx({("A", "mcf"): 0.9 / load_kg / 0.6})
    assert yearly(campaign, "per_removed")["value"].item() == approx(900 / removed_kg)
    assert campaign.tier_2[0].type == "hybrid"


def test_seasons_count_by_their_length_and_not_by_their_samples(assess):
    samples = [readings(9, range(0, 240, 6), season="Wet"), readings(1, season="dry")]
    wet, dry = (
        unit(season="wet", season_days=73, flow_m3_day=100),
        unit(season="dry", season_days=292),
    )
    campaign, found = assess(samples, [wet, dry])
    assert campaign.tier_3[0].value == approx((0.2 * 0.9 + 0.8 * 0.1) / (0.2 * 20 + 0.8 * 10) / 0.6)
    assert not {"flux-one-season", "flux-part-year", "flux-equal-seasons"} & set(found)
    campaign, found = assess(samples)
    assert campaign.tier_3[0].value == approx(0.5 / 6)
    assert '2 seasons count equally: "wet", "dry"' in found["flux-equal-seasons"]


def test_a_mistyped_season_warns():
    seasons = ["wet 1", "wet 2", "pre-monsoon", "post-monsoon", "winter", "wintr"]
    rows = pd.DataFrame({"site_id": "A", "unit": "", "season": seasons, "season_days": 61})
    season_weights(rows, "units.csv", findings := Findings())
    (found,) = findings
    assert '"winter" and "wintr" count as two seasons' in found.message


def test_a_single_season_or_day_warns(assess):
    campaign, found = assess(readings(6, [0, 6, 12, 18]), season_days="6")
    assert "A: one season stands for the whole year" in found["flux-one-season"]
    assert "one day gives no interval" in found["flux-one-day"]
    assert "adds up to 6" in found["flux-part-year"]
    two_days = assess(readings(np.repeat([4, 8], 4)))[0].tier_3[0]
    assert campaign.tier_3[0].low < two_days.low


def test_an_unsampled_unit_is_not_zero(assess):
    units = [unit(unit="a", stage=1), unit(unit="b", stage=2)]
    campaign, found = assess(readings(6, unit="a"), units)
    assert campaign.tier_3 == []
    assert campaign.by_site["emission_g_day"].isna().all()
    assert 'no samples of "b". Add them.' in found["flux-unsampled"]


def test_a_gas_that_misses_a_season_has_no_yearly_factor(assess):
    campaign, found = assess([readings(6, n2o_g_m3=1, season="wet"), readings(6, season="dry")])
    assert [entry.name for entry in campaign.tier_3] == ["mcf"]
    assert "A has no yearly N2O" in found["flux-unsampled"]


def test_chambers_that_disagree_widen_the_interval(assess):
    campaign, _ = assess([readings(g, chamber=g) for g in (4, 6, 8)])
    # A standard error of 2 / sqrt(3) on 6, and Student's 4.303 for two degrees of freedom.
    mean, low, high = campaign.by_unit[["emission_g_day", "low", "high"]].iloc[0]
    assert (mean, high - low) == approx((600, 2 * 4.303 * 200 / np.sqrt(3)), rel=1e-4)


def test_a_factor_above_1_is_shown_but_gets_no_entry(assess):
    campaign, found = assess(readings(90))
    assert campaign.tier_3 == campaign.tier_2 == []
    assert yearly(campaign, "mcf")["value"].item() == approx(1.5)
    assert "mcf is 1.5, outside 0 to 1" in found["flux-factor-range"]


def test_net_uptake_is_a_factor_of_0_that_says_why(assess):
    campaign, found = assess(readings(1), ch4_inlet_g_m3="2")
    assert yearly(campaign, "mcf")["value"].item() == approx(-1 / 60)
    for (entry,) in (campaign.tier_3, campaign.tier_2):
        assert (entry.value, entry.low) == (0, 0)
        assert "net uptake was measured (-0.0167)" in entry.source
    assert "It took up CH4 on balance" in found["flux-net-uptake"]


@pytest.mark.parametrize("second", [0, 0.05, 0.12, 1, 10])
def test_one_site_never_looks_surer_than_two(assess, second):
    first = readings(np.repeat([0.09, 0.11], 4))
    (one,) = assess(first)[0].tier_2
    both = [first, readings(second, site_id="B")]
    (two,) = assess(both, [unit(), unit(site_id="B")])[0].tier_2
    assert one.high / one.value >= two.high / two.value * (1 - 1e-9)
    assert one.low / one.value <= two.low / two.value * (1 + 1e-9)
    assert "the range is Reedbed's choice" in one.source


@pytest.mark.parametrize(("gas", "ppb"), [("n2o", "335"), ("ch4", "1900")])
def test_an_inlet_in_ppb_is_not_taken_for_ppm(assess, gas, ppb):
    samples = readings(None, temperature_c=20, **{f"{gas}_ppm": 2500})
    with pytest.raises(InputError, match=f'If these are ppb, name the column "{gas}_inlet_ppb"'):
        assess(samples, **{f"{gas}_inlet_ppm": ppb})
    assert (
        "no reading is low" in assess(samples, **{f"{gas}_inlet_ppb": ppb})[1]["implausible-value"]
    )


def test_a_types_factor_is_the_mean_of_all_its_sites(assess):
    sites = {"A": 6, "B": 12, "C": 72}
    samples = [readings(g_m3, site_id=site) for site, g_m3 in sites.items()]
    campaign, found = assess(samples, [unit(site_id=site) for site in sites])
    (entry,) = campaign.tier_2
    assert (entry.type, entry.value, entry.high) == ("HSSF", approx((0.1 + 0.2 + 1.2) / 3), 1)
    assert "flux-one-site" not in found
    campaign, found = assess(readings([5, 5, 5, 5, 7, 7, 7, 7]))
    assert campaign.tier_2[0].low < campaign.tier_3[0].low
    assert "come from one site" in found["flux-one-site"]
    assert "A: mcf is 0.1, but may be anything from" in found["flux-factor-range"]


def test_a_types_factor_is_for_the_wastewater_measured_and_the_load_that_it_prefers(assess):
    units = [unit(cod_in_mg_l=400), unit(site_id="B", wastewater="industrial", cod_in_mg_l=400)]
    campaign, _ = assess([readings(6), readings(10, site_id="B")], units)
    assert [(entry.conditions, entry.value) for entry in campaign.tier_2] == [
        ({"type": "HSSF", "wastewater": "domestic"}, approx(0.6 / 10 / 0.6)),
        ({"type": "HSSF", "wastewater": "industrial"}, approx(1 / 20 / 0.25)),
    ]
    assert [entry.value for entry in campaign.tier_3] == approx([0.1, 0.2])
    domestic, industrial = (entry.source for entry in campaign.tier_3)
    assert "0.6 kg CH4/kg BOD" in domestic and "0.25 kg CH4/kg COD" in industrial


def test_a_site_of_no_type_has_only_its_own_factors(assess):
    campaign, found = assess(readings(6).rename(columns={"time": "Timestamp"}), [unit(type=None)])
    assert (len(campaign.tier_3), campaign.tier_2) == (1, [])
    assert "A counts towards no Tier 2 factor" in found["flux-no-type"]


def test_missing_loads_are_named(assess):
    campaign, found = assess(readings(6), [{"site_id": "A", "area_m2": 100}])
    assert campaign.factors.empty
    assert '"bod_in_mg_l" or "cod_in_mg_l"' in found["flux-no-load"]
    _, found = assess(readings(6), [unit(bod_out_mg_l=250)])
    assert "no BOD is removed" in found["flux-nothing-removed"]


def test_the_papers_standard_gases_pass_and_stay_out_of_the_fluxes(assess):
    read = {"ch4_ppm": 103.4, "n2o_ppm": 52.1, "co2_ppm": 926}
    certified = {"ch4_standard_ppm": 104.7, "n2o_standard_ppm": 52.4, "co2_standard_ppm": 929}
    campaign, _ = assess([readings(6, n2o_g_m3=1, co2_g_m3=9), pd.DataFrame([read | certified])])
    assert list(campaign.samples.standards["error_percent"].round(2)) == [-1.24, -0.57, -0.32]
    assert list(campaign.by_unit["emission_g_day"]) == approx([600, 100, 900])


def test_mistaken_units_and_field_rows_marked_as_standards_warn(tmp_path):
    samples = readings(1, air_flow_l_min=2880, ch4_standard_g_m3=[1] * 3 + [None] * 5)
    units = [unit(flow_m3_day=50_000, n_in_mg_l=40_000, **{"COD in (g/L of O2)": 1})]
    findings = Findings()
    assess_campaign(
        *write_campaign(tmp_path, samples, units), ReadOptions(CHAMBER), "AR5", findings
    )
    warnings = " ".join(str(found) for found in findings if found.severity == "warning")
    assert "2,000 L/min on each m2" in warnings and "500 m3 a day on each m2" in warnings
    assert 'units.csv, row 2, column "n_in_mg_l": implausible' in warnings
    assert "starts like cod_in_mg_l, but states no unit that converts" in warnings
    assert "here and in 2 more rows marks a reading of standard gas" in warnings


def test_a_misspelt_column_warns(assess):
    _, found = assess(readings(6, ch4_inlte_g_m3=2, operator="x"))
    assert "If it is meant as ch4_inlet_g_m3" in found["ignored-column"]
    assert found["column-not-used"] == 'samples.csv: not used: "ch4_inlte_g_m3", "operator".'


@pytest.mark.parametrize(
    ("samples", "units", "message"),
    [
        (readings(1, ch4_ppm=3, temperature_c=20), None, "row 2: ch4 is given in two units"),
        (readings(None, ch4_ppm=3), None, 'no values for "temperature_c", to turn ppm'),
        (readings(None, ch4=3), None, "no gas readings"),
        (readings(1, temperature_c=293), None, 'expected -50 to 70, found "293"'),
        (readings(1, pressure_kpa=1013), None, 'expected 50 to 110, found "1013"'),
        (readings(-9999), None, 'row 2, column "ch4_g_m3": expected a measurement'),
        (readings(-1), None, 'row 2, column "ch4_g_m3": expected 0 or more'),
        (readings(1, [0, 6], ch4_inlet_g_m3=[1, None]), None, 'row 3, column "ch4_inlet_g_m3"'),
        (readings(1, [0, 6], season=["wet", None]), None, 'row 3, column "season": blank'),
        (readings(1, site_id=None, Site="A"), None, 'use --set columns.site_id="Site"'),
        (readings(1, chamber_area_m2=7600), None, "7,600 against 100"),
        (readings(1, air_flow_l_min=0), None, "7 more rows. A closed chamber has no air flow"),
        (readings(1, ch4_standard_g_m3=1), None, "Leave it blank in field readings"),
        (readings(1), [unit(season="wet")], "but its samples have no season"),
        (readings(1, season="wte"), [unit(season="wet", season_days=365)], 'also have "wte"'),
        (readings(1, site_id="a1"), None, 'no row for site "a1"'),
        (readings(1), [unit(), unit(area_m2=5)], 'row 3, column "area_m2": an earlier row'),
        (readings(1), [unit(area_m2=None, area=1)], "unless it is in m2"),
        (readings(1), [unit(type="reeds")], 'expected one of "SF"'),
        (readings(1, unit="a"), [unit(unit="a"), unit(unit="b")], 'no values for "stage"'),
        (
            readings([1, 79], [0, 6], ch4_standard_g_m3=[None, 100]),
            None,
            "row 3: a CH4 standard of 100 g_m3 reads 79 (-21%); it must read within 20%",
        ),
    ],
)
def test_bad_input_is_named(assess, samples, units, message):
    with pytest.raises(InputError) as error:
        assess(samples, units)
    assert message in str(error.value)

import pandas as pd
import pytest
from pytest import approx

from fleet.field.chambers.readings import SAMPLE_COLUMNS
from fleet.field.chambers.units import UNIT_COLUMNS
from fleet.field.records import ReadOptions, as_mapping, read_records
from fleet.field.units import scale_between
from gis.core.findings import Findings, InputError
from tests.campaigns import from_frames, readings

COLUMNS = SAMPLE_COLUMNS + UNIT_COLUMNS[3:]
# Rounded as in the IPCC's equations, so they hold to 0.2%.
CH4_PER_C, N2O_PER_N = 16 / 12, 44 / 28


def read(given, **mapping):
    findings, reading = Findings(), ReadOptions(columns=as_mapping(mapping))
    rows = read_records(reading.open(given, COLUMNS), COLUMNS, reading, findings).rows
    return rows.dropna(axis="columns", how="all"), {found.code: found.message for found in findings}


@pytest.mark.parametrize(
    ("heading", "name", "value"),
    [
        ("ch4_g_m2_day", "ch4_mg_m2_h", 100_000 / 24),
        ("CH₄ flux (mg m⁻² d⁻¹)", "ch4_mg_m2_h", 100 / 24),
        ("ch4_c_mg_m2_h", "ch4_mg_m2_h", 100 * CH4_PER_C),
        ("CH4-C [mg/m2/h]", "ch4_mg_m2_h", 100 * CH4_PER_C),
        ("ch4_mgC_m2_h", "ch4_mg_m2_h", 100 * CH4_PER_C),
        ("FCH4 (nmol m-2 s-1)", "ch4_mg_m2_h", 100 * 16.04e-6 * 3600),
        ("N2O (µg N2O-N m-2 h-1)", "n2o_mg_m2_h", 0.1 * N2O_PER_N),
        ("n2o_n_g_ha_d", "n2o_mg_m2_h", 10 / 24 * N2O_PER_N),
        ("N2O (µmol N/m2/h)", "n2o_mg_m2_h", 0.05 * 44.01),
        ("CO2 flux (umol/m^2/s)", "co2_mg_m2_h", 100 * 44.01e-3 * 3600),
        ("CH4 (kg/ha/yr)", "ch4_mg_m2_h", 10_000 / 8760),
        ("Methane emission (mgm-2d-1)", "ch4_mg_m2_h", 100 / 24),
        ("N-N2O (µg/m2/h)", "n2o_mg_m2_h", 0.1 * N2O_PER_N),
        ("FCH4_DRY [nmol+1m-2s-1]", "ch4_mg_m2_h", 100 * 16.04e-6 * 3600),
        ("Time (min)", "elapsed_min", 100),
        ("[CH4]d_ppm", "ch4_ppm", 100),
        ("N2O_dry (nmol/mol)", "n2o_ppm", 0.1),
        ("CH4 (mg C/m3)", "ch4_g_m3", 0.1 * CH4_PER_C),
        ("Volume (mL)", "chamber_volume_l", 0.1),
        ("chamber_area_cm2", "chamber_area_m2", 0.01),
        ("Temperature (°F)", "temperature_c", 37.78),
        ("Area (ha)", "area_m2", 1e6),
        ("flow_l_s", "flow_m3_day", 8640),
    ],
)
def test_a_heading_states_its_unit(heading, name, value):
    rows, _ = read(pd.DataFrame({heading: [100]}))
    assert rows.iloc[0].to_dict() == {name: approx(value, rel=2e-3)}


@pytest.mark.parametrize(
    "heading",
    ["CH4", "CH4 (mg CO2e/m2/h)", "CH4 (mg N/m2/h)", "CO2 (Mg/ha/yr)", "ch4_mg_h", "N2O-N (ppm)"],
)
def test_a_doubtful_unit_is_never_guessed(heading):
    rows, found = read(pd.DataFrame({heading: [100]}))
    assert rows.empty and f'"{heading}" is not used' in found["ignored-column"]


def test_a_mapped_column_keeps_the_unit_and_element_that_it_states():
    table = pd.DataFrame({"methane_ug_m2_h": [1000], "N2O-N": [1], "Kelvin": [293.15], "V": [2]})
    rows, _ = read(
        table,
        ch4_mg_m2_h="methane_ug_m2_h",
        n2o_mg_m2_h="N2O-N",
        temperature_c={"column": "Kelvin", "unit": "K"},
        chamber_volume_l={"column": "V", "scale": 25},
    )
    assert list(rows.iloc[0]) == approx([50, 20, 1, N2O_PER_N], rel=2e-3)


@pytest.mark.parametrize(
    ("given", "wanted", "gas", "factor"),
    [
        ("mgCm-2d-1", "mg/m2/h", "CH4", CH4_PER_C / 24),
        ("cm3", "L", "", 0.001),
        ("mgcm2h", "mg/m2/h", "CH4", None),
        ("mgcm3", "g/m3", "CH4", None),
        ("mg/Nm3", "g/m3", "N2O", None),
        ("mgNm3", "g/m3", "N2O", None),
        ("Mgha-1yr-1", "mg/m2/h", "CO2", None),
    ],
)
def test_units_run_together_are_read_unless_they_have_two_meanings(given, wanted, gas, factor):
    scale = scale_between(given, wanted, gas)
    assert (scale and scale.factor) == (factor and approx(factor, rel=2e-3))


@pytest.mark.parametrize(
    ("heading", "value"), [("mean_CH4C_mg_m2_h", CH4_PER_C), ("mean_CH4mgm2d", 1 / 24)]
)
def test_a_mapped_flux_keeps_what_its_heading_says(heading, value):
    rows, _ = read(pd.DataFrame({heading: [1]}), ch4_mg_m2_h=heading)
    assert rows["ch4_mg_m2_h"].item() == approx(value, rel=2e-3)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"CH4 CO2e (mg/m2/h)": [1]}, "suggests CO2 equivalents"),
        ({"N2O (mg/m2/h)": [1]}, "N2O, not CH4"),
        ({"C_CH4 (mg/m2/h)": [1]}, "weighed as C"),
        ({"flux": [1, 1], "gas": ["CH4", "N2O-N"]}, "names the gas of each row"),
        ({"flux": [1, 1], "unit": ["mg/m2/h", "mg/m2/d"]}, "cannot be converted"),
    ],
)
def test_a_mapped_flux_of_something_else_is_refused(table, message):
    with pytest.raises(InputError, match=message):
        read(pd.DataFrame(table), ch4_mg_m2_h=next(iter(table)))


def test_an_assumed_unit_and_an_unread_pressure_warn():
    table = pd.DataFrame({"FCH4": [1], "Patm (hPa)": [700], "Cell (hPa)": [140], "unit": ["a"]})
    rows, found = read(table, ch4_mg_m2_h="FCH4")
    assert "is taken to be in mg/m2/h" in found["unit-from-file"] and rows["unit"].item() == "a"
    assert '"Patm (hPa)" is not used. The air is taken to be at sea' in found["ignored-column"]


@pytest.mark.parametrize("heading", ["gas (ppb) dry", "gas_ppb_dry"])
def test_a_unit_inside_a_mapped_heading_counts(heading):
    assert read(pd.DataFrame({heading: [2000]}), ch4_ppm=heading)[0]["ch4_ppm"].item() == 2


@pytest.mark.parametrize("heading", ["Size x1000 m2", "Size (1000 m2)"])
def test_a_multiplier_in_a_mapped_heading_needs_a_setting(heading):
    with pytest.raises(InputError, match="cannot be converted"):
        read(pd.DataFrame({heading: [2]}), area_m2=heading)
    rows, _ = read(pd.DataFrame({heading: [2]}), area_m2={"column": heading, "scale": 1000})
    assert rows["area_m2"].item() == 2000


def test_a_volume_cannot_be_mapped_as_a_flow():
    with pytest.raises(InputError, match="cannot be converted to L/min"):
        read(pd.DataFrame({"chamber_volume_l": [50]}), air_flow_l_min="chamber_volume_l")


def test_computed_fluxes_give_the_emission_with_uptake_counted():
    campaign, found = from_frames(readings(None, ch4_mg_m2_h=[9, -1] * 4))
    assert campaign.by_unit["emission_g_day"].item() == approx(4 * 24)
    assert not {"flux-no-standard", "flux-no-background"} & set(found)


@pytest.mark.parametrize(
    "text",
    [
        # A preamble, and a row of units.
        "Model:\tX-1\nTimezone:\tUTC\n"
        "DATAH\tSECONDS\tREMARK\tDATE\tTIME\tH2O\tCH4\tCHK\n"
        "DATAU\tsecs\t\tdate\ttime\tppm\tppb\t7\n"
        'DATA\t1718272800\t""\t2024-06-13\t10:00:00\t9000\t2000\t12\n'
        'DATA\t1718272801\t""\t2024-06-13\t10:00:01\t9000\t2500\t13\n',
        "DATE          TIME            H2O_ppm   CH4_ppm\n"
        "2024-06-13    10:00:00.000    9000      2.0E+000\n"
        "2024-06-13    10:00:01.000              2.5E+000\n",
        "Analyser 7, date and time in UTC\n"
        "               time   CH4 (ppb)\n"
        "2024-06-13 10:00:00        2000\n"
        "2024-06-13 10:00:01        2500\n",
        # Each quantity's unit in the column after it.
        "Date\tTime\tWater vapor H2O\tUnit\tResidual\tMethane CH4\tUnit\tResidual\n"
        "2024-06-13\t10:00:00\t0.2\tvol-%\t0.1\t2000\tppb\t0.3\n"
        "2024-06-13\t10:00:01\t0.2\tvol-%\t0.2\t2500\tppb\t0.4\n",
        # Wet and dry mole fractions, and a signature.
        "SN:1\n  Time,  [CH4]_ppm,  [CH4]d_ppm\n"
        "  06/13/2024 10:00:00.000,  1.96e+00,  2.0e+00\n"
        "  06/13/2024 10:00:01.000,  2.45e+00,  2.5e+00\n"
        "\n-----BEGIN PGP MESSAGE-----\nVersion: 1\n\nabc1\n-----END PGP MESSAGE-----\n",
        # Two files, joined.
        "Time Stamp,CH4\ntime,ppb\n2024-06-13 10:00:00,2000\n"
        "Time Stamp,CH4\ntime,ppb\n2024-06-13 10:00:01,2500\n",
        "time ch4\n- ppm\n2024-06-13 10:00:00 2,0\n2024-06-13 10:00:01 2,5\n",
        "Log of time and chamber\ntime,ch4_ppm\n2024-06-13 10:00:00,2\n2024-06-13 10:00:01,2.5\n",
    ],
)
def test_analyser_exports(tmp_path, text):
    (tmp_path / "log.dat").write_text(text)
    rows, found = read(tmp_path / "log.dat")
    assert list(rows.get("ch4_ppm", rows.get("ch4_ppb", 0) / 1000)) == [2, 2.5]
    assert list(rows["time"].astype("str")) == ["2024-06-13 10:00:00", "2024-06-13 10:00:01"]
    assert "ignored-column" not in found


def test_a_short_row_that_does_not_line_up_is_refused(tmp_path):
    (tmp_path / "log.dat").write_text("site_id ch4_ppm n2o_ppm\nA 1 2\nA 3\nA 4 5\n")
    with pytest.raises(InputError, match="row 3: the row has 2 values for 3 columns"):
        read(tmp_path / "log.dat")

import pandas as pd
from pytest import approx

from tests.builders import assess, by_id, found


def test_calibration_by_year_with_pretreatment_and_a_series():
    sites = pd.DataFrame(
        {
            "site_id": [*"abcdefghij", "unmeasured"],
            "type": "VSSF",
            "capacity_pe": 100,
            "pretreatment": ["septic"] * 5 + ["none"] * 5 + ["primary"],
            "opened": [2019] + [2000] * 10,
        }
    )
    loads = pd.DataFrame(
        [(site, year, kg) for site in "abcdefghij" for year, kg in ((2018, 1), (2020, 3))],
        columns=["site_id", "year", "bod_kg_day"],
    )
    result = assess(
        sites, years="2018-2020", activity={"path": loads}, parameters={"utilisation": "calibrate"}
    )
    # 100 p.e. are 6 kg a day, of which a septic tank leaves 37.5%. 2018 has only nine such sites.
    design_kg_day = 6 * (5 * 0.375 + 5)
    expected = [6 * 365 * 0.6 * used for used in (1, 20 / design_kg_day, 30 / design_kg_day)]
    assert result.sites.query("site_id == 'unmeasured'")["tow_kg"].tolist() == approx(expected)
    ch4, n2o = found(result, "uncalibrated-capacity")["message"]
    assert "Only 2018 could not be calibrated" in ch4
    assert "distorts the trend" not in n2o


def test_a_bioreactor_takes_no_part_in_calibration():
    measured = [{"type": "VSSF", "capacity_pe": 100, "bod_kg_day": 3}] * 10
    bioreactor = {"type": "bioreactor", "capacity_pe": 100, "bod_kg_day": 6}
    sites = [*measured, bioreactor, {"type": "VSSF", "capacity_pe": 100}]
    result = assess(sites, parameters={"utilisation": "calibrate"})
    assert by_id(result, "tow_kg")["12"] == approx(3 * 365)

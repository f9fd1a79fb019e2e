import pandas as pd

from fleet.register.plausibility import check_plausibility
from fleet.register.sites import read_sites
from fleet.series.activity import read_activity
from gis.core.findings import Findings
from reedbed.project_file import load_project
from tests.builders import project, site_years_of

SITE = {"type": "VSSF", "x": 10.0, "y": 51.0}


def alarms(given):
    settings, findings = load_project(given, {}).settings, Findings()
    sites = read_sites(settings.sites, Findings())
    activity = read_activity(settings.activity, sites, Findings())
    check_plausibility(sites, site_years_of(sites, settings.years, activity), findings)
    return findings.to_frame()


def test_each_slip_of_unit_is_named_and_ordinary_sites_pass():
    sites = {
        "usual": {"population": 100, "bod_kg_day": 6, "n_kg_day": 1.2, "area_m2": 200},
        "idle": {"capacity_pe": 1000, "bod_kg_day": 1},
        "dairy": {"wastewater": "industrial", "flow_m3_day": 5, "cod_mg_l": 30_000},
        "yearly": {"population": 100, "bod_kg_day": 6 * 365},
        "hectares": {"population": 100, "area_m2": 0.02},
        "litres": {"population": 100, "flow_m3_day": 15_000},
        "g/L": {"flow_m3_day": 15, "bod_mg_l": 0.3},
        "crowded": {"bod_kg_day": 600, "area_m2": 200},
    }
    found = alarms(project([{"site_id": key, **SITE, **values} for key, values in sites.items()]))
    assert set(found["code"]) == {"implausible-value"}
    messages = found.set_index("site_id")["message"]
    assert set(messages.index) == {"yearly", "hectares", "litres", "g/L", "crowded"}
    assert "21,900 g of BOD a day for each person" in messages["yearly"]
    assert "3,000 g of BOD a day on each m2" in messages["crowded"]


def test_a_whole_column_in_the_wrong_unit_is_one_finding():
    # A concentration of 300 mg/L, mapped as a load.
    sites = pd.DataFrame({"site_id": range(12), "capacity_pe": 1000, "bod_kg_day": 300, **SITE})
    (found,) = alarms(project(sites)).itertuples()
    assert found.code == "implausible-column"
    assert "median of its 12 sites is 300 g of BOD" in found.message


def test_real_loads_raise_few_alarms(shared):
    assert len(alarms(shared / "cases" / "rhone")) <= 5

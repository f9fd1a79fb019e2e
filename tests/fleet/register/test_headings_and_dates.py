from datetime import date

import pandas as pd
import pytest

from fleet.register import values
from fleet.register.settings import Register
from gis.core.findings import Findings
from gis.read.files import read_table

THOUSANDS = "10^3|10³|10**3|x1000|× 1,000|1 000|1000|thousand|103|1e3|'000"


def read(name, heading, cells, path=None, **mapping):
    """One column's values, and the codes of the findings on it."""
    frame = pd.DataFrame({heading: cells}) if path is None else path
    register = Register(path=frame, columns={name: {"column": heading, **mapping}})
    table, findings = read_table(register, [heading]), Findings()
    matched = values.match_columns(table, register.columns, [name], findings)
    found = values.read_values(table, name, matched[name], findings)
    return found.fillna(0).tolist(), [finding.code for finding in findings]


@pytest.mark.parametrize(
    ("heading", "factor"),
    [
        *[(f"Inflow ({written} m3/d)", 1e3) for written in THOUSANDS.split("|")],
        ("Inflow (m3/d x 1000)", 1e3),
        ("Inflow (10³m³/d)", 1e3),
        ("Inflow [104m3/d]", 1e4),
        ("Inflow (m3/d) (thousands)", 1e3),
        ("Inflow in thousands", 1e3),
        ("Inflow x1000", 1e3),
        ("Inflow, 10^6 m3/yr", 1e6 / 365),
        ("inflow_1000m3_d", 1e3),
        ("Débit (milliers de m3/an)", 1e3 / 365),
        ("Zulauf (Mio. m³/a)", 1e6 / 365),
        ("处理量(万立方米/日)", 1e4),
        ("Inflow (10⁻³ m3/s)", 86.4),
        ("Inflow (million gal/d)", 3785.411784),
        ("Inflow L/s", 86.4),
        *[(f"Q ({written} m3/d)", 1e3) for written in ("E+03", "10 3", "10<sup>3</sup>", "k")],
        ("Q (m³/d ×10³)", 1e3),
        ("InflowThousands", 1e3),
        ("Przepływ (tys. m3/rok)", 1e3 / 365),
        ("Debi (bin m3/yıl)", 1e3 / 365),
        ("Debit (mii mc/an)", 1e3 / 365),
        ("Vazão (mil m³/dia)", 1e3),
        ("Zulauf (Mill. m3/a)", 1e6 / 365),
        ("처리량(천㎥/일)", 1e3),
        ("Caudal (hm3/año)", 1e6 / 365),
        ("Q (dam3/yr)", 1e3 / 365),
        ("Расход, м3/год", 1 / 365),
        ("Q（m3/h）", 24),
        ("Flow in litres per day", 0.001),
        ("FlowMGD", 3785.411784),
        ("Flow_kgal_d", 3.785411784),
        ("Flow_gpm", 1440 * 0.003785411784),
        ("Flow (cfs)", 86_400 * 0.3048**3),
    ],
)
def test_a_multiplier_or_unit_in_a_heading_is_applied_with_a_warning(heading, factor):
    assert read("flow_m3_day", heading, [2]) == ([pytest.approx(2 * factor)], ["unit-from-file"])


@pytest.mark.parametrize(
    "heading",
    ["Inflow (m3/d)", "Inflow 2010", "Q103", "Flow 104", "Inflow (2000)", "Flow over 1000 PE",
     "Flow, plants 100-1000 PE", "flow_m3_day", "Max 1000", "Flow (100%)", "Mill flow",
     "Flow (in/out)", "Annual mean flow", "Flow KLD", "Flow (K)", "천안 flow"],
)  # fmt: skip
def test_other_numbers_in_a_heading_change_nothing(heading):
    assert read("flow_m3_day", heading, [2]) == ([2], [])


@pytest.mark.parametrize(
    ("name", "heading"),
    [
        ("bod_kg_day", "BOD, kg/month"),
        ("flow_m3_day", "Q (Tm³/a)"),
        ("flow_m3_day", "Q_Mm3_yr"),
        ("flow_m3_day", "Barrels per year"),
        ("flow_m3_day", "Annual volume"),
        ("population", "Population (mil)"),
    ],
)
def test_a_unit_that_is_not_known_is_a_warning(name, heading):
    assert read(name, heading, [2]) == ([2], ["unit-from-file"])


@pytest.mark.parametrize("heading", ["Pop (k)", "kEH", "Población (miles)", "Ludność w tys."])
def test_people_in_thousands(heading):
    assert read("population", heading, [2]) == ([2000], ["unit-from-file"])


@pytest.mark.parametrize(
    ("top", "people", "warned"),
    [
        ("id,Thousands,\n,people,pe", 2000, True),
        (",(thousands),\nid,people,pe", 2000, True),
        ("id,people,pe\n,w tys.,", 2000, True),
        ("Wetlands (population in thousands)\nid,people,pe", 2, True),
        ("单位：万人\nid,people,pe", 2, True),
        ("Plants of 1000 PE\nid,people,pe", 2, False),
        ("Plants (1000 PE and larger)\nid,people,pe", 2, False),
    ],
)
def test_a_multiplier_outside_the_heading(tmp_path, top, people, warned):
    (path := tmp_path / "a.csv").write_text(f"{top}\nA,2,3\n", encoding="utf-8")
    assert read("population", "people", None, path) == ([people], ["unit-from-file"] * warned)


def test_a_stated_unit_or_scale_replaces_the_heading():
    assert read("flow_m3_day", "Q (10^3 m3/d)", [2], scale=1) == ([2], [])
    assert read("flow_m3_day", "Q (10^3 m3/d)", [2], unit="m3/h") == ([48], [])


def test_a_multiplier_in_a_row_of_units(tmp_path):
    (path := tmp_path / "a.csv").write_text("id,Q,people\n,10^3 m3/d,thousands\nA,2,1.5\n")
    assert read("flow_m3_day", "Q", None, path)[0] == [2000]
    assert read("population", "people", None, path)[0] == [1500]


@pytest.mark.parametrize(
    ("cells", "years", "codes"),
    [
        (["20199", "2021"], [0, 2021], ["bad-value"]),
        (["19998"], [0], ["bad-value"]),
        (["20199", "43251"], [1955, 2018], []),
        (["98-04-01", "13-04-05"], [1998, 2013], []),
        (["13/4/1"], [2013], []),
        (["4/1/13", "05/06/07"], [2013, 2007], []),
        (["01-04-98", "13-04-05"], [1998, 2005], []),
        (["13-04-05"], [2005], ["doubtful-date"]),
        (["98-04-01", "01-04-98", "13-04-05"], [1998, 1998, 0], ["bad-value"]),
        (["2109"], [2109], ["doubtful-date"]),
        (["01/01/1900", "30.12.1899", "1899/12/30", "1/0/1900", "19000101"], [0] * 5, []),
        (["1753-01-01 00:00:00", "01/01/0001", "31/12/2999", "99991231"], [0] * 4, []),
        (["1900", "01/02/1900", "1905", "1905-01-01"], [1900, 1900, 1905, 1905], []),
        ([date(1905, 7, 14), "14/07/1905"], [0, 0], ["bad-value"] * 2),
        # 1 April 2019 in UTC, and 1 January 2020 in Paris.
        ([1554076800000, 1577833200000, 20190401000000], [2019, 2020, 2019], []),
    ],
)
def test_mistyped_and_year_first_dates(cells, years, codes):
    assert read("opened", "opened", cells) == (years, codes)

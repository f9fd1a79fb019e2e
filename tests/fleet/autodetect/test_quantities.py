import pandas as pd
import pytest

from fleet.autodetect.lexicon import Lexicon
from fleet.autodetect.quantities import guess_quantities, mapped
from fleet.autodetect.sheet import read_sheets

LEXICON = Lexicon()


def used(tmp_path, **columns):
    """From each site column that would be read to the file's column and its multiplier."""
    pd.DataFrame({"label": "a", **columns}, index=[0]).to_csv(tmp_path / "t.csv", index=False)
    (sheet,) = read_sheets(tmp_path / "t.csv", LEXICON)
    return {g.key: mapped(g).multiplier(g.key) for g in guess_quantities(sheet) if g.used}


@pytest.mark.parametrize(
    ("name", "key", "multiplier"),
    [
        ("Influent BOD (lb/day)", "bod_kg_day", 0.45359237),
        ("bod_in_kg_d", "bod_kg_day", 1),
        ("Zulauffracht BSB5 [t/a]", "bod_kg_day", 1000 / 365),
        ("Charge entrante DBO5 (kg O2/j)", "bod_kg_day", 1),
        ("Carico in ingresso COD (kg/giorno)", "cod_kg_day", 1),
        ("Nitrógeno entrada (mg/l)", "n_mg_l", 1),
        ("Débit entrant (m³/j)", "flow_m3_day", 1),
        ("Jahresabwassermenge in 1000 m3/a", "flow_m3_day", 1000 / 365),
        ("Flow (Ml/d)", "flow_m3_day", 1000),
        ("Beetfläche (m²)", "area_m2", 1),
        ("Área (ha)", "area_m2", 10_000),
        ("Population served (thousands)", "population", 1000),
        ("服务人口(万人)", "population", 10_000),
        ("Ausbaugroesse", "capacity_pe", 1),
        # 60 g of BOD a day is one population equivalent.
        ("Capacité DBO5 (kg/j)", "capacity_pe", 1000 / 60),
    ],
)
def test_quantity_and_unit_come_from_the_name(tmp_path, name, key, multiplier):
    assert used(tmp_path, **{name: 120}) == {key: pytest.approx(multiplier)}


@pytest.mark.parametrize(
    "name",
    [
        "Effluent BOD (kg/d)", "BOD out", "BOD in mg/L", "DBO5 (kg/j)", "BOD removal (%)",
        "Influent BOD (kg/month)", "Inlet BOD load (g/m2/d)", "Inlet BOD (kg/d/ha)",
        "Inlet NH4-N (mg/L)", "Capacité DBO5", "Design flow (MGD)", "Capacity (m3/d)",
        "Peak flow (L/s)", "Flow", "Area", "Catchment area (ha)", "Population of the town",
        "COD_MUNICIPIO", "Inlet BOD load", "Area per PE (m2)", "设计规模",
        "RESIDENTIAL_POP_2092", "Capacity (PE) remaining",
    ],
)  # fmt: skip
def test_what_could_be_wrong_is_not_used(tmp_path, name):
    assert used(tmp_path, **{name: 120}) == {}


def test_a_load_with_no_unit_is_used_only_if_it_suits_the_capacity(tmp_path):
    def keys(load):
        return set(used(tmp_path, **{"Capacity (p.e.)": 1000, "Inlet BOD load": load}))

    assert keys(40) == {"capacity_pe", "bod_kg_day"}
    assert keys(40 * 365) == {"capacity_pe"}

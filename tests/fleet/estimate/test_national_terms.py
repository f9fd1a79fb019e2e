import json

import pytest

from tests.builders import assess, found

PEOPLE = {"site_id": "A", "type": "SF", "population": 1000}
NITROGEN_KG = 1000 * 104.2 * 0.365 * 0.16


def explained(cli, result, folder):
    result.write(folder / "out", formats=["csv"])
    done = cli("explain", folder / "out", "A")
    assert done.exit_code == 0, done.output
    return done.output


def test_a_flow_alone_takes_the_national_strength_before_capacity(cli, tmp_path):
    site = {"site_id": "A", "type": "HSSF", "flow_m3_day": 100, "pretreatment": "septic"}
    assert "sewage_bod_mg_l" in found(assess([site]), "no-load")["message"].iloc[0]
    strength = {"sewage_bod_mg_l": 220, "sewage_n_mg_l": 40}
    result = assess([site | {"capacity_pe": 9}], parameters=strength)
    assert result.sites["ch4_kg"].item() == pytest.approx(100 * 0.220 * 365 * 0.375 * 0.6 * 0.1)
    assert result.sites["n_kg"].item() == pytest.approx(100 * 0.040 * 365 * 0.85)
    assert "100 x 220 x 0.001 x 365 x (1 - 0.625)" in explained(cli, result, tmp_path)


def test_national_i_and_f_ind_com_apply_to_collected_sewage_only(cli, tmp_path):
    sites = [PEOPLE, PEOPLE | {"site_id": "B", "collected": False}]
    result = assess(sites, parameters={"i_factor": 1.1, "f_ind_com": 1.2, "f_non_con": 1.3})
    assert result.sites["tow_kg"].tolist() == pytest.approx([62 * 365 * 1.1, 62 * 365])
    assert result.sites["n_kg"].tolist() == pytest.approx(
        [NITROGEN_KG * 1.3 * 1.2, NITROGEN_KG * 1.3]
    )
    assert result.sites["ch4_tier"].tolist() == [2, 1]
    assert "1000 x 62 x 1.1 x" in explained(cli, result, tmp_path)
    assess([PEOPLE | {"population": 500}, sites[1]]).write(tmp_path / "old", formats=["csv"])
    change = json.loads(cli("diff", tmp_path / "old", tmp_path / "out", "--json").output)
    assert change["years"][0]["ch4_kg"]["activity"] == pytest.approx(500 * 62 * 1.25 * 0.365 * 0.24)


def test_n_hh_counts_under_the_2019_refinement_and_is_flagged_otherwise(cli, tmp_path):
    refined = assess([PEOPLE], method="ipcc-2019", parameters={"n_hh": 1.2})
    assert refined.sites["n_kg"].item() == pytest.approx(NITROGEN_KG * 0.85 * 1.2 * 1.25)
    adopted = assess([PEOPLE], parameters={"n_hh": 1.2})
    assert adopted.sites["n_kg"].item() == pytest.approx(NITROGEN_KG * 1.1 * 1.25)
    assert len(found(adopted, "parameter-unused")) == 1
    assert "N_HH" not in explained(cli, adopted, tmp_path)


def test_sudan_eats_as_sub_saharan_africa():
    result = assess(
        [PEOPLE], country="SD", method="ipcc-2019", parameters={"protein_kg_person_year": 25}
    )
    assert result.sites["n_kg"].item() == pytest.approx(1000 * 25 * 0.98 * 0.16 * 1.1 * 1.25)


def test_pretreatment_takes_the_printed_range():
    ranges = assess([PEOPLE | {"pretreatment": "tertiary"}]).uncertainty.set_index("quantity")
    # Of the organics, 10% are left, within 5 to 20%.
    squares = 30**2 + 79**2 + 30**2 + 20**2 + 5**2 + 100**2
    assert ranges["approach1_percent"]["ch4_kg"].iloc[0] == pytest.approx(squares**0.5)


def test_only_domestic_sites_calibrate_capacity():
    measured = {"type": "SF", "capacity_pe": 100, "bod_kg_day": 3}
    sites = [*[measured] * 10, measured | {"wastewater": "industrial", "bod_kg_day": 300}]
    result = assess(
        [*sites, {"type": "SF", "capacity_pe": 1000}], parameters={"utilisation": "calibrate"}
    )
    assert result.sites.query("ch4_basis == 'capacity'")["tow_kg"].item() == pytest.approx(30 * 365)

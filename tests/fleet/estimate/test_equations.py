"""Every equation and basis, against arithmetic done here from the printed factors."""

import pytest
from pytest import approx

from tests.builders import assess, by_id, found

# Germany: 62 g BOD and 104.2 g protein a person a day.
BOD_KG = 62 * 0.365
N_KG = 104.2 * 0.365 * 0.16 * 1.1
N2O = 44 / 28


def site(settings=None, **columns):
    return assess(
        [{"type": "SF", "climate_class": "temperate", **columns}], **(settings or {})
    ).sites.iloc[0]


@pytest.mark.parametrize(
    ("method", "mcf", "ef"),
    [
        ("ipcc-2013", [0.4, 0.1, 0.01], [0.0013, 0.0079, 0.00023]),
        ("ipcc-2019", [0.4, 0.1, 0.01], [0.0013, 0.0079, 0.00023]),
        ("draft-2", [0.35, 0.1, 0.03], [0.0024, 0.01, 0.00021]),
        ("draft-1", [0.35, 0.1, 0.03], [0.00075] * 3),
    ],
)
def test_each_type_under_each_edition(method, mcf, ef):
    types = ["SF", "HSSF", "VSSF", "semi-natural", "", "hybrid"]
    rows = [
        {"type": t, "bod_kg_day": 10, "n_kg_day": 2, "climate_class": "tropical"} for t in types
    ]
    sites = assess(rows, method=method).sites

    def by_type(values):
        return [*values, values[0], values[0], (values[1] + values[2]) / 2]

    assert sites["ch4_kg"].tolist() == approx([3650 * 0.6 * value for value in by_type(mcf)])
    assert sites["n2o_kg"].tolist() == approx([730 * value * N2O for value in by_type(ef)])


def test_first_draft_corrects_for_plants_and_cold():
    result = site({"method": "draft-1"}, bod_kg_day=10, aerenchymal=False, climate_class="polar")
    assert result["ch4_kg"] == approx(3650 * 0.6 * 0.35 * 0.6 * 0.6)


def test_own_shares_weight_the_factors():
    result = site(type="hybrid", share_sf=0.25, share_vssf=0.75, bod_kg_day=10)
    assert result["ch4_kg"] == approx(3650 * 0.6 * (0.25 * 0.4 + 0.75 * 0.01))


@pytest.mark.parametrize(
    ("gwp", "ch4", "n2o"), [("AR4", 25, 298), ("AR5", 28, 265), ("AR6", 27, 273)]
)
def test_warming_potentials(gwp, ch4, n2o):
    result = site({"gwp": gwp}, bod_kg_day=10, n_kg_day=2)
    assert result["co2e_t"] == approx((3650 * 0.24 * ch4 + 730 * 0.0013 * N2O * n2o) / 1000)


def test_the_first_basis_with_data_wins_and_zero_is_no_data():
    full = {"bod_kg_day": 5, "n_kg_day": 1, "flow_m3_day": 20, "bod_mg_l": 300, "n_mg_l": 50}
    full |= {"population": 100, "load_pe": 200, "capacity_pe": 300}
    rows = [full | dict.fromkeys(list(full)[:dropped], 0) for dropped in (0, 2, 5, 6, 7)]
    sites = assess(rows).sites
    bases = ["measured", "flow", "population", "load_pe", "capacity"]
    assert sites["ch4_basis"].tolist() == sites["n2o_basis"].tolist() == bases
    assert sites["tow_kg"].tolist() == approx(
        [1825, 6 * 365, 100 * BOD_KG * 1.25, 200 * 21.9, 300 * 21.9]
    )
    assert sites["n_kg"].tolist() == approx([365, 365, 100 * N_KG * 1.25, 200 * N_KG, 300 * N_KG])


def test_uncollected_sewage_has_no_industry_in_it():
    result = site(population=100, collected=False)
    assert [result["tow_kg"], result["n_kg"]] == approx([100 * BOD_KG, 100 * N_KG])


def test_households_prefer_bod_and_industry_cod():
    rows = [
        {"type": "SF", "wastewater": kind, "bod_kg_day": 1, "cod_kg_day": 3}
        for kind in ("domestic", "industrial")
    ]
    sites = assess(rows).sites
    assert sites["tow_unit"].tolist() == ["BOD", "COD"]
    assert sites["ch4_kg"].tolist() == approx([365 * 0.6 * 0.4, 3 * 365 * 0.25 * 0.4])
    assert sites["category"].tolist() == ["5.D.1", "5.D.2"]


def test_industry_defaults():
    starch = site(wastewater="industrial", industry="starch", production_t_year=100)
    assert [starch["tow_kg"], starch["n_kg"]] == approx([100 * 9 * 10, 100 * 9 * 0.9])
    sugar = site(
        wastewater="industrial",
        industry="sugar",
        production_t_year=100,
        flow_m3_day=2,
        population=50,
    )
    assert sugar["tow_kg"] == approx(2 * 3.2 * 365)
    assert (sugar["ch4_basis"], sugar["n2o_notation"]) == ("production", "NE")


def test_leachate_from_flow_or_from_rain():
    assert site(wastewater="leachate", flow_m3_day=10)["n_kg"] == approx(10 * 0.74 * 365)
    rained_on = site(wastewater="leachate", landfill_area_m2=50_000, rain_mm_year=800)
    assert rained_on["n_kg"] == approx(50_000 * 0.8 * 0.2 * 0.74)


def test_pretreatment_scales_people_but_never_a_measured_load():
    steps = {
        "primary": (0.6, 0.9),
        "septic": (0.375, 0.85),
        "secondary": (0.15, 0.6),
        "tertiary": (0.1, 0.2),
    }
    rows = [{"type": "SF", "pretreatment": step, "load_pe": 100} for step in steps]
    sites = assess([*rows, rows[0] | {"bod_kg_day": 1, "n_kg_day": 1}]).sites
    assert sites["tow_kg"].tolist() == approx([*(2190 * left for left, _ in steps.values()), 365])
    assert sites["n_kg"].tolist() == approx(
        [*(100 * N_KG * left for _, left in steps.values()), 365]
    )


@pytest.mark.parametrize(
    ("method", "disposal", "per_kg_protein"),
    [
        ("ipcc-2013", True, 0.16 * 1.4),
        ("ipcc-2019", False, 0.85 * 0.16 * 1.08),
        ("ipcc-2019", True, 0.85 * 0.16 * 1.08 * 1.09),
    ],
)
def test_nitrogen_per_person(method, disposal, per_kg_protein):
    parameters = {"protein_kg_person_year": 40, "garbage_disposal": disposal}
    assert site({"method": method, "parameters": parameters}, load_pe=1)["n_kg"] == approx(
        40 * per_kg_protein
    )


def test_no_protein_supply_is_not_estimated_and_names_the_setting():
    result = assess([{"type": "SF", "population": 100}], country="GH")
    assert result.sites["ch4_kg"][0] == approx(100 * 37 * 0.365 * 1.25 * 0.24)
    assert result.sites["n2o_notation"][0] == "NE"
    assert result.summary["years"]["2020"]["n2o_kg"] is None
    assert "protein_kg_person_year" in found(result, "no-protein")["message"].item()


@pytest.mark.parametrize(("method", "runoff"), [("ipcc-2013", ("", "")), ("draft-1", ("NE", "IE"))])
def test_coverage_and_notation_keys(method, runoff):
    load = {"type": "SF", "cod_kg_day": 1, "n_kg_day": 1}
    rows = [
        load | {"wastewater": "runoff"},
        load | {"wastewater": "runoff", "collected": False},
        load | {"wastewater": "leachate"},
        load | {"type": "bioreactor", "wastewater": "runoff"},
        {"type": "SF"},
    ]
    result = assess(rows, method=method)
    sites = result.sites
    keys = list(
        zip(sites["ch4_notation"].fillna(""), sites["n2o_notation"].fillna(""), strict=True)
    )
    assert keys == [runoff, ("NE", "IE"), ("IE", ""), ("NE", "IE"), ("NE", "NE")]
    for gas in ("ch4", "n2o"):
        assert (sites[f"{gas}_kg"].isna() == sites[f"{gas}_reason"].notna()).all()
    assert result.summary["years"]["2020"]["runoff_n_kg"] == (365 if method == "ipcc-2013" else 0)


@pytest.mark.parametrize(("measured_sites", "utilisation"), [(10, 0.25), (9, 1)])
def test_calibration_needs_ten_measured_sites(measured_sites, utilisation):
    # 100 p.e. is 6 kg BOD a day, so 1.5 kg is a quarter.
    rows = [
        {"site_id": f"m{n}", "capacity_pe": 100, "bod_kg_day": 1.5} for n in range(measured_sites)
    ]
    result = assess(
        [*rows, {"site_id": "x", "capacity_pe": 1000}], parameters={"utilisation": "calibrate"}
    )
    assert by_id(result, "tow_kg")["x"] == approx(21_900 * utilisation)
    assert by_id(result, "n_kg")["x"] == approx(1000 * N_KG)
    warned = found(result, "uncalibrated-capacity")["message"].str[:3].tolist()
    assert warned == (["N2O"] if utilisation < 1 else ["CH4", "N2O"])


def test_the_total_says_what_it_rests_on():
    rows = [{"type": "reed bed", "load_pe": 100}, {"type": "SF", "capacity_pe": 300}]
    year = assess(rows).summary["years"]["2020"]
    assert year["unknown_type_share_of_co2e"] == approx(0.25)
    assert year["uncalibrated_share_of_co2e"] == approx(0.75)
    stated = assess(rows, parameters={"utilisation": 0.5}).summary["years"]["2020"]
    assert stated["ch4_kg"] == approx(250 * 21.9 * 0.24)
    assert stated["uncalibrated_share_of_co2e"] == 0


def test_nitrogen_per_person_follows_each_years_protein():
    parameters = {"protein_kg_person_year": {2000: 30, 2020: 40}}
    result = assess(
        [{"type": "SF", "population": 100}], years=[2000, 2010, 2020], parameters=parameters
    )
    per_kg_protein = 100 * 0.16 * 1.1 * 1.25
    assert result.sites["n_kg"].tolist() == approx([kg * per_kg_protein for kg in (30, 35, 40)])


def test_leachate_with_its_own_flow_lists_only_the_factors_that_it_uses():
    result = assess([{"type": "SF", "wastewater": "leachate", "flow_m3_day": 10}])
    names = {factor["name"] for factor in result.summary["factors"]}
    assert names == {"ef_n2o", "leachate_n", "gwp_ch4", "gwp_n2o"}

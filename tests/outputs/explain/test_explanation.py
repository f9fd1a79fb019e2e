import math
import re
from functools import cache

import pandas as pd
import pytest

from fleet.estimate.bases import BASES
from fleet.names import EDITIONS
from outputs.explain.explanation import explanation
from outputs.folder.stored import open_run
from tests.builders import assess, box, layer, point, write_raster

INDUSTRY, LEACHATE = {"wastewater": "industrial"}, {"wastewater": "leachate"}
MIXED = {"type": "hybrid", "share_sf": 0.2, "share_hssf": 0.5, "share_vssf": 0.3}
FLEET = {
    "bod": {"bod_kg_day": 12.5, "cod_kg_day": 30, "n_kg_day": 2.1},
    "cod": {"bod_kg_day": 12.5, "cod_kg_day": 30, **INDUSTRY},
    "flow": {"flow_m3_day": 80, "bod_mg_l": 210, "n_mg_l": 44, "pretreatment": "septic"},
    "runoff": {"flow_m3_day": 80, "cod_mg_l": 60, "n_mg_l": 9, "wastewater": "runoff"},
    "tonnes": {"industry": "meat", "production_t_year": 900, "flow_m3_day": 5, **INDUSTRY},
    "no-water": {"industry": "coffee", "production_t_year": 900, "flow_m3_day": 5, **INDUSTRY},
    "brewery": {"industry": "beer", "flow_m3_day": 50, **INDUSTRY},
    "leachate": {"flow_m3_day": 20, **LEACHATE},
    "rain": {"landfill_area_m2": 40_000, "rain_mm_year": 700, **LEACHATE},
    "rain-n": {"landfill_area_m2": 40_000, "rain_mm_year": 700, "n_mg_l": 300, **LEACHATE},
    "people": {"population": 1000, "type": "SF"},
    "farm": {"population": 7, "collected": False, "pretreatment": "septic", "aerenchymal": False},
    "pe": {"load_pe": 333, "pretreatment": "primary", "type": "VSSF", "climate_class": "tropical"},
    "drawn": {"type": "unknown"},
    "design": {"capacity_pe": 450, "pretreatment": "secondary", "type": "semi-natural"},
    "hybrid": {"population": 321, **MIXED},
    "own": {"population": 321, **MIXED},
    "raw": {"flow_m3_day": 80, "pretreatment": "septic"},
    "bare": {},
    "chips": {"type": "bioreactor", "wastewater": "runoff", "n_kg_day": 1},
}
NATIONAL = {
    "parameters": {
        "bod_g_person_day": {"value": {2010: 50, 2030: 56}, "source": "Survey A"},
        "protein_kg_person_year": {"value": {2010: 38}},
        "utilisation": 0.55,
        "garbage_disposal": True,
    },
    "factors": [
        {"name": "mcf", "value": 0.2, "source": "Anywhere"},
        {"name": "mcf", "type": "HSSF", "value": 0.07, "source": "Campaign B"},
        {"name": "mcf", "type": "unknown", "value": 0.3},
        {"name": "mcf", "site_id": "own", "type": "SF", "value": 0.33, "source": "Chambers"},
        {"name": "bo_bod", "type": "VSSF", "value": 0.5},
        {"name": "ef_n2o", "climate_zone": "CFB", "wastewater": "domestic", "value": 0.002},
    ],
}
EQUATION = re.compile(r"^  (\w+) = .*\n += (.*)\n += ([\d.]+)", re.MULTILINE)


def write_fleet(folder, **settings):
    rows = [{"site_id": name, "type": "HSSF", **row} for name, row in FLEET.items()]
    sites = layer([point(at, 0) for at in range(len(rows))], **pd.DataFrame(rows))
    sewer = layer([box(0, 0, 500, 500)], catchment_id=["drawn"], population=[640])
    catchments = {"path": sewer, "connected": 0.9}
    settings["parameters"] = {"sewage_bod_mg_l": 220, "sewage_n_mg_l": 40} | settings.get(
        "parameters", {}
    )
    assess(sites, catchments=catchments, **settings).write(folder, formats=["csv"])
    return folder


def evaluated(text):
    """A printed sum of products, worked without the code under test."""

    def value(term):
        if term.startswith("(1 - "):
            return 1 - float(term[5:-1])
        above, _, below = term.partition("/")
        return float(above) / float(below or 1)

    return sum(math.prod(map(value, product.split(" x "))) for product in text.split(" + "))


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return write_fleet(tmp_path_factory.mktemp("plain"))


@pytest.fixture(scope="module")
def national(tmp_path_factory):
    return write_fleet(tmp_path_factory.mktemp("national"), method="ipcc-2019", **NATIONAL)


@cache
def said(folder, site_id, year=None):
    return " ".join(explanation(open_run(folder), site_id, year).split())


@pytest.mark.parametrize("edition", EDITIONS)
def test_printed_arithmetic_gives_every_stored_result(tmp_path, plain, national, edition):
    folders = {"ipcc-2013": plain, "ipcc-2019": national}
    run = open_run(folders.get(edition) or write_fleet(tmp_path, method=edition))
    sites = pd.read_csv(run.folder / "sites.csv")
    assert set(sites["ch4_basis"].dropna()) == set(sites["n2o_basis"].dropna()) == set(BASES)
    columns = {"TOW": "tow_kg", "N": "n_kg", "CH4": "ch4_kg", "N2O": "n2o_kg", "CO2e": "co2e_t"}
    for _, site in sites.iterrows():
        worked = {}
        for symbol, numbers, result in EQUATION.findall(explanation(run, site["site_id"])):
            worked[symbol] = evaluated(numbers)
            assert worked[symbol] == pytest.approx(float(result), rel=3e-6)
        for symbol, column in columns.items():
            expected = pytest.approx(site[column], rel=3e-6, nan_ok=True)
            assert worked.get(symbol, math.nan) == expected, (site["site_id"], symbol)


def test_shows_each_equation_with_its_numbers(plain, cli):
    result = cli("explain", plain, "people")
    assert (result.exit_code, result.stderr) == (0, "")
    # Germany's BOD is 62 g: 1000 x 62 x 1.25 x 0.365 = 28,287.5, and x 0.6 x 0.4 = 6,789.
    assert "= 1000 x 62 x 1.25 x 0.001 x 365\n      = 28287.5 kg BOD a year" in result.stdout
    assert "= 28287.5 x 0.6 x 0.4\n      = 6789 kg a year" in result.stdout


@pytest.mark.parametrize(
    ("site_id", "phrase"),
    [
        ("people", "row 11."),
        ("people", "Tier 1 (defaults)"),
        ("people", "(SF; 95% range 0.084 to 0.716; range unchecked). Source: IPCC Emission"),
        ("people", "Not checked: no land-use map has data"),
        ("people", "Climate class temperate: the climate map reads 10, Cfb at the site."),
        ("pe", "tropical, as the register states"),
        ("farm", "(septic; our choice: applied as pretreatment"),
        ("drawn", '576 connected people live in its share of catchment "drawn"'),
        ("drawn", "warning, unknown-type: The flow type is unknown"),
        ("design", "assumed, not calibrated"),
        ("hybrid", "shares of SF 0.2, HSSF 0.5, VSSF 0.3"),
        ("leachate", "IE (included elsewhere): included in solid waste disposal."),
        ("bare", "NE (not estimated): no activity data."),
        ("bare", "neither gas is estimated here. That is not zero."),
        ("runoff", "Memo items, outside the totals N2O-N here and downstream is"),
    ],
)
def test_says_what_the_result_rests_on(plain, site_id, phrase):
    assert phrase in said(plain, site_id)


def test_names_national_sources_and_marks_filled_parameters(national):
    text = said(national, "own")
    assert "Tier 3 (the site's own factor)" in text
    assert "0.33: methane correction factor (own, SF). The site's own value: Chambers." in text
    assert "(HSSF). National value: Campaign B." in text
    assert "53 g/person/day: BOD per person (interpolated between the years given)." in text
    assert "(held from the nearest year given). National value: no source given." in text


def test_year_defaults_to_the_sites_last_and_filled_values_are_marked(tmp_path, cli):
    sites = [{"site_id": "a", "type": "SF", "closed": 2019}, {"site_id": "b", "population": 5}]
    series = pd.DataFrame({"site_id": "a", "year": [2016, 2018], "population": [100, 200]})
    assess(sites, years="2016-2020", activity={"path": series}).write(tmp_path, formats=["csv"])
    assert said(tmp_path, "a").startswith("Site a, 2019")
    assert "200 people served (population, held from the nearest" in said(tmp_path, "a")
    assert "No usable location" in said(tmp_path, "a")
    assert "150 people served (population, interpolated" in said(tmp_path, "a", 2017)
    result = cli("explain", tmp_path, "a", "--year", 2020)
    assert result.exit_code == 1
    assert "no result for 2020. It has results for 2016-2019." in result.stderr


def test_shows_regions_and_overlap(tmp_path):
    land = write_raster(tmp_path / "land.tif", [[411, 211]])
    regions = {
        "level": "district",
        "path": layer([box(-9, -9, 999, 999)], code=["01"], name=["Ain"]),
    }
    sites = layer([box(50, 0, 200, 100)], site_id=["a"], type=["SF"], population=[10])
    result = assess(sites, regions=regions, land_use={"path": land, "legend": "corine"})
    result.write(tmp_path / "out", formats=["csv"])
    text = said(tmp_path / "out", "a")
    assert 'District: Ain (code "01")' in text
    # Half a hectare of temperate mineral wetland, at 235 kg a hectare.
    assert re.search(r"land.tif calls 0.500 ha wetland.* 11[78] kg CH4", text)


def test_unknown_id_suggests_the_nearest(tmp_path, cli):
    sites = [{"site_id": "0042", "name": "Le Marais"}, {"site_id": "FR-17", "name": None}]
    assess(sites).write(tmp_path, formats=["csv"])
    for typed, meant in {
        "42": "0042",
        "fr-17": "FR-17",
        "FR-71": "FR-17",
        "marais": "0042",
    }.items():
        result = cli("explain", tmp_path, typed)
        assert (result.exit_code, result.stdout) == (1, "")
        assert f'no site "{typed}" is open in 2020. Did you mean "{meant}"?' in result.stderr


def test_refuses_a_row_whose_inputs_do_not_give_its_result(tmp_path, cli):
    assess([{"site_id": "a", "type": "SF", "bod_kg_day": 77}]).write(tmp_path, formats=["csv"])
    path = tmp_path / "sites.csv"
    path.write_bytes(path.read_bytes().replace(b",77,", b",10,"))
    result = cli("explain", tmp_path, "a")
    assert result.exit_code == 1
    assert "TOW is stored as 28105, but its inputs give 3650" in result.stderr

import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import reedbed
from fleet.autodetect.entry import Entry, Guess, offered
from fleet.autodetect.plan import Plan
from reedbed.draft import draft
from tests.builders import box, layer, write_raster

REGISTER = """\
Code,Name,Process,Capacity (p.e.),Longitude,Latitude
S-1,Ash,Vertical flow reed bed,100,10.01,51.11
S-2,Elm,Activated sludge,9000,10.5,51.5
"""


@pytest.fixture
def init(cli, tmp_path, monkeypatch):
    """Draft a project in an empty folder, and give its content and text."""
    monkeypatch.chdir(tmp_path)
    Path("plants.csv").write_text(REGISTER)

    def run(*arguments):
        result = cli("init", *arguments)
        assert result.exit_code == 0, result.stderr
        text = Path("reedbed.toml").read_text(encoding="utf-8")
        return tomllib.loads(text), text

    return run


@pytest.mark.parametrize(
    ("file", "wetlands", "unplaced"),
    [("rhone-2020.txt", 1030, 176), ("rhone-2010.txt", 447, 1), ("loire-bretagne.xlsx", 1516, 4)],
)
@pytest.mark.slow
def test_real_registers_run_as_drafted(init, shared, file, wetlands, unplaced):
    project, _ = init(shared / "data/registers" / file)
    (register,) = project["sites"]
    assert (project["country"], register["crs"]) == ("FR", "EPSG:2154")
    assert "rejet" not in register["columns"]["x"].lower()
    sites = reedbed.assess("reedbed.toml").sites
    assert len(sites) == wetlands
    assert set(sites["type"]) == {"unknown"}
    assert set(sites["ch4_basis"].dropna()) == {"capacity"}
    assert sites["lon"].isna().sum() <= unplaced
    assert sites["lat"].dropna().between(41, 49).all()


@pytest.mark.slow
def test_real_loads_are_the_inlet_ones(init, shared):
    folder = shared / "data/registers"
    project, _ = init(folder / "rhone-loads-2020.txt", folder / "rhone-2020.txt")
    assert project["activity"][0]["columns"] == {
        "site_id": "CODE NATIONAL STATION",
        "year": "ANNEE",
        "bod_kg_day": "FLUX EN ENTREE DE STATION - DBO5",
        "cod_kg_day": "FLUX EN ENTREE DE STATION - DCO",
        "n_kg_day": "FLUX EN ENTREE DE STATION - NGL",
    }


@pytest.mark.slow
def test_a_register_of_many_countries_is_cut_to_one(init, shared):
    project, text = init(shared / "data/registers/eu-uwwtd-v6.csv", "--country", "GBR")
    (register,) = project["sites"]
    assert register["where"] == {"rptMStateKey": "GB", "uwwState": "1"}
    assert register["columns"]["type"] == "uwwSpecification"
    assert all("reed" in label.lower() for label in register["types"])
    assert 'CHECK: "uwwSecondaryTreatment" is true' in text


@pytest.mark.slow
def test_a_survey_of_natural_wetlands_is_land_use(init, shared):
    project, _ = init("plants.csv", shared / "data/land-use/nwi-dc.zip")
    assert len(project["sites"]) == 1
    assert [(m["layer"], m["legend"]) for m in project["land_use"]] == [("DC_Wetlands", "nwi")]


def test_every_role_is_told_and_a_climate_legend_is_not_guessed(init):
    ground = box(-2000, -2000, 2000, 2000)
    layer([ground], plant=["S-1"]).to_file("a.gpkg")
    layer([ground], code=["07"], name=["North"]).to_file("de_districts_2020.gpkg")
    write_raster("population.tif", np.full((4, 4), 2.5))
    write_raster("climate.tif", [[7, 8]])
    write_raster("b.tif", [[112, 211], [311, 411]], cell_m=1000)
    write_raster("c.tif", [[1, 2], [3, 4]])
    Path("loads-2019.csv").write_text("Code,Inlet BOD (kg/d),Outlet BOD (kg/d)\nS-1,3,0.2\n")
    project, text = init(*sorted(Path().iterdir()))
    assert project["catchments"] == {"path": "a.gpkg", "columns": {"catchment_id": "plant"}}
    assert project["population"] == {"path": "population.tif", "kind": "count"}
    assert project["land_use"] == [{"path": "b.tif", "legend": "corine"}]
    assert project["regions"][0]["level"] == "district"
    assert "climate" not in project
    assert "a climate legend is never guessed" in text
    assert "Not used: c.tif" in text
    (site,) = reedbed.assess("reedbed.toml").sites.itertuples()
    assert (site.year, site.tow_kg, site.population_served) == (2019, 3 * 365, pytest.approx(40))


def test_a_register_that_repeats_each_year_counts_once(init):
    rows = [f"{year},{name},VF,{year - 1900},10,51" for year in (2019, 2020) for name in "AB"]
    Path("plants.csv").write_text("\n".join(["Year,Name,Process,Population,lon,lat", *rows]))
    project, _ = init("plants.csv")
    assert project["years"] == "2019-2020"
    sites = reedbed.assess("reedbed.toml").sites
    assert sites.groupby("year")["population_served"].sum().to_dict() == {2019: 238, 2020: 240}


def test_two_copies_of_a_register_count_once(init):
    Path("plants-2021.csv").write_text(REGISTER)
    project, text = init("plants.csv", "plants-2021.csv")
    assert [register["path"] for register in project["sites"]] == ["plants-2021.csv"]
    assert "1 of its ids are also in plants-2021.csv" in text


def test_the_sheet_is_found(init):
    with pd.ExcelWriter("plants.xlsx") as workbook:
        pd.DataFrame({"Notes": ["Read me"]}).to_excel(workbook, sheet_name="About", index=False)
        pd.read_csv("plants.csv").to_excel(workbook, sheet_name="List", index=False, startrow=2)
    assert init("plants.xlsx")[0]["sites"][0]["sheet"] == "List"


def test_a_vocabulary_of_ones_own(init):
    Path("nl.csv").write_text(
        "Soort,Ontwerp i.e.,lon,lat\nHelofytenfilter,50,5.5,52\nSloot,9,6,52\n"
    )
    Path("dutch.toml").write_text(
        '[columns]\ndesign = ["ontwerp"]\npe = ["i.e."]\n[labels]\nwetland = ["helofyt*"]\n'
    )
    (register,) = init("nl.csv", "--vocabulary", "dutch.toml")[0]["sites"]
    assert register["types"] == {"Helofytenfilter": "unknown"}
    assert register["columns"]["capacity_pe"] == "Ontwerp i.e."


def test_an_encoding_and_a_role_can_be_stated(init):
    Path("cz.csv").write_bytes("Name,Population\nPlzeň,50\n".encode("iso8859-2"))
    project, _ = init(
        "cz.csv", "--encoding", "cz.csv=latin2", "--role", "wetlands", "--country", "CZ"
    )
    assert project["sites"][0]["encoding"] == "iso8859-2"
    assert reedbed.assess("reedbed.toml").sites["name"].tolist() == ["Plzeň"]


@pytest.mark.slow
def test_the_rhone_registers_become_one_short_series(init, shared):
    project, text = init(*sorted((shared / "data/registers").glob("rhone-[12]*.txt")))
    assert [register["series"] for register in project["sites"]] == ["rhone"] * 8
    assert project["years"] == "1993-2020"
    assert len(text.splitlines()) < 250


def test_nothing_is_overwritten_unasked(init, cli):
    Path("reedbed.toml").write_text("mine")
    result = cli("init", "plants.csv")
    assert (result.exit_code, Path("reedbed.toml").read_text()) == (1, "mine")
    assert "--force" in result.stderr
    assert init("plants.csv", "--force")[0]["country"] == "DE"


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["missing.csv"], 1, "no such file"),
        (["loads.csv"], 1, "loads.csv looks like yearly values"),
        (["empty.csv"], 1, "no rows. Name the file that lists the plants too. If it is the one"),
        (["plants.csv", "--vocabulary", "words.toml"], 1, 'Did you mean "wetland"?'),
        (["plants.csv", "--vocabulary", "words.toml", "-o", "words.toml", "--force"], 1, "inputs"),
        (["plants.csv", "--out", "plants.csv/a.toml"], 1, "cannot be written"),
        (["plants.csv", "--out", "plants.csv", "--force"], 2, "must end in .toml"),
        (["plants.csv", "--country", "XX"], 2, "not an ISO country code"),
        (["plants.csv", "--role", "plants.csv=site"], 2, 'Did you mean "sites"?'),
        (["plants.csv", "--role", "other.csv=sites"], 2, "not one of the files"),
        (["plants.csv", "loads.csv", "--role", "sites"], 2, "say which file"),
        (["plants.csv", "--encoding", "zip"], 2, "not an encoding"),
        (["plants.csv", "--years", "soon"], 2, "expected a year"),
    ],
)
@pytest.mark.usefixtures("init")
def test_refusals(cli, arguments, status, words):
    Path("loads.csv").write_text("Code,Year,Inlet BOD (kg/d)\nS-1,2020,3\n")
    Path("empty.csv").write_text("Code,Population\n")
    Path("words.toml").write_text('[labels]\nwetlnd = ["x"]\n')
    result = cli("init", *arguments)
    assert (result.exit_code, Path("reedbed.toml").exists()) == (status, False)
    assert words in result.stderr


@given(st.text() | st.sampled_from(['a"\n[b]\\', "\x7f\r\x00", "a.b", "# x\u2028y = 1"]))
def test_any_text_is_quoted_or_stays_a_comment(text):
    types = [Guess(text, text, text), offered(f"{text}!", text, text)]
    used = Entry("sites", Path("a.csv"), text, tables={"types": types}, doubts=[text])
    unused = Entry("sites", Path("b.csv"), text, tables={"types": types}, left_out=f"{text}.")
    written = tomllib.loads(draft(Plan([], [used, unused]), Path()))
    assert written == {"format": 1, "sites": [{"path": "a.csv", "types": {text: text}}]}

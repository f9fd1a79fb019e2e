"""Layouts in which an agency's table could give a wrong total. All the rows are invented."""

from pathlib import Path

import pandas as pd
import pytest

from gis.core.findings import InputError
from tests.fleet.autodetect.test_kinds import NAMES, REED, SIZES, SLUDGE, Drafted, plants, table

PEOPLE = {"Population served": SIZES}
PLACES = {"lon": [2.11111, 3.22222, 4.33333, 1.44444], "lat": [46.1234, 47.2345, 45.3456, 48.4567]}
HALF = [REED, REED, SLUDGE, SLUDGE]


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def series(drafted):
    return [(entry["year"], entry["series"]) for entry in drafted.project["sites"]]


@pytest.mark.parametrize(
    "columns",
    [
        {"Process": HALF, "Tertiary process": ["", REED, REED, REED]},
        {"Process": HALF, "Filière boues": ["", REED, REED, REED]},
        {"Process": HALF, "Proposed process": REED},
        {"Process": HALF, "Disposal": ["", "Wetland", "Wetland", "Wetland"]},
        {"Process": HALF, "Subtype": ["Vertical flow", "Horizontal flow", "", ""]},
        {"Process": None, "Process 2020": HALF, "Process 2090": REED},
        {"Process": [REED, REED, "Reed bed (decommissioned)", "Humedal en proyecto"]},
        {"Process": [REED, "Septic tank", SLUDGE, SLUDGE], "Process 2": [REED, REED, REED, ""]},
        {"Process": None, "VF wetland": list("YNNN"), "HF wetland": list("YYNN")},
        {"Purpose": ["Sewage treatment"] * 2 + ["Habitat creation"] * 2},
        {"Estado": ["En servicio", "En servicio", "No en servicio", "Sin operar"]},
        {"Permit status": ["Terminated", *["Active"] * 3], "Status": ["Open"] * 2 + ["Closed"] * 2},
        {"是否运行": list("是是否否")},
        {"Built": ["yes", "yes", "no", "no"]},
        {"Stage": ["Operating", "Operating", "Proposed", "Proposed"]},
    ],
)
def test_only_the_first_two_plants_are_wetlands_in_service(columns):
    assert list(Drafted(plants(**columns)).sites.index) == ["W0", "W1"]


@pytest.mark.parametrize(
    "odd",
    [
        {"nicht angeschlossene Einwohner": SIZES // 3},
        {"Población estacional servida": SIZES * 3},
        {"Population connected": [95, 88, 100, 72]},
    ],
)
def test_a_qualified_population_gives_way_to_the_plain_one(odd):
    assert Drafted(plants(**odd, Einwohner=SIZES)).columns["population"] == "Einwohner"


@pytest.mark.parametrize(
    ("columns", "key"),
    [
        ({"Industrial load (PE)": SIZES // 8}, "load_pe"),
        ({"Permit end date": "2019-12-31"}, "closed"),
        # 12 mg/L in 150 L is under 2 g a person.
        (PEOPLE | {"Flow (m3/d)": SIZES * 0.15, "BOD in water (mg/L)": 12}, "bod_mg_l"),
    ],
)
def test_a_column_about_something_else_is_not_used(columns, key):
    assert key not in Drafted(plants(**columns)).columns


@pytest.mark.parametrize(
    ("columns", "doubt"),
    [
        ({"Overflow volume (m3/d)": SIZES}, 'not understood in its name: "overflow"'),
        ({"Population served": [200, 99_999, 300, 50]}, "The largest is 99,999, in row 3"),
        ({"Town": list("AABB"), "Population": [900, 900, 70, 70]}, "it may be the town's"),
        ({"Trickling filter": list("YNNN")}, '"Trickling filter" is marked in 1 row'),
        (
            {"Process": ["Septic tank", SLUDGE, "", ""], "Second step": REED},
            f'"Process" says "{SLUDGE}" in 1 row',
        ),
        ({"Role": ["Secondary"] * 3 + ["Tertiary"]}, '"Role" says "Tertiary" in 1 row'),
        ({"Process": [REED, REED, REED, ""]}, "no label, so make sure"),
        ({"Code": ["W1", "W1", "W2", "W3"], "Hamlet": NAMES}, 'they differ in "Hamlet"'),
    ],
)
def test_what_may_be_wrong_is_said(columns, doubt):
    assert doubt in Drafted(plants(**columns)).prose


def test_a_column_for_the_primary_stage_gives_the_pretreatment():
    file = plants(2, **{"Tratamiento primario": ["Tanque Imhoff", "Fosa séptica"]})
    assert Drafted(file).sites["pretreatment"].tolist() == ["primary", "septic"]


def test_a_row_of_units_is_read():
    Path("a.csv").write_text(f"Code,Process,Inflow,Inlet BOD\n,,l/s,mg/l\nW0,{REED},2,300\n")
    site = Drafted("a.csv").sites.loc["W0"]
    assert site[["flow_m3_day", "bod_mg_l"]].tolist() == pytest.approx([2 * 86.4, 300])


@pytest.mark.parametrize("heading", ["Rok", "Año"])
def test_sites_that_recur_each_year_are_a_series_whatever_the_headings(heading):
    years = {heading: [2010] * 4 + [2020] * 4}
    drafted = Drafted(table({"Localidad": NAMES * 2, "Proceso": REED} | years))
    assert series(drafted) == [(2020, "a"), (2010, "a")]


def test_a_year_of_construction_makes_no_series():
    columns = {"Municipality name": list("AABB"), "Year": [2001, 2005, 2005, 2012]}
    assert len(Drafted(table(columns | PEOPLE | {"Process": REED})).project["sites"]) == 1


def test_a_year_is_found_in_a_date_a_title_or_a_folder():
    Path("2010").mkdir()
    Path("b.csv").write_text(f"Plants in 2015\n\nCode,Name,Process\nW0,Ash,{REED}\n")
    drafted = Drafted(plants(name="a_20201231.csv"), "b.csv", plants(name="2010/a.csv"))
    assert series(drafted) == [(2020, "a"), (2015, "a"), (2010, "a")]


def test_renamed_yearly_files_are_linked_by_their_villages():
    old, new = ({"Localidad": NAMES, "Process": REED, "Population": SIZES + n} for n in (0, 9))
    assert series(Drafted(table(old, "a2010.csv"), table(new, "b2020.csv")))[1] == (2010, "b")


def test_files_named_for_a_year_to_come_are_not_used():
    codes = {"Code": ["W0", "W1", "W2", "W3"]}
    files = [
        plants(9, "plants_2090.csv"),
        table(codes | {"Population served": SIZES * 2}, "people_2090.csv"),
        plants(),
        table(codes | PEOPLE, "people.csv"),
    ]
    assert Drafted(*files).sites["population"].tolist() == SIZES.tolist()


def test_a_site_with_a_row_for_each_month_never_counts_twice():
    rows = pd.DataFrame({"Name": NAMES, "Process": REED} | PEOPLE | PLACES)
    months = pd.concat(rows.assign(Month=month) for month in ("May", "June"))
    assert len(Drafted(table(months)).sites) == 4
    drafted = Drafted(table(months.assign(**{"Inflow (m3/d)": range(60, 68)})))
    assert 'differ in "Inflow (m3/d)", and `run` will stop' in drafted.prose
    assert '# "Month" = "May"' in drafted.text


def test_a_summary_is_not_added_to_its_register():
    summary = table({"Process": [REED], "Number": 4, "Population served": SIZES.sum()}, "b.csv")
    assert len(Drafted(plants(**PEOPLE), summary).sites) == 4


def test_a_copy_with_rounded_places_counts_once():
    rows = pd.DataFrame({"Process": REED} | PLACES)
    assert len(Drafted(table(rows), table(rows.round(3), "b.csv")).sites) == 4


def test_row_numbers_do_not_link_other_plants():
    numbers = {"Code": [1, 2, 3, 4]}
    other = plants(name="b.csv", Population=SIZES + 5, **numbers)
    assert len(Drafted(plants(Population=SIZES, **numbers), other).sites) == 8
    loads = table(numbers | {"Name": NAMES[::-1], "Inlet BOD (kg/d)": SIZES * 0.05}, "b.csv")
    assert "attributes" not in Drafted(plants(Name=NAMES, **numbers), loads).project


def test_codes_are_read_through_the_table_that_explains_them():
    key = table({"Code": [1, 7], "Description": [SLUDGE, "Vertical flow wetland"]}, "b.csv")
    sites = Drafted(plants(Process=[7, 1, 1, 7]), key).sites
    assert sites["type"].to_dict() == {"W0": "VSSF", "W3": "VSSF"}


def test_a_status_in_another_table_is_a_check():
    statuses = table({"Code": ["W0", "W1"], "Status": ["Open", "Planned"]}, "b.csv")
    assert (
        '"Status" in b.csv speaks against counting 1 wetland' in Drafted(plants(), statuses).prose
    )


def test_headings_that_english_shares_suggest_no_other_country():
    file = table({"Site code": ["W0", "W1"], "Process": REED})
    assert "country" not in Drafted(file, country=None).project


@pytest.mark.parametrize(
    "column",
    [{"Treatment": ["2", "3NP"] * 2, "Load (p.e.)": SIZES}, {"Inflow (m3/d)": SIZES * 100}],
)
def test_unknown_kinds_of_plant_give_no_total(column):
    file = table({"Code": list("abcd")} | column)
    with pytest.raises(InputError, match="a list of plants of every kind"):
        Drafted(file)


def test_a_column_called_type_does_not_stop_a_file_of_wetlands():
    file = table({"Code": list("abcd"), "Type": ["2", "3NP"] * 2} | PEOPLE)
    assert len(Drafted(file, roles={file: "wetlands"}).sites) == 4

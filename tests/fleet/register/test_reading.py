import re

import pytest

import reedbed
from fleet.register.settings import Register
from fleet.register.sites import read_sites
from fleet.register.units import conversion
from fleet.series.activity import read_activity
from fleet.series.settings import ActivitySource
from gis.core.findings import Findings, InputError
from tests.builders import assess, box, by_id, found, layer, project


@pytest.fixture
def file(tmp_path):
    def file(content, name="plants.csv", encoding="utf-8"):
        (tmp_path / name).write_text(content, encoding=encoding)
        return tmp_path / name

    return file


def read(path, **settings):
    findings = Findings()
    sites = read_sites([Register(path=path, **settings)], findings)
    return sites.set_index("site_id", drop=False), list(findings)


def messages(findings, code):
    return [str(finding) for finding in findings if finding.code == code]


def errors(sites, **settings):
    with pytest.raises(InputError) as raised:
        reedbed.assess(project(sites, **settings))
    return raised.value.findings


@pytest.mark.parametrize(
    ("given", "wanted", "factor"),
    [
        ("kg/yr", "kg/d", 1 / 365), ("t/a", "kg/d", 1000 / 365), ("lb/day", "kg/d", 0.45359237),
        ("kg DBO5/j", "kg/d", 1), ("kg d-1", "kg/d", 1), ("kg/d", "t/yr", 0.365),
        ("m³/an", "m3/d", 1 / 365), ("l/s", "m3/d", 86.4), ("MGD", "m3/d", 3785.411784),
        ("ML/d", "m3/d", 1000), ("g/m3", "mg/L", 1), ("µg/l", "mg/L", 0.001), ("mg N/L", "mg/L", 1),
        ("ha", "m2", 1e4), ("km²", "m2", 1e6), ("acres", "m2", 4046.8564224), ("%", "", 0.01),
        ("in/yr", "mm/yr", 25.4), ("EH", "p.e.", 1),
    ],
)  # fmt: skip
def test_units(given, wanted, factor):
    assert conversion(given, wanted) == pytest.approx(factor)


@pytest.mark.parametrize(
    ("given", "wanted", "message"),
    [("ha", "kg/d", 'Use "kg/d"'), ("Mg/L", "mg/L", "mega or milli"), ("ml/d", "m3/d", "mega or")],
)
def test_wrong_or_doubtful_units(given, wanted, message):
    with pytest.raises(ValueError, match=message):
        conversion(given, wanted)


def test_a_mapped_unit_and_scale_both_apply(file):
    mapped = {"bod_kg_day": {"column": "BOD", "unit": "t/yr", "scale": 10}}
    sites, _ = read(file("site_id,type,BOD\nA,SF,3.65\n"), columns=mapped)
    assert sites["bod_kg_day"]["A"] == pytest.approx(100)


@pytest.mark.parametrize("header", ["site_id,type,BOD\n,,kg/yr", "site_id,type,BOD (kg/yr)"])
def test_a_unit_in_the_heading_is_never_ignored(file, header):
    column = header.split("\n")[0].split(",")[2]
    sites, findings = read(file(f"{header}\nA,SF,730\n"), columns={"bod_kg_day": column})
    assert sites["bod_kg_day"].tolist() == [2]
    assert 'headed "kg/yr", and was converted' in messages(findings, "unit-from-file")[0]


def test_percentages(file):
    sites, _ = read(file("site_id;type;share_hssf;share_vssf\nA;hybrid;30 %;0,7\n"))
    assert sites.loc["A", ["share_hssf", "share_vssf"]].tolist() == pytest.approx([0.3, 0.7])


def test_a_totals_row_is_no_site(file):
    sites, findings = read(file("site_id,type,population\nA,SF,100\nB,SF,200\nTotal,,300\n"))
    assert sites["population"].to_dict() == {"A": 100, "B": 200}
    assert [(finding.code, finding.row) for finding in findings] == [("totals-row", 4)]


def test_a_count_of_1_200_is_never_taken_as_1_point_2(file):
    _, findings = read(file("site_id,type,x,y,population\nA,SF,10.25,51.5,1.200\n"))
    assert "clear decimal mark" in messages(findings, "bad-value")[0]
    sites, _ = read(file("site_id;type;x;y;population\nA;SF;10,25;51,5;1.200\n"))
    assert sites["population"]["A"] == 1200


@pytest.mark.parametrize(
    ("heading", "meant"),
    [("populaton", "population"), ("Population served", "population"), ("Area (ha)", "area_m2")],
)
def test_a_near_miss_is_warned_of(file, heading, meant):
    _, findings = read(file(f"site_id,type,operator,{heading}\nA,SF,Town,5\n"))
    (message,) = messages(findings, "ignored-column")
    assert f'columns.{meant} = "{heading}"' in message


def test_an_ordinary_file_with_columns_of_its_own_draws_no_finding(file):
    header = "site_id,name,type,population,n_kg_day,area_code,flow_direction,closed_by,load_date"
    sites, findings = read(file(f"{header}\nA,Total,SF,1.5,12.375,01,N,town,2020-01-31\n"))
    assert (sites.loc["A", ["population", "n_kg_day"]].tolist(), findings) == ([1.5, 12.375], [])


def test_a_column_with_one_of_our_names_can_be_passed_over(file):
    path = file("site_id,type,Industry\nA,SF,Water utility\n")
    assert 'set columns.industry = ""' in messages(read(path)[1], "bad-value")[0]
    sites, findings = read(path, columns={"industry": ""})
    assert (sites["industry"].isna().tolist(), findings) == ([True], [])


def test_a_label_in_types_settles_the_encoding(file):
    path = file("site_id,type\nA,Čistírna\nB,Lagune\n", encoding="cp1250")
    assert read(path, types={"čistírna": "HSSF"})[0].index.tolist() == ["A"]


def test_an_accent_matches_however_it_was_typed(file):
    sites, _ = read(file("site_id,type\nA,plant\u00e9\n"), types={"plante\u0301": "VSSF"})
    assert sites["type"].tolist() == ["VSSF"]


def test_a_row_that_shifted_out_of_the_wetlands_is_warned_of(file):
    path = file("site_id,name,type\nA,Mill,reeds\nB,Pond, north,reeds\n")
    sites, findings = read(path, types={"reeds": "VSSF"})
    assert sites.index.tolist() == ["A"]
    assert "row 3" in messages(findings, "uneven-row")[0]


def test_ids_that_lost_zeros_or_became_floats_still_match(file):
    sites, _ = read(file("site_id,type\n007,SF\n8,SF\n012,SF\n"))
    loads = file("site_id,year,population\n7,2020,1\n8.0,2020,2\n012,2020,3\n12,2020,4\n", "a.csv")
    findings = Findings()
    activity = read_activity([ActivitySource(path=loads)], sites, findings)
    assert activity.set_index("site_id")["population"].to_dict() == {"007": 1, "8": 2, "012": 3}
    assert '"7" as "007"' in messages(findings, "codes-aligned")[0]


def test_an_activity_file_that_gives_nothing_says_so(file):
    sites, findings = read(file("site_id,type\nA,SF\n"))[0], Findings()
    empty = [file(f"site_id,year,population\n{r}", f"{len(r)}.csv") for r in ("", "A,2020,")]
    read_activity([ActivitySource(path=path) for path in empty], sites, findings)
    assert "it has no rows" in messages(findings, "activity-matches-nothing")[0]
    assert '"population" has no usable value' in messages(findings, "activity-empty")[0]


def test_catchment_ids_that_lost_zeros_still_match(file):
    catchments = {"path": layer([box(0, 0, 9, 9)], catchment_id=["01001"], population=[800])}
    result = assess(file("site_id,type,catchment_id\nA,SF,1001\n"), catchments=catchments)
    assert by_id(result, "population_served") == {"A": 800}


def test_ids_that_a_spreadsheet_rounded_are_refused(file):
    (error,) = errors(file("site_id;type\n6,0901E+10;SF\n"))
    assert "with this column stored as text" in error.message


def test_places_from_wkt_and_from_degrees_minutes_and_seconds(file):
    for content in ("WKT\nA;SF;POINT (10.5 51.25)", "lon;lat\nA;SF;10°30'E;51°15'00\"N"):
        sites, _ = read(file(f"site_id;type;{content}\n"))
        assert sites.loc["A", ["lon", "lat"]].tolist() == [10.5, 51.25]


@pytest.mark.parametrize(
    ("places", "message"),
    [
        (["north,east", "near,far"], "Write them as numbers"),
        (["39.9,116.4", "31.2,121.5"], "look swapped"),
        (["51.2,10.4", "51.3,10.5"], "look swapped"),
        (["570000,5650000", "640000,5400000"], 'metres, but no .* With crs = "EPSG:25832"'),
    ],
)
def test_a_register_with_no_usable_place_says_why(file, places, message):
    (error,) = errors(file("type,x,y\n" + "".join(f"SF,{place}\n" for place in places)))
    assert error.file == "plants.csv"
    assert re.search(message, error.message)


def test_a_few_misplaced_sites_are_findings(file):
    places = ["0,0", "10.4,5.12", "ten,51.2", "10.4,512", "10.4,51.2", "10.5,51.3"]
    rows = "".join(f"{number},SF,{place},10\n" for number, place in enumerate(places))
    result = assess(file(f"site_id,type,x,y,population\n{rows}"))
    assert found(result, "misplaced")["site_id"].tolist() == ["0", "1", "2", "3"]
    assert result.totals["population_served"].tolist() == [60]


def test_every_error_is_listed_in_one_pass(file):
    first = file("site_id,type,population,state\nA,SF,many,open\nB,sludge,bad,open\n")
    second = file("site_id,type,population,state\nC,SF,-4,open\n", "more.csv")
    listed = project(first, activity=[{"path": file("code,population\nA,1\n", "loads.csv")}])
    listed["sites"].append({"path": second, "where": {"state": "shut"}, "columns": {"name": "nom"}})
    with pytest.raises(InputError) as raised:
        reedbed.assess(listed)
    assert sorted((e.file, e.code, e.row or 0) for e in raised.value.findings) == [
        ("loads.csv", "missing-column", 0),
        ("loads.csv", "missing-column", 0),
        ("more.csv", "bad-value", 2),
        ("more.csv", "missing-column", 0),
        ("more.csv", "nothing-selected", 0),
        ("plants.csv", "bad-value", 2),
        ("plants.csv", "unknown-label", 0),
    ]

import pandas as pd
import pytest

import reedbed
from tests.builders import assess, box, by_id, found, layer

SITES = [
    {"site_id": "A", "type": "unknown", "population": None},
    {"site_id": "B", "type": "SF", "population": 7},
]


def table(**columns):
    return {"path": pd.DataFrame(columns)}


def test_attributes_fill_blanks_before_defaults_and_never_replace_a_value():
    more = table(
        site_id=["A", "B"], population=[100, 8], type="VSSF", pretreatment=["septic", None]
    )
    result = assess(SITES, attributes=[more], register={"defaults": {"pretreatment": "primary"}})
    assert by_id(result, "population") == {"A": 100, "B": 7}
    assert by_id(result, "type") == {"A": "VSSF", "B": "SF"}
    assert by_id(result, "pretreatment") == {"A": "septic", "B": "primary"}
    assert len(found(result, "attributes-overruled")) == 2


def test_attributes_replace_the_defaults_of_every_dated_register():
    registers = [{"path": pd.DataFrame(SITES), "year": year} for year in (2010, 2020)]
    more = table(site_id=["A"], type="VSSF", pretreatment="septic")
    project = {"country": "DE", "years": [2010, 2020], "sites": registers, "attributes": [more]}
    rows = reedbed.assess(project).sites.query("site_id == 'A'")
    assert rows[["type", "pretreatment"]].to_numpy().tolist() == [["VSSF", "septic"]] * 2


def test_explain_names_the_file_and_row_of_each_value(cli, tmp_path):
    (tmp_path / "places.csv").write_text("id,lon,lat\nX,1,2\nA,10,51\n")
    (tmp_path / "people.csv").write_text("site_id,population\nA,100\n")
    places = {"path": tmp_path / "places.csv", "columns": {"site_id": "id"}}
    result = assess(SITES, attributes=[places, {"path": tmp_path / "people.csv"}])
    assert by_id(result, "lon")["A"] == 10
    assert "1 row" in found(result, "attributes-unmatched")["message"].item()
    assert found(result, "attributes-missing")["site_id"].tolist() == ["B"]
    result.write(tmp_path / "out", formats=["csv"])
    said = " ".join(cli("explain", tmp_path / "out", "A").output.split())
    assert "place: places.csv, row 3; population: people.csv, row 2." in said


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"site_id": ["A", "A"], "population": [1, 2]}, 'another "population"'),
        ({"site_id": ["A", "A"], "lon": [10, 11], "lat": 51}, 'another "lon"'),
        ({"site_id": ["Z"], "population": [1]}, "none of its ids"),
        ({"site_id": ["A"], "colour": "red"}, "no site column besides the id"),
        ({"site_id": ["A"], "opened": 2015, "closed": 2010}, "closes in 2010"),
    ],
)
def test_a_table_that_cannot_be_joined_is_refused(columns, message):
    with pytest.raises(reedbed.InputError, match=message):
        assess(SITES, attributes=[table(**columns)])


BASINS = [box(0, 0, 100, 100), box(110, 0, 210, 100)]


def test_outlines_with_one_id_are_one_site():
    result = assess(layer(BASINS, site_id=["A", "A"], type="SF", population=100))
    assert by_id(result, "area_m2") == pytest.approx({"A": 20_000}, rel=1e-6)
    assert result.totals["population_served"].item() == 100
    with pytest.raises(reedbed.InputError, match=r'another .*"population"'):
        assess(layer(BASINS, site_id=["A", "A"], type="SF", population=[100, 200]))


@pytest.mark.parametrize(("names", "people"), [(["Mill"] * 3, 200), (None, 300)])
def test_neighbouring_outlines_with_no_id_are_one_site_only_if_they_share_a_name(names, people):
    shapes = [*BASINS, box(5000, 0, 5100, 100)]
    result = assess(layer(shapes, name=names, type="SF", population=100))
    assert result.totals["population_served"].item() == people
    assert len(found(result, "likely-basins")) == 1


def test_a_hybrid_takes_shares_but_no_other_type():
    sites = [site | {"type": "hybrid"} for site in SITES]
    more = table(
        site_id=["A", "B"], type=["SF", None], share_vssf=[None, 0.9], share_hssf=[None, 0.1]
    )
    result = assess(sites, attributes=[more])
    assert by_id(result, "share_vssf") == {"A": 0.5, "B": 0.9}
    assert '"A"' in found(result, "attributes-overruled")["message"].item()

import pytest
import rasterio
from pytest import approx

from tests.builders import assess, box, found, layer, point, write_raster

SITE = layer([point(50, 50)], site_id="a", type="SF")
PARTS = [box(0, 0, 100, 100), box(200, 0, 300, 100), box(400, 0, 500, 100)]


def served(ground, **population):
    catchments = {"path": layer([ground], catchment_id="a")}
    result = assess(SITE, catchments=catchments, population=population)
    return result.sites["population_served"].item(), result


@pytest.mark.parametrize(
    ("columns", "people", "code"),
    [
        ({"code": ["1", "1", "2"]}, 1400, "census-parts"),
        ({"Gemeinde": ["Au", "Au", "Berg"], "Shape_Area": [1, 2, 3]}, 1400, "census-parts"),
        ({"code": ["1", "1", "2"], "ward": ["x", "y", "z"]}, 2400, "census-repeats"),
        ({"code": ["1", "2", "3"], "district_code": "9"}, 2400, None),
        ({}, 2400, None),
        ({"KOMMUNENR": [301, 301, 302]}, 1400, "census-parts"),
        (
            {"GEOID": ["1", "1", "2"], "AREA_SQKM": [1, 2, 3], "GlobalID": [*"xyz"]},
            1400,
            "census-parts",
        ),
    ],
)
def test_a_census_area_in_parts_counts_once(columns, people, code):
    census = layer(PARTS, population=[1000, 1000, 400], **columns)
    total, result = served(box(0, 0, 500, 100), path=census)
    assert total == approx(people, rel=1e-4)
    assert [c for c in result.findings["code"] if c.startswith("census")] == [code] * bool(code)


def test_rows_of_one_commune_under_a_heading_that_is_not_known():
    census = layer(PARTS, population=1000, Gemeinde="Au")
    assert len(found(served(PARTS[1], path=census)[1], "census-repeats")) == 1


def test_the_people_of_an_area_are_spread_over_all_its_parts():
    census = layer(PARTS, population=[1000, 1000, 400], code=["1", "1", "2"])
    assert served(PARTS[1], path=census)[0] == approx(500, rel=1e-4)


def test_where_and_a_multiplier_in_a_census():
    census = layer(PARTS, **{"People (thousands)": [1, 2, 4], "level": [3, 3, 2]})
    settings = {"where": {"level": 3}, "columns": {"population": "People (thousands)"}}
    assert served(box(0, 0, 500, 100), path=census, **settings)[0] == approx(3000, rel=1e-4)


@pytest.mark.parametrize(
    ("unit", "settings", "people", "warned"),
    [
        ("persons per km2", {}, 2, True),
        ("Persons per square kilometer", {"kind": "density"}, 2, False),
        ("km-2", {"kind": "count"}, 200, True),
        ("people/ha", {}, 200, True),
        ("thousand persons", {}, 200_000, True),
        ("people per pixel", {}, 200, False),
    ],
)
def test_a_population_rasters_own_unit(tmp_path, unit, settings, people, warned):
    with rasterio.open(path := write_raster(tmp_path / "a.tif", [[200]]), "r+") as file:
        file.units = [unit]
    total, result = served(box(0, 0, 100, 100), path=path, **settings)
    assert (total, len(found(result, "raster-unit"))) == (approx(people, rel=1e-4), warned)

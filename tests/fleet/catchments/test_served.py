import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod
from pytest import approx
from rasterio.transform import Affine

import reedbed
from tests.builders import assess, box, by_id, found, layer, point, write_raster

TWO = layer([box(0, 0, 600, 100), box(450, 0, 1000, 100)], catchment_id=["a", "b"])


@pytest.fixture(scope="module")
def even(tmp_path_factory):
    """100 people a hectare, over 4 by 4 km."""
    path = tmp_path_factory.mktemp("people") / "people.tif"
    return {"path": write_raster(path, np.full((40, 40), 100.0))}


def sites(*names, **columns):
    return pd.DataFrame({"site_id": names, "type": "SF", **columns})


def served(result):
    return by_id(result, "population_served")


def test_shared_ground_is_split_by_geometry_not_by_cell(even):
    result = assess(sites("a", "b"), catchments={"path": TWO, "connected": 0.5}, population=even)
    assert served(result) == approx({"a": (450 + 75) / 2, "b": (400 + 75) / 2})
    assert by_id(result, "tow_kg")["a"] == approx(262.5 * 62 * 0.365 * 1.25)


def test_ground_is_split_among_sites_not_among_catchments(even):
    fleet = sites("1", "2", "3", catchment_id=["a", "a", "b"])
    result = assess(fleet, catchments={"path": TWO}, population=even)
    assert served(result) == approx({"1": 225 + 50, "2": 225 + 50, "3": 400 + 50})


def test_only_open_domestic_sites_share(even):
    fleet = sites(
        "a",
        "b",
        "f",
        opened=[2000, 2020, 2000],
        catchment_id=["a", "b", "a"],
        wastewater=["domestic", "domestic", "industrial"],
    )
    result = assess(fleet, catchments={"path": TWO}, population=even, years="2019-2020")
    assert result.sites["population_served"].tolist() == approx(
        [600, 525, 475, np.nan, np.nan], nan_ok=True
    )


def test_people_from_an_attribute_a_table_or_census_polygons():
    fleet = sites("a", "b")
    expected = approx({"a": 1200 * 525 / 600, "b": 550 * 475 / 550}, rel=1e-5)
    assert (
        served(assess(fleet, catchments={"path": TWO.assign(population=[1200, 550])})) == expected
    )
    table = {"path": pd.DataFrame({"catchment_id": ["b", "a", "z"], "population": [550, 1200, 9]})}
    assert served(assess(fleet, catchments={"path": TWO}, population=table)) == expected
    assert served(assess(fleet, population=table)) == {"a": 1200, "b": 550}

    tracts = layer([box(0, 0, 500, 200), box(500, 0, 1000, 100)], population=[1000, 2000]).to_crs(
        4326
    )
    # One person a metre along the strip in the first tract, and four in the second.
    by_area = served(assess(fleet, catchments={"path": TWO}, population={"path": tracts}))
    assert by_area == approx({"a": 450 + 450 / 2, "b": 1600 + 450 / 2}, rel=1e-3)
    dense = {"path": tracts.assign(population=10_000), "kind": "density"}
    assert served(assess(fleet, catchments={"path": TWO}, population=dense)) == approx(
        {"a": 525, "b": 475}, rel=1e-3
    )


def test_a_radius_gives_nearest_ground_up_to_capacity(even):
    places = [
        point(1000, 1000),
        point(1500, 1000),
        point(3000, 3000),
        point(3000, 3000),
        point(1000, 3000),
    ]
    fleet = layer(places, site_id=range(5), type="SF", capacity_pe=[None, None, None, None, 50])
    result = assess(fleet, catchments={"radius_m": 500}, population=even)
    circle = np.pi * 500**2 / 100
    crowded = circle - (np.pi / 3 - np.sqrt(3) / 4) * 500**2 / 100
    assert list(served(result).values()) == approx(
        [crowded, crowded, circle / 2, circle / 2, 50], rel=1e-3
    )
    assert set(result.sites["population_source"]) == {"modelled"}
    assert len(found(result, "catchments-modelled")) == 1


def test_nearest_ground_changes_hands_as_sites_open_and_close(even):
    places = [point(1000, 1000), point(1500, 1000), point(2000, 1000), point(3000, 3000), None]
    years = {"opened": [2000, 2019, 2000, 2000, 2000], "closed": [2019, None, None, None, None]}
    fleet, settings = layer(places, type="SF", **years), {"catchments": {"radius_m": 500}}
    result = assess(fleet, population=even, years="2018-2020", **settings)
    whole, lens = np.pi * 2500, (np.pi / 3 - np.sqrt(3) / 4) * 2500
    expected = [
        whole,
        whole - lens,
        whole - 2 * lens,
        whole - lens,
        whole,
        whole - lens,
        whole - lens,
    ]
    expected += [whole] * 3 + [np.nan] * 3
    assert result.sites["population_served"].tolist() == approx(expected, rel=1e-3, nan_ok=True)


def test_a_census_of_nested_areas_is_a_warning():
    nested = layer([box(0, 0, 1000, 100), box(0, 0, 100, 100)], population=[500, 50])
    result = assess(sites("a"), catchments={"path": TWO}, population={"path": nested})
    assert "row 2, for one, lies on row 1" in found(result, "census-overlaps")["message"].item()


def test_each_mismatch_is_a_finding(even):
    shapes = [
        box(0, 0, 100, 100),
        box(3900, 0, 4100, 100),
        box(9000, 0, 9100, 100),
        box(200, 0, 300, 100),
        box(400, 0, 500, 100),
    ]
    catchments = layer(shapes, catchment_id=["small", "edge", "far", "own", "spare"])
    fleet = layer(
        [point(0, 100 * n) for n in range(5)],
        site_id=["small", "edge", "far", "own", "none"],
        type="SF",
        capacity_pe=[60, None, 10, None, None],
        population=[None, None, None, 900, None],
    )
    region = layer([box(-100, -100, 9000, 9000)], code=["R"], people=[1000])
    regions = [{"level": "r", "path": region, "columns": {"population": "people"}}]
    result = assess(fleet, catchments={"path": catchments}, population=even, regions=regions)
    for code, site_id in {
        "people-over-capacity": "small",
        "catchment-beyond-map": "edge",
        "catchment-uncounted": "far",
        "population-disagrees": "own",
        "no-catchment": "none",
    }.items():
        assert found(result, code)["site_id"].tolist() == [site_id], code
    assert '"spare"' in found(result, "catchment-without-site")["message"].item()
    assert (
        "serve 1,100 people, but only 1,000"
        in found(result, "people-over-region")["message"].item()
    )
    assert by_id(result, "ch4_basis")["far"] == "capacity"


def test_layers_that_cannot_work_together_are_refused(even):
    with pytest.raises(reedbed.InputError, match="no people to count"):
        assess(sites("a"), catchments={"path": TWO})
    with pytest.raises(reedbed.InputError, match=r"Add \[catchments\]"):
        assess(sites("a"), population=even)
    with pytest.raises(reedbed.InputError, match="none of its ids"):
        assess(sites("z"), catchments={"path": TWO}, population=even)


corner, side = st.integers(0, 2000), st.integers(1, 2000)


@given(st.lists(st.tuples(corner, corner, side, side, st.integers(1, 3)), min_size=1, max_size=6))
def test_people_allocated_equal_the_people_in_the_union(even, rectangles):
    shapes = [box(x, y, x + width, y + height) for x, y, width, height, _ in rectangles]
    named = [str(n) for n, rectangle in enumerate(rectangles) for _ in range(rectangle[-1])]
    catchments = layer(shapes, catchment_id=range(len(shapes)))
    result = assess(
        sites(*range(len(named)), catchment_id=named),
        catchments={"path": catchments},
        population=even,
    )
    assert sum(served(result).values()) == approx(shapely.union_all(shapes).area / 100)


def test_the_sao_miguel_density_gives_the_people_that_its_cell_areas_imply(shared):
    path, concelhos = (
        shared / "data/population/sao-miguel-density.tif",
        shared / "data/regions/sao-miguel.gpkg",
    )
    towns, expected = gpd.read_file(concelhos), 0
    island = towns.union_all()
    with rasterio.open(path) as file:
        density = file.read(1, masked=True)
        for row, column in np.argwhere(~density.mask):
            cell = shapely.box(*file.window_bounds(((row, row + 1), (column, column + 1))))
            cell_km2 = abs(Geod(ellps="WGS84").geometry_area_perimeter(cell)[0]) / 1e6
            expected += float(density[row, column]) * cell_km2 * (cell & island).area / cell.area
    result = assess(
        sites(*towns["name"]),
        catchments={"path": concelhos, "columns": {"catchment_id": "name"}},
        population={"path": path, "kind": "density"},
    )
    assert sum(served(result).values()) == approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("crs", "transform", "value", "kind"),
    [
        (4326, Affine(0.1, 0, 0, 0, -0.1, -16), 1.0, "density"),
        (4326, Affine(0.1, 0, -180, 0, -0.1, -16), 1.0, "density"),
        ("ESRI:54009", Affine(1e4, 0, -18e6, 0, -1e4, -2e6), 100.0, "count"),
    ],
    ids=["0 to 360", "-180 to 180", "Mollweide"],
)
def test_a_catchment_with_a_hole_across_180_degrees(tmp_path, crs, transform, value, kind):
    """One person a km2. Mollweide's sphere gives areas that are 0.6% too large here."""
    path = write_raster(
        tmp_path / "p.tif", np.full((20, 3600), value), transform=transform, crs=crs
    )
    shell, hole = (
        [(west, south), (-west, south), (-west, north), (west, north)]
        for west, south, north in ((179.9, -16.9, -16.7), (179.95, -16.85, -16.75))
    )
    catchments = layer([shapely.Polygon(shell, [hole])], crs=4326, catchment_id=["a"])
    result = assess(
        sites("a"), catchments={"path": catchments}, population={"path": path, "kind": kind}
    )
    # A tenth of a degree is 10.66 km by 11.07 km there, and the ring is three such squares.
    assert served(result)["a"] == approx(3 * 10.66 * 11.07, rel=1e-2 if kind == "count" else 1e-3)


def test_connected_also_scales_the_people_within_a_radius(even):
    fleet = layer([point(1000, 1000)], type="SF")
    result = assess(fleet, catchments={"radius_m": 500, "connected": 0.4}, population=even)
    assert list(served(result).values()) == approx([0.4 * np.pi * 500**2 / 100], rel=1e-3)

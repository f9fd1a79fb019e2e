import numpy as np
import pytest
import rasterio
import shapely
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from tests.builders import EQUAL_AREA, assess, box, by_id, found, layer, point, write_raster

# From west to east, 100 m each: marsh, bog, field, no data.
CLASSES = [411, 412, 211, 999]


@pytest.fixture(scope="module")
def corine(tmp_path_factory):
    path = tmp_path_factory.mktemp("land") / "corine.tif"
    return {"path": write_raster(path, [CLASSES] * 10), "legend": "corine"}


@pytest.fixture(scope="module", params=["raster", "polygons"])
def land(request, corine):
    strips = layer([box(100 * n, 0, 100 * n + 100, 1000) for n in range(3)], code=CLASSES[:3])
    return (
        corine
        if request.param == "raster"
        else {"path": strips, "column": "code", "legend": "corine"}
    )


def check(shapes, *maps, years=2020, **columns):
    sites = layer(shapes, **{"type": "SF", "climate_class": "temperate", **columns})
    return assess(sites, land_use=list(maps), years=years)


def test_hectares_and_ch4_by_land_category(land):
    result = check([box(50, 0, 250, 100)], land)
    site = result.sites.iloc[0]
    assert site["overlap_ha"] == approx(1.5, rel=1e-4)
    assert site["overlap_ch4_kg"] == approx(0.5 * 235 + 92 * 16 / 12, rel=1e-4)
    layer_ha = result.overlaps.set_index("land_category")["area_ha"].to_dict()
    assert layer_ha == approx({"mineral": 0.5, "peat_poor": 1.0}, rel=1e-4)


def test_every_site_has_a_status_and_unchecked_is_not_zero(land):
    shapes = [
        box(10, 10, 20, 20),
        box(210, 10, 220, 20),
        box(290, 110, 310, 120),
        box(900, 0, 910, 10),
        None,
    ]
    result = check(shapes, land)
    assert result.sites["overlap_status"].tolist() == [
        "overlap",
        "clear",
        "partly checked",
        "not checked",
        "not checked",
    ]
    assert result.sites["overlap_ha"].tolist() == approx(
        [0.01, 0, 0, np.nan, np.nan], rel=1e-4, nan_ok=True
    )
    assert found(result, "land-not-checked")["site_id"].tolist() == ["3", "4"]


def test_points_with_and_without_an_area(land):
    result = check(
        [point(200, 500), point(150, 100), point(250, 100)], land, area_m2=[2000, None, None]
    )
    assert result.sites["overlap_ha"].tolist() == approx(
        [0.1, np.nan, np.nan], rel=1e-3, nan_ok=True
    )
    assert result.sites["land_class"][1:].tolist() == ["412", "211"]
    assert result.sites["overlap_status"].tolist() == ["overlap", "overlap", "clear"]
    assert found(result, "overlap-area-unknown")["site_id"].tolist() == ["2"]


def test_a_hectare_under_two_sites_counts_once_while_both_are_open(land):
    result = check(
        [box(0, 0, 100, 200), box(0, 100, 100, 300)], land, opened=[2000, 2020], years="2019-2020"
    )
    assert result.sites["overlap_ha"].tolist() == approx([2, 1.5, 1.5], rel=1e-4)
    assert result.overlaps["area_ha"].sum() == approx(3, rel=1e-4)
    assert result.overlaps["site_id"].tolist() == ["1", "1; 2", "2"]
    assert found(result, "sites-overlap")["message"].str[:29].tolist() == [
        '50% of the site is also in "2',
        '50% of the site is also in "1',
    ]


def test_a_hectare_under_two_polygons_of_a_map_counts_once():
    survey = layer(
        [box(0, 0, 200, 100), box(100, 0, 300, 100), box(0, 0, 400, 100)],
        kind=["pool", "fen", "farm"],
    )
    custom = {"path": survey, "column": "kind", "legend": {"Fen": "peat_rich", "pool": "pond"}}
    site = check([box(0, 0, 400, 100)], custom).sites.iloc[0]
    assert site["overlap_ha"] == approx(3, rel=1e-4)
    assert site["overlap_ch4_kg"] == approx(183 + 2 * 216 * 16 / 12, rel=1e-4)


def test_each_site_takes_the_map_that_gives_most_hectares(corine):
    ponds = {
        "path": layer([box(0, 0, 300, 100), box(0, 900, 10, 1000)], c=["p", "p"]),
        "column": "c",
        "legend": {"p": "pond"},
    }
    result = check([box(0, 0, 300, 100), box(0, 900, 100, 1000)], corine, ponds)
    assert result.sites["overlap_ha"].tolist() == approx([3, 1], rel=1e-4)
    assert result.sites["overlap_ch4_kg"].tolist() == approx([3 * 183, 235], rel=1e-4)


@pytest.mark.parametrize(
    ("zone", "kg_ha"),
    [
        ("Warm Temperate Dry", 150.9),
        ("Cool Temperate Dry", 54.0),
        ("Cfa", 54.0),
        ("ET", 13.6),
        ("Af", 141.1),
    ],
)
def test_reservoir_factors_follow_the_climate(tmp_path, zone, kg_ha):
    path = write_raster(tmp_path / "one.tif", [[512]])
    result = assess(
        layer([box(0, 0, 100, 100)], type="SF"),
        land_use=[{"path": path, "legend": "corine"}],
        climate={"path": path, "legend": {"512": zone}},
    )
    assert result.sites["overlap_ch4_kg"][0] == approx(kg_ha, rel=1e-4)


@pytest.mark.parametrize(
    "legend", ["corine-grid", "worldcover", {"35": "mineral", "4": "pond"}, {"Marsh": "mineral"}]
)
def test_a_map_in_another_coding_checks_nothing(land, legend):
    result = check([box(10, 10, 20, 20)], land | {"legend": legend})
    assert result.sites["overlap_status"][0] == "not checked"
    assert 'It looks like legend = "corine"' in found(result, "land-legend")["message"].item()


def test_a_map_with_no_wetland_near_the_sites_is_simply_clear(tmp_path):
    path = write_raster(tmp_path / "dry.tif", [[211, 311, 112]])
    for legend in ("corine", {"411": "mineral"}):
        result = check([box(10, 10, 20, 20)], {"path": path, "legend": legend})
        assert result.sites["overlap_status"][0] == "clear"


def test_findings_on_doubtful_sites(corine):
    shapes = [point(250, 100), point(253, 100), point(250, 200)]
    result = check(shapes, corine, type=["SF", "SF", "semi-natural"], area_m2=[4, 4, 5000])
    assert found(result, "semi-natural-not-mapped")["site_id"].tolist() == ["3"]
    assert "size of 2 sites" in found(result, "land-cells-coarse")["message"].item()
    assert 'stands 3 m from "1"' in found(result, "sites-coincide")["message"].item()


corner, side = st.integers(-50, 300), st.integers(1, 250)


@given(st.lists(st.tuples(corner, corner, side, side), min_size=1, max_size=5))
def test_overlap_never_exceeds_a_site_and_sums_to_the_ground_covered(land, rectangles):
    shapes = [box(x, y, x + width, y + height) for x, y, width, height in rectangles]
    result = check(shapes, land, site_id=range(len(shapes)))
    sites, wet = result.sites, shapely.union_all(shapes) & box(0, 0, 200, 1000)
    assert not (sites["overlap_ha"] > sites["area_m2"] / 1e4).any()
    assert sites["overlap_ha"].sum() == approx(wet.area / 1e4, rel=1e-3, abs=1e-4)
    excluded = result.overlaps.to_crs(EQUAL_AREA)
    assert result.overlaps.is_valid.all()
    assert excluded.area.sum() == approx(wet.area, rel=1e-3, abs=2)


def test_the_worldcover_tile_is_read_only_where_the_sites_are(shared):
    sea, island = shapely.box(6.75, 0.39, 6.751, 0.391), shapely.box(6.55, 0.2, 6.551, 0.201)
    tile = {"path": shared / "data/land-use/worldcover-sao-tome.tif", "legend": "worldcover"}
    result = assess(layer([sea, island], crs=4326, type="SF"), land_use=[tile], country="ST")
    with rasterio.open(tile["path"]) as file:
        inland = next(file.sample([island.centroid.coords[0]]))[0]
    assert by_id(result, "land_class") == {"1": "80", "2": str(inland)}
    # A thousandth of a degree is 111.3 m by 110.6 m at the equator.
    assert result.sites["overlap_ha"].tolist() == approx([1.231, 0], rel=1e-3)


def test_points_that_are_all_off_the_map_are_not_checked(land):
    assert check([point(9000, 9000)], land).sites["overlap_status"].tolist() == ["not checked"]


@pytest.mark.parametrize(
    ("values", "legend", "likely"),
    [
        ([41, 21, 22, 23, 24, 42, 43, 11, 31, 81], "corine-grid", "nlcd"),
        ([40, 10, 30, 50], "corine-grid", "worldcover"),
        ([11, 12, 21, 23, 24, 2], "nlcd", "corine-grid"),
    ],
)
def test_a_product_that_shares_most_codes_with_the_legend(tmp_path, values, legend, likely):
    path = write_raster(tmp_path / "land.tif", [values])
    result = check([box(10, 10, 20, 20)], {"path": path, "legend": legend})
    assert result.sites["overlap_status"][0] == "not checked"
    assert f'It looks like legend = "{likely}"' in found(result, "land-legend")["message"].item()


@pytest.mark.parametrize(
    ("value", "listed", "status"),
    [
        (411, "411.0", "overlap"),
        (11, "011", "overlap"),
        (np.float32(4.1), "4.1", "not checked"),
        (255, "4", "not checked"),
        (255, "255", "overlap"),
        (0, "1", "clear"),
    ],
)
def test_codes_of_an_own_legend(tmp_path, value, listed, status):
    path = write_raster(tmp_path / "land.tif", [[value]])
    result = check([box(10, 10, 20, 20)], {"path": path, "legend": {listed: "pond"}})
    assert result.sites["overlap_status"][0] == status


def test_text_codes_keep_their_decimals_unless_whole():
    survey = layer([box(n, 0, n + 100, 100) for n in (0, 100, 200)], c=["1.1", "1.10", "2.0"])
    own = {"path": survey, "column": "c", "legend": {"1.1": "pond", "2": "canal"}}
    site = check([box(0, 0, 300, 100)], own).sites.iloc[0]
    assert site["overlap_ch4_kg"] == approx(183 + 416, rel=1e-4)


def test_a_stated_climate_class_overrides_the_zone_of_a_reservoir(tmp_path):
    path = write_raster(tmp_path / "one.tif", [[512, 512]])
    shapes = [box(0, 0, 100, 100), box(100, 0, 200, 100)]
    result = assess(
        layer(shapes, type="SF", climate_class=["boreal", "temperate"]),
        land_use=[{"path": path, "legend": "corine"}],
        climate={"path": path, "legend": {"512": "Warm Temperate Dry"}},
    )
    assert result.sites["overlap_ch4_kg"].tolist() == approx([13.6, 150.9], rel=1e-4)


def test_one_code_outside_a_built_in_legend_is_named(tmp_path):
    path = write_raster(tmp_path / "land.tif", [[35, 1, 2, 17, 25, 28, 36, 37, 39, 45, 48]])
    result = check([box(0, 0, 100, 100)], {"path": path, "legend": "corine-grid"})
    assert 'full list: "45".' in found(result, "land-legend")["message"].item()
    assert result.sites["overlap_ha"][0] == approx(1, rel=1e-4)

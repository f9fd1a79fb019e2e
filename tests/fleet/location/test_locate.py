import numpy as np
import pytest
import shapely

import reedbed
from tests.builders import assess, box, by_id, found, layer, point

REGIONS = layer(
    [box(1000, 0, 2000, 1000), box(0, 0, 1000, 1000), box(0, 9000, 1000, 9900)],
    code=["2A", "01", "NA"],
    name=["East", "West", "North"],
)


def located(shapes, **columns):
    sites = layer(shapes, **{"type": "SF", "load_pe": 100, "district": None, **columns})
    return assess(
        sites,
        regions=[{"level": "d", "path": REGIONS}],
        register={"region_columns": {"d": "district"}},
    )


def test_inside_then_nearest_then_stated_then_unassigned():
    cases = [
        (point(1500, 500), "01", "2A"),
        (point(1000, 500), None, "01"),
        (point(3900, 500), "01", "2A"),
        (point(4100, 500), "01", "01"),
        (None, "1", "01"),
        (None, "north", "NA"),
        (None, "99", "unassigned"),
    ]
    shapes, stated, expected = zip(*cases, strict=True)
    result = located(shapes, district=list(stated))
    assert result.sites["region_d"].tolist() == list(expected)
    assert 'no region "99"' in found(result, "region-unassigned")["message"].item()
    assert "1,90" in found(result, "region-nearest")["message"].item()


def test_a_region_with_no_sites_is_zero_and_one_with_no_estimate_is_empty():
    regions = located([point(500, 500), point(1500, 500)], load_pe=[100, None]).regions
    assert regions["code"].tolist() == ["01", "2A", "NA"]
    assert regions["ch4_kg"].tolist() == pytest.approx([2190 * 0.24, np.nan, 0], nan_ok=True)


def test_a_polygon_is_measured_and_placed_inside_itself():
    horseshoe = box(0, 0, 300, 300) - box(100, 100, 300, 200)
    site = located([horseshoe]).sites.iloc[0]
    assert site["area_m2"] == pytest.approx(70_000, rel=1e-5)
    assert site.geometry.contains(shapely.Point(site["lon"], site["lat"]))


def test_misplaced_sites_count_nationally_with_the_commonest_climate():
    places = [(10, 51), (11, 51), (12, 51), (0, 0), (51, 10), (None, None)]
    result = assess([{"type": "SF", "load_pe": 100, "x": x, "y": y} for x, y in places])
    assert result.summary["years"]["2020"]["ch4_kg"] == pytest.approx(6 * 2190 * 0.24)
    assert result.sites["lon"].notna().tolist() == [True] * 3 + [False] * 3
    assert set(result.sites["climate_class"]) == {"temperate"}
    assert found(result, "climate-by-fleet")["site_id"].tolist() == ["4", "5", "6"]
    assert found(result, "no-coordinates")["site_id"].tolist() == ["6"]


def test_the_users_regions_win_over_the_country_outline():
    island = layer([shapely.box(55, -22, 56, -20)], crs=4326, code=["974"])
    result = assess(
        [{"type": "SF", "x": 55.5, "y": -21.1}], regions=[{"level": "d", "path": island}]
    )
    assert by_id(result, "region_d") == {"1": "974"}
    assert by_id(result, "climate_class") == {"1": "tropical"}


def test_a_sites_own_class_overrides_the_map():
    site = assess([{"type": "SF", "x": 10, "y": 51, "climate_class": "boreal"}]).sites.iloc[0]
    assert (site["climate_zone"], site["climate_class"]) == ("Cfb", "boreal")


def test_the_country_is_guessed_or_asked_for():
    assert assess([{"type": "SF", "x": 2.3, "y": 48.8}], country=None).summary["country"] == "FR"
    with pytest.raises(reedbed.InputError, match="--country"):
        assess([{"type": "SF"}], country=None)

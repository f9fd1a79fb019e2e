import pytest
from pytest import approx

from gis.core.findings import InputError
from tests.builders import assess, box, by_id, found, layer, point

SITES = layer([point(0, 0), point(300, 0)], site_id=["a", "b"], type="VSSF", capacity_pe=100)


def near(shapes, within_m=100, **columns):
    return assess(SITES, attributes={"path": layer(shapes, **columns), "within_m": within_m})


def test_basins_go_to_the_nearest_site_and_the_rest_are_listed():
    # The third is 98 m east of "b" and the fourth 102 m north of it.
    shapes = [box(-20, 0, 0, 10), box(5, 0, 15, 10), box(398, 0, 408, 5), box(300, 102, 320, 122)]
    result = near(shapes, type="multipolygon", name=list("wxyz"))
    assert by_id(result, "area_m2") == approx({"a": 300, "b": 50}, rel=1e-4)
    assert set(result.sites["area_source"]) == {"outline"}
    assert "outline of 400 m2" in found(result, "outline-unmatched")["message"].item()
    assert found(result, "outline-ambiguous").empty


def test_an_outline_near_two_sites_counts_once_with_a_warning():
    result = near([box(160, 0, 180, 10)], 200)
    assert result.sites["area_m2"].notna().tolist() == [False, True]
    message = found(result, "outline-ambiguous")["message"].item()
    assert 'goes to "b", 120 m away, but "a" is only 160 m' in message


def test_outlines_by_id_are_checked_and_listed_too():
    shapes = [box(0, 0, 100, 100), box(300, 0, 320, 10), box(900, 0, 910, 10)]
    result = assess(SITES, attributes={"path": layer(shapes, site_id=["a", "b", "c"])})
    assert found(result, "outline-too-large")["site_id"].tolist() == ["a"]
    assert "outline of 100 m2" in found(result, "outline-unmatched")["message"].item()


def test_a_layer_near_no_site_is_a_warning():
    assert len(found(near([box(5000, 0, 5010, 10)]), "outlines-none-near")) == 1


def test_a_layer_of_points_is_refused():
    with pytest.raises(InputError, match="it has no polygons"):
        near([point(0, 0)])


def test_coordinates_may_come_from_a_later_table():
    tables = [{"path": layer([box(0, 0, 10, 10)]), "within_m": 50}, {"path": SITES}]
    result = assess([{"site_id": "a", "type": "VSSF"}], attributes=tables)
    assert result.sites["area_m2"].item() == approx(100, rel=1e-4)


def test_an_outline_far_from_its_sites_point_is_a_warning():
    shapes = [box(0, 0, 10, 10), box(20_300, 0, 20_310, 10)]
    result = assess(SITES, attributes={"path": layer(shapes, site_id=["a", "b"])})
    assert "lies 20 km from" in found(result, "outline-far")["message"].item()


def test_a_site_that_replaced_another_in_its_place_takes_the_outline():
    sites = layer([point(0, 0)] * 2, site_id=["a", "b"], type="VSSF", closed=[2015, None])
    result = assess(sites, attributes={"path": layer([box(-5, -5, 5, 5)]), "within_m": 50})
    assert by_id(result, "area_m2") == approx({"b": 100}, rel=1e-4)

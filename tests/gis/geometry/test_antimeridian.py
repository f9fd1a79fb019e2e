import geopandas as gpd
import pytest
import shapely
from pyproj import CRS, Geod

from gis.crs.transform import reproject
from gis.geometry.ellipsoid import area_m2


@pytest.mark.parametrize("west", [-180, 179.9])
def test_a_projected_polygon_with_an_edge_along_180_degrees_keeps_its_area(west):
    shape = shapely.box(west, -16.9, west + 0.1, -16.85)
    in_fiji_grid = reproject(gpd.GeoSeries([shape], crs=4326), CRS(3460)).segmentize(900)
    expected = abs(Geod(ellps="WGS84").geometry_area_perimeter(shape)[0])
    assert area_m2(in_fiji_grid)[0] == pytest.approx(expected, rel=1e-4)


def test_the_whole_world_is_not_taken_for_a_crossing():
    world = gpd.GeoSeries([shapely.box(-180, -90, 180, 90)], crs=4326)
    assert area_m2(reproject(world, CRS(4269)))[0] == pytest.approx(510.066e12, rel=1e-4)

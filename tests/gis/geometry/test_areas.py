import geopandas as gpd
import numpy as np
import pytest
import shapely
from pyproj import Geod

from gis.crs.transform import WGS84, reproject
from gis.geometry.ellipsoid import area_m2, circles
from gis.geometry.join import NOWHERE, nearest
from gis.geometry.overlay import partition
from gis.geometry.voronoi import voronoi_cells
from tests.builders import box, layer

GEOD = Geod(ellps="WGS84")


@pytest.mark.parametrize("crs", [4326, 3857, 25832])
def test_area_is_ground_area_in_any_system(crs):
    assert area_m2(layer([box(0, 0, 200, 50)]).to_crs(crs).geometry)[0] == pytest.approx(
        10_000, rel=1e-5
    )


@pytest.mark.parametrize(("lon", "lat"), [(0, 0), (20, 78), (179.9999, -17)])
def test_a_circle_has_the_area_asked_for(lon, lat):
    circle = circles(np.array([lon], float), np.array([lat], float), np.array([100.0]))
    area = sum(abs(GEOD.geometry_area_perimeter(part)[0]) for part in shapely.get_parts(circle))
    assert area == pytest.approx(np.pi * 100**2, rel=1e-5)


def test_a_projected_polygon_across_180_degrees_keeps_its_area():
    fiji = gpd.GeoSeries([shapely.box(2_120_000, 4_000_000, 2_150_000, 4_010_000)], crs=3460)
    in_degrees = reproject(fiji, WGS84)
    assert in_degrees.total_bounds[[0, 2]].tolist() == [-180, 180]
    assert area_m2(in_degrees)[0] == pytest.approx(30_000 * 10_000, rel=1e-3)


def test_nearest_measures_metres_not_degrees():
    # At 70 degrees north, 0.04 degrees east is 1.5 km and 0.016 degrees north is 1.8 km.
    polygons = gpd.GeoSeries(
        [shapely.box(9, 70.016, 11, 71), shapely.box(10.04, 69, 11, 70.01)], crs=4326
    )
    found, distance_m = nearest(np.array([10.0, 0.0]), np.array([70.0, 70.0]), polygons, 2000)
    assert found.tolist() == [1, NOWHERE]
    assert distance_m[0] == pytest.approx(GEOD.inv(10, 70, 10.04, 70)[2], rel=1e-3)


def test_nearest_looks_across_180_degrees():
    island = gpd.GeoSeries([shapely.box(-180, -1, -179, 1)], crs=4326)
    assert nearest(np.array([179.99]), np.array([0.0]), island, 2000)[0].tolist() == [0]


def test_partition_cuts_overlaps_and_leaves_neighbours_whole():
    cut = partition(layer([box(0, 0, 2, 1), box(1, 0, 4, 1), box(4, 0, 9, 1)]).geometry)
    areas = {
        polygon: sorted(cut.faces.area[cut.face[cut.polygon == polygon]]) for polygon in range(3)
    }
    assert areas == {0: [1, 1], 1: [1, 2], 2: [5]}
    assert cut.faces.area.sum() == 9


def test_nearest_ground_halves_the_lens_between_two_places():
    east, _, _ = GEOD.fwd(10, 50, 90, 1000)
    ground = voronoi_cells(np.array([10, east, 20]), np.full(3, 50.0), 1000)
    # Two circles of radius r, r apart, each lose a segment of r2 x (pi/3 - sqrt(3)/4).
    kept_km2 = np.pi - (np.pi / 3 - np.sqrt(3) / 4)
    assert area_m2(gpd.GeoSeries(ground, crs=4326)) / 1e6 == pytest.approx(
        [kept_km2, kept_km2, np.pi], rel=1e-3
    )

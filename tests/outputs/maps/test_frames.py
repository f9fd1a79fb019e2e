import numpy as np
import pytest
import shapely

from outputs.layers.frames import finest_level
from outputs.maps.basemap import build_basemap, inset_name
from outputs.maps.frames import MOST_INSETS, choose_frames
from tests.builders import layer
from tests.outputs.maps.fleets import inventory

PARIS, LYON, AJACCIO = (2.35, 48.85), (4.83, 45.76), (8.8, 41.95)
REUNION, GUADELOUPE = (55.5, -21.1), (-61.65, 16.2)


def basemap(places, **settings):
    rows = [{"x": x, "y": y, "type": "SF", "population": 100} for x, y in places]
    built = inventory(rows, **settings)
    return build_basemap(built, finest_level(built.levels))


def width_km(panel):
    return panel.view.box.width * panel.view.metres_per_point / 1000


def test_far_off_territories_get_insets_and_a_near_island_does_not():
    island = layer([shapely.box(55, -21.5, 56, -20.7)], 4326, code=["974"], name=["La Réunion"])
    drawn = basemap(
        [PARIS, LYON, AJACCIO, REUNION, (55.4, -21.2), GUADELOUPE],
        country="FR",
        regions=[{"level": "region", "path": island}],
    )
    assert drawn.sites["panel"].tolist() == [0, 0, 0, 1, 1, 2]
    assert width_km(drawn.panels[0]) < 2000
    assert [inset_name(drawn, number) for number in (1, 2)] == ["La Réunion", "Around 16°N, 62°W"]


def test_one_landmass_is_never_divided():
    seattle, miami, fairbanks = (-122.3, 47.5), (-80.4, 25.8), (-147.7, 64.8)
    assert basemap([seattle, miami, fairbanks], country="US").sites["panel"].tolist() == [0, 0, 1]


def test_nor_is_an_archipelago():
    auckland, otago, chatham = (174.7, -37), (170, -45), (-176.5, -43.9)
    assert basemap([auckland, otago, chatham], country="NZ").sites["panel"].tolist()[:2] == [0, 0]


def test_a_fleet_across_180_degrees_is_one_small_map_with_west_on_the_left():
    drawn = basemap([(178, -17.8), (179.99, -16.85), (-179.95, -16.85)], country="FJ")
    (panel,) = drawn.panels
    assert width_km(panel) < 1000
    assert drawn.sites["x"].is_monotonic_increasing
    land = shapely.union_all(shapely.make_valid(panel.home))
    assert shapely.contains_xy(land, drawn.sites["x"], drawn.sites["y"]).all()


def test_the_scale_is_true():
    drawn = basemap([(10, 50), (10, 51)])
    (first, second) = drawn.sites[["x", "y"]].to_numpy()
    metres = np.linalg.norm(first - second) * drawn.panels[0].view.metres_per_point
    # A degree of latitude at 50.5 degrees, on WGS 84.
    assert metres == pytest.approx(111_239, rel=1e-4)
    assert second[1] < first[1]


def test_scattered_islands_share_a_limited_number_of_insets():
    lon = np.cumsum(6 * 1.2 ** np.arange(12)) - 170
    places = np.column_stack([lon, np.zeros(12)])
    frames = choose_frames(places, layer([], 4326).geometry, np.array([], object))
    assert 1 < len(frames) <= MOST_INSETS + 1

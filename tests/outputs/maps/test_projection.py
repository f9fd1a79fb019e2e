import numpy as np
import pytest
from pyproj import Proj

from outputs.maps.frames import equal_area_crs, longitude_span


def test_the_span_takes_the_short_way_round():
    assert longitude_span(np.array([177.0, -179.0, 179.0])) == (177, 181)
    assert longitude_span(np.array([-4.0, 8.0])) == (-4, 8)
    assert longitude_span(np.array([5.0])) == (5, 5)


def test_areas_are_true_and_the_centre_lies_among_places_across_180_degrees():
    project = Proj(equal_area_crs(np.array([177.0, -179.0, np.nan]), np.array([-19, -15, np.nan])))
    assert project(179, -17) == pytest.approx((0, 0), abs=1e-3)
    assert project.get_factors(-179, -15).areal_scale == pytest.approx(1)

"""The quick reading of plain polygons, held against GEOS's own reader."""

import struct

import numpy as np
import pyarrow as pa
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from gis.read.wkb import bounds_of, shapes_of

PLACES = st.tuples(st.floats(-1e7, 1e7), st.floats(-1e7, 1e7))
POLYGONS = st.lists(PLACES, min_size=3, max_size=9).map(shapely.Polygon)
SHAPES = st.one_of(
    POLYGONS,
    st.lists(POLYGONS, min_size=1, max_size=2).map(shapely.MultiPolygon),
    POLYGONS.map(lambda one: shapely.Polygon(one.exterior, [one.exterior])),
    POLYGONS.map(shapely.force_3d),
    PLACES.map(shapely.Point),
    st.sampled_from([None, shapely.Polygon()]),
)
OPEN_RING = struct.pack("<BIII8d", 1, 3, 1, 4, 0, 0, 1, 0, 1, 1, 0, 1)
WKB = st.builds(
    shapely.to_wkb, SHAPES, byte_order=st.sampled_from([0, 1, 1]), flavor=st.just("iso")
)


@settings(max_examples=60)
@given(st.lists(WKB | st.just(OPEN_RING), max_size=8), st.integers(0, 2))
def test_shapes_and_bounds_are_those_that_geos_reads(features, skipped):
    stored = pa.array(features, pa.binary())[skipped:]
    expected = shapely.from_wkb(np.array(features[skipped:], object), on_invalid="fix")
    found = shapes_of(stored)
    for one, other in zip(found, expected, strict=True):
        np.testing.assert_array_equal(shapely.get_coordinates(one), shapely.get_coordinates(other))
        assert shapely.get_num_geometries(one) == shapely.get_num_geometries(other)
    assert not shapely.has_z(found).any()
    np.testing.assert_array_equal(bounds_of(stored), shapely.bounds(expected))

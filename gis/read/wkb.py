"""Shapes and bounds from an Arrow column of WKB. Plain polygons are read from its bytes."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from gis.core.arrays import Floats, Ints, Shapes

# Little-endian WKB of a polygon of one ring with no Z or M, alone or as a multipolygon's one part.
ONE_RING = bytes([1, 3, 0, 0, 0, 1, 0, 0, 0])
HEADERS = (ONE_RING, bytes([1, 6, 0, 0, 0, 1, 0, 0, 0]) + ONE_RING)
# The ring's number of vertices follows the header.
COUNT_BYTES, VERTEX_BYTES, FEWEST_VERTICES = 4, 16, 4
TO_THE_END = 2**31 - 1


@dataclass(frozen=True)
class _PlainPolygons:
    feature: Ints
    vertices: Floats
    start: Ints
    """Polygon i has the vertices start[i]:start[i + 1]."""


def shapes_of(stored: pa.Array) -> Shapes:
    """Build each feature's shape, in two dimensions. Curves raise NotImplementedError."""
    shapes, others = np.empty(len(stored), object), np.ones(len(stored), bool)
    for plain in _plain_polygons(stored):
        offsets = plain.start, np.arange(len(plain.start))
        polygons = shapely.from_ragged_array(shapely.GeometryType.POLYGON, plain.vertices, offsets)
        shapes[plain.feature], others[plain.feature] = polygons, False
    shapes[others] = _by_geos(stored.filter(others))
    return shapes


def bounds_of(stored: pa.Array) -> Floats:
    """Give each feature's west, south, east and north, without building the plain polygons."""
    bounds, others = np.empty((len(stored), 4)), np.ones(len(stored), bool)
    for plain in _plain_polygons(stored):
        ends = [end.reduceat(plain.vertices, plain.start[:-1]) for end in (np.fmin, np.fmax)]
        bounds[plain.feature], others[plain.feature] = np.hstack(ends), False
    bounds[others] = shapely.bounds(_by_geos(stored.filter(others)))
    return bounds


def _by_geos(stored: pa.Array) -> Shapes:
    shapes = shapely.from_wkb(stored.to_numpy(zero_copy_only=False), on_invalid="fix")
    deep = shapely.get_coordinate_dimension(shapes) > 2
    shapes[deep] = shapely.force_2d(shapes[deep])
    return shapes


def _plain_polygons(stored: pa.Array) -> list[_PlainPolygons]:
    stored, found = stored.cast(pa.large_binary()), []
    length = pc.binary_length(stored).fill_null(0).to_numpy()
    for header in HEADERS:
        skipped = len(header) + COUNT_BYTES
        count, left_over = np.divmod(length - skipped, VERTEX_BYTES)
        fits = pc.starts_with(stored, header).fill_null(False).to_numpy(zero_copy_only=False)
        fits = fits & (count >= FEWEST_VERTICES) & (left_over == 0)
        if fits.any():
            # Without their headers, the features' bytes are one array of coordinates.
            bare = pc.binary_slice(
                stored if fits.all() else stored.filter(fits), skipped, TO_THE_END
            )
            start = np.concatenate([[0], np.cumsum(count[fits])])
            vertices = np.frombuffer(bare.buffers()[2], "<f8", 2 * start[-1]).reshape(-1, 2)
            # GEOS has its own ways with rings that are not finite.
            if np.isfinite(vertices.sum()):
                found.append(_PlainPolygons(np.flatnonzero(fits), vertices, start))
    return found

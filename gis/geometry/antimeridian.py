"""Longitudes brought into -180 to 180, with shapes cut where they cross."""

import numpy as np
import shapely
from shapely.affinity import translate

from gis.core.arrays import Floats, Shapes
from gis.geometry.repair import is_polygon, only_polygons

ROUNDING_DEGREES = 1e-6


def wrap_longitude(lon: Floats, west: float = -180.0) -> Floats:
    """Longitudes within one turn east of `west`. Those already there keep every digit."""
    return np.where((lon < west) | (lon > west + 360), (lon - west) % 360 + west, lon)


def split_at_antimeridian(shapes: Shapes) -> Shapes:
    """Shapes in degrees within -180 to 180. An edge runs the short way round the world."""
    west, _, east, _ = shapely.bounds(shapes).T
    suspect = ((east - west > 180) | (east > 180) | (west < -180)) & (west >= -360) & (east <= 360)
    result = shapes.copy()
    polygonal = is_polygon(shapes)
    for position in np.flatnonzero(suspect & polygonal):
        result[position] = _split(shapes[position])
    result[suspect & ~polygonal] = shapely.transform(
        shapes[suspect & ~polygonal],
        lambda points: np.column_stack([wrap_longitude(points[:, 0]), points[:, 1]]),
    )
    return result


def _split(shape: shapely.Geometry) -> shapely.Geometry:
    parts = np.array([_unwrapped(part) for part in shapely.get_parts(shape)])
    west, _, east, _ = shapely.total_bounds(parts)
    if west >= -180 and east <= 180:
        return shapely.multipolygons(parts) if len(parts) > 1 else parts[0]
    whole = shapely.union_all(shapely.make_valid(parts, method="structure"))
    world = shapely.box(-180, -90, 180, 90)
    pieces = np.array([translate(whole, turn) & world for turn in (-360, 0, 360)])
    return shapely.union_all(only_polygons(pieces))


def _unwrapped(polygon: shapely.Polygon) -> shapely.Polygon:
    """The polygon with no jump in longitude, so that it may reach past 180."""
    rings: list[Floats] = []
    for ring in shapely.get_rings(polygon):
        points = shapely.get_coordinates(ring)
        points[:, 0] = _without_jumps(points[:, 0])
        if rings:
            middle = (rings[0][:, 0].min() + rings[0][:, 0].max()) / 2
            points[:, 0] += 360 * np.round((middle - points[0, 0]) / 360)
        rings.append(points)
    return shapely.Polygon(rings[0], rings[1:])


def _without_jumps(lon: Floats) -> Floats:
    """A ring's longitudes, running on past 180 where it crosses. One round a pole is left alone."""
    step = np.diff(lon, prepend=lon[0])
    jump = np.sign(step) * (np.abs(step) > 180)
    # Rounding can put the vertices of an edge along 180 degrees on either side of it.
    closed = lon - 360 * np.cumsum(jump)
    if jump.sum() == 0 and ROUNDING_DEGREES < np.ptp(closed) < 180:
        return closed
    # Otherwise a step of a whole turn is the edge of a world-wide shape, not a crossing.
    jump *= np.abs(step) < 360 - ROUNDING_DEGREES
    return lon - 360 * np.cumsum(jump) if jump.sum() == 0 else lon

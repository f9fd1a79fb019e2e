"""Longitudes brought into -180 to 180, with shapes cut where they cross."""

import numpy as np
import shapely
from shapely.affinity import translate

from gis.arrays import Floats, Shapes
from gis.repair import is_polygon, only_polygons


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
        step = np.diff(points[:, 0])
        # A step of a whole turn is the edge of a world-wide shape, not a crossing.
        turns = np.cumsum(np.sign(step) * ((np.abs(step) > 180) & (np.abs(step) < 360 - 1e-6)))
        if turns[-1] == 0:
            points[1:, 0] -= 360 * turns
        if rings:
            middle = (rings[0][:, 0].min() + rings[0][:, 0].max()) / 2
            points[:, 0] += 360 * np.round((middle - points[0, 0]) / 360)
        rings.append(points)
    return shapely.Polygon(rings[0], rings[1:])

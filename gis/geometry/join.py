"""Which polygon a place lies in, or is nearest to."""

import geopandas as gpd
import numpy as np
import shapely

from gis.core.arrays import Floats, Ints, positions_by_group
from gis.crs.transform import METRES_PER_DEGREE, WGS84, metres_per_unit, move_points, reproject
from gis.geometry.ellipsoid import geocentric_m

NOWHERE = -1
# A place this close to a border is on it, so that rounding in a projection decides nothing.
ON_BORDER_M = 0.001
PLACES_PER_STRIP = 100_000


def containing(lon: Floats, lat: Floats, polygons: gpd.GeoSeries) -> Ints:
    """Give the position of the first polygon that holds each place, else NOWHERE."""
    return first_holder(*holders(lon, lat, polygons), len(lon))


def holders(
    lon: Floats, lat: Floats, polygons: gpd.GeoSeries, predicate: str = "intersects"
) -> tuple[Ints, Ints]:
    """Pair each place with every polygon that holds it, on its border too."""
    x, y = move_points(lon, lat, WGS84, polygons.crs)
    pad = ON_BORDER_M / metres_per_unit(polygons.crs)
    pairs = []
    # In strips from west to east, so that each meets few polygons and memory stays bounded.
    for strip in np.split(np.argsort(x), range(PLACES_PER_STRIP, len(x), PLACES_PER_STRIP)):
        boxes = shapely.box(x[strip] - pad, y[strip] - pad, x[strip] + pad, y[strip] + pad)
        # The polygons are the query, since shapely prepares that side.
        polygon, place = shapely.STRtree(boxes).query(polygons.to_numpy(), predicate=predicate)
        pairs.append([strip[place], polygon])
    place, polygon = np.hstack(pairs)
    return place, polygon


def first_holder(place: Ints, polygon: Ints, places: int) -> Ints:
    """Give each place's first polygon among its `holders`, else NOWHERE."""
    none = polygon.max(initial=0) + 1
    first = np.full(places, none)
    np.minimum.at(first, place, polygon)
    return np.where(first < none, first, NOWHERE)


def in_several(lon: Floats, lat: Floats, polygons: gpd.GeoSeries) -> tuple[Ints, Ints]:
    """Do as `holders`, for only the places that are well inside several polygons."""
    place, polygon = holders(lon, lat, polygons, "contains_properly")
    several = np.bincount(place, minlength=len(lon))[place] > 1
    return place[several], polygon[several]


def nearest(
    lon: Floats, lat: Floats, polygons: gpd.GeoSeries, within_m: float
) -> tuple[Ints, Floats]:
    """The nearest polygon within a distance of each place, else NOWHERE, and how far it is."""
    found, distance_m = np.full(len(lon), NOWHERE), np.full(len(lon), np.inf)
    placed = np.flatnonzero(np.isfinite(lon) & np.isfinite(lat))
    if not len(placed):
        return found, distance_m
    shapes = reproject(polygons, WGS84).to_numpy()
    tree = shapely.STRtree(shapes)
    for band in positions_by_group(np.floor(lat[placed]).astype(int)):
        for turn in (0, -360, 360):
            places = placed[band]
            point, polygon, metres = _nearest_in_band(
                lon[places] + turn, lat[places], tree, within_m
            )
            closer = (metres <= within_m) & (metres < distance_m[places[point]])
            found[places[point[closer]]] = polygon[closer]
            distance_m[places[point[closer]]] = metres[closer]
    return found, distance_m


def _nearest_in_band(
    lon: Floats, lat: Floats, tree: shapely.STRtree, within_m: float
) -> tuple[Ints, Ints, Floats]:
    """Within one degree of latitude, degrees scaled by a cosine rank distances as metres do."""
    squeeze = np.array([max(np.cos(np.radians(np.floor(lat[0]) + 0.5)), 0.01), 1.0])
    reach = 1.2 * within_m / METRES_PER_DEGREE
    places = np.column_stack([lon, lat])
    frame = (*(places.min(axis=0) - reach / squeeze), *(places.max(axis=0) + reach / squeeze))
    near = np.sort(tree.query(shapely.box(*frame)))
    clipped = shapely.intersection(tree.geometries[near], shapely.box(*frame))
    flat, points = shapely.transform(clipped, squeeze.__mul__), shapely.points(places * squeeze)
    point, polygon = shapely.STRtree(flat).query_nearest(points, max_distance=reach)
    order = np.lexsort((polygon, point))
    first = order[np.unique(point[order], return_index=True)[1]]
    point, polygon = point[first], polygon[first]
    lines = shapely.shortest_line(points[point], flat[polygon])
    ends = shapely.get_coordinates(lines).reshape(-1, 2, 2) / squeeze
    in_space = geocentric_m(ends[..., 0], ends[..., 1])
    return point, near[polygon], np.linalg.norm(in_space[:, 0] - in_space[:, 1], axis=1)

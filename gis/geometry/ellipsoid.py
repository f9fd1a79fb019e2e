"""True areas, distances and circles on the WGS 84 ellipsoid."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import shapely
from pyproj import Geod

from gis.core.arrays import Floats, Shapes
from gis.core.workers import map_rows
from gis.crs.transform import WGS84, densified, reproject
from gis.geometry.antimeridian import split_at_antimeridian
from gis.geometry.repair import only_polygons
from gis.geometry.rings import rings_of

ELLIPSOID = Geod(ellps="WGS84")
M2_PER_HA = 1e4
M2_PER_KM2 = 1e6
CIRCLE_VERTICES = 64


def area_m2(shapes: gpd.GeoSeries) -> Floats:
    """Ground area, whatever the shapes' coordinate system; NaN for a missing shape."""
    return map_rows(_area_m2, reproject(shapes, WGS84).to_numpy())


def _area_m2(in_degrees: Shapes) -> Floats:
    """By the cylindrical equal-area projection, in numpy: PROJ takes several times longer."""
    rings = rings_of(densified(only_polygons(in_degrees), 0.05))
    flat = replace(rings, x=ELLIPSOID.a * np.radians(rings.x), y=northing_m(rings.y))
    return np.where(shapely.is_missing(in_degrees), np.nan, flat.areas(len(in_degrees)))


def northing_m(lat: Floats) -> Floats:
    """Ground area between the equator and `lat`, per metre of equator."""
    sine, eccentricity = np.sin(np.radians(lat)), np.sqrt(ELLIPSOID.es)
    stretched = sine / (1 - ELLIPSOID.es * sine**2) + np.arctanh(eccentricity * sine) / eccentricity
    return ELLIPSOID.a * (1 - ELLIPSOID.es) * stretched / 2


def geocentric_m(lon: Floats, lat: Floats) -> Floats:
    """X, Y and Z on a last axis. Between nearby places, straight distance is ground distance."""
    lon_rad, lat_rad = np.radians(lon), np.radians(lat)
    normal = ELLIPSOID.a / np.sqrt(1 - ELLIPSOID.es * np.sin(lat_rad) ** 2)
    from_axis = normal * np.cos(lat_rad)
    height = normal * (1 - ELLIPSOID.es) * np.sin(lat_rad)
    return np.stack([from_axis * np.cos(lon_rad), from_axis * np.sin(lon_rad), height], axis=-1)


def circles(lon: Floats, lat: Floats, radius_m: Floats) -> Shapes:
    """Polygons in degrees, each with the ground area of a circle of its radius."""
    step = 2 * np.pi / CIRCLE_VERTICES
    reach_m = radius_m * np.sqrt(step / np.sin(step))
    bearings = np.tile(np.degrees(step * np.arange(CIRCLE_VERTICES)), len(lon))
    centre_lon, centre_lat, reach_m = (np.repeat(v, CIRCLE_VERTICES) for v in (lon, lat, reach_m))
    x, y, _ = ELLIPSOID.fwd(centre_lon, centre_lat, bearings, reach_m)
    rings = np.column_stack([x, y]).reshape(len(lon), CIRCLE_VERTICES, 2)
    return split_at_antimeridian(shapely.polygons(rings))


def inner_points(shapes: Shapes) -> tuple[Floats, Floats]:
    """The x and y of a point inside each shape; NaN for a missing one."""
    x, y, _, _ = shapely.bounds(map_rows(shapely.point_on_surface, shapes)).T
    return x, y

"""Coordinate systems: which one a layer is in, and moving between them."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, partial

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError
from pyproj.network import is_network_enabled, set_network_enabled  # type: ignore[attr-defined]

from gis.core.arrays import Floats, Shapes
from gis.core.crs_names import crs_named
from gis.core.findings import Findings, FindingType
from gis.core.source import Source
from gis.core.workers import map_rows
from gis.geometry.antimeridian import split_at_antimeridian
from gis.geometry.repair import valid_polygons

WGS84 = CRS.from_epsg(4326)
METRES_PER_DEGREE = 111_320.0
# The radius of WGS 84's ellipsoid too. Nearly all datums on it agree to a metre or two.
GRS80_RADIUS_M = 6_378_137.0
# The EPSG register's exceptions, which lie tens or hundreds of metres off: those of Greece,
# Israel (three), Kuwait and Vietnam.
DISPLACED_DATUMS = (4121, 4141, 6983, 6990, 4319, 4756)
# A straight edge bends in another projection; at this length it strays by centimetres.
LONGEST_EDGE_M = 1_000.0

MISSING_CRS = FindingType(
    "error", "missing-crs", "Coordinates are not degrees, and no system is named"
)
NO_DATUM_SHIFT = FindingType(
    "warning", "no-datum-shift", "Coordinates on a datum with no known shift"
)


def choose_crs(source: Source, declared: CRS | None, x: Floats, y: Floats) -> CRS:
    """The user's `crs`, else the file's, else WGS 84 if most coordinates can be degrees."""
    named = crs_named(source.crs) if source.crs else declared
    if named is not None and not (named.is_geographic or named.is_projected):
        named = None
    if named is not None and not named.is_geographic:
        return named.to_2d()
    given = np.isfinite(x) & np.isfinite(y) & ((x != 0) | (y != 0))
    too_large = given & ((np.abs(x) > 360) | (np.abs(y) > 180))
    if too_large.sum() * 2 > given.sum():
        first = np.argmax(too_large)
        claim = "no coordinate system is named" if named is None else f"{named.name} is in degrees"
        raise MISSING_CRS.error(
            f"coordinates such as ({x[first]:.10g}, {y[first]:.10g}) look like metres, but "
            f'{claim}. Set this file\'s `crs` in the project file, as in crs = "EPSG:2154". '
            "`reedbed init` on a register names the likely one.",
            file=source.name,
        )
    return WGS84 if named is None else named.to_2d()


def metres_per_unit(crs: CRS) -> float:
    """The nominal length of one coordinate unit: good for tolerances, not for measuring."""
    return METRES_PER_DEGREE if crs.is_geographic else crs.axis_info[0].unit_conversion_factor


@contextmanager
def _without_grid_downloads() -> Iterator[None]:
    """With PROJ_NETWORK=ON, PROJ would fetch datum grids, and results would vary by machine."""
    enabled = is_network_enabled()
    set_network_enabled(False)
    try:
        yield
    finally:
        set_network_enabled(enabled)


@cache
def _transformer(origin: CRS, target: CRS) -> Transformer | None:
    if origin.equals(target, ignore_axis_order=True):
        return None
    try:
        with _without_grid_downloads():
            return Transformer.from_crs(origin, target, always_xy=True)
    except ProjError as error:
        raise MISSING_CRS.error(
            f'Coordinates cannot be moved from "{origin.name}" to "{target.name}". '
            "Set the layer's `crs` to a system on the Earth."
        ) from error


def move_points(x: Floats, y: Floats, origin: CRS, target: CRS) -> tuple[Floats, Floats]:
    """Coordinates in `target`; NaN where it has no such place."""
    transformer = _transformer(origin, target)
    if transformer is None:
        return x, y
    # pyproj takes a one-element array for a scalar, which numpy deprecates; lists are safe.
    with _without_grid_downloads():
        moved = transformer.transform(*((x.tolist(), y.tolist()) if x.size == 1 else (x, y)))
    new_x, new_y = (np.asarray(axis, dtype=float) for axis in moved)
    lost = ~(np.isfinite(new_x) & np.isfinite(new_y))
    new_x[lost] = new_y[lost] = np.nan
    return new_x, new_y


def check_datum_shift(crs: CRS, x: float, y: float, file: str, findings: Findings) -> None:
    """Warn if PROJ, knowing no way from a datum at this place, wrongly takes it for WGS 84."""
    ellipsoid, transformer = crs.ellipsoid, _transformer(crs, WGS84)
    if not ellipsoid or not ellipsoid.inverse_flattening or transformer is None:
        return
    (lon,), (lat,) = move_points(np.array([x]), np.array([y]), crs, WGS84)
    if np.isnan(lon):
        return
    try:
        used = transformer.get_last_used_operation().description
    except ProjError:
        # PROJ keeps no record of an operation that changes nothing.
        used = transformer.description
    if "ballpark" not in used.lower():
        return
    if ellipsoid.semi_major_metre != GRS80_RADIUS_M or _may_be_displaced(crs, lon, lat):
        message = (
            f'PROJ knows no shift from the datum of "{crs.name}" to WGS 84 here, so its places may '
            "be some hundreds of metres out. Set `crs` to a code that has one, or save the layer "
            "in a modern system."
        )
        findings.add(NO_DATUM_SHIFT, message, file=file)


def _may_be_displaced(crs: CRS, lon: float, lat: float) -> bool:
    """Whether the datum is a displaced one, or has no known name where such a one is in use."""
    if crs.geodetic_crs and (code := crs.geodetic_crs.to_epsg()):
        return code in DISPLACED_DATUMS
    areas = (CRS.from_epsg(code).area_of_use for code in DISPLACED_DATUMS)
    return any(a and a.west <= lon <= a.east and a.south <= lat <= a.north for a in areas)


def densified(shapes: Shapes, longest_edge: float) -> Shapes:
    """Shapes with vertices added to long edges, but never more than about 2,000 to an edge."""
    west, south, east, north = shapely.bounds(shapes).T
    span = np.fmax(east - west, north - south)
    large = span > 2 * longest_edge
    result = shapes.copy()
    result[large] = shapely.segmentize(shapes[large], np.fmax(longest_edge, span[large] / 2000))
    return result


def reproject(shapes: gpd.GeoSeries, target: CRS) -> gpd.GeoSeries:
    """Shapes in `target`, split at 180 degrees; None where `target` cannot hold them."""
    if _transformer(shapes.crs, target) is None:
        return shapes
    moved = map_rows(partial(_moved, origin=shapes.crs, target=target), shapes.to_numpy())
    return gpd.GeoSeries(moved, index=shapes.index, crs=target)


def bounds_in(shapes: gpd.GeoSeries, target: CRS) -> Floats:
    """West, south, east and north in `target` of each shape that has vertices."""
    return map_rows(partial(_bounds_in, origin=shapes.crs, target=target), shapes.to_numpy())


def _bounds_in(shapes: Shapes, origin: CRS, target: CRS) -> Floats:
    dense = densified(shapes, LONGEST_EDGE_M / metres_per_unit(origin))
    points, owner = shapely.get_coordinates(dense, return_index=True)
    axes, first = (
        move_points(points[:, 0], points[:, 1], origin, target),
        np.flatnonzero(np.diff(owner, prepend=-1)),
    )
    return np.column_stack(
        [end.reduceat(axis, first) for end in (np.fmin, np.fmax) for axis in axes]
    )


def _moved(shapes: Shapes, origin: CRS, target: CRS) -> Shapes:
    moved = densified(shapes, LONGEST_EDGE_M / metres_per_unit(origin))
    points, owner = shapely.get_coordinates(moved, return_index=True)
    x, y = move_points(points[:, 0], points[:, 1], origin, target)
    moved = shapely.set_coordinates(moved, np.nan_to_num(np.column_stack([x, y])))
    moved[owner[np.isnan(x)]] = None
    if target.is_geographic:
        moved = split_at_antimeridian(moved)
    elif origin.is_geographic:
        # The two halves of a split polygon meet again, and must merge to be valid.
        halves = np.unique(owner[np.abs(points[:, 0]) == 180])
        moved[halves] = valid_polygons(moved[halves])[0]
    return moved

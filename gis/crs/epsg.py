"""The projected systems in the EPSG register, and where each would put some coordinates."""

import re
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
import shapely
from pyproj import CRS, Proj
from pyproj.database import query_crs_info
from pyproj.enums import PJType
from pyproj.exceptions import ProjError

from gis.core.arrays import Floats, Mask
from gis.crs.transform import GRS80_RADIUS_M, METRES_PER_DEGREE

WEB_MERCATOR = "EPSG:3857"
# Countries stretch one zone beyond its limits, as Germany does with UTM 32.
ZONE_OVERREACH_DEGREES = 2.0
SHORTEST_UNIT_M = 0.3


@dataclass(frozen=True)
class System:
    """A coordinate system of the EPSG register, with the area that it is meant for."""

    code: str
    name: str
    area: str
    """Where it is meant for, in words."""
    west: float
    south: float
    east: float
    north: float

    @property
    def width_degrees(self) -> float:
        return (self.east - self.west) % 360 or 360

    @cached_property
    def has_modern_datum(self) -> bool:
        ellipsoid = CRS(self.code).ellipsoid
        return ellipsoid is not None and ellipsoid.semi_major_metre == GRS80_RADIUS_M

    def covers(self, lon: Floats, lat: Floats, margin: float = 0) -> Mask:
        """Mark the places that lie in the system's area, or within `margin` degrees of it."""
        with np.errstate(invalid="ignore"):
            across = (lon - self.west + margin) % 360 <= self.width_degrees + 2 * margin
        return across & (lat >= self.south - margin) & (lat <= self.north + margin)


def placings(
    x: Floats, y: Floats, lands: Sequence[shapely.Geometry]
) -> Iterator[tuple[System, bool, Floats, Floats]]:
    """Each system that puts most places where it is meant for: whether x and y are swapped, and
    the longitudes and latitudes to within a datum shift. With no `lands`, the world's are tried.
    """
    both_orders = np.concatenate([x, y]), np.concatenate([y, x])
    by_grid: dict[str, Floats | None] = {}
    for system in _candidates(x, y, lands):
        grid = _grid_name(system.name)
        if grid not in by_grid:
            project = _projection(system.code)
            degrees = None if project is None else project(*both_orders, inverse=True)
            by_grid[grid] = None if degrees is None else np.reshape(degrees, (2, 2, -1))
        if (placed := by_grid[grid]) is not None:
            margin = min(ZONE_OVERREACH_DEGREES, system.width_degrees / 3)
            for swapped, lon, lat in zip((False, True), *placed, strict=True):
                if system.covers(lon, lat, margin).mean() >= 0.5:
                    yield system, swapped, lon, lat


@cache
def _systems() -> list[System]:
    """Of the systems for the whole world, only the web's is used for registers."""
    systems = [
        System(f"EPSG:{found.code}", found.name, area.name or "", *area.bounds)
        for found in query_crs_info("EPSG", PJType.PROJECTED_CRS)
        if (area := found.area_of_use)
    ]
    return [s for s in systems if s.width_degrees < 180 or s.code == WEB_MERCATOR]


def _candidates(x: Floats, y: Floats, lands: Sequence[shapely.Geometry]) -> Iterator[System]:
    """The systems that touch one of the lands and have room for the places."""
    spread = max(np.subtract(*np.percentile(axis, [95, 5])) for axis in (x, y))
    least_degrees = spread * SHORTEST_UNIT_M / METRES_PER_DEGREE
    west, south, east, north = np.array([(s.west, s.south, s.east, s.north) for s in _systems()]).T
    across_180 = west > east
    boxes = shapely.box(
        np.where(across_180, -180, west), south, np.where(across_180, 180, east), north
    )
    touching = np.full(len(boxes), not lands)
    for land in lands:
        touching |= shapely.intersects(land, boxes)
    for system, touches in zip(_systems(), touching, strict=True):
        if touches and max(system.width_degrees, system.north - system.south) >= least_degrees:
            yield system


def _grid_name(name: str) -> str:
    """The same for systems that differ only in datum, which halves the projections to set up."""
    datum, _, grid = name.partition(" / ")
    if re.fullmatch(r"UTM zone \d+[NS]|(3-degree )?Gauss-Kruger (zone \d+|CM \d+[EW])", grid):
        return grid
    return f"{datum.partition('(')[0].strip()} / {grid}"


@cache
def _projection(code: str) -> Proj | None:
    try:
        # The warning is that the datum is dropped.
        with warnings.catch_warnings(action="ignore"):
            return Proj(code)
    except ProjError:
        return None

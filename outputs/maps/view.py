"""A frame fitted into a box on the page: from the ground to points, and back."""

from dataclasses import dataclass
from functools import cached_property

import geopandas as gpd
import numpy as np
import shapely
from matplotlib.path import Path
from pyproj import CRS

from gis.core.arrays import Floats, Shapes
from gis.crs.transform import WGS84, metres_per_unit, move_points, reproject
from outputs.maps.canvas import Box
from outputs.maps.frames import Frame, longitude_span

DETAIL_PT = 0.35
LONGEST_EDGE_PT = 20
Window = tuple[float, float, float, float]


@dataclass(frozen=True)
class View:
    """A frame fitted into a box on the page."""

    frame: Frame
    box: Box
    margin: float = 16

    @cached_property
    def metres_per_point(self) -> float:
        room = self.box.grown(-self.margin)
        width_m, height_m = self.frame.size_m
        return max(width_m / room.width, height_m / room.height)

    def to_page(self, x: Floats, y: Floats, crs: CRS = WGS84) -> Floats:
        """Rows of x and y in points; NaN where the projection has no such place."""
        metres = np.column_stack(move_points(x, y, crs, self.frame.crs))
        return (metres - self._centre_m) / self.metres_per_point * [1, -1] + self._centre_pt

    def to_degrees(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Turn points on the page into longitude and latitude."""
        offset = (np.column_stack([x, y]) - self._centre_pt) * [1, -1] * self.metres_per_point
        east, north = (offset + self._centre_m).T
        return move_points(east, north, self.frame.crs, WGS84)

    def shows(self, other: Frame) -> bool:
        """Say whether another frame is in sight."""
        west, south, east, north = other.bounds
        x, y = np.array([west, east] * 2), np.array([south, south, north, north])
        return bool(self.box.holds(*self.to_page(x, y, other.crs).T).all())

    @cached_property
    def extent(self) -> Window:
        """West, south, east and north in degrees, a little beyond the box. East may exceed 180."""
        left, top, right, bottom = self.box.grown(6).bounds
        x, y = np.meshgrid(np.linspace(left, right, 25), np.linspace(top, bottom, 25))
        lon, lat = self.to_degrees(x.ravel(), y.ravel())
        west, east = longitude_span(lon[np.isfinite(lon)])
        north, south = self.box.holds(*self.to_page(np.zeros(2), np.array([90.0, -90.0])).T)
        if north or south:
            west, east = -180, 180
        lowest, highest = float(np.nanmin(lat)), float(np.nanmax(lat))
        return west, -90 if south else lowest, east, 90 if north else highest

    @property
    def windows(self) -> list[Window]:
        """The extent within -180 to 180: two boxes if it crosses."""
        west, south, east, north = self.extent
        beyond = [(-180.0, south, east - 360, north)] if east > 180 else []
        return [(west, south, min(east, 180), north), *beyond]

    def shapes(self, shapes: gpd.GeoSeries) -> Shapes:
        """Polygons on the page, with only the detail that shows. Empty for one out of sight."""
        detail = DETAIL_PT * self.metres_per_point / metres_per_unit(shapes.crs)
        if not shapes.crs.is_geographic:
            coarse = shapely.simplify(shapes.to_numpy(), detail, preserve_topology=False)
            coarse = shapely.segmentize(coarse, detail * LONGEST_EDGE_PT / DETAIL_PT)
            return self._projected(coarse, shapes.crs)
        degrees = reproject(shapes, WGS84).to_numpy()
        sides = [self._within(degrees, window, detail) for window in self.windows]
        return sides[0] if len(sides) == 1 else _rejoined(*sides)

    def _within(self, degrees: Shapes, window: Window, detail: float) -> Shapes:
        seen = shapely.clip_by_rect(degrees, *window)
        coarse = shapely.simplify(seen, detail, preserve_topology=False)
        return self._projected(
            shapely.segmentize(coarse, detail * LONGEST_EDGE_PT / DETAIL_PT), WGS84
        )

    def _projected(self, shapes: Shapes, crs: CRS) -> Shapes:
        points, owner = shapely.get_coordinates(shapes, return_index=True)
        page = self.to_page(points[:, 0], points[:, 1], crs)
        moved = shapely.set_coordinates(shapes.copy(), np.nan_to_num(page))
        moved[owner[np.isnan(page[:, 0])]] = None
        moved[shapely.is_missing(moved)] = shapely.Polygon()
        broken = ~shapely.is_valid(moved)
        moved[broken] = shapely.make_valid(moved[broken], method="structure", keep_collapsed=False)
        return shapely.clip_by_rect(moved, *self.box.grown(2).bounds)

    @property
    def _centre_m(self) -> Floats:
        return np.reshape(self.frame.bounds, (2, 2)).mean(axis=0)

    @property
    def _centre_pt(self) -> Floats:
        return np.reshape(self.box.bounds, (2, 2)).mean(axis=0)


def _rejoined(west: Shapes, east: Shapes) -> Shapes:
    """The two sides of 180 degrees, with no seam where they meet."""
    result = np.where(shapely.is_empty(west), east, west)
    both = ~shapely.is_empty(west) & ~shapely.is_empty(east)
    overlapping = (shapely.buffer(side[both], 0.05, quad_segs=1) for side in (west, east))
    result[both] = shapely.union(*overlapping)
    return result


def as_path(shapes: Shapes) -> Path:
    """Polygons as one path, holes and all."""
    parts = shapely.orient_polygons(shapely.get_parts(shapes))
    points, ring = shapely.get_coordinates(shapely.get_rings(parts), return_index=True)
    codes = np.full(len(points), Path.LINETO)
    codes[np.diff(ring, prepend=-1) != 0] = Path.MOVETO
    codes[np.diff(ring, append=-1) != 0] = Path.CLOSEPOLY
    return Path(points.round(1), codes)

"""Polygons as flat arrays of vertices, for arithmetic that needs no geometry library."""

from dataclasses import dataclass

import numpy as np
import shapely

from gis.core.arrays import Floats, Ints, Mask, Shapes
from gis.geometry.repair import is_polygon


@dataclass(frozen=True)
class Rings:
    """Closed rings, in order of their shapes. Ring i has the vertices start[i]:start[i + 1]."""

    x: Floats
    y: Floats
    start: Ints
    shape: Ints
    """The position of the shape that each ring belongs to."""
    is_shell: Mask
    """A shell begins a polygon, and the holes that follow it are that polygon's."""

    def signed_areas(self) -> Floats:
        """Each ring's area: positive if it runs anticlockwise with y upward."""
        # Measured from each ring's first vertex, so that large coordinates cost no precision.
        x = self.x - np.repeat(self.x[self.start[:-1]], np.diff(self.start))
        swept = np.zeros(len(x))
        swept[:-1] = (x[:-1] + x[1:]) * np.diff(self.y)
        swept[self.start[1:] - 1] = 0
        return np.add.reduceat(swept, self.start[:-1]) / 2 if len(x) else swept

    def areas(self, shapes: int) -> Floats:
        """Each shape's area: its shells less its holes."""
        enclosed = np.abs(self.signed_areas()) * np.where(self.is_shell, 1, -1)
        return np.bincount(self.shape, enclosed, shapes).astype(float)


def rings_of(shapes: Shapes) -> Rings:
    """The rings of polygons and multipolygons. Other shapes have none."""
    shape = np.flatnonzero(is_polygon(shapes) & ~shapely.is_empty(shapes))
    polygons = shapes[shape]
    # Most polygons are a single ring, and taking those apart would only copy them.
    single = shapely.get_type_id(polygons) == shapely.GeometryType.POLYGON
    single &= shapely.get_num_interior_rings(polygons) == 0
    parts, part_owner = shapely.get_parts(polygons[~single], return_index=True)
    rings, ring_part = shapely.get_rings(parts, return_index=True)
    owner = np.concatenate([shape[single], shape[~single][part_owner[ring_part]]])
    lengths = shapely.get_num_coordinates(np.concatenate([polygons[single], rings]))
    is_shell = np.concatenate([np.ones(single.sum(), bool), np.diff(ring_part, prepend=-1) > 0])
    order = np.argsort(owner, kind="stable")
    order = order[lengths[order] > 0]
    x, y = shapely.get_coordinates(polygons).T
    start = np.concatenate([[0], np.cumsum(lengths[order], dtype=np.int64)])
    return Rings(x, y, start, owner[order], is_shell[order])

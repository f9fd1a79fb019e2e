"""Overlapping polygons cut into faces, so that shared ground can be counted once."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely

from gis.arrays import Ints, Shapes


@dataclass(frozen=True)
class Partition:
    """Faces that do not overlap. Polygon `polygon[i]` covers face `face[i]`."""

    faces: gpd.GeoSeries
    polygon: Ints
    face: Ints


def overlapping_pairs(shapes: Shapes) -> tuple[Ints, Ints]:
    """The pairs of polygons that share ground, not just a border. Each pair comes once."""
    first, second = shapely.STRtree(shapes).query(shapes)
    first, second = first[first < second], second[first < second]
    shared = shapely.relate_pattern(shapes[first], shapes[second], "2********")
    return first[shared], second[shared]


def partition(polygons: gpd.GeoSeries) -> Partition:
    """Cut the polygons along each other's edges. One that overlaps none is its own face."""
    shapes = polygons.to_numpy()
    tangled = np.unique(np.concatenate(overlapping_pairs(shapes)))
    alone = np.setdiff1d(np.flatnonzero(~shapely.is_missing(shapes)), tangled)
    edges = shapely.get_parts(shapely.union_all(shapely.boundary(shapes[tangled])))
    pieces = shapely.get_parts(shapely.polygonize(edges))
    inside = shapely.STRtree(shapely.point_on_surface(pieces))
    owner, piece = inside.query(shapes[tangled], predicate="contains")
    # A gap that the polygons enclose is a piece too, but nobody's.
    covered, piece = np.unique(piece, return_inverse=True)
    return Partition(
        faces=gpd.GeoSeries(np.concatenate([shapes[alone], pieces[covered]]), crs=polygons.crs),
        polygon=np.concatenate([alone, tangled[owner]]),
        face=np.concatenate([np.arange(len(alone)), len(alone) + piece]),
    )

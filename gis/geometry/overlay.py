"""Polygon overlay: the pieces that two layers share, and overlaps cut into faces."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely

from gis.core.arrays import Ints, Mask, Shapes, positions_by_group
from gis.core.workers import map_rows, map_tiles
from gis.geometry.repair import only_polygons

PAIRS_PER_TILE = 4_000
POLYGONS_PER_TILE = 500


def common_pieces(shapes: Shapes, others: Shapes) -> tuple[Ints, Ints, Shapes]:
    """Each shape and other that share ground, sorted by both, and the polygon that they share."""
    other, shape = shapely.STRtree(shapes).query(others)
    order = np.lexsort((other, shape))
    shape, other = shape[order], other[order]
    tiles = (slice(at, at + PAIRS_PER_TILE) for at in range(0, max(len(shape), 1), PAIRS_PER_TILE))
    pieces = np.concatenate(
        list(map_tiles(_pieces, [(shapes[shape[t]], others[other[t]]) for t in tiles]))
    )
    shared = ~shapely.is_missing(pieces)
    return shape[shared], other[shared], pieces[shared]


def _pieces(shapes: Shapes, others: Shapes) -> Shapes:
    return only_polygons(shapely.intersection(shapes, others))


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
    shared = map_rows(_share_ground, shapes[first], shapes[second])
    return first[shared], second[shared]


def _share_ground(first: Shapes, second: Shapes) -> Mask:
    return shapely.relate_pattern(first, second, "2********")


def partition(polygons: gpd.GeoSeries) -> Partition:
    """Cut the polygons along each other's edges. One that overlaps none is its own face."""
    shapes = polygons.to_numpy()
    tangles = _tangles(*overlapping_pairs(shapes), len(shapes))
    alone = ~shapely.is_missing(shapes)
    for tangle in tangles:
        alone[tangle] = False
    faces = [shapes[alone]]
    polygon: list[Ints] = [np.flatnonzero(alone)]
    face: list[Ints] = [np.arange(alone.sum())]
    cuts = map_tiles(_cut, [(shapes[tangle],) for tangle in tangles])
    for tangle, (pieces, owner, piece) in zip(tangles, cuts, strict=True):
        face.append(sum(map(len, faces)) + piece)
        polygon.append(tangle[owner])
        faces.append(pieces)
    all_faces = gpd.GeoSeries(np.concatenate(faces), crs=polygons.crs)
    return Partition(all_faces, np.concatenate(polygon), np.concatenate(face))


def _tangles(first: Ints, second: Ints, count: int) -> list[Ints]:
    """The overlapping polygons, in tiles such that none overlaps one in another tile."""
    if not len(first):
        return []
    from scipy.sparse import coo_array, csgraph

    links = coo_array((np.ones(len(first), bool), (first, second)), shape=(count, count))
    tangled = np.union1d(first, second)
    _, knot = np.unique(
        csgraph.connected_components(links, directed=False)[1][tangled], return_inverse=True
    )
    tile_of_knot = np.cumsum(np.bincount(knot)) // POLYGONS_PER_TILE
    return [tangled[tile] for tile in positions_by_group(tile_of_knot[knot])]


def _cut(shapes: Shapes) -> tuple[Shapes, Ints, Ints]:
    """The faces of some polygons, and which polygon covers which."""
    edges = shapely.get_parts(shapely.union_all(shapely.boundary(shapes)))
    pieces = shapely.get_parts(shapely.polygonize(edges))
    inside = shapely.STRtree(shapely.point_on_surface(pieces))
    owner, piece = inside.query(shapes, predicate="contains")
    # A gap that the polygons enclose is a piece too, but nobody's.
    covered, piece = np.unique(piece, return_inverse=True)
    return pieces[covered], owner, piece

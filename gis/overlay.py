"""The pieces that two sets of polygons have in common."""

import numpy as np
import shapely

from gis.arrays import Ints, Shapes
from gis.repair import only_polygons
from gis.workers import map_tiles

PAIRS_PER_TILE = 4_000


def common_pieces(shapes: Shapes, others: Shapes) -> tuple[Ints, Ints, Shapes]:
    """Each shape and other that share ground, sorted by both, and the polygon that they share."""
    other, shape = shapely.STRtree(shapes).query(others)
    order = np.lexsort((other, shape))
    shape, other = shape[order], other[order]
    tiles = (slice(at, at + PAIRS_PER_TILE) for at in range(0, max(len(shape), 1), PAIRS_PER_TILE))
    pieces = np.concatenate(
        list(map_tiles(_pieces, ((shapes[shape[t]], others[other[t]]) for t in tiles)))
    )
    shared = ~shapely.is_missing(pieces)
    return shape[shared], other[shared], pieces[shared]


def _pieces(shapes: Shapes, others: Shapes) -> Shapes:
    return only_polygons(shapely.intersection(shapes, others))

"""Valid polygons from whatever was drawn."""

import numpy as np
import shapely

from gis.core.arrays import Mask, Shapes
from gis.core.workers import map_rows


def is_polygon(shapes: Shapes) -> Mask:
    """Mark the shapes that are polygons or multipolygons."""
    kinds = (shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON)
    return np.isin(shapely.get_type_id(shapes), kinds)


def keep(shapes: Shapes, wanted: Mask) -> Shapes:
    """The shapes, with None for those not wanted."""
    result = shapes.copy()
    result[~wanted] = None
    return result


def only_polygons(shapes: Shapes) -> Shapes:
    """Each shape's polygonal part, or None if it has none."""
    result = shapes.copy()
    mixed = shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION
    for position in np.flatnonzero(mixed):
        parts = shapely.get_parts(shapely.get_parts(shapes[position]))
        result[position] = shapely.union_all(valid_polygons(parts[is_polygon(parts)])[0])
    return keep(result, is_polygon(result) & ~shapely.is_empty(result))


def valid_polygons(shapes: Shapes) -> tuple[Shapes, Mask]:
    """The shapes with their polygons made valid, and which needed it."""
    broken = is_polygon(shapes) & ~map_rows(shapely.is_valid, shapes)
    result = shapes.copy()
    # "structure" keeps ground that two parts or loops both cover; the default would drop it.
    result[broken] = only_polygons(
        shapely.make_valid(shapes[broken], method="structure", keep_collapsed=False)
    )
    return result, broken

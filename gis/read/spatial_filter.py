"""A large layer read only where it matters, batch by batch.

Most of a national land-use map touches no site. Its features are sifted by their bounds while they
are still bytes, so that only the few that remain cost a geometry and a validity check.
"""

from collections.abc import Callable, Collection
from itertools import pairwise
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyogrio
from pyproj import CRS

from gis.core.arrays import Floats, Ints, Mask
from gis.core.source import Source
from gis.crs.transform import bounds_in, choose_crs, metres_per_unit
from gis.read.features import layer_crs
from gis.read.frames import plain_frame
from gis.read.selection import rows_with
from gis.read.table import Table
from gis.read.wkb import bounds_of, shapes_of

FEATURES_PER_BATCH = 32_768
# The sieve is a grid with this many squares to a side for each shape to a side, up to a limit.
SQUARES_PER_SHAPE, FEWEST_SQUARES, MOST_SQUARES = 6, 1_024, 6_000
MARGIN_M = 1.0

# Gives the shapes that matter, if they are asked for.
SpatialFilter = Callable[[], gpd.GeoSeries] | None


def read_filtered(
    source: Source, dataset: Path, layer: str, columns: Collection[str], near: gpd.GeoSeries
) -> gpd.GeoDataFrame:
    """The features that may touch `near`, indexed by their position in the layer.

    Those on the layer's rim and one with each value of `columns` come too, so that the result
    has the whole layer's extent and classes.
    """
    batches, sieve = [], None
    with pyogrio.open_arrow(
        dataset, layer=layer, columns=columns, batch_size=FEATURES_PER_BATCH, use_pyarrow=True
    ) as (stated, reader):
        declared = layer_crs(dataset, layer, stated)
        shape_column, start = stated["geometry_name"] or "wkb_geometry", 0
        for batch in filter(len, reader):
            stored = batch[shape_column]
            bounds = bounds_of(stored)
            sieve = sieve or _sieve(near, choose_crs(source, declared, bounds[:, 0], bounds[:, 1]))
            fields = plain_frame(pa.table(batch.drop_columns(shape_column)))
            table = Table(source, fields, gpd.GeoSeries())
            for name, given in source.where.items():
                if column := table.find(name):
                    bounds[~rows_with(table, column, given)] = np.nan
            keep = sieve(bounds) & ~np.isnan(bounds[:, 0])
            keep[np.nan_to_num(bounds * [1, 1, -1, -1], nan=np.inf).argmin(axis=0)] = True
            keep |= ~fields.duplicated().to_numpy()
            kept = fields[keep].set_axis(start + np.flatnonzero(keep))
            batches.append(gpd.GeoDataFrame(kept, geometry=shapes_of(stored.filter(keep))))
            start += len(batch)
    return pd.concat(batches).set_crs(declared)


def _sieve(near: gpd.GeoSeries, crs: CRS) -> Callable[[Floats], Mask]:
    """Tells which boxes touch a square of a grid in which some of `near` lies. It errs on yes."""
    boxes = bounds_in(near, crs)
    boxes = boxes[np.isfinite(boxes[:, 0])] + np.array([-1, -1, 1, 1]) * MARGIN_M / metres_per_unit(
        crs
    )
    corner = boxes[:, :2].min(axis=0) if len(boxes) else np.zeros(2)
    across = int(np.clip(SQUARES_PER_SHAPE * len(boxes) ** 0.5, FEWEST_SQUARES, MOST_SQUARES))
    side = (boxes[:, 2:] - corner).max(initial=1e-6) / (across - 1)

    def squares(bounds: Floats) -> np.ndarray:
        position = np.floor((np.nan_to_num(bounds) - np.tile(corner, 2)) / side)
        position[:, 2:] += 1
        return np.clip(position, 0, across).astype(int).T

    # Marks at each box's corners, summed along both axes, fill the boxes; summed again, they
    # give the filled squares within any other box from its four corners.
    sums = np.zeros((across + 2,) * 2, np.int32)
    left, low, right, high = squares(boxes) + 1
    for x, y, sign in ((left, low, 1), (right, low, -1), (left, high, -1), (right, high, 1)):
        np.add.at(sums, (x, y), sign)
    np.minimum(_summed_both_ways(sums), 1, out=sums)
    _summed_both_ways(sums)

    def touches(bounds: Floats) -> Mask:
        left, low, right, high = squares(bounds)
        count = sums[right, high] - sums[left, high] - sums[right, low] + sums[left, low]
        wrapped = (bounds[:, 2] > 180) | (bounds[:, 0] < -180) | (bounds[:, 2] - bounds[:, 0] > 180)
        return (count > 0) | (wrapped & crs.is_geographic)

    return touches


def _summed_both_ways(grid: Ints) -> Ints:
    """Turn a grid into its running sums along both axes, in place."""
    for previous, row in pairwise(grid):
        row += previous
    return np.cumsum(grid, axis=1, dtype=grid.dtype, out=grid)

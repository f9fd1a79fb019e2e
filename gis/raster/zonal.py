"""What lies under polygons, by exact cell coverage. Polygons move; cells are never resampled."""

from collections.abc import Iterator
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gis.arrays import Floats, Ints, Shapes, expand, positions_by_group
from gis.crs import reproject
from gis.ground import M2_PER_KM2
from gis.raster.cell_area import cell_area_m2
from gis.raster.coverage import cell_shares, outlines_from_rings
from gis.raster.grid import TILE_CELLS, Raster, window_around


@dataclass(frozen=True)
class Cells:
    """Some of the cells under the polygons, all from one tile."""

    polygon: Ints
    column: Ints
    row: Ints
    cell_share: Floats
    """How much of the cell the polygon covers."""
    polygon_share: Floats
    """How much of the polygon lies in the cell."""
    value: Floats


def zonal_sums(raster: Raster, polygons: gpd.GeoSeries, *, per_km2: bool = False) -> pd.DataFrame:
    """For each polygon, the `total` of a raster of counts or densities, which cannot be negative.

    `on_raster`, `with_data` and `negative` are shares of the polygon. The total is NaN where the
    polygon has no data at all.
    """
    sums = np.zeros((4, len(polygons)))
    for cells in cells_under(raster, polygons):
        valid = cells.value >= 0
        amount = np.where(valid, cells.value, 0.0) * cells.cell_share
        if per_km2:
            amount *= np.nan_to_num(cell_area_m2(raster, cells.column, cells.row)) / M2_PER_KM2
        share = cells.polygon_share
        present, polygon = np.unique(cells.polygon, return_inverse=True)
        parts = (amount, share, share * valid, share * (cells.value < 0))
        sums[:, present] += [np.bincount(polygon, part) for part in parts]
    sums[0, sums[2] == 0] = np.nan
    return pd.DataFrame(sums.T, columns=["total", "on_raster", "with_data", "negative"])


def class_shares(raster: Raster, polygons: gpd.GeoSeries) -> pd.DataFrame:
    """The `share` of each `polygon` that each `value` covers. No-data has no row."""
    none = pd.DataFrame({"polygon": np.zeros(0, int), "value": np.zeros(0), "share": np.zeros(0)})
    tiles = [
        _sum_shares(
            pd.DataFrame({"polygon": c.polygon, "value": c.value, "share": c.polygon_share})
        )
        for c in cells_under(raster, polygons)
    ]
    return _sum_shares(pd.concat([none, *tiles]))


def _sum_shares(shares: pd.DataFrame) -> pd.DataFrame:
    return shares.groupby(["polygon", "value"], as_index=False)["share"].sum()


def cells_under(raster: Raster, polygons: gpd.GeoSeries) -> Iterator[Cells]:
    """Every cell that the polygons touch, tile by tile and part by part, in bounded memory."""
    shapes = reproject(polygons, raster.crs).to_numpy()
    parts, owner = _parts(raster, shapes)
    if not len(parts):
        return
    _, points, (ring_start, polygon_start) = shapely.to_ragged_array(parts, include_z=False)
    outlines = outlines_from_rings(*raster.to_cells(*points.T), ring_start, polygon_start)
    area_cells = shapely.area(shapes) / abs(raster.transform.determinant)
    axes, first = (outlines.x, outlines.y), outlines.start[:-1]
    low = np.column_stack([np.floor(np.minimum.reduceat(axis, first)) for axis in axes])
    high = np.column_stack([np.ceil(np.maximum.reduceat(axis, first)) for axis in axes])
    size = (raster.width, raster.height)
    frames = np.hstack([np.clip(low, 0, size), np.clip(high, 0, size)]).astype(np.int64)
    with raster.reader() as read:
        for batch, batch_frames in _batches(frames):
            part, column, row, share = cell_shares(outlines.take(batch), batch_frames)
            if len(part):
                polygon = owner[batch][part]
                value = read(window_around(column, row), column, row)
                yield Cells(polygon, column, row, share, share / area_cells[polygon], value)


def _parts(raster: Raster, shapes: Shapes) -> tuple[Shapes, Ints]:
    """Single polygons and their owners. A grid in degrees may hold them a turn east or west."""
    parts, owner = shapely.get_parts(shapes, return_index=True)
    solid = shapely.area(parts) > 0
    parts, owner = parts[solid], owner[solid]
    if not raster.crs.is_geographic:
        return parts, owner
    sides, _ = raster.from_cells(np.array([0.0, raster.width]), np.array([0.0, raster.height]))
    west, _, east, _ = shapely.bounds(parts).T
    copies = [(parts, owner)]
    for turn in (-360, 360):
        reached = (east + turn > sides.min()) & (west + turn < sides.max())
        copies.append(
            (shapely.transform(parts[reached], np.array([turn, 0]).__add__), owner[reached])
        )
    return np.concatenate([c[0] for c in copies]), np.concatenate([c[1] for c in copies])


def _batches(frames: Ints) -> Iterator[tuple[Ints, Ints]]:
    """Parts and their frames cut to one tile, about a tile's worth of cells at a time."""
    first = frames[:, :2] // TILE_CELLS
    count = (frames[:, 2:] - 1) // TILE_CELLS - first + 1
    count[(frames[:, 2:] <= frames[:, :2]).any(axis=1)] = 0
    part, step = expand(count.prod(axis=1))
    down, across = np.divmod(step, count[part, 0])
    corner = (first[part] + np.column_stack([across, down])) * TILE_CELLS
    low, high = (
        np.maximum(frames[part, :2], corner),
        np.minimum(frames[part, 2:], corner + TILE_CELLS),
    )
    cells = (high - low).prod(axis=1)
    for tile in positions_by_group(corner[:, 1] * 2**31 + corner[:, 0]):
        for batch in positions_by_group(np.cumsum(cells[tile]) // TILE_CELLS**2):
            chosen = tile[batch]
            yield part[chosen], np.hstack([low[chosen], high[chosen]])

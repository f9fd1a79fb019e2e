"""The cells under polygons, tile by tile and part by part, in bounded memory."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

import geopandas as gpd
import numpy as np
import shapely

from gis.core.arrays import Floats, Ints, Shapes, expand, positions_by_group
from gis.core.progress import tracked
from gis.core.workers import map_locally, map_tiles
from gis.crs.transform import reproject
from gis.geometry.rings import rings_of
from gis.raster.coverage import Outlines, cell_shares, outlines_of
from gis.raster.grid import Raster, window_around
from gis.raster.mosaic import Mosaic

Result = TypeVar("Result")

# Arrays of this size stay in the processor's cache, which makes the kernel about twice as fast.
CELLS_PER_STEP = 2**16
# Enough to be worth opening the file, or a journey to a worker.
STEPS_PER_TASK = 16
# Polygons are turned into arrays of vertices this many at a time, which bounds the memory.
POLYGONS_PER_CHUNK = 10_000


@dataclass(frozen=True)
class Cells:
    """Some of the cells under the polygons, from one tile. Each part's are consecutive."""

    polygon: Ints
    column: Ints
    row: Ints
    cell_share: Floats
    """How much of the cell the polygon covers."""
    polygon_share: Floats
    """How much of the polygon lies in the cell."""
    value: Floats


@dataclass(frozen=True)
class _Parts:
    """Single polygons in cell coordinates."""

    outlines: Outlines
    polygon: Ints
    polygon_cells: Floats
    """The area of the whole polygon that each is a part of."""

    def take(self, parts: Ints) -> "_Parts":
        return _Parts(self.outlines.take(parts), self.polygon[parts], self.polygon_cells[parts])


def reduce_cells(
    raster: Raster, polygons: gpd.GeoSeries, reduce: Callable[[Cells], Result]
) -> Iterator[Result]:
    """Call `reduce` on every cell that the polygons touch, one tile at a time."""
    shapes = reproject(polygons, raster.crs).to_numpy()
    if isinstance(raster.path, Path):
        # A worker has a working folder of its own.
        raster = replace(raster, path=raster.path.absolute())
    chunks = [(raster, shapes[chunk], chunk) for chunk in _neighbourhoods(raster, shapes)]
    plans = tracked(map_locally(_plan, chunks), len(chunks))
    tasks = (
        (raster, parts.take(chosen), frames, step, reduce)
        for plan in plans
        for parts, chosen, frames, step in (tracked(plan, len(plan)) if len(chunks) == 1 else plan)
    )
    for results in map_tiles(_reduce_steps, tasks):
        yield from results


def _neighbourhoods(raster: Raster, shapes: Shapes) -> list[Ints]:
    """The shapes' positions, in chunks that lie together, so that few tiles are read twice."""
    if len(shapes) <= POLYGONS_PER_CHUNK:
        return [np.arange(len(shapes))]
    column, row = raster.to_cells(*shapely.bounds(shapes).T[:2])
    order = np.lexsort((column, row // raster.tile_shape[1]))
    return np.split(order, range(POLYGONS_PER_CHUNK, len(order), POLYGONS_PER_CHUNK))


def _plan(raster: Raster, shapes: Shapes, positions: Ints) -> list[tuple[_Parts, Ints, Ints, Ints]]:
    """Cut some of the shapes into tasks. `positions` are theirs among all the shapes."""
    return [
        (replace(parts, polygon=positions[parts.polygon]), *task)
        for parts in _parts(raster, shapes)
        for task in _tasks(_frames(raster, parts.outlines), raster.tile_shape)
    ]


def _reduce_steps(
    raster: Raster, parts: _Parts, frames: Ints, step: Ints, reduce: Callable[[Cells], Result]
) -> list[Result]:
    results = []
    with raster.reader() as read:
        for chosen in positions_by_group(step):
            part, column, row, share = cell_shares(parts.outlines.take(chosen), frames[chosen])
            if isinstance(raster, Mosaic):
                held = raster.holds(column.astype(float), row.astype(float))
                part, column, row, share = part[held], column[held], row[held], share[held]
            if len(part):
                polygon, whole = parts.polygon[chosen][part], parts.polygon_cells[chosen][part]
                value = read(window_around(column, row), column, row)
                results.append(reduce(Cells(polygon, column, row, share, share / whole, value)))
    return results


def _parts(raster: Raster, shapes: Shapes) -> Iterator[_Parts]:
    """The parts where they are. A grid in degrees may hold them a turn east or west as well."""
    rings = rings_of(shapes)
    sides, _ = raster.from_cells(np.array([0.0, raster.width]), np.array([0.0, raster.height]))
    for turn in (0, -360, 360) if raster.crs.is_geographic else (0,):
        if len(rings.x) and (
            not turn or (rings.x.max() + turn > sides.min() and rings.x.min() + turn < sides.max())
        ):
            column, row = raster.to_cells(rings.x + turn, rings.y)
            in_cells, polygon = replace(rings, x=column, y=row), rings.shape[rings.is_shell]
            yield _Parts(outlines_of(in_cells), polygon, in_cells.areas(len(shapes))[polygon])


def _frames(raster: Raster, outlines: Outlines) -> Ints:
    """Left, top, right and bottom of each outline's cells on the raster."""
    axes, first = (outlines.x, outlines.y), outlines.start[:-1]
    low = np.column_stack([np.floor(np.minimum.reduceat(axis, first)) for axis in axes])
    high = np.column_stack([np.ceil(np.maximum.reduceat(axis, first)) for axis in axes])
    size = (raster.width, raster.height)
    return np.hstack([np.clip(low, 0, size), np.clip(high, 0, size)]).astype(np.int64)


def _tasks(frames: Ints, tile_shape: tuple[int, int]) -> Iterator[tuple[Ints, Ints, Ints]]:
    """Parts, their frames cut to a tile, and the step that each is in. No step spans two tiles."""
    first = frames[:, :2] // tile_shape
    count = (frames[:, 2:] - 1) // tile_shape - first + 1
    count[(frames[:, 2:] <= frames[:, :2]).any(axis=1)] = 0
    part, nth = expand(count.prod(axis=1))
    down, across = np.divmod(nth, count[part, 0])
    corner = (first[part] + np.column_stack([across, down])) * tile_shape
    cut = np.hstack(
        [np.maximum(frames[part, :2], corner), np.minimum(frames[part, 2:], corner + tile_shape)]
    )
    # From the top of each tile down, so that each step reads a narrow band.
    order = np.lexsort((cut[:, 1], corner[:, 0], corner[:, 1]))
    part, cut, corner = part[order], cut[order], corner[order]
    run = np.cumsum((cut[:, 2:] - cut[:, :2]).prod(axis=1)) // CELLS_PER_STEP
    begins = np.diff(np.column_stack([corner, run]), axis=0, prepend=-1).any(axis=1)
    step = np.cumsum(begins).astype(int)
    for task in positions_by_group(step // STEPS_PER_TASK):
        yield part[task], cut[task], step[task]

"""A raster that is delivered as tiles, read as one."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

import numpy as np
import shapely
from rasterio.transform import Affine
from rasterio.windows import Window

from gis.core.arrays import Floats, Ints, Mask
from gis.core.findings import quoted
from gis.core.source import Source
from gis.raster.grid import Raster, Reader, window_around
from gis.read.layer_choice import WHICH_LAYER

# How far, in cells, a tile's corner may lie off the common grid.
GRID_TOLERANCE = 0.01
# Tiles may share a rim. Rasters that share more of their ground are different maps.
LARGEST_SHARED_SHARE = 0.5
MOST_OPEN_FILES = 32


@dataclass(frozen=True)
class Mosaic(Raster):
    """Tiles on one grid. Ground that no tile covers is beyond the raster, and not its no-data."""

    tiles: tuple[Raster, ...] = ()
    frames: tuple[tuple[int, int, int, int], ...] = ()
    """Each tile's left, top, right and bottom, in the mosaic's cells."""

    def holds(self, column: Floats, row: Floats) -> Mask:
        """Mark the columns and rows that lie on a tile."""
        held = np.zeros(np.shape(column), dtype=bool)
        for _, inside in self._tiles_under(column, row):
            held |= inside
        return held

    @contextmanager
    def reader(self) -> Iterator[Reader]:
        """As for one file. Where tiles share a rim, the first with data gives the value."""
        with ExitStack() as files:
            readers: dict[int, Reader] = {}

            def read(window: Window, column: Ints, row: Ints) -> Floats:
                column, row = np.broadcast_arrays(column, row)
                values = np.full(column.shape, np.nan)
                for number, inside in self._tiles_under(column, row):
                    if not (wanted := inside & np.isnan(values)).any():
                        continue
                    if number not in readers:
                        if len(readers) == MOST_OPEN_FILES:
                            files.close()
                            readers.clear()
                        readers[number] = files.enter_context(self.tiles[number].reader())
                    left, top, _, _ = self.frames[number]
                    cells = column[wanted] - left, row[wanted] - top
                    values[wanted] = readers[number](window_around(*cells), *cells)
                return values * self.factor

            yield read

    def _tiles_under(self, column: np.ndarray, row: np.ndarray) -> Iterator[tuple[int, Mask]]:
        placed = np.isfinite(column + row)
        if not placed.any():
            return
        left, top, right, bottom = np.array(self.frames).T
        near = (left <= column[placed].max()) & (right > column[placed].min())
        near &= (top <= row[placed].max()) & (bottom > row[placed].min())
        for n in np.flatnonzero(near).tolist():
            yield n, (column >= left[n]) & (column < right[n]) & (row >= top[n]) & (row < bottom[n])


def mosaic_of(tiles: dict[str, Raster], source: Source) -> Mosaic:
    """Join rasters, by file name. Raises InputError unless they are the tiles of one map."""
    first = next(iter(tiles.values()))

    def refusal(cause: str) -> Exception:
        return WHICH_LAYER.error(
            f'several layers could be meant: {quoted(tiles)}. Set layer = "..." to one. They are '
            f"not the tiles of one map, since {cause}.",
            file=source.name,
        )

    frames = np.zeros((len(tiles), 4), dtype=int)
    for number, (name, tile) in enumerate(tiles.items()):
        size = np.array([[0, tile.width], [0, tile.height]])
        corners = np.array(first.to_cells(*tile.from_cells(*size)))
        whole = np.rint(corners[:, :1]) + size
        same_system = tile.crs.equals(first.crs, ignore_axis_order=True)
        if not same_system or np.abs(corners - whole).max() > GRID_TOLERANCE:
            raise refusal(f'"{name}" lies on another grid than the first')
        if tile.unit != first.unit:
            raise refusal(f'"{name}" is in another unit than the first')
        frames[number] = whole.T.ravel()
    boxes = shapely.box(*frames.T)
    one, other = shapely.STRtree(boxes).query(boxes)
    shared = shapely.area(shapely.intersection(boxes[one], boxes[other]))
    if ((one != other) & (shared > LARGEST_SHARED_SHARE * shapely.area(boxes[one]))).any():
        raise refusal("some cover the same ground")
    corner = frames[:, :2].min(axis=0)
    frames -= np.tile(corner, 2)
    x, y = first.from_cells(*corner)
    a, b, _, d, e, _ = first.transform[:6]
    width, height = frames[:, 2:].max(axis=0).tolist()
    return Mosaic(
        source.name,
        first.crs,
        Affine(a, b, float(x), d, e, float(y)),
        width,
        height,
        label=source.name,
        unit=first.unit,
        fill_marks=tuple({mark for tile in tiles.values() for mark in tile.fill_marks}),
        tiles=tuple(tiles.values()),
        frames=tuple(map(tuple, frames.tolist())),
    )

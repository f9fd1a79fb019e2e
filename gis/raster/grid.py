"""A raster's georeferencing, and its values by window."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from pyproj import CRS
from rasterio.transform import Affine
from rasterio.windows import Window

from gis.core import limits
from gis.core.arrays import Floats, Ints, Mask
from gis.core.findings import Findings
from gis.core.source import SETTING_DOES_NOT_APPLY, UNREADABLE_FILE, Source, cannot_open
from gis.crs.transform import WGS84, choose_crs, move_points
from gis.geometry.antimeridian import wrap_longitude
from gis.raster.files import locate, opened

TILE_CELLS = 1024

Reader = Callable[[Window, Ints, Ints], Floats]


@dataclass(frozen=True)
class Raster:
    """One band of a raster file.

    Work is done in cell coordinates (column, row), so a south-up grid needs no special care.
    """

    path: Path | str
    """The file, or GDAL's name for a variable in it or for a URL."""
    crs: CRS
    transform: Affine
    width: int
    height: int
    band: int = 1
    label: str = ""
    """What messages call it, if not by its path."""
    in_strips: bool = False
    """Whether the file stores whole rows, so that reading any part of one decodes all of it."""

    @property
    def tile_shape(self) -> tuple[int, int]:
        """The columns and rows of the tiles in which it is worked on."""
        if self.in_strips and self.width > TILE_CELLS:
            return self.width, max(4 * TILE_CELLS**2 // self.width, 1)
        return TILE_CELLS, TILE_CELLS

    @property
    def name(self) -> str:
        return self.label or Path(self.path).name

    def to_cells(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Turn map coordinates into columns and rows."""
        a, b, c, d, e, f = (~self.transform)[:6]
        return a * x + b * y + c, d * x + e * y + f

    def from_cells(self, column: Floats, row: Floats) -> tuple[Floats, Floats]:
        """Turn columns and rows into map coordinates."""
        a, b, c, d, e, f = self.transform[:6]
        return a * column + b * row + c, d * column + e * row + f

    def cells_at(self, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        """The column and row of each place, on a 0-360 grid too."""
        x, y = move_points(lon, lat, WGS84, self.crs)
        if self.crs.is_geographic:
            middle, _ = self.from_cells(np.array(self.width / 2), np.array(self.height / 2))
            x = wrap_longitude(x, float(middle) - 180)
        return self.to_cells(x, y)

    def degrees_at(self, column: Floats, row: Floats) -> tuple[Floats, Floats]:
        """Turn columns and rows into longitude and latitude."""
        return move_points(*self.from_cells(column, row), self.crs, WGS84)

    def holds(self, column: Floats, row: Floats) -> Mask:
        """Mark the columns and rows that lie inside the raster."""
        return (column >= 0) & (column < self.width) & (row >= 0) & (row < self.height)

    @contextmanager
    def reader(self) -> Iterator[Reader]:
        """A function that reads a window and gives the values of some of its cells.

        They are scaled as the file declares, in float64, and NaN where it has no data.
        """
        with opened(self.path, self.name) as dataset:

            def read(window: Window, column: Ints, row: Ints) -> Floats:
                limits.RASTER_WINDOW.check(window.width * window.height, self.name)
                cells = row - window.row_off, column - window.col_off
                stored = dataset.read(self.band, window=window, masked=True)[cells]
                values = stored.astype(float).filled(np.nan)
                values[np.isinf(values)] = np.nan
                return values * dataset.scales[self.band - 1] + dataset.offsets[self.band - 1]

            yield read


def open_raster(source: Source, findings: Findings | None = None) -> Raster:
    """Check a raster and describe its grid. No cells are read yet."""
    if source.where:
        message = "`where` chooses rows, and a raster has none. Use `band`, or remove it."
        raise SETTING_DOES_NOT_APPLY.error(message, file=source.name)
    try:
        path, band = locate(source)
    except OSError as error:
        raise cannot_open(source, error) from error
    with opened(path, source.name) as dataset:
        if dataset.count == 0 or dataset.transform.is_identity or dataset.transform.is_degenerate:
            raise UNREADABLE_FILE.error(
                "the raster has no band with a place on the Earth. Export it as a GeoTIFF.",
                file=source.name,
            )
        limits.RASTER_SIDE.check(max(dataset.shape), source.name)
        limits.RASTER_WINDOW.check(math.prod(dataset.block_shapes[band - 1]), source.name)
        declared = CRS.from_wkt(dataset.crs.to_wkt()) if dataset.crs else None
        x, y = np.reshape(dataset.bounds, (2, 2)).T
        crs = choose_crs(source, declared, x, y)
        size = dataset.width, dataset.height
        in_strips = dataset.block_shapes[band - 1][1] == dataset.width
        return Raster(path, crs, dataset.transform, *size, band, source.name, in_strips)


def window_around(column: Ints, row: Ints) -> Window:
    """Give the smallest window that holds the cells."""
    left, top = int(column.min()), int(row.min())
    return Window(left, top, int(column.max()) - left + 1, int(row.max()) - top + 1)

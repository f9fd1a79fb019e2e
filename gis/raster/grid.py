"""A raster's georeferencing, and its values by window."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import rasterio
from pyproj import CRS
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.io import DatasetReader
from rasterio.transform import Affine
from rasterio.windows import Window

from gis.antimeridian import wrap_longitude
from gis.arrays import Floats, Ints, Mask
from gis.crs import WGS84, choose_crs, move_points
from gis.source import UNREADABLE_FILE, Source

RASTER_SUFFIXES = {".tif", ".tiff", ".vrt", ".asc", ".img", ".nc", ".bil", ".jp2", ".png", ".grd"}
TILE_CELLS = 1024
BLOCK_CACHE_BYTES = 128 * 2**20

Reader = Callable[[Window, Ints, Ints], Floats]


@dataclass(frozen=True)
class Raster:
    """Band 1 of a raster file.

    Work is done in cell coordinates (column, row), so a south-up grid needs no special care.
    """

    path: Path
    crs: CRS
    transform: Affine
    width: int
    height: int

    @property
    def name(self) -> str:
        return self.path.name

    def to_cells(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        a, b, c, d, e, f = (~self.transform)[:6]
        return a * x + b * y + c, d * x + e * y + f

    def from_cells(self, column: Floats, row: Floats) -> tuple[Floats, Floats]:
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
        return move_points(*self.from_cells(column, row), self.crs, WGS84)

    def holds(self, column: Floats, row: Floats) -> Mask:
        return (column >= 0) & (column < self.width) & (row >= 0) & (row < self.height)

    @contextmanager
    def reader(self) -> Iterator[Reader]:
        """A function that reads a window and gives the values of some of its cells.

        They are scaled as the file declares, in float64, and NaN where it has no data.
        """
        with _opened(self.path) as dataset:

            def read(window: Window, column: Ints, row: Ints) -> Floats:
                cells = row - window.row_off, column - window.col_off
                stored = dataset.read(1, window=window, masked=True)[cells]
                values = stored.astype(float).filled(np.nan)
                values[np.isinf(values)] = np.nan
                return values * dataset.scales[0] + dataset.offsets[0]

            yield read


def is_raster(source: Source) -> bool:
    return isinstance(source.path, Path) and source.path.suffix.lower() in RASTER_SUFFIXES


def open_raster(source: Source) -> Raster:
    with _opened(source.existing_path()) as dataset:
        if dataset.count == 0 or dataset.transform.is_identity:
            raise UNREADABLE_FILE.error(
                "the raster has no band with a place on the Earth. Export it as a GeoTIFF.",
                file=source.name,
            )
        declared = CRS.from_wkt(dataset.crs.to_wkt()) if dataset.crs else None
        x, y = np.reshape(dataset.bounds, (2, 2)).T
        crs = choose_crs(source, declared, x, y)
        return Raster(source.path, crs, dataset.transform, dataset.width, dataset.height)


def window_around(column: Ints, row: Ints) -> Window:
    left, top = int(column.min()), int(row.min())
    return Window(left, top, int(column.max()) - left + 1, int(row.max()) - top + 1)


@contextmanager
def _opened(path: Path) -> Iterator[DatasetReader]:
    try:
        with rasterio.Env(GDAL_CACHEMAX=BLOCK_CACHE_BYTES):
            with warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning):
                dataset = rasterio.open(path)
            with dataset:
                yield dataset
    except RasterioError as error:
        raise UNREADABLE_FILE.error(
            f"cannot be read as a raster ({error.__cause__ or error}). "
            "Check that it opens in QGIS, or export it again as a GeoTIFF.",
            file=path.name,
        ) from error

"""A raster's georeferencing, and its values by window."""

import math
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np
from pyproj import CRS
from rasterio.enums import ColorInterp
from rasterio.io import DatasetReader
from rasterio.transform import Affine
from rasterio.windows import Window

from gis.core import limits
from gis.core.arrays import Floats, Ints, Mask
from gis.core.crs_names import crs_from_wkt
from gis.core.findings import Findings, FindingType, quoted
from gis.core.source import SETTING_DOES_NOT_APPLY, UNREADABLE_FILE, Source, cannot_open
from gis.crs.transform import WGS84, check_datum_shift, choose_crs, metres_per_unit, move_points
from gis.geometry.antimeridian import wrap_longitude
from gis.raster.files import locate, opened
from gis.raster.netcdf import ROWS_AS_STORED, marked_invalid, transposed_grid

TILE_CELLS = 1024
# These stay marks for no data when a raster is converted to a wider type.
FILL_MARKS = (
    32_767, 32_768, 65_534, 65_535, 2**24 - 1, *(10**digits - 1 for digits in range(5, 10)),
    9_999.9, 99_999.9, float(np.float32(9_999.9)), float(np.float32(99_999.9)),
)  # fmt: skip
# What a band's description may say of its unit.
DESCRIBED_UNIT = re.compile(
    r"(?:\bper\b|/) ?(?:sq|km|ha\b|hectare)[\w ^.-]*|\bkm\^?-2", re.IGNORECASE
)
# In a cell this small, 9999 is no count either.
SMALL_CELL_M2 = 20_000.0

SIDECAR_NOT_FETCHED = FindingType(
    "warning", "sidecar-not-fetched", "Files beside a URL that could not be looked for"
)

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
    transposed: bool = False
    """Whether it is a NetCDF variable whose rows run east and whose columns run north."""
    unit: str = ""
    """What the file says that its values are in."""
    factor: float = 1.0
    """What its values are multiplied by, after the file's own scale and offset."""
    fill_marks: tuple[float, ...] = ()
    """Values, as read, that are no amount but a usual mark for no data."""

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

    def multiplied(self, factor: float) -> Self:
        """Give the same raster, with every value multiplied."""
        marks = tuple(mark * factor for mark in self.fill_marks)
        return replace(self, factor=self.factor * factor, fill_marks=marks)

    @contextmanager
    def reader(self) -> Iterator[Reader]:
        """A function that reads a window and gives the values of some of its cells.

        They are scaled as the file declares, in float64, and NaN where it has no data.
        """
        settings = ROWS_AS_STORED if self.transposed else {}
        with opened(self.path, self.name, **settings) as dataset:
            alphas = [n for n, c in enumerate(dataset.colorinterp, 1) if c == ColorInterp.alpha]
            nodata = dataset.nodatavals[self.band - 1]

            def read(window: Window, column: Ints, row: Ints) -> Floats:
                limits.RASTER_WINDOW.check(window.width * window.height, self.name)
                cells = row - window.row_off, column - window.col_off
                stored = dataset.read(self.band, window=window, masked=True)[cells]
                values = stored.astype(float).filled(np.nan)
                values[np.isinf(values)] = np.nan
                # GDAL's mask heeds only one of a mask band, a no-data value and an alpha band.
                if nodata is not None:
                    values[stored.data == nodata] = np.nan
                for alpha in alphas:
                    values[dataset.read(alpha, window=window)[cells] == 0] = np.nan
                if dataset.driver == "netCDF":
                    values[marked_invalid(stored.data, dataset.tags(self.band))] = np.nan
                return _scaled(values, dataset, self.band) * self.factor

            yield read


def open_raster(source: Source, findings: Findings | None = None) -> Raster:
    """Check a raster and describe its grid. No cells are read yet."""
    if source.where:
        message = "`where` chooses rows, and a raster has none. Use `band`, or remove it."
        raise SETTING_DOES_NOT_APPLY.error(message, file=source.name)
    try:
        bands, unfetched = locate(source)
    except OSError as error:
        raise cannot_open(source, error) from error
    tiles = {name: _described(source, path, band) for name, (path, band) in bands.items()}
    # Imported here, since a mosaic is itself a Raster.
    from gis.raster.mosaic import mosaic_of

    raster = mosaic_of(tiles, source) if len(tiles) > 1 else next(iter(tiles.values()))
    if findings is not None:
        x, y = raster.from_cells(np.array(raster.width / 2), np.array(raster.height / 2))
        check_datum_shift(raster.crs, float(x), float(y), source.name, findings)
        if unfetched:
            message = (
                f"The server failed when asked for {quoted(unfetched)}, which may hold its no-data "
                "value, scale or coordinate system. If that file exists, download both."
            )
            findings.add(SIDECAR_NOT_FETCHED, message, file=source.name)
    return raster


def _described(source: Source, path: Path | str, band: int) -> Raster:
    with opened(path, source.name) as dataset:
        if dataset.count == 0 or dataset.transform.is_identity or dataset.transform.is_degenerate:
            raise UNREADABLE_FILE.error(
                "the raster has no band with a place on the Earth. Export it as a GeoTIFF.",
                file=source.name,
            )
        limits.RASTER_SIDE.check(max(dataset.shape), source.name)
        limits.RASTER_WINDOW.check(math.prod(dataset.block_shapes[band - 1]), source.name)
        transposed = transposed_grid(dataset, source.name)
        grid, width, height = transposed or dataset.transform, dataset.width, dataset.height
        x = grid.c + np.array([0, grid.a * width + grid.b * height])
        y = grid.f + np.array([0, grid.d * width + grid.e * height])
        crs = choose_crs(source, crs_from_wkt(dataset.crs.to_wkt()) if dataset.crs else None, x, y)
        tags = {key.lower(): value for key, value in (dataset.tags() | dataset.tags(band)).items()}
        described = _described_unit(dataset.descriptions[band - 1] or tags.get("long_name", ""))
        cell_m2 = abs(grid.determinant) * metres_per_unit(crs) ** 2
        return Raster(
            path.absolute() if isinstance(path, Path) else path,
            crs,
            grid,
            width,
            height,
            band,
            source.name,
            in_strips=dataset.block_shapes[band - 1][1] == width,
            transposed=transposed is not None,
            unit=dataset.units[band - 1] or tags.get("units") or tags.get("unit") or described,
            fill_marks=tuple(_scaled(_fill_marks(dataset, band, cell_m2), dataset, band)),
        )


def _described_unit(description: str) -> str:
    words = description.replace("_", " ")
    found = DESCRIBED_UNIT.search(words) or re.search(r"(?i)\bdensi[td]\w+", words)
    return found[0] if found else ""


def _fill_marks(dataset: DatasetReader, band: int, cell_m2: float) -> Floats:
    marks = [*FILL_MARKS, *[9_999] * (cell_m2 <= SMALL_CELL_M2)]
    if dataset.nodatavals[band - 1] is None:
        marks += {"uint8": [255], "int8": [127]}.get(dataset.dtypes[band - 1], [])
    return np.array(marks, dtype=float)


def _scaled(stored: Floats, dataset: DatasetReader, band: int) -> Floats:
    return stored * dataset.scales[band - 1] + dataset.offsets[band - 1]


def window_around(column: Ints, row: Ints) -> Window:
    """Give the smallest window that holds the cells."""
    left, top = int(column.min()), int(row.min())
    return Window(left, top, int(column.max()) - left + 1, int(row.max()) - top + 1)

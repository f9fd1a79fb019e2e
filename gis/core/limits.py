"""How large an input may be. Each limit is far above real use, and stops a damaged file early."""

from dataclasses import dataclass

from gis.core.findings import FindingType

TOO_LARGE = FindingType("error", "too-large", "An input is beyond a stated limit")


@dataclass(frozen=True)
class Limit:
    """The most of something that Reedbed accepts, and what to do about more."""

    most: int
    counted: str
    advice: str

    def check(self, found: float, file: str = "") -> None:
        """Raise InputError if `found` is over the limit."""
        if found > self.most:
            raise TOO_LARGE.error(
                f"{found:,.0f} {self.counted} is over the limit of {self.most:,}. {self.advice}",
                file=file,
            )


_CLIP = "Keep only the part that the inventory needs."
_UNPACK = "If the file is sound, unpack it and name the file inside."
_STRAY = "Delete any stray cells far from the table, or save the table as CSV."

ROWS = Limit(50_000_000, "rows", _CLIP)
COLUMNS = Limit(16_384, "columns", "Check that the file is a table with one row to a line.")
TEXT_BYTES = Limit(4 * 10**9, "bytes of text", f"{_CLIP} GeoPackage and Parquet may be larger.")
SHEET_CELLS = Limit(100_000_000, "cells in a sheet's used range", _STRAY)
WORKBOOK_BYTES = Limit(4 * 10**9, "bytes in the unpacked workbook", _STRAY)
ARCHIVE_BYTES = Limit(20 * 10**9, "bytes in the unpacked archive", _UNPACK)
ARCHIVE_FILES = Limit(10_000, "files in the archive", _UNPACK)
PACKING_RATIO = Limit(500, "unpacked bytes for each packed byte", _UNPACK)
DOWNLOAD_BYTES = Limit(20 * 10**9, "bytes to download", "Download it, and name the local copy.")
SHAPE_VERTICES = Limit(20_000_000, "vertices in one feature", "Simplify it, or cut it into parts.")
LAYER_VERTICES = Limit(2 * 10**9, "vertices in the layer", _CLIP)
RASTER_SIDE = Limit(10_000_000, "cells along a side of the raster", _CLIP)
RASTER_WINDOW = Limit(
    2 * 10**9, "cells to be read at once", "Export the raster as a tiled GeoTIFF."
)
SITE_YEARS = Limit(100_000_000, "site-years", "Run fewer `years` at a time.")

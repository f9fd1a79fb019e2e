"""What a file is, by its content. Suffixes lie, and GDAL would follow a file that points away."""

import re
import zipfile
from enum import Enum, auto
from pathlib import Path

from gis.core.findings import FindingType, InputError
from gis.read.encoding import marked_encoding

HEAD_BYTES = 16_384
TIFF_SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
# These raster formats have no signature, or one that is not worth the risk of a false match.
RASTER_SUFFIXES = {
    ".tif", ".tiff", ".vrt", ".asc", ".img", ".nc", ".nc4", ".bil", ".flt", ".jp2", ".png", ".grd",
    ".sdat", ".rst", ".bsq", ".bip",
}  # fmt: skip
UNSIGNED_RASTERS = {".bil", ".flt", ".grd", ".sdat", ".rst", ".bsq", ".bip"}
CELLS_BESIDE_HEADER = {
    ".hdr": (".bil", ".flt", ".bsq", ".bip"), ".sgrd": (".sdat",), ".rdc": (".rst",),
}  # fmt: skip
ENVI_SUFFIXES = ("", ".dat", ".img", ".bin", ".raw", ".envi", ".bsq", ".bil", ".bip")
# GDAL takes a file with any of these near its start for a description of other files or servers.
POINTERS = re.compile(
    r"<(OGRVRTDataSource|OGRWFSDataSource|GDAL_WM|WCS_GDAL|GDALTileIndexDataset|TileMap|"
    r"(\w+:)?(WFS_|WMS_|WMT_MS_|WCS_)?Capabilities)|gdal_streamed_alg|"
    r"^\s*(open table|create view)|\\IsSeamless",
    re.IGNORECASE | re.MULTILINE,
)

POINTS_ELSEWHERE = FindingType(
    "error", "points-elsewhere", "A file refers to other files or a server"
)


class Format(Enum):
    """The kinds of file that need different readers."""

    TEXT = auto()
    WORKBOOK = auto()
    PARQUET = auto()
    ARCHIVE = auto()
    GZIP = auto()
    FOLDER = auto()
    SHAPEFILE = auto()
    GEOPACKAGE = auto()
    JSON = auto()
    XML = auto()
    OTHER_LAYER = auto()
    RASTER = auto()
    MOSAIC = auto()
    WEB_PAGE = auto()
    PDF = auto()
    POINTER = auto()


SIGNATURES = {
    b"\xd0\xcf\x11\xe0": Format.WORKBOOK,
    b"PAR1\x15": Format.PARQUET,
    b"\x1f\x8b": Format.GZIP,
    b"%PDF-": Format.PDF,
    b"\0\0\x27\x0a": Format.SHAPEFILE,
    b"SQLite format 3\0": Format.GEOPACKAGE,
    b"fgb\x03": Format.OTHER_LAYER,
    **dict.fromkeys(TIFF_SIGNATURES, Format.RASTER),
    **dict.fromkeys(
        (b"\x89PNG", b"\x89HDF", b"CDF\x01", b"CDF\x02", b"EHFA_HEADER", b"\0\0\0\x0cjP"),
        Format.RASTER,
    ),
}
TEXT_OPENINGS = {
    r"(<[?!][^>]*>\s*)*<VRTDataset": Format.MOSAIC,
    r"(<[?!][^>]*>\s*)*<(html|table|head|body)\b": Format.WEB_PAGE,
    r"<[?!]|<[\w:]+(\s+[\w:]+=|>\s*<)": Format.XML,
    r'\x1e?\{\s*["}]|\[\s*\{': Format.JSON,
    r"ncols\s+\d": Format.RASTER,
    r"!table\s|version\s+\d+\s+charset": Format.OTHER_LAYER,
}


def format_of(path: Path) -> Format:
    """Tell a file's format from its content."""
    if path.is_dir():
        return Format.OTHER_LAYER if any(path.glob("*.gdbtable")) else Format.FOLDER
    if not path.is_file():
        raise OSError("it is a device or a pipe")
    with path.open("rb") as file:
        head = file.read(HEAD_BYTES)
    if envi_cells(path) or cells_of(path) != path:
        return Format.RASTER
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _zip_format(path)
    found = format_of_head(head)
    if found is Format.TEXT and path.suffix.lower() in UNSIGNED_RASTERS:
        return Format.RASTER
    if found is Format.TEXT and path.suffix.lower() == ".dbf" and b"\0" in head[:32]:
        return Format.SHAPEFILE
    return found


def cells_of(path: Path) -> Path:
    """Give the file with a raster's cells, where `path` is only its header; else `path`."""
    beside = map(path.with_suffix, CELLS_BESIDE_HEADER.get(path.suffix.lower(), ()))
    return envi_cells(path) or next(filter(Path.is_file, beside), path)


def envi_cells(path: Path) -> Path | None:
    """Find the file with the cells of an ENVI raster, given that file or its header."""
    if path.suffix.lower() == ".hdr":
        pairs = [(path, path.with_name(path.stem + suffix)) for suffix in ENVI_SUFFIXES]
    elif path.suffix.lower() in ENVI_SUFFIXES:
        pairs = [(path.with_name(f"{start}.hdr"), path) for start in (path.stem, path.name)]
    else:
        return None
    for header, cells in pairs:
        if header.is_file() and cells.is_file():
            with header.open("rb") as file, cells.open("rb") as data:
                if file.read(4) == b"ENVI" and not _points_away(data.read(HEAD_BYTES)):
                    return cells
    return None


def _points_away(head: bytes) -> bool:
    return format_of_head(head) in (Format.POINTER, Format.MOSAIC)


def format_of_head(head: bytes) -> Format:
    """Tell a format from a file's first bytes."""
    text = head.decode(marked_encoding(head) or "utf-8", errors="ignore").lstrip("\ufeff \t\r\n")
    signed = (found for start, found in SIGNATURES.items() if head.startswith(start))
    written = (found for start, found in TEXT_OPENINGS.items() if re.match(start, text, re.I))
    found = next(signed, None) or next(written, Format.TEXT)
    if found in (Format.TEXT, Format.WORKBOOK, Format.PARQUET, Format.GEOPACKAGE):
        return found
    hidden_mosaic = found is not Format.MOSAIC and "<VRTDataset" in text
    return Format.POINTER if hidden_mosaic or POINTERS.search(text) else found


def points_elsewhere(name: str, target: str = "other files or a server") -> InputError:
    """Make the error for a file that only refers to data somewhere else."""
    return POINTS_ELSEWHERE.error(
        f"it refers to {target}, which Reedbed does not follow. Name the data itself in the "
        "project file, by path or URL, or export it as a GeoPackage or GeoTIFF.",
        file=name,
    )


def _zip_format(path: Path) -> Format:
    try:
        with zipfile.ZipFile(path) as archive:
            members = set(archive.namelist())
    except zipfile.BadZipFile:
        return Format.ARCHIVE if path.suffix.lower() in (".zip", ".kmz") else Format.WORKBOOK
    is_workbook = members & {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
    return Format.WORKBOOK if is_workbook else Format.ARCHIVE

"""Zips and folders of datasets. A zip is unpacked, so that its files meet the usual checks."""

import gzip
import zipfile
import zlib
from collections.abc import Collection
from pathlib import Path

from gis.core import limits
from gis.core.source import UNREADABLE_FILE

LAYER_SUFFIXES = {
    ".shp", ".gpkg", ".sqlite", ".geojson", ".kml", ".gml", ".gpx", ".fgb", ".gdb", ".tab", ".mif",
    ".geoparquet", ".geojsonl", ".geojsons",
}  # fmt: skip
TABLE_SUFFIXES = {
    ".csv", ".tsv", ".psv", ".txt", ".dat", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".parquet",
    ".pq", ".json",
}  # fmt: skip
# Files with these are more often notes than data.
NOTE_SUFFIXES = {".txt", ".dat", ".json"}
PACKED_SUFFIXES = {".zip", ".kmz", ".gz"}
# Below this size, how tightly a file is packed does not matter.
HARMLESS_BYTES = 200 * 10**6
CHUNK_BYTES = 2**20


def check_archive(path: Path, name: str, size: limits.Limit) -> None:
    """Refuse an archive that would unpack to too much. Unpacking stops at the stated sizes."""
    with zipfile.ZipFile(path) as archive:
        members = archive.infolist()
    limits.ARCHIVE_FILES.check(len(members), name)
    _check_size(sum(member.file_size for member in members), path, name, size)


def unpack(path: Path, folder: Path, name: str) -> Path:
    """The folder that a zip was unpacked to, or the file that a .gz held."""
    try:
        if not zipfile.is_zipfile(path) and path.suffix.lower() not in (".zip", ".kmz"):
            return _gunzip(path, folder / path.stem, name)
        check_archive(path, name, limits.ARCHIVE_BYTES)
        with zipfile.ZipFile(path) as archive:
            for member in archive.infolist():
                # Some Windows programs store their own separator.
                member.filename = member.filename.replace("\\", "/")
            # This keeps every member inside the folder, and makes no links.
            archive.extractall(folder / path.stem, archive.infolist())
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise UNREADABLE_FILE.error(
            f"cannot be unpacked ({error}). Download it again, or unpack it and name the file "
            "inside.",
            file=name,
        ) from error
    return folder / path.stem


def datasets_in(folder: Path, suffixes: Collection[str]) -> dict[str, Path]:
    """By path within the folder, without what macOS and open spreadsheets leave behind."""
    found = {path.relative_to(folder): path for path in sorted(folder.rglob("*"))}
    return {
        inner.as_posix(): path
        for inner, path in found.items()
        if path.suffix.lower() in suffixes
        and not path.is_symlink()
        and not any(part.startswith((".", "__MACOSX", "~$")) for part in inner.parts)
    }


def packed_datasets(folder: Path, suffixes: Collection[str]) -> dict[str, Path]:
    """Find the archives in a folder that hold a file with one of the `suffixes`."""
    return {
        name: path
        for name, path in datasets_in(folder, PACKED_SUFFIXES).items()
        if any(Path(member).suffix.lower() in suffixes for member in packed_names(path))
    }


def packed_names(path: Path) -> list[str]:
    """List the files in a zip, or give the name of the one in a .gz."""
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.namelist()
    except (zipfile.BadZipFile, OSError):
        return [path.stem]


def _gunzip(path: Path, copy: Path, name: str) -> Path:
    with gzip.open(path) as packed, copy.open("wb") as file:
        while chunk := packed.read(CHUNK_BYTES):
            file.write(chunk)
            _check_size(file.tell(), path, name, limits.ARCHIVE_BYTES)
    return copy


def _check_size(unpacked_bytes: int, path: Path, name: str, size: limits.Limit) -> None:
    size.check(unpacked_bytes, name)
    if unpacked_bytes > HARMLESS_BYTES:
        limits.PACKING_RATIO.check(unpacked_bytes / path.stat().st_size, name)

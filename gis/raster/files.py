"""Which file and band a raster setting means, opened so that GDAL reads nothing else."""

import os
import re
import sqlite3
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from datetime import datetime, timedelta
from functools import cache
from pathlib import Path, PurePosixPath
from typing import NamedTuple, TypeVar
from xml.etree import ElementTree

import pandas as pd
import rasterio
from rasterio.enums import ColorInterp
from rasterio.env import PROJDataFinder, set_proj_data_search_path
from rasterio.errors import CRSError, NotGeoreferencedWarning, RasterioError
from rasterio.io import DatasetReader

from gis.core.remote import fetch_sidecars, first_bytes, is_url, scratch_folder
from gis.core.source import UNREADABLE_FILE, Source
from gis.read.archive import (
    LAYER_SUFFIXES,
    NOTE_SUFFIXES,
    TABLE_SUFFIXES,
    datasets_in,
    packed_datasets,
    packed_names,
    unpack,
)
from gis.read.formats import (
    HEAD_BYTES,
    RASTER_SUFFIXES,
    TIFF_SIGNATURES,
    Format,
    cells_of,
    envi_cells,
    format_of,
    format_of_head,
    points_elsewhere,
)
from gis.read.layer_choice import WHICH_LAYER, choose_layer
from gis.read.offline import OFFLINE
from gis.read.table import fold

STREAMED = "/vsicurl/"
ONLINE = {"GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR", "GDAL_HTTP_TIMEOUT": "300"}
# Each of these holds its own cells. VRT is added only for a mosaic that has been checked.
DRIVERS = [
    "GTiff", "AAIGrid", "HFA", "netCDF", "EHdr", "JP2OpenJPEG", "PNG", "GPKG", "GSAG", "GSBG",
    "GS7BG", "RRASTER", "SAGA", "RST", "ENVI",
]  # fmt: skip
# Previews and legends are often zipped with a map.
ARCHIVED_SUFFIXES = RASTER_SUFFIXES - {".png"}

TILE_INDEX = re.compile("index|til(e|ing)|footprint", re.IGNORECASE)
TIME_SINCE = re.compile(r"(days|hours|minutes|seconds) since (\d{4})-(\d+)-(\d+)")
# Parts of a mosaic through which GDAL could run code or open what has not been checked.
INDIRECT = {"subclass", "sourcefilename", "sourcedataset", "openoptions", "arraysource", "group"}

Chosen = TypeVar("Chosen")
BLOCK_CACHE_BYTES = 128 * 2**20
PROJ_VARIABLES = ("PROJ_DATA", "PROJ_LIB")


def is_raster(source: Source) -> bool:
    """By content where the file is at hand, else by suffix."""
    if source.path is None or isinstance(source.path, pd.DataFrame):
        return False
    try:
        if is_url(source.path) and Path(source.name).suffix.lower() in RASTER_SUFFIXES:
            return True
        path = source.existing_path() if is_url(source.path) else source.path
        return _holds_raster(path, source.layer)
    except (OSError, sqlite3.Error, zipfile.BadZipFile):
        return Path(source.name).suffix.lower() in RASTER_SUFFIXES


def _holds_raster(path: Path, layer: str | None) -> bool:
    found = format_of(path)
    if found is Format.GEOPACKAGE:
        kinds = _geopackage_contents(path)
        chosen = {kinds[layer]} if layer in kinds else set(kinds.values())
        return "features" not in chosen and bool(chosen & {"tiles", "2d-gridded-coverage"})
    if found is Format.ARCHIVE:
        with zipfile.ZipFile(path) as archive:
            members = [PurePosixPath(name) for name in archive.namelist()]
        named = [member for member in members if layer in (str(member), member.name)]
        suffixes = {member.suffix.lower() for member in named or members}
        tiles = sum(member.suffix.lower() in ARCHIVED_SUFFIXES for member in named or members)
        if suffixes & LAYER_SUFFIXES:
            layers = [member for member in members if member.suffix.lower() in LAYER_SUFFIXES]
            return tiles > 1 and all(TILE_INDEX.search(member.stem) for member in layers)
        return bool(tiles) or ".hdr" in suffixes
    if found is Format.FOLDER:
        rasters = _rasters_in(path) | packed_datasets(path, ARCHIVED_SUFFIXES)
        if layer in rasters:
            return True
        others = datasets_in(path, LAYER_SUFFIXES | TABLE_SUFFIXES - NOTE_SUFFIXES)
        if any(layer in (name, file.name, file.stem) for name, file in others.items()):
            return False
        # Tiles often come with an index, but a lone raster may be the preview of a layer.
        return len(rasters) > bool(others)
    if found is Format.GZIP:
        return Path(path.stem).suffix.lower() in RASTER_SUFFIXES
    if found in (Format.TEXT, Format.WEB_PAGE, Format.POINTER):
        return path.suffix.lower() in RASTER_SUFFIXES
    return found in (Format.RASTER, Format.MOSAIC)


def _geopackage_contents(path: Path) -> dict[str, str]:
    # SQLite refuses a host in a URI, so a Windows share must be spelt as part of the path.
    uri = re.sub("^file://(?!/)", "file:////", path.absolute().as_uri())
    with closing(sqlite3.connect(f"{uri}?immutable=1", uri=True)) as file:
        return dict(file.execute("SELECT table_name, data_type FROM gpkg_contents"))


class Located(NamedTuple):
    """The files that a raster setting means."""

    bands: dict[str, tuple[Path | str, int]]
    """By file name: what to open, and the band. Several should be the tiles of one map."""
    unfetched: list[str]
    """Optional files beside a URL, of which the server did not say whether they exist."""


def locate(source: Source) -> Located:
    """Find what to open. `layer` may name a file in a zip or folder, a variable or a band."""
    layer, sidecars = source.layer, {}
    if is_url(source.path):
        sidecars = fetch_sidecars(source.path, scratch_folder() / source.name)
    unfetched = [name for name, fetched in sidecars.items() if not fetched]
    # GDAL is kept from looking beside a streamed file, so one with sidecars is downloaded.
    if is_url(source.path) and not any(sidecars.values()) and _can_stream(source.path):
        return Located({source.name: _variable(source, STREAMED + source.path, layer)}, unfetched)
    path = source.existing_path()
    if format_of(path) in (Format.ARCHIVE, Format.GZIP):
        path = unpack(path, scratch_folder(), source.name)
    files = _rasters_in(path) if path.is_dir() else {source.name: cells_of(path)}
    if path.is_dir() and fold(layer or "/") not in map(fold, files):
        files |= _unpacked_rasters(path, files, source.name)
    names_a_file = layer is not None and (
        fold(layer) in map(fold, files) or Path(layer).suffix.lower() in RASTER_SUFFIXES
    )
    if path.is_dir() and (not files or names_a_file):
        name = choose_layer(source, dict.fromkeys(files, 0), "layer")
        files, layer = {name: files[name]}, None
    elif path.is_dir():
        files = _all_tiles(files, source.name)
    for file in files.values():
        _check_self_contained(file, source.name)
    return Located(
        {name: _variable(source, file, layer) for name, file in files.items()}, unfetched
    )


def _rasters_in(folder: Path) -> dict[str, Path]:
    """By file name, or by path where names repeat."""
    files = datasets_in(folder, ARCHIVED_SUFFIXES)
    for cells in filter(None, map(envi_cells, datasets_in(folder, [".hdr"]).values())):
        files[cells.relative_to(folder).as_posix()] = cells
    by_name = {path.name: path for path in files.values()}
    return by_name if len(by_name) == len(files) else files


def _unpacked_rasters(folder: Path, loose: dict[str, Path], name: str) -> dict[str, Path]:
    """The rasters in a folder's archives, as when each tile is a download of its own.

    Those that lie unpacked beside their archive are left out.
    """
    found: dict[str, Path] = {}
    present = {path.name for path in loose.values()}
    for packed, path in packed_datasets(folder, ARCHIVED_SUFFIXES).items():
        inside = [n for n in packed_names(path) if Path(n).suffix.lower() in ARCHIVED_SUFFIXES]
        if present.issuperset(Path(member).name for member in inside):
            continue
        copy = unpack(path, scratch_folder(), name)
        for inner, file in (_rasters_in(copy) if copy.is_dir() else {copy.name: copy}).items():
            found[f"{packed}/{inner}" if inner in found or inner in loose else inner] = file
    return found


def _all_tiles(files: dict[str, Path], name: str) -> dict[str, Path]:
    """The files, or only the VRT among them if it joins all the others."""
    mosaics = [key for key, path in files.items() if path.suffix.lower() == ".vrt"]
    if len(mosaics) != 1 or format_of(mosaic := files[mosaics[0]]) is not Format.MOSAIC:
        return files
    joined = {path.resolve() for path in (mosaic, *mosaic_tiles(mosaic, name))}
    whole = joined.issuperset(path.resolve() for path in files.values())
    return {mosaics[0]: mosaic} if whole else files


def _variable(source: Source, dataset: Path | str, layer: str | None) -> tuple[Path | str, int]:
    with opened(dataset, source.name) as whole:
        # Unlike `subdatasets`, the tags keep the quotes round a path.
        listed = whole.tags(ns="SUBDATASETS") if whole.count == 0 else {}
    parts = {text.rpartition(":")[2]: text for key, text in listed.items() if key.endswith("NAME")}
    if parts:
        dataset, layer = _choose(source, layer, parts)
    with opened(dataset, source.name) as chosen:
        return dataset, _band(source, layer, chosen)


@contextmanager
def opened(dataset: Path | str, name: str, **settings: str) -> Iterator[DatasetReader]:
    """Open a raster for a block of code, turning GDAL's errors into InputError.

    `settings` are further configuration options for GDAL.
    """
    is_streamed = isinstance(dataset, str) and dataset.startswith(STREAMED)
    try:
        is_mosaic = isinstance(dataset, Path) and format_of(dataset) is Format.MOSAIC
        with raster_environment(**(ONLINE if is_streamed else OFFLINE), **settings):
            with warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning):
                text = str(dataset.absolute() if isinstance(dataset, Path) else dataset)
                reader = DatasetReader(text, driver=["VRT"] if is_mosaic else DRIVERS)
                if reader.driver == "netCDF":
                    # GDAL would apply a valid range to unsigned bytes as if they were signed.
                    reader.close()
                    reader = DatasetReader(text, driver=["netCDF"], HONOUR_VALID_RANGE="NO")
            with reader:
                yield reader
    except (RasterioError, OSError) as error:
        raise UNREADABLE_FILE.error(
            f"cannot be read as a raster ({error.__cause__ or error}). "
            "Check that it opens in QGIS, or export it again as a GeoTIFF.",
            file=name,
        ) from error


def _can_stream(url: str) -> bool:
    head = first_bytes(url, HEAD_BYTES) or b""
    return head.startswith(TIFF_SIGNATURES) and format_of_head(head) is Format.RASTER


def _choose(
    source: Source, layer: str | None, choices: dict[str, Chosen]
) -> tuple[Chosen, str | None]:
    """The choice, and `layer` again unless it was used to make it."""
    if len(choices) == 1 and layer not in choices:
        return next(iter(choices.values())), layer
    asked = source.model_copy(update={"layer": layer})
    return choices[choose_layer(asked, dict.fromkeys(choices, 0), "layer")], None


def _band(source: Source, layer: str | None, dataset: DatasetReader) -> int:
    """By number, description or time. A `layer` that has chosen nothing yet may name it too."""
    bands = [n for n in dataset.indexes if dataset.colorinterp[n - 1] != ColorInterp.alpha]
    tags = dataset.tags() | (dataset.tags(1) if bands else {})
    own_names = [None, tags.get("NETCDF_VARNAME")]
    if dataset.driver == "GPKG" and Path(dataset.name).is_file():
        own_names += _geopackage_contents(Path(dataset.name))
    wanted, word = (None, "band") if layer in own_names else (layer, "layer")
    if source.band is not None:
        if wanted is not None:
            message = f'no layer "{layer}". Remove `layer`, since `band` chooses the band.'
            raise WHICH_LAYER.error(message, file=source.name)
        wanted = str(source.band)
    if wanted and wanted in map(str, bands):
        return int(wanted)
    if wanted is None and len(bands) <= 1:
        return bands[0] if bands else 1
    described = [dataset.descriptions[n - 1] or _time_of(dataset.tags(n)) for n in bands]
    distinct = all(described) and len(set(described)) == len(bands)
    names = dict(zip(described if distinct else map(str, bands), bands, strict=True))
    years = [_year_of(dataset.tags(n), tags) for n in bands]
    if wanted not in names and all(years) and len(set(years)) == len(bands):
        names = dict(zip(years, bands, strict=True))
    asked = source.model_copy(update={"layer": wanted})
    return names[choose_layer(asked, dict.fromkeys(names, 0), word)]


def _time_of(tags: dict[str, str]) -> str:
    """A NetCDF band's value on its extra axes, such as "2020"."""
    return " ".join(value for key, value in tags.items() if key.startswith("NETCDF_DIM_"))


def _year_of(band_tags: dict[str, str], tags: dict[str, str]) -> str:
    """A NetCDF band's year, where its time is counted as in "days since 2000-01-01"."""
    for key, value in band_tags.items():
        axis = key.removeprefix("NETCDF_DIM_")
        since = TIME_SINCE.match(tags.get(f"{axis}#units", ""))
        if since and tags.get(f"{axis}#calendar", "standard").endswith(("standard", "gregorian")):
            with suppress(ValueError, OverflowError):
                start = datetime(int(since[2]), int(since[3]), int(since[4]))
                return str((start + timedelta(**{since[1]: float(value)})).year)
    return ""


def _check_self_contained(path: Path, name: str, *, is_tile: bool = False) -> None:
    """A mosaic may draw only on plain rasters in its own folder, or below it."""
    found = format_of(path)
    if found in (Format.POINTER, Format.XML, Format.JSON) or (
        is_tile and found is not Format.RASTER
    ):
        raise points_elsewhere(name, f'"{path.name}"') if is_tile else points_elsewhere(name)
    # GDAL opens a mask or overviews beside a raster with any driver.
    for suffix in (".msk", ".ovr", ".MSK", ".OVR"):
        if (sidecar := path.with_name(path.name + suffix)).exists():
            _check_self_contained(sidecar, name, is_tile=True)
    if found is Format.MOSAIC:
        for tile in mosaic_tiles(path, name):
            _check_self_contained(tile, name, is_tile=True)


def mosaic_tiles(mosaic: Path, name: str) -> Iterator[Path]:
    """The files that a VRT draws on, refusing any outside its own folder."""
    try:
        root = ElementTree.parse(mosaic).getroot()
    except ElementTree.ParseError as error:
        raise UNREADABLE_FILE.error(
            f"cannot be read as a mosaic ({error}). Build it again.", file=name
        ) from None
    folder = mosaic.resolve().parent
    for element in root.iter():
        tag = element.tag.rpartition("}")[2].lower()
        attributes = {key.lower(): value for key, value in element.attrib.items()}
        if tag in INDIRECT - {"sourcefilename"} or attributes.keys() & INDIRECT:
            raise points_elsewhere(name, "a computed or warped raster")
        if tag == "sourcefilename":
            text = element.text or ""
            relative = attributes.get("relativetovrt") == "1"
            tile = Path(os.path.abspath(folder / text if relative else text))  # noqa: PTH100
            if not (tile.parent.resolve().is_relative_to(folder) and tile.is_file()):
                raise points_elsewhere(name, f'"{text}", not a file in its own folder')
            yield tile


def raster_environment(**options: object) -> rasterio.Env:
    """Give the GDAL settings under which every raster is read."""
    _leave_unusable_proj_data()
    return rasterio.Env(GDAL_CACHEMAX=BLOCK_CACHE_BYTES, **options)


@cache
def _leave_unusable_proj_data() -> None:
    """PostGIS and QGIS point these variables at their own version's data, which rasterio obeys."""
    own = PROJDataFinder().search_wheel()
    if not own or not any(name in os.environ for name in PROJ_VARIABLES):
        return
    try:
        with rasterio.Env():
            rasterio.CRS.from_epsg(4326)
    except CRSError:
        for name in PROJ_VARIABLES:
            os.environ.pop(name, None)
        set_proj_data_search_path(own)

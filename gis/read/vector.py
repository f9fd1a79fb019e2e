"""Vector layers, through GDAL."""

import tempfile
import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import pyogrio
from pyarrow import ArrowException
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj.exceptions import CRSError
from shapely.errors import ShapelyError

from gis.core import limits
from gis.core.paths import readable_by_gdal
from gis.core.source import UNREADABLE_FILE, Source
from gis.read import spatial_filter as nearby
from gis.read.features import read_features, stream_features
from gis.read.formats import Format, format_of
from gis.read.frames import table_from_frame
from gis.read.header import HEADER_SEARCH_ROWS, Rows, names_found
from gis.read.kml import OWN, with_own_fields
from gis.read.layer_choice import choose_layer, passed_over
from gis.read.offline import json_copy, offline_layers, xml_copy
from gis.read.shapefile import BYTE_FOR_BYTE, check_parts, cpg_encoding, gdal_decodes, recoded
from gis.read.spatial_filter import SpatialFilter
from gis.read.table import Remark, Table, fold

LEGACY_TEXT = (".shp", ".dbf", ".tab", ".mif")
# Formats that are text, in which each feature names its own fields.
SELF_DESCRIBED = (".json", ".kml", ".gml")
STREAMED_SUFFIXES = (".gpkg", ".fgb", ".gdb")
PLAIN_FIELDS = {"OFTString", "OFTInteger", "OFTInteger64", "OFTReal"}
# shapely refuses curves with the first of these; a whole read has GDAL straighten them.
NEED_A_WHOLE_READ = (NotImplementedError, UnicodeDecodeError, ArrowException)
GDAL_ERRORS = (DataSourceError, DataLayerError, CRSError, ShapelyError, ValueError)


def layers_in(source: Source, path: Path) -> dict[str, list[str]]:
    """The names of each layer's fields."""
    with _dataset(source, path, ()) as (dataset, _):
        return {name: _fields(dataset, name) for name in _layer_names(dataset)}


def read_vector(
    source: Source, path: Path, expected: Collection[str], near: SpatialFilter
) -> Table:
    """Read one layer of a vector file."""
    with _dataset(source, path, expected) as (dataset, remarks):
        names = _layer_names(dataset)
        if dataset.suffix == ".kml" and source.layer is None and names:
            return _table(source, dataset, _all_folders(source, dataset, names)).remarking(*remarks)
        in_doubt = len(names) > 1 and source.layer is None
        fields = {name: _fields(dataset, name) if in_doubt else [] for name in names}
        scores = {name: names_found(fields[name], expected) for name in names}
        layer = choose_layer(source, scores, "layer")
        if (part := _read_near(source, dataset, layer, expected, near)) is not None:
            table = table_from_frame(source, part, rows=part.index + 1)
        elif dataset.suffix.lower() in LEGACY_TEXT:
            frame, on_text = _read_legacy_text(source, dataset, layer, expected)
            table = table_from_frame(source, frame).remarking(*on_text)
        else:
            table = _table(source, dataset, _read_layer(source, dataset, layer, expected))
        first_rows = partial(_first_rows, dataset)
        remarks += passed_over(source, table, layer, fields, first_rows, expected, "layer")
    return table.remarking(*remarks)


def first_features(source: Source, path: Path, layer: str) -> Rows:
    """Give the values of a layer's first features."""
    with _dataset(source, path, ()) as (dataset, _):
        return _first_rows(dataset, layer)


def _first_rows(dataset: Path, layer: str) -> Rows:
    with suppress(*GDAL_ERRORS):
        *_, fields = pyogrio.raw.read(
            dataset, layer=layer, read_geometry=False, max_features=HEADER_SEARCH_ROWS
        )
        return list(zip(*fields, strict=True))
    return []


def _table(source: Source, dataset: Path, frame: pd.DataFrame) -> Table:
    if dataset.suffix == ".kml":
        frame = with_own_fields(frame)
    if dataset.suffix in SELF_DESCRIBED:
        frame = _with_spellings_joined(frame)
    return table_from_frame(source, frame)


def _with_spellings_joined(frame: pd.DataFrame) -> pd.DataFrame:
    """Make one column of "closed" and "Closed", if no feature has both."""
    first_spellings: dict[str, str] = {}
    for name in frame.columns.drop_duplicates(keep=False):
        first = first_spellings.setdefault(fold(name), name)
        if first != name and not (frame[first].notna() & frame[name].notna()).any():
            cells = frame[first].astype(object).where(frame[first].notna(), frame[name])
            frame = frame.drop(columns=name).assign(**{first: cells})
    return frame


@contextmanager
def reading_layers() -> Iterator[None]:
    """Set GDAL up to read layers. The settings are the process's, so threads share one block.

    GDAL's remarks on Z values, ring order and the like are dealt with after reading.
    """
    with offline_layers(), warnings.catch_warnings(action="ignore"):
        yield


@contextmanager
def _dataset(
    source: Source, path: Path, expected: Collection[str]
) -> Iterator[tuple[Path, list[Remark]]]:
    """A file that is safe to hand to GDAL."""
    found = format_of(path)
    try:
        with (
            tempfile.TemporaryDirectory(prefix="reedbed-", ignore_cleanup_errors=True) as scratch,
            reading_layers(),
        ):
            if found is Format.JSON:
                yield json_copy(source, path, Path(scratch), expected)
            elif found is Format.XML:
                yield xml_copy(source, path, Path(scratch))
            else:
                if found is Format.SHAPEFILE:
                    check_parts(path, source.name)
                yield readable_by_gdal(path.absolute(), Path(scratch)), []
    except GDAL_ERRORS as error:
        cause = str(error).split("; It might help")[0].replace(scratch, "").rstrip(".")
        raise UNREADABLE_FILE.error(
            f"cannot be read as a layer ({cause}). Check that it opens in QGIS, or export it "
            "again as a GeoPackage.",
            file=source.name,
        ) from error


def _layer_names(dataset: Path) -> list[str]:
    return [name for name, _ in pyogrio.list_layers(dataset) if name != "layer_styles"]


def _fields(dataset: Path, layer: str) -> list[str]:
    return [name.removeprefix(OWN) for name in pyogrio.read_info(dataset, layer=layer)["fields"]]


def _read_layer(
    source: Source,
    dataset: Path,
    layer: str | int,
    expected: Collection[str] = (),
    encoding: str | None = None,
) -> pd.DataFrame:
    key, streamed = "", False
    # Formats that are text have met their own limit, and would be parsed once more to count.
    if dataset.suffix not in SELF_DESCRIBED:
        stated = pyogrio.read_info(dataset, layer=layer, encoding=encoding)
        limits.ROWS.check(stated["features"], source.name)
        key, streamed = stated["fid_column"], _can_stream(dataset, stated)
    # A database's key is no field to GDAL, but is a column to the user.
    with_key = bool(key) and (key != "fid" or names_found([key], expected) > 0)
    if streamed and not with_key:
        with suppress(*NEED_A_WHOLE_READ):
            return stream_features(dataset, layer, nearby.FEATURES_PER_BATCH)
    return read_features(dataset, layer, encoding, key if with_key else "")


def _can_stream(dataset: Path, stated: dict[str, Any]) -> bool:
    """Whether a layer is large, and has only fields that both ways of reading give alike."""
    large = stated["features"] > nearby.FEATURES_PER_BATCH and bool(stated["geometry_type"])
    plain = set(stated["ogr_types"]) <= PLAIN_FIELDS and set(stated["ogr_subtypes"]) <= {"OFSTNone"}
    return (
        large
        and plain
        and len(stated["fields"]) > 0
        and dataset.suffix.lower() in STREAMED_SUFFIXES
    )


def _read_near(
    source: Source, dataset: Path, layer: str, expected: Collection[str], near: SpatialFilter
) -> pd.DataFrame | None:
    """None where the layer is small, or has text or curves that only a whole read deals with."""
    suffix = dataset.suffix.lower()
    plain_shapefile = suffix == ".shp" and not source.encoding and gdal_decodes(dataset)
    if near is None or not (suffix in STREAMED_SUFFIXES or plain_shapefile):
        return None
    stated = pyogrio.read_info(dataset, layer=layer)
    if stated["features"] <= nearby.FEATURES_PER_BATCH or not stated["geometry_type"]:
        return None
    limits.ROWS.check(stated["features"], source.name)
    fields = Table(source, pd.DataFrame(columns=stated["fields"]), gpd.GeoSeries())
    if not all(map(fields.find, source.where)):
        # It may be the layer's key, which only a whole read gives.
        return None
    columns = list(dict.fromkeys(filter(None, map(fields.find, expected))))
    with suppress(*NEED_A_WHOLE_READ):
        return nearby.read_filtered(source, dataset, layer, columns, near()) if columns else None
    return None


def _read_legacy_text(
    source: Source, dataset: Path, layer: str, expected: Collection[str]
) -> tuple[pd.DataFrame, list[Remark]]:
    # What is stated may be wrong, or a letter may have been cut in two by a field's width.
    with suppress(UnicodeDecodeError):
        if format_of(dataset) is not Format.SHAPEFILE:
            # GDAL gives MapInfo text as UTF-8, or as stored if the file names no character set.
            return _read_layer(source, dataset, layer, encoding="UTF-8"), []
        if source.encoding or gdal_decodes(dataset):
            return _read_layer(source, dataset, layer, encoding=source.encoding), []
    frame = _read_layer(source, dataset, layer, encoding=BYTE_FOR_BYTE)
    encoding = source.encoding or cpg_encoding(dataset)
    return recoded(frame, source.name, encoding, [*expected, *source.known_text])


def _all_folders(source: Source, dataset: Path, names: list[str]) -> pd.DataFrame:
    """KML folders group the places of one map, so all are read, with a `folder` column."""
    frames = [_read_layer(source, dataset, position) for position in range(len(names))]
    return pd.concat(
        [
            frame if "folder" in frame else frame.assign(folder=name)
            for name, frame in zip(names, frames, strict=True)
        ],
        ignore_index=True,
    )

"""The one way in for every table and layer."""

import tempfile
from collections import Counter
from collections.abc import Collection
from pathlib import Path, PurePosixPath

import pandas as pd
from python_calamine import CalamineWorkbook, SheetVisibleEnum

from gis.core.findings import InputError
from gis.core.source import SETTING_DOES_NOT_APPLY, UNREADABLE_FILE, Source, cannot_open
from gis.read.archive import LAYER_SUFFIXES, TABLE_SUFFIXES, datasets_in, unpack
from gis.read.delimited import read_delimited
from gis.read.formats import Format, format_of, points_elsewhere
from gis.read.frames import read_parquet, table_from_frame
from gis.read.header import names_found
from gis.read.layer_choice import WHICH_LAYER, choose_layer, passed_over
from gis.read.selection import selected
from gis.read.spatial_filter import SpatialFilter
from gis.read.table import Table, fold
from gis.read.vector import layers_in, read_vector
from gis.read.wkt import with_written_geometry
from gis.read.workbook import read_workbook

WORKBOOK_SUFFIXES = {".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"}
TABLE_READERS = {
    Format.TEXT: read_delimited,
    Format.WORKBOOK: read_workbook,
    Format.PARQUET: read_parquet,
}
LAYER_FORMATS = (Format.SHAPEFILE, Format.GEOPACKAGE, Format.JSON, Format.XML, Format.OTHER_LAYER)
NOT_TABLES = {
    Format.RASTER: "it is a raster or a picture, but a table or layer is needed here. Name one.",
    Format.PDF: "it is a PDF, which Reedbed cannot read. Ask for the table as CSV or a workbook.",
    Format.WEB_PAGE: "it is a web page, whatever its name says. If it shows the table, open it in "
    "a spreadsheet and save it as .xlsx; otherwise download the data again.",
}


def read_table(source: Source, expected: Collection[str] = (), near: SpatialFilter = None) -> Table:
    """Read any table. The `expected` column names help to find its sheet, layer and header.

    Only the rows that the source's `where` keeps are returned. Given shapes to be `near`, a large
    layer may come without the features that are far from them.
    """
    if source.band is not None:
        message = "`band` is for rasters, and this is a table or layer. Use `layer`, or remove it."
        raise SETTING_DOES_NOT_APPLY.error(message, file=source.name)
    table = _read_whole(source, [*expected, *source.where], near)
    if source.selects_own_rows or not source.where:
        return table
    return table.rows(selected(table, source.where))


def _read_whole(source: Source, expected: Collection[str], near: SpatialFilter) -> Table:
    if isinstance(source.path, pd.DataFrame):
        return with_written_geometry(table_from_frame(source, source.path))
    path = source.existing_path()
    try:
        with tempfile.TemporaryDirectory(prefix="reedbed-", ignore_cleanup_errors=True) as scratch:
            if format_of(path) in (Format.ARCHIVE, Format.GZIP):
                path = unpack(path, Path(scratch), source.name)
            read = _read_folder if format_of(path) is Format.FOLDER else _read_file
            return with_written_geometry(read(source, path, expected, near))
    except OSError as error:
        raise cannot_open(source, error) from error


def _read_file(
    source: Source, path: Path, expected: Collection[str], near: SpatialFilter = None
) -> Table:
    found = format_of(path)
    if found in TABLE_READERS:
        return TABLE_READERS[found](source, path, expected)
    if found in LAYER_FORMATS:
        return read_vector(source, path, expected, near)
    if found in (Format.POINTER, Format.MOSAIC):
        raise points_elsewhere(source.name)
    nested = "it holds another archive. Unpack it, and name the file inside."
    raise UNREADABLE_FILE.error(NOT_TABLES.get(found, nested), file=source.name)


def _read_folder(
    source: Source, folder: Path, expected: Collection[str], near: SpatialFilter
) -> Table:
    """The layer or table that is named, else the one that has most of the expected columns."""
    files = datasets_in(folder, LAYER_SUFFIXES | TABLE_SUFFIXES)
    for name, path in list(files.items()):
        if path.suffix.lower() == ".dat" and path.with_suffix(".tab").exists():
            del files[name]
    if not files:
        raise UNREADABLE_FILE.error(
            "it holds no table or layer. Unpack it, and name the file inside.", file=source.name
        )
    named = [name for name in files if fold(source.layer or "/") in _spellings(name)]
    if len(named) == 1:
        path = files[named[0]]
        layer = source.layer if _has_layer(source, path) else None
        return _read_file(source.model_copy(update={"layer": layer}), path, expected, near)
    if len(files) == 1:
        return _read_file(source, next(iter(files.values())), expected, near)
    choices = _choices(source, files, expected)
    # Where nothing is expected, a layer is meant rather than the notes that came with it.
    scores = {
        name: 2 * names_found(columns, expected) + bool(layer)
        for name, (_, layer, columns) in choices.items()
    }
    chosen = choose_layer(source, scores, "layer")
    path, layer, _ = choices[chosen]
    table = _read_file(source.model_copy(update={"layer": layer}), path, expected, near)
    columns = {name: columns for name, (_, _, columns) in choices.items()}
    return table.remarking(*passed_over(source, chosen, columns, expected, "layer"))


def _spellings(name: str) -> set[str]:
    path = PurePosixPath(name)
    return {fold(name), fold(path.name), fold(path.stem), fold(str(path.with_suffix("")))}


def _has_layer(source: Source, path: Path) -> bool:
    return format_of(path) in LAYER_FORMATS and source.layer in layers_in(source, path)


def _choices(
    source: Source, files: dict[str, Path], expected: Collection[str]
) -> dict[str, tuple[Path, str | None, list[str]]]:
    """Each layer and table: its file, its name there, and its columns."""
    found: list[tuple[str, str | None, list[str]]] = []
    unnamed = source.model_copy(update={"layer": None})
    for name, path in files.items():
        if path.suffix.lower() in LAYER_SUFFIXES and format_of(path) in LAYER_FORMATS:
            layers = layers_in(source, path)
            found += [(name, layer, layers[layer]) for layer in layers]
            continue
        found.append((name, None, _columns_of(unnamed, path, expected)))
    layer_names = [layer for _, layer, _ in found]
    return {
        layer if layer and layer_names.count(layer) == 1 else name: (files[name], layer, names)
        for name, layer, names in found
    }


def _columns_of(source: Source, path: Path, expected: Collection[str]) -> list[str]:
    """A file that cannot be read has none. It stays a choice, and explains itself if chosen."""
    try:
        return list(_read_file(source, path, expected).cells.columns)
    except InputError as error:
        if error.findings[0].code != WHICH_LAYER.code or source.layer is not None:
            return []
    # Sheets that tie with each other must not make their workbook lose.
    sheets = (source.model_copy(update={"layer": name}) for name in _in_file(source, path))
    each = (_columns_of(sheet, path, expected) for sheet in sheets)
    return max(each, key=lambda columns: names_found(columns, expected), default=[])


def layer_names(source: Source) -> list[str]:
    """The values that `layer` may take, for a file that `read_table` found several in."""
    with tempfile.TemporaryDirectory(prefix="reedbed-", ignore_cleanup_errors=True) as scratch:
        path = source.existing_path()
        if format_of(path) in (Format.ARCHIVE, Format.GZIP):
            path = unpack(path, Path(scratch), source.name)
        if format_of(path) is not Format.FOLDER:
            return _in_file(source, path)
        files = datasets_in(path, LAYER_SUFFIXES | TABLE_SUFFIXES)
        if len(files) == 1:
            return _in_file(source, *files.values())
        found = [
            (name, layer)
            for name, file in files.items()
            for layer in (layers_in(source, file) if format_of(file) in LAYER_FORMATS else [name])
        ]
    uses = Counter(layer for _, layer in found)
    return list(dict.fromkeys(layer if uses[layer] == 1 else name for name, layer in found))


def _in_file(source: Source, path: Path) -> list[str]:
    if format_of(path) is not Format.WORKBOOK:
        return list(layers_in(source, path))
    with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as workbook:
        sheets = workbook.sheets_metadata
    return [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]

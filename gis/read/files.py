"""The one way in for every table and layer."""

import tempfile
from collections import Counter
from collections.abc import Collection
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import pandas as pd
from python_calamine import CalamineWorkbook, SheetVisibleEnum

from gis.core.findings import InputError, quoted
from gis.core.source import SETTING_DOES_NOT_APPLY, UNREADABLE_FILE, Source, cannot_open
from gis.read.archive import (
    LAYER_SUFFIXES,
    NOTE_SUFFIXES,
    TABLE_SUFFIXES,
    datasets_in,
    packed_datasets,
    unpack,
)
from gis.read.delimited import read_delimited
from gis.read.formats import Format, format_of, points_elsewhere
from gis.read.frames import read_parquet, table_from_frame
from gis.read.header import HEADER_SEARCH_ROWS, Rows, names_found
from gis.read.layer_choice import LAYER_NOT_READ, WHICH_LAYER, choose_layer, passed_over
from gis.read.selection import selected
from gis.read.spatial_filter import SpatialFilter
from gis.read.table import Remark, Table, fold
from gis.read.vector import first_features, layers_in, read_vector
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


class Choice(NamedTuple):
    """A layer or table in a folder."""

    path: Path
    layer: str | None
    columns: list[str]
    first_rows: Rows = ()
    """Only of a table, which has been read to find its columns."""
    unreadable: bool = False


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
    files = _data_files(folder)
    if not files:
        raise UNREADABLE_FILE.error(
            "it holds no table or layer. Unpack it, and name the file inside.", file=source.name
        )
    named = [name for name in files if fold(source.layer or "/") in _spellings(name)]
    if len(named) == 1:
        path = files[named[0]]
        layer = source.layer if _has_layer(source, path) else None
        return _read_file(source.model_copy(update={"layer": layer}), path, expected, near)
    unread = list(packed_datasets(folder, LAYER_SUFFIXES | TABLE_SUFFIXES - NOTE_SUFFIXES))
    for name, path in _lone_dbfs(folder).items():
        if name not in files:
            headings = _table_choice(source.model_copy(update={"layer": None}), path, ()).columns
            unread += [name] * (names_found(headings, expected) > 1)
    if len(files) == 1:
        table = _read_file(source, next(iter(files.values())), expected, near)
        return table.remarking(*_not_opened(source, *files, unread=unread))
    choices = _choices(source, files, expected)
    # Where nothing is expected, a layer is meant rather than the notes that came with it.
    scores = {
        name: 2 * names_found(of.columns, expected) + bool(of.layer) for name, of in choices.items()
    }
    chosen = choose_layer(source, scores, "layer")
    path, layer, *_ = choices[chosen]
    table = _read_file(source.model_copy(update={"layer": layer}), path, expected, near)

    def first_rows(name: str) -> Rows:
        of = choices[name]
        return first_features(source, of.path, of.layer) if of.layer else of.first_rows

    columns = {name: of.columns for name, of in choices.items()}
    unread += [name for name, of in choices.items() if of.unreadable]
    return table.remarking(
        *passed_over(source, table, chosen, columns, first_rows, expected, "layer"),
        *_not_opened(source, chosen, unread=unread),
    )


def _data_files(folder: Path) -> dict[str, Path]:
    """The layers and tables, without the files that are only a part of one."""
    files = {
        name: path
        for name, path in datasets_in(folder, LAYER_SUFFIXES | TABLE_SUFFIXES).items()
        if (path.is_file() or path.suffix.lower() == ".gdb")
        and not (path.suffix.lower() == ".dat" and path.with_suffix(".tab").exists())
    }
    return files or _lone_dbfs(folder)


def _lone_dbfs(folder: Path) -> dict[str, Path]:
    """The .dbf tables that are no part of a shapefile. Beside other data, most are code lists."""
    parts = {name.lower().removesuffix("shp") + "dbf" for name in datasets_in(folder, [".shp"])}
    return {n: path for n, path in datasets_in(folder, [".dbf"]).items() if n.lower() not in parts}


def _not_opened(source: Source, chosen: str, *, unread: list[str]) -> list[Remark]:
    """Warn of files that were no choice, such as packed or damaged ones."""
    message = (
        f'Only "{chosen}" was read. There may be more data in {quoted(unread)}. '
        'Give each an entry of its own, or set layer = "..." to count only one.'
    )
    return [Remark(LAYER_NOT_READ, message)] if unread and source.layer is None else []


def _spellings(name: str) -> set[str]:
    path = PurePosixPath(name)
    return {fold(name), fold(path.name), fold(path.stem), fold(str(path.with_suffix("")))}


def _has_layer(source: Source, path: Path) -> bool:
    return format_of(path) in LAYER_FORMATS and source.layer in layers_in(source, path)


def _choices(
    source: Source, files: dict[str, Path], expected: Collection[str]
) -> dict[str, Choice]:
    """Each layer and table, by the name that `layer` takes for it."""
    found: list[tuple[str, Choice]] = []
    unnamed = source.model_copy(update={"layer": None})
    for name, path in files.items():
        if path.suffix.lower() in LAYER_SUFFIXES and format_of(path) in LAYER_FORMATS:
            layers = layers_in(source, path)
            found += [(name, Choice(path, layer, layers[layer])) for layer in layers]
            continue
        found.append((name, _table_choice(unnamed, path, expected)))
    uses = Counter(of.layer for _, of in found)
    return {of.layer if of.layer and uses[of.layer] == 1 else name: of for name, of in found}


def _table_choice(source: Source, path: Path, expected: Collection[str]) -> Choice:
    """A file that cannot be read stays a choice, with no columns, and explains itself if chosen."""
    may_be_a_note = path.suffix.lower() in NOTE_SUFFIXES
    try:
        top = _read_file(source, path, expected).cells.head(HEADER_SEARCH_ROWS)
    except InputError as error:
        if error.findings[0].code != WHICH_LAYER.code or source.layer is not None:
            return Choice(path, None, [], unreadable=not may_be_a_note and path.stat().st_size > 0)
    else:
        # A read-me may list the columns, but has no row that fills most of them.
        if may_be_a_note and not (2 * (top != "").sum(axis="columns") > top.shape[1]).any():
            return Choice(path, None, [])
        return Choice(path, None, list(top.columns), top.to_numpy(dtype=object).tolist())
    # Sheets that tie with each other must not make their workbook lose.
    sheets = (source.model_copy(update={"layer": name}) for name in _in_file(source, path))
    each = (_table_choice(sheet, path, expected) for sheet in sheets)
    return max(
        each, key=lambda of: names_found(of.columns, expected), default=Choice(path, None, [])
    )


def layer_names(source: Source) -> list[str]:
    """The values that `layer` may take, for a file that `read_table` found several in."""
    with tempfile.TemporaryDirectory(prefix="reedbed-", ignore_cleanup_errors=True) as scratch:
        path = source.existing_path()
        if format_of(path) in (Format.ARCHIVE, Format.GZIP):
            path = unpack(path, Path(scratch), source.name)
        if format_of(path) is not Format.FOLDER:
            return _in_file(source, path)
        files = _data_files(path)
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

"""The sheets or layers that a file offers."""

import tempfile
from collections import Counter
from pathlib import Path

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from gis.read.archive import LAYER_SUFFIXES, TABLE_SUFFIXES, datasets_in, unpack
from gis.read.files import LAYER_FORMATS
from gis.read.formats import Format, format_of
from gis.read.vector import layers_in
from gis.source import Source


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

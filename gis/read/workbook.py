"""Spreadsheet workbooks."""

import zipfile
from collections.abc import Collection
from pathlib import Path
from xml.etree.ElementTree import ParseError

import pandas as pd
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum
from xlrd import XLRDError

from gis.core import limits
from gis.core.findings import FindingType, counted, quoted
from gis.core.source import UNREADABLE_FILE, Source
from gis.read.archive import check_archive
from gis.read.cell_details import cells_without_value, check_used_ranges, ods_errors, xls_errors
from gis.read.header import HEADER_SEARCH_ROWS, names_found
from gis.read.layer_choice import choose_layer
from gis.read.sheet import table_from_sheet
from gis.read.table import Remark, Table

NO_STORED_VALUE = FindingType(
    "warning", "no-stored-value", "Cells with an error or an uncomputed formula"
)


def read_workbook(source: Source, path: Path, expected: Collection[str]) -> Table:
    """The named sheet, else the one that has most of the expected columns."""
    try:
        if zipped := zipfile.is_zipfile(path):
            check_archive(path, source.name, limits.WORKBOOK_BYTES)
            check_used_ranges(path, source.name)
        # From an open file, the format is told by content and not by suffix.
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as workbook:
            name = _choose_sheet(source, workbook, expected)
            sheet = workbook.get_sheet_by_name(name)
            rows, merged = sheet.to_python(skip_empty_area=False), sheet.merged_cell_ranges or []
        valueless = (
            cells_without_value(path, name) | ods_errors(path, name)
            if zipped
            else xls_errors(path, name)
        )
    except (CalamineError, zipfile.BadZipFile, ParseError, XLRDError) as error:
        raise UNREADABLE_FILE.error(
            f"cannot be read as a workbook ({error}). Save it again as .xlsx or CSV, with no "
            "password.",
            file=source.name,
        ) from error
    grid = pd.DataFrame(rows, dtype=object)
    if valueless:
        height, width = (max(axis) + 1 for axis in zip(grid.shape, *valueless, strict=True))
        grid = grid.reindex(index=range(height), columns=range(width), fill_value="").astype(object)
        for place, shown in valueless.items():
            grid.iat[place] = shown
    grid.index = pd.RangeIndex(1, len(grid) + 1)
    table = table_from_sheet(source, grid, expected, [(*start, *end) for start, end in merged])
    if not valueless:
        return table
    message = (
        f"It has {counted(len(valueless), 'cell')} with an error or a formula with no stored "
        f"result, such as {quoted(dict.fromkeys(valueless.values()), 3)}. Open the workbook, "
        "correct any errors and save it again."
    )
    return table.remarking(Remark(NO_STORED_VALUE, message, min(valueless)[0] + 1))


def _choose_sheet(source: Source, workbook: CalamineWorkbook, expected: Collection[str]) -> str:
    sheets = [sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if source.layer is not None or len(sheets) == 1:
        return choose_layer(source, {sheet.name: 0 for sheet in sheets}, "sheet")
    scores = {}
    for sheet in sheets:
        if rows := workbook.get_sheet_by_name(sheet.name).to_python(nrows=HEADER_SEARCH_ROWS):
            found = max(names_found(row, expected) for row in rows)
            # Of two sheets that are alike, the user means the one that they can see.
            scores[sheet.name] = 2 * found + (sheet.visible == SheetVisibleEnum.Visible)
    return choose_layer(source, scores, "sheet")

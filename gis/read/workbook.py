"""Spreadsheet workbooks."""

import struct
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
from gis.read.header import HEADER_SEARCH_ROWS, Rows, names_found
from gis.read.layer_choice import choose_layer, passed_over
from gis.read.sheet import table_from_sheet
from gis.read.sheet_details import ods, xls, xlsb, xlsx
from gis.read.sheet_details.details import SheetDetails
from gis.read.table import Remark, Table

DAMAGE = (CalamineError, zipfile.BadZipFile, ParseError, XLRDError, struct.error, ValueError)

NO_STORED_VALUE = FindingType(
    "warning", "no-stored-value", "Cells with an error or an uncomputed formula"
)


def read_workbook(source: Source, path: Path, expected: Collection[str]) -> Table:
    """The named sheet, else the one that has most of the expected columns."""
    try:
        if zipfile.is_zipfile(path):
            check_archive(path, source.name, limits.WORKBOOK_BYTES)
            xlsx.check_used_ranges(path, source.name)
        # From an open file, the format is told by content and not by suffix.
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as workbook:
            name, tops = _choose_sheet(source, workbook, expected)
            sheet = workbook.get_sheet_by_name(name)
            rows, merged = sheet.to_python(skip_empty_area=False), sheet.merged_cell_ranges or []
        details = _details(path, name)
    except DAMAGE as error:
        raise UNREADABLE_FILE.error(
            f"cannot be read as a workbook ({error}). Save it again as .xlsx or CSV, with no "
            "password.",
            file=source.name,
        ) from error
    grid, valueless = pd.DataFrame(rows, dtype=object), details.valueless
    if valueless:
        height, width = (max(axis) + 1 for axis in zip(grid.shape, *valueless, strict=True))
        grid = grid.reindex(index=range(height), columns=range(width), fill_value="").astype(object)
        for place, shown in valueless.items():
            grid.iat[place] = shown
    grid.index = pd.RangeIndex(1, len(grid) + 1)
    details.merged = details.merged or [(*start, *end) for start, end in merged]
    table = table_from_sheet(source, grid, expected, details)
    headers = {of: max(top, key=lambda row: names_found(row, expected)) for of, top in tops.items()}
    remarks = passed_over(source, table, name, headers, tops.__getitem__, expected, "sheet")
    table = table.remarking(*remarks)
    if not valueless:
        return table
    message = (
        f"It has {counted(len(valueless), 'cell')} with an error or a formula with no stored "
        f"result, such as {quoted(dict.fromkeys(valueless.values()), 3)}. Open the workbook, "
        "correct any errors and save it again."
    )
    return table.remarking(Remark(NO_STORED_VALUE, message, min(valueless)[0] + 1))


def _details(path: Path, sheet: str) -> SheetDetails:
    with path.open("rb") as file:
        # An .xls may hold a zipped theme, which would pass for the whole file being a zip.
        if file.read(2) != b"PK":
            return xls.xls_details(path, sheet)
    with zipfile.ZipFile(path) as archive:
        if xlsx.WORKBOOK in archive.namelist():
            return xlsx.xlsx_details(archive, sheet)
        if xlsb.WORKBOOK in archive.namelist():
            return xlsb.xlsb_details(archive, sheet)
        return ods.ods_details(archive, sheet)


def _choose_sheet(
    source: Source, workbook: CalamineWorkbook, expected: Collection[str]
) -> tuple[str, dict[str, Rows]]:
    """The sheet to read, and the first rows of each that it was chosen from."""
    sheets = [sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if source.layer is not None or len(sheets) == 1:
        return choose_layer(source, {sheet.name: 0 for sheet in sheets}, "sheet"), {}
    scores = {}
    tops: dict[str, Rows] = {}
    for sheet in sheets:
        if rows := workbook.get_sheet_by_name(sheet.name).to_python(nrows=HEADER_SEARCH_ROWS):
            tops[sheet.name] = rows
            found = max(names_found(row, expected) for row in rows)
            # Of two sheets that are alike, the user means the one that they can see.
            scores[sheet.name] = 2 * found + (sheet.visible == SheetVisibleEnum.Visible)
    return choose_layer(source, scores, "sheet"), tops

"""The cells of an .ods or .xls that hold an error, which the workbook reader gives as blanks."""

import io
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import xlrd

# By row and column from 0, such as "#DIV/0!".
Errors = dict[tuple[int, int], str]

ODS_CONTENT = "content.xml"
TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
VALUE_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


def ods_errors(path: Path, sheet: str) -> Errors:
    with zipfile.ZipFile(path) as archive:
        content = archive.read(ODS_CONTENT) if ODS_CONTENT in archive.namelist() else b""
    if b'value-type="error"' not in content:
        return {}
    tables = ElementTree.fromstring(content).iter(f"{TABLE}table")
    rows = (
        table.iter(f"{TABLE}table-row") for table in tables if table.get(f"{TABLE}name") == sheet
    )
    found, top = {}, 0
    for row in next(rows, ()):
        height, left = int(row.get(f"{TABLE}number-rows-repeated", 1)), 0
        for cell in row:
            if cell.get(VALUE_TYPE) == "error":
                found[top, left] = cell.findtext("{*}p") or "#VALUE!"
            left += int(cell.get(f"{TABLE}number-columns-repeated", 1))
        top += height
    return found


def xls_errors(path: Path, sheet: str) -> Errors:
    options = {"on_demand": True, "ragged_rows": True, "ignore_workbook_corruption": True}
    try:
        book = xlrd.open_workbook(file_contents=path.read_bytes(), logfile=io.StringIO(), **options)
        rows = book.sheet_by_name(sheet).get_rows()
    except Exception as error:
        # xlrd meets a damaged file with assertions and many other kinds of error.
        raise xlrd.XLRDError(str(error) or "it is damaged") from error
    return {
        (row, column): xlrd.error_text_from_code.get(cell.value, "#VALUE!")
        for row, cells in enumerate(rows)
        for column, cell in enumerate(cells)
        if cell.ctype == xlrd.XL_CELL_ERROR
    }

"""What the workbook reader does not tell about cells: it gives errors and formulas as blanks."""

import html
import io
import re
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import xlrd

from gis.core import limits

WORKBOOK = "xl/workbook.xml"
RELATIONS = "xl/_rels/workbook.xml.rels"
PLACE = rb'r="([A-Z]{1,3})(\d+)"'
FILLED_CELL = re.compile(rb"<(?:\w+:)?c [^>]*?" + PLACE + rb"[^>]*(?<!/)>")
CELL = re.compile(rb"<(?:\w+:)?c ([^>]*)(?<!/)>(.*?)</(?:\w+:)?c>", re.DOTALL)
FORMULA = re.compile(rb"<(?:\w+:)?f(?: [^>]*)?(?:/>|>([^<]*))")
VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)")
USED_RANGE = re.compile(rb'dimension ref="(?:\w+:)?([A-Z]{1,3})(\d+)"')
# By row and column from 0, such as "#DIV/0!".
Errors = dict[tuple[int, int], str]

ODS_CONTENT = "content.xml"
TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
VALUE_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


def check_used_ranges(path: Path, name: str) -> None:
    """Refuse a sheet with a cell so far out that the full rectangle would take all memory."""
    with zipfile.ZipFile(path) as archive:
        for member in _sheet_files(archive).values():
            with archive.open(member) as sheet:
                stated = USED_RANGE.search(sheet.read(4096))
            if stated and 1 < int(stated[2]) * (_column(stated[1]) + 1) <= limits.SHEET_CELLS.most:
                continue
            # Formatting alone can stretch the stated range, and some programs state none.
            height = width = 0
            for cell in FILLED_CELL.finditer(archive.read(member)):
                height, width = max(height, int(cell[2])), max(width, _column(cell[1]) + 1)
            limits.SHEET_CELLS.check(height * width, name)


def cells_without_value(path: Path, sheet: str) -> dict[tuple[int, int], str]:
    """By row and column from 0: "#DIV/0!" for an error, or "=A1*2" for an uncomputed formula."""
    with zipfile.ZipFile(path) as archive:
        member = _sheet_files(archive).get(sheet)
        if member is None:
            return {}
        content = archive.read(member)
        awaits_calculation = b'fullCalcOnLoad="1"' in archive.read(WORKBOOK)
    if b't="e"' not in content and not FORMULA.search(content):
        return {}
    found, zeros, computed = {}, {}, False
    for cell in CELL.finditer(content):
        attributes, inside = cell.groups()
        formula, is_error = FORMULA.search(inside), b't="e"' in attributes
        if not (formula or is_error) or not (at := re.search(PLACE, attributes)):
            continue
        place, value = (int(at[2]) - 1, _column(at[1])), VALUE.search(inside)
        written = "=" + html.unescape(((formula and formula[1]) or b"...").decode())
        if is_error:
            found[place] = value[1].decode() if value else "#VALUE!"
        elif value is None and b't="str"' not in attributes:
            found[place] = written
        elif value and value[1] == b"0":
            zeros[place] = written
        else:
            computed = True
    # Programs that cannot calculate store 0 for every formula, and ask the next one to do it.
    return found | zeros if awaits_calculation and not computed else found


def _sheet_files(archive: zipfile.ZipFile) -> dict[str, str]:
    """By sheet name. Empty for the other zipped workbooks, .ods and .xlsb."""
    members = set(archive.namelist())
    if not {WORKBOOK, RELATIONS} <= members:
        return {}
    targets = {
        relation.get("Id"): "xl/" + relation.get("Target", "").lstrip("/").removeprefix("xl/")
        for relation in ElementTree.fromstring(archive.read(RELATIONS))
    }
    return {
        sheet.get("name", ""): targets[identifier]
        for sheet in ElementTree.fromstring(archive.read(WORKBOOK)).iterfind(".//{*}sheet")
        for key, identifier in sheet.attrib.items()
        if key.endswith("}id") and targets.get(identifier) in members
    }


def _column(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = number * 26 + letter - ord("A") + 1
    return number - 1


def ods_errors(path: Path, sheet: str) -> Errors:
    """Find the cells of an .ods sheet that hold an error."""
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
    """Find the cells of an .xls sheet that hold an error."""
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

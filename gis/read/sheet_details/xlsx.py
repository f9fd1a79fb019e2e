"""Details of an .xlsx or .xlsm sheet."""

import html
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

from gis.core import limits
from gis.read.sheet_details.details import DAY_ZERO_1904, Place, SheetDetails, styles_shown

WORKBOOK = "xl/workbook.xml"
RELATIONS = "xl/_rels/workbook.xml.rels"
STYLES = "xl/styles.xml"
PLACE = rb'r="([A-Z]{1,3})(\d+)"'
FILLED_CELL = re.compile(rb"<(?:\w+:)?c [^>]*?" + PLACE + rb"[^>]*(?<!/)>")
ROW_OR_CELL = re.compile(
    rb"<(?:\w+:)?(?:row\b([^>]*)>|c\b([^>]*?)(?:/>|>(.*?)</(?:\w+:)?c>))", re.DOTALL
)
ATTRIBUTE = re.compile(rb"""(\w+)\s*=\s*["']([^"']*)""")
ERROR = re.compile(rb"""t=["']e["']""")
FORMULA = re.compile(rb"<(?:\w+:)?f(?: [^>]*)?(?:/>|>([^<]*))")
VALUE = re.compile(rb"<(?:\w+:)?v(?: [^>]*)?>([^<]+)")
USED_RANGE = re.compile(rb'dimension ref="(?:\w+:)?([A-Z]{1,3})(\d+)"')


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


def xlsx_details(archive: zipfile.ZipFile, sheet: str) -> SheetDetails:
    """Read a sheet's errors, uncomputed formulas, number formats and date system."""
    details, workbook = SheetDetails(), archive.read(WORKBOOK)
    if re.search(rb"""date1904=["'](1|true)""", workbook):
        details.day_zero = DAY_ZERO_1904
    member = _sheet_files(archive).get(sheet)
    content, (styles, units) = archive.read(member) if member else b"", _styles(archive)
    styled = any(re.search(rb"""s=["']%s["']""" % style, content) for style in (*styles, *units))
    if not (styled or b"0" in styles or ERROR.search(content) or FORMULA.search(content)):
        return details
    zeros, computed = {}, False
    for place, attributes, inside in _cells(content):
        if attributes.get(b"s", b"0") in styles:
            details.percent.add(place)
        elif unit := units.get(attributes.get(b"s", b"0")):
            details.units[place] = unit
        formula, kind = FORMULA.search(inside), attributes.get(b"t")
        if not formula and kind != b"e":
            continue
        value = VALUE.search(inside)
        written = "=" + html.unescape(((formula and formula[1]) or b"...").decode())
        if kind == b"e":
            details.valueless[place] = value[1].decode() if value else "#VALUE!"
        elif value is None and kind != b"str":
            details.valueless[place] = written
        elif value and value[1] == b"0":
            zeros[place] = written
        else:
            computed = True
    # Programs that cannot calculate store 0 for every formula, and ask the next one to do it.
    if b'fullCalcOnLoad="1"' in workbook and not computed:
        details.valueless |= zeros
    return details


def sheet_members(archive: zipfile.ZipFile, relations: str) -> dict[str | None, str]:
    """Give the file in the zip that each of a workbook's relation ids stands for."""
    return {
        relation.get("Id"): "xl/" + relation.get("Target", "").lstrip("/").removeprefix("xl/")
        for relation in ElementTree.fromstring(archive.read(relations))
    }


def _cells(content: bytes) -> Iterator[tuple[Place, dict[bytes, bytes], bytes]]:
    """A row or cell that does not state its place follows the one before."""
    row = column = -1
    for found in ROW_OR_CELL.finditer(content):
        of_row, of_cell, inside = found.groups()
        attributes = dict(ATTRIBUTE.findall(of_row or of_cell or b""))
        stated = attributes.get(b"r", b"")
        if of_row is not None:
            row, column = int(stated) - 1 if stated.isdigit() else row + 1, -1
            continue
        at = re.fullmatch(rb"([A-Z]{1,3})(\d+)", stated)
        row, column = (int(at[2]) - 1, _column(at[1])) if at else (row, column + 1)
        if inside:
            yield (row, column), attributes, inside


def _styles(archive: zipfile.ZipFile) -> tuple[set[bytes], dict[bytes, str]]:
    """The styles that show a percentage, and the unit that others show."""
    if STYLES not in archive.namelist():
        return set(), {}
    styles = ElementTree.fromstring(archive.read(STYLES))
    own = styles.iterfind("{*}numFmts/{*}numFmt")
    codes = {int(code.get("numFmtId", 0)): code.get("formatCode", "") for code in own}
    formats = [int(style.get("numFmtId", 0)) for style in styles.iterfind("{*}cellXfs/{*}xf")]
    percent, units = styles_shown(codes, formats)
    # A sheet is searched as bytes.
    return {b"%d" % n for n in percent}, {b"%d" % n: unit for n, unit in units.items()}


def _sheet_files(archive: zipfile.ZipFile) -> dict[str, str]:
    """By sheet name. Empty for the other zipped workbooks, .ods and .xlsb."""
    members = set(archive.namelist())
    if not {WORKBOOK, RELATIONS} <= members:
        return {}
    targets = sheet_members(archive, RELATIONS)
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

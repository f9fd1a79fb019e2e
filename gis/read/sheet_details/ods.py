"""Details of an .ods sheet."""

import re
import zipfile
from datetime import datetime
from itertools import product
from xml.etree import ElementTree

from gis.read.sheet_details.details import SHOWN_UNIT, SheetDetails

CONTENT = "content.xml"
TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
SIGNS = re.compile(rb'value-type="(?:error|percentage)"|-spanned=|:formula=')
NUMBER_WITH_LABEL = re.compile(rb'"float"><text:p>[0-9., ]+[A-Za-z]')
DAY_ZERO = re.compile(rb'null-date [^>]*date-value="(\d{4}-\d\d-\d\d)')


def ods_details(archive: zipfile.ZipFile, sheet: str) -> SheetDetails:
    """Read a sheet's errors, uncomputed formulas, number formats, merges and date system."""
    details, content = SheetDetails(), archive.read(CONTENT)
    if stated := DAY_ZERO.search(content):
        details.day_zero = datetime.fromisoformat(stated[1].decode())
    if not (SIGNS.search(content) or NUMBER_WITH_LABEL.search(content)):
        return details
    tables = ElementTree.fromstring(content).iter(f"{TABLE}table")
    rows = (
        table.iter(f"{TABLE}table-row") for table in tables if table.get(f"{TABLE}name") == sheet
    )
    top = 0
    for row in next(rows, ()):
        height, left = _count(row, "rows-repeated"), 0
        for cell in row:
            width = _count(cell, "columns-repeated")
            _note(cell, range(top, top + height), range(left, left + width), details)
            left += width
        top += height
    return details


def _count(element: ElementTree.Element, what: str) -> int:
    return int(element.get(f"{TABLE}number-{what}", 1))


def _note(cell: ElementTree.Element, rows: range, columns: range, details: SheetDetails) -> None:
    """Record one cell, which stands for all those in `rows` and `columns`."""
    # LibreOffice gives a second value-type, in a namespace of its own.
    kinds = {kind for key, kind in cell.attrib.items() if key.endswith("}value-type")}
    formula, shown = cell.get(f"{TABLE}formula"), cell.find("{*}p")
    if "error" in kinds:
        error = cell.findtext("{*}p") or "#VALUE!"
        details.valueless |= dict.fromkeys(product(rows, columns), error)
    elif formula and not kinds and shown is None:
        details.valueless |= dict.fromkeys(product(rows, columns), "=" + formula.partition("=")[2])
    elif "percentage" in kinds:
        details.percent.update(product(rows, columns))
    elif "float" in kinds and shown is not None:
        label = re.sub(r"^[\d\s.,'’]+", "", "".join(shown.itertext())).strip()
        if SHOWN_UNIT.fullmatch(label):
            details.units |= dict.fromkeys(product(rows, columns), label)
    down, across = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
    if down > 1:
        details.merged += [(rows[0], n, rows[0] + down - 1, n + across - 1) for n in columns]

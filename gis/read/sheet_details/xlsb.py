"""Details of an .xlsb sheet, from the records that Microsoft's [MS-XLSB] describes."""

import zipfile
from collections.abc import Iterator
from struct import unpack_from

from xlrd import error_text_from_code

from gis.read.sheet_details.details import DAY_ZERO_1904, SheetDetails, styles_shown
from gis.read.sheet_details.xlsx import sheet_members

WORKBOOK = "xl/workbook.bin"
RELATIONS = "xl/_rels/workbook.bin.rels"
STYLES = "xl/styles.bin"

ROW, NUMBER_FORMAT, STYLE, PROPERTIES, SHEET, MERGE, CELL_STYLES = 0, 44, 47, 153, 156, 176, 617
NUMBER_CELLS, ERROR_CELLS = (2, 5, 9), (3, 11)


def xlsb_details(archive: zipfile.ZipFile, sheet: str) -> SheetDetails:
    """Read a sheet's errors, number formats, merges and date system."""
    details, content = SheetDetails(), b""
    for kind, data in _records(archive.read(WORKBOOK)):
        if kind == PROPERTIES and data[0] & 1:
            details.day_zero = DAY_ZERO_1904
        elif kind == SHEET:
            relation, end = _text(data, 8)
            if _text(data, end)[0] == sheet:
                content = archive.read(sheet_members(archive, RELATIONS)[relation])
    (styles, units), row = _styles(archive), 0
    for kind, data in _records(content):
        if kind == ROW:
            (row,) = unpack_from("<I", data)
        elif kind in ERROR_CELLS:
            column, _, code = unpack_from("<IIB", data)
            details.valueless[row, column] = error_text_from_code.get(code, "#VALUE!")
        elif kind in NUMBER_CELLS and int.from_bytes(data[4:7], "little") in styles:
            details.percent.add((row, unpack_from("<I", data)[0]))
        elif kind in NUMBER_CELLS and (unit := units.get(int.from_bytes(data[4:7], "little"))):
            details.units[row, unpack_from("<I", data)[0]] = unit
        elif kind == MERGE:
            top, bottom, left, right = unpack_from("<4I", data)
            details.merged.append((top, left, bottom, right))
    return details


def _styles(archive: zipfile.ZipFile) -> tuple[set[int], dict[int, str]]:
    """The styles that show a percentage, and the unit that others show."""
    codes: dict[int, str] = {}
    formats: list[int] = []
    for kind, data in _records(archive.read(STYLES) if STYLES in archive.namelist() else b""):
        if kind == NUMBER_FORMAT:
            codes[unpack_from("<H", data)[0]] = _text(data, 2)[0]
        elif kind == CELL_STYLES:
            # Those before this record are named styles, which cells do not point to.
            formats.clear()
        elif kind == STYLE:
            formats.append(unpack_from("<H", data, 2)[0])
    return styles_shown(codes, formats)


def _records(content: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(content):
        kind, at = _varint(content, at)
        size, at = _varint(content, at)
        yield kind, content[at : at + size]
        at += size


def _varint(content: bytes, at: int) -> tuple[int, int]:
    """A number stored seven bits to a byte, and the position after it."""
    number = 0
    for length, byte in enumerate(content[at : at + 4]):
        number |= (byte & 0x7F) << 7 * length
        if byte < 0x80:
            return number, at + length + 1
    raise ValueError("a record is cut short")


def _text(data: bytes, at: int) -> tuple[str, int]:
    """UTF-16 text after its length, and the position after it."""
    end = at + 4 + 2 * max(unpack_from("<i", data, at)[0], 0)
    return data[at + 4 : end].decode("utf-16-le", errors="replace"), end

"""What a workbook says about its cells is honoured in every format."""

import re
import struct
import zipfile
from datetime import date

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from fleet.register.schema import SITE_COLUMNS
from fleet.register.settings import MappedColumn, Register
from fleet.register.values import parse
from gis.read.files import read_table
from tests.builders import saved_by_libreoffice

HEADER = ["site_id", "type", "ef5g_percent", "opened", "population", "area_m2"]
# 43,251 days after 1 January 1904 is 1 June 2022.
ROWS = [
    ["A", "SF", 0.005, 43251, "=1/0", 1.5],
    ["B", None, 0.5, 2001, 7, 1.5],
    ["C", "VSSF", 2, 2002, 8, 1.5],
]
HECTARES = '0.0 "ha"'


def record(kind, data=b""):
    def varint(number):
        return bytes([number]) if number < 128 else bytes([number % 128 + 128, number // 128])

    return varint(kind) + varint(len(data)) + data


def wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def write_xlsb(path):
    """No free program writes the format, so its records are laid out here."""
    sheet = record(129) + record(148, struct.pack("<4I", 0, 3, 0, 5)) + record(145)
    for row, cells in enumerate([HEADER, *ROWS]):
        sheet += record(0, struct.pack("<I", row) + bytes(13))
        for column, cell in enumerate(cells):
            head = struct.pack("<II", column, {0.005: 1, 1.5: 2}.get(cell, 0))
            if cell == "=1/0":
                sheet += record(3, head + b"\x07")
            elif isinstance(cell, str):
                sheet += record(6, head + wide(cell))
            elif cell is not None:
                sheet += record(5, head + struct.pack("<d", cell))
    sheet += record(146) + record(176, struct.pack("<4I", 1, 2, 1, 1)) + record(130)
    book = record(131) + record(153, struct.pack("<II", 1, 0) + wide("")) + record(143)
    book += record(156, struct.pack("<II", 0, 1) + wide("rId1") + wide("Sheet")) + record(144)
    styles = record(44, struct.pack("<H", 164) + wide(HECTARES)) + record(617, struct.pack("<I", 3))
    styles += b"".join(record(47, struct.pack("<HH", 0, n) + bytes(12)) for n in (0, 10, 164))
    with zipfile.ZipFile(path, "w") as file:
        file.writestr("xl/workbook.bin", book + record(157, bytes(26)) + record(132))
        file.writestr("xl/styles.bin", styles + record(618))
        file.writestr("xl/worksheets/sheet1.bin", sheet)
        file.writestr(
            "xl/_rels/workbook.bin.rels",
            '<Relationships><Relationship Id="rId1" Target="worksheets/sheet1.bin" Type="http://'
            'schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet"/>'
            "</Relationships>",
        )
    return path


@pytest.fixture(scope="module", params=["xlsx", "ods", "xls", "xlsb"])
def table(request, tmp_path_factory):
    folder, book = tmp_path_factory.mktemp("book"), openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904
    for row in [HEADER, *ROWS]:
        book.active.append(row)
    book.active["C2"].number_format = "0.000%"
    book.active["C4"].number_format = '0.0"%"'
    for cell in book.active["F"]:
        cell.number_format = HECTARES
    book.active["D4"] = date(2002, 12, 30)
    book.active.merge_cells("B2:B3")
    book.save(path := folder / "a.xlsx")
    if request.param == "xlsb":
        path = write_xlsb(folder / "a.xlsb")
    elif request.param != "xlsx":
        (path,) = saved_by_libreoffice([path], request.param, folder)
    return read_table(Register(path=path), HEADER)


def values(table, name, **mapping):
    return parse(table, SITE_COLUMNS[name], MappedColumn(column=name, **mapping)).values.tolist()


def test_a_percent_format_is_read_as_shown(table):
    assert values(table, "ef5g_percent") == pytest.approx([0.5, 0.5, 2])
    assert values(table, "ef5g_percent", scale=100)[0] == pytest.approx(0.5)


def test_a_unit_in_a_number_format_is_the_columns(table):
    assert table.units == {"area_m2": "ha"}


def test_serial_days_count_from_the_workbooks_own_day(table):
    assert values(table, "opened") == [2022, 2001, 2002]


def test_a_merged_label_serves_each_row(table):
    assert table.text("type").tolist() == ["SF", "SF", "VSSF"]


def test_an_error_is_no_blank(table):
    assert table.amounts("population").problems.index.tolist() == [2]


def test_an_error_is_found_where_cells_do_not_state_their_place(tmp_path):
    book = openpyxl.Workbook()
    for row in (["id", "load"], ["A", 1], ["B", "#DIV/0!"]):
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    with zipfile.ZipFile(tmp_path / "a.xlsx") as old, zipfile.ZipFile(tmp_path / "b", "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(rb' r="\w+"', b"", old.read(name)))
    assert read_table(Register(path=tmp_path / "b")).text("load").tolist() == ["1", "#DIV/0!"]

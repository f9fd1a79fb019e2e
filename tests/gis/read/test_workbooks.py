from datetime import date

import openpyxl
import pytest
import xlsxwriter

from gis.core.findings import InputError
from gis.core.source import Source
from gis.read.files import read_table
from tests.builders import saved_by_libreoffice

PLANTS = [["id", "load"], [1, 10.5], ["2A", "20"]]


def workbook(path, merged=(), hidden=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
    for cells in merged:
        sheet.merge_cells(cells)
    book.save(path)
    return path


def read(path, expected=("id", "load"), **options):
    return read_table(Source(path=path, **options), expected)


@pytest.mark.parametrize("name", ["plants.xlsx", "plants.xls", "plants.csv"])
def test_the_table_is_found_on_a_later_sheet_whatever_the_suffix(tmp_path, name):
    rows = [["Plants"], [], *[[None, *row] for row in [*PLANTS, ["Total", 30.5]]]]
    table = read(workbook(tmp_path / name, notes=[["Read me"]], plants=rows))
    assert table.text("id").to_dict() == {4: "1", 5: "2A"}
    assert table.numbers("load").values.tolist() == [10.5, 20]


def test_a_true_choice_of_sheets_lists_them(tmp_path):
    path = workbook(tmp_path / "a.xlsx", **{"2019": PLANTS, "2020": PLANTS[:2]})
    with pytest.raises(InputError, match='several sheets could be meant: "2019", "2020"'):
        read(path)
    assert len(read(path, sheet=2020).cells) == 1
    assert len(read(workbook(path, hidden=["old"], old=PLANTS[:2], new=PLANTS)).cells) == 2


def test_merged_cells_name_groups_and_fill_down_but_never_double_an_amount(tmp_path):
    rows = [
        ["id", "type", "opened", "BOD", None],
        [None, None, None, "in", "out"],
        ["A", "VSSF", date(2013, 4, 1), 10, 1],
        ["B", None, 2014, None, 2],
    ]
    merged = ["A1:A2", "B1:B2", "C1:C2", "D1:E1", "B3:B4", "D3:D4"]
    table = read(workbook(tmp_path / "a.xlsx", merged, plants=rows), ["id", "type"])
    assert table.text("type").tolist() == ["VSSF", "VSSF"]
    assert table.years("opened").values.tolist() == [2013, 2014]
    assert table.amounts("BOD out").values.tolist() == [1, 2]
    assert "merged" in table.amounts("BOD in").problems[4]


def test_errors_and_uncomputed_formulas_are_not_blanks(tmp_path):
    rows = [["id", "load"], ["A", "#DIV/0!"], ["B", 3], ["C", "=B3*2"]]
    table = read(workbook(tmp_path / "a.xlsx", plants=rows))
    assert table.text("load").tolist() == ["#DIV/0!", "3", "=B3*2"]
    assert table.numbers("load").problems.index.tolist() == [2, 4]
    assert table.remarks[0].kind.code == "no-stored-value"


@pytest.mark.parametrize("suffix", ["ods", "xls"])
def test_errors_are_not_blanks_in_other_workbooks(tmp_path, suffix):
    rows = [
        [],
        [],
        [None, None, "id", "load"],
        [None, None, "A", "=1/0"],
        [None, None, "B", "=1+2"],
    ]
    path = workbook(tmp_path / "a.xlsx", notes=[["=NA()"]], plants=rows)
    table = read(*saved_by_libreoffice([path], suffix, tmp_path), sheet="plants")
    assert table.text("load").to_dict() == {4: "#DIV/0!", 5: "3"}


@pytest.mark.parametrize(("stored", "shown"), [(6, "6"), (0, "=3*2")])
def test_a_formula_gives_its_stored_result_unless_that_is_a_placeholder(tmp_path, stored, shown):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["id", "load"])
        sheet.write(1, 0, "A")
        sheet.write_formula(1, 1, "=3*2", None, stored)
    assert read(tmp_path / "a.xlsx").text("load").tolist() == [shown]


def test_one_far_cell_is_refused_before_it_fills_the_memory(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "id")
        sheet.write("XFD1048576", "stray")
    with pytest.raises(InputError, match="17,179,869,184 cells in a sheet's used range"):
        read(tmp_path / "a.xlsx")

"""The quick writing of long tables, held against XlsxWriter's own."""

import math
from io import BytesIO

import openpyxl
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from xlsxwriter import Workbook

from outputs.workbook import long_tables
from outputs.workbook.model import TEXT, Paragraph, Sheet, SheetColumn, SheetTable
from outputs.workbook.render import Page

TEXTS = st.none() | st.text("a <>&\"'=\n水", max_size=90)
NUMBERS = st.none() | st.floats(-1e12, 1e12) | st.just("NE")
COLUMNS = (SheetColumn("text", "Text", TEXT), SheetColumn("number", "Number"))


def written(rows, fewest_rows):
    table = SheetTable(pd.DataFrame(rows, columns=["text", "number"]), COLUMNS, frozen_columns=1)
    file = BytesIO()
    with pytest.MonkeyPatch.context() as patch, Workbook(file, {"in_memory": True}) as book:
        patch.setattr(long_tables, "FEWEST_ROWS", fewest_rows)
        book.add_worksheet("Before")
        page = Page(book, Sheet("Rows", "Title", [table, Paragraph("Between"), table]))
        page.render("Subtitle")
    whole = long_tables.with_long_tables(file.getvalue(), page.long_tables)
    sheet = openpyxl.load_workbook(BytesIO(whole))["Rows"]
    cells = [
        (cell.coordinate, cell.data_type, cell.style_id, sheet.row_dimensions[cell.row].height)
        for row in sheet.rows
        for cell in row
    ]
    return cells, [cell.value for row in sheet.rows for cell in row], len(page.long_tables)


@settings(max_examples=20)
@given(st.lists(st.tuples(TEXTS, NUMBERS), min_size=3, max_size=6))
@example([("a", 1), ("=1+1", None), (" </t> ", 1e-30), (None, "NE"), ("b", 2)])
def test_cells_styles_and_heights_are_the_same(rows):
    quick, plain = written(rows, 3), written(rows, 99)
    assert (quick[2], plain[2]) == (2, 0)
    assert quick[0] == plain[0]
    for found, expected in zip(quick[1], plain[1], strict=True):
        assert found == expected or math.isclose(found, expected, rel_tol=1e-15)


@pytest.mark.parametrize("text", ["bell\x07", "_x0041_", "\uffff", "a" * 40_000])
def test_unusual_text_is_left_to_the_library(text):
    assert not long_tables.Cells.of(["a", text]).is_plain

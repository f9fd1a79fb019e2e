"""A workbook's stored values, read back by another library than the one that wrote them."""

from itertools import dropwhile, takewhile

import pandas as pd
from python_calamine import CalamineWorkbook


def sheet_names(path):
    with CalamineWorkbook.from_path(path) as workbook:
        return workbook.sheet_names


def sheet_rows(path, name):
    with CalamineWorkbook.from_path(path) as workbook:
        return workbook.get_sheet_by_name(name).to_python()


def sheet_text(path, name):
    return "\n".join(str(cell) for row in sheet_rows(path, name) for cell in row)


def sheet_table(path, name):
    """The sheet's first table. Titles and notes fill one cell, so a table is what fills more."""

    def in_table(row):
        return any(cell != "" for cell in row[1:])

    rows = dropwhile(lambda row: not in_table(row), sheet_rows(path, name))
    headings, *body = takewhile(in_table, rows)
    return pd.DataFrame(body, columns=[heading.replace("\n", " ") for heading in headings])

"""Details of an .xls sheet."""

import io
from pathlib import Path

import xlrd

from gis.read.sheet_details.details import DAY_ZERO_1904, SheetDetails, styles_shown


def xls_details(path: Path, sheet: str) -> SheetDetails:
    """Read a sheet's errors, number formats and date system."""
    try:
        book = xlrd.open_workbook(
            file_contents=path.read_bytes(),
            logfile=io.StringIO(),
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
            ignore_workbook_corruption=True,
        )
        rows = book.sheet_by_name(sheet).get_rows()
    except Exception as error:
        # xlrd meets a damaged file with assertions and many other kinds of error.
        raise xlrd.XLRDError(str(error) or "it is damaged") from error
    codes = {n: f.format_str or "" for n, f in book.format_map.items()}
    styles, units = styles_shown(codes, [style.format_key for style in book.xf_list])
    details = SheetDetails(day_zero=DAY_ZERO_1904) if book.datemode else SheetDetails()
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            if cell.ctype == xlrd.XL_CELL_ERROR:
                shown = xlrd.error_text_from_code.get(cell.value, "#VALUE!")
                details.valueless[row, column] = shown
            elif cell.xf_index in styles:
                details.percent.add((row, column))
            elif unit := units.get(cell.xf_index):
                details.units[row, column] = unit
    return details

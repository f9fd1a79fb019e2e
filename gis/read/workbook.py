"""Spreadsheet workbooks."""

from collections.abc import Collection

from python_calamine import CalamineError, CalamineWorkbook

from gis.read.header import HEADER_SEARCH_ROWS, names_found, table_from_rows
from gis.read.layer_choice import choose_layer
from gis.read.table import Table
from gis.source import UNREADABLE_FILE, Source


def read_workbook(source: Source, expected: Collection[str]) -> Table:
    """The named sheet, else the one that has most of the expected columns."""
    try:
        with CalamineWorkbook.from_path(source.existing_path()) as workbook:
            sheets = {
                name: workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
                for name in workbook.sheet_names
            }
    except CalamineError as error:
        raise UNREADABLE_FILE.error(
            f"cannot be read as a workbook ({error}). Save it again as .xlsx or CSV.",
            file=source.name,
        ) from error
    scores = {
        name: max(names_found(row, expected) for row in rows[:HEADER_SEARCH_ROWS])
        for name, rows in sheets.items()
        if rows
    }
    return table_from_rows(
        source, sheets[choose_layer(source, scores, "sheet")], expected, "object"
    )

"""The title that stands above a table."""

import re

from python_calamine import CalamineWorkbook

from gis.read.formats import Format, format_of
from gis.read.table import Table, fold

BYTES_READ = 8_000
MOST_CELLS_IN_A_TITLE = 3


def caption(table: Table) -> str:
    """Give the text above the header of a table in a workbook or a text file, or ""."""
    whole = table.whole or table
    above = int(whole.cells.index[0]) - 2 if len(whole.cells) else 0
    if above < 1:
        return ""
    names = fold(" ".join(whole.cells.columns))
    rows = ([str(cell).strip() for cell in row] for row in _top_rows(whole, above))
    titles = (row for row in rows if sum(map(bool, row)) <= MOST_CELLS_IN_A_TITLE)
    # The upper row of a header in two rows is no title.
    return " ".join(cell for row in titles for cell in row if fold(cell) not in names)


def _top_rows(table: Table, count: int) -> list[list[object]]:
    path = table.source.existing_path()
    if format_of(path) is Format.WORKBOOK:
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as workbook:
            names = [table.source.layer] if table.source.layer else workbook.sheet_names
            if len(names) > 1 or names[0] not in workbook.sheet_names:
                return []
            rows = workbook.get_sheet_by_name(names[0]).to_python(False, count)
        return [list(row) for row in rows]
    if format_of(path) is not Format.TEXT:
        return []
    with path.open("rb") as file:
        # Only digits are looked for, so the encoding does not matter.
        text = file.read(BYTES_READ).replace(b"\0", b"").decode("utf-8", "replace")
    separator = re.escape(table.separator or ",")
    return [list(re.split(separator, line)) for line in text.splitlines()[:count]]

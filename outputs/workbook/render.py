"""A described sheet, laid out on a worksheet."""

from collections.abc import Iterable
from itertools import accumulate, zip_longest

from xlsxwriter import Workbook
from xlsxwriter.utility import xl_col_to_name, xl_range
from xlsxwriter.worksheet import Worksheet

from gis.core.language import _
from outputs import theme
from outputs.content.wording import capitalised
from outputs.workbook import long_tables
from outputs.workbook.cells import FONT, LOOKS, look, write_text
from outputs.workbook.column_formats import PADDING, Prepared, lines, prepare
from outputs.workbook.long_tables import Cells, LongTable
from outputs.workbook.model import TEXT, Paragraph, Sheet, SheetColumn, SheetTable

# Widths are in characters, and heights in points.
NARROWEST_SHEET, WIDEST_PARAGRAPH, WIDEST_PORTRAIT = 90, 140, 130
LINE_HEIGHT, ROW_PADDING, TALLEST_ROW = 13.5, 4, 400
POINTS_PER_PIXEL = 0.75
A4 = 9
CHART_ROWS = 15
WIDTH_PX, ROW_PX = 760, 20


class Page:
    """Writes one Sheet into the workbook, from the top down."""

    def __init__(self, book: Workbook, sheet: Sheet) -> None:
        self._book, self._sheet, self._row = book, sheet, 0
        self._page = book.add_worksheet(sheet.name)
        self.long_tables: list[LongTable] = []
        self._prepared = {
            number: [prepare(block.rows, column) for column in block.columns]
            for number, block in enumerate(sheet.blocks)
            if isinstance(block, SheetTable)
        }
        wanted = ([column.width for column in table] for table in self._prepared.values())
        self._widths = [max(widths) for widths in zip_longest(*wanted, fillvalue=0)]
        if (lacking := NARROWEST_SHEET - sum(self._widths)) > 0:
            self._widths.append(lacking)

    def render(self, subtitle: str) -> None:
        """Write the title, the subtitle and every block."""
        self._set_up()
        self._paragraph(self._sheet.title, "title")
        self._paragraph(subtitle, "note")
        for number, block in enumerate(self._sheet.blocks):
            if isinstance(block, Paragraph):
                self._paragraph(block.text, block.tone)
            else:
                self._table(block, self._prepared[number])
        everywhere = xl_range(0, 0, self._row, len(self._widths))
        self._page.ignore_errors({"number_stored_as_text": everywhere})

    def _set_up(self) -> None:
        page = self._page
        for at, width in enumerate(self._widths):
            page.set_column(at, at, width)
        page.hide_gridlines(2)
        page.set_paper(A4)
        page.set_margins(left=0.5, right=0.5)
        # A page break would cut a chart in two.
        has_chart = any(
            isinstance(block, SheetTable) and block.chart for block in self._sheet.blocks
        )
        page.fit_to_pages(1, int(has_chart))
        numbering = _("page {page} of {pages}").replace("&", "&&").format(page="&P", pages="&N")
        page.set_footer(f"&L&8&A&R&8 {capitalised(numbering)}")
        if sum(self._widths) > WIDEST_PORTRAIT and not has_chart:
            page.set_landscape()

    def _paragraph(self, text: str, tone: str) -> None:
        reach = [width for width in accumulate(self._widths) if width <= WIDEST_PARAGRAPH]
        style, scale = look(self._book, tone), (FONT | LOOKS[tone])["font_size"] / FONT["font_size"]
        if len(reach) > 1:
            self._page.merge_range(self._row, 0, self._row, len(reach) - 1, "", style)
        write_text(self._page, self._row, 0, text, style)
        self._end_row(lines(text, int(reach[-1] / scale)) * scale)

    def _table(self, table: SheetTable, columns: list[Prepared]) -> None:
        self._end_row(0.3)
        if table.caption:
            self._paragraph(table.caption, "caption")
        top = self._row
        self._headings(table, [prepared.column for prepared in columns])
        heights = self._heights(columns)
        inner = self._leave_inner_rows(columns, heights)
        written = (0, len(heights) - 1) if inner else range(len(heights))
        for at, column in enumerate(columns):
            self._values(table, at, column, written)
        for offset in written:
            self._page.set_row(self._row + offset, heights[offset])
        self._row += len(heights)
        if table.rows.empty:
            self._paragraph(_("None."), "note")
        elif table.frozen_columns:
            self._page.autofilter(top, 0, self._row - 1, len(columns) - 1)
            self._page.freeze_panes(top + 1, table.frozen_columns)
            self._page.repeat_rows(top)
        if table.chart:
            names = [column.name for column in table.columns]
            labels, values = names.index(table.chart.labels), names.index(table.chart.values)
            rows, shown_as = range(top + 1, self._row), columns[values].number_format
            add_chart(self._book, self._page, table.chart.title, rows, labels, values, shown_as)
            self._row += CHART_ROWS
        self._end_row(0.3)

    def _headings(self, table: SheetTable, columns: list[SheetColumn]) -> None:
        for at, column in enumerate(columns):
            style = look(self._book, "heading", **_aligned(column, at), valign="top")
            write_text(self._page, self._row, at, column.heading, style)
        pairs = zip(columns, self._widths, strict=False)
        needed = max(lines(column.heading, width - 1) for column, width in pairs)
        # A filter's button sits at the foot of the cell, and would hide the last line.
        self._end_row(needed + bool(table.frozen_columns))

    def _values(
        self, table: SheetTable, at: int, prepared: Prepared, offsets: Iterable[int]
    ) -> None:
        page, column = self._page, prepared.column
        style = _aligned(column, at) | {"num_format": prepared.number_format}
        if column.shown_as == TEXT:
            # The prefix keeps the cell text even after someone edits it.
            style |= {"text_wrap": self._wraps(prepared, at), "quote_prefix": True}
        body = look(self._book, "link" if column.links_to_sheet else "body", **style)
        shaded = look(self._book, "formula", **style)
        formulas = _formulas(table, column, self._row)
        for offset in offsets:
            row, value = self._row + offset, prepared.values[offset]
            if value == "":
                page.write_blank(row, at, None, body)
            elif column.links_to_sheet:
                page.write_url(row, at, f"internal:'{value}'!A1", body, value)
            elif isinstance(value, str):
                write_text(page, row, at, value, body)
            elif row in formulas:
                page.write_formula(row, at, formulas[row], shaded, value)
            else:
                page.write_number(row, at, value, body)

    def _wraps(self, prepared: Prepared, at: int) -> bool:
        return prepared.column.shown_as == TEXT and prepared.longest + PADDING > self._widths[at]

    def _leave_inner_rows(self, columns: list[Prepared], heights: list[float]) -> bool:
        """Add a long, plain table to `long_tables`, and say whether it is one."""
        special = any(of.column.formula or of.column.links_to_sheet for of in columns)
        if special or len(heights) < long_tables.FEWEST_ROWS:
            return False
        cells = [Cells.of(column.values) for column in columns]
        if plain := all(column.is_plain for column in cells):
            sheet = self._book.worksheets().index(self._page) + 1
            self.long_tables.append(LongTable(sheet, self._row + 1, cells, heights))
        return plain

    def _heights(self, columns: list[Prepared]) -> list[float]:
        """Heights are set here, since a viewer does not fit rows to their text."""
        needed = [
            [lines(str(text), self._widths[at]) for text in column.values]
            for at, column in enumerate(columns)
            if self._wraps(column, at)
        ]
        rows = zip([1] * len(columns[0].values), *needed, strict=True)
        return [_height(max(counts)) for counts in rows]

    def _end_row(self, text_lines: float) -> None:
        self._page.set_row(self._row, _height(text_lines))
        self._row += 1


def _height(text_lines: float) -> float:
    points = min(text_lines * LINE_HEIGHT + ROW_PADDING, TALLEST_ROW)
    return points - points % POINTS_PER_PIXEL


def _aligned(column: SheetColumn, at: int) -> dict[str, object]:
    # The indent parts text from a number on its left.
    if at == 0 or column.shown_as == TEXT:
        return {"align": "left", "indent": int(at > 0)}
    return {"align": "right"}


def _formulas(table: SheetTable, column: SheetColumn, first_row: int) -> dict[int, str]:
    """By row, counted from 0."""
    if not column.formula:
        return {}
    cells = {other.name: xl_col_to_name(at) + "{0}" for at, other in enumerate(table.columns)}
    formula, live = (
        column.formula.format(**cells),
        table.rows[column.live_if or column.name].notna(),
    )
    return {row: formula.format(row + 1) for row, is_live in enumerate(live, first_row) if is_live}


def add_chart(
    book: Workbook,
    page: Worksheet,
    title: str,
    rows: range,
    labels: int,
    values: int,
    number_format: str,
) -> None:
    """Draw a chart beside a table. `labels` and `values` are column numbers."""
    font = {"name": FONT["font_name"], "size": 9, "color": theme.GREY}
    rule = {"color": theme.RULE}
    chart = book.add_chart({"type": "column"})
    chart.add_series(
        {
            "categories": [page.name, rows[0], labels, rows[-1], labels],
            "values": [page.name, rows[0], values, rows[-1], values],
            "fill": {"color": theme.ACCENT},
            "gap": 60,
        }
    )
    chart.set_title({"name": title, "name_font": font | {"size": 10, "color": theme.INK}})
    chart.set_x_axis({"num_font": font, "line": rule})
    chart.set_y_axis(
        {
            "num_font": font,
            "num_format": number_format,
            "line": {"none": True},
            "major_gridlines": {"visible": True, "line": rule},
            "min": 0,
        }
    )
    chart.set_legend({"none": True})
    chart.set_chartarea({"border": {"none": True}})
    chart.set_size({"width": WIDTH_PX, "height": ROW_PX * (CHART_ROWS - 1)})
    page.insert_chart(rows.stop + 1, 0, chart, {"description": title})

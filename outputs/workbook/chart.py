"""A column chart beneath the table that it draws."""

from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

from outputs import theme
from outputs.workbook.cells import FONT

CHART_ROWS = 15
WIDTH_PX, ROW_PX = 760, 20


def add_chart(
    book: Workbook,
    page: Worksheet,
    title: str,
    rows: range,
    labels: int,
    values: int,
    number_format: str,
) -> None:
    """`labels` and `values` are column numbers."""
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

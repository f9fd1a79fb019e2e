"""Single cells: their look, and text that stays text."""

from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from outputs import theme

FONT: dict[str, Any] = {"font_name": "Arial", "font_size": 10, "font_color": theme.INK}
LOOKS: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 15, "font_color": theme.ACCENT, "text_wrap": True},
    "lead": {"bold": True, "font_size": 12, "text_wrap": True},
    "caveat": {"text_wrap": True},
    "note": {"font_color": theme.GREY, "text_wrap": True},
    "warning": {"font_color": theme.WARNING, "text_wrap": True},
    "caption": {"bold": True, "font_size": 11, "text_wrap": True},
    "heading": {
        "bold": True,
        "font_color": theme.PAPER,
        "bg_color": theme.ACCENT,
        "text_wrap": True,
    },
    "body": {"bottom": 1, "bottom_color": theme.RULE},
    "formula": {"bottom": 1, "bottom_color": theme.RULE, "bg_color": theme.PANEL},
    "link": {"bottom": 1, "bottom_color": theme.RULE, "font_color": theme.ACCENT, "underline": 1},
}
# Excel's limit, in UTF-16 units.
LONGEST_TEXT = 32_767
CUT_MARK = " [cut]"


def look(book: Workbook, name: str, **more: Any) -> Format:
    """Make one of the named cell formats, with any changes."""
    return book.add_format(FONT | {"valign": "vcenter"} | LOOKS[name] | more)


def write_text(page: Worksheet, row: int, column: int, text: str, style: Format) -> None:
    """Write a cell as text, never as a formula, link or number, whatever it looks like."""
    if 2 * len(text) > LONGEST_TEXT and len(units := text.encode("utf-16-le")) > 2 * LONGEST_TEXT:
        text = units[: 2 * (LONGEST_TEXT - len(CUT_MARK))].decode("utf-16-le", "ignore") + CUT_MARK
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take it for rich text of its own making, and write it unescaped.
        text += " "
    page.write_string(row, column, text, style)

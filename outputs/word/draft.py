"""A Word file under construction. Only this module knows the file format."""

import re
from datetime import datetime
from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.oxml.xmlchemy import BaseOxmlElement
from docx.shared import Mm, Pt, RGBColor
from docx.text.paragraph import Paragraph

from gis.core.language import _, current_language
from outputs import theme
from outputs.content.table import Cell, ReportColumn, ReportTable
from outputs.content.wording import subscripted

TO_WRITE, NOTE, CELL, FIGURE = "Compiler to write", "Table Note", "Table Text", "Table Number"
# In place of the time of writing, so that the same inputs give the same bytes.
FIXED_DATE = datetime(1980, 1, 1)
NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
A4_MM, MARGIN_MM = (210, 297), 22
CHARACTER_MM, CELL_PADDING_MM = 2.1, 4.5
# In characters.
LONGEST_WORD, LONGEST_LINE = 20, 80


class Draft:
    """Adds headings, paragraphs and tables, each in a named style that the compiler can change."""

    def __init__(self, title: str) -> None:
        self._file, self._tables = docx.Document(), 0
        self._set_up_page()
        self._set_up_styles()
        about = self._file.core_properties
        # Word allows a property 255 characters.
        about.title, about.language = _writable(title)[:255], current_language().code
        about.author = about.last_modified_by = "Reedbed"
        about.created = about.modified = FIXED_DATE
        about.comments = ""
        self.verbatim(title, "Title")

    def heading(self, words: str) -> None:
        """Start a section."""
        self.paragraph(words, "Heading 1")

    def paragraph(self, words: str, style: str = "Body Text") -> None:
        """Add a paragraph with subscripts in its gases, unless it is empty."""
        if words:
            self.verbatim(subscripted(words).replace("`", ""), style)

    def verbatim(self, words: str, style: str = "Body Text") -> None:
        """Add a paragraph that holds the user's own text, such as file names."""
        self._file.add_paragraph(_writable(words), style)

    def bullets(self, lines: list[str]) -> None:
        """Add a list."""
        for line in lines:
            self.paragraph(line, "List Bullet")

    def to_write(self, request: str) -> None:
        """Mark something that only the compiler can write."""
        self.paragraph(_("[Compiler: {request}]", request=request), TO_WRITE)

    def table(self, content: ReportTable | None) -> None:
        """Add a table with its numbered caption, unless it has no rows. Bars are left out."""
        if content is None or not content.rows:
            return
        columns = [c for c in content.columns if c.style != "bar" and any(x.text for x in c.cells)]
        rows = [[column.heading for column in columns]]
        rows += [[_shown(c.cells[at], c) for c in columns] for at in range(len(content.rows))]
        if any(column.total for column in columns):
            rows.append([column.total for column in columns])
        self._caption(content.title)
        table = self._file.add_table(len(rows), len(columns), "Light List Accent 1")
        table.autofit = False
        table._tbl.tblPr.replace(
            table._tbl.tblPr.find(qn("w:tblLook")), _element("tblLook", val="0420", firstRow="1")
        )
        widths = _widths(columns)
        for column, width in zip(table.columns, widths, strict=True):
            column.width = width
        styles = [self._file.styles[FIGURE if "number" in c.style else CELL] for c in columns]
        for at, (row, texts) in enumerate(zip(table.rows, rows, strict=True)):
            properties = row._tr.get_or_add_trPr()
            properties.append(_element("cantSplit"))
            if at == 0:
                properties.append(_element("tblHeader"))
            for cell, words, style, width in zip(row.cells, texts, styles, widths, strict=True):
                cell.width, line = width, cell.paragraphs[0]
                line.text, line.style = _writable(words), style
                # Neither the heading nor the last row stands alone on a page.
                line.paragraph_format.keep_with_next = at in (0, len(rows) - 2) or None
        self._file.add_paragraph(_writable(content.note), NOTE)

    def to_bytes(self) -> bytes:
        """Give the finished file. Its parts are packed again, to drop their time stamps."""
        saved, packed = BytesIO(), BytesIO()
        self._file.save(saved)
        with ZipFile(saved) as source, ZipFile(packed, "w") as target:
            for name in source.namelist():
                part = ZipInfo(name)
                part.create_system = 0
                target.writestr(part, source.read(name), ZIP_DEFLATED)
        return packed.getvalue()

    def _caption(self, title: str) -> None:
        """The number is a field, so Word renumbers it inside a longer document."""
        self._tables += 1
        before, after = _("Table {number}. {title}").split("{number}", 1)
        caption = self._file.add_paragraph(_writable(before.replace("{title}", title)), "Caption")
        _add_field(caption, r"SEQ Table \* ARABIC", str(self._tables))
        caption.add_run(_writable(after.replace("{title}", title)))

    def _set_up_page(self) -> None:
        page = self._file.sections[0]
        page.page_width, page.page_height = map(Mm, A4_MM)
        page.left_margin = page.right_margin = Mm(MARGIN_MM)
        footer = page.footer.paragraphs[0]
        footer.alignment = WD_ALIGN_PARAGRAPH.RIGHT
        _add_field(footer, "PAGE", "1")

    def _set_up_styles(self) -> None:
        styles, code = self._file.styles, current_language().code
        for name, size in {TO_WRITE: 10.5, NOTE: 8.5, CELL: 9, FIGURE: 9}.items():
            style = styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
            style.base_style, style.font.size = styles["Normal"], Pt(size)
        styles["Normal"].font.name, styles["Normal"].font.size = "Calibri", Pt(10.5)
        styles["Title"].font.size = Pt(20)
        for name in (CELL, FIGURE):
            spacing = styles[name].paragraph_format
            spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(2), Pt(2), 1
        styles[FIGURE].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.RIGHT
        styles[NOTE].paragraph_format.space_before = Pt(3)
        styles[NOTE].paragraph_format.space_after = Pt(4)
        caption = styles["Caption"].paragraph_format
        caption.keep_with_next, caption.space_before, caption.space_after = True, Pt(8), Pt(4)
        styles[TO_WRITE].font.italic = True
        styles[TO_WRITE].font.color.rgb = RGBColor.from_string(theme.WARNING[1:].upper())
        for language in styles.element.iter(qn("w:lang")):
            if code.startswith("zh"):
                language.set(qn("w:eastAsia"), "zh-CN")
            else:
                language.set(qn("w:val"), "en-GB" if code == "en" else code)


def _widths(columns: list[ReportColumn]) -> list[Mm]:
    """Each column fits its longest word, and the wordy ones share the rest of the page."""
    least, wanted = [], []
    for column in columns:
        texts = [cell.text for cell in column.cells]
        words = " ".join([column.heading, column.total, *texts]).split(" ")
        longest = min(max(map(len, words)), LONGEST_WORD)
        least.append(longest * CHARACTER_MM + CELL_PADDING_MM)
        wanted.append(max(min(max(map(len, texts)), LONGEST_LINE) - longest, 1))
    page_mm = A4_MM[0] - 2 * MARGIN_MM
    spare = max(page_mm - sum(least), 0) / sum(wanted)
    widths = [short + spare * more for short, more in zip(least, wanted, strict=True)]
    return [Mm(page_mm * width / sum(widths)) for width in widths]


def _shown(cell: Cell, column: ReportColumn) -> str:
    return cell.text.replace("`", "") if "prose" in column.style else cell.text


def _add_field(paragraph: Paragraph, instruction: str, shown: str) -> None:
    field = _element("fldSimple", instr=instruction)
    field.append(paragraph.add_run(shown)._r)
    paragraph._p.append(field)


def _element(name: str, **attributes: str) -> BaseOxmlElement:
    return OxmlElement(f"w:{name}", {qn(f"w:{key}"): value for key, value in attributes.items()})


def _writable(words: str) -> str:
    return NOT_IN_XML.sub("\N{REPLACEMENT CHARACTER}", words)

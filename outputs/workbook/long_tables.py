"""The rows of a long table, written as XML all at once. XlsxWriter takes a Python call a cell.

XlsxWriter still writes the workbook, with each long table's first and last rows. The rows between
are put in afterwards, in the styles of the first. A test holds the result against the plain way.
"""

import re
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from io import BytesIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from xlsxwriter.utility import xl_col_to_name

FEWEST_ROWS = 200
# Text that needs more than XML's own escapes, or that may have to be cut, is left to XlsxWriter.
UNUSUAL_TEXT = r"[\x00-\x08\x0b-\x1f\x{fffe}\x{ffff}]|_x[0-9A-Fa-f]{4}_|^<r>"
LONGEST_TEXT = 10_000
ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}


@dataclass(frozen=True)
class Cells:
    """One column of a table. Each cell is in one of the two arrays, or else is empty."""

    texts: pa.Array
    numbers: pa.Array

    @classmethod
    def of(cls, values: Sequence[str | float]) -> "Cells":
        """Sort a column's values into texts and numbers. An empty text is an empty cell."""
        texts = [value or None if isinstance(value, str) else None for value in values]
        numbers = [None if isinstance(value, str) else float(value) for value in values]
        return cls(pa.array(texts, pa.large_string()), pa.array(numbers, pa.float64()))

    @property
    def is_plain(self) -> bool:
        """Whether this module can write every cell."""
        unusual = pc.any(pc.match_substring_regex(self.texts, UNUSUAL_TEXT)).as_py()
        return not unusual and (pc.max(pc.utf8_length(self.texts)).as_py() or 0) <= LONGEST_TEXT


@dataclass(frozen=True)
class LongTable:
    """A table of which XlsxWriter has written only the first and the last row."""

    sheet: int
    """The sheet's place in the workbook, from 1."""
    first_row: int
    """The number that a spreadsheet shows for its first row of values."""
    columns: Sequence[Cells]
    heights: Sequence[float]


def with_long_tables(workbook: bytes, tables: Sequence[LongTable]) -> bytes:
    """Complete a workbook with the inner rows of its long tables."""
    if not tables:
        return workbook
    result = BytesIO()
    with zipfile.ZipFile(BytesIO(workbook)) as old, zipfile.ZipFile(result, "w") as new:
        for part in old.infolist():
            xml = old.read(part)
            for table in tables:
                if part.filename == f"xl/worksheets/sheet{table.sheet}.xml":
                    at = xml.index(b'<row r="%d"' % (table.first_row + len(table.heights) - 1))
                    xml = b"".join([xml[:at], _inner_rows(table, xml), xml[at:]])
            new.writestr(part, xml, compresslevel=1)
    return result.getvalue()


def _inner_rows(table: LongTable, sheet_xml: bytes) -> bytes:
    number = _text(pa.array(table.first_row + np.arange(len(table.heights))))
    parts = ['<row r="', number, '" ht="', _text(pa.array(table.heights)), '" customHeight="1">']
    for at, cells in enumerate(table.columns):
        letter = xl_col_to_name(at)
        style = re.search(rb'<c r="%s%d" s="(\d+)"' % (letter.encode(), table.first_row), sheet_xml)
        assert style is not None
        parts += [f'<c r="{letter}', number, f'" s="{style[1].decode()}"', _content(cells)]
    rows = _joined(*parts, "</row>")[1:-1]
    whole = pa.LargeListArray.from_arrays([0, len(rows)], rows)
    return pc.binary_join(whole, _text(pa.scalar("")))[0].as_buffer().to_pybytes()


def _content(cells: Cells) -> pa.Array:
    """What follows each cell's place and style."""
    texts = cells.texts
    for sign, escape in ESCAPES.items():
        texts = pc.replace_substring(texts, sign, escape)
    return pc.coalesce(
        _joined(' t="inlineStr"><is><t xml:space="preserve">', texts, "</t></is></c>"),
        _joined("><v>", _text(cells.numbers), "</v></c>"),
        _text(pa.scalar("/>")),
    )


def _joined(*parts: str | pa.Array) -> pa.Array:
    texts = (_text(pa.scalar(part)) if isinstance(part, str) else part for part in (*parts, ""))
    return pc.binary_join_element_wise(*texts)


def _text(values: pa.Array) -> pa.Array:
    return values.cast(pa.large_string())

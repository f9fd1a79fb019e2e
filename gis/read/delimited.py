"""Text tables, in any usual encoding and with any usual separator."""

import codecs
import csv
import io
from collections import Counter
from collections.abc import Collection
from itertools import islice

from gis.read.header import table_from_rows
from gis.read.table import Table
from gis.source import UNREADABLE_FILE, Source

SEPARATORS = "\t;|,"
SNIFFED_ROWS = 200
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_delimited(source: Source, expected: Collection[str]) -> Table:
    text = decode(source.existing_path().read_bytes(), source.name, source.encoding)
    try:
        rows = _rows(text, max(SEPARATORS, key=lambda separator: _regularity(text, separator)))
    except csv.Error as error:
        raise UNREADABLE_FILE.error(
            f"cannot be read as a table ({error}). Look for a quote that is never closed.",
            file=source.name,
        ) from error
    return table_from_rows(source, rows, expected, dtype="str")


def decode(data: bytes, name: str, encoding: str | None = None) -> str:
    """Text by its byte-order mark, else as stated, else UTF-8, else Windows Western."""
    marked = [codec for mark, codec in BYTE_ORDER_MARKS.items() if data.startswith(mark)]
    candidates = marked[:1] or ([encoding] if encoding else ["utf-8", "cp1252"])
    for candidate in candidates:
        try:
            return data.decode(candidate)
        except UnicodeDecodeError:
            continue
    raise UNREADABLE_FILE.error(
        f"it is not {' or '.join(candidates)} text. Set its `encoding`, or save it as UTF-8.",
        file=name,
    )


def _rows(text: str, separator: str, most: int | None = None) -> list[list[str]]:
    lines = io.StringIO(text, newline="")
    return list(islice(csv.reader(lines, delimiter=separator, skipinitialspace=True), most))


def _regularity(text: str, separator: str) -> float:
    """The share of rows that the separator cuts into the same number of fields."""
    widths = [len(row) for row in _rows(text[:100_000], separator, SNIFFED_ROWS) if row]
    counts = Counter(width for width in widths if width > 1)
    return max((counts[n] + counts[n + 1] for n in counts), default=0) / max(len(widths), 1)

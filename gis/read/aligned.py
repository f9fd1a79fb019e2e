"""Text tables whose columns are lined up with spaces, as instruments write them."""

import re
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

import pandas as pd

from gis.core import limits
from gis.core.source import UNREADABLE_FILE, Source
from gis.read.encoding import decode_remarking
from gis.read.formats import Format, format_of
from gis.read.header import HEADER_SEARCH_ROWS, names_found
from gis.read.sheet import table_from_sheet
from gis.read.table import Table

# Cells that two spaces or more set apart may hold single spaces.
WIDELY_SPACED = re.compile(r"\S+(?: \S+)*")
# Otherwise only a quoted text or a name with its unit in brackets does.
CLOSELY_SPACED = re.compile(r'"[^"]*"|\S+(?: \([^()]*\))?')
WITH_TIMESTAMPS = re.compile(rf"\d+[-/.]\d+[-/.]\d+ \d+:\S+|{CLOSELY_SPACED.pattern}")
SAMPLED_ROWS = 50


def read_aligned(source: Source, expected: Collection[str]) -> Table | None:
    """Read a table that is aligned by spaces. Return None if the source is anything else."""
    path = source.path
    if not isinstance(path, Path) or format_of(source.existing_path()) is not Format.TEXT:
        return None
    limits.TEXT_BYTES.check(path.stat().st_size, source.name)
    text, remarks = decode_remarking(path.read_bytes(), source.name, source.encoding, [*expected])
    limits.ROWS.check(text.count("\n"), source.name)
    lines = re.split(r"\r\n?|\n", text.rstrip("\0\x1a"))
    layout = _layout(lines, expected)
    if layout is None:
        return None
    at, cell = layout
    spans = [found.span() for found in cell.finditer(lines[at])]
    limits.COLUMNS.check(len(spans), source.name)
    rows, uneven = [[""] * len(spans)] * at, []
    for number, line in enumerate(lines[at:], at + 1):
        cells = cell.findall(line)
        if line.lstrip().startswith("#") and number > at + 1:
            cells = [line.strip(), *[""] * (len(spans) - 1)]
        elif len(cells) != len(spans):
            uneven += [number] if cells else []
            cells = _by_position(list(cell.finditer(line)), spans, source.name, number)
        rows.append([each.strip('"') for each in cells])
    grid = pd.DataFrame(rows, index=pd.RangeIndex(1, len(rows) + 1), dtype="str")
    table = table_from_sheet(source, grid, expected)
    # A last line that was cut off may end in half a number.
    return replace(table, uneven=table.cells.index[-1:].intersection(uneven)).remarking(*remarks)


def _layout(lines: list[str], expected: Collection[str]) -> tuple[int, re.Pattern[str]] | None:
    """The header's line and the pattern of a cell, if most rows then have a cell for each name."""
    best, layout = (1, 0.0), None
    for at, line in enumerate(lines[:HEADER_SEARCH_ROWS]):
        if re.search("[\t;|,]", line):
            continue
        below = [row for row in lines[at + 1 : at + 1 + SAMPLED_ROWS] if row.strip()]
        for cell in (WIDELY_SPACED, CLOSELY_SPACED, WITH_TIMESTAMPS):
            names = cell.findall(line)
            found = names_found(names, expected)
            if found < 2 or not below:
                continue
            # A title is also words with spaces between them, but its rows have separators.
            plain = [row for row in below if not re.search(r"[\t;|]|\D,|,\D", row)]
            full = sum(len(cell.findall(row)) == len(names) for row in plain) / len(below)
            if full > 0 and 2 * len(plain) > len(below) and (found, full) > best:
                best, layout = (found, full), (at, cell)
    return layout


def _by_position(
    found: list[re.Match[str]], spans: list[tuple[int, int]], file: str, row: int
) -> list[str]:
    """A row with blanks: each cell belongs to the one name that it stands under."""
    cells = [""] * len(spans)
    for cell in found:
        under = [n for n, (a, b) in enumerate(spans) if cell.start() < b and a < cell.end()]
        if len(under) != 1 or cells[under[0]]:
            raise UNREADABLE_FILE.error(
                f"the row has {len(found)} values for {len(spans)} columns, and they do not line "
                'up under the names. Write "NA" for each blank, or delete the row.',
                file=file,
                row=row,
            )
        cells[under[0]] = cell[0]
    return cells

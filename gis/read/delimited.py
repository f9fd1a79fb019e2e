"""Text tables, in any usual encoding and with any usual separator."""

import csv
import io
import re
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import islice, zip_longest
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gis.core import limits
from gis.core.arrays import Ints
from gis.core.findings import InputError
from gis.core.source import UNREADABLE_FILE, Source
from gis.read.encoding import decode_remarking
from gis.read.header import names_found
from gis.read.sheet import table_from_sheet
from gis.read.table import Table

SEPARATORS = "\t;|,"
SNIFFED_ROWS = 200
SNIFFED_CHARACTERS = 1_000_000
# Rows become columns a batch at a time, since Python's own strings take ten times the memory.
BATCH_ROWS = 5_000
# A line of our own after the last. A quote that is never closed swallows it.
END = "\x1a"

# A polygon written as text is longer than the module's default allows.
csv.field_size_limit(2**31 - 1)


def read_delimited(source: Source, path: Path, expected: Collection[str]) -> Table:
    """Read a text table, finding its encoding, separator and header."""
    limits.TEXT_BYTES.check(path.stat().st_size, source.name)
    known = [*expected, *source.known_text]
    text, remarks = decode_remarking(path.read_bytes(), source.name, source.encoding, known)
    text = text.rstrip("\0" + END)
    limits.ROWS.check(text.count("\n"), source.name)
    if "\0" in text:
        raise UNREADABLE_FILE.error(
            "it is not text, nor any table or layer that Reedbed reads. Export it again as CSV or "
            "GeoPackage.",
            file=source.name,
        )
    # A spreadsheet obeys such a first line and does not show it, so it is no row.
    if stated := re.match(r'"?sep=(.)"?[;,\t]*(\r\n?|\n)', text, re.IGNORECASE):
        text = text[stated.end() :]
    separator = stated[1] if stated else _separator(text[:SNIFFED_CHARACTERS], expected)
    read = cells_with_quotes if '"' in text or separator == " " else cells_without_quotes
    grid, widths = read(text, separator, source.name)
    grid = _without_row_names(grid, widths, text)
    table = table_from_sheet(source, grid, expected)
    uneven = _uneven(table.cells.index, widths)
    return replace(table, separator=separator, uneven=uneven).remarking(*remarks)


def _separator(sample: str, expected: Collection[str]) -> str:
    """The one that shows most of the expected names, else that cuts the rows most evenly."""

    def merit(separator: str) -> tuple[int, float]:
        lines = io.StringIO(sample, newline="")
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        rows = [row for row in islice(reader, SNIFFED_ROWS) if row]
        counts = Counter(len(row) for row in rows if len(row) > 1)
        even = max((counts[n] + counts[n + 1] for n in counts), default=0) / max(len(rows), 1)
        return max((names_found(row, expected) for row in rows), default=0), even

    return max(SEPARATORS, key=merit)


def cells_with_quotes(text: str, separator: str, name: str) -> tuple[pd.DataFrame, Ints]:
    """Give every cell, indexed by row number, and how many fields each row has."""
    return _grid(_records(io.StringIO(text, newline="").readlines(), separator, name), name)


def cells_without_quotes(text: str, separator: str, name: str) -> tuple[pd.DataFrame, Ints]:
    """Do the same, several times faster, for text in which every separator and line end is one."""
    if not text:
        return cells_with_quotes(text, separator, name)
    text = text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\n")
    lines = pc.split_pattern(pa.array([text], pa.large_string()), "\n").flatten()
    fields = pc.split_pattern(lines, separator)
    start, count = fields.offsets.to_numpy()[:-1], np.diff(fields.offsets.to_numpy())
    limits.COLUMNS.check(count.max(), name)
    cells = pc.ascii_ltrim(fields.flatten(), " ")
    columns = (cells.take(pa.array(start + n, mask=count <= n)) for n in range(count.max()))
    grid = pd.DataFrame({n: pd.array(of.fill_null(""), "str") for n, of in enumerate(columns)})
    widths = count.astype(np.int64) * (pc.binary_length(lines).to_numpy() > 0)
    return grid.set_axis(pd.RangeIndex(1, len(grid) + 1)), widths


def _records(lines: list[str], separator: str, name: str) -> Iterator[list[str]]:
    """The rows, refusing a quote that has swallowed its neighbours."""
    reader = csv.reader([*lines, END], delimiter=separator, skipinitialspace=True)
    first_line, widest = 0, 2
    for number, record in enumerate(reader, 1):
        if reader.line_num > len(lines):
            if record != [END]:
                raise _open_quote(name, number)
            return
        if reader.line_num - first_line > 1:
            spanned = lines[first_line : reader.line_num]
            if number > 1 and sum(line.count(separator) >= widest - 1 for line in spanned) > 1:
                _refuse_stray_quote(spanned, record, separator, widest, _open_quote(name, number))
        first_line, widest = reader.line_num, max(widest, len(record))
        yield record


def _refuse_stray_quote(
    lines: list[str], record: list[str], separator: str, width: int, error: InputError
) -> None:
    """Lines that look like rows may yet be one long remark, if it is soundly quoted."""
    try:
        list(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        raise error from None
    if len(record) != width or all(line.count(separator) == width - 1 for line in lines):
        raise error


def _open_quote(name: str, row: int) -> InputError:
    return UNREADABLE_FILE.error(
        'a quote (") opens here and is not closed, so the rows below would be lost. '
        "Close it or remove it.",
        file=name,
        row=row,
    )


def _grid(records: Iterator[list[str]], name: str) -> tuple[pd.DataFrame, Ints]:
    batches = []
    widths: list[int] = []
    while batch := list(islice(records, BATCH_ROWS)):
        widths += map(len, batch)
        limits.COLUMNS.check(max(widths[-len(batch) :]), name)
        columns = list(zip_longest(*batch, fillvalue="")) or [("",) * len(batch)]
        arrays = {n: pd.array(pa.array(cells), dtype="str") for n, cells in enumerate(columns)}
        batches.append(pd.DataFrame(arrays))
    grid = pd.concat(batches).fillna("") if batches else pd.DataFrame()
    return grid.set_axis(pd.RangeIndex(1, len(grid) + 1)), np.array(widths, dtype=np.int64)


def _without_row_names(grid: pd.DataFrame, widths: Ints, text: str) -> pd.DataFrame:
    """R numbers its rows in quotes, and pandas from 0, under no name in the header."""
    rows = widths > 0
    rows[:1] = False
    if not rows.any() or (widths[rows] != widths[0] + 1).any():
        return grid
    first, last = grid.iloc[rows, 0], grid.iloc[rows, -1]
    numbered = first.str.fullmatch(r"\d+").all() and first.is_unique
    if not numbered or not re.match(r'[^\r\n]*(\r\n?|\n)("\d+"|0\D)', text) or (last == "").all():
        return grid
    named = grid.copy()
    named.iloc[0] = ["", *grid.iloc[0, :-1]]
    return named


def _uneven(rows: pd.Index, widths: Ints) -> pd.Index:
    own = widths[rows.to_numpy() - 1]
    odd = own != np.bincount(own, minlength=1).argmax()
    # Some programs leave off every row's last empty fields, and then widths say nothing.
    return rows[odd] if odd.sum() * 4 <= len(rows) else rows[:0]

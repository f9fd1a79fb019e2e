"""Rows of a sheet that are not data: totals, headings, footnotes, comments, repeated headers."""

import re
from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np
import pandas as pd

from gis.core.findings import FindingType
from gis.core.source import UNREADABLE_FILE
from gis.read.header import NUMBER
from gis.read.table import Remark, Table, fold
from gis.read.totals import DOUBTFUL_ROW, filled_cells, find_totals

FOOTNOTE = re.compile(
    r"[*†‡©¹²³]|\(?[\da-z]\) |\[\d\] |\(?\d+ (rows?|records?|lignes)\b|end of |"
    r"(sources?|notes?|nb|quelle|fuente|fonte|notas?|remarks?|hinweis|来源|注)\s*([:：]|$)",
    re.IGNORECASE,
)
RULE = "[-–—=_*`~.+:]*"
WORDS_IN_A_SENTENCE = 4
CELLS_IN_A_FULL_ROW = 3

NOT_DATA = FindingType("note", "not-data", "Headings, footnotes and comments, left out")


def without_non_data_rows(table: Table, text: pd.DataFrame) -> Table:
    """The table's data rows. `text` has the same cells, trimmed, as text."""
    remarks = {remark.row: remark for remark in _comments(text)}
    rules = text[text.iloc[:, 0].str.fullmatch(RULE)]
    for _, cells in rules.items():
        rules = rules[cells.loc[rules.index].str.fullmatch(RULE)]
    for row in rules.index:
        remarks[row] = Remark(NOT_DATA, "The row holds no values, and is left out.", row)
    for row in _further_headers(table, text):
        remarks[row] = Remark(NOT_DATA, "The row repeats the header, and is left out.", row)
    for find in (_footnotes, partial(find_totals, table), _section_headings):
        remarks |= {remark.row: remark for remark in find(text.drop(_not_data(remarks.values())))}
    if left_out := _not_data(remarks.values()):
        table = table.only(~text.index.isin(left_out))
    return table.remarking(*remarks.values())


def _further_headers(table: Table, text: pd.DataFrame) -> Iterator[int]:
    """The rows that repeat the header. Raises InputError at one that has it in another order."""
    names = [fold(name) for name in table.cells.columns]
    spellings = [case(name) for name in table.cells.columns for case in (str, str.lower, str.upper)]
    for row in text.index[text.iloc[:, :2].isin(spellings).any(axis="columns")]:
        cells = [fold(cell) for cell in text.loc[row]]
        named = {cell for cell in cells if cell in names and not NUMBER.fullmatch(cell)}
        if cells == names:
            yield row
        elif len(named) >= CELLS_IN_A_FULL_ROW and 2 * len(named) > sum(map(bool, cells)):
            if all(cell in (name, "") for cell, name in zip(cells, names, strict=True)):
                yield row
                continue
            raise UNREADABLE_FILE.error(
                "a second header starts here, with other columns or another order than the first. "
                "Move that table to a sheet or file of its own, or make the two headers the same.",
                file=table.name,
                row=row,
            )


def _not_data(remarks: Iterable[Remark]) -> list[int | None]:
    return [remark.row for remark in remarks if remark.kind != DOUBTFUL_ROW]


def _left_out(cell: str, row: int) -> Remark:
    return Remark(NOT_DATA, f'"{cell[:80]}" is taken as a remark, not data, and is left out.', row)


def _comments(text: pd.DataFrame) -> Iterator[Remark]:
    first = text.iloc[:, 0]
    marked = first[first.str.startswith("#") | first.str.startswith("//")]
    numbered = marked.str.match(r"# ?\d")
    for row, cell in marked[~numbered].items():
        if len(filled_cells(text, row)) == 1 or re.match(r"(#+|//) ", cell):
            yield _left_out(cell, row)
        elif 2 * len(marked) <= len(first):
            message = f'"{cell}" starts like a comment, but counts as data. Delete it if it is not.'
            yield Remark(DOUBTFUL_ROW, message, row)


def _footnotes(text: pd.DataFrame) -> Iterator[Remark]:
    """Rows at the foot that read as prose and leave the other columns empty."""
    width = text.shape[1]
    for row in text.index[:0:-1]:
        cells = filled_cells(text, row)
        if not cells:
            continue
        alone = len(cells) == 1 and width > 1
        words = len(cells[0].split())
        marked = FOOTNOTE.match(cells[0]) and (alone or len(cells) < width or ":" in cells[0])
        set_apart = words > 1 and row - 1 not in text.index
        prose = words >= WORDS_IN_A_SENTENCE or ":" in cells[0] or set_apart
        if not (marked or (alone and prose)) or _shares_a_label(text, row):
            return
        valued = len(cells) >= CELLS_IN_A_FULL_ROW and any(map(NUMBER.fullmatch, cells))
        if valued and ":" not in cells[0]:
            message = f'"{cells[0]}" starts like a footnote, but counts. Delete it if it is one.'
            yield Remark(DOUBTFUL_ROW, message, row)
        else:
            yield _left_out(cells[0], row)


def _shares_a_label(text: pd.DataFrame, row: int) -> bool:
    """Whether a cell after the first repeats a word above it, as a site's technology does."""
    others = text.loc[: row - 1]
    others = others[(others != "").sum(axis=1) >= CELLS_IN_A_FULL_ROW]
    return any(
        cell and not NUMBER.fullmatch(cell) and (others.iloc[:, position] == cell).any()
        for position, cell in enumerate(text.loc[row])
        if position
    )


def _section_headings(text: pd.DataFrame) -> Iterator[Remark]:
    """Words alone in a row, above a full one. They may yet be the id of a site with no values."""
    cells = (text != "").to_numpy(dtype=bool).sum(axis=1)
    full = cells >= CELLS_IN_A_FULL_ROW
    alone = text[(cells == 1) & np.append(full[1:], False)]
    for position in range(text.shape[1]) if len(alone) else ():
        lone = alone.iloc[:, position]
        lone = lone[lone.str.fullmatch(r"[^0-9]+") | lone.str.contains(r"[^0-9 ]{3} ")]
        if lone.empty:
            continue
        usual = text.iloc[full, position]
        unlike = lone.str.endswith(":")
        if usual.str.contains("[0-9]").all():
            unlike |= ~lone.str.contains("[0-9]")
        if not usual.str.contains(" ").any():
            unlike |= lone.str.contains(" ")
        for row, cell in lone.items():
            if unlike[row]:
                yield Remark(NOT_DATA, f'"{cell[:80]}" is taken as a heading, and left out.', row)
            else:
                message = f'The row holds only "{cell}", and counts. Delete it if it is a heading.'
                yield Remark(DOUBTFUL_ROW, message, row)

"""Rows of a sheet that are not data: totals, footnotes, comments and repeated headers."""

import re
from collections.abc import Iterator
from functools import cache

import numpy as np
import pandas as pd

from gis.findings import Kind
from gis.read.header import NUMBER
from gis.read.table import Remark, Table

TOTAL_WORDS = (
    "(?:grand |sub-? ?|sous[- ])?tota(?:ls?|ux|l[ei]|al|les|is)|total g[eé]n?[eé]?ral|sum|suma|"
    "soma|(?:gesamt|zwischen)?summe|gesamt(?:ergebnis)?|insgesamt|ensemble|razem|ogółem|celkem|"
    "összesen|toplam|итого|всего|合计|总计|小计|合計|average|mean|moyenne|mittelwert|promedio"
)
TOTAL_LABEL = rf"(?:{TOTAL_WORDS})(?:[ :(*].*)?|.* (?:total|ergebnis|summe)"
FOOTNOTE = re.compile(
    r"[*†‡©¹²³]|\(?[\da-z]\) |\[\d\] |\(?\d+ (rows?|records?|lignes)\b|end of |"
    r"(sources?|notes?|nb|quelle|fuente|fonte|notas?|remarks?|hinweis|来源|注)\s*([:：]|$)",
    re.IGNORECASE,
)
RULE = "[-–—=_*`~.+:]*"
WORDS_IN_A_SENTENCE = 4
# A total may have been rounded, or be the sum of values that were.
SUM_TOLERANCE = 1e-3

TOTALS_ROW = Kind("note", "totals-row", "Rows of totals, left out")
NOT_DATA = Kind("note", "not-data", "Footnotes and comments, left out")
DOUBTFUL_ROW = Kind("warning", "doubtful-row", "Rows that were counted but may not be data")


def without_margins(table: Table, text: pd.DataFrame) -> Table:
    """The table's data rows. `text` has the same cells, trimmed, as text."""
    remarks = {remark.row: remark for remark in _comments(text)}
    rules = text[text.iloc[:, 0].str.fullmatch(RULE)]
    for _, cells in rules.items():
        rules = rules[cells.loc[rules.index].str.fullmatch(RULE)]
    for row in rules.index:
        remarks[row] = Remark(NOT_DATA, "The row holds no values, and is left out.", row)
    names = np.array(table.cells.columns, dtype=object)
    for row in text.index[text.iloc[:, 0] == names[0]]:
        if (text.loc[row].to_numpy() == names).all():
            remarks[row] = Remark(NOT_DATA, "The row repeats the header, and is left out.", row)
    for find in (_footnotes, lambda rest: _totals(table, rest)):
        left_out = [row for row, remark in remarks.items() if remark.kind != DOUBTFUL_ROW]
        remarks |= {remark.row: remark for remark in find(text.drop(left_out))}
    left_out = [row for row, remark in remarks.items() if remark.kind != DOUBTFUL_ROW]
    if left_out:
        table = table.only(~text.index.isin(left_out))
    return table.remarking(*remarks.values())


def _filled(text: pd.DataFrame, row: int) -> list[str]:
    return [cell for cell in text.loc[row] if cell]


def _left_out(cell: str, row: int) -> Remark:
    return Remark(NOT_DATA, f'"{cell[:80]}" is taken as a remark, not data, and is left out.', row)


def _comments(text: pd.DataFrame) -> Iterator[Remark]:
    first = text.iloc[:, 0]
    marked = first[first.str.startswith("#") | first.str.startswith("//")]
    numbered = marked.str.match(r"# ?\d")
    for row, cell in marked[~numbered].items():
        if len(_filled(text, row)) == 1 or re.match(r"(#+|//) ", cell):
            yield _left_out(cell, row)
        elif 2 * len(marked) <= len(first):
            message = f'"{cell}" starts like a comment, but counts as data. Delete it if it is not.'
            yield Remark(DOUBTFUL_ROW, message, row)


def _footnotes(text: pd.DataFrame) -> Iterator[Remark]:
    """Rows at the foot that read as prose and leave the other columns empty."""
    width = text.shape[1]
    for row in text.index[:0:-1]:
        cells = _filled(text, row)
        if not cells:
            continue
        alone = len(cells) == 1 and width > 1
        words = len(cells[0].split())
        marked = FOOTNOTE.match(cells[0]) and (alone or len(cells) < width or ":" in cells[0])
        set_apart = words > 1 and row - 1 not in text.index
        prose = words >= WORDS_IN_A_SENTENCE or ":" in cells[0] or set_apart
        if not (marked or (alone and prose)):
            return
        yield _left_out(cells[0], row)


def _totals(table: Table, text: pd.DataFrame) -> Iterator[Remark]:
    """A label alone is not enough, since a site may be called Total, nor is a sum alone."""
    labels = _total_labels(text)
    data = ~text.index.isin(list(labels))

    @cache
    def numbers(position: int) -> pd.Series:
        column = Table(table.source, table.cells.iloc[:, [position]].set_axis(["n"], axis=1))
        return column.numbers("n").values.loc[text.index]

    def sums_found(row: int, blocks: list[np.ndarray], fewest: int) -> Iterator[bool]:
        cells = text.loc[row].tolist()
        # A number before the label is an id, and 3 is the sum of 1 and 2 by chance.
        first = cells.index(labels[row]) if row in labels else 0
        for position, cell in enumerate(cells[first:], first):
            if NUMBER.fullmatch(cell):
                yield any(_is_sum(numbers(position), row, block, fewest) for block in blocks)

    previous = 0
    for row, label in labels.items():
        cells = _filled(text, row)
        exact = re.fullmatch(rf"(?:{TOTAL_WORDS})[ :*]*", label.lower()) is not None
        bare = all(cell == label or NUMBER.fullmatch(cell) or cell[0] in "=-" for cell in cells)
        blocks = [data, data & (text.index > previous) & (text.index < row)]
        few_cells = len(cells) < text.shape[1] or bare
        if (exact and bare and cells[0] == label) or any(
            sums_found(row, blocks, 1 if few_cells and (exact or bare) else 2)
        ):
            previous = row
            yield Remark(TOTALS_ROW, f'The row "{label}" sums up other rows, and is left out.', row)
        elif exact or bare:
            message = f'"{label}" reads like a total but is not the sum of other rows, so it '
            yield Remark(DOUBTFUL_ROW, message + "counts. Delete the row if it is a total.", row)
    if len(text) > 2 and data[-1] and _lacks_a_key(text[data]):
        last = text.index[-1]
        found = sums_found(last, [data & (text.index < last)], 2)
        if next(found, False) and all(found):
            yield Remark(TOTALS_ROW, "The row is the sum of those above, and is left out.", last)


def _total_labels(text: pd.DataFrame) -> dict[int, str]:
    labels: dict[int, str] = {}
    for _, cells in text.items():
        found = cells[cells.str.lower().str.fullmatch(f"(?:{TOTAL_LABEL})")]
        # A word that most rows have, such as "mean", describes the data.
        if len(found) and found.value_counts().max() <= max(len(cells) / 2, 1):
            labels = found.to_dict() | labels
    return dict(sorted(labels.items()))


def _lacks_a_key(text: pd.DataFrame) -> bool:
    """Whether the last row is blank in the first column, or in two, that all other rows fill."""
    lacking = (text.iloc[-1] == "").to_numpy() & (text.iloc[:-1] != "").all().to_numpy()
    return bool(lacking[0] or lacking.sum() > 1)


def _is_sum(numbers: pd.Series, row: int, block: np.ndarray, fewest: int) -> bool:
    parts = numbers[block & (numbers > 0).to_numpy()]
    if len(parts) < fewest:
        return False
    # A near match could be chance where one part dwarfs the rest, as with codes.
    tolerance = min(SUM_TOLERANCE * parts.sum(), max(parts.min() / 2, 0.5))
    return bool(abs(parts.sum() - numbers[row]) <= tolerance)
